"""The speed that a tracked front approaches, and how far that figure can be trusted.

A front pulled by its leading edge lags: X(t) = ct − (3/2λ)·ln t + k₀ + k₁/√t + k₂/t + …
(Bramson; Ebert & van Saarloos, arXiv cond-mat/0003181). A straight line would be about 1% low.

Each speed is fitted several times, with other terms and over other parts of the run. All would
agree for a front that had settled, so their spread is taken as the error.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dgels

from solvers.numerics.arrays import Array
from solvers.simulation.scales import NEARLY_ZERO

# A fit has up to four unknowns. With fewer frames than this in the run, or in the part that is
# fitted, the fits would agree whatever the front did.
_FEWEST_FRAMES = 24
_FEWEST_FRAMES_FITTED = 6


class Measured(NamedTuple):
    """A front's speed, and how far off it may be in the same units. Either may be NaN."""

    speed: float
    error: float

    def is_within(self, share: float) -> bool:
        """Whether the error is known to be at most this share of the speed."""
        return self.error <= share * abs(self.speed)


def pulled_speed(t: Array, front: Array, decay: float) -> Measured:
    """The speed of a front that lags by the logarithm which goes with this steepness λ."""
    unlagged = front + 1.5 / decay * np.log(np.maximum(t, NEARLY_ZERO))
    best = _slope(t, unlagged, (_over_root, _over), start=0.3)
    with_fewer_terms = _slope(t, unlagged, (_over_root,), start=0.5)
    earlier = _slope(t, unlagged, (_over_root, _over), start=0.22, end=0.75)
    with_a_free_logarithm = _slope(t, unlagged, (_over_root, np.log), start=0.3)
    return _with_spread(best, [with_fewer_terms, earlier, with_a_free_logarithm])


def steady_speed(t: Array, front: Array) -> Measured:
    """The speed of a front that settles exponentially fast, and so follows a straight line."""
    best = _slope(t, front, (), start=0.6)
    earlier = _slope(t, front, (), start=0.35, end=0.7)
    with_a_free_logarithm = _slope(t, front, (np.log,), start=0.4)
    return _with_spread(best, [earlier, with_a_free_logarithm])


def _over_root(t: Array) -> Array:
    return t**-0.5


def _over(t: Array) -> Array:
    return t**-1


def _with_spread(best: float, others: list[float]) -> Measured:
    spread = float(np.abs(np.array(others) - best).max())
    return Measured(best, spread if math.isfinite(spread) else math.inf)


def _slope(
    t: Array,
    front: Array,
    terms: tuple[Callable[[Array], Array], ...],
    start: float,
    end: float = 1.0,
) -> float:
    """The c of a fit of ct + k₀ + Σ k·term(t), between two shares of the run; or NaN."""
    if len(t) < _FEWEST_FRAMES:
        return math.nan
    shares = t / t[-1]
    inside = slice(shares.searchsorted(start, side="right"), shares.searchsorted(end))
    shares, x = shares[inside], front[inside]
    # The product is a quick way to find any NaN.
    if len(shares) < _FEWEST_FRAMES_FITTED or not math.isfinite(x @ shares):
        return math.nan
    # A smooth window averages out the wobble of a front that moves in steps.
    window = np.sin((shares - start) * (np.pi / (end - start))) ** 2
    basis = np.array([window * shares, window, *(window * term(shares) for term in terms)])
    # LAPACK's least squares, without the checks that make NumPy's slow for so small a problem.
    _, solution, singular = dgels(basis.T, x * window)
    return math.nan if singular else float(solution[0] / t[-1])
