"""The compiled time loop: the Runge–Kutta–Chebyshev method of second order.

It is explicit, and with s stages it is stable up to about 0.65·s² over the fastest rate
(Sommeijer, Shampine & Verwer 1998, J. Comput. Appl. Math. 88, 315). It knows nothing of the model.

Every field is a row of one array: the grid's rows end to end, with a `margin` of two rows of zeros
at each end.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.numerics.arrays import Array, Indices
from solvers.numerics.interpreter import run
from solvers.numerics.jit import compiled, unsigned

Memory = NDArray[np.float32]

# Smaller values are flushed to 0, to stay clear of the slow denormal numbers.
TINY = 1e-100
TINY_SINGLE = 1e-36

# Groups of fields with a row for each compartment: the state, two stages, the rate at the start of
# the step, and what dispersal adds to the present rate.
STATE, ODD, EVEN, FIRST_RATE, MOVED, GROUPS = range(6)
# An exchange runs before pass BEFORE, from a compartment or another SOURCE to TARGET. It has two
# rows of weights from WEIGHTS on, and is diffusion, with two SHARPENED rows, unless it has terms.
BEFORE, SOURCE, TARGET, WEIGHTS, SHARPENED, FIRST_TERM, LAST_TERM, REACH_Y, REACH_X = range(9)
# An average has three fields from FIELD on. One over time has a ring of RING past sources in the
# memory from FIRST_ROW on, followed by FADING rows, and weights from FIRST_LAG to LAST_LAG.
FIELD, IN_SPACE, FIRST_ROW, RING, FADING, FIRST_LAG, LAST_LAG, POSITIVE = range(8)


class Method(NamedTuple):
    """Pass p runs the program up to average `passes[p]`, and the last one to the reactions.

    `varying` are the fields of the parameters that vary. Term t has its taps northwards from
    terms[t, 0] to terms[t, 1], and eastwards from there to terms[t, 2]. A lag of −k stands for
    fading row k. `present` is each average's weight on its source now. `stages` has the method's
    μ, ν, μ̃·dt and γ̃·dt, and the time in steps at which the rate is taken.
    """

    nx: int
    margin: int
    compartments: int
    code: Indices
    marks: Indices
    outputs: Indices
    passes: Indices
    varying: Indices
    exchanges: Indices
    terms: Indices
    offsets: Indices
    taps: Array
    averages: Indices
    present: Array
    lags: Indices
    weights: Array
    ratios: Array
    stages: Array


class Watch(NamedTuple):
    """Of compartment `shown`: its last and greatest values, and the step when it met `level`."""

    shown: int
    level: float
    last: Array
    highest: Array
    arrival: Array


class Scratch(NamedTuple):
    """`rows` are the program's, for one block of cells. The others serve `jump`."""

    rows: Array
    mirrored: Array
    line: Array
    sums: Array


