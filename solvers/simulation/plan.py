"""How a run starts, how fine its grid is, and how far it reaches.

Theory sizes the run, and decides nothing about what it measures: a front that outgrows the plan is
run again on a longer line.
"""

import math
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from solvers.local.outbreak import outbreak_of
from solvers.model.system import System
from solvers.numerics.arrays import Array
from solvers.profile.sampling import Sampled
from solvers.results import Front, Status
from solvers.simulation import scales, starts
from solvers.simulation.starts import Start
from solvers.speed import characteristic as table
from solvers.speed.determinacy import is_linearly_determined
from solvers.speed.linearisation import Linearisation

# In e-foldings of the leading edge.
CELL = 0.6
STEP = 0.14
_DURATION = 115.0
_CLEARANCE = 25.0
# How much the leader grows from its start before a rival may draw level.
_HEAD_START = 7.0
# How far below the edge a carrier's tail may start, for the run to see it take over.
_FAINTEST = 15.0


class Outlook(Enum):
    # A leading edge grows, so there is a front.
    FRONT = auto()
    ACCELERATING = auto()
    # Only the run can tell whether there is one.
    OPEN = auto()
    NO_FRONT = auto()


@dataclass(frozen=True)
class Request:
    """`start` may also be `plateau`. `speed` is the least `front`'s, if not the linear one.

    With `by_bulk` the run is sized as if no edge grew, for a front that its bulk drives far faster.
    """

    start: str = "spot"
    decay: float | None = None
    outbreak: float | None = None
    wave: Sampled | None = None
    length: float | None = None
    speed: float | None = None
    front: Front | None = None
    by_bulk: bool = False


