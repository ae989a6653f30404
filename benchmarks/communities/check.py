"""Solve one community, and compare every `ok` with the plain run."""

import math
import time
from typing import NamedTuple

import solvers
from benchmarks.communities.draw import Community, draw, family_of
from benchmarks.communities.plain import Reference, leading_speed
from solvers import Status

# The plain run is good to about this share of a speed, or this much of one near 0.
TOLERANCE, NEAR_ZERO = 0.01, 0.002
# Rivals of nearly equal speed take long to part, and meanwhile the leader's speed can look steady.
LONGER = 6


class Case(NamedTuple):
    """It is `checked` if the plain run had settled. `miss` is c*'s, as a share of the speed."""

    number: int
    family: str
    reference: Reference
    checked: bool
    speed: str
    front: str
    profile: str
    simulation: str
    miss: float
    seconds: float
    faults: list[str]
    was_rerun: bool = False


def check(seed: int, index: int) -> Case:
    """Where the two differ, a longer plain run decides."""
    community = draw(seed, index)
    case = compared(community, index, leading_speed(community))
    if not case.faults:
        return case
    longer = compared(community, index, leading_speed(community, LONGER))
    return longer._replace(was_rerun=True)


def compared(community: Community, index: int, reference: Reference) -> Case:
    started = time.process_time()
    scenario = solvers.Scenario.from_dict({"model": "custom", "equations": community.text()})
    speed = solvers.minimal_speed(scenario)
    profile, run = solvers.wave_profile(scenario), solvers.simulate(scenario)
    seconds = time.process_time() - started

    allowed = NEAR_ZERO + TOLERANCE * abs(reference.speed)
    checked = reference.doubt <= (allowed if math.isfinite(allowed) else 0.0)
    answers = {
        "c*": (speed.status, speed.c_star),
        "the profile": (profile.status, profile.c),
        "the simulation": (run.status, run.front_speed),
    }
    faults = []
    for name, (status, value) in answers.items() if checked else ():
        if status in (Status.OK, Status.NO_SPREAD) and not abs(value - reference.speed) <= allowed:
            faults.append(f"{name} gives {value:.5g} for {reference.speed:.5g}")
        if status is Status.NO_OUTBREAK and math.isfinite(reference.speed):
            faults.append(f"{name} finds no outbreak, for a front at {reference.speed:.5g}")
    if abs(speed.r0 - 1) > 1e-9 and (speed.r0 > 1) != (speed.growth_rate > 0):
        faults.append(f"R₀ is {speed.r0:.3g} and the growth rate {speed.growth_rate:.3g}")
    return Case(
        number=index,
        family=family_of(index),
        reference=reference,
        checked=checked,
        speed=speed.status,
        front=str(speed.front),
        profile=profile.status,
        simulation=run.status,
        miss=abs(speed.c_star / reference.speed - 1),
        seconds=seconds,
        faults=faults,
    )
