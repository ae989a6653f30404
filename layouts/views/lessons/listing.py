"""The list of lessons, each with its picture and its length, and the bar's link to the first."""

import time

from dash import html
from dash.development.base_component import Component

from layouts.components import widgets
from layouts.components.parts import Children, Text, View
from layouts.state.state import State
from layouts.views.lessons import library, navigation, thumbnails
from layouts.views.lessons.navigation import LESSON, LIST_VIEW
from layouts.views.lessons.reader import Lesson

_FIRST_LESSON = "start"
_INTRODUCTION = (
    "Each step sets the scenario and asks you to predict, then shows what happens. "
    "Your own scenario comes back when you finish or leave."
)

# A lesson's length is an estimate, from unhurried reading and a pause at each question.
_WORDS_A_MINUTE = 150
_MINUTES_A_QUESTION = 1
# After this much CPU time the list goes out without the thumbnails that are left. Those that were
# drawn are remembered, so a large folder of slow models gains more each time that it is listed.
_SECONDS_FOR_THUMBNAILS = 4


def start_here(state: State) -> Children:
    """The button that opens the first lesson, except in a lesson or in the list of them."""
    if state[LESSON] or state.options.get("view") == LIST_VIEW:
        return None
    lesson = library.named(_FIRST_LESSON)
    if isinstance(lesson, str):
        return None
    return widgets.edit_button("Start here", navigation.starting(_FIRST_LESSON, lesson))


def _write(_state: State) -> Children:
    files, problems = library.find()
    deadline = time.thread_time() + _SECONDS_FOR_THUMBNAILS
    tiles = []
    for name, path in files.items():
        lesson = library.load(path)
        if isinstance(lesson, str):
            problems.append(lesson)
            continue
        picture = thumbnails.of(lesson.thumbnail) if time.thread_time() < deadline else None
        tiles.append(_tile(name, lesson, picture))
    return [
        html.P(_INTRODUCTION, className="muted"),
        *(html.P(f"Not loaded. {problem}", className="unmet") for problem in problems),
        html.Ul(tiles, className="lesson-list"),
    ]


def _tile(name: str, lesson: Lesson, picture: str | None) -> Component:
    if picture:
        thumbnail: Component = html.Img(src=picture, alt="", className="thumbnail")
    else:
        thumbnail = html.Div(className="thumbnail")
    return html.Li(
        [
            thumbnail,
            widgets.edit_button(lesson.title, navigation.starting(name, lesson)),
            html.P(lesson.summary),
            html.P(_length(lesson), className="muted"),
        ]
    )


def _length(lesson: Lesson) -> str:
    texts = [lesson.recap]
    for step in lesson.steps:
        texts += [step.question, *step.choices, step.answer]
    words = len(" ".join(texts).split())
    questions = len(lesson.steps)
    minutes = round(words / _WORDS_A_MINUTE + questions * _MINUTES_A_QUESTION)
    return f"{_counted(questions, 'question')}, about {_counted(minutes, 'minute')}"


def _counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count} {noun}s"


_LIST = Text(
    id="lesson-list", lane="lesson", title="Guided lessons", size="wide tall", write=_write
)

VIEW = View(LIST_VIEW, "Lessons", (_LIST,), folds_sidebar=True, shrinks_headline=True)
