"""The whole picture: at which speeds there are waves, and who proves it."""

from typing import NamedTuple

from dash import html
from dash.development.base_component import Component

from layouts.components import widgets
from layouts.components.parts import Children, Text
from layouts.components.sentences import speed_text
from layouts.state import results
from layouts.state.state import State
from layouts.views.theory.proof import shared
from solvers.interface.theory import Case, Finding, Standing


class _Style(NamedTuple):
    """How a stretch of the line is drawn, what it has, and the c/c* that a click on it chooses."""

    track: str
    content: str
    speed_ratio: str = ""


_STYLES = {
    Case.BELOW: _Style("none", "No wave", "0.8"),
    Case.MINIMAL: _Style("point", "A wave", "1"),
    Case.ABOVE: _Style("waves", "Waves", str(shared.FASTER_RATIO)),
}
_WITHOUT_AN_OUTBREAK = _Style("none", "No wave")


def _stretch(state: State, finding: Finding, current: bool) -> Component:
    style = _STYLES.get(finding.case, _WITHOUT_AN_OUTBREAK)
    is_fact = finding.standing in (Standing.PROVED, Standing.PARTLY_PROVED)
    place = str(finding.case)
    if finding.case is Case.MINIMAL:
        place += f" = {speed_text(state, results.speed(state).c_star)}"
    elif finding.case in (Case.UNDER_THRESHOLD, Case.AT_THRESHOLD):
        place += ", at every c > 0"
    children = [
        html.Span(place, className="place"),
        html.Span(className=f"track {style.track} {'fact' if is_fact else ''}"),
        html.Span(
            [
                html.Span(f"{style.content}: " if is_fact else f"{style.content}? "),
                html.Strong(
                    finding.standing.lower(), className="met" if finding.proved else "unmet"
                ),
            ]
        ),
        html.Span(finding.source.short, className="muted"),
    ]
    if not style.speed_ratio:
        return html.Div(children)
    return widgets.edit_button(
        children, {results.SPEED_RATIO.name: style.speed_ratio}, pressed=current
    )


def _write(state: State) -> Children:
    verdict = shared.verdict(state)
    if not verdict.findings:
        return html.P(verdict.statement)
    stretches = [_stretch(state, each, each is verdict.here) for each in verdict.findings]
    return html.Div(
        stretches, className="speeds", role="group", **widgets.attributes("aria", label="Speeds")
    )


LINE = Text(id="speeds", lane="profile", write=_write)
