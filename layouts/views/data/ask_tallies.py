"""The questions for a frequency table: which column counts the cases, and where its bins end."""

from functools import reduce

import numpy as np

from layouts.views.data.ask_table import is_readable
from layouts.views.data.choices import Form
from layouts.views.data.plan import INFINITY, Plan, Term, constant, either, is_less, pair, plus
from layouts.views.data.wording import first_few
from solvers.interface.tables import meanings, names

# Fewer counts than this may well rise in every row by chance.
FEWEST_TO_SUSPECT_A_TOTAL = 5
# A gap that is less than this share of a bin, as in 0-99 and 100-199, changes no fit.
NEGLIGIBLE_GAP = 0.02
# Bins that hold both their ends leave no gap wider than a bin. The excess allows for rounding.
WIDEST_GAP = 1.001
# The sum of more columns than this would not fit in a menu.
MOST_GROUPS = 8
SURVIVORS = names.vocabulary("still healthy well remaining risk surviving survivors alive lx")
TOTALS = names.vocabulary("total all sum both overall gesamt")


def ask_about_counts(form: Form, plan: Plan) -> None:
    """Ask whether each row is one case, or a column says how many it stands for."""
    table = plan.table
    doubts = meanings.like_counts(table, plan.used, any_number=plan.form != "windows")
    others = [name for name in table if table.columns[name].kind == "number"]
    options = {name: name for name in (*doubts, *others) if name not in plan.used}
    if not options:
        return
    groups = [name for name in doubts if name in others and may_be_one_group(name)]
    everyone = " + ".join(groups) if 1 < len(groups) <= MOST_GROUPS else ""
    question = (
        f"Is each row one case, or does {first_few(doubts, 'or')} say how many it stands for?"
    )
    name = form.choose(
        "counts",
        "Cases in a row",
        {"": "One"} | options | ({everyone: everyone} if everyone else {}),
        question=question if doubts else "",
        extra=True,
    )
    if name in options:
        if are_counts(form, plan, name):
            plan.columns["counts"] = name
            are_survivors = ask_about_survivors(form, plan, name)
            counts = falls(plan, name) if are_survivors else cases_in_each_row(form, plan, name)
            plan.arguments["counts"] = counts
    elif everyone and name == everyone and all(are_counts(form, plan, each) for each in groups):
        plan.columns["counts"] = groups[0]
        plan.arguments["counts"] = reduce(plus, map(plan.values, groups))
        plan.details.append(f"Each row counts as many times as “{everyone}” says.")


def may_be_one_group(name: str) -> bool:
    """Whether a column may count one group, as "Male" does. A total or a share counts none."""
    return not (meanings.is_share(name) or names.words(name) & (meanings.RUNNING | TOTALS))


def are_counts(form: Form, plan: Plan, name: str) -> bool:
    """Whether the column holds whole numbers of cases. If not, the form is told why."""
    table = plan.table
    is_share = meanings.is_share(name) or table.columns[name].cells[0].endswith("%")
    if not is_share and not is_readable(form, table, name):
        return False
    if is_share or plan.has_ranges(name) or np.any(table[name] % 1 > 0):
        form.problems.append(
            f"{name} is not all whole numbers of cases. Shares, rates and densities will not do, "
            "since the intervals depend on how many cases there were. Give the numbers counted."
        )
        return False
    return True


def ask_about_survivors(form: Form, plan: Plan, name: str) -> bool:
    """Whether a table of periods counts those who are still well, and not those who fall ill."""
    if "durations" not in plan.arguments:
        return False
    times, counts = plan.arguments["durations"].value, plan.values(name).value
    is_life_table = np.all(np.diff(times) > 0) and np.all(np.diff(counts) <= 0)
    looks_so = is_life_table and len(counts) >= FEWEST_TO_SUSPECT_A_TOTAL
    if not (looks_so or names.words(name) & SURVIVORS):
        return False
    question = f"Is {name} the number who are still well at that time, as in a life table?"
    options = {"ill": "Those who fall ill then", "well": "Those who are still well"}
    if form.choose("survivors", "The counts are", options, question=question) != "well":
        return False
    if not is_life_table:
        form.problems.append(f"In a life table the times rise, and {name} never does.")
    return True


