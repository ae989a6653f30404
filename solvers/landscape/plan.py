"""How fine a map's grid is, and whether the run can be afforded.

Lengths are measured in e-foldings: the distance over which a front's leading edge falls by a
factor of e. The plan starts from the cell that resolves the steepest front on the map. It tries
finer cells while a kernel needs them or they cost little, and coarser ones if the limits demand
it. Each design carries an estimate of its error, so a rough run is never passed off as a good one.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.landscape.grid import Grid
from solvers.landscape.land import Changes, Landscape
from solvers.landscape.places import changes_by, place_of, reaction_rates
from solvers.landscape.scheme import Space, Timing, stages_for
from solvers.landscape.sparse import ArrivalRates, is_uninhabitable
from solvers.landscape.stencils import diffusion_error
from solvers.landscape.steps import is_continuous, lags_for, on_sites, stage_cost, step_for
from solvers.landscape.terrain import Terrain
from solvers.local.outbreak import outbreak_of
from solvers.model.system import System
from solvers.numerics.arrays import Array
from solvers.simulation.memory import Lags

# In e-foldings: the cell that is wanted, and the largest that will do. Diffusion's error grows as
# the cell's fourth power, and at these sizes it changes a front's speed by 0.13% and 0.45%.
CELL = 0.7
LARGEST_CELL = 0.95
# As shares of a front's speed: the error to aim for, and the error past which a run is rough.
WANTED_ERROR = 0.004
LARGEST_ERROR = 0.01
# The share of a kernel's effect on the leading edge that may be dropped with its longest jumps.
RAREST = 1e-7
# Each kind of land needs its own outbreak without space, so only this many are looked at.
MAX_KINDS = 12
# A run without a set duration goes on for up to this many times what open land would take.
OVERTIME = 4
# Small maps get a finer grid than their fronts need, up to this much work.
SPARE_WORK = 1.5e8
# The most work that is spent on a run which cannot resolve one of its patches anyway.
ROUGH_WORK = 5e8

# The cells that are tried. Finer ones shrink by a tenth each, to a quarter of the wanted size.
_FINER_CELLS = 0.9 ** np.arange(14)
_COARSER_RATIO = 1.1
_MAX_COARSER_CELLS = 40
# A drawing looks smooth with this many cells along the map, and this many across each shape. For
# its looks alone, the wanted cell is divided by no more than the third number.
_CELLS_ALONG_MAP = 96
_CELLS_ACROSS_SHAPE = 5
_MAX_REFINEMENT = 3
# If no design could even be costed, the map is taken to be this many times too large.
_GUESSED_EXCESS = 2.0

# In e-foldings of time: for an outbreak to take off, and the longest that its course is watched
# after the front has stopped, or where there is no front.
_TAKE_OFF = 10
_LONGEST_LINGERING = 25
_LONGEST_WITHOUT_FRONT = 100
# Points along each side of the map, among which the farthest from any outbreak is sought.
_SAMPLE_POINTS = 17

# In the units of `Limits.work`, for one cell and step: recording arrivals, and a delay's weight.
_WATCH_COST = 2
_LAG_COST = 0.3
# A step has a fixed cost, which is about that of this many cells.
_FEWEST_CELLS_COSTED = 100
# A design that is this many times over the limit of work is not worth its delays' weights.
_HOPELESS = 100
# About how many fields the stepper keeps, of eight bytes a cell. Past steps take four.
_FIELDS_PER_COMPARTMENT = 10
_FIELDS_PER_AVERAGE = 3
_FIELDS_PER_PARAMETER = 3
_OTHER_FIELDS = 10


class Limits(NamedTuple):
    """The most that a run may take.

    A unit of `work` is about a nanosecond on a recent core. `bytes` leaves out the frames.
    """

    cells: int = 600_000
    work: float = 3e11
    bytes: float = 200e6


class Design(NamedTuple):
    """A grid and a time step, with what they would cost.

    `cell` is the size that was asked for. `error` is the share by which they may change the speed
    of the steepest front.
    """

    cell: float
    space: Space
    timing: Timing
    steps_per_frame: int
    work: float
    bytes: float
    error: float

    def excess(self, limits: Limits) -> float:
        """Give the factor by which the map's sides would have to shrink to fit the limits."""
        room = max(self.space.grid.cells / limits.cells, self.bytes / limits.bytes)
        # Room goes with the area, and work with the area times the time to cross it.
        return max(room ** (1 / 2), (self.work / limits.work) ** (1 / 3))


