"""A column of numbers, in one unit. A doubtful decimal mark is never guessed."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from solvers.data import eras, names, quantities, units
from solvers.data.angles import degrees
from solvers.data.cells import TrueNumber
from solvers.data.column import Column, spread
from solvers.data.quantities import Amount
from solvers.parameter import quoted
from solvers.written_numbers import cell_number, is_cell_number, plain_numbers

# A column's decimal mark is judged from so many of its different cells.
MARKS_SAMPLED = 2000
UNREADABLE = (math.nan, math.nan)


def figures_in(cells: Sequence[str]) -> list[str]:
    """A sample of the numbers as they are written, without units and signs of a range."""
    figures = []
    for cell in spread(list(dict.fromkeys(cells)), MARKS_SAMPLED):
        cell = eras.split(cell).year
        ends = None if is_cell_number(cell) else quantities.ends_of(cell)
        figures += [end.text for end in ends if end] if ends else [cell]
    return figures


def number_column(name: str, cells: Sequence[str], decimal: str, stated_unit: str) -> Column:
    """A column of numbers. Cells that name a unit are converted to the header's `stated_unit`."""
    if decimal == "." and (plain := plain_numbers(cells)) is not None:
        return Column("number", cells, plain, plain, plain, stated_unit)

    year_and_era = {cell: eras.split(cell) for cell in set(cells)}
    if years_with_era := {cell: year for cell, (year, era) in year_and_era.items() if era}:
        # Other cells are passed on as they are, so that a TrueNumber stays one.
        bare = [years_with_era.get(cell, cell) for cell in cells]
        own_eras = [year_and_era[cell].era for cell in cells]
        unit = stated_unit if stated_unit in units.DAYS else "yr"
        return eras.in_one_era(name, amounts(name, bare, decimal, unit), cells, own_eras)
    if names.states(name, "longitude"):
        return replace(amounts(name, with_east_or_west(cells), decimal, stated_unit), cells=cells)
    return amounts(name, cells, decimal, stated_unit)


def with_east_or_west(cells: Sequence[str]) -> Sequence[str]:
    """Longitudes with O replaced by whichever of E and W the column lacks.

    O is west in Spanish, and east in German.
    """
    lacking = {"E", "W"} - {letter for cell in cells for letter in (cell[:1], cell[-1:])}
    if len(lacking) != 1:
        return cells
    side = lacking.pop()
    return [re.sub("^O|O$", side, cell) if "O" in cell else cell for cell in cells]


def amounts(name: str, cells: Sequence[str], decimal: str, stated_unit: str) -> Column:
    """A column whose cells may have units or be ranges, all brought to one unit."""
    # A true number and a text may look alike and differ, so those are not looked up by their text.
    texts = Counter(cell for cell in cells if not isinstance(cell, TrueNumber))
    bare = {cell: cell_number(cell, decimal) for cell in texts}
    others = {cell: ends_in(cell, name) for cell in texts if math.isnan(bare[cell])}
    named: Counter[str] = Counter()
    for cell, ends in others.items():
        if own := next((end.unit for end in ends or () if end and end.unit), ""):
            named[own] += texts[cell]
    with_values = len(cells) - sum(texts[cell] for cell, ends in others.items() if not ends)
    unit = stated_unit
    if not unit and 2 * named.total() > with_values:
        unit = named.most_common(1)[0][0]
    # Among cells in several units, nothing says which a bare number is in.
    bare_size = math.nan if unit and not stated_unit and len(named) > 1 else 1.0

    known = {cell: (value * bare_size,) * 2 for cell, value in bare.items()}
    known |= {cell: bounds(ends, decimal, unit, bare_size) for cell, ends in others.items()}
    low, high = np.array(
        [
            (float(cell) * bare_size,) * 2 if isinstance(cell, TrueNumber) else known[cell]
            for cell in cells
        ]
    ).T
    converted = sorted(own for own in named if own != unit and units.are_alike(own, unit))
    caution = f"In {name}, values in {' and '.join(converted)} were converted to {unit}."
    cautions = [caution] if converted else []
    if example := next(filter(quantities.WITH_ERROR.fullmatch, others), None):
        cautions.append(f"In {name}, an error such as that of {quoted(example)} is not used.")
    values = np.where((low == high) & np.isfinite(low), low, np.nan)
    return Column("number", cells, values, low, high, unit, cautions=tuple(cautions))


def ends_in(cell: str, name: str) -> quantities.Ends | None:
    """The ends of a cell that is no plain number: an infinity, an angle, a clock or an amount."""
    if cell.lower() in ("inf", "infinity", "∞"):  # as the last of a column of upper limits
        return (Amount(TrueNumber(math.inf)),) * 2
    angle = degrees(cell, names.is_coordinate(name))
    if not math.isnan(angle):
        return (Amount(TrueNumber(angle)),) * 2
    if (hours := quantities.hours(cell)) is not None:
        return (Amount(TrueNumber(hours / 24), "day"),) * 2
    return quantities.ends_of(cell)


def bounds(
    ends: quantities.Ends | None, decimal: str, unit: str, bare_size: float
) -> tuple[float, float]:
    """The least and the most in `unit`. An end that names no unit is multiplied by `bare_size`."""

    def value(end: Amount) -> float:
        is_true = isinstance(end.text, TrueNumber)
        number = float(end.text) if is_true else cell_number(end.text, decimal)
        if not end.unit:
            return number * bare_size
        if not units.are_alike(end.unit, unit):
            return math.nan
        return number * units.factor(end.unit, unit)

    if ends is None:
        return UNREADABLE
    lower, upper = ends
    low = value(lower) if lower else 0.0
    high = value(upper) if upper else math.inf
    return (low, high) if low <= high else UNREADABLE
