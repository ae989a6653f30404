"""The problem's own scales: how the run starts, how fine its grid is, and how far it reaches."""

import copy
import math
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from solvers._coding import Coding
from solvers._equilibria import endemic_state
from solvers._linear import Linearisation
from solvers._local import local_epidemic
from solvers._system import THRESHOLD, System
from solvers.kernels import DISPERSAL
from solvers.numerics.arrays import Array
from solvers.results import Profile, Speed, Status
from solvers.simulation import _starts
from solvers.simulation._scheme import Start
from solvers.speed import may_be_pushed

# In e-foldings of the leading edge.
CELL = 0.6
STEP = 0.14
_DURATION = 115.0
_CLEARANCE = 25.0


class Front(Enum):
    PULLED = auto()
    STEADY = auto()
    ACCELERATING = auto()
    # No theory gives the speed, which may be 0.
    UNKNOWN = auto()
    NONE = auto()


@dataclass(frozen=True)
class Request:
    start: str = "spot"
    decay: float | None = None
    outbreak: float | None = None
    wave: Profile | None = None
    length: float | None = None


class Plan:
    """The leading edge is e^{rate·t − decay·x}. Where linear theory gives none, a stand-in does."""

    def __init__(self, system: System, speed: Speed, request: Request) -> None:
        self.system = system
        self.front = _kind_of_front(system, speed)
        self.linear = Linearisation(system if speed.status is Status.OK else _stand_in(system))
        self.decay, self.speed = self.linear.tangency
        self.lambda_star = self.decay
        tail = request.decay or self.decay / 2
        if request.wave is not None:
            self.decay, self.speed = request.wave.decay, request.wave.c
            self.front = Front.STEADY
        elif request.start == "tail" and tail < self.decay:
            self.decay, self.speed = tail, self.linear.growth_rate(tail) / tail
            self.front = Front.STEADY if self.front is Front.PULLED else self.front
        self.rate = self.decay * self.speed
        self.diffusivity = self.linear.diffusivity(self.decay)
        self.unbounded = False
        self._measure_local_epidemic(speed, request)

        self._fades = {
            k: self.linear.precursor_decay(k, self.speed) for k in range(3) if k != system.infected
        }
        acting = [fade for k, fade in self._fades.items() if system.feeds_back(k)]
        # How much farther than infection a loss of susceptibles runs ahead of the front.
        self.precursor = (
            1.0 if system.dispersal.fat_tailed else self.decay / min([self.decay, *acting])
        )

        self.dx = CELL / self.decay
        self.dt = min(STEP / self.rate, 0.5 / self._stiffness)
        self.duration = self._duration(request)
        self.origin = 0.0
        self.length: float | None = None
        if self.front is Front.ACCELERATING:
            self._fit_acceleration()
        self.start = self._start(request, tail)

    def _measure_local_epidemic(self, speed: Speed, request: Request) -> None:
        """Set `scales`, each compartment's swing, and `turning`, the I that ends fast growth."""
        system = self.system
        ahead, size = np.array(system.ahead), max(system.ahead)
        self._stiffness, self._pulse = 1e-300, 0.0
        if speed.status is Status.NO_OUTBREAK:
            default = 1e-3 if system.incidence.sublinear else 0.5
            self.seed = self.turning = (request.outbreak or default) * size
            self.scales = np.full(3, self.seed)
            return
        endemic = endemic_state(system)
        self.unbounded = system.model.births and endemic is None
        path = local_epidemic(system, endemic, 400)
        u = Coding.of(system).decode(path.y)
        v = path.y[system.infected]
        growth = (v[1:] - v[:-1]) / (path.t[1:] - path.t[:-1])
        slowed = int((growth < growth[0] / 2).argmax()) or len(growth)
        if self.unbounded:
            last = int(np.argmax(v > v[slowed] + 4)) or len(v) - 1
            u, self._runaway = u[:, : last + 1], float(path.t[last] - path.t[slowed])
        self.turning = float(u[system.infected, slowed])
        self.seed = request.outbreak * size if request.outbreak else self.turning / 30
        self.scales = np.maximum(np.abs(u - ahead[:, None]).max(axis=1), 1e-12 * size)
        slopes = system.own_slopes(u) - np.array(system.relaxation)[:, None]
        self._stiffness = float(np.abs(slopes).max()) + 1e-300
        highest = v.max()
        top = int((v > highest - 0.01).argmax())
        fallen = top + int((v[top:] < highest - 2).argmax())
        self._pulse = 0.0 if self.unbounded else float(path.t[fallen] - path.t[slowed])

    def _duration(self, request: Request) -> float:
        rate = self.rate
        if self.front is Front.NONE:
            return 20 / self.linear.growth_rate(0.0) + min(2 * self._pulse, 400 / rate)
        if self.unbounded:
            return min(self._runaway + 4 / rate, _DURATION / rate)
        if request.wave is not None:
            return 60 / rate
        spreading = self.diffusivity * self.decay**2 / rate
        foldings = _DURATION * min(max(1.0, spreading / 8), 4) + 15 * min(self.precursor - 1, 40)
        if self.system.dispersal.sites:
            foldings = max(foldings, 25 * self.decay)
        if self.front is Front.STEADY:
            # The nearer the tail is to λ*, the longer its front takes to part from the minimal one.
            parting = 8 * rate / (self.diffusivity * (self.lambda_star - self.decay) ** 2)
            foldings = max(foldings / 1.5, min(parting, 400))
        return max(foldings, min(4 * self._pulse * rate, 300)) / rate

    def _fit_acceleration(self) -> None:
        """Reach to where single long jumps clearly outrun the short ones."""
        system, density = self.system, self.system.dispersal.density
        assert density is not None
        growth, d = self.linear.growth_rate(0.0), system.rates[system.infected]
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
        self.dt = min(STEP / growth, 0.5 / self._stiffness, self.duration / 600)

    def _start(self, request: Request, tail: float) -> Start:
        system = self.system
        grows = self.front not in (Front.NONE, Front.UNKNOWN) or system.linear[2] > THRESHOLD
        if request.wave is not None:
            self.origin = min(request.wave.xi[-1], 2000 * self.dx, (request.length or math.inf) / 3)
            settled = _starts.settling_point(request.wave)
            self.origin = min(self.origin, max(settled, 10 / self.decay))
            return _starts.wave(system, request.wave, self.origin)
        if request.start == "tail":
            rate = self.rate if tail <= self.lambda_star else self.linear.growth_rate(0.0)
            exact = self.front is Front.STEADY
            return _starts.tail(system, self.seed, tail, rate if grows else 0.0, exact)
        rate = self.linear.growth_rate(0.0) if grows else 0.0
        # As wide as it would spread in a few e-foldings, so it is no sharper than the wave.
        width = 2.1 * math.sqrt(self.diffusivity / self.rate)
        width = min(max(width, 1.5 / self.decay), 5 / self.decay)
        if not system.incidence.sublinear:
            width *= 3
        elif self.front is Front.ACCELERATING:
            width = 2.5 * self.dx
        return _starts.spot(
            system, self.seed, width, rate, confined=self.front is Front.NONE and grows
        )

    def shown_length(self, duration: float) -> float:
        if self.length is not None:
            return self.length
        if self.front is Front.NONE:
            return _CLEARANCE / self.decay
        return self.origin + self.speed * duration + _CLEARANCE / self.decay

    def needed_length(self, t: Array, duration: float) -> Array:
        """How far out anything happens, at each time, that could reach back to the shown part."""
        if self.front is Front.ACCELERATING:
            return np.full(len(t), 1.2 * self.shown_length(duration))
        moving = self.front is not Front.NONE
        centre = self.origin + self.speed * t * moving + _CLEARANCE / self.decay
        jump = 8 * self.diffusivity / self.speed
        end = centre[-1] + jump
        needed = np.minimum(centre + jump + 4.5 * np.sqrt(self.diffusivity * t), end)
        needed = np.maximum(needed, min(self.start.extent, end))
        if self.front is Front.UNKNOWN:
            needed[:] = end
        variance = self.system.dispersal.variance(self.system.width)
        for k, fade in self._fades.items():
            spread = 4 * np.sqrt(self.system.rates[k] * variance * t) + 6 * math.sqrt(variance)
            if self.start.age > 0:
                spread = np.full(len(t), np.inf)
            if self.system.rates[k] > 0:
                limit = (
                    9 / fade
                    if moving and not self.system.dispersal.fat_tailed
                    else 1e3 / self.decay
                )
                needed = np.maximum(needed, centre + np.minimum(spread, limit))
        return needed


