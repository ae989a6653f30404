"""A model on a terrain, as the arrays that the stepper works on.

A `Space` holds the stencils for one grid, and a `Timing` the step. A planner compares several of
each by their cost. A `MapScheme` then lays out the chosen ones for the loop of `stepper.py`.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.kernels import DISPERSAL
from solvers.kernels.dispersal import Dispersal
from solvers.landscape import stepper
from solvers.landscape.exchange import FASTEST_DIFFUSION, Operators, margin_of
from solvers.landscape.grid import Grid
from solvers.landscape.stencils import MapStencil, diffusion_error, stencil_of
from solvers.landscape.stepper import Exchange, Fields, MapAverage, MapMethod, Watch
from solvers.landscape.terrain import Terrain
from solvers.model.program import Program
from solvers.model.system import System
from solvers.model.translation import Over
from solvers.numerics.arrays import Array, Indices, aligned, table
from solvers.numerics.history import History, Lags, fill_past, new_history, recalled_at_start
from solvers.numerics.interpreter import run_stage

# Cells that the program takes at a time, so that its rows stay in the fastest cache.
_BLOCK = 488
# The history is kept in single precision, whose slow denormal numbers begin a little below this.
_TINY_SINGLE = 1e-36
# Diffusion would stop at a wall that a jump can clear. So it stands in for a narrow kernel only if
# every wall is this many standard deviations thick.
_THICK_WALL = 6
# J∗u − u multiplies no wave by less than −2, as J's weights are positive and add up to 1.
_FASTEST_JUMPS = 2.0
# The method's second order needs two stages.
_FEWEST_STAGES = 2

_PLAIN_DIFFUSION = MapStencil(terms=(), diffusivity=1.0, error=0.0)

# The state at a time ≤ 0, with a row for each compartment.
Past = Callable[[float], Array]


class Space(NamedTuple):
    """A grid, with the stencil of the `jumps` if anything takes them, and of each average over it.

    `error` is the largest share by which any of them, or diffusion, changes the front's speed.
    """

    grid: Grid
    jumps: MapStencil | None
    spreads: dict[int, MapStencil]
    error: float

    @classmethod
    def of(
        cls, system: System, grid: Grid, decay: float, rarest: float, thinnest_wall: float
    ) -> "Space":
        """Find the system's stencils on this grid. `decay` and `rarest` are as in `stencil_of`."""

        def stencil(kernel: Dispersal, width: float) -> MapStencil:
            may_diffuse = thinnest_wall > _THICK_WALL * math.sqrt(kernel.variance(width))
            return stencil_of(kernel, width, grid, decay, rarest, may_diffuse)

        jumps = stencil(system.dispersal, system.width) if takes_jumps(system) else None
        spreads: dict[int, MapStencil] = {}
        for j, (average, size) in enumerate(zip(system.averages, system.sizes, strict=True)):
            if not size or average.over.in_time:
                continue
            if jumps and average.over is Over.KERNEL:
                spreads[j] = jumps
            else:
                spreads[j] = stencil(DISPERSAL["gaussian"], size)
        errors = [each.error for each in (jumps, *spreads.values()) if each]
        if system.diffusivities.any():
            errors.append(diffusion_error(grid, decay))
        return cls(grid, jumps, spreads, float(max(errors, default=0.0)))

    def fastest_rate(self, system: System) -> float:
        """The fastest rate at which movement can smooth anything out on this grid."""
        grid = self.grid
        axes = [(grid.nx, grid.dx), (grid.ny, grid.dy)]
        of_diffusion = FASTEST_DIFFUSION * sum(1 / side**2 for count, side in axes if count > 1)
        if self.jumps is None:
            of_jumps = 0.0
        elif self.jumps.terms:
            of_jumps = _FASTEST_JUMPS
        else:
            of_jumps = self.jumps.diffusivity * of_diffusion
        rates = system.diffusivities * of_diffusion + system.dispersal_rates * of_jumps
        return float(rates.max())


