"""Incidence f(S, I) = uptake(S) · pressure(S, I).

Every kind is one rational function with other coefficients, so compiled loops have no branch.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numba.extending import register_jitable

from solvers.kernels.base import Kind, Sketch
from solvers.numerics.arrays import Number, Numbers
from solvers.parameter import Parameter

# Added to a population that may vanish, so that an empty place has no incidence instead of 0/0.
NOBODY = 1e-280


class Coefficients(NamedTuple):
    """f = S/(1 + k_s·S) · (linear·I + square·I²)/(constant + per_s·S + per_i·I + per_i2·I²)."""

    k_s: Number = 0.0
    linear: Number = 1.0
    square: Number = 0.0
    constant: Number = 1.0
    per_s: Number = 0.0
    per_i: Number = 0.0
    per_i2: Number = 0.0


@register_jitable
def uptake(S: Number, f: Numbers) -> Number:
    return S / (1 + f[0] * S)


@register_jitable
def pressure(S: Number, I: Number, f: Numbers) -> Number:
    _, linear, square, constant, per_s, per_i, per_i2 = f
    return I * ((linear + square * I) / (constant + per_s * S + (per_i + per_i2 * I) * I))


@dataclass(frozen=True, kw_only=True)
class Incidence(Kind):
    coefficients: Callable[..., Coefficients]
    separable: bool = True
    nondecreasing: bool = True
    # f/I never rises with I, so the leading edge sets the speed.
    sublinear: bool = True

    def sketch(self, values: Mapping[str, float]) -> Sketch:
        """f against I, at S = 1."""
        f = self.coefficients(*self._own(values).values())
        infected = np.linspace(0, 4, 81)
        heights = pressure(1.0, infected, f)
        return Sketch(infected, heights / heights.max())


_K = Parameter("k", "k", "saturation by the infected", 1, 0.01, 10, zero_allowed=True)
_K_S = Parameter("k_s", "kₛ", "saturation by the susceptible", 0.5, 0.01, 10, zero_allowed=True)

INCIDENCE: dict[str, Incidence] = {
    kind.name: kind
    for kind in (
        Incidence(
            name="bilinear", label="Bilinear", latex=r"f(S,I) = SI", coefficients=Coefficients
        ),
        Incidence(
            name="saturated",
            label="Saturated",
            latex=r"f(S,I) = \frac{SI}{1 + kI}",
            parameters=(_K,),
            coefficients=lambda k: Coefficients(per_i=k),
        ),
        Incidence(
            name="doubly-saturated",
            label="Doubly saturated",
            latex=r"f(S,I) = \frac{S}{1 + k_s S}\,\frac{I}{1 + kI}",
            parameters=(_K, _K_S),
            coefficients=lambda k, k_s: Coefficients(k_s=k_s, per_i=k),
        ),
        Incidence(
            name="psychological",
            label="Psychological",
            latex=r"f(S,I) = \frac{SI}{1 + kI^2}",
            parameters=(_K,),
            coefficients=lambda k: Coefficients(per_i2=k),
            nondecreasing=False,
        ),
        Incidence(
            name="sigmoidal",
            label="Sigmoidal",
            latex=r"f(S,I) = \frac{SI^2}{1 + kI^2}",
            parameters=(_K,),
            coefficients=lambda k: Coefficients(linear=0.0, square=1.0, per_i2=k),
            sublinear=False,
        ),
        Incidence(
            name="standard",
            label="Standard",
            latex=r"f(S,I) = \frac{SI}{S + I}",
            coefficients=lambda: Coefficients(constant=NOBODY, per_s=1.0, per_i=1.0),
            separable=False,
        ),
    )
}
