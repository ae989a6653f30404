"""The linearised equations as a table of terms, for one scenario or along one of its fields.

The table begins with the model's couplings, each of which says how one compartment acts on another
through the reactions. Then comes each compartment's D[…], and then each one's diffusion.
`characteristic.py` says what a term's fields mean. A point is one value of the field that varies.
"""

import copy

import numpy as np

from solvers.memo import remembered
from solvers.model.constants import constants_of
from solvers.model.derived import Derived
from solvers.model.formula import ZERO
from solvers.model.system import System
from solvers.model.translation import Over
from solvers.numerics.arrays import Array, Indices, Mask, Records
from solvers.speed.characteristic import DIFFUSING, FORM, JUMPING, NUMBERS, STILL, Block
from solvers.speed.transforms import transforms

# The model's program `coupling_numbers` gives this many for each coupling.
_NUMBERS_A_COUPLING = 5


class Structure:
    """What a model's terms are, whatever its numbers. Each array has an entry for each term."""

    def __init__(self, model: Derived, diffuses: bool, fixed_delay: bool) -> None:
        """D[…] is diffusion if the dispersal `diffuses`."""
        self.model = model
        couplings = model.couplings
        forms = []
        for coupling in couplings:
            route = [over for over, _ in coupling.route]
            delays, kernels = route.count(Over.DELAY), route.count(Over.KERNEL)
            forms.append((coupling.row, coupling.column, STILL, delays, kernels))
        for movement in (DIFFUSING if diffuses else JUMPING, DIFFUSING):
            forms += [(k, k, movement, 0, 0) for k in range(model.count)]
        self.forms: Records = np.array(forms, dtype=FORM)
        self.rows = self.forms["row"].copy()
        self.columns = self.forms["column"].copy()

        # A fixed delay needs no kernel: each time through it only adds τ to the term's lag.
        self.fixed_delays = self.forms["delays"] * fixed_delay
        self.forms["delays"] -= self.fixed_delays

        movements = [False] * 2 * model.count
        self.is_gain = np.array([coupling.gain is not ZERO for coupling in couplings] + movements)
        self.is_exit = np.array([coupling.is_exit for coupling in couplings] + movements)
        self.is_averaged = np.array([bool(coupling.route) for coupling in couplings] + movements)

    def among(self, members: Indices) -> Mask:
        """Mark the terms by which these compartments act on one another."""
        inside = np.zeros(self.model.count, dtype=bool)
        inside[members] = True
        return np.asarray(inside[self.rows] & inside[self.columns])


_structure_of = remembered(last=128)(Structure)


