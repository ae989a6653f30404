"""Numbers as people write them, with either decimal mark."""

import contextlib
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Sequence

import numpy as np

from solvers.numerics.arrays import Array

MISSING = re.compile(r"|#?n[/.]?a\.?|<na>|na[nt]|null|none|nd|missing|unknown|[?.–—]|--?", re.I)


def spelling(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{thousands} '’]\d{{3}})+"
    return re.compile(
        rf"[-+]?(?:(?:\d+|{grouped})(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d+)?", re.ASCII
    )


SPELLINGS = {".": spelling(".", ","), ",": spelling(",", ".")}
PLAIN = {
    ".": str.maketrans("", "", ", '’"),
    ",": str.maketrans(",", ".", ". '’"),
}
COMPASS = re.compile(r"(\d{1,3}[.,]\d+)°? ?([NESW])")
MINUS_ELSEWHERE = re.compile(r"\((.+)\)|(.+)-|[−–](.+)")


def is_missing(cell: str) -> bool:
    return bool(MISSING.fullmatch(cell))


def tidied(cell: str) -> str:
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).removesuffix("°")
    if cell.endswith(("N", "E", "S", "W")) and (degrees := COMPASS.fullmatch(cell)):
        return "-" * (degrees[2] in "SW") + degrees[1]
    if cell[:1] in "(−–" or cell.endswith("-"):
        negative = MINUS_ELSEWHERE.fullmatch(cell)
        return "-" + "".join(negative.groups("")) if negative else cell
    return cell


def is_number(cell: str) -> bool:
    text = tidied(cell)
    return any(pattern.fullmatch(text) for pattern in SPELLINGS.values())


def marks_shown(cells: Collection[str]) -> Counter[str]:
    """How many cells prove each decimal mark. "?." and "?," count those like 1.234 and 1,234."""
    shown: Counter[str] = Counter()
    for cell in cells:
        if "." in cell or "," in cell:
            text = tidied(cell)
            point, comma = (pattern.fullmatch(text) for pattern in SPELLINGS.values())
            if point and comma:
                shown["?." if "." in text else "?,"] += 1
            elif point or comma:
                shown["." if point else ","] += 1
    return shown


def decimal_mark(
    cells: Collection[str], own: Counter[str], table: Counter[str], separator: str
) -> str | None:
    """From the column's own cells, else from the table's, else by custom. None if one must ask."""
    for shown in (own, table):
        if shown["."] != shown[","]:
            return "." if shown["."] > shown[","] else ","
    if own["?,"]:
        return "," if separator == ";" else None
    # Semicolons suggest a country where 950 and 1.200 are both whole numbers.
    if own["?."] and separator == ";" and any(cell.isdigit() for cell in cells):
        return None
    return "."


def as_numbers(cells: Sequence[str], decimal: str) -> Array:
    """NaN for a cell that holds no number."""
    if decimal == ".":
        with contextlib.suppress(ValueError):  # most columns need no more than this
            values = np.array(cells, dtype=float)
            return np.where(np.isfinite(values), values, np.nan)
    matches, plain = SPELLINGS[decimal].fullmatch, PLAIN[decimal]

    def number(cell: str) -> float:
        text = tidied(cell)
        return float(text.translate(plain)) if matches(text) else math.nan

    known = {cell: number(cell) for cell in set(cells)}
    return np.array([known[cell] for cell in cells])
