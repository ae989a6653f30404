"""The travelling wave at a given speed."""

import math
from dataclasses import replace

import numpy as np

from solvers.fronts.least import least_front
from solvers.fronts.verdict import Least, tried, wave_from
from solvers.fronts.wording import UNBOUNDED, describe, listed, negative, remarks, share_text
from solvers.local.outbreak import outbreak_of
from solvers.local.steady import imbalance
from solvers.model.scenario import Scenario
from solvers.model.system import System, system_of
from solvers.parameter import Parameter
from solvers.profile import search
from solvers.profile.problem import Problem
from solvers.profile.sampling import Sampled, sampled
from solvers.profile.search import Found, Search
from solvers.results import Front, Profile, Reason, Status
from solvers.speed.edge import edge_of

SPEED_RATIO = Parameter(
    "speed_ratio", "c/c*", "the wave's speed over c*", 1, 0.5, 10, zero_allowed=True, most=1e6
)

_CONSERVED = 5e-4


def wave_profile(scenario: Scenario, speed_ratio: float = 1.0) -> Profile:
    """Find the shape of the travelling wave.

    Parameters
    ----------
    scenario : Scenario
        The model and its numbers.
    speed_ratio : float, optional
        The wave's speed over c*. No wave exists below 1, and a bistable front has only the one
        speed.

    Returns
    -------
    Profile
        Each compartment along the wave, and the states far ahead and far behind.

    Examples
    --------
    >>> import epifront
    >>> wave = epifront.wave_profile(epifront.load("fisher-kpp"), speed_ratio=1.25)
    >>> print(wave.status, round(wave.c, 6), round(wave.decay, 6))
    ok 2.5 0.5
    """
    return solved_wave(system_of(scenario), SPEED_RATIO.checked(speed_ratio))[0]._of(scenario)


def solved_wave(system: System, ratio: float) -> tuple[Profile, Sampled | None]:
    least = least_front(system)
    c, slowest = ratio * least.speed, abs(ratio - 1) <= 1e-12

    def none(status: Status, reason: Reason | None, message: str) -> tuple[Profile, None]:
        ahead = system.levels(system.ahead)
        return Profile(status=status, reason=reason, message=message, c=c, ahead=ahead), None

    if least.status is not Status.OK:
        return none(least.status, least.reason, describe(system, least))
    if not slowest and (ratio < 1 or least.front is Front.BISTABLE):
        return none(Status.TOO_SLOW if ratio < 1 else Status.TOO_FAST, None, _other_speed(least))
    if least.reason is Reason.UNBOUNDED:
        message = f"There is no bounded wave: behind the front {UNBOUNDED}."
        return none(Status.NOT_CONVERGED, least.reason, message)
    with np.errstate(all="ignore"):
        found = (slowest and least.found) or _searched(least.alone(system), c, least)
        if found is None:
            message = (
                "No wave was found within the work limit. Try a faster wave or less extreme rates."
            )
            return none(Status.NOT_CONVERGED, Reason.NOT_FOUND, message)
        wave = sampled(found, slowest and least.front is Front.PULLED)
        return _result(system, least, found, wave), wave


def _other_speed(least: Least) -> str:
    if least.front is Front.BISTABLE:
        return (
            f"No leading edge grows here, so an outbreak's front has the one speed c* = "
            f"{least.speed:.4g}. Set c/c* to 1."
        )
    return (
        f"No wave travels slower than c* = {least.speed:.4g}: its leading edge would dip below "
        "zero. Raise c/c* to 1 or more."
    )


def _searched(system: System, c: float, least: Least) -> Found | None:
    edge, outbreak = edge_of(system), outbreak_of(system)
    if not (edge.has_wave or (outbreak.creeps and len(edge.parties) == 1)):
        return None
    seeker = Search(Problem(system, Front.PULLED, c))
    wave = seeker.direct() or seeker.walked()
    found = seeker.finished(wave) if wave else None
    if system.scenario.equations and edge.has_wave and not _is_whole(found):
        found = _from_an_outbreak(system, c, least) or found
        return found if found is None or _has_all(found) else None
    return found


def _is_whole(found: Found | None) -> bool:
    return found is not None and found.error <= search.TOLERANCE and _has_all(found)


