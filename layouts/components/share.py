"""The dialog for keeping and sharing: link, QR code, iframe, scenario file and Python."""

from dataclasses import replace
from html import escape

import segno
from dash import dcc, html
from dash.development.base_component import Component

from layouts.components import widgets
from layouts.components.parts import Children, Text
from layouts.export import script
from layouts.state import edits, links, map_images, results
from layouts.state.display import MODE
from layouts.state.state import State

# An embedded page is compact, and has no earlier page to go back to.
_EMBEDDED = {MODE.name: "embed", edits.BACK.name: ""}
_LOOPBACK = ("//127.", "//localhost", "//[::1]")


def _qr_code(state: State) -> Children:
    # A phone should not inherit the projector's large type.
    address = links.address(state.without(MODE.name, edits.BACK.name))
    try:
        code = segno.make(address, error="L", micro=False)
    except segno.DataOverflowError:
        words = f"At {len(address):,} characters this link is too long for a QR code."
        return html.P(f"{words} Copy the link, or save the scenario as a file.", id="qr-code")
    picture = code.svg_data_uri(light="#fff", border=4, omitsize=True)
    children = [html.Img(src=picture, alt=f"QR code of {address}", className="qr", id="qr-code")]
    if any(host in state.page for host in _LOOPBACK):
        warning = "This address works only on this computer. Phones need one on their network."
        return [*children, html.P(warning, className="muted")]
    return children


def _iframe(state: State) -> Children:
    address = links.address(replace(edits.apply(state, _EMBEDDED), page=state.page))
    tag = f'<iframe src="{escape(address)}" title="epifront" width="100%" height="680"></iframe>'
    return widgets.copyable("iframe-code", tag, "Copy the iframe")


def _python(state: State) -> Children:
    text = script.python(
        state.scenario, state[results.SPEED_RATIO], results.simulation_arguments(state)
    )
    code, button = widgets.copyable("python-code", text, "Copy as Python")
    return [button, html.Details([html.Summary("Show the script"), code])]


def _what_the_link_holds(images: list[str]) -> Component:
    if not images:
        return html.P("It holds the scenario and the view.", className="muted")
    return html.P(
        f"The map is drawn on {map_images.described(images)}, which the link, the QR code and the "
        "iframe lack. Whoever opens them is told so, and sees no run on the map. To share it "
        "whole, save the scenario and send that file.",
        id="link-lacks",
    )


def _files(is_advised: bool) -> Children:
    return [
        html.Button(
            "Save the scenario", id="save-scenario", className="primary" if is_advised else ""
        ),
        dcc.Upload(html.Button("Open a scenario…"), id="open-scenario"),
    ]


def _ways(state: State) -> Children:
    images = map_images.kinds_in(state)
    ways = [
        html.H3("Link"),
        _what_the_link_holds(images),
        widgets.action_button("Copy the link", "copy-link", primary=not images),
        html.H3("File"),
        html.Div(_files(is_advised=bool(images)), className="buttons"),
        html.H3("In a script"),
        *_python(state),
        html.H3("In a web page"),
        *_iframe(state),
    ]
    return [html.Div(ways, className="stack"), html.Div(_qr_code(state), className="stack")]


PART = Text(id="ways-to-share", lane="share", write=_ways)


def layout() -> Component:
    """Lay out the dialog, which is filled when it is opened."""
    header = [
        html.H2("Share this picture", id="share-title"),
        html.Span(className="confirmation muted", role="status"),
        widgets.action_button("Close", "close-dialog"),
    ]
    return html.Dialog(
        html.Div([html.Header(header), widgets.text_slot(PART, "columns")], className="share"),
        id="share",
        **widgets.attributes("aria", labelledby="share-title"),
    )
