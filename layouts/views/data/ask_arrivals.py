"""The questions for a table of first arrivals."""

import re

import numpy as np

from layouts.views.data.ask_cycles import ask_about_new_year
from layouts.views.data.ask_table import choose_condition
from layouts.views.data.ask_units import ask_about_unit
from layouts.views.data.choices import Form
from layouts.views.data.plan import Condition, Plan, Term, in_days, middle
from layouts.views.data.wording import counted, first_few
from solvers.interface.models import quoted
from solvers.interface.tables import meanings, names, near_repeats, strays

SPANS = {"middle": "Take the middle", "start": "Take the start", "out": "Leave the row out"}
# If more of the rows than this repeat a place, they may be all cases and not the first ones.
MOST_REPEATS = 0.1
# Different places often share a rounded distance.
MOST_REPEATED_DISTANCES = 0.5


def ask_about_absences(form: Form, plan: Plan) -> None:
    """Ask which rows are arrivals, if some may record that nothing was found."""
    table = plan.table
    doubts = meanings.like_absences(table, plan.used)
    conditions: list[Condition] = []
    for name in doubts:
        states = meanings.states_of(table, name)
        if table.columns[name].kind == "number" and len(states) != 2:
            conditions.append(Condition(name, "is not", "0"))
        else:
            conditions += [Condition(name, "is", state) for state in states]
    question = (
        f"Some rows may record that nothing was found: see {first_few(doubts)}. "
        "Which rows are arrivals?"
    )
    if kept := choose_condition(form, "present", "Arrivals are", "All rows", conditions, question):
        plan.keep(kept)


def ask_about_arrivals(form: Form, plan: Plan) -> None:
    """Fill in the plan for `observed_speed`, asking whatever the table leaves open."""
    time, *places = plan.columns.values()
    parts = list(plan.columns)[1:]
    ask_about_unit(form, plan, "time", [time])
    if plan.form == "earth":
        plan.units["length"] = "km"
    else:
        ask_about_unit(form, plan, "length", places)
    plan.subject = f"Time of arrival ({time}) against place ({', '.join(places)})"
    if len(set(plan.used)) < len(plan.columns):
        form.problems.append("One column is chosen twice.")

    ask_about_new_year(form, plan, [time])
    for part, name in plan.columns.items():
        term = one_value(form, plan, name)
        plan.arguments["times" if part == "time" else part] = term
        values = in_days(term).value
        if part == "longitude":
            values = strays.across_the_date_line(values)
        plan.watched[name] = ("time" if part == "time" else "place", values)
    ask_about_direction(form, plan, time)
    ask_about_repeats(form, plan, places)
    if plan.form != "line":
        typed = form.text("origin", f"Origin ({', '.join(parts)})", "the earliest")
        if origin := typed.strip(" ()"):
            # A comma with no space after it may be a decimal mark.
            texts = re.split(r"[;,]?\s+|;", origin)
            texts = texts if len(texts) > 1 else origin.split(",")
            plan.options["origin"] = [form.number("origin", text) for text in texts]


def one_value(form: Form, plan: Plan, name: str) -> Term:
    """A column's values. Where a cell is a span, the user says which one value to take."""
    column = plan.table.columns[name]
    if not (count := int(column.is_range.sum())):
        return plan.values(name)
    example = column.cells[int(column.is_range.argmax())]
    question = (
        f"In {counted(count, 'row')}, {name} is a span such as {quoted(example)}, and no one "
        "value. What is to be done with those?"
    )
    low, high = plan.low(name), plan.high(name)
    # ">2008" is a place that had not been reached, and neither its start nor its middle is a time.
    are_open = column.kind == "number" and np.isinf(high.value[column.is_range]).all()
    options = {"out": SPANS["out"]} if are_open else SPANS
    answer = form.choose("spans", "For a span", options, question=question)
    if answer == "out":
        plan.given_up.update(np.flatnonzero(column.is_range).tolist())
    if answer in ("middle", "start"):
        plan.details.append(f"Where {name} is a span, its {answer} is taken ({count:,} in all).")
        return middle(low, high) if answer == "middle" else low
    if plan.table[name].dtype == object:  # as a column of nothing but ranges is
        if answer == "out":
            form.problems.append(f"Every {name} is a span, so no row is left.")
        return low
    return plan.values(name)


