"""The day, or the span of days, that a cell names. What is in doubt is settled by a Reading."""

import calendar
import re
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from solvers.data.cells import SERIAL_EPOCH
from solvers.data.months import ENGLISH_MONTHS, count_numbers, in_english

Patterns = tuple[re.Pattern[str], ...]

# For each order: where the year, the month and the day stand among a date's three numbers.
ORDERS = {"day-first": (2, 1, 0), "month-first": (2, 0, 1), "year-first": (0, 1, 2)}

# Three numbers and perhaps a time of day, as in "01/02/2024 7:30 pm" and "2024年3月1日".
IN_FIGURES = re.compile(
    r"(\d{1,4}) ?([-/.年]) ?(\d{1,2}) ?[-/.月] ?(\d{1,4})[.日]?"
    r"(?:,?[ T]+(\d{1,2}):(\d\d)(?::(\d\d)(?:\.\d+)?)? ?([ap]m)?)?",
    re.IGNORECASE,
)
MONTH_NAME = re.compile("|".join(ENGLISH_MONTHS), re.IGNORECASE)
# As in 20240301.
RUN_TOGETHER = re.compile(r"(1[89]|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])")
YEAR = r"(?P<year>(?:1[5-9]|20)\d\d)"
# As in "W07", "KW 7" and "semaine 7".
WEEK = r"(?:w|wk|week|kw|cw|ew|se?|semaine|semana)[-_. ]?(?P<number>\d\d?)"
LONE_YEAR = re.compile(YEAR)
# A spreadsheet's count of days, as in 45352. These run from 1927 to 2091.
SERIAL = re.compile(r"[1-6]\d{4}(?:[.,]\d+)?")
# A month or a week, as in 2023-07, 2023.07, 7/2023 and 202307.
YEAR_AND_NUMBER = (
    re.compile(rf"{YEAR}[-/_](?P<number>\d\d?)"),
    re.compile(rf"{YEAR}\.(?P<number>\d\d)"),
    re.compile(rf"(?P<number>\d\d?)[-/]{YEAR}"),
    re.compile(r"(?P<year>(?:19|20)\d\d)(?P<number>0[1-9]|[1-4]\d|5[0-3])"),
)
YEAR_AND_WEEK = (
    re.compile(rf"{YEAR}[-/_, ]*{WEEK}", re.IGNORECASE),
    re.compile(rf"{WEEK}[-/_, ]+{YEAR}", re.IGNORECASE),
)
# Certainly a month, as in "2023-M07", "July 2023" and "2023 Jul".
YEAR_AND_MONTH = (
    re.compile(rf"{YEAR}(?:-?M|年)(?P<number>\d\d?)月?"),
    re.compile(rf"(?P<name>[A-Za-z]+)[-/., ]*{YEAR}"),
    re.compile(rf"{YEAR}[-/ ]?(?P<name>[A-Za-z]+)"),
)
# A year or a day, as in Mar-14.
MONTH_AND_NUMBER = (
    re.compile(r"(?P<name>[A-Za-z]+)[-/.' ]+(?P<number>\d\d?)"),
    re.compile(r"(?P<number>\d\d?)[-/. ]+(?P<name>[A-Za-z]+)"),
)
# What stands between the two ends of a range of dates.
FROM_AND_TO = re.compile(
    r" (?:to|until|bis|au|al|-) | ?[–—~] ?"  # a word or a dash
    r"|(?<=\d{4}-\d\d-\d\d)/"  # 2010-10-11/14
    r"|(?<=\d)Z?/(?=\d{4}-)"  # 2010-10-11T08:00Z/2010-10-14T09:00Z
    r"|(?<=^\d{4})[-/](?=\d{4}$)"  # 2010/2012
    r"|(?<=/\d{4})-(?=\d\d?/)"  # 13/03/2014-15/03/2014
    r"|(?:(?<=^\d)|(?<=^\d\d))-(?=\d\d?[ /])"  # 10-16 March 2014
)
# A year of two digits is 19xx from this one on, and 20xx before it, as in POSIX.
LAST_CENTURY_FROM = 69
# For dates that name no year. Three years in four are not leap years.
ANY_YEAR = 2001
# A cell with more characters is a remark, and not even a range of dates.
LONGEST = 70
LONGEST_SINGLE_DATE = 40


