"""The travelling wave at a given speed.

`solvers.profile` solves for the wave. This file decides whether there is one to look for, picks the
first guess, and judges the answer. A wave is `ok` only if a finer mesh agrees with it, it keeps
what the model conserves, and it stays above 0.
"""

import math
from dataclasses import replace

import numpy as np

from solvers.fronts.least import least_front
from solvers.fronts.remarks import listed, remarks
from solvers.fronts.trials import trial_run, wave_from
from solvers.fronts.verdict import LeastFront
from solvers.fronts.wording import UNBOUNDED, describe, negative, share_text
from solvers.local.conservation import imbalance
from solvers.local.outbreak import outbreak_of
from solvers.model.scenario import Scenario
from solvers.model.system import System, system_of
from solvers.numerics.arrays import Array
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

# A ratio that was typed as 1 may come out a few roundings away.
_ROUNDING = 1e-12
# A conserved total that is off by more than this share counts as the wave's error.
_CONSERVED = 5e-4
# A compartment dips below 0 if it does so by this many times the error that the mesh is allowed,
# and by this share of the population, below which it is rounding error.
_DIP_OVER_TOLERANCE = 20
_LEAST_DIP = 1e-12
# A partner is in a wave if it reaches this share of the population, and is nowhere negative by
# more than one part in so many of its own height.
_PRESENT = 1e-6
_NEGATIVE_PART = 100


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
    profile, _ = solved_wave(system_of(scenario), SPEED_RATIO.checked(speed_ratio))
    return profile._of(scenario)


def solved_wave(system: System, ratio: float) -> tuple[Profile, Sampled | None]:
    """The wave at this multiple of c*: as a result, and in the form that can start a run."""
    least = least_front(system)
    c = ratio * least.speed
    is_slowest = abs(ratio - 1) <= _ROUNDING

    def no_wave(status: Status, reason: Reason | None, message: str) -> tuple[Profile, None]:
        ahead = system.levels(system.ahead)
        return Profile(status=status, reason=reason, message=message, c=c, ahead=ahead), None

    if least.status is not Status.OK:
        return no_wave(least.status, least.reason, describe(system, least))
    if not is_slowest and (ratio < 1 or least.front is Front.BISTABLE):
        status = Status.TOO_SLOW if ratio < 1 else Status.TOO_FAST
        return no_wave(status, None, _why_not_at_this_speed(least))
    if least.reason is Reason.UNBOUNDED:
        message = f"There is no bounded wave: behind the front {UNBOUNDED}."
        return no_wave(Status.NOT_CONVERGED, least.reason, message)
    with np.errstate(all="ignore"):
        already_found = least.profile if is_slowest else None
        found = already_found or _searched(least.alone(system), c, least)
        if found is None:
            message = (
                "No wave was found within the work limit. Try a faster wave or less extreme rates."
            )
            return no_wave(Status.NOT_CONVERGED, Reason.NOT_FOUND, message)
        is_critical = is_slowest and least.front is Front.PULLED
        wave = sampled(found, is_critical)
        return _result(system, least, found, wave), wave


def _why_not_at_this_speed(least: LeastFront) -> str:
    if least.front is Front.BISTABLE:
        return (
            f"No leading edge grows here, so an outbreak's front has the one speed c* = "
            f"{least.speed:.4g}. Set c/c* to 1."
        )
    return (
        f"No wave travels slower than c* = {least.speed:.4g}: its leading edge would dip below "
        "zero. Raise c/c* to 1 or more."
    )


def _searched(system: System, c: float, least: LeastFront) -> Found | None:
    edge, outbreak = edge_of(system), outbreak_of(system)
    if not (edge.has_wave or (outbreak.creeps and len(edge.brought_blocks) == 1)):
        return None
    finder = Search(Problem(system, Front.PULLED, c))
    wave = finder.direct() or finder.walked()
    found = finder.finished(wave) if wave else None
    may_try_a_run = system.is_typed and edge.has_wave
    if not may_try_a_run or (found and found.error <= search.TOLERANCE and _has_partners(found)):
        return found
    found = _from_a_run(system, c, least) or found
    return found if found and _has_partners(found) else None


def _has_partners(found: Found) -> bool:
    """Whether all that the outbreak brings is in the wave.

    The equations also have waves with no partners, or fewer than none, which are not wanted.
    """
    problem = found.wave.problem
    if not problem.edge.has_partners:
        return True
    u = found.wave.u[problem.edge.brought]
    highest = u.max(axis=1)
    is_present = highest > _PRESENT * problem.coding.size
    is_positive = u.min(axis=1) > -highest / _NEGATIVE_PART
    return bool((is_present & is_positive).all())


