"""How wide a strip of land must be to hold a wave back.

The slowest wave is sent into an endless strip on which it cannot spread, and the most infection
that ever gets to each depth is recorded. The width is the depth at which that has fallen to a
threshold. This file decides whether the question has an answer, and strip.py does the run.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from solvers.fronts.least import front_of, least_front
from solvers.fronts.waves import solved_wave
from solvers.landscape.land import Scale, checked_scale
from solvers.landscape.places import place_of, scaled
from solvers.landscape.results import Barrier
from solvers.landscape.strip import Approach, leaking, penetration, width_at
from solvers.landscape.terrain import check_names
from solvers.landscape.verdicts import Refusal, Verdict
from solvers.model.scenario import Scenario
from solvers.model.system import System, system_of
from solvers.parameter import Parameter
from solvers.profile.sampling import Sampled
from solvers.progress import Progress, Report, reporting, silent
from solvers.results import Reason, Status
from solvers.speed.determinacy import is_linearly_determined
from solvers.speed.edge import edge_of

THRESHOLD = Parameter(
    "threshold", "ε", "share of the wave's peak", 1e-4, 1e-8, 0.1, least=1e-12, most=0.9
)
# In the units of `Limits.work`.
MAX_WORK = 2e10

# Halvings in the search for the least coverage. Where a front may be pushed, each is a simulation.
_HALVINGS = 17
_HALVINGS_BY_SIMULATION = 7
# A relative difference that is more than rounding.
_ROUNDING = 1e-9


def barrier(
    scenario: Scenario,
    scale: Mapping[str, float],
    threshold: float = 1e-4,
    *,
    progress: Progress = False,
) -> Barrier:
    """Find how wide a strip must be to hold the wave back.

    Beyond that width the compartment shown never passes `threshold` times the wave's peak. If
    it does not move, the one that carries the infection is watched instead. A continuous density
    always leaks, so no width holds it back altogether.

    Parameters
    ----------
    scenario : Scenario
        The model and its numbers.
    scale : mapping of str to float
        What multiplies each of these parameters inside the strip.
    threshold : float, optional
        The share of the wave's peak that counts as stopped. Choose one that means less than one
        case.
    progress : bool or callable, optional
        True shows how far the call has got, on standard error. A function is called with a few
        words on the stage, and the share of that stage which is done, or NaN if that is unknown.

    Returns
    -------
    Barrier
        The width, and how much gets to each depth. If the disease still spreads inside the
        strip, the status is `no-barrier`.

    Examples
    --------
    >>> import epifront
    >>> strip = epifront.barrier(epifront.load("fox-rabies"), {"beta": 0.2}, threshold=1e-4)
    >>> print(strip.status, round(strip.width), "km")
    ok 25 km
    """
    system, factors = system_of(scenario), checked_scale(scale, "scale")
    check_names(system, factors, "scale")
    threshold = THRESHOLD.checked(threshold)
    with reporting(progress) as report:
        return barrier_within(MAX_WORK, system, factors, threshold, report)._of(scenario)


def barrier_within(
    work: float, system: System, scale: Scale, threshold: float, report: Report = silent
) -> Barrier:
    """Do what `barrier` does, for inputs that have been checked, within this much work."""
    try:
        return _barrier(work, system, scale, threshold, report)
    except Refusal as refusal:
        status, reason, message = refusal.verdict
        return Barrier(status=status, reason=reason, message=message, threshold=threshold)


def _barrier(
    work: float, system: System, scale: Scale, threshold: float, report: Report
) -> Barrier:
    wave = _wave_to_stop(system)
    profile, _ = solved_wave(system, 1.0)
    watched = system.equations.compartments[leaking(system)]
    is_shown = leaking(system) == front_of(system)
    peak = profile.peak if is_shown else float(profile.values[watched].max())
    with np.errstate(all="ignore"):
        inside = place_of(system, scale)
        if spreads_in(inside.system):
            message = "The disease still spreads inside the strip, so no width is enough."
            raise Refusal(Verdict(Status.NO_BARRIER, None, message))
        found = penetration(Approach(wave, place_of(system), inside), peak, threshold, work, report)
    if found is None:
        message = (
            "Infection fades so slowly in this strip, or so abruptly, that its depth was not found "
            "within the work limit. Try other factors."
        )
        raise Refusal(Verdict(Status.NOT_CONVERGED, Reason.UNSETTLED, message))
    if not found.share.any() and any(not average.over.in_time for average in system.averages):
        message = (
            "Nobody is infected inside this strip, so it shows no depth, yet infection can act "
            "across it from nearby. Try a strip that lets a little through."
        )
        raise Refusal(Verdict(Status.OUTSIDE_THEORY, None, message))

    width = width_at(found.depth, found.share, threshold)
    message = (
        f"Beyond a depth of {width:.4g}, {'infection' if is_shown else watched} stays below "
        f"{threshold:g} of the wave's peak. "
        "What does leak through can start the wave again."
    )
    if thinned := _refilling(system, inside.system):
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


def _wave_to_stop(system: System) -> Sampled:
    """The slowest wave. Raises Refusal unless it is one front that advances by short moves."""
    profile, wave = solved_wave(system, 1.0)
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
    low, high = 0.0, 1 - _ROUNDING
    with np.errstate(all="ignore"):
        if spreads(high):
            return math.nan
        for _ in range(_HALVINGS if is_linearly_determined(system) else _HALVINGS_BY_SIMULATION):
            middle = (low + high) / 2
            if spreads(middle):
                low = middle
            else:
                high = middle
    return (low + high) / 2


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
