"""An outbreak on a map, a frame at a time or all at once."""

import math
import operator
from collections.abc import Callable, Iterator

import numpy as np

from solvers.fronts.least import front_of, least_front
from solvers.fronts.wording import UNBOUNDED, describe, negative, remarks
from solvers.landscape.land import LENGTH, Landscape
from solvers.landscape.places import wave_peak
from solvers.landscape.plan import LARGEST_ERROR, OVERTIME, Design, Limits, MapPlan, on_sites
from solvers.landscape.results import MapSimulation
from solvers.landscape.scheme import Scheme, takes_jumps
from solvers.landscape.terrain import Terrain, check_names
from solvers.local.outbreak import outbreak_of
from solvers.model.scenario import Scenario
from solvers.model.system import System, system_of
from solvers.numerics.arrays import Array
from solvers.parameter import Parameter, ScenarioError, quoted
from solvers.progress import UNKNOWN, Progress, Report, reporting, silent
from solvers.results import Reason, Status

DURATION = Parameter("duration", "T", "length of the run in time", 1, 1, 1, most=1e300)
FRAME_COUNT = Parameter("frames", "", "frames of a run", 100, 1, 1, least=1, most=10_000)
ARRIVAL_SHARE = 0.01
FRAMES = 100
FRAME_BYTES = 100e6

Verdict = tuple[Status, Reason | None, str]
Caller = Callable[[Callable[[int], None], int], None]


class Refusal(Exception):
    """A run that is not started."""

    def __init__(self, verdict: Verdict) -> None:
        super().__init__(verdict[2])
        self.verdict = verdict


def simulate_map(
    scenario: Scenario,
    landscape: Landscape,
    duration: float | None = None,
    *,
    cell: float | None = None,
    frames: int = FRAMES,
    progress: Progress = False,
) -> MapSimulation:
    """Simulate an outbreak in the plane.

    Parameters
    ----------
    scenario : Scenario
        The model and its numbers.
    landscape : Landscape
        The land, with its patches, walls and outbreaks.
    duration : float, optional
        The time to cover. By default the run lasts until the outbreak stops spreading.
    cell : float, optional
        The side of the grid's cells. By default it is chosen to resolve the front.
    frames : int, optional
        How many frames follow the start: roughly so without a duration, and if memory allows.
    progress : bool or callable, optional
        True shows how far the call has got, on standard error. A function is called with a few
        words on the stage, and the share of that stage which is done, or NaN if that is unknown.

    Returns
    -------
    MapSimulation
        Each compartment in each frame, and when the outbreak reaches each place. A map that is
        too large is `over-budget`, and the message gives a size that fits.

    Examples
    --------
    >>> import epifront
    >>> land = epifront.Landscape.from_dict(
    ...     {"width": 60, "height": 30, "outbreaks": [{"centre": [0, 0], "width": 2, "size": 0.01}]}
    ... )
    >>> run = epifront.simulate_map(epifront.load("fox-rabies"), land)
    >>> print(f"{run.status}: the far corner is reached after {run.arrival[-1, -1]:.1f} years")
    ok: the far corner is reached after 1.4 years
    """
    frames = math.ceil(FRAME_COUNT.checked(frames))
    with reporting(progress) as report:
        try:
            run = MapRun(scenario, landscape, duration, cell, frames=frames)
        except Refusal as refusal:
            status, reason, message = refusal.verdict
            return MapSimulation(status=status, reason=reason, message=message)
        return run.result(report=report)._of(scenario)


def refuse_what_has_no_scales(system: System) -> None:
    if system.dispersal.fat_tailed and takes_jumps(system):
        accelerates = least_front(system).status is Status.ACCELERATING
        message = (
            f"The {system.dispersal.name} kernel has a fat tail. Its longest jumps, which no grid "
            "of the plane can hold, would decide the whole picture. Choose a thin-tailed kernel, "
            "such as laplace."
        )
        raise Refusal(
            (Status.ACCELERATING if accelerates else Status.OUTSIDE_THEORY, None, message)
        )
    least = least_front(system)
    if least.reason is Reason.OUT_OF_RANGE or not np.isfinite(system.jacobian_ahead).all():
        raise Refusal((least.status, least.reason, describe(system, least)))


