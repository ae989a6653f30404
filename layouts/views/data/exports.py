"""The fits as a CSV file, and as a script that repeats them from the user's own files."""

import math
from collections.abc import Mapping
from pprint import pformat
from typing import Any

import numpy as np

from layouts.export import files
from layouts.state.state import State
from layouts.state.units import observed, units
from layouts.views.data.analysis import FITTERS, Summaries, Summary
from layouts.views.data.conversion import GROUPS, conversion, kernels
from layouts.views.data.rankings import speeds_with
from layouts.views.data.together import adopted, is_current

COLUMNS = (
    *("table", "file", "rows", "fit", "quantity", "value", "low", "high", "unit"),
    *("log_likelihood", "aic", "r2", "c_star", "c_star_unit", "note", "fitted"),
)
SAVE_AS = {"paste": "what you pasted", "example": "the example"}


def in_use(summaries: Summaries, state: State) -> Summaries:
    """The summaries, without the examples that merely opened with their views."""
    used = {*adopted(summaries, state), *(["arrivals"] if observed(state) else [])}
    return {
        kind: summary if summary and (summary["origin"] != "example" or kind in used) else None
        for kind, summary in summaries.items()
    }


def worth_saving(summaries: Summaries, state: State) -> Summaries:
    """The summaries to save. Beside the user's own tables, an example counts only if in use."""
    has_own = any(summary["origin"] != "example" for summary in summaries.values() if summary)
    return in_use(summaries, state) if has_own else summaries


def description(summary: Summary) -> str:
    """All that the numbers rest on besides the file."""
    reading = [f"Read with {name} = {value}." for name, value in summary["reading"].items()]
    return " ".join([*summary["fitted"], *reading, *summary["strays"]])


def csv(summaries: Summaries, result: Mapping[str, Any] | None, state: State) -> str:
    """One line for each quantity, in the table's units. c* is in the scenario's."""
    rows: list[dict[str, Any]] = []
    for kind, summary in summaries.items():
        if summary:
            common = {"table": kind, "file": summary["name"], "rows": summary["count"]}
            common["fitted"] = description(summary)
            found = speed_rows(summary) if kind == "arrivals" else fit_rows(kind, summary, state)
            rows += [common | row for row in found]
    if result and is_current(result, summaries, state):
        value, low, high = map(float, result["speeds"])
        speeds = {"value": value, "low": low, "high": high, "unit": units(state).speed}
        rows.append({"table": "together", "quantity": "c_star", "note": result["message"]} | speeds)
    return files.write_table(
        {name: np.array([row.get(name, math.nan) for row in rows], object) for name in COLUMNS}
    )


def fit_rows(kind: str, summary: Summary, state: State) -> list[dict[str, Any]]:
    converted, rows = conversion(kind, summary, state), []
    sized = {"tau": summary["units"]["time"], "width": summary["units"]["length"]}
    found = kernels(summary, converted.factor)
    speeds = speeds_with(state.scenario, GROUPS[kind], found)
    for place, kernel in enumerate(found):
        common = {
            "fit": kernel["kind"],
            "c_star": speeds[place],
            "c_star_unit": units(state).speed,
            "note": converted.sentence,
        }
        if kernel["kind"] == "measured":
            rows.append(common)
            continue
        fit = summary["fits"][place]
        common |= {"log_likelihood": fit["log_likelihood"], "aic": fit["aic"]}
        for name, (low, high) in fit["intervals"].items():
            estimate = {"value": fit["kernel"][name], "low": float(low), "high": float(high)}
            rows.append(common | estimate | {"quantity": name, "unit": sized.get(name, "")})
    return rows


def speed_rows(summary: Summary) -> list[dict[str, Any]]:
    own = summary["units"]
    unit = f"{own['length']}/{own['time']}" if all(own.values()) else ""
    return [
        {"fit": row["method"], "quantity": "speed", "unit": unit, "r2": row["r2"]}
        | dict(zip(("low", "value", "high"), map(float, row["values"]), strict=True))
        | {"note": summary["notes"][0]}
        for row in summary["speeds"]
    ]


