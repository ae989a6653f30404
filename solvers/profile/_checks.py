"""Whether a wave's wake has settled, and how far two waves differ."""

import numpy as np

from solvers._coding import Coding, decoded
from solvers._jit import kernel
from solvers.numerics.arrays import Array
from solvers.profile._wave import Wave, extremes

_SETTLED = 3e-5
_NO_STATE = np.empty(0)


def is_settled(wave: Wave, endemic: Array | None) -> bool:
    """Whether the window's last part is at the endemic state or, without one, free of infection."""
    return _is_settled(wave.xi, wave.y, wave.coding, _NO_STATE if endemic is None else endemic)


def disagreement(coarse: Wave, fine: Wave) -> tuple[Array, Array]:
    """The coarse mesh, and the largest relative difference so far along it."""
    xi = coarse.xi[2:-2]
    return xi, _gaps(coarse.y[:, 2:-2].copy(), fine.at(xi), coarse.coding)


@kernel
def _is_settled(xi: Array, y: Array, coding: Coding, endemic: Array) -> bool:
    u, n = decoded(coding, y), len(xi)
    for k in range(3):
        low, high = extremes(u[k])
        limit, scale = 0.0 if k == coding.infected else u[k, -1], high - low
        if len(endemic):
            limit, scale = endemic[k], min(scale, endemic[k])
        for i in range(n):
            last = i >= n - 3 or xi[i] >= 0.85 * xi[-1]
            if last and not abs(u[k, i] - limit) <= _SETTLED * scale + 1e-13 * limit:
                return False
    return True


@kernel
def _gaps(y: Array, other: Array, coding: Coding) -> Array:
    u, w, gaps = decoded(coding, y), decoded(coding, other), np.zeros(y.shape[1])
    for k in range(3):
        low, high = extremes(u[k])
        span, largest = max(high - low, 1e-9 * max(high, -low) + 1e-300), 0.0
        for i in range(len(gaps)):
            gap = abs(u[k, i] - w[k, i]) / span
            largest = max(largest, gap if gap < np.inf else np.inf)
            gaps[i] = max(gaps[i], largest)
        if coding.logged[k] and k != coding.infected:
            # Those left behind are often few, and are wanted to the same relative accuracy.
            low, high = extremes(y[k])
            gaps[-1] = max(gaps[-1], abs(y[k, -1] - other[k, -1]) / max(1.0, (high - low) / 5))
    return gaps
