"""The state as a link, format version 1."""

import re
from collections.abc import Mapping
from typing import Any
from urllib.parse import parse_qsl, urlencode

from layouts.state import numbers
from layouts.state.options import OPTIONS
from layouts.state.state import State
from solvers import Scenario, ScenarioError
from solvers.parameter import quoted
from solvers.presets import PRESETS, Preset

MAX_LENGTH = 160_000
KINDS = ("dispersal", "delay", "incidence")

_FIRST_MODEL = "endemic"
_PIN = "pin."
# What mail programs, social networks and course sites add to a link.
_TRACKING = re.compile(
    r"(utm|mtm|pk|mc|hsa|gad|vero|oly)_\w+|_\w+|\w*clid|[gw]braid|igsh(id)?|mibextid|mkt_tok|"
    r"srsltid|ref(_src|_url)?|referrer|si|trk|usp|authuser|s_cid|cmpid|xtor",
    re.IGNORECASE,
)


def read(query: str) -> State:
    """The state in a link's query. Raises ScenarioError, naming the field at fault."""
    fields = _fields(query)
    _check_version(fields.pop("v", "1"))
    if "preset" in fields:
        preset = preset_named(fields.pop("preset"))
        if fields.keys() & {"model", *KINDS}:
            raise ScenarioError("preset", "cannot go with a model or a kernel. Leave one out.")
        fields = preset_fields(preset) | fields
    options = {name: fields.pop(name) for name in OPTIONS if name in fields}
    pin = {name[len(_PIN) :]: fields.pop(name) for name in list(fields) if name.startswith(_PIN)}
    scenario = _scenario(fields)
    try:
        pinned = _scenario(pin) if pin else None
    except ScenarioError as error:
        raise ScenarioError(_PIN + error.field, error.problem) from None
    return State(scenario, pinned, tidy_options(options, scenario))


def write(state: State, *, short: bool = False) -> str:
    """The query of the state's link. A `short` one leaves out the model's defaults."""
    fields = {"v": str(state.scenario.to_dict()["version"])} | scenario_fields(
        state.scenario, short=short
    )
    if state.pinned:
        pin = scenario_fields(state.pinned, short=True)
        fields |= {_PIN + name: text for name, text in pin.items()}
    return urlencode(fields | dict(sorted(state.options.items())))


def scenario_fields(scenario: Scenario, *, short: bool = False) -> dict[str, str]:
    data = scenario.to_dict()
    fields = {"model": scenario.model}
    fields |= {name: numbers.exact(value) for name, value in data["parameters"].items()}
    for group in filter(data.__contains__, KINDS):
        fields[group] = data[group].pop("kind")
        fields |= {f"{group}.{name}": numbers.exact(value) for name, value in data[group].items()}
    if not short:
        return fields
    kinds = {name: fields[name] for name in ("model", *KINDS) if name in fields}
    implied = scenario_fields(_scenario(kinds))
    default = scenario_fields(_scenario({"model": scenario.model}))
    implied |= {group: default.get(group, "") for group in KINDS} | {"model": ""}
    return {name: text for name, text in fields.items() if text != implied[name]}


def preset_named(name: str) -> Preset:
    if name not in PRESETS:
        raise ScenarioError("preset", f"{quoted(name)} is not one of {', '.join(PRESETS)}.")
    return PRESETS[name]


def preset_fields(preset: Preset) -> dict[str, str]:
    units = f"{preset.length_unit}-{preset.time_unit}" if preset.length_unit else ""
    return scenario_fields(preset.scenario) | {"units": units}


def tidy_options(options: Mapping[str, str], scenario: Scenario) -> dict[str, str]:
    tidied = {name: OPTIONS[name].tidy(text, scenario) for name, text in options.items()}
    return {name: text for name, text in tidied.items() if text != OPTIONS[name].default}


def _fields(query: str) -> dict[str, str]:
    if len(query) > MAX_LENGTH:
        raise ScenarioError("link", f"is longer than {MAX_LENGTH:,} characters.")
    # Web pages escape the ampersand, and some sites append their own query with a second "?".
    query = query.replace("&amp;", "&").replace("?", "&")
    fields: dict[str, str] = {}
    for name, text in parse_qsl(query, keep_blank_values=True):
        name, text = name.strip(), text.strip()
        if not _TRACKING.fullmatch(name) and fields.setdefault(name, text) != text:
            raise ScenarioError(name[:40], "is given twice, with different values.")
    return fields


def _check_version(text: str) -> None:
    version = numbers.parse(text, "v")
    try:
        whole = int(version) if version.is_integer() else version
        Scenario.from_dict({"version": whole, "model": _FIRST_MODEL})
    except ScenarioError as error:
        raise ScenarioError("v", f"version {error.problem}") from None


def _scenario(fields: Mapping[str, str]) -> Scenario:
    data: dict[str, Any] = {"model": fields.get("model", _FIRST_MODEL)}
    data |= {group: {"kind": fields[group]} for group in KINDS if group in fields}
    defaults = Scenario.from_dict(data)
    given = {name: text for name, text in fields.items() if name not in ("model", *KINDS)}
    return with_numbers(defaults, given)


def with_numbers(scenario: Scenario, texts: Mapping[str, str]) -> Scenario:
    """`scenario` with numeric fields read from text."""
    for name in texts:
        # A misspelt name is reported as that, whatever its value.
        scenario.value(name)
    return scenario.replace({name: numbers.parse(text, name) for name, text in texts.items()})
