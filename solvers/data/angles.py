"""A cell that holds an angle in degrees, minutes and seconds, as coordinates often are."""

import math
import re

FIGURES = r"\d{1,3}(?:[.,]\d+)?"
# As in 52°13'48"N, "S 52 13.8" and -52:13:48. Any one mark may be left out, but the look-behinds
# require a mark or a space between two numbers.
ANGLE = re.compile(
    r"(?P<before>[-−+NESW])? ?"
    rf"(?P<degrees>{FIGURES}) ?[°º˚d:]?"
    rf"(?:(?<=\D) ?(?P<minutes>{FIGURES}) ?['′’´m:]?"
    rf"(?:(?<=\D) ?(?P<seconds>{FIGURES}) ?(?:[\"″”s]|''|′′|’’)?)?)?"
    r" ?(?P<after>[NESW])?"
)


def degrees(cell: str, is_coordinate: bool = False) -> float:
    """An angle such as 52°13'47"N in degrees, or NaN.

    Unless its column `is_coordinate`, the cell must show that it is an angle.
    """
    if not (found := ANGLE.fullmatch(cell)):
        return math.nan
    sides = (found["before"] or "") + (found["after"] or "")
    if sides in ("-S", "-W"):  # the sign and the letter say the same
        sides = sides[1]
    # "N12" and "3E" are more often labels.
    has_bearing = sides.isalpha() and bool(found["minutes"] or not found["degrees"].isdigit())
    if len(sides) > 1 or not (is_coordinate or has_bearing or re.search("[°º˚]", cell)):
        return math.nan
    whole = piece(found["degrees"])
    minutes = piece(found["minutes"])
    seconds = piece(found["seconds"])
    if minutes > 60 or seconds > 60:  # 60 itself comes of rounding
        return math.nan
    sign = -1 if sides in ("-", "−", "S", "W") else 1
    return sign * (whole + minutes / 60 + seconds / 3600)


def piece(figures: str | None) -> float:
    """Read degrees, minutes or seconds. They are below 1000, so a comma is a decimal mark."""
    return float(figures.replace(",", ".")) if figures else 0.0
