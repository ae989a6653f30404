"""Weights at any places, shared out among the points of an even grid.

A quadrature rule needs a function at places between the grid's points. Interpolating it there by a
polynomial turns the rule into weights on the points themselves, which a stepper can apply.
"""

import math

import numpy as np

from solvers.memo import remembered
from solvers.numerics.arrays import Array

# A place this near a point, relative to its size, is on it, and so a lattice keeps single taps.
_ROUNDING = 1e-12


def on_grid(places: Array, weights: Array, points: int, *, mirrored: bool) -> Array:
    """Share each weight among the nearest `points` whole numbers, by Lagrange interpolation.

    Returns the total at 0, 1, 2 and so on. In space, what falls below 0 is `mirrored` back. In time
    it would lie in the future, so the points are shifted to start at 0.
    """
    nearest = np.rint(places)
    offsets = places - nearest
    first = nearest - points // 2
    if mirrored:
        offsets[np.abs(offsets) < _ROUNDING * places] = 0.0
    else:
        first = np.maximum(first, 0)
    cells = first + np.arange(points)[:, None]
    gaps = (nearest - cells) + offsets
    # A point's numerator is the product of the gaps to all points before it and all after it.
    shares = np.ones(gaps.shape)
    shares[1:] = gaps[:-1].cumprod(axis=0)
    shares[:-1] *= gaps[:0:-1].cumprod(axis=0)[::-1]
    shares *= weights * _inverse_denominators(points)
    return np.bincount(np.abs(cells).astype(np.int64).ravel(), shares.ravel()).astype(float)


@remembered()
def _inverse_denominators(points: int) -> Array:
    products = [math.prod(k - j for j in range(points) if j != k) for k in range(points)]
    return 1 / np.array(products, dtype=float)[:, None]


def subdivided(edges: Array, longest: float, until: float) -> Array:
    """Add edges, so that no panel before `until` is longer than `longest`."""
    return np.union1d(edges, np.arange(edges[0], min(edges[-1], until), longest))
