"""First guesses for a wave: from the outbreak without space, or from a simulation's last frame.

In a fast wave, movement hardly matters, and each place goes through the outbreak without space. So
that outbreak, with ξ = ct, is a good guess. The numbers here only shape guesses: a poor one can
make Newton's method slow or fail, but every wave is checked afterwards.
"""

import numpy as np

from solvers.local.coding import Coding
from solvers.local.path import Ending, Path
from solvers.numerics.arrays import Array
from solvers.profile.mesh import mesh, wanted_spacing
from solvers.profile.problem import Problem
from solvers.profile.wave import NOISE, Wave

# A cell is as long as this many of the outbreak's time steps.
_STEPS_A_CELL = 1.8
# Those steps set the cells from this many e-foldings ahead of the front. Ahead of the front, a cell
# then spans at most this many e-foldings of the tail.
_RESOLVED_AHEAD = 6
_LONGEST_CELL_AHEAD = 0.55
# Jumps from ahead of the front keep residents from falling by more than about this many e-foldings.
_DEEPEST_RESIDENTS = 12
# A swing from peak to trough, or back, is wide if it spans more e-foldings than this. A bold guess
# goes through this many, which is two later peaks.
_WIDE_SWING = 0.3
_BOLD_SWINGS = 4
# Dispersal draws a wake out, and cells are cheap where it is nearly over. So the window is longer
# than the outbreak by these factors.
_LONGER_AT_REST = 1.7
_LONGER_BURNT_OUT = 1.8
_LONGER_CONTINUED = 1.3
# Where a wave is continued, its last points are dropped, as the end disturbs them. The first few
# new points keep the wave's spacing.
_DROPPED_POINTS = 2
_JOINING_POINTS = 4
# In a simulated field, the tail ends where the pivot reaches this share of its peak. From this many
# e-foldings below there, a tail steeper than the wave's is a trace of the run's start.
_TAIL_ENDS = 1e-3
_DEEP_IN_TAIL = 12
# One remeshing changes a cell's length only so far, so it is done this many times.
_REMESHINGS = 4


def from_outbreak(problem: Problem, *, bold: bool) -> Wave:
    """Guess a wave from the outbreak without space.

    A `bold` guess goes on through two later peaks, or far into a dying wake.
    """
    path = problem.outbreak.rise
    height = path.y[problem.pivot]
    count = _points_before_wide_swings(height, _BOLD_SWINGS if bold else 0)
    xi = problem.c * path.t[:count]
    y = _recoded(path.y[:, :count], problem.outbreak.coding, problem.coding)
    _keep_up_jumping_residents(problem, y)
    rough = Wave(xi - Wave(xi, y, problem).front(), y, problem)
    # Without movement, the tail's slope is not yet the wave's.
    slope = float((height[1] - height[0]) / (xi[1] - xi[0]))

    spacing = _STEPS_A_CELL * rough.spacing
    first, zero = rough.xi.searchsorted((-_RESOLVED_AHEAD / slope, 0.0))
    spacing[:zero] = np.minimum(spacing[:zero], _LONGEST_CELL_AHEAD / problem.decay)
    right = rough.xi[-1]
    if count == len(height):
        right *= _lengthening(problem, path.ending, bold)
    points = mesh(rough.xi[first:], spacing[first:], problem.left_end, right)

    y = rough.roughly_at(points)
    if problem.creeps:
        return rough.on(points, y)
    # Beyond the path's start too, the tail first gets the path's slope. Then all of it is turned.
    y[problem.leaders] += (slope - problem.decay) * np.minimum(points - rough.xi[0], 0)
    return rough.on(points, y).tilted(slope)


def _points_before_wide_swings(height: Array, allowed: int) -> int:
    """Count the points up to the wide swing after those allowed, if yet another follows it."""
    rising = height[1:] > height[:-1]
    turns = np.flatnonzero(rising[1:] != rising[:-1]) + 1
    wide = turns[1:][np.abs(np.diff(height[turns])) > _WIDE_SWING]
    return int(wide[allowed]) if len(wide) > allowed + 1 else len(height)


