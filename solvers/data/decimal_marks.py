"""Which decimal mark a column has. Where its cells could have either, the user is asked."""

from collections import Counter
from collections.abc import Collection

from solvers.data.cells import TrueNumber
from solvers.written_numbers import possible_decimal_marks

# Cells such as 1.234 and 1,234, whose one mark may as well group thousands.
DOUBTFUL_POINT = "doubtful point"
DOUBTFUL_COMMA = "doubtful comma"


def marks_shown(cells: Collection[str]) -> Counter[str]:
    """How many cells prove each decimal mark, and how many have a doubtful one."""
    shown: Counter[str] = Counter()
    for cell in cells:
        if ("." in cell or "," in cell) and not isinstance(cell, TrueNumber):
            possible = possible_decimal_marks(cell)
            if len(possible) == 1:
                shown[possible[0]] += 1
            elif possible:
                shown[DOUBTFUL_POINT if "." in cell else DOUBTFUL_COMMA] += 1
    return shown


def decimal_mark(
    cells: Collection[str], own: Counter[str], table: Counter[str], separator: str
) -> str | None:
    """The mark that the column's `own` cells show, else the `table`'s, else the customary one.

    It is None where the user must be asked.
    """
    for shown in (own, table):
        if shown["."] != shown[","]:
            return "." if shown["."] > shown[","] else ","
    if own[DOUBTFUL_COMMA]:
        return "," if separator == ";" else None
    # Semicolons suggest a country where 950 and 1.200 are both whole numbers.
    if own[DOUBTFUL_POINT] and separator == ";" and any(cell.isdigit() for cell in cells):
        return None
    return "."
