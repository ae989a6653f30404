"""One compiled loop that runs any formula, so that a new model compiles nothing.

The numbers are in one array, with a row for each variable and a column for each place. An
instruction applies an operation to one or two rows, and writes the result to another. It runs over
many columns at once, which makes the cost of choosing it negligible. `model/program.py` turns
formulas into instructions.
"""

from typing import NamedTuple

import numpy as np

from solvers.numerics.arrays import Array, Indices
from solvers.numerics.jit import compiled_loop, compiled_subroutine, unsigned

# The parts of an instruction. An operation on one row has it as both LEFT and RIGHT.
OPERATION, TARGET, LEFT, RIGHT = range(4)

# These four run as vector arithmetic. All later ones take a column at a time, and cost far more.
ADD, SUBTRACT, MULTIPLY, DIVIDE = range(4)
POWER, MIN, MAX, AT_LEAST, EXP, LOG, SQRT, TANH = range(4, 12)
# 1 − exp(−a) and log(1 + a), which written out would round a small a away.
RISE, LOG1P = 12, 13
# A solver's step can take a density below 0, where a fractional power of it counts as 0.
POWER_OF_DENSITY = 14
# It can also take a formula such as 1 − u below 0, by up to _OVERSHOOT, with the same result.
# Further below the power stays NaN, since there the equation itself has no value.
POWER_OF_FORMULA = 15
_OVERSHOOT = 0.01


class RateProgram(NamedTuple):
    """A model's rates as the compiled steppers take them.

    The first rows hold the compartments, and the next the averages. Stage j computes the source of
    average j, which is the quantity that is averaged. The stepper must fill in that average before
    it runs the next stage. The last stage computes the reactions.
    """

    code: Indices
    # Stage s is code[marks[s] : marks[s + 1]].
    marks: Indices
    # Where the results are left, for each average and for each compartment.
    source_rows: Indices
    reaction_rows: Indices


@compiled_subroutine
def run_stage(program: RateProgram, stage: int, rows: Array, columns: int) -> None:
    """Run one stage on the first so many columns."""
    # numba gives a bare 0 a type of its own, and would compile `run` a second time for it.
    start = np.int64(0)
    run(program.code[program.marks[stage] : program.marks[stage + 1]], rows, start, columns)


@compiled_loop
def run(code: Indices, rows: Array, start: int | np.int64, stop: int) -> None:
    """Run the instructions on the columns start:stop."""
    first, last = unsigned(start), unsigned(stop)
    for line in range(len(code)):
        operation, target = code[line, OPERATION], code[line, TARGET]
        left, right = code[line, LEFT], code[line, RIGHT]
        if operation == MULTIPLY:
            for i in range(first, last):
                rows[target, i] = rows[left, i] * rows[right, i]
        elif operation == ADD:
            for i in range(first, last):
                rows[target, i] = rows[left, i] + rows[right, i]
        elif operation == SUBTRACT:
            for i in range(first, last):
                rows[target, i] = rows[left, i] - rows[right, i]
        elif operation == DIVIDE:
            for i in range(first, last):
                x, y = rows[left, i], rows[right, i]
                # 0/0 becomes 0/1, so that an empty place has no incidence.
                rows[target, i] = x / (y + ((x == 0) & (y == 0)))
        else:
            for i in range(first, last):
                rows[target, i] = _costly_operation(operation, rows[left, i], rows[right, i])


@compiled_subroutine
def _costly_operation(operation: int, x: float, y: float) -> float:
    if operation == POWER:
        return x**y
    if operation == POWER_OF_DENSITY:
        return 0.0 if x < 0 and y != np.floor(y) else x**y
    if operation == POWER_OF_FORMULA:
        return 0.0 if -_OVERSHOOT < x < 0 and y != np.floor(y) else x**y
    if operation == MIN:
        return x if x < y else y
    if operation == MAX:
        return x if x > y else y
    if operation == AT_LEAST:
        return 1.0 if x >= y else 0.0
    if operation == EXP:
        return np.exp(x)
    if operation == LOG:
        return np.log(x)
    if operation == SQRT:
        return np.sqrt(x)
    if operation == TANH:
        return np.tanh(x)
    if operation == RISE:
        return -np.expm1(-x)
    return np.log1p(x)