def _kind_of_front(system: System, speed: Speed) -> Front:
    if speed.status is Status.OK:
        return Front.UNKNOWN if may_be_pushed(system) else Front.PULLED
    if speed.status is Status.ACCELERATING:
        return Front.ACCELERATING
    moves = system.rates[system.infected] > 0
    return Front.UNKNOWN if moves and not system.incidence.sublinear else Front.NONE


def _stand_in(system: System) -> System:
    """A similar system that does have a wave, to borrow scales from."""
    other = copy.copy(system)
    a, b, r0 = system.linear
    if not system.incidence.sublinear:
        # The most infection per case at any level of I, which bounds the speed from above.
        levels = max(system.ahead) * np.logspace(-3, 0, 40)
        state = np.repeat(np.array(system.ahead)[:, None], len(levels), axis=1)
        state[system.infected] = levels
        b = float(
            (system.reaction(state, system.source(state))[system.infected] / levels).max() - a
        )
    if r0 <= THRESHOLD:
        b = max(b, -2 * a, 1e-300)
    other.linear = (a, b, r0)
    rates = list(system.rates)
    if rates[system.infected] == 0 and system.rho == 0:
        rates[system.infected] = max(rates) or a + b
    if system.dispersal.fat_tailed:
        other.dispersal = DISPERSAL["diffusion"]
        rates = [d * system.dispersal.variance(system.width) / 2 for d in rates]
        other.width = 1.0
    other.rates = tuple(rates)
    return other