@compiled
def advance(
    method: Method, fields: Array, memory: Memory, scratch: Scratch, watch: Watch,
    first: int, last: int,
) -> None:  # fmt: skip
    """Take the steps from `first` up to `last`."""
    count, margin = method.compartments, method.margin
    exchanges, stages = method.exchanges, method.stages
    averages, marks, outputs, passes = method.averages, method.marks, method.outputs, method.passes
    rows, end, zero = scratch.rows, fields.shape[1] - margin, first * 0
    spare, block = len(rows) - 1, rows.shape[1]
    for turn in range(first * len(stages), last * len(stages)):
        step, stage = divmod(turn, len(stages))
        mu, nu, of_rate, of_first, time = stages[stage]
        now = count * (STATE if stage == 0 else EVEN - stage % 2)
        before = count * (STATE if stage < 2 else ODD + stage % 2)
        new = count * (STATE if stage == len(stages) - 1 else ODD + stage % 2)
        # A parabola through what the past adds to a delay at this step and its two neighbours.
        earlier, middle, later = time * (time - 1) / 2, 1 - time * time, time * (time + 1) / 2
        for p in range(len(passes)):
            final = p == len(passes) - 1
            for e in range(len(exchanges)):
                if exchanges[e, BEFORE] == p:
                    source = exchanges[e, SOURCE] + (now if exchanges[e, SOURCE] < count else 0)
                    if exchanges[e, FIRST_TERM] == exchanges[e, LAST_TERM]:
                        diffuse(fields, source, exchanges[e], margin, stage == 0)
                    else:
                        jump(
                            fields, source, exchanges[e], method.nx, margin,
                            method.terms, method.offsets, method.taps, scratch,
                        )  # fmt: skip
            for start in range(margin, end, block):
                at, n = unsigned(start), unsigned(min(block, end - start))
                for k in range(count):
                    for i in range(n):
                        rows[k, i] = max(fields[now + k, at + i], 0.0)
                for k in range(len(method.varying)):
                    row, field = count + len(averages) + k, method.varying[k]
                    for i in range(n):
                        rows[row, i] = fields[field, at + i]
                for j in range(passes[p] + 1):
                    run(method.code[marks[j] : marks[j + 1]], rows, zero, min(block, end - start))
                    if j == len(averages):
                        break
                    source, field = outputs[j], averages[j, FIELD]
                    if j == passes[p]:
                        for i in range(n):
                            fields[field, at + i] = rows[source, i]
                        for i in range(n):
                            fields[field + 1, at + i] = 0.0
                        break
                    a, b, c = field + (step + 2) % 3, field + step % 3, field + (step + 1) % 3
                    if averages[j, IN_SPACE]:
                        a = b = c = field + 1
                    present, least = method.present[j], 0.0 if averages[j, POSITIVE] else -np.inf
                    for i in range(n):
                        rest = earlier * fields[a, at + i] + middle * fields[b, at + i]
                        rest += later * fields[c, at + i]
                        rows[count + j, i] = max(present * rows[source, i] + rest, least)
                    if final and stage == 0 and averages[j, RING]:
                        remember(
                            rows[source], fields[c, start : start + np.int64(n)], memory,
                            start - margin, step, averages[j],
                            method.lags, method.weights, method.ratios,
                        )  # fmt: skip
                for k in range(count if final else 0):
                    reaction, moved = outputs[len(averages) + k], count * MOVED + k
                    first_rate = count * FIRST_RATE + k
                    for i in range(n if stage == 0 else unsigned(0)):
                        fields[first_rate, at + i] = rows[reaction, i] + fields[moved, at + i]
                    for i in range(n):
                        old = fields[k, at + i]
                        value = old + (
                            mu * (fields[now + k, at + i] - old)
                            + nu * (fields[before + k, at + i] - old)
                            + of_rate * (rows[reaction, i] + fields[moved, at + i])
                            + of_first * fields[first_rate, at + i]
                        )
                        rows[spare, i] = 0.0 if abs(value) < TINY else value
                    for i in range(n):
                        fields[new + k, at + i] = rows[spare, i]
                        fields[moved, at + i] = 0.0
        if stage == len(stages) - 1:
            note(fields[watch.shown, margin:end], watch, step)


