"""A table as the browser sends it, and the menus by which the user says what it means."""

import base64
import binascii
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from layouts.views.data.examples import example
from solvers import ScenarioError
from solvers.interface.models import typed_number

# By the name of its menu, each answer that the user has given.
Choices = dict[str, str]

MAX_NAME_LENGTH = 120
# No name or cell starts with a space, so this is never an answer.
UNANSWERED = " ?"


@dataclass(frozen=True)
class TableFile:
    """A table's file as it arrived. `origin` is "file", "paste" or "example"."""

    origin: str
    name: str
    content: bytes

    @classmethod
    def of(cls, kind: str, sent: Mapping[str, Any]) -> "TableFile":
        """The table that a request holds: pasted text, a file in base64, or else the example."""
        if "text" in sent:
            return cls("paste", f"pasted-{kind}.tsv", sent["text"].encode(errors="replace"))
        if "content" not in sent:
            return cls("example", f"simulated-{kind}.csv", example(kind).encode())
        name = sent["name"][:MAX_NAME_LENGTH].encode(errors="replace").decode()
        try:
            return cls("file", name, base64.b64decode(sent["content"].rpartition(",")[2]))
        except binascii.Error:
            raise ScenarioError("file", "did not arrive whole. Try again.") from None


@dataclass(frozen=True)
class Menu:
    """One control of a form. Without `options` it is a box to type in.

    An `extra` one is folded away until it is used.
    """

    name: str
    label: str
    value: str
    options: Mapping[str, str] | None = None
    placeholder: str = ""
    question: str = ""
    extra: bool = False


@dataclass
class Form:
    """Collects the menus that a table needs. Nothing is fitted while one waits for its answer."""

    answers: Choices
    menus: dict[str, Menu] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)

    @property
    def questions(self) -> list[str]:
        waiting = (menu.question for menu in self.menus.values() if menu.value == UNANSWERED)
        return list(dict.fromkeys(waiting))

    @property
    def is_settled(self) -> bool:
        return not self.questions and not self.problems

    def choose(
        self,
        name: str,
        label: str,
        options: Mapping[str, str],
        default: str = "",
        *,
        question: str = "",
        extra: bool = False,
    ) -> str:
        """The user's answer. Without one: UNANSWERED if there is a `question`, else the default."""
        value = self.answers.get(name, UNANSWERED)
        if value not in options:
            value = UNANSWERED if question else default
        self.menus[name] = Menu(
            name, label, value, options, question=question, extra=extra and not question
        )
        return value

    def text(self, name: str, label: str, placeholder: str, *, extra: bool = False) -> str:
        """Add a box to type in, and give what the user has typed there."""
        value = self.answers.get(name, "").strip()
        self.menus[name] = Menu(name, label, value, placeholder=placeholder, extra=extra)
        return value

    def number(self, name: str, text: str) -> float:
        """The number typed. Any other text becomes a problem, so the other menus still appear."""
        try:
            return typed_number(text or "0", name)
        except ScenarioError as error:
            self.problems.append(str(error))
            return 0.0
