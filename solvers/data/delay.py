"""Delay kernels fitted to incubation or latent periods.

Every form of input becomes a window of exposure and a window of onset (`windows.py`). Each kind of
kernel is fitted to those by maximum likelihood (`periods.py`), and the kinds are ranked by AIC.
"""

from __future__ import annotations  # or help() spells ArrayLike out

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from solvers.data import truncation
from solvers.data.fits import Fit, Fits, fitted, notes_on_size, ranked
from solvers.data.likelihood import Family, Likelihood, distinct
from solvers.data.losses import warn_of_losses
from solvers.data.misfit import misfit, with_caution
from solvers.data.periods import law, window_terms
from solvers.data.rows import Pair, become_days
from solvers.data.windows import Windows, from_durations, from_intervals, from_times
from solvers.kernels import DELAY
from solvers.model.own_units import KernelInDays
from solvers.numerics.arrays import Array
from solvers.parameter import ScenarioError

KINDS = ("lognormal", "gamma", "exponential", "uniform", "bump", "sine", "cosine")
# A window narrower than this share of its period is a point; differences across it would cancel.
NARROW = 1e-3


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class DelayFits(Fits):
    """Delay kernels, from `fit_delay`. It has all that `Fits` has.

    Attributes
    ----------
    crowds_the_end : bool
        Whether the table looks truncated, though no `until` was given.

    Examples
    --------
    >>> import epifront
    >>> days, cases = [2, 3, 4, 5, 6, 7, 9], [3, 9, 14, 11, 7, 4, 2]
    >>> periods = epifront.fit_delay(days, counts=cases)
    >>> periods.crowds_the_end, len(periods.fits)
    (False, 7)
    """

    crowds_the_end: bool = False


def fit_delay(
    durations: ArrayLike | None = None,
    *,
    between: Pair | None = None,
    exposure: Pair | ArrayLike | None = None,
    onset: Pair | ArrayLike | None = None,
    counts: ArrayLike | None = None,
    until: Any = None,
    inclusive: bool = False,
    zeros: bool = True,
    strict: bool = True,
) -> DelayFits:
    """Fit each delay kernel by maximum likelihood, and rank them by AIC.

    Give `durations`, or `between`, or both `exposure` and `onset`. Dates count in days.

    Parameters
    ----------
    durations : array_like, optional
        Incubation or latent periods.
    between : (array_like, array_like), optional
        Two columns that bound each period. An upper bound of infinity is a case that was still
        well.
    exposure, onset : array_like or (array_like, array_like), optional
        Each is a column of times, or a pair (first, last) of columns for a window.
    counts : array_like, optional
        The number of cases in each row.
    until : time or array_like, optional
        When the table was made, if later onsets are missing from it: one time, or one for each
        row. It needs `exposure` and `onset`.
    inclusive : bool, optional
        A time is an instant or, if this is True, the whole day (or other unit) that it starts.
    zeros : bool, optional
        A period of 0 counts as shorter than can be seen or, if this is False, is left out.
    strict : bool, optional
        A row with an impossible value is an error or, if this is False, is left out. A row with a
        missing or masked value is always left out.

    Returns
    -------
    DelayFits
        The fits, the best first, in the units of the data.

    Examples
    --------
    >>> import epifront
    >>> days, cases = [2, 3, 4, 5, 6, 7, 9], [3, 9, 14, 11, 7, 4, 2]
    >>> periods = epifront.fit_delay(days, counts=cases)
    >>> print(periods.status, periods.count, periods.best.kernel["kind"])
    ok 50 gamma
    """
    has_times = exposure is not None or onset is not None
    if [durations is not None, between is not None, has_times].count(True) != 1:
        raise ScenarioError("durations", "give either these, between, or both exposure and onset.")
    if until is not None and not has_times:
        raise ScenarioError("until", "needs exposure and onset, to say when each period began.")
    if inclusive and between is not None:
        raise ScenarioError("inclusive", "is for exposure and onset. Give between its true ends.")

    if durations is not None:
        windows = from_durations(durations, counts, zeros, strict)
    elif between is not None:
        windows = from_intervals(between, counts, zeros, strict)
    elif exposure is not None and onset is not None:
        windows = from_times(
            exposure, onset, until, counts, inclusive=inclusive, zeros=zeros, strict=strict
        )
    else:
        raise ScenarioError("onset", "and exposure must both be given.")
    warn_of_losses(windows.rows.left_out, windows.rows.counts)
    is_crowded = has_times and until is None and truncation.crowds_the_end(windows, inclusive)
    found = fitted_to(windows, is_crowded, as_chances=between is not None)
    if not any(map(become_days, (durations, between, onset))):
        return found
    in_days = {
        kind: replace(fit, kernel=KernelInDays(fit.kernel)) for kind, fit in found.fits.items()
    }
    return replace(found, fits=in_days)


