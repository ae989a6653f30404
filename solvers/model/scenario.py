"""The validated, immutable, hashable input of every solver. `scenario_format.py` reads it."""

import copy
import dataclasses
import textwrap
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from solvers.kernels import DELAY, DISPERSAL, INCIDENCE
from solvers.kernels.base import Kind
from solvers.kernels.dispersal import MEASURED, Dispersal, Sample, measured
from solvers.model.constants import check_r0, constants_of
from solvers.model.library import CUSTOM, LIBRARY, Model, model_of
from solvers.model.names import canonical
from solvers.model.own_units import KernelInDays, refuse_other_unit
from solvers.model.scenario_format import (
    FORMAT_VERSION,
    checked_choice,
    read_contents,
    refuse_unknown,
    with_another_kind,
)
from solvers.model.suggestions import with_a_steady_ahead
from solvers.model.translation import Over
from solvers.numerics.arrays import Array
from solvers.parameter import Parameter, ScenarioError
from solvers.printing import Printable, brief

# A text may open with a comment of any length, and a heading is one line.
_LONGEST_TITLE = 76


class ModelWarning(UserWarning):
    """The text is valid, but may not say what its author meant.

    Examples
    --------
    >>> import warnings, epifront
    >>> with warnings.catch_warnings(action="ignore", category=epifront.ModelWarning):
    ...     text = "u' = D[u] + delayed(u)*(1 - u)"
    ...     scenario = epifront.Scenario.from_dict({"model": "custom", "equations": text})
    """