def _keep_up_jumping_residents(problem: Problem, y: Array) -> None:
    system = problem.system
    for k in np.flatnonzero(~system.invaders & (system.dispersal_rates > 0)):
        # The subtraction leaves the level ahead as it was.
        floored = np.logaddexp(y[k], y[k, 0] - _DEEPEST_RESIDENTS) - np.exp(-_DEEPEST_RESIDENTS)
        y[k] = np.maximum(y[k], floored)


def _lengthening(problem: Problem, ending: Ending, bold: bool) -> float:
    if ending is Ending.AT_REST:
        return _LONGER_AT_REST
    if ending is Ending.BURNT_OUT and bold and not problem.system.model.is_renewed:
        return _LONGER_BURNT_OUT
    return 1.0


def continued(wave: Wave, spacing: Array, steps: int) -> Wave:
    """Lengthen a wave by this many `steps` of the outbreak without space, from its own end."""
    problem = wave.problem
    outbreak = problem.outbreak
    kept = len(wave.xi) - _DROPPED_POINTS
    past = _recoded(wave.y[:, :kept], problem.coding, outbreak.coding)
    path = outbreak.continued(Path(wave.xi[:kept] / problem.c, past), steps)
    joined = wave.on(path.t * problem.c, _recoded(path.y, outbreak.coding, problem.coding))

    cells = _STEPS_A_CELL * joined.spacing
    cells[:kept] = spacing[:kept]
    cells[kept : kept + _JOINING_POINTS] = spacing[kept - 1]
    right = joined.xi[-1]
    if path.ending is Ending.AT_REST:
        right = _LONGER_CONTINUED * max(right, wave.xi[-1])
    points = mesh(joined.xi, cells, wave.xi[1], right)

    y = joined.roughly_at(np.minimum(points, joined.xi[-1]))
    known = points < wave.xi[kept - 1]
    y[:, known] = wave.safely_at(points[known])
    return wave.on(points, y)


def from_field(problem: Problem, field: Array, dx: float, lowest: float) -> tuple[Wave, float]:
    """Return a simulated state on x ≥ 0 as a wave in ξ = position − x, and that position.

    Where the tail is more than `lowest` e-foldings down, or too steep, it is made straight.
    """
    u = field[:, ::-1].copy()
    xi = dx * np.arange(1.0 - u.shape[1], 1.0)
    peaks = u.max(axis=1)
    tail_end = int(np.argmax(u[problem.pivot] > _TAIL_ENDS * peaks[problem.pivot]))
    # Rounding noise far below the wave's height must not look like detail.
    u[problem.leaders, tail_end:] += NOISE * peaks[problem.leaders, None]
    y = problem.coding.encode(u + NOISE * problem.system.ahead[:, None])

    if problem.has_leaders:
        height = y[problem.pivot, : tail_end + 1]
        is_steep = np.diff(height) > problem.decay * dx
        is_deep = height[:-1] < height[-1] - _DEEP_IN_TAIL
        is_too_low = height[:-1] < height[-1] - lowest
        cut = int(np.flatnonzero((is_steep & is_deep) | is_too_low).max(initial=-1)) + 1
        straight = problem.decay * (xi[:cut] - xi[cut])
        y[problem.leaders, :cut] = y[problem.leaders, cut, None] + straight
    position = -Wave(xi, y, problem).front()
    return Wave(xi + position, y, problem), position


def smoothed(wave: Wave, tolerance: float, left: float, right: float) -> Wave:
    """Move a guess to a mesh from `left` to `right` with sixth differences near `tolerance`."""
    for _ in range(_REMESHINGS):
        points = mesh(wave.xi, wanted_spacing(wave, tolerance), left, right)
        wave = wave.on(points, wave.safely_at(points))
    return wave


def _recoded(y: Array, old: Coding, new: Coding) -> Array:
    """Logarithms are copied, since they may lie far below the smallest double."""
    changed = old.logged != new.logged
    if not changed.any():
        return y.copy()
    return np.where(changed[:, None], new.encode(old.decode(y)), y)