class Timing(NamedTuple):
    """The time step, its number of stages, and the weights of each average over time."""

    dt: float
    stages: int
    lags: dict[int, Lags]


def takes_jumps(system: System) -> bool:
    """Whether the dispersal kernel moves any compartment, or is averaged over."""
    moves = bool(system.dispersal_rates.any())
    return moves or any(average.over is Over.KERNEL for average in system.averages)


def stages_for(stiffness: float) -> int:
    """The fewest stages that are stable when the fastest rate times the step is `stiffness`."""
    return max(_FEWEST_STAGES, math.ceil(math.sqrt(1 + stiffness / stepper.STABILITY)))


class MapScheme:
    """A run under way. A wall's cells rest at the disease-free state, cut off from all others.

    `past` gives the start and, unless it is `steady`, what came before it. `watch` notes how high
    the compartment `shown` gets in each cell, and when it reaches `level` there.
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
        self.terrain = terrain
        self.space, self.timing = space, timing
        self.step = 0
        self._system, self._grid = terrain.system, terrain.grid
        margin = margin_of(self._grid)
        self._inside = slice(margin, -margin)

        program, column = self._reactions()
        exchanges = _Exchanges(terrain, space)
        self._diffusions = exchanges.operators.diffusions(exchanges.diffusing)
        self._jumps = exchanges.operators.jumps()
        self._method = MapMethod(
            program=program.for_stepper,
            averages=table(MapAverage, self._averages()),
            exchanges=table(Exchange, exchanges.in_order),
            stages=stepper.chebyshev_stages(timing.stages, timing.dt),
            margin=margin,
        )
        self._fields = self._new_fields(column, self._grid.cells + 2 * margin)
        self.state[:] = past(0.0)
        self._history = self._history_at_start(past, steady)
        # What the past adds to a delay at step 0 stands for the step before it too.
        for recalled, j in zip(self._fields.recalled, timing.lags, strict=True):
            recalled[:, self._inside] = recalled_at_start(self._history, j)

        first = self.state[shown] * terrain.land.ravel()
        arrival = np.where(first >= level, 0.0, np.nan)
        self.watch = Watch(shown, float(level), last=first.copy(), highest=first, arrival=arrival)

    @property
    def state(self) -> Array:
        """A view of the present state, with a row for each compartment."""
        return self._fields.states[stepper.STATE, :, self._inside]

    @property
    def time(self) -> float:
        return self.step * self.timing.dt

    def advance(self, steps: int) -> None:
        """Take so many more steps."""
        first = self.step
        self.step += int(steps)
        stepper.advance(
            self._method,
            self._diffusions,
            self._jumps,
            self._fields,
            self._history,
            self.watch,
            first,
            self.step,
        )

    def _reactions(self) -> tuple[Program, Array]:
        """The rates' program and its column, with the parameters that vary by place as inputs."""
        system, varying = self._system, self.terrain.values
        equations = system.equations
        fixed = [k for k, name in enumerate(equations.constants) if name not in varying]
        program = Program(
            varying=[*equations.inputs, *varying],
            fixed=[equations.constants[k] for k in fixed],
            stages=[*([source] for source in system.model.sources), equations.reactions],
        )
        return program, program.column(system.values[fixed])

    def _averages(self) -> list[MapAverage]:
        lags, spreads = self.timing.lags, self.space.spreads
        slots = {j: slot for kind in (lags, spreads) for slot, j in enumerate(kind)}
        return [
            MapAverage(
                present_weight=lags[j].direct[0] if j in lags else 1.0,
                is_delayed=j in lags,
                is_spread=j in spreads,
                slot=slots.get(j, 0),
                least=0.0 if is_positive else -math.inf,
            )
            for j, is_positive in enumerate(self._system.positive_sources)
        ]

    def _new_fields(self, column: Array, width: int) -> Fields:
        system, varying = self._system, self.terrain.values
        parameters = np.zeros((len(varying), width))
        for field, values in zip(parameters, varying.values(), strict=True):
            field[self._inside] = values.ravel()
        rows = aligned(len(column), _BLOCK)
        rows[:] = column
        return Fields(
            states=np.zeros((stepper.STATES, system.count, width)),
            first_rates=np.zeros((system.count, width)),
            movements=np.zeros((system.count, width)),
            parameters=parameters,
            spread_sources=np.zeros((len(self.space.spreads), width)),
            spread_changes=np.zeros((len(self.space.spreads), width)),
            recalled=np.zeros((len(self.timing.lags), stepper.RECALLED_STEPS, width)),
            rows=rows,
            next_stage=aligned(_BLOCK),
        )

    def _history_at_start(self, past: Past, steady: bool) -> History:
        """Before the steps that its rings hold, the past is taken to have stood still."""
        # The weight at lag 0 belongs to each stage's own source, so the history leaves it out.
        delays = {j: lags.without_present() for j, lags in self.timing.lags.items()}
        averages = len(self._system.averages)
        history = new_history(delays, averages, self._grid.cells, np.float32, _TINY_SINGLE)
        for j in delays:
            fill_past(history, j, partial(self._write_past_sources, j, past, steady))
        return history

    def _write_past_sources(
        self, j: int, past: Past, steady: bool, lags: Indices, rows: NDArray[Any]
    ) -> None:
        if steady:
            rows[:] = self._source(j, self.state)
            return
        for row, lag in zip(rows, lags.tolist(), strict=True):
            row[:] = self._source(j, past(-lag * self.timing.dt))

    def _source(self, j: int, state: Array) -> Array:
        """Average j's source at this state, with any average inside it taken for its own source."""
        program, rows = self._method.program, self._fields.rows
        parameters = self._fields.parameters[:, self._inside]
        compartments, first_parameter = self._system.count, len(self._system.equations.inputs)
        source = np.empty(self._grid.cells)
        for start in range(0, self._grid.cells, _BLOCK):
            block, cells = slice(start, start + _BLOCK), min(_BLOCK, self._grid.cells - start)
            rows[:compartments, :cells] = state[:, block]
            rows[first_parameter : first_parameter + len(parameters), :cells] = parameters[:, block]
            for k in range(j + 1):
                run_stage(program, k, rows, cells)
                rows[compartments + k] = rows[program.source_rows[k]]
            source[block] = rows[compartments + j, :cells]
        return np.where(np.abs(source) < _TINY_SINGLE, 0.0, source)


