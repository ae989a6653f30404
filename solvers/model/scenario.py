"""The validated, immutable, hashable input of every solver, and its JSON form."""

import warnings
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from solvers.kernels import DELAY, DISPERSAL, INCIDENCE
from solvers.kernels.base import Kind
from solvers.kernels.dispersal import MEASURED, Dispersal, Sample, measured
from solvers.kernels.sample import condensed
from solvers.model.constants import check_r0, constants_of
from solvers.model.library import CUSTOM, LIBRARY, MODELS, Model, model_of
from solvers.model.names import canonical, nearest
from solvers.model.suggestions import with_a_steady_ahead
from solvers.model.translation import Over
from solvers.numerics.arrays import Array
from solvers.parameter import Parameter, ScenarioError, quoted

# The newest format. A scenario that version 1 can hold is still written as version 1.
FORMAT_VERSION = 2

_KINDS: dict[str, Mapping[str, Kind]] = {
    "dispersal": DISPERSAL,
    "delay": DELAY,
    "incidence": INCIDENCE,
}


class ModelWarning(UserWarning):
    """The text is valid, but may not say what its author meant."""


@dataclass(frozen=True, init=False)
class Scenario:
    """A model, its kinds of dispersal, delay and incidence, and every number that they need.

    Get one from `load` or `from_dict`, and vary it with `replace`. It is immutable and hashable.
    A numeric field is named as in a link: `beta`, `dispersal.width`, `delay.tau`, `incidence.k`.

    Attributes
    ----------
    model : str
        A built-in model's name, or "custom".
    dispersal, delay : str
        The kinds of the two kernels.
    incidence : str or None
        The kind of incidence, in a model that has a choice of it.
    equations : str or None
        The text of a custom model.

    Examples
    --------
    >>> import epifront
    >>> scenario = epifront.load("fox-rabies")
    >>> scenario.model, scenario.dispersal
    ('saturated', 'diffusion')
    """

    model: str
    dispersal: str
    delay: str
    incidence: str | None
    _numbers: tuple[tuple[str, float], ...]
    equations: str | None = None
    _sample: Sample | None = None

    def __init__(self) -> None:
        raise TypeError("Build a Scenario with Scenario.from_dict({...}).")

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Scenario":
        """Make a scenario from its JSON form.

        Parameters
        ----------
        data : mapping
            "model", and any of "equations", "parameters", "dispersal", "delay" and "incidence".
            What it leaves out takes the model's default. docs/formats.md has the format.

        Returns
        -------
        Scenario
            It has been validated. A text that may not say what was meant gives a warning.

        Raises
        ------
        ScenarioError
            If a field is unknown or not valid.

        Examples
        --------
        >>> import epifront
        >>> text = "u' = D[u] + r*u*(1 - u); r = 4"
        >>> scenario = epifront.Scenario.from_dict({"model": "custom", "equations": text})
        >>> round(epifront.minimal_speed(scenario).c_star, 6)
        4.0
        """
        scenario = cls._validated(data)
        is_delay_set = "tau" in data.get("delay", {})
        for warning in warnings_about(scenario, is_delay_set=is_delay_set):
            warnings.warn(warning, ModelWarning, stacklevel=2)
        return scenario

    @classmethod
    def _validated(cls, data: Mapping[str, Any]) -> "Scenario":
        data = _group(data, "scenario")
        _check_version(data.get("version", FORMAT_VERSION))
        model = _model_in(data)
        given = _group(data.get("parameters", {}), "parameters")
        if model.name == CUSTOM:
            given = _spelled_out(given)
        numbers = _numbers(given, model.parameters, "", f"the {model.name} model")
        state: dict[str, Any] = {"model": model.name, "incidence": None, "_sample": None}
        for group in model.defaults:
            given = _group(data.get(group, {}), group)
            if group == "dispersal" and isinstance(given.get("kind"), str):
                state["_sample"] = _sample(given) if given["kind"] == MEASURED else None
            if group == "dispersal" and state["_sample"]:
                state[group] = MEASURED
            else:
                state[group], own = _kind_and_numbers(model, group, given)
                numbers += own
        scenario = object.__new__(cls)
        vars(scenario).update(state, _numbers=tuple(numbers), equations=data.get("equations"))
        if model.name == CUSTOM:
            scenario._check_equations()
        return scenario

    def to_dict(self) -> dict[str, Any]:
        """Give the JSON form.

        Returns
        -------
        dict
            What `from_dict` reads, with nothing left out.

        Examples
        --------
        >>> import epifront
        >>> epifront.load("fox-rabies").to_dict()["delay"]
        {'kind': 'fixed', 'tau': 0.0}
        """
        version = FORMAT_VERSION if self.equations or self._sample else 1
        data: dict[str, Any] = {"version": version, "model": self.model}
        if self.equations:
            data["equations"] = self.equations
        data["parameters"] = {}
        data |= {group: {"kind": kind.name} for group, kind in self._kinds().items()}
        if self._sample:
            data["dispersal"] |= zip(("distances", "weights"), map(list, self._sample), strict=True)
        for field, number in self._numbers:
            group, _, name = field.rpartition(".")
            data[group or "parameters"][name] = number
        return data

    def fields(self) -> dict[str, Parameter]:
        """List the numeric fields.

        Returns
        -------
        dict
            By each field's name, a record with its `symbol` and `meaning`, and the ends of its
            slider, `low` and `high`.

        Examples
        --------
        >>> import epifront
        >>> epifront.load("seir").fields()["gamma"].meaning
        'recovery rate'
        """
        found = {parameter.name: parameter for parameter in self._model.parameters}
        for group, kind in self._kinds().items():
            found |= {f"{group}.{parameter.name}": parameter for parameter in kind.parameters}
        return found

    def value(self, field: str) -> float:
        """Give one number.

        Parameters
        ----------
        field : str
            Its name, such as "beta" or "delay.tau".

        Returns
        -------
        float
            Its value in this scenario.

        Examples
        --------
        >>> import epifront
        >>> epifront.load("seir").value("gamma")
        0.5
        """
        return self._values()[self._field(field)]

    def replace(self, changes: Mapping[str, float | str]) -> "Scenario":
        """Make a copy with other numbers or kinds.

        Parameters
        ----------
        changes : mapping
            Numbers by their fields' names, and kinds under "dispersal", "delay" or "incidence".
            A new kind keeps those numbers of the old one that are valid for it.

        Returns
        -------
        Scenario
            The copy. This one stays as it is.

        Examples
        --------
        >>> import epifront
        >>> later = epifront.load("saturated").replace({"delay": "sine", "delay.tau": 2})
        >>> later.delay, later.value("delay.tau")
        ('sine', 2.0)
        """
        data, kinds, known = self.to_dict(), self._kinds(), self._values()
        # A typed parameter may itself be called `delay`.
        chosen = [
            group
            for group in kinds
            if group in changes and (group not in known or isinstance(changes[group], str))
        ]
        for group in chosen:
            if self._sample and (group, changes[group]) == ("dispersal", MEASURED):
                continue
            name = _chosen(changes[group], _KINDS[group], group)
            old, data[group] = data[group], {"kind": name}
            for parameter in _KINDS[group][name].parameters:
                number = old.get(parameter.name)
                if number is not None and (
                    number == 0 or parameter.least <= number <= parameter.most
                ):
                    data[group][parameter.name] = number
        for field, value in changes.items():
            if field not in chosen:
                group, _, name = str(field).rpartition(".")
                if group not in kinds or name == "kind":
                    name = self._field(field)
                data[group or "parameters"][name] = value
        return Scenario._validated(data)

    # The rest is for the solvers and the page, and is no part of the public interface.

    @property
    def _model(self) -> Model:
        return model_of(self.model, self.incidence, self.equations)

    @property
    def _dispersal(self) -> Dispersal:
        return measured(self._sample) if self._sample else DISPERSAL[self.dispersal]

    def _kinds(self) -> dict[str, Kind]:
        kinds: dict[str, Kind] = {"dispersal": self._dispersal, "delay": DELAY[self.delay]}
        return kinds | ({"incidence": INCIDENCE[self.incidence]} if self.incidence else {})

    def _values(self) -> dict[str, float]:
        return dict(self._numbers)

    def _field(self, field: str) -> str:
        name = canonical(field) if self.equations and isinstance(field, str) else field
        _refuse_unknown([name], self._values(), "", "this scenario")
        return name

    def _constant_fields(self) -> list[str]:
        """The field behind each of the equations' constants."""
        own = {parameter.name for parameter in self._model.parameters}
        *names, _ = self._model.equations.constants
        return [*(name if name in own else f"incidence.{name}" for name in names), "delay.tau"]

    def _constants(self, numbers: Mapping[str, float]) -> Array:
        return np.array([numbers[field] for field in self._constant_fields()])

    def _check_equations(self) -> None:
        equations, values = self._model.equations, self._constants(self._values())[:, None]
        try:
            constants = constants_of(equations, values)
        except ScenarioError as error:
            raise with_a_steady_ahead(error, equations, values) from None
        if equations.r0:
            check_r0(equations, values, constants)
        for average in equations.averages:
            if average.over is Over.KERNEL and self._dispersal.diffuses:
                raise average.place.error(
                    "nearby(…) averages over the dispersal kernel, and diffusion has none.",
                    "Choose a kernel such as laplace, or give a Gaussian's width: nearby(I, 1).",
                )


