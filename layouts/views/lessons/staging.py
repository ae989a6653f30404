"""What a step needs of the page around it: its controls, its clicker's moves, and what to hide.

All of it is worked out from how the answer's page differs from the question's, so a lesson's file
need not name any of it. It reaches the browser with the edit that opens the step, before any
graph does, and assets/js/lesson.js acts on it.
"""

import json
from collections.abc import Collection

from dash import html
from dash.development.base_component import Component

from layouts.components import sidebar, widgets
from layouts.components.parts import Children
from layouts.state import results
from layouts.state.options import OPTIONS, Number
from layouts.state.state import State
from layouts.views.lessons import library, navigation, quantities
from layouts.views.lessons.navigation import GUESS, LESSON, NO_GUESS, RECAP, STEP, LessonPosition
from layouts.views.lessons.reader import Step
from layouts.views.theory import speed_map
from layouts.views.waves import speed_along
from solvers.interface.models import kinds_of

# More would push the lesson's text out of its column on a projector.
_MOST_CONTROLS = 4


def step_controls(state: State) -> Children:
    """The controls that the open step is about, marked with what the browser needs to know."""
    if not state[LESSON]:
        return None
    lesson = library.named(state[LESSON])
    if isinstance(lesson, str):
        return None
    controls: list[Component] = []
    facts: dict[str, object] = {"place": {each.name: state[each] for each in (LESSON, STEP, GUESS)}}
    if state[STEP] == RECAP:
        last_answer = LessonPosition(state[LESSON], lesson, len(lesson.steps), NO_GUESS)
        facts["onwards"] = navigation.finishing(state)
        facts["backwards"] = navigation.going_to(last_answer)
    elif place := navigation.place_of(state, lesson):
        subjects = subjects_of(place.step)
        controls = _scenario_controls(state, subjects)
        facts["onwards"] = navigation.onwards(place)
        facts["backwards"] = navigation.backwards(place)
        facts["subjects"] = subjects
        facts["isAsking"] = not place.guess
        facts["hidden"] = () if place.guess else hidden_while_asking(place.step)
    marks = widgets.attributes("data", step=json.dumps(facts))
    return html.Div(controls, className="step-controls", **marks)


def subjects_of(step: Step) -> list[str]:
    """The fields and view options that a step changes or, failing that, those that it mentions."""
    changed = [*_changed_fields(step), *_changed_options(step)]
    if changed:
        return changed
    fields = step.asked.scenario.fields()
    mentioned = [name for name in quantities.names_in(step.question) if name in fields]
    sliders = [name for name in step.asked.options if isinstance(OPTIONS[name], Number)]
    return [*mentioned, *sliders]


def _changed_fields(step: Step) -> list[str]:
    """Kinds of kernel and numeric fields. A new model has no control that leads back to the old."""
    asked, revealed = step.asked.scenario, step.revealed.scenario
    if asked.model != revealed.model:
        return []
    old_kinds = kinds_of(asked)
    kinds = [
        group
        for group, kind in kinds_of(revealed).items()
        if group not in old_kinds or kind.name != old_kinds[group].name
    ]
    old_fields = asked.fields()
    numbers = [
        name
        for name in revealed.fields()
        if name not in old_fields or asked.value(name) != revealed.value(name)
    ]
    return [*kinds, *numbers]


def _changed_options(step: Step) -> list[str]:
    asked, revealed = step.asked.options, step.revealed.options
    changed = [name for name in OPTIONS if asked.get(name) != revealed.get(name)]
    if "view" in changed:
        # Choices such as an axis only set up the answer's view.
        return [name for name in changed if isinstance(OPTIONS[name], Number)]
    return [name for name in changed if name != "focus"]


def _scenario_controls(state: State, subjects: Collection[str]) -> list[Component]:
    """View options have their controls under the graphs already."""
    controls = []
    for name in subjects:
        if name in state.scenario.fields():
            controls.append(sidebar.slider(state, name, place="lesson"))
        elif name in kinds_of(state.scenario) and (chooser := sidebar.kind_chooser(state, name)):
            controls.append(chooser)
    return controls[:_MOST_CONTROLS]


def hidden_while_asking(step: Step) -> tuple[str, ...]:
    """What the file names, or else each graph that already ranges over what the step changes."""
    if step.hidden is not None:
        return step.hidden
    changed = {*_changed_fields(step), *_changed_options(step)}
    return tuple(graph for graph, fields in _ranges(step.asked).items() if changed & fields)


def _ranges(state: State) -> dict[str, set[str]]:
    """By graph: the fields of which it shows other values than the scenario's own."""
    along = speed_along.ALONG.field(state)
    return {
        "speed-curve": {"delay.tau" if results.has_delay(state.scenario) else along},
        "speed-along": {along},
        "speed-map": {speed_map.ACROSS.field(state), speed_map.UP.field(state)},
        "elasticities": set(state.scenario.fields()),
        "delay-kernels": {"delay", "delay.tau"},
        "dispersal-kernels": {"dispersal"},
        "barrier-width": {"coverage"},
    }
