"""A table as people save it, read into columns of numbers, dates or text."""

import os
import re
import warnings
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np

from solvers.data import date_columns, units
from solvers.data.cells import MAX_BYTES, MAX_CELLS, Cells, is_missing, too_many, within_limits
from solvers.data.column import Column, Question, column_kind
from solvers.data.contents import Table, listing
from solvers.data.decimal_marks import decimal_mark, marks_shown
from solvers.data.delimited import delimited_cells
from solvers.data.derived import derived_columns
from solvers.data.header import UNNAMED, Header, find_header, is_summary
from solvers.data.losses import ByChoice
from solvers.data.number_columns import figures_in, number_column
from solvers.data.rows import FEWEST
from solvers.data.unit_columns import with_units_by_row
from solvers.data.workbook import workbook_cells
from solvers.parameter import ScenarioError, quoted
from solvers.written_numbers import DECIMAL_MARKS, is_cell_number

# A row labelled "Total" is skipped only if it is among so many last rows.
SUMMARY_ROWS = 5
LINES_IN_A_WARNING = 10
DITTO_MARKS = frozenset({'"', "''", "〃", "″", "”", "ditto", "Ditto", "idem"})
NO_VALUES = "has no column of numbers or dates below its header."
# The first bytes of an XLSX, which is a zip archive, and of an XLS or an encrypted XLSX.
ZIP_SIGNATURE = b"PK\x03\x04"
OLD_EXCEL_SIGNATURE = b"\xd0\xcf\x11\xe0"


def read_table(
    path: str | os.PathLike[str],
    *,
    dates: str | Sequence[str] | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    hidden: bool = False,
) -> Table:
    """Read a CSV, TSV or XLSX file into columns of numbers, dates or text.

    A column that could be read in two ways stays text, with a warning that lists the answers.
    Rows that are skipped, cells that cannot be read and anything assumed also give warnings.

    Parameters
    ----------
    path : str or path
        The file.
    dates : str or list of str, optional
        How to read dates that could be read in two ways: "day-first", "month-first" or
        "year-first" for 01/02/03; "year-month", "year-week" or "number" for 2023-07 and 202307;
        "season" for 2000/01; "month-year" or "month-day" for Mar-14; "swap-back" or "as-saved"
        where a spreadsheet may have swapped days and months.
    decimal : {".", ","}, optional
        The decimal mark.
    sheet : str, optional
        The name of a workbook's sheet.
    encoding : str, optional
        A text file's encoding, such as "cp1250".
    hidden : bool, optional
        Whether to take in the rows that a workbook hides.

    Returns
    -------
    Table
        A dict of arrays, by the columns' names.

    Raises
    ------
    ScenarioError
        If the file is too large, or holds no table.

    Examples
    --------
    >>> import epifront
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "cases.csv")
    ...     _ = path.write_text("farm,days\\nA,3\\nB,5\\nC,8\\n")
    ...     table = epifront.read_table(path)
    >>> table["days"].tolist()
    [3.0, 5.0, 8.0]
    """
    with Path(path).open("rb") as file:
        content = file.read(MAX_BYTES + 1)
    table = parse_table(
        content, dates=dates, decimal=decimal, sheet=sheet, encoding=encoding, hidden=hidden
    )
    if all(column.kind == "text" for column in table.columns.values()):
        raise ScenarioError("file", NO_VALUES)
    for text in problems(table):
        warnings.warn(text, stacklevel=2)
    return table


