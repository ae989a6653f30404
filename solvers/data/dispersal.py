"""Dispersal kernels fitted to distances moved in the plane.

A kernel k(r) in the plane gives a distance the density 2πr·k(r), and a bin the integral of that.
Each kind is fitted by maximum likelihood, and the kinds are ranked by AIC. A Weibull law is fitted
too, to show when none of them suits the data.
"""

from __future__ import annotations  # or help() spells ArrayLike out

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from solvers.data.fits import Fit, Fits, Kernel, fitted, notes_on_size, ranked
from solvers.data.likelihood import Family, Likelihood, distinct
from solvers.data.losses import warn_of_losses
from solvers.data.measured import measured, sample_kernel
from solvers.data.misfit import NONE_FITS, misfit, with_caution
from solvers.data.rows import Pair, Rows, interval_rows
from solvers.kernels import DISPERSAL
from solvers.kernels.radial import RADIAL_KINDS, radial
from solvers.numerics.arrays import Array
from solvers.parameter import Parameter, ScenarioError, refuse_times

RESOLUTION = Parameter("resolution", "", "", 0, 0, 1, zero_allowed=True)
# A bin narrower than this share of its distance is a point; differences across it would cancel.
NARROW = 1e-6
# An AIC that is this much higher than another's has no support.
NO_SUPPORT = 10
# A Weibull law with a larger shape has hardly a fatter tail than an exponential.
HARDLY_FAT = 0.9
# The least and the most that a Weibull law's shape may be.
WEIBULL_SHAPES = (0.02, 50)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class DispersalFits(Fits):
    """Dispersal kernels, from `fit_dispersal`. It has all that `Fits` has.

    Attributes
    ----------
    measured : Fit
        The sample itself as a kernel. It is always `doubtful`, as it has no jump longer than
        those seen.
    weibull : (float, float)
        The shape and scale of a Weibull law for the distances. It is no kernel of ours, but a
        common yardstick: a shape below 1 is a fat tail.
    resolution : float
        A distance up to this counted only as being that short.
    distances : array
        The rows in rising order: the middle of each bin, and the start of an open one.

    Examples
    --------
    >>> import epifront
    >>> low, high = [0, 1, 2, 3, 4], [1, 2, 3, 4, 6]
    >>> jumps = epifront.fit_dispersal(between=(low, high), counts=[12, 28, 30, 17, 9])
    >>> print(jumps.measured.kernel["kind"], jumps.measured.status)
    measured doubtful
    """

    measured: Fit = field(repr=False)
    weibull: tuple[float, float]
    resolution: float
    distances: Array = field(repr=False)

    def without_longest(self, jumps: int) -> Kernel:
        """Give the sample itself as a kernel, had its longest jumps not been seen.

        Parameters
        ----------
        jumps : int
            How many to leave out.

        Returns
        -------
        dict
            A scenario's "dispersal". Its c* shows how much hangs on those jumps.

        Examples
        --------
        >>> import epifront
        >>> kernel = epifront.fit_dispersal([1, 2, 3, 50]).without_longest(1)
        >>> kernel["distances"]
        [1.0, 2.0, 3.0]
        """
        longer = np.cumsum(self.counts[::-1])[::-1] - self.counts
        counts = self.counts - np.clip(jumps - longer, 0, self.counts)
        return sample_kernel(*(each[counts > 0] for each in (self.shortest, self.longest, counts)))

    def _none_fits(self) -> bool:
        return any(note.startswith(NONE_FITS) for note in self.notes)


def fit_dispersal(
    distances: ArrayLike | None = None,
    resolution: float = 0,
    *,
    between: Pair | None = None,
    counts: ArrayLike | None = None,
    strict: bool = True,
) -> DispersalFits:
    """Fit each dispersal kernel to straight-line distances in the plane, and rank them by AIC.

    Give either `distances` or `between`.

    Parameters
    ----------
    distances : array_like, optional
        The length of each jump.
    resolution : float, optional
        A distance up to this counts only as being that short.
    between : (array_like, array_like), optional
        Two columns that bound each distance. An upper bound of infinity is "beyond the plot".
    counts : array_like, optional
        The number of jumps in each row.
    strict : bool, optional
        A row with an impossible value is an error or, if this is False, is left out. A row with a
        missing or masked value is always left out.

    Returns
    -------
    DispersalFits
        The fits, the best first, in the units of the data, and the sample itself as a kernel.

    Examples
    --------
    >>> import epifront
    >>> low, high = [0, 1, 2, 3, 4], [1, 2, 3, 4, 6]
    >>> jumps = epifront.fit_dispersal(between=(low, high), counts=[12, 28, 30, 17, 9])
    >>> print(jumps.status, jumps.count, jumps.best.kernel["kind"])
    ok 96 gaussian
    """
    resolution = RESOLUTION.checked(resolution)
    rows = distance_rows(distances, between, counts, strict)
    columns = rows.kept()
    warn_of_losses(rows.left_out, rows.counts)
    low, high = columns[0], columns[-1]  # the same column, for exact distances
    middles = np.where(high < math.inf, (low + high) / 2, low)
    order = np.lexsort([high, middles])
    shortest, longest = low[order], high[order]
    cases = rows.kept_counts()[order]
    check_spread(rows.first, shortest, longest, resolution)

    count = int(cases.sum())
    notes = notes_on_size(count)
    if resolution == 0 and longest[0] == 0:
        resolution = float(middles[middles > 0].min()) / 2
        notes.append(
            f"Distances of 0 ({cases[longest == 0].sum():,.0f} of them) count as shorter than "
            f"{resolution:.3g}, half the next shortest. The fits depend on that, so give the "
            "resolution of the measurements if you know it."
        )
    if beyond := cases[longest == math.inf].sum():
        notes.append(
            f"Distances with no end ({beyond:,.0f} of them) count as at least that long. How far "
            "they went comes from the kind of kernel, and c* hangs on it: compare the kinds. The "
            "sample itself has none longer than the longest on record, so its c* is too low."
        )
    starts, widths = starts_and_widths(shortest, longest, resolution)
    sample = distinct([starts, widths], cases)
    fits = ranked([fitted(DISPERSAL[k], Likelihood(family(k), *sample)) for k in RADIAL_KINDS])
    weibull_likelihood = Likelihood(weibull(), *sample)
    point = weibull_likelihood.maximum()
    scale, shape = np.exp(point).tolist()
    weibull_aic = 2 * len(point) - 2 * weibull_likelihood.total(point)
    notes += notes_on_tail(next(iter(fits.values())), shape, scale, weibull_aic)
    share_beyond = partial(_share_beyond, next(iter(fits.values())))
    if doubt := misfit(share_beyond, starts, starts + widths, cases):
        fits = with_caution(fits, doubt)
        notes.append(doubt)
    return DispersalFits(
        fits=fits,
        count=count,
        left_out=dict(sorted(rows.left_out.items())),
        notes=tuple(notes),
        shortest=shortest,
        longest=longest,
        counts=cases,
        measured=measured(sample_kernel(shortest, longest, cases), count),
        weibull=(shape, scale),
        resolution=resolution,
        distances=middles[order],
    )


