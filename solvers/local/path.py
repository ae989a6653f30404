"""A rough, cheap path of the model without space, by variable BDF2 steps on coded states."""

import math
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from solvers.kernels.delay import Delay
from solvers.kernels.panels import panels
from solvers.local.coding import HIGHEST, LOWEST, Coding
from solvers.memo import remembered
from solvers.model.system import System
from solvers.model.translation import Over
from solvers.numerics.arrays import Array, Indices, Mask
from solvers.numerics.interpreter import run
from solvers.numerics.jit import compiled

# An outbreak that has fallen by this many e-foldings is over, even if another would follow.
DEEP = 21.0
_TOLERANCE = 3e-3
_NUDGE = 1e-6


class Ending(IntEnum):
    UNFINISHED = 0
    AT_REST = 1
    BURNT_OUT = 2


class Path(NamedTuple):
    """`y` is (compartment, time)."""

    t: Array
    y: Array
    ending: Ending = Ending.UNFINISHED


def continued(
    system: System, coding: Coding, reached: Mask, pivot: int, rate: float, past: Path, steps: int
) -> Path:
    """Go on from `past` for at most `steps` steps. `rate` is how fast an outbreak grows.

    What is not `reached` is held at 0, since rounding alone could seed a rival there.
    """
    known, n = len(past.t), system.count
    t, table = np.empty(known + steps), np.empty((known + steps, n + len(system.averages)))
    t[:known], table[:known, :n] = past.t, past.y.T
    table[:known, n:] = system.balance(coding.decode(past.y))[2].T
    memories = [
        _rough_lags(system.delay, system.delay_shape, math.ceil(math.log2(1 + rate * size)))
        if average.over is Over.DELAY
        else np.array([[float(average.over is Over.LAG), 1.0]])
        for average, size in zip(system.averages, system.sizes, strict=True)
    ]
    lags = np.concatenate([np.empty((0, 2)), *memories])
    counts = np.array([0, *map(len, memories)])
    lags[:, 0] *= system.sizes.repeat(counts[1:])
    program, watched = system.model.rates, system.model.acts_on[pivot, :n].copy()
    count, ending = _integrate(
        program.code, program.marks, program.outputs, system.rates_column.repeat(n + 1, axis=1),
        coding.logged, coding.size, watched, reached, pivot, lags, counts.cumsum(), t, table, known,
    )  # fmt: skip
    return Path(t[:count], table[:count, :n].T.copy(), Ending(ending))


@remembered(last=64)
def _rough_lags(delay: Delay, shape: tuple[float, ...], doublings: int) -> Array:
    """Rows of lag/τ and weight."""
    density = delay.density(shape)
    if density is None:
        return np.ones((1, 2))
    nodes, logs = density.rule(panels(density, -(2.0**doublings), delay.compact).edges, 3)
    return np.column_stack([nodes, np.exp(logs)])


@compiled
def _between(before: float, after: float, share: float) -> float:
    if before > 0 and after > 0:
        return before * np.exp(share * np.log(after / before))
    return before + share * (after - before)


