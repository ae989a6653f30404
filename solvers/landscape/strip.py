"""A wave that meets a strip, simulated on a line with the map's own stepper.

The run starts from the travelling wave itself, so far from the strip that next to nothing has
reached it. No outbreak has to settle first, and the answer does not depend on how one began. The
cells are much finer than a map's, which a single row of them can afford. Just above the least
coverage infection fades slowly, and takes a long line and a long time. Such a strip changes little
from cell to cell, so it is run again on coarser cells if the fine ones use up their work.

Lengths are measured in e-foldings: of the wave's leading edge, or of the fading within the strip.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.fronts.least import front_of
from solvers.landscape.grid import Grid
from solvers.landscape.land import Patch
from solvers.landscape.places import Place, fading_rate, reaction_rates
from solvers.landscape.scheme import MapScheme, Space, Timing, stages_for
from solvers.landscape.shapes import Rectangle
from solvers.landscape.sparse import arrival_rates
from solvers.landscape.steps import is_continuous, lags_for, on_sites, stage_cost, step_for
from solvers.landscape.terrain import Terrain
from solvers.landscape.wording import figure
from solvers.model.system import System
from solvers.numerics.arrays import Array
from solvers.profile.sampling import Sampled
from solvers.progress import UNKNOWN, Report
from solvers.simulation import starts
from solvers.speed.edge import edge_of

# In e-foldings: the wave's distance from the strip at the start, and how far the line goes on past
# the expected width, so that its reflecting end adds nothing there.
_RUN_UP = 16.0
_MARGIN = 5.0
# In e-foldings: how far beyond a strip its delay is measured, and how far the line goes on from
# there. Closer to the strip, the new wave is still forming.
DELAY_DISTANCE = 10.0
_ROOM_BEYOND = 12.0
# In e-foldings of time: how often to look whether the wave has come.
_LOOK_EVERY = 4.0
# The wave is held for good once a third of the run has raised no cell's highest by this factor.
_STILL_RISING = 1.001
# The line behind the wave reaches this many times as far as anyone moves while the wave passes.
_DRAWING_DISTANCES = 3
# Fading that is steeper than this many times the wave's edge gets no finer cells.
_STEEPEST_FADING = 30
# Exactly at R₀ = 1 infection fades as a power of the depth. This share of the edge's decay then
# stands in for its rate.
_CRITICAL_FADING = 1 / 20
# A bulk that pushes can carry infection deeper than its fading edge suggests, so a line that
# proves too short is tried again at these multiples of its length.
_LENGTHS = (1.0, 3.0, 9.0)
# Cells are refined by these factors until they suit the kernels.
_FINER_CELLS = 0.85 ** np.arange(12)
_MAX_CELLS = 40_000
# Jumps are dropped only where they carry less than this share of the threshold.
_RAREST = 1e-4
# Each long step sends a faint numerical ripple into the strip, which dies away more slowly than
# infection does. It stays below the threshold if the step is at most this over ln²(threshold), in
# units of the time that infection takes to diffuse through one e-folding of its fading.
_STEP_FOR_RIPPLES = 60
# A model's own delay looks back over at most this many steps.
_LONGEST_DELAY = 1e4
# The result goes on for this many cells past the width.
_CELLS_PAST_WIDTH = 3


class _Precision(NamedTuple):
    """How finely a run is made.

    `cell` is in e-foldings, and `step` a share of a map's. The kernels may change a speed by the
    share `kernel_error`. The width is final once the run's last third changes it by `settled`.
    """

    cell: float
    step: float
    kernel_error: float
    settled: float


_FINE = _Precision(cell=0.16, step=0.5, kernel_error=0.002, settled=2e-4)
_COARSE = _Precision(cell=0.48, step=1.2, kernel_error=0.006, settled=2e-3)


class Approach(NamedTuple):
    """A wave, the land that it travels on, and the land of the strip that it is about to meet."""

    wave: Sampled
    outside: Place
    inside: Place

    @property
    def fade(self) -> float:
        """How steeply infection fades in the strip. Where theory gives no rate, a stand-in."""
        if edge_of(self.inside.system).sign == 0:
            return _CRITICAL_FADING * self.outside.decay
        return fading_rate(self.inside.system, self.outside.decay) or self.outside.decay


class Penetration(NamedTuple):
    """At each `depth` into an endless strip, the greatest `share` of the peak that gets there."""

    depth: Array
    share: Array


class _Line(NamedTuple):
    """The cells of a run. The wave starts at x = `front`, and the strip at cell `first_inside`.

    Steps longer than `longest_step` would disturb infection that has faded to the threshold.
    """

    space: Space
    front: float
    first_inside: int
    precision: _Precision
    longest_step: float

    @property
    def near_edge(self) -> float:
        return self.first_inside * self.space.grid.dx


def leaking(system: System) -> int:
    """Give the compartment shown or, if that stays put, the one that carries infection farthest.

    A strip with no infected cells in it is still crossed by their virus.
    """
    shown = front_of(system)
    rates = system.dispersal_rates + system.diffusivities
    carriers = edge_of(system).leaders
    if rates[shown] > 0 or not rates[carriers].any():
        return shown
    return int(carriers[rates[carriers].argmax()])


def width_at(depth: Array, share: Array, threshold: float) -> float:
    """Find the depth beyond which `share` stays below the threshold, or ∞ if there is none."""
    above = np.flatnonzero(share > threshold)
    k = int(above[-1]) if len(above) else 0
    if k + 1 == len(share):
        return math.inf
    if not share[k] > share[k + 1] > 0:
        return float(depth[k]) if len(above) else 0.0
    # Between two cells the share falls exponentially.
    fall = math.log(share[k] / threshold) / math.log(share[k] / share[k + 1])
    return max(float(depth[k] + fall * (depth[k + 1] - depth[k])), 0.0)


def penetration(
    approach: Approach, peak: float, threshold: float, work: float, report: Report
) -> Penetration | None:
    """Run the wave into an endless strip until the width settles, or give None if it does not.

    The fine run and the coarse one may each take this much work.
    """
    fine = _penetration(approach, peak, threshold, work, report, _FINE)
    return fine or _penetration(approach, peak, threshold, work, report, _COARSE)


def delay(approach: Approach, width: float, level: float, threshold: float, work: float) -> float:
    """Find how much later the wave reaches `level` beyond a strip of this width than with none.

    That is ∞ if it never does, and NaN if the work runs out. `threshold` is about the share of the
    wave that gets through.
    """
    fine = _delay(approach, width, level, threshold, work, _FINE)
    return _delay(approach, width, level, threshold, work, _COARSE) if math.isnan(fine) else fine


def _penetration(
    approach: Approach,
    peak: float,
    threshold: float,
    work: float,
    report: Report,
    precision: _Precision,
) -> Penetration | None:
    outside, fade = approach.outside, approach.fade
    expected_length = (_MARGIN - math.log(threshold)) / fade
    for multiple in _LENGTHS:
        length = multiple * expected_length
        line = _line(approach, length, threshold, precision)
        if line is None:
            return None
        scheme = _started(approach, line, math.inf, leaking(outside.system), math.inf)
        grid = line.space.grid
        depth = grid.x[: grid.nx - line.first_inside]

        # The first stretch lets the wave arrive and pass, and each later one adds half the time.
        stretch = _time_to_pass(outside)
        width = 0.0
        earlier_width = math.nan
        while width < length - _MARGIN / 2 / fade:
            steps = math.ceil(stretch / scheme.timing.dt)
            work -= steps * _step_cost(scheme)
            if work < 0:
                return None
            report(f"the wave is {figure(width, 4)} into the strip", UNKNOWN)
            scheme.advance(steps)
            share = scheme.watch.highest[line.first_inside :] / peak
            if not np.isfinite(share).all():
                return None
            width = width_at(depth, share, threshold)
            if abs(width - earlier_width) <= precision.settled * width < math.inf:
                kept = depth <= width + _CELLS_PAST_WIDTH * grid.dx
                return Penetration(depth[kept], share[kept])
            earlier_width = width
            stretch = scheme.time / 2
    return None


def _delay(
    approach: Approach,
    width: float,
    level: float,
    threshold: float,
    work: float,
    precision: _Precision,
) -> float:
    outside = approach.outside
    beyond = DELAY_DISTANCE / outside.decay
    line = _line(approach, width + beyond + _ROOM_BEYOND / outside.decay, threshold, precision)
    if line is None:
        return math.nan
    shown = front_of(outside.system)
    scheme = _started(approach, line, width, shown, level)
    x = line.space.grid.x
    dt = scheme.timing.dt
    watch = scheme.watch
    place = line.near_edge + width + beyond

    # With no strip the wave would keep its shape and speed, so that needs no run.
    start = starts.wave(approach.wave, line.front).past(np.zeros(1), x)[shown, 0]
    unhindered = (place - width_at(x, start, level)) / approach.wave.problem.c

    steps = math.ceil(_LOOK_EVERY / outside.rate / dt)
    next_check = _time_to_pass(outside)
    highest_before = np.zeros(len(x) - line.first_inside)
    while (work := work - steps * _step_cost(scheme)) >= 0:
        scheme.advance(steps)
        if not np.isfinite(scheme.state).all():
            break
        if np.isfinite(arrival := np.interp(place, x, watch.arrival)):
            return float(arrival * dt - unhindered)
        if scheme.time > next_check:
            highest = watch.highest[line.first_inside :].copy()
            if not (highest > _STILL_RISING * highest_before).any():
                return math.inf
            highest_before = highest
            next_check = 1.5 * scheme.time
    return math.nan


def _time_to_pass(outside: Place) -> float:
    """The time that the wave takes to reach the strip, and to run its course there."""
    return _RUN_UP / outside.decay / outside.speed + outside.lasts


def _step_cost(scheme: MapScheme) -> float:
    cells = scheme.space.grid.cells
    return cells * scheme.timing.stages * stage_cost(scheme.terrain.system, scheme.space)


def _line(
    approach: Approach, length: float, threshold: float, precision: _Precision
) -> _Line | None:
    """Cells that reach `length` past the strip's near edge, or None if they would be too many."""
    outside, fade = approach.outside, approach.fade
    system = outside.system
    run_up = _RUN_UP / outside.decay
    # Moving susceptibles draw on the land far behind the front.
    diffusivity = float(_diffusivities(system).max())
    passing_time = outside.lasts + _RUN_UP / outside.rate
    front = run_up + _DRAWING_DISTANCES * math.sqrt(diffusivity * passing_time)

    resolved_fade = min(fade, _STEEPEST_FADING * outside.steepness)
    fading_pace = _diffusivities(approach.inside.system)[leaking(system)] * resolved_fade**2
    longest_step = math.inf
    if fading_pace > 0:
        longest_step = _STEP_FOR_RIPPLES / math.log(threshold) ** 2 / fading_pace

    steepness = max(outside.steepness, resolved_fade)
    for cell in (precision.cell / steepness * _FINER_CELLS).tolist():
        if on_sites(system):
            cell = 1 / math.ceil(1 / cell) if is_continuous(system) else 1.0
        first_inside = math.ceil((front + run_up) / cell)
        grid = Grid(first_inside + round(length / cell + 0.5), 1, cell, cell)
        if grid.nx > _MAX_CELLS:
            return None
        space = Space.of(system, grid, max(outside.decay, fade), _RAREST * threshold, math.inf)
        if space.error < precision.kernel_error:
            return _Line(space, front, first_inside, precision, longest_step)
    return None


