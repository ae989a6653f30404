"""A rough, cheap path of the model without space, from an outbreak's start to its end.

It takes the implicit steps of `bdf2.py` on coded states, where exponential growth and decay are
straight lines. A step's length follows from how far the last one ended from a straight line. The
path sets the scales of a simulation and the first guess of a profile, which are then solved to
their own accuracy, so its tolerances are loose.
"""

import math
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from solvers.kernels.delay import Delay
from solvers.kernels.panels import panels
from solvers.local.bdf2 import Dynamics, StepArrays, Trajectory, step_arrays, take_step
from solvers.local.coding import HIGHEST, Coding
from solvers.memo import remembered
from solvers.model.system import System
from solvers.model.translation import Over
from solvers.numerics.arrays import Array, Mask
from solvers.numerics.jit import compiled_loop, compiled_subroutine

# An outbreak that has fallen by this many e-foldings is over, even if another would follow.
DEEP = 21.0
# One whose logarithm passes this grows without bound, and is stopped before the coding clips it.
_RUNAWAY = 0.8 * HIGHEST
# It is at rest if it moves by less than _STILL in a step that is this share of its whole time.
# A short step would move little anywhere.
_STILL = 1e-10
_LONG_STEP = 1 / 8

# A step's miss is how far it ends from the straight line's guess, and grows as the step squared.
# Steps aim at the first miss, and are halved and tried again at the second.
_WANTED_MISS = 0.012
_LARGEST_MISS = 0.036
# A logarithm matters less far below its peak: each so many e-foldings allow the miss once more.
_FOLDINGS_PER_MISS = 3
# The most that a step may exceed the last. BDF2 is unstable beyond 1 + √2.
_FASTEST_LENGTHENING = 1.5
# A straight line has no miss, so a long step could pass over the turn at its end. The pivot may
# therefore move by this many e-foldings in a step, and by one more for each ten below its peak.
_FOLDINGS_A_STEP = 0.5
_DEPTH_PER_EXTRA_FOLDING = 10
# The tries, failed ones included, for each row of the path. This bounds the work.
_TRIES_PER_ROW = 4
# Keeps a divisor above 0.
_NEARLY_ZERO = 1e-12

# Gauss points on each panel of a delay's density: few, as every step interpolates at each one.
_POINTS_PER_PANEL = 3


class Ending(IntEnum):
    """Why a path stops. An unfinished one ran out of steps, stalled, or grew without bound."""

    UNFINISHED = 0
    AT_REST = 1
    BURNT_OUT = 2


class Path(NamedTuple):
    """The coded states `y`, as (compartment, time), at the times `t`."""

    t: Array
    y: Array
    ending: Ending = Ending.UNFINISHED


def continued(
    system: System, coding: Coding, reached: Mask, pivot: int, rate: float, past: Path, steps: int
) -> Path:
    """Go on from `past`, which has two times or more, for at most `steps` steps.

    `pivot` is the compartment whose fall or rest ends the path, and `rate` is how fast an outbreak
    grows. What is not `reached` is held at 0, since rounding alone could seed a rival there.
    """
    known = len(past.t)
    path = _with_room(system, coding, past, steps)
    dynamics = _dynamics(system, coding, reached, rate)
    work = step_arrays(system.rates_column, system.count, len(system.averages))
    acts_on_pivot = system.model.acts_on[pivot, : system.count].copy()
    count, ending = _integrate(dynamics, path, work, known, pivot, acts_on_pivot)
    return Path(path.t[:count], path.y[:count].T.copy(), Ending(ending))


def _with_room(system: System, coding: Coding, past: Path, steps: int) -> Trajectory:
    """Copy the past into arrays that have room for so many more steps."""
    known = len(past.t)
    path = Trajectory(
        t=np.empty(known + steps),
        y=np.empty((known + steps, system.count)),
        sources=np.empty((known + steps, len(system.averages))),
        highest=np.where(coding.logged, -math.inf, 1.0),
    )
    _, _, sources = system.balance(coding.decode(past.y))
    path.t[:known] = past.t
    path.y[:known] = past.y.T
    path.sources[:known] = sources.T
    return path


