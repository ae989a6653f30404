"""What counts as a written number, and what its value is. Every reader of a user's text asks here.

A number is an optional sign, digits with a decimal mark, and an optional exponent. What else it
may have depends on where it stands, because the same signs mean other things in other places:

- In a model's text the decimal mark is a point, and there is nothing more. A comma parts
  arguments, and signs, fractions and powers are the formula's own operations.
- In a table's cell the decimal mark is the column's, thousands may be marked, and a minus may be
  written as accountants do. 1/2 is no number there, as it may be a date.
- In a box or a link the number stands alone, so it must show its own decimal mark: 1,000 is
  refused as ambiguous. It may be a fraction, or have a power of ten as in 3×10⁻⁷.
"""

import math
import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from solvers.numerics.arrays import Array
from solvers.parameter import ScenarioError, quoted

# Each decimal mark, with the mark that groups thousands beside it.
DECIMAL_MARKS = {".": ",", ",": "."}
# These group thousands beside either decimal mark.
_GAPS = " '’"
_FIRST_GROUP = r"[1-9]\d{0,2}"
# What word processors and PDFs have for a minus.
_DASHES_AS_MINUS = str.maketrans("−‐‑‒–", "-----")


def _unsigned(decimal: str = ".", whole_part: str = "[0-9]+", signs: str = "-+") -> str:
    """The pattern of a number with no sign in front. `signs` are those of its exponent."""
    digits = rf"(?:{whole_part})(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+"
    return rf"(?:{digits})(?:[eE][{signs}]?[0-9]+)?"


# In a model's text.

FORMULA_NUMBER = _unsigned(signs="-+−")


def in_ascii(written: str) -> str:
    """A number of a formula, or a raised power such as ⁻⁷, in the form that `float` reads."""
    return unicodedata.normalize("NFKC", written).translate(_DASHES_AS_MINUS)


# In a table's cell.


def _cell_pattern(decimal: str) -> re.Pattern[str]:
    grouped = rf"{_FIRST_GROUP}(?:[{DECIMAL_MARKS[decimal]}{_GAPS}]\d{{3}})+"
    return re.compile("[-+]?" + _unsigned(decimal, f"[0-9]+|{grouped}"), re.ASCII)


_CELL_PATTERNS = {decimal: _cell_pattern(decimal) for decimal in DECIMAL_MARKS}
# These turn the decimal mark into a point, and drop the marks between thousands.
_WITHOUT_MARKS = {
    decimal: str.maketrans(decimal, ".", thousands + _GAPS)
    for decimal, thousands in DECIMAL_MARKS.items()
}
# As in (5), 5- and −5.
_OTHER_MINUS = re.compile(r"\((.+)\)|(.+)-|[−–](.+)")
# A footnote's mark or a power, which must not be joined to the digits before it: 12¹ is not 121.
_SMALL_DIGIT = re.compile("[⁰¹²³⁴-⁹₀-₉]")


def cell_number(cell: str, decimal: str) -> float:
    """The cell's value with this decimal mark, or NaN if it is no finite number."""
    text = _tidied_cell(cell)
    if not _CELL_PATTERNS[decimal].fullmatch(text):
        return math.nan
    value = float(text.translate(_WITHOUT_MARKS[decimal]))
    return value if math.isfinite(value) else math.nan


def is_cell_number(cell: str) -> bool:
    """Whether the cell is a number with either decimal mark."""
    text = _tidied_cell(cell)
    return any(pattern.fullmatch(text) for pattern in _CELL_PATTERNS.values())


def possible_decimal_marks(cell: str) -> list[str]:
    """The decimal marks with which the cell is a number: both for 1,234, and one for 1,23."""
    text = _tidied_cell(cell)
    return [decimal for decimal, pattern in _CELL_PATTERNS.items() if pattern.fullmatch(text)]


def plain_numbers(cells: Sequence[str]) -> Array | None:
    """A whole column at once, if each cell is as a program writes it. Most columns are."""
    if "_" in "".join(cells):  # Python would read 3_5 as 35
        return None
    try:
        values = np.array(cells, dtype=float)
    except ValueError:
        return None
    return values if np.isfinite(values).all() else None


def _tidied_cell(cell: str) -> str:
    """With ordinary digits and spaces, and with any minus as a hyphen in front."""
    if not cell.isascii() and not _SMALL_DIGIT.search(cell):
        cell = unicodedata.normalize("NFKC", cell)
    if cell[:1] in "(−–" or cell.endswith("-"):
        negative = _OTHER_MINUS.fullmatch(cell)
        return "-" + "".join(negative.groups("")) if negative else cell
    return cell


