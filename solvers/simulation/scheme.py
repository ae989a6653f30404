"""The equations on one grid: its stencils and weights, what a run costs, and the run itself."""

import copy
import math
from functools import cached_property

import numpy as np

from solvers.model.system import System
from solvers.model.translation import Over
from solvers.numerics.arrays import Array, Indices, aligned
from solvers.numerics.stencil import Stencil, packed
from solvers.simulation import implicit, memory, space
from solvers.simulation.memory import Lags
from solvers.simulation.starts import Start
from solvers.simulation.stepper import DRAIN, LEAD, Method, Record, advance
from solvers.speed.edge import edge_of

_START_STEPS = 12
# In steps, in the order of the four states.
_FIRST_TIMES = np.array([0.0, -3, -2, -1])


def new_record(
    steps: int, active: Indices, every: int, columns: int, tracked: int, scales: Array
) -> Record:
    count, cells = len(active), int(active[-1])
    return Record(
        steps=steps,
        active=active,
        every=every,
        frames=np.empty((len(scales), count, columns)),
        tracked=tracked,
        tracks=np.empty((count, cells)),
        highest=np.zeros(cells),
        scales=scales.copy(),
        roughness=np.zeros((count, DRAIN + len(scales))),
        limits=np.full((count, 2), 1e300),
    )


class Scheme:
    """`decay` and `rate` describe the leading edge, for which the weights must be accurate.

    `movements` has a stencil for each compartment that moves. `spreads` and `lags` have one, less
    the identity, or the weights, for each average in space or in time.
    """

    def __init__(
        self, system: System, start: Start, dx: float, cells: int, decay: float, rate: float
    ) -> None:
        self.system, self.start, self.dx, self.cells = system, start, dx, cells
        self.decay, self.rate = decay, rate
        self.movements: dict[int, Stencil] = {}
        for k in np.flatnonzero(system.dispersal_rates + system.diffusivities).tolist():
            moves = Stencil(np.zeros(1))
            if system.dispersal_rates[k]:
                moves = self._jumps.times(system.dispersal_rates[k])
                if system.dispersal.fat_tailed and k not in edge_of(system).blocks.members:
                    moves = space.shortened(moves)
            bends = system.diffusivities[k] / dx**2 * space.SECOND_DERIVATIVE
            self.movements[k] = moves.plus(bends) if system.diffusivities[k] else moves
        self.spreads = {
            j: self._jumps if a.over is Over.KERNEL else space.gaussian(size, dx, decay, cells)
            for j, (a, size) in enumerate(zip(system.averages, system.sizes, strict=True))
            if size and not a.over.in_time
        }

    @cached_property
    def _jumps(self) -> Stencil:
        return space.jumps(self.system, self.dx, self.decay, self.cells)


