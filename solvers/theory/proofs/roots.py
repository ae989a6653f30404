"""The roots that the recipes need: those of Δ, and the corners of the bounds."""

from collections.abc import Callable
from dataclasses import dataclass

from scipy.optimize import brentq

from solvers.model.scenario import Scenario
from solvers.model.system import system_of
from solvers.speed.edge import edge_of

# A corner is found to this share of an e-folding, so that its inequality holds to rounding.
_CORNER_TOLERANCE = 1e-13


@dataclass(frozen=True)
class RootsAtSpeed:
    """λ₁ ≤ λ₂ at the speed c, which are both λ* at c*, and Δ(λ) at that speed."""

    c: float
    smaller: float
    larger: float
    delta: Callable[[float], float]


def roots_at(scenario: Scenario, speed_ratio: float) -> RootsAtSpeed:
    """The roots of Δ at this multiple of c*, from the solver that finds c*."""
    linear = edge_of(system_of(scenario)).linear
    _, c_star = linear.tangency
    c = speed_ratio * c_star
    return RootsAtSpeed(
        c, linear.smaller_root(c), linear.larger_root(c), lambda lam: linear.delta(lam, c)
    )


def last_where_negative(rising: Callable[[float], float], limit: float, length: float) -> float:
    """The largest ξ ≤ `limit` at which a function that is negative far ahead is not positive.

    `length` is the scale on which the function changes.
    """
    if rising(limit) <= 0:
        return limit
    step = length
    while rising(limit - step) > 0:
        step *= 2
    return float(brentq(rising, limit - step, limit, xtol=_CORNER_TOLERANCE * length))
