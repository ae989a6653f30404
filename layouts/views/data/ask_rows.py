"""The questions about rows that may not belong with the rest, and about rows that are lost."""

import re
from collections import Counter
from collections.abc import Collection, Mapping

import numpy as np

from layouts.views.data.ask_table import MOST_VALUES_IN_A_MENU, choose_condition
from layouts.views.data.choices import Form
from layouts.views.data.plan import Condition, Plan, Term
from layouts.views.data.wording import counted, first_few
from solvers.interface.models import quoted
from solvers.interface.tables import (
    FEWEST_LOST,
    ByChoice,
    as_written,
    heavy_loss,
    is_missing,
    meanings,
)

# The answer that makes all the rows of one case into one window of exposure.
JOINED = "joined"
# A number with the sign, letter or number of a footnote.
MARKED = re.compile(r"\d[\d.,]* ?(?:[*†‡§¶#ᵃᵇᶜ¹²³⁴-⁹]+|\(?[a-c]\)?)")


def ask_about_odd_rows(form: Form, plan: Plan, kind: str) -> None:
    """Ask about rows of another table or zone, rows that are no cases, and repeated cases."""
    ask_about_second_table(form, plan)
    ask_about_blocks(form, plan)
    if kind == "periods":
        ask_about_non_cases(form, plan)
        ask_about_same_case(form, plan)
    elif plan.form == "plane":
        ask_about_zones(form, plan)


def ask_about_second_table(form: Form, plan: Plan) -> None:
    if not (found := meanings.second_header(plan.table, plan.columns)):
        return
    place, cell = found
    question = (
        f"Row {plan.table.rows[place]} has {quoted(cell)}, which looks like the header of another "
        "table. Its rows would be read in the first table's columns and units. Which are to be "
        "fitted? To fit the second table alone, paste it."
    )
    options = {"first": "Only the first", "all": "Both: their units agree"}
    if form.choose("tables", "Of two tables", options, question=question) == "first":
        plan.leave_out(plan.table.rows[place:])


def ask_about_blocks(form: Form, plan: Plan) -> None:
    """Ask whether two columns with one header are blocks of a long table, set side by side."""
    chosen = {as_written(name): name for name in plan.used}
    twins = [name for name in plan.table if as_written(name) in chosen and name not in plan.used]
    if not twins:
        return
    question = (
        f"More than one column is headed {quoted(as_written(twins[0]))}. Does the table go on "
        "there, in blocks side by side?"
    )
    options = {"other": "Something else: leave it", "more": "More rows of the same"}
    answer = form.choose("blocks", "The other column is", options, question=question)
    if answer == "more":
        form.problems.append("Only one block can be read. Put the blocks one below another.")
    elif answer == "other":
        plan.details.append(f"{first_few(twins)} is not used.")


def ask_about_non_cases(form: Form, plan: Plan) -> None:
    doubts = meanings.like_non_cases(plan.table, plan.used)
    conditions = [
        Condition(name, test, state)
        for name in doubts
        for test in ("is", "is not")
        for state in meanings.states_of(plan.table, name)
    ]
    question = f"Some rows may not be cases: see {first_few(doubts)}. Which rows are?"
    if kept := choose_condition(form, "confirmed", "Cases are", "All rows", conditions, question):
        plan.keep(kept)


def ask_about_zones(form: Form, plan: Plan) -> None:
    doubts = meanings.like_zones(plan.table, plan.used)
    conditions = [
        Condition(name, "is", zone)
        for name in doubts
        for zone in sorted(set(plan.table.columns[name].cells))[:MOST_VALUES_IN_A_MENU]
    ]
    question = (
        f"{first_few(doubts)} names more than one zone, and x and y start again in each. Keep one "
        "zone, or give latitude and longitude, unless all are on one grid."
    )
    if kept := choose_condition(form, "zone", "Zone", "All are on one grid", conditions, question):
        plan.keep(kept)


