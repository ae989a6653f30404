"""Dispersal and the model's averages, as quadrature nodes about each point of a mesh.

On a wave every average is one over ξ. A jump of y reads the wave at ξ + y, and a delay of s reads
it at ξ − cs.
"""

from typing import NamedTuple

import numpy as np

from solvers.kernels.base import Density, gauss_panels
from solvers.kernels.dispersal import GAUSSIAN
from solvers.kernels.panels import POINTS, exact_panels, panels
from solvers.model.system import System
from solvers.model.translation import Over
from solvers.numerics.arrays import Array, Indices
from solvers.numerics.uneven import Mesh, Quadrature

# A panel that spans this many cells is cut, so that each cell has about one of its five nodes.
_CELLS_A_PANEL = 5.0
# A jump is dropped if its weight is this many e-foldings down, both as it is and on the edge.
_NEGLIGIBLE_E_FOLDINGS = 30


class _Rule(NamedTuple):
    """Point i has the nodes starts[i]:starts[i + 1]. Their masses are known up to a factor."""

    starts: Indices
    offsets: Array
    log_masses: Array


def quadrature_for(
    system: System, mesh: Mesh, over: Over, size: float, decay: float, c: float
) -> Quadrature | None:
    """Return the quadrature for one of the model's averages, or None if that reaches nowhere.

    It is accurate also on a leading edge e^{decay·ξ}.
    """
    reach = size * c if over.in_time else size
    if reach == 0:
        return None
    if over is Over.KERNEL:
        rule = _jumps(system, mesh.xi, decay)
    elif over is Over.GAUSSIAN:
        edges = panels(GAUSSIAN, decay * size, compact=False).edges
        rule = _symmetric(mesh.xi, GAUSSIAN, size, edges)
    else:
        rule = _delay(system, mesh.xi, over, reach, decay)
    return mesh.quadrature(*rule)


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
        find_panels = exact_panels if kind.rational else panels
        edges = find_panels(kind.density, tilt, kind.compact).edges
        return _symmetric(xi, kind.density, system.width, edges)
    lengths, logs = kind.jumps(system.width)
    tilted = logs + decay * lengths
    kept = (logs > -_NEGLIGIBLE_E_FOLDINGS) | (tilted > tilted.max() - _NEGLIGIBLE_E_FOLDINGS)
    lengths, logs = lengths[kept], logs[kept]
    return _at_points(xi, np.append(-lengths[::-1], lengths), np.append(logs[::-1], logs))


def _delay(system: System, xi: Array, over: Over, reach: float, decay: float) -> _Rule:
    """`reach` is c·τ, and is negative for a retreating front."""
    density = system.delay.density(system.delay_shape) if over is Over.DELAY else None
    if density is None:
        return _at_points(xi, np.array([-reach]), np.zeros(1))
    found = panels(density, -decay * max(reach, 0), system.delay.compact)
    rule = _on_panels(xi, density, np.sort(-reach * found.edges), abs(reach))
    if found.lump > 0:
        # Each point gets one more node, at itself, for the delays too short to have a panel.
        ends = rule.starts[1:]
        return _Rule(
            starts=rule.starts + np.arange(len(rule.starts)),
            offsets=np.insert(rule.offsets, ends, 0.0),
            log_masses=np.insert(rule.log_masses, ends, np.log(found.lump) + found.log_total),
        )
    return rule


def _at_points(xi: Array, offsets: Array, log_masses: Array) -> _Rule:
    count = len(xi)
    starts = np.arange(count + 1) * len(offsets)
    return _Rule(starts, np.tile(offsets, count), np.tile(log_masses, count))


def _symmetric(xi: Array, density: Density, width: float, edges: Array) -> _Rule:
    return _on_panels(xi, density, width * np.append(-edges[:0:-1], edges), width)


def _on_panels(xi: Array, density: Density, edges: Array, scale: float) -> _Rule:
    """Return Gauss nodes fine enough for both the kernel and whatever the mesh resolves.

    Every point has the kernel's panels, between these `edges`. A panel that spans too many of the
    mesh's cells is cut into pieces that each span the same number.
    """
    panels_a_point = len(edges) - 1
    # At [point, edge]: where the edge falls, counted in cells from the mesh's left end.
    cell_numbers = np.arange(float(len(xi)))
    edge_cells = np.interp(xi + edges[:, None], xi, cell_numbers).T

    # These have an entry for each panel of each point.
    spans = (edge_cells[:, 1:] - edge_cells[:, :-1]).ravel()
    pieces = 1 + (spans / _CELLS_A_PANEL).astype(np.int64)
    pieces_so_far = pieces.cumsum()

    # These have an entry for each piece.
    whole = np.arange(len(pieces)).repeat(pieces)
    point, panel = np.divmod(whole, panels_a_point)
    place_in_panel = np.arange(len(whole)) - (pieces_so_far - pieces)[whole]
    lows, highs = edges[panel], edges[panel + 1]

    # Each piece but a panel's first begins at a cut, where the piece before it ends.
    (cut,) = place_in_panel.nonzero()
    cells_into_panel = (spans / pieces)[whole[cut]] * place_in_panel[cut]
    cut_cells = edge_cells[point[cut], panel[cut]] + cells_into_panel
    lows[cut] = highs[cut - 1] = np.interp(cut_cells, cell_numbers, xi) - xi[point[cut]]

    offsets, weights = (table.ravel() for table in gauss_panels(lows, highs, POINTS))
    log_masses = density.log(np.abs(offsets) / scale) + np.log(np.maximum(weights / scale, 1e-300))
    starts = np.append(0, pieces_so_far[panels_a_point - 1 :: panels_a_point]) * POINTS
    return _Rule(starts, offsets, log_masses)
