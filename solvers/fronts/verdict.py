"""What is found out about a model's slowest front."""

import math
from dataclasses import dataclass, field

from solvers.model.system import System
from solvers.profile.search import Found
from solvers.results import Front, Reason, Status
from solvers.simulation.forecast import Request
from solvers.speed.edge import edge_of


@dataclass(frozen=True)
class LeastFront:
    """The slowest front that a model has, or why there is none."""

    status: Status
    reason: Reason | None = None
    front: Front | None = None
    # Its c* and λ*.
    speed: float = math.nan
    decay: float = math.nan
    # Its profile, if that is what gave the speed.
    profile: Found | None = None
    # An outbreak that leads to it, and the compartments that outlasted that outbreak's run.
    start: Request = field(default_factory=Request)
    survivors: tuple[int, ...] = ()
    # Where the outbreak parts into several fronts: what must be brought to make the leading one.
    made_by: tuple[int, ...] = ()
    # The compartment to name in a message: one that goes negative, one whose tail carries the
    # front, or one that could outrun it from a larger start.
    negative: int | None = None
    carrier: int | None = None
    rival: int | None = None

    @property
    def outruns_its_edge(self) -> bool:
        """Whether its speed is other than the linear one."""
        return self.front not in (None, Front.PULLED)

    @property
    def request(self) -> Request:
        """A small outbreak, in a run that is sized for this front."""
        if self.outruns_its_edge and math.isfinite(self.speed):
            return Request(speed=self.speed, front=self.front, by_bulk=self.start.by_bulk)
        return Request(speed=self.start.speed)

    def alone(self, system: System) -> System:
        """The system with nothing brought but the leading front, which has a steady profile."""
        return system.seeded(brought=self.made_by, front=self.made_by) if self.made_by else system

    def followed(self, system: System) -> System:
        """The whole system, in which a run follows the leading front."""
        return system.seeded(front=self.made_by) if self.made_by else system


NOT_FOUND = LeastFront(Status.NOT_CONVERGED, Reason.NOT_FOUND)


def by_linear_theory(system: System) -> LeastFront:
    """The front that the model has if its leading edge decides: a pulled one, or none."""
    edge = edge_of(system)
    if edge.status not in (Status.OK, Status.ACCELERATING):
        return LeastFront(edge.status, speed=edge.speed, decay=edge.decay)
    return LeastFront(
        edge.status,
        front=Front.PULLED,
        speed=edge.speed,
        decay=edge.decay,
        made_by=tuple(edge.leaders.tolist()) if len(edge.brought_blocks) > 1 else (),
    )
