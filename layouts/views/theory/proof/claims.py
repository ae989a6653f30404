"""The papers' identities and bounds, checked on the computed wave."""

from dash import html
from dash.development.base_component import Component

from layouts.components.parts import Children, Text
from layouts.state import results
from layouts.state.numbers import rounded
from layouts.state.state import State
from layouts.views.theory.proof import shared
from solvers import Status
from solvers.interface.theory import TOLERANCE, proofs


def _outcome(claim: proofs.Claim) -> Component:
    # A bound that nobody proves for this scenario is neither a success nor a failure.
    if claim.holds:
        text = "holds"
        style = "met" if claim.source else ""
    elif claim.bound and not claim.source:
        text = "exceeded" if claim.relation == "≤" else "falls short"
        style = ""
    else:
        text = f"misses by {rounded(100 * claim.miss, 3)}%"
        style = "unmet"
    credit = html.Small(claim.source.short if claim.source else "not proved here")
    return html.Td([html.Span(text, className=style), credit])


def _write(state: State) -> Children:
    verdict = shared.verdict(state)
    if not verdict.sources:
        return html.P(verdict.statement)
    wave = results.profile(state)
    if wave.status is not Status.OK:
        return html.P(f"There is no accurate wave to check them on. {wave.message}")
    rows = [
        [
            html.Th(claim.statement, scope="row"),
            html.Td(rounded(claim.computed, 2 if claim.reference == 0 else 5)),
            html.Td(f"{claim.relation} {rounded(claim.reference, 5)}"),
            _outcome(claim),
        ]
        for claim in proofs.claims(state.scenario, wave)
    ]
    note = "" if wave.behind else "The wake does not settle, so it has no limit to check. "
    note += (
        f"Checked on the computed wave at c = {rounded(wave.c)}, to {TOLERANCE:.1%} of each "
        "quantity's scale. A bound that is not proved for this scenario and speed may fail."
    )
    titles = ("Claim", "Computed", "Theory", "Result, and source")
    return [shared.table(titles, rows), html.P(note, className="muted")]


TABLE = Text(id="claims", lane="profile", title="Identities and bounds", write=_write)
