"""What the kernels do to an exponential. For kernels of unit scale:

    dispersal    D̂(z) = ∫J(y)·e^{zy} dy − 1
    delay        H(z) = ∫h(s)·e^{−zs} ds

The Laplace kernel and the gamma delays have closed forms. The others are sums over their quadrature
nodes, arranged so that a small D̂ or H − 1 keeps its digits, as it must near R₀ = 1.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.kernels.delay import Delay
from solvers.kernels.dispersal import Dispersal
from solvers.memo import remembered
from solvers.numerics.arrays import Records
from solvers.numerics.jit import compiled

# Below this zy, cosh(zy) − 1 is found from expm1, to avoid the cancellation.
_SHORT_JUMP = 0.3
# The sum over jumps stops once its terms are falling, and are below this share of it.
_NEGLIGIBLE = 1e-40
# For |zs| up to this reach, so many terms of the series for e^{−zs} are exact to rounding.
_SERIES_REACH = 0.25
_SERIES_TERMS = 12
# For a larger z the series' powers would overflow, however short the lags.
_LARGEST_Z_FOR_SERIES = 1e20

# Jumps to both sides share a weight. Its log is kept too, since a long jump's weight may underflow.
_JUMP = np.dtype([("length", float), ("weight", float), ("log_weight", float)], align=True)
# moments[k] is Σ weight·lag^k over this lag and all shorter ones. H″ needs two more than H.
_LAG = np.dtype(
    [("lag", float), ("weight", float), ("moments", float, _SERIES_TERMS + 2)], align=True
)


class Transforms(NamedTuple):
    """The dispersal and delay kernels at unit scale, in a form that compiled code can read."""

    # D̂(z) is z²/(1 − z²) for the Laplace kernel, and otherwise a sum over the increasing jumps.
    is_laplace: bool
    jumps: Records
    # H(z) is (1 + z/n)⁻ⁿ for a gamma delay of shape n. With 0 here, it is a sum over the lags.
    gamma_shape: float
    lags: Records
    # A delay with a tail is taken to have no transform for z < 0, unless the closed form has one.
    delay_has_tail: bool


class Transformed(NamedTuple):
    """A transform's value at one z, and its first and second derivatives there."""

    value: float
    slope: float
    second: float


@remembered()
def transforms(
    dispersal: Dispersal, width: float, delay: Delay, shape: tuple[float, ...]
) -> Transforms:
    """Prepare the transforms of a dispersal kernel of this `width` and a delay of this `shape`."""
    gamma_shape = 0.0
    if delay.name == "exponential":
        gamma_shape = 1.0
    elif delay.name == "gamma":
        gamma_shape = float(shape[0])
    return Transforms(
        is_laplace=dispersal.rational and not dispersal.diffuses,
        jumps=np.empty(0, dtype=_JUMP) if dispersal.rational else _jumps_of(dispersal, width),
        gamma_shape=gamma_shape,
        lags=np.empty(0, dtype=_LAG) if gamma_shape else _lags_of(delay, shape),
        delay_has_tail=not delay.compact,
    )


def _jumps_of(dispersal: Dispersal, width: float) -> Records:
    lengths, log_weights = dispersal.jumps(width)
    jumps = np.empty(len(lengths), dtype=_JUMP)
    jumps["length"] = lengths
    jumps["weight"] = np.exp(log_weights)
    jumps["log_weight"] = log_weights
    return jumps


def _lags_of(delay: Delay, shape: tuple[float, ...]) -> Records:
    nodes, weights = delay.lags(shape)
    powers = np.vander(nodes, _SERIES_TERMS + 2, increasing=True)
    lags = np.empty(len(nodes), dtype=_LAG)
    lags["lag"] = nodes
    lags["weight"] = weights
    lags["moments"] = np.cumsum(weights[:, None] * powers, axis=0)
    return lags


@compiled
def dispersal_transform(kernels: Transforms, z: float) -> Transformed:
    """Return D̂(z), which for a symmetric kernel is Σ weight·(cosh zy − 1)."""
    if kernels.is_laplace:
        gap = (1 - z) * (1 + z)
        if gap <= 0:
            return Transformed(math.inf, math.inf, math.inf)
        return Transformed(
            z * z / gap, 2 * z / (gap * gap), 2 * (1 + 3 * z * z) / (gap * gap * gap)
        )

    value = slope = second = last_forward = 0.0
    for i in range(len(kernels.jumps)):
        jump = kernels.jumps[i]
        y, weight = jump["length"], jump["weight"]
        # `even` is weight·(cosh zy − 1), and `odd` is weight·sinh zy.
        if z * y < _SHORT_JUMP:
            growth = math.expm1(z * y)
            even = weight * growth * growth / (2 + 2 * growth)
            odd = weight * growth - even
        else:
            forward = np.exp(jump["log_weight"] + z * y)
            if forward <= last_forward and forward < _NEGLIGIBLE * value:
                break
            last_forward = forward
            backward = weight * (weight / forward)
            even = (forward + backward) / 2 - weight
            odd = (forward - backward) / 2
        value += even
        slope += y * odd
        second += y * y * (even + weight)
    return Transformed(value, slope, second)


@compiled
def log_delay_transform(kernels: Transforms, z: float) -> Transformed:
    """Return ln H(z)."""
    shape = kernels.gamma_shape
    if shape > 0 and z > -shape:
        inverse = shape / (shape + z)
        return Transformed(-shape * math.log1p(z / shape), -inverse, inverse * inverse / shape)
    if kernels.delay_has_tail and z < 0:
        return Transformed(math.inf, 0.0, 0.0)

    # These are H, H − 1 without the cancellation, H′ and H″. The long lags are summed one by one.
    value = less_one = slope = second = 0.0
    lags = kernels.lags
    i = len(lags) - 1
    while i >= 0 and (abs(z) * lags[i]["lag"] > _SERIES_REACH or z > _LARGEST_Z_FOR_SERIES):
        s, weight = lags[i]["lag"], lags[i]["weight"]
        term = weight * np.exp(-z * s)
        value += term
        less_one += term - weight
        slope -= s * term
        second += s * s * term
        i -= 1

    # All the shorter ones together give Σₖ moments[k]·(−z)ᵏ/k!.
    if i >= 0:
        moments = lags[i]["moments"]
        series = 0.0
        coefficient = 1.0
        for k in range(_SERIES_TERMS):
            slope -= coefficient * moments[k + 1]
            second += coefficient * moments[k + 2]
            coefficient *= -z / (k + 1)
            series += coefficient * moments[k + 1]
        value += moments[0] + series
        less_one += series

    if not 0 < value < math.inf:
        return Transformed(math.inf if value else -math.inf, 0.0, 0.0)
    log = math.log1p(less_one) if value > 0.5 else math.log(value)
    log_slope = slope / value
    return Transformed(log, log_slope, second / value - log_slope**2)
