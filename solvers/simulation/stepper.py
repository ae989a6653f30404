"""The compiled time loop on a line: BDF4, with one correction of an extrapolated guess.

BDF4 asks that the slope of the quartic through the new state u and the last four be the rate:

    (25/12·u − 4·u₁ + 3·u₂ − 4/3·u₃ + 1/4·u₄)/dt = F(u).

A step predicts u from the cubic through the last four, and finds the residual of that equation. It
then corrects u once, by the stencils of `implicit.py`. The guess is already of fourth order, so one
correction keeps the order. Last, it records the corrected state's sources for the delays.

The loop knows nothing of the model. The reactions are a program, and all else is stencils and
weights, which `scheme.py` prepares.
"""

import math
from typing import NamedTuple

from solvers.numerics import history as past
from solvers.numerics.arrays import Array, Indices, Table
from solvers.numerics.history import History
from solvers.numerics.interpreter import RateProgram, run_stage
from solvers.numerics.jit import compiled_loop, compiled_subroutine, unsigned
from solvers.numerics.stencil import PackedStencils, add_convolution

# The method's order, which is also the number of earlier states that it keeps.
ORDER = 4
# BDF4's coefficient of the new state, and those of u₁ to u₄ with their signs reversed.
LEAD = 25 / 12
_OF_EARLIER = (4.0, -3.0, 4 / 3, -1 / 4)

# Smaller values are flushed to 0, so that products stay clear of the slow denormal numbers.
TINY = 1e-270
# A compartment whose cells add up to this has blown up.
_BLOWN_UP = 1e200

# Roughness in space leaves out the first cells, as a start may have a corner at x = 0, and the
# last ones, next to the artificial end.
_FIRST_CELLS_SKIPPED, _LAST_CELLS_SKIPPED = 8, 16
# What the eighth difference multiplies the shortest wave by.
_EIGHTH_DIFFERENCE_GAIN = 2**8


class LineAverage(NamedTuple):
    """How one of the model's averages is found from its source."""

    is_delayed: bool
    # An average over space is the source plus this stencil's sums.
    is_spread: bool
    stencil: int
    # Then it is flushed as a density is, since weights of high order can take it below 0.
    is_positive: bool


class RowConvolution(NamedTuple):
    """A stencil whose sums over one compartment's row are added to a row of another, or its own."""

    stencil: int
    source: int
    target: int


class Method(NamedTuple):
    """All about a run's equations that stays the same from step to step."""

    program: RateProgram
    averages: Table[LineAverage]
    stencils: PackedStencils
    # From the guess to the residual: dispersal and diffusion.
    movements: Table[RowConvolution]
    # From the residual to the new state: the inverse of the step's linear part.
    corrections: Table[RowConvolution]
    # The number of the last average that is delayed, or −1 if none is.
    last_delay: int
    dt: float


class LineArrays(NamedTuple):
    """What the loop works in. All but `padded` have a column for each cell."""

    # The state of step s is states[s % ORDER], with a row for each compartment.
    states: Array
    # The program's rows. The first hold the state whose rates it computes.
    rows: Array
    residuals: Array
    # Scratch space for `add_convolution`.
    padded: Array


class Record(NamedTuple):
    """What a run keeps of its frames, which are so many `steps` apart."""

    steps: int
    # Frame f is reached on the first active[f] cells. The others still hold the state ahead.
    active: Indices
    # (compartment, frame, column), where a column is every so many cells.
    every: int
    frames: Array
    # One compartment on all cells: in each frame, and its greatest value at any step.
    tracked: int
    tracks: Array
    highest: Array
    # Each compartment's greatest departure from the state ahead so far.
    scales: Array
    # Each frame's roughness, against those scales. In time it is the guess's miss, and in space
    # the content at the shortest wavelength. The run stops at the first that passes its limit.
    roughness_in_time: Array
    roughness_in_space: Array
    limit_in_time: Array
    limit_in_space: Array
    # (frame, compartment): what a step takes out of a place that is empty, against the scale too.
    drains: Array


@compiled_loop
def advance(method: Method, work: LineArrays, history: History, record: Record, given: int) -> int:
    """Fill the frames from 1 on, and return how many are good.

    The states of the first `given` steps are known already.
    """
    frames, averages = len(record.active), method.averages
    for step in range(1, record.steps * (frames - 1) + 1):
        frame = (step - 1) // record.steps + 1
        ends_frame = step % record.steps == 0
        cells, state = record.active[frame], work.states[step % ORDER]
        for j in range(len(averages)):
            if averages[j].is_delayed:
                past.fade(history, j, step, 0, cells)
        if step > given:
            _predict(work, step, cells, method.dt)
            _run_program(method, work, history, step, cells, len(averages))
            _correct(method, work, state, cells)
            if ends_frame:
                _measure_roughness(record, frame, state, work.rows, method.program, method.dt)
        if method.last_delay >= 0:
            # The history holds the guess's sources. Replace them by the corrected state's.
            _copy_rows(state, work.rows, cells)
            _run_program(method, work, history, step, cells, method.last_delay)
        _raise_highest(record.highest, state[record.tracked], cells)
        if ends_frame:
            if not _is_smooth(record, frame):
                return frame
            _keep_frame(record, frame, state)
    return frames


