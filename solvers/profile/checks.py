"""Whether a wave's wake has settled, and how far two waves differ."""

import numpy as np

from solvers.local.conservation import conserved
from solvers.local.path import DEEP
from solvers.numerics.arrays import Array
from solvers.profile.mesh import EDGE
from solvers.profile.wave import Wave

_SETTLED = 3e-5
_CONSERVED = 5e-3


def is_settled(wave: Wave, endemic: Array | None) -> bool:
    """Whether the window's last part is at the endemic state or, without one, at rest and free."""
    u, problem = wave.u, wave.problem
    limit = u[:, -1].copy()
    scale = np.maximum(u.max(axis=1) - u.min(axis=1), problem.outbreak.least_ranges * limit)
    if endemic is None:
        limit[problem.pivot] = 0.0
    else:
        scale = np.where(endemic > 0, np.minimum(scale, endemic), scale)
        # Where a total is conserved, the mesh's own error in it moves the state behind a little.
        near = np.abs(limit - endemic) <= _CONSERVED * scale * bool(len(conserved(problem.system)))
        limit = np.where(near, limit, endemic)
    last = u[:, min(wave.xi.searchsorted(0.85 * wave.xi[-1]), len(wave.xi) - 3) :]
    # A compartment that only counts up has an infinite limit, and passes.
    return bool(
        (np.abs(last - limit[:, None]).max(axis=1) <= _SETTLED * scale + 1e-13 * limit).all()
    )


def has_burnt_out(wave: Wave) -> bool:
    """So deep that what follows, if anything, is another epidemic."""
    return bool(wave.height[-EDGE] < wave.height.max() - 0.7 * DEEP)


def disagreement(coarse: Wave, fine: Wave) -> tuple[Array, Array]:
    """The coarse mesh, and the largest relative difference so far along it."""
    problem, xi, u, y = coarse.problem, coarse.xi[2:-2], coarse.u[:, 2:-2], coarse.y[:, 2:-2]
    other, low, high = fine.at(xi), u.min(axis=1), u.max(axis=1)
    least = np.maximum(problem.outbreak.least_ranges, 1e-9)
    span = np.maximum(high - low, least * np.maximum(high, -low) + 1e-300)
    gaps = (np.abs(u - problem.coding.decode(other)) / span[:, None]).max(axis=0)
    # The speed is wanted to five times the accuracy of the shape.
    speeds = max(abs(problem.c), problem.knob_scale if not problem.has_leaders else 0.0)
    gaps[0] = max(gaps[0], 5 * abs(fine.problem.c - problem.c) / speeds)
    # Residents left behind are often few, and are wanted to the same relative accuracy.
    few = problem.coding.logged & ~problem.falling
    lags = np.abs(y - other)[few, -1] / np.maximum(1.0, np.ptp(y[few], axis=1) / 5)
    gaps[-1] = lags.max(initial=gaps[-1])
    return xi, np.maximum.accumulate(np.where(np.isnan(gaps), np.inf, gaps))
