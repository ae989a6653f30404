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
    """Each has a row for each compartment or average, and a column for each set of parameters."""

    ahead: Array
    dispersal_rates: Array
    diffusivities: Array
    sizes: Array
    r0: Array


def constants_of(equations: Equations, values: Array) -> Constants:
    """`values` has a row for each of `equations.constants`. Raises ScenarioError."""
    program, n = derived(equations).constants, len(equations.compartments)
    if equations.solved_ahead:
        values = np.concatenate([values, _levels_ahead(equations, values)])
    table = program.evaluate(program.plain_column, values)
    ahead, rates, diffusivities, gains, losses, change = table[: 6 * n].reshape(6, n, -1)
    sizes = table[6 * n : -1]

    constants = Constants(ahead, rates, diffusivities, sizes, table[-1])
    steady = np.abs(change) <= STEADY * (np.abs(gains) + np.abs(losses))
    valid = table[: 3 * n].min() >= 0 and sizes.min(initial=0) >= 0 and table[:-1].max() < np.inf
    if not (valid and steady.all()):
        _explain(equations, constants, np.where(steady & np.isfinite(change), 0.0, change))
    return constants


def _levels_ahead(equations: Equations, values: Array) -> Array:
    if values.shape[1] == 1:
        return _levels_for_one(equations, tuple(values[:, 0].tolist()))
    return _levels_for_each(equations, values)


@remembered(last=128)
def _levels_for_one(equations: Equations, values: tuple[float, ...]) -> Array:
    """Each update of the page asks for these several times."""
    return _levels_for_each(equations, np.array(values)[:, None])


def _levels_for_each(equations: Equations, values: Array) -> Array:
    model = derived(equations)
    program, n = model.constants, model.count

    def balance(levels: Array, sets: Mask) -> tuple[Array, Array]:
        table = program.evaluate(program.plain_column, np.concatenate([values[:, sets], levels]))
        gains, losses = table[3 * n : 5 * n].reshape(2, n, -1)
        return gains[model.solved], losses[model.solved]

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


def _explain(equations: Equations, constants: Constants, change: Array) -> None:
    ahead, rates, diffusivities, sizes, _ = constants
    if fault := _first_bad(ahead):
        name = equations.compartments[fault[0]]
        raise equations.place_of("ahead", name).error(
            f"{name} would be {fault[1]:g} ahead of the wave.",
            "It must be 0 or more, and finite." + _likely_causes(equations),
        )
    if fault := _first_bad(rates) or _first_bad(diffusivities):
        name = equations.compartments[fault[0]]
        raise equations.place_of("equation", name).error(
            f"the dispersal rate of {name} is {fault[1]:g}.",
            "It must be finite and cannot be negative, so check its sign and its parameters.",
        )
    if fault := _first_bad(sizes):
        average = equations.averages[fault[0]]
        kind, hint = "width", "It must be 0 or more, and finite."
        if average.over is Over.LAG:
            kind, hint = "lag", "A lag looks back in time: write I(t - T), with T at least 0."
        raise average.place.error(f"this {kind} is {fault[1]:g}.", hint)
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


def _first_bad(rows: Array) -> tuple[int, float] | None:
    if not rows.size or (rows.min() >= 0 and rows.max() < np.inf):
        return None
    row, column = np.argwhere(~((rows >= 0) & (rows < np.inf)))[0]
    return int(row), float(rows[row, column])


def check_r0(equations: Equations, values: Array, constants: Constants) -> None:
    """An R0 of the author's own must be above 1 just when a small outbreak grows."""
    model, r0 = derived(equations), float(constants.r0[0])
    numbers = model.coupling_numbers
    with_levels = np.concatenate([values, constants.ahead[model.solved]])
    table = numbers.evaluate(numbers.plain_column, with_levels).reshape(-1, 5)
    matrix = np.zeros((model.count, model.count))
    for coupling, (new, rest, *_) in zip(model.couplings, table, strict=True):
        matrix[coupling.row, coupling.column] += new + rest
    matrix = matrix[np.ix_(model.infectious, model.infectious)]
    if not np.isfinite(matrix).all():
        return
    growth, noise = (
        np.linalg.eigvals(matrix).real.max(),
        STEADY * table[:, 2].max(initial=0),
    )
    if (growth > noise and not r0 > 1) or (growth < -noise and not r0 < 1):
        raise equations.declarations.definitions["R0"].place.error(
            f"this R0 is {r0:.4g}, yet a small outbreak {'grows' if growth > 0 else 'shrinks'}.",
            "Correct it so that it passes 1 where growth starts, or remove the line.",
        )