def _from_a_run(system: System, c: float, least: LeastFront) -> Found | None:
    """Where the outbreak without space is a poor guide, start from a simulated front."""
    run = trial_run(system, least.request).run
    if run is None or not run.resolved:
        return None
    # The run's front travels at c*, so that wave is found first, and then sped up to c.
    at_c = Search(Problem(system, Front.PULLED, c))
    at_c_star = at_c if c == least.speed else Search(at_c.problem.with_parameter(least.speed))
    slowest = wave_from(run, at_c_star)
    wave = at_c.continued_from(slowest) if slowest else None
    return at_c.finished(wave) if wave else None


def _result(whole: System, least: LeastFront, found: Found, wave: Sampled) -> Profile:
    """The wave's own system may bring less than the `whole` one does."""
    problem, system = wave.problem, wave.problem.system
    signed = problem.coding.decode(wave.y)
    u = np.maximum(signed, 0)
    error = found.error
    behind = {}
    if found.settled:
        behind = system.levels(_state_behind(problem, u))
        # Two meshes can agree and both be wrong, so what the model conserves gets a say too.
        lost = float(np.abs(imbalance(system, u[:, -1], passing=u)).max(initial=0))
        if lost > _CONSERVED:
            error = max(error, lost)

    wake_may_go_on = problem.outbreak.endemic is not None or system.model.wake_may_go_on
    is_trusted = error <= search.TOLERANCE and (found.settled or wake_may_go_on)
    reason: Reason | None
    if is_trusted:
        status, reason = Status.OK, None if found.settled else Reason.UNSETTLED
        message = _what_passes(found, behind)
    else:
        status, reason = Status.NOT_CONVERGED, Reason.INACCURATE
        message = _only_a_sketch(error)
    profile = Profile(
        status=status,
        reason=reason,
        message=message + remarks(whole, least.status),
        c=problem.c,
        xi=wave.xi,
        values=system.named(u),
        log_infected=wave.log_shown,
        residual=found.wave.residual,
        error=error,
        decay=_decay_ahead(problem, least),
        critical=wave.critical,
        peak=math.exp(wave.log_shown.max()),
        ahead=system.levels(system.ahead),
        behind=behind,
    )
    return _refused_if_negative(profile, problem, signed) if is_trusted else profile


def _state_behind(problem: Problem, u: Array) -> Array:
    """The endemic state or, behind a pulse, the last state without the dregs of the invaders."""
    if problem.outbreak.endemic is not None:
        return problem.outbreak.endemic
    has_died_out = (problem.outbreak.seeds > 0) & (u[:, -1] < search.TOLERANCE * u.max(axis=1))
    return np.where(has_died_out, 0.0, u[:, -1])


def _decay_ahead(problem: Problem, least: LeastFront) -> float:
    if problem.creeps:
        # The tail falls only as a power of ξ.
        return 0.0
    # A bistable problem's own decay is only a rough scale.
    return problem.decay if problem.has_leaders else least.decay


def _refused_if_negative(profile: Profile, problem: Problem, u: Array) -> Profile:
    """A dip below 0 is the model's fault if its equations allow one, and else the search's."""
    allowed = _DIP_OVER_TOLERANCE * search.TOLERANCE * np.abs(u).max(axis=1)
    dips = u.min(axis=1) < -allowed - _LEAST_DIP * problem.coding.size
    if not dips.any():
        return profile
    if problem.system.may_go_negative:
        status, reason = Status.OUTSIDE_THEORY, Reason.NEGATIVE_DENSITY
        message = negative(problem.system, int(dips.argmax()))
    else:
        status, reason = Status.NOT_CONVERGED, Reason.NOT_FOUND
        message = "The only wave that was found dips below zero, which no outbreak does."
    return replace(profile, status=status, reason=reason, message=message)


def _only_a_sketch(error: float) -> str:
    is_known = search.TOLERANCE < error < math.inf
    doubt = f"may be off by {share_text(error)}" if is_known else "could not be checked"
    return (
        f"This wave is only a sketch: within the work limit it {doubt}. "
        "Try a faster wave or less extreme rates."
    )


def _what_passes(found: Found, behind: dict[str, float]) -> str:
    problem = found.wave.problem
    c = problem.c
    is_endemic = problem.outbreak.endemic is not None
    if not (found.settled or is_endemic or problem.system.model.is_renewed):
        return f"A pulse of infection passes at c = {c:.4g}. It is drawn until it has nearly gone."
    if not found.settled:
        return (
            f"A front passes at c = {c:.4g}. Its wake has not settled by the end of the part "
            "shown, and more outbreaks may follow; the peak is the highest in that part."
        )
    if c < 0:
        return f"The front retreats, at c = {c:.4g}, and the state ahead takes over."
    if is_endemic:
        return f"A front passes at c = {c:.4g} and leaves the endemic state behind it."
    names = problem.system.equations.compartments
    if left := [names[k] for k in problem.edge.blocks.members if behind[names[k]] > 0]:
        pulse = names[problem.pivot]
        return f"A pulse of {pulse} passes at c = {c:.4g}, and leaves {listed(left)} behind it."
    return f"A pulse of infection passes at c = {c:.4g} and burns out."
