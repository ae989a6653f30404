"""The epidemic without space: a rough, cheap path that sets scales and gives first guesses.

Steps are variable BDF2, on coded states.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from solvers._coding import FLOOR, UNDERFLOW, Coding
from solvers._jit import helper, kernel
from solvers._linear import Linearisation
from solvers._reaction import Reaction, call, compiled_reaction
from solvers._system import System
from solvers.kernels import DELAY
from solvers.numerics.arrays import Array

_TOLERANCE = 3e-3


@dataclass(frozen=True)
class Path:
    t: Array
    y: Array
    finished: bool


@helper
def _rates(
    reaction: Reaction, coding: Coding, y: Array, log_m: float, work: Array, out: Array
) -> float:
    """Write dy/dt to `out`. With NaN for ln m, only return ln q."""
    u, m = work[:3], work[3:]
    v = y[coding.infected]
    shift = max(0.0, FLOOR - (v if math.isnan(log_m) else max(v, log_m)))
    for k in range(3):
        lifted = y[k] + shift if k == coding.infected else y[k]
        u[k] = math.exp(max(lifted, UNDERFLOW)) if coding.logged[k] else y[k] * coding.size
    if math.isnan(log_m):
        call(reaction.source, reaction.numbers, u, m, m, 1, 1)
        return math.log(max(m[0], 1e-300)) - shift
    m[0] = math.exp(log_m + shift)
    call(reaction.rates, reaction.numbers, u, m, out, 1, 1)
    for k in range(3):
        out[k] /= u[k] if coding.logged[k] else coding.size
    return 0.0


@helper
def _remembered(t: Array, z: Array, n: int, now: float, lags: Array, weights: Array) -> float:
    """The part of m/q(t[n−1]) that lies before t[n−1]; ln q is linear between steps."""
    total, j = 0.0, n - 2
    for i in range(len(lags)):
        then = now - lags[i]
        if then < t[n - 1]:
            while j > 0 and t[j] > then:
                j -= 1
            value = z[j] + (z[j + 1] - z[j]) * (then - t[j]) / (t[j + 1] - t[j])
            total += weights[i] * math.exp(min(value - z[n - 1], 600.0))
    return total


@helper
def _eliminate(system: Array) -> None:
    """Solve the 3×4 augmented system in place."""
    for k in range(3):
        pivot = k
        for i in range(k + 1, 3):
            if abs(system[i, k]) > abs(system[pivot, k]):
                pivot = i
        for j in range(4):
            system[k, j], system[pivot, j] = system[pivot, j], system[k, j]
        for j in range(3, k - 1, -1):
            system[k, j] /= system[k, k]
        for i in range(3):
            if i != k:
                for j in range(3, k - 1, -1):
                    system[i, j] -= system[i, k] * system[k, j]


@kernel
def _integrate(
    reaction: Reaction,
    coding: Coding,
    lags: Array,
    weights: Array,
    t: Array,
    y: Array,
    n: int,
    target: Array,
    closeness: Array,
) -> tuple[int, bool]:
    """Extend the first n rows of t and y until y nears `target` or, if that is NaN, I dies."""
    work, rate, trial = np.empty(4), np.empty(3), np.empty(3)
    guess, known, matrix = np.empty(3), np.empty(3), np.empty((3, 4))
    z = np.empty(len(t))
    top, i_at = -math.inf, coding.infected
    for j in range(n):
        z[j] = _rates(reaction, coding, y[j], math.nan, work, rate)
        top = max(top, y[j, i_at])
    step = (t[n - 1] - t[n - 2]) / 2
    for _ in range(4 * len(t)):
        if n == len(t) or t[n - 1] + step == t[n - 1]:
            break
        ratio = step / (t[n - 1] - t[n - 2])
        lead = (1 + 2 * ratio) / (1 + ratio)
        for k in range(3):
            slope = y[n - 1, k] - y[n - 2, k]
            guess[k] = y[n, k] = y[n - 1, k] + ratio * slope
            known[k] = y[n - 1, k] + ratio**2 / (1 + ratio) / lead * slope
        remembered = _remembered(t, z, n, t[n - 1] + step, lags, weights)

        change = math.inf
        for _ in range(8):
            for column in range(3, -1, -1):
                for k in range(3):
                    trial[k] = y[n, k] + (1e-6 if k == column else 0.0)
                z[n] = _rates(reaction, coding, trial, math.nan, work, rate)
                m = remembered
                for i in range(len(lags)):
                    if lags[i] > step:
                        break
                    m += weights[i] * math.exp((z[n] - z[n - 1]) * (1 - lags[i] / step))
                _rates(reaction, coding, trial, z[n - 1] + math.log(max(m, 1e-300)), work, rate)
                for k in range(3):
                    miss = trial[k] - known[k] - step / lead * rate[k]
                    matrix[k, column] = miss if column == 3 else (miss - matrix[k, 3]) * 1e6
            _eliminate(matrix)
            change = 0.0
            for k in range(3):
                y[n, k] -= matrix[k, 3]
                change += abs(matrix[k, 3])
            if not change > 1e-5:
                break

        bend = 0.0
        for k in range(3):
            depth = max(0.0, (top if k == i_at else y[0, k]) - y[n, k])
            bend = max(bend, abs(y[n, k] - guess[k]) / (1 + depth / 3))
        if not (change <= 1e-5 and bend < 12 * _TOLERANCE):
            step /= 2
            continue
        t[n] = t[n - 1] + step
        z[n] = _rates(reaction, coding, y[n], math.nan, work, rate)
        v = y[n, i_at]
        top = max(top, v)
        growth = min(1.5, math.sqrt(4 * _TOLERANCE / (bend + 1e-12)))
        step *= min(growth, (0.5 + (top - v) / 10) / (abs(v - y[n - 1, i_at]) + 1e-12))
        arrived = v < top - 21 if math.isnan(target[0]) else True
        for k in range(3):
            arrived = arrived and not abs(y[n, k] - target[k]) > closeness[k]
        n += 1
        if arrived or v > 250:
            return n, arrived
    return n, False


def local_epidemic(
    system: System, endemic: Array | None, steps: int, past: Path | None = None
) -> Path:
    """Go on from `past`, or from a trace of infection, for at most `steps` steps."""
    coding = Coding.of(system)
    reaction = compiled_reaction(system)
    past = past or _trace(system, reaction, coding)
    known = len(past.t)
    t, y = np.empty(known + steps), np.empty((known + steps, 3))
    t[:known], y[:known] = past.t, past.y.T
    target, closeness = np.full(3, np.nan), np.ones(3)
    if endemic is not None:
        target = coding.encode(endemic)
        closeness = 1e-5 * np.where(coding.logged, 1.0, target + 1e-300)
    lags, weights = _thinned(system.delay.name if system.tau else "fixed", system.delay_shape)
    lags = lags * system.tau
    n, finished = _integrate(reaction, coding, lags, weights, t, y, known, target, closeness)
    return Path(t[:n], y[:n].T.copy(), finished)


@lru_cache(maxsize=64)
def _thinned(delay: str, shape: tuple[float, ...]) -> tuple[Array, Array]:
    """Lags over τ and their weights, with the many tiny ones that only c* needs merged."""
    lags, weights = DELAY[delay].lags(shape)
    count = int(np.searchsorted(np.cumsum(weights * lags), 1e-7 * (weights @ lags)))
    if count < 2:
        return lags, weights
    return np.append(0.0, lags[count:]), np.append(weights[:count].sum(), weights[count:])


def _trace(system: System, reaction: Reaction, coding: Coding) -> Path:
    """Exponential growth at a level far below any at which the epidemic could turn."""
    rate = Linearisation(system).growth_rate(0.0)
    a, b, _ = system.linear
    ahead = np.array(system.ahead, dtype=float)
    level = 1e-6 * _turning_level(reaction, coding, ahead, a + b) * min(1, rate / (abs(a) + b))
    y = coding.encode(ahead)[:, None].repeat(2, axis=1)
    y[system.infected] = math.log(level) - 0.5, math.log(level)
    return Path(np.array([-0.5 / rate, 0]), y, False)


@kernel
def _turning_level(reaction: Reaction, coding: Coding, ahead: Array, growth: float) -> float:
    """Roughly where saturation, or a loss of susceptibles, would stop the growth of I."""
    u, m, rates = ahead.copy(), np.empty(1), np.empty(3)
    for decade in range(41):
        u[coding.infected] = level = coding.size * math.pow(10.0, -1.0 * decade)
        call(reaction.source, reaction.numbers, u, m, m, 1, 1)
        call(reaction.rates, reaction.numbers, u, m, rates, 1, 1)
        linear = abs(rates[coding.infected] / level - growth) < growth / 2
        for k in range(3):
            linear = linear and (ahead[k] == 0 or abs(rates[k]) < growth * ahead[k])
        if linear:
            break
    return level
