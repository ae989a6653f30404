"""A visitor's place in a lesson, and the edits that lead from one place to another."""

from dataclasses import dataclass, replace

from layouts.state import display, edits, links
from layouts.state.options import OPTIONS, Choice
from layouts.state.state import State
from layouts.views.lessons import library
from layouts.views.lessons.reader import MAX_CHOICES, MAX_STEPS, Lesson, Step
from solvers import Scenario
from solvers.interface.models import model_in

Changes = dict[str, str]

LIST_VIEW = "lessons"
RECAP = "recap"
# In place of a prediction, where the answer is shown without one, as by a lecturer's clicker.
NO_GUESS = "none"


def _counting(most: int) -> dict[str, str]:
    return {str(number): str(number) for number in range(1, most + 1)}


def _lesson_names(_scenario: Scenario) -> dict[str, str]:
    return {name: name for name in library.find()[0]}


LESSON = Choice("lesson", "Lesson", _lesson_names, "")
STEP = Choice("step", "Step", _counting(MAX_STEPS) | {RECAP: "Recap"}, "1")
GUESS = Choice("guess", "Prediction", _counting(MAX_CHOICES) | {NO_GUESS: "None"}, "")

_OUT_OF_THE_LESSON = {option.name: option.default for option in (LESSON, STEP, GUESS)}


@dataclass(frozen=True)
class LessonPosition:
    """One step of the lesson called `name`: its question or, once there is a guess, its answer."""

    name: str
    lesson: Lesson
    number: int = 1
    guess: str = ""

    @property
    def step(self) -> Step:
        return self.lesson.steps[self.number - 1]

    @property
    def page(self) -> State:
        """What the step shows at this point."""
        return self.step.revealed if self.guess else self.step.asked

    @property
    def is_last(self) -> bool:
        return self.number == len(self.lesson.steps)


def place_of(state: State, lesson: Lesson) -> LessonPosition | None:
    """None at the recap, and where the link names a step or a choice that the lesson lacks."""
    if state[STEP] == RECAP or int(state[STEP]) > len(lesson.steps):
        return None
    place = LessonPosition(state[LESSON], lesson, int(state[STEP]), state[GUESS])
    if place.guess.isdigit() and int(place.guess) > len(place.step.choices):
        return None
    return place


def going_to(place: LessonPosition) -> Changes:
    """Changes that lead to a place from anywhere, and so name every field."""
    target = place.page
    asked = place.step.asked.scenario
    # The question's scenario stays as a ghost, where the answer's can be compared with it.
    if target.scenario != asked and _are_comparable(asked, target.scenario):
        target = replace(target, pinned=asked)
    changes = edits.going_to(target, keeping=(*display.VISITORS_OWN, edits.BACK.name))
    return changes | {
        LESSON.name: place.name,
        STEP.name: str(place.number),
        GUESS.name: place.guess,
    }


def _are_comparable(asked: Scenario, revealed: Scenario) -> bool:
    return asked.model == revealed.model and model_in(asked).shown == model_in(revealed).shown


def starting(name: str, lesson: Lesson) -> Changes:
    """Changes that open a lesson, and keep the visitor's own page to come back to."""
    return going_to(LessonPosition(name, lesson)) | {edits.BACK.name: "here"}


def onwards(place: LessonPosition) -> Changes:
    """Changes that lead from a question to its answer, and from there to the next question."""
    if not place.guess:
        return going_to(replace(place, guess=NO_GUESS))
    if place.is_last:
        return {STEP.name: RECAP, display.FILL.name: ""}
    return going_to(replace(place, number=place.number + 1, guess=""))


def backwards(place: LessonPosition) -> Changes | None:
    """The reverse of `onwards`. Nothing comes before the first question."""
    if place.guess:
        return going_to(replace(place, guess=""))
    if place.number == 1:
        return None
    return going_to(replace(place, number=place.number - 1, guess=NO_GUESS))


def leaving(state: State) -> Changes:
    """Changes that give the visitor's own page back, if they came with one."""
    if not state[edits.BACK]:
        return _OUT_OF_THE_LESSON | {display.FOCUS.name: ""}
    own_page = links.read(state[edits.BACK])
    return edits.going_to(own_page, keeping=display.VISITORS_OWN) | _OUT_OF_THE_LESSON


def finishing(state: State) -> Changes:
    """Like `leaving`, but a visitor who came with no page of their own gets the list of lessons."""
    if state[edits.BACK]:
        return leaving(state)
    return leaving(state) | {"view": LIST_VIEW, "pin": "off", display.FILL.name: ""}


def opened(link: str) -> State:
    """The state at a link. One that names a lesson but no scenario takes that step's."""
    return links.tolerantly(_opened, link)


def _opened(link: str) -> State:
    given = links.fields(link)
    state = links.state_of(given)
    names_a_scenario = bool(given.keys() - {"v", *OPTIONS})
    if not state[LESSON] or names_a_scenario:
        return state
    lesson = library.named(state[LESSON])
    if isinstance(lesson, str):
        return state
    last = len(lesson.steps)
    number = last if state[STEP] == RECAP else min(int(state[STEP]), last)
    place = LessonPosition(state[LESSON], lesson, number, state[GUESS])
    return edits.apply(state, going_to(place) | dict(state.options))
