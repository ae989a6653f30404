"""Equal cells that cover the map. An array over them is indexed (y, x), with y upwards."""

import math
from typing import NamedTuple

import numpy as np

from solvers.numerics.arrays import Array

# A count of cells is not rounded up for an excess below this, which is only rounding error.
_ROUNDING = 1e-9


def _cells_along(length: float, cell: float) -> int:
    return max(math.ceil(length / cell - _ROUNDING), 1)


class Grid(NamedTuple):
    """There are nx cells of width dx from west to east, and ny of height dy from south to north."""

    nx: int
    ny: int
    dx: float
    dy: float

    @classmethod
    def covering(cls, width: float, height: float, cell: float) -> "Grid":
        """Fill the rectangle exactly, with the fewest cells whose sides are at most `cell`."""
        nx, ny = _cells_along(width, cell), _cells_along(height, cell)
        return cls(nx, ny, width / nx, height / ny)

    @classmethod
    def of_sites(cls, width: float, height: float, cell: float) -> "Grid":
        """Cover a lattice with a whole number of sites each way, and of cells to each site."""
        parts = _cells_along(1, cell)
        nx, ny = (parts * max(round(side), 1) for side in (width, height))
        return cls(nx, ny, 1 / parts, 1 / parts)

    @property
    def cells(self) -> int:
        return self.nx * self.ny

    @property
    def shape(self) -> tuple[int, int]:
        return self.ny, self.nx

    @property
    def cell(self) -> float:
        """The longer side of a cell."""
        return max(self.dx, self.dy)

    @property
    def x(self) -> Array:
        """The centres of the columns."""
        return (np.arange(self.nx) + 0.5) * self.dx

    @property
    def y(self) -> Array:
        """The centres of the rows."""
        return (np.arange(self.ny) + 0.5) * self.dy

    def around(self, points: Array, margin: float) -> tuple[slice, slice]:
        """The rows and columns of the cells within `margin` of the points' bounding box."""
        steps, counts = np.array([self.dx, self.dy]), [self.nx, self.ny]
        west, south = np.clip(np.floor((points.min(axis=0) - margin) / steps), 0, counts)
        east, north = np.clip(np.ceil((points.max(axis=0) + margin) / steps), 0, counts)
        return slice(int(south), int(north)), slice(int(west), int(east))
