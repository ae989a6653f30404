"""The list of lessons, and the banner that asks a step's question and then answers it."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from dash import html
from dash.development.base_component import Component

from layouts.components import widgets
from layouts.components.parts import Children, Text, View
from layouts.state import edits, links, results
from layouts.state.options import OPTIONS, Choice, Option
from layouts.state.state import State
from layouts.views.lessons import library, quantities
from layouts.views.lessons.reader import MAX_CHOICES, MAX_STEPS, NOT_SET_BY_STEPS, Lesson, Step
from solvers import Scenario
from solvers.interface.models import model_in


def _counting(most: int) -> dict[str, str]:
    return {str(number): str(number) for number in range(1, most + 1)}


LESSON = Choice("lesson", "Lesson", lambda _: {name: name for name in library.find()[0]}, "")
STEP = Choice("step", "Step", _counting(MAX_STEPS) | {"recap": "Recap"}, "1")
GUESS = Choice("guess", "Prediction", _counting(MAX_CHOICES), "")

_CLOSE = {option.name: option.default for option in (LESSON, STEP, GUESS)}
_LIST = "lessons"
_FIRST_LESSON = "start"


def _are_comparable(asked: Scenario, revealed: Scenario) -> bool:
    return asked.model == revealed.model and model_in(asked).shown == model_in(revealed).shown


def _go_to(name: str, number: int, step: Step, guess: str = "") -> dict[str, str]:
    """Changes that lead to a step from anywhere, so that they name every field."""
    asked, revealed = step.asked.scenario, step.revealed.scenario
    target = step.revealed if guess else step.asked
    # The question's scenario stays as a ghost, where the answer's can be compared with it.
    if guess and asked != revealed and _are_comparable(asked, revealed):
        target = replace(target, pinned=asked)
    place = {LESSON.name: name, STEP.name: str(number), GUESS.name: guess}
    return edits.going_to(target, keeping=NOT_SET_BY_STEPS) | place


def _start(label: str, name: str, lesson: Lesson) -> Component:
    return widgets.edit_button(label, _go_to(name, 1, lesson.steps[0]) | {edits.BACK.name: "here"})


def _leaving(state: State) -> dict[str, str]:
    """Changes that give the visitor's own scenario back, if they came with one."""
    if not state[edits.BACK]:
        return _CLOSE | {"focus": ""}
    return (
        edits.going_to(
            links.read(state[edits.BACK]), keeping=("theme", "mode", "sidebar", "headline")
        )
        | _CLOSE
    )


def start_here(state: State) -> Children:
    lesson = library.load(library.find()[0][_FIRST_LESSON])
    if state[LESSON] or state.options.get("view") == _LIST or isinstance(lesson, str):
        return None
    return _start("Start here", _FIRST_LESSON, lesson)


def opened(link: str) -> State:
    """The state at a link. One that names a lesson but no scenario takes that step's."""
    return links.tolerantly(_opened, link)


def _opened(link: str) -> State:
    given = links.fields(link)
    state = links.state_of(given)
    if not state[LESSON] or given.keys() - {"v", *OPTIONS}:
        return state
    lesson = library.load(library.find()[0][state[LESSON]])
    if isinstance(lesson, str):
        return state
    number = len(lesson.steps) if state[STEP] == "recap" else int(state[STEP])
    step = lesson.steps[min(number, len(lesson.steps)) - 1]
    return edits.apply(
        state, _go_to(state[LESSON], number, step, state[GUESS]) | dict(state.options)
    )


def _shows(state: State, target: State) -> bool:
    """Whether the page's numbers are those of `target`, whichever view is open."""
    settings: tuple[Option[Any], ...] = (
        results.SPEED_RATIO,
        results.START,
        results.DECAY_RATIO,
        results.OUTBREAK,
    )
    # Every option is read, so that a change in any of them brings the banner up to date.
    same = [str(state[option]) == str(target[option]) for option in settings]
    return state.scenario == target.scenario and all(same)


def _prose(text: str, numbers: Mapping[str, Callable[[], float]]) -> list[Children]:
    pieces = quantities.pieces(text, numbers)
    return [html.B(piece) if index % 2 else piece for index, piece in enumerate(pieces)]


def _question(name: str, number: int, step: Step) -> tuple[Children, list[Component]]:
    buttons = [
        widgets.edit_button(choice, _go_to(name, number, step, str(index)))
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
        onwards = "Recap", {STEP.name: "recap"}
    buttons = [
        widgets.edit_button("Ask again", _go_to(name, number, step)),
        widgets.edit_button(*onwards, primary=True),
    ]
    return [mark, *_prose(step.answer, numbers)], buttons


def _recap(state: State, lesson: Lesson) -> Component:
    """The lesson's own recap, or else its right answers."""
    answers = (f"{n}. {step.choices[step.correct - 1]}." for n, step in enumerate(lesson.steps, 1))
    text = lesson.recap or f"{lesson.summary} The answers were: {' '.join(answers)}"
    changes = _leaving(state) | ({} if state[edits.BACK] else {"view": _LIST, "pin": "off"})
    finish = widgets.edit_button("Finish", changes, primary=True)
    title = [html.Span(lesson.title), " ", html.Span("recap", className="muted")]
    return _framed(state, title, text, [finish])


def _banner(state: State) -> Children:
    name = state[LESSON]
    if not name:
        return None
    lesson = library.load(library.find()[0][name])
    if isinstance(lesson, str):
        return _framed(state, "This lesson cannot be shown", lesson, [])
    if state[STEP] == "recap":
        return _recap(state, lesson)
    number, guess = int(state[STEP]), state[GUESS]
    step = lesson.steps[min(number, len(lesson.steps)) - 1]
    if number > len(lesson.steps) or int(guess or 0) > len(step.choices):
        restart = widgets.edit_button("Start again", _go_to(name, 1, lesson.steps[0]))
        return _framed(state, lesson.title, "This lesson has no such step or choice.", [restart])
    text, buttons = (
        _answer(name, lesson, number, int(guess)) if guess else _question(name, number, step)
    )
    if not _shows(state, step.revealed if guess else step.asked):
        back = widgets.edit_button("Show them", _go_to(name, number, step, guess))
        warning = "The text is about this step's settings, which are not the ones on the page."
        buttons.append(html.Span([warning, back], className="strayed"))
    place = html.Span(f"question {number} of {len(lesson.steps)}", className="muted")
    return _framed(state, [html.Span(lesson.title), " ", place], text, buttons)


def _framed(state: State, title: Children, text: Children, buttons: list[Component]) -> Component:
    return html.Div(
        [
            html.H2(title),
            html.P(text, id="lesson-text", role="status"),
            html.Div(buttons, className="buttons", id="lesson-buttons"),
            widgets.edit_button("Leave the lesson", _leaving(state)),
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
        start = _start(lesson.title, name, lesson)
        count = len(lesson.steps)
        length = html.P(f"{count} question{'s' * (count > 1)}", className="muted")
        items.append(html.Li([start, html.P(lesson.summary), length]))
    return [
        html.P(
            "Each step sets the scenario and asks you to predict, then shows what happens. "
            "Your own scenario comes back when you finish or leave.",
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
