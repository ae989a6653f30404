"""Solve one drawn scenario, and list every way in which the answers are wrong."""

import math
import time
from dataclasses import dataclass, field

import numpy as np

import solvers
from benchmarks.sweep.draw import draw, family_of
from solvers import Status, theory
from solvers.theory.edge import linearised

SPEED_TOLERANCE = 5e-3
PEAK_TOLERANCE = 0.1


@dataclass
class Case:
    index: int
    family: str
    speed: str = ""
    profile: str = ""
    simulation: str = ""
    # One of the solvers finds a front, and the infection stays bounded.
    has_wave: bool = False
    followed: bool = False
    pushed: bool = False
    speed_miss: float = math.nan
    miss_over_estimate: float = math.nan
    peak_miss: float = math.nan
    identity_miss: float = math.nan
    seconds: float = math.nan
    faults: list[str] = field(default_factory=list)


def check(seed: int, index: int) -> Case:
    case = Case(index, family_of(index))
    scenario, ratio = draw(seed, index)
    started = time.process_time()
    try:
        speed = solvers.minimal_speed(scenario)
        solvers.speed_curve(scenario, "delay.tau", np.linspace(0, 30, 200))
        profile = solvers.wave_profile(scenario, ratio)
        simulation = solvers.simulate(scenario)
    except Exception as error:
        case.faults.append(f"raised {error!r}")
        return case
    case.seconds = time.process_time() - started
    case.speed, case.profile, case.simulation = speed.status, profile.status, simulation.status
    if speed.status is Status.OUTSIDE_THEORY or speed.reason == "out-of-range":
        case.faults.append(f"c* has the status {speed.status}")
    if abs(speed.r0 - 1) > 1e-9 and (speed.r0 > 1) != (speed.growth_rate > 0):
        case.faults.append(f"R₀ is {speed.r0:.3g} and the growth rate {speed.growth_rate:.3g}")
    bounded = speed.reason != "unbounded"
    case.has_wave = bounded and Status.OK in (speed.status, profile.status, simulation.status)
    case.pushed = case.has_wave and speed.front != "pulled"

    for name, result in (("profile", profile), ("simulation", simulation)):
        if not all(np.isfinite(u).all() and (u >= 0).all() for u in result.values.values()):
            case.faults.append(f"the {name} has a NaN or a negative density")
    if profile.status is Status.OK:
        _check_claims(case, scenario, profile)
    c_star = speed.c_star if speed.status is Status.OK else profile.c
    if simulation.status is Status.OK and math.isfinite(c_star):
        _check_speed(case, c_star, simulation)
    if speed.front == "pulled" and speed.status is Status.OK:
        _check_least(case, scenario, speed)
    if simulation.settled and profile.status is Status.OK and ratio == 1:
        case.peak_miss = abs(simulation.peak / profile.peak - 1)
        if not case.peak_miss <= PEAK_TOLERANCE:
            case.faults.append(f"the simulated peak is off by {case.peak_miss:.1e}")
    return case


def _check_least(case: Case, scenario: solvers.Scenario, speed: solvers.Speed) -> None:
    edge = linearised(scenario)
    decays = speed.lambda_star * np.array([0.01, 0.5, 0.99, 1.01])
    if edge is None or min(edge.growth_rate(lam) / lam for lam in decays) < speed.c_star:
        case.faults.append("another edge is slower than c*")


def _check_claims(case: Case, scenario: solvers.Scenario, profile: solvers.Profile) -> None:
    if scenario.equations:
        return
    covered = theory.verdict(scenario).covered
    claims = [claim for claim in theory.claims(scenario, profile) if covered or not claim.bound]
    case.identity_miss = max((claim.miss for claim in claims), default=0.0)
    case.faults += [f"{c.statement} is off by {c.miss:.1e}" for c in claims if not c.holds]


def _check_speed(case: Case, c_star: float, simulation: solvers.Simulation) -> None:
    case.followed, miss = simulation.followed, abs(simulation.front_speed - c_star)
    case.speed_miss, case.miss_over_estimate = (
        miss / abs(c_star),
        miss / simulation.front_speed_error,
    )
    if not (case.speed_miss <= SPEED_TOLERANCE and case.miss_over_estimate <= 3):
        case.faults.append(
            f"the front speed is off by {case.speed_miss:.1e}, "
            f"{case.miss_over_estimate:.1f} times its estimate"
        )
