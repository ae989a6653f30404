"""A file's rows of cells, as a text file or a workbook gives them, and the limits on their size."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime

from solvers.parameter import ScenarioError

# These limits bound the time and the memory that one table can take.
MAX_BYTES = 15_000_000
MAX_UNPACKED_BYTES = 50_000_000
MAX_ROWS = 250_000
MAX_COLUMNS = 2000  # a full download from GBIF has over 220
MAX_CELLS = 6_000_000
# Empty rows are allowed up to the most that a spreadsheet can hold.
ROWS_IN_A_SHEET = 2**20
# A file's separator, its header and the kinds of its columns are judged from so many rows.
ROWS_SAMPLED = 200

# Spreadsheets count their serial dates from this day, unless a workbook says otherwise.
SERIAL_EPOCH = datetime(1899, 12, 30)
# An empty cell, or one such as NA, #N/A, NaN, NaT, null, ? or a dash.
MISSING = re.compile(r"|#?n[/.]?a\.?|<na>|na[nt]|null|none|nd|missing|unknown|[?.–—]|--?", re.I)


class TrueNumber(str):
    """A cell that a workbook holds as a number. Its decimal mark is always a point."""


@dataclass(frozen=True)
class Cells:
    """A file's cells as text, with notes on how it was read.

    Row n of the spreadsheet is `rows[n - 1]`. A row has no empty cells at its end.

    `hidden` says why, for each row that a workbook does not show. `cautions` are the notes that
    tell of something assumed.
    """

    rows: list[list[str]]
    separator: str = ""
    notes: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
    sheets: list[str] = field(default_factory=list)
    sheet: str = ""
    hidden: dict[int, str] = field(default_factory=dict)
    epoch: datetime = SERIAL_EPOCH


def is_missing(cell: str) -> bool:
    """Whether the cell is empty, or holds a usual word or sign for no value."""
    return bool(MISSING.fullmatch(cell))


def within_limits(rows: Iterable[list[str]]) -> list[list[str]]:
    """The rows without their empty last cells. A table past a limit is refused as it is read."""
    kept: list[list[str]] = []
    cells = 0
    for row in rows:
        cells += len(row)
        if cells > MAX_CELLS:
            raise too_many("cells", MAX_CELLS)
        while row and not row[-1]:
            row.pop()
        if len(row) > MAX_COLUMNS:
            raise too_many("columns", MAX_COLUMNS)
        if len(kept) > (MAX_ROWS if row else ROWS_IN_A_SHEET):
            raise too_many("rows", MAX_ROWS)
        kept.append(row)
    return kept


def too_many(what: str, limit: int) -> ScenarioError:
    """The error for a file that has more rows, columns or cells than the limit."""
    return ScenarioError("file", f"has more than {limit:,} {what}.")
