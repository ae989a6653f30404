"""How wide a strip of land must be to hold a wave back.

The slowest wave is sent into an endless strip on which it cannot spread, and the most infection
that ever gets to each depth is recorded. The width is the depth at which that has fallen to a
threshold. A second run, across a strip of just that width, finds how long it delays the wave. This
file decides whether the questions have an answer, and strip.py does the runs.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from solvers.fronts.least import front_of, least_front
from solvers.fronts.waves import solved_wave
from solvers.landscape.land import Changes, read_effect
from solvers.landscape.places import changed, changes_by, place_of, scaled
from solvers.landscape.results import Barrier
from solvers.landscape.run import ARRIVAL_SHARE
from solvers.landscape.sparse import is_uninhabitable
from solvers.landscape.strip import DELAY_DISTANCE, Approach, delay, leaking, penetration, width_at
from solvers.landscape.terrain import check_effect
from solvers.landscape.verdicts import Refusal, Verdict
from solvers.landscape.wording import NO_UNITS, Wording, figure
from solvers.memo import remembered
from solvers.model.scenario import Scenario
from solvers.model.system import System, system_of
from solvers.parameter import Parameter, ScenarioError
from solvers.profile.sampling import Sampled
from solvers.progress import UNKNOWN, Progress, Report, reporting, silent
from solvers.results import Profile, Reason, Status
from solvers.speed.determinacy import is_linearly_determined
from solvers.speed.edge import edge_of

THRESHOLD = Parameter(
    "threshold", "ε", "share of the wave's peak", 1e-4, 1e-8, 0.1, least=1e-12, most=0.9
)
# In the units of `Limits.work`.
MAX_WORK = 2e10

# In the search for the least value that stops a wave, the range widens by this factor, at most
# this often.
_WIDENING = 4
_MOST_WIDENINGS = 8
# Halvings in that search, and in the one for the least coverage.
# Where a front may be pushed, each is a simulation.
_HALVINGS = 17
_HALVINGS_BY_SIMULATION = 7
# A relative difference that is more than rounding.
_ROUNDING = 1e-9
# A wave is large, and is needed only while its strips are being run.
_WAVES_KEPT = 4


def barrier(
    scenario: Scenario,
    scale: Mapping[str, float] | None = None,
    threshold: float = 1e-4,
    *,
    values: Mapping[str, float] | None = None,
    progress: Progress = False,
) -> Barrier:
    """Find how wide a strip must be to hold the wave back, and how long it delays it.

    Beyond that width the compartment shown never passes `threshold` times the wave's peak. If
    it does not move, the one that carries the infection is watched instead. A continuous density
    always leaks, so no width holds it back altogether.

    Parameters
    ----------
    scenario : Scenario
        The model and its numbers.
    scale : mapping of str to float, optional
        What multiplies each of these parameters inside the strip. A factor above 1 raises one.
    threshold : float, optional
        The share of the wave's peak that counts as stopped. Choose one that means less than one
        case.
    values : mapping of str to float, optional
        The value of each of these parameters inside the strip. Unlike a factor, this can raise one
        that is 0 outside, such as a rate of vaccination. Give `scale`, `values` or both.
    progress : bool or callable, optional
        True shows how far the call has got, on standard error. A function is called with a few
        words on the stage, and the share of that stage which is done, or NaN if that is unknown.

    Returns
    -------
    Barrier
        The width, the delay, and how much gets to each depth. If the disease still spreads inside
        the strip, the status is `no-barrier`.

    Examples
    --------
    >>> import epifront
    >>> strip = epifront.barrier(epifront.load("fox-rabies"), {"beta": 0.2}, threshold=1e-4)
    >>> print(strip.status, round(strip.width), "km")
    ok 25 km
    >>> culled = epifront.barrier(epifront.load("fox-rabies"), values={"gamma": 50})
    >>> print(f"{culled.width:.0f} km delay it by {culled.delay:.1f} years")
    11 km delay it by 0.5 years
    """
    system = system_of(scenario)
    changes = checked_changes(system, scale, values)
    threshold = THRESHOLD.checked(threshold)
    wording = Wording.of(scenario)
    with reporting(progress) as report:
        found = barrier_within(MAX_WORK, system, changes, threshold, report, wording)
        if found.status is Status.OK and not found.share.any():
            found = replace(found, delay=math.inf, delay_distance=delay_distance(system))
        elif found.status is Status.OK:
            report("timing the wave across the strip", UNKNOWN)
            late = delay_within(MAX_WORK, system, changes, found.width, threshold)
            distance = delay_distance(system)
            message = f"{found.message} {delay_in_words(late, distance, wording)}"
            found = replace(found, delay=late, delay_distance=distance, message=message)
    return found._of(scenario, *dict(changes))


def checked_changes(system: System, scale: object, values: object) -> Changes:
    """Give the parameters inside a strip, from `barrier`'s arguments. Raises ScenarioError."""
    factors, given = read_effect(scale, values)
    check_effect(system, factors, given)
    return changes_by(system, factors, given)


