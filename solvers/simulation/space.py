"""Dispersal and averages over space, as stencils of eighth order."""

import math

import numpy as np

from solvers.kernels.base import Density, gauss_panels
from solvers.kernels.dispersal import GAUSSIAN
from solvers.kernels.panels import POINTS, panels
from solvers.model.system import System
from solvers.numerics.arrays import Array
from solvers.numerics.even import on_grid, subdivided
from solvers.numerics.stencil import Stencil

SECOND_DERIVATIVE = np.array([-205 / 72, 8 / 5, -1 / 5, 8 / 315, -1 / 560])
_POINTS = 9


def jumps(system: System, dx: float, decay: float, cells: int) -> Stencil:
    """J∗u − u, accurate also on the edge e^{−decay·x}."""
    kind, width = system.dispersal, system.width
    if kind.density is None:
        lengths, logs = kind.jumps(width)
        kept = (logs > -25) | (logs + decay * lengths > (logs + decay * lengths).max() - 25)
        return _less_identity(lengths[kept] / dx, np.exp(logs[kept]))
    if kind.rational and dx < 1.5 * width:
        return _laplace(dx / width)
    if kind.fat_tailed:
        # A jump as long as the grid would come back from its far mirror.
        edges = kind.density.edges
        return _from_density(kind.density, np.minimum(edges, cells * dx / width), width / dx, cells)
    edges = panels(
        kind.density, min(decay * width, 0.6 if kind.rational else math.inf), kind.compact
    ).edges
    return _trimmed(_from_density(kind.density, edges, width / dx, 2 * cells), decay * dx)


def gaussian(width: float, dx: float, decay: float, cells: int) -> Stencil:
    """G∗u − u."""
    edges = panels(GAUSSIAN, decay * width, False).edges
    return _trimmed(_from_density(GAUSSIAN, edges, width / dx, 2 * cells), decay * dx)


def shortened(stencil: Stencil) -> Stencil:
    """With its rarest jumps cut short. Only infection, which multiplies, is sensitive to them."""
    taps = stencil.taps
    beyond = np.cumsum(np.abs(taps[::-1]))[::-1]
    count = max(int(np.sum(beyond > 1e-5 * beyond[0])), min(len(taps), _POINTS))
    return Stencil(np.append(taps[: count - 1], taps[count - 1 :].sum()))


def _laplace(steepness: float) -> Stencil:
    """Past the few cells that feel its cusp, the weights fall by one ratio, out to any distance."""
    edges = np.append(0.0, np.arange(0.5, _POINTS + 1))
    nodes, weights = (part.ravel() for part in gauss_panels(edges[:-1], edges[1:], 8))
    near = _POINTS // 2 + 1
    taps = on_grid(
        nodes, weights * steepness / 2 * np.exp(-steepness * nodes), _POINTS, mirrored=True
    )
    ratio = math.exp(-steepness)
    tail = taps[near] / ratio**near
    taps = taps[:near] - tail * ratio ** np.arange(near)
    taps[0] = -2 * taps[1:].sum() - tail * (1 + ratio) / (1 - ratio)
    return Stencil(taps, float(tail), ratio)


def _from_density(density: Density, edges: Array, scale: float, reach: int) -> Stencil:
    nodes, logs = density.rule(subdivided(edges, 2 / scale, reach / scale), POINTS)
    return _less_identity(np.minimum(nodes * scale, reach), np.exp(logs))


def _less_identity(lengths: Array, weights: Array) -> Stencil:
    """Centred interpolation turns a narrow kernel into a difference."""
    taps = on_grid(lengths, weights, _POINTS, mirrored=True) / (2 * weights.sum())
    taps[0] = -2 * taps[1:].sum()
    return Stencil(taps[: np.flatnonzero(taps).max(initial=0) + 1])


def _trimmed(stencil: Stencil, z: float) -> Stencil:
    """Without the last taps that matter neither to an even state nor to the edge e^{−z·cell}."""
    cells = np.arange(len(stencil.taps))
    sizes = np.abs(stencil.taps) * cells**2 * np.exp(np.minimum(z * cells, 600))
    count = np.count_nonzero(sizes[::-1].cumsum() > 1e-7 * sizes.sum())
    taps = stencil.taps[: max(count, 1)].copy()
    taps[0] += 2 * stencil.taps[len(taps) :].sum()
    return stencil._replace(taps=taps)
