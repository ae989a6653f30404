"""Follow a slowly settling front past the end of its run, in a frame that moves with it.

When susceptibles roam much farther than infection, the front needs thousands of e-foldings to
reach its speed, and its leading edge lies below the smallest double. So the run's last field goes
on in logarithms, on the profile's adaptive mesh, by backward Euler steps that grow with time.
The frame's speed is an unknown of each step; c* is never imposed.

As in a profile, the coordinate ξ is 0 at the front and negative ahead of it.
"""

import copy
from typing import NamedTuple

import numpy as np

from solvers.numerics.arrays import Array
from solvers.profile import guesses
from solvers.profile.equations import TimeStep, WaveEquations
from solvers.profile.mesh import END_POINTS, mesh, wanted_spacing
from solvers.profile.newton import MAX_POINTS, Budget, iterate
from solvers.profile.problem import Problem
from solvers.profile.wave import Wave
from solvers.results import Front
from solvers.simulation.fit import Measured
from solvers.simulation.plan import RunPlan
from solvers.simulation.run import Run

# A step is a share of the time so far. It grows after each success, and is cut after a failure of
# Newton's method. At the shortest, the front could no longer be followed far enough.
_FIRST_STEP = 0.1
_LONGEST_STEP = 0.5
_SHORTEST_STEP = 1e-3
_STEP_GROWTH = 1.7
_STEP_CUT = 3
# The mesh and Newton's method can be coarse, as only the speed is wanted and not the shape.
_SMOOTHNESS = 1e-2
_NEWTON_TOLERANCE = 1e-3
# The run's edge is read this many e-foldings down, which is still clear of underflow.
_DEEPEST_EDGE = 540
# The guess at the frame's speed stays above these shares of c*: at first, and at later steps.
_SLOWEST_FIRST_GUESS = 0.05
_SLOWEST_GUESS = 0.01

# Until the front has outrun the loss of susceptibles, its speed can rest on a plateau. So it is not
# judged before this many e-foldings for each time farther than infection that the loss reaches.
_FOLDINGS_PER_PRECURSOR = 50
# It has then settled if it varied by less than this share while time grew by this factor.
_SETTLED = 1.2e-3
_TIME_FACTOR = 3

# The far edge is cut off, as a straight line, where its signals run away at this multiple of c*.
# The mesh reaches this many times as far as such a signal has got.
_ESCAPE = 1.6
_ESCAPE_MARGIN = 1.3
# The steepness of that line is found by bisection, up to this many times the edge's own.
_STEEPEST_ESCAPE = 3
_BISECTIONS = 30
# In e-foldings, the mesh covers the precursor so many times ahead. Behind, it covers the wake and
# the precursor so many times, beyond which nothing can act on the front.
_PRECURSORS_AHEAD = 10
_WAKE = 30
_PRECURSORS_BEHIND = 6
# A pulse is over once it has fallen by this many e-foldings, and the mesh ends a little after.
_PULSE_DEPTH = 20
_PULSE_MARGIN = 1.3


class Followed(NamedTuple):
    """The speed that a front settles to, and the time `until` which it had to be followed."""

    measured: Measured
    until: float


def follow(plan: RunPlan, run: Run, work: float) -> Followed | None:
    """Carry the run's front on until its speed settles; None if the work does not suffice."""
    budget = Budget(work)
    problem = Problem(plan.system, Front.PULLED, plan.speed)
    problem.decay = _escaping_decay(plan)
    edge_growth = plan.linear.growth_rate(problem.decay)
    wave, position = _last_frame_as_wave(problem, run)
    t = float(run.t[-1])
    speed = float(np.clip(position / t, _SLOWEST_FIRST_GUESS * plan.speed, plan.speed))
    step_share = _FIRST_STEP
    times: list[float] = []
    speeds: list[float] = []
    while not budget.spent and step_share > _SHORTEST_STEP:
        dt = step_share * t
        old, shift = _remeshed(plan, wave, position, t + dt)
        if len(old.xi) > MAX_POINTS:
            return None
        # At the mesh's far end the edge is linear, so its new height is known.
        far_height = float(old.height[0] + (edge_growth - speed * problem.decay) * dt)
        y = _predicted(plan, old, step_share, far_height)
        equations = _step_equations(problem, old, dt, far_height, speed)
        solved = iterate(equations, y, problem.coupled, budget, _NEWTON_TOLERANCE)
        if solved is None:
            step_share /= _STEP_CUT
            continue

        # Newton's method has changed y in place.
        wave = old.on(old.xi, y)
        new_speed = solved[0].speed
        t += dt
        position += new_speed * dt - shift
        times.append(t)
        speeds.append(new_speed)
        speed = max(new_speed, _SLOWEST_GUESS * plan.speed)
        step_share = min(_STEP_GROWTH * step_share, _LONGEST_STEP)
        is_past_precursor = t * plan.rate > _FOLDINGS_PER_PRECURSOR * plan.precursor
        if is_past_precursor and (measured := _final_speed(np.array(times), np.array(speeds))):
            return Followed(measured, t)
    return None


