"""Dispersal operators: D[u] = J∗u − u for a symmetric kernel J, or diffusion."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from solvers.kernels.base import Density, Kind, Sketch, log_bump, log_sum
from solvers.memo import remembered
from solvers.numerics.arrays import Array
from solvers.parameter import Parameter

Sample = tuple[tuple[float, ...], tuple[float, ...]]


@dataclass(frozen=True, kw_only=True)
class Dispersal(Kind):
    """A `density` in y/width, log weights on the `sites` 1, 2, …, a `sample` of distances in the
    plane with their weights, or none of these for diffusion.

    A `rational` operator is w²∂²/(1 − w²∂²) with a density and ∂² without one. The solvers use
    that closed form, since the Laplace kernel's tail matters at any distance near its pole.
    """

    density: Density | None = None
    sites: Callable[[float], Array] | None = None
    sample: Sample | None = None
    rational: bool = False
    fat_tailed: bool = False
    compact: bool = False

    @property
    def diffuses(self) -> bool:
        return self.rational and self.density is None

    def jumps(self, width: float) -> tuple[Array, Array]:
        """Jump lengths y > 0 and their log weights, which sum to 1; empty for diffusion."""
        if self.sites:
            logs = self.sites(width)
            logs = logs[logs > logs[0] - 700]
            return np.arange(1.0, len(logs) + 1), logs - log_sum(logs)
        if self.sample:
            return _marginal(self.sample)
        if self.density:
            nodes, logs = _unit_rule(self.density)
            return nodes * width, logs
        return np.empty(0), np.empty(0)

    def variance(self, width: float) -> float:
        """The mean squared jump. Diffusion counts as 2: D[u] ≈ ½·variance·u″ for every kind."""
        lengths, logs = self.jumps(width)
        return float(np.exp(logs) @ lengths**2) if len(lengths) else 2.0

    def sketch(self, values: Mapping[str, float]) -> Sketch:
        width = self._own(values).get("width", 1.0)
        if self.sites:
            lengths, logs = self.jumps(width)
            shown = logs > logs[0] - 6
            x, y = lengths[shown], np.exp(logs[shown]) / 2
            return Sketch(np.append(-x[::-1], x), np.append(y[::-1], y), spikes=True)
        if self.sample:
            lengths, logs = self.jumps(width)
            heights, edges = np.histogram(lengths, 40, (0, lengths[-1]), weights=np.exp(logs))
            x, y = (edges[1:] + edges[:-1]) / 2, heights / heights.max()
            return Sketch(np.append(-x[::-1], x), np.append(y[::-1], y))
        if not self.density:
            # Diffusion is the limit of ever shorter jumps.
            return Sketch(np.zeros(1), np.ones(1), spikes=True)
        y = np.linspace(-1, 1, 81) * (1.25 if self.compact else 4)
        inside = np.abs(y) < self.density.edges[-1]
        heights = np.zeros_like(y)
        heights[inside] = np.exp(self.density.log(np.abs(y[inside])))
        return Sketch(y * width, heights / heights.max())


@remembered()
def _unit_rule(density: Density) -> tuple[Array, Array]:
    return density.rule()


@remembered()
def _marginal(sample: Sample) -> tuple[Array, Array]:
    """A jump of r in any direction moves r·cos θ along the line; even angles integrate I₀(λr)."""
    lengths, weights = [], []
    for distance, weight in zip(*sample, strict=True):
        count = 3 + math.ceil(13 * math.sqrt(distance / max(sample[0]))) if distance else 1
        lengths.append(distance * np.cos((np.arange(count) + 0.5) * np.pi / 2 / count))
        weights.append(np.full(count, max(weight, 1e-300) / count))
    order, logs = np.argsort(np.concatenate(lengths)), np.log(np.concatenate(weights))
    return np.concatenate(lengths)[order], logs[order] - log_sum(logs)


def measured(sample: Sample) -> Dispersal:
    latex = r"\hat J(\lambda) = \textstyle\sum_i w_i\, I_0(\lambda r_i)"
    return Dispersal(name=MEASURED, label="Measured distances", latex=latex, sample=sample)


def _doubling(first: float, last: float) -> Array:
    return np.append(0.0, 2.0 ** np.arange(np.log2(first), np.log2(last) + 1))


MEASURED = "measured"
_WIDTH = Parameter("width", "w", "width of the dispersal kernel", 1, 0.1, 10)
_TO_THE_EDGE = np.array([0, 0.55, 0.85, 0.96, 1])

GAUSSIAN = Density(lambda y: -(y**2) / 2, np.arange(0.0, 25, 4))

DISPERSAL: dict[str, Dispersal] = {
    kind.name: kind
    for kind in (
        Dispersal(name="diffusion", label="Diffusion", latex=r"D[u] = u_{xx}", rational=True),
        Dispersal(
            name="bump",
            label="Smooth bump",
            latex=r"J(y) \propto \exp\frac{1}{(y/w)^2 - 1},\quad |y| < w",
            parameters=(_WIDTH,),
            density=Density(log_bump, np.array([0, 0.6, 0.87, 0.96, 0.993])),
            compact=True,
        ),
        Dispersal(
            name="uniform",
            label="Uniform",
            latex=r"J(y) \propto 1,\quad |y| < w",
            parameters=(_WIDTH,),
            density=Density(np.zeros_like, _TO_THE_EDGE),
            compact=True,
        ),
        Dispersal(
            name="triangular",
            label="Triangular",
            latex=r"J(y) \propto 1 - |y|/w,\quad |y| < w",
            parameters=(_WIDTH,),
            density=Density(lambda y: np.log(np.maximum(1 - y, 1e-300)), _TO_THE_EDGE),
            compact=True,
        ),
        Dispersal(
            name="gaussian",
            label="Gaussian",
            latex=r"J(y) \propto e^{-y^2/2w^2}",
            parameters=(_WIDTH,),
            density=GAUSSIAN,
        ),
        Dispersal(
            name="laplace",
            label="Laplace",
            latex=r"J(y) \propto e^{-|y|/w}",
            parameters=(_WIDTH,),
            density=Density(np.negative, _doubling(2, 2**24)),
            rational=True,
        ),
        Dispersal(
            name="stretched-exponential",
            label="Stretched exponential (fat tail)",
            latex=r"J(y) \propto e^{-\sqrt{|y|/w}}",
            parameters=(_WIDTH,),
            density=Density(lambda y: -np.sqrt(y), _doubling(2**-20, 2**19)),
            fat_tailed=True,
        ),
        Dispersal(
            name="power-law",
            label="Power law (fat tail)",
            latex=r"J(y) \propto (1 + |y|/w)^{-4}",
            parameters=(_WIDTH,),
            density=Density(lambda y: -4 * np.log1p(y), _doubling(0.5, 2**44)),
            fat_tailed=True,
        ),
        Dispersal(
            name="lattice-nearest",
            label="Lattice, nearest neighbours",
            latex=r"J(\pm 1) = \tfrac12",
            sites=lambda _width: np.zeros(1),
        ),
        Dispersal(
            name="lattice-gaussian",
            label="Lattice, Gaussian",
            latex=r"J(i) \propto e^{-(i/w)^2},\quad 1 \le |i| \le 100",
            parameters=(_WIDTH,),
            sites=lambda width: (1 - np.arange(1, 101) ** 2) / width**2,
        ),
        Dispersal(
            name="lattice-uniform",
            label="Lattice, uniform",
            latex=r"J(i) \propto 1,\quad 1 \le |i| \le w",
            parameters=(replace(_WIDTH, low=1, log=False, whole=True, least=1, most=1000),),
            sites=lambda width: np.zeros(int(width)),
        ),
    )
}
