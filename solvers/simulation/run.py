"""One run, on a grid that is refined until the fields are smooth on it.

The stepper measures how rough each frame is, in time and in space, and stops at the first that is
too rough. The run then starts again with a shorter step or a smaller cell. Every attempt is priced
before it starts, and paid for from one allowance, so no scenario can take unlimited time or memory.
Work is counted and not timed, so a result does not depend on the machine. A unit of it is about a
nanosecond on a recent core.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solvers.numerics.arrays import Array
from solvers.progress import Report, silent, watched
from solvers.simulation.forecast import Outlook
from solvers.simulation.layout import Layout, Resolution
from solvers.simulation.memory import longest_lag
from solvers.simulation.plan import RunPlan
from solvers.simulation.scheme import Stepping, new_record
from solvers.simulation.stepper import Record
from solvers.simulation.tracking import Track, tracked

# The most numbers that a run may hold: 320 MB.
MAX_DOUBLES = 40_000_000

# The roughness allowed, as a share of a compartment's swing. In time it is how far a step's guess
# misses, and in space it is the content at the shortest wavelength.
_SMOOTH_IN_TIME = 4e-3
_SMOOTH_IN_SPACE = 2e-3
# Starting again is cheap in this first share of a run. Later, only a wake that is so many times too
# rough is worth it.
_EARLY_SHARE = 0.4
_LATE_LENIENCE = 8
# A start does not solve the equations, so its first steps may be so many times rougher.
_FIRST_STEPS = 16
_FIRST_LENIENCE = 25
# A compartment has gone negative, beyond the grid's own error, if it is drained by this share.
_DRAINED = 2e-3

# A refinement cuts the roughness about fourfold in time, and more in space. A step that is far too
# rough, by the factor below, is halved.
_SHORTER_STEP = 0.7
_MUCH_SHORTER_STEP = 0.5
_FAR_TOO_ROUGH = 10
_SMALLER_CELL = 0.72
# A backstop: the allowance usually runs out long before.
_MOST_ATTEMPTS = 16

# Work to build a grid's stencils, and each weight of a delay.
_WORK_TO_BUILD = 3e5
_WORK_PER_WEIGHT = 5e3
# Work to start an attempt: a fixed part, the short first steps, and filling each row of each cell.
_WORK_TO_START = 2e6
_START_UP_STEPS = 40
_WORK_PER_ROW = 30
# Each step has an overhead, which is worth this many cells.
_OVERHEAD_CELLS = 60
# Rough figures, by which a hopeless run is refused before anything is built: for each compartment
# in each cell, and for each step that a delay looks back.
_LEAST_WORK_PER_UPDATE = 2
_DOUBLES_PER_VALUE = 10
_WORK_PER_LAG = 2e4
_DOUBLES_PER_LAG = 100
# A run that is refused for its memory is priced at least this much over the allowance.
_JUST_OVER = 1.01


@dataclass(frozen=True)
class Run:
    """The frames of one run, and the front that was tracked in them."""

    x: Array
    t: Array
    # At [compartment, t, x].
    fields: Array
    track: Track
    # False if it stopped early, because it was too rough for its grid.
    resolved: bool
    # A compartment that the equations went on draining where it was empty, if any.
    negative: int | None
    # The last frame on the whole computed grid.
    last: Array
    stepping: Stepping


class Prepared(NamedTuple):
    """An attempt that is ready to run, and its cost. It has no `stepping` if that is too high."""

    layout: Layout
    stepping: Stepping | None
    cost: float


class Runner:
    """Makes a plan's runs, within one allowance of `work`.

    Each run starts from the `grid` that the last one needed.
    """

    def __init__(self, plan: RunPlan, work: float, report: Report = silent) -> None:
        self.plan = plan
        self.work = work
        self.grid = Resolution(plan.dx, plan.dt)
        self._report = report
        self._attempts = 0
        # What was built last, and for what. A run is usually priced first and then made.
        self._built: tuple[Layout, Stepping] | None = None
        self._built_for: object = None

    def run(self, duration: float, length: float | None) -> Run | None:
        """The best run that the allowance covers, or None if it covers none."""
        run = None
        for _ in range(_MOST_ATTEMPTS):
            layout, stepping, cost = self.prepare(duration, length)
            if stepping is None:
                break
            run, roughness_in_time = self._attempt(layout, stepping)
            done = layout.share_of_work(len(run.t))
            self.work -= cost * done + (1 - done) * _start_up_cost(layout, stepping)
            if run.resolved or run.negative is not None:
                break
            self._refine(layout, roughness_in_time)
        return run

    def prepare(self, duration: float, length: float | None) -> Prepared:
        """Lay out and price an attempt on the present grid."""
        wanted = (self.grid.dx, self.grid.dt, self.plan.speed, duration, length)
        if self._built is None or self._built_for != wanted:
            layout = Layout(self.plan, self.grid, duration, length)
            # Even building the weights is costly for a very long memory, so judge that first.
            least_work, least_doubles = _rough_cost(layout, duration)
            if not least_work <= self.work or least_doubles > MAX_DOUBLES:
                return Prepared(layout, None, max(least_work, _JUST_OVER * self.work))
            stepping = layout.stepping()
            self._built, self._built_for = (layout, stepping), wanted
            weights = sum(len(lags.direct) for lags in stepping.lags.values())
            self.work -= _WORK_TO_BUILD + _WORK_PER_WEIGHT * weights
        layout, stepping = self._built
        cost = self._cost(layout, stepping)
        return Prepared(layout, stepping if cost <= self.work else None, cost)

    def _cost(self, layout: Layout, stepping: Stepping) -> float:
        overhead = _OVERHEAD_CELLS * layout.steps * len(layout.t)
        cost = stepping.cost * (layout.cell_steps + overhead) + _start_up_cost(layout, stepping)
        doubles = stepping.rows * layout.cells + len(layout.t) * float(layout.active[-1])
        if doubles > MAX_DOUBLES:
            # It is then as far over the allowance as it is over the memory.
            return max(cost, self.work * doubles / MAX_DOUBLES)
        return cost

    def _refine(self, layout: Layout, roughness_in_time: float) -> None:
        if roughness_in_time <= _SMOOTH_IN_TIME and not layout.exact_in_space:
            self.grid.dx = _SMALLER_CELL * layout.dx
        elif roughness_in_time < _FAR_TOO_ROUGH * _SMOOTH_IN_TIME:
            self.grid.dt = _SHORTER_STEP * layout.dt
        else:
            self.grid.dt = _MUCH_SHORTER_STEP * layout.dt

    def _attempt(self, layout: Layout, stepping: Stepping) -> tuple[Run, float]:
        """The run up to its first rough frame, and how rough in time that frame was."""
        plan = self.plan
        record = new_record(
            layout.steps,
            layout.active,
            layout.every,
            layout.columns,
            plan.outbreak.shown,
            plan.swings,
        )
        _set_limits(record, layout)
        good, last = self._run_and_report(layout, stepping, record)

        # A wave is known not to go negative. What drains at its mirrored end is the start's fault.
        drains = record.drains[:good].max(axis=0)
        is_drained = drains.max() > _DRAINED and not plan.starts_from_wave
        x: Array = np.arange(layout.columns, dtype=np.float64) * layout.every * layout.dx
        run = Run(
            x=x.round() if layout.on_sites else x,
            t=layout.t[:good],
            fields=record.frames[:, :good],
            track=tracked(plan, record, good, layout.dx),
            resolved=good == len(layout.t),
            negative=int(drains.argmax()) if is_drained else None,
            last=last,
            stepping=stepping,
        )
        last_computed = min(good, len(layout.t) - 1)
        return run, record.roughness_in_time[last_computed]

    def _run_and_report(
        self, layout: Layout, stepping: Stepping, record: Record
    ) -> tuple[int, Array]:
        """`stepping.run`, with its progress reported if anybody asked."""
        if self._report is silent:
            return stepping.run(record)
        self._attempts += 1

        def report_progress() -> None:
            # A frame has a roughness once it is computed. The stepper is still writing, and
            # `flatnonzero` raises if its array changes, so it gets a mask.
            is_computed = record.roughness_in_time != 0
            frame = int(np.flatnonzero(is_computed).max(initial=0))
            self._report(f"run {self._attempts}", layout.share_of_work(frame))

        report_progress()
        return watched(lambda: stepping.run(record), report_progress)


def _set_limits(record: Record, layout: Layout) -> None:
    """Say how rough each frame may be before the stepper stops."""
    lenience = np.where(layout.t < _EARLY_SHARE * layout.t[-1], 1, _LATE_LENIENCE)
    record.limit_in_time[:] = _SMOOTH_IN_TIME * lenience
    record.limit_in_space[:] = _SMOOTH_IN_SPACE * lenience
    first_frames = 1 + _FIRST_STEPS // layout.steps
    record.limit_in_time[:first_frames] *= _FIRST_LENIENCE
    record.limit_in_space[:first_frames] *= _FIRST_LENIENCE
    # Single sites, long jumps and an outbreak that stays put all make fields that are truly sharp.
    if layout.exact_in_space or layout.plan.outlook in (Outlook.ACCELERATING, Outlook.NO_FRONT):
        record.limit_in_space[:] = np.inf


def _rough_cost(layout: Layout, duration: float) -> tuple[float, float]:
    """The least work and memory that a run will take, judged without building its stepping."""
    plan, system = layout.plan, layout.plan.system
    longest_past = duration + plan.start.age
    spans = (longest_lag(system, j, plan.rate) for j in range(len(system.averages)))
    lags = sum(min(span, longest_past) for span in spans) / layout.dt
    work = _LEAST_WORK_PER_UPDATE * system.count * layout.cell_steps + _WORK_PER_LAG * lags
    doubles = max(_DOUBLES_PER_VALUE * system.count * layout.cells, _DOUBLES_PER_LAG * lags)
    return work, doubles


def _start_up_cost(layout: Layout, stepping: Stepping) -> float:
    """The work that an attempt takes however early it stops."""
    per_cell = _START_UP_STEPS * stepping.cost + _WORK_PER_ROW * stepping.rows + len(layout.t)
    return _WORK_TO_START + per_cell * float(layout.active[-1])
