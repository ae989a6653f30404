"""An outbreak on a map, a frame at a time or all at once.

A run is planned, laid on its grid and seeded, and then stepped from frame to frame. After each
frame it checks that no density has run away or gone negative. If one has, it stops and keeps the
frames before, so a picture is never drawn from broken numbers.
"""

import math
import operator
from collections.abc import Callable, Iterator

import numpy as np

from solvers.fronts.least import front_of
from solvers.landscape import crossings, verdicts
from solvers.landscape.land import LENGTH, Landscape
from solvers.landscape.places import wave_peak
from solvers.landscape.plan import OVERTIME, Design, Limits, MapPlan, TooLarge
from solvers.landscape.refit import refitted
from solvers.landscape.results import MapSimulation
from solvers.landscape.scheme import MapScheme
from solvers.landscape.seeding import first_cases
from solvers.landscape.terrain import Terrain, check_effect
from solvers.landscape.verdicts import Refusal, Verdict
from solvers.landscape.wording import Wording
from solvers.local.outbreak import outbreak_of
from solvers.model.scenario import Scenario
from solvers.model.system import System, system_of
from solvers.numerics.arrays import Array
from solvers.parameter import Parameter, ScenarioError, quoted
from solvers.progress import UNKNOWN, Progress, Report, reporting, silent

DURATION = Parameter("duration", "T", "length of the run in time", 1, 1, 1, most=1e300)
FRAME_COUNT = Parameter("frames", "", "frames of a run", 100, 1, 1, least=1, most=10_000)
# The outbreak has arrived where the compartment shown reaches this share of the wave's peak.
ARRIVAL_SHARE = 0.01
FRAMES = 100
FRAME_BYTES = 100e6
DEFAULT_LIMITS = Limits()

# A run that goes on past its expected end may take this many times the limit of work.
_OVERTIME_WORK = 2
# A run counts as spreading for at least this share of its expected time, as a start may be slow.
_SHORTEST_SPREAD = 0.25
# Growth at less than this share of the edge's rate is infection creeping up to a level, not a
# front on its way.
_CREEPING = 0.02
# A run has broken down at this many times the largest density at the start, or of the wave. One
# that is known to grow without limit is stopped far sooner, while its picture still shows a front.
_BROKEN = 1e12
_UNBOUNDED = 1e3
# It has also broken down if a compartment is below 0 by this share of its own highest value. One
# that is still nearly empty is measured against the second share of the largest density.
_NEGATIVE = 0.02
_NEARLY_EMPTY = 1e-3

# Calls `advance(steps)`, perhaps on another thread.
Caller = Callable[[Callable[[int], None], int], None]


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
            return MapSimulation(status=status, reason=reason, message=message)._of(scenario)
        return run.result(report=report)._of(scenario)