def _has_all(found: Found) -> bool:
    """The equations also have waves with no partners, or fewer than none, which are not wanted."""
    problem = found.wave.problem
    if not problem.edge.has_partners:
        return True
    u = found.wave.u[problem.edge.brought]
    highest = u.max(axis=1)
    return bool(
        (highest > 1e-6 * problem.coding.size).all() and (u.min(axis=1) > -highest / 100).all()
    )


def _from_an_outbreak(system: System, c: float, least: Least) -> Found | None:
    """Where the outbreak without space is a poor guide, start from a simulated front."""
    run = tried(system, least.request).run
    if run is None or not run.resolved:
        return None
    seeker = Search(Problem(system, Front.PULLED, c))
    slowest = seeker if c == least.speed else Search(seeker.problem.turned(least.speed))
    wave = wave_from(run, slowest)
    wave = seeker.brought(wave) if wave else None
    return seeker.finished(wave) if wave else None


def _result(whole: System, least: Least, found: Found, wave: Sampled) -> Profile:
    """The wave's own system may bring less than the `whole` one does."""
    problem, system, endemic = wave.problem, wave.problem.system, wave.problem.outbreak.endemic
    u = problem.coding.decode(wave.y)
    below = (
        u.min(axis=1) < -20 * search.TOLERANCE * np.abs(u).max(axis=1) - 1e-12 * problem.coding.size
    )
    u, error, behind = np.maximum(u, 0), found.error, {}
    if found.settled:
        state = u[:, -1].copy() if endemic is None else endemic
        # Two meshes can agree and both be wrong, so what the model conserves gets a say too.
        lost = float(np.abs(imbalance(system, u[:, -1], passing=u)).max(initial=0))
        error = max(error, lost) if lost > _CONSERVED else error
        if endemic is None:
            state[(problem.outbreak.seeds > 0) & (state < search.TOLERANCE * u.max(axis=1))] = 0.0
        behind = system.levels(state)
    goes_on = endemic is not None or system.model.wake_may_go_on
    trusted = error <= search.TOLERANCE and (found.settled or goes_on)
    profile = Profile(
        status=Status.OK if trusted else Status.NOT_CONVERGED,
        reason=Reason.INACCURATE if not trusted else None if found.settled else Reason.UNSETTLED,
        message=_message(found, error, trusted, behind) + remarks(whole, least.status),
        c=problem.c,
        xi=wave.xi,
        values=system.named(u),
        log_infected=wave.log_shown,
        residual=found.wave.residual,
        error=error,
        decay=0.0 if problem.creeps else problem.decay if problem.has_leaders else least.decay,
        critical=wave.critical,
        peak=math.exp(wave.log_shown.max()),
        ahead=system.levels(system.ahead),
        behind=behind,
    )
    if trusted and below.any() and not system.may_go_negative:
        message = "The only wave that was found dips below zero, which no outbreak does."
        return replace(
            profile, status=Status.NOT_CONVERGED, reason=Reason.NOT_FOUND, message=message
        )
    if trusted and below.any():
        message = negative(system, int(below.argmax()))
        return replace(
            profile, status=Status.OUTSIDE_THEORY, reason=Reason.NEGATIVE_DENSITY, message=message
        )
    return profile


def _message(found: Found, error: float, trusted: bool, behind: dict[str, float]) -> str:
    problem = found.wave.problem
    c, endemic = problem.c, problem.outbreak.endemic is not None
    if not trusted:
        doubt = "could not be checked"
        if search.TOLERANCE < error < math.inf:
            doubt = f"may be off by {share_text(error)}"
        return (
            f"This wave is only a sketch: within the work limit it {doubt}. "
            "Try a faster wave or less extreme rates."
        )
    if not (found.settled or endemic or problem.system.model.is_renewed):
        return f"A pulse of infection passes at c = {c:.4g}. It is drawn until it has nearly gone."
    if not found.settled:
        return (
            f"A front passes at c = {c:.4g}. Its wake has not settled by the end of the part "
            "shown, and more outbreaks may follow; the peak is the highest in that part."
        )
    if c < 0:
        return f"The front retreats, at c = {c:.4g}, and the state ahead takes over."
    if endemic:
        return f"A front passes at c = {c:.4g} and leaves the endemic state behind it."
    names = problem.system.equations.compartments
    if left := [names[k] for k in problem.edge.blocks.members if behind[names[k]] > 0]:
        pulse = names[problem.pivot]
        return f"A pulse of {pulse} passes at c = {c:.4g}, and leaves {listed(left)} behind it."
    return f"A pulse of infection passes at c = {c:.4g} and burns out."