class TooLarge(NamedTuple):
    """No design fits the limits. One would if the map's sides were divided by `factor`."""

    factor: float


class MapPlan:
    """The kinds of land on a map, the time that a run needs, and the designs that could run it.

    `main` is the land that sets the pace: the unpainted, unless only a patch carries a wave.
    """

    def __init__(self, system: System, land: Landscape, duration: float | None) -> None:
        self.system = system
        self.land = land
        self.places = [place_of(system, changes) for changes in _kinds_of_land(system, land)]
        self.spreading = [place for place in self.places if place.spreads]
        self.main = (self.spreading or self.places)[0]
        self.steepest = max(self.places, key=lambda place: place.steepness)
        self.duration = duration or self._crossing_time()
        walls = [patch.shape.thickness for patch in land.patches if patch.wall]
        self._thinnest_wall = min(walls, default=math.inf)
        self._reaction_rates = reaction_rates(self.places, self._states_met())

    @property
    def lingering(self) -> float:
        """How long to watch after the front has stopped."""
        return min(self.main.lasts, _LONGEST_LINGERING / self.main.rate)

    def chosen(self, limits: Limits, frames: int) -> Design | TooLarge:
        """Find the best design within the limits."""
        fewest_cells = self._grid(LARGEST_CELL / self.main.steepness).cells
        if fewest_cells > limits.cells:
            return TooLarge(math.sqrt(fewest_cells / limits.cells) * LARGEST_CELL / CELL)
        wanted_cell = CELL / self.steepest.steepness
        best = self._finer_design(wanted_cell, limits, frames)
        if best is not None and best.error < math.inf:
            return best
        return self._coarser_design(wanted_cell, limits, frames)

    def design(
        self, cell: float, frames: int, limits: Limits, arrivals: ArrivalRates | None = None
    ) -> Design | None:
        """Design a run with cells of at most this size, or give None if they are too many.

        `arrivals` are further rates that it must follow, on sparse land.
        """
        grid = self._grid(cell)
        if grid.cells > limits.cells:
            return None
        front = max(self.spreading or [self.main], key=lambda place: place.decay)
        space = Space.of(self.system, grid, front.decay, RAREST, self._thinnest_wall)

        # The step shrinks and grows with the cell, so that a finer run is better in both.
        stretch = min(cell * self.steepest.steepness / CELL, LARGEST_CELL / CELL)
        step = step_for(self.places, space, self._reaction_rates, stretch, arrivals)
        steps_per_frame = math.ceil(self.duration / frames / step.dt)
        steps = steps_per_frame * frames
        dt = self.duration / frames / steps_per_frame
        stages = stages_for(step.fastest_rate * dt)

        work_per_cell = stages * stage_cost(self.system, space)
        lags: dict[int, Lags] = {}
        if work_per_cell * steps * grid.cells < _HOPELESS * limits.work:
            lags = lags_for(self.system, dt, front.rate, OVERTIME * self.duration)
        work_per_cell += _WATCH_COST + sum(map(_delay_cost, lags.values()))
        return Design(
            cell=cell,
            space=space,
            timing=Timing(dt, stages, lags),
            steps_per_frame=steps_per_frame,
            work=work_per_cell * steps * max(grid.cells, _FEWEST_CELLS_COSTED),
            bytes=self._bytes_per_cell(lags) * grid.cells,
            error=self._error_in_space(space) + _error_in_time(front.rate * dt, stages),
        )

    def _finer_design(self, wanted_cell: float, limits: Limits, frames: int) -> Design | None:
        """Refine the cells for as long as a kernel needs it, or it costs little."""
        finest = max(self._cell_for_the_drawing(), wanted_cell / _MAX_REFINEMENT)
        best = None
        for cell in wanted_cell * _FINER_CELLS:
            design = self.design(cell, frames, limits)
            if design is None or design.excess(limits) > 1:
                break
            is_needed = best is None or best.space.error > WANTED_ERROR
            if not is_needed and (cell < finest or design.work > SPARE_WORK):
                break
            if best is None or design.space.error < max(best.space.error, WANTED_ERROR):
                best = design
        return best

    def _coarser_design(self, wanted_cell: float, limits: Limits, frames: int) -> Design | TooLarge:
        """Coarsen the cells until they fit. A rough picture of a patch is better than none."""
        largest = LARGEST_CELL / self.main.steepness
        count = math.ceil(math.log(largest / wanted_cell) / math.log(_COARSER_RATIO))
        excess = _GUESSED_EXCESS
        for cell in np.geomspace(wanted_cell, largest, min(count, _MAX_COARSER_CELLS) + 1)[1:]:
            design = self.design(cell, frames, limits)
            if design is None or not design.error < math.inf:
                continue
            is_last = cell >= 0.99 * largest
            is_rough = design.error > LARGEST_ERROR and not is_last
            excess = design.excess(limits._replace(work=ROUGH_WORK) if is_rough else limits)
            if excess <= 1:
                return design
        return TooLarge(excess * LARGEST_CELL / CELL)

    def _crossing_time(self) -> float:
        """The time for the outbreaks to cover the map if it were all open land."""
        land, main = self.land, self.main
        take_off = _TAKE_OFF / main.rate
        if not self.spreading:
            return take_off + min(main.lasts, _LONGEST_WITHOUT_FRONT / main.rate)
        x, y = np.meshgrid(
            np.linspace(0, land.width, _SAMPLE_POINTS), np.linspace(0, land.height, _SAMPLE_POINTS)
        )
        centres = [spot.centre for spot in land.outbreaks] or [(0.0, 0.0)]
        to_nearest = np.min([np.hypot(x - east, y - north) for east, north in centres], axis=0)
        return float(to_nearest.max() / main.speed + take_off + self.lingering)

    def _states_met(self) -> Array:
        """The states along each kind of land's outbreak, and at its start, one to a column."""
        size = max((spot.size for spot in self.land.outbreaks), default=0.0)
        seeded = outbreak_of(self.system).first_cases
        states = [place.states for place in self.places]
        for place in self.places:
            start = place.system.ahead[:, None].copy()
            start[seeded] += size * (place.system.ahead.sum() or 1.0)
            states.append(start)
        return np.hstack(states)

    def _cell_for_the_drawing(self) -> float:
        """The cell at which the map's shapes and outbreaks look smooth."""
        land = self.land
        cells = [max(land.width, land.height) / _CELLS_ALONG_MAP]
        cells += [patch.shape.thickness / _CELLS_ACROSS_SHAPE for patch in land.patches]
        cells += [spot.width for spot in land.outbreaks]
        return min(cells)

    def _grid(self, cell: float) -> Grid:
        system, land = self.system, self.land
        if not on_sites(system):
            return Grid.covering(land.width, land.height, cell)
        return Grid.of_sites(land.width, land.height, cell if is_continuous(system) else 1.0)

    def _bytes_per_cell(self, lags: dict[int, Lags]) -> int:
        varying = {name for patch in self.land.patches for name, _ in patch.scale + patch.values}
        fields = (
            _FIELDS_PER_COMPARTMENT * self.system.count
            + _FIELDS_PER_AVERAGE * len(self.system.averages)
            + _FIELDS_PER_PARAMETER * len(varying)
            + _OTHER_FIELDS
        )
        past_fields = sum(len(weights.direct) + len(weights.ratios) for weights in lags.values())
        return 8 * fields + 4 * past_fields

    def _error_in_space(self, space: Space) -> float:
        if on_sites(self.system):
            return space.error
        return max(space.error, diffusion_error(space.grid, self.steepest.steepness))


