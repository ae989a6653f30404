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
    from_library,
    model_in,
    typed_model,
    typed_number,
)

KINDS = ("dispersal", "delay", "incidence")
TEXT = "equations"
PACKED_TEXT = "equations.z"

# The model of a link that names none.
_FIRST_MODEL = "endemic"
_LISTS = ("dispersal.distances", "dispersal.weights")
_PARAMETER = "parameters."
# Names that a link or an edit uses for something other than a parameter.
_RESERVED = {"v", "model", "preset", "pin", "copy", "r0", TEXT, *KINDS}
# A character takes up to four bytes. No more is unpacked, however well it was compressed.
_MOST_TEXT_BYTES = 4 * MAX_CHARACTERS


def link_name(field: str) -> str:
    """A field's name in a link. A typed parameter called `time` is `parameters.time` there."""
    is_taken = field in _RESERVED or field in OPTIONS or query.TRACKING.fullmatch(field)
    return _PARAMETER + field if is_taken else field


def written(scenario: Scenario, *, short: bool = False) -> dict[str, str]:
    """The scenario as a link's fields. A `short` form leaves out defaults, and packs the text."""
    data = scenario.to_dict()
    fields = {"model": scenario.model}
    if scenario.equations:
        fields[TEXT] = scenario.equations
    fields |= {link_name(name): numbers.exact(value) for name, value in data["parameters"].items()}
    for group in [group for group in KINDS if group in data]:
        fields[group] = data[group].pop("kind")
        for name, value in data[group].items():
            values = value if isinstance(value, list) else [value]
            fields[f"{group}.{name}"] = ",".join(map(numbers.exact, values))
    return _shortened(scenario, fields) if short else fields


def _shortened(scenario: Scenario, fields: dict[str, str]) -> dict[str, str]:
    implied = _implied(scenario, fields)
    kept = {name: text for name, text in fields.items() if text != implied.get(name)}
    if text := kept.pop(TEXT, None):
        packed = zlib.compress(text.encode(), zlib.Z_BEST_COMPRESSION)
        kept[PACKED_TEXT] = base64.urlsafe_b64encode(packed).decode().rstrip("=")
    return kept


def _implied(scenario: Scenario, fields: dict[str, str]) -> dict[str, str]:
    """What each of the scenario's fields would be read as, if a link left it out."""
    # A kernel's default numbers depend on its kind, so they are found by reading without them.
    prefixes = tuple(f"{group}." for group in KINDS)
    kernel_numbers = [name for name in fields if name.startswith(prefixes) and name not in _LISTS]
    without_them = {name: text for name, text in fields.items() if name not in kernel_numbers}
    if scenario.equations and scenario.delay == "fixed":
        # This is the default, but left unsaid it would draw a warning of no lag.
        without_them["delay.tau"] = "0"
    defaults = written(read(without_them))
    implied = {name: defaults[name] for name in kernel_numbers}

    model = model_in(scenario)
    implied |= {group: default["kind"] for group, default in model.defaults.items()}
    for parameter in model.parameters:
        # `parameters.time` stays, so that `time` cannot be taken for it.
        if parameter.name == link_name(parameter.name):
            implied[parameter.name] = numbers.exact(parameter.default)
    return implied


def text_in(fields: Mapping[str, str]) -> str | None:
    """The model's text in these fields, unpacked if need be, or None if they hold none."""
    if PACKED_TEXT not in fields:
        return fields.get(TEXT)
    if TEXT in fields:
        raise ScenarioError(TEXT, "is given twice, once compressed.")
    with suppress(ValueError, zlib.error):
        if re.fullmatch(r"[\w-]+", fields[PACKED_TEXT]):
            unpacker = zlib.decompressobj()
            packed = base64.urlsafe_b64decode(fields[PACKED_TEXT] + "==")
            text = unpacker.decompress(packed, _MOST_TEXT_BYTES + 1)
            if unpacker.eof:
                return text.decode()
    raise ScenarioError(PACKED_TEXT, "is cut short, damaged or too long. Copy the link again.")


def read(given: Mapping[str, str]) -> Scenario:
    """The scenario in these fields. What they leave out takes the model's default."""
    text = text_in(given)
    fields = {name: given[name] for name in given if name not in ("model", TEXT, PACKED_TEXT)}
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
        own = [name for name in fields if typed_model(text).has_parameter(_field(name))]
        data["parameters"] = {_field(name): typed_number(fields.pop(name), name) for name in own}
        # So does the delay, which the text would otherwise be warned of lacking.
        if "delay.tau" in fields:
            data.setdefault("delay", {})["tau"] = typed_number(fields["delay.tau"], "delay.tau")
    return changed(Scenario.from_dict(data), fields)


@remembered(last=256)
def _defaults(model: str, kinds: tuple[tuple[str, str], ...]) -> Scenario:
    return Scenario.from_dict({"model": model} | {group: {"kind": kind} for group, kind in kinds})


def changed(scenario: Scenario, given: Mapping[str, str]) -> Scenario:
    """The scenario with other kinds and numbers. `r0` is set last, by moving transmission."""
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
        scenario = scenario.replace(
            {_field(name): typed_number(text, name) for name, text in fields.items()}
        )
    return scenario if r0 is None else reproduction.with_r0(scenario, typed_number(r0, "r0"))


def retyped(scenario: Scenario, text: str) -> Scenario:
    """The scenario with other equations. A slider keeps its value unless the text changes it."""
    data = scenario.to_dict()
    typed = {"model": CUSTOM, TEXT: text, "dispersal": data["dispersal"], "delay": data["delay"]}
    before = {parameter.name: parameter.default for parameter in model_in(scenario).parameters}
    kept = {
        parameter.name: scenario.value(parameter.name)
        for parameter in typed_model(text).parameters
        if before.get(parameter.name) == parameter.default
    }
    try:
        return Scenario.from_dict(typed | {"parameters": kept})
    except ScenarioError:
        return Scenario.from_dict(typed)


def _field(name: str) -> str:
    return name.removeprefix(_PARAMETER)


def _take_lists(fields: dict[str, str]) -> dict[str, list[float]]:
    """Remove a measured kernel's lists from the fields, and give them as numbers."""
    return {
        name.partition(".")[2]: [typed_number(each, name) for each in fields.pop(name).split(",")]
        for name in _LISTS
        if name in fields
    }
