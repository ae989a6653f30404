"""The questions for periods and distances: ranges, open ends, windows and truncation."""

import numpy as np

from layouts.views.data.ask_cycles import ask_about_midnight, ask_about_new_year
from layouts.views.data.ask_rows import JOINED, joined_exposures
from layouts.views.data.ask_table import choose_condition, is_readable
from layouts.views.data.ask_tallies import ask_about_bins, ask_about_counts
from layouts.views.data.ask_units import ask_about_remainder, ask_about_unit
from layouts.views.data.choices import UNANSWERED, Form
from layouts.views.data.plan import (
    INFINITY,
    Condition,
    Plan,
    Term,
    constant,
    earliest,
    either,
    in_days,
    in_words,
    latest,
    pair,
    plus,
)
from layouts.views.data.wording import counted, first_few, lowered
from solvers.interface.tables import Values, meanings, names

# Answers to "The table was made" that are no column, and so start with a space.
AT_LAST_ONSET = " last"
TYPED = " typed"


def ask_about_periods(form: Form, plan: Plan) -> None:
    """Fill in the plan for `fit_delay`, asking whatever the table leaves open."""
    ask_about_unit(form, plan, "time", plan.used)
    if plan.form == "durations":
        ask_about_remainder(form, plan, plan.used[0])
    if plan.form == "windows":
        ask_about_windows(form, plan)
    else:
        ask_about_sizes(form, plan, "period", "durations")
    if "counts" not in plan.arguments:  # as it is once a case's rows are joined
        ask_about_counts(form, plan)
    zeros = {"": "Count as very short", "out": "Leave out"}
    if form.choose("zeros", "Periods of 0", zeros, extra=True):
        plan.options["zeros"] = False


def ask_about_distances(form: Form, plan: Plan) -> None:
    """Fill in the plan for `fit_dispersal`, asking whatever the table leaves open."""
    unit = ask_about_unit(form, plan, "length", plan.used)
    ask_about_sizes(form, plan, "distance", "distances")
    ask_about_counts(form, plan)
    if "counts" in plan.arguments:
        plan.details.append("The counts are not corrected for the effort or area of the search.")
    typed = form.text("resolution", f"Resolution ({unit})" if unit else "Resolution", "0")
    plan.options["resolution"] = resolution = form.number("resolution", typed)
    if resolution:
        plan.details.append(f"A distance up to {resolution:g} counts only as being that short.")


def ask_about_flag(form: Form, plan: Plan, any_flag: bool) -> Condition | None:
    """The condition that marks the censored rows, if the user chooses one."""
    table = plan.table
    doubts = meanings.like_censoring(table, plan.used, any_flag)
    conditions = [
        Condition(name, "is", state)
        for name in dict.fromkeys([*doubts, *table])
        if name not in plan.used
        for state in meanings.states_of(table, name)
    ]
    question = (
        f"Does {first_few(doubts, 'or')} mark rows that are open-ended (censored), where the true "
        "value lies beyond the one given? Rows that will never be cases need a filter instead."
    )
    return choose_condition(
        form, "flag", "Open-ended rows", "None", conditions, question if doubts else ""
    )


def ask_about_sizes(form: Form, plan: Plan, quantity: str, argument: str) -> None:
    """Periods or distances that are given as such: exact, in ranges, or with an open end."""
    first, last = plan.used[0], plan.used[-1]
    low, high = plan.low(first), plan.high(last)
    plan.subject = f"The {quantity}s in “{first}”"
    plan.watched[first] = quantity, low.value
    if first != last:
        plan.subject = f"The {quantity}s between “{first}” and “{last}”"
        plan.watched[last] = quantity, high.value
        endless = {"open": "No upper limit", "same": f"The same as {first}"}
        low, high = ask_about_blanks(form, plan, (first, last), {"zero": "From 0"}, endless)
    elif ranges := int(plan.table.columns[first].is_range.sum()):
        plan.details.append(f"A range or an open end is an interval ({counted(ranges, 'row')}).")

    low, high = ask_about_bins(form, plan, low, high)

    if flag := ask_about_flag(form, plan, any_flag=True):
        sides = {"more": "At least that", "less": "At most that"}
        question = "Is a marked value the least or the most that the true one can be?"
        is_doubtful = bool(names.words(flag.column) & {"left", "below", "under"})
        side = form.choose(
            "side", "Their value means", sides, "more", question=question if is_doubtful else ""
        )
        if side == "less":
            low = plan.named("low", either(plan.matches(flag), constant(0.0), low))
        else:
            high = plan.named("high", either(plan.matches(flag), INFINITY, high))
        bound = "at most" if side == "less" else "at least"
        plan.details.append(f"Where {in_words(flag)}, the {quantity} is {bound} the one given.")
    if low.code == high.code:
        plan.arguments[argument] = low
    else:
        plan.arguments["between"] = pair(low, high)