def _diffusivities(system: System) -> Array:
    """Each compartment's, with its jumps counted as the diffusion that spreads it as fast."""
    variance = system.dispersal.variance(system.width)
    return system.diffusivities + system.dispersal_rates * variance / 2


def _started(approach: Approach, line: _Line, width: float, shown: int, level: float) -> MapScheme:
    """The wave, a little before it meets a strip of this width. It is watched in `shown`."""
    outside, inside = approach.outside, approach.inside
    system, grid = outside.system, line.space.grid
    far_edge = min(line.near_edge + width, 2 * grid.nx * grid.dx)
    strip = Rectangle((line.near_edge, far_edge), (-grid.dy, 2 * grid.dy))
    terrain = Terrain(system, [Patch(strip, (), wall=False, values=inside.changes)], grid)

    places = (outside, inside)
    rates = reaction_rates(places, np.hstack([outside.states, inside.states]))
    arrivals = arrival_rates(inside.system, outside, line.space.fastest_rate(system), 0.0)
    dt, fastest_rate = step_for(places, line.space, rates, line.precision.step, arrivals)
    dt = min(dt, line.longest_step)
    lags = lags_for(system, dt, outside.rate, _LONGEST_DELAY * dt)
    timing = Timing(dt, stages_for(fastest_rate * dt), lags)

    # From the strip on, nobody is infected yet, and everyone else is at that land's own level.
    # That includes those, such as the vaccinated, who are found only in the strip.
    ahead = terrain.constants().ahead
    invaders = system.invaders[:, None]
    weights = np.where(invaders, grid.x < line.near_edge, ahead / system.ahead[:, None])
    only_in_strip = ahead * invaders
    travelling = starts.wave(approach.wave, line.front).past

    def past(time: float) -> Array:
        return travelling(np.array([time]), grid.x)[:, 0] * weights + only_in_strip

    return MapScheme(terrain, line.space, timing, past, steady=False, shown=shown, level=level)
