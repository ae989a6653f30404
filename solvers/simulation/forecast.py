"""What theory expects of a run: whether it has a front, and how steep and how fast that will be.

Far ahead of a front, infection is e^{rate·t − decay·x}. That leading edge gives a run its units:
one e-folding is 1/decay in space and 1/rate in time. A model with no such edge borrows one from
`scales.stand_in`. The outbreak without space adds the heights, and how long an outbreak lasts.
"""

import math
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from solvers.local.outbreak import outbreak_of
from solvers.model.system import System
from solvers.profile.sampling import Sampled
from solvers.results import Front, Status
from solvers.simulation import scales
from solvers.simulation.scales import NEARLY_ZERO
from solvers.speed.determinacy import is_linearly_determined

# An outbreak that grows is seeded this many times below the level at which its growth slows. So it
# starts as linear theory describes it, yet saturates after a few e-foldings.
_SEED_BELOW_TURNING = 30
# One that does not grow has no such level, and is seeded at this share of the population.
_SMALL_OUTBREAK = 1e-3


class Outlook(Enum):
    """What is known about the front before the run."""

    # A leading edge grows and moves, so there is a front.
    FRONT = auto()
    # Long jumps make it ever faster.
    ACCELERATING = auto()
    # Only the run can tell whether there is one.
    OPEN = auto()
    # The outbreak dies out, or stays where it is.
    NO_FRONT = auto()


@dataclass(frozen=True)
class Request:
    """How a run is to start, and what is already known about its front."""

    # "spot", "tail" or "wave", as in `simulate`; or "plateau", a stretch of the endemic state.
    start: str = "spot"
    # The steepness of a starting tail.
    decay: float | None = None
    # The height of the first outbreak, as a share of the population.
    outbreak: float | None = None
    # The travelling wave to start from.
    wave: Sampled | None = None
    # The length of the line, if the user has chosen it.
    length: float | None = None
    # The speed and the kind of the model's slowest front, if that is not the linear one.
    speed: float | None = None
    front: Front | None = None
    # Size the run as if no edge grew. This is for a front that its bulk drives far faster.
    by_bulk: bool = False


