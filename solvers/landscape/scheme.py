"""A model on a terrain, as the arrays that the stepper works on."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Chebyshev

from solvers.kernels import DISPERSAL
from solvers.landscape import stepper
from solvers.landscape.grid import Grid
from solvers.landscape.stencils import Stencil, diffusion_error, stencil_of
from solvers.landscape.terrain import Terrain
from solvers.model.program import Program
from solvers.model.system import System
from solvers.model.translation import Over
from solvers.numerics.arrays import Array, Indices
from solvers.numerics.interpreter import run
from solvers.simulation.memory import Lags

# Cells that the program takes at a time, so that its rows stay in the fastest cache.
BLOCK = 488
DAMPING = 2 / 13

# The state at a time ≤ 0, with a row for each compartment.
Past = Callable[[float], Array]


class Space(NamedTuple):
    """The stencil of the `jumps`, if anything takes them, and of each average over space."""

    grid: Grid
    jumps: Stencil | None
    spreads: dict[int, Stencil]
    error: float

    @classmethod
    def of(
        cls, system: System, grid: Grid, decay: float, rarest: float, thinnest_wall: float
    ) -> "Space":
        def stencil(kind: str, width: float) -> Stencil:
            kernel = DISPERSAL[kind] if kind else system.dispersal
            # Diffusion would stop at a wall that a jump can clear.
            may_diffuse = thinnest_wall > 6 * math.sqrt(kernel.variance(width))
            return stencil_of(kernel, width, grid, decay, rarest, may_diffuse)

        jumps = stencil("", system.width) if takes_jumps(system) else None
        spreads = {
            j: jumps if jumps and average.over is Over.KERNEL else stencil("gaussian", size)
            for j, (average, size) in enumerate(zip(system.averages, system.sizes, strict=True))
            if size and not average.over.in_time
        }
        errors = [stencil.error for stencil in (jumps, *spreads.values()) if stencil]
        errors.append(diffusion_error(grid, decay) * system.diffusivities.any())
        return cls(grid, jumps, spreads, float(max(errors)))

    def fastest_rate(self, system: System) -> float:
        """At which dispersal can smooth anything out."""
        grid, jumps = self.grid, self.jumps
        sharpest = 16 / 3 * ((grid.nx > 1) / grid.dx**2 + (grid.ny > 1) / grid.dy**2)
        per_jump = 0.0 if jumps is None else 2.0 if jumps.terms else jumps.diffusivity * sharpest
        return float((system.diffusivities * sharpest + system.dispersal_rates * per_jump).max())


class Timing(NamedTuple):
    dt: float
    stages: int
    lags: dict[int, Lags]


def takes_jumps(system: System) -> bool:
    moves = bool(system.dispersal_rates.any())
    return moves or any(average.over is Over.KERNEL for average in system.averages)


def stages_for(stiffness: float) -> int:
    """The fewest that are stable when the fastest rate times the step is `stiffness`."""
    return max(2, math.ceil(math.sqrt(1 + stiffness / 0.65)))


def chebyshev_stages(count: int, dt: float) -> Array:
    """The table `Method.stages`, by equations 2.1 to 2.3 of Sommeijer, Shampine & Verwer."""
    w0 = 1 + DAMPING / count**2
    value, slope, bend = (
        np.array([Chebyshev.basis(j).deriv(order)(w0) for j in range(count + 1)])
        for order in range(3)
    )
    w1, b = slope[-1] / bend[-1], bend[2:] / slope[2:] ** 2
    b = np.array([b[0], b[0], *b])
    times = w1 * b * slope
    table = [[0.0, 0.0, b[1] * w1 * dt, 0.0, 0.0]]
    for j in range(2, count + 1):
        of_rate = 2 * b[j] * w1 / b[j - 1] * dt
        of_first = -(1 - b[j - 1] * value[j - 1]) * of_rate
        table.append([2 * b[j] * w0 / b[j - 1], -b[j] / b[j - 2], of_rate, of_first, times[j - 1]])
    return np.array(table)


class Scheme:
    """A run under way. A wall's cells rest at the disease-free state, cut off from all others.

    `past` gives the start and, unless it is `steady`, what came before it.
    """

    def __init__(
        self,
        terrain: Terrain,
        space: Space,
        timing: Timing,
        past: Past,
        steady: bool,
        shown: int,
        level: float,
    ) -> None:
        self.terrain, self.space, self.timing, self.step = terrain, space, timing, 0
        system, grid = terrain.system, terrain.grid
        self._system, self._grid = system, grid
        self._margin = 2 * (grid.nx if grid.ny > 1 else 1)
        self._inside = slice(self._margin, -self._margin)
        # The fields that hold numbers which never change, by their row.
        self._fixed: dict[int, Array] = {}
        self._height = stepper.GROUPS * system.count + 3 * len(system.averages)
        self._exchanges: list[list[int]] = []
        self._terms: list[list[int]] = []
        self._offsets: list[int] = []
        self._taps: list[float] = []

        self._program, column = self._reactions()
        self._method = self._assembled()
        self._fields = np.zeros((self._height, grid.cells + 2 * self._margin))
        while self._fixed:
            row, values = self._fixed.popitem()
            self._fields[row, self._inside] = values.ravel()
        high, wide = self._method.exchanges[:, stepper.REACH_Y :].max(axis=0, initial=0)
        band = max(2 * BLOCK, grid.nx + 2 * wide)
        self._scratch = stepper.Scratch(
            rows=np.vstack([column, [[0.0]]]).repeat(BLOCK, axis=1),
            line=np.zeros(band),
            sums=np.zeros(band),
            mirrored=np.zeros((grid.ny + 2 * high) * (grid.nx + 2 * wide) * bool(self._terms)),
        )
        self._find_leaving_rates()
        self.state[:] = past(0.0)
        self._memory = self._remembered(past, steady)
        first = self.state[shown] * terrain.land.ravel()
        arrival = np.where(first >= level, 0.0, np.nan)
        self.watch = stepper.Watch(shown, float(level), first.copy(), first, arrival)

    @property
    def state(self) -> Array:
        """A view, with a row for each compartment."""
        return self._fields[: self._system.count, self._inside]

    @property
    def time(self) -> float:
        return self.step * self.timing.dt

    def advance(self, steps: int) -> None:
        first, self.step = self.step, self.step + int(steps)
        stepper.advance(
            self._method, self._fields, self._memory, self._scratch, self.watch, first, self.step
        )

    def _reactions(self) -> tuple[Program, Array]:
        system, equations, varying = self._system, self._system.equations, self.terrain.values
        fixed = [k for k, name in enumerate(equations.constants) if name not in varying]
        program = Program(
            [*equations.inputs, *varying],
            [equations.constants[k] for k in fixed],
            [*([source] for source in system.model.sources), equations.reactions],
        )
        return program, program.column(system.values[fixed])

    def _kept(self, *fields: Array) -> int:
        """The row of the first."""
        self._fixed |= dict(enumerate(fields, self._height))
        self._height += len(fields)
        return self._height - len(fields)

    def _assembled(self) -> stepper.Method:
        system, terrain, spreads = self._system, self.terrain, self.space.spreads
        fields = stepper.GROUPS * system.count + 3 * np.arange(len(system.averages))
        for p, (j, stencil) in enumerate(spreads.items()):
            weights = self._weights(stencil, np.ones(self._grid.cells))
            self._add_exchange(p + 1, fields[j], fields[j] + 1, weights, stencil)
        self._add_movements(len(spreads))

        averages, present = [], np.ones(len(system.averages))
        steps, shares, ratios = list[int](), list[float](), list[float]()
        for j, positive in enumerate(system.positive_sources):
            first_row, first_lag, ring, fading = len(ratios), len(steps), 0, 0
            if lags := self.timing.lags.get(j):
                ring, fading, present[j] = len(lags.direct), len(lags.ratios), lags.direct[0]
                used = np.flatnonzero(lags.direct[1:]) + 1
                steps += [*used.tolist(), *range(-1, -1 - fading, -1)]
                shares += [*lags.direct[used], *lags.gains]
                ratios += [*[0.0] * ring, *lags.ratios]
            averages.append(
                [fields[j], j in spreads, first_row, ring, fading, first_lag, len(steps), positive]
            )
        varying = [self._kept(values) for values in terrain.values.values()]
        return stepper.Method(
            nx=self._grid.nx,
            margin=self._margin,
            compartments=system.count,
            code=self._program.code,
            marks=self._program.marks,
            outputs=self._program.outputs,
            passes=_indices([*spreads, len(averages)]),
            varying=_indices(varying),
            exchanges=_indices(self._exchanges).reshape(-1, 9),
            terms=_indices(self._terms).reshape(-1, 3),
            offsets=_indices(self._offsets),
            taps=np.array(self._taps, dtype=float),
            averages=_indices(averages).reshape(-1, 8),
            present=present,
            lags=_indices(steps),
            weights=np.array(shares, dtype=float),
            ratios=np.array(ratios, dtype=float),
            stages=chebyshev_stages(self.timing.stages, self.timing.dt),
        )

    def _add_movements(self, before: int) -> None:
        system, jumps, plain = self._system, self.space.jumps, Stencil((), 1.0, 0.0)
        local = self.terrain.constants(in_series=not (jumps and jumps.terms))
        rates = local.dispersal_rates
        kinds = [(jumps, rates)] if jumps else []
        kinds.append((plain, local.diffusivities + rates * system.dispersal.diffuses))
        for stencil, rows in kinds:
            # Compartments that move alike share their weights.
            known: dict[bytes, int] = {}
            for k in np.flatnonzero(rows.any(axis=1)).tolist():
                if (key := rows[k].tobytes()) not in known:
                    known[key] = self._weights(stencil, rows[k])
                self._add_exchange(before, k, stepper.MOVED * system.count + k, known[key], stencil)

    def _weights(self, stencil: Stencil, rates: Array) -> int:
        """Two places exchange at one rate both ways, so people are conserved."""
        grid = self._grid
        rates = rates.reshape(grid.shape) * self.terrain.land
        if stencil.terms:
            return self._kept(np.sqrt(rates), np.zeros(grid.shape))
        east, north = np.zeros((2, *grid.shape))
        with np.errstate(divide="ignore", over="ignore"):
            resistance = 0.5 / (rates * stencil.diffusivity)
        east[:, :-1] = 1 / (resistance[:, 1:] + resistance[:, :-1]) / grid.dx**2
        north[:-1] = 1 / (resistance[1:] + resistance[:-1]) / grid.dy**2
        return self._kept(east, north)

    def _add_exchange(
        self, before: int, source: int, target: int, weights: int, stencil: Stencil
    ) -> None:
        first = len(self._terms)
        for term in stencil.terms:
            self._terms.append([len(self._taps)])
            for taps in term:
                used = np.flatnonzero(taps)
                self._offsets += used.tolist()
                # The stepper takes each tap on both sides, the middle one too.
                self._taps += (taps[used] / np.where(used, 1, 2)).tolist()
                self._terms[-1].append(len(self._taps))
        reaches = [
            max((len(term[axis]) - 1 for term in stencil.terms), default=0) for axis in (0, 1)
        ]
        self._exchanges.append(
            [before, source, target, weights, self._height, first, len(self._terms), *reaches]
        )
        self._height += 0 if stencil.terms else 2

    def _find_leaving_rates(self) -> None:
        """They are the rates of arriving where every cell holds one."""
        method, fields = self._method, self._fields
        jumping = {row[stepper.WEIGHTS]: row.copy() for row in method.exchanges}
        for weights, row in jumping.items():
            if row[stepper.FIRST_TERM] < row[stepper.LAST_TERM]:
                row[stepper.TARGET], fields[0, self._inside] = weights + 1, 1.0
                stepper.jump(
                    fields, 0, row, method.nx, method.margin,
                    method.terms, method.offsets, method.taps, self._scratch,
                )  # fmt: skip

    def _remembered(self, past: Past, steady: bool) -> stepper.Memory:
        """Each ring of past sources with its fading rows, and what they add at the first step."""
        method, dt = self._method, self.timing.dt
        memory = np.empty((len(method.ratios), self._grid.cells), dtype=np.float32)
        for j, lags in self.timing.lags.items():
            field, _, first, ring, *_ = method.averages[j]
            source, total = self._source(j, past(0.0)), np.zeros(self._grid.cells)
            for lag in range(1, ring + 1):
                source = source if steady else self._source(j, past(-lag * dt))
                memory[first + -lag % ring] = source
                total += lags.direct[lag] * source if lag < ring else 0.0
            # Before the ring, the past is taken to have stood still.
            for k, (ratio, gain) in enumerate(zip(lags.ratios, lags.gains, strict=True)):
                memory[first + ring + k] = source / (1 - ratio)
                total += gain / (1 - ratio) * source
            self._fields[field : field + 3, self._inside] = total
        return memory

    def _source(self, j: int, state: Array) -> Array:
        """Of average j, with each average inside it taken for its own source."""
        program, count, rows = self._program, self._system.count, self._scratch.rows
        varying = self._fields[self._method.varying, self._inside]
        first, found = len(self._system.equations.inputs), np.empty(self._grid.cells)
        for start in range(0, self._grid.cells, BLOCK):
            n, cells = min(BLOCK, self._grid.cells - start), slice(start, start + BLOCK)
            rows[:count, :n], rows[first : first + len(varying), :n] = (
                state[:, cells],
                varying[:, cells],
            )
            for k in range(j + 1):
                run(program.code[program.marks[k] : program.marks[k + 1]], rows, 0, n)
                rows[count + k] = rows[program.outputs[k]]
            found[cells] = rows[count + j, :n]
        return np.where(np.abs(found) < stepper.TINY_SINGLE, 0.0, found)


def _indices(values: object) -> Indices:
    return np.array(values, dtype=np.int64)
