"""A table as people save it, read into columns of numbers, dates or text."""

import os
import warnings
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solvers.data import dates as dating
from solvers.data import numbers, units
from solvers.data.cells import MAX_BYTES, MAX_CELLS, ROWS_SAMPLED, read_cells, too_many
from solvers.data.header import UNNAMED, find_header, is_summary, kind_of
from solvers.parameter import ScenarioError, quoted

Column = NDArray[Any]

MARKS_SAMPLED = 2000
SUMMARY_ROWS = 5


@dataclass(frozen=True)
class Question:
    """What the file leaves open about a column, which stays text until `option` is given."""

    option: str
    example: str
    choices: tuple[str, ...]


class Table(dict[str, Column]):
    """Columns by name, in any letter case. An unreadable cell is NaN or NaT.

    `rows` numbers the rows as a spreadsheet does, and `skipped` gives the reason for each that is
    not among them. `cells` is the text of each column, and `units` what a row of units says.
    """

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[int] = []
        self.skipped: dict[int, str] = {}
        self.cells: dict[str, tuple[str, ...]] = {}
        self.units: dict[str, str] = {}
        self.questions: dict[str, Question] = {}
        self.notes: list[str] = []
        self.sheets: list[str] = []

    def __missing__(self, wanted: str) -> Column:
        for name, column in self.items():
            if name.casefold() == str(wanted).casefold():
                return column
        raise KeyError(f"{wanted!r} is not a column. The table has {', '.join(self)}.")

    def unreadable(self, name: str) -> dict[int, str]:
        """By position, what is wrong with each cell that has no value, in numbers or dates."""
        wanted = "a date" if self[name].dtype.kind == "M" else "a number"
        cells = self.cells[name]
        return {
            i: f"{name} is missing"
            if numbers.is_missing(cells[i])
            else f"{name} is {quoted(cells[i])}, which is not {wanted}"
            for i in np.flatnonzero(np.isnan(self[name])).tolist()
        }


