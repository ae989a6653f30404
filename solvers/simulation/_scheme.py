"""The equations on one grid: which parts are implicit, what a run costs, and the run itself."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solvers._linear import Linearisation
from solvers._reaction import compiled_reaction
from solvers._system import System
from solvers.numerics.arrays import Array, Indices, Number
from solvers.simulation import _banded, _stepper, _weights
from solvers.simulation._banded import NO_INVERSE, NO_TAPS
from solvers.simulation._blocks import BLOCK, aligned
from solvers.simulation._lanes import APART, LANES, REACH, Together
from solvers.simulation._record import Record, new_record
from solvers.simulation._stepper import LEAD, Compartment, Memory, State, Workspace
from solvers.simulation._weights import IDENTITY, combined, composed

# The state at some times ≤ 0 and some places, as (3, times, places).
Past = Callable[[Array, Array], Array]

_NONE = np.empty(0)
# Dispersal stays explicit while d·D·dt is this small; the scheme is stable up to 0.71.
_MILD = 0.25
_START_STEPS = 32
# In steps, in the order of the ring of states.
_FIRST_TIMES = np.array([0.0, -3, -2, -1])


@dataclass(frozen=True)
class Start:
    """`past` differs from the disease-free state up to x = `extent`, and grew at `rate`.

    An `exact` past solves the equations, so it can start the multistep method as it is.
    """

    past: Past
    extent: float
    rate: float
    exact: bool
    # How far back the past is more than steady growth.
    age: float = 0.0


class _Split(NamedTuple):
    """A compartment's linear terms: B·diagonal + `implicit` on the new u, `explicit` on u*."""

    diagonal: float
    before: Array
    implicit: Array
    explicit: Array