def ask_about_direction(form: Form, plan: Plan, time: str) -> None:
    """Ask whether a larger time is later, unless the column's dates, name or era settle that."""
    column = plan.table.columns[time]
    if column.kind == "date":
        return
    is_stated = names.mentions(time, "time") or names.states(time, "time")
    is_backwards = names.runs_backwards(time) and column.era != "AD"
    may_be_ages = "age" in names.words(time) or (column.unit == "kyr" and not is_backwards)
    is_doubtful = column.era != "AD" and (not is_stated or bool(column.era) or may_be_ages)
    question = f"Is a larger {time} later, or earlier, as an age is?"
    if is_backwards and not column.era and np.any(plan.table.bounds(time)[0] < 0):
        is_doubtful = True
        question = (
            f"{time} has negative years. If −6000 is before −5000, time runs forwards. Does it?"
        )
    direction = form.choose(
        "direction",
        "Time runs",
        {"": "Forwards", "backwards": "Backwards (ages)"},
        "backwards" if is_backwards else "",
        question=question if is_doubtful else "",
    )
    if direction == "backwards":
        plan.options["backwards"] = True
        plan.details.append("Time runs backwards.")


def repeats_in(plan: Plan, columns: list[str]) -> tuple[int, float]:
    """How many rows repeat an earlier one in these columns, and their share."""
    cells = zip(*(plan.table.columns[name].cells for name in columns), strict=True)
    filled = [place for place in cells if all(place)]
    repeats = len(filled) - len(set(filled))
    return repeats, repeats / max(len(filled), 1)


def recurs_with_a_name(plan: Plan, distance: str) -> bool:
    """Whether distances recur together with a column that could name their places."""
    columns = plan.table.columns
    distances = len(set(columns[distance].cells))
    return any(
        2 * len(set(column.cells)) > distances
        and repeats_in(plan, [distance, name])[1] > MOST_REPEATS
        for name, column in columns.items()
        if column.kind == "text"
    )


def crowded_rows(plan: Plan) -> tuple[int, float]:
    """What `near_repeats` finds among the plan's places. Places on a line are not judged."""
    if plan.form == "line":
        return 0, 0.0
    places = np.column_stack([plan.arguments[part].value for part in list(plan.columns)[1:]])
    return near_repeats(places, on_earth=plan.form == "earth")


def ask_about_repeats(form: Form, plan: Plan, places: list[str]) -> None:
    """Ask whether each row is a first arrival, if many rows share a place or nearly do."""
    repeats, share = repeats_in(plan, places)
    is_doubtful = share > MOST_REPEATS
    if is_doubtful and plan.form == "line":
        is_doubtful = share >= MOST_REPEATED_DISTANCES or recurs_with_a_name(plan, places[0])
    nearly, side = (0, 0.0) if is_doubtful or form.problems else crowded_rows(plan)
    is_doubtful = is_doubtful or nearly > 0
    question = (
        f"Places {'nearly ' if nearly else ''}recur, in {counted(nearly or repeats, 'row')}. Later "
        "cases make a front look slower than it is. Is each row a first arrival?"
    )
    options = {"": "First arrivals: use each", "all": "All cases: keep the first"}
    if form.choose("cases", "Rows are", options, question=question if is_doubtful else "") == "all":
        unit = plan.units["length"]
        typed = form.text(
            "cell", f"In squares of ({unit})" if unit else "In squares of", "0: each place"
        )
        plan.options["cell"] = cell = form.number("cell", typed)
        if nearly and not cell:
            form.problems.append(
                f"These places differ a little, so give the side of a square, such as {side:.2g}."
            )
        where = f"in each square of side {cell:g} {unit}".strip() if cell else "at each place"
        plan.details.append(f"Only the first case {where} is kept.")
