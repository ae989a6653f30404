"""The columns given to a fit, as numbers, and the rows that it cannot use."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from solvers.numerics.arrays import Array
from solvers.parameter import LARGEST, SMALLEST, ScenarioError, quoted

FEWEST = 3


class Rows:
    """Dates and time spans become days. Rows with a missing value are always left out.

    A row with an impossible value is an error if `strict`, and is left out otherwise.
    """

    def __init__(self, columns: Mapping[str, ArrayLike], strict: bool) -> None:
        self.strict = strict
        self.columns = {name: as_floats(values, name) for name, values in columns.items()}
        self.left_out: dict[int, str] = {}
        self.first = next(iter(columns))
        count = len(self.columns[self.first])
        self.usable = np.ones(count, dtype=bool)
        for name, values in self.columns.items():
            if len(values) != count:
                raise ScenarioError(
                    name, f"has {len(values)} values, but {self.first} has {count}."
                )
            self.leave_out(np.isnan(values), f"{name} is missing")
        for name, values in self.columns.items():
            self.refuse(np.abs(values) > LARGEST, name, "is infinite or too large")
            values[np.abs(values) < SMALLEST] = 0  # what rounding leaves of a 0

    def __getitem__(self, name: str) -> Array:
        return self.columns[name]

    def leave_out(self, wrong: NDArray[np.bool_], reason: str) -> None:
        self.left_out |= dict.fromkeys(np.flatnonzero(wrong & self.usable).tolist(), reason)
        self.usable &= ~wrong

    def refuse(self, wrong: NDArray[np.bool_], name: str, problem: str) -> None:
        if self.strict and (found := np.flatnonzero(wrong & self.usable)).size:
            advice = "Correct it, or give strict=False to leave such rows out."
            raise ScenarioError(name, f"{problem} at index {found[0]}. {advice}")
        self.leave_out(wrong, f"{name} {problem}")

    def kept(self) -> list[Array]:
        if (count := int(self.usable.sum())) < FEWEST:
            example = f" In one, {next(iter(self.left_out.values()))}." if self.left_out else ""
            raise ScenarioError(
                self.first,
                f"needs {FEWEST} usable rows, and has {count} of {len(self.usable)}.{example}",
            )
        return [values[self.usable] for values in self.columns.values()]


def are_dates(values: ArrayLike) -> bool:
    given = np.asarray(values)
    return given.dtype.kind == "M" or any(hasattr(item, "toordinal") for item in given.flat[:20])


def is_text(values: NDArray[Any]) -> bool:
    return values.dtype.kind in "OUT" and any(isinstance(item, str) for item in values)


def as_floats(values: ArrayLike, name: str) -> Array:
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
            "give read_table its dates= or decimal=.",
        )
    raise ScenarioError(name, "must be one column of numbers or dates.")
