"""The models that come with epifront. A new one is a text file beside this one.

Its first comment is its title; `# summary:`, `# source:` and `# doi:` say what it is and whose.
Lines that start with `#:` are TOML, with the kernels and units that it opens with.

Those in builtin/ have names of their own in scenarios, so their values are part of format
version 1. `positive` lists their parameters that may not be 0.
"""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from solvers.kernels import INCIDENCE
from solvers.memo import remembered
from solvers.model.derived import derived
from solvers.model.equations import Equations, read_equations
from solvers.model.names import canonical
from solvers.model.statements import lines_of
from solvers.model.translation import Over
from solvers.parameter import Parameter

CUSTOM = "custom"

_FOLDER = Path(__file__).parent
_DEFAULT_KINDS = {"dispersal": {"kind": "diffusion"}, "delay": {"kind": "fixed"}}


@dataclass(frozen=True, eq=False)
class Model:
    """A model's text, with what the page says about it and the kernels that it opens with.

    `settings` come only from our own files, never from a user's text. `incidence` is the chosen
    kind, in a model that has a choice.
    """

    name: str
    text: str
    settings: Mapping[str, Any]
    incidence: str | None = None

    @cached_property
    def equations(self) -> Equations:
        """The text as it is read, with the lines that define the chosen incidence."""
        if self.incidence is None:
            return read_equations(self.text)
        lines = INCIDENCE[self.incidence].lines(separated="separated" in self.settings)
        return read_equations(self.text + lines)

    @property
    def title(self) -> str:
        """The comment that opens the text."""
        first = next((line.strip() for line in lines_of(self.text) if line.strip()), "")
        return (first.lstrip("# ") if first.startswith("#") else "") or "Typed model"

    @property
    def summary(self) -> str:
        return self._about("summary")

    @property
    def source(self) -> str:
        return self._about("source")

    @property
    def doi(self) -> str:
        return self._about("doi")

    @property
    def compartments(self) -> tuple[str, ...]:
        return self.equations.compartments

    @property
    def compartment_names(self) -> tuple[str, ...]:
        """What each compartment is called: the comment on its equation, or else its own name."""
        lines = self.equations.declarations.of_kind("equation")
        comments = {line.names[0]: line.comment for line in lines}
        return tuple(comments.get(name) or name for name in self.compartments)

    @property
    def shown(self) -> str:
        """The compartment that `peak`, `front` and ξ = 0 refer to."""
        return self.compartments[derived(self.equations).shown]

    @cached_property
    def parameters(self) -> tuple[Parameter, ...]:
        """Its own parameters. Those of the incidence are a scenario's `incidence.k` and so on."""
        of_incidence = INCIDENCE[self.incidence].parameters if self.incidence else ()
        borrowed = {parameter.name for parameter in of_incidence}
        positive = self.settings.get("positive", ())
        return tuple(
            replace(parameter, zero_allowed=parameter.name not in positive)
            for parameter in self.equations.parameters
            if parameter.name not in borrowed
        )

    @cached_property
    def defaults(self) -> Mapping[str, Mapping[str, Any]]:
        """The kinds, and their values, of a scenario that leaves them out."""
        groups = ("dispersal", "delay", "incidence")
        return _DEFAULT_KINDS | {
            group: self.settings[group] for group in groups if group in self.settings
        }

    @property
    def incidences(self) -> tuple[str, ...]:
        """The kinds of incidence that it can have. A `separated` model needs a separable one."""
        if not self.incidence:
            return ()
        separated = "separated" in self.settings
        return tuple(kind.name for kind in INCIDENCE.values() if kind.separable or not separated)

    def has_parameter(self, name: str) -> bool:
        """Whether this is one of its parameters, in any spelling: β is beta."""
        spelled = canonical(name)
        return any(parameter.name == spelled for parameter in self.parameters)

    @property
    def averages_over_delay(self) -> bool:
        """Whether it has a term in delayed(…)."""
        return any(average.over is Over.DELAY for average in self.equations.averages)

    @property
    def names_tau(self) -> bool:
        """Whether it uses the scenario's τ as a number, as in I(t - tau) or exp(-mu*tau)."""
        equations = self.equations
        sizes = (each.size.inputs for each in equations.averages if each.over is not Over.DELAY)
        *_, tau = equations.constants
        return tau in derived(equations).read_by_reactions.union(*sizes)

    def _about(self, key: str) -> str:
        """What follows `key:` in a comment of the text."""
        found = re.search(rf"^# ?{key}:(.*)", self.text, re.MULTILINE)
        return found[1].strip() if found else ""


def _from_file(file: Path) -> Model:
    lines = file.read_text("utf-8").splitlines(keepends=True)
    settings = tomllib.loads("".join(line[2:] for line in lines if line.startswith("#:")))
    text = "".join(line for line in lines if not line.startswith("#:"))
    return Model(file.stem, text, settings, settings.get("incidence", {}).get("kind"))


MODELS: dict[str, Model] = {
    name: _from_file(_FOLDER / "builtin" / f"{name}.txt")
    for name in ("endemic", "contact", "two-group", "saturated", "vector")
}
LIBRARY: dict[str, Model] = {file.stem: _from_file(file) for file in sorted(_FOLDER.glob("*.txt"))}


@remembered(last=128)
def model_of(name: str, incidence: str | None, text: str | None) -> Model:
    """The typed model if there is a `text`, and else the built-in one with this incidence."""
    if text is not None:
        return Model(CUSTOM, text, {})
    return replace(MODELS[name], incidence=incidence) if incidence else MODELS[name]


def typed_model(text: str) -> Model:
    """The model that a user's text defines. Its text is read when something of it is needed."""
    return model_of(CUSTOM, None, text)
