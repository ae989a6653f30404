"""The whole picture: at which speeds there are waves, and who proves it."""

from dash import html
from dash.development.base_component import Component

from layouts.components import widgets
from layouts.components.parts import Children, Text
from layouts.state import results
from layouts.state.state import State
from layouts.views.theory.drawing import speed_text
from layouts.views.theory.proof import shared
from solvers.interface.theory import Case, Finding, Standing

# How a stretch of the line is drawn, and the c/c* that a click on it chooses.
_STRETCHES = {
    Case.BELOW: ("none", "0.8"),
    Case.MINIMAL: ("point", "1"),
    Case.ABOVE: ("waves", "1.5"),
}


def _stretch(state: State, finding: Finding, current: bool) -> Component:
    kind, ratio = _STRETCHES.get(finding.case, ("none", ""))
    is_fact = finding.standing in (Standing.PROVED, Standing.PARTLY_PROVED)
    what = {"none": "No wave", "point": "A wave", "waves": "Waves"}[kind]
    place = str(finding.case)
    if finding.case is Case.MINIMAL:
        place += f" = {speed_text(state, results.speed(state).c_star)}"
    elif finding.case in (Case.UNDER_THRESHOLD, Case.AT_THRESHOLD):
        place += ", at every c > 0"
    children = [
        html.Span(place, className="place"),
        html.Span(className=f"track {kind} {'fact' * is_fact}"),
        html.Span(
            [
                html.Span(f"{what}: " if is_fact else f"{what}? "),
                html.Strong(
                    finding.standing.lower(), className="met" if finding.proved else "unmet"
                ),
            ]
        ),
        html.Span(finding.source.short, className="muted"),
    ]
    if not ratio:
        return html.Div(children)
    return widgets.edit_button(children, {results.SPEED_RATIO.name: ratio}, pressed=current)


def _write(state: State) -> Children:
    verdict = shared.verdict(state)
    if not verdict.findings:
        return html.P(verdict.statement)
    stretches = [_stretch(state, each, each is verdict.here) for each in verdict.findings]
    return html.Div(
        stretches, className="speeds", role="group", **widgets.attributes("aria", label="Speeds")
    )


LINE = Text(id="speeds", lane="profile", write=_write)
