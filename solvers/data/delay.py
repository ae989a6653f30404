"""Delay kernels fitted to incubation or latent periods."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from solvers.data.fits import Fits, caution, fitted, ranked
from solvers.data.likelihood import Family, Likelihood, distinct
from solvers.data.periods import law, window_terms
from solvers.data.rows import Rows, are_dates
from solvers.kernels import DELAY
from solvers.numerics.arrays import Array
from solvers.parameter import ScenarioError

Window = tuple[ArrayLike, ArrayLike]

KINDS = ("lognormal", "gamma", "exponential", "uniform", "bump", "sine", "cosine")
# A window narrower than this share of its period is a point; differences across it would cancel.
NARROW = 1e-3


@dataclass(frozen=True, kw_only=True, eq=False)
class DelayFits(Fits):
    """Each row's period lies between `shortest` and `longest`."""

    shortest: Array = field(repr=False)
    longest: Array = field(repr=False)


def fit_delay(
    durations: ArrayLike | None = None,
    *,
    exposure: Window | ArrayLike | None = None,
    onset: Window | ArrayLike | None = None,
    inclusive: bool = False,
    zeros: bool = True,
    strict: bool = True,
) -> DelayFits:
    """Fit each delay kernel by maximum likelihood, and rank them by AIC.

    Give `durations`, or `exposure` and `onset`: each a column of times, or a pair of columns
    (first, last) for a window. Dates count in days. A time is an instant or, if `inclusive`, the
    whole day (or other unit) that it starts. A period of 0 is censored, or left out if `zeros` is
    False. Rows with a missing value are left out, and so, unless `strict`, are impossible ones.
    """
    if durations is not None and exposure is None and onset is None:
        rows = Rows({"duration": durations}, strict)
        rows.refuse(rows["duration"] < 0, "duration", "is negative")
        rows.leave_out((rows["duration"] == 0) & (not zeros), "the period is 0")
        (low,) = rows.kept()
        widths = np.zeros((2, len(low)))
    elif durations is None and exposure is not None and onset is not None:
        rows = window_rows(exposure, onset, inclusive, strict)
        is_zero = rows["last onset"] == rows["first exposure"]
        rows.leave_out(is_zero & (not zeros), "the period is 0")
        first_exposure, last_exposure, first_onset, last_onset = rows.kept()
        low = first_onset - last_exposure
        widths = np.array([last_exposure - first_exposure, last_onset - first_onset])
    else:
        raise ScenarioError("durations", "give either these, or both exposure and onset.")

    high = low + widths.sum(axis=0)
    if not (high > 0).any() or not np.ptp([low, high], axis=1).any():
        problem = "every row gives the same period, so there is no shape to fit. Use a fixed delay."
        raise ScenarioError(rows.first, problem)
    negligible = widths < NARROW * high
    low = low + (widths * negligible).sum(axis=0) / 2
    narrow, wide = np.sort(widths * ~negligible, axis=0)
    notes = caution(len(low))
    if (instant := high <= 0).any():
        limit = float(high[~instant].min()) / 2
        low[instant], wide[instant], narrow[instant] = 0, limit, 0
        notes.append(
            f"Periods of 0 ({instant.sum():,} of them) count as shorter than {limit:.3g}, "
            "half the next shortest."
        )
    if wide.all() and low.max() < high.min():
        notes.append("One fixed delay would suit every row, so the data say little about spread.")

    sample = distinct([low, wide, narrow])
    return DelayFits(
        fits=ranked([fitted(DELAY[kind], Likelihood(family(kind), *sample)) for kind in KINDS]),
        count=len(low),
        left_out=rows.left_out,
        notes=tuple(notes),
        shortest=np.maximum(low, 0),
        longest=low + wide + narrow,
    )


def window_rows(
    exposure: Window | ArrayLike, onset: Window | ArrayLike, inclusive: bool, strict: bool
) -> Rows:
    columns = ends_of("exposure", exposure) | ends_of("onset", onset)
    rows = Rows(columns, strict)
    if len({are_dates(column) for column in columns.values()}) > 1:
        raise ScenarioError("onset", "and exposure must be all dates, or all numbers.")
    for name in ("exposure", "onset"):
        rows.refuse(rows[f"last {name}"] < rows[f"first {name}"], name, "ends before it starts")
    rows.refuse(rows["last onset"] < rows["first exposure"], "onset", "comes before exposure")
    for name in ("last exposure", "last onset"):
        rows.columns[name] += inclusive
    return rows


def ends_of(name: str, given: Any) -> dict[str, ArrayLike]:
    is_pair = isinstance(given, tuple | list) and len(given) == 2 and np.ndim(given[0]) == 1
    first, last = given if is_pair else (given, given)
    return {f"first {name}": first, f"last {name}": last}


def family(kind: str) -> Family:
    return Family(
        lambda rows, tau, *shape: window_terms(law(kind, *shape), rows, tau),
        limits=tuple((p.least, p.most) for p in DELAY[kind].parameters[1:]),
        least_scale=(lambda rows: float(rows[:, 0].max())) if DELAY[kind].compact else None,
    )
