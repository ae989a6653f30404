"""How fine a map's grid is, how long its steps are, and whether the run can be afforded."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solvers.landscape.grid import Grid
from solvers.landscape.land import Landscape, Scale
from solvers.landscape.places import Place, place_of, reaction_rates
from solvers.landscape.scheme import Space, Timing, stages_for, takes_jumps
from solvers.landscape.stencils import diffusion_error
from solvers.landscape.terrain import Terrain
from solvers.local.outbreak import outbreak_of
from solvers.model.system import System
from solvers.model.translation import Over
from solvers.simulation import memory

# In e-foldings of the leading edge: the cell that is wanted, and the largest that will do.
CELL = 0.7
LARGEST_CELL = 0.95
# As shares of a front's speed.
WANTED_ERROR = 0.004
LARGEST_ERROR = 0.01
# The share of a kernel's effect on the leading edge that may be dropped with its longest jumps.
RAREST = 1e-7
MAX_KINDS = 12
MAX_STAGES = 40
# A run without a set duration goes on for up to this many times what open land would take.
OVERTIME = 4
# Small maps get a finer grid than their fronts need, up to this much work.
SPARE_WORK = 1.5e8
# What a run deserves that cannot resolve one of its patches anyway.
ROUGH_WORK = 5e8


class Limits(NamedTuple):
    """A unit of `work` is about a nanosecond on a recent core. `bytes` leaves out the frames."""

    cells: int = 600_000
    work: float = 3e11
    bytes: float = 200e6


class Design(NamedTuple):
    """`error` is the share by which it may change the speed of the steepest front."""

    space: Space
    timing: Timing
    steps_per_frame: int
    work: float
    bytes: float
    error: float

    def excess(self, limits: Limits) -> float:
        """By what factor the map's sides would have to shrink to fit the limits."""
        room = max(self.space.grid.cells / limits.cells, self.bytes / limits.bytes)
        return max(room ** (1 / 2), (self.work / limits.work) ** (1 / 3))


class MapPlan:
    """`main` is the land that sets the pace: the unpainted, unless only a patch carries a wave."""

    def __init__(self, system: System, land: Landscape, duration: float | None) -> None:
        self.system, self.land = system, land
        self.places = [place_of(system, scale) for scale in _kinds_of_land(system, land)]
        self.spreading = [place for place in self.places if place.spreads]
        self.main = (self.spreading or self.places)[0]
        self.steepest = max(self.places, key=lambda place: place.steepness)
        self.duration = duration or self._crossing_time()
        walls = [patch.shape.thickness for patch in land.patches if patch.wall]
        self._thinnest_wall = min(walls, default=math.inf)
        size = max((spot.size for spot in land.outbreaks), default=0.0)
        states, seeded = [place.states for place in self.places], outbreak_of(system).first_cases
        for place in self.places:
            states.append(place.system.ahead[:, None].copy())
            states[-1][seeded] += size * place.system.ahead.sum() or size
        self._states = np.hstack(states)
        self._reaction_rates = reaction_rates(self.places, self._states)

    def _crossing_time(self) -> float:
        land, main = self.land, self.main
        if not self.spreading:
            return 10 / main.rate + min(main.lasts, 100 / main.rate)
        x, y = np.meshgrid(np.linspace(0, land.width, 17), np.linspace(0, land.height, 17))
        centres = [spot.centre for spot in land.outbreaks] or [(0.0, 0.0)]
        farthest = np.min([np.hypot(x - east, y - north) for east, north in centres], axis=0).max()
        return float(farthest / main.speed + 10 / main.rate + self.lingering)

    @property
    def lingering(self) -> float:
        """How long to watch after the front has stopped."""
        return min(self.main.lasts, 25 / self.main.rate)

    def chosen(self, limits: Limits, frames: int) -> Design | float:
        """The best design within the limits, or else the factor by which the map is too large."""
        cell = CELL / self.steepest.steepness
        fewest = self._grid(LARGEST_CELL / self.main.steepness).cells
        if fewest > limits.cells:
            return math.sqrt(fewest / limits.cells) * LARGEST_CELL / CELL
        best = None
        finest = max(self._finest_detail(), cell / 3)
        # Finer cells, for as long as a kernel needs them or they cost little.
        for finer in cell * 0.9 ** np.arange(14):
            design = self.design(finer, frames, limits)
            if design is None or design.excess(limits) > 1:
                break
            needed = best is None or best.space.error > WANTED_ERROR
            if not needed and (finer < finest or design.work > SPARE_WORK):
                break
            if best is None or design.space.error < max(best.space.error, WANTED_ERROR):
                best = design
        if best is not None and best.error < math.inf:
            return best
        # Coarser cells. A patch that they cannot resolve is no reason to show nothing.
        excess, largest = 2.0, LARGEST_CELL / self.main.steepness
        count = math.ceil(math.log(largest / cell) / math.log(1.1))
        for coarser in np.geomspace(cell, largest, min(count, 40) + 1)[1:]:
            if (design := self.design(coarser, frames, limits)) and design.error < math.inf:
                rough = design.error > LARGEST_ERROR and coarser < 0.99 * largest
                excess = design.excess(limits._replace(work=ROUGH_WORK) if rough else limits)
                if excess <= 1:
                    return design
        return excess * LARGEST_CELL / CELL

    def _finest_detail(self) -> float:
        """The cell that would do justice to the drawing."""
        land = self.land
        shapes = [patch.shape.thickness / 5 for patch in land.patches]
        return min(
            max(land.width, land.height) / 96, *shapes, *(s.width for s in land.outbreaks), 1e300
        )

    def _grid(self, cell: float) -> Grid:
        system, land = self.system, self.land
        if not on_sites(system):
            return Grid.covering(land.width, land.height, cell)
        return Grid.of_sites(land.width, land.height, cell if is_continuous(system) else 1.0)

    def design(self, cell: float, frames: int, limits: Limits) -> Design | None:
        """With cells of at most this size, or None if they are too many."""
        system, grid = self.system, self._grid(cell)
        if grid.cells > limits.cells:
            return None
        steepest = max(self.spreading or [self.main], key=lambda place: place.decay)
        space = Space.of(system, grid, steepest.decay, RAREST, self._thinnest_wall)
        # The step shrinks and grows with the cell, so that a finer run is better in both.
        stretch = min(cell * self.steepest.steepness / CELL, LARGEST_CELL / CELL)
        dt, fastest = step_for(self.places, space, self._reaction_rates, stretch)
        every = math.ceil(self.duration / frames / dt)
        dt = self.duration / frames / every
        stages, steps = stages_for(fastest * dt), every * frames
        per_cell = stages * stage_cost(system, space)
        lags: dict[int, memory.Lags] = {}
        if per_cell * steps * grid.cells < 100 * limits.work:
            lags = lags_for(system, dt, steepest.rate, OVERTIME * self.duration)
        per_cell += 2 + sum(0.3 * np.count_nonzero(w.direct) + len(w.ratios) for w in lags.values())
        remembered = sum(len(w.direct) + len(w.ratios) for w in lags.values())
        varying = {name for patch in self.land.patches for name, _ in patch.scale}
        fields = 10 * system.count + 3 * len(system.averages) + 3 * len(varying) + 10
        in_space = space.error
        if not on_sites(system):
            in_space = max(in_space, diffusion_error(grid, self.steepest.steepness))
        return Design(
            space=space,
            timing=Timing(dt, stages, lags),
            steps_per_frame=every,
            work=per_cell * steps * max(grid.cells, 100),
            bytes=(8 * fields + 4 * remembered) * grid.cells,
            error=in_space + (steepest.rate * dt) ** 2 / (6 if stages == 2 else 9),
        )