def problems(table: Table) -> list[str]:
    """The warnings that `read_table` gives about a table."""
    found = list(table.cautions)
    if table.skipped:
        lines = listing(table.skipped)[:LINES_IN_A_WARNING]
        found.append(f"Rows are skipped ({len(table.skipped):,}, in .skipped). {' '.join(lines)}")
    for name, asked in table.questions.items():
        answers = " or ".join(f"{asked.option}={choice!r}" for choice in asked.choices)
        found.append(
            f"{name} stays text, as {quoted(asked.example)} can be read in more than one way. "
            f"Give {answers}."
        )
    for name, column in table.columns.items():
        found += column.cautions
        if column.unclear_unit:
            found.append(
                f"{name} may not be in plain {column.unclear_unit}, so it is given no unit."
            )
        if has_days_among_times(column):
            found.append(
                f"{name} has dates with no time of day, whose values are their midnights. "
                f".bounds({name!r}) gives their whole days."
            )
        if count := int(column.is_range.sum()):
            example = column.cells[int(column.is_range.argmax())]
            found.append(
                f"{name} has ranges such as {quoted(example)} ({count:,} in all), which are no "
                f"one value. .bounds({name!r}) gives their ends."
            )
        odd = {
            table.rows[i]: why
            for i, why in table.unreadable(name).items()
            if not is_missing(column.cells[i])
        }
        if odd:
            row, why = next(iter(odd.items()))
            found.append(f"In row {row}, {why} ({len(odd):,} in all, in .unreadable({name!r})).")
    return found


def has_days_among_times(column: Column) -> bool:
    if column.kind != "date" or column.values is None or column.high is None:
        return False
    return bool(np.any(column.high - column.values == date_columns.REST_OF_THE_DAY))


def parse_table(
    content: bytes,
    *,
    dates: str | Sequence[str] | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    hidden: bool = False,
) -> Table:
    """Read a table as `read_table` does, but from a file's bytes and with no warnings."""
    answers = answers_about_dates(dates)
    if decimal not in (None, *DECIMAL_MARKS):
        raise ScenarioError("decimal", 'must be "." or ",".')
    cells = read_cells(content, sheet, encoding, decimal)
    cells = as_a_column(cells)
    header = find_header(cells.rows)
    kept, skipped = body(cells, header, hidden)
    if not kept:
        why = f" {listing(skipped)[0]}" if skipped else ""
        raise ScenarioError("file", NO_VALUES + why)

    texts: dict[str, Sequence[str]] = dict(
        zip(header.names, zip(*kept.values(), strict=True), strict=True)
    )
    dittos = [name for name, column in texts.items() if not DITTO_MARKS.isdisjoint(column)]
    texts |= {name: without_dittos(texts[name]) for name in dittos}
    unit_cells = dict(zip(header.names, header.units, strict=False))
    columns = read_columns(texts | derived_columns(texts), unit_cells, cells, answers, decimal)

    columns = with_units_by_row(columns)

    table = Table(columns, list(kept), skipped)
    table.units = unit_cells | {name: each.unit for name, each in columns.items() if each.unit}
    table.cautions = cells.cautions + [note for note in header.notes if note == UNNAMED]
    table.notes = cells.notes + cells.cautions + header.notes
    if dittos:
        table.notes.append("A ditto mark stands for the cell above it.")
    table.sheets, table.sheet = cells.sheets, cells.sheet
    table.hidden = [row for row in cells.hidden if row in kept or row in skipped]
    return table


def answers_about_dates(dates: str | Sequence[str] | None) -> list[str]:
    """The argument `dates`, checked and as a list."""
    if not isinstance(dates, list | tuple):
        dates = [str(dates)] if dates else []
    known = [answer for group in date_columns.ANSWERS.values() for answer in group]
    if any(answer not in known for answer in dates):
        raise ScenarioError("dates", f"must be one of {', '.join(known)}.")
    return list(dates)


def read_cells(
    content: bytes, sheet: str | None, encoding: str | None, decimal: str | None
) -> Cells:
    if len(content) > MAX_BYTES:
        raise ScenarioError("file", f"is larger than {MAX_BYTES // 10**6} MB. Keep fewer columns.")
    if content.startswith(ZIP_SIGNATURE):
        return workbook_cells(content, sheet)
    if content.startswith(OLD_EXCEL_SIGNATURE):
        raise ScenarioError("file", "is an old or locked Excel file. Save it as XLSX or CSV.")
    return delimited_cells(content, encoding, decimal)


