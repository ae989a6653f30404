"""A file's bytes as rows of text, whatever its encoding, separator or format."""

import codecs
import csv
import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice

from solvers.parameter import ScenarioError

MAX_BYTES = 15_000_000
MAX_UNPACKED_BYTES = 50_000_000
MAX_ROWS = 250_000
MAX_COLUMNS = 200
MAX_CELLS = 3_000_000
ROWS_IN_A_SHEET = 2**20
ROWS_SAMPLED = 200
MAX_LINES_IN_A_ROW = 20

MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
NO_SEPARATOR = "\x1f"
ONE_NUMBER = re.compile(r"[-+−]?\d[\d.\s]*(,\d+)?([eE][-+]?\d+)?")
SPACED_NUMBERS = re.compile(r"(?!\d{1,3}( \d{3})+([.,]\d+)?$)[-+\d.eE]+( +[-+\d.eE]+)+")


@dataclass(frozen=True)
class Cells:
    """Row n of the spreadsheet is `rows[n - 1]`. A row has no empty cells at its end."""

    rows: list[list[str]]
    separator: str = ""
    notes: list[str] = field(default_factory=list)
    sheets: list[str] = field(default_factory=list)


def read_cells(content: bytes, sheet: str | None = None, decimal: str | None = None) -> Cells:
    if len(content) > MAX_BYTES:
        raise ScenarioError("file", f"is larger than {MAX_BYTES // 10**6} MB. Keep fewer columns.")
    if content.startswith(b"PK\x03\x04"):
        return workbook_cells(content, sheet)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise ScenarioError("file", "is an old or locked Excel file. Save it as XLSX or CSV.")
    text, notes = decoded(content)
    if content.startswith(b"%PDF") or len(re.findall("[\x01-\x08\x0e-\x19]", text[:2000])) > 4:
        raise ScenarioError("file", "is not a table. Save it as CSV, TSV or XLSX.")
    text = re.sub("\r\n?", "\n", text.replace("\0", ""))
    text = re.sub(r"(?m)^```\w*$", "", text)
    # Spreadsheets save each row that was ever formatted, as bare separators.
    end = text.find("\n", len(text.rstrip(" ,;\t\n")))
    text = text[:end] if end >= 0 else text
    if text.count("\n") > MAX_ROWS:
        raise too_many("rows", MAX_ROWS)
    if declared := re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = separator_of(text, decimal)
    return Cells(within_limits(split(text, separator)), separator, notes)


def decoded(content: bytes) -> tuple[str, list[str]]:
    for mark, encoding in MARKS.items():
        if content.startswith(mark):
            return content.decode(encoding, "replace"), []
    start = content[:400]
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > len(start) / 3:
            return content.decode(encoding, "replace"), []
    text = content.decode("utf-8-sig", "replace")
    broken = text.count("\ufffd")
    if 3 * broken <= len(text) - len(text.encode("ascii", "ignore")):
        return text, []
    encoding = code_page(content)
    note = f"The file is not UTF-8, and was read as {encoding}. Check any accented names."
    return content.decode(encoding, "replace"), [note]


def code_page(content: bytes) -> str:
    import charset_normalizer

    lines = (line for line in content.splitlines() if not line.isascii())
    sample = b"\n".join(islice(lines, ROWS_SAMPLED))[:20_000]
    runs = re.findall(rb"[\x80-\xff]+", sample)
    # Lone accents are too little for statistics, and most often Western European.
    if sum(map(len, runs)) < 1.5 * len(runs):
        return "cp1252"
    guess = charset_normalizer.from_bytes(sample, cp_exclusion=["utf_16_le", "utf_16_be"]).best()
    return guess.encoding if guess else "cp1252"