class Span(NamedTuple):
    """The first and the last day that a cell names. For a single date they are the same."""

    first: datetime
    last: datetime


@dataclass(frozen=True)
class Reading:
    """How a column's 01/02/2024, 2023-07 and Mar-14 are meant, and where its serials start."""

    order: str = "day-first"
    year_and_number: str = "year-month"
    month_and_number: str = "month-year"
    epoch: datetime = SERIAL_EPOCH


# Between them, these have each way to read a doubtful date.
READINGS = (
    Reading(),
    Reading("month-first", "year-week", "month-day"),
    Reading("year-first", "season"),
)


def is_date(cell: str) -> bool:
    """Whether the cell is a date, or a span of dates, in some reading and some language."""
    if len(cell) > LONGEST or not re.search(r"\d", cell):
        return False
    if any(span(cell, reading) for reading in READINGS):
        return True
    return any(span(text, Reading()) for text in in_english([cell]).values())


def match(patterns: Patterns, cell: str) -> dict[str, str]:
    """The named parts, by the first pattern that fits. A name must be a month's."""
    for pattern in patterns:
        if found := pattern.fullmatch(cell):
            parts = found.groupdict()
            if "name" not in parts or parts["name"].lower() in ENGLISH_MONTHS:
                return parts
    return {}


def span(cell: str, reading: Reading) -> Span | None:
    """The first and the last day that a cell names, or None if it names none."""
    if len(cell) > LONGEST:
        return None
    cell = " ".join(cell.split())
    return single(cell, reading) or from_and_to(cell, reading)


def single(cell: str, reading: Reading) -> Span | None:
    """The span of a date, or of a whole week, month or year."""
    try:
        is_plain = cell[4:5] == cell[7:8] == "-" or ":" in cell
        if is_plain and (moment := date(cell, reading.order)):
            return Span(moment, moment)  # the commonest cases, so they come first
        if SERIAL.fullmatch(cell):
            moment = reading.epoch + timedelta(days=float(cell.replace(",", ".")))
            return Span(moment, moment)
        if whole := calendar_period(cell, reading):
            return whole
    except ValueError:
        return None
    moment = date(cell, reading.order)
    return Span(moment, moment) if moment else None


def calendar_period(cell: str, reading: Reading) -> Span | None:
    """The span of a year, season, month or week, or of a day with no year, or else None."""
    if LONE_YEAR.fullmatch(cell):
        return Span(datetime(int(cell), 1, 1), datetime(int(cell), 12, 31))
    if parts := match(YEAR_AND_WEEK, cell):
        return week(int(parts["year"]), int(parts["number"]))
    if parts := match(YEAR_AND_NUMBER, cell):
        period = {"year-week": week, "season": season}.get(reading.year_and_number, month)
        return period(int(parts["year"]), int(parts["number"]))
    if parts := match(YEAR_AND_MONTH, cell):
        number = ENGLISH_MONTHS[parts["name"].lower()] if "name" in parts else int(parts["number"])
        return month(int(parts["year"]), number)
    if parts := match(MONTH_AND_NUMBER, cell):
        number = ENGLISH_MONTHS[parts["name"].lower()]
        if reading.month_and_number == "month-year":
            return month(full_year(parts["number"]), number)
        day = datetime(ANY_YEAR, number, int(parts["number"]))
        return Span(day, day)
    return None


def week(year: int, number: int) -> Span:
    """The span of an ISO 8601 week. Any year may have a week 53, since other calendars differ."""
    if not 1 <= number <= 53:
        raise ValueError("no such week")
    monday = datetime.fromisocalendar(year, 1, 1) + timedelta(weeks=number - 1)
    return Span(monday, monday + timedelta(days=6))


def month(year: int, number: int) -> Span:
    _, days = calendar.monthrange(year, number)
    return Span(datetime(year, number, 1), datetime(year, number, days))