def as_a_column(cells: Cells) -> Cells:
    """The cells as one column, if they are a lone row of numbers such as "3, 4, 5"."""
    filled = list(islice(filter(None, cells.rows), 2))
    if len(filled) != 1:
        return cells
    values = filled[0] if len(filled[0]) > 1 else re.split(r"[,;] +", filled[0][0])
    if len(values) < FEWEST or not all(map(is_cell_number, values)):
        return cells
    notes = [*cells.notes, "Its one row was read as a column."]
    return replace(cells, rows=within_limits([value] for value in values), notes=notes)


def without_dittos(cells: Sequence[str]) -> list[str]:
    filled: list[str] = []
    for cell in cells:
        filled.append(filled[-1] if filled and cell in DITTO_MARKS else cell)
    return filled


def body(cells: Cells, header: Header, hidden: bool) -> tuple[dict[int, list[str]], dict[int, str]]:
    """By their numbers: the rows of values, each as wide as the header, and why others are not."""
    width = len(header.names)
    rows = [(n, row) for n, row in enumerate(cells.rows, 1) if row and n > header.start]
    if len(rows) * width > MAX_CELLS:
        raise too_many("cells", MAX_CELLS)
    kept = {}
    skipped: dict[int, str] = dict.fromkeys(
        header.passed_over, ByChoice("it was taken for a title")
    )
    for place, (number, row) in enumerate(rows):
        if number in cells.hidden and not hidden:
            skipped[number] = ByChoice(cells.hidden[number])
        # In a workbook, or between tabs, a further cell is a remark and shifts nothing.
        elif len(row) > width and cells.separator not in ("", "\t"):
            skipped[number] = f"it has {len(row)} cells, and the header has {width}"
        elif place >= len(rows) - SUMMARY_ROWS and is_summary(row) and not is_summary(rows[0][1]):
            skipped[number] = ByChoice("it sums up the other rows")
        else:
            kept[number] = row[:width] + [""] * (width - len(row))
    return kept, skipped


def read_columns(
    texts: Mapping[str, Sequence[str]],
    unit_cells: Mapping[str, str],
    source: Cells,
    dates: list[str],
    decimal: str | None,
) -> dict[str, Column]:
    """Read each column as numbers, dates or text.

    A decimal mark or an order of dates that one column proves holds for those that leave it open.
    """
    kinds = {name: column_kind(name, cells) for name, cells in texts.items()}
    if "number" in dates:
        kinds |= {name: "number" for name in kinds if date_columns.are_six_figures(texts[name])}
    figures = {name: figures_in(texts[name]) for name in kinds if kinds[name] == "number"}
    marks = {name: marks_shown(found) for name, found in figures.items()}
    all_marks = sum(marks.values(), Counter[str]())
    orders = {
        name: date_columns.possible_orders(set(texts[name]))
        for name in kinds
        if kinds[name] == "date"
    }
    proved = {found[0] for found in orders.values() if len(found) == 1}

    def as_numbers(name: str) -> Column:
        mark = decimal_mark(figures[name], marks[name], all_marks, source.separator)
        question = None
        if mark is None:
            example = next(text for text in figures[name] if marks_shown([text]))
            question = Question("decimal", example, tuple(DECIMAL_MARKS))
        if not (mark := decimal or mark):
            return Column("number", texts[name], question=question)
        heading = f"{name} {unit_cells.get(name, '')}".strip()
        unit = units.unit_named(heading, units.METRES | units.DAYS)
        unclear = "" if units.is_plain(heading) else unit
        column = number_column(name, texts[name], mark, "" if unclear else unit)
        return replace(column, question=question, unclear_unit="" if column.unit else unclear)

    def as_dates(name: str) -> Column:
        is_proved = len(proved) == 1 and proved < set(orders[name])
        possible = list(proved) if is_proved else orders[name]
        return date_columns.date_column(name, texts[name], possible, dates, source.epoch)

    readers = {"number": as_numbers, "date": as_dates}
    return {
        name: readers[kind](name) if kind in readers else Column("text", texts[name])
        for name, kind in kinds.items()
    }
