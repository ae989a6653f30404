"""Which recipe for upper and lower solutions applies to a scenario and a speed, or why none does.

The papers mostly ask for constants that are small or large enough. `above_c_star` and `at_c_star`
make them explicit.
"""

import math

from solvers import minimal_speed
from solvers.model.scenario import Scenario
from solvers.results import Status
from solvers.theory.proofs.above_c_star import pair_above_c_star
from solvers.theory.proofs.at_c_star import pair_at_c_star
from solvers.theory.proofs.convolutions import dispersal_of
from solvers.theory.proofs.equations import PublishedModel, equations_of
from solvers.theory.proofs.pairs import NotApplicableError, Pair
from solvers.theory.proofs.readings import PUBLISHED, TYPED, has_one_lag
from solvers.theory.proofs.roots import roots_at
from solvers.theory.proofs.theorems import Case
from solvers.theory.proofs.verdicts import case_of

_BELOW = (
    "Below c*, Δ has no root λ₁. So no exponential solves the equation at the leading edge, and "
    "there is no upper solution to start from."
)
_AT = "At c* the two roots meet, so η = 0 and the lower solution vanishes. "


def build_pair(scenario: Scenario, speed_ratio: float) -> Pair:
    """The pair at this multiple of c*, not yet checked. Raises NotApplicableError without one."""
    case = case_of(speed_ratio)
    if scenario.model not in PUBLISHED:
        raise NotApplicableError(TYPED)
    equations = equations_of(scenario)
    _require_recipe(equations)
    if case is Case.ABOVE:
        return pair_above_c_star(equations, roots_at(equations.scenario, speed_ratio))
    if case is Case.MINIMAL:
        _require_recipe_at_c_star(equations)
        return pair_at_c_star(equations, roots_at(equations.scenario, 1.0))
    raise NotApplicableError(_BELOW)


def _require_recipe(equations: PublishedModel) -> None:
    scenario, values = equations.scenario, equations.values
    if equations.incidence == "sigmoidal":
        raise NotApplicableError(
            "Sigmoidal incidence has no linear part, and the bounds are built on that part's roots."
        )
    if dispersal_of(scenario).fat_tailed:
        raise NotApplicableError(
            "A fat-tailed kernel's average of any exponential is infinite, so none is a bound."
        )
    if (speed := minimal_speed(scenario)).status is not Status.OK:
        raise NotApplicableError(f"There is no c*, and so no wave to trap. {speed.message}")
    if equations.incidence == "psychological" and not (
        equations.model == "vector" and equations.k * values["S0"] ** 2 <= 1
    ):
        raise NotApplicableError(
            "This incidence falls as I rises, so a bound on I is no bound on new infections."
        )
    if equations.model == "two-group" and values["sigma"] >= values["K1"]:
        raise NotApplicableError(
            "With σ ≥ K₁ infection does not deplete S, so S₋ = σ cannot lie below S₊ = K₁."
        )


def _require_recipe_at_c_star(equations: PublishedModel) -> None:
    scenario = equations.scenario
    if equations.model == "two-group":
        raise NotApplicableError(_AT + "The paper takes a limit of faster waves instead.")
    if equations.model != "saturated":
        raise NotApplicableError(_AT + "This model's paper has no other pair.")
    saturates = equations.cap < math.inf
    if not (scenario.dispersal == "diffusion" and has_one_lag(scenario) and saturates):
        raise NotApplicableError(
            _AT + "Cheng et al. have another pair, but for diffusion, a fixed delay and α > 0 only."
        )
