"""Follow a slowly settling front past the end of its run, in a frame that moves with it.

When susceptibles roam much farther than infection, the front needs thousands of e-foldings to
reach its speed, and its leading edge lies below the smallest double. So the run's last field goes
on in logarithms, on the profile's adaptive mesh, by backward Euler steps that grow with time.
The frame's speed is an unknown of each step; c* is never imposed.
"""

import copy

import numpy as np

from solvers.front import Measured
from solvers.numerics.arrays import Array
from solvers.profile._equations import TimeStep, frame_speed
from solvers.profile._mesh import EDGE, mesh, wanted_spacing
from solvers.profile._newton import MAX_POINTS, Budget, iterate
from solvers.profile._problem import Problem
from solvers.profile._wave import Wave
from solvers.simulation._plan import Plan
from solvers.simulation._run import Run

_SMOOTHNESS = 1e-2
_LONGEST_STEP = 0.5
_SETTLED = 4e-4
# The far edge is cut off, as a straight line, where its signals run away at this multiple of c*.
_ESCAPE = 1.6


def follow(plan: Plan, run: Run, work: float) -> tuple[Measured, float] | None:
    """The speed that the front settles to, and the time by which it has."""
    budget, base = Budget(work), Problem(plan.system, plan.speed)
    base.decay = _escaping_decay(plan)
    edge_growth = plan.linear.growth_rate(base.decay)
    wave, position = _handed_over(base, run)
    t, share = float(run.t[-1]), 0.1
    speed = float(np.clip(position / t, 0.05 * plan.speed, plan.speed))
    history: list[tuple[float, float]] = []
    while not budget.spent and share > 1e-3:
        dt = share * t
        old, moved = _remeshed(plan, wave, position, t + dt)
        if len(old.xi) > MAX_POINTS:
            return None
        problem = copy.copy(base)
        problem.c = speed
        edge = old.log_infected[0] + (edge_growth - speed * base.decay) * dt
        equations = problem.equations(old, TimeStep(old.y, 1 / dt, float(edge)))
        y = _predicted(plan, old, share, edge)
        if iterate(equations, y, base.coupled, budget, 1e-3) is None:
            share /= 3
            continue
        wave, t, share = old.on(old.xi, y), t + dt, min(1.7 * share, _LONGEST_STEP)
        history.append((t, frame_speed(equations.step, speed, base.decay, wave.log_infected[0])))
        position += history[-1][1] * dt - moved
        speed = max(history[-1][1], 0.01 * plan.speed)
        # Until the front has outrun the loss of susceptibles, its speed can rest on a plateau.
        if t * plan.rate > 50 * plan.precursor and (measured := _limit(history)):
            return measured, t
    return None


def _limit(history: list[tuple[float, float]]) -> Measured | None:
    """The speed falls short by about B/t. Settled means that this is small, and has been."""
    t, speed = np.array(history).T
    (earlier,) = np.nonzero(t <= t[-1] / 3)
    if not len(earlier):
        return None
    first = earlier[-1]
    spread = float(np.ptp(speed[first:]))
    if not spread < 3 * _SETTLED * speed[-1]:
        return None
    shortfall = (speed[-1] - speed[first]) / (t[-1] / t[first] - 1)
    return Measured(float(speed[-1] + shortfall), spread)


def _escaping_decay(plan: Plan) -> float:
    low, high = plan.decay, 3 * plan.decay
    for _ in range(30):
        middle = (low + high) / 2
        rate = plan.linear.growth_rate(middle)
        _, by_decay, by_rate, *_ = plan.linear.slopes(middle, rate)
        low, high = (middle, high) if -by_decay / by_rate < _ESCAPE * plan.speed else (low, middle)
    return low


def _handed_over(problem: Problem, run: Run) -> tuple[Wave, float]:
    """The last field as a wave in ξ = position − x, and that position."""
    u, infected = run.last[:, ::-1].copy(), problem.coding.infected
    xi = run.dx * np.arange(1.0 - u.shape[1], 1.0)
    top = int(np.argmax(u[infected] > 1e-3 * run.peak))
    # Rounding noise far below the wave's height must not look like detail.
    u[infected, top:] += 1e-10 * run.peak
    u += 1e-10 * np.array(problem.system.ahead)[:, None]
    y = problem.coding.encode(u)
    y[problem.passive] = 0.0
    v = y[infected]
    steep = (np.diff(v[: top + 1]) > problem.decay * run.dx) | (v[:top] < -550)
    steep &= v[:top] < v[top] - 12
    cut = int(np.flatnonzero(steep)[-1]) + 1 if steep.any() else 0
    v[:cut] = v[cut] + problem.decay * (xi[:cut] - xi[cut])
    wave = Wave(xi, y, problem.coding, problem.decay)
    position = -wave.front()
    wave = wave.on(xi + position, y)
    for _ in range(5):
        points = mesh(wave.xi, wanted_spacing(wave, _SMOOTHNESS), wave.xi[1], wave.xi[-2])
        wave = wave.on(points, wave.safely_at(points))
    return wave, position


def _remeshed(plan: Plan, wave: Wave, position: float, t: float) -> tuple[Wave, float]:
    """The wave on the next step's mesh, and how far back its pin was moved."""
    origin = wave.front()
    left = min(wave.xi[2] - origin, position - 1.3 * _ESCAPE * plan.speed * t)
    left = min(left, -10 * plan.precursor / plan.decay)
    # The wake reaches to the mirror at x = 0, or to where it can no longer act on the front.
    right = min(position - origin, (30 + 6 * plan.precursor) / plan.decay)
    v = wave.log_infected
    if not plan.system.model.births and v[-EDGE] < v.max() - 20:
        right = min(right, 1.3 * (wave.xi[v > v.max() - 20][-1] - origin))
    points = mesh(wave.xi - origin, wanted_spacing(wave, _SMOOTHNESS), left, right)
    y = wave.safely_at(points + origin)
    return wave.on(points, y), origin


def _predicted(plan: Plan, old: Wave, share: float, edge: float) -> Array:
    """The steep outer part of the edge spreads out in proportion to time."""
    count = int(np.searchsorted(old.xi, 0.0))
    xi, v = old.xi[: count + 1], old.log_infected[: count + 1]
    middles, slopes = (xi[1:] + xi[:-1]) / 2, np.diff(v) / np.diff(xi)
    spread = np.minimum(
        slopes, np.maximum(np.interp(middles / (1 + share), middles, slopes), plan.decay)
    )
    changes = np.cumsum(((slopes - spread) * np.diff(xi))[::-1])[::-1]
    changes += (edge - v[0] - changes[0]) * (xi[:-1] / xi[0])
    y = old.y.copy()
    y[old.coding.infected, :count] += changes
    return y
