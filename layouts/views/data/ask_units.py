"""The question of which unit a table's lengths or times are in."""

import re
from functools import partial

from layouts.views.data.choices import Form
from layouts.views.data.plan import Plan, plus, scaled
from layouts.views.data.wording import first_few
from solvers.interface.tables import names, units

# Where a unit is unclear, the menu offers these multiples of it.
MULTIPLES = (0.001, 0.01, 0.1, 10, 100, 1000, 1_000_000)
TRANSFORMED = names.vocabulary("log ln lg logarithm sqrt squared")


def ask_about_unit(form: Form, plan: Plan, quantity: str, used: list[str]) -> str:
    """The unit of "length" or "time" in these columns. Dates count in days."""
    sizes = units.METRES if quantity == "length" else units.DAYS
    columns = {name: plan.table.columns[name] for name in used}
    if any(column.kind == "date" for column in columns.values()):
        plan.units[quantity] = "day"
        return "day"
    for name in used:
        if names.words(name) & TRANSFORMED:
            form.problems.append(
                f"{name} seems to hold logarithms, roots or squares, which no unit can undo. "
                "Give the values themselves or, if these are they, rename the column."
            )

    stated = {name: column.unit for name, column in columns.items() if column.unit in sizes}
    unclear = {name: c.unclear_unit for name, c in columns.items() if c.unclear_unit in sizes}
    different = list(dict.fromkeys(stated.values()))
    # By answer: the unit, and how many of it a 1 in the table is.
    answers = {unit: (unit, 1.0) for unit in sizes}
    question = ""
    if unclear:
        answers = multiples_in(unclear) | answers
        question = (
            f"The unit of {first_few(list(unclear))} is not clear. What does a 1 there stand for?"
        )
    elif len(different) > 1 and plan.form == "windows":  # a day and an hour are no two ends
        question = (
            f"These columns state different units, {first_few(different)}. Which is right for all?"
        )
    elif quantity == "time" and not stated and len(used) == 1 and "min" in names.words(used[0]):
        question = f"Is {used[0]} in minutes? Choose its unit."
    options = {"": "Not stated"} | {answer: answer for answer in answers}
    default = different[0] if different else ""
    answer = form.choose(
        f"{quantity} unit", f"Unit of {quantity}", options, default, question=question
    )

    unit, multiple = answers.get(answer, ("", 1.0))
    for name in used:
        factor = multiple
        if name in stated and unit and unclear:
            factor = units.factor(stated[name], unit)
        elif name in stated and not question:
            factor = units.factor(stated[name], different[0])
        if factor != 1:
            plan.corrections[name] = partial(scaled, factor=factor)
            plan.details.append(f"“{name}” is multiplied by {factor:,.7g}.")
    plan.units[quantity] = unit
    return unit


def ask_about_remainder(form: Form, plan: Plan, name: str) -> None:
    """Ask whether the next column is the rest of the period, as "Hours" may be after "Days"."""
    columns, order = plan.table.columns, list(plan.table)
    other = next(iter(order[order.index(name) + 1 :]), "")
    if not other or not names.units_only(other) or plan.has_ranges(other):
        return
    unit, finer = columns[name].unit, columns[other].unit
    if not units.are_alike(unit, finer) or (factor := units.factor(finer, unit)) >= 1:
        return
    if (plan.table[other] * factor >= 1).any():  # no remainder is a whole unit
        return
    question = f"Is {other} the rest of the period, to be added to {name}?"
    options = {"add": "To be added", "apart": "Something else"}
    if form.choose("remainder", f"{other} is", options, question=question) == "add":
        plan.corrections[name] = partial(plus, amount=scaled(plan.values(other), factor))
        plan.details.append(f"“{other}” is added to “{name}”.")


def multiples_in(unclear: dict[str, str]) -> dict[str, tuple[str, float]]:
    """Answers such as "100 m": the powers of ten, and any number in a column's name."""
    found = {}
    for name, unit in unclear.items():
        own = map(float, re.findall(r"\d{1,7}(?:\.\d{1,7})?", name))
        for multiple in sorted({*MULTIPLES, *own} - {0, 1}):
            found[f"{multiple:.7g} {unit}"] = unit, float(multiple)
    return found
