"""The state as a link. docs/formats.md describes the fields."""

from collections.abc import Callable, Mapping
from urllib.parse import quote, urlencode

from layouts.state import query, scenario_fields
from layouts.state.options import OPTIONS
from layouts.state.scenario_fields import KINDS, link_name
from layouts.state.state import State
from solvers import Scenario, ScenarioError
from solvers.interface.models import LIBRARY, PRESETS, Preset, is_typed_number, quoted, typed_number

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
    pairs = query.pairs(link)
    # A typed parameter may be given by its bare name, even one that means something else here.
    text = scenario_fields.text_in(dict(reversed(pairs)))
    bare = scenario_fields.parameter_names(text) if text else set()
    bare -= {name for name in bare if link_name(name) in dict(pairs)}
    found: dict[str, str] = {}
    for name, value in pairs:
        is_version = name == "v" and "v" not in found and value in ("1", "2")
        if name in bare and not is_version and is_typed_number(value):
            name = link_name(name)
        if not query.TRACKING.fullmatch(name) and found.setdefault(name, value) != value:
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
    """The short link, in full."""
    link = write(state, short=True)
    return f"{state.page}{'#' if len(link) > _LONGEST_QUERY else '?'}{link}"


def fields_of(state: State, *, short: bool = False) -> dict[str, str]:
    version = max(each.to_dict()["version"] for each in (state.scenario, state.pinned) if each)
    found = {"v": str(version)} | scenario_fields.written(state.scenario, short=short)
    if state.pinned:
        pin = scenario_fields.written(state.pinned, short=True)
        found |= {_PIN + name: text for name, text in pin.items()}
    return found | dict(sorted(state.options.items()))


def preset_named(name: str) -> Preset:
    if name not in PRESETS:
        raise ScenarioError("preset", f"{quoted(name)} is not one of {', '.join(PRESETS)}.")
    return PRESETS[name]


def preset_fields(preset: Preset) -> dict[str, str]:
    units = f"{preset.length_unit}-{preset.time_unit}" if preset.length_unit else ""
    return scenario_fields.written(preset.scenario) | {"units": units}


def library_units(model: str) -> dict[str, str]:
    units = LIBRARY[model].settings.get("units") if model in LIBRARY else None
    return {"units": "-".join(units)} if units else {}


def tidy_options(options: Mapping[str, str], scenario: Scenario) -> dict[str, str]:
    tidied = {name: OPTIONS[name].tidy(text, scenario) for name, text in options.items()}
    return {name: text for name, text in tidied.items() if text != OPTIONS[name].default}


def _check_version(text: str) -> None:
    if text in ("1", "2"):
        return
    version = typed_number(text, "v")
    try:
        whole = int(version) if version.is_integer() else version
        Scenario.from_dict({"version": whole, "model": "endemic"})
    except ScenarioError as error:
        raise ScenarioError("v", f"version {error.problem}") from None
