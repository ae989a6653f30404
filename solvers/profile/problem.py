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
E_FOLDINGS_AHEAD = 15.0
# A fat tail has no decay rate. It counts as having this share of the leaders', and whether the
# window is then wide enough is left to the error estimate.
_LEAST_DECAY_SHARE = 1e-8
# A share of the population that shows whether an average's source needs the leaders.
_TRACE = 1e-3


class Problem:
    """What is known of a wave before it is solved for.

    The `leaders` are the compartments whose logs fall away ahead with the slope `decay`, and the
    `pivot` is the one compartment by which the wave is pinned and measured. A bistable front has no
    leaders: the state ahead is stable, so its tails need no logarithms.

    One number, the wave's `parameter`, fixes both `c` and the decay.

        pulled front      it is c, and is given
        pushed front      it is the decay, and is an unknown
        bistable front    it is c, and is an unknown
    """

    def __init__(
        self,
        system: System,
        front: Front,
        parameter: float,
        decay: float = 0.0,
        carrier: Indices | None = None,
    ) -> None:
        """A bistable front needs a rough `decay`, which serves only as a scale.

        A pushed front's tail may be that of a `carrier`: a block that feeds the growing one.
        """
        self.system = system
        self.front = front
        self.carrier = carrier
        self.outbreak = outbreak_of(system)
        self.edge = self.outbreak.edge
        self.pivot = self.outbreak.pivot
        self.has_leaders = front is not Front.BISTABLE
        # A wave faster than c* with no linear growth ahead: its tail falls only as a power of ξ.
        self.creeps = front is Front.PULLED and not self.outbreak.grows
        self.leaders = self._leaders()

        driven_out = self._residents_driven_out()
        logged_residents = self._logged_residents(driven_out)
        self.coding = Coding(self.leaders | logged_residents, self.outbreak.size)
        self.ahead = self.coding.encode(system.ahead)
        # The logs of the leaders, and of residents driven out, may go on falling behind the front.
        self.falling: Mask = self.leaders | (driven_out & logged_residents)

        self.decay = decay
        self._set_parameter(parameter)

        # Only the `coupled` compartments act on the pivot. The `passive` ones are found afterwards.
        acts_on_pivot = system.model.acts_on[self.pivot, : system.count]
        self.coupled = np.flatnonzero(acts_on_pivot & self.outbreak.reached)
        self.passive = np.flatnonzero(~acts_on_pivot & self.outbreak.reached)
        self.passive_is_linear = (
            system.model.is_linear_in(self.passive) and not self.coding.logged[self.passive].any()
        )
        self.logged_averages, self.leading_averages = self._kinds_of_average()

    def _leaders(self) -> Mask:
        if self.carrier is not None:
            # All that lies on the way from the carrier to the pivot shares the carrier's tail.
            reaches = self.edge.blocks.reaches
            return reaches[self.pivot] & reaches[:, self.carrier[0]]
        leaders = (self.outbreak.seeds > 0) & self.has_leaders
        if self.outbreak.grows and len(self.edge.brought_blocks) > 1:
            leaders &= np.isin(np.arange(self.system.count), self.edge.leaders)
        return leaders

    def _residents_driven_out(self) -> Mask:
        endemic = self.outbreak.endemic
        if endemic is None:
            return np.zeros(self.system.count, dtype=bool)
        return ~self.system.invaders & (endemic == 0)

    def _logged_residents(self, driven_out: Mask) -> Mask:
        """Where residents are gone, a guess from a simulation has only noise, which has no log."""
        residents = ~self.system.invaders
        is_pushed_locally = self.front is Front.PUSHED and not self.system.averages
        if self.front is Front.BISTABLE or is_pushed_locally:
            return residents & ~driven_out
        return residents

    def _kinds_of_average(self) -> tuple[Mask, Mask]:
        """Return the averages that are taken in logs, and those of them that need the leaders."""
        system = self.system
        if not system.averages:
            return np.zeros(0, dtype=bool), np.zeros(0, dtype=bool)
        residents = system.ahead * self.coding.logged
        states = residents[:, None] + np.outer(self.leaders, [_TRACE * self.coding.size, 0])
        _, _, averages = system.balance(states)
        with_leaders, without_leaders = averages.T
        logged = (with_leaders > 0) & system.positive_sources
        return logged, logged & (without_leaders == 0)

    def _set_parameter(self, parameter: float) -> None:
        self.parameter = self.c = float(parameter)
        if self.creeps:
            # The tail has no decay rate. This one only makes the window reach its foot.
            rise = self.outbreak.rise
            height = rise.y[self.pivot]
            time_to_rise = rise.t[np.argmax(height > height.max() - 1)]
            self.decay = E_FOLDINGS_AHEAD / (self.c * time_to_rise)
        elif self.front is Front.PULLED:
            self.decay = self.edge.linear.smaller_root(parameter)
        elif self.front is Front.PUSHED:
            tail = self.edge.linear if self.carrier is None else self.edge.linearised(self.carrier)
            self.decay = self.parameter
            self.c = tail.growth_rate(parameter) / self.decay

    def with_parameter(self, parameter: float) -> "Problem":
        """Return the same problem with another value of the wave's parameter."""
        other = copy.copy(self)
        # This depends on c. The parameter's scale is kept, so that Newton's steps stay comparable.
        vars(other).pop("slowest_decay", None)
        other._set_parameter(parameter)
        return other

    @cached_property
    def parameter_scale(self) -> float:
        """The size against which a change in the wave's parameter is measured."""
        if self.front is Front.BISTABLE:
            # A bistable front may stand still, so a tenth of a speed from its rates is added.
            return abs(self.c) + abs(self.edge.growth_rate) / self.decay / 10
        return self.parameter

    @cached_property
    def slowest_decay(self) -> float:
        """The decay of the compartment that reaches farthest ahead."""
        slowest = float(self.edge.decays_ahead(self.c, self.decay).min())
        return min(self.decay, max(slowest, _LEAST_DECAY_SHARE * self.decay))

    @property
    def left_end(self) -> float:
        """The ξ at which a window should begin."""
        return -E_FOLDINGS_AHEAD / self.slowest_decay

    def log_mode(self) -> Array:
        """Return ln of the leaders' proportions far ahead, with the pivot at 1."""
        lam, omega = self.decay, self.decay * self.c
        if self.carrier is None:
            return np.log(self.edge.mode(lam, omega)[self.leaders])
        mode = self.edge.linearised(np.flatnonzero(self.leaders)).mode(lam, omega)
        pivot_among_leaders = np.count_nonzero(self.leaders[: self.pivot])
        return np.log(mode / mode[pivot_among_leaders])
