"""Delay kernels h(s): how much of today's rate comes from the state a time s ago.

Each is stored as a density in s/τ, so τ only stretches it. τ = 0 means no delay, for every kind.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from solvers.kernels.base import Density, Kind, Sketch, log_bump
from solvers.memo import remembered
from solvers.numerics.arrays import Array
from solvers.parameter import Parameter

# The panels shrink towards s = 0 until s/τ is this small.
_SHORTEST = 1e-32
# The ends of a panel differ by at most this in ln s, which is a factor of about four.
_WIDEST_LOG_STEP = 1.4
# A panel spans at most this many standard deviations of ln s, so that a narrow peak is resolved.
_DEVIATIONS_A_PANEL = 3
# The shares of a gamma delay that lie before its panels and after them. Far less is left out before
# them, because a fast epidemic weights the shortest lags most.
_GAMMA_SHARE_BEFORE = 1e-60
_GAMMA_SHARE_AFTER = 1e-18
# The same cuts for a log-normal delay, in standard deviations of ln s.
_LOGNORMAL_DEVIATIONS_BEFORE = 17
_LOGNORMAL_DEVIATIONS_AFTER = 9

# A sketch has this many points. It reaches this many τ, for a kernel that ends and one with a tail.
_SKETCH_POINTS = 80
_SKETCH_REACH_COMPACT = 1.25
_SKETCH_REACH_TAILED = 3


@dataclass(frozen=True, kw_only=True)
class Delay(Kind):
    """A kind of delay kernel. Its `shape` is the values of its parameters after τ.

    `family` makes the density in s/τ from the shape, and a fixed delay has none. A `compact` kernel
    is 0 beyond s = τ.
    """

    family: Callable[..., Density] | None = None
    compact: bool = True

    def density(self, shape: tuple[float, ...]) -> Density | None:
        """Return the density in s/τ, or None for a fixed delay."""
        return _density_of(self.family, shape) if self.family else None

    def lags(self, shape: tuple[float, ...]) -> tuple[Array, Array]:
        """Return increasing lags s/τ and their weights, which sum to 1."""
        density = self.density(shape)
        if density is None:
            return np.ones(1), np.ones(1)
        nodes, logs = density.rule()
        return nodes, np.exp(logs)

    def mean(self, shape: tuple[float, ...]) -> float:
        """Return the mean delay, divided by τ."""
        nodes, weights = self.lags(shape)
        return float(nodes @ weights)

    def sketch(self, values: Mapping[str, float]) -> Sketch:
        """Return a small picture of the kernel with these values of its parameters."""
        tau, *shape = self._own_values(values).values()
        density = self.density(tuple(shape))
        if density is None or tau == 0:
            return Sketch(np.array([tau]), np.ones(1), spikes=True)
        reach = _SKETCH_REACH_COMPACT if self.compact else _SKETCH_REACH_TAILED
        s = (np.arange(_SKETCH_POINTS) + 0.5) / _SKETCH_POINTS * reach
        inside = s < density.edges[-1]
        heights = np.zeros_like(s)
        heights[inside] = np.exp(density.log(s[inside]))
        return Sketch(s * tau, heights / heights.max())


@remembered(last=256)
def _density_of(family: Callable[..., Density], shape: tuple[float, ...]) -> Density:
    return family(*shape)


def _geometric_edges(first: float, last: float, log_step: float = _WIDEST_LOG_STEP) -> Array:
    """Panels shrink towards s = 0, where e^{−λcs} puts all the weight in a fast epidemic."""
    count = math.ceil(math.log(last / first) / min(log_step, _WIDEST_LOG_STEP))
    return np.geomspace(first, last, count + 1)


def _edges_for_peak(first: float, last: float, peak_width: float) -> Array:
    """Panels span one unit of ln s, or the `peak_width` in ln s if that is less."""
    return _geometric_edges(first, last, min(1, peak_width))


def _on_unit_interval(log: Callable[[Array], Array]) -> Callable[[], Density]:
    return lambda: Density(log, np.append(0.0, _geometric_edges(_SHORTEST, 1)))


def _bump() -> Density:
    """The panels shrink towards both ends, and stop where the bump is below 10⁻³⁰ of its top."""
    rising = _geometric_edges(1e-3, 0.5, log_step=0.9)
    falling = [0.8, 0.935, 0.98, 0.9965]
    return Density(lambda s: log_bump(2 * s - 1), np.append(rising, falling))


def _gamma(shape: float) -> Density:
    first = max(special.gammaincinv(shape, _GAMMA_SHARE_BEFORE) / shape, _SHORTEST)
    last = special.gammainccinv(shape, _GAMMA_SHARE_AFTER) / shape
    constant = shape * math.log(shape) - math.lgamma(shape)
    return Density(
        lambda s: constant + (shape - 1) * np.log(s) - shape * s,
        _edges_for_peak(first, last, _DEVIATIONS_A_PANEL / math.sqrt(shape)),
        mass_at_zero=float(special.gammainc(shape, shape * first)),
    )


def _lognormal(sigma: float) -> Density:
    centre = -(sigma**2) / 2  # of ln s, so that the mean of s is 1
    first = math.exp(centre - _LOGNORMAL_DEVIATIONS_BEFORE * sigma)
    # The mean's integrand, s·h(s), peaks another sigma deviations farther out.
    last = math.exp(centre + (_LOGNORMAL_DEVIATIONS_AFTER + sigma) * sigma)
    return Density(
        lambda s: -((np.log(s) - centre) ** 2) / (2 * sigma**2) - np.log(s),
        _edges_for_peak(first, last, _DEVIATIONS_A_PANEL * sigma),
    )


_TAU = Parameter("tau", "τ", "the delay", default=1, low=0.05, high=30, zero_allowed=True)
_LONGEST = replace(_TAU, meaning="the longest delay")
_MEAN = replace(_TAU, meaning="the mean delay")
_SHAPE = Parameter(
    "shape", "n", "shape of the delay", default=3, low=0.5, high=20, least=0.05, most=1000
)
_SIGMA = Parameter(
    "sigma",
    "ς",
    "spread of the delay's log",
    default=0.5,
    low=0.1,
    high=1,
    log=False,
    least=0.01,
    most=3,
)

DELAY: dict[str, Delay] = {
    kind.name: kind
    for kind in (
        Delay(name="fixed", label="Fixed", latex=r"h(s) = \delta(s - \tau)", parameters=(_TAU,)),
        Delay(
            name="uniform",
            label="Uniform",
            latex=r"h(s) \propto 1,\quad 0 < s < \tau",
            parameters=(_LONGEST,),
            family=_on_unit_interval(np.zeros_like),
        ),
        Delay(
            name="bump",
            label="Smooth bump",
            latex=r"h(s) \propto \exp\frac{1}{(2s/\tau - 1)^2 - 1},\quad 0 < s < \tau",
            parameters=(_LONGEST,),
            family=_bump,
        ),
        Delay(
            name="sine",
            label="Sine",
            latex=r"h(s) \propto \sin(\pi s/\tau),\quad 0 < s < \tau",
            parameters=(_LONGEST,),
            family=_on_unit_interval(lambda s: np.log(np.abs(np.sin(np.pi * s)))),
        ),
        Delay(
            name="cosine",
            label="Cosine",
            latex=r"h(s) \propto \cos(\pi s/2\tau),\quad 0 < s < \tau",
            parameters=(_LONGEST,),
            family=_on_unit_interval(lambda s: np.log(np.abs(np.cos(np.pi * s / 2)))),
        ),
        Delay(
            name="exponential",
            label="Exponential",
            latex=r"h(s) \propto e^{-s/\tau}",
            parameters=(_MEAN,),
            family=lambda: _gamma(1),
            compact=False,
        ),
        Delay(
            name="gamma",
            label="Gamma",
            latex=r"h(s) \propto s^{n-1} e^{-ns/\tau}",
            parameters=(_MEAN, _SHAPE),
            family=_gamma,
            compact=False,
        ),
        Delay(
            name="lognormal",
            label="Log-normal",
            latex=r"h(s) \propto s^{-1} e^{-(\ln(s/\tau) + \varsigma^2/2)^2/2\varsigma^2}",
            parameters=(_MEAN, _SIGMA),
            family=_lognormal,
            compact=False,
        ),
    )
}
