"""Whether the model's source proves what is shown for this very scenario."""

from dataclasses import dataclass

from solvers._system import THRESHOLD, System
from solvers.models import MODELS
from solvers.models.base import Source
from solvers.models.claims import Claim, Condition
from solvers.profile import SPEED_RATIO
from solvers.results import Profile, Status
from solvers.scenario import Scenario
from solvers.speed import minimal_speed


@dataclass(frozen=True)
class Verdict:
    """`statement` is what linear theory suggests; it is a fact only when `proved`.

    `covered` says that the scenario meets the theorem's conditions, whatever the speed."""

    statement: str
    source: Source
    conditions: tuple[Condition, ...]
    covered: bool

    @property
    def proved(self) -> bool:
        return all(condition.holds for condition in self.conditions)


def verdict(scenario: Scenario, speed_ratio: float = 1.0) -> Verdict:
    """A limiting case, such as τ = 0 or a dᵢ of 0, is not claimed for the source."""
    ratio = SPEED_RATIO.checked(speed_ratio)
    model, values, speed = MODELS[scenario.model], System(scenario).numbers, minimal_speed(scenario)
    theorem = model.theorem
    conditions = [
        Condition(f"dispersal is {theorem.dispersal}", scenario.dispersal in theorem.dispersals),
        Condition("every compartment disperses", all(values[d] > 0 for d in ("d1", "d2", "d3"))),
        Condition(
            f"the delay is {theorem.delay}, with τ > 0",
            scenario.delay in theorem.delays and values["delay.tau"] > 0,
        ),
        *theorem.conditions(values, scenario.incidence),
    ]
    covered = all(condition.holds for condition in conditions)
    if scenario.incidence == "sigmoidal":
        statement = "Only a simulation can tell whether an outbreak spreads."
    elif speed.status is Status.NO_OUTBREAK:
        statement = "There is no wave."
        r0 = 1.0 if speed.r0 >= 1 / THRESHOLD else speed.r0
        conditions.append(Condition(f"the source treats R₀ = {r0:.4g}", theorem.no_wave(r0)))
    elif speed.status is Status.NOT_CONVERGED:
        statement = "c* could not be computed."
        conditions.append(Condition("c* is known", holds=False))
    elif speed.status is not Status.OK:
        statement = "There is no wave of a least positive speed."
    elif ratio < 1:
        statement = "No wave travels this slowly."
    elif ratio == 1:
        statement = "A wave travels at c* itself."
        conditions.append(Condition("the source treats c = c*", theorem.at_minimal_speed))
    else:
        statement = "A wave travels at this speed, above c*."
    return Verdict(statement, model.paper, tuple(conditions), covered)


def claims(scenario: Scenario, profile: Profile) -> tuple[Claim, ...]:
    """The source's identities and bounds, evaluated on a computed wave."""
    if profile.status is not Status.OK:
        return ()
    theorem = MODELS[scenario.model].theorem
    return tuple(theorem.claims(System(scenario).numbers, minimal_speed(scenario).r0, profile))
