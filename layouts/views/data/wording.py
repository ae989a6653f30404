"""Numbers and lists as the Data tab writes them."""

import math
from collections.abc import Sequence

from layouts.state.numbers import rounded, significant
from solvers.interface.waves import listed

MOST_LISTED = 4


def plain(value: float, digits: int = 3) -> str:
    """A number to significant digits, with no power of ten for sizes such as 15,600 m."""
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    near = significant(value, digits)
    if 10 ** (digits - 1) <= abs(near) < 1e7:
        return f"{near:,.0f}".replace("-", "−")
    return rounded(value, digits, zeros=near != 0)


def span(low: float, high: float, digits: int = 3) -> str:
    """Two ends, as in "3.1–4.2". After a minus, a dash would look like another."""
    return f"{plain(low, digits)}{' to ' if low < 0 else '–'}{plain(high, digits)}"


def with_interval(value: float, low: float, high: float, digits: int = 3) -> str:
    """A value with its interval in brackets."""
    return f"{plain(value, digits)} ({span(low, high, digits)})"


def speed_text(speed: float) -> str:
    """A speed, or in words why there is none."""
    if math.isnan(speed):
        return "unknown"
    if speed == math.inf:
        return "no finite speed"
    return "no wave" if speed == 0 else plain(speed)


def counted(count: int, thing: str) -> str:
    """A count with its noun, as in "1 row" and "2,000 rows"."""
    return f"1 {thing}" if count == 1 else f"{count:,} {thing}s"


def first_few(names: Sequence[str], word: str = "and") -> str:
    """Names as in a sentence. Of many, it gives the first few "and others"."""
    if len(names) > MOST_LISTED:
        names = [*names[:MOST_LISTED], "others"]
    return listed(names, word) if names else ""


def lowered(label: str) -> str:
    """A menu's words, for the middle of a sentence."""
    return label[:1].lower() + label[1:]
