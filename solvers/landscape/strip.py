"""A wave that meets a strip, simulated on a line with the map's own stepper.

The run starts from the travelling wave itself, so far from the strip that next to nothing has
reached it. No outbreak has to settle first, and the answer does not depend on how one began. The
cells are much finer than a map's, which a single row of them can afford.

Lengths are measured in e-foldings: of the wave's leading edge, or of the fading within the strip.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.fronts.least import front_of
from solvers.landscape.grid import Grid
from solvers.landscape.land import Patch
from solvers.landscape.places import Place, fading_rate, reaction_rates
from solvers.landscape.scheme import Scheme, Space, Timing, stages_for
from solvers.landscape.shapes import Rectangle
from solvers.landscape.steps import is_continuous, lags_for, on_sites, stage_cost, step_for
from solvers.landscape.terrain import Terrain
from solvers.model.system import System
from solvers.numerics.arrays import Array
from solvers.profile.sampling import Sampled
from solvers.progress import UNKNOWN, Report
from solvers.simulation import starts
from solvers.speed.edge import edge_of

# In e-foldings: the cell, the wave's distance from the strip at the start, and how far the line
# goes on past the expected width, so that its reflecting end adds nothing there.
_CELL = 0.16
_RUN_UP = 16.0
_MARGIN = 5.0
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
# Cells are refined by these factors until the kernels change a speed by less than this share.
_FINER_CELLS = 0.85 ** np.arange(12)
_WANTED_ERROR = 0.002
_MAX_CELLS = 40_000
# Jumps are dropped only where they carry less than this share of the threshold.
_RAREST = 1e-4
# The step is this share of a map's, and a delay looks back over at most this many steps.
_STEP_SHARE = 0.5
_LONGEST_DELAY = 1e4
# The run ends once its last third has changed the width by less than this share.
_SETTLED = 2e-4
# The result goes on for this many cells past the width.
_CELLS_PAST_WIDTH = 3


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
    """The cells of a run. The wave starts at x = `front`, and the strip at cell `first_inside`."""

    space: Space
    front: float
    first_inside: int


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
    """Run the wave into an endless strip until the width settles, or give None if it does not."""
    outside, fade = approach.outside, approach.fade
    expected_length = (_MARGIN - math.log(threshold)) / fade
    for multiple in _LENGTHS:
        length = multiple * expected_length
        line = _line(approach, length, threshold)
        if line is None:
            return None
        scheme = _started(approach, line)
        grid = line.space.grid
        depth = grid.x[: grid.nx - line.first_inside]
        step_cost = grid.nx * scheme.timing.stages * stage_cost(outside.system, line.space)

        # The first stretch lets the wave arrive and pass, and each later one adds half the time.
        stretch = _RUN_UP / outside.decay / outside.speed + outside.lasts
        width = 0.0
        earlier_width = math.nan
        while width < length - _MARGIN / 2 / fade:
            steps = math.ceil(stretch / scheme.timing.dt)
            work -= steps * step_cost
            if work < 0:
                return None
            report(f"the wave is {width:.4g} into the strip", UNKNOWN)
            scheme.advance(steps)
            share = scheme.watch.highest[line.first_inside :] / peak
            if not np.isfinite(share).all():
                return None
            width = width_at(depth, share, threshold)
            if abs(width - earlier_width) <= _SETTLED * width < math.inf:
                kept = depth <= width + _CELLS_PAST_WIDTH * grid.dx
                return Penetration(depth[kept], share[kept])
            earlier_width = width
            stretch = scheme.time / 2
    return None


def _line(approach: Approach, length: float, threshold: float) -> _Line | None:
    """Cells that reach `length` past the strip's near edge, or None if they would be too many."""
    outside, fade = approach.outside, approach.fade
    system = outside.system
    run_up = _RUN_UP / outside.decay
    # Moving susceptibles draw on the land far behind the front.
    variance = system.dispersal.variance(system.width)
    diffusivity = float((system.diffusivities + system.dispersal_rates * variance / 2).max())
    passing_time = outside.lasts + _RUN_UP / outside.rate
    front = run_up + _DRAWING_DISTANCES * math.sqrt(diffusivity * passing_time)

    steepness = max(outside.steepness, min(fade, _STEEPEST_FADING * outside.steepness))
    for cell in (_CELL / steepness * _FINER_CELLS).tolist():
        if on_sites(system):
            cell = 1 / math.ceil(1 / cell) if is_continuous(system) else 1.0
        first_inside = math.ceil((front + run_up) / cell)
        grid = Grid(first_inside + round(length / cell + 0.5), 1, cell, cell)
        if grid.nx > _MAX_CELLS:
            return None
        space = Space.of(system, grid, max(outside.decay, fade), _RAREST * threshold, math.inf)
        if space.error < _WANTED_ERROR:
            return _Line(space, front, first_inside)
    return None


def _started(approach: Approach, line: _Line) -> Scheme:
    """The wave on this line, a little before it meets the strip."""
    outside, inside = approach.outside, approach.inside
    system, grid = outside.system, line.space.grid
    near_edge = line.first_inside * grid.dx
    strip = Rectangle((near_edge, 2 * grid.nx * grid.dx), (-grid.dy, 2 * grid.dy))
    terrain = Terrain(system, [Patch(strip, inside.scale, wall=False)], grid)

    places = (outside, inside)
    rates = reaction_rates(places, np.hstack([outside.states, inside.states]))
    dt, fastest_rate = step_for(places, line.space, rates, _STEP_SHARE)
    lags = lags_for(system, dt, outside.rate, _LONGEST_DELAY * dt)
    timing = Timing(dt, stages_for(fastest_rate * dt), lags)

    # In the strip, each resident has its own level, and nobody is infected yet.
    levels = terrain.constants().ahead / system.ahead[:, None]
    weights = np.where(system.invaders[:, None], grid.x < near_edge, levels)
    travelling = starts.wave(approach.wave, line.front).past

    def past(time: float) -> Array:
        return travelling(np.array([time]), grid.x)[:, 0] * weights

    return Scheme(
        terrain, line.space, timing, past, steady=False, shown=leaking(system), level=math.inf
    )
