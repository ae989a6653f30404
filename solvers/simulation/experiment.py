"""Run until the front's own speed holds still, and say how far that figure can be trusted.

1. The planned run is made. It is shortened if it is too costly, and repeated on a longer line if
   its front gets near the end.
2. A speed is fitted to the front's positions (see `fit`). The run is doubled until the fits agree
   and no rival is gaining on the front, or until the allowance of work is spent.
3. The grid's own effect on the speed is added to the error.
4. A pulled front that has still not settled is carried on by `follow`.

No speed from theory is looked at here, so the result is an independent check of that theory.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from solvers.progress import Report, silent
from solvers.results import Reason, Status
from solvers.simulation import fit
from solvers.simulation.duration import FOLDINGS_PER_PRECURSOR
from solvers.simulation.fit import Measured
from solvers.simulation.follow import follow
from solvers.simulation.forecast import Outlook
from solvers.simulation.layout import Resolution
from solvers.simulation.plan import RunPlan
from solvers.simulation.rivals import is_gained_on
from solvers.simulation.run import Run, Runner
from solvers.simulation.tracking import crossings

# Work for a run that chooses its own size, so that a slider stays lively, and for one whose size is
# asked for. A model with more than so many compartments gets more in proportion.
DEFAULT_WORK = 8e8
MAX_WORK = 6e10
_COMPARTMENTS_PAID_FOR = 6
# The same for following a front past the end of its run.
_FOLLOW_WORK = 1.3e9
_FOLLOW_COMPARTMENTS_PAID_FOR = 4

# The largest error, as a share of the speed, that still counts as a measurement.
TOLERANCE = 3e-3
# The fits are asked to agree better than that, which leaves room for the grid's error.
_FITS_AGREE = 1.2e-3
# A rough experiment only has to tell one kind of front from another.
_FITS_AGREE_ROUGHLY = 2e-2
# With an error of more than this share, a speed is not even given as a rough one.
_WORTH_GIVING = 0.5

# The errors, as shares of the speed, that are assumed where none can be measured: for any fit at
# all, for a steady speed that no longer run has repeated, for a front that has yet to outrun the
# loss of susceptibles, and for a grid that no finer one has checked.
_LEAST_ERROR = 2e-5
_UNREPEATED_ERROR = 0.05
_HELD_BACK_ERROR = 0.1
_UNCHECKED_GRID_ERROR = 0.01
# What the fits of a lagging front leave out falls about fivefold when the run is doubled. So the
# last change is this many times what is still to come.
_CHANGE_OVER_REMAINDER = 4
# The shift in the grid's dispersion relation is only the edge's part of its error, so double it.
_GRID_SAFETY = 2
# The grid that checks a front driven by its bulk is this many times finer, and so costs about twice
# the work. A fat tail's is checked on a coarser grid, as a finer one would cost far more.
_FINER = 1.3
_FINER_WORK = 2
_COARSER_CELL = 1.5
_COARSER_STEP = 1.3
# No affordable run outlasts a precursor that is longer than this, so doubling would be wasted.
_HOPELESS_PRECURSOR = 25

# A run that chooses its own size may take this share of the allowance, which leaves some for a
# restart. A costlier one is shortened to aim at the next share, by a factor within these limits.
_AFFORDABLE_SHARE = 0.8
_AIMED_SHARE = 0.7
_SHORTENING_LIMITS = (0.2, 0.9)
_MOST_SHORTENINGS = 40
# With less work left than this, no run worth showing can be made.
_LEAST_USEFUL_WORK = 2e7

# Where only a length is asked for, the run ends with the front this many e-foldings from the end of
# the line, but not before it has crossed one part in so many of it.
_FINAL_GAP = 10
_LEAST_PART_CROSSED = 4
# When the front outruns the line, the next is laid for a speed this many times higher. That is at
# least this share of the edge's own speed, since the first may have been 0 or negative.
_WIDENING = 1.6
_LEAST_WIDENED_SPEED = 0.2

# An outbreak has died if it is below this share of its seed, and is not rising by more than what
# is left of an underflow. It is shown until it falls below the next share.
_DEAD = 1e-3
_UNDERFLOW = 1e-200
_INVISIBLE = 1e-5
# A front has stalled if it moves less than this share of a cell in the later half of the run.
_STALLED = 1e-3

_UNKNOWN = Measured(math.nan, math.nan)
_STANDING_STILL = Measured(0.0, 0.0)


@dataclass(frozen=True)
class Outcome:
    """What an experiment found, and the run that shows it."""

    status: Status
    reason: Reason | None = None
    run: Run | None = None
    measured: Measured = _UNKNOWN
    # The time to which the front was carried on past the run, if it was.
    followed_to: float | None = None
    # For an accelerating front: the share by which its position may be off.
    error: float = math.nan
    # Whether another invader's front was faster at the end, and may yet change this one's speed.
    is_gained_on: bool = False


class _Fit(NamedTuple):
    """A front's speed, and whether it was fitted as one that `lags` or by a straight line."""

    measured: Measured
    lags: bool


