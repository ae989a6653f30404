"""The list of lessons, and the banner that asks a step's question and then answers it."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from dash import html
from dash.development.base_component import Component

from layouts.components import widgets
from layouts.components.parts import Children, Text, View
from layouts.state import links, results
from layouts.state.options import OPTIONS, Choice, Option
from layouts.state.state import State
from layouts.views.lessons import library, quantities
from layouts.views.lessons.reader import MAX_CHOICES, MAX_STEPS, NOT_SET_BY_STEPS, Lesson, Step


def _counting(most: int) -> dict[str, str]:
    return {str(number): str(number) for number in range(1, most + 1)}


LESSON = Choice("lesson", "Lesson", lambda _: {name: name for name in library.find()[0]}, "")
STEP = Choice("step", "Step", _counting(MAX_STEPS), "1")
GUESS = Choice("guess", "Prediction", _counting(MAX_CHOICES), "")

_CLOSE = {option.name: option.default for option in (LESSON, STEP, GUESS)}
_LIST = "lessons"


def _go_to(name: str, number: int, step: Step, guess: str = "") -> dict[str, str]:
    """Changes that lead to a step from anywhere, so that they name every field."""
    target = step.revealed if guess else step.asked
    options = {
        key: option.default for key, option in OPTIONS.items() if key not in NOT_SET_BY_STEPS
    }
    place = {LESSON.name: name, STEP.name: str(number), GUESS.name: guess, "pin": "off"}
    return links.scenario_fields(target.scenario) | options | dict(target.options) | place


def _shows(state: State, target: State) -> bool:
    """Whether the page's numbers are those of `target`, whichever view is open."""
    settings: tuple[Option[Any], ...] = (
        results.SPEED_RATIO,
        results.START,
        results.DECAY_RATIO,
        results.OUTBREAK,
    )
    # Every option is read, so that a change in any of them brings the banner up to date.
    same = [state[option] == target[option] for option in settings]
    return state.scenario == target.scenario and all(same)


def _prose(text: str, numbers: Mapping[str, Callable[[], float]]) -> list[Children]:
    pieces = quantities.pieces(text, numbers)
    return [html.B(piece) if index % 2 else piece for index, piece in enumerate(pieces)]


def _question(state: State, name: str, number: int, step: Step) -> tuple[Children, list[Component]]:
    # The question's scenario stays as a ghost, where the answer's can be compared with it.
    asked, revealed = step.asked.scenario, step.revealed.scenario
    ghost = state.scenario == asked != revealed and asked.model == revealed.model
    pin = {"pin": "before"} if ghost else {}
    buttons = [
        widgets.edit_button(choice, _go_to(name, number, step, str(index)) | pin)
        for index, choice in enumerate(step.choices, 1)
    ]
    return _prose(step.question, quantities.available(replace(step.asked))), buttons


def _answer(name: str, lesson: Lesson, number: int, guess: int) -> tuple[Children, list[Component]]:
    step = lesson.steps[number - 1]
    right = step.choices[step.correct - 1]
    mark = html.Strong(
        f"{'Yes' if guess == step.correct else 'Not quite. The answer'}: “{right}”. ",
        className="met" if guess == step.correct else "unmet",
    )
    # Copies, so that results are kept by the bounded cache and not for ever by the lesson.
    numbers = quantities.available(replace(step.revealed), replace(step.asked))
    if number < len(lesson.steps):
        onwards = "Next question", _go_to(name, number + 1, lesson.steps[number])
    else:
        onwards = "Finish", _CLOSE | {"view": _LIST, "pin": "off"}
    buttons = [
        widgets.edit_button("Ask again", _go_to(name, number, step)),
        widgets.edit_button(*onwards, primary=True),
    ]
    return [mark, *_prose(step.answer, numbers)], buttons


def _banner(state: State) -> Children:
    name = state[LESSON]
    if not name:
        return None
    lesson = library.load(library.find()[0][name])
    if isinstance(lesson, str):
        return _framed("This lesson cannot be shown", lesson, [])
    number, guess = int(state[STEP]), state[GUESS]
    step = lesson.steps[min(number, len(lesson.steps)) - 1]
    if number > len(lesson.steps) or int(guess or 0) > len(step.choices):
        restart = widgets.edit_button("Start again", _go_to(name, 1, lesson.steps[0]))
        return _framed(lesson.title, "This lesson has no such step or choice.", [restart])
    text, buttons = (
        _answer(name, lesson, number, int(guess)) if guess else _question(state, name, number, step)
    )
    if not _shows(state, step.revealed if guess else step.asked):
        back = widgets.edit_button("Show them", _go_to(name, number, step, guess))
        warning = "The text is about this step's settings, which are not the ones on the page."
        buttons.append(html.Span([warning, back], className="strayed"))
    place = html.Span(f"question {number} of {len(lesson.steps)}", className="muted")
    return _framed([html.Span(lesson.title), " ", place], text, buttons)


def _framed(title: Children, text: Children, buttons: list[Component]) -> Component:
    return html.Div(
        [
            html.H2(title),
            html.P(text, id="lesson-text", role="status"),
            html.Div(buttons, className="buttons", id="lesson-buttons"),
            widgets.edit_button("Leave the lesson", _CLOSE),
        ],
        className="lesson",
    )


def _list(_state: State) -> Children:
    files, problems = library.find()
    items = []
    for name, path in files.items():
        lesson = library.load(path)
        if isinstance(lesson, str):
            problems.append(lesson)
            continue
        start = widgets.edit_button(lesson.title, _go_to(name, 1, lesson.steps[0]))
        count = len(lesson.steps)
        length = html.P(f"{count} question{'s' * (count > 1)}", className="muted")
        items.append(html.Li([start, html.P(lesson.summary), length]))
    return [
        html.P(
            "Each step sets the scenario and asks you to predict, then shows what happens. "
            "Back in the browser returns to your own scenario.",
            className="muted",
        ),
        *(html.P(f"Not loaded. {problem}", className="unmet") for problem in problems),
        html.Ul(items, className="lesson-list"),
    ]


VIEW = View(
    _LIST,
    "Lessons",
    (Text(id="lesson-list", lane="lesson", title="Guided lessons", size="wide tall", write=_list),),
)
BANNER = Text(id="lesson", lane="lesson", write=_banner)
