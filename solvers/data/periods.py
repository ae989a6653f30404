"""The delay kernels as probability laws, with τ = 1, and the likelihood of windows under them."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import special

from solvers.kernels import DELAY
from solvers.numerics.arrays import Array


@dataclass(frozen=True)
class Law:
    """For a period T and `side` −1, `share(s, side)` is P(T < s), and `excess` is E(s − T)₊.

    With +1 they are P(T > s) and E(T − s)₊. Each is accurate in its own tail.
    """

    log_density: Callable[[Array], Array]
    share: Callable[[Array, int], Array]
    excess: Callable[[Array, int], Array]
    mean: float = 1.0


def law(kind: str, *shape: float) -> Law:
    if kind == "lognormal":
        return lognormal(*shape)
    return gamma(*shape) if kind in ("gamma", "exponential") else bounded(kind)


def gamma(shape: float = 1.0) -> Law:
    constant = shape * math.log(shape) - math.lgamma(shape)

    def log_density(s: Array) -> Array:
        return constant + (shape - 1) * np.log(s) - shape * s

    def share(s: Array, side: int) -> Array:
        incomplete = special.gammaincc if side > 0 else special.gammainc
        return incomplete(shape, shape * np.maximum(s, 0))

    def excess(s: Array, side: int) -> Array:
        positive = np.maximum(s, 1e-300)
        return side * (1 - s) * share(s, side) + positive * np.exp(log_density(positive)) / shape

    return Law(log_density, share, excess)


def lognormal(sigma: float) -> Law:
    def score(s: Array) -> Array:
        return np.log(np.maximum(s, 1e-300)) / sigma + sigma / 2

    def share(s: Array, side: int, shift: float = 0.0) -> Array:
        return special.ndtr(side * (shift - score(s)))

    return Law(
        lambda s: -(score(s) ** 2) / 2 - np.log(s * sigma * math.sqrt(2 * math.pi)),
        share,
        lambda s, side: side * (share(s, side, sigma) - s * share(s, side)),
    )


@cache
def bounded(kind: str) -> Law:
    """A kernel on (0, 1), integrated twice from each end."""
    from scipy.interpolate import PchipInterpolator  # slow to import

    density = DELAY[kind].density(())
    assert density is not None
    grid = np.linspace(0, 1, 1001)
    heights = np.exp(density.log(grid.clip(1e-300)))
    once = {side: PchipInterpolator(grid, heights[::-side]).antiderivative() for side in (-1, 1)}
    twice = {side: curve.antiderivative() for side, curve in once.items()}
    mass = float(once[1](1))

    def share(s: Array, side: int) -> Array:
        return once[side]((1 - s if side > 0 else s).clip(0, 1)) / mass

    def excess(s: Array, side: int) -> Array:
        depth = 1 - s if side > 0 else s
        return twice[side](depth.clip(0, 1)) / mass + np.maximum(depth - 1, 0)

    return Law(
        lambda s: np.where(s <= 1, density.log(s) - math.log(mass), -np.inf),
        share,
        excess,
        mean=float(twice[1](1)) / mass,
    )


def window_terms(period: Law, rows: Array, tau: float) -> Array:
    """The log density of T, averaged over both windows (Reich et al., Stat. Med. 28, 2009).

    A row is the shortest period that it allows, and its windows' widths, the wider first.
    """
    terms = np.empty(len(rows))
    exact = rows[:, 1] == 0
    terms[exact] = period.log_density(rows[exact, 0] / tau)
    if not exact.all():
        upper = (rows[:, 0] + (rows[:, 1] + rows[:, 2]) / 2) > period.mean * tau
        for side, half in ((-1, ~exact & ~upper), (1, ~exact & upper)):
            single, double = half & (rows[:, 2] == 0), half & (rows[:, 2] > 0)
            low, wide, _ = rows[single].T / tau
            mass = side * (period.share(low, side) - period.share(low + wide, side))
            terms[single] = np.log(np.maximum(mass / wide, 1e-300))
            low, wide, narrow = rows[double].T / tau
            corners = np.array([low, low + wide, low + narrow, low + wide + narrow])
            mass = np.array([1, -1, -1, 1]) @ period.excess(corners, side)
            terms[double] = np.log(np.maximum(mass / (wide * narrow), 1e-300))
    return terms - math.log(tau)
