"""The lane "edit": every change of the link but a slider's, checked before the link takes it."""

from dataclasses import replace
from typing import Any

from dash import ALL, Dash, Input, Output, ctx, no_update

from layouts import gate, page
from layouts.components import unit_question
from layouts.gate import Answer, Request, group_in, state_in, text_in
from layouts.state import edits, links
from layouts.state.options import OPTIONS, Number
from layouts.state.state import Look, State
from layouts.views import VIEW, lessons
from solvers import ScenarioError
from solvers.interface.models import MendableError


def register(app: Dash) -> None:
    """Unlike other lanes it has outputs of its own, as a new view may bring callbacks with it."""
    app.callback(
        Output("answer", "data", allow_duplicate=True),
        Output({"region": ALL}, "children"),
        Output("view", "children"),
        Output("banner", "className"),
        Input("ask-edit", "data"),
        prevent_initial_call=True,
    )(_answer_and_controls)


def edit(request: Request) -> tuple[State, Answer | None]:
    """The state after an edit or, if it is refused, the state before it and the problem.

    The problem may be a `question`, which the visitor answers with another edit.
    """
    state = state_in(request)
    try:
        if "open" in request:
            return lessons.opened(text_in(request, "open")), None
        given = group_in(request, "changes")
        changes = {name: text_in(given, name) for name in given}
        if question := unit_question.question(state, changes):
            return state, {"question": question}
        return edits.apply(state, changes), None
    except ScenarioError as error:
        return state, _problem(error, state, request)


def _answer_and_controls(request: Request) -> tuple[Any, ...]:
    state, problem = edit(request)
    state = replace(state, look=Look.of(request.get("look")))
    is_mounted = request.get("view") == state[VIEW]
    # New controls would take a slider from under the finger, or a refused text from its box.
    keeps_controls = is_mounted and (request.get("dragging") or (problem and "field" in problem))
    regions = {} if keeps_controls else page.regions(state, with_view=is_mounted)
    regions_on_page = [output["id"]["region"] for output in ctx.outputs_list[1]]
    return (
        gate.numbered({"link": links.write(state), "problem": problem}, request),
        [regions.get(name, no_update) for name in regions_on_page],
        no_update if is_mounted else page.view(state),
        "banner shown" if state[lessons.LESSON] else "banner",
    )


def _problem(error: ScenarioError, state: State, request: Request) -> Answer:
    """What to tell the visitor, and the `field` whose control to mark, if there is one."""
    if "open" in request:
        shown = "The scenario stays as it was" if request.get("link") else "The default is shown"
        return {"text": f"The link was not opened. {error} {shown}."}
    changes = group_in(request, "changes")
    if "equations" in changes and "model" not in changes:
        return _problem_in_editor(error)
    only_field = next(iter(changes)) if len(changes) == 1 else None
    if error.field == "equations" and only_field is not None:
        text = f"The equations do not allow that, so nothing was changed. In {error.problem}"
        return {"text": text, "field": only_field}
    if error.field == "r0":
        return {"text": f"R₀ {error.problem} Nothing was changed.", "field": "r0"}
    option = OPTIONS.get(error.field)
    if isinstance(option, Number):
        parameter = option.parameter
    elif (name := error.field.removeprefix("parameters.")) in state.scenario.fields():
        parameter = state.scenario.fields()[name]
    else:
        return {"text": str(error)}
    text = f"{parameter.symbol} ({error.field}) {error.problem} The value was not changed."
    return {"text": text, "field": only_field or error.field}


def _problem_in_editor(error: ScenarioError) -> Answer:
    text = error.problem[:1].upper() + error.problem[1:] if error.line else str(error)
    problem = {"text": text, "field": "equations", "line": error.line, "column": error.column}
    if isinstance(error, MendableError):
        problem["mended"] = error.ahead.text
    return problem
