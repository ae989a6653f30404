"""One run on a grid that is refined until the fields are smooth on it."""

import math
from dataclasses import dataclass

import numpy as np

from solvers.numerics.arrays import Array
from solvers.simulation._plan import CELL, Front, Plan
from solvers.simulation._record import crossings, new_record
from solvers.simulation._scheme import Scheme, whole_blocks
from solvers.simulation._weights import longest_lag

FRAMES = 200
MAX_COLUMNS = 1600
MAX_DOUBLES = 40_000_000

# The predictor's miss in time, and the content at the shortest wavelength in space.
_SMOOTH = np.array([4e-3, 2e-3])
_FEWEST_STEPS_A_FRAME = 4
_UNIT_SITES = 3000
_ROUNDING = 1e-9
_LEVELS = 10.0 ** (np.arange(-17, 3) / 2)


@dataclass(frozen=True)
class Run:
    """`fields` is (3, t, x). A run that is not `resolved` was too rough for its grid."""

    x: Array
    t: Array
    fields: Array
    front: Array
    level: float
    peak: float
    resolved: bool
    grid_error: float
    # The last frame on the whole computed grid, whose cells are `dx` long.
    last: Array
    dx: float


@dataclass
class Grid:
    """The wanted cell and step; a run rounds them down to fit its length and duration."""

    dx: float
    dt: float


def _count(ratio: float) -> int:
    """Round up, but not for rounding error: the grid must not depend on the choice of units."""
    return math.ceil(ratio * (1 - _ROUNDING))


class Layout:
    """A grid laid over a duration and a length."""

    def __init__(self, plan: Plan, grid: Grid, duration: float, length: float | None) -> None:
        self.plan = plan
        shown = length or plan.shown_length(duration)
        self.steps = max(_FEWEST_STEPS_A_FRAME, _count(duration / grid.dt / FRAMES))
        frames = min(max(_count(duration / grid.dt / self.steps), 8), FRAMES)
        self.t = np.arange(frames + 1) / frames * duration
        self.dt = duration / (frames * self.steps)
        needed = plan.needed_length(self.t, duration)
        if length is not None:
            # Past the user's length, only what keeps the artificial end out of sight.
            needed = np.minimum(
                needed, length + needed[-1] - plan.shown_length(duration) + 25 / plan.decay
            )
        self._lay_cells(grid.dx, shown, max(shown, needed[-1]))
        reached = np.minimum(np.maximum(np.ceil(needed / self.dx * (1 - _ROUNDING)), 24), 1e17)
        self.active = whole_blocks(reached.astype(np.int64))
        self.cells = max(int(self.active[-1]), whole_blocks((self.columns - 1) * self.every + 1))
        self.cell_steps = float(self.active[1:].sum(dtype=float)) * self.steps

    def _lay_cells(self, dx: float, shown: float, whole: float) -> None:
        system = self.plan.system
        self.exact_in_space = False
        if not system.dispersal.sites:
            count = max(_count(shown / dx), 16)
            self.every = _count(count / MAX_COLUMNS)
            self.columns = _count(count / self.every) + 1
            self.dx = shown / ((self.columns - 1) * self.every)
            return
        # A wave thousands of sites wide needs only every n-th; smoothing reads between the sites.
        between = _count(1 / dx) if system.rho > 0 else 1
        self.dx = math.floor(dx) if dx >= 2 and whole > _UNIT_SITES else 1 / between
        self.exact_in_space = self.dx == 1 and system.rho == 0
        self.every = between * _count(shown / (self.dx * between) / MAX_COLUMNS)
        self.columns = max(int(shown / (self.dx * self.every) + 1e-9), 1) + 1

    def scheme(self) -> Scheme:
        plan, steps = self.plan, self.steps * (len(self.t) - 1)
        return Scheme(
            plan.system, plan.start, self.dx, self.dt, self.cells, steps, plan.decay, plan.rate
        )