def ask_about_blanks(
    form: Form,
    plan: Plan,
    columns: tuple[str, str],
    starts: dict[str, str],
    ends: dict[str, str],
    event: str = "",
) -> tuple[Term, Term]:
    """The two ends of a range or a window, with each blank one filled in as the user says.

    `starts` and `ends` are the menus' options for a blank start and a blank end. Their keys are
    among those of `fillers` below.
    """
    first, last = columns
    low, high = plan.low(first), plan.high(last)
    fillers = {
        "start": {"same": plan.low(last), "zero": constant(0.0), "earliest": earliest(low)},
        "end": {"same": plan.high(first), "open": INFINITY},
    }
    bounds = {"start": low, "end": high}
    for side, name, other, options in (("start", first, last, starts), ("end", last, first, ends)):
        is_blank = plan.matches(Condition(name, "is", ""))
        count = int(np.sum(is_blank.value & ~plan.table.matches(other, "is", "")))
        if not count:
            continue
        answer = form.choose(
            f"blank {side} {event}".strip(),
            f"A blank {side} of {event} means" if event else f"A blank {side} means",
            options | {"out": "Leave the row out"},
            question=f"{name} is blank in {counted(count, 'row')} where {other} is not. What does "
            f"a blank {side} mean?",
        )
        if answer == "out":
            plan.given_up.update(np.flatnonzero(is_blank.value).tolist())
        if answer in options:
            given = in_days(bounds[side]) if answer == "open" else bounds[side]
            filled = either(is_blank, fillers[side][answer], given)
            bounds[side] = plan.named(f"{event}_{side}".lstrip("_"), filled)
            plan.details.append(
                f"Where “{name}” is blank: {lowered(options[answer])} ({counted(count, 'row')})."
            )
    return bounds["start"], bounds["end"]


def ask_about_windows(form: Form, plan: Plan) -> None:
    """Fill in the plan's `exposure`, `onset` and `until`, from columns of times."""
    table = plan.table
    if len({table.columns[name].kind for name in plan.used}) > 1:
        form.problems.append("Exposure and onset must be all dates, or all numbers.")
        return
    plan.subject = "Onset minus exposure"
    spans = {event: columns_of(plan, event) for event in ("exposure", "onset")}
    exposure, onset = (
        " to ".join(f"“{name}”" for name in dict.fromkeys(columns)) for columns in spans.values()
    )
    plan.details.insert(0, f"Exposure is {exposure}, and onset is {onset}.")
    ask_about_new_year(form, plan, plan.used)
    ask_about_extent(form, plan)
    times = [*window(form, plan, "exposure"), *window(form, plan, "onset")]
    first_exposure, last_exposure, first_onset, last_onset = ask_about_midnight(form, plan, times)
    if "same case" in form.menus and form.menus["same case"].value == JOINED:
        first_exposure, last_exposure = joined_exposures(plan, first_exposure, last_exposure)
    first_onset, last_onset = ask_about_follow_up(form, plan, first_onset, last_onset)

    if flag := ask_about_flag(form, plan, any_flag=False):
        open_ended = either(plan.matches(flag), INFINITY, in_days(last_onset))
        last_onset = plan.named("onset_end", open_ended)
        plan.details.append(f"Where {in_words(flag)}, the case was still well at the time given.")
    until = ask_about_table_end(form, plan, last_onset)
    windows = {"exposure": (first_exposure, last_exposure), "onset": (first_onset, last_onset)}
    plan.arguments |= window_arguments(windows)
    if until:
        plan.arguments["until"] = until

    start = in_days(first_exposure).value
    end = in_days(last_onset).value
    periods = np.where(np.isinf(end), in_days(first_onset).value, end) - start
    plan.watched["the period"] = "period", periods
    if table.columns[plan.used[0]].kind == "date":
        plan.watched[spans["exposure"][0]] = "time", start


def window_arguments(windows: dict[str, tuple[Term, Term]]) -> dict[str, Term]:
    """Each event as one column or a pair. If any end has become a number, all are in days."""
    is_mixed = len({end.value.dtype.kind for ends in windows.values() for end in ends}) > 1
    arguments = {}
    for event, ends in windows.items():
        first, last = map(in_days, ends) if is_mixed else ends
        arguments[event] = first if first.code == last.code else pair(first, last)
    return arguments


def columns_of(plan: Plan, event: str) -> tuple[str, str]:
    """The columns at which an event's window starts and ends. They may be the same one."""
    first = plan.columns[f"first {event}"]
    return first, plan.columns.get(f"last {event}", first)


def window(form: Form, plan: Plan, event: str) -> tuple[Term, Term]:
    first, last = columns = columns_of(plan, event)
    if first == last:
        return plan.low(first), plan.high(first)
    same = {"same": "The same day" if plan.units["time"] == "day" else "The same time"}
    if event == "exposure":
        starts, ends = same | {"earliest": "The earliest in the table"}, same
    else:
        starts, ends = same, same | {"open": "Still well at the start"}
    return ask_about_blanks(form, plan, columns, starts, ends, event)


