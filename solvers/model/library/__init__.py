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
from solvers.model.statements import lines_of
from solvers.parameter import Parameter

CUSTOM = "custom"

_FOLDER = Path(__file__).parent
_PLAIN = {"dispersal": {"kind": "diffusion"}, "delay": {"kind": "fixed"}}


@dataclass(frozen=True, eq=False)
class Model:
    """`settings` come only from our own files, never from a user's text."""

    name: str
    text: str
    settings: Mapping[str, Any]
    incidence: str | None = None

    @cached_property
    def equations(self) -> Equations:
        if self.incidence is None:
            return read_equations(self.text)
        lines = INCIDENCE[self.incidence].lines(separated="separated" in self.settings)
        return read_equations(self.text + lines)

    @property
    def title(self) -> str:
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
        """The comments on their equations, or else their own names."""
        lines = self.equations.declarations.of_kind("equation")
        comments = {line.names[0]: line.comment for line in lines}
        return tuple(comments.get(name) or name for name in self.compartments)

    @property
    def shown(self) -> str:
        """The compartment that `peak`, `front` and ξ = 0 refer to."""
        return self.compartments[derived(self.equations).shown]

    @cached_property
    def parameters(self) -> tuple[Parameter, ...]:
        """Without those of the incidence, which a scenario names `incidence.k` and so on."""
        borrowed = {p.name for p in INCIDENCE[self.incidence].parameters} if self.incidence else ()
        positive = self.settings.get("positive", ())
        own = (p for p in self.equations.parameters if p.name not in borrowed)
        return tuple(replace(p, zero_allowed=p.name not in positive) for p in own)

    @cached_property
    def defaults(self) -> Mapping[str, Mapping[str, Any]]:
        """The kinds, and their values, of a scenario that leaves them out."""
        groups = ("dispersal", "delay", "incidence")
        return _PLAIN | {group: self.settings[group] for group in groups if group in self.settings}

    @property
    def incidences(self) -> tuple[str, ...]:
        separated = "separated" in self.settings
        kinds = INCIDENCE.values() if self.incidence else ()
        return tuple(kind.name for kind in kinds if kind.separable or not separated)

    def _about(self, key: str) -> str:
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
    if text is not None:
        return Model(CUSTOM, text, {})
    return replace(MODELS[name], incidence=incidence) if incidence else MODELS[name]
