"""The compiled time loop on a map: the Runge–Kutta–Chebyshev method of second order.

It is explicit, and with s stages it is stable for steps up to about 0.65·s² over the fastest rate
(Sommeijer, Shampine & Verwer 1998, J. Comput. Appl. Math. 88, 315). From the state Y₀, with rate F,

    Yⱼ = Y₀ + μ·(Yⱼ₋₁ − Y₀) + ν·(Yⱼ₋₂ − Y₀) + μ̃·dt·F(Yⱼ₋₁) + γ̃·dt·F(Y₀),

and the last stage is the next state. So any number of stages needs only three states in memory.

A stage first exchanges between cells, over the whole map. All else is local, and is done for one
block of cells at a time, so that the program's rows stay in the fastest cache. The loop knows
nothing of the model. Its fields are laid out as `exchange.py` describes.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import Chebyshev

from solvers.landscape.exchange import Diffusions, Jumps, correct_conductances, diffuse, jump
from solvers.numerics import history as past
from solvers.numerics.arrays import Array, Indices, Table, table
from solvers.numerics.history import History
from solvers.numerics.interpreter import RateProgram, run_stage
from solvers.numerics.jit import compiled_loop, compiled_subroutine, unsigned

# The paper's ε, which damps the stiffest modes a little, and the stability bound over s² with it.
_DAMPING = 2 / 13
STABILITY = 0.65

# Smaller values are flushed to 0, to stay clear of the slow denormal numbers.
_TINY = 1e-100

# The three of `Fields.states`: the state at a whole step, and the stages of odd and even number.
STATE, _ODD, _EVEN = range(3)
STATES = 3
# What the past adds to a delay is kept for a step and its two neighbours.
RECALLED_STEPS = 3


class Stage(NamedTuple):
    """The coefficients of one stage Yⱼ."""

    mu: float
    nu: float
    # μ̃·dt and γ̃·dt.
    of_rate: float
    of_first_rate: float
    # The time of Yⱼ₋₁, as a share of the step.
    time: float
    # Which of `Fields.states` hold Yⱼ₋₂ and Yⱼ₋₁, and which is to hold Yⱼ.
    earlier: int
    latest: int
    result: int


class MapAverage(NamedTuple):
    """How one of the model's averages is found: a weight on its source now, plus a field."""

    present_weight: float
    # The field is number `slot` of `Fields.recalled`, or of `Fields.spread_changes`, or is absent.
    is_delayed: bool
    is_spread: bool
    slot: int
    # Interpolation in time can overshoot, so the average is held above this.
    least: float


class Exchange(NamedTuple):
    """An operator of `exchange.py`, applied to a compartment or to an average's source."""

    is_of_average: bool
    # The number of that compartment or average.
    subject: int
    is_jump: bool
    operator: int
    # Unless it jumps, which of `Diffusions.corrected` is its own.
    corrected: int


class MapMethod(NamedTuple):
    """All about a run's equations that stays the same from step to step."""

    program: RateProgram
    averages: Table[MapAverage]
    # The averages come first and in order, as the source of one may hold those before it.
    exchanges: Table[Exchange]
    stages: Table[Stage]
    margin: int


class Fields(NamedTuple):
    """What the loop works in. All but the last two are stacks of fields."""

    # (which, compartment, cell)
    states: Array
    # For each compartment: F(Y₀), and what movement adds to the present stage's rate.
    first_rates: Array
    movements: Array
    # The parameters that vary from place to place.
    parameters: Array
    # For each average over space: its source u, and J∗u − u.
    spread_sources: Array
    spread_changes: Array
    # For each delay, what earlier steps add to it at step s is at [slot, s % RECALLED_STEPS].
    recalled: Array
    # For one block of cells: the program's rows, and a compartment's next stage.
    rows: Array
    next_stage: Array


class Watch(NamedTuple):
    """What a run notes of the compartment `shown`, in each cell and at every step."""

    shown: int
    level: float
    last: Array
    highest: Array
    # When it first reached the level, in steps, or NaN.
    arrival: Array


