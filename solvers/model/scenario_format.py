"""Reading a scenario's JSON form, which docs/formats.md describes.

What is left out takes the model's default. Anything unknown or not valid raises a ScenarioError
that names its field.
"""

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

from solvers.kernels import DELAY, DISPERSAL, INCIDENCE
from solvers.kernels.base import Kind
from solvers.kernels.dispersal import MEASURED, Sample
from solvers.kernels.sample import condensed
from solvers.model.library import CUSTOM, LIBRARY, MODELS, Model, model_of
from solvers.model.names import canonical, nearest
from solvers.parameter import LONGEST_QUOTE, Parameter, ScenarioError, quoted

# The newest format. A scenario that version 1 can hold is still written as version 1.
FORMAT_VERSION = 2

_KINDS: dict[str, Mapping[str, Kind]] = {
    "dispersal": DISPERSAL,
    "delay": DELAY,
    "incidence": INCIDENCE,
}


class Contents(NamedTuple):
    """All that a scenario holds. `kinds` goes by group, and `numbers` by field."""

    model: str
    equations: str | None
    kinds: dict[str, str]
    numbers: tuple[tuple[str, float], ...]
    sample: Sample | None


def read_contents(data: Mapping[str, Any]) -> Contents:
    """Check each field by itself, and fill in the defaults."""
    data = _group(data, "scenario")
    _check_version(data.get("version", FORMAT_VERSION))
    model = _model_in(data)
    parameters = _group(data.get("parameters", {}), "parameters")
    if model.name == CUSTOM:
        parameters = _spelled_out(parameters)
    numbers = _numbers(parameters, model.parameters, "", f"the {model.name} model")
    kinds = {}
    sample = None
    for group in model.defaults:
        given = _group(data.get(group, {}), group)
        kind = given.get("kind")
        if group == "dispersal" and isinstance(kind, str) and kind == MEASURED:
            kinds[group] = MEASURED
            sample = _sample(given)
        else:
            kinds[group], own = _kind_and_numbers(model, group, given)
            numbers += own
    return Contents(model.name, data.get("equations"), kinds, tuple(numbers), sample)


def with_another_kind(group: str, old: Mapping[str, Any], kind: object) -> dict[str, Any]:
    """A group's JSON form with this kind, and those of the `old` numbers that are valid for it."""
    name = checked_choice(kind, _KINDS[group], group)
    found: dict[str, Any] = {"kind": name}
    for parameter in _KINDS[group][name].parameters:
        number = old.get(parameter.name)
        if number is not None and (number == 0 or parameter.least <= number <= parameter.most):
            found[parameter.name] = number
    return found


def _check_version(version: object) -> None:
    if isinstance(version, bool) or not isinstance(version, int | float):
        raise ScenarioError("version", f"must be the number 1 or 2, not {quoted(version)}.")
    if version > FORMAT_VERSION:
        raise ScenarioError(
            "version",
            f"{quoted(version)} is newer than this epifront, which reads up to version "
            f"{FORMAT_VERSION}. Update epifront to open it.",
        )
    if version not in range(1, FORMAT_VERSION + 1):
        raise ScenarioError("version", f"must be 1 or 2, not {quoted(version)}.")


def _model_in(data: Mapping[str, Any]) -> Model:
    choices = [*MODELS, CUSTOM]
    if "model" not in data:
        raise ScenarioError("model", f"is missing. Choose one of {', '.join(choices)}.")
    if isinstance(data["model"], str) and data["model"] in LIBRARY:
        call = f'epifront.load("{data["model"]}")'
        raise ScenarioError("model", f"{data['model']} is in the library. In Python, use {call}.")
    name = checked_choice(data["model"], choices, "model")
    text = data.get("equations")
    if name == CUSTOM and not isinstance(text, str):
        raise ScenarioError("equations", f"must be the model's text, not {quoted(text)}.")
    if name != CUSTOM and text is not None:
        raise ScenarioError("equations", f"belong to the model {CUSTOM}, and this one is {name}.")
    model = model_of(name, None, text)
    if not model.incidences and data.get("incidence") is not None:
        raise ScenarioError("incidence", f"the {name} model has no choice of incidence.")
    # A saved file keeps its view, units and drawings under "page".
    known = ("version", "model", "equations", "parameters", *_KINDS, "page")
    refuse_unknown(data, known, "", "a scenario")
    return model


