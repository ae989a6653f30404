"""One run on a grid that is refined until the fields are smooth on it."""

import math
from dataclasses import dataclass

import numpy as np

from solvers.model.translation import Over
from solvers.numerics.arrays import Array
from solvers.progress import Report, silent, watched
from solvers.simulation.memory import longest_lag
from solvers.simulation.plan import Outlook, Plan
from solvers.simulation.scheme import Scheme, Stepping, new_record
from solvers.simulation.stepper import DRAIN, Record
from solvers.simulation.tracking import Track, tracked

FRAMES = 200
MAX_COLUMNS = 1600
MAX_DOUBLES = 40_000_000

# The guess's miss in time, and the content at the shortest wavelength in space.
_SMOOTH = np.array([4e-3, 2e-3])
_DRAINED = 2e-3
_FEWEST_STEPS_A_FRAME = 4
_UNIT_SITES = 3000
_ROUNDING = 1e-9
# The loops take this many cells at a time.
_VECTOR = 16


@dataclass(frozen=True)
class Run:
    """`fields` is (compartment, t, x). A run that is not `resolved` was too rough for its grid."""

    x: Array
    t: Array
    fields: Array
    track: Track
    resolved: bool
    # A compartment that the equations went on draining where it was empty, if any.
    negative: int | None
    # The last frame on the whole computed grid.
    last: Array
    stepping: Stepping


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
        reached = np.minimum(np.maximum(needed / self.dx * (1 - _ROUNDING), 24), 1e17)
        self.active = np.ceil(reached / _VECTOR).astype(np.int64) * _VECTOR
        self.cells = max(int(self.active[-1]), (self.columns - 1) * self.every + 1)
        self.cell_steps = float(self.active[1:].sum(dtype=float)) * self.steps

    def _lay_cells(self, dx: float, shown: float, whole: float) -> None:
        system = self.plan.system
        self.on_sites = self.exact_in_space = False
        uses_kernel = system.dispersal_rates.any() or any(
            a.over is Over.KERNEL for a in system.averages
        )
        smooth = system.diffusivities.any() or any(
            a.over is Over.GAUSSIAN and size
            for a, size in zip(system.averages, system.sizes, strict=True)
        )
        if not system.dispersal.sites or (system.diffusivities.any() and not uses_kernel):
            count = max(_count(shown / dx), 16)
            self.every = _count(count / MAX_COLUMNS)
            self.columns = _count(count / self.every) + 1
            self.dx = shown / ((self.columns - 1) * self.every)
            return
        # A wave thousands of sites wide needs only every n-th; a smooth kernel reads between sites.
        between = _count(1 / dx) if smooth else 1
        self.dx = math.floor(dx) if dx >= 2 and whole > _UNIT_SITES else 1 / between
        self.on_sites, self.exact_in_space = True, self.dx == 1 and not smooth
        self.every = between * _count(shown / (self.dx * between) / MAX_COLUMNS)
        self.columns = max(int(shown / (self.dx * self.every) + 1e-9), 1) + 1

    def stepping(self) -> Stepping:
        plan = self.plan
        scheme = Scheme(
            plan.system, plan.start, self.dx, int(self.active[-1]), plan.decay, plan.rate
        )
        return Stepping(scheme, self.dt, self.steps * (len(self.t) - 1))


def _setup_cost(layout: Layout, stepping: Stepping) -> float:
    return 2e6 + (40 * stepping.cost + 30 * stepping.rows + len(layout.t)) * float(
        layout.active[-1]
    )


