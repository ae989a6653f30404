"""The questions for times that start again: clocks at midnight, and dates with no year."""

import numpy as np

from layouts.views.data.choices import Form
from layouts.views.data.plan import (
    SECONDS_IN_A_DAY,
    Plan,
    Term,
    constant,
    either,
    is_less,
    plus,
    seconds,
)
from layouts.views.data.wording import counted
from solvers.interface.tables import ANY_YEAR, are_clocks, units

DAYS_IN_A_YEAR = 365  # as ANY_YEAR has


def ask_about_midnight(form: Form, plan: Plan, times: list[Term]) -> list[Term]:
    """The two ends of exposure and of onset, with those after midnight moved to the next day."""
    columns = [plan.table.columns[name] for name in plan.used]
    if not all(column.kind == "number" and are_clocks(column.cells) for column in columns):
        return times
    start = times[0]
    if not (count := int(np.sum(times[-1].value < start.value))):
        return times
    question = (
        f"In {counted(count, 'row')}, the clock shows an earlier time at onset than at exposure. "
        "Is that the next day? If a period can pass 24 hours, the table needs dates."
    )
    options = {"next": "On the next day", "out": "A mistake: leave it out"}
    if form.choose("midnight", "An earlier onset is", options, question=question) != "next":
        return times
    plan.details.append(f"An onset earlier by the clock is on the next day ({count:,} in all).")
    unit = columns[0].unit if columns[0].unit in units.DAYS else "day"
    day = constant(units.factor("day", unit))
    return [start, *(either(is_less(time, start), plus(time, day), time) for time in times[1:])]


def ask_about_new_year(form: Form, plan: Plan, used: list[str]) -> None:
    """Ask whether dates with no year run over New Year, if their longest gap lies elsewhere."""
    table = plan.table
    if form.answers.get("years") != "month-day" or table.columns[used[0]].kind != "date":
        return
    days = np.unique(np.concatenate([table.bounds(name)[0] for name in used]))
    days = days[~np.isnat(days)]
    if len(days) < 2 or np.any(days.astype("datetime64[Y]") != np.datetime64(str(ANY_YEAR))):
        return
    year = seconds(DAYS_IN_A_YEAR * SECONDS_IN_A_DAY)
    pauses = np.diff(days)
    if pauses.max() <= days[0] + year.value - days[-1]:
        return
    first = days[pauses.argmax() + 1]
    day = f"{first.item().day} {first.item():%B}"
    question = f"The dates name no year. Do they start on {day}, and run over New Year?"
    options = {"over": f"Start on {day}", "within": "Lie in one calendar year"}
    if form.choose("new year", "The dates", options, question=question) != "over":
        return
    start = Term(first, f"np.datetime64({str(first)!r})")

    def in_order(time: Term) -> Term:
        return either(is_less(time, start), plus(time, year), time)

    plan.corrections |= dict.fromkeys(used, in_order)
    plan.details.append(f"Dates before {day} are in the following year.")