class MapRun:
    """A map that is planned and ready to run. Making one raises Refusal or ScenarioError.

    `frames` is how many the expected duration is cut into. `wording` names the units in messages,
    which are otherwise those that the scenario is known to have.
    """

    def __init__(
        self,
        scenario: Scenario,
        land: Landscape,
        duration: float | None = None,
        cell: float | None = None,
        limits: Limits = DEFAULT_LIMITS,
        frames: int = FRAMES,
        wording: Wording | None = None,
    ) -> None:
        self.system = system = system_of(scenario)
        _check_landscape(system, land)
        duration = None if duration is None else DURATION.checked(duration)
        cell = None if cell is None else LENGTH.checked(cell, "cell")
        verdicts.refuse_what_has_no_scales(system)

        self.shown = front_of(system)
        self.expected_frames = frames
        self._wording = Wording.of(scenario) if wording is None else wording
        self._has_duration = duration is not None
        with np.errstate(all="ignore"):
            self.plan = MapPlan(system, land, duration)
            design = self._design(cell, limits)
            self.grid = design.space.grid
            self.terrain = Terrain(system, land.patches, self.grid)
            self.design, self._walled_off = refitted(
                self.plan, design, self.terrain, frames, limits
            )
            self.scheme = self._started()

        self._ends_by_itself = not self._has_duration and bool(self.plan.spreading)
        self._most_frames = frames
        if self._ends_by_itself:
            affordable = max(1.0, _OVERTIME_WORK * limits.work / self.design.work)
            self._most_frames = int(frames * min(OVERTIME, affordable))
        self._failure: Verdict | None = None
        self._still_spreading = False

    @property
    def interval(self) -> float:
        """The time from one frame to the next."""
        return self.design.steps_per_frame * self.design.timing.dt

    @property
    def arrival(self) -> Array:
        """When the outbreak reached each cell, as (y, x), or NaN if it has not yet."""
        return self.scheme.watch.arrival.reshape(self.grid.shape) * self.design.timing.dt

    def frames(self, call: Caller = operator.call) -> Iterator[tuple[float, Array]]:
        """Give each time, and the state then as (compartment, y, x). `call` does the heavy part."""
        scheme, plan = self.scheme, self.plan
        last_spread = _SHORTEST_SPREAD * plan.duration
        least_growth = 1 + _CREEPING * plan.main.rate * self.interval
        yield scheme.time, self._state_on_land()
        for _ in range(self._most_frames):
            highest_before = scheme.watch.highest.copy()
            call(scheme.advance, self.design.steps_per_frame)
            if self._has_broken_down():
                self._failure = verdicts.broke_down(self.system, scheme.time, self._wording)
                return
            if (scheme.watch.highest > least_growth * highest_before).any():
                last_spread = max(scheme.time, last_spread)
            yield scheme.time, self._state_on_land()
            if self._ends_by_itself and scheme.time > last_spread + plan.lingering:
                return
        self._still_spreading = self._ends_by_itself and last_spread == scheme.time

    def verdict(self) -> Verdict:
        """Judge the run, once its frames are over."""
        if self._failure:
            return self._failure
        verdict = verdicts.NO_CASES
        if self._cases.any():
            reached = np.isfinite(self.arrival).sum() / self.terrain.land.sum()
            time = self.scheme.time
            # A run goes on after the front has stopped, to show the outbreak's course.
            if reached == 1 or (self._ends_by_itself and not self._still_spreading):
                time = float(np.nan_to_num(self.arrival).max()) or time
            verdict = verdicts.finished(
                self.plan, self.design, time, reached, self._still_spreading, self._wording
            )
        with np.errstate(all="ignore"):
            return verdict._replace(message=" ".join([verdict.message, *self._remarks()]))

    def doubt(self) -> str:
        """Say what the grid fails to resolve, if anything."""
        return verdicts.doubt(self.plan, self.design, self._wording)

    def result(
        self, most_bytes: float = FRAME_BYTES, call: Caller = operator.call, report: Report = silent
    ) -> MapSimulation:
        """Run it all. Frames are thinned out to fit `most_bytes`; the first and last are kept."""
        system, grid = self.system, self.grid
        fitting = most_bytes / (8 * system.count * grid.cells)
        room = int(min(max(fitting, _KeptFrames.FEWEST), 2 * self.expected_frames + 2))
        kept = _KeptFrames(system.count, room, grid.shape)
        for frame, (time, state) in enumerate(self.frames(call)):
            if frame <= self.expected_frames:
                report("simulating the map", frame / self.expected_frames)
            else:
                report(f"still spreading after {self._wording.time(time, 4)}", UNKNOWN)
            kept.add(time, state)
        verdict = self.verdict()
        return MapSimulation(
            status=verdict.status,
            reason=verdict.reason,
            message=verdict.message,
            x=grid.x,
            y=grid.y,
            t=np.array(kept.times),
            values=system.named(kept.states),
            arrival=self.arrival,
            wall=~self.terrain.land,
            level=self.scheme.watch.level,
            error=self.design.error,
        )

    def _fits_without_duration(self, limits: Limits) -> bool:
        usual = MapPlan(self.system, self.plan.land, None)
        return not isinstance(usual.chosen(limits, self.expected_frames), TooLarge)

    def _design(self, cell: float | None, limits: Limits) -> Design:
        plan = self.plan
        if cell is None:
            found = plan.chosen(limits, self.expected_frames)
            if isinstance(found, TooLarge):
                if self._has_duration and self._fits_without_duration(limits):
                    raise Refusal(verdicts.too_long(plan.duration, self._wording))
                raise Refusal(
                    verdicts.too_large(
                        plan, found.factor, limits, self._has_duration, self._wording
                    )
                )
            return found
        design = plan.design(cell, self.expected_frames, limits)
        if design and design.excess(limits) <= 1 and design.error < math.inf:
            return design
        raise Refusal(verdicts.unsuitable_cell(cell, limits, self._wording))

    def _started(self) -> MapScheme:
        """Seed the outbreaks on land that is otherwise free of disease."""
        system = self.system
        terrain = self.terrain
        plan = self.plan
        outbreak = outbreak_of(system)
        start = terrain.constants().ahead
        population = start.sum(axis=0)
        if system.invaders.all():
            behind = outbreak.endemic
            population[:] = 1.0 if behind is None else behind[outbreak.first_cases].max()
        shares = first_cases(plan.land.outbreaks, terrain)
        self._cases = population * shares.ravel()
        start[outbreak.first_cases] += self._cases

        peaks = (wave_peak(system, place.changes) for place in (plan.main, *plan.spreading))
        self.peak = next((peak for peak in peaks if peak > 0), float(self._cases.max()) or 1.0)
        self._largest_density = max(float(start.max()), self.peak)
        return MapScheme(
            terrain,
            self.design.space,
            self.design.timing,
            past=lambda _: start,
            steady=True,
            shown=self.shown,
            level=ARRIVAL_SHARE * self.peak,
        )

    def _remarks(self) -> Iterator[str]:
        """Sentences on land that became a wall, and on what the outbreak got past."""
        plan, terrain = self.plan, self.terrain
        if terrain.uninhabitable:
            yield verdicts.uninhabitable(terrain.uninhabitable)
        if self._walled_off:
            yield verdicts.too_sparse(self._walled_off)
        if not self._cases.any():
            return
        cases = self._cases.reshape(self.grid.shape)
        highest = self.scheme.watch.highest.reshape(self.grid.shape)
        if crossings.jumped_a_wall(plan, terrain, cases, self.arrival):
            yield verdicts.JUMPED
        if crossings.leaked_across(plan, terrain, cases, self.arrival, highest):
            yield verdicts.LEAKED

    def _state_on_land(self) -> Array:
        on_land = np.maximum(self.scheme.state, 0) * self.terrain.land.ravel()
        return on_land.reshape(-1, *self.grid.shape)

    def _has_broken_down(self) -> bool:
        outbreak = outbreak_of(self.system)
        lowest = self.scheme.state.min(axis=1)
        highest = self.scheme.state.max(axis=1)
        ceiling = _UNBOUNDED if outbreak.grows and outbreak.is_unbounded else _BROKEN
        floor = -_NEGATIVE * np.maximum(highest, _NEARLY_EMPTY * self._largest_density)
        # NaN fails this comparison too.
        is_bounded = highest.max() < ceiling * self._largest_density
        return bool(not is_bounded or (lowest < floor).any())


