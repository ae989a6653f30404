"""Band matrices: their products, and Gaussian elimination with partial pivoting.

On an uneven mesh the band is wide only where the cells are short. LAPACK would work through its
full width everywhere. These loops store the band as LAPACK does, but stop at each column's last
entry that is not 0. Only zeros are skipped, so the factors are those of ordinary elimination.
"""

from typing import NamedTuple

import numpy as np

from solvers.numerics.arrays import Array, Records
from solvers.numerics.jit import compiled, unsigned

# What factorising did in one column, which solving must know.
_COLUMN = np.dtype(
    [
        ("pivot", np.int64),  # how far below the diagonal the pivot was found
        ("below", np.int64),  # how many entries the factor L has below the diagonal
        ("above", np.int64),  # how many the factor U has above it
    ],
    align=True,
)


class BandRows(NamedTuple):
    """A square band matrix stored row by row, with entry (i, j) at values[i, j − i + lower]."""

    values: Array
    # How many diagonals lie below the main one.
    lower: int

    @property
    def upper(self) -> int:
        """How many diagonals lie above the main one."""
        return self.values.shape[1] - 1 - self.lower

    def times(self, other: "BandRows") -> "BandRows":
        """Return the matrix product, with this matrix on the left."""
        product = np.zeros((len(self.values), self.values.shape[1] + other.values.shape[1] - 1))
        _multiply(self.values, self.lower, other.values, product)
        return BandRows(product, self.lower + other.lower)


class Band:
    """A linear system for several unknown functions on one mesh.

    It has `blocks`² blocks, one for each equation and unknown, each with `points` rows. They are
    interleaved, so that the unknowns of one point are side by side and the whole is a band.

    `values` holds the columns one after another, with room above the band for what pivoting fills
    in. Entry (i, j) is values[headroom + i + j·stride]. So a step of 1 goes down a column, and a
    step of `stride` goes along a row.
    """

    def __init__(self, points: int, blocks: int, lower: int, upper: int) -> None:
        """Start from zeros. A block has `lower` diagonals below its main one, and `upper` above."""
        below = blocks * min(lower + 1, points) - 1
        above = blocks * min(upper + 1, points) - 1
        size = points * blocks
        self._blocks = blocks
        self._headroom = below + above
        self._stride = self._headroom + below
        self._columns = np.empty(size, dtype=_COLUMN)
        self.values = np.zeros(size * (self._stride + 1))

    def add(self, row: int, column: int, factors: Array, rows: BandRows) -> None:
        """Add diag(factors)·rows to the block at (row, column)."""
        corner = self._headroom + row + column * self._stride
        _add(self.values, corner, self._blocks, self._stride, factors, rows.values, rows.lower)

    def add_local(self, entries: Array) -> None:
        """Add a diagonal matrix to every block, from entries[row, column, point]."""
        item = self.values.itemsize
        next_point = self._blocks * (self._stride + 1)
        diagonals: Array = np.ndarray(
            entries.shape,
            buffer=self.values,
            offset=item * self._headroom,
            strides=(item, item * self._stride, item * next_point),
        )
        diagonals += entries

    def factorise(self) -> float:
        """Replace the matrix by its LU factors.

        Returns the number of products that this took, or NaN for a singular matrix.
        """
        return _factorise(self.values, self._headroom, self._stride, self._columns)

    def solved(self, right: Array) -> Array:
        """Solve with the factors. The right-hand side and the answer are at [block, point]."""
        x = right.T.flatten()
        _substitute(self.values, self._headroom, self._stride, self._columns, x)
        return x.reshape(-1, self._blocks).T.copy()


@compiled
def _multiply(left: Array, left_lower: int, right: Array, product: Array) -> None:
    """Each entry (i, j) on the left adds its multiple of row j on the right to row i."""
    for i in range(len(left)):
        for place in range(left.shape[1]):
            entry = left[i, place]
            if entry != 0:
                j = i + place - left_lower
                for k in range(right.shape[1]):
                    product[i, unsigned(place + k)] += entry * right[j, k]


@compiled
def _add(
    values: Array, corner: int, blocks: int, stride: int, factors: Array, rows: Array, lower: int
) -> None:
    """Add diag(factors)·rows to the block whose entry (0, 0) is values[corner]."""
    for i in range(len(rows)):
        row_start = corner + blocks * (i + (i - lower) * stride)
        for place in range(rows.shape[1]):
            # The zeros include every place that lies outside the matrix.
            if rows[i, place] != 0:
                values[unsigned(row_start + place * blocks * stride)] += factors[i] * rows[i, place]


@compiled
def _factorise(values: Array, headroom: int, stride: int, columns: Records) -> float:
    """Leave L's multipliers below the diagonal, U above it, and 1/pivot on it."""
    size = len(columns)
    products = 0.0
    for j in range(size):
        diagonal = headroom + j * (stride + 1)

        # Find where this column's entries end.
        below = min(stride - headroom, size - 1 - j)
        while below > 0 and values[diagonal + below] == 0:
            below -= 1
        above = min(headroom, j)
        while above > 0 and values[diagonal - above] == 0:
            above -= 1

        # The pivot is the largest entry on or below the diagonal.
        pivot = 0
        largest = abs(values[diagonal])
        for k in range(1, below + 1):
            if abs(values[diagonal + k]) > largest:
                pivot = k
                largest = abs(values[diagonal + k])
        if not largest > 0:
            return np.nan
        columns[j]["pivot"] = pivot
        columns[j]["below"] = below
        columns[j]["above"] = above

        # Swap it onto the diagonal, and turn the entries below into multipliers.
        inverse = 1 / values[diagonal + pivot]
        values[diagonal + pivot] = values[diagonal]
        values[diagonal] = inverse
        for k in range(1, below + 1):
            values[unsigned(diagonal + k)] *= inverse

        # In each later column, swap the same two rows and subtract multiples of the pivot's row.
        for later in range(1, min(headroom, size - 1 - j) + 1):
            in_row = diagonal + later * stride
            entry = values[in_row + pivot]
            values[in_row + pivot] = values[in_row]
            values[in_row] = entry
            if entry != 0:
                target = values[in_row + 1 :]
                multipliers = values[diagonal + 1 :]
                for k in range(below):
                    target[k] -= entry * multipliers[k]
                products += below
    return products


@compiled
def _substitute(values: Array, headroom: int, stride: int, columns: Records, x: Array) -> None:
    """Turn the right-hand side `x` into the solution."""
    # Go forward through L, with the same swaps of rows.
    for j in range(len(x)):
        diagonal = headroom + j * (stride + 1)
        swapped = j + columns[j]["pivot"]
        entry = x[swapped]
        x[swapped] = x[j]
        x[j] = entry
        for k in range(columns[j]["below"]):
            x[unsigned(j + 1 + k)] -= entry * values[unsigned(diagonal + 1 + k)]
    # Go back through U.
    for j in range(len(x) - 1, -1, -1):
        diagonal = headroom + j * (stride + 1)
        above = columns[j]["above"]
        entry = x[j] * values[diagonal]
        x[j] = entry
        for k in range(above):
            x[unsigned(j - above + k)] -= entry * values[unsigned(diagonal - above + k)]