def _dynamics(system: System, coding: Coding, reached: Mask, rate: float) -> Dynamics:
    lags: list[float] = []
    weights: list[float] = []
    first_node = [0]
    for average, size in zip(system.averages, system.sizes.tolist(), strict=True):
        if average.over is Over.DELAY:
            doublings = math.ceil(math.log2(1 + rate * size))
            nodes, node_weights = _rough_rule(system.delay, system.delay_shape, doublings)
            lags += (nodes * size).tolist()
            weights += node_weights.tolist()
        else:
            # Without space, an average over space is its own source.
            lags.append(size if average.over is Over.LAG else 0.0)
            weights.append(1.0)
        first_node.append(len(lags))
    return Dynamics(
        program=system.model.rates.for_stepper,
        coding=coding,
        reached=reached,
        lags=np.array(lags),
        weights=np.array(weights),
        first_node=np.array(first_node),
    )


@remembered(last=64)
def _rough_rule(delay: Delay, shape: tuple[float, ...], doublings: int) -> tuple[Array, Array]:
    """Lags over τ and their weights, good for growth at rates up to 2^doublings/τ."""
    density = delay.density(shape)
    if density is None:
        return np.ones(1), np.ones(1)
    edges = panels(density, -(2.0**doublings), delay.compact).edges
    nodes, log_weights = density.rule(edges, _POINTS_PER_PANEL)
    return nodes, np.exp(log_weights)


@compiled_loop
def _integrate(
    dynamics: Dynamics,
    path: Trajectory,
    work: StepArrays,
    known: int,
    pivot: int,
    acts_on_pivot: Mask,
) -> tuple[int, int]:
    """Extend the `known` rows of the path. Returns how many there are then, and the `Ending`."""
    t, y = path.t, path.y
    logged = dynamics.coding.logged
    for row in range(known):
        _raise_highest(path, row)
    now = known
    step = (t[now - 1] - t[now - 2]) / 2
    for _ in range(_TRIES_PER_ROW * len(t)):
        if now == len(t) or t[now - 1] + step == t[now - 1]:
            break
        has_converged = take_step(dynamics, path, work, now, step)
        miss = _miss(path, logged, work.guess, now)
        if not (has_converged and miss < _LARGEST_MISS):
            step /= 2
            continue

        movement = _movement(path, logged, now, pivot, acts_on_pivot)
        _raise_highest(path, now)
        depth = path.highest[pivot] - y[now, pivot]
        if depth > DEEP:
            return now + 1, Ending.BURNT_OUT.value
        if movement < _STILL and step > _LONG_STEP * (t[now] - t[0]):
            return now + 1, Ending.AT_REST.value
        if y[now, pivot] > _RUNAWAY:
            return now + 1, Ending.UNFINISHED.value

        for_accuracy = math.sqrt(_WANTED_MISS / (miss + _NEARLY_ZERO))
        foldings = abs(y[now, pivot] - y[now - 1, pivot])
        allowed_foldings = _FOLDINGS_A_STEP + depth / _DEPTH_PER_EXTRA_FOLDING
        for_turns = allowed_foldings / (foldings + _NEARLY_ZERO)
        step *= min(min(_FASTEST_LENGTHENING, for_accuracy), for_turns)
        now += 1
    return now, Ending.UNFINISHED.value


@compiled_subroutine
def _raise_highest(path: Trajectory, row: int) -> None:
    for k in range(len(path.highest)):
        path.highest[k] = max(path.highest[k], path.y[row, k])


@compiled_subroutine
def _miss(path: Trajectory, logged: Mask, guess: Array, now: int) -> float:
    """The farthest that any compartment ended from its guess, against its own scale."""
    miss = 0.0
    for k in range(len(logged)):
        y, highest = path.y[now, k], path.highest[k]
        scale = 1 + max(0.0, highest - y) / _FOLDINGS_PER_MISS if logged[k] else highest
        miss = max(miss, abs(y - guess[k]) / scale)
    return miss


@compiled_subroutine
def _movement(path: Trajectory, logged: Mask, now: int, pivot: int, acts_on_pivot: Mask) -> float:
    """The step's largest change in the pivot's y, or in what acts on it as a share of its peak."""
    movement = 0.0
    for k in range(len(logged)):
        if not acts_on_pivot[k]:
            continue
        before, highest = path.y[now - 1, k], path.highest[k]
        if k == pivot:
            weight = 1.0
        elif logged[k]:
            weight = np.exp(min(before - highest, 0.0))
        else:
            weight = 1 / highest
        movement = max(movement, abs(path.y[now, k] - before) * weight)
    return movement
