"""A column of dates. The order of day and month is never guessed, nor months from weeks."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import datetime, time, timedelta

import numpy as np

from solvers.data import dates, names
from solvers.data.column import Column, Question, Values, sample_of
from solvers.data.dates import ORDERS, Reading, Span
from solvers.data.months import in_english
from solvers.parameter import quoted

Spans = dict[str, Span | None]

# By the doubt that they settle, the answers that `dates=` takes.
ANSWERS = {
    "order": tuple(ORDERS),
    "year_and_number": ("year-month", "year-week", "number", "season"),
    "month_and_number": ("month-year", "month-day"),
    "swap": ("swap-back", "as-saved"),
}
# These readings get a caution if they were taken without an answer.
ASSUMED = {
    "year-month": "a year and a month",
    "year-week": "a year and an ISO week",
    "month-year": "a month and a year",
    "season": "a season, from July to June",
}
EPOCH = datetime(1970, 1, 1)
NOT_A_TIME = np.iinfo(np.int64).min  # NumPy's NaT, as an integer
TIME_OF_DAY = re.compile(r",?[ T]+\d+:.*", re.IGNORECASE)
SECOND = timedelta(seconds=1)
REST_OF_THE_DAY = timedelta(days=1) - SECOND
# So many months or weeks would hardly each have the number of the following year by chance.
FEWEST_SEASONS = 3
MONTHS_IN_A_YEAR = 12
# Cells that only one order can read are taken for misprints if those that only the best order can
# read are this many times as common.
DATES_PER_MISPRINT = 10
# So many early days by chance, beside only late ones in text, would be rarer than 1 in 100.
FEWEST_TO_SUSPECT_A_SWAP = 5


def date_column(
    name: str, cells: Sequence[str], orders: list[str], answers: Collection[str], epoch: datetime
) -> Column:
    """A column of dates or, if it has a doubt that no answer settles, one with a question.

    `orders` are those of day and month that the table leaves open.
    """
    distinct = list(dict.fromkeys(cells))
    english = in_english(distinct)
    texts = [english.get(cell, cell) for cell in distinct]
    settled = {}
    notes = []
    asked = None
    # For each doubt, a cell that raises it and the readings that are possible.
    doubts = {
        "order": (doubtful_date(texts, orders), orders),
        "year_and_number": months_or_weeks(name, texts),
        "month_and_number": years_or_days(texts),
    }
    for doubt, (example, possible) in doubts.items():
        question = Question("dates", example, tuple(possible)) if len(possible) > 1 else None
        given = [answer for answer in answers if answer in ANSWERS[doubt]]
        if question and not given:
            return Column("date", cells, question=question)
        asked = asked or question
        if given or possible:
            settled[doubt] = (given or possible)[0]
        if not given and settled.get(doubt) in ASSUMED:
            notes.append(f"In {name}, {quoted(example)} was read as {ASSUMED[settled[doubt]]}.")

    reading = replace(Reading(epoch=epoch), **settled)  # type: ignore[arg-type]
    spans = {cell: dates.span(text, reading) for cell, text in zip(distinct, texts, strict=True)}
    notes += serial_cautions(name, spans)
    if example := swapped_date(spans):
        asked = asked or Question("dates", example, ANSWERS["swap"])
        if not set(answers) & set(ANSWERS["swap"]):
            notes.append(
                f"In {name}, only dates after the 12th are text. A spreadsheet may have swapped "
                "the day and month of the others: check them, or give dates='swap-back'."
            )
    if "swap-back" in answers and (mended := swapped_back(spans)):
        spans |= mended
        notes.append(f"In {name}, day and month were swapped back in dates up to the 12th.")

    low, high = ends_of(cells, spans)
    values = low if reading.year_and_number == "season" else single_dates(low, high)
    if whole_days := days_among_times(spans):
        _, high = ends_of(cells, spans | whole_days)
    return Column(
        "date",
        cells,
        values=values,
        low=low,
        high=high,
        question=asked,
        cautions=tuple(notes),
    )


def ends_of(cells: Sequence[str], spans: Spans) -> tuple[Values, Values]:
    """Each cell's first and last moment, as two arrays of dates."""
    ends = {cell: in_seconds(span) for cell, span in spans.items()}
    low, high = np.array([ends[cell] for cell in cells], np.int64).view("datetime64[s]").T
    return low, high


def days_among_times(spans: Spans) -> Spans:
    """Where other cells have a time of day, a date without one lasts to the end of its day."""
    read = {cell: span for cell, span in spans.items() if span}
    if all(first.time() == time.min for first, _ in read.values()):
        return {}
    return {
        cell: Span(first, last + REST_OF_THE_DAY)
        for cell, (first, last) in read.items()
        if ":" not in cell and last.time() == time.min
    }


def in_seconds(span: Span | None) -> tuple[int, int]:
    if span is None:
        return NOT_A_TIME, NOT_A_TIME
    return (span.first - EPOCH) // SECOND, (span.last - EPOCH) // SECOND


def single_dates(low: Values, high: Values) -> Values:
    """Each cell's one date: NaT for a span, or its first day if all are weeks or all months."""
    days = (high - low)[~np.isnat(low)] / np.timedelta64(1, "D") + 1
    are_alike = np.all(days == 7) or np.all((days >= 28) & (days <= 31))
    return low if are_alike else np.where(low == high, low, np.datetime64("NaT", "s"))


def in_figures(cells: Collection[str]) -> list[str]:
    """The dates such as 01/02/2024, alone or at the ends of a range."""
    ends = (
        end for cell in cells if not cell[:4].isdigit() for end in dates.FROM_AND_TO.split(cell)
    )
    return [end for end in ends if dates.IN_FIGURES.fullmatch(end)]