class Experiment:
    """The runs that it takes to measure one front.

    It is `free` if neither a duration nor a length is given, and may then change both.
    """

    def __init__(
        self, plan: RunPlan, duration: float | None, length: float | None, report: Report = silent
    ) -> None:
        self.plan = plan
        self.length = length
        self.free = duration is None and length is None
        work = DEFAULT_WORK if self.free else MAX_WORK
        self._allowance = work * max(1, plan.system.count / _COMPARTMENTS_PAID_FOR)
        self.runner = Runner(plan, self._allowance, report)
        if duration is None and length is not None and plan.outlook is Outlook.FRONT:
            way = length - plan.origin - _FINAL_GAP / plan.decay
            duration = max(way, length / _LEAST_PART_CROSSED) / plan.speed
        self.duration = duration or plan.duration

    def outcome(self, *, rough: bool = False) -> Outcome:
        """Make the runs. A `rough` experiment stops as soon as it is clear how a front travels."""
        plan = self.plan
        run = self._run_on_a_long_enough_line()
        if run is None:
            return Outcome(Status.OVER_BUDGET)
        if run.negative is not None:
            return Outcome(Status.OUTSIDE_THEORY, Reason.NEGATIVE_DENSITY, run)
        if plan.outbreak.grows and plan.outbreak.is_unbounded:
            return Outcome(Status.NOT_CONVERGED, Reason.UNBOUNDED, run)
        if not run.resolved:
            return Outcome(Status.NOT_CONVERGED, Reason.INACCURATE, run)
        if plan.outlook is Outlook.NO_FRONT:
            status = Status.NO_SPREAD if plan.outbreak.grows else Status.NO_OUTBREAK
            return Outcome(status, None, run, _STANDING_STILL)
        if plan.outlook is Outlook.ACCELERATING:
            return self._accelerating(run)
        return self._travelling(run, rough)

    def _affordable_run(self) -> Run | None:
        """A run of free size is shortened until it fits, also after its grid has been refined."""
        runner = self.runner
        if not self.free:
            return runner.run(self.duration, self.length)
        run = None
        for _ in range(_MOST_SHORTENINGS):
            _, stepping, cost = runner.prepare(self.duration, None)
            if stepping is None or cost > _AFFORDABLE_SHARE * runner.work:
                # A shorter run also has a shorter line, so the cost goes as the duration squared.
                factor = math.sqrt(_AIMED_SHARE * max(runner.work, 0) / cost)
                self.duration *= np.clip(factor, *_SHORTENING_LIMITS)
                continue
            run = runner.run(self.duration, None) or run
            is_too_rough = run is not None and not run.resolved and run.negative is None
            if not is_too_rough or runner.work < _LEAST_USEFUL_WORK:
                break
        return run

    def _run_on_a_long_enough_line(self) -> Run | None:
        plan = self.plan
        run = self._affordable_run()
        may_lengthen = plan.outlook in (Outlook.FRONT, Outlook.OPEN) and self.length is None
        while may_lengthen and run and run.resolved and run.track.outran:
            plan.speed = max(_WIDENING * plan.speed, _LEAST_WIDENED_SPEED * plan.rate / plan.decay)
            wider = self._affordable_run()
            if wider is None or not wider.resolved:
                break
            run = wider
        return run

    def _doubled_run(self) -> Run | None:
        """None if the duration is the user's, or twice as much cannot be afforded."""
        if not self.free:
            return None
        doubled = 2 * self.duration
        self.plan.make_room(doubled)
        if self.runner.prepare(doubled, None).stepping is None:
            return None
        run = self.runner.run(doubled, None)
        if run is None or not run.resolved:
            return None
        self.duration = doubled
        return self._run_on_a_long_enough_line() if run.track.outran else run

    def _travelling(self, run: Run, rough: bool) -> Outcome:
        """Double the run until the front's speed has settled, or the front has ended."""
        plan = self.plan
        wanted = _FITS_AGREE_ROUGHLY if rough else _FITS_AGREE
        needs_repeating = plan.may_lag and self.free and not rough
        cannot_settle = plan.may_lag and plan.precursor > _HOPELESS_PRECURSOR
        # The latest fit of each kind, from a shorter run.
        earlier_steady = earlier_lagging = _UNKNOWN
        while True:
            if plan.outlook is Outlook.OPEN and (ended := self._died_or_stalled(run)):
                return ended
            fitted, lags = self._fit(run)
            measured = fitted
            if lags:
                measured = _with_change_to_come(fitted, earlier_lagging)
                earlier_lagging = fitted
            elif needs_repeating:
                measured = _with_drift(fitted, earlier_steady)
                earlier_steady = fitted
            is_chased = plan.may_be_overtaken and is_gained_on(plan, run)
            if not is_chased and (measured.is_within(wanted) or cannot_settle):
                break
            longer = self._doubled_run()
            if longer is None:
                break
            run = longer

        if is_chased:
            return Outcome(Status.NOT_CONVERGED, Reason.UNSETTLED, run, is_gained_on=True)
        if rough:
            return Outcome(Status.OK, None, run, measured)
        if measured.is_within(TOLERANCE):
            run, measured = self._with_grid_error(run, measured, lags)
        if measured.is_within(TOLERANCE):
            return Outcome(Status.OK, None, run, measured)
        return self._followed(run) or _unsettled(run, measured)

    def _fit(self, run: Run) -> _Fit:
        """Fit whichever law the front keeps to better."""
        plan = self.plan
        known = np.flatnonzero(np.isfinite(run.track.front))
        count = known[-1] + 1 if len(known) else 0
        t, front = run.t[:count], run.track.front[:count]
        pulled = fit.pulled_speed(t, front, plan.lambda_star) if plan.may_lag else _UNKNOWN
        steady = _UNKNOWN if pulled.is_within(_FITS_AGREE) else fit.steady_speed(t, front)
        lags = plan.may_lag and not steady.error < pulled.error
        speed, error = pulled if lags else steady
        # Until it has outrun the loss of susceptibles, a front can hold a lower speed for a while.
        held_back_for = FOLDINGS_PER_PRECURSOR * (plan.precursor - 1)
        if plan.may_lag and count and t[-1] * plan.rate < held_back_for:
            error = max(error, _HELD_BACK_ERROR * speed)
        return _Fit(Measured(speed, error + _LEAST_ERROR * abs(speed)), lags)

    def _with_grid_error(self, run: Run, measured: Measured, lags: bool) -> tuple[Run, Measured]:
        """A formula gives the grid's effect on an edge, but not on a front that its bulk drives."""
        plan = self.plan
        speed, error = measured
        follows_its_edge = plan.has_edge and not plan.is_carried and (lags or not plan.may_lag)
        if follows_its_edge:
            shift = run.stepping.speed_error()
            return run, Measured(speed, error + _GRID_SAFETY * shift * abs(speed))

        self.runner.grid = Resolution(run.stepping.scheme.dx / _FINER, run.stepping.dt / _FINER)
        self.runner.work = max(self.runner.work, _FINER_WORK * self._allowance)
        finer = self.runner.run(self.duration, self.length)
        if finer is None or not finer.resolved:
            return run, Measured(speed, max(error, _UNCHECKED_GRID_ERROR * abs(speed)))
        again = self._fit(finer).measured
        return finer, Measured(again.speed, again.error + abs(again.speed - speed))

    def _followed(self, run: Run) -> Outcome | None:
        """Carry a single pulled front on past the run; None if that does not settle it either."""
        plan = self.plan
        if not (self.free and plan.may_lag and len(plan.edge.growing) == 1):
            return None
        work = _FOLLOW_WORK * max(1, plan.system.count / _FOLLOW_COMPARTMENTS_PAID_FOR)
        followed = follow(plan, run, work)
        if followed is None or not followed.measured.is_within(TOLERANCE):
            return None
        return Outcome(Status.OK, None, run, followed.measured, followed_to=followed.until)

    def _died_or_stalled(self, run: Run) -> Outcome | None:
        plan = self.plan
        heights = run.fields[plan.outbreak.shown].max(axis=1)
        if heights[-1] < min(_DEAD * plan.seed, heights[-2] + _UNDERFLOW):
            # Show it dying, not the long emptiness after.
            last_seen = run.t[int(np.argmax(heights < _INVISIBLE * plan.seed)) or -1]
            if self.free and last_seen < run.t[-1] / 2:
                run = self.runner.run(last_seen, None) or run
            return Outcome(Status.NO_OUTBREAK, Reason.NO_LINEAR_GROWTH, run, _STANDING_STILL)
        later_half = run.track.front[len(run.t) // 2 :]
        if np.ptp(later_half) < _STALLED * run.stepping.scheme.dx:
            return Outcome(Status.NO_SPREAD, Reason.STALLED, run, _STANDING_STILL)
        return None

    def _accelerating(self, run: Run) -> Outcome:
        """Show the front until it leaves the picture, but keep at least a quarter of the run."""
        error = self._error_in_position(run)
        in_picture = np.flatnonzero(run.track.front <= run.x[-1])
        if self.free and len(in_picture):
            count = max(in_picture[-1] + 1, len(run.t) // 4)
            track = run.track._replace(front=run.track.front[:count])
            run = replace(run, t=run.t[:count], fields=run.fields[:, :count], track=track)
        return Outcome(Status.ACCELERATING, None, run, error=error)

    def _error_in_position(self, run: Run) -> float:
        """The most that a coarser grid moves the front in its last two thirds, or NaN."""
        self.runner.grid = Resolution(
            _COARSER_CELL * run.stepping.scheme.dx, _COARSER_STEP * run.stepping.dt
        )
        self.runner.work = self._allowance
        coarse = self.runner.run(self.duration, self.length)
        in_picture = np.flatnonzero(run.track.front <= run.x[-1])
        if coarse is None or not coarse.resolved or not len(in_picture):
            return math.nan
        frames = coarse.fields[self.plan.outbreak.shown]
        coarse_front = crossings(frames, run.track.level) * coarse.x[1]
        late = in_picture[len(in_picture) // 3 :]
        gaps = np.abs(np.interp(run.t[late], coarse.t, coarse_front) / run.track.front[late] - 1)
        return float(gaps[np.isfinite(gaps)].max(initial=0)) or math.nan


def _with_drift(steady: Measured, earlier: Measured) -> Measured:
    """A front may hold a steady speed for a while before its edge takes over.

    So that speed counts only once a run twice as long has the same.
    """
    drift = abs(steady.speed - earlier.speed) - earlier.error
    if not math.isfinite(drift):
        drift = _UNREPEATED_ERROR * steady.speed
    return Measured(steady.speed, max(steady.error, drift))


def _with_change_to_come(lagging: Measured, earlier: Measured) -> Measured:
    """The fits can agree by chance, so the change since the run half as long has a say too."""
    to_come = abs(lagging.speed - earlier.speed) / _CHANGE_OVER_REMAINDER
    return Measured(lagging.speed, to_come) if to_come > lagging.error else lagging


def _unsettled(run: Run, measured: Measured) -> Outcome:
    rough = measured if measured.is_within(_WORTH_GIVING) else _UNKNOWN
    return Outcome(Status.NOT_CONVERGED, Reason.UNSETTLED, run, rough)
