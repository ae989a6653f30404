"""Few panels that integrate a density well, both as it is and tilted by e^{tilt·s}."""

import math
from dataclasses import dataclass

import numpy as np

from solvers.kernels.base import Density, gauss_panels, log_sum
from solvers.memo import remembered
from solvers.numerics.arrays import Array

POINTS = 5
_TOLERANCE = 3e-7
_NEGLIGIBLE = 1e-9


@dataclass(frozen=True)
class Panels:
    """`log_total` normalises the density. The mass `lump`, below the first edge, sits at 0."""

    edges: Array
    log_total: float
    lump: float


def panels(density: Density, tilt: float, compact: bool) -> Panels:
    """For a tilt a little steeper than asked, so that nearby scenarios share their panels."""
    steeper = 2 ** (math.ceil(8 * math.log2(max(abs(tilt), 0.25)) - 1e-9) / 8)
    return exact_panels(density, math.copysign(steeper, tilt) if tilt else 0.0, compact)


@remembered(last=256)
def exact_panels(density: Density, tilt: float, compact: bool) -> Panels:
    nodes, logs = density.rule()
    raw_nodes, raw_weights = gauss_panels(density.edges[:-1], density.edges[1:], 16)
    log_total = log_sum(density.log(raw_nodes) + np.log(raw_weights))
    log_total = float(np.logaddexp(log_total, np.log(density.mass_at_zero + 1e-300)))
    log_tilted = log_sum(logs + tilt * nodes)
    weights = np.exp(logs) + np.exp(logs + tilt * nodes - log_tilted)

    edges, lump = density.edges, 0.0
    if compact:
        inner = edges[1:-1]
        edges = np.concatenate([edges[:1], inner[inner * -tilt > 2], edges[-1:]])
    else:
        # With the squares, a heavy tail's share of the variance is kept too.
        tails = np.cumsum((weights * np.maximum(1, nodes) ** 2)[::-1])[::-1]
        last = nodes[tails > _NEGLIGIBLE][-1]
        first = nodes[np.cumsum(weights * nodes) * max(1, abs(tilt)) > _TOLERANCE][0]
        start = 0 if edges[0] == 0 else max(0, int(np.searchsorted(edges, first)) - 1)
        edges = np.append(edges[start:][edges[start:] < last], last)
        lump = float(np.exp(logs[nodes < edges[0]]).sum())

    def integrals(starts: Array, ends: Array) -> Array:
        s, w = gauss_panels(starts, ends, POINTS)
        plain = density.log(s) - log_total
        tilted = plain + tilt * s - log_tilted
        return np.array([(np.exp(plain) * w).sum(axis=1), (np.exp(tilted) * w).sum(axis=1)])

    kept, starts, ends = [edges], edges[:-1], edges[1:]
    for _ in range(24):
        middles = (starts + ends) / 2
        halves = integrals(starts, middles) + integrals(middles, ends)
        rough = np.abs(integrals(starts, ends) - halves).max(axis=0) > _TOLERANCE
        if not rough.any():
            break
        kept.append(middles[rough])
        starts, ends = (
            np.append(starts[rough], middles[rough]),
            np.append(middles[rough], ends[rough]),
        )
    return Panels(np.sort(np.concatenate(kept)), log_total, lump)
