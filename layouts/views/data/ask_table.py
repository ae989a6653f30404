"""The questions that any table may raise: how to read it, which columns, and which rows."""

import re
from collections.abc import Iterable
from typing import Any

from layouts.views.data.choices import UNANSWERED, Choices, Form, TableFile
from layouts.views.data.plan import Condition, Plan, in_words
from layouts.views.data.wording import counted, first_few, lowered
from solvers import ScenarioError
from solvers.interface.models import quoted
from solvers.interface.tables import (
    FEWEST,
    TESTS,
    Table,
    is_missing,
    meanings,
    names,
)

ENCODINGS = {
    "": "As detected",
    "utf-8": "Unicode (UTF-8)",
    "utf-16": "Unicode (UTF-16)",
    "cp1252": "Western European",
    "mac_roman": "Western European (old Mac)",
    "cp850": "Western European (DOS)",
    "cp1250": "Central European",
    "cp1257": "Baltic",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp874": "Thai",
    "cp1258": "Vietnamese",
    "gb18030": "Chinese (simplified)",
    "big5": "Chinese (traditional)",
    "cp932": "Japanese",
    "cp949": "Korean",
}
# By the menu's name: its label, and its answers.
SPELLINGS = {
    "dates": (
        "Order of dates",
        {"day-first": "Day first", "month-first": "Month first", "year-first": "Year first"},
    ),
    "weeks": (
        "Months or weeks",
        {
            "year-month": "Year and month",
            "year-week": "Year and week",
            "number": "A plain number",
            "season": "A season over two years",
        },
    ),
    "years": (
        "Years or days",
        {"month-year": "Month and year", "month-day": "Month and day, all in one year"},
    ),
    "swap": ("Days and months", {"swap-back": "Swap them back", "as-saved": "They are right"}),
    "decimal": ("Decimal mark", {".": "Point: 1,234.5", ",": "Comma: 1.234,5"}),
}
FORMS = {
    "windows": "Exposure and onset",
    "durations": "One period a row",
    "distances": "One distance a row",
    "bounds": "Ranges, in two columns",
    "earth": "Latitude and longitude",
    "plane": "x and y",
    "line": "A distance",
}
# By part: its menu's label, and what a question calls it.
PARTS = {
    "duration": ("Period", "the periods"),
    "least duration": ("From", "the start of each range"),
    "most duration": ("To", "the end of each range"),
    "first exposure": ("Exposure", "the time of exposure, or the start of its window"),
    "last exposure": ("Exposure, to", "the end of the window of exposure, if any"),
    "first onset": ("Onset", "the time of onset, or the start of its window"),
    "last onset": ("Onset, to", "the end of the window of onset, if any"),
    "distance": ("Distance", "the distances"),
    "least distance": ("From", "the start of each range"),
    "most distance": ("To", "the end of each range"),
    "time": ("Time", "the time of arrival"),
    "latitude": ("Latitude", "the latitude"),
    "longitude": ("Longitude", "the longitude"),
    "x": ("x", "x"),
    "y": ("y", "y"),
}
NO_TIME = (
    "This table seems to have no time: no column holds dates, or is named as one. There is no "
    "speed without it. If a column does hold the time of arrival, choose it."
)
TESTS_OF_SIZE = ("is at least", "is at most")
MOST_FILTERS = 4
MOST_VALUES_IN_A_MENU = 200
# The name of the answer that lists the stray rows which the user chose to leave out.
STRAYS = "left out"
# A filter's answer "Anything". Cells are stripped, so none is a space.
ANY_VALUE = " "


def still_valid(answers: Choices, changed: str) -> Choices:
    """The answers that outlast a change: one about a column does not carry over to another."""
    if changed == "sheet":
        return {"sheet": answers.get("sheet", "")}
    outdated: set[str] = set()
    if changed == "form" or changed in PARTS:
        outdated = {"spans", "extent", "bins", "midnight", "new year"}
        outdated |= {name for name in answers if name.startswith("blank")}
        is_place = changed.endswith(("distance", "x", "y", "latitude", "longitude"))
        if is_place or changed == "form":
            outdated |= {"length unit", "origin", "cell", "resolution"}
        if not is_place and (changed != "form" or "time" not in answers):
            outdated |= {"time unit", "direction"}
    elif changed == "counts":
        outdated = {"running", "survivors"}
    elif re.fullmatch(r"filter \d", changed):
        outdated = {f"{changed} test", f"{changed} value"}
    return {name: value for name, value in answers.items() if name not in outdated}


