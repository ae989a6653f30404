"""Where a table's names and values stand, among titles, units and totals.

The rows further down show which columns hold numbers or dates. Each row near the top that has text
in those columns is a candidate for the header. The one most like a header is taken, with any second
tier of names and any row of units. Rows above it are titles.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from itertools import zip_longest

from solvers.data import names as naming
from solvers.data import units
from solvers.data.cells import ROWS_SAMPLED
from solvers.data.column import kind_of
from solvers.parameter import ScenarioError

# The header is looked for among so many rows, not counting empty ones.
MAX_TITLE_ROWS = 50
MAX_NAME_LENGTH = 100
UNNAMED = "Most rows have more cells than the header. Are commas both separators and decimal marks?"
# A cell in a row of units: anything in brackets, a dash for "none", or a unit.
UNIT = re.compile(r"[(\[].*[)\]]|-|°|deg(rees)?|units?|" + units.ANY, re.I)
SUMMARY = re.compile(
    r"((grand |sub)?totals?|sum|summe|gesamt|mean|average|median|合计|合計|итого):?", re.IGNORECASE
)


@dataclass(frozen=True)
class Header:
    """A table's column names, and where its values start.

    `units` is the row of units, if any, and `start` is the index of the first row of values.
    `passed_over` has the numbers of earlier rows that might have been data, to list as skipped.
    """

    names: list[str]
    units: list[str]
    start: int
    notes: list[str]
    passed_over: list[int]


def find_header(rows: list[list[str]]) -> Header:
    """The header: the row that has words where the rows below it have numbers or dates."""
    filled = [i for i, row in enumerate(rows) if row][:ROWS_SAMPLED]
    if not filled:
        raise ScenarioError("file", "is empty.")
    kinds = {i: [kind_of(cell) for cell in rows[i]] for i in filled}
    body = filled[min(len(filled) // 2, MAX_TITLE_ROWS) :]
    width = max(len(rows[i]) for i in body)
    usual = usual_kinds([kinds[i] for i in body], width)
    if not usual:
        at = max(filled[:MAX_TITLE_ROWS], key=lambda i: len(rows[i]))
        notes = titles(filled, at)
        return Header(named(rows[at], width), units=[], start=at + 1, notes=notes, passed_over=[])

    candidates = header_rows(rows, {i: kinds[i] for i in filled[:MAX_TITLE_ROWS]}, usual)
    if not candidates:
        notes = ["The table has no header."]
        return Header(named([], width), units=[], start=filled[0], notes=notes, passed_over=[])

    last = candidates[-1]
    unit_row = len(candidates) > 1 and is_units(rows[last])
    candidates = candidates[:-1] if unit_row else candidates
    top, bottom = rows_of_names(rows, candidates, kinds)
    names = rows[top] if top == bottom else joined(rows[top], rows[bottom])
    if len(names) == width - 1 and [row[:1] for row in rows[top + 1 : top + 3]] == [["1"], ["2"]]:
        names = ["", *names]  # R's write.table gives its row numbers no heading

    usual_width = Counter(len(rows[i]) for i in body).most_common(1)[0][0]
    notes = titles(filled, top)
    if usual_width > len(names):
        notes.append(UNNAMED)
    start = last + 1 if unit_row else bottom + 1
    passed_over = [
        i + 1
        for i in filled
        if (i < top and {"number", "date"} & set(kinds[i])) or bottom < i < start - 1
    ]
    unit_cells = rows[last] if unit_row else []
    return Header(named(names, usual_width), unit_cells, start, notes, passed_over)


def usual_kinds(body: list[list[str]], width: int) -> dict[int, str]:
    """The kind of each column that holds mostly numbers or dates, from the kinds of its cells."""
    usual = {}
    for column in range(width):
        seen = Counter(kinds[column] for kinds in body if column < len(kinds))
        kind = max(("number", "date"), key=seen.__getitem__)
        if seen[kind] and seen[kind] >= seen["text"]:
            usual[column] = kind
    return usual


def rows_of_names(
    rows: list[list[str]], candidates: list[int], filled: Collection[int]
) -> tuple[int, int]:
    """The header's upper and lower row. They are the same unless it has two tiers."""
    best = max(candidates, key=lambda i: (header_score(rows[i]), i))
    best = above_first_cases(rows, candidates, best)
    if best + 1 in candidates and is_second_tier(rows[best], rows[best + 1]):
        return best, best + 1
    if best - 1 in filled and is_second_tier(rows[best - 1], rows[best]):
        return best - 1, best
    return best, best