def fitted_to(windows: Windows, is_crowded: bool, as_chances: bool) -> DelayFits:
    """Every kind of delay, fitted to the windows and ranked.

    With `as_chances`, an interval's likelihood is its chance and not its mean density.
    """
    counts = windows.rows.kept_counts()
    cases = int(counts.sum())
    low, wide, narrow = widths_of(windows)
    is_closed = wide < math.inf
    constant = 0.0
    if as_chances:  # a chance is the mean density times the interval's width
        constant = float(counts @ np.log(np.where(is_closed & (wide > 0), wide, 1)))
    notes = notes_on_size(cases)
    if is_crowded:
        notes.append(truncation.CROWDED)
    if (is_zero := low + wide + narrow <= 0).any():
        sizes = np.where(is_closed, low + wide + narrow, low)
        limit = float(sizes[sizes > 0].min()) / 2
        low[is_zero] = narrow[is_zero] = 0
        wide[is_zero] = limit
        notes.append(
            f"Periods of 0 ({counts[is_zero].sum():,.0f} of them) count as shorter than "
            f"{limit:.3g}, half the next shortest."
        )
    high = low + wide + narrow
    if wide.all() and low.max() < high.min():
        notes.append("One fixed delay would suit every row, so the data say little about spread.")

    is_truncated = bool(np.isfinite(windows.until).any())
    columns = [low, wide, narrow]
    if is_truncated:
        columns += truncation_columns(windows, high)
    sample = distinct(columns, counts)
    fits = ranked([fitted(DELAY[k], Likelihood(family(k), *sample), constant) for k in KINDS])
    if is_truncated:
        longest_seen = float(np.max(windows.until - windows.first_exposure))
        fits = {kind: truncation.with_doubts(fit, longest_seen) for kind, fit in fits.items()}
        notes.append(truncation.note_on_truncation(next(iter(fits.values())), longest_seen))
    elif not is_closed.all():
        longest_seen = float(np.where(is_closed, high, low).max())
        fits = {kind: truncation.with_doubts(fit, longest_seen) for kind, fit in fits.items()}
        notes.append(truncation.note_on_open_ends(next(iter(fits.values())), counts[~is_closed]))
    elif is_crowded:
        fits = {kind: truncation.as_too_short(fit) for kind, fit in fits.items()}
    # A truncated table lacks its long periods, so its shares are not those of the kernel.
    beyond = partial(_share_beyond, next(iter(fits.values())))
    if not is_truncated and (doubt := misfit(beyond, np.maximum(low, 0), high, counts)):
        fits = with_caution(fits, doubt)
        notes.append(doubt)
    return DelayFits(
        fits=fits,
        count=cases,
        left_out=dict(sorted(windows.rows.left_out.items())),
        notes=tuple(notes),
        shortest=np.maximum(low, 0),
        longest=high,
        counts=counts,
        crowds_the_end=is_crowded,
    )


def widths_of(windows: Windows) -> tuple[Array, Array, Array]:
    """The shortest period that each row allows, and the widths of its wider and narrower window."""
    low = windows.first_onset - windows.last_exposure
    high = windows.last_onset - windows.first_exposure
    is_closed = high < math.inf
    if not is_closed.any():
        problem = "no period has an end, so nothing says how long they are."
        raise ScenarioError(windows.rows.first, problem)
    sizes = np.where(is_closed, high, windows.first_onset - windows.first_exposure)
    if not (sizes > 0).any() or ((low == low[0]) & (high == high[0])).all():
        problem = "every row gives the same period, so there is no shape to fit. Use a fixed delay."
        raise ScenarioError(windows.rows.first, problem)
    widths = np.array(
        [windows.last_exposure - windows.first_exposure, windows.last_onset - windows.first_onset]
    )
    is_point = widths < NARROW * sizes
    narrow, wide = np.sort(np.where(is_point, 0, widths), axis=0)
    # A window that is taken as a point lies at its middle.
    low = low + np.where(is_point, widths, 0).sum(axis=0) / 2
    return low, wide, narrow


def truncation_columns(windows: Windows, high: Array) -> list[Array]:
    """The time from each row's last exposure to the table's end, and the exposure's width."""
    width = windows.last_exposure - windows.first_exposure
    time_left = windows.until - windows.last_exposure
    is_zero = windows.last_onset == windows.first_exposure
    is_point = is_zero | (width < NARROW * (time_left + width))
    # A period of 0 on the last day was given a length, which the table must be able to show.
    at_middle = np.maximum(time_left + width / 2, np.where(is_zero, high, 0))
    return [np.where(is_point, at_middle, time_left), np.where(is_point, 0, width)]


def _terms(kind: str, rows: Array, tau: float, *shape: float) -> Array:
    return window_terms(law(kind, *shape), rows, tau)


def _share_beyond(fit: Fit, periods: Array) -> Array:
    kind, *parameters = fit.kernel.values()
    open_ended = np.column_stack([periods, np.full_like(periods, math.inf), np.zeros_like(periods)])
    return np.exp(_terms(kind, open_ended, *parameters))


def family(kind: str) -> Family:
    """A kind of delay as a family to fit. Its scale is τ."""
    return Family(
        partial(_terms, kind),
        limits=tuple((p.least, p.most) for p in DELAY[kind].parameters[1:]),
        ends=DELAY[kind].compact,
    )
