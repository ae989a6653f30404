"""A sample of distances, condensed to a few weighted ones that give the same wave speed."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from solvers.numerics.arrays import Array
from solvers.parameter import LARGEST, SMALLEST, ScenarioError

MAX_NODES = 40
LONGEST_KEPT = 5
DIGITS = 10


def condensed(distances: ArrayLike, weights: ArrayLike | None = None) -> tuple[Array, Array]:
    """At most MAX_NODES distances, with weights that sum to 1 and the sample's mean of I₀(λr).

    A sample that is small enough comes back as it is. In a larger one the zeros and the longest
    few stay, and Gauss's rule for the sample stands in for the rest. Bad input is a ScenarioError.
    """
    lengths = checked(distances, "dispersal.distances")
    shares = np.ones_like(lengths) if weights is None else checked(weights, "dispersal.weights")
    if len(shares) != len(lengths):
        raise ScenarioError("dispersal.weights", f"must be {len(lengths)}, one for each distance.")
    shares[np.ma.getmask(distances)] = 0
    lengths, shares = lengths[shares > 0], shares[shares > 0]
    if lengths.max(initial=0) < SMALLEST:
        raise ScenarioError("dispersal.distances", "must include a distance above 0.")
    if abs(math.fsum(shares) - 1) > 1e-14:
        shares = shares / math.fsum(shares)
    if len(lengths) <= MAX_NODES:
        return lengths, shares

    lengths, place = np.unique(lengths, return_inverse=True)
    shares = np.bincount(place, shares).astype(float)
    if len(lengths) > MAX_NODES:
        zeros = int(lengths[0] == 0)
        bulk = slice(zeros, -LONGEST_KEPT)
        nodes, masses = gauss_rule(lengths[bulk], shares[bulk], MAX_NODES - LONGEST_KEPT - zeros)
        lengths = np.concatenate([lengths[:zeros], shortened(nodes), lengths[-LONGEST_KEPT:]])
        shares = np.concatenate([shares[:zeros], masses, shares[-LONGEST_KEPT:]])
    shares = shortened(shares)
    shares[shares.argmax()] += 1 - math.fsum(shares)
    return lengths[shares > 0], shares[shares > 0]


def gauss_rule(points: Array, masses: Array, count: int) -> tuple[Array, Array]:
    """The nodes and weights that share their first 2·count moments with the increasing points.

    Lanczos's iteration gives the Jacobi matrix, and its eigenvectors the rule (Golub & Welsch,
    Math. Comp. 23, 1969).
    """
    scaled = points / points[-1]
    basis = np.empty((count + 1, len(points)))
    basis[0] = np.sqrt(masses / masses.sum())
    diagonal, beside = [], []
    for i in range(count):
        vector = scaled * basis[i]
        diagonal.append(vector @ basis[i])
        for _ in range(2):  # one pass leaves rounding errors that grow
            vector -= (basis[: i + 1] @ vector) @ basis[: i + 1]
        beside.append(np.linalg.norm(vector))
        if beside[-1] < 1e-13:  # the points left differ only by rounding
            break
        basis[i + 1] = vector / beside[-1]
    nodes, vectors = linalg.eigh_tridiagonal(diagonal, beside[:-1])
    return np.clip(nodes * points[-1], points[0], points[-1]), masses.sum() * vectors[0] ** 2


def shortened(numbers: Array) -> Array:
    """With few enough digits for a link."""
    return np.array([float(f"{number:.{DIGITS}g}") for number in numbers])


def checked(values: ArrayLike, field: str) -> Array:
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
