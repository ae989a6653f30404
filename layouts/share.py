"""The dialog for keeping and sharing: link, QR code, iframe, scenario file and Python."""

from dataclasses import replace
from html import escape

import segno
from dash import html
from dash.development.base_component import Component

from layouts import edits, files, links, script, widgets
from layouts.display import MODE
from layouts.parts import Children, Text
from layouts.state import State

_LOOPBACK = ("//127.", "//localhost", "//[::1]")


def _address(state: State) -> str:
    return f"{state.page}?{links.write(state, short=True)}"


def _qr_code(state: State) -> Children:
    # A phone should not inherit the projector's large type.
    address = _address(replace(edits.apply(state, {MODE.name: "full"}), page=state.page))
    code = segno.make(address, error="L", micro=False)
    picture = code.svg_data_uri(light="#fff", border=4, omitsize=True)
    children = [html.Img(src=picture, alt=f"QR code of {address}", className="qr", id="qr-code")]
    if any(host in state.page for host in _LOOPBACK):
        warning = "This address works only on this computer. Phones need one on their network."
        return [*children, html.P(warning, className="muted")]
    return children


def _iframe(state: State) -> Children:
    address = _address(replace(edits.apply(state, {MODE.name: "embed"}), page=state.page))
    tag = f'<iframe src="{escape(address)}" title="epifront" width="100%" height="680"></iframe>'
    return widgets.copyable("iframe-code", tag, "Copy the iframe")


def _python(state: State) -> Children:
    code, button = widgets.copyable("python-code", script.python(state), "Copy as Python")
    return [button, html.Details([html.Summary("Show the script"), code])]


_QR = Text(id="qr", lane="share", write=_qr_code)
_IFRAME = Text(id="iframe", lane="share", write=_iframe)
_PYTHON = Text(id="python", lane="share", write=_python)

PARTS = (_QR, _IFRAME, _PYTHON)


def layout() -> Component:
    header = [
        html.H2("Share this picture", id="share-title"),
        html.Span(className="confirmation muted", role="status"),
        widgets.action_button("Close", "close-dialog"),
    ]
    file_buttons = [
        widgets.action_button("Save the scenario", "save-scenario"),
        widgets.action_button("Open a scenario…", "open-scenario", str(files.MAX_BYTES)),
    ]
    ways = [
        html.H3("Link"),
        html.P("It holds the scenario and the view.", className="muted"),
        widgets.action_button("Copy the link", "copy-link", primary=True),
        html.H3("File"),
        html.Div(file_buttons, className="buttons"),
        html.H3("In a script"),
        widgets.text_slot(_PYTHON, "stack"),
        html.H3("In a web page"),
        widgets.text_slot(_IFRAME, "stack"),
    ]
    columns = [html.Div(ways, className="stack"), widgets.text_slot(_QR, "stack")]
    return html.Dialog(
        html.Div([html.Header(header), html.Div(columns, className="columns")], className="share"),
        id="share",
        **widgets.attributes("aria", labelledby="share-title"),
    )
