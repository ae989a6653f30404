"""The page's layout, the same for every visitor."""

import json
import re
from pathlib import Path
from urllib.parse import quote

from dash import dcc, hooks, html
from dash.development.base_component import Component

from layouts import cards, display, headline, share, sidebar, widgets
from layouts.options import OPTIONS
from layouts.registry import BANNERS, LANES, VIEW, VIEWS
from layouts.widgets import attributes

_ICON = Path(__file__).resolve().parent.parent / "assets" / "icon.svg"
_NO_SCRIPT = "epifront needs JavaScript."

# Dash's own page, with a language and an icon. Browsers ask for a linked icon again whenever the
# address changes, so it is inline.
INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title><link rel="icon" href="ICON">{%css%}</head>
<body>
<noscript>epifront needs JavaScript.</noscript>
{%app_entry%}{%config%}{%scripts%}{%renderer%}
</body>
</html>""".replace("ICON", "data:image/svg+xml," + quote(_ICON.read_bytes()))


@hooks.index()
def _without_polyfill(index: str) -> str:
    """It swaps typed arrays, `parseFloat` and `trim` for slow copies, which plotly.js then uses.

    `dcc.Graph` and `DataTable` need its `regeneratorRuntime`, but the page has neither.
    """
    # The hook is global, and another app in this process may have them.
    if _NO_SCRIPT not in index:
        return index
    return re.sub(r'<script src="[^"]*/deps/polyfill@[^"]*"></script>', "", index)


def layout() -> Component:
    banners = [
        html.Div(
            cards.card(banner.text),
            className="banner",
            **attributes("data", shown_with=banner.shown_with.name),
        )
        for banner in BANNERS
    ]
    views = [
        html.Div(
            [cards.card(part) for part in view.parts],
            className="view",
            **attributes("data", view=view.name),
        )
        for view in VIEWS
    ]
    notices = [
        html.Div(id="connection", role="status"),
        html.Div(id="problem", role="alert"),
        html.Div(className="confirmation", role="status"),
    ]
    stores = [dcc.Store(id=f"{end}-{lane}") for lane in LANES for end in ("ask", "reply")]
    defaults = {name: option.default for name, option in OPTIONS.items()}
    return html.Div(
        [
            _bar(),
            sidebar.layout(),
            html.Main(
                [headline.layout(), *banners, *views, html.Div(notices, className="notices")]
            ),
            share.layout(),
            # Exported pictures take their colours from this element.
            html.Div(stores, id="paper", hidden=True),
        ],
        id="page",
        **attributes("data", defaults=json.dumps(defaults)),
    )


def _bar() -> Component:
    tabs = widgets.switch(VIEW, {view.name: view.label for view in VIEWS})
    looks = [
        html.Div(widgets.switch(display.THEME, display.THEMES), className="buttons"),
        html.Div(
            widgets.switch(display.MODE, {k: v for k, v in display.MODES.items() if k != "embed"}),
            className="buttons",
        ),
    ]
    buttons = [
        html.Span(
            widgets.edit_button("Pin", {"pin": "on"}),
            title="Keep this scenario as a ghost, to compare it with your next changes",
        ),
        widgets.menu("Display", looks),
        widgets.action_button("Share", "open-dialog", "share", primary=True),
    ]
    return html.Header(
        [
            html.H1("epifront"),
            html.Nav(tabs, className="tabs", **attributes("aria", label="Views")),
            html.Div(buttons, className="buttons"),
            widgets.action_button("Open the full page", "full-page"),
        ],
        className="bar",
    )
