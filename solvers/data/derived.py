"""Further columns: a date or a place joined from its pieces, or two numbers taken apart."""

import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime

from solvers.data import names, quantities
from solvers.data.cells import is_missing
from solvers.data.column import column_kind, sample_of
from solvers.data.dates import full_year
from solvers.data.months import month_numbers, plain

Texts = Mapping[str, Sequence[str]]

# The ways in which a date may be split over columns. The first that a table has is taken.
SPLITS = (("year", "month", "day"), ("year", "week"), ("year", "month"), ("year", "day"))
# A column with more different words holds no months, so they are not looked up.
MOST_SPELLINGS_OF_MONTHS = 100
PIECES_OF_AN_ANGLE = names.vocabulary("min mins minute minutes sec secs second seconds")
HHMM = re.compile(r"(?:[01]\d|2[0-3])[0-5]\d")
PLACE = names.vocabulary("coordinates coords location position point geometry lonlat latlon lat")
# As in "52.1, 20.3" or "POINT (20.3 52.1)".
TWO_NUMBERS = re.compile(r"(?:POINT ?)?[(\[]?(-?\d+\.\d+)(?:[,;] ?| )(-?\d+\.\d+)[)\]]?")
# As in "56 (9.3%)", "9.3% [56]" or "56 (9.3)".
NUMBER_AND_BRACKET = re.compile(
    r"(?P<outer>\d[\d.,' ]*?) ?(?P<outer_percent>%?) ?"
    r"[(\[] ?(?P<inner><?\d[\d.,' ]*?) ?(?P<inner_percent>%?) ?[)\]]"
)
COUNT_IN = "count in "


def derived_columns(cells: Texts) -> dict[str, Sequence[str]]:
    """The cells of each further column. A joined one has its pieces' names, with " + " between."""
    dates = [*joined_dates(cells), *dates_with_times(cells)]
    found = [(name, texts) for name, texts in dates if column_kind(name, texts) == "date"]
    found += [*joined_angles(cells), *split_pairs(cells), *counts_beside_shares(cells)]
    return {name: texts for name, texts in found if name not in cells}


def joined_dates(cells: Texts) -> Iterator[tuple[str, list[str]]]:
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
    """One row's pieces of a date as text, such as 2024-03-01. Without a day, it is a month."""
    year, month, day, week = (parts.get(part, "") for part in ("year", "month", "day", "week"))
    if len(year) == 2 and year.isdecimal():
        year = str(full_year(year))
    if year and week:
        return f"{year}-W{week:0>2}"
    if year and day and "month" not in parts:
        return day_of_the_year(year, day)
    if year and month:
        return f"{year}-{month:0>2}-{day:0>2}" if day else f"{year}-M{month:0>2}"
    return year


def day_of_the_year(year: str, day: str) -> str:
    try:
        return datetime.strptime(f"{year} {day}", "%Y %j").date().isoformat()
    except ValueError:
        return f"day {day} of {year}"  # which is listed as unreadable


def dates_with_times(cells: Texts) -> Iterator[tuple[str, list[str]]]:
    """Each date joined to its time of day, under a name such as "onset date + onset time".

    Where the time is missing, the date becomes the span of its whole day.
    """
    dated = {
        frozenset(names.words(name) - names.DATE - names.IDLE): name
        for name in cells
        if names.words(name) & names.DATE
    }

    def joined(day: str, clock: str) -> str:
        if is_missing(day):
            return ""
        return f"{day} 00:00 to {day} 23:59" if is_missing(clock) else f"{day} {clock:0>5}"

    for name, clocks in cells.items():
        date = dated.get(frozenset(names.words(name) - {"time"} - names.IDLE))
        if date and "time" in names.words(name) and are_clocks(clocks := with_colons(clocks)):
            yield f"{date} + {name}", list(map(joined, cells[date], clocks))


def with_colons(cells: Sequence[str]) -> Sequence[str]:
    """The cells as "07:30", if they are times such as 0730, which a spreadsheet shortens to 730."""
    sample = sample_of(cells)
    are_times = all(cell.isdecimal() and HHMM.fullmatch(cell.zfill(4)) for cell in sample)
    if not are_times or not any(len(cell) == len("0730") for cell in sample):
        return cells
    return [f"{cell[:-2]:0>2}:{cell[-2:]:0>2}" if cell.isdecimal() else cell for cell in cells]


def are_clocks(cells: Sequence[str]) -> bool:
    """Whether most of the cells could be times of day."""
    hours = [quantities.hours(re.sub("(?i) ?[ap]m$", "", cell)) for cell in sample_of(cells)]
    found = [hour for hour in hours if hour is not None]
    return 2 * len(found) > len(hours) and max(found) <= 24


def joined_angles(cells: Texts) -> Iterator[tuple[str, list[str]]]:
    """A latitude or a longitude with the minutes, seconds or hemisphere that stand after it."""
    order = list(cells)
    for place, name in enumerate(order):
        if not names.is_coordinate(name):
            continue
        pieces = [name]
        sides = set("NS" if names.states(name, "latitude") else "EW")
        are_whole = not any("." in cell or "," in cell for cell in sample_of(cells[name]))
        for other in order[place + 1 : place + 4]:
            letters = set(map(str.upper, sample_of(cells[other])))
            is_side = bool(letters) and letters <= sides
            is_finer = are_whole and names.says(
                other, PIECES_OF_AN_ANGLE, frozenset(names.words(name))
            )
            if not is_side and not is_finer:
                break
            pieces.append(other)
        if len(pieces) > 1:
            rows = zip(*(cells[piece] for piece in pieces), strict=True)
            yield (
                " + ".join(pieces),
                [" ".join(row).upper().strip() if row[0] else "" for row in rows],
            )


def split_pairs(cells: Texts) -> Iterator[tuple[str, list[str]]]:
    """Two coordinates in one cell. Which is which is left to the user."""
    for name, texts in cells.items():
        first = next((text for text in texts if text and not is_missing(text)), "")
        is_bin = first.startswith(("(", "[")) and not names.words(name) & PLACE
        if TWO_NUMBERS.fullmatch(first) and not is_bin:
            pairs = [TWO_NUMBERS.fullmatch(text) for text in texts]
            for place in (1, 2):
                numbers = [
                    pair[place] if pair else text for pair, text in zip(pairs, texts, strict=True)
                ]
                yield f"{name} (number {place})", numbers


def counts_beside_shares(cells: Texts) -> Iterator[tuple[str, list[str]]]:
    """The n of a column that papers head "n (%)", or "% (n)"."""
    for name, texts in cells.items():
        first = next(filter(None, map(NUMBER_AND_BRACKET.fullmatch, sample_of(texts))), None)
        if first and "%" in name + first[0]:
            is_headed_share_first = re.search(r"%\W*[(\[]", name) and not first["inner_percent"]
            count = "inner" if first["outer_percent"] or is_headed_share_first else "outer"
            found = [NUMBER_AND_BRACKET.fullmatch(text) for text in texts]
            counts = [
                parts[count] if parts else text for parts, text in zip(found, texts, strict=True)
            ]
            yield COUNT_IN + name, counts
