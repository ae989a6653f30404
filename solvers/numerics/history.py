"""The past that a delay looks back on, for runs whose steps are all of one length.

A delayed average is a weighted sum of its source at earlier steps. The latest sources are kept in a
ring of rows, where each step overwrites the oldest. A long smooth tail beyond the ring is a sum of
a few exponentials, and each of those needs only one running sum, called a fading row:

    fading(step) = ratio·fading(step − 1) + source(step − L),

where the ring's weights cover the lags 0 to L − 1. So a long memory costs no more than a short one.

For each step, call `fade` once and then `recall`. `record` may be called again for the same step,
with a better source. All three take any stretch of cells, so a stepper can work block by block.
"""

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.numerics.arrays import Array, Indices, Table, aligned, table, table_row
from solvers.numerics.jit import compiled_subroutine, unsigned

# `recall` adds this many terms at a time, so that it loads and stores its sums less often.
_TERMS_AT_A_TIME = 4
_NO_TAIL = np.empty(0)

# Given lags in steps and a row for each, it writes in the source that many steps before step 0.
PastSources = Callable[[Indices, NDArray[Any]], None]


class Lags(NamedTuple):
    """A delay as weights on its source's past steps.

    The lag k has the weight direct[k]. With L of those, the lag L + k has Σ gains·ratios^k.
    """

    direct: Array
    ratios: Array = _NO_TAIL
    gains: Array = _NO_TAIL

    @property
    def rows(self) -> int:
        """How many rows its history takes: a ring for the lags 0 to L, and the fading rows."""
        return len(self.direct) + 1 + len(self.ratios)

    def without_present(self) -> "Lags":
        """The same weights, but none at lag 0."""
        return self._replace(direct=np.append(0.0, self.direct[1:]))

    def on_exponential(self, z: float) -> float:
        """By what share the average of e^{z·step} differs from its present value."""
        direct = self.direct @ np.expm1(-z * np.arange(len(self.direct)))
        tail = math.exp(-z * len(self.direct)) / (1 - self.ratios * math.exp(-z))
        return float(direct + self.gains @ tail + (self.direct.sum() - 1))


class Ring(NamedTuple):
    """Where one average's past is kept. An average that has none has a `length` of 0."""

    # The source of step s is in the row first_row + s % length. The fading rows follow the ring.
    first_row: int
    length: int
    fading_rows: int
    # Its terms of the weighted sum: first those that read the ring, then one for each fading row.
    first_term: int
    first_fading_term: int
    end_term: int


_NO_RING = Ring(first_row=0, length=0, fading_rows=0, first_term=0, first_fading_term=0, end_term=0)


class History(NamedTuple):
    """The past sources of all a model's averages, with a column for each cell."""

    rings: Table[Ring]
    # For each term: its weight and, if it reads the ring, its lag in steps.
    weights: Array
    lags: Indices
    rows: NDArray[Any]
    # For each row, if it is a fading one: what a step multiplies it by.
    ratios: Array
    # Smaller values are kept as 0, since arithmetic on denormal numbers is slow.
    tiny: float


def new_history(
    delays: Mapping[int, Lags],
    averages: int,
    cells: int,
    dtype: type[np.floating[Any]],
    tiny: float,
) -> History:
    """Lay out the history of the `delays` among so many averages. `fill_past` must fill each."""
    rings: list[Ring] = []
    weights: list[float] = []
    term_lags: list[int] = []
    ratios: list[float] = []
    for j in range(averages):
        if j not in delays:
            rings.append(_NO_RING)
            continue
        delay = delays[j]
        used, fading_rows = delay.direct.nonzero()[0], len(delay.ratios)
        # Terms of no weight fill up the last group.
        filler = [0] * (-(len(used) + fading_rows) % _TERMS_AT_A_TIME)
        first_term = len(weights)
        weights += delay.direct[used].tolist() + filler + delay.gains.tolist()
        term_lags += used.tolist() + filler + [0] * fading_rows
        ring = Ring(
            first_row=len(ratios),
            length=delay.rows - fading_rows,
            fading_rows=fading_rows,
            first_term=first_term,
            first_fading_term=len(weights) - fading_rows,
            end_term=len(weights),
        )
        rings.append(ring)
        ratios += [0.0] * ring.length + delay.ratios.tolist()
    return History(
        rings=table(Ring, rings),
        weights=np.array(weights, dtype=float),
        lags=np.array(term_lags, dtype=np.int64),
        rows=aligned(len(ratios), cells, dtype=dtype),
        ratios=np.array(ratios, dtype=float),
        tiny=tiny,
    )


