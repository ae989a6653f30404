"""Years such as "5341 BC", "AD 12" and "7946 cal BP", brought to one era."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solvers.data import units
from solvers.data.column import Column

# For each era: the year AD from which it counts, and which way. 1 BC is the year before AD 1.
COUNTS_FROM = {"AD": (0, 1), "BC": (1, -1), "BP": (1950, -1)}
SPELLINGS = {"ad": "AD", "ce": "AD", "bc": "BC", "bce": "BC", "bp": "BP"}


class YearAndEra(NamedTuple):
    """A cell's text without its era, and the era: "AD", "BC", "BP", or "" if it names none."""

    year: str
    era: str


def era_of(name: str) -> str:
    """The era that a column's name states, if it states just one."""
    found = {SPELLINGS[word] for word in units.words(name) if word in SPELLINGS}
    return found.pop() if len(found) == 1 else ""


def split(cell: str) -> YearAndEra:
    """Take the era off a cell such as "5341 BC"."""
    found = units.YEAR_IN_AN_ERA.fullmatch(cell)
    if not found or not (era := found["era_before"] or found["era_after"]):
        return YearAndEra(cell, "")
    return YearAndEra(found["year"], SPELLINGS[re.sub(r"\W", "", era).lower()])


def in_one_era(name: str, years: Column, cells: Sequence[str], eras: Sequence[str]) -> Column:
    """The years in the header's era, else in the only one named, else AD.

    `years` were read from the `cells` without their `eras`.
    """
    if years.low is None or years.high is None:
        return years
    named = set(eras) - {""}
    era = era_of(name) or (min(named) if len(named) == 1 else "AD")
    # A bare year among years BC may well be AD, so only the header can say.
    bare = era_of(name) or ("AD" if named == {"AD"} else "")
    start, sign = np.array([COUNTS_FROM.get(own or bare, (np.nan, 1)) for own in eras]).T
    wanted_start, wanted_sign = COUNTS_FROM[era]
    shift = (start - wanted_start) * units.factor("yr", years.unit)
    ends = wanted_sign * (shift + sign * np.array([years.low, years.high]))
    low, high = ends.min(axis=0), ends.max(axis=0)

    cautions = years.cautions
    if others := sorted(named - {era}):
        cautions += (f"In {name}, years {' and '.join(others)} were converted to years {era}.",)
        if "BP" in named | {era}:
            cautions += ("That takes BP as calendar years before 1950, so as calibrated.",)
    values = np.where(low == high, low, np.nan)
    return replace(
        years, cells=cells, values=values, low=low, high=high, era=era, cautions=cautions
    )
