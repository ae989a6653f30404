"""Whether a fitted kernel plainly fails to describe its sample.

The misfit is Kolmogorov's distance: the widest gap between the kernel's and the sample's shares
below a value. A row that is a bin, or has no end, counts on whichever side favours the kernel. The
gap must be both large and significant, since a big real sample rejects every kernel.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from solvers.data.fits import Fit
from solvers.numerics.arrays import Array

NONE_FITS = "None of the kernels fits well"
# Rounding and heaping leave smaller gaps than this, and two separate humps leave larger ones.
LARGE_GAP = 0.25
# Over √cases, the gap that chance passes once in 100, and less often for a fitted kernel.
CHANCE_GAP = 1.63
# The gap is looked for near this many quantiles, which finds it to about a hundredth.
QUANTILES = 101


def misfit(
    share_beyond: Callable[[Array], Array], shortest: Array, longest: Array, counts: Array
) -> str:
    """A sentence on how badly a kernel fits, or nothing if it fits well enough."""
    cases = counts.sum()
    ends = np.concatenate([shortest, longest])
    values = np.unique(ends[np.isfinite(ends)])
    # Halfway between neighbouring values, so that rounding to them makes no gap.
    halfway = (values[:-1] + values[1:]) / 2
    surely_below = _counts_below(halfway, longest, counts) / cases
    maybe_below = _counts_below(halfway, shortest, counts) / cases
    if not len(halfway):
        return ""
    steps = np.floor((surely_below + maybe_below) / 2 * QUANTILES)
    # The first and the last place in each step, so that both sides of an empty stretch are tried.
    is_new = np.diff(steps) > 0
    tried = np.append(True, is_new) | np.append(is_new, True)
    with np.errstate(all="ignore"):
        expected = 1 - share_beyond(halfway[tried])
    observed = np.clip(expected, surely_below[tried], maybe_below[tried])
    gaps = np.nan_to_num(np.abs(observed - expected))
    worst = gaps.argmax()
    if gaps[worst] <= max(LARGE_GAP, CHANCE_GAP / math.sqrt(cases)):
        return ""
    return (
        f"{NONE_FITS}: the best puts {expected[worst]:.0%} of the cases below "
        f"{halfway[tried][worst]:.3g}, and the data put {observed[worst]:.0%} there. Look at the "
        "plot: the sample may mix groups or units."
    )


def _counts_below(places: Array, values: Array, counts: Array) -> Array:
    order = values.argsort()
    return np.append(0, counts[order].cumsum())[np.searchsorted(values[order], places)]


def with_caution(fits: dict[str, Fit], caution: str) -> dict[str, Fit]:
    """The fits with one more caution each, so that it goes with any c* that rests on them."""
    return {
        kind: replace(fit, caution=f"{caution} {fit.caution}".strip()) for kind, fit in fits.items()
    }
