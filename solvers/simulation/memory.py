"""Delays and lags, as weights on the steps gone by."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solvers.kernels.base import Density, gauss_panels
from solvers.kernels.panels import POINTS, panels
from solvers.model.system import System
from solvers.model.translation import Over
from solvers.numerics.arrays import Array
from solvers.numerics.even import on_grid, subdivided

_POINTS = 5
_LONG_MEMORY = 110
_NOTHING = np.empty(0)


class Lags(NamedTuple):
    """The weight of the source at each lag in steps; then, j steps later, Σ gains·ratios^j."""

    direct: Array
    ratios: Array = _NOTHING
    gains: Array = _NOTHING

    def on_exponential(self, z: float) -> float:
        """What the weights, less 1, do to e^{z·step}."""
        direct = self.direct @ np.expm1(-z * np.arange(len(self.direct)))
        tail = math.exp(-z * len(self.direct)) / (1 - self.ratios * math.exp(-z))
        return float(direct + self.gains @ tail + (self.direct.sum() - 1))


def _density(system: System, j: int) -> Density | None:
    delayed = system.averages[j].over is Over.DELAY and system.tau > 0
    return system.delay.density(system.delay_shape) if delayed else None


def longest_lag(system: System, j: int, rate: float) -> float:
    """Of average j."""
    density, tau = _density(system, j), float(system.sizes[j])
    if density is None:
        return tau * system.averages[j].over.in_time
    return tau * float(panels(density, -rate * tau, system.delay.compact).edges[-1])


def lags(system: System, j: int, dt: float, rate: float, past_rate: float, horizon: float) -> Lags:
    """Of average j. A lag beyond `horizon` only ever sees the past, which grew at `past_rate`."""
    density, tau = _density(system, j), float(system.sizes[j])
    if density is None:
        times, weights = np.array([tau]), np.ones(1)
    else:
        found = panels(density, -rate * tau, system.delay.compact)

        def heights(steps: Array) -> Array:
            return np.exp(density.log(steps * dt / tau) - found.log_total) * dt / tau

        def nodes(until: float) -> tuple[Array, Array]:
            edges = subdivided(found.edges, dt / tau, until / tau)
            s, w = (part.ravel() for part in gauss_panels(edges[:-1], edges[1:], POINTS))
            w = np.append(found.lump, w * np.exp(density.log(s) - found.log_total))
            return np.append(0.0, s * tau), w / w.sum()

        reach = found.edges[-1] * tau / dt
        seen = min(reach, horizon / dt)
        for share in (0, 1 / 3, 1, 2) if seen > _LONG_MEMORY and not system.delay.compact else ():
            handover = 16 + int(share * tau / dt)
            if handover < seen / 2 and (tail := _exponentials(heights, handover, reach, rate * dt)):
                times, weights = nodes((handover + 4) * dt)
                direct = _on_steps(np.minimum(times / dt, handover + 8), weights)[:handover]
                ratios, gains = tail
                return Lags(
                    direct, ratios, gains * (1 - direct.sum()) / np.sum(gains / (1 - ratios))
                )
        times, weights = nodes(horizon)
    weights = weights * np.exp(-past_rate * np.maximum(times - horizon, 0))
    return Lags(_on_steps(np.minimum(times, horizon) / dt, weights))


def _on_steps(steps: Array, weights: Array) -> Array:
    return on_grid(steps, weights, _POINTS, mirrored=False)


def _exponentials(
    heights: Callable[[Array], Array], handover: int, reach: float, tilt: float
) -> tuple[Array, Array] | None:
    """A few exponentials that match a smooth tail, so that a long memory costs little."""
    steps = np.geomspace(handover, 2 * reach, 160)
    spans, wanted = np.gradient(steps), heights(steps)
    tilted = np.exp(-tilt * steps)
    importance = spans * (1 + tilted / max(tilted @ (wanted * spans), 1e-3))
    before, after = np.log(heights(np.array([0.9, 1.0]) * reach) + 1e-300)
    end_rate = max(before - after, 0.01) / (0.1 * reach)
    for count in (1, 7, 11, 16):
        rates = np.geomspace(end_rate / (1 + (count > 1)), max(3 / handover, 4 * end_rate), count)
        basis = np.exp(-np.outer(steps - handover, rates))
        gains = np.linalg.lstsq(basis * importance[:, None], wanted * importance, rcond=1e-11)[0]
        if np.abs(basis @ gains - wanted) @ importance < 2e-5:
            return np.exp(-rates), gains
    return None
