"""Simulate an outbreak, and only then compare its front with the theory."""

import math
import warnings

import numpy as np

from solvers.fronts.least import least_front
from solvers.fronts.speeds import is_sigmoidal
from solvers.fronts.verdict import Least
from solvers.fronts.waves import SPEED_RATIO, solved_wave
from solvers.fronts.wording import UNBOUNDED, describe, negative, remarks, share_text
from solvers.model.scenario import Scenario
from solvers.model.system import System, system_of
from solvers.parameter import Parameter, ScenarioError, quoted
from solvers.progress import Progress, Report, reporting
from solvers.results import Front, Reason, Simulation, Status
from solvers.simulation.experiment import Experiment, Outcome
from solvers.simulation.plan import Outlook, Plan, Request
from solvers.speed.edge import edge_of

STARTS = ("spot", "tail", "wave")
DECAY = Parameter("decay", "λ", "steepness of the starting tail", 1, 0.01, 100)
OUTBREAK = Parameter(
    "outbreak", "I₀", "first cases, as a share of the susceptibles", 0.5, 0.001, 2, most=100
)
_DURATION = Parameter("duration", "T", "length of the run in time", 1, 1, 1, most=1e300)
_LENGTH = Parameter("length", "L", "length of the line", 1, 1, 1, most=1e300)

# The two agree within three of the measurement's errors or, at any rate, this share.
_AGREEMENT = 2e-3


def simulate(
    scenario: Scenario,
    start: str = "spot",
    decay: float | None = None,
    duration: float | None = None,
    length: float | None = None,
    *,
    outbreak: float | None = None,
    speed_ratio: float = 1.0,
    progress: Progress = False,
) -> Simulation:
    """Simulate an outbreak on a line, and measure the speed of its front.

    The line is 0 ≤ x ≤ `length`, mirrored at x = 0. What is left out is chosen from the problem's
    own scales. I stands for the compartment that the model shows.

    Parameters
    ----------
    scenario : Scenario
        The model and its numbers.
    start : {"spot", "tail", "wave"}, optional
        An outbreak at x = 0; one that falls off as exp(−decay·x); or the travelling wave.
    decay : float, optional
        The steepness of the tail, λ*/2 by default. Only for the tail start.
    duration, length : float, optional
        The time and the distance to cover. Giving either allows about a minute of work, in
        place of about two seconds.
    outbreak : float, optional
        I at x = 0 at the start, as a share of the susceptibles. Not for the wave start.
    speed_ratio : float, optional
        The starting wave's speed over c*. Only for the wave start.
    progress : bool or callable, optional
        True shows how far the call has got, on standard error. A function is called with a few
        words on the stage, and the share of that stage which is done, or NaN if that is unknown.
        Each run is a stage, and a simulation may take several to refine its grid.

    Returns
    -------
    Simulation
        Each compartment in space and time, and the front's speed beside the theory's.

    Examples
    --------
    >>> import epifront
    >>> run = epifront.simulate(epifront.load("fisher-kpp"))
    >>> print(run.status, round(run.front_speed, 2), run.agrees)
    ok 2.0 True
    """
    system = system_of(scenario)
    if not isinstance(start, str) or start not in STARTS:
        raise ScenarioError("start", f"must be one of {', '.join(STARTS)}, not {quoted(start)}.")
    decay, outbreak, duration, length = (
        None if value is None else parameter.checked(value)
        for parameter, value in (
            (DECAY, decay), (OUTBREAK, outbreak), (_DURATION, duration), (_LENGTH, length)
        )
    )  # fmt: skip
    speed_ratio = SPEED_RATIO.checked(speed_ratio)
    if decay is not None and start != "tail":
        raise ScenarioError("decay", f"belongs to the tail start, and the start is {start}.")
    if speed_ratio != 1 and start != "wave":
        warnings.warn(
            f'speed_ratio is ignored: it needs start="wave", not "{start}".', stacklevel=2
        )
    if outbreak is not None and start == "wave":
        warnings.warn('outbreak is ignored: with start="wave" the wave sets it.', stacklevel=2)

    wanted = Request(start=start, decay=decay, outbreak=outbreak, length=length)
    with reporting(progress) as report:
        return _simulated(system, wanted, speed_ratio, duration, report)._of(scenario)


def _simulated(
    system: System, wanted: Request, speed_ratio: float, duration: float | None, report: Report
) -> Simulation:
    scenario, start, outbreak = system.scenario, wanted.start, wanted.outbreak
    decay, length = wanted.decay, wanted.length
    wave, least = None, least_front(system)
    if start == "wave":
        profile, wave = solved_wave(system, speed_ratio)
        if profile.status is not Status.OK:
            message = f"There is no wave to start from. {profile.message}"
            return Simulation(status=profile.status, reason=profile.reason, message=message)
    # The cases in a timed stage need a past in which they came in. Only growth gives them one.
    has_no_past = system.model.has_exit and edge_of(system).sign <= 0
    if (
        has_no_past
        or least.reason is Reason.OUT_OF_RANGE
        or not np.isfinite(system.jacobian_ahead).all()
    ):
        return Simulation(status=least.status, reason=least.reason, message=describe(system, least))

    by_bulk = least.start.by_bulk and outbreak is None and start != "tail"
    if outbreak is None and is_sigmoidal(scenario):
        outbreak = OUTBREAK.default
    elif outbreak is None and least.start != Request() and (by_bulk or not edge_of(system).growing):
        # Only a large outbreak leads to this model's front: take the one that did.
        outbreak = least.start.outbreak or OUTBREAK.default
        start = least.start.start if start == "spot" else start
    sized = least.request
    request = Request(start, decay, outbreak, wave, length, sized.speed, sized.front, by_bulk)
    # A rival with a tail as shallow would not fall behind, so these starts leave rivals out.
    simulated = least.alone(system) if start in ("wave", "tail") else least.followed(system)
    with np.errstate(all="ignore"):
        plan = Plan(simulated, request)
        experiment = Experiment(plan, duration, length, report)
        return _result(system, plan, least, experiment.outcome(), experiment.free)