@compiled
def diffuse(fields: Array, source: int, exchange: Indices, margin: int, first_stage: bool) -> None:
    """Fluxes through each cell's east and north faces, whose conductances are the weights.

    A step's first stage finds the factor that makes each flux of fourth order, and holds it to
    between ½ and 4/3. So none runs uphill, or through a wall. The later stages keep that factor,
    as the method is stable only while they all see the same operator.
    """
    target, east, north = exchange[TARGET], exchange[SHARPENED], exchange[SHARPENED] + 1
    at, n, row = unsigned(margin), unsigned(fields.shape[1] - 2 * margin), unsigned(margin // 2)
    for axis in range(2 if first_stage else 0):
        s, faces = row if axis else unsigned(1), exchange[WEIGHTS] + axis
        a, b, c, d = at - s, at, at + s, at + s + s
        for i in range(n):
            behind = fields[faces, a + i] * (fields[source, b + i] - fields[source, a + i])
            plain = fields[faces, b + i] * (fields[source, c + i] - fields[source, b + i])
            ahead = fields[faces, c + i] * (fields[source, d + i] - fields[source, c + i])
            factor = 14 / 12 - (behind + ahead) / (12 * plain)
            factor = factor if factor < 4 / 3 else 4 / 3
            fields[east + axis, b + i] = fields[faces, b + i] * (factor if factor > 0.5 else 0.5)
    left, right, below, above = at - unsigned(1), at + unsigned(1), at - row, at + row
    for i in range(n):
        here = fields[source, at + i]
        fields[target, at + i] += (
            fields[east, at + i] * (fields[source, right + i] - here)
            + fields[east, left + i] * (fields[source, left + i] - here)
            + fields[north, at + i] * (fields[source, above + i] - here)
            + fields[north, below + i] * (fields[source, below + i] - here)
        )


@compiled
def jump(
    fields: Array, source: int, exchange: Indices, nx: int, margin: int,
    terms: Indices, offsets: Indices, taps: Array, scratch: Scratch,
) -> None:  # fmt: skip
    """Add w·J∗(w·u) − leaving·u, where the weights are w and `leaving`. The edges are mirrors."""
    target, w, high, wide = (
        exchange[TARGET],
        exchange[WEIGHTS],
        exchange[REACH_Y],
        exchange[REACH_X],
    )
    ny, stride, n = (fields.shape[1] - 2 * margin) // nx, nx + 2 * wide, unsigned(nx)
    _, mirrored, line, sums = scratch
    for row in range(-high, ny + high):
        at = unsigned(margin + nx * (-1 - row if row < 0 else min(row, 2 * ny - 1 - row)))
        to = (row + high) * stride + wide
        for i in range(n):
            mirrored[unsigned(to) + i] = fields[w, at + i] * fields[source, at + i]
        for j in range(wide):
            mirrored[to - 1 - j], mirrored[to + nx + j] = (
                mirrored[to + j],
                mirrored[to + nx - 1 - j],
            )
    # Several rows at a time, mirrors and all, since short loops are slow.
    band = len(sums) // stride
    for row in range(0, ny, band):
        span = (min(band, ny - row) - 1) * stride + nx
        for i in range(span):
            sums[i] = 0.0
        for t in range(exchange[FIRST_TERM], exchange[LAST_TERM]):
            reach = offsets[terms[t, 2] - 1]
            for i in range(span + 2 * reach):
                line[i] = 0.0
            # The same loops sum northwards into the line, and then eastwards along it.
            for axis in range(2):
                given, found = (line, sums) if axis else (mirrored, line)
                middle = reach if axis else (row + high) * stride + wide - reach
                apart, length = 1 if axis else stride, unsigned(span if axis else span + 2 * reach)
                k, stop = terms[t, axis], terms[t, axis + 1]
                while k + 3 <= stop:
                    p, q, r = offsets[k] * apart, offsets[k + 1] * apart, offsets[k + 2] * apart
                    a, b, c = unsigned(middle - p), unsigned(middle - q), unsigned(middle - r)
                    d, e, f = unsigned(middle + p), unsigned(middle + q), unsigned(middle + r)
                    near, between, far = taps[k], taps[k + 1], taps[k + 2]
                    for i in range(length):
                        found[i] += (
                            near * (given[a + i] + given[d + i])
                            + between * (given[b + i] + given[e + i])
                            + far * (given[c + i] + given[f + i])
                        )
                    k += 3
                while k < stop:
                    p, near = offsets[k] * apart, taps[k]
                    a, d = unsigned(middle - p), unsigned(middle + p)
                    for i in range(length):
                        found[i] += near * (given[a + i] + given[d + i])
                    k += 1
        for j in range(min(band, ny - row)):
            at, start = unsigned(margin + nx * (row + j)), unsigned(j * stride)
            for i in range(n):
                arriving = fields[w, at + i] * sums[start + i]
                fields[target, at + i] += arriving - fields[w + 1, at + i] * fields[source, at + i]


@compiled
def remember(
    source: Array, past: Array, memory: Memory, start: int, step: int, average: Indices,
    lags: Indices, weights: Array, ratios: Array,
) -> None:  # fmt: skip
    """Keep this step's source, and sum what the `past` adds to the delay at the next step."""
    at, n, first, ring = unsigned(start), unsigned(len(past)), average[FIRST_ROW], average[RING]
    newest, oldest = first + step % ring, first + (step + 1) % ring
    for i in range(n):
        memory[newest, at + i] = 0.0 if abs(source[i]) < TINY_SINGLE else source[i]
        past[i] = 0.0
    for row in range(first + ring, first + ring + average[FADING]):
        ratio = ratios[row]
        for i in range(n):
            value = ratio * memory[row, at + i] + memory[oldest, at + i]
            memory[row, at + i] = 0.0 if abs(value) < TINY_SINGLE else value
    for k in range(average[FIRST_LAG], average[LAST_LAG]):
        lag, weight = lags[k], weights[k]
        row = first + (ring - 1 - lag if lag < 0 else (step + 1 - lag) % ring)
        for i in range(n):
            past[i] += weight * memory[row, at + i]


@compiled
def note(values: Array, watch: Watch, step: int) -> None:
    """Between two steps, a leading edge grows exponentially."""
    _, level, last, highest, arrival = watch
    for i in range(len(values)):
        value, old = values[i], last[i]
        if value >= level > highest[i]:
            arrival[i] = step + (np.log(level / old) / np.log(value / old) if old > 0 else 1.0)
        last[i], highest[i] = value, max(value, highest[i])
