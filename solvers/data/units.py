"""Units of length and time: their sizes, and the words by which a table names them."""

import re

__all__ = ["DAYS", "METRES", "are_alike", "factor"]

METRES = {"mm": 1e-3, "cm": 1e-2, "ft": 0.3048, "m": 1.0, "km": 1e3, "mi": 1609.344, "nmi": 1852.0}
DAYS = {
    "s": 1 / 86_400,
    "min": 1 / 1440,
    "h": 1 / 24,
    "day": 1.0,
    "week": 7.0,
    "month": 365.25 / 12,
    "yr": 365.25,
    "kyr": 365_250.0,
}

# For each unit, a regular expression for the ways in which it is written.
WORDS = {
    "mm": "mm|millimet(?:re|er)s?",
    "cm": "cm|centimet(?:re|er)s?",
    "ft": "ft|feet",
    "m": "m|met(?:re|er)s?",
    "km": "kms?|kilomet(?:re|er)s?",
    "mi": "mi|miles?",
    "nmi": "nmi",
    # In a column's name, "s", "second" and "min" more often mean something else.
    "s": "secs|seconds",
    "min": "mins|minutes",
    "h": "h|hrs?|hours?|heures?|stunden?|horas?",
    "day": "d|days?|jours?|tagen?|tag|d[ií]as?",
    "week": "wks?|weeks?|semaines?|wochen?|semanas?",
    "month": "months?",
    "yr": "yrs?|years?|bp|bce?",
    "kyr": "ka|kyrs?|kya?|kiloyears?",
}
ANY = "|".join(WORDS.values())

# BC, BCE, AD, CE or BP, with or without full stops.
ERA = r"B\.?C\.?(?:E\.?)?|A\.?D\.?|C\.?E\.?|B\.?P\.?"
CALIBRATED = r"(?:cal\.? ?)?"
# As in "AD 12" and "7946 cal BP". Both eras are optional, so check that one of them was found.
YEAR_IN_AN_ERA = re.compile(
    rf"(?:{CALIBRATED}(?P<era_before>{ERA}) ?)?"
    r"(?P<year>\d.{0,30}?)"
    rf"(?: ?{CALIBRATED}(?P<era_after>{ERA}))?",
    re.IGNORECASE,
)

# An era is a unit of years only where no other unit is named.
ERAS = {"bp", "bc", "bce"}
# These words do not change what a unit beside them means, as in "(days since exposure)".
PLAIN_WORDS = re.compile(
    r"in|en|of|the|cal|calibrated|calendar|uncal|c|radiocarbon|age|date|time|ago|before|present|ad"
    r"|ce|since|after|from|to|post|exposure|infection|onset|origin|source|release|arrival|first"
    r"|mean|median|min|max|utm|approx"
)
# Anywhere in a name, these change what its unit means: "x10", "'000", "1e3", "log", "per".
SCALING = re.compile(
    r"(?<![\d.,])(?:10+|1(?:[,. ]000)+|0[.,]0*1|000|1e[-+]?\d+)(?![\d.,])"  # a power of ten
    r"|[×*^²³]"
    r"|(?<![a-z])(?:(?:ten|hundred|thousand|million)(?:th)?s?|k|kilo|log|ln|sqrt|sq|square|squared"
    r"|per|half|nautical)(?![a-z])"
    rf"|(?<![a-z\d])x?\d+ ?(?:{ANY})(?![a-z])"  # a multiple, as in "50m"
    rf"|(?<![a-z])(?:{ANY})(?:\d| ?/)"  # a power or a ratio, as in "km2" and "km/25"
)


def factor(unit: str, wanted: str) -> float:
    """What a quantity in `unit` is multiplied by to be in `wanted`."""
    sizes = METRES if unit in METRES else DAYS
    return sizes[unit] / sizes[wanted]


def words(name: str) -> list[str]:
    """The words of a column's name, in lower case: `stepLength_km` has three."""
    return re.findall(r"[^\W\d_]+", re.sub("(?<=[a-z]{2})(?=[A-Z])", " ", name).lower())


def recognised(name: str, among: dict[str, float]) -> str:
    """The unit that is called this, or "": "days" is one, and "10 days" is not."""
    if name in among:
        return name
    return next((unit for unit in among if re.fullmatch(WORDS[unit], name.lower())), "")


def in_a_cell(text: str) -> str:
    """The unit that a cell's text is, or ""."""
    text = text.lower().removesuffix(".")
    return "min" if text == "minute" else recognised(text, METRES | DAYS)


def unit_words(name: str) -> list[str]:
    """The words of a name that are units."""
    return [word for word in words(name) if re.fullmatch(ANY, word)]


def unit_named(name: str, among: dict[str, float]) -> str:
    """The unit that a column's name mentions, or "". A lone letter is a symbol, not a unit."""
    eras_first = sorted(unit_words(name), key=lambda word: word not in ERAS)
    found = (recognised(word, among) for word in reversed(eras_first))
    return next(filter(None, found), "") if len(name) > 1 else ""


def is_plain(name: str) -> bool:
    """Whether all that a name says of its unit is understood, as it is not in "(100 m)"."""
    without_carbon_14 = re.sub("(?i)c-?14|14c", "", name)
    if SCALING.search(without_carbon_14.lower()):
        return False
    every = METRES | DAYS
    brackets = list(filter(unit_words, re.findall(r"[(\[](.*?)[)\]]", name)))
    phrase = brackets[-1] if brackets else name
    named = {recognised(word, every) for word in unit_words(phrase) if word not in ERAS}
    if len(named) > 1:
        return False
    # Outside brackets other words are the subject. But in "Ma BP" one of them is the unit.
    if not brackets and named:
        return True
    return all(recognised(word, every) or PLAIN_WORDS.fullmatch(word) for word in words(phrase))


def are_alike(unit: str, other: str) -> bool:
    """Whether both are lengths, or both times."""
    return any(unit in sizes and other in sizes for sizes in (METRES, DAYS))
