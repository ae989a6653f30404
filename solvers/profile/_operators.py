"""Dispersal, delay and smoothing as quadrature nodes about each point of a mesh."""

import numpy as np

from solvers._system import System
from solvers.kernels.base import Density, gauss_panels
from solvers.kernels.dispersal import GAUSSIAN
from solvers.kernels.panels import POINTS, panels
from solvers.numerics.arrays import Array, Indices
from solvers.profile import _stencils
from solvers.profile._stencils import JUMPS, Operators

# Where each row's nodes start, their offsets, and the logs of their weights up to a factor.
_Rule = tuple[Indices, Array, Array]

_CELLS_A_PANEL = 5.0


def operators(system: System, xi: Array, decay: float, c: float) -> Operators:
    """Accurate also on a leading edge e^{decay·ξ}."""
    n, kind = len(xi), system.dispersal
    diffuses = kind.density is None and kind.sites is None
    rules = (
        _jumps(system, xi, decay) if any(system.rates) and not diffuses else None,
        _smoothing(system, xi, decay) if system.rho > 0 else None,
        _memory(system, xi, decay, c) if system.tau > 0 else None,
    )
    starts = np.zeros((JUMPS + len(rules), n + 1), dtype=np.int64)
    derivatives = JUMPS if diffuses else 1
    for operator in range(derivatives):
        starts[operator] = np.arange(operator * n, (operator + 1) * n + 1)
    count = derivatives * n
    offsets, logs = [np.zeros(count)], [np.zeros(count)]
    for operator, rule in enumerate(rules, JUMPS):
        if rule:
            starts[operator] = count + rule[0]
            count += len(rule[1])
            offsets.append(rule[1])
            logs.append(rule[2])
    return _stencils.assembled(xi, starts, np.concatenate(offsets), np.concatenate(logs))


def _jumps(system: System, xi: Array, decay: float) -> _Rule:
    kind = system.dispersal
    if kind.density is not None:
        tilt = decay * system.width if system.rates[system.infected] > 0 else 0.0
        return _symmetric(xi, kind.density, system.width, tilt, kind.compact)
    lengths, logs = kind.jumps(system.width)
    kept = (logs > -30) | (logs + decay * lengths > (logs + decay * lengths).max() - 30)
    lengths, logs = lengths[kept], logs[kept]
    return _at_points(xi, np.append(-lengths[::-1], lengths), np.append(logs[::-1], logs))


def _smoothing(system: System, xi: Array, decay: float) -> _Rule:
    width = float(np.sqrt(2 * system.rho))
    return _symmetric(xi, GAUSSIAN, width, decay * width, compact=False)


def _memory(system: System, xi: Array, decay: float, c: float) -> _Rule:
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
    return starts, offsets, logs


def _at_points(xi: Array, offsets: Array, logs: Array) -> _Rule:
    return np.arange(len(xi) + 1) * len(offsets), np.tile(offsets, len(xi)), np.tile(logs, len(xi))


def _symmetric(xi: Array, density: Density, width: float, tilt: float, compact: bool) -> _Rule:
    edges = panels(density, tilt, compact).edges * width
    return _on_panels(xi, density, np.append(-edges[:0:-1], edges), width)


def _on_panels(xi: Array, density: Density, edges: Array, scale: float) -> _Rule:
    """Gauss nodes fine enough for both the kernel and whatever the mesh resolves."""
    starts, lows, highs = _stencils.split_panels(xi, edges, _CELLS_A_PANEL)
    offsets, weights = (part.ravel() for part in gauss_panels(lows, highs, POINTS))
    logs = density.log(np.abs(offsets) / scale) + np.log(np.maximum(weights / scale, 1e-300))
    return starts * POINTS, offsets, logs
