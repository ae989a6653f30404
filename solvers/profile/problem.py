"""A wave to be found: its speed, its tails, and how its compartments are stored."""

import copy
from functools import cached_property

import numpy as np

from solvers.local.coding import Coding
from solvers.local.outbreak import outbreak_of
from solvers.model.system import System
from solvers.numerics.arrays import Array, Mask
from solvers.results import Front


class Problem:
    """`leaders` are the compartments whose logs fall away ahead with the slope `decay`.

    One number, the `knob`, fixes c and the decay. It is given for a pulled front, where it is c. It
    is an unknown for a pushed one, where it is the decay, and for a bistable one, where it is c.
    A bistable front has no leaders: the state ahead is stable, so its tails need no logarithms.
    """

    def __init__(self, system: System, front: Front, knob: float, decay: float = 0.0) -> None:
        """A bistable front needs a rough `decay`, which serves only as a scale."""
        self.system, self.front, self.outbreak = system, front, outbreak_of(system)
        self.edge, self.pivot = self.outbreak.edge, self.outbreak.pivot
        self.has_leaders = front is not Front.BISTABLE
        self.leaders: Mask = (self.outbreak.seeds > 0) & self.has_leaders
        self.coding = Coding(self.leaders | ~system.invaders, self.outbreak.size)
        self.ahead = self.coding.encode(system.ahead)
        # The logs of the leaders, and of residents driven out, may go on falling behind the front.
        endemic = self.outbreak.endemic
        driven_out = self.coding.logged & (endemic is not None and endemic == 0)
        self.falling: Mask = self.leaders | driven_out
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
        if self.front is Front.PULLED:
            self.decay = self.edge.linear.smaller_root(knob)
        elif self.front is Front.PUSHED:
            self.decay, self.c = self.knob, self.edge.linear.growth_rate(knob) / self.knob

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
        return np.log(self.edge.mode(self.decay, self.decay * self.c)[self.leaders])

    def _kinds_of_average(self) -> tuple[Mask, Mask]:
        """Those that are taken in logs, and among them those that vanish with the leaders."""
        system = self.system
        if not system.averages:
            return np.zeros(0, dtype=bool), np.zeros(0, dtype=bool)
        u = system.ahead[:, None] + np.outer(self.leaders, [1e-3 * self.coding.size, 0])
        with_leaders, without = system.balance(u)[2].T
        logged = (with_leaders > 0) & system.positive_sources
        return logged, logged & (without == 0)
