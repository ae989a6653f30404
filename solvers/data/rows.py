"""The columns given to a fit, as numbers, and the rows that it cannot use."""

from collections import Counter
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from solvers.data.losses import ByChoice
from solvers.numerics.arrays import Array
from solvers.parameter import LARGEST, SMALLEST, ScenarioError, quoted, refuse_times

Pair = tuple[ArrayLike, ArrayLike]

# A line, or a kernel with two parameters, needs so many cases to have any error to estimate.
FEWEST = 3
# NumPy draws without replacement from fewer than this, as the fit of a large table does.
MOST_CASES = 10**9


class Rows:
    """The columns of one fit, and which of their rows are `usable`.

    Dates and time spans become days. Rows with a missing or masked value are always left out.

    A row with an impossible value is an error if `strict`, and is left out otherwise. The columns
    in `endless` may hold +inf. Each row stands for as many cases as `counts` says, or for one.
    """

    def __init__(
        self,
        columns: Mapping[str, ArrayLike],
        strict: bool,
        *,
        counts: ArrayLike | None = None,
        endless: Collection[str] = (),
    ) -> None:
        given = dict(columns) if counts is None else {**columns, "counts": counts}
        self.strict = strict
        self.columns = {name: as_floats(values, name) for name, values in given.items()}
        self.left_out: dict[int, str] = {}
        self.first = next(iter(columns))
        length = len(self.columns[self.first])
        self.usable = np.ones(length, dtype=bool)
        for name, values in self.columns.items():
            if len(values) != length:
                raise ScenarioError(
                    name, f"has {len(values)} values, but {self.first} has {length}."
                )
            subject = "the count" if name == "counts" else name
            self.leave_out(mask_of(given[name], length), ByChoice(f"{subject} is masked"))
            self.leave_out(np.isnan(values), f"{subject} is missing")
        self.counts = self.columns.pop("counts", np.ones(length))
        if counts is not None:
            self.check_counts(counts)
        for name, values in self.columns.items():
            is_open = (values == np.inf) & (name in endless)
            self.refuse((np.abs(values) > LARGEST) & ~is_open, name, "is infinite or too large")
            values[np.abs(values) < SMALLEST] = 0  # what rounding leaves of a 0

    def __getitem__(self, name: str) -> Array:
        return self.columns[name]

    def check_counts(self, given: ArrayLike) -> None:
        if are_dates(given):
            raise ScenarioError("counts", "must be numbers of cases, not dates.")
        refuse_times(given, "counts")
        # Shares or percentages would give intervals for a sample of the wrong size.
        whole = np.round(self.counts)
        is_whole = np.isfinite(whole) & np.isclose(self.counts, whole, rtol=1e-12, atol=1e-9)
        self.refuse(~is_whole | (whole < 0), "counts", "is not a whole number of cases")
        self.counts = whole
        if whole[self.usable].sum() >= MOST_CASES:
            raise ScenarioError("counts", f"must add up to less than {MOST_CASES:,}.")

    def leave_out(self, wrong: NDArray[np.bool_], reason: str) -> None:
        """Leave the wrong rows out. Each keeps the first reason that it was given."""
        self.left_out |= dict.fromkeys(np.flatnonzero(wrong & self.usable).tolist(), reason)
        self.usable &= ~wrong

    def refuse(self, wrong: NDArray[np.bool_], name: str, problem: str) -> None:
        """Raise for the first wrong row if `strict`, and else leave the wrong rows out."""
        if self.strict and (found := np.flatnonzero(wrong & self.usable)).size:
            advice = "Correct it, or give strict=False to leave such rows out."
            raise ScenarioError(name, f"{problem} at index {found[0]}. {advice}")
        self.leave_out(wrong, f"{'the count' if name == 'counts' else name} {problem}")

    def kept(self) -> list[Array]:
        """Each column, in the usable rows that hold a case."""
        if (cases := int(self.kept_counts().sum())) < FEWEST:
            why = Counter(self.left_out.values()).most_common(1)[0][0] if self.left_out else ""
            example = f" In one, {why}." if why else ""
            at_fault = next((name for name in self.columns if why.startswith(name)), self.first)
            if (self.counts == 1).all():
                problem = f"needs {FEWEST} usable rows, and has {cases} of {len(self.usable)}."
            else:
                problem = f"needs {FEWEST} cases in usable rows, and has {cases}."
            raise ScenarioError(at_fault, problem + example)
        return [values[self.usable & (self.counts > 0)] for values in self.columns.values()]

    def kept_counts(self) -> Array:
        return self.counts[self.usable & (self.counts > 0)]


def interval_rows(between: Any, counts: ArrayLike | None, strict: bool) -> Rows:
    """The columns "low" and "high" of periods or distances that are known to lie between them."""
    if not is_pair(between):
        raise ScenarioError("between", "must be a pair of columns: (low, high).")
    if any(map(are_dates, between)):
        raise ScenarioError("between", "must hold lengths, not dates.")
    rows = Rows({"low": between[0], "high": between[1]}, strict, counts=counts, endless={"high"})
    rows.refuse(rows["low"] < 0, "low", "is negative")
    rows.refuse(rows["high"] < rows["low"], "high", "is less than low")
    return rows


def is_pair(given: Any) -> bool:
    """Whether an argument is two columns, and not one column of two values."""
    return isinstance(given, tuple | list) and len(given) == 2 and np.ndim(given[0]) == 1


def mask_of(values: ArrayLike, length: int) -> NDArray[np.bool_]:
    return np.ma.getmaskarray(values) if np.ma.isMaskedArray(values) else np.zeros(length, bool)


def are_dates(values: ArrayLike) -> bool:
    """Whether the values are dates, of NumPy, of pandas or of Python's own."""
    given = np.ma.compressed(values) if np.ma.isMaskedArray(values) else np.asarray(values)
    if given.dtype.kind != "O":
        return given.dtype.kind == "M"
    return any(isinstance(item, np.datetime64) or hasattr(item, "toordinal") for item in given.flat)


def become_days(values: Any) -> bool:
    """Whether the values, or either of a pair, are dates or durations, which are read as days."""
    if values is None:
        return False
    if isinstance(values, tuple | list) and len(values) == 2:
        return any(map(become_days, values))
    return are_dates(values) or np.asarray(values).dtype.kind == "m"


def is_text(values: NDArray[Any]) -> bool:
    return values.dtype.kind in "OUT" and any(isinstance(item, str) for item in values)


def as_floats(values: ArrayLike, name: str) -> Array:
    """A user's column as numbers. Dates become days, and a masked value becomes NaN."""
    if isinstance(values, np.ma.MaskedArray) and values.ndim == 1:
        numbers = np.full(len(values), np.nan)
        numbers[~np.ma.getmaskarray(values)] = as_floats(values.compressed(), name)
        return numbers
    try:
        given = np.asarray(values)
        if are_dates(given):
            given = given.astype("datetime64[s]") - np.datetime64(0, "s")
        if given.ndim == 1 and given.dtype.kind == "m":
            return given / np.timedelta64(1, "D")
        if given.ndim == 1 and given.dtype.kind in "iufO" and not is_text(given):
            return given.astype(float)
    except (TypeError, ValueError):
        raise ScenarioError(name, "must be one column of numbers or dates.") from None
    if given.ndim == 1 and is_text(given):
        raise ScenarioError(
            name,
            f"is text, such as {quoted(str(given[0]))}. If that can be read in two ways, "
            "give read_table its dates= or decimal=. In pandas, use to_datetime or to_numeric.",
        )
    raise ScenarioError(name, "must be one column of numbers or dates.")
