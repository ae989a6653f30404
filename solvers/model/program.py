"""Formulas as instructions for the interpreter."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from solvers.model.formula import NUMBER, Formula, in_order
from solvers.numerics.arrays import Array
from solvers.numerics.interpreter import POWER, POWER_OF_DENSITY, POWER_OF_FORMULA, run


class Program:
    """Computes `stages` of formulas, one stage after another, over the columns of an array.

    The first rows hold the `varying` inputs, and the next the `fixed` ones. What depends on those
    alone is computed once, by `column`. Stage s is `code[marks[s]:marks[s + 1]]`, and the formulas
    of all stages end up in the rows `outputs`.
    """

    def __init__(
        self, varying: Sequence[str], fixed: Sequence[str], stages: Sequence[Sequence[Formula]]
    ) -> None:
        self._varying, self._inputs = len(varying), len(varying) + len(fixed)
        wanted = [formula for stage in stages for formula in stage]
        everything = in_order(wanted)
        place = {name: row for row, name in enumerate([*varying, *fixed])}
        rows = {f: place[f.name] for f in everything if f.name}
        constants = [f for f in everything if not f.name and not f.reads(varying)]
        rows |= {f: row for row, f in enumerate(constants, self._inputs)}
        steps = [f for f in everything if f not in rows]
        self.height = _allocate(steps, rows, set(wanted), self._inputs + len(constants))

        def instructions(formulas: list[Formula]) -> list[list[int]]:
            return [[f.operation, rows[f], rows[f.parts[0]], rows[f.parts[-1]]] for f in formulas]

        prelude = instructions([f for f in constants if f.parts])
        self._prelude = np.array(prelude, dtype=np.int64).reshape(-1, 4)
        self._blank = np.zeros((self.height, 1))
        for formula in constants:
            if formula.operation == NUMBER:
                self._blank[rows[formula]] = formula.value
        self.code = np.array(instructions(steps), dtype=np.int64).reshape(-1, 4)
        if fixed:  # then what varies is the state, and not the parameters
            powers, of_input = self.code[:, 0] == POWER, self.code[:, 2] < len(varying)
            self.code[powers, 0] = np.where(of_input[powers], POWER_OF_DENSITY, POWER_OF_FORMULA)
        self.outputs = np.array([rows[f] for f in wanted], dtype=np.int64)
        done = {f: count for count, f in enumerate(steps, 1)}
        ends = [max((done.get(f, 0) for f in stage), default=0) for stage in stages]
        self.marks = np.maximum.accumulate([0, *ends])

    def column(self, fixed: Array) -> Array:
        """One column of the rows, with the constants filled in. Repeat it to any width."""
        column = self._blank.copy()
        column[self._varying : self._inputs, 0] = fixed
        run(self._prelude, column, 0, 1)
        return column

    @cached_property
    def plain_column(self) -> Array:
        """The column of a program that has no fixed inputs."""
        return self.column(np.empty(0))

    def evaluate(self, column: Array, varying: Array) -> Array:
        """All the formulas, a row each, at the columns of `varying`."""
        rows = column.repeat(varying.shape[1], axis=1)
        rows[: self._varying] = varying
        run(self.code, rows, 0, rows.shape[1])
        return rows.take(self.outputs, axis=0)


def _allocate(steps: list[Formula], rows: dict[Formula, int], kept: set[Formula], used: int) -> int:
    """Give each step a row, reusing those that are no longer read. Returns how many there are."""
    last_reader = {part: step for step in steps for part in step.parts}
    passing, free = set(steps) - kept, list[int]()
    for step in steps:
        # Never an operand's own row: the loop would not vectorise.
        rows[step], used = (free.pop(), used) if free else (used, used + 1)
        spent = [part for part in dict.fromkeys(step.parts) if last_reader[part] is step]
        free += [rows[part] for part in spent if part in passing]
    return used