class _KeptFrames:
    """Evenly spaced frames and the newest, in a fixed room. When it is full, every other goes."""

    # The first frame, the newest, and one that can be dropped.
    FEWEST = 3

    def __init__(self, compartments: int, room: int, shape: tuple[int, int]) -> None:
        self.times: list[float] = []
        self._states = np.empty((compartments, room, *shape))
        self._stride = 1
        self._added = 0

    @property
    def states(self) -> Array:
        return self._states[:, : len(self.times)]

    def add(self, time: float, state: Array) -> None:
        # A frame between two strides was kept only while it was the newest.
        if self._added and (self._added - 1) % self._stride:
            self.times.pop()
        if len(self.times) == self._states.shape[1]:
            self.times = self.times[::2]
            self._stride *= 2
            for k in range(1, len(self.times)):
                self._states[:, k] = self._states[:, 2 * k]
        self._states[:, len(self.times)] = state
        self.times.append(time)
        self._added += 1


def _check_landscape(system: System, land: object) -> None:
    if not isinstance(land, Landscape):
        problem = f"must come from Landscape.from_dict, not be {quoted(land)}."
        raise ScenarioError("landscape", problem)
    for k, patch in enumerate(land.patches):
        check_effect(system, patch.scale, patch.values, f"patches[{k}].")
