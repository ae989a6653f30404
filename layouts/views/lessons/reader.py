"""A lesson, and the TOML file that holds it (format version 1). docs/lessons.md has the fields."""

import json
import re
import tomllib
import unicodedata
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from layouts.state import display, edits, links, map_images, query, scenario_fields
from layouts.state.state import State
from layouts.views import map, model, play, theory, waves
from layouts.views.lessons import quantities
from solvers import ScenarioError
from solvers.interface.models import is_typed_number, quoted

Table = Mapping[str, Any]

# These limits are far above what a lesson needs, and keep a folder of them quick to read.
MAX_BYTES = 64_000
MAX_STEPS = 20
# These keep a step within its banner.
MAX_CHOICES = 5
_LONGEST_LABEL = 80
_LONGEST_TEXT = 600

_VERSION = 1
_LESSON_FIELDS = ("version", "title", "summary", "recap", "thumbnail", "step")
_STEP_FIELDS = (
    "link",
    "question",
    "choices",
    "correct",
    "reveal",
    "answer",
    "equations",
    "reveal_equations",
    "hide",
)
# By the field of a link: the field that may hold the text of its typed model.
_EQUATIONS_OF = {"link": "equations", "reveal": "reveal_equations"}
# The visitor's own display and their place are not a step's to set, and a graph that filled the
# screen would hide the question.
_IGNORED_IN_LINKS = (*display.VISITORS_OWN, "fill", "lesson", "step", "guess", "back")
# Older than these options are files whose typed models have parameters of the same names.
_YIELD_TO_PARAMETERS = (display.SIDEBAR, display.HEADLINE, display.FILL, map_images.IMAGES)
# "notes" stands for the lines of text under all the graphs.
_HIDEABLE = {"notes"} | {
    part.id
    for tab in (waves.VIEW, play.VIEW, model.VIEW, theory.TAB, map.TAB)
    for view in tab.views
    for part in view.parts
}

# A field of prose, from its name up to the next field or step.
_PROSE_FIELD = re.compile(
    r"^ *(?:title|summary|recap|question|choices|answer) *=.*?(?=^ *(?:\w+ *=|\[\[)|\Z)",
    re.DOTALL | re.MULTILINE,
)
# An escaped backslash, which is left alone, or what may be a command of LaTeX.
_BACKSLASH = re.compile(r"\\\\|\\([A-Za-z]{2,})")
# Commands that start like one of TOML's escapes: \b, \f, \n, \r or \t.
_LATEX_LIKE_ESCAPES = ("bar", "begin", "frac", "neq", "right", "text", "tilde", "times", "to")


@dataclass(frozen=True)
class Step:
    """`asked` is the page while the question stands, and `revealed` once it is answered.

    `correct` counts from 1. `hidden` is what the file hides until then, or None if it does not say.
    """

    asked: State
    question: str
    choices: tuple[str, ...]
    correct: int
    revealed: State
    answer: str
    hidden: tuple[str, ...] | None

    @property
    def right_choice(self) -> str:
        return self.choices[self.correct - 1]


@dataclass(frozen=True)
class Lesson:
    """A lesson's steps and words. `thumbnail` is the page that the list of lessons pictures."""

    title: str
    summary: str
    steps: tuple[Step, ...]
    recap: str
    thumbnail: State


def read_lesson(content: bytes) -> Lesson:
    """The lesson in a file's bytes. Raises ScenarioError, naming the field at fault."""
    data = _parsed(content)
    if not data:
        raise ScenarioError("file", "is empty.")
    _check_version(data.get("version"))
    _refuse_unknown(data, _LESSON_FIELDS)
    title = _text(data, "title", _LONGEST_LABEL)
    summary = _text(data, "summary", _LONGEST_TEXT)
    steps = _steps(data.get("step"))
    recap = _text(data, "recap", _LONGEST_TEXT) if "recap" in data else ""
    thumbnail = steps[0].asked
    if "thumbnail" in data:
        thumbnail = _page(data, "thumbnail", base=thumbnail)
    return Lesson(title, summary, steps, recap, thumbnail)


def _parsed(content: bytes) -> dict[str, Any]:
    if len(content) > MAX_BYTES:
        raise ScenarioError("file", f"is larger than {MAX_BYTES // 1000} kB, the limit.")
    try:
        text = _plain_text(content)
        return tomllib.loads(_PROSE_FIELD.sub(_with_latex_kept, text))
    except UnicodeDecodeError as error:
        line = error.object.count(b"\n", 0, error.start) + 1
        problem = f"is not Unicode text in line {line}. Save it as UTF-8."
        raise ScenarioError("file", problem) from None
    except RecursionError:
        raise ScenarioError("file", "is nested too deeply to be a lesson.") from None
    except ValueError as error:
        problem = (
            f"is not valid TOML: {str(error)[:200]}. A field is written name = value, with text "
            "in straight double quotes."
        )
        raise ScenarioError("file", problem) from None


def _plain_text(content: bytes) -> str:
    """Without the marks that editors put at a file's ends, and with ordinary spaces and lines."""
    text = content.decode(json.detect_encoding(content)).strip("\ufeff\x1a\0")
    text = re.sub(r"\r+\n?", "\n", text)
    # Text copied from a web page comes with no-break spaces.
    return text.replace("\xa0", " ")


