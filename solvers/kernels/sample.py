"""A sample of distances, condensed to a few weighted ones that give the same wave speed.

The speed depends on the sample only through its mean of I₀(λr). That is smooth in r, so Gauss's
rule for the sample, which has the same moments, gives nearly the same mean from far fewer points.
"""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from solvers.numerics.arrays import Array
from solvers.parameter import LARGEST, SMALLEST, ScenarioError

# A link holds the condensed sample, so it has at most this many distances, of this many digits.
MAX_NODES = 40
_DIGITS = 10
# The longest jumps do most to set the speed, so this many stay just as they were measured.
_LONGEST_KEPT = 5
# Weights whose sum is this near 1 are left alone, so that condensing twice changes nothing.
_ROUNDING = 1e-14
# Lanczos's iteration ends at a vector this short: the points left differ only by rounding.
_LEAST_NORM = 1e-13


def condensed(distances: ArrayLike, weights: ArrayLike | None = None) -> tuple[Array, Array]:
    """Return at most MAX_NODES distances that stand for the sample, with weights that sum to 1.

    A sample that is small enough comes back as it is. In a larger one the zeros and the longest
    few stay, and Gauss's rule for the sample stands in for the rest. Bad input is a ScenarioError.
    """
    lengths = _checked(distances, "dispersal.distances")
    shares = np.ones_like(lengths) if weights is None else _checked(weights, "dispersal.weights")
    if len(shares) != len(lengths):
        raise ScenarioError("dispersal.weights", f"must be {len(lengths)}, one for each distance.")
    shares[np.ma.getmask(distances)] = 0
    lengths, shares = lengths[shares > 0], shares[shares > 0]
    if lengths.max(initial=0) < SMALLEST:
        raise ScenarioError("dispersal.distances", "must include a distance above 0.")
    if abs(math.fsum(shares) - 1) > _ROUNDING:
        shares = shares / math.fsum(shares)
    if len(lengths) <= MAX_NODES:
        return lengths, shares

    lengths, place = np.unique(lengths, return_inverse=True)
    shares = np.bincount(place, shares).astype(float)
    if len(lengths) > MAX_NODES:
        lengths, shares = _with_bulk_replaced(lengths, shares)
    shares = _shortened(shares)
    shares[shares.argmax()] += 1 - math.fsum(shares)
    return lengths[shares > 0], shares[shares > 0]


def _with_bulk_replaced(lengths: Array, shares: Array) -> tuple[Array, Array]:
    """Replace all but a zero and the longest few of the increasing lengths by Gauss's rule."""
    zeros = int(lengths[0] == 0)
    bulk = slice(zeros, -_LONGEST_KEPT)
    nodes, masses = _gauss_rule(lengths[bulk], shares[bulk], MAX_NODES - _LONGEST_KEPT - zeros)
    return (
        np.concatenate([lengths[:zeros], _shortened(nodes), lengths[-_LONGEST_KEPT:]]),
        np.concatenate([shares[:zeros], masses, shares[-_LONGEST_KEPT:]]),
    )


def _gauss_rule(points: Array, masses: Array, count: int) -> tuple[Array, Array]:
    """Return nodes and weights that share their first 2·count moments with the increasing points.

    Lanczos's iteration gives the Jacobi matrix, and its eigenvectors the rule (Golub & Welsch,
    Math. Comp. 23, 1969).
    """
    scaled = points / points[-1]
    basis = np.empty((count + 1, len(points)))
    basis[0] = np.sqrt(masses / masses.sum())
    diagonal, off_diagonal = [], []
    for i in range(count):
        vector = scaled * basis[i]
        diagonal.append(vector @ basis[i])
        for _ in range(2):  # one pass leaves rounding errors that grow
            vector -= (basis[: i + 1] @ vector) @ basis[: i + 1]
        off_diagonal.append(np.linalg.norm(vector))
        if off_diagonal[-1] < _LEAST_NORM:
            break
        basis[i + 1] = vector / off_diagonal[-1]
    nodes, vectors = linalg.eigh_tridiagonal(diagonal, off_diagonal[:-1])
    return np.clip(nodes * points[-1], points[0], points[-1]), masses.sum() * vectors[0] ** 2


def _shortened(numbers: Array) -> Array:
    """Round to few enough digits for a link."""
    return np.array([float(f"{number:.{_DIGITS}g}") for number in numbers])


def _checked(values: ArrayLike, field: str) -> Array:
    """Return the values as floats, with 0 for masked ones, or raise an error about `field`."""
    problem = ScenarioError(field, "must be a flat list of numbers, and not an empty one.")
    try:
        given = np.ma.filled(values, 0)
    except ValueError:
        raise problem from None
    if given.ndim != 1 or given.dtype.kind not in "iuf" or not len(given):
        raise problem
    numbers = given.astype(float)
    wrong = np.flatnonzero(~((numbers >= 0) & (numbers <= LARGEST)))
    if len(wrong):
        raise ScenarioError(
            field, f"must be from 0 to {LARGEST:g}, but number {wrong[0] + 1} is {given[wrong[0]]}."
        )
    return numbers
