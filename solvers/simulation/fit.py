"""The speed that a tracked front approaches, and how far that figure can be trusted.

A front pulled by its leading edge lags: X(t) = ct − (3/2λ)·ln t + k₀ + k₁/√t + k₂/t + …
(Bramson; Ebert & van Saarloos, arXiv cond-mat/0003181). A straight line would be about 1% low.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dgels

from solvers.numerics.arrays import Array

FEWEST_POINTS = 24


class Measured(NamedTuple):
    speed: float
    error: float


def pulled_speed(t: Array, front: Array, decay: float) -> Measured:
    """With the lag's logarithm known. The error is the spread of fits that could be as good."""
    corrected = front + 1.5 / decay * np.log(np.maximum(t, 1e-300))
    return _best_of(
        _slope(t, corrected, 0.3, 1.0, (-0.5, -1)),
        _slope(t, corrected, 0.5, 1.0, (-0.5,)),
        _slope(t, corrected, 0.22, 0.75, (-0.5, -1)),
        _slope(t, corrected, 0.3, 1.0, (-0.5, 0)),
    )


def steady_speed(t: Array, front: Array) -> Measured:
    """For a front that settles to its speed exponentially fast."""
    return _best_of(
        _slope(t, front, 0.6, 1.0, ()),
        _slope(t, front, 0.35, 0.7, ()),
        _slope(t, front, 0.4, 1.0, (0,)),
    )


def _best_of(best: float, *others: float) -> Measured:
    spread = float(np.abs(np.array(others) - best).max())
    return Measured(best, spread if math.isfinite(spread) else math.inf)


def _slope(t: Array, front: Array, start: float, end: float, powers: tuple[float, ...]) -> float:
    """Fit ct + k₀ + Σ k·t^power over part of the run, where a power of 0 stands for ln t."""
    if len(t) < FEWEST_POINTS:
        return math.nan
    s = t / t[-1]
    inside = slice(s.searchsorted(start, side="right"), s.searchsorted(end))
    s, x = s[inside], front[inside]
    if len(s) < 6 or not math.isfinite(x @ s):
        return math.nan
    # A smooth window averages out the wobble of a front that moves in steps.
    window = np.sin((s - start) * (np.pi / (end - start))) ** 2
    basis = np.array(
        [window * term for term in (s, 1, *(s**p if p else np.log(s) for p in powers))]
    )
    _, solution, singular = dgels(basis.T, x * window)
    return math.nan if singular else float(solution[0] / t[-1])