def distance_rows(
    distances: ArrayLike | None, between: Pair | None, counts: ArrayLike | None, strict: bool
) -> Rows:
    if (distances is None) == (between is None):
        raise ScenarioError("distances", "give either these, or between.")
    if distances is None:
        refuse_times(between, "between")
        return interval_rows(between, counts, strict)
    refuse_times(distances, "distances")
    rows = Rows({"distance": distances}, strict, counts=counts)
    rows.refuse(rows["distance"] < 0, "distance", "is negative")
    return rows


def check_spread(name: str, shortest: Array, longest: Array, resolution: float) -> None:
    if (longest == math.inf).all():
        raise ScenarioError(name, "no distance has an end, so nothing says how long they are.")
    low, high = shortest[longest > resolution], longest[longest > resolution]
    if not len(low) or ((low == low[0]) & (high == high[0])).all():
        raise ScenarioError(name, f"needs at least two different values above {resolution:g}.")


def starts_and_widths(shortest: Array, longest: Array, resolution: float) -> list[Array]:
    """The columns of the likelihood's rows. Up to the resolution, a distance is a bin from 0."""
    is_short = longest <= resolution
    starts = np.where(is_short, 0, shortest)
    widths = np.where(is_short, resolution, longest - shortest)
    return [starts, np.where(widths < NARROW * starts, 0, widths)]


def notes_on_tail(best: Fit, shape: float, scale: float, weibull_aic: float) -> list[str]:
    notes = []
    is_fat = DISPERSAL[best.kernel["kind"]].fat_tailed
    if is_fat:
        notes.append(
            "A fat tail fits best. With such a kernel the front accelerates without limit, so "
            "there is no finite speed: any c* from these data hangs on the longest jumps seen."
        )
    if best.aic > weibull_aic + NO_SUPPORT:
        notes.append(
            f"{NONE_FITS}: a Weibull law of shape {shape:.3g} and scale "
            f"{scale:.3g} fits the distances clearly better."
        )
    if is_fat and shape > HARDLY_FAT and best.aic > weibull_aic:
        notes.append(
            f"The tail is hardly fat by a Weibull law of shape {shape:.3g}, which fits better. So "
            "the fat kernel may have won by its sharp peak, and the sample itself is safer."
        )
    return notes


def distance_terms(
    log_density: Callable[..., Array], log_beyond: Callable[..., Array]
) -> Callable[..., Array]:
    """The terms of a family of distances, from its curves for scale 1.

    An exact distance gives its density, and a bin its chance.
    """

    def terms(rows: Array, scale: float, *shape: float) -> Array:
        starts, widths = rows.T / scale
        is_bin = widths > 0
        logs = np.empty(len(rows))
        logs[~is_bin] = log_density(starts[~is_bin], *shape) - math.log(scale)
        if is_bin.any():
            starts, ends = starts[is_bin], (starts + widths)[is_bin]
            past_start = np.where(starts > 0, log_beyond(starts, *shape), 0)
            past_end = log_beyond(ends, *shape)
            logs[is_bin] = past_start + np.log(-np.expm1(past_end - past_start))
        return logs

    return terms


def _terms(kind: str, rows: Array, *parameters: float) -> Array:
    plane = radial(kind)
    terms = distance_terms(lambda r: np.log(2 * np.pi * r) + plane.log_density(r), plane.log_beyond)
    return terms(rows, *parameters)


def _share_beyond(fit: Fit, distances: Array) -> Array:
    return np.exp(radial(fit.kernel["kind"]).log_beyond(distances / fit.kernel["width"]))


def family(kind: str) -> Family:
    """A kind of dispersal kernel as a family to fit. Its scale is the kernel's width."""
    return Family(partial(_terms, kind), ends=radial(kind).reach == 1, pole=kind == "uniform")


def weibull() -> Family:
    def log_density(r: Array, shape: float) -> Array:
        return math.log(shape) + (shape - 1) * np.log(r) - r**shape

    def log_beyond(r: Array, shape: float) -> Array:
        return -(r**shape)

    return Family(distance_terms(log_density, log_beyond), limits=(WEIBULL_SHAPES,))
