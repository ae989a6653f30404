"""First guesses for a wave: from the outbreak without space, or from a simulation's last frame."""

import numpy as np

from solvers.local.coding import Coding
from solvers.local.path import Ending, Path
from solvers.numerics.arrays import Array
from solvers.profile.mesh import mesh, wanted_spacing
from solvers.profile.problem import FADES_AHEAD, Problem
from solvers.profile.wave import Wave

STEPS_A_CELL = 1.8


def from_outbreak(problem: Problem, *, bold: bool) -> Wave:
    """With ξ = ct. A `bold` guess goes on through two later peaks, or far into a dying wake."""
    path, system = problem.outbreak.rise, problem.system
    v = path.y[problem.pivot]
    count = _before_wide_swings(v, 4 if bold else 0)
    xi = problem.c * path.t[:count]
    y = _recoded(path.y[:, :count], problem.outbreak.coding, problem.coding)
    slope = float((v[1] - v[0]) / (xi[1] - xi[0]))
    # Jumps from ahead of the front keep the residents from ever falling that low.
    for k in np.flatnonzero(~system.invaders & (system.dispersal_rates > 0)):
        y[k] = np.maximum(y[k], np.logaddexp(y[k], y[k, 0] - 12) - np.exp(-12))
    rough = Wave(xi - Wave(xi, y, problem).front(), y, problem)

    spacing = STEPS_A_CELL * rough.spacing
    near, zero = rough.xi.searchsorted((-6 / slope, 0.0))
    spacing[:zero] = np.minimum(spacing[:zero], 0.55 / problem.decay)
    # Dispersal draws a wake out, and cells are cheap where it is nearly over.
    longer = {
        Ending.AT_REST: 1.7,
        Ending.BURNT_OUT: 1.8 if bold and not system.model.is_renewed else 1.0,
    }
    right = rough.xi[-1] * (longer.get(path.ending, 1.0) if count == len(v) else 1.0)
    points = mesh(rough.xi[near:], spacing[near:], -FADES_AHEAD / problem.slowest_decay, right)
    y = rough.roughly_at(points)
    if problem.creeps:
        return rough.on(points, y)
    y[problem.leaders] += (slope - problem.decay) * np.minimum(points - rough.xi[0], 0)
    return rough.on(points, y).tilted(slope)


def continued(wave: Wave, spacing: Array, steps: int) -> Wave:
    """The wave, followed by the outbreak without space that starts from its end."""
    keep, problem = len(wave.xi) - 2, wave.problem
    coding = problem.outbreak.coding
    past = _recoded(wave.y[:, :keep], problem.coding, coding)
    path = problem.outbreak.continued(Path(wave.xi[:keep] / problem.c, past), steps)
    y = _recoded(path.y, coding, problem.coding)
    joined = wave.on(path.t * problem.c, y)
    cells = STEPS_A_CELL * joined.spacing
    cells[:keep], cells[keep : keep + 4] = spacing[:keep], spacing[keep - 1]
    rests = path.ending is Ending.AT_REST
    right = 1.3 * max(joined.xi[-1], wave.xi[-1]) if rests else joined.xi[-1]
    points = mesh(joined.xi, cells, wave.xi[1], right)
    y = joined.roughly_at(np.minimum(points, joined.xi[-1]))
    known = points < wave.xi[keep - 1]
    y[:, known] = wave.safely_at(points[known])
    return wave.on(points, y)


def from_field(problem: Problem, field: Array, dx: float, lowest: float) -> tuple[Wave, float]:
    """A state on x ≥ 0 as a wave in ξ = position − x, and that position.

    Where the pivot is more than `lowest` e-foldings down, or too steep, the tail is made straight.
    """
    u, pivot = field[:, ::-1].copy(), problem.pivot
    xi, peaks = dx * np.arange(1.0 - u.shape[1], 1.0), u.max(axis=1)
    top = int(np.argmax(u[pivot] > 1e-3 * peaks[pivot]))
    # Rounding noise far below the wave's height must not look like detail.
    u[problem.leaders, top:] += 1e-10 * peaks[problem.leaders, None]
    y = problem.coding.encode(u + 1e-10 * problem.system.ahead[:, None])
    if problem.has_leaders:
        v = y[pivot]
        steep = (np.diff(v[: top + 1]) > problem.decay * dx) & (v[:top] < v[top] - 12)
        cut = int(np.flatnonzero(steep | (v[:top] < v[top] - lowest)).max(initial=-1)) + 1
        y[problem.leaders, :cut] = y[problem.leaders, cut, None] + problem.decay * (
            xi[:cut] - xi[cut]
        )
    position = -Wave(xi, y, problem).front()
    return Wave(xi + position, y, problem), position


def smoothed(wave: Wave, tolerance: float, left: float, right: float) -> Wave:
    """On a mesh that suits it, reached in a few goes."""
    for _ in range(4):
        points = mesh(wave.xi, wanted_spacing(wave, tolerance), left, right)
        wave = wave.on(points, wave.safely_at(points))
    return wave


def _recoded(y: Array, old: Coding, new: Coding) -> Array:
    """Logarithms are copied, since they may lie far below the smallest double."""
    changed = old.logged != new.logged
    return np.where(changed[:, None], new.encode(old.decode(y)), y) if changed.any() else y.copy()


def _before_wide_swings(v: Array, allowed: int) -> int:
    """How many points lead up to the wide swing after those allowed, if yet another follows it."""
    rising = v[1:] > v[:-1]
    turns = np.flatnonzero(rising[1:] != rising[:-1]) + 1
    wide = turns[1:][np.abs(np.diff(v[turns])) > 0.3]
    return int(wide[allowed]) if len(wide) > allowed + 1 else len(v)
