"""A scenario as the fields of a link, and back."""

import base64
import re
import zlib
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from layouts.state import numbers, query, reproduction
from layouts.state.options import OPTIONS
from solvers import Scenario, ScenarioError
from solvers.interface.common import remembered
from solvers.interface.models import (
    CUSTOM,
    LIBRARY,
    MAX_CHARACTERS,
    MEASURED,
    canonical,
    from_library,
    model_in,
    model_of,
    typed_number,
)

KINDS = ("dispersal", "delay", "incidence")
TEXT, PACKED_TEXT = "equations", "equations.z"

_FIRST_MODEL = "endemic"
_LISTS = ("dispersal.distances", "dispersal.weights")
_PARAMETER = "parameters."
_RESERVED = {"v", "model", "preset", "pin", "copy", "r0", TEXT, *KINDS}


def link_name(field: str) -> str:
    """A typed parameter called `time` or `ref` is `parameters.time` or `parameters.ref`."""
    is_taken = field in _RESERVED or field in OPTIONS or query.TRACKING.fullmatch(field)
    return _PARAMETER + field if is_taken else field


def written(scenario: Scenario, *, short: bool = False) -> dict[str, str]:
    """A `short` form leaves out the model's defaults, and compresses its text."""
    data = scenario.to_dict()
    fields = {"model": scenario.model} | ({TEXT: scenario.equations} if scenario.equations else {})
    fields |= {link_name(name): numbers.exact(value) for name, value in data["parameters"].items()}
    for group in filter(data.__contains__, KINDS):
        fields[group] = data[group].pop("kind")
        for name, value in data[group].items():
            values = value if isinstance(value, list) else [value]
            fields[f"{group}.{name}"] = ",".join(map(numbers.exact, values))
    return _shortened(scenario, fields) if short else fields


def _shortened(scenario: Scenario, fields: dict[str, str]) -> dict[str, str]:
    model = model_in(scenario)
    kernel_numbers = [name for name in fields if name.startswith(tuple(f"{k}." for k in KINDS))]
    plain = {k: v for k, v in fields.items() if k not in kernel_numbers or k in _LISTS}
    if scenario.equations and scenario.delay == "fixed":
        # This is the default, but left unsaid it would draw a warning of no lag.
        plain["delay.tau"] = "0"
    bare = written(read(plain))
    implied = {name: bare[name] for name in kernel_numbers if name not in _LISTS}
    implied |= {group: default["kind"] for group, default in model.defaults.items()}
    # `parameters.time` stays, so that `time` cannot be taken for it.
    implied |= {
        p.name: numbers.exact(p.default) for p in model.parameters if p.name == link_name(p.name)
    }
    kept = {name: text for name, text in fields.items() if text != implied.get(name)}
    if text := kept.pop(TEXT, None):
        packed = base64.urlsafe_b64encode(zlib.compress(text.encode(), 9)).decode().rstrip("=")
        kept[PACKED_TEXT] = packed
    return kept


def text_in(fields: Mapping[str, str]) -> str | None:
    if PACKED_TEXT not in fields:
        return fields.get(TEXT)
    if TEXT in fields:
        raise ScenarioError(TEXT, "is given twice, once compressed.")
    with suppress(ValueError, zlib.error):
        if re.fullmatch(r"[\w-]+", fields[PACKED_TEXT]):
            unpacker = zlib.decompressobj()
            packed = base64.urlsafe_b64decode(fields[PACKED_TEXT] + "==")
            text = unpacker.decompress(packed, 4 * MAX_CHARACTERS + 1)
            if unpacker.eof:
                return text.decode()
    raise ScenarioError(PACKED_TEXT, "is cut short, damaged or too long. Copy the link again.")


def parameter_names(text: str) -> set[str]:
    return {parameter.name for parameter in model_of(CUSTOM, None, text).parameters}


def read(given: Mapping[str, str]) -> Scenario:
    """What is left out takes the model's default."""
    text = text_in(given)
    fields = {k: v for k, v in given.items() if k not in ("model", TEXT, PACKED_TEXT)}
    model = given.get("model", _FIRST_MODEL if text is None else CUSTOM)
    if model in LIBRARY and text is None:
        return changed(from_library(model), fields)
    if text is None and fields.get("dispersal") != MEASURED:
        kinds = tuple((group, fields.pop(group)) for group in KINDS if group in fields)
        return changed(_defaults(model, kinds), fields)
    data: dict[str, Any] = {"model": model} | ({} if text is None else {TEXT: text})
    data |= {group: {"kind": fields.pop(group)} for group in KINDS if group in fields}
    if data.get("dispersal") == {"kind": MEASURED}:
        data["dispersal"] |= _take_lists(fields)
    if text is not None and model == CUSTOM:
        # The state ahead may be steady only with these values, so they go in with the text.
        own = [name for name in fields if canonical(_field(name)) in parameter_names(text)]
        data["parameters"] = {_field(name): typed_number(fields.pop(name), name) for name in own}
        # So does the delay, which the text would otherwise be warned of lacking.
        if "delay.tau" in fields:
            data.setdefault("delay", {})["tau"] = typed_number(fields["delay.tau"], "delay.tau")
    return changed(Scenario.from_dict(data), fields)


@remembered(last=256)
def _defaults(model: str, kinds: tuple[tuple[str, str], ...]) -> Scenario:
    return Scenario.from_dict({"model": model} | {group: {"kind": kind} for group, kind in kinds})


def changed(scenario: Scenario, given: Mapping[str, str]) -> Scenario:
    """With other kinds and numbers. `r0` is set last, by moving transmission."""
    fields = dict(given)
    if lists := _take_lists(fields):
        kind = {"kind": fields.pop("dispersal", scenario.dispersal)}
        scenario = Scenario.from_dict(scenario.to_dict() | {"dispersal": kind | lists})
    if kinds := {group: fields.pop(group) for group in KINDS if group in fields}:
        scenario = scenario.replace(kinds)
    r0 = fields.pop("r0", None)
    for name in fields.keys() - scenario.fields().keys():
        # A misspelt name is reported as that, whatever its value.
        scenario.value(_field(name))
    if fields:
        scenario = scenario.replace({_field(k): typed_number(v, k) for k, v in fields.items()})
    return scenario if r0 is None else reproduction.with_r0(scenario, typed_number(r0, "r0"))


def retyped(scenario: Scenario, text: str) -> Scenario:
    """With other equations. A slider keeps its value unless the text has changed that one."""
    data = scenario.to_dict()
    typed = {"model": CUSTOM, TEXT: text, "dispersal": data["dispersal"], "delay": data["delay"]}
    before = {parameter.name: parameter.default for parameter in model_in(scenario).parameters}
    parameters = model_of(CUSTOM, None, text).parameters
    kept = {p.name: scenario.value(p.name) for p in parameters if before.get(p.name) == p.default}
    try:
        return Scenario.from_dict(typed | {"parameters": kept})
    except ScenarioError:
        return Scenario.from_dict(typed)


def _field(name: str) -> str:
    return name.removeprefix(_PARAMETER)


def _take_lists(fields: dict[str, str]) -> dict[str, list[float]]:
    return {
        name.partition(".")[2]: [typed_number(each, name) for each in fields.pop(name).split(",")]
        for name in _LISTS
        if name in fields
    }
