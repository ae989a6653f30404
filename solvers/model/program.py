"""Formulas as instructions for the interpreter.

Every input, constant and intermediate result gets a row of one array, and every operation becomes
an instruction on those rows. A formula that occurs twice is computed once. A row is used again once
nothing reads it any more, so that the array stays small enough for the processor's cache.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from solvers.model.formula import NUMBER, Formula, in_order
from solvers.numerics import interpreter as op
from solvers.numerics.arrays import Array, Indices
from solvers.numerics.interpreter import RateProgram, run


class Program:
    """Computes `stages` of formulas, one stage after another, over the columns of an array.

    The array has `height` rows. The first hold the `varying` inputs, and the next the `fixed` ones.
    What depends on the fixed ones alone is computed once, by `column`. Stage s is
    `code[marks[s]:marks[s + 1]]`, and the formulas of all stages end up in the rows `outputs`.
    """

    def __init__(
        self, varying: Sequence[str], fixed: Sequence[str], stages: Sequence[Sequence[Formula]]
    ) -> None:
        self._varying_count = len(varying)
        self._input_count = len(varying) + len(fixed)
        wanted = [formula for stage in stages for formula in stage]
        formulas = in_order(wanted)

        input_rows = {name: row for row, name in enumerate([*varying, *fixed])}
        row_of = {formula: input_rows[formula.name] for formula in formulas if formula.name}
        constants = [each for each in formulas if not each.name and not each.reads(varying)]
        row_of |= {formula: row for row, formula in enumerate(constants, self._input_count)}
        steps = [formula for formula in formulas if formula not in row_of]
        self.height = _allocate(steps, row_of, set(wanted), self._input_count + len(constants))

        self._numbers = np.zeros((self.height, 1))
        for formula in constants:
            if formula.operation == NUMBER:
                self._numbers[row_of[formula]] = formula.value
        self._constants_code = _instructions([each for each in constants if each.parts], row_of)

        self.code = _instructions(steps, row_of)
        if fixed:  # then what varies is the state, and not the parameters
            self._forgive_overshoots()
        self.outputs = np.array([row_of[formula] for formula in wanted], dtype=np.int64)
        self.marks = _stage_marks(steps, stages)

    def _forgive_overshoots(self) -> None:
        """Choose the powers that have a value where a solver has stepped just below 0."""
        is_power = self.code[:, op.OPERATION] == op.POWER
        is_of_input = self.code[is_power, op.LEFT] < self._varying_count
        self.code[is_power, op.OPERATION] = np.where(
            is_of_input, op.POWER_OF_DENSITY, op.POWER_OF_FORMULA
        )

    def column(self, fixed: Array) -> Array:
        """Make one column of the array, with the constants filled in. Repeat it to any width."""
        column = self._numbers.copy()
        column[self._varying_count : self._input_count, 0] = fixed
        run(self._constants_code, column, 0, 1)
        return column

    @cached_property
    def plain_column(self) -> Array:
        """The column of a program that has no fixed inputs."""
        return self.column(np.empty(0))

    def evaluate(self, column: Array, varying: Array) -> Array:
        """Compute all the formulas, a row each, at the columns of `varying`."""
        rows = column.repeat(varying.shape[1], axis=1)
        rows[: self._varying_count] = varying
        run(self.code, rows, 0, rows.shape[1])
        return rows.take(self.outputs, axis=0)

    @cached_property
    def for_stepper(self) -> RateProgram:
        """This program for compiled code. Its stages must be each source, then the reactions."""
        stages = len(self.marks) - 1
        sources = stages - 1
        return RateProgram(self.code, self.marks, self.outputs[:sources], self.outputs[sources:])

    @property
    def costly_instructions(self) -> int:
        """How many instructions, such as powers and logarithms, take a column at a time."""
        return int(np.count_nonzero(self.code[:, op.OPERATION] > op.DIVIDE))


def _instructions(formulas: list[Formula], row_of: dict[Formula, int]) -> Indices:
    lines = [
        [formula.operation, row_of[formula], row_of[formula.parts[0]], row_of[formula.parts[-1]]]
        for formula in formulas
    ]
    return np.array(lines, dtype=np.int64).reshape(-1, 4)


def _stage_marks(steps: list[Formula], stages: Sequence[Sequence[Formula]]) -> Indices:
    """A stage ends with the last step that it needs. It is empty if earlier stages did them all."""
    done_after = {formula: count for count, formula in enumerate(steps, 1)}
    ends = [max((done_after.get(formula, 0) for formula in stage), default=0) for stage in stages]
    return np.maximum.accumulate([0, *ends])


def _allocate(
    steps: list[Formula], row_of: dict[Formula, int], kept: set[Formula], height: int
) -> int:
    """Give each step a row in `row_of`, beyond the `height` in use. Returns the new height."""
    last_reader = {part: step for step in steps for part in step.parts}
    temporary = set(steps) - kept
    free: list[int] = []
    for step in steps:
        if free:
            row_of[step] = free.pop()
        else:
            row_of[step] = height
            height += 1
        # Freed only now, as a loop that writes to its own operand's row would not vectorise.
        for part in dict.fromkeys(step.parts):
            if part in temporary and last_reader[part] is step:
                free.append(row_of[part])
    return height
