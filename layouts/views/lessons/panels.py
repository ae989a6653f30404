"""The banner that asks a step's question, answers it, and ends the lesson with a recap."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from dash import html
from dash.development.base_component import Component

from layouts.components import widgets
from layouts.components.parts import Children, Text
from layouts.state import results
from layouts.state.options import Option
from layouts.state.state import State
from layouts.views.lessons import library, navigation, quantities
from layouts.views.lessons.navigation import LESSON, NO_GUESS, RECAP, STEP, LessonPosition, going_to
from layouts.views.lessons.reader import Lesson

__all__ = ["BANNER", "LESSON"]

# The view options that a step's numbers can depend on.
_SOLVER_OPTIONS: tuple[Option[Any], ...] = (
    results.SPEED_RATIO,
    results.START,
    results.DECAY_RATIO,
    results.OUTBREAK,
)


def _banner(state: State) -> Children:
    if not state[LESSON]:
        return None
    lesson = library.named(state[LESSON])
    if isinstance(lesson, str):
        return _framed(state, "This lesson cannot be shown", lesson, [])
    if state[STEP] == RECAP:
        return _recap(state, lesson)
    place = navigation.place_of(state, lesson)
    if place is None:
        restart = widgets.edit_button(
            "Start again", going_to(LessonPosition(state[LESSON], lesson))
        )
        return _framed(state, lesson.title, "This lesson has no such step or choice.", [restart])

    text, buttons = _answer(place) if place.guess else _question(place)
    if not _shows(state, place.page):
        warning = "The text is about this step's settings, which are not the ones on the page."
        restore = widgets.edit_button("Show them", going_to(place))
        buttons.append(html.Span([warning, restore], className="strayed"))
    title = _title(lesson, f"question {place.number} of {len(lesson.steps)}")
    return _framed(state, title, text, buttons)


def _question(place: LessonPosition) -> tuple[Children, list[Component]]:
    buttons = [
        widgets.edit_button(choice, going_to(replace(place, guess=str(number))))
        for number, choice in enumerate(place.step.choices, 1)
    ]
    # A copy, so that results are kept by the bounded cache and not for ever by the lesson.
    numbers = quantities.available(replace(place.step.asked))
    return _prose(place.step.question, numbers), buttons


def _answer(place: LessonPosition) -> tuple[Children, list[Component]]:
    step = place.step
    numbers = quantities.available(replace(step.revealed), replace(step.asked))
    buttons = [
        widgets.edit_button("Ask again", going_to(replace(place, guess=""))),
        widgets.edit_button(
            "Recap" if place.is_last else "Next question", navigation.onwards(place), primary=True
        ),
    ]
    return [_verdict(place), *_prose(step.answer, numbers)], buttons


def _verdict(place: LessonPosition) -> Component:
    right = place.step.right_choice
    if place.guess == NO_GUESS:
        return html.Strong(f"The answer: “{right}”. ", className="met")
    if int(place.guess) == place.step.correct:
        return html.Strong(f"Yes: “{right}”. ", className="met")
    return html.Strong(f"Not quite. The answer: “{right}”. ", className="unmet")


def _recap(state: State, lesson: Lesson) -> Component:
    """The lesson's own recap, or else its right answers."""
    answers = [f"{number}. {step.right_choice}." for number, step in enumerate(lesson.steps, 1)]
    text = lesson.recap or f"{lesson.summary} The answers were: {' '.join(answers)}"
    finish = widgets.edit_button("Finish", navigation.finishing(state), primary=True)
    return _framed(state, _title(lesson, "recap"), text, [finish])


def _shows(state: State, target: State) -> bool:
    """Whether the page's numbers are those of `target`, whichever view is open."""
    # Every option is read, so that a change in any of them brings the banner up to date.
    # They are compared as text, since one that is unset is NaN, which equals nothing.
    same = [str(state[option]) == str(target[option]) for option in _SOLVER_OPTIONS]
    return state.scenario == target.scenario and all(same)


def _prose(text: str, numbers: Mapping[str, quantities.Lookup]) -> list[Children]:
    """The text with its computed numbers, which are every second piece, in bold."""
    pieces = quantities.pieces(text, numbers)
    return [html.B(piece) if index % 2 else piece for index, piece in enumerate(pieces)]


def _title(lesson: Lesson, progress: str) -> Children:
    return [html.Span(lesson.title), " ", html.Span(progress, className="muted")]


def _framed(state: State, title: Children, text: Children, buttons: list[Component]) -> Component:
    return html.Div(
        [
            html.H2(title),
            html.P(text, id="lesson-text", role="status"),
            html.Div(buttons, className="buttons", id="lesson-buttons"),
            widgets.edit_button("Leave the lesson", navigation.leaving(state)),
        ],
        className="lesson",
    )


BANNER = Text(id="lesson", lane="lesson", write=_banner)
