"""Kernels as weights on a uniform grid in space or time."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg.blas import dasum

from solvers._jit import kernel
from solvers._system import System
from solvers.kernels.base import Density, gauss_panels
from solvers.kernels.dispersal import GAUSSIAN
from solvers.kernels.panels import POINTS, panels
from solvers.numerics.arrays import Array

# u″ to eighth order, from the centre out.
SECOND_DERIVATIVE = np.array([-205 / 72, 8 / 5, -1 / 5, 8 / 315, -1 / 560])
IDENTITY = np.ones(1)

_SPACE_POINTS = 9
_TIME_POINTS = 5
_LONG_MEMORY = 110


def combined(*terms: tuple[float, Array]) -> Array:
    """Σ factor·stencil, for stencils of any lengths."""
    total = np.zeros(max(len(stencil) for _, stencil in terms))
    for factor, stencil in terms:
        total[: len(stencil)] += factor * stencil
    return total


def composed(first: Array, second: Array) -> Array:
    whole = np.convolve(np.append(first[:0:-1], first), np.append(second[:0:-1], second))
    return whole[len(whole) // 2 :]


def strength(stencil: Array) -> float:
    """The sum of the sizes of a stencil's weights, on both sides."""
    return 2 * dasum(stencil) - abs(stencil[0]) if len(stencil) else 0.0


def symbol(stencil: Array, z: float) -> float:
    """What a stencil of sum 0 does to e^{−z·cell}."""
    if len(stencil) < 2:
        return 0.0
    halves = np.minimum(z * np.arange(len(stencil)) / 2, 300)
    return float(4 * stencil @ np.sinh(halves) ** 2)


def dispersal(system: System, dx: float, decay: float, cells: int) -> tuple[Array, Array]:
    """Stencils A and B with D = B⁻¹A."""
    kind, width = system.dispersal, system.width
    if kind.rational and kind.density is None:
        return SECOND_DERIVATIVE / dx**2, IDENTITY
    if kind.rational:
        curvature = SECOND_DERIVATIVE * (width / dx) ** 2
        return curvature, combined((1, IDENTITY), (-1, curvature))
    if kind.density is None:
        lengths, logs = kind.jumps(width)
        kept = (logs > -25) | (logs + decay * lengths > (logs + decay * lengths).max() - 25)
        return _jumps(lengths[kept] / dx, np.exp(logs[kept])), IDENTITY
    tilt = decay * width if system.rates[system.infected] > 0 and not kind.fat_tailed else 0.0
    edges = (
        kind.density.edges if kind.fat_tailed else panels(kind.density, tilt, kind.compact).edges
    )
    return _from_density(kind.density, edges, width / dx, 2 * cells), IDENTITY


def shortened(stencil: Array) -> Array:
    """With its rarest jumps cut short. Only infection, which multiplies, is sensitive to them."""
    beyond = np.cumsum(np.abs(stencil[::-1]))[::-1]
    count = max(int(np.sum(beyond > 1e-5 * beyond[0])), min(len(stencil), _SPACE_POINTS))
    return np.append(stencil[: count - 1], stencil[count - 1 :].sum())


def smoothing(system: System, dx: float, decay: float, cells: int) -> Array:
    """The stencil of G∗u − u, for the Gaussian G that smooths the source."""
    width = math.sqrt(2 * system.rho)
    return _from_density(
        GAUSSIAN, panels(GAUSSIAN, decay * width, False).edges, width / dx, 2 * cells
    )


def _from_density(density: Density, edges: Array, scale: float, reach: int) -> Array:
    """A jump of more than `reach` cells leaves the grid, wherever it lands."""
    nodes, logs = density.rule(_subdivided(edges, 2 / scale, reach / scale), POINTS)
    return _jumps(np.minimum(nodes * scale, reach), np.exp(logs))


def _subdivided(edges: Array, longest: float, until: float) -> Array:
    cuts = np.arange(edges[0], min(edges[-1], until), longest)
    merged = np.sort(np.concatenate([edges, cuts]))
    return merged[np.append(True, merged[1:] > merged[:-1])]