def possible_orders(cells: Collection[str]) -> list[str]:
    """The orders that the cells leave open; empty where the order makes no difference."""
    doubtful = {TIME_OF_DAY.sub("", cell) for cell in in_figures(cells)}
    readings = {order: [dates.date(cell, order) for cell in doubtful] for order in ORDERS}
    read = {order: {i for i, day in enumerate(days) if day} for order, days in readings.items()}
    best = max(ORDERS, key=lambda order: len(read[order]))

    def is_rival(order: str) -> bool:
        if read[order] == read[best]:
            return True
        only_this = len(read[order] - read[best])
        only_best = len(read[best] - read[order])
        return DATES_PER_MISPRINT * only_this > only_best

    orders = [order for order in ORDERS if read[order] and is_rival(order)]
    alike = len(orders) > 1 and all(readings[order] == readings[best] for order in orders)
    return [] if alike else orders


def doubtful_date(cells: Collection[str], orders: list[str]) -> str:
    """A cell to quote in the question: if possible, one that the orders read differently."""
    doubtful = in_figures(cells) if len(orders) > 1 else []
    for cell in doubtful:
        if len({dates.date(cell, order) for order in orders} - {None}) > 1:
            return cell
    return doubtful[0] if doubtful else ""


def matching(patterns: dates.Patterns, cells: Collection[str]) -> dict[str, dict[str, str]]:
    """The named parts of each cell that fits one of the patterns."""
    short = (cell for cell in cells if len(cell) <= len("September, 14"))
    return {cell: parts for cell in short if (parts := dates.match(patterns, cell))}


def months_or_weeks(name: str, cells: Collection[str]) -> tuple[str, list[str]]:
    """A cell such as 2023-07 or 202307, and the ways in which the column's may be read."""
    if not (found := matching(dates.YEAR_AND_NUMBER, cells)):
        return "", []
    example = next(iter(found))
    numbers = [int(parts["number"]) for parts in found.values()]
    are_seasons = all(
        int(parts["number"]) == (int(parts["year"]) + 1) % 100 and not cell.isdigit()
        for cell, parts in found.items()
    )
    if are_seasons and len(found) >= FEWEST_SEASONS:
        return example, ["season"]
    stated = names.calendar_parts(name) & {"month", "week"}
    past_december = sum(number > MONTHS_IN_A_YEAR for number in numbers)
    if stated == {"week"}:
        return example, ["year-week"]
    # ISO 8601 shortens a date to its month, so among whole dates that is what these are.
    among_dates = any(cell[4:5] == cell[7:8] == "-" for cell in cells)
    if (stated == {"month"} or among_dates) and not past_december:
        return example, ["year-month"]
    readings = ["year-month", "year-week"]
    if example.isdigit():
        readings.append("number")
    if are_seasons or "season" in names.words(name):
        readings.append("season")
    return example, readings


def years_or_days(cells: Collection[str]) -> tuple[str, list[str]]:
    """A cell such as Mar-14, which is how spreadsheets show March 2014, and how it may be read."""
    if not (found := matching(dates.MONTH_AND_NUMBER, cells)):
        return "", []
    example = next(iter(found))
    numbers = {int(parts["number"]) for parts in found.values()}
    months = {parts["name"].lower() for parts in found.values()}
    are_not_days = max(numbers) > 31 or min(numbers) == 0
    # Years follow each other and hold many months. Days of the month are many and scattered.
    are_like_years = max(numbers) - min(numbers) < min(len(months), len(numbers) + 1)
    as_spreadsheets_do = all(cell[-3:-2] in ("-", "'") for cell in found)
    if are_not_days or (are_like_years and as_spreadsheets_do):
        return example, ["month-year"]
    return example, ["month-year", "month-day"]


def serial_cautions(name: str, spans: Spans) -> list[str]:
    for cell, span in spans.items():
        if span and dates.SERIAL.fullmatch(cell):
            example = f"{cell} is {span.first.date()}"
            return [f"In {name}, numbers were read as a spreadsheet's dates: {example}."]
    return []


def typed_and_converted(spans: Spans) -> tuple[list[datetime], dict[str, datetime]]:
    """The single dates that are text such as 13/05/2022, and the others by their cells."""
    read = {cell: span.first for cell, span in spans.items() if span and span.first == span.last}
    typed = set(in_figures(read)) & read.keys()
    return [read[cell] for cell in typed], {c: day for c, day in read.items() if c not in typed}


def swapped_date(spans: Spans) -> str:
    """A cell whose day and month a spreadsheet seems to have swapped, or "".

    A spreadsheet that expects the other order converts the dates up to the 12th, wrongly, and
    leaves the later ones as text.
    """
    typed, converted = typed_and_converted(spans)
    if not typed or len(converted) < FEWEST_TO_SUSPECT_A_SWAP:
        return ""
    latest = max(each.day for each in converted.values())
    if not latest <= MONTHS_IN_A_YEAR < min(each.day for each in typed):
        return ""
    return max(converted, key=lambda cell: converted[cell].day != converted[cell].month)


def swapped_back(spans: Spans) -> Spans:
    """The converted dates with day and month swapped back, or none if any is after the 12th."""
    _, converted = typed_and_converted(spans)
    if any(each.day > MONTHS_IN_A_YEAR for each in converted.values()):
        return {}
    mended = {cell: at.replace(month=at.day, day=at.month) for cell, at in converted.items()}
    return {cell: Span(at, at) for cell, at in mended.items()}


def are_six_figures(cells: Sequence[str]) -> bool:
    """Whether most cells are like 202307, which the answer "number" makes a plain number."""
    sample = sample_of(cells)
    return 2 * sum(len(cell) == 6 and cell.isdigit() for cell in sample) > len(sample)
