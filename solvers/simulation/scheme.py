"""The equations on one grid: its stencils and weights, what a run costs, and the run itself.

A `Scheme` holds what depends on the cell alone, and a `Stepping` adds the time step. It lays both
out for the compiled loop of `stepper.py`, and starts that loop off.
"""

import copy
import math
from functools import cached_property, partial

import numpy as np

from solvers.model.system import System
from solvers.model.translation import Over
from solvers.numerics.arrays import DOUBLES_IN_A_CACHE_LINE, Array, Indices, aligned, table
from solvers.numerics.history import History, Lags, fill_past, new_history
from solvers.numerics.stencil import Stencil, packed
from solvers.simulation import implicit, memory, space
from solvers.simulation.starts import Start
from solvers.simulation.stepper import (
    LEAD,
    ORDER,
    TINY,
    LineArrays,
    LineAverage,
    Method,
    Record,
    RowConvolution,
    advance,
)
from solvers.speed.edge import edge_of

# BDF4 needs three steps besides the start. Where the past cannot supply them, each is made of this
# many short ones.
_FIRST_STEPS = ORDER - 1
_SUBSTEPS = 12
# So large that only a run which has blown up passes it.
_NO_LIMIT = 1e300

# The implicit part is first sought on a periodic grid of at least this many cells, and of this many
# for each tap of the widest stencil, so that the stencil does not meet itself round the back.
_SHORTEST_PERIOD = 64
_PERIOD_PER_TAP = 3
# The fall from cell to cell, in e-foldings, beyond which an edge gets no longer implicit stencil.
_STEEPEST_TILT = 1.0

# The work for one cell and one step, in units of about a nanosecond on a recent core.
_COST_OF_COMPARTMENT = 1.5
_COST_OF_INSTRUCTION = 0.25
_COST_OF_COSTLY_INSTRUCTION = 8
_COST_OF_TAP = 0.2
_COST_OF_TAIL = 4
_COST_OF_DELAY = 1
_COST_OF_FADING_ROW = 1
# A history of more doubles than this outgrows the cache, and is read at the speed of memory.
_CACHED_DOUBLES = 400_000
_COST_OF_CACHED_LAG = 0.2
_COST_OF_UNCACHED_LAG = 0.45

# The share by which the edge's growth is changed, for the slope of its dispersion relation.
_NUDGE = 0.01

# The fading rows start from a past that is sampled until it has shrunk by this many e-foldings.
_PAST_FOLDINGS = 20
# But for at most so many steps, which are few where the past was only steady growth, and so many
# doubles in all.
_MOST_STEPS_OF_GROWTH = 64
_MOST_STEPS_OF_WAVE = 5000
_MOST_PAST_DOUBLES = 2e7
# Keeps the count of steps finite for a past that stood still.
_SLOWEST_GROWTH = 1e-9
# The past's sources are computed for about this many cells at a time, to bound the program's rows.
_PAST_CELLS_AT_A_TIME = 100_000


def new_record(
    steps: int, active: Indices, every: int, columns: int, tracked: int, scales: Array
) -> Record:
    """Make an empty `Record`, with no limits on roughness yet. Frames have so many `columns`."""
    frames, cells = len(active), int(active[-1])
    return Record(
        steps=steps,
        active=active,
        every=every,
        frames=np.empty((len(scales), frames, columns)),
        tracked=tracked,
        tracks=np.empty((frames, cells)),
        highest=np.zeros(cells),
        scales=scales.copy(),
        roughness_in_time=np.zeros(frames),
        roughness_in_space=np.zeros(frames),
        limit_in_time=np.full(frames, _NO_LIMIT),
        limit_in_space=np.full(frames, _NO_LIMIT),
        drains=np.zeros((frames, len(scales))),
    )


