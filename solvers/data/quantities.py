"""A cell that holds more than a number: a unit, a range, an open end, or hours and minutes."""

import re
from typing import NamedTuple

from solvers.data import units
from solvers.written_numbers import is_cell_number

UNIT = f"{units.ANY}|min|minute"
# A number and perhaps its unit. These are two groups, in each pattern that has an AMOUNT.
AMOUNT = rf"(\d[\d.,' ]*?(?:e[-+]?\d+)?|[.,]\d+) ?({UNIT})?\.?"
MORE = r">=?|≥|over|above|beyond|(?:more|greater|longer) than|at least"
LESS = r"<=?|≤|under|below|(?:less|shorter) than|at most|up to"

# As in "3.8 km".
WITH_UNIT = re.compile(rf"([-+]?[\d.,' ]*\d) ?({UNIT})\.?", re.IGNORECASE)
# As in ">6 days", or "6+" and "6 or more days".
MORE_THAN = re.compile(rf"(?:{MORE}) ?{AMOUNT}", re.IGNORECASE)
OR_MORE = re.compile(rf"{AMOUNT} ?(?:\+|(?:or|and) (?:more|over|longer)) ?({UNIT})?", re.IGNORECASE)
# As in "<2 days", or "2 days or less".
LESS_THAN = re.compile(rf"(?:{LESS}) ?{AMOUNT}", re.IGNORECASE)
OR_LESS = re.compile(rf"{AMOUNT} or less", re.IGNORECASE)
# As in "5-7", "5 to 7 days" and "12 h - 2 days".
RANGE = re.compile(rf">?{AMOUNT} ?(?:[-–—−~]|\.\.|to|bis|à) ?<?{AMOUNT}", re.IGNORECASE)
# As in "(5,7]", which is how R's cut and pandas write their bins.
BRACKETS = re.compile(r"[(\[]([\d.e+]+)[,;] ?([\d.e+]+|inf) ?[)\]]", re.IGNORECASE)
# As in "36:30" and "1 days 12:30:00".
CLOCK = re.compile(r"(?:(\d+) days?,? )?(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
# As in "9d 6h" and "6 hours 30 min".
IN_PARTS = re.compile(
    rf"(?:(?P<days>\d+) ?(?:{units.WORDS['day']}),? ?)?"
    rf"(?P<hours>\d+) ?(?:{units.WORDS['h']}),? ?"
    r"(?:(?P<minutes>[0-5]?\d) ?(?:m|mins?|minutes?))?",
    re.IGNORECASE,
)
# As in "8000 ± 40 years".
WITH_ERROR = re.compile(r"(?P<value>.*?\d) ?(?:±|\+/?-) ?[\d.,]+(?P<rest>.*)")
# A cell with more characters is a remark, and trying the patterns on it would only take time.
LONGEST = 50


class Amount(NamedTuple):
    """A number as it was written, and its unit, if it names one."""

    text: str
    unit: str = ""


# The lower and the upper end of a range. None is an open end.
Ends = tuple[Amount | None, Amount | None]


def amount(text: str, unit: str | None) -> Amount:
    return Amount(text.strip(), units.in_a_cell(unit) if unit else "")


def ends_of(cell: str) -> Ends | None:
    """The least and the most that a cell such as "3 km", "5-7" or ">6" allows."""
    if len(cell) > LONGEST:
        return None
    cell = " ".join(cell.split())
    if found := WITH_ERROR.fullmatch(cell):
        cell = found["value"] + found["rest"]
        if is_cell_number(cell):
            return (Amount(cell),) * 2
    ends: Ends
    if found := WITH_UNIT.fullmatch(cell):
        ends = (amount(*found.groups()),) * 2
    elif found := RANGE.fullmatch(cell):
        low, low_unit, high, high_unit = found.groups()
        ends = amount(low, low_unit or high_unit), amount(high, high_unit or low_unit)
    elif found := MORE_THAN.fullmatch(cell):
        ends = amount(*found.groups()), None
    elif found := OR_MORE.fullmatch(cell):
        low, unit_before, unit_after = found.groups()
        ends = amount(low, unit_before or unit_after), None
    elif found := LESS_THAN.fullmatch(cell) or OR_LESS.fullmatch(cell):
        ends = None, amount(*found.groups())
    elif found := BRACKETS.fullmatch(cell):
        low, high = found.groups()
        ends = Amount(low), None if high.lower() == "inf" else Amount(high)
    else:
        return None
    return ends if all(is_cell_number(end.text) for end in ends if end) else None


def hours(cell: str) -> float | None:
    """The hours in a duration such as 36:30, "1 days 12:30:00" or "9d 6h", or None."""
    if (parts := IN_PARTS.fullmatch(cell)) and (parts["days"] or parts["minutes"]):
        days, whole, minutes = map(float, parts.groups("0"))
        return 24 * days + whole + minutes / 60
    if not (found := CLOCK.fullmatch(cell)):
        return None
    days, whole, minutes, seconds = map(float, found.groups("0"))
    return 24 * days + whole + minutes / 60 + seconds / 3600