class MapRun:
    """Raises Refusal. `frames` is how many the expected duration is cut into."""

    def __init__(
        self,
        scenario: Scenario,
        land: Landscape,
        duration: float | None = None,
        cell: float | None = None,
        limits: Limits = Limits(),  # noqa: B008
        frames: int = FRAMES,
    ) -> None:
        self.system = system = system_of(scenario)
        if not isinstance(land, Landscape):
            problem = f"must come from Landscape.from_dict, not be {quoted(land)}."
            raise ScenarioError("landscape", problem)
        for k, patch in enumerate(land.patches):
            check_names(system, patch.scale, f"patches[{k}].scale")
        duration = None if duration is None else DURATION.checked(duration)
        cell = None if cell is None else LENGTH.checked(cell, "cell")
        refuse_what_has_no_scales(system)
        self._free, self.shown = duration is None, front_of(system)
        with np.errstate(all="ignore"):
            self.plan = MapPlan(system, land, duration)
            self.design = self._design(cell, limits, frames)
            self.grid = self.design.space.grid
            self.terrain = Terrain(system, land.patches, self.grid)
            self.scheme = self._started()
        overtime = min(OVERTIME, max(1.0, 2 * limits.work / self.design.work)) if self._free else 1
        self.expected_frames = frames
        self._most_frames = int(self.expected_frames * (overtime if self.plan.spreading else 1))
        self._failure: Verdict | None = None
        self._cut_short = False

    @property
    def interval(self) -> float:
        return self.design.steps_per_frame * self.design.timing.dt

    @property
    def arrival(self) -> Array:
        return self.scheme.watch.arrival.reshape(self.grid.shape) * self.design.timing.dt

    def _design(self, cell: float | None, limits: Limits, frames: int) -> Design:
        plan, land = self.plan, self.plan.land
        if cell is None:
            found = plan.chosen(limits, frames)
        else:
            design = plan.design(cell, frames, limits)
            if design and design.excess(limits) <= 1 and design.error < math.inf:
                return design
            message = (
                f"Cells of {cell:g} do not suit this run. It may have {limits.cells:,}, within a "
                "limit of work, and they have to resolve the kernel. Leave `cell` out."
            )
            raise Refusal((Status.OVER_BUDGET, None, message))
        if isinstance(found, Design):
            return found
        steepness = plan.main.steepness
        message = (
            f"This map is too large for its front, which is about {1 / steepness:.2g} thick, to be "
            f"resolved within the limits of {limits.cells:,} cells, of work and of memory. Shrink "
            f"it to about {land.width / found:.2g} by {land.height / found:.2g}, "
            f"{'' if self._free else 'ask for a shorter duration, '}or widen the front with faster "
            "dispersal."
        )
        raise Refusal((Status.OVER_BUDGET, None, message))

    def _started(self) -> Scheme:
        system, terrain = self.system, self.terrain
        start = terrain.constants().ahead
        population, seeded = start.sum(axis=0), outbreak_of(system).first_cases
        if system.invaders.all():
            behind = outbreak_of(system).endemic
            population[:] = 1.0 if behind is None else behind[seeded].max()
        cases = population * terrain.first_cases(self.plan.land.outbreaks, on_sites(system)).ravel()
        start[seeded] += cases
        self._seeded = bool(cases.any())
        peaks = (wave_peak(system, each.scale) for each in (self.plan.main, *self.plan.spreading))
        self.peak = next((peak for peak in peaks if peak > 0), float(cases.max()) or 1.0)
        self._scale = max(float(start.max()), self.peak)
        design, level = self.design, ARRIVAL_SHARE * self.peak
        return Scheme(
            terrain, design.space, design.timing, lambda _: start, True, self.shown, level
        )

    def frames(self, call: Caller = operator.call) -> Iterator[tuple[float, Array]]:
        """Each time, and the state then as (compartment, y, x). `call` does the heavy part."""
        scheme, land, main = self.scheme, self.terrain.land.ravel(), self.plan.main
        watch, active_at = scheme.watch, self.plan.duration / 4
        # Slower growth than this is infection creeping up to a level, not a front on its way.
        growth = 1 + 0.02 * main.rate * self.interval
        for frame in range(self._most_frames + 1):
            if frame:
                before = watch.highest.copy()
                call(scheme.advance, self.design.steps_per_frame)
                if failure := self._fault():
                    self._failure = failure
                    return
                if (watch.highest > growth * before).any():
                    active_at = max(scheme.time, active_at)
            yield scheme.time, (np.maximum(scheme.state, 0) * land).reshape(-1, *self.grid.shape)
            if self._free and self.plan.spreading and scheme.time > active_at + self.plan.lingering:
                return
        self._cut_short = self._free and bool(self.plan.spreading) and active_at == scheme.time

    def _fault(self) -> Verdict | None:
        system, state, outbreak = self.system, self.scheme.state, outbreak_of(self.system)
        low, high = state.min(axis=1), state.max(axis=1)
        runs_away = outbreak.grows and outbreak.is_unbounded
        below = low < -0.02 * np.maximum(high, 1e-3 * self._scale)
        if high.max() < (1e3 if runs_away else 1e12) * self._scale and not below.any():
            return None
        if runs_away:
            message = f"The run has to stop early, as behind the front {UNBOUNDED}."
            return Status.NOT_CONVERGED, Reason.UNBOUNDED, message
        if outbreak.negative is not None:
            message = negative(system, outbreak.negative)
            return Status.OUTSIDE_THEORY, Reason.NEGATIVE_DENSITY, message
        message = (
            f"The outbreak changes too sharply to follow past t = {self.scheme.time:.4g}; this is "
            "the part before. Choose less extreme rates or factors."
        )
        return Status.NOT_CONVERGED, Reason.INACCURATE, message

    def verdict(self) -> Verdict:
        """Once the frames are over."""
        plan, least = self.plan, least_front(self.system)
        if self._failure:
            return self._failure
        if not self._seeded:
            message = "No outbreak starts on inhabited land. Add one outside the walls."
            return Status.NO_OUTBREAK, None, message
        if doubt := self.doubt():
            return Status.NOT_CONVERGED, Reason.INACCURATE, doubt
        if least.status is Status.OUTSIDE_THEORY:
            note = " The grid is then only a guess, so treat this map as a sketch."
            return least.status, least.reason, describe(self.system, least) + note
        if not plan.spreading:
            return least.status, least.reason, describe(self.system, least)
        reached = np.isfinite(self.arrival).sum() / self.terrain.land.sum()
        share = "all" if reached == 1 else f"{math.floor(1000 * reached) / 10:g}%"
        message = f"By t = {self.scheme.time:.4g} the outbreak has reached {share} of the land."
        message += " It is still spreading." * self._cut_short
        return Status.OK, None, message + remarks(self.system, least.status)

    def doubt(self) -> str:
        """What the grid fails to resolve, if anything."""
        if self.design.error <= LARGEST_ERROR:
            return ""
        factors = ", ".join(f"{name} × {factor:g}" for name, factor in self.plan.steepest.scale)
        where, advice = (f" where {factors}", ", or a milder patch") if factors else ("", "")
        return (
            f"Cells of {self.grid.cell:.2g} are too large to resolve the front{where}, so times of "
            f"arrival are rough. Choose a smaller map{advice}."
        )

    def result(
        self, most_bytes: float = FRAME_BYTES, call: Caller = operator.call, report: Report = silent
    ) -> MapSimulation:
        """Run it all. Frames are thinned out to fit `most_bytes`; the first and last are kept."""
        system, grid = self.system, self.grid
        room = int(
            min(max(most_bytes / (8 * system.count * grid.cells), 3), 2 * self.expected_frames + 2)
        )
        kept, times, every = np.empty((system.count, room, *grid.shape)), list[float](), 1
        for frame, (time, state) in enumerate(self.frames(call)):
            if frame <= self.expected_frames:
                report("simulating the map", frame / self.expected_frames)
            else:
                report(f"still spreading at t = {time:.4g}", UNKNOWN)
            # The newest frame holds its place only until one that is due takes it.
            if frame and (frame - 1) % every:
                times.pop()
            if len(times) == room:
                times, every = times[::2], 2 * every
                for k in range(1, len(times)):
                    kept[:, k] = kept[:, 2 * k]
            kept[:, len(times)] = state
            times.append(time)
        status, reason, message = self.verdict()
        return MapSimulation(
            status=status,
            reason=reason,
            message=message,
            x=grid.x,
            y=grid.y,
            t=np.array(times),
            values=system.named(kept[:, : len(times)]),
            arrival=self.arrival,
            wall=~self.terrain.land,
            level=self.scheme.watch.level,
            error=self.design.error,
        )