def reading_options(answers: Choices) -> dict[str, Any]:
    """The arguments for `read_table` that the answers stand for."""
    options: dict[str, Any] = {
        name: answers[name] for name in ("sheet", "encoding", "decimal") if answers.get(name)
    }
    dates = [answers[name] for name in ("dates", "weeks", "years", "swap") if answers.get(name)]
    if dates:
        options["dates"] = dates if len(dates) > 1 else dates[0]
    if answers.get("hidden") == "use":
        options["hidden"] = True
    return options


def ask_about_file(form: Form, source: TableFile, table: Table) -> None:
    """Offer the choices of how to read the file: its sheet, encoding and hidden rows."""
    if len(table.sheets) > 1:
        form.choose("sheet", "Sheet", {name: name for name in table.sheets}, table.sheet)
    if source.origin == "file" and not table.sheets and not source.content.isascii():
        form.choose("encoding", "Encoding", ENCODINGS, extra=True)
    if table.hidden:
        is_filtered = "filter" in table.skipped.get(table.hidden[0], "")
        hider = "A filter in the sheet" if is_filtered else "The sheet"
        question = f"{hider} hides {counted(len(table.hidden), 'row')}. Are they to be fitted too?"
        options = {"out": "Leave them out", "use": "Fit them too"}
        form.choose("hidden", "Hidden rows", options, question=question)
    for name, (label, options) in SPELLINGS.items():
        if form.answers.get(name):  # so that an answer can always be taken back
            form.choose(name, label, options)


def is_readable(form: Form, table: Table, name: str) -> bool:
    """Whether a column has values. If not, the form asks how it is spelt, or says why."""
    column = table.columns[name]
    if asked := column.question:
        menu = next(menu for menu, (_, known) in SPELLINGS.items() if asked.choices[0] in known)
        label, known = SPELLINGS[menu]
        choice = f"the {label.lower()}" if menu in ("dates", "decimal") else label.lower()
        question = (
            f"In {name}, {quoted(asked.example)} can be read in more than one way. Choose {choice}."
        )
        if menu == "swap":
            question = (
                f"In {name}, only dates after the 12th are text. Has a spreadsheet swapped the day "
                f"and month of the others, such as {quoted(asked.example)}?"
            )
        if menu not in form.menus:
            form.choose(menu, label, {key: known[key] for key in asked.choices}, question=question)
    elif column.kind == "text":
        form.problems.append(
            f"{name} holds text such as {quoted(column.first_text)}, which could not be read as "
            "numbers or as dates. Choose another column, or write dates as 2024-03-01."
        )
    return column.values is not None


def ask_about_columns(form: Form, plan: Plan, kind: str) -> bool:
    """Fill in the plan's form and columns, and say whether all are chosen and have values."""
    table, forms = plan.table, meanings.FORMS[kind]
    certain = {name: meanings.certain_columns(table, parts) for name, parts in forms.items()}
    plan.form = ask_about_form(form, table, kind, certain)
    if plan.form == UNANSWERED:
        return False

    is_complete = True
    for part in forms[plan.form]:
        name = ask_about_part(form, plan, part, certain[plan.form])
        if name == UNANSWERED:
            is_complete = False
        elif name:
            plan.columns[part] = name
    for part, name in plan.columns.items():
        is_complete &= is_readable(form, table, name)
        if table.columns[name].kind == "date" and part not in meanings.MAY_BE_DATES:
            form.problems.append(f"{name} holds dates, so it cannot be {PARTS[part][1]}.")
            is_complete = False
    return is_complete


def ask_about_form(form: Form, table: Table, kind: str, certain: dict[str, Choices]) -> str:
    """Which form the table has. `certain` gives, for each form, the columns that are certain."""
    forms = meanings.FORMS[kind]
    needed = {name: set(parts) - set(meanings.OPTIONAL) for name, parts in forms.items()}
    complete = [name for name in forms if certain[name].keys() >= needed[name] - {"time"}]
    question = ""
    if len(complete) > 1:
        ways = first_few([lowered(FORMS[name]) for name in complete], "or by")
        question = f"This table could be fitted by {ways}. Which is meant?"
    elif complete == ["plane"] and could_be_degrees(table, certain["plane"]):
        question = "These x and y could be degrees of longitude and latitude. Are they?"
    # With nothing certain, this only decides which empty menus are shown first.
    has_dates = any(column.kind == "date" for column in table.columns.values())
    fallback = "windows" if kind == "periods" and has_dates else next(iter(forms))
    label = "Places are given by" if kind == "arrivals" else "The table has"
    options = {name: FORMS[name] for name in forms}
    default = complete[0] if complete else fallback
    return form.choose("form", label, options, default, question=question)


