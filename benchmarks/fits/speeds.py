"""c* of the saturated model for many kernels at once, so that a trial takes no solver's time.

At the leading edge ω = d₂·(Ĵ(λ) − 1) − γ + βS₀·ĥ(ω), and c* is the least ω/λ.
"""

from collections.abc import Sequence

import numpy as np
from scipy import special

import solvers
from solvers.data.fits import Kernel
from solvers.numerics.arrays import Array

SCENARIO = solvers.Scenario.from_dict({"model": "saturated"})
GROWTH_RATES = np.geomspace(0.05, 5, 200)
# λ times the longest jump.
DECAYS = np.linspace(0, 12, 200)
NORMALS, NORMAL_WEIGHTS = special.roots_hermitenorm(12)


def speeds(delays: Sequence[Kernel], dispersals: Sequence[Kernel]) -> Array:
    beta, density, gamma, rate = map(SCENARIO.value, ("beta", "S0", "gamma", "d2"))
    excess = GROWTH_RATES + gamma - beta * density * delay_transforms(delays)
    with np.errstate(divide="ignore"):
        return (GROWTH_RATES / decays(dispersals, np.maximum(1 + excess / rate, 1))).min(axis=1)


def column(kernels: Sequence[Kernel], name: str) -> Array:
    return np.array([[kernel[name]] for kernel in kernels])


def delay_transforms(kernels: Sequence[Kernel]) -> Array:
    """ĥ(ω), with a row for each kernel."""
    scaled = GROWTH_RATES * column(kernels, "tau")
    if kernels[0]["kind"] == "gamma":
        shape = column(kernels, "shape")
        return (1 + scaled / shape) ** -shape
    sigma = column(kernels, "sigma")
    lags = np.exp(sigma * NORMALS - sigma**2 / 2)
    return np.exp(-scaled[:, :, None] * lags[:, None, :]) @ NORMAL_WEIGHTS / NORMAL_WEIGHTS.sum()


def decays(kernels: Sequence[Kernel], transforms: Array) -> Array:
    """The λ at which Ĵ(λ) has these values."""
    if kernels[0]["kind"] == "laplace":
        return np.sqrt(1 - 1 / transforms) / column(kernels, "width")
    if kernels[0]["kind"] == "gaussian":
        return np.sqrt(2 * np.log(transforms)) / column(kernels, "width")
    distances = np.unique(np.concatenate([kernel["distances"] for kernel in kernels]))
    tried = DECAYS / distances[-1]
    table = special.i0(np.outer(distances, tried))
    found = []
    for kernel, wanted in zip(kernels, transforms, strict=True):
        curve = np.array(kernel["weights"]) @ table[np.searchsorted(distances, kernel["distances"])]
        # The root of ln Ĵ is nearly straight in λ.
        found.append(np.interp(np.sqrt(np.log(wanted)), np.sqrt(np.abs(np.log(curve))), tried))
    return np.array(found)