class Stepping:
    """A scheme with its time step, for a run of so many `steps`."""

    def __init__(self, scheme: Scheme, dt: float, steps: int) -> None:
        self.scheme, self.system, self.dt = scheme, scheme.system, dt
        system, start = self.system, scheme.start
        self._sources_ahead = system.balance(system.ahead[:, None])[2][:, 0]
        # A source that is there ahead of the front did not grow in the past.
        self._past_rates = start.rate * (self._sources_ahead == 0)
        horizon = (steps + 4) * dt + start.age
        self.lags: dict[int, Lags] = {
            j: memory.lags(system, j, dt, scheme.rate, self._past_rates[j], horizon)
            for j, average in enumerate(system.averages)
            if average.over.in_time and system.sizes[j]
        }
        stencils = [*scheme.movements.values(), *scheme.spreads.values()]
        widest = max((len(stencil.taps) for stencil in stencils), default=1)
        tilts = np.zeros(system.count)
        tilts[edge_of(system).leaders] = min(scheme.decay * scheme.dx, 1.0)
        ring = max(64, 2 ** math.ceil(math.log2(3 * widest)))
        self.inverse = implicit.inverse(self._spectrum, ring, tilts)
        self._stencils = [
            *scheme.movements.values(),
            *self.inverse.values(),
            *scheme.spreads.values(),
        ]

    def _spectrum(self, ring: int) -> Array:
        """Near R₀ = 1 fast infection and recovery almost cancel, so both are implicit."""
        system, scheme = self.system, self.scheme
        factors = np.ones((ring // 2 + 1, len(system.averages)))
        for j, stencil in scheme.spreads.items():
            factors[:, j] += stencil.spectrum(ring)
        for j, lags in self.lags.items():
            factors[:, j] = lags.direct[0]
        matrices = LEAD / self.dt * np.eye(system.count) - system.chained(
            system.jacobian_ahead, factors
        )
        for k, stencil in scheme.movements.items():
            matrices[:, k, k] -= stencil.spectrum(ring)
        return matrices

    @cached_property
    def cost(self) -> float:
        """Work for one cell and one step. A unit is about a nanosecond on a recent core."""
        # A ring of past sources that outgrows the cache is read at the speed of memory.
        per_lag = 0.2 if self._memory_rows * self.scheme.cells < 400_000 else 0.45
        code = self.system.model.rates.code
        work = 1.5 * self.system.count + 0.25 * len(code) + 8 * np.count_nonzero(code[:, 0] > 3)
        for lags in self.lags.values():
            work += 1 + per_lag * np.count_nonzero(lags.direct) + len(lags.ratios)
        return float(work + sum(0.2 * len(s.taps) + 4 * bool(s.tail) for s in self._stencils))

    @property
    def _memory_rows(self) -> int:
        return sum(len(lags.direct) + 1 + len(lags.ratios) for lags in self.lags.values())

    @property
    def rows(self) -> int:
        """How many numbers a run holds for each cell, besides its frames."""
        return self.system.model.rates.height + 5 * self.system.count + self._memory_rows

    def speed_error(self) -> float:
        """By what share this grid changes the speed of the leading edge e^{−decay·x}."""
        system, scheme, edge = self.system, self.scheme, edge_of(self.system)
        z, growth = scheme.decay * scheme.dx, scheme.rate * self.dt

        def excess(growth: float) -> float:
            factors = np.ones(len(system.averages))
            for j, stencil in scheme.spreads.items():
                factors[j] += stencil.on_exponential(z)
            for j, lags in self.lags.items():
                factors[j] += lags.on_exponential(growth)
            matrix = system.chained(system.jacobian_ahead, factors)
            for k in set(scheme.movements) & set(edge.leaders.tolist()):
                matrix[k, k] += scheme.movements[k].on_exponential(z)
            block = matrix[edge.leaders][:, edge.leaders]
            top = block[0, 0] if len(block) == 1 else np.linalg.eigvals(block).real.max()
            back = -math.expm1(-growth)
            return float(top - sum(back**order / order for order in range(1, 5)) / self.dt)

        here = excess(growth)
        return abs(0.01 * here / (excess(1.01 * growth) - here))

    def run(self, record: Record) -> tuple[int, Array]:
        """Fill the record. Returns the number of good frames, and the last state."""
        system, start, n = self.system, self.scheme.start, self.system.count
        # The last cell always holds the state ahead. Rows of whole cache lines load fastest.
        width = max(int(record.active[-1]), (record.frames.shape[2] - 1) * record.every + 1)
        width += 8 - width % 8
        column = np.concatenate([system.rates_column, *[system.ahead[:, None]] * 5])
        rows = aligned(len(column), width)
        rows[:] = column
        states = rows[-4 * n :].reshape(4, n, width)
        x = (
            np.arange(float(int(min(start.extent / self.scheme.dx + 1, width - 1))))
            * self.scheme.dx
        )
        times = self.dt * _FIRST_TIMES[: 4 if start.exact else 1]
        states[: len(times), :, : len(x)] = start.past(times, x).swapaxes(0, 1)
        record.frames[:, 0] = states[0, :, :: record.every][:, : record.frames.shape[2]]
        record.tracks[0] = states[0, record.tracked, : record.tracks.shape[1]]
        if not start.exact:
            first = self._first_steps(int(record.active[1]))
            states[1:, :, : first.shape[2]] = first.swapaxes(0, 1)
        past = self._remembered(x, width)
        good = advance(self._method(), rows, past, record, 0 if start.exact else 3)
        return good, states[record.steps * (good - 1) % 4, :, : record.active[-1]]

    def _first_steps(self, active: int) -> Array:
        """Steps 1 to 3 from much shorter steps, for which a rough past does no harm."""
        scheme = copy.copy(self.scheme)
        scheme.start = scheme.start._replace(exact=True)
        record = new_record(
            _START_STEPS, np.full(4, active), 1, active, 0, np.ones(self.system.count)
        )
        Stepping(scheme, self.dt / _START_STEPS, 3 * _START_STEPS).run(record)
        return record.frames[:, 1:]

    def _method(self) -> Method:
        system, scheme, program = self.system, self.scheme, self.system.model.rates
        ends = [*((k, k) for k in scheme.movements), *self.inverse]
        spread = {j: s for s, j in enumerate(scheme.spreads, len(ends))}
        averages, steps, weights, ratios = [], list[int](), list[float](), list[float]()
        for j, positive in enumerate(system.positive_sources):
            ring = fading = 0
            first_row, first_lag = len(ratios), len(steps)
            if lags := self.lags.get(j):
                ring, fading, used = (
                    len(lags.direct) + 1,
                    len(lags.ratios),
                    lags.direct.nonzero()[0],
                )
                filler = [0] * (-(len(used) + fading) % 4)
                steps += [*used.tolist(), *range(-1, -1 - fading, -1), *filler]
                weights += [*lags.direct[used].tolist(), *lags.gains, *filler]
                ratios += [*[0.0] * ring, *lags.ratios]
            averages.append(
                [spread.get(j, -1), first_row, ring, fading, first_lag, len(steps), positive]
            )
        return Method(
            code=program.code,
            marks=program.marks,
            outputs=program.outputs,
            stencils=packed(self._stencils),
            ends=np.array(ends, dtype=np.int64),
            movements=len(scheme.movements),
            averages=np.array(averages, dtype=np.int64).reshape(-1, 7),
            lags=np.array(steps, dtype=np.int64),
            weights=np.array(weights, dtype=float),
            ratios=np.array(ratios, dtype=float),
            dt=float(self.dt),
        )

    def _remembered(self, x: Array, width: int) -> Array:
        """Each ring of past sources, and then its fading rows, at step 0."""
        system, start, found = self.system, self.scheme.start, [np.empty((0, width))]

        def sources(j: int, lags: Indices) -> Array:
            rows = np.full((len(lags), width), self._sources_ahead[j])
            at_a_time = 1 + 100_000 // len(x)
            for first in range(0, len(lags), at_a_time):
                chunk = slice(first, first + at_a_time)
                u = start.past(-self.dt * lags[chunk].astype(float), x).reshape(system.count, -1)
                rows[chunk, : len(x)] = system.balance(u)[2][j].reshape(-1, len(x))
            return rows

        for j, lags in self.lags.items():
            ring = len(lags.direct) + 1
            found.append(sources(j, -np.arange(ring) % ring))
            if len(lags.ratios):
                most = min(2e7 / width, 5000 if start.age else 64)
                older = np.arange(int(min(20 / (start.rate * self.dt + 1e-9), most)) + 1)
                weights = lags.ratios[:, None] ** older
                # Before the oldest state sampled, the past only grew steadily.
                weights[:, -1] /= 1 - lags.ratios * math.exp(-self._past_rates[j] * self.dt)
                found.append(weights @ sources(j, len(lags.direct) + older))
        return np.concatenate(found, out=aligned(self._memory_rows, width))