def on_sites(system: System) -> bool:
    """Whether anything jumps on a lattice."""
    return bool(system.dispersal.sites and takes_jumps(system))


def is_continuous(system: System) -> bool:
    """Whether anything diffuses or is averaged over a Gaussian, and so passes between sites."""
    gaussians = np.array([a.over is Over.GAUSSIAN for a in system.averages], bool)
    return bool(system.diffusivities.any() or system.sizes[gaussians].any())


def step_for(
    places: Sequence[Place], space: Space, reactions: tuple[float, float], stretch: float
) -> tuple[float, float]:
    """The longest good step, and the fastest rate, for which it has to be stable."""
    system, (reacting, delayed) = places[0].system, reactions
    dt = stretch * min(2 / (reacting + 1e-300), *(place.dt for place in places))
    # What acts through a short delay is extrapolated from the last few steps.
    for average, size in zip(system.averages, system.sizes, strict=True):
        if size and average.over.in_time:
            dt = min(dt, max(0.35 / (delayed + 1e-300), size / 6))
    fastest = 1.3 * reacting + 1.02 * max(space.fastest_rate(place.system) for place in places)
    return min(dt, 0.64 * MAX_STAGES**2 / fastest), fastest


def lags_for(system: System, dt: float, rate: float, horizon: float) -> dict[int, memory.Lags]:
    return {
        j: memory.lags(system, j, dt, rate, 0.0, horizon + 4 * dt)
        for j, average in enumerate(system.averages)
        if average.over.in_time and system.sizes[j]
    }


def stage_cost(system: System, space: Space) -> float:
    code = system.model.rates.code
    passes = 1 + len(space.spreads) / 2
    work = 1.2 * system.count + passes * (0.2 * len(code) + 8 * np.count_nonzero(code[:, 0] > 3))
    work += 1.2 * np.count_nonzero(system.diffusivities)
    stencils = [*space.spreads.values(), *[space.jumps] * np.count_nonzero(system.dispersal_rates)]
    return float(work + sum(1.2 + 0.15 * stencil.taps for stencil in stencils if stencil))


def _kinds_of_land(system: System, land: Landscape) -> list[Scale]:
    """The unpainted first, then the most extreme, as a rough grid finds them."""
    patches = [patch for patch in land.patches if not patch.wall]
    rough = Grid.covering(land.width, land.height, max(land.width, land.height) / 96)
    found = Terrain(system, patches, rough).extremes()
    found += [patch.scale for patch in patches if patch.shape.thickness < math.inf]
    kinds = [tuple(sorted((k, float(f"{f:.3g}")) for k, f in scale if f != 1)) for scale in found]
    return list(dict.fromkeys([(), *kinds]))[:MAX_KINDS]