class Scheme:
    """A model's movements and averages over space, as stencils on so many cells of width dx.

    They must be accurate on the leading edge, e^{rate·t − decay·x}. `movements` has a stencil for
    each compartment that moves, and `spreads` one, less the identity, for each average over space.
    """

    def __init__(
        self, system: System, start: Start, dx: float, cells: int, decay: float, rate: float
    ) -> None:
        self.system, self.start = system, start
        self.dx, self.cells = dx, cells
        self.decay, self.rate = decay, rate
        moving = np.flatnonzero(system.dispersal_rates + system.diffusivities).tolist()
        self.movements = {k: self._movement(k) for k in moving}
        self.spreads: dict[int, Stencil] = {}
        for j, (average, size) in enumerate(zip(system.averages, system.sizes, strict=True)):
            if not size or average.over.in_time:
                continue
            is_kernel = average.over is Over.KERNEL
            self.spreads[j] = self._jumps if is_kernel else space.gaussian(size, dx, decay, cells)

    @cached_property
    def _jumps(self) -> Stencil:
        return space.jumps(self.system, self.dx, self.decay, self.cells)

    def _movement(self, k: int) -> Stencil:
        """Compartment k's jumps and diffusion together."""
        system = self.system
        stencil = Stencil(np.zeros(1))
        if system.dispersal_rates[k]:
            stencil = self._jumps.times(system.dispersal_rates[k])
            if system.dispersal.fat_tailed and k not in edge_of(system).blocks.members:
                stencil = space.shortened(stencil)
        if system.diffusivities[k]:
            stencil = stencil.plus(system.diffusivities[k] / self.dx**2 * space.SECOND_DERIVATIVE)
        return stencil


