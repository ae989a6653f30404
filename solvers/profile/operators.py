"""Dispersal and the averages, as quadrature nodes about each point of a mesh."""

import numpy as np

from solvers.kernels.base import Density, gauss_panels
from solvers.kernels.dispersal import GAUSSIAN
from solvers.kernels.panels import POINTS, exact_panels, panels
from solvers.model.system import System
from solvers.model.translation import Over
from solvers.numerics.arrays import Array, Indices
from solvers.numerics.uneven import Average, Mesh

# Where each row's nodes start, their offsets, and the logs of their masses up to a factor.
_Rule = tuple[Indices, Array, Array]

_CELLS_A_PANEL = 5.0


def averaging(
    system: System, mesh: Mesh, over: Over, size: float, decay: float, c: float
) -> Average | None:
    """Accurate also on a leading edge e^{decay·ξ}. None if there is nothing to average over."""
    reach = size * c if over.in_time else size
    if reach == 0:
        return None
    if over is Over.KERNEL:
        return mesh.average(*_jumps(system, mesh.xi, decay))
    if over is Over.GAUSSIAN:
        edges = panels(GAUSSIAN, decay * size, compact=False).edges
        return mesh.average(*_symmetric(mesh.xi, GAUSSIAN, size, edges))
    # A lag s looks back to ξ − cs.
    density = system.delay.density(system.delay_shape) if over is Over.DELAY else None
    if density is None:
        return mesh.average(*_at_points(mesh.xi, np.array([-reach]), np.zeros(1)))
    found = panels(density, -decay * max(reach, 0), system.delay.compact)
    starts, offsets, logs = _on_panels(mesh.xi, density, np.sort(-reach * found.edges), abs(reach))
    if found.lump > 0:
        offsets = np.insert(offsets, starts[1:], 0.0)
        logs = np.insert(logs, starts[1:], np.log(found.lump) + found.log_total)
        starts = starts + np.arange(len(starts))
    return mesh.average(starts, offsets, logs)


def is_exact_on_lines(system: System, over: Over) -> bool:
    """Whether the average is a sum over the kernel's own points, and no quadrature of a density."""
    if over is Over.KERNEL:
        return system.dispersal.density is None
    return over is Over.LAG or (over is Over.DELAY and system.delay.family is None)


def _jumps(system: System, xi: Array, decay: float) -> _Rule:
    kind = system.dispersal
    if kind.density is not None:
        tilt = 0.0 if kind.fat_tailed else decay * system.width
        # Near the Laplace kernel's pole, a steeper tilt would have no integral at all.
        found = (exact_panels if kind.rational else panels)(kind.density, tilt, kind.compact)
        return _symmetric(xi, kind.density, system.width, found.edges)
    lengths, logs = kind.jumps(system.width)
    kept = (logs > -30) | (logs + decay * lengths > (logs + decay * lengths).max() - 30)
    lengths, logs = lengths[kept], logs[kept]
    return _at_points(xi, np.append(-lengths[::-1], lengths), np.append(logs[::-1], logs))


def _at_points(xi: Array, offsets: Array, logs: Array) -> _Rule:
    count = len(xi)
    return np.arange(count + 1) * len(offsets), np.tile(offsets, count), np.tile(logs, count)


def _symmetric(xi: Array, density: Density, width: float, edges: Array) -> _Rule:
    return _on_panels(xi, density, width * np.append(-edges[:0:-1], edges), width)


def _on_panels(xi: Array, density: Density, edges: Array, scale: float) -> _Rule:
    """Gauss nodes fine enough for both the kernel and whatever the mesh resolves."""
    index = np.arange(float(len(xi)))
    places = np.interp(xi + edges[:, None], xi, index).T
    spans = (places[:, 1:] - places[:, :-1]).ravel()
    parts = 1 + (spans / _CELLS_A_PANEL).astype(np.int64)
    ends = parts.cumsum()
    panel = np.arange(len(parts)).repeat(parts)
    row, own = np.divmod(panel, len(edges) - 1)
    lows, highs = edges[own], edges[own + 1]
    # A panel that spans too many cells is cut at even numbers of them.
    part = np.arange(len(panel)) - (ends - parts)[panel]
    (cut,) = part.nonzero()
    place = places[row[cut], own[cut]] + (spans / parts)[panel[cut]] * part[cut]
    lows[cut] = highs[cut - 1] = np.interp(place, index, xi) - xi[row[cut]]

    offsets, weights = (table.ravel() for table in gauss_panels(lows, highs, POINTS))
    logs = density.log(np.abs(offsets) / scale) + np.log(np.maximum(weights / scale, 1e-300))
    return np.append(0, ends[len(edges) - 2 :: len(edges) - 1]) * POINTS, offsets, logs
