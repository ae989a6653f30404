"""How deep a wave gets into a half-line on which it cannot spread."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from solvers.fronts.least import front_of, least_front
from solvers.fronts.waves import solved_wave
from solvers.landscape.grid import Grid
from solvers.landscape.land import Patch, Scale, checked_scale
from solvers.landscape.places import Place, fading_rate, place_of, reaction_rates, scaled
from solvers.landscape.plan import is_continuous, lags_for, on_sites, stage_cost, step_for
from solvers.landscape.results import Barrier
from solvers.landscape.scheme import Scheme, Space, Timing, stages_for
from solvers.landscape.shapes import Rectangle
from solvers.landscape.terrain import Terrain, check_names
from solvers.model.scenario import Scenario
from solvers.model.system import System, system_of
from solvers.numerics.arrays import Array
from solvers.parameter import Parameter
from solvers.profile.sampling import Sampled
from solvers.progress import UNKNOWN, Progress, Report, reporting, silent
from solvers.results import Reason, Status
from solvers.simulation import starts
from solvers.speed.determinacy import is_linearly_determined
from solvers.speed.edge import edge_of

THRESHOLD = Parameter(
    "threshold", "ε", "share of the wave's peak", 1e-4, 1e-8, 0.1, least=1e-12, most=0.9
)

# In e-foldings of the edge outside the strip, or of the fading within it.
CELL = 0.16
RUN_UP = 16.0
MARGIN = 5.0
MAX_CELLS = 40_000
WANTED_ERROR = 0.002
# In the units of `Limits.work`.
MAX_WORK = 2e10
# The run ends once a good while has changed the width by less than this share.
SETTLED = 2e-4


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
    work: float, system: System, factors: Scale, threshold: float, report: Report = silent
) -> Barrier:
    def none(status: Status, reason: Reason | None, message: str) -> Barrier:
        return Barrier(status=status, reason=reason, message=message, threshold=threshold)

    profile, wave = solved_wave(system, 1.0)
    if wave is None or profile.status is not Status.OK:
        return none(profile.status, profile.reason, f"There is no wave to stop. {profile.message}")
    if profile.c < 0:
        return none(Status.NO_SPREAD, Reason.RETREATS, "The front retreats by itself.")
    if not (edge_of(wave.problem.system).reached == edge_of(system).reached).all():
        message = (
            "This outbreak parts into several fronts, and a strip that holds the first may not "
            "hold the next. Bring one invader at a time, with a line such as “seed: "
            f"{system.equations.compartments[front_of(system)]}”."
        )
        return none(Status.OUTSIDE_THEORY, Reason.SEVERAL_BLOCKS, message)
    if system.dispersal.fat_tailed and system.dispersal_rates.any():
        message = "A barrier needs a thin-tailed kernel, such as laplace."
        return none(Status.OUTSIDE_THEORY, None, message)
    watched = leaking(system)
    name = system.equations.compartments[watched]
    is_shown = watched == front_of(system)
    peak = profile.peak if is_shown else float(profile.values[name].max())
    with np.errstate(all="ignore"):
        inside = place_of(system, factors)
        if spreads_in(inside.system):
            message = "The disease still spreads inside the strip, so no width is enough."
            return none(Status.NO_BARRIER, None, message)
        depth, share, settled = _highest(
            place_of(system), inside, wave, peak, threshold, work, report
        )
    if not settled:
        message = (
            "Infection fades so slowly in this strip, or so abruptly, that its depth was not found "
            "within the work limit. Try other factors."
        )
        return none(Status.NOT_CONVERGED, Reason.UNSETTLED, message)
    if not share.any() and any(not average.over.in_time for average in system.averages):
        message = (
            "Nobody is infected inside this strip, so it shows no depth, yet infection can act "
            "across it from nearby. Try a strip that lets a little through."
        )
        return none(Status.OUTSIDE_THEORY, None, message)
    width, thinned = width_at(depth, share, threshold), refills(system, factors)
    message = (
        f"Beyond a depth of {width:.4g}, {'infection' if is_shown else name} stays below "
        f"{threshold:g} of the wave's peak. "
        "What does leak through can start the wave again."
    )
    if thinned:
        message += (
            f" {thinned} moves, and refills the strip: the earlier it is laid, the less it holds."
        )
    return Barrier(
        status=Status.OK,
        message=message,
        threshold=threshold,
        width=width,
        depth=depth,
        share=share,
        peak=peak,
        refills=bool(thinned),
    )


def leaking(system: System) -> int:
    """The compartment shown or, if that stays put, the one that carries infection farthest.

    A strip with no infected cells in it is still crossed by their virus.
    """
    shown, rates = front_of(system), system.dispersal_rates + system.diffusivities
    carriers = edge_of(system).leaders
    if rates[shown] > 0 or not rates[carriers].any():
        return shown
    return int(carriers[rates[carriers].argmax()])


def least_coverage(system: System, names: Sequence[str]) -> float:
    """The share by which these parameters must fall to stop the spread, or NaN if none will do."""

    def spreads(coverage: float) -> bool:
        return spreads_in(scaled(system, tuple((name, 1 - coverage) for name in names)))

    low, high = 0.0, 1 - 1e-9
    with np.errstate(all="ignore"):
        if spreads(high):
            return math.nan
        # Where a bulk may push, each trial is a simulation.
        for _ in range(17 if is_linearly_determined(system) else 7):
            middle = (low + high) / 2
            low, high = (middle, high) if spreads(middle) else (low, middle)
    return (low + high) / 2


def spreads_in(system: System) -> bool:
    edge = edge_of(system)
    if edge.growing:
        return edge.status is not Status.NO_SPREAD
    return not is_linearly_determined(system) and least_front(system).speed > 0


def refills(system: System, scale: Scale) -> str:
    """A compartment that `scale` thins out and that moves, if there is one."""
    inside = scaled(system, scale)
    moves = inside.dispersal_rates + inside.diffusivities > 0
    found = np.flatnonzero(moves & (inside.ahead < system.ahead * (1 - 1e-9)))
    return system.equations.compartments[found[0]] if len(found) else ""


def width_at(depth: Array, share: Array, threshold: float) -> float:
    """Between two cells the share falls exponentially."""
    above = np.flatnonzero(share > threshold)
    k = int(above[-1]) if len(above) else 0
    if k + 1 == len(share):
        return math.inf
    if not share[k] > share[k + 1] > 0:
        return float(depth[k]) if len(above) else 0.0
    fall = math.log(share[k] / threshold) / math.log(share[k] / share[k + 1])
    return max(float(depth[k] + fall * (depth[k + 1] - depth[k])), 0.0)


def _highest(
    outside: Place,
    inside: Place,
    wave: Sampled,
    peak: float,
    threshold: float,
    work: float,
    report: Report,
) -> tuple[Array, Array, bool]:
    """Depths, the greatest share of the peak at each, and whether those are final."""
    fade = fading_rate(inside.system, outside.decay) or outside.decay
    if edge_of(inside.system).sign == 0:
        fade = outside.decay / 20
    reach = (MARGIN - math.log(threshold)) / fade
    # A bulk that pushes can carry infection deeper than its fading edge suggests.
    for length in reach * 3.0 ** np.arange(3):
        if (scheme := _meeting(outside, inside, wave, fade, length, threshold)) is None:
            break
        grid, dt = scheme.terrain.grid, scheme.timing.dt
        first = grid.nx - round(length / grid.dx + 0.5)
        depth, widths = grid.x[: grid.nx - first], [0.0]
        stride = RUN_UP / outside.decay / outside.speed + outside.lasts
        per_step = grid.nx * scheme.timing.stages * stage_cost(outside.system, scheme.space)
        while widths[-1] < length - MARGIN / 2 / fade:
            steps = math.ceil(stride / dt)
            if (work := work - steps * per_step) < 0:
                return depth, depth, False
            report(f"the wave is {widths[-1]:.4g} into the strip", UNKNOWN)
            scheme.advance(steps)
            share = scheme.watch.highest[first:] / peak
            if not np.isfinite(share).all():
                return depth, share, False
            widths.append(width_at(depth, share, threshold))
            if len(widths) > 2 and abs(widths[-1] - widths[-2]) <= SETTLED * widths[-1] < math.inf:
                kept = depth <= widths[-1] + 3 * grid.dx
                return depth[kept], share[kept], True
            stride = scheme.time / 2
    return np.empty(0), np.empty(0), False


def _meeting(
    outside: Place, inside: Place, wave: Sampled, fade: float, length: float, threshold: float
) -> Scheme | None:
    """The wave, a little before it meets a strip of this length at the line's far end."""
    system, places = outside.system, (outside, inside)
    variance = system.dispersal.variance(system.width)
    mixing = float((system.diffusivities + system.dispersal_rates * variance / 2).max())
    # Moving susceptibles draw on the land far behind the front.
    run_up, passing = RUN_UP / outside.decay, outside.lasts + RUN_UP / outside.rate
    behind = run_up + 3 * math.sqrt(mixing * passing)
    steepness = max(outside.steepness, min(fade, 30 * outside.steepness))
    # Finer cells, until they suit the kernels too.
    for cell in (CELL / steepness * 0.85 ** np.arange(12)).tolist():
        if on_sites(system):
            cell = 1 / math.ceil(1 / cell) if is_continuous(system) else 1.0
        before = math.ceil((behind + run_up) / cell)
        grid = Grid(before + round(length / cell + 0.5), 1, cell, cell)
        if grid.nx > MAX_CELLS:
            return None
        space = Space.of(system, grid, max(outside.decay, fade), 1e-4 * threshold, math.inf)
        if space.error < WANTED_ERROR:
            break
    else:
        return None
    strip = Rectangle((before * cell, 2 * grid.nx * cell), (-cell, 2 * cell))
    terrain = Terrain(system, [Patch(strip, inside.scale, wall=False)], grid)
    states = np.hstack([outside.states, inside.states])
    dt, fastest = step_for(places, space, reaction_rates(places, states), 0.5)
    timing = Timing(dt, stages_for(fastest * dt), lags_for(system, dt, outside.rate, 1e4 * dt))

    travelling, ahead = starts.wave(wave, behind).past, terrain.constants().ahead
    # In the strip, each resident has its own level, and nobody is infected yet.
    weights = np.where(
        system.invaders[:, None], grid.x < before * cell, ahead / system.ahead[:, None]
    )

    def past(time: float) -> Array:
        return travelling(np.array([time]), grid.x)[:, 0] * weights

    return Scheme(terrain, space, timing, past, False, leaking(system), math.inf)
