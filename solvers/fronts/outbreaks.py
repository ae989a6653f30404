"""Simulate an outbreak, and only then compare its front with the theory.

The theory sizes the run, and picks a start that can lead to a front. The speed is then measured
without it, by `solvers.simulation.experiment`. If the two disagree, the result says so.
"""

import math
import warnings
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solvers.fronts.least import least_front
from solvers.fronts.outbreak_wording import describe_outcome
from solvers.fronts.remarks import remarks
from solvers.fronts.speeds import is_sigmoidal
from solvers.fronts.trials import ERRORS_ALLOWED
from solvers.fronts.verdict import LeastFront
from solvers.fronts.waves import SPEED_RATIO, solved_wave
from solvers.fronts.wording import describe
from solvers.model.scenario import Scenario
from solvers.model.system import System, system_of
from solvers.parameter import Parameter, ScenarioError, quoted
from solvers.progress import Progress, Report, reporting
from solvers.results import Reason, Simulation, Status
from solvers.simulation.experiment import Experiment, Outcome
from solvers.simulation.forecast import Request
from solvers.simulation.plan import RunPlan
from solvers.speed.edge import edge_of

STARTS = ("spot", "tail", "wave")
DECAY = Parameter("decay", "λ", "steepness of the starting tail", 1, 0.01, 100)
OUTBREAK = Parameter(
    "outbreak", "I₀", "first cases, as a share of the susceptibles", 0.5, 0.001, 2, most=100
)
_DURATION = Parameter("duration", "T", "length of the run in time", 1, 1, 1, most=1e300)
_LENGTH = Parameter("length", "L", "length of the line", 1, 1, 1, most=1e300)

# A run agrees with the theory if it is as near as its errors allow or, at any rate, this share.
_AGREEMENT = 2e-3
# With these statuses a run has, or may have, a front that travels at a steady speed.
_MAY_TRAVEL = (Status.OK, Status.NOT_CONVERGED)


class _Judgement(NamedTuple):
    """What is said of a run. `agrees` is None unless its speed could be held against a theory's."""

    status: Status
    reason: Reason | None
    message: str
    agrees: bool | None = None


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
    decay = _checked_if_given(DECAY, decay)
    outbreak = _checked_if_given(OUTBREAK, outbreak)
    duration = _checked_if_given(_DURATION, duration)
    length = _checked_if_given(_LENGTH, length)
    speed_ratio = SPEED_RATIO.checked(speed_ratio)
    if decay is not None and start != "tail":
        raise ScenarioError("decay", f"belongs to the tail start, and the start is {start}.")
    if speed_ratio != 1 and start != "wave":
        warnings.warn(
            f'speed_ratio is ignored: it needs start="wave", not "{start}".', stacklevel=2
        )
    if outbreak is not None and start == "wave":
        warnings.warn('outbreak is ignored: with start="wave" the wave sets it.', stacklevel=2)

    request = Request(start=start, decay=decay, outbreak=outbreak, length=length)
    with reporting(progress) as report:
        return _simulated(system, request, speed_ratio, duration, report)._of(scenario)


def _checked_if_given(parameter: Parameter, value: float | None) -> float | None:
    return None if value is None else parameter.checked(value)


def _simulated(
    system: System, request: Request, speed_ratio: float, duration: float | None, report: Report
) -> Simulation:
    least = least_front(system)
    if request.start == "wave":
        profile, wave = solved_wave(system, speed_ratio)
        if profile.status is not Status.OK:
            message = f"There is no wave to start from. {profile.message}"
            return Simulation(status=profile.status, reason=profile.reason, message=message)
        request = replace(request, wave=wave)
    if not _can_be_run(system, least):
        return Simulation(status=least.status, reason=least.reason, message=describe(system, least))

    request = _suited_to_front(request, system, least)
    # A rival with a tail as shallow would not fall behind, so these starts leave rivals out.
    leaves_rivals_out = request.start in ("wave", "tail")
    simulated = least.alone(system) if leaves_rivals_out else least.followed(system)
    with np.errstate(all="ignore"):
        experiment = Experiment(RunPlan(simulated, request), duration, request.length, report)
        return _result(system, least, experiment, experiment.outcome())


