"""A landscape on a grid: each cell's parameters, its walls, and its first cases."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from solvers.landscape.grid import Grid
from solvers.landscape.land import Patch, Scale, Spot
from solvers.landscape.shapes import Picture, ranges
from solvers.model.constants import Constants, constants_of
from solvers.model.names import nearest
from solvers.model.system import System
from solvers.numerics.arrays import Array, Mask
from solvers.parameter import ScenarioError, quoted

# In widths. Beyond it an outbreak is below anything that the stepper keeps.
SPOT_REACH = 22
CHUNK = 8192


def scalable(system: System) -> list[str]:
    """The parameters that may vary by place: all but those that set a lag or a kernel's width."""
    shared = frozenset[str]().union(*(average.size.inputs for average in system.averages))
    own = (p.name for p in system.equations.parameters if p.name in system.numbers)
    return [name for name in own if name not in shared]


def check_names(system: System, scale: Scale, field: str) -> None:
    known = scalable(system)
    for name, _ in scale:
        if name in system.numbers and name not in known:
            problem = f"{name} belongs to a kernel, and a kernel is the same everywhere."
            raise ScenarioError(field, problem)
        if name not in known:
            guess = nearest(name, known)
            hint = f"Did you mean {guess}?" if guess else f"It has {', '.join(known) or 'none'}."
            raise ScenarioError(field, f"this model has no parameter {quoted(name)}. {hint}")


class Terrain:
    """`factors` multiply the parameters. A cell that a patch only cuts takes the mean."""

    def __init__(self, system: System, patches: Sequence[Patch], grid: Grid) -> None:
        self.system, self.grid = system, grid
        self.land: Mask = np.ones(grid.shape, dtype=bool)
        self.factors: dict[str, Array] = {}
        # Diffusion crosses the parts of a cell in turn, so it takes their harmonic mean.
        self._in_series: dict[str, Array] = {}
        for patch in patches:
            if patch.wall:
                self.land &= ~patch.shape.blocked(grid)
                continue
            cover = patch.shape.cover(grid)
            for name, factor in patch.scale:
                if isinstance(patch.shape, Picture):
                    mean = harmonic = factor * cover
                else:
                    mean = 1 - cover + factor * cover
                    harmonic = 1 / (1 - cover + cover / factor) if factor else 1 - cover.round()
                self.factors[name] = self.factors.get(name, 1.0) * mean
                self._in_series[name] = self._in_series.get(name, 1.0) * harmonic

    def constants(self, in_series: bool = False) -> Constants:
        """With a column for each cell. Raises ScenarioError where the model breaks down."""
        system, names = self.system, self.system.equations.constants
        factors, parts = self._in_series if in_series else self.factors, []
        for start in range(0, self.grid.cells, CHUNK):
            values = system.values[:, None].repeat(min(CHUNK, self.grid.cells - start), axis=1)
            for name, factor in factors.items():
                values[names.index(name)] *= factor.ravel()[start : start + CHUNK]
            parts.append(constants_of(system.equations, values))
        return Constants(*(np.concatenate(rows, axis=-1) for rows in zip(*parts, strict=True)))

    def extremes(self) -> list[Scale]:
        """The factors of the land on which each of them is least, and greatest."""
        if not self.land.any():
            return []
        on_land = {name: factor[self.land] for name, factor in self.factors.items()}
        cells = [k for factor in on_land.values() for k in (factor.argmax(), factor.argmin())]
        return [tuple((name, float(f[k])) for name, f in on_land.items()) for k in cells]

    def first_cases(self, spots: Iterable[Spot], on_sites: bool) -> Array:
        """As a share of each cell's population."""
        grid, found = self.grid, np.zeros(self.grid.shape)
        for spot in spots:
            window = grid.around(np.array([spot.centre]), SPOT_REACH * max(spot.width, grid.cell))
            along = []
            for centres, middle, step in zip(
                (grid.y, grid.x), spot.centre[::-1], (grid.dy, grid.dx), strict=True
            ):
                # One too narrow for the cells is widened, and keeps its number of cases.
                width = spot.width if on_sites else max(spot.width, 0.6 * step)
                along.append(np.exp(-0.5 * ((centres - middle) / width) ** 2) * spot.width / width)
            cases = spot.size * np.outer(along[0][window[0]], along[1][window[1]])
            found[window] += cases * self._in_sight(spot, window)
        return found

    def _in_sight(self, spot: Spot, window: tuple[slice, slice]) -> Mask:
        """The faintest trace of a Gaussian beyond a wall would grow into an outbreak there."""
        grid, land = self.grid, self.land[window]
        if land.all():
            return land
        from scipy import ndimage  # slow to import

        rows, columns = land.shape
        row = min(int(spot.centre[1] / grid.dy) - window[0].start, rows - 1)
        column = min(int(spot.centre[0] / grid.dx) - window[1].start, columns - 1)
        north, east = np.arange(rows)[:, None] - row, np.arange(columns) - column
        distance = np.hypot(north, east)
        rays = 64 + min(int(8 * distance.max()), 8000)
        bearing = np.arctan2(north, east) * rays / (2 * math.pi)
        # Each wall cell shades the rays that pass within its corners.
        depth = np.full(rays, np.inf)
        shore = ~land & ndimage.binary_dilation(land)
        middle, far = bearing[shore], distance[shore]
        half = 0.75 / np.maximum(far, 0.75) * rays / (2 * math.pi)
        cell, ray = ranges(
            np.floor(middle - half).astype(int), np.ceil(middle + half + 1).astype(int)
        )
        np.minimum.at(depth, ray % rays, far[cell] + 0.5)
        seen = land & (distance <= depth[np.rint(bearing).astype(int) % rays])
        pieces = ndimage.label(seen)[0]
        return seen & (pieces == pieces[row, column])
