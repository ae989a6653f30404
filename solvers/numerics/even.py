"""Weights at any places, shared out among the points of an even grid."""

import math

import numpy as np

from solvers.memo import remembered
from solvers.numerics.arrays import Array


def on_grid(places: Array, weights: Array, points: int, *, mirrored: bool) -> Array:
    """By interpolation over `points` whole numbers. Those below 0 are `mirrored` or avoided."""
    nearest = np.rint(places)
    offsets = places - nearest
    if mirrored:
        offsets[np.abs(offsets) < 1e-12 * places] = 0.0
    first = nearest - points // 2 if mirrored else np.maximum(nearest - points // 2, 0)
    cells = first + np.arange(points)[:, None]
    gaps = (nearest - cells) + offsets
    shares = np.ones(gaps.shape)
    shares[1:] = gaps[:-1].cumprod(axis=0)
    shares[:-1] *= gaps[:0:-1].cumprod(axis=0)[::-1]
    shares *= weights * _denominators(points)
    return np.bincount(np.abs(cells).astype(np.int64).ravel(), shares.ravel()).astype(float)


@remembered()
def _denominators(points: int) -> Array:
    products = [math.prod(k - j for j in range(points) if j != k) for k in range(points)]
    return 1 / np.array(products, dtype=float)[:, None]


def subdivided(edges: Array, longest: float, until: float) -> Array:
    """With more edges, so that no panel before `until` is longer than `longest`."""
    return np.union1d(edges, np.arange(edges[0], min(edges[-1], until), longest))