class Runner:
    """Runs share one allowance of work, and each starts from the grid that the last one needed."""

    def __init__(self, plan: Plan, work: float) -> None:
        self.plan, self.work = plan, work
        self.grid = Grid(plan.dx, plan.dt)
        self._latest: tuple[object, Scheme] | None = None

    def prepare(self, duration: float, length: float | None) -> tuple[Layout, Scheme | None, float]:
        """The layout, its scheme and its cost; no scheme if it cannot fit the allowance."""
        layout = Layout(self.plan, self.grid, duration, length)
        # Even building a scheme is costly for a very long memory, so judge that first.
        memory = min(longest_lag(self.plan.system, self.plan.rate), duration + self.plan.start.age)
        lags = memory / layout.dt
        least = 10 * layout.cell_steps + 2e4 * lags
        if not least <= self.work or max(26 * layout.cells, 100 * lags) > MAX_DOUBLES:
            return layout, None, max(least, 1.01 * self.work)
        key = (layout.dx, layout.dt, layout.cells, duration)
        if self._latest is None or self._latest[0] != key:
            self._latest = (key, layout.scheme())
            self.work -= 5e3 * min(lags, len(self._latest[1].lags.direct))
        scheme = self._latest[1]
        cost = layout.cell_steps * scheme.cost + 800 * layout.steps * len(layout.t)
        cost += scheme.setup_cost
        cost = max(cost, self.work * scheme.doubles / MAX_DOUBLES * (scheme.doubles > MAX_DOUBLES))
        return layout, scheme if cost <= self.work else None, cost

    def run(self, duration: float, length: float | None) -> Run | None:
        """The best run that the allowance covers, or None if it covers none."""
        plan, run = self.plan, None
        for _ in range(16):
            layout, scheme, cost = self.prepare(duration, length)
            if scheme is None:
                break
            linear = plan.front in (Front.PULLED, Front.STEADY)
            grid_error = scheme.speed_error(plan.linear) if linear else 0.0
            run, roughness = self._attempt(layout, scheme, grid_error)
            done = layout.active[1 : len(run.t) + 1].sum() / layout.active[1:].sum()
            self.work -= cost * done + scheme.setup_cost * (1 - done)
            if run.resolved:
                break
            too_rough = ~(roughness <= _SMOOTH)
            if too_rough[0] or layout.exact_in_space:
                self.grid.dt = layout.dt * (0.7 if roughness[0] < 10 * _SMOOTH[0] else 0.5)
            else:
                self.grid.dx = 0.72 * layout.dx
        return run

    def _attempt(self, layout: Layout, scheme: Scheme, grid_error: float) -> tuple[Run, Array]:
        plan = self.plan
        infected = plan.system.infected
        # On a lattice a steep front moves in jumps; a lower level of I glides.
        glide = math.exp(-max(0.0, min(plan.decay * layout.dx, 12) - CELL))
        levels = plan.turning * glide * _LEVELS
        record = new_record(
            layout.steps, layout.active, layout.every, layout.columns, levels, plan.scales
        )
        # Stopping is cheap early on. Later, only a wake that is plainly too rough is worth it.
        record.limits[:] = _SMOOTH * np.where(layout.t < 0.4 * layout.t[-1], 1, 8)[:, None]
        record.limits[: 1 + 16 // layout.steps] *= 25
        if layout.exact_in_space or plan.front in (Front.ACCELERATING, Front.NONE):
            record.limits[:, 1] = np.inf
        good, state = scheme.run(record)

        x: Array = np.arange(layout.cells, dtype=np.float64) * layout.dx
        first = np.ascontiguousarray(plan.start.past(np.zeros(1), x)[:, 0])
        crossings(first[infected], layout.cells, levels, record.fronts[0])
        record.frames[:, 0] = first[:, :: layout.every][:, : layout.columns]
        fronts = record.fronts[:good] * layout.dx

        if plan.front is not Front.ACCELERATING:
            # Near the grid's end a front is held back.
            fronts[fronts > x[-1] - 12 / plan.decay] = np.nan
        peak, chosen = _peak_and_level(plan, x, state.highest, fronts, levels / glide)
        shown = x[:: layout.every][: layout.columns]
        run = Run(
            x=shown.round() if plan.system.dispersal.sites else shown,
            t=layout.t[:good],
            fields=record.frames[:, :good],
            front=fronts[:, chosen],
            level=float(levels[chosen]),
            peak=peak,
            resolved=good == len(layout.t),
            grid_error=grid_error,
            last=state.u[layout.steps * (good - 1) % 4, :, state.pad : state.pad + layout.cells],
            dx=layout.dx,
        )
        return run, record.roughness[min(good, len(layout.t) - 1)]


def _peak_and_level(
    plan: Plan, x: Array, highest: Array, fronts: Array, levels: Array
) -> tuple[float, int]:
    """The wave's height over the later half of its way, and the level that marks its front."""
    # The highest levels still reached are those nearest to the wave itself.
    nearest = fronts[-1, np.isfinite(fronts[-1])][-4:]
    reached = nearest.max() if len(nearest) else 0.0 if plan.front is Front.NONE else x[-1]
    peak = float(highest[x >= (reached - plan.origin) / 2].max(initial=0.0))
    if plan.front in (Front.NONE, Front.UNKNOWN):
        # An outbreak that dies must be seen to lose its front.
        return peak, int(np.searchsorted(levels, 0.1 * plan.turning, side="right")) - 1
    low_enough = levels <= 0.2 * min(peak, 2 * plan.turning)
    low_enough[0] = True
    unbroken = low_enough & np.isfinite(fronts[len(fronts) // 5 :]).all(axis=0)
    return peak, int(np.flatnonzero(unbroken if unbroken.any() else low_enough)[-1])
