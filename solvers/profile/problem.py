"""A wave to be found: its speed, its tails, and how its compartments are stored."""

import copy
from functools import cached_property

import numpy as np

from solvers.local.coding import Coding
from solvers.local.outbreak import outbreak_of
from solvers.model.system import System
from solvers.numerics.arrays import Array, Indices, Mask
from solvers.results import Front

# The window reaches this many e-foldings of the slowest tail ahead.
FADES_AHEAD = 15.0


class Problem:
    """`leaders` are the compartments whose logs fall away ahead with the slope `decay`.

    One number, the `knob`, fixes c and the decay. It is given for a pulled front, where it is c. It
    is an unknown for a pushed one, where it is the decay, and for a bistable one, where it is c.
    A bistable front has no leaders: the state ahead is stable, so its tails need no logarithms.
    """

    def __init__(
        self,
        system: System,
        front: Front,
        knob: float,
        decay: float = 0.0,
        carrier: Indices | None = None,
    ) -> None:
        """A bistable front needs a rough `decay`, which serves only as a scale.

        A pushed front's tail may be that of a `carrier`: a block that feeds the growing one.
        """
        self.system, self.front, self.outbreak = system, front, outbreak_of(system)
        self.edge, self.pivot = self.outbreak.edge, self.outbreak.pivot
        self.has_leaders = front is not Front.BISTABLE
        # A wave faster than c* with no linear growth ahead: its tail falls only as a power of ξ.
        self.creeps = front is Front.PULLED and not self.outbreak.grows
        self.leaders: Mask = (self.outbreak.seeds > 0) & self.has_leaders
        if self.outbreak.grows and len(self.edge.parties) > 1:
            self.leaders &= np.isin(np.arange(system.count), self.edge.leaders)
        self.carrier = carrier
        if carrier is not None:
            reaches = self.edge.blocks.reaches
            self.leaders = reaches[self.pivot] & reaches[:, carrier[0]]
        endemic = self.outbreak.endemic
        driven_out = ~system.invaders & (endemic is not None and endemic == 0)
        # Where they are gone, a guess from a simulation has only noise, which has no logarithm.
        from_noise = front is Front.BISTABLE or (front is Front.PUSHED and not system.averages)
        logged = ~system.invaders & ~(driven_out & from_noise)
        self.coding = Coding(self.leaders | logged, self.outbreak.size)
        self.ahead = self.coding.encode(system.ahead)
        # The logs of the leaders, and of residents driven out, may go on falling behind the front.
        self.falling: Mask = self.leaders | (driven_out & logged)
        self.decay = decay
        self._set(knob)
        # What acts on nothing that matters is left out of the iteration, and found afterwards.
        coupled = system.model.acts_on[self.pivot, : system.count]
        self.coupled = np.flatnonzero(coupled & self.outbreak.reached)
        self.passive = np.flatnonzero(~coupled & self.outbreak.reached)
        linear = system.model.is_linear_in(self.passive)
        self.passive_is_linear = linear and not self.coding.logged[self.passive].any()
        self.logged_averages, self.leading_averages = self._kinds_of_average()

    def _set(self, knob: float) -> None:
        self.knob = self.c = float(knob)
        if self.creeps:
            # The tail has no decay rate. This one only makes the window reach its foot.
            t, v = self.outbreak.rise.t, self.outbreak.rise.y[self.pivot]
            self.decay = FADES_AHEAD / (self.c * t[np.argmax(v > v.max() - 1)])
        elif self.front is Front.PULLED:
            self.decay = self.edge.linear.smaller_root(knob)
        elif self.front is Front.PUSHED:
            tail = self.edge.linear if self.carrier is None else self.edge.linearised(self.carrier)
            self.decay, self.c = self.knob, tail.growth_rate(knob) / self.knob

    def turned(self, knob: float) -> "Problem":
        other = copy.copy(self)
        vars(other).pop("slowest_decay", None)
        other._set(knob)
        return other

    @cached_property
    def knob_scale(self) -> float:
        if self.front is Front.BISTABLE:
            return abs(self.c) + abs(self.edge.growth_rate) / self.decay / 10
        return self.knob

    @cached_property
    def slowest_decay(self) -> float:
        """A fat tail has no decay rate; its reach is then left to the error estimate."""
        slowest = float(self.edge.fades(self.c, self.decay).min())
        return min(self.decay, max(slowest, 1e-8 * self.decay))

    def log_mode(self) -> Array:
        """ln of the leaders' proportions far ahead."""
        lam, omega = self.decay, self.decay * self.c
        if self.carrier is None:
            return np.log(self.edge.mode(lam, omega)[self.leaders])
        mode = self.edge.linearised(np.flatnonzero(self.leaders)).mode(lam, omega)
        return np.log(mode / mode[np.count_nonzero(self.leaders[: self.pivot])])

    def _kinds_of_average(self) -> tuple[Mask, Mask]:
        """Those that are taken in logs, and among them those that vanish with the leaders."""
        system = self.system
        if not system.averages:
            return np.zeros(0, dtype=bool), np.zeros(0, dtype=bool)
        residents = system.ahead * self.coding.logged
        u = residents[:, None] + np.outer(self.leaders, [1e-3 * self.coding.size, 0])
        with_leaders, without = system.balance(u)[2].T
        logged = (with_leaders > 0) & system.positive_sources
        return logged, logged & (without == 0)