def _can_be_run(system: System, least: LeastFront) -> bool:
    # The cases in a timed stage need a past in which they came in. Only growth gives them one.
    has_no_past = system.model.has_exit and edge_of(system).sign <= 0
    has_finite_slopes = bool(np.isfinite(system.jacobian_ahead).all())
    return has_finite_slopes and not has_no_past and least.reason is not Reason.OUT_OF_RANGE


def _suited_to_front(request: Request, system: System, least: LeastFront) -> Request:
    """Size the run for the model's front. If no outbreak was chosen, take one that leads to it."""
    known = least.request
    sized = replace(request, speed=known.speed, front=known.front)
    if request.outbreak is not None:
        return sized
    sized = replace(sized, by_bulk=least.start.by_bulk and request.start != "tail")
    if is_sigmoidal(system.scenario):
        return replace(sized, outbreak=OUTBREAK.default)
    needs_a_large_outbreak = sized.by_bulk or not edge_of(system).growing
    if needs_a_large_outbreak and least.start != Request():
        start = least.start.start if request.start == "spot" else request.start
        return replace(sized, start=start, outbreak=least.start.outbreak or OUTBREAK.default)
    return sized


def _result(
    system: System, least: LeastFront, experiment: Experiment, outcome: Outcome
) -> Simulation:
    plan, run = experiment.plan, outcome.run
    message = describe_outcome(system, least, experiment, outcome)
    judged = _Judgement(outcome.status, outcome.reason, message)
    if least.status is Status.OUTSIDE_THEORY:
        judged = _outside_theory(judged, system, least, has_run=run is not None)
    if run is None:
        return Simulation(status=judged.status, reason=judged.reason, message=judged.message)
    expected = plan.expected if least.status is Status.OK else math.nan
    if judged.status is Status.OK and math.isfinite(expected):
        judged = _compared_with_theory(judged, outcome, plan)

    followed = outcome.followed_to is not None
    settled = outcome.status is Status.OK and not followed and run.track.steady
    message = judged.message
    if judged.status is Status.OK and not (settled or followed):
        message += " The wave's height has not settled yet."
    if judged.status in _MAY_TRAVEL:
        message += remarks(system, least.status)
    # A travelling front's peak means something only once it has settled.
    has_peak = settled or outcome.status not in (*_MAY_TRAVEL, Status.NO_OUTBREAK)
    return Simulation(
        status=judged.status,
        reason=judged.reason,
        message=message,
        x=run.x,
        t=run.t,
        values=plan.system.named(np.ascontiguousarray(run.fields)),
        front=np.where(run.track.front <= run.x[-1], run.track.front, np.nan),
        front_level=run.track.level,
        front_speed=outcome.measured.speed,
        front_speed_error=outcome.measured.error,
        peak=run.track.peak if has_peak else math.nan,
        settled=settled,
        followed=followed,
        expected_speed=expected,
        agrees=judged.agrees,
        error=outcome.error,
    )


def _compared_with_theory(judged: _Judgement, outcome: Outcome, plan: RunPlan) -> _Judgement:
    speed, error = outcome.measured
    expected = plan.expected
    if abs(speed - expected) <= max(ERRORS_ALLOWED * error, _AGREEMENT * abs(expected)):
        return judged._replace(agrees=True)
    if plan.is_carried and speed < expected:
        # A faint carrier takes over only after the run has ended, and the theory is a lower bound.
        message = (
            f"The front is at {speed:.4g} when the run ends, but has yet to be carried up to the "
            f"{expected:.5g} that theory gives."
        )
        return _Judgement(Status.NOT_CONVERGED, Reason.UNSETTLED, message)
    warning = f" That disagrees with the {expected:.5g} that theory gives, so cite neither yet."
    return _Judgement(Status.OK, Reason.DISAGREES, judged.message + warning, agrees=False)


def _outside_theory(
    judged: _Judgement, system: System, least: LeastFront, has_run: bool
) -> _Judgement:
    """The theory's refusal comes first, since what one run shows may hold for its start only."""
    message = describe(system, least)
    if not has_run:
        message += f" {judged.message}"
    elif judged.status is Status.OK:
        message += f" In this run: {judged.message[0].lower()}{judged.message[1:]}"
    return _Judgement(least.status, least.reason, message)
