"""Follow a slowly settling front past the end of its run, in a frame that moves with it.

When susceptibles roam much farther than infection, the front needs thousands of e-foldings to
reach its speed, and its leading edge lies below the smallest double. So the run's last field goes
on in logarithms, on the profile's adaptive mesh, by backward Euler steps that grow with time.
The frame's speed is an unknown of each step; c* is never imposed.
"""

import copy

import numpy as np

from solvers.numerics.arrays import Array
from solvers.profile import guesses
from solvers.profile.equations import Equations, TimeStep
from solvers.profile.mesh import EDGE, mesh, wanted_spacing
from solvers.profile.newton import MAX_POINTS, Budget, iterate
from solvers.profile.problem import Problem
from solvers.profile.wave import Wave
from solvers.results import Front
from solvers.simulation.fit import Measured
from solvers.simulation.plan import Plan
from solvers.simulation.run import Run

_SMOOTHNESS = 1e-2
_LONGEST_STEP = 0.5
_SETTLED = 4e-4
# The far edge is cut off, as a straight line, where its signals run away at this multiple of c*.
_ESCAPE = 1.6


def follow(plan: Plan, run: Run, work: float) -> tuple[Measured, float] | None:
    """The speed that the front settles to, and the time by which it has."""
    budget, base = Budget(work), Problem(plan.system, Front.PULLED, plan.speed)
    base.decay = _escaping_decay(plan)
    edge_growth = plan.linear.growth_rate(base.decay)
    field = run.last.copy()
    field[base.passive] = plan.system.ahead[base.passive, None]
    wave, position = guesses.from_field(base, field, run.stepping.scheme.dx, lowest=540)
    wave = guesses.smoothed(wave, _SMOOTHNESS, wave.xi[1], wave.xi[-2])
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
        edge = float(old.height[0] + (edge_growth - speed * base.decay) * dt)
        equations = Equations(Wave(old.xi, old.y, problem), TimeStep(old.y, 1 / dt, edge, speed))
        y = _predicted(plan, old, share, edge)
        if (found := iterate(equations, y, base.coupled, budget, 1e-3)) is None:
            share /= 3
            continue
        wave, t, share = old.on(old.xi, y), t + dt, min(1.7 * share, _LONGEST_STEP)
        history.append((t, found[0].speed))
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
        slower = plan.linear.drift(middle) < _ESCAPE * plan.speed
        low, high = (middle, high) if slower else (low, middle)
    return low


def _remeshed(plan: Plan, wave: Wave, position: float, t: float) -> tuple[Wave, float]:
    """The wave on the next step's mesh, and how far back its pin was moved."""
    origin = wave.front()
    left = min(wave.xi[2] - origin, position - 1.3 * _ESCAPE * plan.speed * t)
    left = min(left, -10 * plan.precursor / plan.decay)
    # The wake reaches to the mirror at x = 0, or to where it can no longer act on the front.
    right = min(position - origin, (30 + 6 * plan.precursor) / plan.decay)
    v = wave.height
    if plan.outbreak.endemic is None and v[-EDGE] < v.max() - 20:
        right = min(right, 1.3 * (wave.xi[v > v.max() - 20][-1] - origin))
    points = mesh(wave.xi - origin, wanted_spacing(wave, _SMOOTHNESS), left, right)
    return wave.on(points, wave.safely_at(points + origin)), origin


def _predicted(plan: Plan, old: Wave, share: float, edge: float) -> Array:
    """The steep outer part of the edge spreads out in proportion to time."""
    count = int(np.searchsorted(old.xi, 0.0))
    xi, v = old.xi[: count + 1], old.height[: count + 1]
    middles, slopes = (xi[1:] + xi[:-1]) / 2, np.diff(v) / np.diff(xi)
    spread = np.minimum(
        slopes, np.maximum(np.interp(middles / (1 + share), middles, slopes), plan.decay)
    )
    changes = np.cumsum(((slopes - spread) * np.diff(xi))[::-1])[::-1]
    changes += (edge - v[0] - changes[0]) * (xi[:-1] / xi[0])
    y = old.y.copy()
    y[old.problem.leaders, :count] += changes
    return y