def script(summaries: Summaries, result: Mapping[str, Any] | None, state: State) -> str:
    """A script that repeats the fits. Names go in only through repr, so that they stay text."""
    lines = [
        '"""Repeats the fits made in epifront. Run it in the folder that holds the tables."""',
        "",
        "import numpy as np",
        "",
        "import epifront",
        "",
        f"setting = {pformat(state.scenario.to_dict(), sort_dicts=False)}",
    ]
    for kind, summary in summaries.items():
        if summary:
            lines += ["", *table_section(kind, summary, state)]
    if result and is_current(result, summaries, state):
        lines += ["", *interval_section(summaries, result, state)]
    return "\n".join([*lines, ""])


def interval_section(summaries: Summaries, result: Mapping[str, Any], state: State) -> list[str]:
    """The script's lines that repeat the interval for c*."""
    arguments = ["epifront.Scenario.from_dict(setting)"]
    for kind, fit in adopted(summaries, state).items():
        name = fit.kernel["kind"]
        source = f"{kind}.measured" if name == "measured" else f"{kind}.fits[{name!r}]"
        arguments.append(f"{GROUPS[kind]}={source}.rescaled({fit.factor!r})")
    ranges = {name: tuple(ends) for name, ends in result["ranges"].items()}
    arguments += [f"ranges={ranges!r}", f"draws={int(result['draws'])}"]
    return [
        "together = epifront.speed_interval(",
        *(f"    {argument}," for argument in arguments),
        ")",
        'print("c* =", together.c_star, "95% interval:", together.interval)',
        "print(together.contributions, together.message)",
    ]


def table_section(kind: str, summary: Summary, state: State) -> list[str]:
    """The script's lines that read one table, fit it and print the results."""
    reading = "".join(f", {name}={value!r}" for name, value in summary["reading"].items())
    lines = []
    if summary["origin"] in SAVE_AS:
        lines.append(f"# Save {SAVE_AS[summary['origin']]} under this name.")
    lines += [
        f"table = epifront.read_table({summary['name']!r}{reading})",
        *summary["steps"],
        f"{kind} = epifront.{FITTERS[kind].__name__}(",
        *(f"    {argument}={code}," for argument, code in summary["arguments"].items()),
        *(f"    {name}={value!r}," for name, value in summary["options"].items()),
        ")",
        f"print({description(summary)!r})",
        f"left_out = table.skipped | {{table.rows[i]: why for i, why in {kind}.left_out.items()}}",
        'print("Rows left out:", left_out)',
    ]
    if kind == "arrivals":
        return [
            *lines,
            'print("date on distance:", arrivals.speed, arrivals.interval, "r2 =", arrivals.r2)',
            'print("distance on date:", arrivals.reverse_speed, arrivals.reverse_interval)',
            "print(arrivals.plane, arrivals.message)",
        ]
    converted = conversion(kind, summary, state)
    fits = (
        "*distances.fits.values(), distances.measured"
        if kind == "distances"
        else "*periods.fits.values()"
    )
    return [
        *lines,
        f"for fit in [{fits}]:",
        f"    # {converted.sentence}",
        f"    kernel = fit.rescaled({converted.factor!r}).kernel",
        f"    scenario = epifront.Scenario.from_dict(setting | {{{GROUPS[kind]!r}: kernel}})",
        "    speed = epifront.minimal_speed(scenario)",
        '    without_wave = {"ACCELERATING": np.inf, "NO_OUTBREAK": 0.0, "NO_SPREAD": 0.0}',
        "    c_star = without_wave.get(speed.status.name, speed.c_star)",
        '    print(fit.kernel, fit.intervals(), "AIC =", fit.aic, "c* =", c_star)',
        f"print(*{kind}.notes)",
    ]