class _Exchanges:
    """A model's exchanges `in_order`, their `operators`, and how many of them are `diffusing`."""

    def __init__(self, terrain: Terrain, space: Space) -> None:
        self._terrain = terrain
        self.operators = Operators(terrain.grid)
        self.in_order: list[Exchange] = []
        self.diffusing = 0
        for j, stencil in space.spreads.items():
            operator = self.operators.add(stencil, terrain.land.astype(float))
            self._add(stencil, operator, j, of_average=True)

        jumps = space.jumps
        # Within a cell, diffusion crosses the patches one after another.
        local = terrain.constants(in_series=not (jumps and jumps.terms))
        if jumps:
            self._add_movements(jumps, local.dispersal_rates)
        diffusivities = local.diffusivities
        if terrain.system.dispersal.diffuses:
            diffusivities = diffusivities + local.dispersal_rates
        self._add_movements(_PLAIN_DIFFUSION, diffusivities)

    def _add_movements(self, stencil: MapStencil, rates: Array) -> None:
        """`rates` has a row for each compartment. Those that move alike share one operator."""
        land = self._terrain.land
        operators: dict[bytes, int] = {}
        for k in np.flatnonzero(rates.any(axis=1)).tolist():
            key = rates[k].tobytes()
            if key not in operators:
                operators[key] = self.operators.add(stencil, rates[k].reshape(land.shape) * land)
            self._add(stencil, operators[key], k, of_average=False)

    def _add(self, stencil: MapStencil, operator: int, subject: int, *, of_average: bool) -> None:
        is_jump = bool(stencil.terms)
        self.in_order.append(Exchange(of_average, subject, is_jump, operator, self.diffusing))
        if not is_jump:
            self.diffusing += 1