class Scheme:
    def __init__(
        self, system: System, start: Start, dx: float, dt: float, cells: int, steps: int,
        decay: float, rate: float,
    ) -> None:  # fmt: skip
        """`decay` and `rate` describe the leading edge, for which the weights must be accurate."""
        self.system, self.start, self.dx, self.dt, self.cells = system, start, dx, dt, cells
        self._decay, self._rate = decay, rate
        horizon = (steps + 4) * dt + start.age
        self.lags = _weights.delay(system, dt, rate, start.rate, horizon)
        self._smoothing = _weights.smoothing(system, dx, decay, cells) if system.rho > 0 else _NONE
        self._dispersal = _weights.dispersal(system, dx, decay, cells)
        self._splits = [self._split(k) for k in range(3)]
        stencils = [s for part in self._splits for s in (part.implicit, part.explicit)]
        self.pad = BLOCK * (1 + max(len(self._smoothing), *map(len, stencils)) // BLOCK)

    def _split(self, k: int) -> _Split:
        system, (moves, before) = self.system, self._dispersal
        diagonal, moves = float(system.relaxation[k]), system.rates[k] * moves
        if system.dispersal.fat_tailed and k != system.infected:
            moves = _weights.shortened(moves)
        if system.rates[k] == 0:
            moves, before = _NONE, IDENTITY
        instant = 0.0
        if k == system.infected:
            # Near R₀ = 1, fast infection and recovery almost cancel: keep them together.
            instant = system.linear[1] * self.lags.direct[0]
            diagonal += instant
        room = _MILD * (1 / self.dt - min(0.0, diagonal) / 8)
        stiff_smoothing = len(self._smoothing) and abs(instant) * min(1, -self._smoothing[0]) > room
        if len(before) == 1 and _weights.strength(moves) <= 1.5 * room and not stiff_smoothing:
            return _Split(diagonal, IDENTITY, _NONE, moves)
        if not stiff_smoothing:
            return _Split(diagonal, before, moves, _NONE)
        smoothed = instant * composed(before, self._smoothing)
        return _Split(diagonal, before, combined((1, moves), (1, smoothed)), -smoothed)

    @cached_property
    def cost(self) -> float:
        """Work for one cell and one step. A unit is about a nanosecond on a recent core."""
        # A ring of past sources that outgrows the cache is read at the speed of memory.
        per_lag = 0.2 if len(self.lags.direct) * self.cells < 400_000 else 0.45
        work = 10 + per_lag * np.count_nonzero(self.lags.direct) + len(self.lags.ratios)
        work += 0.35 * len(self._smoothing)
        for part in self._splits:
            work += 0.35 * (np.count_nonzero(part.explicit) + len(part.before))
            if len(part.implicit):
                reach = min(len(part.implicit), self.cells)
                work += 3 + (0.35 if reach < 60 else 0.9) * reach
        return float(work)

    @cached_property
    def setup_cost(self) -> float:
        reaches = [min(len(part.implicit), self.cells) for part in self._splits]
        factors = sum(min(self.cells, 10 * reach) * reach * (100 + reach / 2) for reach in reaches)
        return 3e6 + 3 * _START_STEPS * self.cost * min(self.cells, 300) + factors

    @property
    def doubles(self) -> int:
        """How many numbers a run holds, besides its frames."""
        bands = sum(3 * min(len(part.implicit), self.cells) for part in self._splits)
        return (self.cells + 2 * self.pad) * (26 + len(self.lags.direct) + bands)

    def speed_error(self, linear: Linearisation) -> float:
        """By what share this grid changes the speed of the leading edge e^{−decay·x}."""
        decay, rate = self._decay, self._rate
        a, b, _ = self.system.linear
        part, z = self._splits[self.system.infected], decay * self.dx
        back = -math.expm1(-rate * self.dt)
        derivative = sum(back**order / order for order in range(1, 5)) / self.dt
        smoothed = _weights.symbol(self._smoothing, z)
        remembered = self.lags.transform(rate * self.dt)
        before = 1 + _weights.symbol(part.before, z)
        explicit = _weights.symbol(part.explicit, z) / before
        moved = _weights.symbol(part.implicit, z) / before + explicit
        # The predictor falls short of an exponential by back⁴.
        predicted = back**4 * (explicit + b * self.lags.direct[0] * smoothed)
        growth = (a + b) + b * (smoothed + remembered * (1 + smoothed)) + moved - predicted
        return abs((growth - derivative) / linear.slopes(decay, rate)[2]) / rate

    def run(self, record: Record) -> tuple[int, State]:
        """Fill the record. Returns the number of good frames, and the last state."""
        system, dt = self.system, self.dt
        ahead = np.array(system.ahead)[:, None]
        stride = self.cells + 2 * self.pad
        state, done = self._first_state(ahead, int(record.active[1]))
        memory = self._memory()
        rows = aligned(12 + LANES, stride)
        rows[:3] = ahead
        space = Workspace(
            guess=rows[:3],
            known=rows[3:6],
            rates=rows[6:9],
            spare=rows[9:12],
            lanes=rows[12:],
            offsets=memory.lags.offsets.copy(),
            pair=np.zeros(2),
            pair_offsets=np.zeros(2, dtype=np.int64),
        )
        good = _stepper.advance(
            compiled_reaction(system), *self._solves(), memory, state, space, record,
            system.infected, done, dt,
        )  # fmt: skip
        return good, state

    def _solves(self) -> tuple[_stepper.Parts, Together]:
        narrow = 0 < max(len(part.implicit) for part in self._splits) <= REACH + 1
        matrices, parts = [], []
        for part, ahead in zip(self._splits, self.system.ahead, strict=True):
            implicit = len(part.implicit) > 0
            matrix = np.zeros(max(len(part.before), len(part.implicit)))
            matrix[: len(part.before)] = (LEAD / self.dt - part.diagonal) * part.before
            matrix[: len(part.implicit)] -= part.implicit
            matrices.append(matrix)
            parts.append(
                Compartment(
                    float(ahead) if implicit else 0.0,
                    part.diagonal,
                    implicit,
                    _banded.symmetric_taps(part.before if len(part.before) > 1 else _NONE),
                    _banded.symmetric_taps(part.explicit),
                    _banded.inverse(matrix, self.cells) if implicit and not narrow else NO_INVERSE,
                )
            )
        bases = [part.base for part in parts]
        together = _banded.together(matrices, bases, self.cells) if narrow else APART
        return (parts[0], parts[1], parts[2]), together

    def _memory(self) -> Memory:
        direct, ratios, gains = self.lags
        lags = NO_TAPS
        if self.system.tau > 0:
            steps = np.concatenate([np.arange(len(direct)), -1 - np.arange(len(gains))])
            lags = _banded.taps(np.concatenate([direct, gains]), steps)
        smoothing = combined((1, IDENTITY), (1, self._smoothing)) if len(self._smoothing) else _NONE
        return Memory(lags, ratios, _banded.symmetric_taps(smoothing), bool(direct[0]))

    def _first_state(self, ahead: Array, active: int) -> tuple[State, int]:
        """Four states and the remembered source, and the step that the newest belongs to."""
        start, lags, dt, pad = self.start, self.lags, self.dt, self.pad
        known = min(self.cells, int(min(start.extent / self.dx, self.cells)) + 1)
        x = np.arange(float(known)) * self.dx
        width = whole_blocks(max(known, active))
        done = 0 if start.exact else 3
        rows = len(lags.direct) + 1
        rows_of_state = aligned(13, self.cells + 2 * pad)
        u, highest = rows_of_state[:12].reshape(4, 3, -1), rows_of_state[12, : self.cells]
        u[:] = ahead
        if done:
            u[0, :, pad : pad + known] = start.past(np.zeros(1), x)[:, 0]
        else:
            u[:, :, pad : pad + known] = start.past(dt * _FIRST_TIMES, x).swapaxes(0, 1)
        if done:
            u[1:, :, pad : pad + active] = self._first_steps(active).swapaxes(0, 1)
        if self.system.tau == 0:
            return State(u, np.empty((0, 0, 0)), rows, highest, pad), done

        def sources(steps: Indices) -> Array:
            found = np.zeros((len(steps), width))
            for chunk in np.array_split(
                np.flatnonzero(steps <= 0), 1 + len(steps) * known // 500_000
            ):
                found[chunk, :known] = self.system.source(
                    start.past(dt * steps[chunk].astype(float), x)
                )
            for row in np.flatnonzero(steps > 0):
                found[row, :active] = self.system.source(u[steps[row], :, pad : pad + active])
            return found

        recent = done - np.arange(rows)
        q = aligned(self.cells // BLOCK, rows + len(lags.ratios), BLOCK)
        filled = q[: width // BLOCK].swapaxes(0, 1)
        filled[recent % rows] = sources(recent).reshape(rows, -1, BLOCK)
        if len(lags.ratios):
            older = np.arange(int(min(20 / (start.rate * dt + 1e-9), 2e7 / self.cells, 5000)))
            weights = lags.ratios[:, None] ** older
            # Before the oldest state sampled, the past only grew steadily.
            weights[:, -1] /= 1 - lags.ratios * math.exp(-start.rate * dt)
            faded = weights @ sources(done - len(lags.direct) - older)
            filled[rows:] = faded.reshape(len(faded), -1, BLOCK)
        return State(u, q, rows, highest, pad), done

    def _first_steps(self, active: int) -> Array:
        """Steps 1 to 3 from much shorter steps, for which a rough past does no harm."""
        start = Start(self.start.past, self.start.extent, self.start.rate, exact=True)
        short = Scheme(
            self.system, start, self.dx, self.dt / _START_STEPS, active, 3 * _START_STEPS,
            self._decay, self._rate,
        )  # fmt: skip
        record = new_record(_START_STEPS, np.full(4, active), 1, active, _NONE, np.ones(3))
        short.run(record)
        return record.frames[:, 1:]


def whole_blocks(cells: Number) -> Number:
    return -(-cells // BLOCK) * BLOCK