def chebyshev_stages(count: int, dt: float) -> Table[Stage]:
    """Work out so many stages, by equations 2.1 to 2.3 of Sommeijer, Shampine & Verwer."""
    w0 = 1 + _DAMPING / count**2
    # The Chebyshev polynomials Tⱼ at w₀, and their first two derivatives.
    value, slope, curvature = (
        np.array([Chebyshev.basis(j).deriv(order)(w0) for j in range(count + 1)])
        for order in range(3)
    )
    w1 = slope[-1] / curvature[-1]
    b = curvature[2:] / slope[2:] ** 2
    b = np.array([b[0], b[0], *b])
    times = w1 * b * slope

    def place(j: int) -> int:
        if j in (0, count):
            return STATE
        return _ODD if j % 2 else _EVEN

    first = Stage(
        mu=0.0,
        nu=0.0,
        of_rate=b[1] * w1 * dt,
        of_first_rate=0.0,
        time=0.0,
        earlier=STATE,
        latest=STATE,
        result=place(1),
    )
    stages = [first]
    for j in range(2, count + 1):
        of_rate = 2 * b[j] * w1 / b[j - 1] * dt
        stage = Stage(
            mu=2 * b[j] * w0 / b[j - 1],
            nu=-b[j] / b[j - 2],
            of_rate=of_rate,
            of_first_rate=-(1 - b[j - 1] * value[j - 1]) * of_rate,
            time=times[j - 1],
            earlier=place(j - 2),
            latest=place(j - 1),
            result=place(j),
        )
        stages.append(stage)
    return table(Stage, stages)


@compiled_loop
def advance(
    method: MapMethod,
    diffusions: Diffusions,
    jumps: Jumps,
    fields: Fields,
    history: History,
    watch: Watch,
    first: int,
    last: int,
) -> None:
    """Take the steps from `first` up to `last`."""
    margin, block = method.margin, len(fields.next_stage)
    end = fields.states.shape[2] - margin
    for step in range(first, last):
        for number in range(len(method.stages)):
            stage, is_first = method.stages[number], number == 0
            for e in range(len(method.exchanges)):
                exchange = method.exchanges[e]
                if exchange.is_of_average:
                    j = exchange.subject
                    slot = method.averages[j].slot
                    u, change = fields.spread_sources[slot], fields.spread_changes[slot]
                    source = fields.rows[method.program.source_rows[j]]
                    for start in range(margin, end, block):
                        cells = min(block, end - start)
                        _run_program(method, fields, stage, step, start, cells, j)
                        _store_source(source, u, change, start, cells)
                else:
                    k = exchange.subject
                    u, change = fields.states[stage.latest, k], fields.movements[k]

                if exchange.is_jump:
                    jump(jumps, exchange.operator, u, change)
                else:
                    if is_first:
                        correct_conductances(diffusions, exchange.operator, exchange.corrected, u)
                    diffuse(diffusions, exchange.corrected, u, change)

            for start in range(margin, end, block):
                cells = min(block, end - start)
                _run_program(method, fields, stage, step, start, cells, len(method.averages))
                if is_first:
                    _advance_delays(method, fields, history, step, start, cells)
                _combine(fields, method.program.reaction_rows, stage, is_first, start, cells)
        _note_arrivals(watch, fields.states[STATE, watch.shown, margin:end], step)


@compiled_subroutine
def _store_source(source: Array, field: Array, change: Array, start: int, cells: int) -> None:
    """Copy a block of an average's source into its field, and clear the field of its change."""
    at = unsigned(start)
    for i in range(unsigned(cells)):
        field[at + i] = source[i]
        change[at + i] = 0.0


@compiled_subroutine
def _run_program(
    method: MapMethod, fields: Fields, stage: Stage, step: int, start: int, cells: int, until: int
) -> None:
    """Run the program on a block of Yⱼ₋₁, up to and with its own stage number `until`."""
    rows, state = fields.rows, fields.states[stage.latest]
    at, count = unsigned(start), unsigned(cells)
    # A stage can dip below 0, where the rates may have no meaning.
    for k in range(len(state)):
        for i in range(count):
            rows[k, i] = max(state[k, at + i], 0.0)
    first_parameter = len(state) + len(method.averages)
    for k in range(len(fields.parameters)):
        for i in range(count):
            rows[first_parameter + k, i] = fields.parameters[k, at + i]
    for j in range(until + 1):
        run_stage(method.program, j, rows, cells)
        if j < until:
            source, average = rows[method.program.source_rows[j]], rows[len(state) + j, :cells]
            _fill_average(method.averages[j], fields, step, stage.time, start, source, average)


