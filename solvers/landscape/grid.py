"""Equal cells that cover the map. An array over them is indexed (y, x), with y upwards."""

import math
from typing import NamedTuple

import numpy as np

from solvers.numerics.arrays import Array


class Grid(NamedTuple):
    nx: int
    ny: int
    dx: float
    dy: float

    @classmethod
    def covering(cls, width: float, height: float, cell: float) -> "Grid":
        nx, ny = (max(math.ceil(side / cell - 1e-9), 1) for side in (width, height))
        return cls(nx, ny, width / nx, height / ny)

    @classmethod
    def of_sites(cls, width: float, height: float, cell: float) -> "Grid":
        """For a lattice: a whole number of sites each way, and of cells to each site."""
        parts = max(math.ceil(1 / cell - 1e-9), 1)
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
        return max(self.dx, self.dy)

    @property
    def x(self) -> Array:
        return (np.arange(self.nx) + 0.5) * self.dx

    @property
    def y(self) -> Array:
        return (np.arange(self.ny) + 0.5) * self.dy

    def around(self, points: Array, margin: float) -> tuple[slice, slice]:
        """The rows and columns of the cells within `margin` of the points' bounding box."""
        steps, counts = np.array([self.dx, self.dy]), [self.nx, self.ny]
        low = np.clip(np.floor((points.min(axis=0) - margin) / steps), 0, counts).astype(int)
        high = np.clip(np.ceil((points.max(axis=0) + margin) / steps), 0, counts).astype(int)
        return slice(low[1], high[1]), slice(low[0], high[0])
