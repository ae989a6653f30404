"""Whether an outbreak got past something that should have stopped it, judged from the run itself.

Both tests read the times of arrival, and stay silent when in doubt. A wave that goes round an
obstacle, or merely into one, has crossed nothing.
"""

import math

import numpy as np

from solvers.landscape.land import Patch
from solvers.landscape.places import changed, changes_by
from solvers.landscape.plan import RAREST, MapPlan
from solvers.landscape.shapes import Picture
from solvers.landscape.terrain import Terrain, grouped
from solvers.model.system import System
from solvers.model.translation import Over
from solvers.numerics.arrays import Array, Indices, Mask
from solvers.parameter import ScenarioError
from solvers.speed.edge import Edge, edge_of

# An outbreak starts wherever it puts at least this share of its most cases. Less than that is the
# far tail of its Gaussian.
_SEEDED = 1e-6
# In e-foldings: how far from a barrier a new wave must get. A smaller nook holds no front.
_WELL_BEYOND = 3
# In standard deviations: how far a Gaussian average reaches on the grid.
_GAUSSIAN_REACH = 6
# Land whose parameters agree to this many digits of their range is judged together.
_DIGITS = 2
_DIRECTIONS = ((0, 1), (0, -1), (1, 0), (-1, 0))


def jumped_a_wall(plan: MapPlan, terrain: Terrain, cases: Array, arrival: Array) -> bool:
    """Say whether infection took hold beyond a wall by jumping it. Arrays are indexed (y, x)."""
    land = terrain.land
    reach = _longest_jump(plan)
    if not reach or land.all():
        return False
    from scipy import ndimage  # slow to import

    pieces, _ = ndimage.label(land)
    if np.setdiff1d(pieces[np.isfinite(arrival)], pieces[cases > 0]).size:
        return True

    # A wall with a way round it was jumped if the wave appeared on its far face before it had
    # reached any land next to that, and after it had reached the near face.
    times = np.where(np.isnan(arrival), np.inf, arrival)
    is_first = np.isfinite(times) & (times == ndimage.minimum_filter(times, size=3))
    is_first &= ndimage.binary_dilation(~land) & (cases < _SEEDED * cases.max())
    return any(
        _arrival_across(terrain, times, (row, column), direction, reach) < times[row, column]
        for row, column in np.argwhere(is_first)
        for direction in _DIRECTIONS
    )


def leaked_across(
    plan: MapPlan, terrain: Terrain, cases: Array, arrival: Array, highest: Array
) -> bool:
    """Say whether infection crossed painted land on which it cannot spread, and took off beyond.

    `highest` is the most that each cell has held. Arrays are indexed (y, x).
    """
    if not edge_of(plan.main.system).growing:
        return False
    barriers = _barriers(plan, terrain)
    if not barriers.any():
        return False
    from scipy import ndimage  # slow to import

    pieces, _ = ndimage.label(terrain.land)
    regions, _ = ndimage.label(terrain.land & ~barriers)
    reached = np.isfinite(arrival) & ~barriers
    seeded = cases >= _SEEDED * cases.max()
    grid = terrain.grid
    distance = ndimage.distance_transform_edt(~barriers, sampling=(grid.dy, grid.dx))
    well_beyond = reached & (distance * plan.main.decay >= _WELL_BEYOND)
    for number in np.setdiff1d(regions[well_beyond], regions[seeded]):
        region = regions == number
        # Unless another region of this land had it first, it came over a wall, or crossed nothing.
        other_side = (pieces == pieces[region][0]) & reached & ~region
        came_by_land = (arrival[other_side] < arrival[region & reached].min()).any()
        # What only seeps in stays below the land that it seeps from.
        rim = ndimage.binary_dilation(region) & barriers
        if came_by_land and highest[region].max() > highest[rim].max(initial=0.0):
            return True
    return False


def _longest_jump(plan: MapPlan) -> float:
    """How far infection can get in one jump or contact on the grid, or 0 if it only diffuses."""
    system = plan.system
    lengths = [0.0]
    by_kernel = bool(system.dispersal_rates[system.invaders].any())
    for average, size in zip(system.averages, system.sizes, strict=True):
        if average.over is Over.GAUSSIAN:
            lengths.append(_GAUSSIAN_REACH * size)
        by_kernel |= average.over is Over.KERNEL
    if by_kernel and not system.dispersal.diffuses:
        jumps, log_shares = system.dispersal.jumps(system.width)
        on_edge = log_shares + plan.main.decay * jumps
        lengths.append(jumps[on_edge > on_edge.max() + math.log(RAREST)].max())
    return float(max(lengths))


def _arrival_across(
    terrain: Terrain, times: Array, cell: tuple[int, int], direction: tuple[int, int], reach: float
) -> float:
    """The time of arrival on the other side of a wall that touches this cell, or else ∞."""
    grid = terrain.grid
    step = grid.dy if direction[0] else grid.dx
    for count in range(1, int(reach / step) + 1):
        row = cell[0] + count * direction[0]
        column = cell[1] + count * direction[1]
        if not (0 <= row < grid.ny and 0 <= column < grid.nx):
            break
        if terrain.land[row, column]:
            return float(times[row, column]) if count > 1 else math.inf
    return math.inf


def _barriers(plan: MapPlan, terrain: Terrain) -> Mask:
    """The land that a shape has made unfit for the disease. An image is scenery, not a barrier."""
    system = plan.system
    painted = np.zeros(terrain.grid.shape, dtype=bool)
    for patch in plan.land.patches:
        if not patch.wall and not isinstance(patch.shape, Picture) and _slows(system, patch):
            painted |= patch.shape.cover(terrain.grid) > 0
    cells = np.flatnonzero(painted & terrain.land)
    barriers = np.zeros(terrain.grid.cells, dtype=bool)
    for alike in _alike(terrain, cells):
        barriers[alike] = not Edge(changed(system, terrain.changes_at(alike[0]))).growing
    return barriers.reshape(terrain.grid.shape)


def _slows(system: System, patch: Patch) -> bool:
    try:
        inside = changed(system, changes_by(system, patch.scale, patch.values))
    except ScenarioError:
        return False
    return not Edge(inside).growth_rate >= edge_of(system).growth_rate


def _alike(terrain: Terrain, cells: Indices) -> list[Indices]:
    """These cells, in groups whose parameters are nearly the same."""
    keys: list[Array] = []
    for values in terrain.values.values():
        largest = float(np.abs(values).max()) or 1.0
        keys.append((values.ravel()[cells] / largest).round(_DIGITS))
    return grouped(cells, keys)
