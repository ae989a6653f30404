"""One column of a table, and what kind of thing its cells hold."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solvers.data import dates, names, quantities, units
from solvers.data.angles import degrees
from solvers.data.cells import ROWS_SAMPLED, is_missing
from solvers.written_numbers import is_cell_number

Values = NDArray[Any]

# What a failed calculation leaves in a cell, such as Inf or #DIV/0!.
NO_RESULT = re.compile(r"-?inf(inity)?|#[\w/]+[!?]", re.IGNORECASE)
# The serial dates of 1970 to 2069. Alone in a column, other numbers are unlikely to be dates.
USUAL_SERIALS = (25_569, 62_093)
# A column that is mostly one word still holds numbers or dates if it has so many different ones.
FEWEST_DIFFERENT_VALUES = 3
# 1900-2000 is as likely a bin of metres as of years.
FOUR_DIGIT_RANGE = re.compile(r"\d{4} ?(?:[-–]|to) ?\d{4}")


@dataclass(frozen=True)
class Question:
    """What the file leaves open about a column, which stays text until `option` is given."""

    option: str
    example: str
    choices: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Column:
    """A column's cells, and the values that were read from them.

    `kind` is "number", "date" or "text". Each cell's value lies from `low` to `high`.

    `values` has NaN or NaT where that is a range. All three are None for text, and until the
    `question` is answered. `unit` is the one that the values are in, if the table states it.
    `unclear_unit` is one that the header mentions among words or figures that may change it. `era`
    is "AD", "BC" or "BP" for years whose cells name theirs.
    """

    kind: str
    cells: Sequence[str]
    values: Values | None = None
    low: Values | None = None
    high: Values | None = None
    unit: str = ""
    question: Question | None = None
    cautions: tuple[str, ...] = ()
    unclear_unit: str = ""
    era: str = ""

    @property
    def is_range(self) -> NDArray[np.bool_]:
        """For each cell, whether it is a range and so no one value."""
        if self.values is None or self.low is None:
            return np.zeros(len(self.cells), bool)
        return np.isnan(self.values) & np.isfinite(self.low)

    @property
    def first_text(self) -> str:
        """The first cell that is neither a number, a date nor missing, or ""."""
        return next((cell for cell in self.cells if kind_of(cell) == "text"), "")

    def only(self, kept: NDArray[np.bool_]) -> "Column":
        """The column with only the rows that are kept."""
        cells = tuple(compress(self.cells, kept.tolist()))
        if self.values is None or self.low is None or self.high is None:
            return replace(self, cells=cells)
        return replace(
            self, cells=cells, values=self.values[kept], low=self.low[kept], high=self.high[kept]
        )


def dates_as_days(values: Values) -> Values:
    """Dates as days since 1970. Numbers stay as they are."""
    if values.dtype.kind != "M":
        return values
    return (values - np.datetime64(0, "s")) / np.timedelta64(1, "D")


def kind_of(cell: str) -> str:
    """What one cell holds: "number", "date", "text" or "missing"."""
    if is_missing(cell) or NO_RESULT.fullmatch(cell):
        return "missing"
    if is_cell_number(cell):
        return "number"
    if dated := units.YEAR_IN_AN_ERA.fullmatch(cell):
        has_era = dated["era_before"] or dated["era_after"]
        if has_era and (is_cell_number(dated["year"]) or quantities.ends_of(dated["year"])):
            return "number"
    if dates.is_date(cell) and not FOUR_DIGIT_RANGE.fullmatch(cell):
        return "date"
    is_quantity = quantities.ends_of(cell) or quantities.hours(cell) is not None
    return "number" if is_quantity or not math.isnan(degrees(cell)) else "text"


def column_kind(name: str, cells: Sequence[str]) -> str:
    """Whether a column is of the kind "number", "date" or "text".

    That is the kind of most of its cells, or else of most of its different cells, since a word such
    as "pending" may fill many rows.
    """
    sample = sample_of(cells)
    kinds = {cell: kind_of(cell) for cell in set(sample)}
    if names.is_coordinate(name):
        angles = (degrees(cell, is_coordinate=True) for cell in kinds)
        if any(angle >= -360 for angle in angles):  # a cell that is no angle gives NaN
            return "number"
    figures = [cell for cell, kind in kinds.items() if kind == "number"]
    if figures and are_dates(name, figures, beside_dates="date" in kinds.values()):
        kinds |= dict.fromkeys(figures, "date")
    by_row, different = Counter(kinds[cell] for cell in sample), Counter(kinds.values())
    kind = max(("number", "date"), key=by_row.__getitem__)
    is_varied = different[kind] >= max(different["text"], FEWEST_DIFFERENT_VALUES)
    return kind if is_varied or by_row[kind] >= max(by_row["text"], 1) else "text"


def are_dates(name: str, figures: list[str], beside_dates: bool) -> bool:
    """Whether a column's bare numbers are dates: 20240301, 202403, or a spreadsheet's 45352."""

    def is_run_together(cell: str) -> bool:
        # 2023.07 is a decimal number, unless it is called a week or a month.
        if "." in cell and not names.calendar_parts(name) & {"week", "month"}:
            return False
        return bool(dates.RUN_TOGETHER.fullmatch(cell) or dates.match(dates.YEAR_AND_NUMBER, cell))

    def is_usual_serial(cell: str) -> bool:
        return bool(dates.SERIAL.fullmatch(cell)) and (
            USUAL_SERIALS[0] <= int(cell[:5]) <= USUAL_SERIALS[1]
        )

    if beside_dates:
        return 2 * sum(bool(dates.single(cell, dates.Reading())) for cell in figures) > len(figures)
    # One cell in ten may be a code for "unknown" or a misprint, and the others are still dates.
    nearly_all = len(figures) - (len(figures) + 5) // 10
    if sum(map(is_run_together, figures)) >= nearly_all:
        return True
    return names.says_date(name) and sum(map(is_usual_serial, figures)) >= nearly_all


def sample_of(cells: Sequence[str]) -> list[str]:
    """A few hundred cells from all along a column, without the missing ones."""
    filled = spread(list(filter(None, cells)), 25 * ROWS_SAMPLED)
    missing = set(filter(is_missing, set(filled)))
    return spread([cell for cell in filled if cell not in missing], ROWS_SAMPLED)


def spread(cells: list[str], count: int) -> list[str]:
    """At most `count` of the cells, at even steps."""
    return cells[:: len(cells) // count + 1]