def barrier_within(
    work: float,
    system: System,
    changes: Changes,
    threshold: float,
    report: Report = silent,
    wording: Wording = NO_UNITS,
) -> Barrier:
    """Find the width of a strip with these parameters, but not its delay, within this work."""
    try:
        with np.errstate(all="ignore"):
            return _barrier(work, system, changes, threshold, report, wording)
    except Refusal as refusal:
        status, reason, message = refusal.verdict
        return Barrier(status=status, reason=reason, message=message, threshold=threshold)


def delay_within(
    work: float, system: System, changes: Changes, width: float, threshold: float
) -> float:
    """Find `Barrier.delay` for a strip whose width `barrier_within` found at this threshold."""
    if width == 0:
        return math.nan
    level = ARRIVAL_SHARE * _slowest_wave(system)[0].peak
    with np.errstate(all="ignore"):
        return delay(_approach(system, changes), width, level, threshold, work)


def delay_distance(system: System) -> float:
    """Give the distance beyond a strip at which its delay is measured."""
    return DELAY_DISTANCE / place_of(system).decay


def delay_in_words(late: float, distance: float, wording: Wording) -> str:
    """Say what becomes of the infection that gets through a strip which has this delay."""
    if math.isnan(late):
        return "What does leak through can start the wave again."
    if math.isinf(late):
        return "What leaks through dies out, so the wave is stopped for good."
    time = wording.time(late, 3)
    return (
        f"What leaks through starts the wave again. It comes {time} later than with no strip, "
        f"at a distance of {wording.length(distance, 2)} beyond the far side."
    )


def _barrier(
    work: float,
    system: System,
    changes: Changes,
    threshold: float,
    report: Report,
    wording: Wording,
) -> Barrier:
    approach = _approach(system, changes)
    profile, _ = _slowest_wave(system)
    watched = system.equations.compartments[leaking(system)]
    is_shown = leaking(system) == front_of(system)
    peak = profile.peak if is_shown else float(profile.values[watched].max())
    found = penetration(approach, peak, threshold, work, report)
    if found is None:
        message = (
            "Infection fades so slowly in this strip, or so abruptly, that its depth was not found "
            "within the work limit. Try other factors."
        )
        raise Refusal(Verdict(Status.NOT_CONVERGED, Reason.UNSETTLED, message))
    if not found.share.any() and _acts_at_a_distance(system):
        message = (
            "Nobody is infected inside this strip, so it shows no depth, yet infection can act "
            "across it from nearby. Try a strip that lets a little through."
        )
        raise Refusal(Verdict(Status.OUTSIDE_THEORY, None, message))

    width = width_at(found.depth, found.share, threshold)
    message = (
        f"Beyond a depth of {wording.length(width, 4)}, {'infection' if is_shown else watched} "
        f"stays below {figure(threshold)} of the wave's peak."
    )
    if not found.share.any():
        message = "No infection gets into this strip, so any width stops the wave."
    if thinned := _refilling(system, approach.inside.system):
        message += (
            f" {thinned} moves, and refills the strip: the earlier it is laid, the less it holds."
        )
    return Barrier(
        status=Status.OK,
        message=message,
        threshold=threshold,
        width=width,
        depth=found.depth,
        share=found.share,
        peak=peak,
        refills=bool(thinned),
    )


def _acts_at_a_distance(system: System) -> bool:
    """Whether a contact or a jump can carry infection over land that it never enters."""
    jumps = system.dispersal_rates[leaking(system)] > 0 and not system.dispersal.diffuses
    return bool(jumps) or any(not average.over.in_time for average in system.averages)


def _approach(system: System, changes: Changes) -> Approach:
    """Raises Refusal unless there is a wave, and this strip can hold it."""
    wave = _wave_to_stop(system)
    if is_uninhabitable(system, changes):
        message = (
            "The equations divide by 0 in this strip, so it has no depth. On a map it acts as a "
            "wall. Try a strip in which a few can live."
        )
        raise Refusal(Verdict(Status.OUTSIDE_THEORY, None, message))
    inside = place_of(system, changes)
    if spreads_in(inside.system):
        message = "The disease still spreads inside the strip, so no width is enough."
        raise Refusal(Verdict(Status.NO_BARRIER, None, message))
    return Approach(wave, place_of(system), inside)


