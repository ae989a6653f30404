"""Dates in their usual spellings. The order of day and month is never guessed."""

import re
from collections.abc import Collection, Sequence
from datetime import UTC, datetime, timedelta

import numpy as np
from numpy.typing import NDArray

# Where the year, the month and the day stand.
ORDERS = {"day-first": (2, 1, 0), "month-first": (2, 0, 1), "year-first": (0, 1, 2)}

IN_FIGURES = re.compile(
    r"(\d{1,4}) ?([-/.年]) ?(\d{1,2}) ?[-/.月] ?(\d{1,4})[.日]?"
    r"(?:,?[ T]+(\d{1,2}):(\d\d)(?::(\d\d)(?:\.\d+)?)? ?([ap]m)?)?",
    re.IGNORECASE,
)
YEAR_AND_MONTH = re.compile(r"(\d{4})[-/](\d\d?)|(\d\d?)/(\d{4})")
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
MONTH_NAME = re.compile("|".join(MONTHS), re.IGNORECASE)
RUN_TOGETHER = re.compile(r"(1[89]|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])")
LAST_CENTURY_FROM = 69  # as in POSIX
EPOCH = datetime(1970, 1, 1)
NOT_A_TIME = np.iinfo(np.int64).min


def is_date(cell: str) -> bool:
    return any(date(cell, order) for order in ORDERS)


def date(cell: str, order: str) -> datetime | None:
    if not 6 <= len(cell) <= 40:
        return None
    try:
        if cell[4] == "-" and len(cell) > 7 and cell[5:7].isdigit() and cell[8:10].isdigit():
            moment = in_standard_form(cell) or in_figures(cell, order)
        elif RUN_TOGETHER.fullmatch(cell) or re.match(r"\d{4}-?W\d\d", cell):
            moment = datetime.fromisoformat(cell)
        elif month := YEAR_AND_MONTH.fullmatch(cell):
            moment = datetime(int(month[1] or month[4]), int(month[2] or month[3]), 1)
        else:
            moment = in_words(cell) if MONTH_NAME.search(cell) else in_figures(cell, order)
        return moment.astimezone(UTC).replace(tzinfo=None) if moment and moment.tzinfo else moment
    except (ValueError, OverflowError):
        return None


def in_standard_form(cell: str) -> datetime | None:
    try:
        return datetime.fromisoformat(cell.removesuffix(" UTC"))
    except ValueError:
        return None


def in_figures(cell: str, order: str) -> datetime | None:
    if not (found := IN_FIGURES.fullmatch(cell)):
        return None
    first, mark, second, third, hour, minute, seconds, half = found.groups("")
    if len(first) == 4:
        order = "year-first"
    elif order == "year-first" and mark != "-":
        return None  # hardly anyone means 2013 by 13/02/24
    year, month, day = ((first, second, third)[place] for place in ORDERS[order])
    if len(year) not in (2, 4):
        return None
    century = 0 if len(year) == 4 else 1900 if int(year) >= LAST_CENTURY_FROM else 2000
    hours = int(hour) % 12 + 12 * (half.lower() == "pm") if half else int(hour or 0)
    clock = timedelta(hours=hours, minutes=int(minute or 0), seconds=int(seconds or 0))
    return datetime(century + int(year), int(month), int(day)) + clock


def in_words(cell: str) -> datetime | None:
    from dateutil import parser

    # dateutil would take a range such as "10 to 16 March" for a date and a time.
    if len(re.findall(r"\d+", re.sub(r"\d+:[\d:.+-]+", "", cell))) > 2:
        return None
    # It fills a missing year from the default, which year 4 gives away.
    moment = parser.parse(cell, default=datetime(4, 1, 1), dayfirst=True, ignoretz=True)
    if moment.year == 4:
        return None
    if str(moment.year) not in cell and moment.year >= 2000 + LAST_CENTURY_FROM:
        return moment.replace(year=moment.year - 100)
    return moment


def possible_orders(cells: Collection[str]) -> list[str]:
    """The orders that the cells leave open; empty where the order makes no difference."""
    doubtful = [cell for cell in cells if not cell[:4].isdigit() and IN_FIGURES.fullmatch(cell)]
    readings = {order: [date(cell, order) for cell in doubtful] for order in ORDERS}
    read = {order: {i for i, day in enumerate(days) if day} for order, days in readings.items()}
    best = max(ORDERS, key=lambda order: len(read[order]))
    # A rival reads as many cells, or more than a few misprints among those that the best cannot.
    orders = [
        order
        for order in ORDERS
        if read[order]
        and (
            read[order] == read[best]
            or 10 * len(read[order] - read[best]) > len(read[best] - read[order])
        )
    ]
    alike = len(orders) > 1 and all(readings[order] == readings[best] for order in orders)
    return [] if alike else orders


def as_dates(cells: Sequence[str], order: str) -> NDArray[np.datetime64]:
    """NaT for a cell that holds no date."""

    def seconds(cell: str) -> int:
        moment = date(cell, order)
        return int((moment - EPOCH).total_seconds()) if moment else NOT_A_TIME

    known = {cell: seconds(cell) for cell in set(cells)}
    return np.array([known[cell] for cell in cells], dtype=np.int64).view("datetime64[s]")