class LinearTerms:
    """A model's linearised terms, with their numbers at each point."""

    # At [point, term].
    numbers: Records
    # At [point, coupling]: its new infections, the rest of it, and its gain plus its loss.
    new: Array
    rest: Array
    turnover: Array
    # At [point, compartment]: its level ahead, and whether the outbreak could get there.
    ahead: Array
    reachable: Mask
    # At each point: R₀ by the text's own formula, if it has one.
    own_r0: Array

    def __init__(self, system: System, field: str = "", values: Array | None = None) -> None:
        """There is one point, the system's own, or else one for each of the `field`'s `values`."""
        self.system = system
        model = system.model
        self.structure = _structure_of(
            model, system.dispersal.diffuses, system.delay.family is None
        )
        points = 1 if values is None else len(values)

        # The model's constants, at [constant, point]. The last of them is τ.
        given = system.values[:, None].repeat(points, axis=1)
        fields = system.scenario._constant_fields()
        if field in fields:
            given[fields.index(field)] = values
        constants = system.constants
        if points > 1 or field:
            constants = constants_of(system.equations, given)
        self.ahead = constants.ahead.T
        self.own_r0 = constants.r0
        self.reachable = _reachable(system, field, values)

        couplings, program = len(model.couplings), model.coupling_numbers
        inputs = np.concatenate([given, constants.ahead[model.solved]])
        outputs = program.evaluate(program.plain_column, inputs)
        by_kind = outputs.reshape(couplings, _NUMBERS_A_COUPLING, points).transpose(1, 2, 0)
        self.new, self.rest, self.turnover, lags, spreads = by_kind

        self.numbers = np.zeros((points, len(self.structure.forms)), dtype=NUMBERS)
        movement_rates = np.concatenate([constants.dispersal_rates, constants.diffusivities])
        taus = given[-1, :, None]
        self.numbers["factor"][:, :couplings] = self.new + self.rest
        self.numbers["factor"][:, couplings:] = movement_rates.T
        self.numbers["lag"] = self.structure.fixed_delays * taus
        self.numbers["lag"][:, :couplings] += lags
        self.numbers["spread"][:, :couplings] = spreads
        self.numbers["tau"] = taus

        # A density's width only stretches it. A lattice's changes its shape, and so its transform.
        if system.dispersal.density is None:
            self.numbers["width"] = 1.0
            shaping_width = system.width
        else:
            self.numbers["width"] = system.width
            if field == "dispersal.width" and values is not None:
                self.numbers["width"] = values[:, None]
            shaping_width = 1.0
        self.transforms = transforms(
            system.dispersal, shaping_width, system.delay, system.delay_shape
        )

    def at(self, points: Mask) -> "LinearTerms":
        """Return the terms at some of the points."""
        if points.all():
            return self
        some = copy.copy(self)
        some.numbers = self.numbers.compress(points, axis=0)
        some.new = self.new[points]
        some.rest = self.rest[points]
        some.turnover = self.turnover[points]
        some.ahead = self.ahead[points]
        some.reachable = self.reachable[points]
        some.own_r0 = self.own_r0[points]
        return some

    def are_finite(self) -> bool:
        """Whether every number of every term is finite."""
        return bool(np.isfinite(self.numbers.view(np.float64)).all())

    def stretch_dispersal(self, lengths: float, rates: float) -> None:
        """Multiply the lengths and the rates of D[…]'s jumps, in place."""
        count = self.system.count
        self.numbers["width"] *= lengths
        factor = rates * (lengths**2 if self.system.dispersal.diffuses else 1.0)
        self.numbers["factor"][:, -2 * count : -count] *= factor

    def reach_afar(self, chosen: Indices) -> Mask:
        """Return, at [point, chosen term], whether it does read another time or place."""
        numbers, forms = self.numbers.take(chosen, axis=1), self.structure.forms.take(chosen)
        in_time = numbers["lag"] + forms["delays"] * numbers["tau"]
        in_space = numbers["spread"] + forms["kernels"]
        return np.asarray(in_time + in_space > 0)

    def block(self, members: Indices, chosen: Mask | None = None) -> Block:
        """Return the members' equations at the first point: all their terms, or those chosen."""
        structure = self.structure
        if chosen is None:
            chosen = structure.among(members)
        forms = structure.forms.compress(chosen)
        forms["row"] = members.searchsorted(forms["row"])
        forms["column"] = members.searchsorted(forms["column"])
        numbers = self.numbers[0].compress(chosen)
        has_exit = self.system.model.has_exit and bool(structure.is_exit[chosen].any())
        return Block(len(members), forms, numbers, self.transforms, has_exit)

    def mean_lags(self) -> Array:
        """Return, at [point, coupling], how far back in time it looks on average."""
        system, couplings = self.system, self.new.shape[1]
        numbers = self.numbers[:, :couplings]
        mean_delay = numbers["tau"] * system.delay.mean(system.delay_shape)
        return np.asarray(numbers["lag"] + self.structure.forms["delays"][:couplings] * mean_delay)


def _reachable(system: System, field: str, values: Array | None) -> Mask:
    """Every compartment is reachable, unless the outbreak brings only some."""
    reachable = np.ones((1 if values is None else len(values), system.count), dtype=bool)
    if not system.brought:
        return reachable
    if values is None:
        reachable[:] = system.reached_from(system.brought)
        return reachable
    # A feed, such as mutation, is cut only where its rate is 0. So two values stand for all.
    for alike in (values == 0, values != 0):
        if alike.any():
            changed = system.changed({field: float(values[alike][0])})
            reachable[alike] = changed.reached_from(system.brought)
    return reachable