@remembered(last=_WAVES_KEPT)
def _slowest_wave(system: System) -> tuple[Profile, Sampled | None]:
    """One wave serves a strip's width and its delay, and every other strip that it might meet."""
    return solved_wave(system, 1.0)


def _wave_to_stop(system: System) -> Sampled:
    """The slowest wave. Raises Refusal unless it is one front that advances by short moves."""
    profile, wave = _slowest_wave(system)
    if wave is None or profile.status is not Status.OK:
        message = f"There is no wave to stop. {profile.message}"
        raise Refusal(Verdict(profile.status, profile.reason, message))
    if profile.c < 0:
        raise Refusal(Verdict(Status.NO_SPREAD, Reason.RETREATS, "The front retreats by itself."))
    if not (edge_of(wave.problem.system).reached == edge_of(system).reached).all():
        message = (
            "This outbreak parts into several fronts, and a strip that holds the first may not "
            "hold the next. Bring one invader at a time, with a line such as “seed: "
            f"{system.equations.compartments[front_of(system)]}”."
        )
        raise Refusal(Verdict(Status.OUTSIDE_THEORY, Reason.SEVERAL_BLOCKS, message))
    if system.dispersal.fat_tailed and system.dispersal_rates.any():
        message = "A barrier needs a thin-tailed kernel, such as laplace."
        raise Refusal(Verdict(Status.OUTSIDE_THEORY, None, message))
    return wave


def least_coverage(system: System, names: Sequence[str]) -> float:
    """Find the share by which these parameters must fall to stop the spread, or NaN if none."""

    def spreads(coverage: float) -> bool:
        return spreads_in(scaled(system, tuple((name, 1 - coverage) for name in names)))

    # Full coverage is left out, since a model may divide by the parameter.
    nearly_full = 1 - _ROUNDING
    with np.errstate(all="ignore"):
        if spreads(nearly_full):
            return math.nan
        low, high = _narrowed(system, spreads, 0.0, nearly_full)
    return (low + high) / 2


def stops_spread(system: System, changes: Changes) -> bool:
    """Say whether land with these parameters holds a front back. Raises ScenarioError."""
    with np.errstate(all="ignore"):
        if is_uninhabitable(system, changes):
            return True
        inside = changed(system, changes)
        # What neither grows nor dies has no front, but still seeps through any width.
        return not spreads_in(inside) and edge_of(inside).growth_rate != 0


def least_value(system: System, name: str, guess: float) -> float:
    """Find the value to which a parameter must rise to stop the spread, or NaN if none will do.

    The search starts from a `guess` above its present value.
    """

    def spreads(value: float) -> bool:
        return allows(system, name, value) and spreads_in(changed(system, ((name, value),)))

    usual = system.numbers[name]
    low, high = usual, guess
    with np.errstate(all="ignore"):
        for _ in range(_MOST_WIDENINGS):
            if not spreads(high):
                low, high = _narrowed(system, spreads, low, high)
                return (low + high) / 2 if allows(system, name, high) else math.nan
            low = high
            high = usual + _WIDENING * (high - usual)
    return math.nan


def allows(system: System, name: str, value: float) -> bool:
    """Say whether the model still has a steady state ahead when a parameter has this value."""
    try:
        check_effect(system, (), ((name, value),))
        changed(system, ((name, value),))
    except ScenarioError:
        return False
    return True


def _narrowed(
    system: System, spreads: Callable[[float], bool], low: float, high: float
) -> tuple[float, float]:
    """A short range that, like the one given, `spreads` at its low end and not at its high one."""
    for _ in range(_HALVINGS if is_linearly_determined(system) else _HALVINGS_BY_SIMULATION):
        middle = (low + high) / 2
        if spreads(middle):
            low = middle
        else:
            high = middle
    return low, high


def spreads_in(system: System) -> bool:
    """Say whether any front advances on land that is all like this."""
    edge = edge_of(system)
    if edge.growing:
        return edge.status is not Status.NO_SPREAD
    return not is_linearly_determined(system) and least_front(system).speed > 0


def _refilling(outside: System, inside: System) -> str:
    """The name of a compartment that the strip thins out and that moves, or "" if none does."""
    moves = inside.dispersal_rates + inside.diffusivities > 0
    found = np.flatnonzero(moves & (inside.ahead < outside.ahead * (1 - _ROUNDING)))
    return outside.equations.compartments[found[0]] if len(found) else ""