class Stepping:
    """A scheme with its time step, for a run of so many `steps`.

    `lags` has the weights of each average over time, and `inverse` the stencils of the implicit
    part, by the compartment that they correct and the residual that they read.
    """

    def __init__(self, scheme: Scheme, dt: float, steps: int) -> None:
        system, start = scheme.system, scheme.start
        self.scheme, self.system = scheme, system
        self.dt = dt
        self._sources_ahead = _sources(system, system.ahead[:, None])[:, 0]
        # A source that is there ahead of the front did not grow in the past.
        self._past_rates = np.where(self._sources_ahead == 0, start.rate, 0.0)
        horizon = (steps + ORDER) * dt + start.age
        self.lags: dict[int, Lags] = {
            j: memory.lags(system, j, dt, scheme.rate, self._past_rates[j], horizon)
            for j, average in enumerate(system.averages)
            if average.over.in_time and system.sizes[j]
        }
        self.inverse = self._implicit_stencils()

    def _implicit_stencils(self) -> dict[tuple[int, int], Stencil]:
        scheme = self.scheme
        stencils = [*scheme.movements.values(), *scheme.spreads.values()]
        widest = max((len(stencil.taps) for stencil in stencils), default=1)
        period = max(_SHORTEST_PERIOD, 2 ** math.ceil(math.log2(_PERIOD_PER_TAP * widest)))
        tilts = np.zeros(self.system.count)
        tilts[edge_of(self.system).leaders] = min(scheme.decay * scheme.dx, _STEEPEST_TILT)
        return implicit.inverse(self._linear_part, period, tilts)

    def _linear_part(self, period: int) -> Array:
        """The matrix lead/dt − L ahead of the front, for each wave on a periodic grid.

        Near R₀ = 1 fast infection and recovery almost cancel, so L holds both.
        """
        system, scheme = self.system, self.scheme
        factors = np.ones((period // 2 + 1, len(system.averages)))
        for j, stencil in scheme.spreads.items():
            factors[:, j] += stencil.spectrum(period)
        for j, lags in self.lags.items():
            factors[:, j] = lags.direct[0]
        reactions = system.chained(system.jacobian_ahead, factors)
        matrices = LEAD / self.dt * np.eye(system.count) - reactions
        for k, stencil in scheme.movements.items():
            matrices[:, k, k] -= stencil.spectrum(period)
        return matrices

    @cached_property
    def cost(self) -> float:
        """The work for one cell and one step. A unit is about a nanosecond on a recent core."""
        scheme, program = self.scheme, self.system.model.rates
        work = _COST_OF_COMPARTMENT * self.system.count + _COST_OF_INSTRUCTION * len(program.code)
        work += _COST_OF_COSTLY_INSTRUCTION * program.costly_instructions
        is_cached = self._history_rows * scheme.cells < _CACHED_DOUBLES
        per_lag = _COST_OF_CACHED_LAG if is_cached else _COST_OF_UNCACHED_LAG
        for lags in self.lags.values():
            recalling = _COST_OF_DELAY + per_lag * int(np.count_nonzero(lags.direct))
            work += recalling + _COST_OF_FADING_ROW * len(lags.ratios)
        stencils = [*scheme.movements.values(), *self.inverse.values(), *scheme.spreads.values()]
        return work + sum(
            _COST_OF_TAP * len(stencil.taps) + (_COST_OF_TAIL if stencil.tail else 0)
            for stencil in stencils
        )

    @cached_property
    def _history_rows(self) -> int:
        return sum(lags.rows for lags in self.lags.values())

    @property
    def rows(self) -> int:
        """How many numbers a run holds for each cell, besides its frames."""
        states_and_residuals = (ORDER + 1) * self.system.count
        return self.system.model.rates.height + states_and_residuals + self._history_rows

    def speed_error(self) -> float:
        """By what share this grid changes the speed of the leading edge e^{−decay·x}.

        It is one step of Newton's method from the true growth towards that on the grid.
        """
        growth = self.scheme.rate * self.dt
        excess = self._excess_growth(growth)
        return abs(_NUDGE * excess / (self._excess_growth((1 + _NUDGE) * growth) - excess))

    def _excess_growth(self, growth: float) -> float:
        """The grid's rate for an edge that grows by e^growth in a step, less BDF4's slope of it."""
        system, scheme = self.system, self.scheme
        leaders = edge_of(system).leaders
        z = scheme.decay * scheme.dx
        factors = np.ones(len(system.averages))
        for j, stencil in scheme.spreads.items():
            factors[j] += stencil.on_exponential(z)
        for j, lags in self.lags.items():
            factors[j] += lags.on_exponential(growth)
        matrix = system.chained(system.jacobian_ahead, factors)
        for k in set(scheme.movements) & set(leaders.tolist()):
            matrix[k, k] += scheme.movements[k].on_exponential(z)
        block = matrix[leaders][:, leaders]
        rate = block[0, 0] if len(block) == 1 else np.linalg.eigvals(block).real.max()
        # BDF's slope is Σ ∇^k/k, and the backward difference ∇ multiplies the edge by this.
        difference = -math.expm1(-growth)
        slope = sum(difference**k / k for k in range(1, ORDER + 1)) / self.dt
        return float(rate - slope)

    def run(self, record: Record) -> tuple[int, Array]:
        """Fill the record. Returns the number of good frames, and the last state."""
        start, dx = self.scheme.start, self.scheme.dx
        cells, columns = int(record.active[-1]), record.frames.shape[2]
        # At least one more cell, which always holds the state ahead, and whole cache lines.
        width = max(cells, (columns - 1) * record.every + 1)
        width += DOUBLES_IN_A_CACHE_LINE - width % DOUBLES_IN_A_CACHE_LINE
        # The places where the start differs from the state ahead.
        disturbed = int(min(start.extent / dx + 1, width - 1))
        x: Array = np.arange(disturbed, dtype=np.float64) * dx

        method = self._method()
        work = self._arrays(width, reach=method.stencils.taps.shape[1])
        given = self._write_start(work.states, x, int(record.active[1]))
        record.frames[:, 0] = work.states[0, :, :: record.every][:, :columns]
        record.tracks[0] = work.states[0, record.tracked, :cells]
        good = advance(method, work, self._history(x, width), record, given)
        last_step = record.steps * (good - 1)
        return good, work.states[last_step % ORDER, :, :cells]

    def _arrays(self, width: int, reach: int) -> LineArrays:
        """The loop's arrays, with the state ahead in every cell."""
        system = self.system
        work = LineArrays(
            states=aligned(ORDER, system.count, width),
            rows=aligned(len(system.rates_column), width),
            residuals=aligned(system.count, width),
            padded=aligned(width + 2 * reach),
        )
        work.states[:] = system.ahead[:, None]
        work.rows[:] = system.rates_column
        return work

    def _write_start(self, states: Array, x: Array, active: int) -> int:
        """Write the four states that BDF4 starts from. Returns how many lie after step 0."""
        start = self.scheme.start
        if start.exact:
            steps = -np.arange(ORDER)
            times = self.dt * steps.astype(float)
            states[steps % ORDER, :, : len(x)] = start.past(times, x).swapaxes(0, 1)
            return 0
        states[0, :, : len(x)] = start.past(np.zeros(1), x)[:, 0]
        states[1:, :, :active] = self._first_steps(active).swapaxes(0, 1)
        return _FIRST_STEPS

    def _first_steps(self, active: int) -> Array:
        """Steps 1 to 3 from much shorter steps, for which a rough past does no harm."""
        scheme = copy.copy(self.scheme)
        scheme.start = scheme.start._replace(exact=True)
        record = new_record(
            steps=_SUBSTEPS,
            active=np.full(1 + _FIRST_STEPS, active),
            every=1,
            columns=active,
            tracked=0,
            scales=np.ones(self.system.count),
        )
        Stepping(scheme, self.dt / _SUBSTEPS, _FIRST_STEPS * _SUBSTEPS).run(record)
        return record.frames[:, 1:]

    def _method(self) -> Method:
        scheme = self.scheme
        stencils: list[Stencil] = []

        def numbered(stencil: Stencil) -> int:
            stencils.append(stencil)
            return len(stencils) - 1

        movements = [
            RowConvolution(numbered(stencil), source=k, target=k)
            for k, stencil in scheme.movements.items()
        ]
        corrections = [
            RowConvolution(numbered(stencil), source=residual, target=k)
            for (k, residual), stencil in self.inverse.items()
        ]
        averages = [
            LineAverage(
                is_delayed=j in self.lags,
                is_spread=j in scheme.spreads,
                stencil=numbered(scheme.spreads[j]) if j in scheme.spreads else 0,
                is_positive=is_positive,
            )
            for j, is_positive in enumerate(self.system.positive_sources)
        ]
        return Method(
            program=self.system.model.rates.for_stepper,
            averages=table(LineAverage, averages),
            stencils=packed(stencils),
            movements=table(RowConvolution, movements),
            corrections=table(RowConvolution, corrections),
            last_delay=max(self.lags, default=-1),
            dt=float(self.dt),
        )

    def _history(self, x: Array, width: int) -> History:
        """The delays' history at step 0."""
        start = self.scheme.start
        history = new_history(self.lags, len(self.system.averages), width, np.float64, TINY)
        older_steps = min(
            _PAST_FOLDINGS / (start.rate * self.dt + _SLOWEST_GROWTH),
            _MOST_STEPS_OF_WAVE if start.age else _MOST_STEPS_OF_GROWTH,
            _MOST_PAST_DOUBLES / width,
        )
        for j in self.lags:
            sources = partial(self._write_past_sources, j, x)
            fill_past(history, j, sources, int(older_steps), self._past_rates[j] * self.dt)
        return history

    def _write_past_sources(self, j: int, x: Array, lags: Indices, rows: Array) -> None:
        """Write average j's source at so many steps before the start, a row for each lag."""
        system, start = self.system, self.scheme.start
        rows[:, len(x) :] = self._sources_ahead[j]
        at_a_time = 1 + _PAST_CELLS_AT_A_TIME // len(x)
        for first in range(0, len(lags), at_a_time):
            chunk = slice(first, first + at_a_time)
            u = start.past(-self.dt * lags[chunk].astype(float), x).reshape(system.count, -1)
            rows[chunk, : len(x)] = _sources(system, u)[j].reshape(-1, len(x))


def _sources(system: System, u: Array) -> Array:
    """Each average's source at these states, as if they held everywhere and always."""
    _gains, _losses, sources = system.balance(u)
    return sources
