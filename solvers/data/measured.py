"""The sample of distances itself as a kernel, also where they are counted, binned or open-ended."""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from solvers.data.fits import Fit, Kernel
from solvers.kernels.base import gauss_panels
from solvers.kernels.sample import condensed
from solvers.numerics.arrays import Array

# So many distances stand for an even spread over a bin.
POINTS_IN_A_BIN = 4
BIASED_LOW = (
    "A measured kernel has no jump longer than those seen, so c* is biased low, and its interval "
    "misses the truth more often than one time in twenty, mostly by lying below it."
)


def as_kernel(distances: Array, weights: Array) -> Kernel:
    return {"kind": "measured", "distances": distances.tolist(), "weights": weights.tolist()}


def sample_kernel(shortest: Array, longest: Array, counts: Array) -> Kernel:
    """The sample as a kernel. Each row's cases are spread evenly from `shortest` to `longest`."""
    is_open = longest == np.inf
    is_bin = (longest > shortest) & ~is_open
    is_exact = longest == shortest
    nodes, widths = gauss_panels(shortest[is_bin], longest[is_bin], POINTS_IN_A_BIN)
    in_bins = counts[is_bin, None] * widths / widths.sum(axis=1, keepdims=True)
    distances = np.concatenate([shortest[is_exact], nodes.ravel(), shortest[is_open]])
    weights = np.concatenate([counts[is_exact], in_bins.ravel(), counts[is_open]])
    is_censored = np.arange(len(distances)) >= len(distances) - is_open.sum()
    order = np.lexsort([is_censored, distances])
    distances, weights = distances[order], weights[order]
    if is_open.any():
        weights = kaplan_meier_weights(weights, is_censored[order])
    return as_kernel(*condensed(distances, weights))


def kaplan_meier_weights(weights: Array, is_censored: NDArray[np.bool_]) -> Array:
    """Kaplan and Meier's weights: an open-ended jump is shared among all the longer ones.

    The rows must be in rising order. Those with no longer jump of known length stay where they
    were last seen.
    """
    last_known = np.flatnonzero(~is_censored).max(initial=0)
    is_censored = is_censored & (np.arange(len(weights)) < last_known)
    longer = np.cumsum(weights[::-1])[::-1] - weights
    growth = np.ones(len(weights))
    growth[is_censored] += weights[is_censored] / longer[is_censored]
    return np.where(is_censored, 0, weights * np.cumprod(growth))


def measured(kernel: Kernel, size: int) -> Fit:
    """A measured kernel of `size` jumps as a fit, whose draws are resamples of it.

    The condensed sample has the moments of the whole, so resampling it serves as well.
    """
    return Fit(kernel=kernel, caution=BIASED_LOW, draws=partial(_resamples, kernel, size))


def _resamples(kernel: Kernel, size: int, count: int, seed: int) -> list[Kernel]:
    distances, weights = np.array(kernel["distances"]), np.array(kernel["weights"])

    def resampled(counts: Array) -> Kernel:
        if counts @ distances > 0:
            return as_kernel(distances[counts > 0], counts[counts > 0] / size)
        # A resample in which nothing moves is no kernel, so one tiny jump stands for it.
        return as_kernel(distances[-1:] * 1e-9, np.ones(1))

    resamples = np.random.default_rng(seed).multinomial(size, weights / weights.sum(), count)
    return [resampled(counts) for counts in resamples]
