"""The roots of Δ, from the solver that finds c*."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from solvers.model.scenario import Scenario
from solvers.model.system import system_of
from solvers.speed.edge import edge_of

_DOUBLINGS = 60


@dataclass(frozen=True)
class Roots:
    """λ₁ ≤ λ₂ at the speed c, which are both λ* at c*, and Δ(λ) at that speed."""

    c: float
    smaller: float
    larger: float
    delta: Callable[[float], float]


def roots_at(scenario: Scenario, speed_ratio: float) -> Roots:
    linear = edge_of(system_of(scenario)).linear
    c = speed_ratio * linear.tangency[1]
    # Where the infected stay put, a fast wave's λ₂ lies beyond where Δ can be evaluated.
    out_of_reach = all(linear.delta(2.0**n * linear.tangency[0], c) < 0 for n in range(_DOUBLINGS))
    larger = math.inf if out_of_reach else linear.larger_root(c)
    return Roots(c, linear.smaller_root(c), larger, lambda lam: linear.delta(lam, c))
