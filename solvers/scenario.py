"""The validated, immutable, hashable input of every solver, and its JSON form."""

import difflib
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from solvers.kernels import DELAY, DISPERSAL, INCIDENCE
from solvers.kernels.base import Kind
from solvers.models import MODELS, Model
from solvers.parameter import Parameter, ScenarioError, quoted

FORMAT_VERSION = 1

_KINDS: dict[str, Mapping[str, Kind]] = {
    "dispersal": DISPERSAL,
    "delay": DELAY,
    "incidence": INCIDENCE,
}


@dataclass(frozen=True, init=False)
class Scenario:
    """A model, its kinds of dispersal, delay and incidence, and every number they need.

    Build one with `from_dict`, and vary it with `replace`. A numeric field is named as in a
    link: `beta`, `dispersal.width`, `delay.tau`, `incidence.k`.
    """

    model: str
    dispersal: str
    delay: str
    incidence: str | None
    _numbers: tuple[tuple[str, float], ...]

    def __init__(self) -> None:
        raise TypeError("Build a Scenario with Scenario.from_dict({...}).")

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Scenario":
        """Validate the JSON form. What it leaves out takes the model's default."""
        data = _group(data, "scenario")
        _check_version(data.get("version", FORMAT_VERSION))
        if "model" not in data:
            raise ScenarioError("model", f"is missing. Choose one of {', '.join(MODELS)}.")
        model = MODELS[_chosen(data["model"], MODELS, "model")]
        if not model.incidences and data.get("incidence") is not None:
            raise ScenarioError("incidence", f"the {model.name} model has no choice of incidence.")
        _refuse_unknown(data, ("version", "model", "parameters", *_KINDS), "", "a scenario")

        given = _group(data.get("parameters", {}), "parameters")
        numbers = _numbers(given, model.parameters, "", f"the {model.name} model")
        state: dict[str, Any] = {"model": model.name, "incidence": None}
        for group in model.defaults:
            state[group], own = _kind_and_numbers(model, group, data.get(group, {}))
            numbers += own
        scenario = object.__new__(cls)
        vars(scenario).update(state, _numbers=tuple(numbers))
        return scenario

    def to_dict(self) -> dict[str, Any]:
        """The JSON form, with nothing left out."""
        data: dict[str, Any] = {"version": FORMAT_VERSION, "model": self.model, "parameters": {}}
        data |= {group: {"kind": kind.name} for group, kind in self._kinds().items()}
        for field, number in self._numbers:
            group, _, name = field.rpartition(".")
            data[group or "parameters"][name] = number
        return data

    def fields(self) -> dict[str, Parameter]:
        """Every numeric field, with its symbol, meaning and range."""
        found = {parameter.name: parameter for parameter in MODELS[self.model].parameters}
        for group, kind in self._kinds().items():
            found |= {f"{group}.{parameter.name}": parameter for parameter in kind.parameters}
        return found

    def value(self, field: str) -> float:
        numbers = dict(self._numbers)
        _refuse_unknown([field], numbers, "", "this scenario")
        return numbers[field]

    def replace(self, changes: Mapping[str, float | str]) -> "Scenario":
        """A copy with other numbers or kinds, as in `{"beta": 2, "delay": "sine"}`.

        A new kind keeps those numbers of the old one that are valid for it.
        """
        data = self.to_dict()
        kinds = self._kinds()
        for group in kinds.keys() & changes.keys():
            name = _chosen(changes[group], _KINDS[group], group)
            old, data[group] = data[group], {"kind": name}
            for parameter in _KINDS[group][name].parameters:
                number = old.get(parameter.name)
                if number is not None and (
                    number == 0 or parameter.least <= number <= parameter.most
                ):
                    data[group][parameter.name] = number
        for field, value in changes.items():
            if field not in kinds:
                group, _, name = str(field).rpartition(".")
                if (group and group not in kinds) or name == "kind":
                    _refuse_unknown([field], self.fields(), "", "this scenario")
                data[group or "parameters"][name] = value
        return Scenario.from_dict(data)

    def _kinds(self) -> dict[str, Kind]:
        names = {group: getattr(self, group) for group in _KINDS}
        return {group: _KINDS[group][name] for group, name in names.items() if name}


def _check_version(version: object) -> None:
    if isinstance(version, bool) or not isinstance(version, int | float):
        raise ScenarioError("version", f"must be the number 1, not {quoted(version)}.")
    if version > FORMAT_VERSION:
        raise ScenarioError(
            "version",
            f"{quoted(version)} is newer than this epifront, which reads version "
            f"{FORMAT_VERSION}. Update epifront to open it.",
        )
    if version != FORMAT_VERSION:
        raise ScenarioError("version", f"must be {FORMAT_VERSION}, not {quoted(version)}.")


def _group(value: object, field: str) -> Mapping[str, Any]:
    if not isinstance(value, Mapping):
        raise ScenarioError(field, f"must be a group of named fields, not {quoted(value)}.")
    return value


def _hint(word: object, known: Collection[str]) -> str:
    by_lower_case = {name.lower(): name for name in known}
    text = word[:40].lower() if isinstance(word, str) else ""
    if close := difflib.get_close_matches(text, by_lower_case, n=1, cutoff=0.7):
        return f"Did you mean {by_lower_case[close[0]]}?"
    return f"The choices are {', '.join(known)}." if known else "It has none."


def _chosen(name: object, known: Collection[str], field: str) -> str:
    if not isinstance(name, str) or name not in known:
        raise ScenarioError(field, f"{quoted(name)} is not available here. {_hint(name, known)}")
    return name


def _refuse_unknown(
    names: Collection[str], known: Collection[str], prefix: str, owner: str
) -> None:
    for name in names:
        if not isinstance(name, str) or name not in known:
            shown = name[:40] if isinstance(name, str) else quoted(name)
            raise ScenarioError(prefix + shown, f"is not a field of {owner}. {_hint(name, known)}")


def _numbers(
    given: Mapping[str, Any], parameters: tuple[Parameter, ...], prefix: str, owner: str
) -> list[tuple[str, float]]:
    _refuse_unknown(given, [p.name for p in parameters], prefix, owner)
    return [
        (prefix + p.name, p.checked(given.get(p.name, p.default), prefix + p.name))
        for p in parameters
    ]


def _kind_and_numbers(
    model: Model, group: str, value: object
) -> tuple[str, list[tuple[str, float]]]:
    default = dict(model.defaults[group])
    default_kind = default.pop("kind")
    given = dict(_group(value, group))
    choices = model.incidences if group == "incidence" else _KINDS[group]
    name = _chosen(given.pop("kind", default_kind), choices, f"{group}.kind")
    parameters = _KINDS[group][name].parameters
    for p in parameters:
        if p.name in default and p.least <= default[p.name] <= p.most:
            given.setdefault(p.name, default[p.name])
    return name, _numbers(given, parameters, f"{group}.", f"the {name} {group}")
