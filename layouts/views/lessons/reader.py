"""A lesson, and the TOML file that holds it (format version 1)."""

import json
import re
import tomllib
import unicodedata
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from layouts.state import edits, links, query
from layouts.state.state import State
from layouts.views.lessons import quantities
from solvers import ScenarioError
from solvers.interface.models import quoted

MAX_BYTES = 64_000
MAX_STEPS = 20
MAX_CHOICES = 5
# The visitor's own display, and their place in a lesson, are not a step's to set.
NOT_SET_BY_STEPS = ("theme", "mode", "sidebar", "headline", "lesson", "step", "guess", "back")

_VERSION = 1
# By the field of the link that it goes with: the field of a typed model's text.
_TEXTS = {"link": "equations", "reveal": "reveal_equations"}
_PROSE = re.compile(
    r"^ *(?:title|summary|recap|question|choices|answer) *=.*?(?=^ *(?:\w+ *=|\[\[)|\Z)",
    re.DOTALL | re.MULTILINE,
)
_COMMAND = re.compile(r"\\\\|\\([A-Za-z]{2,})")
_ALSO_LATEX = ("bar", "begin", "frac", "neq", "right", "text", "tilde", "times", "to")
_LONGEST_LABEL, _LONGEST_TEXT = 80, 600


@dataclass(frozen=True)
class Step:
    """`asked` is the page while the question stands, and `revealed` once it is answered."""

    asked: State
    question: str
    choices: tuple[str, ...]
    correct: int
    revealed: State
    answer: str


@dataclass(frozen=True)
class Lesson:
    title: str
    summary: str
    steps: tuple[Step, ...]
    recap: str = ""


def read_lesson(content: bytes) -> Lesson:
    """Raises ScenarioError, naming the field at fault."""
    data = _parsed(content)
    if not data:
        raise ScenarioError("file", "is empty.")
    version = data.get("version")
    if type(version) is not int or version != _VERSION:
        found = "missing" if version is None else quoted(version)
        problem = f"must be {_VERSION}, with no quotes, for this epifront. It is {found}."
        raise ScenarioError("version", problem)
    _refuse_unknown(data, ("version", "title", "summary", "recap", "step"))
    title, summary = _text(data, "title", _LONGEST_LABEL), _text(data, "summary", _LONGEST_TEXT)
    tables = data.get("step")
    if not (isinstance(tables, list) and 1 <= len(tables) <= MAX_STEPS):
        raise ScenarioError("step", f"a lesson has 1 to {MAX_STEPS} steps, each under [[step]].")
    steps = []
    for number, table in enumerate(tables, 1):
        if not isinstance(table, dict):
            raise ScenarioError(f"step {number}", "must be a group of fields under [[step]].")
        try:
            steps.append(_step(table))
        except ScenarioError as error:
            raise ScenarioError(f"step {number}, {error.field}", error.problem) from None
    recap = _text(data, "recap", _LONGEST_TEXT) if "recap" in data else ""
    return Lesson(title, summary, tuple(steps), recap)


def _parsed(content: bytes) -> dict[str, Any]:
    if len(content) > MAX_BYTES:
        raise ScenarioError("file", f"is larger than {MAX_BYTES // 1000} kB, the limit.")
    try:
        text = content.decode(json.detect_encoding(content)).strip("\ufeff\x1a\0")
        # Text copied from a web page comes with no-break spaces.
        return tomllib.loads(
            _PROSE.sub(_unescaped, re.sub(r"\r+\n?", "\n", text).replace("\xa0", " "))
        )
    except UnicodeDecodeError:
        raise ScenarioError("file", "is not Unicode text. Save it as UTF-8.") from None
    except RecursionError:
        raise ScenarioError("file", "is nested too deeply to be a lesson.") from None
    except ValueError as error:
        problem = (
            f"is not valid TOML: {str(error)[:200]}. A field is written name = value, with text "
            "in straight double quotes."
        )
        raise ScenarioError("file", problem) from None


def _unescaped(field: re.Match[str]) -> str:
    """TOML would read \\tau as a tab and "au". It becomes τ, and other LaTeX stays as typed."""

    def meant(command: re.Match[str]) -> str:
        name = command[1] or ""
        case = "CAPITAL" if name.istitle() else "SMALL"
        try:
            return unicodedata.lookup(f"GREEK {case} LETTER {name.replace('ambda', 'amda')}")
        except KeyError:
            is_quoted = '"' in field[0][: command.start()]
            return "\\" * (name in _ALSO_LATEX and is_quoted) + command[0]

    return _COMMAND.sub(meant, field[0])


def _step(table: Mapping[str, Any]) -> Step:
    _refuse_unknown(
        table, ("link", "question", "choices", "correct", "reveal", "answer", *_TEXTS.values())
    )
    asked = _state(table, "link", None)
    revealed = (
        _state(table, "reveal", asked) if table.keys() & {"reveal", _TEXTS["reveal"]} else asked
    )
    question, answer = (_text(table, name, _LONGEST_TEXT) for name in ("question", "answer"))
    quantities.check(question, quantities.available(asked), "question")
    quantities.check(answer, quantities.available(revealed, asked), "answer")
    given = table.get("choices")
    if not (isinstance(given, list) and 2 <= len(given) <= MAX_CHOICES):
        raise ScenarioError("choices", f"must be a list of 2 to {MAX_CHOICES} texts.")
    choices = tuple(_text({"choices": choice}, "choices", _LONGEST_LABEL) for choice in given)
    if len(set(choices)) < len(choices):
        raise ScenarioError("choices", "must all differ.")
    correct = table.get("correct")
    if type(correct) is not int or not 1 <= correct <= len(choices):
        problem = f"must be the right choice's number, from 1 to {len(choices)}, with no quotes."
        raise ScenarioError("correct", problem)
    return Step(asked, question, choices, correct, revealed, answer)


def _state(table: Mapping[str, Any], field: str, base: State | None) -> State:
    """The page at a link or, given `base` and no model or preset, `base` with these changes."""

    def read(link: str) -> State:
        fields = links.fields(link) | ({"equations": equations} if equations else {})
        if base is None or fields.keys() & {"model", "preset"}:
            return links.state_of(fields)
        return edits.apply(base, {name: text for name, text in fields.items() if name != "v"})

    equations = table.get(_TEXTS[field], "")
    if not isinstance(equations, str):
        raise ScenarioError(_TEXTS[field], "must be text between ''' and '''.")
    text = "" if equations and field not in table else _text(table, field, query.MAX_LENGTH)
    try:
        state = links.tolerantly(read, text)
    except ScenarioError as error:
        raise ScenarioError(field, str(error)) from None
    return State(state.scenario, None, state.without(*NOT_SET_BY_STEPS).options)


def _text(table: Mapping[str, Any], field: str, longest: int) -> str:
    if field not in table:
        raise ScenarioError(field, "is missing.")
    value = table[field]
    if not isinstance(value, str):
        raise ScenarioError(field, f"must be text in double quotes, not {quoted(value)}.")
    text = " ".join(value.split())
    if not 0 < len(text) <= longest:
        raise ScenarioError(field, f"must have 1 to {longest} characters, not {len(text)}.")
    return text


def _refuse_unknown(table: Mapping[str, Any], known: Collection[str]) -> None:
    for name in table:
        if name not in known:
            raise ScenarioError(name[:40], f"is not a field here. They are {', '.join(known)}.")
