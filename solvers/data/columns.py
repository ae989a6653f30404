"""Which column plays which part in a fit, and in what unit: guesses, for the user to confirm."""

import re

import numpy as np

from solvers.data import units
from solvers.data.table import Table

FIRST = r"\b(first|start|begin|earliest|left|lower|low|min|from|l)\b"
LAST = r"\b(last|end|latest|right|upper|high|max|to|until|r)\b"
EXPOSURE = r"\b(expos|infect|contact|bit(e|ten)\b)"
ONSET = r"\b(onset|sympt|ill)"
TIME = r"\b(date|time|arriv|first|day|week|month|year|yr|hour|age|bp|bc|onset)|^t$"

# For each part, patterns for the words of a column's name, the surest first.
NAMES = {
    "duration": (r"incub|laten|delay|period|durat|\blag", r"\b(days?|hours?|weeks?|time)\b"),
    "first exposure": (r"^e ?l$", f"(?=.*{EXPOSURE}).*{FIRST}", EXPOSURE),
    "last exposure": (r"^e ?r$", f"(?=.*{EXPOSURE}).*{LAST}"),
    "first onset": (r"^s ?l$", f"(?=.*{ONSET}).*{FIRST}", ONSET),
    "last onset": (r"^s ?r$", f"(?=.*{ONSET}).*{LAST}"),
    "distance": (r"\bdist(?!ri)", r"length|step|jump|moved|displace|radius", r"^(km|m|miles|r)$"),
    "latitude": (r"\b(lat|latitude?|breite)\b",),
    "longitude": (r"\b(lon|long|lng|longitude?|länge)\b",),
    "x": (r"\bx\b|\beast",),
    "y": (r"\by\b|\bnorth",),
    "time": (r"arriv|first", TIME),
}
# The sets of parts that each kind of table may have, the most telling first.
FORMS: dict[str, dict[str, tuple[str, ...]]] = {
    "periods": {
        "windows": ("first exposure", "last exposure", "first onset", "last onset"),
        "durations": ("duration",),
    },
    "distances": {"distances": ("distance",)},
    "arrivals": {
        "earth": ("time", "latitude", "longitude"),
        "plane": ("time", "x", "y"),
        "line": ("time", "distance"),
    },
}
OPTIONAL = ("last exposure", "last onset")
MAY_BE_DATES = ("time", *FORMS["periods"]["windows"])
LABEL = re.compile(r"\b(id|no|nr|index|row|case|order|code|year|sd|se)\b")


def holds_dates(table: Table, name: str) -> bool:
    asked = table.questions.get(name)
    return asked.option == "dates" if asked else table[name].dtype.kind == "M"


def candidates(table: Table, part: str) -> list[str]:
    return [
        name
        for name, column in table.items()
        if (column.dtype.kind in "fM" or name in table.questions)
        and (part in MAY_BE_DATES or not holds_dates(table, name))
    ]


def by_name(table: Table, part: str, taken: set[str]) -> str:
    free = [name for name in candidates(table, part) if name not in taken]
    if part == "time":
        free = [name for name in free if holds_dates(table, name)] or free
    for pattern in NAMES[part]:
        for name in free:
            if re.search(pattern, " ".join(units.words(name))):
                return name
    return free[0] if part == "time" and free and holds_dates(table, free[0]) else ""


def guess_form(table: Table, kind: str) -> str:
    for form, parts in FORMS[kind].items():
        if all(by_name(table, part, set()) for part in parts if part not in ("time", *OPTIONAL)):
            is_stated = form == "windows" and by_name(table, "duration", set())
            # "Days from infection to onset" names both ends, yet is one column of durations.
            if not is_stated or len(set(guess_columns(table, kind, form).values()) - {""}) == 4:
                return form
    if kind == "arrivals" and len(candidates(table, "time")) == 3:
        return "plane"
    if kind == "periods" and not candidates(table, "duration"):
        return "windows"
    return list(FORMS[kind])[-1]


def guess_columns(table: Table, kind: str, form: str) -> dict[str, str]:
    """By part, a column's name, or "" if there is none to suggest."""
    parts = FORMS[kind][form]
    chosen: dict[str, str] = {}
    # The loosest patterns come last, and take what is left.
    for part in sorted(parts, key=lambda part: part == "time" or part.startswith("first")):
        chosen[part] = by_name(table, part, set(chosen.values()))
    for part in parts:
        if not chosen[part] and part not in OPTIONAL:
            free = [name for name in candidates(table, part) if name not in chosen.values()]
            chosen[part] = min(free, key=lambda name: is_label(table, name), default="")
    return {part: chosen[part] for part in parts}


def is_label(table: Table, name: str) -> bool:
    counts_rows = table[name].dtype.kind == "f" and bool(np.all(np.diff(table[name]) == 1))
    return counts_rows or bool(LABEL.search(" ".join(units.words(name))))


def guess_unit(table: Table, name: str, among: dict[str, float]) -> str:
    """Only what the table itself states."""
    return units.unit_named(f"{name} {table.units.get(name, '')}".strip(), among)


def runs_backwards(name: str) -> bool:
    return bool({"bp", "bc", "bce", "ago", "age"} & set(units.words(name)))
