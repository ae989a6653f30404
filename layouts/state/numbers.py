"""Numbers as links hold them and as the page shows them, and the values of sliders."""

import math
from dataclasses import replace

from solvers.interface.models import Parameter

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")

# Round values about 7% apart, so that each step of a log slider looks alike.
_DECADE = (
    *(10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 22, 24, 25, 26, 28),
    *(30, 32, 35, 38, 40, 45, 50, 55, 60, 65, 70, 75, 80, 85, 90, 95),
)

# A linear slider has up to this many steps, which is about one for every few pixels.
_MOST_EVEN_STEPS = 100
# Rounding to this many digits turns 0.30000000000000004 back into 0.3.
_CLEAN_DIGITS = 12


def exact(number: float) -> str:
    """The shortest text that reads back as `number`."""
    return repr(float(number)).removesuffix(".0").replace("e+", "e")


def significant(number: float, digits: int) -> float:
    """The nearest number that has only so many significant digits."""
    return float(f"{number:.{digits}g}")


def rounded(number: float, digits: int = 4, *, zeros: bool = False) -> str:
    """`number` to significant digits, for reading. `zeros` keeps those that end it."""
    if math.isinf(number):
        return "∞" if number > 0 else "−∞"
    style = f"#.{digits}g" if zeros else f".{digits}g"
    mantissa, _, exponent = format(number, style).partition("e")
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
    # The range moves by whole decades, so that its ends stay round.
    decades = round(math.log10(value) - math.log10(low * high) / 2)
    low = significant(low * 10.0**decades, _CLEAN_DIGITS)
    high = significant(high * 10.0**decades, _CLEAN_DIGITS)
    return replace(
        parameter,
        low=max(min(low, value), parameter.least),
        high=min(max(high, value), parameter.most),
    )


def stops(parameter: Parameter) -> list[float]:
    """The round values that a slider moves through."""
    low, high = parameter.low, parameter.high
    if parameter.log:
        powers = range(math.floor(math.log10(low)) - 1, math.ceil(math.log10(high)))
        values = [float(f"{digits}e{power}") for power in powers for digits in _DECADE]
    else:
        step = 1 if parameter.whole else round_up((high - low) / _MOST_EVEN_STEPS)
        counts = range(math.floor(low / step), math.ceil(high / step))
        values = [significant(count * step, _CLEAN_DIGITS) for count in counts]
    ends = {low, high, 0.0} if parameter.zero_allowed else {low, high}
    return sorted(ends | {value for value in values if low < value < high})
