"""What an outbreak does without space. It sets the scales, and says what the wave leaves behind.

The model is followed roughly, and the same everywhere, from a trace of invaders. If a trace does
not grow it is followed from a large outbreak instead. That path gives the heights and times that
size a profile or a run, and a first guess at the wave's shape. Its end starts Newton's method for
the steady state, so the roughness of the path does not reach any reported level.
"""

import math
from functools import cached_property

import numpy as np

from solvers.local import endemic
from solvers.local.coding import Coding
from solvers.local.path import Ending, Path, continued
from solvers.local.steady import attracts
from solvers.memo import remembered
from solvers.model.system import System
from solvers.numerics.arrays import Array
from solvers.speed.determinacy import is_linearly_determined
from solvers.speed.edge import edge_of

# A path that has not come to rest after this many steps, as on a cycle, is left unfinished.
_STEPS = 600
# A trace is this share of the level at which growth turns, so that it starts out linear. It is
# smaller still near R₀ = 1, where a slight saturation already matters.
_TRACE = 1e-6
# A path starts from two states. They are this many e-foldings apart for a trace, and this share of
# the fastest time scale for a state that was held still. The last keeps that time finite.
_TRACE_PAST = 0.5
_HELD_PAST = 0.01
_SLOWEST_RATE = 1e-30
# In e-foldings of its growth: how long the leader is given before a faster-growing rival matters.
# No rival is held back by more than the second, or it would underflow.
_LEADER_ALONE = 16.0
_LARGEST_HANDICAP = 200
# As a share of the population: where a wave's tail is cut if it falls only as a power of ξ.
_FOOT = 3e-4
# Such a trace has grown if it has multiplied by this much.
_CREEPS = 10
# In e-foldings: how far the rough path can follow a timed stage down.
_TIMED_DEPTH = 2.5
# A path is cut short once every compartment stays within this share of its level at rest. A level
# below the second share of the compartment's peak is taken for 0, and the peak stands in for it.
_AT_REST = 1e-5
_NO_LEVEL = 1e-6

# The multiples of the population among which the end of linear growth is looked for.
_DECADES = 10.0 ** np.arange(-40, 21)
# A change in growth that is this share of the gains and losses is rounding error.
_ROUNDING = 1e-14

# Where invaders get in first: the residents who are left, as a share of their level ahead, and the
# sizes of invasion to try, as shares of the population.
_REMNANT = 1e-5
_INVASIONS = (1.0, 30.0, 0.03)

# A resident that changes by less than this share of what another does is a bystander. It borrows
# the second share of that other's range.
_BYSTANDER = 0.02
_BORROWED_RANGE = 0.1

# This many times the level at which growth should turn, rounding alone can pass for a balance.
_RUNAWAY = 1e10
# A huge outbreak is this many times the population, and unbounded if it grows so many e-foldings.
_HUGE = 1e3
_HUGE_GROWTH = 15
# In e-foldings: a path is blowing up if it ends this near its highest, and this far above its turn.
_STILL_RISING = 0.1
_FAR_ABOVE_TURN = 12

# As shares of a compartment's largest size: a dip below 0 that the path's roughness cannot explain,
# and a level that is next to empty.
_PLAINLY_NEGATIVE = 0.05
_NEARLY_EMPTY = 1e-4
# An empty compartment is drained if it loses this share more than it gains.
_NET_LOSS = 1e-6


@remembered()
def outbreak_of(system: System) -> "Outbreak":
    """The same object for the same system, so that each of its paths is computed once."""
    return Outbreak(system)