def ask_about_same_case(form: Form, plan: Plan) -> None:
    table = plan.table
    if not (name := meanings.case_identifier(table)) or name in plan.used:
        return
    cases = table.columns[name].cells
    first_rows = dict(zip(reversed(cases), reversed(table.rows), strict=True))
    unnamed = set(filter(is_missing, first_rows))
    rows = zip(cases, table.rows, strict=True)
    repeats = [row for case, row in rows if row != first_rows[case] and case not in unnamed]
    if not repeats:
        return

    options = {"own": "Different cases", "first": "One case: keep its first row"}
    if plan.form == "windows" and not unnamed:
        onsets = table.columns[plan.columns["first onset"]].cells
        if len(set(zip(cases, onsets, strict=True))) == len(first_rows):
            options[JOINED] = "One case, exposed from the first to the last"
    question = (
        f"{name} recurs in {counted(len(repeats), 'row')}, such as row {repeats[0]}. Are rows with "
        f"the same {name} one case?"
    )
    if form.choose("same case", "Such rows are", options, question=question) == "first":
        plan.leave_out(repeats)


def joined_exposures(plan: Plan, first: Term, last: Term) -> tuple[Term, Term]:
    """A case's first row gets a window over all its exposures, and its other rows count as none."""
    name = meanings.case_identifier(plan.table)
    _, heads, case = np.unique(plan.table.cells[name], return_index=True, return_inverse=True)
    plan.steps.append(
        f"_, heads, case = np.unique(table.cells[{name!r}], return_index=True, return_inverse=True)"
    )
    ends = []
    for variable, term, extreme in (
        ("exposed_from", first, np.fmin),
        ("exposed_to", last, np.fmax),
    ):
        end = plan.named(variable, Term(term.value.copy(), f"np.copy({term.code})"))
        extreme.at(end.value, heads[case], term.value)
        plan.steps.append(f"np.{extreme.__name__}.at({variable}, heads[case], {term.code})")
        ends.append(end)
    plan.arguments["counts"] = Term(
        np.bincount(heads, minlength=len(case)), "np.bincount(heads, minlength=len(case))"
    )
    plan.details.append(f"Rows with the same {name} are one case, exposed at any time among them.")
    return ends[0], ends[1]


def marked_values(plan: Plan, lost: Collection[int]) -> list[str]:
    """The lost cells that have a footnote's mark, as 200* has. Those are seldom random rows."""
    columns = (plan.table.columns[name] for name in plan.used)
    return [
        column.cells[place]
        for column in columns
        for place in lost
        if place < len(column.cells) and MARKED.fullmatch(column.cells[place])
    ]


def ask_about_losses(
    form: Form, plan: Plan, left_out: Mapping[int, str], reasons: Mapping[int, str]
) -> str:
    """Ask whether to go on, if many rows are lost. Give a sentence on that loss, or "".

    `left_out` has the fit's reasons, by position in the table. `reasons` has those shown to the
    user, by the row's number in the file.
    """
    table = plan.table
    counts = np.ones(len(table.rows))
    if "counts" in plan.arguments:
        counts = plan.arguments["counts"].value
    lost = {i: why for i, why in left_out.items() if i not in plan.given_up}
    rows = [table.rows[i] for i, why in lost.items() if not isinstance(why, ByChoice)]
    # Rows that the file's reader could not take are lost too.
    malformed = [row for row, why in table.skipped.items() if not isinstance(why, ByChoice)]
    lost |= {len(counts) + i: table.skipped[row] for i, row in enumerate(malformed)}
    marked = marked_values(plan, lost)
    loss = heavy_loss(lost, np.append(counts, np.ones(len(malformed))))
    if not loss and len(marked) >= FEWEST_LOST:
        loss = f"{counted(len(marked), 'row')} have a mark beside the number, and cannot be used."
    if not loss:
        return ""

    rows += malformed
    why = Counter(reasons[row] for row in rows).most_common(1)[0][0]
    example = next(row for row in rows if reasons[row] == why)
    question = f"{loss} In row {example}, {why}. The fit is biased unless they are like the rest."
    if why == f"{plan.columns.get('first onset')} is missing":
        question += " People who were still well are censored, and need the time when last seen."
    if marked:
        question += f" If {quoted(marked[0])} means at least that much, write > before the number."
    # The answer holds for this loss only, and not for a larger one after another change.
    options = {f"without {len(rows)}": "Fit without them"}
    form.choose(
        "losses", "Rows that are lost", options, question=f"{question} Mend the table, or go on?"
    )
    return loss
