"""Scenario files and CSV tables, and the names they are saved under."""

import csv
import hashlib
import io
import json
import re
from collections.abc import Mapping
from itertools import zip_longest
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from solvers import Scenario, ScenarioError

# A larger file is refused unread, so that the work on one is bounded.
MAX_BYTES = 4_000_000

Table = Mapping[str, ArrayLike]

# Text copied from a web page comes with no-break and invisible spaces. A string keeps its own.
_STRING_OR_ODD_SPACE = re.compile(r'("[^"\\\n]*+(?:\\.[^"\\\n]*+)*+"?)|[^\S \t\n]|[\u200b\ufeff]')
# An error in the JSON is quoted with this many characters on each side.
_CONTEXT = 12
# A file's name stays readable, and well within what any file system allows.
_LONGEST_NAME = 100
_MOST_FIELDS_NAMED = 6
_FIT_FOR_A_NAME = re.compile(r"[\w.=-]{1,30}", re.ASCII)
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def read_file(content: bytes) -> tuple[Scenario, dict[str, Any]]:
    """The scenario in a JSON file of any Unicode encoding, and what the page kept beside it."""
    if len(content) > MAX_BYTES:
        raise ScenarioError("file", f"is larger than {MAX_BYTES // 10**6} MB, the limit.")
    data = _json_in(_text_of(content))
    page = data.pop("page", {}) if isinstance(data, dict) else {}
    if not isinstance(page, dict):
        raise ScenarioError("page", "must be a group of named fields.")
    return Scenario.from_dict(data), page


def _text_of(content: bytes) -> str:
    """The file's text, without the stray characters that editors and web pages leave in it."""
    try:
        text = content.decode(json.detect_encoding(content))
    except UnicodeDecodeError:
        raise ScenarioError("file", "is not text in UTF-8 or UTF-16.") from None
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    text = re.sub(r"\r+\n?", "\n", text)
    text = _STRING_OR_ODD_SPACE.sub(lambda found: found[1] or " ", text)
    if not text.strip():
        raise ScenarioError("file", "is empty.")
    return text


def _json_in(text: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_without_repeats, parse_int=_integer)
    except json.JSONDecodeError as error:
        start = max(error.pos - _CONTEXT, 0)
        near = " ".join(text[start : error.pos + _CONTEXT].split())
        raise ScenarioError(
            "file",
            f"is not valid JSON at line {error.lineno}, near {near!r}. JSON takes decimal points "
            "and straight double quotes, with no comments and no comma before a closing brace.",
        ) from None
    except RecursionError:
        raise ScenarioError("file", "is nested too deeply to be a scenario.") from None


def _integer(text: str) -> int | float:
    # Python refuses to read an int of thousands of digits, with an error that names no field.
    return int(text) if len(text) < 20 else float(text)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    group: dict[str, Any] = {}
    for name, value in pairs:
        if name in group:
            raise ScenarioError(name[:40], "is given twice.")
        group[name] = value
    return group


def write_scenario(scenario: Scenario, page: Mapping[str, Any] | None = None) -> str:
    """The text of a scenario file, with what the page keeps beside the scenario."""
    data = scenario.to_dict()
    if page:
        data["page"] = page
    return json.dumps(data, indent=2) + "\n"


def write_table(table: Table) -> str:
    """Columns as CSV, with every digit. A number that does not exist is an empty cell.

    A single value fills its column, and a short column ends in empty cells.
    """
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_cell, table))
    arrays = [np.asarray(column) for column in table.values()]
    rows = max(array.size for array in arrays)
    filled = (array if array.ndim else np.full(rows, array) for array in arrays)
    writer.writerows(zip_longest(*(map(_cell, array.tolist()) for array in filled), fillvalue=""))
    return text.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, str):
        # A spreadsheet would run such text as a formula.
        return f"'{value}" if value.startswith(_FORMULA_STARTS) else value
    is_nan = value != value
    return "" if is_nan else value


def stem(content: str, changed_fields: Mapping[str, str]) -> str:
    """A file's name without its ending: what it holds, the model, and what is not default."""
    fields = dict(changed_fields)
    words = ["epifront", content, fields.pop("model")]
    changed = [f"{name}={text}".replace("delay.tau", "tau") for name, text in fields.items()]
    fit = [word for word in changed if _FIT_FOR_A_NAME.fullmatch(word)][:_MOST_FIELDS_NAMED]
    name = "_".join(words + fit)
    if fit == changed and len(name) <= _LONGEST_NAME:
        return name
    # What is left out still tells two files apart.
    return f"{name[:_LONGEST_NAME]}_{hashlib.sha256(repr(changed).encode()).hexdigest()[:8]}"