def falls(plan: Plan, name: str) -> Term:
    """Those who fall ill between one row and the next. The last row's are still well at the end."""
    times, well = plan.arguments.pop("durations"), plan.values(name)
    next_times = Term(np.append(times.value[1:], np.inf), f"np.append({times.code}[1:], np.inf)")
    plan.arguments["between"] = pair(times, next_times)
    plan.details.append(
        f"Each fall in “{name}” is that many onsets between the two rows, so none is a withdrawal. "
        "Those left in the last row are censored."
    )
    return Term(-np.diff(well.value, append=0), f"-np.diff({well.code}, append=0)")


def cases_in_each_row(form: Form, plan: Plan, name: str) -> Term:
    """The counts in a column or, if the user says that it is a running total, its rises."""
    counts = plan.values(name)
    steps = np.diff(counts.value)
    rises = bool(np.all(steps >= 0))
    looks_so = rises and steps.any() and len(counts.value) >= FEWEST_TO_SUSPECT_A_TOTAL
    if looks_so or names.words(name) & meanings.RUNNING:
        question = f"Is {name} a running total, which includes the rows above?"
        options = {"own": "Each row's own", "total": "A running total"}
        if form.choose("running", "The counts are", options, question=question) == "total":
            if not rises:
                form.problems.append(
                    f"{name} falls or is blank somewhere, so it is no running total."
                )
            plan.details.append(f"Each row counts as many times as “{name}” rises there.")
            return Term(np.diff(counts.value, prepend=0), f"np.diff({counts.code}, prepend=0)")
    plan.details.append(f"Each row counts as many times as “{name}” says.")
    return counts


def ask_about_bins(form: Form, plan: Plan, low: Term, high: Term) -> tuple[Term, Term]:
    """Ask what bins with gaps hold, such as 1-2, 3-4 and 5-6, and give their true ends.

    "1-2" may mean completed days, from 1 up to 3, or rounded ones, from 0.5 to 2.5.
    """
    is_read = ~np.isnan(low.value + high.value)
    if not np.any(low.value < high.value):
        return low, high
    starts, ends = np.unique([low.value[is_read], high.value[is_read]], axis=1)
    gaps = np.round(starts[1:] - ends[:-1], 9)
    if np.any(gaps < 0) or not gaps.any():  # the bins overlap, or they all meet
        return low, high
    is_before_gap = np.append(gaps > 0, True)
    closed = np.flatnonzero((starts < ends) & np.isfinite(ends) & is_before_gap)
    if not closed.size:
        return low, high
    step = float(gaps[gaps > 0].min())
    is_usual_gap = 2 * np.sum(gaps == step) >= len(gaps)
    narrowest = (ends - starts)[closed].min()
    if not is_usual_gap or not NEGLIGIBLE_GAP < step / narrowest <= WIDEST_GAP:
        return low, high

    start, end = starts[closed[-1]], ends[closed[-1]]
    example = f"{start:g}–{end:g}"
    options = {
        "completed": f"From {start:g} to just under {end + step:g}",
        "rounded": f"From {max(start - step / 2, 0):g} to {end + step / 2:g} (rounded)",
        "exact": f"Exactly {start:g} to {end:g}",
    }
    question = (
        f"The bins have gaps between them. Are their ends inclusive: what does {example} hold?"
    )
    answer = form.choose("bins", f"{example} means", options, question=question)
    if answer not in ("completed", "rounded"):
        return low, high

    # "<1" before "1-2" ends where it says, and ">6" after "5-6" starts where that bin now ends.
    later = plus(high, constant(step))
    if gaps[0] == 0:
        later = either(is_less(low, constant(float(starts[1]))), high, later)
    if gaps[-1] == 0 and np.isinf(ends[-1]):
        low = either(is_less(high, INFINITY), low, plus(low, constant(step)))
    high = later
    if answer == "rounded":
        low, high = (plus(each, constant(-step / 2)) for each in (low, high))
        low = Term(np.maximum(low.value, 0), f"np.maximum({low.code}, 0)")
    plan.details.append(f"Bins hold both their ends: {example} is {options[answer].lower()}.")
    return plan.named("bin_start", low), plan.named("bin_end", high)
