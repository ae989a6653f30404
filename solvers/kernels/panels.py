"""A few panels on which Gauss's rule integrates a density well.

The profile and the simulation integrate a kernel at every point, so the density's own fine rule
would cost too much. In a wave's leading edge the kernel is multiplied by e^{tilt·s}, so the panels
must suit the density both as it is and tilted. Ends that matter to neither are cut off, and then
each panel is halved until halving changes neither integral.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from solvers.kernels.base import FINE_POINTS, Density, gauss_panels, log_sum
from solvers.memo import remembered
from solvers.numerics.arrays import Array

# The Gauss points on each panel.
POINTS = 5
# The error allowed on a panel, as a share of the whole integral.
_TOLERANCE = 3e-7
# The share of a tail that may be cut off.
_NEGLIGIBLE = 1e-9
# A panel next to a singular point may never pass, so the halving stops after this many rounds.
_MOST_HALVINGS = 24
# Tilts are rounded up to one of this many steps in each doubling, and to at least the least tilt.
_TILTS_A_DOUBLING = 8
_LEAST_TILT = 0.25
# A compact kernel starts as one panel, as far as a falling tilt lowers it by this many e-foldings.
_FIRST_PANEL_E_FOLDINGS = 2


@dataclass(frozen=True)
class Panels:
    """The panels for one density and one tilt."""

    edges: Array
    # ln of the density's integral. Subtracting it from the density's log normalises that.
    log_total: float
    # The share of the mass that lies below the first edge, which is taken to sit at 0.
    lump: float


def panels(density: Density, tilt: float, compact: bool) -> Panels:
    """Return panels for a tilt a little steeper than asked, so that nearby scenarios share them."""
    if not tilt:
        return exact_panels(density, 0.0, compact)
    steps = _TILTS_A_DOUBLING * math.log2(max(abs(tilt), _LEAST_TILT))
    # A tilt that is on a step but for rounding stays there.
    steeper = 2 ** (math.ceil(steps - 1e-9) / _TILTS_A_DOUBLING)
    return exact_panels(density, math.copysign(steeper, tilt), compact)


@remembered(last=256)
def exact_panels(density: Density, tilt: float, compact: bool) -> Panels:
    """Return panels for just this tilt. A `compact` density is one that has no tail to cut."""
    nodes, logs = density.rule()
    log_total = _log_integral(density)
    log_tilted_total = log_sum(logs + tilt * nodes)

    if compact:
        edges = _compact_edges(density.edges, tilt)
        lump = 0.0
    else:
        weights = np.exp(logs) + np.exp(logs + tilt * nodes - log_tilted_total)
        edges = _trimmed_edges(density.edges, nodes, weights, tilt)
        lump = float(np.exp(logs[nodes < edges[0]]).sum())

    def integrals(starts: Array, ends: Array) -> Array:
        """Return each panel's share of the plain integral, and below that of the tilted one."""
        s, gauss_weights = gauss_panels(starts, ends, POINTS)
        plain = density.log(s) - log_total
        tilted = plain + tilt * s - log_tilted_total
        return np.array([(np.exp(log) * gauss_weights).sum(axis=1) for log in (plain, tilted)])

    return Panels(_halved_until_accurate(edges, integrals), log_total, lump)


def _log_integral(density: Density) -> float:
    nodes, weights = gauss_panels(density.edges[:-1], density.edges[1:], FINE_POINTS)
    on_panels = log_sum(density.log(nodes) + np.log(weights))
    return float(np.logaddexp(on_panels, np.log(density.mass_at_zero + 1e-300)))


def _compact_edges(edges: Array, tilt: float) -> Array:
    """Keep the two ends, and the inner edges that a steeply falling tilt needs."""
    inner = edges[1:-1]
    needed = inner[inner * -tilt > _FIRST_PANEL_E_FOLDINGS]
    return np.concatenate([edges[:1], needed, edges[-1:]])


def _trimmed_edges(edges: Array, nodes: Array, weights: Array, tilt: float) -> Array:
    """Cut off the far tail, and the panels so near 0 that their mass may as well sit there."""
    # With the squares, a heavy tail's share of the variance is kept too.
    beyond = np.cumsum((weights * np.maximum(1, nodes) ** 2)[::-1])[::-1]
    last = nodes[beyond > _NEGLIGIBLE][-1]
    if edges[0] != 0:
        error_of_moving_to_zero = np.cumsum(weights * nodes) * max(1, abs(tilt))
        first = nodes[error_of_moving_to_zero > _TOLERANCE][0]
        edges = edges[max(0, int(np.searchsorted(edges, first)) - 1) :]
    return np.append(edges[edges < last], last)


def _halved_until_accurate(edges: Array, integrals: Callable[[Array, Array], Array]) -> Array:
    kept = [edges]
    starts, ends = edges[:-1], edges[1:]
    for _ in range(_MOST_HALVINGS):
        middles = (starts + ends) / 2
        by_halves = integrals(starts, middles) + integrals(middles, ends)
        inaccurate = np.abs(integrals(starts, ends) - by_halves).max(axis=0) > _TOLERANCE
        if not inaccurate.any():
            break
        kept.append(middles[inaccurate])
        starts = np.append(starts[inaccurate], middles[inaccurate])
        ends = np.append(middles[inaccurate], ends[inaccurate])
    return np.sort(np.concatenate(kept))
