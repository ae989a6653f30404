"""A numeric input: what it means, what is valid, and where its slider reaches."""

import math
import numbers
from dataclasses import dataclass

SMALLEST = 1e-15
LARGEST = 1e15


class ScenarioError(ValueError):
    """Bad input. `field` names the input at fault, and the message starts with it."""

    def __init__(self, field: str, problem: str) -> None:
        super().__init__(field, problem)
        self.field = field
        self.problem = problem

    def __str__(self) -> str:
        return f"{self.field}: {self.problem}"


def quoted(value: object) -> str:
    """A user's value, short enough for a message."""
    if isinstance(value, int) and abs(value) > 1e40:
        return "a huge number"
    if isinstance(value, dict | list | tuple):
        return "a group of fields" if isinstance(value, dict) else "a list"
    text = repr(value)
    return text if len(text) <= 40 else text[:39] + "…"


@dataclass(frozen=True)
class Parameter:
    """`low` and `high` are the slider's ends; valid values reach from `least` to `most`."""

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

    def checked(self, value: object, field: str | None = None) -> float:
        """The value as a float, or a ScenarioError that names the field."""
        field = field or self.name
        if isinstance(value, bool) or not isinstance(value, numbers.Real):
            raise ScenarioError(field, f"must be a number, not {quoted(value)}.")
        try:
            number = float(value)
        except OverflowError:
            raise ScenarioError(field, f"must be at most {self.most:g} in size.") from None
        if not math.isfinite(number):
            raise ScenarioError(field, f"must be a finite number, not {number}.")
        if number == 0 and self.zero_allowed:
            return 0.0
        or_zero = "0 or " if self.zero_allowed else ""
        if number <= 0:
            raise ScenarioError(field, f"must be {or_zero}positive, not {number:g}.")
        if number < self.least:
            raise ScenarioError(field, f"must be {or_zero}at least {self.least:g}, not {number:g}.")
        if number > self.most:
            raise ScenarioError(field, f"must be at most {self.most:g}, not {number:g}.")
        return number
