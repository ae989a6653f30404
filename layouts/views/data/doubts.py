"""What may be wrong with a fit that has been made, each with the click that would mend it."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np

from layouts.views.data.ask_samples import AT_LAST_ONSET
from layouts.views.data.ask_table import STRAYS, rows_turned_down
from layouts.views.data.choices import Choices
from layouts.views.data.plan import Plan
from layouts.views.data.wording import first_few, plain
from solvers.interface.common import Mask
from solvers.interface.tables import Column, Values, meanings, names, row_numbers, strays

# With fewer different years, a gap or a pattern in their decimals may well be chance.
FEWEST_YEARS_TO_JUDGE = 4
CENTURY = 100
MONTHS = range(1, 13)
MOST_ROWS_NAMED = 12
IN_A_YEAR = {"month": 12, "week": 53, "day": 366}
# A column with one of these words may say how hard each distance was searched.
EFFORT = names.vocabulary("trap traps effort nights plots quadrats area sampled searched")
EQUAL_EFFORT = (
    "The fit takes a jump of any length as equally likely to be seen. Traps cover less of a wider "
    "ring, so they miss long jumps, and then the kernel is too narrow and c* too low."
)
FAR_OUT = {
    "time": "far from all the other times. Is a year mistyped?",
    "place": "far from all the other places. Is a sign or a digit wrong?",
    "period": "far longer or shorter than the rest. Is a year or a digit mistyped?",
    "distance": "far longer than the rest. Is it a misprint? If it is real, keep it: the longest "
    "jumps set the speed.",
}


@dataclass(frozen=True)
class Doubt:
    """A doubt in words. A button with this `label` gives `value` as the answer of that `name`."""

    text: str
    label: str = ""
    name: str = ""
    value: str = ""


CROWDED = Doubt(
    "The last onsets crowd against the end of the table. If people were still falling ill when it "
    "was made, long periods are missing, and these fits are too short.",
    "Allow for that",
    "until",
    AT_LAST_ONSET,
)


def doubts(plan: Plan, answers: Choices, left_out: Collection[int]) -> list[Doubt]:
    """The doubts about a fit. `left_out` has the positions of the rows that it has not used."""
    table = plan.table
    found = []
    is_used = np.ones(len(table.rows), bool)
    is_used[list(left_out)] = False
    for is_stray, text in suspects(plan, is_used):
        rows = np.array(table.rows)[is_stray].tolist()
        where = row_numbers(rows[:MOST_ROWS_NAMED])
        if len(rows) > MOST_ROWS_NAMED:
            where += f" and {len(rows) - MOST_ROWS_NAMED:,} more"
        label = "Leave it out" if len(rows) == 1 else "Leave them out"
        value = ",".join(map(str, rows_turned_down(answers) + rows))
        found.append(Doubt(f"{where}: {text}", label, STRAYS, value))

    for part, name in plan.columns.items():
        found += map(Doubt, table.columns[name].cautions)
        if meanings.numbers_the_rows(table, name) and not is_named_for(name, part):
            found.append(Doubt(f"{name} goes up by 1 in each row. Does it only number them?"))
        if part == "time" and may_start_again(name, table.columns[name]):
            text = (
                f"{name} may start again at New Year. If so, give it a column of years beside it."
            )
            found.append(Doubt(text))
        if part == "time":
            found += map(Doubt, about_years(name, table.columns[name]))
    is_arrivals = "time" in plan.columns
    efforts = [name for name in table if names.words(name) & EFFORT and name not in plan.used]
    if efforts and any(part.endswith("distance") for part in plan.columns) and not is_arrivals:
        found.append(Doubt(f"{first_few(efforts)} is not used. {EQUAL_EFFORT}"))
    if mixed := meanings.mixed_groups(table):
        text = f"These rows pool more than one {first_few(mixed)}. A filter can keep just one."
        found.append(Doubt(text, "Add a filter", *filter_on(mixed[0], answers)))
    return list(dict.fromkeys(found))


def about_years(name: str, column: Column) -> Iterator[str]:
    """The doubts about plain years that may be short for something else, such as 99 or 2021.10."""
    if column.kind != "number" or column.values is None:
        return
    years = np.unique(column.values[np.isfinite(column.values)])
    if len(years) < FEWEST_YEARS_TO_JUDGE:
        return
    is_short = years[0] >= 0 and years[-1] < CENTURY and "year" in names.calendar_parts(name)
    if is_short and np.diff(years).max() > CENTURY / 2:
        yield f"{name} may pass from 99 to 00, and is taken as written. If so, give years in full."
    hundredths = np.round(100 * (years % 1), 6)
    if np.isin(hundredths, MONTHS).all() and len(set(hundredths)) >= FEWEST_YEARS_TO_JUDGE:
        yield (
            f"{name} is taken as a decimal number, but its decimals run only from .01 to .12. If "
            "they are months, write them as in 2021-10."
        )


def may_start_again(name: str, column: Column) -> bool:
    """Whether numbers of weeks, months or days fill both ends of a year, and not its middle."""
    parts = names.calendar_parts(name) & IN_A_YEAR.keys()
    if column.kind != "number" or column.values is None or len(parts) != 1:
        return False
    numbers, year = np.unique(column.values[~np.isnan(column.values)]), IN_A_YEAR[parts.pop()]
    if len(numbers) < 2 or numbers[0] < 1 or numbers[-1] > year:
        return False
    return bool(np.diff(numbers).max() > year - np.ptp(numbers) + 1)


def is_named_for(name: str, part: str) -> bool:
    return part in ("counts", "table's end") or names.states(name, part)


def filter_on(name: str, answers: Choices) -> tuple[str, str]:
    """The answer that puts the column in the first filter that is free, or has it already."""
    place = 1
    while answers.get(f"filter {place}", "") not in ("", name):
        place += 1
    return f"filter {place}", name


def suspects(plan: Plan, is_used: Mask) -> Iterator[tuple[Mask, str]]:
    """Each group of stray rows, and why. A row is named once, for the plainest reason."""
    is_unnamed = is_used.copy()
    for is_stray, text in candidates(plan, is_unnamed):
        if (is_stray := is_stray & is_unnamed).any():
            is_unnamed &= ~is_stray
            yield is_stray, text


def candidates(plan: Plan, is_unnamed: Mask) -> Iterator[tuple[Mask, str]]:
    """Each test for stray rows: which rows fail it, and why.

    The caller takes each row that it names out of `is_unnamed`, so that one stray does not hide the
    next.
    """

    def shown(name: str, values: Values, is_stray: Mask) -> str:
        places = np.flatnonzero(is_stray)[:MOST_ROWS_NAMED]
        if name in plan.table:
            texts = [plan.table.columns[name].cells[i] for i in places]
        else:
            texts = [plain(values[i]) for i in places]
        return f"{name} is {first_few(list(dict.fromkeys(texts)), 'or')}"

    yield strays.footers(plan.table, plan.used), "this looks like a total or a footer, not a case."
    if plan.form == "earth":
        latitude, longitude = (plan.arguments[part].value for part in ("latitude", "longitude"))
        text = "the place is at 0, 0, in the sea off Africa. That often stands for “unknown”."
        yield (latitude == 0) & (longitude == 0), text
    for name, (quantity, given) in plan.watched.items():
        values = np.where(is_unnamed, given, np.nan)
        is_code = strays.coded(values)
        yield is_code, f"{shown(name, values, is_code)}, which may be a code for “unknown”."
        is_far = strays.far_out(np.where(is_code, np.nan, values), quantity)
        yield is_far, f"{shown(name, values, is_far)}, {FAR_OUT[quantity]}"