def kinds_of(scenario: Scenario) -> dict[str, Kind]:
    """By group: dispersal, delay and perhaps incidence."""
    return scenario._kinds()


def model_in(scenario: Scenario) -> Model:
    return scenario._model


def warnings_about(scenario: Scenario, *, is_delay_set: bool = False) -> tuple[str, ...]:
    """Where the text may not say what was meant. A delay that somebody set to 0 is meant."""
    equations = scenario._model.equations
    lacks_delay = scenario.equations and not is_delay_set and scenario.value("delay.tau") == 0
    if lacks_delay and equations.warning_without_delay:
        return (*equations.warnings, equations.warning_without_delay)
    return equations.warnings


def editable_copy(scenario: Scenario) -> Scenario:
    """The same equations and numbers as a typed model, with the present values in its text."""
    equations = scenario._model.equations
    values = scenario._constants(scenario._values()).tolist()
    text = equations.with_values(dict(zip(equations.constants, values, strict=True)))
    kernels = {group: scenario.to_dict()[group] for group in ("dispersal", "delay")}
    return Scenario._validated({"model": CUSTOM, "equations": text, **kernels})


def from_library(name: str) -> Scenario:
    model = LIBRARY[_chosen(name, LIBRARY, "library")]
    return Scenario.from_dict({"model": CUSTOM, "equations": model.text, **model.defaults})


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
    name, text = _chosen(data["model"], choices, "model"), data.get("equations")
    if name == CUSTOM and not isinstance(text, str):
        raise ScenarioError("equations", f"must be the model's text, not {quoted(text)}.")
    if name != CUSTOM and text is not None:
        raise ScenarioError("equations", f"belong to the model {CUSTOM}, and this one is {name}.")
    model = model_of(name, None, text)
    if not model.incidences and data.get("incidence") is not None:
        raise ScenarioError("incidence", f"the {name} model has no choice of incidence.")
    # A saved file keeps its view, units and drawings under "page".
    known = ("version", "model", "equations", "parameters", *_KINDS, "page")
    _refuse_unknown(data, known, "", "a scenario")
    return model


def _spelled_out(given: Mapping[str, Any]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for name, value in given.items():
        spelled = canonical(name) if isinstance(name, str) else name
        if spelled in found:
            raise ScenarioError(spelled[:40], "is given twice, in different spellings.")
        found[spelled] = value
    return found


def _sample(given: Mapping[str, Any]) -> Sample:
    _refuse_unknown(given, ("kind", "distances", "weights"), "dispersal.", "a measured kernel")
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
    model: Model, group: str, value: Mapping[str, Any]
) -> tuple[str, list[tuple[str, float]]]:
    default = dict(model.defaults[group])
    default_kind = default.pop("kind")
    given = dict(value)
    choices = model.incidences if group == "incidence" else _KINDS[group]
    name = _chosen(given.pop("kind", default_kind), choices, f"{group}.kind")
    parameters = _KINDS[group][name].parameters
    if model.name == CUSTOM and name == "fixed":
        given.setdefault("tau", 0)
    for p in parameters:
        if p.name in default and p.least <= default[p.name] <= p.most:
            given.setdefault(p.name, default[p.name])
    return name, _numbers(given, parameters, f"{group}.", f"the {name} {group}")
