"""What an outbreak does without space. It sets the scales, and says what the wave leaves behind."""

import math
from functools import cached_property

import numpy as np

from solvers.local.coding import Coding
from solvers.local.path import Ending, Path, continued
from solvers.local.steady import attracts, steady_states
from solvers.memo import remembered
from solvers.model.system import System
from solvers.numerics.arrays import Array
from solvers.speed.determinacy import is_linearly_determined
from solvers.speed.edge import edge_of

_STEPS = 600
# This many times the level at which growth should turn, rounding alone can pass for a balance.
_RUNAWAY = 1e10
# As a share of their level ahead: the few residents who are left when invaders get in first.
_REMNANT = 1e-5
# In e-foldings: how far the rough path can follow a timed stage down.
_TIMED_DEPTH = 2.5
# A resident that changes by less than this share of what another does is a bystander.
_BYSTANDER = 0.02
# As a share of the population: where a wave's tail is cut if it falls only as a power of ξ.
_FOOT = 3e-4
# Less than this share of its own peak counts as gone.
_REMAINS = 1e-4
# In e-foldings of its growth: how long the leader is given before a faster-growing rival matters.
_HEAD_START = 16.0
_DECADES = 10.0 ** np.arange(-40, 21)


@remembered()
def outbreak_of(system: System) -> "Outbreak":
    return Outbreak(system)


