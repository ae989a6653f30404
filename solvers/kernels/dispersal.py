"""Dispersal operators: D[u] = J∗u − u for a symmetric kernel J, or diffusion."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from solvers.kernels.base import Density, Kind, Sketch, log_bump, log_sum
from solvers.memo import remembered
from solvers.numerics.arrays import Array
from solvers.parameter import Parameter

# Measured distances, and a weight for each.
Sample = tuple[tuple[float, ...], tuple[float, ...]]

# The name of the kind that is made from a sample.
MEASURED = "measured"

# A lattice's site is dropped if it has e^−700 of the nearest's weight, near the smallest double.
_NEGLIGIBLE_E_FOLDINGS = 700
# A measured jump is spread over this many directions, and the longest over so many more. A longer
# jump needs more, because e^{λr·cos θ} then varies more with the angle.
_LEAST_ANGLES = 3
_MORE_ANGLES = 13

# A sketch of a density has this many points. It reaches this many widths, for a kernel that ends
# and for one with a tail.
_SKETCH_POINTS = 81
_SKETCH_REACH_COMPACT = 1.25
_SKETCH_REACH_TAILED = 4
# A lighter site than this, in e-foldings below the nearest, would be too short a spike to see.
_SKETCH_E_FOLDINGS = 6
# A sample is sketched as a histogram with this many bins a side.
_SKETCH_BINS = 40


@dataclass(frozen=True, kw_only=True)
class Dispersal(Kind):
    """A kind of dispersal. It has one of `density`, `sites` and `sample`, or none for diffusion."""

    # J as a function of |y|/width.
    density: Density | None = None
    # For a lattice: from the width, the log weights of the sites 1, 2, …
    sites: Callable[[float], Array] | None = None
    # Distances measured in the plane.
    sample: Sample | None = None
    # The operator is w²∂²/(1 − w²∂²) with a density, and ∂² without one. The solvers use that
    # closed form, since the Laplace kernel's tail matters at any distance near its pole.
    rational: bool = False
    # J falls more slowly than any exponential, so a front accelerates.
    fat_tailed: bool = False
    # No jump is longer than the width.
    compact: bool = False

    @property
    def diffuses(self) -> bool:
        """Whether D[u] is plain diffusion, u″."""
        return self.rational and self.density is None

    def jumps(self, width: float) -> tuple[Array, Array]:
        """Return jump lengths y > 0, and the logs of weights that sum to 1. Diffusion has none."""
        if self.sites:
            logs = self.sites(width)
            logs = logs[logs > logs[0] - _NEGLIGIBLE_E_FOLDINGS]
            return np.arange(1.0, len(logs) + 1), logs - log_sum(logs)
        if self.sample:
            return _jumps_along_line(self.sample)
        if self.density:
            nodes, logs = _unit_rule(self.density)
            return nodes * width, logs
        return np.empty(0), np.empty(0)

    def variance(self, width: float) -> float:
        """Return the mean squared jump. Diffusion counts as 2, so D[u] ≈ ½·variance·u″ always."""
        lengths, logs = self.jumps(width)
        return float(np.exp(logs) @ lengths**2) if len(lengths) else 2.0

    def sketch(self, values: Mapping[str, float]) -> Sketch:
        """Return a small picture of the kernel with these values of its parameters."""
        width = self._own_values(values).get("width", 1.0)
        if self.sites:
            lengths, logs = self.jumps(width)
            shown = logs > logs[0] - _SKETCH_E_FOLDINGS
            return _mirrored(lengths[shown], np.exp(logs[shown]) / 2, spikes=True)
        if self.sample:
            lengths, logs = self.jumps(width)
            heights, edges = np.histogram(
                lengths, _SKETCH_BINS, (0, lengths[-1]), weights=np.exp(logs)
            )
            return _mirrored((edges[1:] + edges[:-1]) / 2, heights / heights.max(), spikes=False)
        if not self.density:
            # Diffusion is the limit of ever shorter jumps.
            return Sketch(np.zeros(1), np.ones(1), spikes=True)
        reach = _SKETCH_REACH_COMPACT if self.compact else _SKETCH_REACH_TAILED
        y = np.linspace(-1, 1, _SKETCH_POINTS) * reach
        inside = np.abs(y) < self.density.edges[-1]
        heights = np.zeros_like(y)
        heights[inside] = np.exp(self.density.log(np.abs(y[inside])))
        return Sketch(y * width, heights / heights.max())


def _mirrored(lengths: Array, heights: Array, *, spikes: bool) -> Sketch:
    return Sketch(np.append(-lengths[::-1], lengths), np.append(heights[::-1], heights), spikes)


@remembered()
def _unit_rule(density: Density) -> tuple[Array, Array]:
    return density.rule()


@remembered()
def _jumps_along_line(sample: Sample) -> tuple[Array, Array]:
    """A jump of r in the direction θ moves r·cos θ along the line.

    With evenly spaced directions, the mean of e^{λr·cos θ} is the Bessel function I₀(λr).
    """
    distances, shares = sample
    longest = max(distances)
    lengths, weights = [], []
    for distance, share in zip(distances, shares, strict=True):
        angles = 1
        if distance:
            angles = _LEAST_ANGLES + math.ceil(_MORE_ANGLES * math.sqrt(distance / longest))
        lengths.append(distance * np.cos((np.arange(angles) + 0.5) * np.pi / 2 / angles))
        weights.append(np.full(angles, max(share, 1e-300) / angles))
    all_lengths = np.concatenate(lengths)
    logs = np.log(np.concatenate(weights))
    order = np.argsort(all_lengths)
    return all_lengths[order], logs[order] - log_sum(logs)


def measured(sample: Sample) -> Dispersal:
    """Return the kernel whose jumps are these distances, each in a random direction."""
    latex = r"\hat J(\lambda) = \textstyle\sum_i w_i\, I_0(\lambda r_i)"
    return Dispersal(name=MEASURED, label="Measured distances", latex=latex, sample=sample)


def _doubling_edges(first: float, last: float) -> Array:
    """Return 0, first, 2·first, 4·first, … up to `last`, as suits a long tail."""
    return np.append(0.0, 2.0 ** np.arange(np.log2(first), np.log2(last) + 1))


_WIDTH = Parameter("width", "w", "width of the dispersal kernel", default=1, low=0.1, high=10)

# Panels shrink towards the longest jump, where e^{λy} puts the weight for a steep front.
_COMPACT_EDGES = np.array([0, 0.55, 0.85, 0.96, 1])
# The bump's last edge is where it has fallen below 10⁻³⁰ of its top.
_BUMP_EDGES = np.array([0, 0.6, 0.87, 0.96, 0.993])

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
            density=Density(log_bump, _BUMP_EDGES),
            compact=True,
        ),
        Dispersal(
            name="uniform",
            label="Uniform",
            latex=r"J(y) \propto 1,\quad |y| < w",
            parameters=(_WIDTH,),
            density=Density(np.zeros_like, _COMPACT_EDGES),
            compact=True,
        ),
        Dispersal(
            name="triangular",
            label="Triangular",
            latex=r"J(y) \propto 1 - |y|/w,\quad |y| < w",
            parameters=(_WIDTH,),
            density=Density(lambda y: np.log(np.maximum(1 - y, 1e-300)), _COMPACT_EDGES),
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
            density=Density(np.negative, _doubling_edges(2, 2**24)),
            rational=True,
        ),
        Dispersal(
            name="stretched-exponential",
            label="Stretched exponential (fat tail)",
            latex=r"J(y) \propto e^{-\sqrt{|y|/w}}",
            parameters=(_WIDTH,),
            density=Density(lambda y: -np.sqrt(y), _doubling_edges(2**-20, 2**19)),
            fat_tailed=True,
        ),
        Dispersal(
            name="power-law",
            label="Power law (fat tail)",
            latex=r"J(y) \propto (1 + |y|/w)^{-4}",
            parameters=(_WIDTH,),
            density=Density(lambda y: -4 * np.log1p(y), _doubling_edges(0.5, 2**44)),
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