class Runner:
    """Runs share one allowance of work, and each starts from the grid that the last one needed."""

    def __init__(self, plan: Plan, work: float, report: Report = silent) -> None:
        self.plan, self.work = plan, work
        self._report, self._attempts = report, 0
        self.grid = Grid(plan.dx, plan.dt)
        self._latest: tuple[object, Layout, Stepping] | None = None

    def prepare(
        self, duration: float, length: float | None
    ) -> tuple[Layout, Stepping | None, float]:
        """The layout, its stepping and its cost; no stepping if it cannot fit the allowance."""
        plan, system = self.plan, self.plan.system
        key = (self.grid.dx, self.grid.dt, plan.speed, duration, length)
        if self._latest is None or self._latest[0] != key:
            layout = Layout(plan, self.grid, duration, length)
            # Even building the weights is costly for a very long memory, so judge that first.
            spans = (longest_lag(system, j, plan.rate) for j in range(len(system.averages)))
            lags = sum(min(span, duration + plan.start.age) for span in spans) / layout.dt
            least = 2 * system.count * layout.cell_steps + 2e4 * lags
            if (
                not least <= self.work
                or max(10 * system.count * layout.cells, 100 * lags) > MAX_DOUBLES
            ):
                return layout, None, max(least, 1.01 * self.work)
            self._latest = (key, layout, layout.stepping())
            self.work -= 3e5 + 5e3 * sum(len(own.direct) for own in self._latest[2].lags.values())
        _, layout, stepping = self._latest
        cost = stepping.cost * (layout.cell_steps + 60 * layout.steps * len(layout.t))
        cost += _setup_cost(layout, stepping)
        doubles = stepping.rows * layout.cells + len(layout.t) * float(layout.active[-1])
        cost = max(cost, self.work * doubles / MAX_DOUBLES * (doubles > MAX_DOUBLES))
        return layout, stepping if cost <= self.work else None, cost

    def run(self, duration: float, length: float | None) -> Run | None:
        """The best run that the allowance covers, or None if it covers none."""
        run = None
        for _ in range(16):
            layout, stepping, cost = self.prepare(duration, length)
            if stepping is None:
                break
            run, roughness = self._attempt(layout, stepping)
            done = layout.active[1 : len(run.t) + 1].sum() / layout.active[1:].sum()
            self.work -= cost * done + (1 - done) * _setup_cost(layout, stepping)
            if run.resolved or run.negative is not None:
                break
            if not roughness[0] <= _SMOOTH[0] or layout.exact_in_space:
                self.grid.dt = layout.dt * (0.7 if roughness[0] < 10 * _SMOOTH[0] else 0.5)
            else:
                self.grid.dx = 0.72 * layout.dx
        return run

    def _attempt(self, layout: Layout, stepping: Stepping) -> tuple[Run, Array]:
        plan = self.plan
        record = new_record(
            layout.steps,
            layout.active,
            layout.every,
            layout.columns,
            plan.outbreak.shown,
            plan.swings,
        )
        # Stopping is cheap early on. Later, only a wake that is plainly too rough is worth it.
        record.limits[:] = _SMOOTH * np.where(layout.t < 0.4 * layout.t[-1], 1, 8)[:, None]
        record.limits[: 1 + 16 // layout.steps] *= 25
        if layout.exact_in_space or plan.outlook in (Outlook.ACCELERATING, Outlook.NO_FRONT):
            record.limits[:, 1] = np.inf
        good, last = self._filled(stepping, record)

        # A wave is known not to go negative. What drains at its mirrored end is the start's fault.
        drains = record.roughness[:good, DRAIN:].max(axis=0) * (not plan.starts_from_wave)
        x: Array = np.arange(layout.columns, dtype=np.float64) * layout.every * layout.dx
        run = Run(
            x=x.round() if layout.on_sites else x,
            t=layout.t[:good],
            fields=record.frames[:, :good],
            track=tracked(plan, record, good, layout.dx),
            resolved=good == len(layout.t),
            negative=int(drains.argmax()) if drains.max() > _DRAINED else None,
            last=last,
            stepping=stepping,
        )
        return run, record.roughness[min(good, len(layout.t) - 1)]

    def _filled(self, stepping: Stepping, record: Record) -> tuple[int, Array]:
        """`stepping.run`, with its progress reported if anybody asked."""
        if self._report is silent:
            return stepping.run(record)
        self._attempts += 1

        def look() -> None:
            # A frame has a roughness once it is computed, and costs as much as its active cells.
            frames = np.flatnonzero(record.roughness.any(axis=1)).max(initial=0)
            share = record.active[1 : frames + 1].sum() / record.active[1:].sum()
            self._report(f"run {self._attempts}", float(share))

        look()
        return watched(lambda: stepping.run(record), look)
