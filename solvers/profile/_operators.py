"""Dispersal, delay and smoothing as averages over quadrature nodes on a mesh."""

import numpy as np

from solvers._system import System
from solvers._types import Array, Indices
from solvers.kernels.base import Density, gauss_panels
from solvers.kernels.dispersal import GAUSSIAN
from solvers.kernels.panels import POINTS, panels
from solvers.profile import _stencils
from solvers.profile._stencils import Band

Slopes = tuple[float, float]

_CELLS_A_PANEL = 5.0


class Average:
    """∫k(y)·u(ξ + y)dy at each mesh point, for a kernel k of mass 1."""

    def __init__(self, xi: Array, starts: Indices, offsets: Array, logs: Array) -> None:
        self.nodes = _stencils.interpolation(xi, xi, starts, offsets)
        self.offsets = offsets
        sums, self.weights = _stencils.soft_maximum(starts, logs)
        self.logs = logs - np.repeat(sums, np.diff(starts))

    def of_log(self, z: Array, slopes: Slopes, tilts: Array | None = None) -> tuple[Array, Array]:
        """ln(average of e^z) − z, and each node's share. Exact where z is a straight line.

        `tilts` adds a slope of its own to z in each row.
        """
        changes = _stencils.differences(self.nodes, z, z, *slopes)
        if tilts is not None:
            changes += np.repeat(tilts, np.diff(self.nodes.starts)) * self.offsets
        return _stencils.log_average(self.nodes.starts, changes, self.logs, self.weights)

    def of_plain(self, z: Array) -> Array:
        """The average of z, less z."""
        changes = _stencils.differences(self.nodes, z, z, 0.0, 0.0)
        return np.add.reduceat(changes * self.weights, self.nodes.starts[:-1])

    def of_line(self, slope: float) -> Array:
        """`of_log` for z = slope·ξ."""
        return _stencils.soft_maximum(self.nodes.starts, self.logs + slope * self.offsets)[0]

    def band(self, shares: Array) -> Band:
        return _stencils.gather(self.nodes, shares)


class Derivative:
    def __init__(self, xi: Array, order: int, upwind: bool = False) -> None:
        self.nodes = _stencils.derivative(xi, order, _stencils.POINTS // 2 + upwind)
        self.band = _stencils.gather(self.nodes, np.ones(len(xi)))

    def of(self, z: Array, slopes: Slopes) -> Array:
        return _stencils.differences(self.nodes, z, z, *slopes)


def jumps(system: System, xi: Array, decay: float) -> Average:
    kind = system.dispersal
    if kind.density is not None:
        tilt = decay * system.width if system.rates[system.infected] > 0 else 0.0
        return _symmetric(xi, kind.density, system.width, tilt, kind.compact)
    lengths, logs = kind.jumps(system.width)
    kept = (logs > -30) | (logs + decay * lengths > (logs + decay * lengths).max() - 30)
    lengths, logs = lengths[kept], logs[kept]
    return _at_points(xi, np.append(-lengths[::-1], lengths), np.append(logs[::-1], logs))


def smoothing(system: System, xi: Array, decay: float) -> Average:
    width = float(np.sqrt(2 * system.rho))
    return _symmetric(xi, GAUSSIAN, width, decay * width, compact=False)


def memory(system: System, xi: Array, decay: float, c: float) -> Average:
    """A lag s looks back to ξ − cs."""
    reach = c * system.tau
    density = system.delay.density(system.delay_shape)
    if density is None:
        return _at_points(xi, np.array([-reach]), np.zeros(1))
    found = panels(density, -decay * reach, system.delay.compact)
    starts, offsets, logs = _on_panels(xi, density, -reach * found.edges[::-1], reach)
    if found.lump > 0:
        offsets = np.insert(offsets, starts[1:], 0.0)
        logs = np.insert(logs, starts[1:], np.log(found.lump) + found.log_total)
        starts = starts + np.arange(len(starts))
    return Average(xi, starts, offsets, logs)


def _at_points(xi: Array, offsets: Array, logs: Array) -> Average:
    starts = np.arange(len(xi) + 1) * len(offsets)
    return Average(xi, starts, np.tile(offsets, len(xi)), np.tile(logs, len(xi)))


def _symmetric(xi: Array, density: Density, width: float, tilt: float, compact: bool) -> Average:
    edges = panels(density, tilt, compact).edges * width
    return Average(xi, *_on_panels(xi, density, np.append(-edges[:0:-1], edges), width))


def _on_panels(
    xi: Array, density: Density, edges: Array, scale: float
) -> tuple[Indices, Array, Array]:
    """Gauss nodes fine enough for both the kernel and whatever the mesh resolves."""
    starts, lows, highs = _stencils.split_panels(xi, edges, _CELLS_A_PANEL)
    offsets, weights = (part.ravel() for part in gauss_panels(lows, highs, POINTS))
    logs = density.log(np.abs(offsets) / scale) + np.log(np.maximum(weights / scale, 1e-300))
    return starts * POINTS, offsets, logs
