"""What a table says of each case's period, from any of the forms that `fit_delay` takes."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from solvers.data.losses import ByChoice
from solvers.data.rows import Pair, Rows, are_dates, interval_rows, is_pair
from solvers.numerics.arrays import Array
from solvers.parameter import ScenarioError, quoted

IS_ZERO = ByChoice("the period is 0")


@dataclass(frozen=True)
class Windows:
    """The windows of exposure and of onset, for each usable row.

    A duration is an onset after an exposure at 0. `last_onset` is infinite for a case that was
    still well, and `until` is infinite if no onset was missed.
    """

    rows: Rows
    first_exposure: Array
    last_exposure: Array
    first_onset: Array
    last_onset: Array
    until: Array


def from_durations(
    durations: ArrayLike, counts: ArrayLike | None, zeros: bool, strict: bool
) -> Windows:
    """The windows of periods that are known exactly."""
    if are_dates(durations):
        raise ScenarioError("durations", "must be periods. Give dates as exposure and onset.")
    rows = Rows({"duration": durations}, strict, counts=counts)
    rows.refuse(rows["duration"] < 0, "duration", "is negative")
    rows.leave_out((rows["duration"] == 0) & (not zeros), IS_ZERO)
    (periods,) = rows.kept()
    return after_time_zero(rows, periods, periods)


def from_intervals(between: Pair, counts: ArrayLike | None, zeros: bool, strict: bool) -> Windows:
    """The windows of periods that are known to lie between two lengths."""
    rows = interval_rows(between, counts, strict)
    rows.leave_out((rows["high"] == 0) & (not zeros), IS_ZERO)
    return after_time_zero(rows, *rows.kept())


def after_time_zero(rows: Rows, low: Array, high: Array) -> Windows:
    exposure = np.zeros(len(low))
    return Windows(rows, exposure, exposure, low, high, until=np.full(len(low), np.inf))


def from_times(
    exposure: Pair | ArrayLike,
    onset: Pair | ArrayLike,
    until: Any,
    counts: ArrayLike | None,
    *,
    inclusive: bool,
    zeros: bool,
    strict: bool,
) -> Windows:
    """The windows of exposures and onsets that are given as times, or as pairs of times."""
    columns = ends_of("exposure", exposure) | ends_of("onset", onset)
    dated = are_dates(columns["first exposure"])
    if any(are_dates(column) != dated for column in columns.values()):
        raise ScenarioError("onset", "and exposure must be all dates, or all numbers.")
    columns["until"] = table_end(until, np.size(columns["first exposure"]), dated)
    rows = Rows(columns, strict, counts=counts, endless={"last onset", "until"})
    for name in ("exposure", "onset"):
        rows.refuse(rows[f"last {name}"] < rows[f"first {name}"], name, "ends before it starts")
    rows.refuse(rows["last onset"] < rows["first exposure"], "onset", "comes before exposure")
    rows.refuse(
        (rows["last onset"] == np.inf) & (rows["until"] < np.inf),
        "onset",
        "has not come yet, though a truncated table holds only those who fell ill",
    )
    rows.refuse(rows["first onset"] > rows["until"], "onset", "comes after the table's end")
    rows.refuse(rows["first exposure"] > rows["until"], "exposure", "comes after the table's end")
    if inclusive:  # each time lasts for a whole day, or other unit
        for name in ("last exposure", "last onset", "until"):
            rows.columns[name] += 1
    rows.columns["last onset"] = np.minimum(rows["last onset"], rows["until"])
    is_zero = rows["last onset"] == rows["first exposure"]
    rows.leave_out(is_zero & (not zeros), IS_ZERO)
    return Windows(rows, *rows.kept())


def ends_of(name: str, given: Any) -> dict[str, ArrayLike]:
    first, last = given if is_pair(given) else (given, given)
    return {f"first {name}": first, f"last {name}": last}


def table_end(until: Any, length: int, dated: bool) -> ArrayLike:
    """The argument `until` as a column, whether it is one time, one for each row, or None."""
    if until is None:
        return np.full(length, np.inf)
    if isinstance(until, str) and dated:
        until = iso_date(until)
    if are_dates(until) != dated:
        kind = "a date" if dated else "a number"
        raise ScenarioError("until", f"must be {kind}, as exposure and onset are.")
    if np.ndim(until) > 0:
        return until
    if np.ma.is_masked(until) or until != until:  # NaN and NaT differ from themselves
        raise ScenarioError("until", "is missing.")
    return np.full(length, until)


def iso_date(text: str) -> np.datetime64:
    problem = ScenarioError("until", f"must be a date such as 2024-03-30, not {quoted(text)}.")
    if len(text) < len("2024-03-30"):  # NumPy would take a month for its first day
        raise problem
    try:
        return np.datetime64(text)
    except ValueError:
        raise problem from None
