"""The linearised equations as a table of terms, for one scenario or along one of its fields."""

import numpy as np

from solvers.memo import remembered
from solvers.model.constants import constants_of
from solvers.model.derived import Derived
from solvers.model.formula import ZERO
from solvers.model.system import System
from solvers.model.translation import Over
from solvers.numerics.arrays import Array, Indices, Mask
from solvers.speed import characteristic as table
from solvers.speed.characteristic import Block
from solvers.speed.transforms import transforms


class Shapes:
    """Where a model's terms stand: its couplings, then each compartment's dispersal and diffusion.

    `table` has the columns of `characteristic`. `gains`, `exits` and `averaged` mark such terms.
    """

    def __init__(self, model: Derived, diffuses: bool, fixed_delay: bool) -> None:
        self.model, couplings, rows = model, model.couplings, []
        for coupling in couplings:
            passed = [over for over, _ in coupling.route]
            averages = passed.count(Over.DELAY), passed.count(Over.KERNEL)
            rows.append([coupling.row, coupling.column, table.STILL, *averages])
        for movement in (table.DIFFUSING if diffuses else table.JUMPING, table.DIFFUSING):
            rows += [[k, k, movement, 0, 0] for k in range(model.count)]
        self.table: Indices = np.array(rows, dtype=np.int64)
        # A fixed delay is one more lag.
        self.lags = self.table[:, table.DELAYS] * fixed_delay
        self.table[:, table.DELAYS] -= self.lags
        moves = [False] * 2 * model.count
        gains = [coupling.gain is not ZERO for coupling in couplings]
        self.gains = np.array(gains + moves)
        self.exits = np.array([coupling.is_exit for coupling in couplings] + moves)
        self.averaged = np.array([bool(coupling.route) for coupling in couplings] + moves)

    def among(self, members: Indices) -> Mask:
        """The terms by which these compartments act on one another."""
        inside = np.zeros(self.model.count, dtype=bool)
        inside[members] = True
        return np.asarray(inside[self.table[:, table.ROW]] & inside[self.table[:, table.COLUMN]])


_shapes = remembered(last=128)(Shapes)


class Terms:
    """`numbers` is (point, term, column), with the columns of `characteristic`.

    Each coupling's `new` infections, the `rest` of it, and its gain plus loss, or `turnover`, are
    (point, coupling). `possible` is (point, compartment): whether the outbreak could get there.
    """

    def __init__(self, system: System, field: str = "", values: Array | None = None) -> None:
        self.system, model, constants = system, system.model, system.constants
        count, fields = 1 if values is None else len(values), system.scenario._constant_fields()
        given = system.values[:, None].repeat(count, axis=1)
        if field in fields:
            given[fields.index(field)] = values
        if count > 1 or field:
            constants = constants_of(system.equations, given)
        self.ahead, self.own_r0 = constants.ahead, constants.r0
        self.possible = _possible(system, field, values)
        self.shapes = _shapes(model, system.dispersal.diffuses, system.delay.family is None)

        program, coupled = model.coupling_numbers, len(model.couplings)
        with_levels = np.concatenate([given, constants.ahead[model.solved]])
        found = program.evaluate(program.plain_column, with_levels).reshape(coupled, 5, count)
        self.new, self.rest, self.turnover, lags, spreads = found.transpose(1, 2, 0)
        self.numbers = numbers = np.zeros((count, len(self.shapes.table), 5))
        numbers[:, :coupled, table.FACTOR] = self.new + self.rest
        numbers[:, :coupled, table.LAG], numbers[:, :coupled, table.SPREAD] = lags, spreads
        rates = np.concatenate([constants.dispersal_rates, constants.diffusivities])
        numbers[:, coupled:, table.FACTOR] = rates.T
        numbers[..., table.TAU] = taus = given[-1, :, None]
        numbers[..., table.LAG] += self.shapes.lags * taus
        # A lattice's width changes its shape; any other width only scales the kernel.
        scales, width = system.dispersal.density is not None, np.array([system.width])
        widths = values if field == "dispersal.width" and values is not None else width
        numbers[..., table.WIDTH] = widths[:, None] if scales else 1.0
        self.transforms = transforms(
            system.dispersal, 1.0 if scales else system.width, system.delay, system.delay_shape
        )

    def stretch_dispersal(self, lengths: float, rates: float) -> None:
        """Multiply the lengths and the rates of D[…]'s jumps."""
        count = self.system.count
        self.numbers[..., table.WIDTH] *= lengths
        factor = rates * (lengths**2 if self.system.dispersal.diffuses else 1.0)
        self.numbers[:, -2 * count : -count, table.FACTOR] *= factor

    def reach_afar(self, chosen: Indices) -> Mask:
        """At [point, chosen term]: whether it does look back in time or afar, at these numbers."""
        numbers, shapes = self.numbers[:, chosen], self.shapes.table[chosen]
        reach = numbers[..., table.LAG] + numbers[..., table.SPREAD] + shapes[:, table.KERNELS]
        return np.asarray(reach + shapes[:, table.DELAYS] * numbers[..., table.TAU] > 0)

    def block(self, members: Indices, chosen: Mask | None = None) -> Block:
        """At the first point."""
        chosen = self.shapes.among(members) if chosen is None else chosen
        shapes = self.shapes.table[chosen]
        shapes[:, :2] = members.searchsorted(shapes[:, :2])
        has_exit = self.system.model.has_exit and bool(self.shapes.exits[chosen].any())
        return Block(len(members), shapes, self.numbers[0][chosen], self.transforms, has_exit)

    def mean_lags(self) -> Array:
        """At [point, coupling]: how far back it looks, on average."""
        system, coupled = self.system, self.new.shape[1]
        numbers, delays = self.numbers[:, :coupled], self.shapes.table[:coupled, table.DELAYS]
        mean_delay = numbers[..., table.TAU] * system.delay.mean(system.delay_shape)
        return np.asarray(numbers[..., table.LAG] + delays * mean_delay)


def _possible(system: System, field: str, values: Array | None) -> Mask:
    """Everywhere, unless the outbreak brings only some compartments."""
    found = np.ones((1 if values is None else len(values), system.count), dtype=bool)
    if system.brought and values is None:
        found[:] = system.reached_from(system.brought)
    elif system.brought and values is not None:
        # A feed, such as mutation, is cut only where its rate is 0.
        for alike in filter(np.any, (values == 0, values != 0)):
            changed = system.changed({field: float(values[alike][0])})
            found[alike] = changed.reached_from(system.brought)
    return found
