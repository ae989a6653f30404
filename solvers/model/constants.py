"""What a model's parameters fix: the state ahead, the rates of dispersal, the lags and widths."""

from typing import NamedTuple

import numpy as np

from solvers.memo import remembered
from solvers.model.ahead import STEADY
from solvers.model.derived import derived
from solvers.model.doubts import doubts
from solvers.model.equations import Equations
from solvers.model.levels import solved_levels
from solvers.model.translation import Over
from solvers.numerics.arrays import Array, Mask


class Constants(NamedTuple):
    """What the parameters fix, with a column for each set of them.

    `sizes` has a row for each average, and the fields before it one for each compartment.
    """

    ahead: Array
    dispersal_rates: Array
    diffusivities: Array
    sizes: Array
    r0: Array


def constants_of(equations: Equations, values: Array) -> Constants:
    """What these values fix. `values` has a row for each of `equations.constants`.

    Raises ScenarioError if a level, a rate or a size is negative or infinite, or if the state
    ahead is not steady.
    """
    if equations.solved_ahead:
        values = np.concatenate([values, _levels_ahead(equations, values)])
    found = derived(equations).at_parameters(values)
    constants = Constants(
        found.ahead, found.dispersal_rates, found.diffusivities, found.sizes, found.r0
    )
    is_steady = np.abs(found.change) <= STEADY * (np.abs(found.gains) + np.abs(found.losses))
    levels_and_rates = found.table[: 3 * len(found.ahead)]
    all_but_r0 = found.table[:-1]
    none_is_negative = levels_and_rates.min() >= 0 and found.sizes.min(initial=0) >= 0
    if not (none_is_negative and all_but_r0.max() < np.inf and is_steady.all()):
        change = np.where(is_steady & np.isfinite(found.change), 0.0, found.change)
        _raise_first_fault(equations, constants, change)
    return constants


def _levels_ahead(equations: Equations, values: Array) -> Array:
    if values.shape[1] == 1:
        return _levels_for_one(equations, tuple(values[:, 0].tolist()))
    return _levels_for_each(equations, values)


@remembered(last=128)
def _levels_for_one(equations: Equations, values: tuple[float, ...]) -> Array:
    """The solved levels for one set of values, which each update of the page asks for often."""
    return _levels_for_each(equations, np.array(values)[:, None])


def _levels_for_each(equations: Equations, values: Array) -> Array:
    model = derived(equations)

    def balance(levels: Array, sets: Mask) -> tuple[Array, Array]:
        found = model.at_parameters(np.concatenate([values[:, sets], levels]))
        return found.gains[model.solved], found.losses[model.solved]

    levels, is_free = solved_levels(
        balance, len(model.solved), values.shape[1], from_empty=equations.fills_up
    )
    if equations.fills_up:
        # Nothing flows in at these parameters, so the land stays empty.
        return levels * ~is_free
    if is_free.any():
        first, *others = equations.solved_ahead
        raise equations.place_of("ahead", first).error(
            f"the equations do not fix {', '.join([first, *others])}: many levels are steady.",
            f"Give a value, as in ahead: {', '.join([f'{first} = 1', *others])}.",
        )
    return levels


def _raise_first_fault(equations: Equations, constants: Constants, change: Array) -> None:
    if fault := _first_bad(constants.ahead):
        name = equations.compartments[fault.row]
        raise equations.place_of("ahead", name).error(
            f"{name} would be {fault.value:g} ahead of the wave.",
            "It must be 0 or more, and finite." + _likely_causes(equations),
        )
    if fault := _first_bad(constants.dispersal_rates) or _first_bad(constants.diffusivities):
        name = equations.compartments[fault.row]
        raise equations.place_of("equation", name).error(
            f"the dispersal rate of {name} is {fault.value:g}.",
            "It must be finite and cannot be negative, so check its sign and its parameters.",
        )
    if fault := _first_bad(constants.sizes):
        average = equations.averages[fault.row]
        kind, hint = "width", "It must be 0 or more, and finite."
        if average.over is Over.LAG:
            kind, hint = "lag", "A lag looks back in time: write I(t - T), with T at least 0."
        raise average.place.error(f"this {kind} is {fault.value:g}.", hint)
    if change.any():
        k, point = np.argwhere(change)[0]
        name, given = equations.compartments[k], equations.declarations.of_kind("ahead")
        own = [line for line in given if line.names[0] == name] or given
        place = own[0].place if own else equations.place_of("equation", name)
        raise place.error(
            f"the state ahead of the wave is not steady: there {name}' = {change[k, point]:.4g}.",
            "Name who is there, as in ahead: S, V, or give levels at which nothing changes, as in "
            "ahead: S = Lambda/mu. Compartments left out are 0." + _likely_causes(equations),
        )


def _likely_causes(equations: Equations) -> str:
    """A text that is refused shows no warnings, yet a forgotten pi may be why it is."""
    return "".join(f" Also see {doubt}" for doubt in doubts(equations.declarations))


class _Fault(NamedTuple):
    """A number that is negative, infinite or NaN, and the row that holds it."""

    row: int
    value: float


def _first_bad(rows: Array) -> _Fault | None:
    if not rows.size or (rows.min() >= 0 and rows.max() < np.inf):
        return None
    row, column = np.argwhere(~((rows >= 0) & (rows < np.inf)))[0]
    return _Fault(int(row), float(rows[row, column]))


def check_r0(equations: Equations, values: Array, constants: Constants) -> None:
    """Refuse an R0 of the author's own unless it is above 1 just when a small outbreak grows."""
    model, r0 = derived(equations), float(constants.r0[0])
    numbers = model.coupling_numbers
    with_levels = np.concatenate([values, constants.ahead[model.solved]])
    table = numbers.evaluate(numbers.plain_column, with_levels)
    new, rest, turnover, _lag, _spread = table.reshape(-1, 5).T
    matrix = np.zeros((model.count, model.count))
    for coupling, slope in zip(model.couplings, new + rest, strict=True):
        matrix[coupling.row, coupling.column] += slope
    matrix = matrix[np.ix_(model.infectious, model.infectious)]
    if not np.isfinite(matrix).all():
        return
    growth = np.linalg.eigvals(matrix).real.max()
    noise = STEADY * turnover.max(initial=0)
    if (growth > noise and not r0 > 1) or (growth < -noise and not r0 < 1):
        raise equations.declarations.definitions["R0"].place.error(
            f"this R0 is {r0:.4g}, yet a small outbreak {'grows' if growth > 0 else 'shrinks'}.",
            "Correct it so that it passes 1 where growth starts, or remove the line.",
        )