def read_table(
    path: str | os.PathLike[str],
    *,
    dates: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> Table:
    """Read a CSV, TSV or XLSX file: column name → array of numbers, dates or text.

    A column that could be read in two ways stays text, with a warning. Settle it with `dates`
    ("day-first", "month-first" or "year-first") or `decimal` ("." or ","). Rows that are skipped
    and cells that cannot be read also give warnings. A bad file raises ScenarioError.
    """
    with Path(path).open("rb") as file:
        table = parse_table(file.read(MAX_BYTES + 1), dates=dates, decimal=decimal, sheet=sheet)
    problems = [
        f"{name} stays text, as {quoted(asked.example)} can be read in more than one way. Give "
        + " or ".join(f"{asked.option}={choice!r}" for choice in asked.choices)
        for name, asked in table.questions.items()
    ]
    problems += [f"Row {row} is skipped: {why}" for row, why in list(table.skipped.items())[:5]]
    for name in (name for name, column in table.items() if column.dtype.kind in "fM"):
        odd = [(i, why) for i, why in table.unreadable(name).items() if not why.endswith("missing")]
        if odd:
            problems.append(f"In row {table.rows[odd[0][0]]}, {odd[0][1]} ({len(odd)} in all)")
    for text in [f"{problem}." for problem in problems] + [UNNAMED] * (UNNAMED in table.notes):
        warnings.warn(text, stacklevel=2)
    return table


def parse_table(
    content: bytes,
    *,
    dates: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> Table:
    """As `read_table`, from a file's bytes and with no warnings."""
    if dates not in (None, *dating.ORDERS):
        raise ScenarioError("dates", f"must be one of {', '.join(dating.ORDERS)}.")
    if decimal not in (None, *numbers.SPELLINGS):
        raise ScenarioError("decimal", 'must be "." or ",".')
    cells = read_cells(content, sheet, decimal)
    header = find_header(cells.rows)
    table, width = Table(), len(header.names)
    table.notes, table.sheets = cells.notes + header.notes, cells.sheets
    table.units = dict(zip(header.names, header.units, strict=False))

    body = [(n, row) for n, row in enumerate(cells.rows, 1) if row and n > header.start]
    if len(body) * width > MAX_CELLS:
        raise too_many("cells", MAX_CELLS)
    kept = []
    for place, (number, row) in enumerate(body):
        # In a workbook, or between tabs, a further cell is a remark and shifts nothing.
        if len(row) > width and cells.separator not in ("", "\t"):
            table.skipped[number] = f"it has {len(row)} cells, and the header has {width}"
        elif place >= len(body) - SUMMARY_ROWS and is_summary(row) and not is_summary(body[0][1]):
            table.skipped[number] = "it sums up the other rows"
        else:
            table.rows.append(number)
            kept.append(row[:width] + [""] * (width - len(row)))
    if not kept:
        raise ScenarioError("file", "has no rows below its header.")
    table.cells = dict(zip(header.names, zip(*kept, strict=True), strict=True))
    fill(table, cells.separator, dates, decimal)
    return table


def fill(table: Table, separator: str, dates: str | None, decimal: str | None) -> None:
    """Give each column its values. What one column proves about spelling holds for the rest."""
    for name in table.cells:
        move_unit(table, name)
    distinct = {name: list(dict.fromkeys(cells)) for name, cells in table.cells.items()}
    kinds = {name: column_kind(cells) for name, cells in table.cells.items()}
    marks = {
        name: numbers.marks_shown(spread(distinct[name], MARKS_SAMPLED))
        for name in kinds
        if kinds[name] == "number"
    }
    orders = {
        name: dating.possible_orders(distinct[name]) for name in kinds if kinds[name] == "date"
    }
    all_marks = sum(marks.values(), Counter[str]())
    proved = {found[0] for found in orders.values() if len(found) == 1}

    for name, cells in table.cells.items():
        if name in marks:
            mark = decimal or numbers.decimal_mark(
                distinct[name], marks[name], all_marks, separator
            )
            if mark:
                table[name] = numbers.as_numbers(cells, mark)
                continue
            example = next(cell for cell in distinct[name] if numbers.marks_shown([cell]))
            table.questions[name] = Question("decimal", example, (".", ","))
        elif name in orders:
            possible = orders[name] or ["day-first"]
            if len(proved) == 1 and proved < set(possible):
                possible = list(proved)
            if dates or len(possible) == 1:
                table[name] = dating.as_dates(cells, dates or possible[0])
                continue
            example = max(
                spread(distinct[name], ROWS_SAMPLED),
                key=lambda cell: len({dating.date(cell, order) for order in possible} - {None}),
            )
            table.questions[name] = Question("dates", example, tuple(possible))
        table[name] = np.array(cells, dtype=object)


def move_unit(table: Table, name: str) -> None:
    """Take the commonest unit out of a column's cells. Those in another stay unreadable."""
    cells = table.cells[name]
    sample = sample_of(cells)
    seen = Counter(found[1] for found in map(units.split, sample) if found)
    if 2 * seen.total() > len(sample):
        unit = table.units[name] = seen.most_common(1)[0][0]
        pairs = ((cell, units.split(cell)) for cell in cells)
        table.cells[name] = tuple(
            part[0] if part and part[1] == unit else cell for cell, part in pairs
        )


def column_kind(cells: tuple[str, ...]) -> str:
    sample = sample_of(cells)
    if sample and all(dating.RUN_TOGETHER.fullmatch(cell) for cell in sample):
        return "date"
    seen = Counter(map(kind_of, sample))
    return max(("number", "date", "text"), key=seen.__getitem__)


def sample_of(cells: tuple[str, ...]) -> list[str]:
    filled = spread(list(filter(None, cells)), 25 * ROWS_SAMPLED)
    return spread([cell for cell in filled if not numbers.is_missing(cell)], ROWS_SAMPLED)


def spread(cells: list[str], count: int) -> list[str]:
    return cells[:: len(cells) // count + 1]
