"""A column that gives the unit of another, row by row."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from solvers.data import names, units
from solvers.data.cells import is_missing
from solvers.data.column import Column, sample_of

UNIT = names.vocabulary("unit units uom einheit unite unites unidad unidades unita eenheid")


def with_units_by_row(columns: Mapping[str, Column]) -> dict[str, Column]:
    """Numbers that state no unit are converted to the commonest in their column of units."""
    found = dict(columns)
    for source, column in columns.items():
        if column.kind == "text" and (unit := commonest_unit(source, column)):
            for name in described_by(source, unit, columns):
                if not found[name].unit:
                    found[name] = converted(name, found[name], source, column, unit)
    return found


def commonest_unit(name: str, column: Column) -> str:
    """The commonest unit in a column of units, or "" for any other column."""
    sample = sample_of(column.cells)
    named = Counter(filter(None, map(units.in_a_cell, sample)))
    if names.words(name) & UNIT:
        is_units = 2 * named.total() > len(sample)
    else:  # single letters, such as "M", are codes for much else
        is_units = named.total() == len(sample) and any(len(cell) > 1 for cell in sample)
    return named.most_common(1)[0][0] if is_units else ""


def described_by(source: str, unit: str, columns: Mapping[str, Column]) -> list[str]:
    """The columns of numbers whose units the column `source` gives.

    They are those that share a word with it, as "age" does with "age_unit". Failing that, they are
    those named for a length or a time, as the unit requires, or else the column before it.
    """
    order = list(columns)
    numeric = [name for name in order if columns[name].kind == "number"]
    subject = names.words(source) - UNIT - names.IDLE
    if sharing := [name for name in numeric if names.words(name) & subject]:
        return sharing
    if subject - {"time", "length", "measure", "measurement"} and names.words(source) & UNIT:
        return []
    before = [name for name in order[: order.index(source)][-1:] if name in numeric]
    if before and "age" in names.words(before[0]):
        return before
    parts = ("distance", "x", "y") if unit in units.METRES else ("duration",)
    named = [
        name
        for name in numeric
        if any(names.mentions(name, part) for part in parts) or names.is_qualifier(name)
    ]
    return named or before


def converted(name: str, column: Column, source: str, unit_column: Column, unit: str) -> Column:
    """The column in `unit`, converted row by row from the units in `unit_column`."""
    if column.values is None or column.low is None or column.high is None:
        return column
    own = {cell: units.in_a_cell(cell) for cell in set(unit_column.cells)}
    is_mixed = len({each for cell, each in own.items() if not is_missing(cell)}) > 1

    def size(cell: str) -> float:
        if is_missing(cell) and not is_mixed:
            return 1.0
        return units.factor(own[cell], unit) if units.are_alike(own[cell], unit) else np.nan

    by_cell = {cell: size(cell) for cell in own}
    sizes = np.array([by_cell[cell] for cell in unit_column.cells])
    caution = f"{name} was converted to {unit} from the units in {source}."
    return replace(
        column,
        values=column.values * sizes,
        low=column.low * sizes,
        high=column.high * sizes,
        unit=unit,
        cautions=(*column.cautions, caution) if is_mixed else column.cautions,
    )
