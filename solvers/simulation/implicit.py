"""The inverse of a step's linear part, as short stencils.

A step corrects its prediction by G∗residual, where G approximates (lead/dt − L)⁻¹ and L is all that
is linear ahead of the front. An error in G costs no order of accuracy, and the method is stable
while it is below 1/15. So G is found from its spectrum, and cut off after a few cells.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg import matrix_balance

from solvers.model.derived import closure
from solvers.numerics.arrays import Array, Indices, Mask
from solvers.numerics.stencil import Stencil, rounded_reach

# The share of G that may be cut off. It is moved to the centre, which can double the error.
_ERROR = 0.015
# A matrix this near one constant diagonal needs no stencil. It is just below 1/15.
_NEARLY_DIAGONAL = 4 * _ERROR
# The periodic grid grows by this factor until G dies out on it, but not beyond so many cells.
_LENGTHENING = 4
_LONGEST_PERIOD = 2**17
# Far taps read a steep edge where it is higher, and so count for more, by up to these e-foldings.
_MOST_FOLDINGS = 4
# A geometric tail is tried on a stencil of more taps than this, and kept if it saves so many.
_LONG_STENCIL = 24
_TAPS_WORTH_A_TAIL = 12


class _Entries(NamedTuple):
    """Entries of G, each with a row of taps. An error of 1/importance in them is just allowed."""

    rows: Indices
    columns: Indices
    taps: Array
    importance: Array


def inverse(
    spectrum: Callable[[int], Array], period: int, tilts: Array
) -> dict[tuple[int, int], Stencil]:
    """Find the entries of G that matter, by their row and column.

    `spectrum(period)` is lead/dt − L for each wave on a periodic grid of that many cells. Each
    compartment's leading edge falls by its tilt, in e-foldings, from one cell to the next.
    """
    matrices = spectrum(period)
    diagonal = matrices[0].diagonal()
    departures = np.abs(matrices - np.diag(diagonal)).max(axis=0)
    if (departures * len(diagonal) < _NEARLY_DIAGONAL * diagonal).all():
        return {(k, k): Stencil(1 / diagonal[k, None]) for k in range(len(diagonal))}

    # One-way couplings cannot feed on themselves, so they may stay explicit.
    reaches = closure((matrices != 0).any(axis=0))
    mutual = reaches & reaches.T
    entries = _entries(matrices * mutual, mutual)
    while period < _LONGEST_PERIOD and not _dies_out(entries, period):
        period *= _LENGTHENING
        entries = _entries(spectrum(period) * mutual, mutual)

    foldings = np.minimum(tilts[entries.rows, None] * np.arange(period // 2), _MOST_FOLDINGS)
    # Each tap stands on both sides.
    weights = 2 * entries.importance[:, None] * np.exp(foldings)
    places = zip(entries.rows.tolist(), entries.columns.tolist(), strict=True)
    return {
        (row, column): _short(taps, weight)
        for (row, column), taps, weight in zip(places, entries.taps, weights, strict=True)
        if row == column or np.abs(taps) @ weight > 1
    }


def _entries(matrices: Array, mutual: Mask) -> _Entries:
    """Invert each wave's matrix, and transform back to taps out to half the period."""
    if mutual.sum() > len(mutual):
        inverses = np.linalg.inv(matrices)
        # Compartments may differ vastly in size, so errors are compared in balanced units.
        _, (units, _) = matrix_balance(inverses[0], permute=False, separate=True)
    else:
        inverses = 1 / np.where(mutual, matrices, np.inf)
        units = np.ones(len(mutual))
    rows, columns = mutual.nonzero()
    half_period = len(matrices) - 1
    taps = np.fft.irfft(inverses[:, rows, columns], axis=0)[:half_period].T
    # An error in G is multiplied by the matrix, and the entries of a row share one allowance.
    importance = (np.abs(matrices).max(axis=0) @ units)[columns] / units[rows]
    importance *= mutual.sum(axis=1)[rows] / _ERROR
    return _Entries(rows, columns, taps, importance)


def _dies_out(entries: _Entries, period: int) -> bool:
    """Whether a whole period of taps like the last two would be within the allowance."""
    last_taps = np.abs(entries.taps[:, -2:]).sum(axis=1)
    return bool((last_taps * entries.importance).max() < 1 / period)


def _short(taps: Array, weights: Array) -> Stencil:
    """The taps cut short or, where that is cheaper, a geometric tail and what it leaves over."""
    plain = _cut(taps, weights)
    if len(plain) <= _LONG_STENCIL:
        return Stencil(plain)
    middle = len(plain) // 2
    ratio = float(taps[middle + 1] / taps[middle])
    if not 0 < ratio < 1:
        return Stencil(plain)
    tail = float(taps[middle] / ratio**middle)
    left_over = taps - tail * ratio ** np.arange(len(taps))
    # Far out the periodic grid's other side shows, and there is next to nothing left.
    near = len(plain) + middle
    rest = _cut(left_over[:near], weights[:near])
    if len(rest) < len(plain) - _TAPS_WORTH_A_TAIL:
        return Stencil(rest, tail, ratio)
    return Stencil(plain)


def _cut(taps: Array, weights: Array) -> Array:
    """Drop the last taps while their weighted sizes add up to at most 1.

    What is cut off goes to the centre, so that an even state is treated exactly.
    """
    from_the_end = (np.abs(taps) * weights)[:0:-1].cumsum()
    reach = rounded_reach(int(np.count_nonzero(from_the_end > 1)))
    kept = taps[: reach + 1].copy()
    kept[0] += 2 * taps[reach + 1 :].sum()
    return kept