# In a box or a link.

# Far more than any number needs. It bounds the work, and what a message quotes.
_LONGEST_TYPED = 60
_PLAIN = re.compile("[-+]?" + _unsigned())
_AMBIGUOUS_COMMA = re.compile(rf"[-+]?{_FIRST_GROUP},\d{{3}}")
# Groups of three digits that can only be thousands. One comma or point alone is not enough.
_SURELY_GROUPED = re.compile(
    rf"""[-+]?{_FIRST_GROUP} (?:
        (?P<gap>[{_GAPS}]) \d\d\d (?:(?P=gap)\d\d\d)* (?:[.,]\d+)?        # 1 000 and 1 000,5
      | (?P<comma>,)  \d\d\d (?: (?:,\d\d\d)+  | (?:,\d\d\d)*  \.\d+ )  # 1,000,000 and 1,000.5
      | (?P<point>\.) \d\d\d (?: (?:\.\d\d\d)+ | (?:\.\d\d\d)* ,\d+ )   # 1.000.000 and 1.000,5
    )""",
    re.VERBOSE,
)
_POWER_OF_TEN = re.compile(
    r"(?:(?P<factor>.+?) ?[×x*·⋅] ?)?10"
    r"(?:(?:\^|\*\*) ?[({]?(?P<power>[+-]?\d+)[)}]?|(?P<raised>[⁺⁻]?[⁰¹²³⁴-⁹]+))"
)
# A link turns the plus of 1e+3 into a space.
_LOST_PLUS = re.compile(r"(?<=\d[eE]) (?=\d)")


def typed_number(text: str, field: str) -> float:
    """The finite number in `text`, as people write one: 0,15 or 1/14 or 1 000 000 or 3×10⁻⁷.

    Anything else raises a ScenarioError that names the `field`.
    """
    if len(text) > _LONGEST_TYPED:
        raise ScenarioError(field, f"is longer than {_LONGEST_TYPED} characters. Type a number.")
    # Nearly every number in a link is plain, and there are dozens in each request.
    if _PLAIN.fullmatch(text) and 0 < abs(float(text)) < math.inf:
        return float(text)
    tidied = "".join(map(_tidied_character, text)).strip()
    if not tidied:
        raise ScenarioError(field, "is empty. Type a number.")
    above, _, below = tidied.partition("/")
    is_fraction = re.search(r"\d", above) and re.search(r"\d", below)
    if not is_fraction:
        return _single_number(tidied, field)
    numerator = _single_number(above.strip(), field)
    denominator = _single_number(below.strip(), field)
    if denominator == 0 or math.isinf(numerator / denominator):
        raise ScenarioError(field, f"must be a finite number, not {quoted(tidied)}.")
    return numerator / denominator


def is_typed_number(text: str) -> bool:
    """Whether `typed_number` would read the text."""
    try:
        typed_number(text, "")
    except ScenarioError:
        return False
    return True


def _single_number(text: str, field: str) -> float:
    """A typed number that is no fraction."""
    digits, exponent = text, ""
    if found := _POWER_OF_TEN.fullmatch(text):
        digits = found["factor"] or "1"
        exponent = "e" + in_ascii(found["power"] or found["raised"])
    if found := _SURELY_GROUPED.fullmatch(digits):
        digits = digits.replace(found["gap"] or found["comma"] or found["point"], "")
    elif _AMBIGUOUS_COMMA.fullmatch(digits):
        raise ScenarioError(
            field,
            f"{quoted(text)} is ambiguous, since a comma may mark decimals or thousands. "
            f"Type {text.replace(',', '.')} or {text.replace(',', '')}.",
        )
    plain = _LOST_PLUS.sub("+", digits).replace(",", ".") + exponent
    if not _PLAIN.fullmatch(plain):
        raise ScenarioError(
            field, f"must be a finite number, such as 0.25 or 1e-3, not {quoted(text)}."
        )
    number = float(plain)
    underflows = number == 0 and re.match(r"[^eE]*[1-9]", plain)
    if underflows or math.isinf(number):
        raise ScenarioError(field, f"{quoted(text)} is beyond the range of floating point.")
    return number


def _tidied_character(character: str) -> str:
    category = unicodedata.category(character)
    if category == "Cf":  # invisible marks that come with pasted text
        return ""
    if category == "Zs":  # spaces of any width
        return " "
    # Only full-width forms are folded: NFKC would also read 10² as 102.
    if "！" <= character <= "～":
        return unicodedata.normalize("NFKC", character)
    return character.translate(_DASHES_AS_MINUS)
