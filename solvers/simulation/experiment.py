"""Run until the front's own speed holds still, and say how far that figure can be trusted.

No speed from theory is looked at here.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from solvers.progress import Report, silent
from solvers.results import Reason, Status
from solvers.simulation import fit
from solvers.simulation.fit import Measured
from solvers.simulation.follow import follow
from solvers.simulation.plan import Outlook, Plan
from solvers.simulation.rivals import is_gained_on
from solvers.simulation.run import Grid, Run, Runner
from solvers.simulation.tracking import crossings

# Work for a run that chooses its own size, and for one whose size is asked for.
DEFAULT_WORK = 8e8
MAX_WORK = 6e10
# The largest error, as a share of the speed, that still counts as a measurement.
TOLERANCE = 3e-3
_GOOD = 1.2e-3
_FOLLOW_WORK = 1.3e9
_NOTHING = Measured(math.nan, math.nan)
_STANDS = Measured(0.0, 0.0)


@dataclass(frozen=True)
class Outcome:
    """`followed_to` is the time to which the front was carried on past the run, if it was.

    The front `is_gained_on` if another invader's was faster at the end, and may yet change it.
    """

    status: Status
    reason: Reason | None = None
    run: Run | None = None
    measured: Measured = _NOTHING
    followed_to: float | None = None
    error: float = math.nan
    is_gained_on: bool = False


class Experiment:
    def __init__(
        self, plan: Plan, duration: float | None, length: float | None, report: Report = silent
    ) -> None:
        self.plan, self.length = plan, length
        self.free = duration is None and length is None
        self._work = (DEFAULT_WORK if self.free else MAX_WORK) * max(1, plan.system.count / 6)
        self.runner = Runner(plan, self._work, report)
        if duration is None and length is not None and plan.outlook is Outlook.FRONT:
            duration = max(length - plan.origin - 10 / plan.decay, length / 4) / plan.speed
        self.duration = duration or plan.duration

    def outcome(self, *, rough: bool = False) -> Outcome:
        """A `rough` one stops as soon as it is clear whether a front travels."""
        plan, run = self.plan, self._wide_enough()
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
            return Outcome(status, None, run, _STANDS)
        if plan.outlook is Outlook.ACCELERATING:
            return self._accelerating(run)
        return self._travelling(run, 2e-2 if rough else _GOOD)

    def _run(self) -> Run | None:
        """A run of free size is shortened until it fits, also after its grid has been refined."""
        if not self.free:
            return self.runner.run(self.duration, self.length)
        run = None
        for _ in range(40):
            _, stepping, cost = self.runner.prepare(self.duration, None)
            if stepping is None or cost > 0.8 * self.runner.work:
                self.duration *= np.clip(math.sqrt(0.7 * max(self.runner.work, 0) / cost), 0.2, 0.9)
                continue
            run = self.runner.run(self.duration, None) or run
            if run is None or run.resolved or run.negative is not None or self.runner.work < 2e7:
                break
        return run

    def _wide_enough(self) -> Run | None:
        plan, run = self.plan, self._run()
        moves = plan.outlook in (Outlook.FRONT, Outlook.OPEN)
        while run and run.resolved and run.track.outran and moves and self.length is None:
            plan.speed = max(1.6 * plan.speed, 0.2 * plan.rate / plan.decay)
            if (wider := self._run()) is None or not wider.resolved:
                break
            run = wider
        return run

    def _longer(self) -> Run | None:
        if self.free:
            self.plan.make_room(2 * self.duration)
        if not self.free or self.runner.prepare(2 * self.duration, None)[1] is None:
            return None
        run = self.runner.run(2 * self.duration, None)
        if run is None or not run.resolved:
            return None
        self.duration *= 2
        return self._wide_enough() if run.track.outran else run

    def _travelling(self, run: Run, wanted: float) -> Outcome:
        plan, earlier, lagging = self.plan, _NOTHING, math.nan
        while True:
            if plan.outlook is Outlook.OPEN and (ended := self._ended(run)):
                return ended
            measured, lags = self._fitted(run)
            if plan.may_lag and not lags and self.free and wanted < TOLERANCE:
                # A front may hold a steady speed for a while before its edge takes over. So that
                # speed counts only once a run twice as long has the same.
                drift = abs(measured.speed - earlier.speed) - earlier.error
                doubt = drift if math.isfinite(drift) else 0.05 * measured.speed
                earlier, measured = measured, Measured(measured.speed, max(measured.error, doubt))
            if lags:
                # The fits can agree by chance. What they all leave out falls about fivefold when
                # the run is doubled, so a quarter of the last change is still to come.
                to_come, lagging = abs(measured.speed - lagging) / 4, measured.speed
                if to_come > measured.error:
                    measured = Measured(measured.speed, to_come)
            chased = plan.may_be_overtaken and is_gained_on(plan, run)
            if not chased and (_within(measured, wanted) or (plan.precursor > 25 and plan.may_lag)):
                break
            if (longer := self._longer()) is None:
                break
            run = longer
        if chased:
            return Outcome(Status.NOT_CONVERGED, Reason.UNSETTLED, run, is_gained_on=True)
        if wanted > TOLERANCE:
            return Outcome(Status.OK, None, run, measured)
        if _within(measured, TOLERANCE):
            if plan.has_edge and not plan.is_carried and (lags or not plan.may_lag):
                shift = run.stepping.speed_error()
                measured = Measured(
                    measured.speed, measured.error + 2 * shift * abs(measured.speed)
                )
            else:
                run, measured = self._on_a_finer_grid(run, measured)
        if _within(measured, TOLERANCE):
            return Outcome(Status.OK, None, run, measured)
        if self.free and plan.may_lag and len(plan.edge.growing) == 1:
            followed = follow(plan, run, _FOLLOW_WORK * max(1, plan.system.count / 4))
            if followed and _within(followed[0], TOLERANCE):
                return Outcome(Status.OK, None, run, *followed)
        rough = measured if _within(measured, 0.5) else _NOTHING
        return Outcome(Status.NOT_CONVERGED, Reason.UNSETTLED, run, rough)

    def _fitted(self, run: Run) -> tuple[Measured, bool]:
        """By whichever law the front keeps to better, and whether that is the lagging one."""
        plan, known = self.plan, np.flatnonzero(np.isfinite(run.track.front))
        count = known[-1] + 1 if len(known) else 0
        t, x = run.t[:count], run.track.front[:count]
        pulled = fit.pulled_speed(t, x, plan.lambda_star) if plan.may_lag else _NOTHING
        steady = _NOTHING if _within(pulled, _GOOD) else fit.steady_speed(t, x)
        lags = plan.may_lag and not steady.error < pulled.error
        speed, error = pulled if lags else steady
        # Until it has outrun the loss of susceptibles, a front can hold a lower speed for a while.
        if plan.may_lag and count and t[-1] * plan.rate < 15 * (plan.precursor - 1):
            error = max(error, 0.1 * speed)
        return Measured(speed, error + 2e-5 * abs(speed)), lags

    def _on_a_finer_grid(self, run: Run, measured: Measured) -> tuple[Run, Measured]:
        """No formula gives the grid's effect on a front that its bulk drives."""
        self.runner.grid = Grid(run.stepping.scheme.dx / 1.3, run.stepping.dt / 1.3)
        self.runner.work = max(self.runner.work, 2 * self._work)
        finer = self.runner.run(self.duration, self.length)
        if finer is None or not finer.resolved:
            return run, Measured(measured.speed, max(measured.error, 0.01 * abs(measured.speed)))
        again, _ = self._fitted(finer)
        return finer, Measured(again.speed, again.error + abs(again.speed - measured.speed))

    def _ended(self, run: Run) -> Outcome | None:
        plan = self.plan
        tops = run.fields[plan.outbreak.shown].max(axis=1)
        if tops[-1] < min(1e-3 * plan.seed, tops[-2] + 1e-200):
            # Show it dying, not the long emptiness after.
            seen = run.t[int(np.argmax(tops < 1e-5 * plan.seed)) or -1]
            if self.free and seen < run.t[-1] / 2:
                run = self.runner.run(seen, None) or run
            return Outcome(Status.NO_OUTBREAK, Reason.NO_LINEAR_GROWTH, run, _STANDS)
        if np.ptp(run.track.front[len(run.t) // 2 :]) < 1e-3 * run.stepping.scheme.dx:
            return Outcome(Status.NO_SPREAD, Reason.STALLED, run, _STANDS)
        return None

    def _accelerating(self, run: Run) -> Outcome:
        """Up to when the front leaves the picture. A coarser run shows how far off it may be."""
        front, scheme = run.track.front, run.stepping.scheme
        (seen,) = np.nonzero(front <= run.x[-1])
        # The same outbreak, on cells half as long again, with steps to match.
        self.runner.grid, self.runner.work = (
            Grid(1.5 * scheme.dx, 1.3 * run.stepping.dt),
            self._work,
        )
        other, error = self.runner.run(self.duration, self.length), math.nan
        if other and other.resolved and len(seen):
            theirs = crossings(other.fields[self.plan.outbreak.shown], run.track.level) * other.x[1]
            late = seen[len(seen) // 3 :]
            gaps = np.abs(np.interp(run.t[late], other.t, theirs) / front[late] - 1)
            error = float(gaps[np.isfinite(gaps)].max(initial=0)) or math.nan
        if self.free and len(seen):
            count = max(seen[-1] + 1, len(run.t) // 4)
            track = run.track._replace(front=front[:count])
            run = replace(run, t=run.t[:count], fields=run.fields[:, :count], track=track)
        return Outcome(Status.ACCELERATING, None, run, error=error)


def _within(measured: Measured, share: float) -> bool:
    return measured.error <= share * abs(measured.speed)