class Plan:
    """The leading edge is e^{rate·t − decay·x}. Where linear theory gives none, a stand-in does.

    `expected` is the speed that theory gives this start, or NaN. The front `may_lag` behind it by a
    logarithm, unless its start holds it to a steady speed.
    """

    def __init__(self, system: System, request: Request) -> None:
        self.system, self.outbreak = system, outbreak_of(system)
        self.edge = edge = self.outbreak.edge
        self.has_edge = edge.has_wave and not request.by_bulk
        self._grows = self.outbreak.grows and not request.by_bulk
        self.starts_from_wave = request.wave is not None
        self.outlook = self._outlook()
        self.linear = edge.linear if self.has_edge else scales.stand_in(self.outbreak, self._grows)
        self.lambda_star, self.speed = self.linear.tangency
        self.decay, self.may_lag = self.lambda_star, self.has_edge
        self.expected = self.speed if edge.status is Status.OK and self._grows else math.nan
        self.is_carried = request.front is Front.CARRIED and request.wave is None and self.has_edge
        tail = request.decay or self.lambda_star / 2
        self._follow_request(request, tail)
        self.rate = self.decay * self.speed
        self.diffusivity = self.linear.diffusivity(self.decay)
        if not self.has_edge and math.isfinite(self.expected):
            self.speed = self.expected
        self._measure_outbreak(request)

        moves = system.dispersal_rates + system.diffusivities > 0
        self._fades = np.full(system.count, np.inf)
        if not system.dispersal.fat_tailed:
            self._fades[moves] = edge.fades(abs(self.speed), self.decay)[moves]
        acting = system.model.acts_on[edge.pivot, : system.count]
        # How much farther than infection a loss of susceptibles runs ahead of the front.
        self.precursor = max(1.0, self.decay / float(self._fades[acting].min() + 1e-300))

        self.dx = CELL / self.decay
        self.dt = min(STEP / self.rate, 0.5 / self._stiffness)
        for decay, rate in edge.edges if len(edge.growing) > 1 else ():
            self.dx, self.dt = min(self.dx, CELL / decay), min(self.dt, STEP / rate)
            self.speed = max(self.speed, rate / decay)
        self.duration = self._duration(request)
        self.origin = 0.0
        self.length: float | None = None
        if self.outlook is Outlook.ACCELERATING:
            self._fit_acceleration()
        self._request, self._tail = request, tail
        self.start = self._start(request, tail)

    def make_room(self, duration: float) -> None:
        """Start a front that retreats from farther out, so that it lasts a longer run."""
        if self.speed < 0 and duration > self.duration:
            self.duration = duration
            self.start = self._start(self._request, self._tail)

    @property
    def may_be_overtaken(self) -> bool:
        """Whether another invader's front could catch up with the one that is followed."""
        system = self.system
        is_one_invader = np.count_nonzero(system.invaders & self.outbreak.reached) == 1
        return bool(system.scenario.equations) and not (
            is_one_invader or is_linearly_determined(system)
        )

    def _outlook(self) -> Outlook:
        if self.has_edge:
            return Outlook.FRONT
        if self.edge.status is Status.ACCELERATING:
            return Outlook.ACCELERATING
        certain = self.edge.reason is None and is_linearly_determined(self.system)
        return Outlook.NO_FRONT if certain or not invaders_move(self.system) else Outlook.OPEN

    def _follow_request(self, request: Request, tail: float) -> None:
        if request.wave is not None:
            self.expected, self.may_lag = request.wave.problem.c, False
            if self.has_edge:
                self.decay, self.speed = request.wave.problem.decay, self.expected
            return
        if request.speed is not None:
            self.expected = request.speed
            if self.is_carried:
                self.speed, self.may_lag = request.speed, False
            elif self.has_edge and request.speed > self.speed:
                self.decay, self.speed = self.linear.larger_root(request.speed), request.speed
        if request.start == "tail" and tail < self.linear.smaller_root(self.speed):
            self.decay, self.speed = tail, self.linear.growth_rate(tail) / tail
            self.may_lag = False
            self.expected = self.speed if self.edge.status is Status.OK else self.expected

    def _measure_outbreak(self, request: Request) -> None:
        """Set `swings`, the pivot's `seed`, and the `turning` level of the compartment shown."""
        outbreak = self.outbreak
        self._stiffness, self._lasts = 1e-300, 0.0
        if not self._grows:
            self.seed = self.turning = (request.outbreak or 1e-3) * outbreak.size
            if request.start == "plateau" and outbreak.endemic is not None:
                self.seed = self.turning = float(outbreak.endemic[outbreak.shown])
            self.swings = np.full(self.system.count, self.seed)
            return
        self.swings, turning, self._stiffness, self._lasts = scales.course(outbreak)
        self.turning = float(turning[outbreak.shown])
        self.seed = float(turning[outbreak.pivot]) / 30
        if outbreak.edge.has_partners:
            # They can only live on the growing invaders, so those start out established.
            self.seed = float(turning[outbreak.pivot])
        if request.outbreak:
            self.seed = request.outbreak * outbreak.size

    def _duration(self, request: Request) -> float:
        rate = self.rate
        if self.outlook is Outlook.NO_FRONT:
            return 20 / self.linear.growth_rate(0.0) + min(2 * self._lasts, 400 / rate)
        if self.outbreak.grows and self.outbreak.is_unbounded:
            return min(self._lasts + 4 / rate, _DURATION / rate)
        if request.wave is not None:
            return 60 / rate
        spreading = self.diffusivity * self.decay**2 / rate
        foldings = _DURATION * min(max(1.0, spreading / 8), 4) + 15 * min(self.precursor - 1, 40)
        if self.system.dispersal.sites:
            foldings = max(foldings, 25 * self.decay)
        if self.is_carried:
            # The carrier's tail may start very faint, and must first catch up with the edge.
            lead = self.speed - self.linear.tangency[1]
            overtaking = _FAINTEST * rate / (lead * self.linear.smaller_root(self.speed))
            foldings = min(max(foldings, 3 * overtaking), 1000)
        elif self.has_edge and not self.may_lag:
            # The nearer the tail is to λ*, the longer its front takes to part from the minimal one.
            parting = 8 * rate / (self.diffusivity * (self.lambda_star - self.decay) ** 2)
            foldings = max(foldings / 1.5, min(parting, 400))
        elif not self.has_edge:
            foldings = max(foldings, min(40 * rate / (self.decay * abs(self.speed) + 1e-300), 400))
        return max(foldings, min(4 * self._lasts * rate, 300)) / rate

    def _fit_acceleration(self) -> None:
        """Reach to where single long jumps clearly outrun the short ones."""
        system, density, block = self.system, self.system.dispersal.density, self.edge.linear.block
        assert density is not None
        jumping = (block.shapes[:, table.MOVEMENT] == table.JUMPING) | (
            block.shapes[:, table.KERNELS] > 0
        )
        growth, d = self.linear.growth_rate(0.0), block.numbers[jumping, table.FACTOR].max()
        reach = max(1 / self.decay, system.width)
        x = reach * np.geomspace(1, 500, 200)
        foldings = -density.log(x / system.width)
        speed = growth / np.gradient(foldings, x)
        jumps = math.log(
            d * reach / system.width * self.linear.slopes(0.0, growth)[2] ** -2 / growth
        )
        arrival = (foldings + max(-jumps, 0.0) + 5) / growth
        bent = (speed > 4 * self.speed) & (x > 2 * self.speed * arrival) & (foldings > 14)
        last = int(np.argmax(bent)) if bent.any() else len(x) - 1
        self.length = float(x[last])
        self.duration = min(arrival[last], self.length / self.speed + 10 / growth)
        self.dx = self.length / max(200, min(self.length / reach / CELL, 400))
        self.decay = CELL / max(self.dx, CELL * reach)
        self.dt = min(STEP / growth, 0.5 / self._stiffness, self.duration / 400)

    def _start(self, request: Request, tail: float) -> Start:
        ahead, grows = self.system.ahead, self._grows
        retreat = max(-self.speed, 0.0) * self.duration
        if request.wave is not None:
            reach = min(request.wave.xi[-1], 2000 * self.dx, (request.length or math.inf) / 3)
            self.origin = retreat + min(
                reach, max(starts.settling_point(request.wave), 10 / self.decay)
            )
            return starts.wave(request.wave, self.origin)
        if request.start == "plateau" and self.outbreak.endemic is not None:
            known = math.isfinite(self.expected)
            self.origin = (
                retreat if known else self.speed * self.duration / 2
            ) + _CLEARANCE / self.decay
            behind = np.where(np.isfinite(self.outbreak.endemic), self.outbreak.endemic, ahead)
            return starts.plateau(ahead, behind, self.origin, 2 / self.decay)
        shallow = request.start == "tail" and tail <= self.lambda_star
        exact = shallow and self.has_edge and not self.may_lag
        rate = self.linear.growth_rate(tail if shallow else 0.0) * grows
        heights = self.seed * self._proportions(tail if exact else 0.0, rate)
        heights *= self.outbreak.handicaps(_HEAD_START)
        if request.start == "tail":
            return starts.tail(ahead, heights, tail, rate, exact)
        # As wide as it would spread in a few e-foldings, so it is no sharper than the wave.
        width = 2.1 * math.sqrt(self.diffusivity / self.rate)
        width = min(max(width, 1.5 / self.decay), 5 / self.decay)
        if not grows and request.outbreak and not is_linearly_determined(self.system):
            width *= 3
        elif self.outlook is Outlook.ACCELERATING:
            width = 2.5 * self.dx
        return starts.spot(ahead, heights, width, rate, self.outlook is Outlook.NO_FRONT and grows)

    def _proportions(self, decay: float, rate: float) -> Array:
        """Those of the growing edge. What it drains, as a delayed exit does, starts with it too."""
        edge, terms, seeds = self.edge, self.edge.terms, self.outbreak.seeds.copy()
        if len(edge.growing) == 1 and decay:
            seeds = edge.mode(decay, rate)
        rows, columns = terms.shapes.table[:, table.ROW], terms.shapes.table[:, table.COLUMN]
        drains = (terms.numbers[0, :, table.FACTOR] < 0) & (seeds[columns] > 0)
        drains &= self.system.invaders[rows] & (seeds[rows] == 0)
        if drains.any() and rate:
            drained = np.unique(rows[drains])
            matrix = Linearisation(terms.block(np.arange(len(seeds)))).matrix(decay, rate)
            own = rate * np.eye(len(drained)) - matrix[np.ix_(drained, drained)]
            seeds[drained] = np.maximum(np.linalg.solve(own, matrix[drained] @ seeds), 0)
        return seeds

    def shown_length(self, duration: float) -> float:
        if self.length is not None:
            return self.length
        travelled = max(self.speed, 0.0) * duration * (self.outlook is not Outlook.NO_FRONT)
        return self.origin + travelled + _CLEARANCE / self.decay

    def needed_length(self, t: Array, duration: float) -> Array:
        """How far out anything happens, at each time, that could reach back to the shown part."""
        if self.outlook is Outlook.ACCELERATING:
            return np.full(len(t), 1.7 * self.shown_length(duration))
        system, moving = self.system, self.outlook is not Outlook.NO_FRONT
        centre = self.origin + max(self.speed, 0.0) * t * moving + _CLEARANCE / self.decay
        jump = 8 * self.diffusivity * self.decay / self.rate
        end = centre[-1] + jump
        needed = np.minimum(centre + jump + 4.5 * np.sqrt(self.diffusivity * t), end)
        needed = np.maximum(needed, min(self.start.extent, end))
        if self.outlook is Outlook.OPEN or self.is_carried:
            needed[:] = end
        step = system.dispersal.variance(system.width) * (not system.dispersal.diffuses)
        variances = system.dispersal_rates * step + 2 * system.diffusivities
        for k in np.flatnonzero((variances > 0) & (self.outbreak.seeds == 0)):
            spread = 4 * np.sqrt(variances[k] * t) + 6 * math.sqrt(step)
            fades = moving and not system.dispersal.fat_tailed
            limit = 9 / self._fades[k] if fades else 1e3 / self.decay
            needed = np.maximum(
                needed, centre + (limit if self.start.age else np.minimum(spread, limit))
            )
        return needed


def invaders_move(system: System) -> bool:
    """Whether anything could carry the outbreak from where it starts."""
    acting = system.model.acts_on[outbreak_of(system).pivot]
    moving = (system.dispersal_rates + system.diffusivities > 0) & system.invaders
    afar = np.array([not a.over.in_time for a in system.averages], dtype=bool) & (system.sizes > 0)
    return bool((np.concatenate([moving, afar]) & acting).any())
