"""What the kernels do to an exponential: D̂(λ) for dispersal, and H(z) = ∫h(s)e^{−zs}ds."""

import math
from typing import NamedTuple

import numpy as np

from solvers.kernels.delay import Delay
from solvers.kernels.dispersal import Dispersal
from solvers.memo import remembered
from solvers.numerics.arrays import Array
from solvers.numerics.jit import compiled

_MOMENTS = 12
_SERIES_REACH = 0.25


class Transforms(NamedTuple):
    """The kernels at unit scale. D̂(z) = z²/(1 − z²) with a `pole`, or else a sum over `jumps`.

    The rows of `jumps` are length, log weight and weight. Those of `lags` are lag, weight, and then
    Σ weight·lag^k over the lags so far, which stands in for them where a short series is exact.
    A gamma delay has a closed form, of this `shape`. A `heavy` one has no transform for z < 0.
    """

    jumps: Array
    pole: bool
    lags: Array
    shape: float
    heavy: bool


@remembered()
def transforms(
    dispersal: Dispersal, width: float, delay: Delay, shape: tuple[float, ...]
) -> Transforms:
    lengths, logs = dispersal.jumps(width)
    jumps = (
        np.empty((0, 3)) if dispersal.rational else np.column_stack([lengths, logs, np.exp(logs)])
    )
    gamma = {"exponential": (1.0,), "gamma": shape}.get(delay.name, (0.0,))[0]
    nodes, weights = (np.ones(1), np.ones(1)) if gamma else delay.lags(shape)
    moments = np.cumsum(weights[:, None] * np.vander(nodes, _MOMENTS + 2, increasing=True), axis=0)
    lags = np.column_stack([nodes, weights, moments])
    pole = dispersal.rational and not dispersal.diffuses
    return Transforms(jumps, pole, lags, float(gamma), not delay.compact)


@compiled
def dispersal_transform(t: Transforms, z: float) -> tuple[float, float, float]:
    """D̂ and its first two derivatives."""
    if t.pole:
        gap = (1 - z) * (1 + z)
        if gap <= 0:
            return math.inf, math.inf, math.inf
        return z * z / gap, 2 * z / (gap * gap), 2 * (1 + 3 * z * z) / (gap * gap * gap)
    value = slope = bend = previous = 0.0
    for i in range(len(t.jumps)):
        y, weight = t.jumps[i, 0], t.jumps[i, 2]
        if z * y < 0.3:
            grown = math.expm1(z * y)
            even = weight * grown * grown / (2 + 2 * grown)
            odd = weight * grown - even
        else:
            up = np.exp(t.jumps[i, 1] + z * y)
            if up <= previous and up < 1e-40 * value:
                break
            previous = up
            down = weight * (weight / up)
            even, odd = (up + down) / 2 - weight, (up - down) / 2
        value += even
        slope += y * odd
        bend += y * y * (even + weight)
    return value, slope, bend


@compiled
def log_delay_transform(t: Transforms, z: float) -> tuple[float, float, float]:
    """ln H and its first two derivatives."""
    if t.shape > 0 and z > -t.shape:
        inverse = t.shape / (t.shape + z)
        return -t.shape * math.log1p(z / t.shape), -inverse, inverse * inverse / t.shape
    if t.heavy and z < 0:
        return math.inf, 0.0, 0.0
    # `change` is H − 1, without the cancellation.
    value = change = slope = bend = 0.0
    i = len(t.lags) - 1
    # For a huge z the series' powers would overflow, however short the lags.
    while i >= 0 and (abs(z) * t.lags[i, 0] > _SERIES_REACH or z > 1e20):
        s, weight = t.lags[i, 0], t.lags[i, 1]
        term = weight * np.exp(-z * s)
        value += term
        change += term - weight
        slope -= s * term
        bend += s * s * term
        i -= 1
    if i >= 0:
        series, factor = 0.0, 1.0
        for k in range(_MOMENTS):
            slope -= factor * t.lags[i, k + 3]
            bend += factor * t.lags[i, k + 4]
            factor *= -z / (k + 1)
            series += factor * t.lags[i, k + 3]
        value += t.lags[i, 2] + series
        change += series
    if not 0 < value < math.inf:
        return (math.inf if value else -math.inf), 0.0, 0.0
    slope /= value
    return (math.log1p(change) if value > 0.5 else math.log(value)), slope, bend / value - slope**2
