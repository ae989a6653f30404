"""LU factors of a band matrix, by partial pivoting.

On an uneven mesh the band is wide only where the cells are short. LAPACK would work through its
full width everywhere; these loops stop at each column's last entry.
"""

from typing import NamedTuple

import numpy as np

from solvers._jit import allocating_helper, vector_helper
from solvers.numerics.arrays import Array, Indices

PIVOT, BELOW, ABOVE = range(3)


class Band(NamedTuple):
    """Entry (i, j) is values[middle + i + j·stride], with room for what pivoting fills in.

    Once it is factorised, `shape[j]` has column j's pivot, and its entries below and above.
    """

    values: Array
    middle: int
    stride: int
    shape: Indices


@allocating_helper
def new_band(size: int, lower: int, upper: int) -> Band:
    stride = 2 * lower + upper
    return Band(np.zeros(size * (stride + 1)), lower + upper, stride, np.empty((size, 3), np.int64))


@vector_helper
def _subtract(target: Array, at: int, factor: float, source: Array, start: int, count: int) -> None:
    to, origin = np.uint64(at), np.uint64(start)
    for k in range(np.uint64(count)):
        target[to + k] -= factor * source[origin + k]


@vector_helper
def factorise(band: Band) -> float:
    """In place. Returns the number of products that it took, or NaN for a singular matrix."""
    values, stride, size, products = band.values, band.stride, len(band.shape), 0
    for j in range(size):
        diagonal = band.middle + j * (stride + 1)
        below = min(stride - band.middle, size - 1 - j)
        while below > 0 and values[diagonal + below] == 0:
            below -= 1
        above = min(band.middle, j)
        while above > 0 and values[diagonal - above] == 0:
            above -= 1
        pivot, largest = 0, abs(values[diagonal])
        for k in range(1, below + 1):
            if abs(values[diagonal + k]) > largest:
                pivot, largest = k, abs(values[diagonal + k])
        if not largest > 0:
            return np.nan
        band.shape[j, PIVOT], band.shape[j, BELOW], band.shape[j, ABOVE] = pivot, below, above
        inverse = 1 / values[diagonal + pivot]
        values[diagonal + pivot] = values[diagonal]
        values[diagonal] = inverse
        for k in range(1, below + 1):
            values[diagonal + k] *= inverse
        for column in range(1, min(band.middle, size - 1 - j) + 1):
            at = diagonal + column * stride
            entry = values[at + pivot]
            values[at + pivot], values[at] = values[at], entry
            if entry != 0:
                _subtract(values, at + 1, entry, values, diagonal + 1, below)
                products += below
    return products


@vector_helper
def substitute(band: Band, x: Array) -> None:
    """Turn a right-hand side into the solution."""
    values, shape = band.values, band.shape
    for j in range(len(x)):
        entry = x[j + shape[j, PIVOT]]
        x[j + shape[j, PIVOT]], x[j] = x[j], entry
        _subtract(x, j + 1, entry, values, band.middle + j * (band.stride + 1) + 1, shape[j, BELOW])
    for j in range(len(x) - 1, -1, -1):
        diagonal, above = band.middle + j * (band.stride + 1), shape[j, ABOVE]
        x[j] *= values[diagonal]
        _subtract(x, j - above, x[j], values, diagonal - above, above)