def _last_frame_as_wave(problem: Problem, run: Run) -> tuple[Wave, float]:
    """The run's last frame on a profile's mesh, and the position x of its front."""
    field = run.last.copy()
    field[problem.passive] = problem.system.ahead[problem.passive, None]
    dx = run.stepping.scheme.dx
    wave, position = guesses.from_field(problem, field, dx, lowest=_DEEPEST_EDGE)
    return guesses.smoothed(wave, _SMOOTHNESS, wave.xi[1], wave.xi[-2]), position


def _step_equations(
    problem: Problem, old: Wave, dt: float, far_height: float, speed: float
) -> WaveEquations:
    """The equations of one backward Euler step, in a frame that moves at about `speed`."""
    moving = copy.copy(problem)
    moving.c = speed
    return WaveEquations(Wave(old.xi, old.y, moving), TimeStep(old.y, 1 / dt, far_height, speed))


def _final_speed(times: Array, speeds: Array) -> Measured | None:
    """The speed falls short of its limit by about B/t. None until that is small, and has been."""
    (earlier,) = np.nonzero(times <= times[-1] / _TIME_FACTOR)
    if not len(earlier):
        return None
    first = earlier[-1]
    spread = float(np.ptp(speeds[first:]))
    if not spread < _SETTLED * speeds[-1]:
        return None
    shortfall = (speeds[-1] - speeds[first]) / (times[-1] / times[first] - 1)
    return Measured(float(speeds[-1] + shortfall), spread)


def _escaping_decay(plan: RunPlan) -> float:
    """The steepness at which a disturbance in the edge travels at `_ESCAPE` times c*."""
    low, high = plan.decay, _STEEPEST_ESCAPE * plan.decay
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        if plan.linear.drift(middle) < _ESCAPE * plan.speed:
            low = middle
        else:
            high = middle
    return low


def _remeshed(plan: RunPlan, wave: Wave, position: float, t: float) -> tuple[Wave, float]:
    """The wave on the mesh for a step up to time t, and how far back its ξ = 0 was moved."""
    shift = wave.front()
    # The mesh never shrinks ahead, but for its two outermost points.
    ahead = min(
        wave.xi[2] - shift,
        position - _ESCAPE_MARGIN * _ESCAPE * plan.speed * t,
        -_PRECURSORS_AHEAD * plan.precursor / plan.decay,
    )
    to_the_mirror = position - shift
    behind = min(to_the_mirror, (_WAKE + _PRECURSORS_BEHIND * plan.precursor) / plan.decay)
    over = wave.height.max() - _PULSE_DEPTH
    if plan.outbreak.endemic is None and wave.height[-END_POINTS] < over:
        end_of_pulse = wave.xi[wave.height > over][-1]
        behind = min(behind, _PULSE_MARGIN * (end_of_pulse - shift))
    points = mesh(wave.xi - shift, wanted_spacing(wave, _SMOOTHNESS), ahead, behind)
    return wave.on(points, wave.safely_at(points + shift)), shift


def _predicted(plan: RunPlan, old: Wave, step_share: float, far_height: float) -> Array:
    """Guess the next step: the steep outer part of the edge stretches in proportion to time."""
    points_ahead = int(np.searchsorted(old.xi, 0.0))
    xi = old.xi[: points_ahead + 1]
    height = old.height[: points_ahead + 1]
    middles = (xi[1:] + xi[:-1]) / 2
    slopes = np.diff(height) / np.diff(xi)
    stretched = np.interp(middles / (1 + step_share), middles, slopes)
    new_slopes = np.minimum(slopes, np.maximum(stretched, plan.decay))
    # Add up the rise from the front outwards, and then tilt it to meet the known far height.
    rise = np.cumsum(((slopes - new_slopes) * np.diff(xi))[::-1])[::-1]
    rise += (far_height - height[0] - rise[0]) * (xi[:-1] / xi[0])
    y = old.y.copy()
    y[old.problem.leaders, :points_ahead] += rise
    return y
