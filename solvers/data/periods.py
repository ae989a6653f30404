"""The delay kernels as probability laws, with τ = 1, and the likelihood of windows under them."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from solvers.kernels import DELAY
from solvers.memo import remembered
from solvers.numerics.arrays import Array

# A kernel that gives a case less chance than this of being in the table is ruled out: the ratio
# of two smaller chances would be rounding error.
LEAST_CHANCE = 1e-60
# The two tails of a law, which a `side` names.
BELOW = -1
ABOVE = 1
# In units of τ. No kernel's median lies beyond τ, but a skewed one's may be very near 0.
MEDIAN_GRID = np.geomspace(1e-6, 1.5, 2000)


@dataclass(frozen=True)
class Law:
    """The distribution of a period T, in units of τ.

    On the side BELOW, `share(s, side)` is P(T < s) and `excess(s, side)` is E(s − T)₊. On the side
    ABOVE they are P(T > s) and E(T − s)₊. Each is accurate in its own tail.
    """

    log_density: Callable[[Array], Array]
    share: Callable[[Array, int], Array]
    excess: Callable[[Array, int], Array]
    mean: float = 1.0


def law(kind: str, *shape: float) -> Law:
    """The law of a kind of delay, given its parameters after τ."""
    if kind == "lognormal":
        return lognormal(*shape)
    return gamma(*shape) if kind in ("gamma", "exponential") else bounded(kind)


def median_delay(kernel: Mapping[str, Any]) -> float:
    """The period within which half of the cases fall ill."""
    shape = [kernel[parameter.name] for parameter in DELAY[kernel["kind"]].parameters[1:]]
    shares = law(kernel["kind"], *shape).share(MEDIAN_GRID, BELOW)
    return float(kernel["tau"] * np.interp(0.5, shares, MEDIAN_GRID))


def gamma(shape: float = 1.0) -> Law:
    constant = shape * math.log(shape) - math.lgamma(shape)

    def log_density(s: Array) -> Array:
        return constant + (shape - 1) * np.log(s) - shape * s

    def share(s: Array, side: int) -> Array:
        incomplete = special.gammaincc if side == ABOVE else special.gammainc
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

    def log_density(s: Array) -> Array:
        return -(score(s) ** 2) / 2 - np.log(s * sigma * math.sqrt(2 * math.pi))

    def excess(s: Array, side: int) -> Array:
        return side * (share(s, side, shift=sigma) - s * share(s, side))

    return Law(log_density, share, excess)


@remembered()
def bounded(kind: str) -> Law:
    """The law of a kernel on (0, 1), whose density is integrated twice from each end."""
    from scipy.interpolate import PchipInterpolator  # slow to import

    density = DELAY[kind].density(())
    assert density is not None
    grid = np.linspace(0, 1, 1001)
    heights = np.exp(density.log(grid.clip(1e-300)))
    once = {
        BELOW: PchipInterpolator(grid, heights).antiderivative(),
        ABOVE: PchipInterpolator(grid, heights[::-1]).antiderivative(),
    }
    twice = {side: curve.antiderivative() for side, curve in once.items()}
    mass = float(once[ABOVE](1))

    def share(s: Array, side: int) -> Array:
        return once[side]((1 - s if side == ABOVE else s).clip(0, 1)) / mass

    def excess(s: Array, side: int) -> Array:
        depth = 1 - s if side == ABOVE else s
        return twice[side](depth.clip(0, 1)) / mass + np.maximum(depth - 1, 0)

    return Law(
        lambda s: np.where(s <= 1, density.log(s) - math.log(mass), -np.inf),
        share,
        excess,
        mean=float(twice[ABOVE](1)) / mass,
    )


def window_terms(period: Law, rows: Array, tau: float) -> Array:
    """The log density of T, averaged over both windows (Reich et al., Stat. Med. 28, 2009).

    A row is the shortest period that it allows, and its windows' widths, the wider first. If that
    one is infinite, the term is the log of the chance of so long a period. In a truncated table,
    the time from the last exposure to the table's end and the exposure's width follow.
    """
    low, wide, narrow = rows[:, :3].T / tau
    exact = wide == 0
    endless = wide == math.inf
    terms = np.empty(len(rows))
    terms[exact] = period.log_density(low[exact]) - math.log(tau)
    if endless.any():
        terms[endless] = floored_log(mean_share(period, low[endless], narrow[endless], ABOVE))
    # Each window is worked out in the tail that it lies in, where no digits cancel.
    is_late = low + (wide + narrow) / 2 > period.mean
    for side, half in ((BELOW, ~is_late), (ABOVE, is_late)):
        if (chosen := half & ~exact & ~endless).any():
            start, width = low[chosen], wide[chosen]
            first = mean_share(period, start, narrow[chosen], side)
            last = mean_share(period, start + width, narrow[chosen], side)
            terms[chosen] = floored_log(side * (first - last) / width) - math.log(tau)
    is_truncated = rows.shape[1] > 3
    if is_truncated:
        time_left, exposure_width = rows[:, 3:].T / tau
        seen = mean_share(period, time_left, exposure_width, BELOW)
        terms -= np.where(seen > LEAST_CHANCE, floored_log(seen), math.inf)
    return terms


def mean_share(period: Law, start: Array, width: Array, side: int) -> Array:
    """`period.share`, averaged from `start` over a `width` that may be 0."""
    is_window = width > 0
    if not is_window.any():
        return period.share(start, side)
    shares = np.empty(len(start))
    if not is_window.all():
        shares[~is_window] = period.share(start[~is_window], side)
    start, width = start[is_window], width[is_window]
    first, last = period.excess(np.array([start, start + width]), side)
    shares[is_window] = side * (first - last) / width
    return shares


def floored_log(chances: Array) -> Array:
    return np.log(np.maximum(chances, 1e-300))
