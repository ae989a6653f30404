"""Solve one drawn scenario, and list every way in which the answers are wrong."""

import math
import time
from dataclasses import dataclass, field

import numpy as np

import solvers
from benchmarks.sweep.draw import draw
from solvers import Status, theory
from solvers._system import System
from solvers.speed import may_be_pushed

SPEED_TOLERANCE = 5e-3


@dataclass
class Case:
    index: int
    speed: str = ""
    profile: str = ""
    simulation: str = ""
    # R₀ > 1, something moves infection, the tail is thin and I stays bounded.
    has_wave: bool = False
    followed: bool = False
    pushed: bool = False
    speed_miss: float = math.nan
    miss_over_estimate: float = math.nan
    identity_miss: float = math.nan
    seconds: float = math.nan
    faults: list[str] = field(default_factory=list)


def check(seed: int, index: int) -> Case:
    case = Case(index)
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
    system = System(scenario)
    moves = system.rates[system.infected] > 0
    thin = not (moves and system.dispersal.fat_tailed)
    if (speed.r0 > 1 and (moves or system.rho > 0) and thin) != (speed.status is Status.OK):
        case.faults.append(f"c* has the status {speed.status}")
    bounded = not system.model.births or bool(solvers.equilibria(scenario).endemic)
    case.has_wave = speed.status is Status.OK and bounded

    for name, result in (("profile", profile), ("simulation", simulation)):
        if not all(np.isfinite(u).all() and (u >= 0).all() for u in result.values.values()):
            case.faults.append(f"the {name} has a NaN or a negative density")
    if profile.status is Status.OK:
        _check_claims(case, scenario, profile)
    if simulation.status is Status.OK and speed.status is Status.OK:
        _check_speed(case, scenario, speed.c_star, simulation)
    return case


def _check_claims(case: Case, scenario: solvers.Scenario, profile: solvers.Profile) -> None:
    covered = theory.verdict(scenario).covered
    claims = [claim for claim in theory.claims(scenario, profile) if covered or not claim.bound]
    case.identity_miss = max((claim.miss for claim in claims), default=0.0)
    case.faults += [f"{c.statement} is off by {c.miss:.1e}" for c in claims if not c.holds]


def _check_speed(
    case: Case, scenario: solvers.Scenario, c_star: float, simulation: solvers.Simulation
) -> None:
    case.followed = "Followed on" in simulation.message
    miss = abs(simulation.front_speed - c_star)
    if "pushes" in simulation.message and may_be_pushed(System(scenario)):
        # c* is only a lower bound here. A wave must exist just above the measured speed.
        case.pushed = True
        faster = solvers.wave_profile(scenario, 1.01 * simulation.front_speed / c_star)
        if faster.status is not Status.OK:
            case.faults.append("no wave was found just above the pushed front's speed")
        return
    case.speed_miss, case.miss_over_estimate = miss / c_star, miss / simulation.front_speed_error
    if not (case.speed_miss <= SPEED_TOLERANCE and case.miss_over_estimate <= 3):
        case.faults.append(
            f"the front speed is off by {case.speed_miss:.1e}, "
            f"{case.miss_over_estimate:.1f} times its estimate"
        )
