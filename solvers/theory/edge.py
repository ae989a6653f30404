"""What the linearised leading edge predicts."""

import math
from dataclasses import dataclass

import numpy as np

from solvers._linear import Linearisation
from solvers._system import System
from solvers.numerics.arrays import Array
from solvers.profile import SPEED_RATIO
from solvers.results import Profile, Status
from solvers.scenario import Scenario
from solvers.speed import minimal_speed

_NUDGE = 1e-6


@dataclass(frozen=True)
class Characteristic:
    """Δ(λ, c) and Δ(λ, c*) along `decays`. `roots` is (λ₁, λ₂), or empty for c < c*."""

    c: float
    c_star: float
    lambda_star: float
    decays: Array
    delta: Array
    delta_at_c_star: Array
    roots: tuple[float, ...]


def _linearised(scenario: Scenario) -> Linearisation | None:
    if minimal_speed(scenario).status is not Status.OK:
        return None
    return Linearisation(System(scenario))


def characteristic(scenario: Scenario, speed_ratio: float = 1.0) -> Characteristic | None:
    """None where there is no c*."""
    ratio = SPEED_RATIO.checked(speed_ratio)
    if (linear := _linearised(scenario)) is None:
        return None
    lambda_star, c_star = linear.tangency
    c = ratio * c_star
    roots = (linear.smaller_root(c), linear.larger_root(c)) if ratio >= 1 else ()
    # End where Δ has climbed back to its value at λ = 0; beyond, it soars or meets a pole.
    low, height = max([lambda_star, *roots]), linear.delta(0.0, c)
    high = 1.5 * max(low, 1.5 * lambda_star)
    for _ in range(50):
        middle = (low + high) / 2
        low, high = (
            (middle, high) if linear.delta(middle, max(c, c_star)) < height else (low, middle)
        )
    decays = np.union1d(np.linspace(0, low, 160), [lambda_star, *roots])
    delta, at_c_star = (
        np.array([linear.delta(lam, speed) for lam in decays]) for speed in (c, c_star)
    )
    return Characteristic(c, c_star, lambda_star, decays, delta, at_c_star, roots)


def elasticities(scenario: Scenario) -> dict[str, float]:
    """(p/c*)·dc*/dp for each field p that varies smoothly, from dc*/dp = −(∂Δ/∂p)/(∂Δ/∂c)."""
    if (linear := _linearised(scenario)) is None:
        return {}
    lam, c = linear.tangency
    by_log_speed = linear.slopes(lam, lam * c)[2] * lam * c
    found = {}
    for field, parameter in scenario.fields().items():
        if not parameter.whole:
            above, below = (
                Linearisation(System(scenario, {field: scenario.value(field) * factor})).delta(
                    lam, c
                )
                for factor in (1 + _NUDGE, 1 - _NUDGE)
            )
            found[field] = (below - above) / (2 * _NUDGE) / by_log_speed + 0.0
    return found


def leading_edge(profile: Profile) -> Array:
    """ln of A·e^{λ₁ξ}, or of A·(k − ξ)·e^{λ*ξ} at c*, along `profile.xi`; NaN past ξ = k.

    Theory gives the form and the rate. A, and k, are matched to the wave far ahead.
    """
    xi = profile.xi
    excess = profile.log_infected - profile.decay * xi
    far, near = np.searchsorted(xi, np.array([0.8, 0.6]) * xi[0])
    if not profile.critical:
        return profile.decay * xi + excess[far]
    slope = math.expm1(excess[near] - excess[far]) / (xi[near] - xi[far])
    factor = 1 + slope * (xi - xi[far])
    return profile.decay * xi + excess[far] + np.log(np.where(factor > 0, factor, np.nan))


def predicted_front_speed(scenario: Scenario, t: Array) -> Array:
    """c* − 3/(2λ*t) + 3√π/(2λ*²·√D·t^{3/2}), for an outbreak from a spot; NaN without a c*.

    From Ebert & van Saarloos, arXiv cond-mat/0003181. It holds once t ≫ 1/(Dλ*²).
    """
    if (linear := _linearised(scenario)) is None:
        return np.full(len(t), np.nan)
    lam, c = linear.tangency
    later = np.where(t > 0, t, np.nan)
    relaxation = np.sqrt(math.pi / (linear.diffusivity(lam) * lam**2 * later))
    return c - 1.5 / (lam * later) * (1 - relaxation)
