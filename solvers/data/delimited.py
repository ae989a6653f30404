"""A text file's bytes as rows of cells, whatever its encoding or separator."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from solvers.data.cells import MAX_ROWS, ROWS_SAMPLED, Cells, too_many, within_limits
from solvers.data.months import languages, plain
from solvers.parameter import ScenarioError, quoted

# A quotation mark that stays open for longer than this is a stray.
MAX_LINES_IN_A_ROW = 50

BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Western, Central European, Baltic and Turkish. In a tie the first is taken.
LATIN_PAGES = ("cp1252", "cp1250", "cp1257", "cp1254")
# For a file of one column: a control character, which splits no ordinary line.
NO_SEPARATOR = "\x1f"
# As in "1,5" and "1.234,5", where the comma is a decimal mark.
ONE_NUMBER = re.compile(r"[-+−]?\d[\d.\s]*(,\d+)?([eE][-+]?\d+)?")
# As in "1.5 2 10", but not "1 234 567", whose spaces group thousands.
SPACED_NUMBERS = re.compile(r"(?!\d{1,3}( \d{3})+([.,]\d+)?$)[-+\d.eE]+( +[-+\d.eE]+)+")
# A file is binary if its start has more than a few control characters.
CONTROL_CHARACTER = re.compile("[\x01-\x08\x0e-\x19]")
MOST_CONTROL_CHARACTERS = 4
# The lines of backticks around a table that was copied from Markdown.
CODE_FENCE = re.compile(r"^```\w*$", re.MULTILINE)
# Excel's way to name the separator, in a first line such as "sep=;".
DECLARED_SEPARATOR = re.compile(r'"?sep=([^"\n])"?\n', re.IGNORECASE)


def delimited_cells(content: bytes, encoding: str | None, decimal: str | None) -> Cells:
    """The cells of a text file. Its separator is found, and its encoding unless that is given."""
    text, cautions = (decoded_as(content, encoding), []) if encoding else decoded(content)
    controls = len(CONTROL_CHARACTER.findall(text[:2000]))
    if content.startswith(b"%PDF") or controls > MOST_CONTROL_CHARACTERS:
        raise ScenarioError("file", "is not a table. Save it as CSV, TSV or XLSX.")
    text = re.sub("\r\n?", "\n", text.replace("\0", ""))
    text = CODE_FENCE.sub("", text)
    # Spreadsheets save each row that was ever formatted, as bare separators.
    end = text.find("\n", len(text.rstrip(" ,;\t\n")))
    text = text[:end] if end >= 0 else text
    if text.count("\n") > MAX_ROWS:
        raise too_many("rows", MAX_ROWS)
    if declared := DECLARED_SEPARATOR.match(text):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = separator_of(text, decimal)
    rows = ([cell.strip() for cell in row] for row in split(text.split("\n"), separator))
    try:
        return Cells(within_limits(rows), separator, cautions=cautions)
    except csv.Error:
        limit = csv.field_size_limit()
        raise ScenarioError("file", f"has a cell of more than {limit:,} characters.") from None


def decoded_as(content: bytes, encoding: str) -> str:
    try:
        return content.decode(encoding).removeprefix("\ufeff")
    except UnicodeError:
        raise ScenarioError("encoding", f"the file is not in {quoted(encoding)}.") from None
    except (LookupError, TypeError, ValueError):
        problem = f"{quoted(encoding)} is not known. Give one such as 'utf-8' or 'cp1252'."
        raise ScenarioError("encoding", problem) from None


def decoded(content: bytes) -> tuple[str, list[str]]:
    """The file's text, and a caution if its encoding had to be guessed."""
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return content.decode(encoding, "replace"), []
    # In UTF-16, every second byte of digits and Latin letters is 0.
    start = content[:400]
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > len(start) / 3:
            return content.decode(encoding, "replace"), []
    text = content.decode("utf-8-sig", "replace")
    broken = text.count("\ufffd")
    not_ascii = len(text) - len(text.encode("ascii", "ignore"))
    if 3 * broken <= not_ascii:  # UTF-8, perhaps with a few damaged characters
        return text, []
    encoding = code_page(content)
    note = (
        f"The file is not UTF-8, and was read as {encoding}. If accented letters look wrong, or "
        "dates with them are left out, choose another encoding."
    )
    return content.decode(encoding, "replace"), [note]


def code_page(content: bytes) -> str:
    """The likeliest encoding of a file that is not Unicode."""
    import charset_normalizer

    lines = (line for line in content.splitlines() if not line.isascii())
    sample = b"\n".join(islice(lines, ROWS_SAMPLED))[:20_000]
    runs = re.findall(rb"[\x80-\xff]+", sample)
    # Lone accents are too little for statistics, and most often Western European.
    # But a month's name, such as września, is spelt rightly only in its own code page.
    if sum(map(len, runs)) < 1.5 * len(runs):
        return max(LATIN_PAGES, key=lambda page: accented_months(sample.decode(page, "replace")))
    guess = charset_normalizer.from_bytes(sample, cp_exclusion=["utf_16_le", "utf_16_be"]).best()
    return guess.encoding if guess else "cp1252"


def accented_months(text: str) -> int:
    """How many different words with an accent are the names of months."""
    words = {plain(word) for word in re.findall(r"[^\W\d_]{4,}", text) if not word.isascii()}
    return sum(any(word in language.months for language in languages()) for word in words)


def separator_of(text: str, decimal: str | None) -> str:
    """The first separator that splits most lines. The comma is last, as it may be in numbers."""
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


def split(lines: list[str], separator: str) -> Iterator[list[str]]:
    """Each row's cells, as the csv module gives them, but a stray quotation mark joins nothing."""
    sample = islice((line for line in lines if line and line.count('"') % 2 == 0), ROWS_SAMPLED)
    widths = Counter(len(cells_of(line, separator)) for line in sample)
    width = max(widths, key=widths.__getitem__, default=1)
    at = 0
    while at < len(lines):
        row, taken = cells_of(lines[at], separator), 1
        if '"' in lines[at]:
            if row[-1].endswith("\n"):
                following = lines[at : at + MAX_LINES_IN_A_ROW]
                row, taken = row_with_open_quote(following, separator, width)
            elif separator == "\t" and len(row) < width == lines[at].count("\t") + 1:
                row = lines[at].split("\t")
        yield row
        at += taken


def cells_of(line: str, separator: str) -> list[str]:
    """One line's cells. If a quotation mark is left open, the last cell ends in a line break."""
    if '"' not in line and separator != " ":
        return line.split(separator)
    return next(csv.reader([line + "\n"], delimiter=separator, skipinitialspace=True))


def row_with_open_quote(lines: list[str], separator: str, width: int) -> tuple[list[str], int]:
    """The row that starts on the first line, and how many lines it takes.

    The quotation mark is a stray if it never closes, or if the lines that it would take in look
    like rows of their own. The row is then the first line alone.
    """
    *closed, rest = cells_of(lines[0], separator)
    alone = [*closed, *f'"{rest}'.split(separator)]
    reader = csv.reader(
        (line + "\n" for line in lines), delimiter=separator, skipinitialspace=True, strict=True
    )
    try:
        joined = next(reader)
    except csv.Error:
        return alone, 1
    taken_in = [line for line in lines[1 : reader.line_num] if line]
    like_rows = sum(
        line.count(separator) + 1 >= width and bool(re.search(r"\d", line)) for line in taken_in
    )
    if len(alone) >= width and 2 * like_rows > len(taken_in):
        return alone, 1
    return joined, reader.line_num