@compiled_subroutine
def _fill_average(
    kind: MapAverage,
    fields: Fields,
    step: int,
    time: float,
    start: int,
    source: Array,
    average: Array,
) -> None:
    """Find an average on a block of cells, at a share `time` of the way through the step."""
    at, cells = unsigned(start), unsigned(len(average))
    present_weight, least = kind.present_weight, kind.least
    if kind.is_delayed:
        # A parabola through what the past adds at the last step, this one and the next.
        before = fields.recalled[kind.slot, (step - 1) % RECALLED_STEPS]
        now = fields.recalled[kind.slot, step % RECALLED_STEPS]
        after = fields.recalled[kind.slot, (step + 1) % RECALLED_STEPS]
        of_before, of_after = time * (time - 1) / 2, time * (time + 1) / 2
        of_now = 1 - time * time
        for i in range(cells):
            recalled = of_before * before[at + i] + of_now * now[at + i] + of_after * after[at + i]
            average[i] = max(present_weight * source[i] + recalled, least)
    elif kind.is_spread:
        change = fields.spread_changes[kind.slot]
        for i in range(cells):
            average[i] = max(source[i] + change[at + i], least)
    else:
        for i in range(cells):
            average[i] = max(source[i], least)


@compiled_subroutine
def _advance_delays(
    method: MapMethod, fields: Fields, history: History, step: int, start: int, cells: int
) -> None:
    """Record a block's sources at this step, and sum what the past adds at the next."""
    first_cell = start - method.margin
    for j in range(len(method.averages)):
        if method.averages[j].is_delayed:
            source = fields.rows[method.program.source_rows[j], :cells]
            recalled = fields.recalled[method.averages[j].slot, (step + 1) % RECALLED_STEPS]
            past.record(history, j, step, first_cell, source)
            past.fade(history, j, step + 1, first_cell, cells)
            past.recall(history, j, step + 1, first_cell, recalled[start : start + cells])


@compiled_subroutine
def _combine(
    fields: Fields, reaction_rows: Indices, stage: Stage, is_first: bool, start: int, cells: int
) -> None:
    """Form Yⱼ on a block whose reactions are in the program's rows, and clear its movements."""
    at, count = unsigned(start), unsigned(cells)
    mu, nu = stage.mu, stage.nu
    of_rate, of_first_rate = stage.of_rate, stage.of_first_rate
    for k in range(len(fields.movements)):
        reaction, movement = fields.rows[reaction_rows[k]], fields.movements[k]
        state, first_rate = fields.states[STATE, k], fields.first_rates[k]
        earlier, latest = fields.states[stage.earlier, k], fields.states[stage.latest, k]
        if is_first:
            for i in range(count):
                first_rate[at + i] = reaction[i] + movement[at + i]
        # The result replaces one of the states that it is made from. A loop that wrote it there
        # directly would not vectorise.
        for i in range(count):
            old = state[at + i]
            value = old + (
                mu * (latest[at + i] - old)
                + nu * (earlier[at + i] - old)
                + of_rate * (reaction[i] + movement[at + i])
                + of_first_rate * first_rate[at + i]
            )
            fields.next_stage[i] = 0.0 if abs(value) < _TINY else value
        result = fields.states[stage.result, k]
        for i in range(count):
            result[at + i] = fields.next_stage[i]
            movement[at + i] = 0.0


@compiled_subroutine
def _note_arrivals(watch: Watch, values: Array, step: int) -> None:
    """Bring the watch up to the end of this step."""
    for i in range(len(values)):
        value, old = values[i], watch.last[i]
        if value >= watch.level > watch.highest[i]:
            # Between two steps, a leading edge grows exponentially.
            share = np.log(watch.level / old) / np.log(value / old) if old > 0 else 1.0
            watch.arrival[i] = step + share
        watch.last[i] = value
        watch.highest[i] = max(value, watch.highest[i])