class Outbreak:
    """A system's outbreak without space. Each fact about it is worked out when first asked for.

    Attributes
    ----------
    grows
        Whether a trace of invaders does.
    pivot
        The compartment of the leading invader by which the outbreak is measured.
    shown
        The compartment that the model shows, or the pivot if the leading front never brings that.
    seeds
        Where each invader starts, as a multiple of the pivot.
    reached
        All but the compartments that stay 0 for ever.
    """

    def __init__(self, system: System) -> None:
        self.system = system
        self.edge = edge_of(system)
        self.pivot = self.edge.pivot
        self.grows = bool(self.edge.growing)
        self.reached = self.edge.reached
        self.seeds = self._seeds()
        self.shown = self._shown()

    def _seeds(self) -> Array:
        seeds = np.zeros(self.system.count)
        seeds[self.edge.brought] = 1.0
        for block in self.edge.growing:
            if len(block) > 1:
                linear = self.edge.linearised(block)
                seeds[block] = linear.mode(0.0, linear.growth_rate(0.0))
        return seeds / seeds[self.pivot]

    def _shown(self) -> int:
        system = self.system
        in_front = self.reached
        if self.grows and len(self.edge.brought_blocks) > 1:
            in_front = system.reached_from(system.front or self.edge.leaders)
        shown = system.model.shown
        return shown if in_front[shown] and system.invaders[shown] else self.pivot

    @property
    def first_cases(self) -> list[int]:
        """What a spot on a map starts with: what the text brings, or else the compartment shown.

        If that cannot start an outbreak, as the removed cannot, it is the pivot. Rivals come too.
        """
        system, edge = self.system, self.edge
        if system.brought:
            return list(system.brought)
        feeds_pivot = edge.blocks.reaches[self.pivot, self.shown]
        first = self.shown if feeds_pivot or self.shown in system.model.infectious else self.pivot
        rivals = [int(block[0]) for block in edge.growing if first not in block]
        return [first, *rivals]

    @property
    def is_timed_pulse(self) -> bool:
        """Whether it burns out, through a stage that is left after a delay."""
        return self.system.model.has_exit and not self.system.model.is_renewed

    @cached_property
    def size(self) -> float:
        """The population ahead or, if there is none, the level that the invaders reach."""
        if not self.system.invaders.all():
            return self.system.size
        if self.grows:
            return self._turning_level
        return 1.0 if self._far_state is None else float(self._far_state[self.pivot])

    @cached_property
    def coding(self) -> Coding:
        """How the paths store a state: the residents and the seeded invaders in logarithms."""
        return Coding(~self.system.invaders | (self.seeds > 0), self.size)

    @cached_property
    def path(self) -> Path:
        """The outbreak from a trace if that grows, and else from one as large as the population."""
        if not self.grows:
            return self._path_from_level(self.size)
        rate = self._leaders_growth
        level = _TRACE * self._turning_level * min(1, rate / self.edge.turnover)
        levels = [level * math.exp(-_TRACE_PAST), level]
        trace = np.outer(self.seeds * self.handicaps(_LEADER_ALONE), levels)
        past = self.coding.encode(self.system.ahead[:, None] + trace)
        return self.continued(Path(np.array([-_TRACE_PAST / rate, 0]), past), _STEPS)

    @cached_property
    def rise(self) -> Path:
        """The path from a trace. One that `creeps` takes ever longer the smaller it starts."""
        if self.grows:
            return self.path
        path = self._path_from_level(_FOOT * self.size)
        return Path(path.t[1:], path.y[:, 1:], path.ending)

    @cached_property
    def creeps(self) -> bool:
        """Whether a trace with no linear growth grows all the same, as under u′ = u²."""
        if self.edge.sign != 0:
            return False
        log_pivot = self.rise.y[self.pivot]
        return bool(log_pivot.max() > log_pivot[0] + math.log(_CREEPS))

    def handicaps(self, foldings: float) -> Array:
        """Factors on the seeds that hold faster-growing rivals back while the leader grows so much.

        Such a rival would use up the hosts before the leading front has formed. That front's speed
        is the same either way, but would take far longer to show.
        """
        factors = np.ones(self.system.count)
        if len(self.edge.growing) > 1:
            for block in self.edge.growing:
                growth = self.edge.linearised(block).growth_rate(0.0)
                excess = max(growth / self._leaders_growth - 1, 0.0)
                factors[block] = math.exp(-min(excess * foldings, _LARGEST_HANDICAP))
        return factors

    def continued(self, past: Path, steps: int) -> Path:
        """Go on from `past` for at most so many steps, and stop where nothing more can be seen."""
        rate = self.edge.growth_rate if self.grows else 0.0
        with np.errstate(all="ignore"):
            path = continued(self.system, self.coding, self.reached, self.pivot, rate, past, steps)
        if self.is_timed_pulse:
            return self._cut_before_rounding(path)
        if path.ending is Ending.AT_REST:
            return self._cut_at_rest(path, known=len(past.t))
        return path

    @property
    def _leaders_growth(self) -> float:
        """The leaders' growth rate, which a rival's may exceed."""
        edge = self.edge
        return edge.linear.growth_rate(0.0) if len(edge.growing) > 1 else edge.growth_rate

    def _seeded_states(self, levels: Array) -> Array:
        """The state ahead, with the seeds added at each of these levels of the pivot."""
        return self.system.ahead[:, None] + self.seeds[:, None] * levels

    def _path_from_level(self, level: float) -> Path:
        return self._path_from_state(self._seeded_states(np.array([level]))[:, 0])

    def _path_from_state(self, state: Array) -> Path:
        """The state had been held there until now."""
        u = state[:, None]
        seeded = self.seeds > 0
        rates_per_head = np.abs(self.system.reaction(u)[seeded] / u[seeded])
        pause = _HELD_PAST / (float(rates_per_head.max()) + self.edge.turnover + _SLOWEST_RATE)
        past = Path(np.array([-pause, 0]), self.coding.encode(u.repeat(2, axis=1)))
        return self.continued(past, _STEPS)

    def _cut_at_rest(self, path: Path, known: int) -> Path:
        """End the path once all that acts on the pivot is at rest, but keep the `known` past."""
        u = self.coding.decode(path.y[:, known - 1 :])
        last, peaks = u[:, -1], u.max(axis=1)
        levels = np.where(last > _NO_LEVEL * peaks, last, peaks)
        tolerances = _AT_REST * np.minimum(levels, np.ptp(u, axis=1))
        is_moving = np.abs(u - last[:, None]) > tolerances[:, None]
        acts_on_pivot = self.system.model.acts_on[self.pivot, : self.system.count]
        last_moving = int(np.flatnonzero(is_moving[acts_on_pivot].any(axis=0)).max(initial=0))
        count = known + last_moving + 1
        return Path(path.t[:count], path.y[:, :count], path.ending)

    def _cut_before_rounding(self, path: Path) -> Path:
        """A timed stage is entry less exit, so in the end it holds only the error in those."""
        log_pivot = path.y[self.pivot]
        (fallen,) = np.nonzero(log_pivot < np.maximum.accumulate(log_pivot) - _TIMED_DEPTH)
        if not len(fallen):
            return path
        return Path(path.t[: fallen[0]], path.y[:, : fallen[0]], Ending.BURNT_OUT)

    def _levels_along(self, path: Path) -> Array:
        return np.maximum(self.coding.decode(path.y), 0)

    @cached_property
    def _turning_level(self) -> float:
        """Roughly where saturation, or the loss of residents, would stop the growth."""
        system, growth = self.system, self.edge.growth_rate
        if system.model.has_exit:  # at a level that stays the same, entry and exit would cancel
            system = System(system.scenario, system.numbers, system.model.without_exits)
        seeded, residents = self.seeds > 0, ~system.invaders
        levels = system.size * _DECADES
        with np.errstate(all="ignore"):
            rates = system.reaction(self._seeded_states(levels))
        per_head = rates[seeded] / levels / self.seeds[seeded, None]
        allowed = growth / 2 + _ROUNDING * self.edge.turnover
        is_unsaturated = (np.abs(per_head - per_head[:, :1]) < allowed).all(axis=0)
        residents_lost = np.abs(rates - rates[:, :1])[residents]
        residents_last = (residents_lost < growth * system.ahead[residents, None]).all(axis=0)
        is_linear = is_unsaturated & residents_last
        if is_linear.all():
            return system.size
        first_nonlinear = int(is_linear.argmin())
        return float(levels[max(first_nonlinear - 1, 0)])

    @cached_property
    def endemic(self) -> Array | None:
        """The steady state that an outbreak heads for, or circles."""
        if self.grows:
            return None if self._runs_away else self._state_near_path()
        if self.edge.reason is None and is_linearly_determined(self.system):
            # No outbreak does better than a trace, and that dies out.
            return None
        return self._state_near_path() if self._far_state is None else self._far_state

    @cached_property
    def lasting(self) -> Array | None:
        """The steady state with some infection in it, even if the pivot itself has died out."""
        if self.endemic is not None or not self.grows or self.is_unbounded or self.is_timed_pulse:
            return self.endemic
        u = self._levels_along(self.path)
        states = endemic.of_any_survivor(self.system, self.edge.blocks.members, u)
        return states[0] if states else None

    def _state_near_path(self) -> Array | None:
        at_rest = self.path.ending is Ending.AT_REST
        if not (at_rest or self.system.model.is_renewed):
            # It has burnt out.
            return None
        u = self._levels_along(self.path)
        states = endemic.near_path(self.system, self.pivot, u, at_rest=at_rest)
        return states[0] if states else self._far_state

    @cached_property
    def _far_state(self) -> Array | None:
        """The steady state with the most invaders, looked for from starts of every size."""
        system = self.system
        states = endemic.of_every_size(system, self.pivot, self.reached)
        with np.errstate(all="ignore"):
            if system.is_typed and not self.grows:
                # A state that only just holds, or not at all, is no place to start a front from.
                attracting = [state for state in states if attracts(system, state)]
                states = attracting or self._takeovers() or states
        return max(states, key=lambda state: state[self.pivot], default=None)

    def _takeovers(self) -> list[Array]:
        """Where the invaders come to rest if they get in first, and keep the residents out."""
        system = self.system
        if system.invaders.all() or not system.model.is_renewed:
            return []
        remnant = _REMNANT * system.ahead
        for share in _INVASIONS:
            path = self._path_from_state(remnant + share * system.size * self.seeds)
            if path.ending is not Ending.AT_REST:
                continue
            if states := endemic.after_takeover(
                system, self.pivot, self._levels_along(path), remnant
            ):
                return states
        return []

    @cached_property
    def least_ranges(self) -> Array:
        """As a share of its level, the least range that each compartment is taken to have.

        Errors are measured against a compartment's range. A bystander, such as the larvae of a
        vector, has none but the error itself, so it borrows that of the residents who do change.
        """
        system = self.system
        least = np.zeros(system.count)
        residents = ~system.invaders
        if system.is_typed and residents.sum() > 1:
            ranges = np.minimum(np.ptp(self.path.y, axis=1), 1.0)
            largest = ranges[residents].max()
            least[residents & (ranges < _BYSTANDER * largest)] = _BORROWED_RANGE * largest
        return least

    @cached_property
    def _runs_away(self) -> bool:
        limit = _RUNAWAY * max(self.size, self._turning_level)
        return bool(self.path.y[self.pivot, -1] > math.log(limit))

    @cached_property
    def is_unbounded(self) -> bool:
        """Whether it grows without limit. If a trace does not grow, whether a huge one would."""
        if not self.grows:
            log_pivot = self._path_from_level(_HUGE * self.size).y[self.pivot]
            return bool(log_pivot[-1] > log_pivot[0] + _HUGE_GROWTH)
        if self._runs_away:
            return True
        # One that blows up in a finite time stops the path early.
        log_pivot = self.path.y[self.pivot]
        is_rising = log_pivot[-1] > log_pivot.max() - _STILL_RISING
        is_far_up = log_pivot[-1] > math.log(self._turning_level) + _FAR_ABOVE_TURN
        has_stopped = self.path.ending is Ending.UNFINISHED
        return bool(is_rising and is_far_up and has_stopped and self.endemic is None)

    @cached_property
    def negative(self) -> int | None:
        """A compartment that the path drives below 0, if there is one."""
        if not self.system.may_go_negative:
            return None
        u = self.coding.decode(self.path.y)
        sizes = np.abs(u).max(axis=1)
        is_negative = u.min(axis=1) < -_PLAINLY_NEGATIVE * sizes
        if self.path.ending is Ending.UNFINISHED:
            # In logarithms the path cannot pass 0, and comes to a halt just before.
            for k in np.flatnonzero(self.coding.logged & (u[:, -1] < _NEARLY_EMPTY * sizes)):
                is_negative[k] = _is_drained_when_empty(self.system, u[:, -1], int(k))
        return int(is_negative.argmax()) if is_negative.any() else None


def _is_drained_when_empty(system: System, state: Array, k: int) -> bool:
    emptied = state.copy()
    emptied[k] = 0.0
    gains, losses, _ = system.balance(emptied[:, None])
    return bool(losses[k, 0] - gains[k, 0] > _NET_LOSS * abs(losses[k, 0]))
