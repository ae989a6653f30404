"""The day, or the span of days, that a cell names. What is in doubt is settled by a Reading."""

import calendar
import re
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from solvers.data.cells import SERIAL_EPOCH
from solvers.data.months import ENGLISH_MONTHS, count_numbers, in_english

# The first and the last day. For a single date they are the same.
Span = tuple[datetime, datetime]
Patterns = tuple[re.Pattern[str], ...]

# Where the year, the month and the day stand.
ORDERS = {"day-first": (2, 1, 0), "month-first": (2, 0, 1), "year-first": (0, 1, 2)}

IN_FIGURES = re.compile(
    r"(\d{1,4}) ?([-/.年]) ?(\d{1,2}) ?[-/.月] ?(\d{1,4})[.日]?"
    r"(?:,?[ T]+(\d{1,2}):(\d\d)(?::(\d\d)(?:\.\d+)?)? ?([ap]m)?)?",
    re.IGNORECASE,
)
MONTH_NAME = re.compile("|".join(ENGLISH_MONTHS), re.IGNORECASE)
RUN_TOGETHER = re.compile(r"(1[89]|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])")
YEAR = r"(?P<year>(?:1[5-9]|20)\d\d)"
WEEK = r"(?:w|wk|week|kw|cw|ew|se?|semaine|semana)[-_. ]?(?P<number>\d\d?)"
LONE_YEAR = re.compile(YEAR)
SERIAL = re.compile(r"[1-6]\d{4}(?:[.,]\d+)?")  # 1927 to 2091
# A month or a week, as in 2023-07.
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
FROM_AND_TO = re.compile(
    r" (?:to|until|bis|au|al|-) | ?[–—~] ?"
    r"|(?<=\d{4}-\d\d-\d\d)/|(?<=\d)Z?/(?=\d{4}-)|(?<=^\d{4})[-/](?=\d{4}$)"
    r"|(?<=/\d{4})-(?=\d\d?/)|(?:(?<=^\d)|(?<=^\d\d))-(?=\d\d?[ /])"
)
LAST_CENTURY_FROM = 69  # as in POSIX
# For dates that name no year. Three years in four are not leap years.
ANY_YEAR = 2001
LONGEST = 70


@dataclass(frozen=True)
class Reading:
    """How a column's 01/02/2024, 2023-07 and Mar-14 are meant, and where its serials start."""

    order: str = "day-first"
    year_and_number: str = "year-month"
    month_and_number: str = "month-year"
    epoch: datetime = SERIAL_EPOCH


READINGS = (
    Reading(),
    Reading("month-first", "year-week", "month-day"),
    Reading("year-first", "season"),
)


def is_date(cell: str) -> bool:
    """Whether some reading makes it one."""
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
            return moment, moment  # the commonest cases, so they come first
        if SERIAL.fullmatch(cell):
            moment = reading.epoch + timedelta(days=float(cell.replace(",", ".")))
            return moment, moment
        if whole := calendar_period(cell, reading):
            return whole
    except ValueError:
        return None
    moment = date(cell, reading.order)
    return (moment, moment) if moment else None


def calendar_period(cell: str, reading: Reading) -> Span | None:
    if LONE_YEAR.fullmatch(cell):
        return datetime(int(cell), 1, 1), datetime(int(cell), 12, 31)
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
        return day, day
    return None


def week(year: int, number: int) -> Span:
    """As ISO 8601 counts them. Other calendars have a week 53 in other years, so any year may."""
    if not 1 <= number <= 53:
        raise ValueError("no such week")
    monday = datetime.fromisocalendar(year, 1, 1) + timedelta(weeks=number - 1)
    return monday, monday + timedelta(days=6)


def month(year: int, number: int) -> Span:
    return datetime(year, number, 1), datetime(year, number, calendar.monthrange(year, number)[1])


def season(year: int, number: int) -> Span:
    """As in 2000/01, taken to run from July to June."""
    if number != (year + 1) % 100:
        raise ValueError("no such season")
    return datetime(year, 7, 1), datetime(year + 1, 6, 30)


def full_year(text: str) -> int:
    """The year that two or four digits stand for."""
    if len(text) == 4:
        return int(text)
    return int(text) + (1900 if int(text) >= LAST_CENTURY_FROM else 2000)


def from_and_to(cell: str, reading: Reading) -> Span | None:
    """Either end may leave out what it shares with the other, as in "10 to 16 March 2014"."""
    ends = FROM_AND_TO.split(cell)
    if len(ends) != 2:
        return None
    start, end = ends
    if start[4:5] == "-" and len(end) <= len("10-14"):
        end = start[: len(start) - len(end)] + end
    if not (last := single(end, reading)):
        return None
    if start.isdecimal() and len(start) <= 2:
        start = re.sub(r"^\d\d?(?!\d)", start, end) if reading.order == "day-first" else ""
        start = "" if start == end else start
    elif match(MONTH_AND_NUMBER, start):
        same_year = single(f"{start} {last[1].year}", reading)
        start = f"{start} {last[1].year - bool(same_year and same_year[0] > last[1])}"
    first = single(start, reading)
    return (first[0], last[1]) if first and first[0] <= last[1] else None


def date(cell: str, order: str) -> datetime | None:
    """The moment that a cell names in figures or in words, or None."""
    if not 6 <= len(cell) <= 40:
        return None
    try:
        if cell[4] == "-" and len(cell) > 7 and cell[5:7].isdigit() and cell[8:10].isdigit():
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
    first, mark, second, third, hour, minute, seconds, half = found.groups("")
    if len(first) == 4:
        order = "year-first"
    elif order == "year-first" and mark != "-":
        return None  # hardly anyone means 2013 by 13/02/24
    year, month, day = ((first, second, third)[place] for place in ORDERS[order])
    if len(year) not in (2, 4):
        return None
    hours = int(hour) % 12 + 12 * (half.lower() == "pm") if half else int(hour or 0)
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