def _jumps(lengths: Array, weights: Array) -> Array:
    """The stencil of J∗u − u. Centred interpolation turns a narrow kernel into a difference."""
    stencil = _on_grid(lengths, weights, _SPACE_POINTS, True) / (2 * weights.sum())
    stencil[0] = -2 * stencil[1:].sum()
    return stencil[: np.flatnonzero(stencil).max(initial=-1) + 1]


@kernel
def _on_grid(places: Array, weights: Array, points: int, mirrored: bool) -> Array:
    """Share out weights at places ≥ 0 among the nearest whole numbers, by interpolation."""
    farthest = 0.0
    for place in places:
        farthest = max(farthest, place)
    found = np.zeros(max(round(farthest) + points // 2 + 1, points))
    shares, scales = np.empty(points), np.empty(points)
    for k in range(points):
        scales[k] = 1.0
        for j in range(points):
            scales[k] /= k - j if j != k else 1
    for i in range(len(places)):
        nearest = round(places[i])
        offset = places[i] - nearest
        if mirrored and abs(offset) < 1e-12 * places[i]:
            offset = 0.0
        first = nearest - points // 2 if mirrored else max(nearest - points // 2, 0)
        product = weights[i]
        for k in range(points):
            shares[k] = product * scales[k]
            product *= offset + (nearest - first - k)
        product = 1.0
        for k in range(points - 1, -1, -1):
            found[abs(first + k)] += shares[k] * product
            product *= offset + (nearest - first - k)
    return found


class Lags(NamedTuple):
    """The weight of q at each lag in steps; then, j steps later, Σ gains·ratios^j."""

    direct: Array
    ratios: Array
    gains: Array

    def transform(self, z: float) -> float:
        """What the weights, less 1, do to e^{z·step}."""
        if self.direct is IDENTITY:
            return 0.0
        direct = self.direct @ np.expm1(-z * np.arange(len(self.direct)))
        tail = math.exp(-z * len(self.direct)) / (1 - self.ratios * math.exp(-z))
        return float(direct + self.gains @ tail + (self.direct.sum() - 1))


def longest_lag(system: System, rate: float) -> float:
    density = system.delay.density(system.delay_shape)
    if density is None or system.tau == 0:
        return float(system.tau)
    return float(system.tau * panels(density, -rate * system.tau, system.delay.compact).edges[-1])


def delay(system: System, dt: float, rate: float, past_rate: float, horizon: float) -> Lags:
    """A lag beyond `horizon` only ever sees the past, which grew at `past_rate`."""
    nothing = np.empty(0)
    density, tau = system.delay.density(system.delay_shape), system.tau
    if tau == 0:
        return Lags(IDENTITY, nothing, nothing)
    if density is None:
        lags, weights = np.array([tau]), np.ones(1)
    else:
        found = panels(density, -rate * tau, system.delay.compact)

        def heights(steps: Array) -> Array:
            return np.exp(density.log(steps * dt / tau) - found.log_total) * dt / tau

        def nodes(until: float) -> tuple[Array, Array]:
            edges = _subdivided(found.edges, dt / tau, until / tau)
            s, w = (part.ravel() for part in gauss_panels(edges[:-1], edges[1:], POINTS))
            w = np.append(found.lump, w * np.exp(density.log(s) - found.log_total))
            return np.append(0.0, s * tau), w / w.sum()

        reach = found.edges[-1] * tau / dt
        if not system.delay.compact and min(reach, horizon / dt) > _LONG_MEMORY:
            for handover in (
                16,
                16 + int(tau / dt / 3),
                16 + int(tau / dt),
                16 + int(2 * tau / dt),
            ):
                if handover < min(reach, horizon / dt) / 2 and (
                    tail := _exponentials(heights, handover, reach, rate * dt)
                ):
                    lags, weights = nodes((handover + 4) * dt)
                    direct = _on_steps(np.minimum(lags / dt, handover + 8), weights)[:handover]
                    ratios, gains = tail
                    return Lags(
                        direct, ratios, gains * (1 - direct.sum()) / np.sum(gains / (1 - ratios))
                    )
        lags, weights = nodes(horizon)
    weights = weights * np.exp(-past_rate * np.maximum(lags - horizon, 0))
    return Lags(_on_steps(np.minimum(lags, horizon) / dt, weights), nothing, nothing)


def _on_steps(lags: Array, weights: Array) -> Array:
    return _on_grid(lags, weights, _TIME_POINTS, False)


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
