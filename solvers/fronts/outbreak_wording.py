"""The sentences that say what a simulated outbreak did."""

from solvers.fronts.speeds import is_sigmoidal
from solvers.fronts.verdict import LeastFront
from solvers.fronts.wording import UNBOUNDED, describe, negative, share_text
from solvers.model.system import System
from solvers.results import Front, Reason, Status
from solvers.simulation.experiment import Experiment, Outcome
from solvers.simulation.forecast import Outlook
from solvers.simulation.plan import RunPlan


def describe_outcome(
    system: System, least: LeastFront, experiment: Experiment, outcome: Outcome
) -> str:
    """What the run showed or, if it showed no speed, why not and what to change."""
    plan = experiment.plan
    if outcome.run is None:
        advice = "Ask for a duration and length nearer the defaults"
        if experiment.free:
            advice = "Choose less extreme rates"
        return f"This run needs more work or memory than the limit allows. {advice}."
    if why_not := _why_no_speed(experiment, outcome):
        return why_not
    if plan.outlook is Outlook.NO_FRONT and is_sigmoidal(plan.system.scenario):
        return "Nothing carries the infection, so whatever it does, it stays where it starts."
    if outcome.status is Status.OK:
        return _how_it_travels(plan, least, outcome)
    message = describe(system, least)
    if outcome.error >= 0:
        message += f" The front drawn may be off by {share_text(outcome.error)}."
    return message


def _why_no_speed(experiment: Experiment, outcome: Outcome) -> str | None:
    run = outcome.run
    assert run is not None
    match outcome.reason:
        case Reason.NEGATIVE_DENSITY:
            return negative(experiment.plan.system, run.negative)
        case Reason.UNBOUNDED:
            return f"The run has to stop early, as behind the front {UNBOUNDED}."
        case Reason.INACCURATE:
            return (
                f"The outbreak changes too sharply to follow past t = {run.t[-1]:.4g} within the "
                "work limit; this is the part before. Choose less extreme rates."
            )
        case Reason.UNSETTLED if outcome.is_gained_on:
            return (
                f"Another invader is still gaining on this front at t = {run.t[-1]:.4g}, and may "
                "change its speed, so none is given. Ask for a longer run."
            )
        case Reason.UNSETTLED:
            advice = "Choose less extreme rates" if experiment.free else "Ask for a longer run"
            return (
                f"The front has not settled to a steady speed by t = {run.t[-1]:.4g}, so any speed "
                f"measured is only rough. {advice}."
            )
        case Reason.NO_LINEAR_GROWTH:
            return "This outbreak dies out. A larger one, or faster transmission, may spread."
        case Reason.STALLED:
            return "The outbreak persists but does not advance. Faster dispersal may free it."
    return None


def _how_it_travels(plan: RunPlan, least: LeastFront, outcome: Outcome) -> str:
    speed, error = outcome.measured
    measured = f"{speed:.5g} ± {error:.1g}"
    if outcome.followed_to:
        return (
            "The front is still settling when the picture ends. Followed on to "
            f"t = {outcome.followed_to:.2g}, it reaches {measured}."
        )
    if speed < 0:
        return f"The front retreats, at {measured}."
    # From a shallow tail or a faster wave, the front is not the model's slowest one.
    is_slowest = plan.expected == least.speed
    if is_slowest and plan.is_carried:
        return f"The front is carried along at {measured}."
    if is_slowest and least.front in (Front.PUSHED, Front.BISTABLE):
        return f"The bulk of the outbreak pushes the front along at {measured}."
    return f"The front travels at {measured}."
