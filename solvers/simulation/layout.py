"""A run's frames, steps and cells: the wanted grid, rounded to fit a duration and a length."""

import math
from dataclasses import dataclass

import numpy as np

from solvers.model.system import System
from solvers.model.translation import Over
from solvers.numerics.arrays import Array
from solvers.simulation.plan import RunPlan
from solvers.simulation.scales import CLEARANCE
from solvers.simulation.scheme import Scheme, Stepping

# The most times and places that a result keeps: about as many as a screen can show.
FRAMES = 200
MAX_COLUMNS = 1600
# Even a very short run has enough frames and cells to draw.
_FEWEST_FRAMES = 8
_FEWEST_CELLS = 16
# The method looks back four steps, and the first frame must hold the three that start it.
_FEWEST_STEPS_A_FRAME = 4

# At least so many cells are computed, for the stencils to have room. The most only keeps an absurd
# request within a 64-bit integer, until it is refused for its cost.
_FEWEST_ACTIVE = 24
_MOST_ACTIVE = 1e17
# The compiled loops take this many cells at a time.
_VECTOR = 16
# A lattice of up to this many sites is cheap enough to compute at every one.
_MOST_SINGLE_SITES = 3000
# A ratio this near a whole number is that number: the grid must not depend on the choice of units.
_ROUNDING = 1e-9


@dataclass
class Resolution:
    """The wanted cell and step; a run rounds them down to fit its length and duration."""

    dx: float
    dt: float


class Layout:
    """A grid laid over a duration and a length.

    Frames are kept at the times `t`, which are `steps` steps of `dt` apart. Each keeps `columns`
    places, which are `every` cells of `dx` apart. On the way to frame f, only the first `active[f]`
    of the `cells` are computed, which makes `cell_steps` updates in all.
    """

    def __init__(
        self, plan: RunPlan, grid: Resolution, duration: float, length: float | None
    ) -> None:
        self.plan = plan
        self._lay_steps(grid.dt, duration)
        shown = length or plan.shown_length(duration)
        needed = self._needed_length(duration, length)
        self.on_sites = _lives_on_sites(plan.system)
        # True where the cells are the lattice's own sites, so that no finer grid exists.
        self.exact_in_space = False
        if self.on_sites:
            self._lay_sites(grid.dx, shown, whole=max(shown, needed[-1]))
        else:
            self._lay_cells(grid.dx, shown)

        reached = np.maximum(needed / self.dx * (1 - _ROUNDING), _FEWEST_ACTIVE)
        reached = np.minimum(reached, _MOST_ACTIVE)
        self.active = np.ceil(reached / _VECTOR).astype(np.int64) * _VECTOR
        self.cells = max(int(self.active[-1]), (self.columns - 1) * self.every + 1)
        self.cell_steps = float(self.active[1:].sum(dtype=float)) * self.steps

    def stepping(self) -> Stepping:
        """Build the stencils and weights for this grid."""
        plan = self.plan
        cells = int(self.active[-1])
        scheme = Scheme(plan.system, plan.start, self.dx, cells, plan.decay, plan.rate)
        return Stepping(scheme, self.dt, self.steps * (len(self.t) - 1))

    def share_of_work(self, frame: int) -> float:
        """The share of all the updates that is done once this frame has been computed."""
        return float(self.active[1 : frame + 1].sum() / self.active[1:].sum())

    def _lay_steps(self, dt: float, duration: float) -> None:
        self.steps = max(_FEWEST_STEPS_A_FRAME, _rounded_up(duration / dt / FRAMES))
        frames = min(max(_rounded_up(duration / dt / self.steps), _FEWEST_FRAMES), FRAMES)
        self.t = np.arange(frames + 1) / frames * duration
        self.dt = duration / (frames * self.steps)

    def _needed_length(self, duration: float, length: float | None) -> Array:
        plan = self.plan
        needed = plan.needed_length(self.t, duration)
        if length is None:
            return needed
        # Past the user's length, only what keeps the artificial end out of sight.
        end = length + needed[-1] - plan.shown_length(duration) + CLEARANCE / plan.decay
        return np.minimum(needed, end)

    def _lay_cells(self, dx: float, shown: float) -> None:
        count = max(_rounded_up(shown / dx), _FEWEST_CELLS)
        self.every = _rounded_up(count / MAX_COLUMNS)
        self.columns = _rounded_up(count / self.every) + 1
        self.dx = shown / ((self.columns - 1) * self.every)

    def _lay_sites(self, dx: float, shown: float, whole: float) -> None:
        """The sites are the integers, and every column that is kept must be one of them."""
        reads_between = _reads_between_sites(self.plan.system)
        cells_per_site = _rounded_up(1 / dx) if reads_between else 1
        if dx >= 2 and whole > _MOST_SINGLE_SITES:
            # A wave that is thousands of sites wide needs only every n-th.
            self.dx = math.floor(dx)
        else:
            self.dx = 1 / cells_per_site
        self.exact_in_space = self.dx == 1 and not reads_between
        self.every = cells_per_site * _rounded_up(shown / (self.dx * cells_per_site) / MAX_COLUMNS)
        self.columns = max(int(shown / (self.dx * self.every) + _ROUNDING), 1) + 1


def _rounded_up(ratio: float) -> int:
    return math.ceil(ratio * (1 - _ROUNDING))


def _lives_on_sites(system: System) -> bool:
    """Whether the kernel is a lattice's, unless the model only diffuses and so never uses it."""
    if not system.dispersal.sites:
        return False
    averages_over_kernel = any(average.over is Over.KERNEL for average in system.averages)
    uses_kernel = system.dispersal_rates.any() or averages_over_kernel
    return bool(uses_kernel or not system.diffusivities.any())


def _reads_between_sites(system: System) -> bool:
    """Diffusion and a Gaussian average do."""
    sized = zip(system.averages, system.sizes, strict=True)
    has_gaussian = any(average.over is Over.GAUSSIAN and size for average, size in sized)
    return bool(system.diffusivities.any() or has_gaussian)