@compiled_subroutine
def _predict(work: LineArrays, step: int, cells: int, dt: float) -> None:
    """Write the guess as the program's input and as the new state, and −du/dt as the residual."""
    per_time = 1 / dt
    of_1, of_2, of_3, of_4 = _OF_EARLIER
    for k in range(len(work.residuals)):
        guess, residual = work.rows[k], work.residuals[k]
        u_1, u_2 = work.states[(step - 1) % ORDER, k], work.states[(step - 2) % ORDER, k]
        u_3, u_4 = work.states[(step - 3) % ORDER, k], work.states[(step - 4) % ORDER, k]
        for i in range(cells):
            cubic = 4 * (u_1[i] + u_3[i]) - 6 * u_2[i] - u_4[i]
            predicted = cubic if cubic > TINY else 0.0
            earlier = of_1 * u_1[i] + of_2 * u_2[i] + of_3 * u_3[i] + of_4 * u_4[i]
            residual[i] = (earlier - LEAD * predicted) * per_time
            # The new state takes the place of the oldest.
            guess[i] = u_4[i] = predicted


@compiled_subroutine
def _run_program(
    method: Method, work: LineArrays, history: History, step: int, cells: int, until: int
) -> None:
    """Run the program's stages up to and with number `until`, and record the delays' sources.

    Each stage may read the averages before it, so they are filled in on the way.
    """
    rows, compartments = work.rows, len(work.residuals)
    for j in range(until + 1):
        run_stage(method.program, j, rows, cells)
        if j == len(method.averages):  # that stage was the reactions
            break
        kind, source = method.averages[j], rows[method.program.source_rows[j], :cells]
        if kind.is_delayed:
            past.record(history, j, step, 0, source)
        if j == until:
            break

        average = rows[compartments + j, :cells]
        if kind.is_delayed:
            past.recall(history, j, step, 0, average)
        else:
            for i in range(cells):
                average[i] = source[i]
        if kind.is_spread:
            add_convolution(method.stencils, kind.stencil, source, average, work.padded)
        if kind.is_positive:
            _flush(average, cells)


@compiled_subroutine
def _correct(method: Method, work: LineArrays, state: Array, cells: int) -> None:
    """Complete the residual with the guess's rates, and add its correction to the new state."""
    rows, residuals = work.rows, work.residuals
    for k in range(len(residuals)):
        reaction = method.program.reaction_rows[k]
        for i in range(cells):
            residuals[k, i] += rows[reaction, i]
    for each in method.movements:
        source, target = rows[each.source, :cells], residuals[each.target]
        add_convolution(method.stencils, each.stencil, source, target, work.padded)
    for each in method.corrections:
        source, target = residuals[each.source, :cells], state[each.target]
        add_convolution(method.stencils, each.stencil, source, target, work.padded)
    for k in range(len(state)):
        _flush(state[k], cells)


@compiled_subroutine
def _flush(densities: Array, cells: int) -> None:
    """Set to 0 what is tiny or negative."""
    for i in range(cells):
        densities[i] = 0.0 if densities[i] < TINY else densities[i]


@compiled_subroutine
def _copy_rows(source: Array, target: Array, cells: int) -> None:
    for k in range(len(source)):
        for i in range(cells):
            target[k, i] = source[k, i]


@compiled_subroutine
def _measure_roughness(
    record: Record, frame: int, state: Array, rows: Array, program: RateProgram, dt: float
) -> None:
    """Record the frame's roughness and drains, while the program's `rows` still hold the guess."""
    cells = record.active[frame]
    for k in range(len(state)):
        u, guess = state[k], rows[k]
        reaction = rows[program.reaction_rows[k]]
        ahead = u[-1]
        total = miss = departure = drain = ripple = 0.0
        for i in range(cells):
            total += u[i]
            miss = max(miss, abs(u[i] - guess[i]))
            departure = max(departure, abs(u[i] - ahead))
            drain = max(drain, -reaction[i] if guess[i] == 0 else 0.0)
        # A ripple spans several cells, so every other one will do. Cell i is the first of nine.
        inner = u[_FIRST_CELLS_SKIPPED - 4 : cells - _LAST_CELLS_SKIPPED + 4]
        for pair in range((len(inner) - 7) // 2):
            i = 2 * pair
            eighth_difference = (
                (inner[i] + inner[i + 8])
                - 8 * (inner[i + 1] + inner[i + 7])
                + 28 * (inner[i + 2] + inner[i + 6])
                - 56 * (inner[i + 3] + inner[i + 5])
                + 70 * inner[i + 4]
            )
            ripple = max(ripple, abs(eighth_difference))

        record.scales[k] = scale = max(record.scales[k], departure)
        in_time = max(record.roughness_in_time[frame], miss / scale)
        in_space = max(record.roughness_in_space[frame], ripple / _EIGHTH_DIFFERENCE_GAIN / scale)
        record.roughness_in_time[frame] = in_time if total < _BLOWN_UP else math.inf
        record.roughness_in_space[frame] = in_space
        record.drains[frame, k] = drain * dt / scale


@compiled_subroutine
def _is_smooth(record: Record, frame: int) -> bool:
    return bool(
        record.roughness_in_time[frame] <= record.limit_in_time[frame]
        and record.roughness_in_space[frame] <= record.limit_in_space[frame]
    )


@compiled_subroutine
def _raise_highest(highest: Array, u: Array, cells: int) -> None:
    for i in range(cells):
        highest[i] = u[i] if u[i] > highest[i] else highest[i]


@compiled_subroutine
def _keep_frame(record: Record, frame: int, state: Array) -> None:
    for k in range(len(state)):
        for column in range(record.frames.shape[2]):
            record.frames[k, frame, column] = state[k, unsigned(column * record.every)]
    for i in range(record.tracks.shape[1]):
        record.tracks[frame, i] = state[record.tracked, i]
