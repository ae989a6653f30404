"""The sample of distances itself as a kernel, also where they are counted, binned or open-ended."""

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
    goes_on = np.arange(len(distances)) >= len(distances) - is_open.sum()
    order = np.lexsort([goes_on, distances])
    distances, weights = distances[order], weights[order]
    if is_open.any():
        weights = passed_on(weights, goes_on[order])
    return as_kernel(*condensed(distances, weights))


def passed_on(weights: Array, goes_on: NDArray[np.bool_]) -> Array:
    """Kaplan and Meier's weights: an open-ended jump is shared among all the longer ones.

    Those with no longer jump of known length stay where they were last seen.
    """
    goes_on = goes_on & (np.arange(len(weights)) < np.flatnonzero(~goes_on).max(initial=0))
    longer = np.cumsum(weights[::-1])[::-1] - weights
    growth = np.ones(len(weights))
    growth[goes_on] += weights[goes_on] / longer[goes_on]
    return np.where(goes_on, 0, weights * np.cumprod(growth))


def measured(kernel: Kernel, size: int) -> Fit:
    """A measured kernel of `size` jumps as a fit, whose draws are resamples of it.

    The condensed sample has the moments of the whole, so resampling it serves as well.
    """
    distances, weights = np.array(kernel["distances"]), np.array(kernel["weights"])

    def draws(count: int, seed: int) -> list[Kernel]:
        resamples = np.random.default_rng(seed).multinomial(size, weights / weights.sum(), count)
        return [
            as_kernel(distances[counts > 0], counts[counts > 0] / size)
            # A resample in which nothing moves is no kernel.
            if counts @ distances > 0
            else as_kernel(distances[-1:] * 1e-9, np.ones(1))
            for counts in resamples
        ]

    return Fit(kernel=kernel, caution=BIASED_LOW, draws=draws)