@dataclass(frozen=True, init=False, repr=False)
class Scenario(Printable):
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
    >>> epifront.load("fisher-kpp")
    Scenario: Fisher–KPP
      compartments  u
      parameters    r = 1, d = 1
      dispersal     diffusion
      delay         fixed, tau = 0
    """

    model: str
    dispersal: str
    delay: str
    incidence: str | None
    _numbers: tuple[tuple[str, float], ...]
    equations: str | None = None
    _sample: Sample | None = None
    # The names of the units of length and time. They change no number, and so not equality either.
    _units: tuple[str, str] = dataclasses.field(default=("", ""), compare=False)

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
        """As `from_dict`, but with no warnings: a copy must not repeat those of its original."""
        contents = read_contents(data)
        scenario = object.__new__(cls)
        vars(scenario).update(
            model=contents.model,
            dispersal=contents.kinds["dispersal"],
            delay=contents.kinds["delay"],
            incidence=contents.kinds.get("incidence"),
            equations=contents.equations,
            _numbers=contents.numbers,
            _sample=contents.sample,
        )
        if scenario.model == CUSTOM:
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
            distances, weights = self._sample
            data["dispersal"] |= {"distances": list(distances), "weights": list(weights)}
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

    def replace(self, changes: Mapping[str, float | str | Mapping[str, Any]]) -> "Scenario":
        """Make a copy with other numbers or kinds.

        Parameters
        ----------
        changes : mapping
            Numbers by their fields' names, and kinds under "dispersal", "delay" or "incidence".
            A new kind keeps those numbers of the old one that are valid for it. A whole kernel,
            such as a fit's, may stand in place of a kind.

        Returns
        -------
        Scenario
            The copy, in the same units. This one stays as it is.

        Examples
        --------
        >>> import epifront
        >>> later = epifront.load("saturated").replace({"delay": "sine", "delay.tau": 2})
        >>> later.delay, later.value("delay.tau")
        ('sine', 2.0)
        """
        data = self.to_dict()
        kinds = self._kinds()
        known = self._values()
        # A typed parameter may itself be called `delay`.
        chosen = [
            group
            for group in kinds
            if group in changes
            and (group not in known or isinstance(changes[group], str | Mapping))
        ]
        for group in chosen:
            choice = changes[group]
            stays_measured = self._sample and (group, choice) == ("dispersal", MEASURED)
            if isinstance(choice, KernelInDays):
                remedy = "Pass the fit's .rescaled(1 / n), where n is the days in that unit."
                refuse_other_unit(group, "day", self._units[1], remedy)
            if isinstance(choice, Mapping):
                data[group] = dict(choice)
            elif not stays_measured:
                data[group] = with_another_kind(group, data[group], choice)
        for field, value in changes.items():
            if field not in chosen:
                group, _, name = str(field).rpartition(".")
                if group not in kinds or name == "kind":
                    name = self._field(field)
                data[group or "parameters"][name] = value
        return with_units(Scenario._validated(data), *self._units)

    # The rest is for the solvers and the page, and is no part of the public interface.

    def _heading(self) -> str:
        """A typed model goes by the comment that opens its text."""
        name = textwrap.shorten(self._model.title, _LONGEST_TITLE) if self.equations else self.model
        return f"Scenario: {name}"

    def _rows(self) -> dict[str, str]:
        """Each group of the JSON form on a line, but for the text and a sample's distances."""
        data = self.to_dict()
        rows = {"compartments": ", ".join(self._model.compartments)}
        if any(self._units):
            rows["units"] = " and ".join(filter(None, self._units))
        if data["parameters"]:
            rows["parameters"] = brief(data["parameters"])
        for group in self._kinds():
            numbers = data[group]
            kind = numbers.pop("kind")
            if kind == MEASURED:
                distances = np.array(numbers["distances"])
                rows[group] = f"{kind}, distances: {brief(distances)}"
            else:
                rows[group] = f"{kind}, {brief(numbers)}" if numbers else kind
        return rows

    @property
    def _model(self) -> Model:
        return model_of(self.model, self.incidence, self.equations)

    @property
    def _dispersal(self) -> Dispersal:
        return measured(self._sample) if self._sample else DISPERSAL[self.dispersal]

    def _kinds(self) -> dict[str, Kind]:
        kinds: dict[str, Kind] = {"dispersal": self._dispersal, "delay": DELAY[self.delay]}
        if self.incidence:
            kinds["incidence"] = INCIDENCE[self.incidence]
        return kinds

    def _values(self) -> dict[str, float]:
        return dict(self._numbers)

    def _field(self, field: str) -> str:
        """A numeric field's name in its one spelling. An unknown one raises ScenarioError."""
        name = canonical(field) if self.equations and isinstance(field, str) else field
        refuse_unknown([name], self._values(), "", "this scenario")
        return name

    def _constant_fields(self) -> list[str]:
        """The field behind each of the equations' constants."""
        own = {parameter.name for parameter in self._model.parameters}
        *names, _tau = self._model.equations.constants
        return [*(name if name in own else f"incidence.{name}" for name in names), "delay.tau"]

    def _constants(self, numbers: Mapping[str, float]) -> Array:
        """These numbers in the order of the equations' constants."""
        return np.array([numbers[field] for field in self._constant_fields()])

    def _check_equations(self) -> None:
        """Refuse a typed model that makes no sense with these numbers and this dispersal."""
        equations = self._model.equations
        values = self._constants(self._values())[:, None]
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


def with_units(scenario: Scenario, length: str = "", time: str = "") -> Scenario:
    """An equal scenario whose numbers are known to be in these units. A name may be empty."""
    if scenario._units == (length, time):
        return scenario
    named = copy.copy(scenario)
    vars(named).update(_units=(length, time))
    return named


def kinds_of(scenario: Scenario) -> dict[str, Kind]:
    """The scenario's kinds, under "dispersal", "delay" and, if it has a choice, "incidence"."""
    return scenario._kinds()


def model_in(scenario: Scenario) -> Model:
    """The scenario's model, with its text, its equations and its parameters."""
    return scenario._model


def warnings_about(scenario: Scenario, *, is_delay_set: bool = False) -> tuple[str, ...]:
    """Warnings that the text may not say what was meant. A delay that was set to 0 is meant."""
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
    """The library's model of this name, with the kernels that it opens with."""
    model = LIBRARY[checked_choice(name, LIBRARY, "library")]
    return Scenario.from_dict({"model": CUSTOM, "equations": model.text, **model.defaults})
