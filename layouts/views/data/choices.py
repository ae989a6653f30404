"""How a table is to be read and fitted: what the user chose, and guesses for the rest."""

import base64
import binascii
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from layouts.state import numbers
from layouts.views.data.examples import example
from solvers import ScenarioError
from solvers.data import columns
from solvers.data.table import Column, Table, parse_table
from solvers.data.units import DAYS, METRES

Choices = dict[str, str]

READING = ("sheet", "dates", "decimal")
PLACE_PARTS = ("distance", "x", "y", "latitude", "longitude")
MAX_NAME_LENGTH = 120


@dataclass(frozen=True)
class Source:
    """`origin` is "file", "paste" or "example"."""

    origin: str
    name: str
    content: bytes

    @classmethod
    def of(cls, kind: str, sent: Mapping[str, Any]) -> "Source":
        if "text" in sent:
            return cls("paste", f"pasted-{kind}.tsv", sent["text"].encode(errors="replace"))
        if "content" not in sent:
            return cls("example", f"simulated-{kind}.csv", example(kind).encode())
        name = sent["name"][:MAX_NAME_LENGTH].encode(errors="replace").decode()
        try:
            return cls("file", name, base64.b64decode(sent["content"].rpartition(",")[2]))
        except binascii.Error:
            raise ScenarioError("file", "did not arrive whole. Try again.") from None


def reading_options(choices: Choices) -> Choices:
    return {name: choices[name] for name in READING if choices.get(name)}


def read(source: Source, choices: Choices) -> Table:
    return parse_table(source.content, **reading_options(choices))


def completed(kind: str, table: Table, given: Choices, changed: str) -> Choices:
    """What hangs on the choice that has just `changed` is guessed afresh."""
    choices = (
        reading_options(given)
        if changed in ("sheet", "decimal") and stale(table, given)
        else dict(given)
    )
    if choices.get("form") not in columns.FORMS[kind]:
        choices["form"] = columns.guess_form(table, kind)
    for part, name in columns.guess_columns(table, kind, choices["form"]).items():
        is_none = part in columns.OPTIONAL and choices.get(part) == ""
        if not is_none and choices.get(part) not in columns.candidates(table, part):
            choices[part] = name
    if changed in ("form", *PLACE_PARTS):
        for name in ("length unit", "origin", "cell", "resolution"):
            choices.pop(name, None)
    if changed in ("time", "duration", *columns.FORMS["periods"]["windows"]) or (
        changed == "form" and kind == "periods"
    ):
        choices.pop("time unit", None)
        choices.pop("extent", None)

    for part, name in chosen_columns(kind, choices).items():
        unit, among = ("length unit", METRES) if part in PLACE_PARTS else ("time unit", DAYS)
        if part == "latitude":
            choices[unit] = "km"
        elif columns.holds_dates(table, name):
            choices[unit] = "day"
        elif unit not in choices and (guess := columns.guess_unit(table, name, among)):
            choices[unit] = guess
        if choices.get(unit) not in among:
            choices.pop(unit, None)
        if part == "first onset" and name not in table.questions:
            choices.setdefault("extent", "whole" if are_whole_days(table[name]) else "")
        if part == "time":
            choices.setdefault("direction", "backwards" if columns.runs_backwards(name) else "")
    return choices


def are_whole_days(column: Column) -> bool:
    if column.dtype.kind != "M":
        return False
    dates = column[~np.isnat(column)]
    return bool(np.all(dates == dates.astype("datetime64[D]")))


def stale(table: Table, choices: Choices) -> bool:
    return any(choices[part] not in table for part in columns.NAMES if choices.get(part))


def chosen_columns(kind: str, choices: Choices) -> Choices:
    return {part: choices[part] for part in columns.FORMS[kind][choices["form"]] if choices[part]}


def arguments(
    kind: str, table: Table, choices: Choices
) -> tuple[dict[str, list[str]], dict[str, Any]]:
    """For the kind's fit: the columns that make each argument, and the other arguments."""
    for part in columns.FORMS[kind][choices["form"]]:
        if not choices[part] and part not in columns.OPTIONAL:
            raise ScenarioError(part, "the table has no column for this.")
    chosen = chosen_columns(kind, choices)

    def number(name: str) -> float:
        return numbers.parse(choices.get(name) or "0", name)

    options: dict[str, Any] = {"strict": False}
    if kind == "distances":
        return {"distances": [chosen["distance"]]}, {"resolution": number("resolution")} | options
    if kind == "periods":
        if choices.get("zeros"):
            options["zeros"] = False
        if "duration" in chosen:
            return {"durations": [chosen["duration"]]}, options
        if choices.get("extent"):
            options["inclusive"] = True
        ends = ("first", "last")
        return {
            event: [chosen[f"{end} {event}"] for end in ends if f"{end} {event}" in chosen]
            for event in ("exposure", "onset")
        }, options

    if origin := choices.get("origin", "").strip(" ()"):
        # A comma with no space after it may be a decimal mark.
        pair = re.split(r"[;,]?\s+|;", origin)
        pair = pair if len(pair) > 1 else origin.split(",")
        options["origin"] = [numbers.parse(text, "origin") for text in pair]
    if choices.get("direction"):
        options["backwards"] = True
    if choices.get("cases"):
        options["cell"] = number("cell")
    return {"times" if part == "time" else part: [name] for part, name in chosen.items()}, options
