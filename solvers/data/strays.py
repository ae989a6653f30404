"""Values that may not be data at all. They are only pointed out: the user decides."""

import re
from collections.abc import Sequence

import numpy as np

from solvers.data.column import Values
from solvers.data.contents import Table
from solvers.numerics.arrays import Mask

__all__ = ["across_the_date_line", "coded", "far_out", "footers"]


# What survey software writes for "unknown" or "does not apply".
CODES = [*(int(digit * count) for digit in "789" for count in (2, 3, 4, 5)), 98, 998, 9998]
# A code is suspect if it is this many times the largest other value.
CODE_FACTOR = 2
# A value is far out if the gap before it is this many times the range of those inside it. Real
# periods are skewed, and real jumps far more so.
GAPS = {"time": 1.0, "place": 2.0, "period": 3.0, "distance": 15.0}
# The share of rows at each end that may be strays. For many, the gap must be so much wider.
FEW = 0.1
MANY = 1 / 3
WIDER_FOR_MANY = 10
# With fewer values, the rest have no range to compare a gap with.
FEWEST_TO_JUDGE = 6
# An empty row starts a footer only if at most so many rows follow it.
LAST_ROWS = 5
FOOTER = re.compile(
    r"(?:grand |sub-?)?(?:totals?|totale|sum|mean|average|avg|median|sd|std|stdev|overall|"
    r"gesamt|summe|mittelwert|moyenne|media|promedio)\b"
    r"|(?:n|count|min|max|minimum|maximum) ?[:=]?$",
    re.IGNORECASE,
)


def across_the_date_line(longitudes: Values) -> Values:
    """The longitudes counted from 0° to 360°, if that brings them much closer together."""
    is_valid = np.abs(longitudes) <= 180
    if not is_valid.any():
        return longitudes
    eastward = np.where(is_valid, longitudes % 360, longitudes)
    is_closer = np.ptp(eastward[is_valid]) < np.ptp(longitudes[is_valid]) / 2
    return eastward if is_closer else longitudes


def coded(values: Values) -> Mask:
    """Which values may be a code for "unknown", as 99 is among single digits."""
    is_code = np.isin(np.abs(values), CODES)
    others = np.abs(values[~is_code & np.isfinite(values)])
    if not len(others):
        return np.zeros(len(values), bool)
    return is_code & (np.abs(values) >= CODE_FACTOR * others.max())


def far_out(values: Values, quantity: str) -> Mask:
    """Which values lie beyond a wide gap at either end, as a mistyped year or 1900-01-01 does."""
    gap = GAPS[quantity]
    return beyond_gap(values, gap, FEW) | beyond_gap(values, gap * WIDER_FOR_MANY, MANY)


def beyond_gap(values: Values, gap: float, share: float) -> Mask:
    """Which values, among the outer `share` at each end, lie past `gap` times the rest's range."""
    ordered = np.sort(values[np.isfinite(values)])
    if len(ordered) < FEWEST_TO_JUDGE:
        return np.zeros(len(values), bool)
    edge = max(int(share * len(ordered)), 1)

    def last_inside(rising: Values) -> float:
        """The largest value before the first wide gap at the upper end."""
        outer = rising[-edge - 1 :]
        ranges = outer[:-1] - rising[edge]
        # The other end counts too, as far as it is not itself far out.
        ranges += np.minimum(rising[edge] - rising[0], ranges)
        is_wide = (np.diff(outer) > gap * ranges) & (ranges > 0)
        return float(outer[is_wide.argmax()] if is_wide.any() else outer[-1])

    highest, lowest = last_inside(ordered), -last_inside(-ordered[::-1])
    return np.isfinite(values) & ((values > highest) | (values < lowest))


def footers(table: Table, used: Sequence[str]) -> Mask:
    """Which rows may sum up others, judged by their label, their value, or a gap above them."""
    found = np.zeros(len(table.rows), bool)
    if len(table.rows) < FEWEST_TO_JUDGE:
        return found
    first = next(iter(table.columns.values()))
    labels = set(filter(FOOTER.match, set(first.cells)))
    found |= np.array([cell in labels for cell in first.cells])
    if found.mean() > 1 / 3:  # then the word is a name, such as Media
        found[:] = False

    every_row = np.array(sorted([*table.rows, *table.skipped]))
    after_gaps = every_row[1:][np.diff(every_row) > 1]
    after_gaps = after_gaps[after_gaps > table.rows[0]]
    if len(after_gaps) and after_gaps[0] >= table.rows[-LAST_ROWS]:
        found |= np.array(table.rows) >= after_gaps[0]

    is_unlabelled = not first.cells[-1] and all(first.cells[:-1])
    for column in (table.columns[name] for name in used):
        if column.kind == "number" and column.values is not None:
            last, above = column.values[-1], column.values[:-1]
            found[-1] |= is_unlabelled or (last > 0 and np.isclose(last, np.nansum(above)))
    return found
