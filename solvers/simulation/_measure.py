"""Run for as long as the front needs, measure its speed, and say how far that can be trusted."""

import math
from dataclasses import dataclass, replace

import numpy as np

from solvers import front
from solvers.front import Measured
from solvers.results import Speed, Status
from solvers.simulation._follow import follow
from solvers.simulation._plan import Front, Plan
from solvers.simulation._run import Grid, Run, Runner

# The largest error, as a share of the speed, that still counts as a measurement.
TOLERANCE = 3e-3
_GOOD = 1.2e-3
_FOLLOW_WORK = 7e8
_NOTHING = Measured(math.nan, math.nan)


@dataclass(frozen=True)
class Outcome:
    status: Status
    message: str
    run: Run | None = None
    measured: Measured = _NOTHING


class Experiment:
    def __init__(
        self, plan: Plan, speed: Speed, work: float, duration: float | None, length: float | None
    ) -> None:
        self.plan, self.speed, self.length = plan, speed, length
        self.runner = Runner(plan, work)
        # Kept back for one confirming run.
        self._check_work = work
        self.free = duration is None and length is None
        if duration is None and length is not None and plan.front in (Front.PULLED, Front.STEADY):
            duration = max(length - plan.origin - 10 / plan.decay, length / 4) / plan.speed
        self.duration = duration or plan.duration

    def outcome(self) -> Outcome:
        if self.plan.front is Front.UNKNOWN and self.free and not self.plan.unbounded:
            self._scout()
        run = self._run()
        if run is None:
            return Outcome(
                Status.OVER_BUDGET,
                "This run needs more work or memory than the limit allows. "
                + (
                    "Choose less extreme rates."
                    if self.free
                    else "Ask for a duration and length nearer the defaults."
                ),
            )
        if not run.resolved:
            return Outcome(
                Status.NOT_CONVERGED,
                f"The outbreak changes too sharply to follow past t = {run.t[-1]:.4g} within the "
                "work limit; this is the part before. Choose less extreme rates.",
                run,
            )
        if self.plan.unbounded:
            return Outcome(
                Status.NOT_CONVERGED,
                "Infection returns more susceptibles than it uses, so it grows without limit and "
                "the run has to stop early. Lower the rate of return.",
                run,
            )
        if self.plan.front is Front.NONE:
            return Outcome(self.speed.status, self._no_front(), run, Measured(0.0, 0.0))
        if self.plan.front is Front.ACCELERATING:
            return Outcome(
                Status.ACCELERATING, self.speed.message, _in_sight(run) if self.free else run
            )
        return self._unpredicted(run) if self.plan.front is Front.UNKNOWN else self._predicted(run)

    def _no_front(self) -> str:
        if self.plan.system.incidence.sublinear:
            return self.speed.message
        return "Nothing carries the infection, so whatever it does, it stays where it starts."

    def _scout(self) -> None:
        """Short runs that find roughly how fast an unpredicted front is, to size the real one."""
        plan = self.plan
        for _ in range(6):
            run = self.runner.run(self.duration / 4, None)
            if run is None or not run.resolved:
                return
            if not self._outran(run):
                break
            plan.speed, self.duration = 2 * plan.speed, self.duration / 1.5
        else:
            return
        half = len(run.t) // 2
        speed = (run.front[-1] - run.front[half]) / (run.t[-1] - run.t[half])
        if speed > 0:
            sized = max(
                1.3 * speed, plan.speed / 4, self.speed.c_star if self.speed.c_star > 0 else 0
            )
            plan.speed, self.duration = sized, self.duration * min(plan.speed / sized, 2)
        elif self._verdict(run):
            self.duration /= 3

    def _run(self) -> Run | None:
        """A run of free size is shortened until it fits, also after its grid has been refined."""
        if not self.free:
            return self.runner.run(self.duration, self.length)
        run = None
        for _ in range(40):
            _, scheme, cost = self.runner.prepare(self.duration, None)
            if scheme is None or cost > 0.8 * self.runner.work:
                self.duration *= np.clip(math.sqrt(0.7 * self.runner.work / cost), 0.2, 0.9)
                continue
            run = self.runner.run(self.duration, None) or run
            if run is None or run.resolved or self.runner.work < 2e7:
                break
        return run

    def _longer_run(self) -> Run | None:
        if not self.free or self.runner.prepare(2 * self.duration, None)[1] is None:
            return None
        run = self.runner.run(2 * self.duration, None)
        if run is None or not run.resolved:
            return None
        self.duration *= 2
        return run

    def _measured(self, run: Run, kind: Front) -> Measured:
        tracked = np.flatnonzero(np.isfinite(run.front))
        count = tracked[-1] + 1 if len(tracked) else 0
        t, x = run.t[:count], run.front[:count]
        fit = (
            front.pulled_speed(t, x, self.plan.decay)
            if kind is Front.PULLED
            else front.steady_speed(t, x)
        )
        return Measured(fit.speed, fit.error + (2 * run.grid_error + 1e-5) * abs(fit.speed))

    def _within(self, measured: Measured, tolerance: float) -> bool:
        return _agrees(measured, self.plan.speed, tolerance, 1.5 * tolerance * self.plan.speed)

    def _predicted(self, run: Run) -> Outcome:
        plan = self.plan
        measured = self._measured(run, plan.front)
        while not self._within(measured, _GOOD) and plan.precursor < 25:
            if (longer := self._longer_run()) is None:
                break
            run, measured = longer, self._measured(longer, plan.front)
        if self._within(measured, TOLERANCE):
            return _travels(run, measured)
        if self.free and plan.front is Front.PULLED:
            followed = follow(plan, run, _FOLLOW_WORK)
            if followed and self._within(followed[0], TOLERANCE):
                message = (
                    f"The front is still settling when the picture ends. Followed on to "
                    f"t = {followed[1]:.2g}, it reaches {_shown(followed[0])}."
                )
                return Outcome(Status.OK, message, run, followed[0])
        return self._unsettled(run, measured)

    def _unsettled(self, run: Run, measured: Measured) -> Outcome:
        advice = "Choose less extreme rates." if self.free else "Ask for a longer run."
        message = (
            f"The front has not settled to a steady speed by t = {run.t[-1]:.4g}, so any speed "
            f"measured is only rough. {advice}"
        )
        if self.plan.front is not Front.UNKNOWN:
            measured = Measured(
                measured.speed, max(measured.error, abs(measured.speed - self.plan.speed))
            )
        return Outcome(
            Status.NOT_CONVERGED,
            message,
            run,
            measured if measured.error < measured.speed / 2 else _NOTHING,
        )

    def _unpredicted(self, run: Run) -> Outcome:
        """The bulk of the outbreak may push the front, so only the run can tell what happens."""
        plan = self.plan
        while True:
            if self._outran(run):
                plan.speed *= 1.6
                wider = self._run()
                if wider is None or not wider.resolved:
                    return self._unsettled(run, _NOTHING)
                run = wider
                continue
            if verdict := self._verdict(run):
                return verdict
            if (longer := self._longer_run()) is None:
                return self._unsettled(run, self._measured(run, Front.STEADY))
            run = longer

    def _outran(self, run: Run) -> bool:
        last = run.fields[self.plan.system.infected, -1]
        return self.length is None and bool(last[int(0.95 * len(last)) :].max() > 1e-2 * run.level)

    def _verdict(self, run: Run) -> Outcome | None:
        infected = run.fields[self.plan.system.infected].max(axis=1)
        linear = self.speed.status is Status.OK
        if not linear and infected[-1] < min(1e-3 * self.plan.seed, infected[-2] + 1e-200):
            message = "This outbreak dies out. A larger one, or faster transmission, may spread."
            return Outcome(Status.NO_OUTBREAK, message, run, Measured(0.0, 0.0))
        late = run.front[len(run.front) // 2 :]
        if not linear and np.ptp(late) < 1e-3 * run.dx:
            message = "The outbreak persists but does not advance. Faster dispersal may free it."
            return Outcome(Status.NO_SPREAD, message, run, Measured(0.0, 0.0))
        if linear:
            pulled = self._measured(run, Front.PULLED)
            if _agrees(pulled, self.speed.c_star, TOLERANCE, TOLERANCE * pulled.speed):
                return _travels(run, pulled)
        measured = self._measured(run, Front.STEADY)
        if not measured.error <= _GOOD * measured.speed or measured.speed < self.speed.c_star:
            return None
        # No formula gives this grid's effect on a pushed front, so run a finer one.
        self.runner.grid = Grid(run.dx / 1.3, self.runner.grid.dt / 1.3)
        self.runner.work = max(self.runner.work, self._check_work)
        self._check_work = 0.0
        finer = self.runner.run(self.duration, self.length)
        if finer is None or not finer.resolved:
            return None
        again = self._measured(finer, Front.STEADY)
        measured = Measured(again.speed, again.error + abs(again.speed - measured.speed))
        if not measured.error <= TOLERANCE * measured.speed:
            return None
        # A shallow tail outruns c* by itself, with no push from behind.
        if linear and math.isclose(
            measured.speed, self.plan.rate / self.plan.decay, rel_tol=TOLERANCE
        ):
            return _travels(finer, measured)
        reason = "faster than c*" if linear else "a speed that linear theory cannot give"
        message = (
            f"The bulk of the outbreak pushes the front along at {_shown(measured)}, {reason}."
        )
        return Outcome(Status.OK, message, finer, measured)


def _agrees(measured: Measured, expected: float, tolerance: float, largest_miss: float) -> bool:
    """Where theory fixes the speed, a fit that misses it has understated its error."""
    miss = abs(measured.speed - expected)
    precise = measured.error <= tolerance * measured.speed
    return precise and miss <= min(2.5 * measured.error, largest_miss)


def _travels(run: Run, measured: Measured) -> Outcome:
    return Outcome(Status.OK, f"The front travels at {_shown(measured)}.", run, measured)


def _in_sight(run: Run) -> Run:
    """Up to when an accelerating front leaves the picture."""
    (seen,) = np.nonzero(run.front <= run.x[-1])
    count = max(seen[-1] + 1, len(run.t) // 4) if len(seen) else len(run.t)
    return replace(run, t=run.t[:count], fields=run.fields[:, :count], front=run.front[:count])


def _shown(measured: Measured) -> str:
    return f"{measured.speed:.5g} ± {measured.error:.1g}"