def could_be_degrees(table: Table, columns: Choices) -> bool:
    x, y = (table.columns[columns[part]] for part in "xy")
    if x.unit or y.unit or x.values is None or y.values is None:
        return False
    return not (abs(x.values) > 180).any() and not (abs(y.values) > 90).any()


def ask_about_part(form: Form, plan: Plan, part: str, certain: Choices) -> str:
    """The column that plays a part: its name, "" for an optional part with none, or UNANSWERED."""
    table, (label, meaning) = plan.table, PARTS[part]
    filled = [name for name, column in table.columns.items() if any(column.cells)]
    filled.sort(key=lambda name: not meanings.holds(table, name, part))
    options = {name: name for name in filled}
    question = f"Which column holds {meaning}?"
    if part in meanings.OPTIONAL:
        options = {"": "None"} | options
        first = plan.columns.get(part.replace("last", "first"))
        parts = meanings.FORMS["periods"]["windows"]
        taken = [form.answers.get(each, certain.get(each, "")) for each in parts if each != part]
        if not first or not meanings.may_have_an_end(table, part, first, taken):
            question = ""
    if part == "time" and not any(meanings.is_rival(table, name, part) for name in table):
        question = NO_TIME
    elif question and not certain and len(table.rows) < FEWEST <= len(table) - 1:
        question += " If the table lies sideways, turn it, so that each case or bin has a row."
    elif part == "distance" and sum(names.mentions(name, "latitude") for name in table) > 1:
        question += " If it has only the two ends of each jump, add a column of distances."
    if part in certain:
        return form.choose(part, label, options, certain[part])
    return form.choose(part, label, options, question=question)


def choose_condition(
    form: Form,
    name: str,
    label: str,
    none: str,
    conditions: Iterable[Condition],
    question: str,
) -> Condition | None:
    """Add a menu of conditions such as "status is present", and give the one chosen, if any.

    `none` is the label of the option that chooses none. Without conditions there is no menu.
    """
    by_key = {"\t".join(condition): condition for condition in conditions}
    if not by_key:
        return None
    options = {"": none} | {key: in_words(condition) for key, condition in by_key.items()}
    return by_key.get(form.choose(name, label, options, question=question, extra=True))


def ask_about_rows(form: Form, plan: Plan) -> None:
    """Apply the filters, and leave out the strays that the user has turned down."""
    whole = plan.table
    options = {"": "None"} | {name: name for name in whole if any(whole.columns[name].cells)}
    for place in range(1, MOST_FILTERS + 1):
        menu = f"filter {place}"
        name = form.choose(menu, "Filter on" if place == 1 else "And on", options, extra=True)
        if name and (condition := ask_about_filter(form, whole, menu, name)):
            try:
                plan.keep(condition)
            except ScenarioError as error:
                form.problems.append(str(error))
        later = (f"filter {each}" for each in range(place + 1, MOST_FILTERS + 1))
        if not name and not any(map(form.answers.get, later)):
            break
    if rows := rows_turned_down(form.answers):
        plan.leave_out(rows)
    if not plan.table.rows:
        form.problems.append("No row passes the filter.")


def rows_turned_down(answers: Choices) -> list[int]:
    """The numbers of the stray rows that the user chose to leave out."""
    return sorted(set(map(int, re.findall(r"\d{1,7}", answers.get(STRAYS, "")))))


def ask_about_filter(form: Form, table: Table, menu: str, name: str) -> Condition | None:
    column = table.columns[name]
    tests = [test for test in TESTS if column.kind != "text" or test not in TESTS_OF_SIZE]
    test = form.choose(f"{menu} test", "Keep if it", {t: t for t in tests}, "is", extra=True)
    values = set(column.cells)
    if test in ("is", "is not") and len(values) <= MOST_VALUES_IN_A_MENU:
        spellings = {cell.casefold(): cell for cell in sorted(values)}
        cells = ["" if is_missing(cell) else cell for cell in spellings.values()]
        # In order of size, where they are whole numbers.
        cells.sort(key=lambda cell: cell.zfill(20) if cell.isdigit() else cell.casefold())
        options = {ANY_VALUE: "Anything"} | {cell: cell or "(blank)" for cell in cells}
        value = form.choose(f"{menu} value", "Value", options, ANY_VALUE, extra=True)
        return None if value == ANY_VALUE else Condition(name, test, value)
    example = "2024-03-01" if column.kind == "date" else ""
    value = form.text(f"{menu} value", "Value", example, extra=True)
    if not value or (test in TESTS_OF_SIZE and not is_readable(form, table, name)):
        return None
    return Condition(name, test, value)