def above_first_cases(rows: list[list[str]], candidates: list[int], at: int) -> int:
    """The row `at`, or the nearest candidate at or above it that has a name that is understood.

    The first cases look like a header too, if they have a word such as "pending" for a value.
    """
    above = at
    while above in candidates and len(rows[above]) == len(rows[at]):
        # The words of an amount, such as "2 days 3 weeks", are units too.
        cells = ["" if re.match(r"\W*\d", cell) else cell for cell in rows[above]]
        if any(map(naming.is_understood, cells)) or naming.units_only(cells[-1]):
            return above
        above -= 1
    return at


def titles(filled: list[int], top: int) -> list[str]:
    """The note that says that rows above the header were passed over, if any were."""
    if top <= filled[0]:
        return []
    return [f"Row {top + 1} was taken as the header, and all above as titles."]


def is_second_tier(upper: list[str], lower: list[str]) -> bool:
    """Whether names such as "From" and "To" stand under the headings of their groups."""
    if len(upper) < 2 or any(kind_of(cell) in ("number", "date") for cell in upper):
        return False
    above = upper + [""] * len(lower)
    has_group = any(cell and not above[i] for i, cell in enumerate(lower))
    names_each_column = all(lower) and len(set(lower)) == len(lower) >= len(upper)
    qualifiers = sum(naming.is_qualifier(cell) for cell in lower)
    if names_each_column:
        # With no gap, and no cell merged downwards, the upper row is likelier a title with a comma.
        is_tier = not all(upper) or any(map(str.__eq__, upper, lower))
        return has_group and qualifiers > 1 and is_tier
    return has_group or (qualifiers > 1 and len(set(upper)) < len(upper))


def is_incomplete(cell: str, row: list[str]) -> bool:
    """Whether a name in the lower tier needs the heading above it to say what its column is."""
    return not cell or row.count(cell) > 1 or naming.is_qualifier(cell)


def joined(upper: list[str], lower: list[str]) -> list[str]:
    """One name a column from two tiers. A heading reaches right to the next, as if merged."""
    names, heading = [], ""
    for above, below in zip_longest(upper, lower, fillvalue=""):
        heading = above or heading
        if not below or below == above:
            names.append(above)
        else:
            is_bare = is_incomplete(below, lower) or naming.units_only(below)
            names.append(f"{heading} {below}" if is_bare else below)
    return names


def header_rows(
    rows: list[list[str]], kinds: dict[int, list[str]], usual: dict[int, str]
) -> list[int]:
    """The rows that have text where the values will be, and no values above them."""
    found: list[int] = []
    below_values = False
    for i, row_kinds in kinds.items():
        cells = {column: row_kinds[column] for column in usual if any(rows[i][column : column + 1])}
        texts = sum(kind == "text" for kind in cells.values())
        values = sum(kind in (usual[column], "missing") for column, kind in cells.items())
        is_mostly_text = 2 * texts >= len(usual)
        if values > texts:
            below_values = True
        elif is_mostly_text and not below_values:
            found.append(i)
        elif is_mostly_text:
            # Details such as "Rows, 120" look like values, but a gap or a wider row ends them.
            widest = all(len(rows[j]) < len(rows[i]) for j in kinds if j < i)
            is_better = not found or header_score(rows[i]) > header_score(rows[found[-1]])
            if widest or (is_better and not rows[i - 1]):
                found, below_values = [i], False
    return found


def header_score(row: list[str]) -> tuple[int, int]:
    """A key that sorts the row most like a header last."""
    different_names = len(set(row) - {""})
    # Few names start or end with a digit, or end in a colon.
    unlike_names = sum(bool(re.search(r"^\W*\d|[\d:]$", cell)) for cell in row)
    return different_names, -unlike_names


def is_units(row: list[str]) -> bool:
    """Whether the row gives units. A lone "days" does not: it is likelier a name under a title."""
    cells = [cell for cell in row if cell]
    known = sum(bool(UNIT.fullmatch(cell)) for cell in cells)
    return 2 * known > len(cells) and (len(row) > 1 or cells[0][0] in "([")


def is_summary(row: list[str]) -> bool:
    """Whether the row has a label such as "Total" or "Mean"."""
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


def as_written(name: str) -> str:
    """A column's name, without the number that sets it apart from another of that name."""
    return re.sub(r" \(\d+\)$", "", name)
