"""Where a table's names and values stand, among titles, units and totals."""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass

from solvers.data import units
from solvers.data.cells import ROWS_SAMPLED
from solvers.data.dates import is_date
from solvers.data.numbers import is_missing, is_number
from solvers.parameter import ScenarioError

MAX_TITLE_ROWS = 50
MAX_NAME_LENGTH = 100
UNNAMED = "Most rows have more cells than the header. Are commas both separators and decimal marks?"
UNIT = re.compile(r"[(\[].*[)\]]|-|°|deg(rees)?|units?|" + "|".join(units.WORDS.values()), re.I)
NO_RESULT = re.compile(r"-?inf(inity)?|#[\w/]+[!?]", re.IGNORECASE)
SUMMARY = re.compile(
    r"((grand |sub)?totals?|sum|summe|gesamt|mean|average|median|合计|合計|итого):?", re.IGNORECASE
)


@dataclass(frozen=True)
class Header:
    """`units` is the row of them, if any. `start` is the index of the first row of values."""

    names: list[str]
    units: list[str]
    start: int
    notes: list[str]


def kind_of(cell: str) -> str:
    if is_missing(cell) or NO_RESULT.fullmatch(cell):
        return "missing"
    return "number" if is_number(cell) or units.split(cell) else "date" if is_date(cell) else "text"


def find_header(rows: list[list[str]]) -> Header:
    filled = [i for i, row in enumerate(rows) if row][:ROWS_SAMPLED]
    if not filled:
        raise ScenarioError("file", "is empty.")
    kinds = {i: [kind_of(cell) for cell in rows[i]] for i in filled}
    body = filled[min(len(filled) // 2, MAX_TITLE_ROWS) :]
    width = max(len(rows[i]) for i in body)
    usual = {}
    for column in range(width):
        seen = Counter(kinds[i][column] for i in body if column < len(rows[i]))
        kind = max(("number", "date"), key=seen.__getitem__)
        if seen[kind] and seen[kind] >= seen["text"]:
            usual[column] = kind
    if not usual:
        raise ScenarioError("file", "has no column of numbers or dates below its header.")

    candidates = header_rows(rows, {i: kinds[i] for i in filled[:MAX_TITLE_ROWS]}, usual)
    if not candidates:
        return Header(named([], width), [], filled[0], ["The table has no header."])

    last = candidates[-1]
    unit_row = len(candidates) > 1 and is_units(rows[last])
    at = max(candidates[:-1] if unit_row else candidates, key=lambda i: (merit(rows[i]), i))
    names = rows[at]
    if len(names) == width - 1 and [row[:1] for row in rows[at + 1 : at + 3]] == [["1"], ["2"]]:
        names = ["", *names]  # R's write.table gives its row numbers no heading
    notes = [f"Row {at + 1} was taken as the header."] if at > filled[0] else []
    usual_width = Counter(len(rows[i]) for i in body).most_common(1)[0][0]
    notes += [UNNAMED] * (usual_width > len(names))
    start = last + 1 if unit_row else at + 1
    return Header(named(names, usual_width), rows[last] if unit_row else [], start, notes)


def header_rows(
    rows: list[list[str]], kinds: dict[int, list[str]], usual: dict[int, str]
) -> list[int]:
    """The rows that have text where the values will be, and no values above them."""
    found: list[int] = []
    below_values = False
    for i, row_kinds in kinds.items():
        cells = {column: row_kinds[column] for column in usual if any(rows[i][column : column + 1])}
        texts = sum(kind == "text" for kind in cells.values())
        if sum(kind in (usual[column], "missing") for column, kind in cells.items()) > texts:
            below_values = True
        elif 2 * texts >= len(usual) and not below_values:
            found.append(i)
        elif 2 * texts >= len(usual):
            # Details such as "Rows, 120" look like values, but a gap or a wider row ends them.
            widest = all(len(rows[j]) < len(rows[i]) for j in kinds if j < i)
            is_better = not found or merit(rows[i]) > merit(rows[found[-1]])
            if widest or (is_better and not rows[i - 1]):
                found, below_values = [i], False
    return found


def merit(row: list[str]) -> tuple[int, int]:
    """A header names many columns, and few names end in a digit or a colon."""
    return len(set(row) - {""}), -sum(cell[-1:] in tuple("0123456789:") for cell in row)


def is_units(row: list[str]) -> bool:
    """Alone, "days" is more likely a name under a title than a unit under a name."""
    cells = [cell for cell in row if cell]
    known = sum(bool(UNIT.fullmatch(cell)) for cell in cells)
    return 2 * known > len(cells) and (len(row) > 1 or cells[0][0] in "([")


def is_summary(row: list[str]) -> bool:
    return any(SUMMARY.fullmatch(cell) for cell in row)


def named(cells: list[str], width: int) -> list[str]:
    """A name for each column, each different."""
    names: list[str] = []
    for i, cell in enumerate(cells + [""] * (width - len(cells))):
        name = " ".join(unicodedata.normalize("NFC", cell).split())[:MAX_NAME_LENGTH]
        name = name or f"column {i + 1}"
        while name in names:
            name = f"{name} ({i + 1})"
        names.append(name)
    return names