def _error_in_time(foldings: float, stages: int) -> float:
    """The relative error in the growth rate of an edge that grows by `foldings` in each step."""
    # Two stages miss the whole cubic term of the exponential, and more miss about two thirds.
    return foldings**2 / (6 if stages == 2 else 9)


def _delay_cost(weights: Lags) -> float:
    return _LAG_COST * np.count_nonzero(weights.direct) + len(weights.ratios)


def _kinds_of_land(system: System, land: Landscape) -> list[Changes]:
    """The unpainted first, then the most extreme as a rough grid finds them, then each patch's."""
    patches = [patch for patch in land.patches if not patch.wall]
    rough = Grid.covering(land.width, land.height, max(land.width, land.height) / _CELLS_ALONG_MAP)
    found = Terrain(system, patches, rough).extremes()
    for patch in patches:
        changes = changes_by(system, patch.scale, patch.values)
        if patch.shape.thickness < math.inf and not is_uninhabitable(system, changes):
            found.append(changes)
    kinds = [_rounded(system, changes) for changes in found]
    return list(dict.fromkeys([(), *kinds]))[:MAX_KINDS]


def _rounded(system: System, changes: Changes) -> Changes:
    """With factors to three digits, so that land which is nearly the same counts as one kind."""
    found = []
    for name, value in sorted(changes):
        if value != system.numbers[name]:
            unit = system.numbers[name] or 1.0
            found.append((name, unit * float(f"{value / unit:.3g}")))
    return tuple(found)
