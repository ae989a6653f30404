"""A sheet of an XLSX workbook as rows of cells, as its author sees it."""

import io
import re
import warnings
import zipfile
from datetime import datetime, time, timedelta
from typing import Any
from xml.etree import ElementTree

from solvers.data.cells import (
    MAX_CELLS,
    MAX_COLUMNS,
    MAX_UNPACKED_BYTES,
    ROWS_SAMPLED,
    Cells,
    TrueNumber,
    too_many,
    within_limits,
)
from solvers.parameter import ScenarioError

# Each sheet that is tried for data is read whole, so their number is limited.
SHEETS_TRIED = 10
# A sheet with fewer rows that hold digits is a cover or a note.
FEWEST_ROWS_OF_DATA = 3

# openpyxl's fast mode gives only values, so these are looked up in the sheet's own XML.
HIDDEN_ROW = re.compile(rb"""<(?:\w+:)?row\s(?=[^<>]*\bhidden=["'][1t])[^<>]*?\br=["'](\d+)""")
MERGED_RANGE = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)""")


def workbook_cells(content: bytes, sheet: str | None) -> Cells:
    """The cells of the sheet of this name or, without one, of the sheet that has the data."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            # zipfile unpacks no more than a member declares.
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                limit = MAX_UNPACKED_BYTES // 10**6
                raise ScenarioError("file", f"unpacks to more than {limit} MB. Save it as CSV.")
            return sheet_cells(content, archive, sheet)
    except ScenarioError:
        raise
    except Exception:  # a damaged workbook can fail in zipfile, zlib, the XML parser or openpyxl
        raise ScenarioError("file", "is not a readable XLSX. Save it again, or as CSV.") from None


def sheet_cells(content: bytes, archive: zipfile.ZipFile, sheet: str | None) -> Cells:
    import openpyxl

    # openpyxl's warnings quote cells, which must not reach a server's log.
    warnings.filterwarnings("ignore", module="openpyxl")
    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    names = [page.title for page in book.worksheets]
    if sheet is not None and sheet not in names:
        raise ScenarioError("sheet", f"must be one of {', '.join(names)}.")
    sheet, rows = (sheet, rows_of(book[sheet])) if sheet else sheet_with_data(book)
    notes = [f"Of {len(names)} sheets, “{sheet}” was read."] if len(names) > 1 else []

    xml = archive.read(path_of(sheet, archive))
    if spread_merged_cells(rows, xml):
        notes.append("A merged cell counts for each row that it covers.")
    why = "a filter hides it" if b"filterColumn" in xml else "it is hidden"
    hidden = {int(number): why for number in HIDDEN_ROW.findall(xml)}
    return Cells(rows, notes=notes, sheets=names, sheet=sheet, hidden=hidden, epoch=book.epoch)


def sheet_with_data(book: Any) -> tuple[str, list[list[str]]]:
    """The sheet that was open when the book was saved or, if it has no data, another on show."""
    shown = [page for page in book.worksheets if page.sheet_state == "visible"]
    pages = sorted(shown or book.worksheets, key=lambda page: page is not book.active)
    without_data = []
    for page in pages[:SHEETS_TRIED]:
        rows = rows_of(page)
        with_digits = sum(bool(re.search(r"\d", "".join(row))) for row in rows[:ROWS_SAMPLED])
        if with_digits >= FEWEST_ROWS_OF_DATA:
            return page.title, rows
        without_data.append((page.title, rows))
    return next((found for found in without_data if any(found[1])), without_data[0])


def rows_of(page: Any) -> list[list[str]]:
    page.reset_dimensions()  # files often misstate them
    values = page.iter_rows(values_only=True)
    return within_limits([cell_text(value) for value in row] for row in values)


def cell_text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return TrueNumber(value)
    if isinstance(value, datetime):
        return str(value).removesuffix(" 00:00:00")
    if isinstance(value, time):
        value = timedelta(hours=value.hour, minutes=value.minute, seconds=value.second)
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(abs(value.total_seconds())), 60)
        sign = "-" if value.days < 0 else ""
        return f"{sign}{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return str(value).strip()


def path_of(sheet: str, archive: zipfile.ZipFile) -> str:
    """Where in the archive a sheet's XML lies."""
    listed = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    entry = next(entry for entry in listed if entry.get("name") == sheet)
    key = next(value for name, value in entry.items() if name.endswith("}id"))
    relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(each.attrib["Target"] for each in relations if each.get("Id") == key)
    return target[1:] if target.startswith("/") else f"xl/{target}"


def spread_merged_cells(rows: list[list[str]], xml: bytes) -> bool:
    """Copy each merged cell over its range, and say whether any value then serves several rows.

    Words are copied only downwards, since across columns they are a title or a group's heading.
    """
    from openpyxl.utils import range_boundaries

    is_shared, copied = False, 0
    for reference in MERGED_RANGE.findall(xml):
        left, top, right, bottom = range_boundaries(reference.decode())
        if top > len(rows) or left > len(rows[top - 1]):
            continue
        cell, covered = rows[top - 1][left - 1], rows[top - 1 : bottom]
        is_value = cell[:1].isdigit() or isinstance(cell, TrueNumber)
        right = min(right, MAX_COLUMNS) if is_value else left
        copied += len(covered) * right
        if copied > MAX_CELLS:
            raise too_many("cells", MAX_CELLS)
        for row in filter(None, covered):
            row += [""] * (right - len(row))
            row[left - 1 : right] = [cell] * (right - left + 1)
        is_shared |= is_value and len(covered) > 1
    return is_shared
