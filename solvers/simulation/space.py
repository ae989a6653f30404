"""Dispersal and averages over space, as stencils of eighth order.

A kernel is integrated by Gauss's rule, and the field at each jump's end is interpolated between the
nearest cells. A kernel much narrower than a cell then turns by itself into the right difference
formula, so the cells need only resolve the front. Every stencil here is J∗u − u, and its centre is
set so that it leaves an even state exactly unchanged.
"""

import math

import numpy as np

from solvers.kernels.base import Density, gauss_panels
from solvers.kernels.dispersal import GAUSSIAN
from solvers.kernels.panels import POINTS, panels
from solvers.model.system import System
from solvers.numerics.arrays import Array
from solvers.numerics.even import on_grid, subdivided
from solvers.numerics.stencil import Stencil

# The centred difference of eighth order, from the centre outwards.
SECOND_DERIVATIVE = np.array([-205 / 72, 8 / 5, -1 / 5, 8 / 315, -1 / 560])
# The field is interpolated over as many cells as that difference spans.
_INTERPOLATION_POINTS = 9
# No quadrature panel is longer than this many cells, as the interpolant changes from cell to cell.
_CELLS_PER_PANEL = 2

# A lattice's or a sample's jump is dropped if it is this many e-foldings rarer than the rest, both
# on an even state and on the leading edge.
_RAREST_FOLDINGS = 25
# A density's last taps are dropped while they hold less than this share of the variance, tilted by
# the leading edge.
_TRIMMED_SHARE = 1e-7
# The share of a fat tail's weight that `shortened` gathers into its last tap.
_SHORTENED_SHARE = 1e-5
# Keeps the leading edge's exponential from overflowing.
_LARGEST_EXPONENT = 600

# The Laplace kernel gets a geometric tail on cells of up to this many widths. On wider ones it
# spans few cells, and is integrated as any other density.
_WIDEST_CELL_FOR_TAIL = 1.5
# Its panels are then laid for at most this decay·width, as its transform has a pole at 1.
_STEEPEST_LAPLACE_TILT = 0.6
# Gauss points in each cell, for the taps of its geometric form.
_POINTS_PER_CELL = 8


def jumps(system: System, dx: float, decay: float, cells: int) -> Stencil:
    """Make J∗u − u for the system's kernel, accurate also on the edge e^{−decay·x}."""
    kind, width = system.dispersal, system.width
    if kind.density is None:
        lengths, logs = kind.jumps(width)
        on_edge = logs + decay * lengths
        kept = (logs > -_RAREST_FOLDINGS) | (on_edge > on_edge.max() - _RAREST_FOLDINGS)
        return _less_identity(lengths[kept] / dx, np.exp(logs[kept]))
    if kind.rational and dx < _WIDEST_CELL_FOR_TAIL * width:
        return _laplace(dx / width)
    if kind.fat_tailed:
        # A jump as long as the grid would come back from its far mirror.
        edges = np.minimum(kind.density.edges, cells * dx / width)
        return _from_density(kind.density, edges, width / dx, cells)
    tilt = min(decay * width, _STEEPEST_LAPLACE_TILT) if kind.rational else decay * width
    edges = panels(kind.density, tilt, kind.compact).edges
    return _trimmed(_from_density(kind.density, edges, width / dx, 2 * cells), decay * dx)


def gaussian(width: float, dx: float, decay: float, cells: int) -> Stencil:
    """Make G∗u − u for a Gaussian of this standard deviation, as `jumps` does for a kernel."""
    edges = panels(GAUSSIAN, decay * width, False).edges
    return _trimmed(_from_density(GAUSSIAN, edges, width / dx, 2 * cells), decay * dx)


def shortened(stencil: Stencil) -> Stencil:
    """Cut the rarest jumps short. Only infection, which multiplies, is sensitive to them."""
    taps = stencil.taps
    beyond = np.cumsum(np.abs(taps[::-1]))[::-1]
    needed = int(np.sum(beyond > _SHORTENED_SHARE * beyond[0]))
    last = max(needed, min(len(taps), _INTERPOLATION_POINTS)) - 1
    return Stencil(np.append(taps[:last], taps[last:].sum()))


def _laplace(steepness: float) -> Stencil:
    """The kernel that falls by `steepness` e-foldings in a cell, with no end to its tail.

    Past the few cells that feel its cusp, the weights fall by one ratio, out to any distance.
    """
    edges = np.append(0.0, np.arange(0.5, _INTERPOLATION_POINTS + 1))
    rule = gauss_panels(edges[:-1], edges[1:], _POINTS_PER_CELL)
    nodes, weights = (part.ravel() for part in rule)
    weights = weights * steepness / 2 * np.exp(-steepness * nodes)
    taps = on_grid(nodes, weights, _INTERPOLATION_POINTS, mirrored=True)
    past_cusp = _INTERPOLATION_POINTS // 2 + 1
    ratio = math.exp(-steepness)
    tail = taps[past_cusp] / ratio**past_cusp
    taps = taps[:past_cusp] - tail * ratio ** np.arange(past_cusp)
    taps[0] = -2 * taps[1:].sum() - tail * (1 + ratio) / (1 - ratio)
    return Stencil(taps, float(tail), ratio)


def _from_density(density: Density, edges: Array, width: float, reach: int) -> Stencil:
    """The kernel's `width` and `reach` are in cells. A longer jump is cut to the reach."""
    edges = subdivided(edges, _CELLS_PER_PANEL / width, reach / width)
    nodes, logs = density.rule(edges, POINTS)
    return _less_identity(np.minimum(nodes * width, reach), np.exp(logs))


def _less_identity(lengths: Array, weights: Array) -> Stencil:
    """J∗u − u, for jumps of these lengths in cells, half of which go each way."""
    taps = on_grid(lengths, weights, _INTERPOLATION_POINTS, mirrored=True) / (2 * weights.sum())
    taps[0] = -2 * taps[1:].sum()
    return Stencil(taps[: np.flatnonzero(taps).max(initial=0) + 1])


def _trimmed(stencil: Stencil, z: float) -> Stencil:
    """Drop the last taps that matter neither to an even state nor to the edge e^{−z·cell}."""
    cells = np.arange(len(stencil.taps))
    sizes = np.abs(stencil.taps) * cells**2 * np.exp(np.minimum(z * cells, _LARGEST_EXPONENT))
    count = np.count_nonzero(sizes[::-1].cumsum() > _TRIMMED_SHARE * sizes.sum())
    taps = stencil.taps[: max(count, 1)].copy()
    taps[0] += 2 * stencil.taps[len(taps) :].sum()
    return stencil._replace(taps=taps)
