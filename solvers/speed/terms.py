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


class Terms:
    """`numbers` is (point, term, column), with the columns of `characteristic`.

    `new` is each term's new infections, and `rest` all else in it, both as (point, term).
    """

    def __init__(self, system: System, field: str = "", values: Array | None = None) -> None:
        self.system, model = system, system.model
        count = 1 if values is None else len(values)
        given = system.values[:, None].repeat(count, axis=1)
        fields = system.scenario._constant_fields()
        if field in fields:
            given[fields.index(field)] = values
        constants = constants_of(system.equations, given)
        self.ahead, self.own_r0 = constants.ahead, constants.r0
        self.shapes, self.gains = _shapes(model, system.dispersal.diffuses)

        program, coupled = model.coupling_numbers, len(model.couplings)
        found = program.evaluate(program.column(np.empty(0)), given).T.reshape(count, coupled, 5)
        self.numbers = numbers = np.zeros((count, len(self.shapes), 6))
        self.new, self.rest = found[..., 0], found[..., 1] - found[..., 2]
        numbers[:, :coupled, table.FACTOR] = self.new + self.rest
        numbers[:, :coupled, table.TURNOVER] = np.abs(found[..., :3]).sum(axis=2)
        numbers[:, :coupled, table.LAG : table.SPREAD + 1] = found[..., 3:]
        rates = np.concatenate([constants.dispersal_rates, constants.diffusivities])
        numbers[:, coupled:, table.FACTOR] = rates.T
        numbers[..., table.TAU] = given[-1, :, None]
        # A lattice's width changes its shape; any other width only scales the kernel.
        scales = system.dispersal.density is not None
        width = (
            values[:, None] if field == "dispersal.width" and values is not None else system.width
        )
        numbers[..., table.WIDTH] = width if scales else 1.0
        self.transforms = transforms(
            system.dispersal, 1.0 if scales else system.width, system.delay, system.delay_shape
        )
        if system.delay.family is None:
            numbers[..., table.LAG] += self.shapes[:, table.DELAYS] * numbers[..., table.TAU]
            self.shapes = self.shapes * (np.arange(5) != table.DELAYS)

    def stretch_dispersal(self, lengths: float, rates: float) -> None:
        """Multiply the lengths and the rates of D[…]'s jumps."""
        count = self.system.count
        self.numbers[..., table.WIDTH] *= lengths
        factor = rates * (lengths**2 if self.system.dispersal.diffuses else 1.0)
        self.numbers[:, -2 * count : -count, table.FACTOR] *= factor

    def among(self, members: Indices) -> Mask:
        """The terms by which these compartments act on one another."""
        inside = np.zeros(self.system.count, dtype=bool)
        inside[members] = True
        return np.asarray(inside[self.shapes[:, table.ROW]] & inside[self.shapes[:, table.COLUMN]])

    def averaged(self) -> Mask:
        """At [point, term]: whether the term looks back in time or afar."""
        numbers, shapes = self.numbers, self.shapes
        reach = numbers[..., table.LAG] + numbers[..., table.SPREAD] + shapes[:, table.KERNELS]
        return np.asarray(reach + shapes[:, table.DELAYS] * numbers[..., table.TAU] > 0)

    def block(self, members: Indices, chosen: Mask | None = None) -> Block:
        """At the first point."""
        chosen = self.among(members) if chosen is None else chosen
        shapes = self.shapes[chosen]
        shapes[:, :2] = members.searchsorted(shapes[:, :2])
        return Block(len(members), shapes, self.numbers[0][chosen], self.transforms)


@lru_cache(maxsize=128)
def _shapes(model: Derived, diffuses: bool) -> tuple[Indices, Mask]:
    """The couplings, then each compartment's dispersal, then its diffusion; and which are gains."""
    rows, gains = [], []
    for coupling in model.couplings:
        passed = [over for over, _ in coupling.route]
        averages = passed.count(Over.DELAY), passed.count(Over.KERNEL)
        rows.append([coupling.row, coupling.column, table.STILL, *averages])
        gains.append(coupling.new_infection is not ZERO or coupling.other_gain is not ZERO)
    for movement in (table.DIFFUSING if diffuses else table.JUMPING, table.DIFFUSING):
        rows += [[k, k, movement, 0, 0] for k in range(model.count)]
    return np.array(rows, dtype=np.int64), np.array(gains + [False] * 2 * model.count)