def _result(system: System, plan: Plan, least: Least, outcome: Outcome, free: bool) -> Simulation:
    run, (speed, error) = outcome.run, outcome.measured
    status, reason, message = (
        outcome.status,
        outcome.reason,
        _message(system, plan, least, outcome, free),
    )
    if run is None and least.status is Status.OUTSIDE_THEORY:
        status, reason, message = least.status, least.reason, f"{describe(system, least)} {message}"
    if run is None:
        return Simulation(status=status, reason=reason, message=message)
    expected = plan.expected if least.status is Status.OK else math.nan
    agrees, peak = None, run.track.peak
    if status is Status.OK and math.isfinite(expected):
        agrees = abs(speed - expected) <= max(3 * error, _AGREEMENT * abs(expected))
    if agrees is False and plan.is_carried and speed < expected:
        # A faint carrier takes over only after the run has ended, and the theory is a lower bound.
        status, reason, agrees = Status.NOT_CONVERGED, Reason.UNSETTLED, None
        message = (
            f"The front is at {speed:.4g} when the run ends, but has yet to be carried up to the "
            f"{expected:.5g} that theory gives."
        )
    if agrees is False:
        reason = Reason.DISAGREES
        message += (
            f" That disagrees with the {expected:.5g} that theory gives, so cite neither yet."
        )
    if least.status is Status.OUTSIDE_THEORY:
        seen = f" In this run: {message[0].lower()}{message[1:]}" if status is Status.OK else ""
        status, reason, message = least.status, least.reason, describe(system, least) + seen
    settled = outcome.status is Status.OK and outcome.followed_to is None and run.track.steady
    if outcome.status in (Status.OK, Status.NOT_CONVERGED) and not settled:
        peak = math.nan
        if status is Status.OK and outcome.followed_to is None:
            message += " The wave's height has not settled yet."
    if status in (Status.OK, Status.NOT_CONVERGED):
        message += remarks(system, least.status)
    return Simulation(
        status=status,
        reason=reason,
        message=message,
        x=run.x,
        t=run.t,
        values=plan.system.named(np.ascontiguousarray(run.fields)),
        front=np.where(run.track.front <= run.x[-1], run.track.front, np.nan),
        front_level=run.track.level,
        front_speed=speed,
        front_speed_error=error,
        peak=peak,
        settled=settled,
        followed=outcome.followed_to is not None,
        expected_speed=expected,
        agrees=agrees,
        error=outcome.error,
    )


def _message(system: System, plan: Plan, least: Least, outcome: Outcome, free: bool) -> str:
    run, (speed, error) = outcome.run, outcome.measured
    measured = f"{speed:.5g} ± {error:.1g}"
    if run is None:
        advice = (
            "Choose less extreme rates"
            if free
            else "Ask for a duration and length nearer the defaults"
        )
        return f"This run needs more work or memory than the limit allows. {advice}."
    match outcome.reason:
        case Reason.NEGATIVE_DENSITY:
            return negative(plan.system, run.negative)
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
            return (
                f"The front has not settled to a steady speed by t = {run.t[-1]:.4g}, so any speed "
                "measured is only rough. "
                + ("Choose less extreme rates." if free else "Ask for a longer run.")
            )
        case Reason.NO_LINEAR_GROWTH:
            return "This outbreak dies out. A larger one, or faster transmission, may spread."
        case Reason.STALLED:
            return "The outbreak persists but does not advance. Faster dispersal may free it."
    if plan.outlook is Outlook.NO_FRONT and is_sigmoidal(plan.system.scenario):
        return "Nothing carries the infection, so whatever it does, it stays where it starts."
    if outcome.status is not Status.OK:
        off = (
            f" The front drawn may be off by {share_text(outcome.error)}."
            if outcome.error >= 0
            else ""
        )
        return describe(system, least) + off
    if outcome.followed_to:
        return (
            "The front is still settling when the picture ends. Followed on to "
            f"t = {outcome.followed_to:.2g}, it reaches {measured}."
        )
    if speed < 0:
        return f"The front retreats, at {measured}."
    if plan.is_carried and plan.expected == least.speed:
        return f"The front is carried along at {measured}."
    if least.front in (Front.PUSHED, Front.BISTABLE) and plan.expected == least.speed:
        return f"The bulk of the outbreak pushes the front along at {measured}."
    return f"The front travels at {measured}."
