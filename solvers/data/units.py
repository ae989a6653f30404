"""Units of length and time: their sizes, and the words by which a table names them."""

import re

METRES = {"mm": 1e-3, "cm": 1e-2, "m": 1.0, "km": 1e3, "mi": 1609.344}
DAYS = {"h": 1 / 24, "day": 1.0, "week": 7.0, "month": 365.25 / 12, "yr": 365.25}

WORDS = {
    "mm": "mm|millimet(?:re|er)s?",
    "cm": "cm|centimet(?:re|er)s?",
    "m": "m|met(?:re|er)s?",
    "km": "kms?|kilomet(?:re|er)s?",
    "mi": "mi|miles?",
    "h": "h|hrs?|hours?|heures?|stunden?|horas?",
    "day": "d|days?|jours?|tagen?|tag|d[ií]as?",
    "week": "wks?|weeks?|semaines?|wochen?|semanas?",
    "month": "months?",
    "yr": "yrs?|years?|bp|bce?",
}
ANY = "|".join(WORDS.values())


def factor(unit: str, wanted: str) -> float:
    """What a quantity in `unit` is multiplied by to be in `wanted`."""
    sizes = METRES if unit in METRES else DAYS
    return sizes[unit] / sizes[wanted]


def words(name: str) -> list[str]:
    """Of a column's name, in lower case: `stepLength_km` has three."""
    return re.findall(r"[^\W\d_]+", re.sub("(?<=[a-z]{2})(?=[A-Z])", " ", name).lower())


def recognised(name: str, among: dict[str, float]) -> str:
    """The unit that is called this, or "": "days" is one, and "10 days" is not."""
    return next((unit for unit in among if re.fullmatch(WORDS[unit], name.lower())), "")


def unit_named(name: str, among: dict[str, float]) -> str:
    """The unit that a column's name states, or "". A lone letter is a symbol, not a unit."""
    found = (recognised(word, among) for word in reversed(words(name)))
    return next(filter(None, found), "") if len(name) > 1 else ""


def are_alike(unit: str, other: str) -> bool:
    """Whether both are lengths, or both times."""
    return any(unit in sizes and other in sizes for sizes in (METRES, DAYS))
