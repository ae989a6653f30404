"""Dates that a table splits over columns: year, month and day, or year and week."""

from collections.abc import Iterator, Mapping, Sequence

from solvers.data import names
from solvers.data.dates import full_year
from solvers.data.months import month_numbers, plain
from solvers.data.numbers import is_missing

SPLITS = (("year", "month", "day"), ("year", "week"), ("year", "month"))
MOST_SPELLINGS_OF_MONTHS = 100


def joined_dates(cells: Mapping[str, Sequence[str]]) -> Iterator[tuple[str, list[str]]]:
    """For each such date, a name such as "year + month + day", and its cells in ISO's form."""
    groups: dict[str, dict[str, str]] = {}
    for name in cells:
        part, subject = names.part_of_a_date(name)
        if part and any(cells[name]):
            groups.setdefault(subject, {}).setdefault(part, name)
    for group in groups.values():
        if parts := next((split for split in SPLITS if group.keys() >= set(split)), None):
            columns = {part: figures(part, cells[group[part]]) for part in parts}
            rows = list(zip(*columns.values(), strict=True))
            texts = {row: in_standard_form(dict(zip(parts, row, strict=True))) for row in set(rows)}
            yield " + ".join(group[part] for part in parts), [texts[row] for row in rows]


def figures(part: str, cells: Sequence[str]) -> list[str]:
    """Each cell as digits where it can be, and empty where it is missing."""
    texts = {cell: "" if is_missing(cell) else cell.removesuffix(".0") for cell in set(cells)}
    if part == "month":
        words = {cell: plain(text).strip(".") for cell, text in texts.items() if text[:1].isalpha()}
        if len(words) <= MOST_SPELLINGS_OF_MONTHS:
            months = month_numbers(set(words.values()))
            texts |= {cell: str(months[word]) for cell, word in words.items() if word in months}
    return [texts[cell] for cell in cells]


def in_standard_form(parts: Mapping[str, str]) -> str:
    """As far as the row goes: without a day, the date is a whole month."""
    year, month, day, week = (parts.get(part, "") for part in ("year", "month", "day", "week"))
    if len(year) == 2 and year.isdecimal():
        year = str(full_year(year))
    if year and week:
        return f"{year}-W{week:0>2}"
    if year and month:
        return f"{year}-{month:0>2}-{day:0>2}" if day else f"{year}-M{month:0>2}"
    return year
