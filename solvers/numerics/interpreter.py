"""One compiled loop that runs any formula, so that a new model compiles nothing.

An instruction is (operation, target, a, b), where the last three are rows of one array. Each runs
over many columns at once, which makes the cost of choosing it negligible.
"""

import numpy as np

from solvers.numerics.arrays import Array, Indices
from solvers.numerics.jit import compiled, unsigned

ADD, SUBTRACT, MULTIPLY, DIVIDE, POWER, MIN, MAX, AT_LEAST, EXP, LOG, SQRT, TANH = range(12)
# 1 − exp(−a) and log(1 + a), which written out would round a small a away.
RISE, LOG1P = 12, 13
# A solver's step can take a density below 0, or 1 − u just below. A fractional power is then 0.
# Further below it stays NaN, since there the equation itself has no value.
POWER_OF_DENSITY, POWER_OF_FORMULA = 14, 15
_OVERSHOOT = 0.01


@compiled
def run(code: Indices, rows: Array, start: int, stop: int) -> None:
    """Run the instructions on the columns start:stop."""
    first, last = unsigned(start), unsigned(stop)
    for line in range(len(code)):
        operation, out, a, b = code[line, 0], code[line, 1], code[line, 2], code[line, 3]
        if operation == MULTIPLY:
            for i in range(first, last):
                rows[out, i] = rows[a, i] * rows[b, i]
        elif operation == ADD:
            for i in range(first, last):
                rows[out, i] = rows[a, i] + rows[b, i]
        elif operation == SUBTRACT:
            for i in range(first, last):
                rows[out, i] = rows[a, i] - rows[b, i]
        elif operation == DIVIDE:
            # 0/0 is 0, so that an empty place has no incidence.
            for i in range(first, last):
                rows[out, i] = rows[a, i] / (rows[b, i] + (rows[a, i] == 0) * (rows[b, i] == 0))
        else:
            for i in range(first, last):
                x, y = rows[a, i], rows[b, i]
                if operation == POWER:
                    x = x**y
                elif operation == POWER_OF_DENSITY:
                    x = 0.0 if x < 0 and y != np.floor(y) else x**y
                elif operation == POWER_OF_FORMULA:
                    x = 0.0 if -_OVERSHOOT < x < 0 and y != np.floor(y) else x**y
                elif operation == MIN:
                    x = x if x < y else y
                elif operation == MAX:
                    x = x if x > y else y
                elif operation == AT_LEAST:
                    x = 1.0 if x >= y else 0.0
                elif operation == EXP:
                    x = np.exp(x)
                elif operation == LOG:
                    x = np.log(x)
                elif operation == SQRT:
                    x = np.sqrt(x)
                elif operation == TANH:
                    x = np.tanh(x)
                else:
                    x = -np.expm1(-x) if operation == RISE else np.log1p(x)
                rows[out, i] = x