def season(year: int, number: int) -> Span:
    """The span of a season such as 2000/01, which is taken to run from July to June."""
    if number != (year + 1) % 100:
        raise ValueError("no such season")
    return Span(datetime(year, 7, 1), datetime(year + 1, 6, 30))


def full_year(text: str) -> int:
    """The year that two or four digits stand for."""
    if len(text) == 4:
        return int(text)
    return int(text) + (1900 if int(text) >= LAST_CENTURY_FROM else 2000)


def from_and_to(cell: str, reading: Reading) -> Span | None:
    """The span of a range of dates. Either end may leave out what it shares with the other."""
    ends = FROM_AND_TO.split(cell)
    if len(ends) != 2:
        return None
    start, end = ends
    if start[4:5] == "-" and len(end) <= len("10-14"):  # as in 2010-10-11/14
        end = start[: len(start) - len(end)] + end
    if not (until := single(end, reading)):
        return None
    if start.isdecimal() and len(start) <= 2:  # as in "10 to 16 March 2014"
        start = re.sub(r"^\d\d?(?!\d)", start, end)
        if reading.order != "day-first" or start == end:
            return None
    elif match(MONTH_AND_NUMBER, start):  # as in "29 December to 4 January 2015"
        year = until.last.year
        in_same_year = single(f"{start} {year}", reading)
        if in_same_year and in_same_year.first > until.last:
            year -= 1
        start = f"{start} {year}"
    since = single(start, reading)
    return Span(since.first, until.last) if since and since.first <= until.last else None


def date(cell: str, order: str) -> datetime | None:
    """The moment that a cell names in figures or in words, or None."""
    if not len("1/2/24") <= len(cell) <= LONGEST_SINGLE_DATE:
        return None
    try:
        is_like_iso = cell[4] == "-" and cell[5:7].isdigit() and cell[8:10].isdigit()
        if is_like_iso:
            moment = in_standard_form(cell) or in_figures(cell, order)
        elif RUN_TOGETHER.fullmatch(cell) or re.match(r"\d{4}-?W\d\d", cell):
            moment = datetime.fromisoformat(cell)
        else:
            moment = in_words(cell) if MONTH_NAME.search(cell) else in_figures(cell, order)
        return moment.astimezone(UTC).replace(tzinfo=None) if moment and moment.tzinfo else moment
    except (ValueError, OverflowError):
        return None


def in_standard_form(cell: str) -> datetime | None:
    if cell[10:11] not in ("", " ", "T", "t"):
        return None  # Python takes any mark before a time, and would read 2010-10-11/14 as 2 pm
    try:
        return datetime.fromisoformat(cell.removesuffix(" UTC"))
    except ValueError:
        return None


def in_figures(cell: str, order: str) -> datetime | None:
    if not (found := IN_FIGURES.fullmatch(cell)):
        return None
    first, mark, second, third, hour, minute, seconds, am_or_pm = found.groups("")
    if len(first) == 4:
        order = "year-first"
    elif order == "year-first" and mark != "-":
        return None  # hardly anyone means 2013 by 13/02/24
    year, month, day = ((first, second, third)[place] for place in ORDERS[order])
    if len(year) not in (2, 4):
        return None
    hours = int(hour or 0)
    if am_or_pm:
        hours = hours % 12 + (12 if am_or_pm.lower() == "pm" else 0)
    clock = timedelta(hours=hours, minutes=int(minute or 0), seconds=int(seconds or 0))
    return datetime(full_year(year), int(month), int(day)) + clock


def in_words(cell: str) -> datetime | None:
    from dateutil import parser

    # dateutil would take a range such as "10 to 16 March" for a date and a time.
    if count_numbers(cell) != 2:
        return None
    # It fills a missing year from the default, which year 4 gives away.
    moment = parser.parse(cell, default=datetime(4, 1, 1), dayfirst=True, ignoretz=True)
    if moment.year == 4:
        return None
    if str(moment.year) not in cell and moment.year >= 2000 + LAST_CENTURY_FROM:
        return moment.replace(year=moment.year - 100)
    return moment