@compiled
def _integrate(
    code: Indices, marks: Indices, outputs: Indices, rows: Array,
    logged: Mask, size: float, watched: Mask, reached: Mask, pivot: int, lags: Array,
    starts: Indices, t: Array, table: Array, known: int,
) -> tuple[int, int]:  # fmt: skip
    """Extend the `known` rows of t and of the table, which has coded states and then sources.

    Column k of `rows` has compartment k nudged, for the Jacobian; the last has the state itself.
    """
    n, averages, first = len(logged), len(starts) - 1, len(t) * 0
    # The implicit step's equations, and beside them its first guess, its known part and its scale.
    work, memory = np.empty((n, n + 4)), np.empty((averages, 3))
    for k in range(n):
        work[k, n + 3] = -math.inf if logged[k] else 1.0
        for i in range(known):
            work[k, n + 3] = max(work[k, n + 3], table[i, k])
    now, step = known, (t[known - 1] - t[known - 2]) / 2
    for _ in range(4 * len(t)):
        if now == len(t) or t[now - 1] + step == t[now - 1]:
            break
        t[now], ratio = t[now - 1] + step, step / (t[now - 1] - t[now - 2])
        lead = (1 + 2 * ratio) / (1 + ratio)
        for k in range(n):
            slope = table[now - 1, k] - table[now - 2, k]
            work[k, n + 1] = table[now, k] = table[now - 1, k] + ratio * slope
            work[k, n + 2] = table[now - 1, k] + ratio * ratio / (1 + ratio) / lead * slope
        # What is remembered from earlier steps; and the weight, and mean lag, within this one.
        for j in range(averages):
            memory[j, 0] = memory[j, 1] = memory[j, 2] = 0.0
            i = now - 2
            for node in range(starts[j], starts[j + 1]):
                lag, weight = lags[node, 0], lags[node, 1]
                if lag <= step:
                    memory[j, 1] += weight
                    memory[j, 2] += weight * lag / step
                    continue
                while i > 0 and t[i] > t[now] - lag:
                    i -= 1
                share = (t[now] - lag - t[i]) / (t[i + 1] - t[i])
                memory[j, 0] += weight * _between(table[i, n + j], table[i + 1, n + j], share)

        change = math.inf
        for _ in range(8):
            for k in range(n):
                y = table[now, k]
                u = np.exp(min(max(y, LOWEST), HIGHEST)) if logged[k] else y * size
                for column in range(n + 1):
                    rows[k, column] = u
                rows[k, k] += _NUDGE * (u if logged[k] else size * work[k, n + 3])
            for j in range(averages + 1):
                run(code[marks[j] : marks[j + 1]], rows, first, n + 1)
                for column in range(n + 1 if j < averages else 0):
                    table[now, n + j] = source = rows[outputs[j], column]
                    if memory[j, 2] > 0:
                        share = 1 - memory[j, 2] / memory[j, 1]
                        source = _between(table[now - 1, n + j], source, share)
                    rows[n + j, column] = memory[j, 0] + memory[j, 1] * source
            for k in range(n):
                for column in range(n, -1, -1):
                    rate = rows[outputs[averages + k], column]
                    rate *= step / lead / (rows[k, column] if logged[k] else size)
                    work[k, column] = rate
                for column in range(n):
                    nudge = _NUDGE * (1.0 if logged[column] else work[column, n + 3])
                    work[k, column] = (k == column) - (work[k, column] - work[k, n]) / nudge
                work[k, n] += work[k, n + 2] - table[now, k]
            _eliminate(work)
            change = 0.0
            for k in range(n):
                work[k, n] *= reached[k]
                table[now, k] += work[k, n]
                change += abs(work[k, n]) / (1.0 if logged[k] else work[k, n + 3])
            if not change > 1e-5:
                break

        bend = moved = 0.0
        for k in range(n):
            y, top = table[now, k], work[k, n + 3]
            scale = 1 + max(0.0, top - y) / 3 if logged[k] else top
            bend = max(bend, abs(y - work[k, n + 1]) / scale)
            if watched[k]:
                weight = np.exp(min(table[now - 1, k] - top, 0.0)) if logged[k] else 1 / top
                moved = max(moved, abs(y - table[now - 1, k]) * (1.0 if k == pivot else weight))
        if not (change <= 1e-5 and bend < 12 * _TOLERANCE):
            step /= 2
            continue
        for k in range(n):
            work[k, n + 3] = max(work[k, n + 3], table[now, k])
        depth, fall = (
            work[pivot, n + 3] - table[now, pivot],
            table[now, pivot] - table[now - 1, pivot],
        )
        now += 1
        if depth > DEEP:
            return now, 2
        if moved < 1e-10 and step > (t[now - 1] - t[0]) / 8:
            return now, 1
        if table[now - 1, pivot] > 0.8 * HIGHEST:
            break
        longer = min(1.5, math.sqrt(4 * _TOLERANCE / (bend + 1e-12)))
        step *= min(longer, (0.5 + depth / 10) / (abs(fall) + 1e-12))
    return now, 0


@compiled
def _eliminate(system: Array) -> None:
    """Solve in place the n equations whose right-hand side is column n."""
    n = len(system)
    for k in range(n):
        pivot = k
        for i in range(k + 1, n):
            if abs(system[i, k]) > abs(system[pivot, k]):
                pivot = i
        inverse = 1 / system[pivot, k]
        for j in range(n + 1):
            entry = system[pivot, j] * inverse
            system[pivot, j] = system[k, j]
            system[k, j] = entry
        for i in range(n):
            factor = system[i, k] if i != k else 0.0
            for j in range(k, n + 1):
                system[i, j] -= factor * system[k, j]
