"""The state as a link. docs/formats.md describes the fields."""

from collections.abc import Callable, Mapping
from urllib.parse import quote, urlencode

from layouts.state import query, scenario_fields
from layouts.state.options import OPTIONS
from layouts.state.scenario_fields import KINDS, link_name
from layouts.state.state import State
from solvers import Scenario, ScenarioError
from solvers.interface.models import (
    LIBRARY,
    PRESETS,
    Preset,
    is_typed_number,
    quoted,
    typed_model,
    typed_number,
)

_PIN = "pin."
# Servers and proxies refuse a longer query, and never see a fragment. address.js has the same.
_LONGEST_QUERY = 6000


def read(link: str) -> State:
    """The state in an address or its query. Raises ScenarioError, naming the field at fault."""
    return tolerantly(lambda text: state_of(fields(text)), link)


def tolerantly(reader: Callable[[str], State], link: str) -> State:
    """Read a link and, if that fails, try again without the punctuation that ends a sentence."""
    try:
        return reader(link)
    except ScenarioError:
        if query.without_full_stop(link) == link:
            raise
    return reader(query.without_full_stop(link))


def fields(link: str) -> dict[str, str]:
    """A link's fields by name, without those that only track its readers."""
    pairs = query.pairs(link)
    bare = _bare_parameters(pairs)
    found: dict[str, str] = {}
    for name, value in pairs:
        is_version = name == "v" and "v" not in found and value in ("1", "2")
        if name in bare and not is_version and is_typed_number(value):
            name = link_name(name)
        if not query.TRACKING.fullmatch(name) and found.setdefault(name, value) != value:
            raise ScenarioError(name[:40], "is given twice, with different values.")
    return found


def _bare_parameters(pairs: list[tuple[str, str]]) -> set[str]:
    """The typed parameters that may go by a bare name, even one that means something else here.

    `time=3` is the parameter `time`, unless the link has `parameters.time` too.
    """
    first_values = dict(reversed(pairs))
    text = scenario_fields.text_in(first_values)
    if not text:
        return set()
    names = (parameter.name for parameter in typed_model(text).parameters)
    return {name for name in names if link_name(name) not in first_values}


def state_of(given: Mapping[str, str]) -> State:
    """The state that these fields describe. Raises ScenarioError, naming the field at fault."""
    given = dict(given)
    _check_version(given.pop("v", "1"))
    if "preset" in given:
        preset = preset_named(given.pop("preset"))
        if given.keys() & {"model", *KINDS}:
            raise ScenarioError("preset", "cannot go with a model or a kernel. Leave one out.")
        given = preset_fields(preset) | given
    given = library_units(given.get("model", "")) | given
    options = {name: given.pop(name) for name in OPTIONS if name in given}
    pinned = take_pinned(given)
    scenario = scenario_fields.read(given)
    return State(scenario, pinned, tidy_options(options, scenario))


def take_pinned(given: dict[str, str]) -> Scenario | None:
    """The scenario in the fields `pin.…`, which are removed."""
    pin = {name[len(_PIN) :]: given.pop(name) for name in list(given) if name.startswith(_PIN)}
    try:
        return scenario_fields.read(pin) if pin else None
    except ScenarioError as error:
        raise ScenarioError(_PIN + error.field, error.problem) from None


def write(state: State, *, short: bool = False) -> str:
    """The query of the state's link. A `short` one leaves out the model's defaults."""
    return urlencode(fields_of(state, short=short), quote_via=quote)


def address(state: State) -> str:
    """The state's whole address, with the short form of its link."""
    link = write(state, short=True)
    return f"{state.page}{'#' if len(link) > _LONGEST_QUERY else '?'}{link}"


def fields_of(state: State, *, short: bool = False) -> dict[str, str]:
    """The fields of the state's link. A `short` form leaves out the model's defaults."""
    version = max(each.to_dict()["version"] for each in (state.scenario, state.pinned) if each)
    found = {"v": str(version)} | scenario_fields.written(state.scenario, short=short)
    if state.pinned:
        pin = scenario_fields.written(state.pinned, short=True)
        found |= {_PIN + name: text for name, text in pin.items()}
    return found | dict(sorted(state.options.items()))


def preset_named(name: str) -> Preset:
    """The preset of this name. An unknown name raises ScenarioError."""
    if name not in PRESETS:
        raise ScenarioError("preset", f"{quoted(name)} is not one of {', '.join(PRESETS)}.")
    return PRESETS[name]


def preset_fields(preset: Preset) -> dict[str, str]:
    """The fields of a link that give a preset's scenario and its units."""
    units = f"{preset.length_unit}-{preset.time_unit}" if preset.length_unit else ""
    return scenario_fields.written(preset.scenario) | {"units": units}


def library_units(model: str) -> dict[str, str]:
    """The field that names a library model's units, if it has any."""
    units = LIBRARY[model].settings.get("units") if model in LIBRARY else None
    return {"units": "-".join(units)} if units else {}


def tidy_options(options: Mapping[str, str], scenario: Scenario) -> dict[str, str]:
    """The options as a link holds them: checked, in their tidy form, and without defaults."""
    tidied = {name: OPTIONS[name].tidy(text, scenario) for name, text in options.items()}
    return {name: text for name, text in tidied.items() if text != OPTIONS[name].default}


def _check_version(text: str) -> None:
    """Refuse a link's version in the words that a scenario file's would get."""
    if text in ("1", "2"):
        return
    version = typed_number(text, "v")
    try:
        whole = int(version) if version.is_integer() else version
        Scenario.from_dict({"version": whole, "model": "endemic"})
    except ScenarioError as error:
        raise ScenarioError("v", f"version {error.problem}") from None
