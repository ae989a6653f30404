"""A numeric input: what it means, what is valid, and where its slider reaches."""

import math
import numbers
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

from solvers.printing import Printable

# The range of a valid number. It suits any units, and products of several still fit in a float.
SMALLEST = 1e-15
LARGEST = 1e15
# What rounding leaves of a 0, as in 0.1*3 - 0.3, lies between this and SMALLEST.
_RESIDUE = 1e-18
# A message shows at most this many characters of what a user gave.
LONGEST_QUOTE = 40


class ScenarioError(ValueError):
    """Bad input. It is a ValueError, whose message starts with the name of the input at fault.

    Attributes
    ----------
    field : str
        That name.
    problem : str
        The rest of the message.
    line, column : int or None
        For a mistake in a model's text, its place, counted from 1.
    hint : str
        For such a mistake, how it might be mended.

    Examples
    --------
    >>> import epifront
    >>> try:
    ...     epifront.load("seir").replace({"beta": -1})
    ... except epifront.ScenarioError as error:
    ...     print(error.field)
    beta
    """

    def __init__(
        self,
        field: str,
        problem: str,
        *,
        line: int | None = None,
        column: int | None = None,
        hint: str = "",
    ) -> None:
        super().__init__(field, problem)
        self.field = field
        self.problem = problem
        self.line = line
        self.column = column
        self.hint = hint

    def __str__(self) -> str:
        return f"{self.field}: {self.problem}"


def quoted(value: object) -> str:
    """A user's value, short enough for a message."""
    if isinstance(value, int) and abs(value) > 10.0**LONGEST_QUOTE:
        return "a huge number"
    if isinstance(value, dict):
        return "a group of fields"
    if isinstance(value, list | tuple):
        return "a list"
    if isinstance(value, Printable):  # which prints on several lines
        name = type(value).__name__
        return f"{'an' if name[0] in 'AEIOU' else 'a'} {name}"
    text = repr(value)
    return text if len(text) <= LONGEST_QUOTE else text[: LONGEST_QUOTE - 1] + "…"


def sole_item(value: Any) -> Any:
    """The number in an array of one, as fsolve and minimize pass it. Anything else is unchanged."""
    if not hasattr(value, "__array__"):
        return value
    array = np.asanyarray(value)
    # Dates and spans of time would come out as counts of nanoseconds.
    if array.size != 1 or array.dtype.kind in "mM":
        return value
    return math.nan if np.ma.is_masked(array) else array.item()


def refuse_times(values: Any, field: str) -> None:
    """Raise for NumPy's dates and durations, which would pass for counts of their own unit."""
    try:
        array = np.asarray(values)
    except ValueError:  # ragged, which the caller refuses in its own words
        return
    items = array.flat if array.dtype == object else array.flat[:1]
    if any(isinstance(item, np.timedelta64 | np.datetime64) for item in items):
        raise ScenarioError(field, "must be given in plain numbers, not as a date or a duration.")


@dataclass(frozen=True)
class Parameter:
    """A numeric input, with its slider and the values that are valid for it.

    The slider runs from `low` to `high`, on a `log` scale or in `whole` numbers if these say so.
    Valid values run from `least` to `most`, and those of a `signed` parameter may be as large below
    0.
    """

    name: str
    symbol: str
    meaning: str
    default: float
    low: float
    high: float
    log: bool = True
    zero_allowed: bool = False
    whole: bool = False
    least: float = SMALLEST
    most: float = LARGEST
    signed: bool = False

    def checked(self, value: object, field: str | None = None) -> float:
        """The value as a float, or a ScenarioError that names the field."""
        field = field or self.name
        if not isinstance(value, float):
            value = sole_item(value)
        # NumPy counts its durations as integers.
        if isinstance(value, bool | np.timedelta64) or not isinstance(
            value, numbers.Real | Decimal
        ):
            raise ScenarioError(field, f"must be a number, not {quoted(value)}.")
        try:
            number = float(value)
        except (OverflowError, ValueError):
            raise ScenarioError(field, f"must be at most {self.most:g} in size.") from None
        if not math.isfinite(number):
            raise ScenarioError(field, f"must be a finite number, not {number}.")
        if self.zero_allowed and (number == 0 or _RESIDUE <= abs(number) < SMALLEST):
            return 0.0
        or_zero = "0 or " if self.zero_allowed else ""
        in_size = " in size" if self.signed else ""
        size = abs(number) if self.signed else number
        if size <= 0:
            raise ScenarioError(field, f"must be {or_zero}positive, not {number:g}.")
        if size < self.least:
            problem = f"must be {or_zero}at least {self.least:g}{in_size}, not {number:g}."
            raise ScenarioError(field, problem)
        if size > self.most:
            raise ScenarioError(field, f"must be at most {self.most:g}{in_size}, not {number:g}.")
        return number