class Forecast:
    """The scales of the front that a request should lead to.

    Attributes
    ----------
    has_edge, grows
        Whether the run is sized by the model's own edge, and by the growth of a trace.
    decay, rate, diffusivity
        The leading edge's steepness, its growth rate, and how fast it forgets its start.
    speed
        The speed for which the line must have room.
    expected
        The speed that theory gives this start, or NaN. It is only compared with the measured one.
    may_lag
        Whether the front may fall behind c·t by a logarithm of t, as a pulled one does.
    decays_ahead
        How steeply each compartment that moves, but does not grow, dies away ahead of the front.
    precursor
        How many times farther than infection the loss of susceptibles reaches ahead; at least 1.
    seed, turning
        The pivot's height at the start, and the level at which the compartment shown slows down.
    swings, stiffness, lasts
        As in `scales.Course`.
    """

    def __init__(self, system: System, request: Request) -> None:
        self.system = system
        self.request = request
        self.outbreak = outbreak_of(system)
        self.edge = edge = self.outbreak.edge
        self.has_edge = edge.has_wave and not request.by_bulk
        self.grows = self.outbreak.grows and not request.by_bulk
        self.starts_from_wave = request.wave is not None
        self.is_carried = (
            request.front is Front.CARRIED and self.has_edge and not self.starts_from_wave
        )
        self.outlook = self._outlook()

        # Begin with the pulled front of linear theory, and then correct it for this request.
        self.linear = edge.linear if self.has_edge else scales.stand_in(self.outbreak, self.grows)
        self.lambda_star, self.speed = self.linear.tangency
        self.decay = self.lambda_star
        self.may_lag = self.has_edge
        self.expected = self.speed if edge.status is Status.OK and self.grows else math.nan
        self.tail_decay = request.decay or self.lambda_star / 2
        if request.wave is not None:
            self._expect_wave(request.wave)
        else:
            if request.speed is not None:
                self._expect_speed(request.speed)
            if request.start == "tail":
                self._expect_tail()
        self.rate = self.decay * self.speed
        self.diffusivity = self.linear.diffusivity(self.decay)
        if not self.has_edge and math.isfinite(self.expected):
            # A stand-in gives the units, but its speed means nothing.
            self.speed = self.expected

        self._measure_outbreak()
        self._measure_tails_ahead()

    @property
    def may_be_overtaken(self) -> bool:
        """Whether another invader's front could catch up with the one that is followed."""
        system = self.system
        is_one_invader = np.count_nonzero(system.invaders & self.outbreak.reached) == 1
        return system.is_typed and not (is_one_invader or is_linearly_determined(system))

    def _outlook(self) -> Outlook:
        if self.has_edge:
            return Outlook.FRONT
        if self.edge.status is Status.ACCELERATING:
            return Outlook.ACCELERATING
        linear_theory_decides = self.edge.reason is None and is_linearly_determined(self.system)
        if linear_theory_decides or not invaders_move(self.system):
            return Outlook.NO_FRONT
        return Outlook.OPEN

    def _expect_wave(self, wave: Sampled) -> None:
        """A travelling wave keeps its own speed and shape."""
        self.expected = wave.problem.c
        self.may_lag = False
        if self.has_edge:
            self.decay = wave.problem.decay
            self.speed = wave.problem.c

    def _expect_speed(self, speed: float) -> None:
        """The front is known not to be pulled. A pushed one has the steeper of the two tails."""
        self.expected = speed
        if self.is_carried:
            self.speed = speed
            self.may_lag = False
        elif self.has_edge and speed > self.speed:
            self.decay = self.linear.larger_root(speed)
            self.speed = speed

    def _expect_tail(self) -> None:
        """A tail that is shallow enough keeps its steepness λ, and travels at ω(λ)/λ."""
        if self.tail_decay < self.linear.smaller_root(self.speed):
            self.decay = self.tail_decay
            self.speed = self.linear.growth_rate(self.decay) / self.decay
            self.may_lag = False
            if self.edge.status is Status.OK:
                self.expected = self.speed

    def _measure_outbreak(self) -> None:
        """Take the heights and the times from the outbreak without space."""
        outbreak, request = self.outbreak, self.request
        if not self.grows:
            self.seed = (request.outbreak or _SMALL_OUTBREAK) * outbreak.size
            if request.start == "plateau" and outbreak.endemic is not None:
                self.seed = float(outbreak.endemic[outbreak.shown])
            self.turning = self.seed
            self.swings = np.full(self.system.count, self.seed)
            self.stiffness = NEARLY_ZERO
            self.lasts = 0.0
            return

        course = scales.course(outbreak)
        self.turning = float(course.turning[outbreak.shown])
        self.swings = course.swings
        self.stiffness = course.stiffness
        self.lasts = course.lasts
        if request.outbreak:
            self.seed = request.outbreak * outbreak.size
        elif self.edge.has_partners:
            # They can only live on the growing invaders, so those start out established.
            self.seed = float(course.turning[outbreak.pivot])
        else:
            self.seed = float(course.turning[outbreak.pivot]) / _SEED_BELOW_TURNING

    def _measure_tails_ahead(self) -> None:
        """Find how far ahead of the front the other compartments feel it."""
        system = self.system
        self.decays_ahead = np.full(system.count, np.inf)
        if not system.dispersal.fat_tailed:
            moves = system.dispersal_rates + system.diffusivities > 0
            self.decays_ahead[moves] = self.edge.decays_ahead(abs(self.speed), self.decay)[moves]
        acts_on_pivot = system.model.acts_on[self.edge.pivot, : system.count]
        shallowest = float(self.decays_ahead[acts_on_pivot].min() + NEARLY_ZERO)
        self.precursor = max(1.0, self.decay / shallowest)


def invaders_move(system: System) -> bool:
    """Whether anything could carry the outbreak from where it starts."""
    acts_on_pivot = system.model.acts_on[outbreak_of(system).pivot]
    moving = (system.dispersal_rates + system.diffusivities > 0) & system.invaders
    over_space = np.array([not average.over.in_time for average in system.averages], dtype=bool)
    reaching_afar = over_space & (system.sizes > 0)
    return bool((np.concatenate([moving, reaching_afar]) & acts_on_pivot).any())
