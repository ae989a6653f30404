"""What the linearised leading edge predicts."""

import math
from dataclasses import dataclass

import numpy as np

from solvers.fronts.least import least_front
from solvers.fronts.verdict import Least
from solvers.fronts.waves import SPEED_RATIO
from solvers.model.scenario import Scenario
from solvers.model.system import System, system_of
from solvers.numerics.arrays import Array
from solvers.parameter import ScenarioError
from solvers.profile.newton import Budget, solve
from solvers.profile.problem import Problem
from solvers.profile.wave import Wave
from solvers.results import Front, Profile, Status
from solvers.speed.carrying import carried_front
from solvers.speed.edge import Edge, edge_of
from solvers.speed.linearisation import Linearisation

_NUDGE = 1e-6
_WAVE_NUDGE = 1e-3


@dataclass(frozen=True)
class Characteristic:
    """Δ(λ, c) and Δ(λ, c*) along `decays`. `roots` is (λ₁, λ₂), or empty for c < c*.

    Here c* is the linear speed. A pushed front's c is above it, and its tail has the larger root.
    """

    c: float
    c_star: float
    lambda_star: float
    decays: Array
    delta: Array
    delta_at_c_star: Array
    roots: tuple[float, ...]


def linearised(scenario: Scenario) -> Linearisation | None:
    """The block that leads the wave, if it has a linear speed."""
    edge = edge_of(system_of(scenario))
    return edge.linear if edge.status is Status.OK else None


def characteristic(scenario: Scenario, speed_ratio: float = 1.0) -> Characteristic | None:
    """None where there is no linear speed."""
    ratio = SPEED_RATIO.checked(speed_ratio)
    if (linear := linearised(scenario)) is None:
        return None
    lambda_star, c_star = linear.tangency
    least = least_front(system_of(scenario))
    c = ratio * (least.speed if least.outruns_its_edge and least.speed > c_star else c_star)
    roots = (linear.smaller_root(c), linear.larger_root(c)) if c >= c_star else ()
    # End where Δ has climbed back to its value at λ = 0; beyond, it soars or meets a pole.
    low, height = max([lambda_star, *roots]), linear.delta(0.0, c)
    if linear.block.has_exit:  # Δ then rises from about 0 before it falls
        height = max(linear.delta(lam, c) for lam in np.linspace(0, lambda_star, 20))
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
    """(p/c*)·dc*/dp for each field p that can vary smoothly by itself."""
    base = system_of(scenario)
    least = least_front(base)
    if least.status is not Status.OK:
        return {}
    wave = least.found.wave if least.found else None
    own = wave.problem.system if wave else base
    nudge, found = _WAVE_NUDGE if wave else _NUDGE, {}
    for field, parameter in scenario.fields().items():
        if parameter.whole:
            continue
        try:
            systems = [
                own.changed({field: scenario.value(field) * (1 + s)}) for s in (nudge, -nudge)
            ]
        except ScenarioError:  # alone it would unsettle the state ahead
            continue
        above, below = (
            _speed_of(wave, system) if wave else _linear_speed(least, system) for system in systems
        )
        if math.isfinite(above - below):
            found[field] = (above - below) / (2 * nudge * least.speed) + 0.0
    return found


def _linear_speed(least: Least, system: System) -> float:
    edge = Edge(system)
    if least.front is Front.CARRIED:
        carried = carried_front(edge)
        return carried.speed if carried else edge.speed
    # c* is a minimum over λ, so to first order λ* may stay where it is.
    return edge.linear.growth_rate(least.decay) / least.decay


def _speed_of(wave: Wave, system: System) -> float:
    """Solved again on the same mesh, so that the mesh's error cancels."""
    old, y = wave.problem, wave.y.copy()
    with np.errstate(all="ignore"):
        problem = Problem(system, old.front, old.knob, old.decay, old.carrier)
        y[~old.coding.logged] *= old.coding.size / problem.coding.size
        again = solve(Wave(wave.xi, y, problem), Budget(1e9), 1e-7)
    return again.problem.c if again else math.nan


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
    """c* − 3/(2λ*t) + 3√π/(2λ*²·√D·t^{3/2}), for an outbreak from a spot; NaN unless pulled.

    From Ebert & van Saarloos, arXiv cond-mat/0003181. It holds once t ≫ 1/(Dλ*²).
    """
    linear = linearised(scenario)
    if linear is None or least_front(system_of(scenario)).front is not Front.PULLED:
        return np.full(len(t), np.nan)
    lam, c = linear.tangency
    later = np.where(t > 0, t, np.nan)
    relaxation = np.sqrt(math.pi / (linear.diffusivity(lam) * lam**2 * later))
    return c - 1.5 / (lam * later) * (1 - relaxation)
