"""The inverse of a step's linear part, as short stencils.

A step corrects its prediction by G∗residual, where G approximates (lead/dt − L)⁻¹ and L is all that
is linear ahead of the front. An error in G costs no order of accuracy, and the method is stable
while it is below 1/15. So G is found from its spectrum, and cut off after a few cells.
"""

from collections.abc import Callable

import numpy as np
from scipy.linalg import matrix_balance

from solvers.model.derived import closure
from solvers.numerics.arrays import Array
from solvers.numerics.stencil import AT_A_TIME, Stencil

_ERROR = 0.015
_LONG = 24
_LARGEST_RING = 2**17


def inverse(
    spectrum: Callable[[int], Array], ring: int, tilts: Array
) -> dict[tuple[int, int], Stencil]:
    """G's entries that matter. `spectrum(ring)` is the matrix for each wave on that many cells.

    Each compartment's edge falls by its tilt from one cell to the next.
    """
    matrices = spectrum(ring)
    level = matrices[0].diagonal()
    if (np.abs(matrices - np.diag(level)).max(axis=0) * len(level) < 4 * _ERROR * level).all():
        return {(k, k): Stencil(1 / level[k, None]) for k in range(len(level))}
    # One-way couplings cannot feed on themselves, so they may stay explicit.
    reaches = closure((matrices != 0).any(axis=0))
    together = reaches & reaches.T
    coupled = together.sum() > len(together)
    while True:
        matrices = matrices * together
        if coupled:
            inverses = np.linalg.inv(matrices)
            _, (units, _) = matrix_balance(inverses[0], permute=False, separate=True)
        else:
            inverses, units = 1 / np.where(together, matrices, np.inf), np.ones(len(together))
        rows, columns = together.nonzero()
        taps = np.fft.irfft(inverses[:, rows, columns], axis=0)[: ring // 2].T
        importance = (np.abs(matrices).max(axis=0) @ units)[columns] / units[rows]
        importance *= together.sum(axis=1)[rows] / _ERROR
        if (
            ring >= _LARGEST_RING
            or (np.abs(taps[:, -2:]).sum(axis=1) * importance).max() < 1 / ring
        ):
            break
        ring *= 4
        matrices = spectrum(ring)

    weights = (
        2 * importance[:, None] * np.exp(np.minimum(tilts[rows, None] * np.arange(ring // 2), 4))
    )
    found = {}
    for k, j, own, weight in zip(rows.tolist(), columns.tolist(), taps, weights, strict=True):
        if k == j or np.abs(own) @ weight > 1:
            found[k, j] = _short(own, weight)
    return found


def _short(taps: Array, weights: Array) -> Stencil:
    plain = _cut(taps, weights)
    if len(plain) > _LONG:
        at = len(plain) // 2
        ratio = float(taps[at + 1] / taps[at])
        if 0 < ratio < 1:
            tail = float(taps[at] / ratio**at)
            # Far out the ring's other side shows, and there is next to nothing left.
            near = len(plain) + at
            rest = _cut((taps - tail * ratio ** np.arange(len(taps)))[:near], weights[:near])
            if len(rest) < len(plain) - _LONG // 2:
                return Stencil(rest, tail, ratio)
    return Stencil(plain)


def _cut(taps: Array, weights: Array) -> Array:
    """What is cut off goes to the centre, so that an even state is treated exactly."""
    dropped = (np.abs(taps) * weights)[:0:-1].cumsum()
    reach = -(-np.count_nonzero(dropped > 1) // AT_A_TIME) * AT_A_TIME
    kept = taps[: reach + 1].copy()
    kept[0] += 2 * taps[reach + 1 :].sum()
    return kept
