"""The state as a link, format version 1."""

from collections.abc import Callable, Mapping
from typing import Any
from urllib.parse import urlencode

from layouts.state import numbers, query, reproduction
from layouts.state.options import OPTIONS
from layouts.state.state import State
from solvers import Scenario, ScenarioError
from solvers.parameter import quoted
from solvers.presets import PRESETS, Preset

KINDS = ("dispersal", "delay", "incidence")

_FIRST_MODEL = "endemic"
_PIN = "pin."
# Servers and proxies refuse a longer query, and never see a fragment. address.js has the same.
_LONGEST_QUERY = 6000


def read(link: str) -> State:
    """The state in an address or its query. Raises ScenarioError, naming the field at fault."""
    return tolerantly(lambda text: state_of(fields(text)), link)


def tolerantly(reader: Callable[[str], State], link: str) -> State:
    """Gives a link that ends a sentence a second chance, without the punctuation."""
    try:
        return reader(link)
    except ScenarioError:
        if query.without_full_stop(link) == link:
            raise
    return reader(query.without_full_stop(link))


def fields(link: str) -> dict[str, str]:
    found: dict[str, str] = {}
    for name, text in query.pairs(link):
        if not query.TRACKING.fullmatch(name) and found.setdefault(name, text) != text:
            raise ScenarioError(name[:40], "is given twice, with different values.")
    return found


def state_of(given: Mapping[str, str]) -> State:
    given = dict(given)
    _check_version(given.pop("v", "1"))
    if "preset" in given:
        preset = preset_named(given.pop("preset"))
        if given.keys() & {"model", *KINDS}:
            raise ScenarioError("preset", "cannot go with a model or a kernel. Leave one out.")
        given = preset_fields(preset) | given
    options = {name: given.pop(name) for name in OPTIONS if name in given}
    pinned = take_pinned(given)
    scenario = _scenario(given)
    return State(scenario, pinned, tidy_options(options, scenario))


def take_pinned(given: dict[str, str]) -> Scenario | None:
    """The scenario in the fields `pin.…`, which are removed."""
    pin = {name[len(_PIN) :]: given.pop(name) for name in list(given) if name.startswith(_PIN)}
    try:
        return _scenario(pin) if pin else None
    except ScenarioError as error:
        raise ScenarioError(_PIN + error.field, error.problem) from None


def write(state: State, *, short: bool = False) -> str:
    """The query of the state's link. A `short` one leaves out the model's defaults."""
    return urlencode(fields_of(state, short=short))


def address(state: State) -> str:
    """The short link, in full."""
    link = write(state, short=True)
    return f"{state.page}{'#' if len(link) > _LONGEST_QUERY else '?'}{link}"


def fields_of(state: State, *, short: bool = False) -> dict[str, str]:
    found = {"v": str(state.scenario.to_dict()["version"])} | scenario_fields(
        state.scenario, short=short
    )
    if state.pinned:
        pin = scenario_fields(state.pinned, short=True)
        found |= {_PIN + name: text for name, text in pin.items()}
    return found | dict(sorted(state.options.items()))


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
    if "r0" in texts:
        others = {name: text for name, text in texts.items() if name != "r0"}
        return reproduction.with_r0(
            with_numbers(scenario, others), numbers.parse(texts["r0"], "r0")
        )
    for name in texts:
        # A misspelt name is reported as that, whatever its value.
        scenario.value(name)
    return scenario.replace({name: numbers.parse(text, name) for name, text in texts.items()})
