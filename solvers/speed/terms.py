"""The linearised equations as a table of terms, for one scenario or along one of its fields."""

from functools import lru_cache

import numpy as np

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

    `table` has the columns of `characteristic`. `gains` and `averaged` mark the terms written so.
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
        gains = [c.new_infection is not ZERO or c.other_gain is not ZERO for c in couplings]
        self.gains = np.array(gains + moves)
        self.averaged = np.array([bool(coupling.route) for coupling in couplings] + moves)

    def among(self, members: Indices) -> Mask:
        """The terms by which these compartments act on one another."""
        inside = np.zeros(self.model.count, dtype=bool)
        inside[members] = True
        return np.asarray(inside[self.table[:, table.ROW]] & inside[self.table[:, table.COLUMN]])


_shapes = lru_cache(maxsize=128)(Shapes)


class Terms:
    """`numbers` is (point, term, column), with the columns of `characteristic`.

    Each coupling's `new` infections, the `rest` of it, and its gain plus loss, or `turnover`, are
    (point, coupling).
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
        return Block(len(members), shapes, self.numbers[0][chosen], self.transforms)
