"""Numbers as people type them, as links hold them and as the page shows them."""

import math
import re
import unicodedata
from dataclasses import replace

from solvers import ScenarioError
from solvers.interface.models import Parameter, quoted

_LONGEST_TEXT = 60
_DASHES = str.maketrans("−‐‑‒–", "-----")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.ASCII | re.IGNORECASE)
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
# Groups of three digits. One comma or point alone is not taken for a separator of thousands.
_GROUPED = re.compile(
    r"[+-]?[1-9]\d{0,2}(?:(?P<gap>[ '’])\d{3}(?:(?P=gap)\d{3})*(?:[.,]\d+)?"
    r"|(?P<comma>,)\d{3}(?:(?:,\d{3})+|(?:,\d{3})*\.\d+)"
    r"|(?P<point>\.)\d{3}(?:(?:\.\d{3})+|(?:\.\d{3})*,\d+))"
)
_POWER = re.compile(
    r"(?:(.+?) ?[×x*·⋅] ?)?10(?:(?:\^|\*\*) ?[({]?([+-]?\d+)[)}]?|([⁺⁻]?[⁰¹²³⁴-⁹]+))"
)
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")

# Round values about 7% apart, so that each step of a log slider looks alike.
_DECADE = (
    *(10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 22, 24, 25, 26, 28),
    *(30, 32, 35, 38, 40, 45, 50, 55, 60, 65, 70, 75, 80, 85, 90, 95),
)


def parse(text: str, field: str) -> float:
    """The finite number in `text`, as people write one: 0,15 or 1/14 or 1 000 000 or 3×10⁻⁷."""
    if len(text) <= _LONGEST_TEXT and _NUMBER.fullmatch(text) and 0 < abs(float(text)) < math.inf:
        return float(text)
    clean = "".join(_plain(character) for character in text[: _LONGEST_TEXT + 1]).strip()
    if len(text) > _LONGEST_TEXT:
        raise ScenarioError(field, f"is longer than {_LONGEST_TEXT} characters. Type a number.")
    if not clean:
        raise ScenarioError(field, "is empty. Type a number.")
    above, slash, below = clean.partition("/")
    if not (slash and re.search(r"\d", above) and re.search(r"\d", below)):
        return _single(clean, field)
    top, bottom = _single(above.strip(), field), _single(below.strip(), field)
    if not bottom or math.isinf(top / bottom):
        raise ScenarioError(field, f"must be a finite number, not {quoted(clean)}.")
    return top / bottom


def _single(clean: str, field: str) -> float:
    digits, exponent = clean, ""
    if power := _POWER.fullmatch(clean):
        digits = power[1] or "1"
        exponent = "e" + unicodedata.normalize("NFKC", power[2] or power[3]).translate(_DASHES)
    if grouped := _GROUPED.fullmatch(digits):
        digits = digits.replace(grouped["gap"] or grouped["comma"] or grouped["point"], "")
    elif _MAYBE_THOUSANDS.fullmatch(digits):
        raise ScenarioError(
            field,
            f"{quoted(clean)} is ambiguous, since a comma may mark decimals or thousands. "
            f"Type {clean.replace(',', '.')} or {clean.replace(',', '')}.",
        )
    # A link turns the plus of 1e+3 into a space.
    dotted = re.sub(r"(?<=\d[eE]) (?=\d)", "+", digits).replace(",", ".") + exponent
    if not _NUMBER.fullmatch(dotted):
        raise ScenarioError(
            field, f"must be a finite number, such as 0.25 or 1e-3, not {quoted(clean)}."
        )
    number = float(dotted)
    underflows = number == 0 and re.match(r"[^eE]*[1-9]", dotted)
    if underflows or math.isinf(number):
        raise ScenarioError(field, f"{quoted(clean)} is beyond the range of floating point.")
    return number


def _plain(character: str) -> str:
    if unicodedata.category(character) == "Cf":  # invisible marks that come with pasted text
        return ""
    if unicodedata.category(character) == "Zs":
        return " "
    # Only full-width forms are folded: NFKC would also read 10² as 102.
    if "！" <= character <= "～":
        return unicodedata.normalize("NFKC", character)
    return character.translate(_DASHES)


def exact(number: float) -> str:
    """The shortest text that reads back as `number`."""
    return repr(float(number)).removesuffix(".0").replace("e+", "e")


def rounded(number: float, digits: int = 4, *, zeros: bool = False) -> str:
    """`number` to significant digits, for reading. `zeros` keeps those that end it."""
    if math.isinf(number):
        return "∞" if number > 0 else "−∞"
    mantissa, _, exponent = format(number, f"{'#' * zeros}.{digits}g").partition("e")
    text = mantissa.removesuffix(".").replace("-", "−")
    return f"{text}×10{str(int(exponent)).translate(_SUPERSCRIPTS)}" if exponent else text


def round_up(number: float, ladder: tuple[float, ...] = (1, 2, 5)) -> float:
    """The least of `ladder` times a power of ten that is at least `number`."""
    power = math.floor(math.log10(number))
    rungs = (float(f"{rung}e{power}") for rung in (*ladder, 10))
    return next(rung for rung in rungs if rung >= number * (1 - 1e-12))


def around(parameter: Parameter, value: float) -> Parameter:
    """The parameter with a range that holds `value`, so that sliders and axes follow its scale."""
    low, high = parameter.low, parameter.high
    if low <= value <= high or (parameter.log and value <= 0):
        return parameter
    if not parameter.log:
        return replace(parameter, low=min(low, value), high=max(high, value))
    decades = round(math.log10(value) - math.log10(low * high) / 2)
    low, high = (float(f"{end * 10.0**decades:.12g}") for end in (low, high))
    low, high = max(min(low, value), parameter.least), min(max(high, value), parameter.most)
    return replace(parameter, low=low, high=high)


def stops(parameter: Parameter) -> list[float]:
    """The round values that a slider moves through."""
    low, high = parameter.low, parameter.high
    if parameter.log:
        powers = range(math.floor(math.log10(low)) - 1, math.ceil(math.log10(high)))
        values = [float(f"{digits}e{power}") for power in powers for digits in _DECADE]
    else:
        step = 1 if parameter.whole else round_up((high - low) / 100)
        counts = range(math.floor(low / step), math.ceil(high / step))
        values = [float(f"{count * step:.12g}") for count in counts]
    ends = {low, high, 0.0} if parameter.zero_allowed else {low, high}
    return sorted(ends | {value for value in values if low < value < high})


def is_number(text: str) -> bool:
    try:
        parse(text, "")
    except ScenarioError:
        return False
    return True