def separator_of(text: str, decimal: str | None) -> str:
    """The first that splits most lines. The comma comes late, as it may be a decimal mark."""
    filled = (line.strip(" ") for line in io.StringIO(text) if line.strip())
    lines = [line[:5000].rstrip("\n") for line in islice(filled, ROWS_SAMPLED)]
    for separator in "\t;|,":
        widths = Counter(
            len(next(csv.reader([line], delimiter=separator, skipinitialspace=True)))
            for line in lines
        )
        if widths[1] <= len(lines) / 2:
            if separator == "," and decimal != "." and is_one_column(lines):
                break
            return separator
    # Spaces separate bare numbers, or what R's write.table saves.
    spaced = sum(
        bool(SPACED_NUMBERS.fullmatch(line) or re.match('"[^"]*" +\\S', line)) for line in lines
    )
    return " " if spaced > len(lines) / 2 else NO_SEPARATOR


def is_one_column(lines: list[str]) -> bool:
    """Whether the commas are within numbers: the header above those then has none."""
    numeric = [bool(ONE_NUMBER.fullmatch(line.strip())) for line in lines]
    if sum(numeric) < len(lines) / 2 or not lines:
        return False
    first = numeric.index(True)
    return first == 0 or len(next(csv.reader([lines[first - 1]]))) == 1


def split(text: str, separator: str) -> Iterator[list[str]]:
    # An open quotation mark takes in all that follows, this last line too.
    end = "\0"
    reader = csv.reader(io.StringIO(f"{text}\n{end}"), delimiter=separator, skipinitialspace=True)
    line = 0
    try:
        for row in reader:
            if row == [end]:
                return
            if reader.line_num - line > MAX_LINES_IN_A_ROW or (row and row[-1].endswith(end)):
                break
            line = reader.line_num
            yield row
    except csv.Error:
        pass
    raise ScenarioError(
        "file", f'line {line + 1} has a quotation mark (") that is not closed, or a huge cell.'
    )


def workbook_cells(content: bytes, sheet: str | None) -> Cells:
    """The sheet named, or else the first with several rows that hold digits."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            # zipfile unpacks no more than a member declares.
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                limit = MAX_UNPACKED_BYTES // 10**6
                raise ScenarioError("file", f"unpacks to more than {limit} MB. Save it as CSV.")
        # openpyxl's warnings quote cells, which must not reach a server's log.
        warnings.filterwarnings("ignore", module="openpyxl")
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        names = [page.title for page in book.worksheets]
        if sheet is not None and sheet not in names:
            raise ScenarioError("sheet", f"must be one of {', '.join(names)}.")
        for name in [sheet] if sheet else names[:10]:
            page = book[name]
            page.reset_dimensions()  # files often misstate them
            values = page.iter_rows(values_only=True)
            rows = within_limits([cell_text(value) for value in row] for row in values)
            if sum(bool(re.search(r"\d", "".join(row))) for row in rows[:ROWS_SAMPLED]) >= 3:
                break
        notes = [f"Of {len(names)} sheets, “{name}” was read."] if len(names) > 1 else []
        return Cells(rows, notes=notes, sheets=names)
    except ScenarioError:
        raise
    except Exception:  # a damaged workbook can fail in zipfile, zlib, the XML parser or openpyxl
        raise ScenarioError("file", "is not a readable XLSX. Save it again, or as CSV.") from None


def cell_text(value: object) -> str:
    """A true number gets a form that cannot be taken for one with a thousands mark."""
    text = "" if value is None else str(value)
    return (
        text + "0" if isinstance(value, float) and text[-4:-3] == "." and "e" not in text else text
    )


def within_limits(rows: Iterable[list[str]]) -> list[list[str]]:
    kept: list[list[str]] = []
    cells = 0
    for given in rows:
        cells += len(given)
        if cells > MAX_CELLS:
            raise too_many("cells", MAX_CELLS)
        row = [cell.strip() for cell in given]
        while row and not row[-1]:
            row.pop()
        if len(row) > MAX_COLUMNS:
            raise too_many("columns", MAX_COLUMNS)
        if len(kept) > (MAX_ROWS if row else ROWS_IN_A_SHEET):
            raise too_many("rows", MAX_ROWS)
        kept.append(row)
    return kept


def too_many(what: str, limit: int) -> ScenarioError:
    return ScenarioError("file", f"has more than {limit:,} {what}.")
