"""View options: what a link holds besides the scenario. Declaring one makes it a field of links."""

import json
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from layouts.state import numbers
from solvers import Scenario, ScenarioError
from solvers.interface.models import Parameter, quoted, typed_number

Value = TypeVar("Value")
Labels = Mapping[str, str]

OPTIONS: dict[str, "Option[Any]"] = {}


class Option(ABC, Generic[Value]):
    """A field of links that is no part of the scenario. `state[option]` gives its value.

    `default` is the text of the value that a link leaves out. An option that is `saved` goes into
    scenario files too.
    """

    name: str
    default: str
    saved = False

    def __post_init__(self) -> None:
        if OPTIONS.setdefault(self.name, self) is not self:
            raise ValueError(f"Two view options are named {self.name}.")

    @abstractmethod
    def tidy(self, text: str, scenario: Scenario) -> str:
        """The form in which a link holds `text`. Raises ScenarioError if it is not valid."""

    @abstractmethod
    def value(self, text: str) -> Value:
        """What a tidy text stands for."""

    def to_file(self, text: str) -> Any:
        """The text as JSON data, for a scenario file."""
        return text

    def from_file(self, data: Any) -> str:
        """The text of what a scenario file holds. It has yet to be checked by `tidy`."""
        return data if isinstance(data, str) else json.dumps(data, separators=(",", ":"))


@dataclass(frozen=True)
class Choice(Option[str]):
    """One of `choices`, which maps values to labels and may depend on the scenario.

    Where the default stands for something with a name, `usual` gives that, and a link may use it.
    """

    name: str
    label: str
    choices: Labels | Callable[[Scenario], Labels]
    default: str
    aliases: Labels = field(default_factory=dict)
    usual: Callable[[Scenario], str] | None = None

    def labels(self, scenario: Scenario) -> Labels:
        return self.choices(scenario) if callable(self.choices) else self.choices

    def tidy(self, text: str, scenario: Scenario) -> str:
        labels = self.labels(scenario)
        text = text if text in labels else self.aliases.get(text, text)
        if text == self.default or text in labels:
            return text
        usual = self.usual(scenario) if self.usual else ""
        if usual and text == usual:
            return self.default
        known = ", ".join(filter(None, [usual, *labels]))
        raise ScenarioError(self.name, f"{quoted(text)} is not one of {known}.")

    def named(self, text: str, scenario: Scenario) -> str:
        """The name of what a tidy text chooses, even if that is the default."""
        return self.usual(scenario) if self.usual and text == self.default else text

    def value(self, text: str) -> str:
        return text


@dataclass(frozen=True)
class Number(Option[float]):
    """A number with a slider. If `optional`, a link may leave it unset, which reads as NaN."""

    parameter: Parameter
    optional: bool = False

    def __post_init__(self) -> None:
        default = "" if self.optional else numbers.exact(self.parameter.default)
        vars(self).update(name=self.parameter.name, default=default)
        super().__post_init__()

    def tidy(self, text: str, scenario: Scenario) -> str:
        if self.optional and not text:
            return ""
        return numbers.exact(self.parameter.checked(typed_number(text, self.name)))

    def value(self, text: str) -> float:
        return float(text or "nan")


@dataclass(frozen=True)
class ParameterValue(Number):
    """Another value for the parameter that `chooser` names.

    It has that parameter's unit, and is forgotten when the parameter or the model is another.
    """

    chooser: Choice = field(kw_only=True)


@dataclass(frozen=True)
class Field(Option[str]):
    """Any text, empty by default. `check` gives its tidy form, or raises ScenarioError."""

    name: str
    check: Callable[[str, Scenario], str]
    saved: bool = False
    default: str = ""

    def tidy(self, text: str, scenario: Scenario) -> str:
        return self.check(text, scenario) if text else ""

    def value(self, text: str) -> str:
        return text
