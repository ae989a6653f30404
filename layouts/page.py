"""The page's frame, the same for every visitor, and what an edit puts into it."""

import json
from urllib.parse import quote

from dash import dcc, html
from dash.development.base_component import Component

from layouts.components import cards, headline, share, sidebar, theme, unit_question, widgets
from layouts.components.parts import Children, Tab, View
from layouts.components.widgets import attributes
from layouts.lanes import LANES
from layouts.state import display
from layouts.state.options import OPTIONS
from layouts.state.state import State
from layouts.views import TABS, VIEW, VIEWS, lessons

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
    """The empty frame. The first edit, which opens the address, fills it."""
    defaults = {name: option.default for name, option in OPTIONS.items()}
    starts = {
        name: {"foldsSidebar": view.folds_sidebar, "shrinksHeadline": view.shrinks_headline}
        for name, view in VIEWS.items()
    }
    return html.Div(
        [_bar(), sidebar.layout(), _main(), share.layout(), unit_question.layout(), _unseen()],
        id="page",
        **attributes("data", defaults=json.dumps(defaults), views=json.dumps(starts)),
    )


def _bar() -> Component:
    sliders = html.Button(
        html.Span("Sliders"),
        value=display.SIDEBAR.name,
        className="icon",
        title="Show or hide the scenario's controls",
        **attributes("data", action="fold"),
        **attributes("aria", controls="sidebar"),
    )
    buttons = [
        widgets.region("start-here", "start-here"),
        widgets.edit_button(
            "Pin",
            {"pin": "on"},
            id="pin",
            title="Keep this scenario as a ghost, to compare it with your next changes",
        ),
        widgets.menu("Display", widgets.region("display", "stack")),
        widgets.action_button("Share", "open-dialog", "share", primary=True),
    ]
    return html.Header(
        [
            html.H1([html.Img(src=_ICON, alt=""), html.Span("epifront")]),
            sliders,
            html.Nav(widgets.region("tabs", "tabs"), **attributes("aria", label="Views")),
            html.Div(buttons, className="buttons"),
            widgets.action_button("Open the full page", "full-page"),
        ],
        className="bar",
    )


def _main() -> Component:
    lesson = [cards.text_card(lessons.BANNER), widgets.region("step-controls")]
    subtabs = html.Nav(
        widgets.region("subtabs", "subtabs"), **attributes("aria", label="Within the tab")
    )
    notices = [
        html.Div(id="connection", role="status"),
        html.Div(id="explanation", role="status"),
        html.Div(id="problem", role="alert"),
        html.Div(className="confirmation", role="status"),
    ]
    return html.Main(
        [
            html.Div(lesson, id="banner", className="banner"),
            html.Div([headline.layout(), subtabs], className="above-view"),
            html.Div(id="view"),
            html.Div(id="pager", role="group", **attributes("aria", label="Graphs")),
            html.Div(notices, className="notices"),
        ]
    )


def _unseen() -> Component:
    """The stores through which the scripts and the callbacks talk to each other."""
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
    return html.Div(unseen, hidden=True)


def view(state: State) -> Component:
    """The open view. No other is mounted."""
    shown = VIEWS[state[VIEW]]
    if shown.layout:
        children = shown.layout(state)
    else:
        children = [cards.card(part, state) for part in shown.parts]
    classes = "view fits-height" if shown.fits_height else "view"
    marks = attributes("data", view=shown.name, tab=_tab_of(shown).label)
    return html.Div(children, id=f"view-{shown.name}", className=classes, **marks)


def regions(state: State, *, with_view: bool) -> dict[str, Children]:
    """The controls that depend on the state, by the name of their region.

    Those within the view are left out where the view itself is about to be replaced.
    """
    shown = VIEWS[state[VIEW]]
    found = {
        "tabs": _tabs(shown),
        "subtabs": _subtabs(shown, state),
        "display": _display_menu(state),
        "start-here": lessons.start_here(state),
        "step-controls": lessons.step_controls(state),
    }
    if with_view:
        for part in shown.parts:
            found |= cards.regions(part, state)
        if shown.regions:
            found |= shown.regions(state)
    return found | sidebar.regions(state)


def _tabs(shown: View) -> list[Component]:
    buttons = []
    for tab in TABS:
        is_open = shown in tab.views
        first = tab.views[0]
        changes = {VIEW.name: shown.name if is_open else first.name}
        buttons.append(widgets.edit_button(tab.label, changes, pressed=is_open, value=first.name))
    return buttons


def _tab_of(shown: View) -> Tab | View:
    return next(tab for tab in TABS if shown in tab.views)


def _subtabs(shown: View, state: State) -> Children:
    siblings = _tab_of(shown).views
    if len(siblings) == 1:
        return None
    return widgets.switch(VIEW, {sibling.name: sibling.label for sibling in siblings}, state)


def _display_menu(state: State) -> list[Component]:
    # The compact size has no menu with which to leave it, so only Share's iframe asks for it.
    sizes = {name: label for name, label in display.MODES.items() if name != "embed"}
    return [
        html.Div(widgets.switch(display.THEME, display.THEMES, state), className="buttons"),
        html.Div(widgets.switch(display.MODE, sizes, state), className="buttons"),
        widgets.control(display.DIRECTION, state),
    ]
