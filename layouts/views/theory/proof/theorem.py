"""The verdict at the chosen speed, the conditions behind it, and the papers to cite."""

from dash import html
from dash.development.base_component import Component

from layouts.components import widgets
from layouts.components.parts import Children, Text
from layouts.state import results
from layouts.state.state import State
from layouts.views.theory.proof import shared
from solvers import Status
from solvers.interface.theory import Case, Paper, ProofVerdict, Standing

_NOT_PROVED_ANYWHERE = (
    "No source proves that an outbreak settles on c*, nor that a wave is stable or unique. That it "
    "settles on c* is what the simulation shows."
)
_OUTLINE = (
    "The roots of Δ give an upper and a lower solution. The equations map whatever lies between "
    "them back between them, so Schauder's theorem finds a fixed point there: a wave."
)


def _finding(state: State, verdict: ProofVerdict) -> tuple[str, str]:
    """A title and its sentence. Without a proof, only a computed wave counts as one."""
    here = verdict.here
    if here is None:
        return "No theorem" if verdict.sources else "No verdict", verdict.statement
    title = f"{here.standing} for {here.case}"
    if here.standing in (Standing.PROVED, Standing.PARTLY_PROVED):
        return title, f"{here.statement} {here.remark}"
    if here.case not in (Case.MINIMAL, Case.ABOVE):
        return title, f"{here.remark} Linear theory alone suggests that there is no wave."
    if (wave := results.profile(state)).status is not Status.OK:
        return title, f"{here.remark} Nor was a wave computed. {wave.message}"
    return title, f"{here.remark} The wave at this speed is numerical only."


def _write_verdict(state: State) -> Children:
    verdict = shared.verdict(state)
    title, sentence = _finding(state, verdict)
    children: list[Component] = [
        html.P(
            [html.Strong(title, id="verdict-title"), html.Span(sentence)],
            className=f"finding {'proved' if verdict.proved else ''}",
        )
    ]
    if verdict.sources:
        source = verdict.here.source if verdict.here else verdict.sources[0]
        conditions = [
            html.Li(
                [html.B("Met" if condition.holds else "Not met"), html.Span(condition.statement)],
                className="met" if condition.holds else "unmet",
            )
            for condition in sorted(verdict.conditions, key=lambda condition: condition.holds)
        ]
        children += [
            html.H3(f"What the proof needs ({source.short})"),
            html.Ul(conditions, className="conditions"),
        ]
    return [*children, *_outline(state)]


def _outline(state: State) -> list[Component]:
    """The plan of the proof, and the way into it, wherever there is a pair to show."""
    changes = {shared.CHAPTER.name: "bounds"}
    if shared.has_pair(state, state[results.SPEED_RATIO]):
        label = "See the bounds"
    elif shared.has_pair(state, shared.FASTER_RATIO):
        label = f"See the bounds at {shared.FASTER_RATIO} c*"
        changes |= shared.FASTER
    else:
        return []
    button = widgets.edit_button(label, changes, primary=True)
    return [html.H3("How a wave is shown to exist"), html.P(_OUTLINE), button]


def _reference(source: Paper) -> Component:
    link = html.A(f"doi:{source.doi}", href=f"https://doi.org/{source.doi}", target="_blank")
    entry, copy = widgets.copyable(f"bibtex-{source.key}", source.bibtex, "Copy BibTeX")
    citation = html.P([source.citation, " ", link if source.doi else ""])
    return html.Div([citation, entry, copy], className="stack")


def _write_sources(state: State) -> Children:
    sources = shared.verdict(state).sources
    if not sources:
        return html.P("Choose one of the five published models to see its papers.")
    return [html.P(_NOT_PROVED_ANYWHERE, className="muted"), *map(_reference, sources)]


VERDICT = Text(id="verdict", lane="profile", title="Is it proved?", write=_write_verdict)
SOURCES = Text(id="citations", lane="profile", title="Sources", write=_write_sources)
