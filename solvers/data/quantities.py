"""A cell that holds more than a number: a unit, a range, an open end, or hours and minutes."""

import re
from typing import NamedTuple

from solvers.data import units
from solvers.written_numbers import is_cell_number

UNIT = f"{units.ANY}|min|minute"
AMOUNT = rf"(\d[\d.,' ]*?(?:e[-+]?\d+)?|[.,]\d+) ?({UNIT})?\.?"
MORE = r">=?|≥|over|above|beyond|(?:more|greater|longer) than|at least"
LESS = r"<=?|≤|under|below|(?:less|shorter) than|at most|up to"

WITH_UNIT = re.compile(rf"([-+]?[\d.,' ]*\d) ?({UNIT})\.?", re.IGNORECASE)
AT_LEAST = re.compile(
    rf"(?:{MORE}) ?{AMOUNT}|{AMOUNT} ?(?:\+|(?:or|and) (?:more|over|longer)) ?({UNIT})?",
    re.IGNORECASE,
)
AT_MOST = re.compile(rf"(?:{LESS}) ?{AMOUNT}|{AMOUNT} or less", re.IGNORECASE)
RANGE = re.compile(rf">?{AMOUNT} ?(?:[-–—−~]|\.\.|to|bis|à) ?<?{AMOUNT}", re.IGNORECASE)
# As R's cut and pandas write their bins.
BRACKETS = re.compile(r"[(\[]([\d.e+]+)[,;] ?([\d.e+]+|inf) ?[)\]]", re.IGNORECASE)
CLOCK = re.compile(r"(?:(\d+) days?,? )?(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
IN_PARTS = re.compile(
    rf"(?:(\d+) ?(?:{units.WORDS['day']}),? ?)?(\d+) ?(?:{units.WORDS['h']}),? ?"
    r"(?:([0-5]?\d) ?(?:m|mins?|minutes?))?",
    re.IGNORECASE,
)
WITH_ERROR = re.compile(r"(.*?\d) ?(?:±|\+/?-) ?[\d.,]+(.*)")
LONGEST = 50


class Amount(NamedTuple):
    """A number as it was written, and its unit, if it names one."""

    text: str
    unit: str = ""


# None is an open end.
Ends = tuple[Amount | None, Amount | None]


def amount(text: str, unit: str | None) -> Amount:
    return Amount(text.strip(), units.in_a_cell(unit) if unit else "")


def ends_of(cell: str) -> Ends | None:
    """The least and the most that a cell such as "3 km", "5-7" or ">6" allows."""
    if len(cell) > LONGEST:
        return None
    cell = " ".join(cell.split())
    if found := WITH_ERROR.fullmatch(cell):
        cell = found[1] + found[2]
        if is_cell_number(cell):
            return (Amount(cell),) * 2
    ends: Ends
    if found := WITH_UNIT.fullmatch(cell):
        ends = (amount(*found.groups()),) * 2
    elif found := RANGE.fullmatch(cell):
        ends = amount(found[1], found[2] or found[4]), amount(found[3], found[4] or found[2])
    elif found := AT_LEAST.fullmatch(cell):
        ends = amount(found[1] or found[3], found[2] or found[4] or found[5]), None
    elif found := AT_MOST.fullmatch(cell):
        ends = None, amount(found[1] or found[3], found[2] or found[4])
    elif found := BRACKETS.fullmatch(cell):
        ends = Amount(found[1]), None if found[2].lower() == "inf" else Amount(found[2])
    else:
        return None
    return ends if all(is_cell_number(end.text) for end in ends if end) else None


def hours(cell: str) -> float | None:
    """The hours in a duration such as 36:30, "1 days 12:30:00" or "9d 6h", or None."""
    if (parts := IN_PARTS.fullmatch(cell)) and (parts[1] or parts[3]):
        days, whole, minutes = map(float, parts.groups("0"))
        return 24 * days + whole + minutes / 60
    if not (found := CLOCK.fullmatch(cell)):
        return None
    days, whole, minutes, seconds = map(float, found.groups("0"))
    return 24 * days + whole + minutes / 60 + seconds / 3600