def _spelled_out(given: Mapping[str, Any]) -> dict[str, Any]:
    """The parameters under the names that the model knows them by: β is beta."""
    found: dict[str, Any] = {}
    for name, value in given.items():
        spelled = canonical(name) if isinstance(name, str) else name
        if spelled in found:
            raise ScenarioError(spelled[:LONGEST_QUOTE], "is given twice, in different spellings.")
        found[spelled] = value
    return found


def _sample(given: Mapping[str, Any]) -> Sample:
    """The distances and weights of a measured kernel."""
    refuse_unknown(given, ("kind", "distances", "weights"), "dispersal.", "a measured kernel")
    if "distances" not in given:
        raise ScenarioError("dispersal.distances", "are missing. Give the distances moved.")
    distances, weights = condensed(given["distances"], given.get("weights"))
    if not distances @ weights > 0:
        raise ScenarioError("dispersal.distances", "must not all be 0.")
    return tuple(distances.tolist()), tuple(weights.tolist())


def _group(value: object, field: str) -> Mapping[str, Any]:
    if not isinstance(value, Mapping):
        raise ScenarioError(field, f"must be a group of named fields, not {quoted(value)}.")
    return value


def _hint(word: object, known: Collection[str]) -> str:
    if close := nearest(word, known):
        return f"Did you mean {close}?"
    return f"The choices are {', '.join(known)}." if known else "It has none."


def checked_choice(name: object, known: Collection[str], field: str) -> str:
    """The name, if it is a `known` one. Otherwise the error suggests the nearest."""
    if not isinstance(name, str) or name not in known:
        raise ScenarioError(field, f"{quoted(name)} is not available here. {_hint(name, known)}")
    return name


def refuse_unknown(names: Collection[str], known: Collection[str], prefix: str, owner: str) -> None:
    """Raise for the first name that is not a `known` field of the `owner`."""
    for name in names:
        if not isinstance(name, str) or name not in known:
            shown = name[:LONGEST_QUOTE] if isinstance(name, str) else quoted(name)
            raise ScenarioError(prefix + shown, f"is not a field of {owner}. {_hint(name, known)}")


def _numbers(
    given: Mapping[str, Any], parameters: tuple[Parameter, ...], prefix: str, owner: str
) -> list[tuple[str, float]]:
    """Each parameter's field, which starts with `prefix`, and its checked value."""
    refuse_unknown(given, [parameter.name for parameter in parameters], prefix, owner)
    numbers = []
    for parameter in parameters:
        field = prefix + parameter.name
        value = given.get(parameter.name, parameter.default)
        numbers.append((field, parameter.checked(value, field)))
    return numbers


def _kind_and_numbers(
    model: Model, group: str, value: Mapping[str, Any]
) -> tuple[str, list[tuple[str, float]]]:
    default = dict(model.defaults[group])
    default_kind = default.pop("kind")
    given = dict(value)
    choices = model.incidences if group == "incidence" else _KINDS[group]
    name = checked_choice(given.pop("kind", default_kind), choices, f"{group}.kind")
    parameters = _KINDS[group][name].parameters
    if model.name == CUSTOM and name == "fixed":
        given.setdefault("tau", 0)
    # The model's own numbers carry over to any kind that they are valid for.
    for parameter in parameters:
        number = default.get(parameter.name)
        if number is not None and parameter.least <= number <= parameter.most:
            given.setdefault(parameter.name, number)
    return name, _numbers(given, parameters, f"{group}.", f"the {name} {group}")
