"""The incidence f(S, I), or rate of new infections, as lines that complete a model's text."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from solvers.kernels.base import Kind, Sketch
from solvers.numerics.arrays import Array
from solvers.parameter import Parameter

# A sketch runs to this many infected, far enough to show saturation at k = 1, with so many points.
_SKETCH_REACH = 4
_SKETCH_POINTS = 81


@dataclass(frozen=True, kw_only=True)
class Incidence(Kind):
    """A kind of incidence, with its formulas written in the models' notation."""

    # The formula for f(S, I).
    whole: str
    # The factors p(S) and g(I), if f = p·g. Otherwise `pressure` is empty.
    uptake: str = "S"
    pressure: str = ""
    # f against I at S = 1, given k, for the sketch.
    curve: Callable[[Array, float], Array]
    # f never falls as I rises.
    nondecreasing: bool = True
    # f/I never rises with I, so the leading edge sets the speed.
    sublinear: bool = True

    @property
    def separable(self) -> bool:
        """Whether f is a product p(S)·g(I)."""
        return bool(self.pressure)

    def lines(self, *, separated: bool) -> str:
        """Return the text that defines f, or p and g if `separated`, and then its parameters."""
        if separated:
            functions = [f"p(S) = {self.uptake}", f"g(I) = {self.pressure}"]
        else:
            functions = [f"f(S, I) = {self.whole}"]
        numbers = [
            f"{p.name} = {p.default:g} in [{p.low:g}, {p.high:g}]  # {p.meaning}"
            for p in self.parameters
        ]
        return "\n".join([*functions, *numbers, ""])

    def sketch(self, values: Mapping[str, float]) -> Sketch:
        """Return a small picture of f against I with these values of its parameters."""
        infected = np.linspace(0, _SKETCH_REACH, _SKETCH_POINTS)
        heights = self.curve(infected, self._own_values(values).get("k", 1.0))
        return Sketch(infected, heights / heights.max())


def _saturating(I: Array, k: float) -> Array:
    return I / (1 + k * I)


_K = Parameter(
    "k", "k", "saturation by the infected", default=1, low=0.01, high=10, zero_allowed=True
)
_K_S = Parameter(
    "k_s", "kₛ", "saturation by the susceptible", default=0.5, low=0.01, high=10, zero_allowed=True
)

INCIDENCE: dict[str, Incidence] = {
    kind.name: kind
    for kind in (
        Incidence(
            name="bilinear",
            label="Bilinear",
            latex=r"f(S,I) = SI",
            whole="S*I",
            pressure="I",
            curve=lambda I, _k: I,
        ),
        Incidence(
            name="saturated",
            label="Saturated",
            latex=r"f(S,I) = \frac{SI}{1 + kI}",
            parameters=(_K,),
            whole="S*I/(1 + k*I)",
            pressure="I/(1 + k*I)",
            curve=_saturating,
        ),
        Incidence(
            name="doubly-saturated",
            label="Doubly saturated",
            latex=r"f(S,I) = \frac{S}{1 + k_s S}\,\frac{I}{1 + kI}",
            parameters=(_K, _K_S),
            whole="S*I/((1 + k_s*S)*(1 + k*I))",
            uptake="S/(1 + k_s*S)",
            pressure="I/(1 + k*I)",
            curve=_saturating,
        ),
        Incidence(
            name="psychological",
            label="Psychological",
            latex=r"f(S,I) = \frac{SI}{1 + kI^2}",
            parameters=(_K,),
            whole="S*I/(1 + k*I^2)",
            pressure="I/(1 + k*I^2)",
            curve=lambda I, k: I / (1 + k * I**2),
            nondecreasing=False,
        ),
        Incidence(
            name="sigmoidal",
            label="Sigmoidal",
            latex=r"f(S,I) = \frac{SI^2}{1 + kI^2}",
            parameters=(_K,),
            whole="S*I^2/(1 + k*I^2)",
            pressure="I^2/(1 + k*I^2)",
            curve=lambda I, k: _saturating(I**2, k),
            sublinear=False,
        ),
        Incidence(
            name="standard",
            label="Standard",
            latex=r"f(S,I) = \frac{SI}{S + I}",
            whole="S*I/(S + I)",
            curve=_saturating,
        ),
    )
}