def fill_past(
    history: History, j: int, sources: PastSources, older_steps: int = 0, growth: float = 0.0
) -> None:
    """Fill average j's ring and fading rows as they stand at step 0.

    The source is sampled for `older_steps` beyond the ring. Before that it is taken to have grown
    by a factor of e^growth in each step, which makes the rest of each fading row a geometric sum.
    """
    ring = table_row(Ring, history.rings, j)
    first_fading = ring.first_row + ring.length
    sources(-np.arange(ring.length) % ring.length, history.rows[ring.first_row : first_fading])
    if not ring.fading_rows:
        return
    fading = slice(first_fading, first_fading + ring.fading_rows)
    ratios = history.ratios[fading]
    beyond = np.arange(older_steps + 1)
    older = np.empty((len(beyond), history.rows.shape[1]), dtype=history.rows.dtype)
    sources(ring.length - 1 + beyond, older)
    weights = ratios[:, None] ** beyond
    weights[:, -1] /= 1 - ratios * math.exp(-growth)
    np.matmul(weights.astype(older.dtype), older, out=history.rows[fading])


def recalled_at_start(history: History, j: int) -> Array:
    """Average j at step 0. It is what `recall` gives, for callers that are not compiled."""
    ring = table_row(Ring, history.rings, j)
    total = np.zeros(history.rows.shape[1])
    for term in range(ring.first_term, ring.end_term):
        row = history.rows[_row_read(ring, history.lags, term, 0)]
        total += history.weights[term] * row.astype(float)
    return total


@compiled_subroutine
def record(history: History, j: int, step: int, first_cell: int, source: Array) -> None:
    """Keep average j's source at this step, for the cells from `first_cell` on."""
    ring = history.rings[j]
    rows = history.rows
    at = unsigned(first_cell)
    newest = ring.first_row + step % ring.length
    for i in range(unsigned(len(source))):
        rows[newest, at + i] = 0.0 if abs(source[i]) < history.tiny else source[i]


@compiled_subroutine
def fade(history: History, j: int, step: int, first_cell: int, cells: int) -> None:
    """Bring average j's fading rows to this step, by taking in the source that leaves the ring."""
    ring = history.rings[j]
    rows = history.rows
    at = unsigned(first_cell)
    oldest = ring.first_row + (step + 1) % ring.length
    first_fading = ring.first_row + ring.length
    for row in range(first_fading, first_fading + ring.fading_rows):
        ratio = history.ratios[row]
        for i in range(unsigned(cells)):
            value = ratio * rows[row, at + i] + rows[oldest, at + i]
            rows[row, at + i] = 0.0 if abs(value) < history.tiny else value


@compiled_subroutine
def recall(history: History, j: int, step: int, first_cell: int, total: Array) -> None:
    """Write average j at this step into `total`, for the cells from `first_cell` on."""
    ring, rows = history.rings[j], history.rows
    lags, weights = history.lags, history.weights
    at, cells = unsigned(first_cell), unsigned(len(total))
    now = step % ring.length
    for i in range(cells):
        total[i] = 0.0
    for k in range(ring.first_term, ring.end_term, _TERMS_AT_A_TIME):
        row_a, weight_a = _row_read(ring, lags, k, now), weights[k]
        row_b, weight_b = _row_read(ring, lags, k + 1, now), weights[k + 1]
        row_c, weight_c = _row_read(ring, lags, k + 2, now), weights[k + 2]
        row_d, weight_d = _row_read(ring, lags, k + 3, now), weights[k + 3]
        for i in range(cells):
            first_pair = weight_a * rows[row_a, at + i] + weight_b * rows[row_b, at + i]
            second_pair = weight_c * rows[row_c, at + i] + weight_d * rows[row_d, at + i]
            total[i] += first_pair + second_pair


@compiled_subroutine
def _row_read(ring: Ring, lags: Indices, term: int, now: int) -> int:
    """The row that a term reads while the newest source is at the place `now` in the ring."""
    if term >= ring.first_fading_term:
        return ring.first_row + ring.length + term - ring.first_fading_term
    place = now - lags[term]
    return ring.first_row + (place if place >= 0 else place + ring.length)
