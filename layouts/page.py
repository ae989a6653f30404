"""The page's frame, the same for every visitor, and what an edit puts into it."""

import json
from urllib.parse import quote

from dash import dcc, html
from dash.development.base_component import Component

from layouts.components import cards, headline, share, sidebar, theme, unit_question, widgets
from layouts.components.parts import Children
from layouts.components.widgets import attributes
from layouts.lanes import LANES
from layouts.state import display
from layouts.state.options import OPTIONS
from layouts.state.state import State
from layouts.views import TABS, VIEW, VIEWS, lessons
from solvers.interface.models import PRESETS

_ICON = "data:image/svg+xml," + quote((theme.ASSETS / "icon.svg").read_bytes())

# Dash's own page, with a language and an icon. Browsers ask for a linked icon again whenever the
# address changes, so it is inline.
INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title><link rel="icon" href="ICON">{%css%}</head>
<body>
<noscript>epifront needs JavaScript.</noscript>
{%app_entry%}{%config%}{%scripts%}{%renderer%}
</body>
</html>""".replace("ICON", _ICON)


def layout() -> Component:
    notices = [
        html.Div(id="connection", role="status"),
        html.Div(id="explanation", role="status"),
        html.Div(id="problem", role="alert"),
        html.Div(className="confirmation", role="status"),
    ]
    subtabs = html.Nav(
        widgets.region("subtabs", "subtabs"), **attributes("aria", label="Within the tab")
    )
    main = [
        html.Div(
            cards.card(lessons.BANNER, State(PRESETS["wu-teng-1"].scenario)),
            id="banner",
            className="banner",
        ),
        html.Div([headline.layout(), subtabs], className="above-view"),
        html.Div(id="view"),
        html.Div(id="pager", role="group", **attributes("aria", label="Graphs")),
        html.Div(notices, className="notices"),
    ]
    gated = ["answer", *(f"ask-{lane}" for lane in ("edit", *LANES))]
    unseen = [
        *(
            dcc.Store(id)
            for id in ("link", "look", "proposal", "notice", "export", "picture", *gated)
        ),
        *(store for view in VIEWS.values() for store in view.stores),
        dcc.Download(id="download"),
        html.Div(id="first-formula"),
    ]
    dialogs = [share.layout(), unit_question.layout()]
    defaults = {name: option.default for name, option in OPTIONS.items()}
    starts = {
        name: {"foldsSidebar": view.folds_sidebar, "shrinksHeadline": view.shrinks_headline}
        for name, view in VIEWS.items()
    }
    return html.Div(
        [_bar(), sidebar.layout(), html.Main(main), *dialogs, html.Div(unseen, hidden=True)],
        id="page",
        **attributes("data", defaults=json.dumps(defaults), views=json.dumps(starts)),
    )


def _bar() -> Component:
    buttons = [
        widgets.region("start-here", "start-here"),
        widgets.edit_button(
            "Pin",
            {"pin": "on"},
            title="Keep this scenario as a ghost, to compare it with your next changes",
        ),
        widgets.menu("Display", widgets.region("display", "stack")),
        widgets.action_button("Share", "open-dialog", "share", primary=True),
    ]
    sliders = html.Button(
        html.Span("Sliders"),
        value=display.SIDEBAR.name,
        className="icon",
        title="Show or hide the scenario's controls",
        **attributes("data", action="fold"),
        **attributes("aria", controls="sidebar"),
    )
    return html.Header(
        [
            html.H1([html.Img(src=_ICON, alt=""), "epifront"]),
            sliders,
            html.Nav(widgets.region("tabs", "tabs"), **attributes("aria", label="Views")),
            html.Div(buttons, className="buttons"),
            widgets.action_button("Open the full page", "full-page"),
        ],
        className="bar",
    )


def view(state: State) -> Component:
    """The open view. No other is mounted."""
    shown = VIEWS[state[VIEW]]
    children = shown.layout(state) if shown.layout else [cards.card(p, state) for p in shown.parts]
    marks = attributes("data", view=shown.name)
    classes = "view fits-height" if shown.fits_height else "view"
    return html.Div(children, id=f"view-{shown.name}", className=classes, **marks)


def regions(state: State, *, with_view: bool) -> dict[str, Children]:
    """The controls that depend on the state, by the name of their region."""
    shown = VIEWS[state[VIEW]]
    (siblings,) = (tab.views for tab in TABS if shown in tab.views)
    tabs = [
        widgets.edit_button(
            tab.label,
            {VIEW.name: (shown if shown in tab.views else tab.views[0]).name},
            pressed=shown in tab.views,
            value=tab.views[0].name,
        )
        for tab in TABS
    ]
    subtabs = widgets.switch(VIEW, {each.name: each.label for each in siblings}, state)
    sizes = {name: label for name, label in display.MODES.items() if name != "embed"}
    looks: list[Component] = [
        html.Div(widgets.switch(option, labels, state), className="buttons")
        for option, labels in ((display.THEME, display.THEMES), (display.MODE, sizes))
    ]
    looks.append(widgets.control(display.DIRECTION, state))
    found = {"tabs": tabs, "subtabs": subtabs if len(siblings) > 1 else None, "display": looks}
    found["start-here"] = lessons.start_here(state)
    if with_view:
        for part in shown.parts:
            found |= cards.regions(part, state)
        found |= shown.regions(state) if shown.regions else {}
    return found | sidebar.regions(state)
