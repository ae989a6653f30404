"""The roots of Δ, from the solver that finds c*."""

from collections.abc import Callable
from dataclasses import dataclass

from solvers.model.scenario import Scenario
from solvers.model.system import system_of
from solvers.speed.edge import edge_of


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
    return Roots(c, linear.smaller_root(c), linear.larger_root(c), lambda lam: linear.delta(lam, c))