class Outbreak:
    """`path` starts from a trace of invaders if that `grows`, and else from a large outbreak."""

    def __init__(self, system: System) -> None:
        self.system, self.edge = system, edge_of(system)
        self.pivot, self.grows = self.edge.pivot, bool(self.edge.growing)
        # Where each invader starts, against the pivot.
        self.seeds = np.zeros(system.count)
        self.seeds[self.edge.brought] = 1.0
        for block in self.edge.growing:
            linear = self.edge.linearised(block)
            self.seeds[block] = linear.mode(0.0, linear.growth_rate(0.0) if len(block) > 1 else 0)
        self.seeds /= self.seeds[self.pivot]
        self.reached = in_front = self.edge.reached
        if self.grows and len(self.edge.parties) > 1:
            in_front = system.reached_from(system.front or self.edge.leaders)
        # The compartment that the model shows, unless the leading front never brings it.
        shown = system.model.shown
        self.shown = shown if in_front[shown] and system.invaders[shown] else self.pivot

    @property
    def first_cases(self) -> list[int]:
        """What a spot on a map starts with: what the text brings, or else the compartment shown.

        If that cannot start an outbreak, as the removed cannot, it is the pivot. Rivals come too.
        """
        system, edge = self.system, self.edge
        if system.brought:
            return list(system.brought)
        leads_on = edge.blocks.reaches[self.pivot, self.shown]
        first = self.shown if leads_on or self.shown in system.model.infectious else self.pivot
        return [first, *(int(block[0]) for block in edge.growing if first not in block)]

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
        return Coding(~self.system.invaders | (self.seeds > 0), self.size)

    @cached_property
    def path(self) -> Path:
        if not self.grows:
            return self._large_outbreak(self.size)
        rate = self._own_growth
        level = 1e-6 * self._turning_level * min(1, rate / self.edge.turnover)
        seeds = np.outer(self.seeds * self.handicaps(_HEAD_START), [level * math.exp(-0.5), level])
        past = self.coding.encode(self.system.ahead[:, None] + seeds)
        return self.continued(Path(np.array([-0.5 / rate, 0]), past), _STEPS)

    @cached_property
    def rise(self) -> Path:
        """The path from a trace. One that `creeps` takes ever longer the smaller it starts."""
        if self.grows:
            return self.path
        t, y, ending = self._large_outbreak(_FOOT * self.size)
        return Path(t[1:], y[:, 1:], ending)

    @property
    def _own_growth(self) -> float:
        """The leaders' growth rate, which a rival's may exceed."""
        edge = self.edge
        return edge.linear.growth_rate(0.0) if len(edge.growing) > 1 else edge.growth_rate

    def handicaps(self, foldings: float) -> Array:
        """Factors on the seeds that hold faster-growing rivals back while the leader grows so much.

        Such a rival would use up the hosts before the leading front has formed. That front's speed
        is the same either way, but would take far longer to show.
        """
        found, edge = np.ones(self.system.count), self.edge
        for block in edge.growing if len(edge.growing) > 1 else ():
            excess = max(edge.linearised(block).growth_rate(0.0) / self._own_growth - 1, 0.0)
            found[block] = math.exp(-min(excess * foldings, 200))
        return found

    def _large_outbreak(self, level: float) -> Path:
        return self._from_state(self._states(np.array([level]))[:, 0])

    def _from_state(self, state: Array) -> Path:
        """The state had been held there until now."""
        u, seeded = state[:, None], self.seeds > 0
        rates = np.abs(self.system.reaction(u)[seeded] / u[seeded])
        pause = 0.01 / (float(rates.max()) + self.edge.turnover + 1e-30)
        start = Path(np.array([-pause, 0]), self.coding.encode(u.repeat(2, axis=1)))
        return self.continued(start, _STEPS)

    def continued(self, past: Path, steps: int) -> Path:
        """Cut short once it is within 10⁻⁵ of rest."""
        rate = self.edge.growth_rate if self.grows else 0.0
        with np.errstate(all="ignore"):
            path = continued(self.system, self.coding, self.reached, self.pivot, rate, past, steps)
        if self.is_timed_pulse:
            return self._before_rounding(path)
        if path.ending is not Ending.AT_REST:
            return path
        u = self.coding.decode(path.y[:, len(past.t) - 1 :])
        scale = np.where(u[:, -1] > 1e-6 * u.max(axis=1), u[:, -1], u.max(axis=1))[:, None]
        watched = self.system.model.acts_on[self.pivot, : self.system.count]
        away = (np.abs(u - u[:, -1:]) > 1e-5 * np.minimum(scale, np.ptp(u, axis=1)[:, None]))[
            watched
        ]
        count = len(past.t) + 1 + int(np.flatnonzero(away.any(axis=0)).max(initial=0))
        return Path(path.t[:count], path.y[:, :count], path.ending)

    def _before_rounding(self, path: Path) -> Path:
        """A timed stage is entry less exit, so in the end it holds only the error in those."""
        v = path.y[self.pivot]
        (fallen,) = np.nonzero(v < np.maximum.accumulate(v) - _TIMED_DEPTH)
        if not len(fallen):
            return path
        return Path(path.t[: fallen[0]], path.y[:, : fallen[0]], Ending.BURNT_OUT)

    def _states(self, levels: Array) -> Array:
        return self.system.ahead[:, None] + self.seeds[:, None] * levels

    @cached_property
    def _turning_level(self) -> float:
        """Roughly where saturation, or the loss of residents, would stop the growth."""
        system, growth = self.system, self.edge.growth_rate
        if system.model.has_exit:  # at a level that stays the same, entry and exit would cancel
            system = System(system.scenario, system.numbers, system.model.without_exits)
        levels = system.size * _DECADES
        with np.errstate(all="ignore"):
            rates = system.reaction(self._states(levels))
        per_head = rates[self.seeds > 0] / levels / self.seeds[self.seeds > 0, None]
        noise = 1e-14 * self.edge.turnover
        linear = (np.abs(per_head - per_head[:, :1]) < growth / 2 + noise).all(axis=0)
        lost = np.abs(rates - rates[:, :1])[~system.invaders]
        linear &= (lost < growth * system.ahead[~system.invaders, None]).all(axis=0)
        return system.size if linear.all() else float(levels[max(int(linear.argmin()) - 1, 0)])

    @cached_property
    def endemic(self) -> Array | None:
        """The steady state that an outbreak heads for, or circles."""
        if not self.grows and self.edge.reason is None and is_linearly_determined(self.system):
            return None
        if self.grows and self._runs_away:
            return None
        if not self.grows and self._far_state is not None:
            return self._far_state
        u = np.maximum(self.coding.decode(self.path.y), 0)
        start = u.mean(axis=1)
        if self.path.ending is Ending.AT_REST:
            start = np.where(u[:, -1] > 2e-5 * u.max(axis=1), u[:, -1], 0.0)
            start[self.pivot] = u[self.pivot, -1]
        elif not self.system.model.is_renewed:
            return None
        with np.errstate(all="ignore"):
            # A compartment that is merely small at rest must not be taken for one that dies out.
            for guess in (start, np.maximum(u[:, -1], 1e-12 * u.max(axis=1))):
                if found := steady_states(self.system, guess[:, None], self.pivot):
                    return found[0]
        return self._far_state

    @cached_property
    def lasting(self) -> Array | None:
        """The steady state with some infection in it, even if the pivot itself has died out."""
        if self.endemic is not None or not self.grows or self.is_unbounded or self.is_timed_pulse:
            return self.endemic
        u = np.maximum(self.coding.decode(self.path.y), 0)
        remains = u[:, -1] > _REMAINS * u.max(axis=1)
        for k in self.edge.blocks.members.tolist():
            with np.errstate(all="ignore"):
                found = remains[k] and steady_states(self.system, u[:, -1:] * remains[:, None], k)
            if found:
                return found[0]
        return None

    @cached_property
    def least_ranges(self) -> Array:
        """As a share of its level, the least range that each compartment is taken to have.

        Errors are measured against a compartment's range. A bystander, such as the larvae of a
        vector, has none but the error itself, so it borrows that of the residents who do change.
        """
        system, found = self.system, np.zeros(self.system.count)
        residents = ~system.invaders
        if system.scenario.equations and residents.sum() > 1:
            ranges = np.minimum(np.ptp(self.path.y, axis=1), 1.0)
            largest = ranges[residents].max()
            found[residents & (ranges < _BYSTANDER * largest)] = 0.1 * largest
        return found

    @cached_property
    def creeps(self) -> bool:
        """Whether a trace with no linear growth grows all the same, as under u′ = u²."""
        if self.edge.sign != 0:
            return False
        v = self.rise.y[self.pivot]
        return bool(v.max() > v[0] + math.log(10))

    @cached_property
    def _far_state(self) -> Array | None:
        """The steady state with the most invaders, looked for from starts of every size."""
        system = self.system
        levels = system.size * 10.0 ** np.arange(-12, 12.1, 0.5 if system.invaders.all() else 1.5)
        reached = self.reached & system.invaders
        with np.errstate(all="ignore"):
            found = steady_states(
                system, system.ahead[:, None] + np.outer(reached, levels), self.pivot, isolated=True
            )
            if system.scenario.equations and not self.grows:
                # A state that only just holds, or not at all, is no place to start a front from.
                attracting = [state for state in found if attracts(system, state)]
                found = attracting or self._takeovers() or found
        return max(found, key=lambda state: state[self.pivot], default=None)

    def _takeovers(self) -> list[Array]:
        """Where the invaders come to rest if they get in first, and keep the residents out."""
        system = self.system
        if system.invaders.all() or not system.model.is_renewed:
            return []
        for share in (1.0, 30.0, 0.03):
            state = _REMNANT * system.ahead + share * system.size * self.seeds
            path = self._from_state(state)
            if found := self._rest_of(path):
                return found
        return []

    def _rest_of(self, path: Path) -> list[Array]:
        if path.ending is not Ending.AT_REST:
            return []
        u = np.maximum(self.coding.decode(path.y), 0)
        is_there = (u[:, -1] > 2e-5 * u.max(axis=1)) & (u[:, -1] > _REMNANT * self.system.ahead)
        return steady_states(self.system, (u[:, -1] * is_there)[:, None], self.pivot)

    @cached_property
    def _runs_away(self) -> bool:
        limit = _RUNAWAY * max(self.size, self._turning_level)
        return bool(self.path.y[self.pivot, -1] > math.log(limit))

    @cached_property
    def is_unbounded(self) -> bool:
        """If a trace does not grow, whether a huge outbreak would, for ever."""
        if not self.grows:
            v = self._large_outbreak(1e3 * self.size).y[self.pivot]
            return bool(v[-1] > v[0] + 15)
        # One that blows up in a finite time stops the path early.
        v = self.path.y[self.pivot]
        soars = v[-1] > max(v.max() - 0.1, math.log(self._turning_level) + 12)
        stopped = self.path.ending is Ending.UNFINISHED
        return self._runs_away or bool(soars and stopped and self.endemic is None)

    @cached_property
    def negative(self) -> int | None:
        """A compartment that the path drives below 0, if there is one."""
        if not self.system.may_go_negative:
            return None
        u = self.coding.decode(self.path.y)
        span = np.abs(u).max(axis=1)
        below = u.min(axis=1) < -0.05 * span
        if self.path.ending is Ending.UNFINISHED:
            # In logarithms the path cannot pass 0, and comes to a halt just before.
            for k in np.flatnonzero(self.coding.logged & (u[:, -1] < 1e-4 * span)):
                emptied = u[:, -1:] * (np.arange(len(u)) != k)[:, None]
                gains, losses, _ = self.system.balance(emptied)
                below[k] = losses[k, 0] - gains[k, 0] > 1e-6 * abs(losses[k, 0])
        return int(below.argmax()) if below.any() else None
