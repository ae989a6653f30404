"""Whether a wave's wake has settled, and how far two waves differ."""

import numpy as np

from solvers.local.conservation import conserved
from solvers.local.path import DEEP
from solvers.numerics.arrays import Array
from solvers.profile.mesh import END_POINTS
from solvers.profile.wave import Wave

# A wake has settled if, from this share of its length on, and over at least this many points, each
# compartment stays within this share of its range from its limit. Rounding is allowed besides.
_LAST_PART_BEGINS = 0.85
_LAST_PART_POINTS = 3
_SETTLED = 3e-5
_ROUNDING = 1e-13
# Where a total is conserved, the mesh's own error in it moves the state behind by up to this share.
_CONSERVATION_ERROR = 5e-3
# A wave has burnt out once it has fallen by this many e-foldings, which is about 15.
_BURNT_OUT = 0.7 * DEEP

# In comparing two waves, this many points at each end are left out.
_END_POINTS = 2
# A compartment's range counts as at least this share of its level.
_LEAST_RANGE = 1e-9
# The speed is wanted to this many times the accuracy of the shape.
_SPEED_WEIGHT = 5
# A resident that falls by more e-foldings than this is allowed an error in proportion.
_RESIDENT_E_FOLDINGS = 5


def is_settled(wave: Wave, endemic: Array | None) -> bool:
    """Whether the window's last part is at the endemic state, or else at rest and uninfected."""
    u, problem = wave.u, wave.problem
    limit = u[:, -1].copy()
    scale = np.maximum(u.max(axis=1) - u.min(axis=1), problem.outbreak.least_ranges * limit)
    if endemic is None:
        limit[problem.pivot] = 0.0
    else:
        scale = np.where(endemic > 0, np.minimum(scale, endemic), scale)
        leeway = _CONSERVATION_ERROR if len(conserved(problem.system)) else 0.0
        limit = np.where(np.abs(limit - endemic) <= leeway * scale, limit, endemic)

    begins = wave.xi.searchsorted(_LAST_PART_BEGINS * wave.xi[-1])
    last_part = u[:, min(begins, len(wave.xi) - _LAST_PART_POINTS) :]
    distances = np.abs(last_part - limit[:, None]).max(axis=1)
    # A compartment that only counts up has an infinite limit, and passes.
    return bool((distances <= _SETTLED * scale + _ROUNDING * limit).all())


def has_burnt_out(wave: Wave) -> bool:
    """Whether the infection ends so low that what follows, if anything, is another epidemic."""
    return bool(wave.height[-END_POINTS] < wave.height.max() - _BURNT_OUT)


def disagreement(coarse: Wave, fine: Wave) -> tuple[Array, Array]:
    """Return points of the coarse mesh, and the largest relative difference up to each.

    A difference in the speed counts from the first point on.
    """
    problem = coarse.problem
    inner = slice(_END_POINTS, -_END_POINTS)
    xi, u = coarse.xi[inner], coarse.u[:, inner]
    fine_y = fine.at(xi)

    low, high = u.min(axis=1), u.max(axis=1)
    least_ranges = np.maximum(problem.outbreak.least_ranges, _LEAST_RANGE)
    ranges = np.maximum(high - low, least_ranges * np.maximum(high, -low) + 1e-300)
    gaps = (np.abs(u - problem.coding.decode(fine_y)) / ranges[:, None]).max(axis=0)

    speed_scale = max(abs(problem.c), 0.0 if problem.has_leaders else problem.parameter_scale)
    gaps[0] = max(gaps[0], _SPEED_WEIGHT * abs(fine.problem.c - problem.c) / speed_scale)

    # Residents left behind are often few, and are wanted to the same relative accuracy.
    remaining = problem.coding.logged & ~problem.falling
    logs = coarse.y[remaining, inner]
    allowances = np.maximum(1.0, np.ptp(logs, axis=1) / _RESIDENT_E_FOLDINGS)
    gaps[-1] = (np.abs(logs[:, -1] - fine_y[remaining, -1]) / allowances).max(initial=gaps[-1])
    return xi, np.maximum.accumulate(np.where(np.isnan(gaps), np.inf, gaps))
