"""Band matrices: products of them row by row, and LU factors by partial pivoting.

On an uneven mesh the band is wide only where the cells are short. LAPACK would work through its
full width everywhere; these loops stop at each column's last entry.
"""

from typing import NamedTuple

import numpy as np

from solvers.numerics.arrays import Array, Indices
from solvers.numerics.jit import compiled, unsigned


class Rows(NamedTuple):
    """A square matrix, with entry (i, j) at values[i, j − i + lower]."""

    values: Array
    lower: int

    @property
    def upper(self) -> int:
        return self.values.shape[1] - 1 - self.lower

    def times(self, other: "Rows") -> "Rows":
        product = np.zeros((len(self.values), self.values.shape[1] + other.values.shape[1] - 1))
        _multiply(self.values, self.lower, other.values, product)
        return Rows(product, self.lower + other.lower)


class Band:
    """A matrix of `blocks`² interleaved blocks, each with `points` rows.

    Entry (i, j) is values[middle + i + j·stride], with room for what pivoting fills in.
    """

    def __init__(self, points: int, blocks: int, lower: int, upper: int) -> None:
        """`lower` and `upper` are the blocks' own reach."""
        below, above = (blocks * min(reach + 1, points) - 1 for reach in (lower, upper))
        self._blocks, self._middle, self._stride = blocks, below + above, 2 * below + above
        self._shape = np.empty((points * blocks, 3), dtype=np.int64)
        self.values = np.zeros(points * blocks * (self._stride + 1))

    def add(self, row: int, column: int, factors: Array, rows: Rows) -> None:
        """Add diag(factors)·rows to the block at (row, column)."""
        origin = self._middle + row + column * self._stride
        _add(self.values, origin, self._blocks, self._stride, factors, rows.values, rows.lower)

    def add_local(self, entries: Array) -> None:
        """Add a diagonal matrix to every block, from entries[row, column, point]."""
        blocks, size = self._blocks, self.values.itemsize
        strides = size, size * self._stride, size * blocks * (self._stride + 1)
        np.ndarray(entries.shape, float, self.values, size * self._middle, strides)[:] += entries

    def factorise(self) -> float:
        """In place. Returns the number of products that it took, or NaN for a singular matrix."""
        return _factorise(self.values, self._middle, self._stride, self._shape)

    def solved(self, right: Array) -> Array:
        """For a right-hand side given as (block, point)."""
        x = right.T.flatten()
        _substitute(self.values, self._middle, self._stride, self._shape, x)
        return x.reshape(-1, self._blocks).T.copy()


@compiled
def _multiply(first: Array, lower: int, second: Array, product: Array) -> None:
    for i in range(len(first)):
        for column in range(first.shape[1]):
            entry = first[i, column]
            if entry != 0:
                for k in range(second.shape[1]):
                    product[i, unsigned(column + k)] += entry * second[i + column - lower, k]


@compiled
def _add(
    values: Array, origin: int, blocks: int, stride: int, factors: Array, rows: Array, lower: int
) -> None:
    for i in range(len(rows)):
        at = origin + blocks * (i + (i - lower) * stride)
        for column in range(rows.shape[1]):
            if rows[i, column] != 0:
                values[unsigned(at + column * blocks * stride)] += factors[i] * rows[i, column]


@compiled
def _factorise(values: Array, middle: int, stride: int, shape: Indices) -> float:
    """Row j of `shape` gets column j's pivot, and how many entries it has below and above."""
    size, products = len(shape), 0.0
    for j in range(size):
        diagonal = middle + j * (stride + 1)
        below = min(stride - middle, size - 1 - j)
        while below > 0 and values[diagonal + below] == 0:
            below -= 1
        above = min(middle, j)
        while above > 0 and values[diagonal - above] == 0:
            above -= 1
        pivot, largest = 0, abs(values[diagonal])
        for k in range(1, below + 1):
            if abs(values[diagonal + k]) > largest:
                pivot, largest = k, abs(values[diagonal + k])
        if not largest > 0:
            return np.nan
        shape[j, 0], shape[j, 1], shape[j, 2] = pivot, below, above
        inverse = 1 / values[diagonal + pivot]
        values[diagonal + pivot] = values[diagonal]
        values[diagonal] = inverse
        for k in range(1, below + 1):
            values[unsigned(diagonal + k)] *= inverse
        for column in range(1, min(middle, size - 1 - j) + 1):
            at = diagonal + column * stride
            entry = values[at + pivot]
            values[at + pivot] = values[at]
            values[at] = entry
            if entry != 0:
                target, multipliers = values[at + 1 :], values[diagonal + 1 :]
                for k in range(below):
                    target[k] -= entry * multipliers[k]
                products += below
    return products


@compiled
def _substitute(values: Array, middle: int, stride: int, shape: Indices, x: Array) -> None:
    for j in range(len(x)):
        diagonal, entry = middle + j * (stride + 1), x[j + shape[j, 0]]
        x[j + shape[j, 0]] = x[j]
        x[j] = entry
        for k in range(shape[j, 1]):
            x[unsigned(j + 1 + k)] -= entry * values[unsigned(diagonal + 1 + k)]
    for j in range(len(x) - 1, -1, -1):
        diagonal, above = middle + j * (stride + 1), shape[j, 2]
        x[j] = entry = x[j] * values[diagonal]
        for k in range(above):
            x[unsigned(j - above + k)] -= entry * values[unsigned(diagonal - above + k)]
