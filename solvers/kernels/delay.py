"""Delay kernels h(s). τ = 0 means no delay, for every kind."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from solvers.kernels.base import Density, Kind, Sketch, log_bump
from solvers.memo import remembered
from solvers.numerics.arrays import Array
from solvers.parameter import Parameter

_SHORTEST = 1e-32


@dataclass(frozen=True, kw_only=True)
class Delay(Kind):
    """`family` gives the density in s/τ from the parameters after τ; a fixed delay has none."""

    family: Callable[..., Density] | None = None
    compact: bool = True

    def density(self, shape: tuple[float, ...]) -> Density | None:
        return _member(self.family, shape) if self.family else None

    def lags(self, shape: tuple[float, ...]) -> tuple[Array, Array]:
        """Increasing lags s/τ and their weights, which sum to 1."""
        density = self.density(shape)
        if density is None:
            return np.ones(1), np.ones(1)
        nodes, logs = density.rule()
        return nodes, np.exp(logs)

    def mean(self, shape: tuple[float, ...]) -> float:
        """The mean delay over τ."""
        nodes, weights = self.lags(shape)
        return float(nodes @ weights)

    def sketch(self, values: Mapping[str, float]) -> Sketch:
        tau, *shape = self._own(values).values()
        density = self.density(tuple(shape))
        if density is None or tau == 0:
            return Sketch(np.array([tau]), np.ones(1), spikes=True)
        s = (np.arange(80) + 0.5) / 80 * (1.25 if self.compact else 3)
        inside = s < density.edges[-1]
        heights = np.zeros_like(s)
        heights[inside] = np.exp(density.log(s[inside]))
        return Sketch(s * tau, heights / heights.max())


@remembered(last=256)
def _member(family: Callable[..., Density], shape: tuple[float, ...]) -> Density:
    return family(*shape)


def _geometric(first: float, last: float, log_step: float = 1.4) -> Array:
    """Panels shrink towards s = 0, where e^{−λcs} puts all the weight in a fast epidemic."""
    count = math.ceil(math.log(last / first) / min(log_step, 1.4))
    return np.geomspace(first, last, count + 1)


def _on_unit_interval(log: Callable[[Array], Array]) -> Callable[[], Density]:
    return lambda: Density(log, np.append(0.0, _geometric(_SHORTEST, 1)))


def _bump() -> Density:
    edges = np.append(_geometric(1e-3, 0.5, 0.9), [0.8, 0.935, 0.98, 0.9965])
    return Density(lambda s: log_bump(2 * s - 1), edges)


def _gamma(shape: float) -> Density:
    first = max(special.gammaincinv(shape, 1e-60) / shape, _SHORTEST)
    last = special.gammainccinv(shape, 1e-18) / shape
    constant = shape * math.log(shape) - math.lgamma(shape)
    return Density(
        lambda s: constant + (shape - 1) * np.log(s) - shape * s,
        _geometric(first, last, min(1, 3 / math.sqrt(shape))),
        mass_at_zero=float(special.gammainc(shape, shape * first)),
    )


def _lognormal(sigma: float) -> Density:
    centre = -(sigma**2) / 2
    first, last = math.exp(centre - 17 * sigma), math.exp(centre + (9 + sigma) * sigma)
    return Density(
        lambda s: -((np.log(s) - centre) ** 2) / (2 * sigma**2) - np.log(s),
        _geometric(first, last, min(1, 3 * sigma)),
    )


_TAU = Parameter("tau", "τ", "the delay", 1, 0.05, 30, zero_allowed=True)
_LONGEST = replace(_TAU, meaning="the longest delay")
_MEAN = replace(_TAU, meaning="the mean delay")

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
            parameters=(
                _MEAN,
                Parameter("shape", "n", "shape of the delay", 3, 0.5, 20, least=0.05, most=1000),
            ),
            family=_gamma,
            compact=False,
        ),
        Delay(
            name="lognormal",
            label="Log-normal",
            latex=r"h(s) \propto s^{-1} e^{-(\ln(s/\tau) + \varsigma^2/2)^2/2\varsigma^2}",
            parameters=(
                _MEAN,
                Parameter(
                    "sigma",
                    "ς",
                    "spread of the delay's log",
                    0.5,
                    0.1,
                    1,
                    log=False,
                    least=0.01,
                    most=3,
                ),
            ),
            family=_lognormal,
            compact=False,
        ),
    )
}
