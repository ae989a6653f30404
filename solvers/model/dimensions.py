"""The powers of length and of time in a model's parameters, worked out from its formulas.

Compartments and plain numbers have no unit. Every formula's power is then linear in the
parameters' unknown powers, and each sum, comparison and function's argument gives an equation for
them. If these contradict each other, the text holds a number that has a unit, as in `- I/5`.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from solvers.model.equations import Equations
from solvers.model.formula import INPUT, NUMBER, ZERO, Formula, in_order
from solvers.model.translation import Over
from solvers.numerics import interpreter as op
from solvers.numerics.arrays import Array
from solvers.parameter import Parameter, ScenarioError

Dimension = Literal["length", "time"]

_ALIKE = (op.ADD, op.SUBTRACT, op.MIN, op.MAX, op.AT_LEAST)
# Powers are small whole numbers or simple fractions, so anything below this is a rounded 0.
_ROUNDING = 1e-9
_HAS_A_UNIT = re.compile(r"\b(rate|per|time|period|distance|length|width)s?\b", re.IGNORECASE)


@dataclass(frozen=True)
class Powers:
    """The power of one dimension in the unit `of` each parameter.

    The equations fix only a product of those that are `tied`.
    """

    of: dict[str, float]
    tied: tuple[str, ...]


def powers(equations: Equations, dimension: Dimension, *, diffuses: bool) -> Powers:
    """The power of length or of time in each parameter. `diffuses` says that D[u] is u_xx.

    Raises ScenarioError if no powers suit the text.
    """
    parameters = sorted(equations.parameters, key=_likeliest_to_have_a_unit)
    unknowns = _PowerEquations(equations, [parameter.name for parameter in parameters], dimension)
    for owner, formula, length, time in _requirements(equations, diffuses):
        unknowns.require(formula, length if dimension == "length" else time)
        if not unknowns.is_consistent():
            raise ScenarioError(
                "units",
                f"{owner} has a unit of {dimension} built in, as when a rate is written as a "
                "plain number or left out. Give that number a name, as a parameter, to convert.",
            )
    return unknowns.solved()


def _likeliest_to_have_a_unit(parameter: Parameter) -> tuple[bool, bool]:
    """A key that sorts rates before shares: of `contacts*chance`, the first is to take the unit."""
    return not _HAS_A_UNIT.search(parameter.meaning), 0 <= parameter.default < 1


def _requirements(equations: Equations, diffuses: bool) -> Iterator[tuple[str, Formula, int, int]]:
    """What each formula belongs to, and the powers of length and time that it must have."""
    for k, name in enumerate(equations.compartments):
        owner = f"the equation of {name}"
        yield owner, equations.reactions[k], 0, -1
        yield owner, equations.dispersal_rates[k], 2 if diffuses else 0, -1
        yield owner, equations.diffusivities[k], 2, -1
        yield f"the level of {name} ahead", equations.ahead[k], 0, 0
    for average in equations.averages:
        owner = f"line {average.place.line}"
        yield owner, average.size, int(average.over is Over.GAUSSIAN), int(average.over.in_time)
    if equations.r0:
        yield "the formula for R0", equations.r0, 0, 0


class _PowerEquations:
    """The linear equations that the parameters' powers must meet.

    A formula's power is a row: its multiple of each parameter's power, and last a constant. `rows`
    are those that must be 0.
    """

    def __init__(self, equations: Equations, names: list[str], dimension: Dimension) -> None:
        self.names = names
        *own, self.one = np.eye(len(names) + 1)
        time = self.one * (dimension == "time")
        self.inputs = {"t": time, "tau": time} | dict(zip(names, own, strict=True))
        self.sources = {average.name: average.source for average in equations.averages}
        self.known: dict[Formula, Array] = {}
        self.rows = {tuple(0 * self.one)}

    def require(self, formula: Formula, power: int) -> None:
        if formula is not ZERO:  # which is 0 in any unit
            self.equate(self.power(formula), power * self.one)

    def equate(self, power: Array, other: Array | float) -> None:
        self.rows.add(tuple(power - other))

    def power(self, formula: Formula) -> Array:
        for part in in_order([formula]):
            if part not in self.known:
                self.known[part] = self.from_parts(part)
        return self.known[formula]

    def from_parts(self, formula: Formula) -> Array:
        """The power of one operation. What it demands of its parts joins the equations."""
        operation = formula.operation
        none = 0 * self.one
        if operation == INPUT and formula.name in self.sources:
            return self.power(self.sources[formula.name])
        if operation in (INPUT, NUMBER):
            return self.inputs.get(formula.name, none)
        parts = [self.known[part] for part in formula.parts if part is not ZERO] or [none]
        first, last = parts[0], parts[-1]
        if operation in _ALIKE:
            self.equate(first, last)
            return none if operation == op.AT_LEAST else first
        if operation == op.MULTIPLY:
            return first + last
        if operation == op.DIVIDE:
            return first - last
        if operation == op.SQRT:
            return first / 2
        if operation == op.POWER and formula.parts[1].operation == NUMBER:
            return first * formula.parts[1].value
        for argument in parts:
            self.equate(argument, 0)
        return none

    def is_consistent(self) -> bool:
        rows = np.array(list(self.rows))
        return _rank(rows) == _rank(rows[:, :-1])

    def solved(self) -> Powers:
        """Where there is a choice, the earliest names take the unit and the others have none."""
        rows = np.array(sorted(self.rows))
        chosen: list[int] = []
        for column in range(len(self.names)):
            if _rank(rows[:, [*chosen, column]]) > len(chosen):
                chosen.append(column)
        # Each column, and last the constant, in terms of the chosen columns.
        multiples = np.linalg.lstsq(rows[:, chosen], rows)[0].round(9)
        found = np.zeros(len(self.names))
        found[chosen] = -multiples[:, -1]
        free = np.setdiff1d(np.arange(len(self.names)), chosen)
        shared = multiples[np.ix_(found[chosen] != 0, free)] != 0
        takers = np.array(chosen, int)[found[chosen] != 0][shared.any(axis=1)]
        tied = [self.names[k] for k in (*takers, *free[shared.any(axis=0)])]
        return Powers(dict(zip(self.names, found.tolist(), strict=True)), tuple(tied))


def _rank(matrix: Array) -> int:
    return int(np.linalg.matrix_rank(matrix, _ROUNDING)) if matrix.size else 0
