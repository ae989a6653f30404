"""What the model's source proves of this very scenario, and its claims checked on the wave."""

from dash import html
from dash.development.base_component import Component

from layouts.components import widgets
from layouts.components.parts import Children, Text, View
from layouts.state import results
from layouts.state.numbers import rounded
from layouts.state.state import State
from solvers import Status, theory
from solvers.theory.proofs import Claim, Source, Standing, Verdict
from solvers.theory.proofs.properties import TOLERANCE


def _verdict_of(state: State) -> Verdict:
    return theory.verdict(state.scenario, state[results.SPEED_RATIO])


def _finding(state: State, verdict: Verdict) -> tuple[str, str]:
    """The verdict's title and its sentence. Without a proof, only a computed wave counts as one."""
    speed = results.speed(state)
    if speed.status is Status.NOT_CONVERGED:
        return "Not settled", speed.message
    if not verdict.sources:
        return "No verdict", verdict.statement
    here = verdict.here
    if here and here.standing in (Standing.PROVED, Standing.PARTLY_PROVED):
        return here.standing, f"{here.statement} {here.remark} ({here.source.short})"
    if speed.status is not Status.OK:
        return "Numerical only", speed.message
    wave = results.profile(state)
    if wave.status not in (Status.OK, Status.TOO_SLOW):
        return "Not settled", f"No theorem applies, and no wave was computed. {wave.message}"
    return "Numerical only", verdict.statement


def _write_verdict(state: State) -> Children:
    verdict = _verdict_of(state)
    title, sentence = _finding(state, verdict)
    conditions = [
        html.Li(
            [html.B("Met" if condition.holds else "Not met"), html.Span(condition.statement)],
            className="met" if condition.holds else "unmet",
        )
        for condition in sorted(verdict.conditions, key=lambda condition: condition.holds)
    ]
    children = [
        html.P(
            [html.Strong(title, id="verdict-title"), html.Span(sentence)],
            className=f"finding {'proved' * (title == 'Proved')}",
        ),
        html.H3("What the proof needs"),
        html.Ul(conditions, className="conditions"),
    ]
    if verdict.covered and not verdict.proved and results.speed(state).status is Status.OK:
        children.append(html.P("Every speed above c* is proved: raise c/c* to see one."))
    return [*children, *map(_citation, verdict.sources)]


def _citation(source: Source) -> Component:
    link = html.A(f"doi:{source.doi}", href=f"https://doi.org/{source.doi}", target="_blank")
    return html.P([source.citation, " ", link if source.doi else ""], className="muted")


def _outcome(claim: Claim) -> Component:
    if not claim.source and (claim.bound or claim.holds):
        text = "holds, though not promised" if claim.holds else "fails, and is not promised"
        return html.Td(text, className="muted")
    if claim.holds:
        return html.Td("holds", className="met")
    return html.Td(f"misses by {rounded(100 * claim.miss, 2)}%", className="unmet")


def _write_claims(state: State) -> Children:
    wave = results.profile(state)
    if wave.status is not Status.OK:
        return html.P(f"There is no accurate wave to check them on. {wave.message}")
    claims = theory.claims(state.scenario, wave)
    notes = [] if wave.behind else ["The wake does not settle, so it has no limit to check."]
    if not claims:
        return html.P(notes)
    rows = [
        html.Tr(
            [
                html.Th(claim.statement, scope="row"),
                html.Td(rounded(claim.computed, 2 if claim.reference == 0 else 5)),
                html.Td(f"{claim.relation} {rounded(claim.reference, 5)}"),
                _outcome(claim),
            ]
        )
        for claim in claims
    ]
    notes.append(
        f"Checked on the computed wave at c = {rounded(wave.c)}, to within {TOLERANCE:.1%} of "
        "each quantity's scale."
    )
    if any(claim.bound and not claim.source for claim in claims):
        notes.append("The bounds are promised only where the proof's conditions are met.")
    head = [html.Th(title, scope="col") for title in ("Claim", "Computed", "Theory", "Result")]
    return [
        html.Table([html.Thead(html.Tr(head)), html.Tbody(rows)], className="claims"),
        html.P(" ".join(notes), className="muted"),
    ]


VERDICT = Text(
    id="verdict",
    lane="profile",
    title="Is it proved?",
    size="tall",
    write=_write_verdict,
    controls=lambda state: [widgets.control(results.SPEED_RATIO, state)],
)
CLAIMS = Text(
    id="claims", lane="profile", title="Identities and bounds", size="tall", write=_write_claims
)

VIEW = View("proof", "Proof", (VERDICT, CLAIMS))