def _with_latex_kept(field: re.Match[str]) -> str:
    """TOML would read \\tau as a tab and "au". It becomes τ, and other LaTeX stays as typed."""

    def meant(command: re.Match[str]) -> str:
        name = command[1] or ""
        if letter := _greek_letter(name):
            return letter
        # Only between double quotes does TOML read a backslash as an escape.
        is_quoted = '"' in field[0][: command.start()]
        if name in _LATEX_LIKE_ESCAPES and is_quoted:
            return "\\" + command[0]
        return command[0]

    return _BACKSLASH.sub(meant, field[0])


def _greek_letter(name: str) -> str | None:
    case = "CAPITAL" if name.istitle() else "SMALL"
    unicode_spelling = name.replace("ambda", "amda")
    try:
        return unicodedata.lookup(f"GREEK {case} LETTER {unicode_spelling}")
    except KeyError:
        return None


def _check_version(version: object) -> None:
    if type(version) is not int or version != _VERSION:
        found = "missing" if version is None else quoted(version)
        problem = f"must be {_VERSION}, with no quotes, for this epifront. It is {found}."
        raise ScenarioError("version", problem)


def _steps(tables: object) -> tuple[Step, ...]:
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
    return tuple(steps)


def _step(table: Table) -> Step:
    _refuse_unknown(table, _STEP_FIELDS)
    asked = _page(table, "link", base=None)
    revealed = asked
    if "reveal" in table or "reveal_equations" in table:
        revealed = _page(table, "reveal", base=asked)
    question = _text(table, "question", _LONGEST_TEXT)
    answer = _text(table, "answer", _LONGEST_TEXT)
    quantities.check(question, quantities.available(asked), "question")
    quantities.check(answer, quantities.available(revealed, asked), "answer")
    choices = _choices(table.get("choices"))
    correct = table.get("correct")
    if type(correct) is not int or not 1 <= correct <= len(choices):
        problem = f"must be the right choice's number, from 1 to {len(choices)}, with no quotes."
        raise ScenarioError("correct", problem)
    hidden = _hidden(table["hide"]) if "hide" in table else None
    return Step(asked, question, choices, correct, revealed, answer, hidden)


def _choices(given: object) -> tuple[str, ...]:
    if not (isinstance(given, list) and 2 <= len(given) <= MAX_CHOICES):
        raise ScenarioError("choices", f"must be a list of 2 to {MAX_CHOICES} texts.")
    choices = tuple(_tidy_text(choice, "choices", _LONGEST_LABEL) for choice in given)
    if len(set(choices)) < len(choices):
        raise ScenarioError("choices", "must all differ.")
    return choices


def _hidden(given: object) -> tuple[str, ...]:
    if not isinstance(given, list):
        raise ScenarioError("hide", 'must be a list, such as ["speed-curve", "notes"], or [].')
    for name in given:
        if not isinstance(name, str) or name not in _HIDEABLE:
            known = ", ".join(sorted(_HIDEABLE))
            raise ScenarioError("hide", f"{quoted(name)} is not one of {known}.")
    return tuple(given)


def _page(table: Table, field: str, base: State | None) -> State:
    """The page at a link or, given `base` and no model or preset, `base` with these changes."""
    equations = table.get(_EQUATIONS_OF.get(field, ""), "")
    if not isinstance(equations, str):
        raise ScenarioError(_EQUATIONS_OF[field], "must be text between ''' and '''.")
    link = "" if equations and field not in table else _text(table, field, query.MAX_LENGTH)
    try:
        state = links.tolerantly(lambda text: _state_at(text, equations, base), link)
    except ScenarioError as error:
        raise ScenarioError(field, str(error)) from None
    return State(state.scenario, None, state.without(*_IGNORED_IN_LINKS).options)


def _state_at(link: str, equations: str, base: State | None) -> State:
    fields = links.fields(link)
    if equations:
        fields["equations"] = equations
    for name in (option.name for option in _YIELD_TO_PARAMETERS):
        if is_typed_number(fields.get(name, "")):
            fields[scenario_fields.link_name(name)] = fields.pop(name)
    if base is None or "model" in fields or "preset" in fields:
        return links.state_of(fields)
    fields.pop("v", None)
    return edits.apply(base, fields)


def _text(table: Table, field: str, longest: int) -> str:
    if field not in table:
        raise ScenarioError(field, "is missing.")
    return _tidy_text(table[field], field, longest)


def _tidy_text(value: object, field: str, longest: int) -> str:
    if not isinstance(value, str):
        raise ScenarioError(field, f"must be text in double quotes, not {quoted(value)}.")
    text = " ".join(value.split())
    if not 0 < len(text) <= longest:
        raise ScenarioError(field, f"must have 1 to {longest} characters, not {len(text)}.")
    return text


def _refuse_unknown(table: Table, known: Collection[str]) -> None:
    for name in table:
        if name not in known:
            raise ScenarioError(name[:40], f"is not a field here. They are {', '.join(known)}.")
