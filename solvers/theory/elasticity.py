"""How much c* changes with each parameter, by central differences.

Nothing is searched for anew. A linear speed is a minimum over λ, so to first order λ* may stay
put. A speed that came from a profile is solved for again on the same mesh, whose error cancels.
"""

import math

import numpy as np

from solvers.fronts.least import least_front
from solvers.fronts.verdict import LeastFront
from solvers.model.scenario import Scenario
from solvers.model.system import System, system_of
from solvers.parameter import ScenarioError
from solvers.profile.newton import Budget, solve
from solvers.profile.problem import Problem
from solvers.profile.wave import Wave
from solvers.results import Front, Status
from solvers.speed.carrying import carried_front
from solvers.speed.edge import Edge

# The share by which a parameter is changed. A linear speed is exact to rounding. A profile's is
# known only to Newton's tolerance, so its change must be far larger than that.
_NUDGE = 1e-6
_WAVE_NUDGE = 1e-3
_NEWTON_TOLERANCE = 1e-7
# Ample for so good a first guess. It only stops an iteration that is going nowhere.
_NEWTON_WORK = 1e9


def elasticities(scenario: Scenario) -> dict[str, float]:
    """(p/c*)·dc*/dp for each field p that can vary smoothly by itself."""
    system = system_of(scenario)
    least = least_front(system)
    if least.status is not Status.OK:
        return {}
    nudge = _NUDGE
    if least.profile:
        # The profile's own system may bring less than the whole one does.
        system = least.profile.wave.problem.system
        nudge = _WAVE_NUDGE
    found = {}
    for field, parameter in scenario.fields().items():
        if parameter.whole:
            continue
        try:
            raised = system.changed({field: scenario.value(field) * (1 + nudge)})
            lowered = system.changed({field: scenario.value(field) * (1 - nudge)})
        except ScenarioError:  # alone it would unsettle the state ahead
            continue
        change = _speed_near(least, raised) - _speed_near(least, lowered)
        if math.isfinite(change):
            # Adding 0 turns −0 into 0.
            found[field] = change / (2 * nudge * least.speed) + 0.0
    return found


def _speed_near(least: LeastFront, system: System) -> float:
    """The speed of the same front in a system with slightly different numbers, or NaN."""
    if least.profile:
        return _solved_again(least.profile.wave, system)
    edge = Edge(system)
    if least.front is Front.CARRIED:
        carried = carried_front(edge)
        return carried.speed if carried else edge.speed
    return edge.linear.growth_rate(least.decay) / least.decay


def _solved_again(wave: Wave, system: System) -> float:
    old = wave.problem
    with np.errstate(all="ignore"):
        problem = Problem(system, old.front, old.parameter, old.decay, old.carrier)
        # What is not in logarithms is stored as a share of the population, which may have changed.
        y = wave.y.copy()
        y[~old.coding.logged] *= old.coding.size / problem.coding.size
        again = solve(Wave(wave.xi, y, problem), Budget(_NEWTON_WORK), _NEWTON_TOLERANCE)
    return again.problem.c if again else math.nan
