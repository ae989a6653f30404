"""What is found out about a model's slowest front."""

import math
from dataclasses import dataclass

from solvers.model.system import System
from solvers.profile.search import Found, Search
from solvers.profile.wave import Wave
from solvers.results import Front, Reason, Status
from solvers.simulation.experiment import Experiment, Outcome
from solvers.simulation.plan import Plan, Request
from solvers.simulation.run import Run
from solvers.speed.edge import edge_of


@dataclass(frozen=True)
class Least:
    """The slowest front, or why there is none.

    `found` is its profile, if that is what gave the speed. `start` is an outbreak that leads to it.
    `company` is set where the outbreak parts into several fronts: it is what must be brought to
    make the leading one. `culprit` is the compartment that goes negative, carries the front, or
    could outrun it, as the `reason` or `front` has it. `survivors` outlasted a large `start`.
    """

    status: Status
    reason: Reason | None = None
    front: Front | None = None
    speed: float = math.nan
    decay: float = math.nan
    found: Found | None = None
    start: Request = Request()  # noqa: RUF009
    company: tuple[int, ...] = ()
    culprit: int | None = None
    survivors: tuple[int, ...] = ()

    @property
    def outruns_its_edge(self) -> bool:
        """Whether its speed is other than the linear one."""
        return self.front not in (None, Front.PULLED)

    @property
    def request(self) -> Request:
        """A small outbreak, in a run that is sized for this front."""
        is_sized = self.outruns_its_edge and math.isfinite(self.speed)
        if not is_sized:
            return Request(speed=self.start.speed)
        return Request(speed=self.speed, front=self.front, by_bulk=self.start.by_bulk)

    def alone(self, system: System) -> System:
        """The system with nothing brought but the leading front, which has a steady profile."""
        return system.seeded(self.company, self.company) if self.company else system

    def followed(self, system: System) -> System:
        """The whole system, in which a run follows the leading front."""
        return system.seeded(front=self.company) if self.company else system


NOT_FOUND = Least(Status.NOT_CONVERGED, Reason.NOT_FOUND)


def pulled(system: System) -> Least:
    """What linear theory says."""
    edge = edge_of(system)
    front = Front.PULLED if edge.status in (Status.OK, Status.ACCELERATING) else None
    company = tuple(edge.leaders.tolist()) if front and len(edge.parties) > 1 else ()
    return Least(edge.status, None, front, edge.speed, edge.decay, company=company)


def tried(system: System, start: Request, *, rough: bool = True) -> Outcome:
    return Experiment(Plan(system, start), None, None).outcome(rough=rough)


def wave_from(run: Run, search: Search) -> Wave | None:
    """From the last frame or, where a lattice is too coarse for that, from one site's history."""
    problem = search.problem
    # What has fallen behind is no part of this wave.
    present = problem.outbreak.reached[:, None]
    wave = search.from_field(run.last * present, run.stepping.scheme.dx)
    halfway = run.track.front[len(run.t) // 2]
    if wave or not (problem.system.dispersal.sites and problem.c > 0 and halfway < run.x[-1]):
        return wave
    history = run.fields[:, ::-1, run.x.searchsorted(halfway)]
    return search.from_field(history * present, problem.c * run.t[1])


def gone_negative(outcome: Outcome) -> Least | None:
    if outcome.reason is Reason.NEGATIVE_DENSITY and outcome.run:
        return Least(outcome.status, outcome.reason, culprit=outcome.run.negative)
    return None
