"""Scenario files and CSV tables, and the names they are saved under."""

import csv
import io
import json
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from solvers import Scenario, ScenarioError

MAX_BYTES = 4_000_000

Table = Mapping[str, ArrayLike]

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def read_scenario(content: bytes) -> Scenario:
    return read_file(content)[0]


def read_file(content: bytes) -> tuple[Scenario, dict[str, Any]]:
    """The scenario in a JSON file of any Unicode encoding, and what the page kept beside it."""
    if len(content) > MAX_BYTES:
        raise ScenarioError("file", f"is larger than {MAX_BYTES // 10**6} MB, the limit.")
    try:
        text = content.decode(json.detect_encoding(content)).strip("\ufeff\x1a\0 \t\r\n")
        if not text:
            raise ScenarioError("file", "is empty.")
        data = json.loads(text, object_pairs_hook=_without_repeats, parse_int=_integer)
    except UnicodeDecodeError:
        raise ScenarioError("file", "is not text in UTF-8 or UTF-16.") from None
    except json.JSONDecodeError as error:
        near = " ".join(error.doc[max(error.pos - 12, 0) : error.pos + 12].split())
        raise ScenarioError(
            "file",
            f"is not valid JSON at line {error.lineno}, near {near!r}. JSON takes decimal points "
            "and straight double quotes, with no comments and no comma before a closing brace.",
        ) from None
    except RecursionError:
        raise ScenarioError("file", "is nested too deeply to be a scenario.") from None
    page = data.pop("page", {}) if isinstance(data, dict) else {}
    if not isinstance(page, dict):
        raise ScenarioError("page", "must be a group of named fields.")
    return Scenario.from_dict(data), page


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
    return json.dumps(scenario.to_dict() | ({"page": page} if page else {}), indent=2) + "\n"


def write_table(table: Table) -> str:
    """Columns as CSV, with every digit. A number that does not exist is an empty cell."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_cell, table))
    columns = ([_cell(value) for value in np.asarray(column).tolist()] for column in table.values())
    writer.writerows(zip(*columns, strict=True))
    return text.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, str):
        # A spreadsheet would run such text as a formula.
        return f"'{value}" if value.startswith(_FORMULA_STARTS) else value
    return value if value == value else ""


def stem(content: str, changed_fields: Mapping[str, str]) -> str:
    """A file's name without its ending: what it holds, the model, and what is not default."""
    fields = dict(changed_fields)
    words = ["epifront", content, fields.pop("model")]
    changed = [f"{name.rpartition('.')[2]}={text}" for name, text in fields.items()]
    return "_".join(words + changed[:6] + ["etc"] * (len(changed) > 6))
