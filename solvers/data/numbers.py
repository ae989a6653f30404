"""Numbers as people write them, with either decimal mark."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Collection

from solvers.data.cells import TrueNumber

__all__ = ["is_missing"]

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
FIGURES = r"\d{1,3}(?:[.,]\d+)?"
ANGLE = re.compile(
    rf"(?P<before>[-−+NESW])? ?(?P<degrees>{FIGURES}) ?[°º˚d:]?"
    rf"(?:(?<=\D) ?(?P<minutes>{FIGURES}) ?['′’´m:]?"
    rf"(?:(?<=\D) ?(?P<seconds>{FIGURES}) ?(?:[\"″”s]|''|′′|’’)?)?)? ?(?P<after>[NESW])?"
)
MINUS_ELSEWHERE = re.compile(r"\((.+)\)|(.+)-|[−–](.+)")


def is_missing(cell: str) -> bool:
    return bool(MISSING.fullmatch(cell))


def tidied(cell: str) -> str:
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell)
    if cell[:1] in "(−–" or cell.endswith("-"):
        negative = MINUS_ELSEWHERE.fullmatch(cell)
        return "-" + "".join(negative.groups("")) if negative else cell
    return cell


def is_number(cell: str) -> bool:
    text = tidied(cell)
    return any(pattern.fullmatch(text) for pattern in SPELLINGS.values())


def degrees(cell: str, is_coordinate: bool = False) -> float:
    """An angle such as 52°13'47"N, or NaN. It needs a sign that it is one."""
    if not (found := ANGLE.fullmatch(cell)):
        return math.nan
    sides = (found["before"] or "") + (found["after"] or "")
    sides = sides[1] if sides in ("-S", "-W") else sides  # said twice
    # "N12" and "3E" are more often labels.
    has_bearing = sides.isalpha() and bool(found["minutes"] or not found["degrees"].isdigit())
    if len(sides) > 1 or not (is_coordinate or has_bearing or re.search("[°º˚]", cell)):
        return math.nan
    whole, minutes, seconds = (
        float((found[part] or "0").replace(",", ".")) for part in ("degrees", "minutes", "seconds")
    )
    if minutes > 60 or seconds > 60:  # 60 itself comes of rounding
        return math.nan
    sign = -1 if sides in ("-", "−", "S", "W") else 1
    return sign * (whole + minutes / 60 + seconds / 3600)


def marks_shown(cells: Collection[str]) -> Counter[str]:
    """How many cells prove each decimal mark. "?." and "?," count those like 1.234 and 1,234."""
    shown: Counter[str] = Counter()
    for cell in cells:
        if ("." in cell or "," in cell) and not isinstance(cell, TrueNumber):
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


def number(text: str, decimal: str) -> float:
    """NaN if the text is none."""
    if isinstance(text, TrueNumber):
        return float(text)
    text = tidied(text)
    if not SPELLINGS[decimal].fullmatch(text):
        return math.nan
    value = float(text.translate(PLAIN[decimal]))
    return value if math.isfinite(value) else math.nan
