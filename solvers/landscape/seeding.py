"""Where a map's outbreaks put their first cases.

Each is a Gaussian, cut off wherever the land is hidden from its centre by a wall or by land in
which infection cannot move. Its far tail also ends at any land that differs from its centre's. The
land ahead of a wave is unstable, so the faintest trace beyond a barrier would grow into an outbreak
that never travelled there.
"""

import math
from collections.abc import Iterable

import numpy as np

from solvers.landscape.land import Spot
from solvers.landscape.shapes import ranges
from solvers.landscape.steps import on_sites
from solvers.landscape.terrain import Terrain
from solvers.numerics.arrays import Array, Mask
from solvers.speed.edge import edge_of

# In widths. Beyond the core lie only 1.5 in 10⁸ of a Gaussian's cases, and beyond its reach it is
# below anything that the stepper keeps.
_CORE = 6
_REACH = 22
# In cells. The samples of a narrower Gaussian would not add up to its number of cases.
_LEAST_WIDTH = 0.6
# Rays from an outbreak's centre. With more than 2π for each cell of distance, none is missed.
_FEWEST_RAYS = 64
_RAYS_PER_CELL = 8
_MAX_EXTRA_RAYS = 8000
# In cells: a little more than the distance from a cell's centre to its corners.
_CORNER = 0.75


def first_cases(spots: Iterable[Spot], terrain: Terrain) -> Array:
    """Give the cases that start in each cell, as a share of its population."""
    grid = terrain.grid
    has_sites = on_sites(terrain.system)
    passable = _passable(terrain)
    found = np.zeros(grid.shape)
    for spot in spots:
        east, north = spot.centre
        rows, columns = grid.around(np.array([spot.centre]), _REACH * max(spot.width, grid.cell))
        along_y = _bell(grid.y[rows] - north, spot.width, 0.0 if has_sites else grid.dy)
        along_x = _bell(grid.x[columns] - east, spot.width, 0.0 if has_sites else grid.dx)
        row = min(int(north / grid.dy), rows.stop - 1) - rows.start
        column = min(int(east / grid.dx), columns.stop - 1) - columns.start
        # An outbreak that is put where nothing moves still starts, and only walls bound it.
        land = passable if passable[rows, columns][row, column] else terrain.land
        distance = np.hypot(grid.y[rows, None] - north, grid.x[columns] - east)
        in_core = distance <= _CORE * max(spot.width, _LEAST_WIDTH * grid.cell)
        like_centre = passable[rows, columns].copy()
        for values in terrain.values.values():
            like_centre &= values[rows, columns] == values[rows, columns][row, column]
        core = _in_sight(land[rows, columns], row, column) & in_core
        tail = _in_sight(like_centre, row, column)
        found[rows, columns] += spot.size * np.outer(along_y, along_x) * (core | tail)
    return found


def _passable(terrain: Terrain) -> Mask:
    """The land in which any of the compartments that lead the wave can move."""
    local = terrain.constants(in_series=True)
    rates = (local.dispersal_rates + local.diffusivities)[edge_of(terrain.system).leaders]
    return terrain.land & rates.any(axis=0).reshape(terrain.grid.shape)


def _bell(offsets: Array, width: float, cell: float) -> Array:
    """A Gaussian of height 1. One too narrow for the cells is widened, and keeps its area."""
    widened = max(width, _LEAST_WIDTH * cell)
    return np.exp(-0.5 * (offsets / widened) ** 2) * width / widened


def _in_sight(land: Mask, row: int, column: int) -> Mask:
    """The land that can be seen from one cell, and reached from it without crossing a wall."""
    if land.all():
        return land
    from scipy import ndimage  # slow to import

    north = np.arange(land.shape[0])[:, None] - row
    east = np.arange(land.shape[1]) - column
    distance = np.hypot(north, east)
    rays = _FEWEST_RAYS + min(int(_RAYS_PER_CELL * distance.max()), _MAX_EXTRA_RAYS)
    # Angles are counted in rays.
    bearing = np.arctan2(north, east) * rays / (2 * math.pi)

    # Each cell on a wall's face ends the rays that pass within its corners.
    faces = ~land & ndimage.binary_dilation(land)
    half_angle = _CORNER / np.maximum(distance[faces], _CORNER) * rays / (2 * math.pi)
    first_ray = np.floor(bearing[faces] - half_angle).astype(int)
    after_last_ray = np.ceil(bearing[faces] + half_angle + 1).astype(int)
    face, ray = ranges(first_ray, after_last_ray)
    ray_length = np.full(rays, np.inf)
    np.minimum.at(ray_length, ray % rays, distance[faces][face] + 0.5)

    seen = land & (distance <= ray_length[np.rint(bearing).astype(int) % rays])
    pieces, _ = ndimage.label(seen)
    return seen & (pieces == pieces[row, column])