def ask_about_follow_up(form: Form, plan: Plan, first: Term, last: Term) -> tuple[Term, Term]:
    """The window of onset, left open from the time when a case with no onset was last seen well."""
    table, (start, end) = plan.table, columns_of(plan, "onset")
    is_blank = plan.matches(Condition(start, "is", ""))
    if start != end:
        other = plan.matches(Condition(end, "is", ""))
        is_blank = Term(is_blank.value & other.value, f"{is_blank.code} & {other.code}")
    columns = [
        name
        for name, column in table.columns.items()
        if name not in plan.used and column.kind == table.columns[start].kind
        if column.low is not None and np.isfinite(column.low[is_blank.value]).any()
    ]
    if not columns:
        return first, last
    doubts = [name for name in columns if names.words(name) & meanings.FOLLOW_UP]
    blanks = counted(int(is_blank.value.sum()), "row")
    question = (
        f"{start} is blank in {blanks}. Were those people still well at {first_few(doubts, 'or')}? "
        "Then they are censored, and leaving them out makes the periods too short."
    )
    options = {"": "Unknown: leave it out"} | {name: f"Still well at {name}" for name in columns}
    name = form.choose(
        "blank onset",
        "A blank onset means",
        options,
        question=question if doubts else "",
        extra=True,
    )
    if name not in columns:
        return first, last
    plan.details.append(f"Where “{start}” is blank, the case was still well at {name} ({blanks}).")
    seen = plan.high(name)
    if plan.options.get("inclusive"):  # well for the whole of that day
        seen = plus(in_days(seen), constant(1.0))
    return (
        plan.named("onset_start", either(is_blank, in_days(seen), in_days(first))),
        plan.named("onset_end", either(is_blank, INFINITY, in_days(last))),
    )


def ask_about_extent(form: Form, plan: Plan) -> None:
    """Settle whether a time is an instant, or the whole day or other unit that it starts."""
    unit = plan.units["time"] or "unit"
    is_whole = all(are_whole_days(plan.table.bounds(name)[0]) for name in plan.used)
    if not is_whole and plan.table.columns[plan.used[0]].kind == "date":
        plan.whole_days = {
            name
            for name, column in plan.table.columns.items()
            if column.high is not None and are_whole_days(column.high)
            if not any(":" in cell for cell in column.cells)
        }
        cells = (cell for name in plan.used for cell in plan.table.columns[name].cells)
        if any(cell and ":" not in cell for cell in cells):
            plan.details.append("A date with no time of day stands for its whole day.")
        return
    options = {"": "An instant", "whole": f"The whole {unit}"}
    if form.choose("extent", "A time means", options, "whole" if is_whole else "", extra=is_whole):
        plan.options["inclusive"] = True
        plan.details.append(f"Each time stands for the whole {unit}.")


def are_whole_days(times: Values) -> bool:
    if times.dtype.kind != "M":
        return False
    dates = times[~np.isnat(times)]
    return bool(np.all(dates == dates.astype("datetime64[D]")))


def ask_about_table_end(form: Form, plan: Plan, onsets: Term) -> Term | None:
    """When the table was made, if later onsets are missing from it."""
    if np.isinf(in_days(onsets).value).any():  # those who were still well are in the table
        return None
    table, last_onset = plan.table, columns_of(plan, "onset")[1]
    kind = table.columns[last_onset].kind
    doubts = meanings.like_table_end(table, plan.used, last_onset)
    columns = [name for name in table if table.columns[name].kind == kind and name not in plan.used]
    options = {
        "": "After every case fell ill",
        **{name: f"At {name}" for name in (*doubts, *columns)},
        AT_LAST_ONSET: "At the last onset",
        TYPED: "At another time…",
    }
    question = (
        f"Does {first_few(doubts, 'or')} say when the table was made? If people were still falling "
        "ill then, long periods are missing from it, and the fit must allow for that."
    )
    answer = form.choose(
        "until", "The table was made", options, question=question if doubts else "", extra=True
    )
    if answer in ("", UNANSWERED):
        return None
    if answer == AT_LAST_ONSET:
        until = latest(onsets)
        when = f"the last onset, {until.value}".removesuffix("T00:00:00")
    elif answer == TYPED:
        example = "2024-03-30" if kind == "date" else "30"
        when = form.text("table end", "That is, at", example, extra=not doubts)
        if not when:
            form.problems.append(f"Type when the table was made, such as {example}.")
        until = constant(when if kind == "date" else form.number("table end", when))
    elif is_readable(form, table, answer):
        until, when = plan.high(answer), answer
        if len(set(table.columns[answer].cells) - {""}) == 1:  # it may be written only once
            until = latest(until)
        else:
            plan.columns["table's end"] = answer
    else:
        return None
    plan.details.append(
        f"The fits allow for onsets that are missing after {when}, so their curves lie to the "
        "right of the periods seen."
    )
    return until
