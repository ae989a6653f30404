"""The Data tab's four views, empty. Callbacks fill them from what the browser holds."""

from dash import dcc, html
from dash.development.base_component import Component

from layouts.components import cards, widgets
from layouts.components.parts import Children, Text
from layouts.state.state import State
from layouts.state.units import UNITS
from layouts.views.data import together
from layouts.views.data.form import button
from layouts.views.data.plots import MAX_POINTS
from layouts.views.waves import speed_along
from solvers.interface.tables import MAX_BYTES, MAX_ROWS

INTRODUCTIONS = {
    "periods": (
        "Incubation or latent periods",
        "Periods, exact or in ranges, or the times of exposure and of onset.",
    ),
    "distances": ("Distances moved", "Straight-line distances, exact or in bins."),
    "arrivals": (
        "First arrivals",
        "One place a row: a date with a distance, with x and y, or with latitude and longitude.",
    ),
}
GRAPHS = {
    "periods": {
        "Periods and fitted kernels": "Bars are the data, and curves the best fits. Click the "
        "legend for the others. A window is spread evenly over the periods that it allows, so wide "
        "windows make the bars wider than the truth. An open-ended period is shared among the "
        "longer ones, and has no bar if there are none. The longest 0.5% may lie off the axis.",
        "Cumulative share": "Grey is the share of periods shorter than each length. With windows "
        "it is a band, from their longest to their shortest reading. A good fit stays inside it.",
    },
    "distances": {
        "The tail, on a log scale": "Each dot is the share of jumps at least that long. Bins have "
        "a dot at their start. A straight line is an exponential tail. Dots that bend upwards from "
        "one are a fat tail.",
        "How c* hangs on the longest jumps": "c* with the sample itself as the kernel, whole and "
        "without its longest few jumps. If it drops fast, more data would give a faster front.",
    },
    "arrivals": {
        "Places, by time of arrival": "Dark is early and yellow is late. The star is the origin. "
        "An arrow shows the heading, if a straight front fits better than a ring. At most "
        f"{MAX_POINTS:,} places are drawn.",
        "Distance against time": "Each dot is a place. A steady front lies along a line, whose "
        "slope is its speed. The more the dots scatter, the more the two regressions differ.",
    },
}
PRIVACY = (
    f"A table may have up to {MAX_BYTES // 10**6} MB and {MAX_ROWS:,} rows. The server reads "
    "your table to fit it, and keeps no row, in its logs or its cache. A link holds only the "
    "kernels and the observed speed that you choose to use."
)
CONFIG: dcc.Graph.Config = {
    "showTips": False,
    "displaylogo": False,
    "modeBarButtons": [["toImage"]],
    "toImageButtonOptions": {"format": "svg", "filename": "epifront_data"},
}

OBSERVED = Text(id="observed-speed", lane="speed", write=together.observed_text)


def regions(state: State) -> dict[str, Children]:
    """The controls of "Put them together" that depend on the scenario."""
    return {"solve-for": together.parameter_chooser(state), "ranges": together.range_boxes(state)}


def card(title: str, body: list[Children], classes: str = "", tools: Children = None) -> Component:
    """A card of forms and words. `tools` stand beside its title."""
    header = html.Header([html.H2(title), tools])
    return html.Section(
        [header, html.Div(body, className="stack")], className=f"card data {classes}"
    )


def graph_card(id: str, title: str, how_to_read: str, classes: str = "") -> Component:
    """The card of a graph that is drawn from a table, and so is not a part."""
    header = [
        html.H2(title),
        widgets.menu("How to read", how_to_read, f"How to read: {title}"),
        cards.fill_button(id, title),
    ]
    picture = html.Div(
        dcc.Graph(id=id, figure=cards.BLANK, config=CONFIG, responsive=True),
        className="picture",
        role="figure",
        **widgets.attributes("aria", label=f"{title}. {how_to_read}"),
    )
    note = html.Div(id=f"{id}-note", className="note")
    return html.Section([html.Header(header), picture, note], className=f"card graph {classes}")


def _save_menu() -> Component:
    choices = [button("Fits as CSV", "save", "csv"), button("Python script", "save", "script")]
    return widgets.menu("Save", choices, "Save: the fits")


def _source_card(kind: str) -> Component:
    title, introduction = INTRODUCTIONS[kind]
    label = widgets.attributes("aria", label=f"Paste a table of {kind}")
    ways_in = [
        dcc.Upload(
            html.Button("Open a file", className="primary"), id=f"{kind}-upload", max_size=MAX_BYTES
        ),
        html.Textarea(placeholder="or paste cells here", rows=1, name=kind, **label),
        button("Simulated example", "example", kind),
    ]
    limit = widgets.attributes("data", largest=str(MAX_BYTES))
    source = [
        html.Div(ways_in, className="buttons ways-in", **limit),
        html.Div(id=f"{kind}-progress", className="progress", role="status"),
        html.P(
            f"{introduction} CSV, TSV or XLSX. The server keeps no row.", className="muted small"
        ),
        html.Div(id=f"{kind}-table", className="held"),
    ]
    return card(title, source, "wide", widgets.menu("Privacy", PRIVACY, "Privacy and limits"))


def table_view(kind: str, state: State) -> list[Component]:
    """The view for one kind of table: where it comes in, two graphs, and the results."""
    graphs = [
        graph_card(f"{kind}-graph-{number}", title, how_to_read, "fitted")
        for number, (title, how_to_read) in enumerate(GRAPHS[kind].items(), 1)
    ]
    results = [
        html.Div(id=f"{kind}-results", className="stack results"),
        widgets.chooser(UNITS.name, "The scenario's units", UNITS.labels(state.scenario)),
    ]
    results_title = "Speeds" if kind == "arrivals" else "Fits, the best first"
    return [
        _source_card(kind),
        *graphs,
        card(results_title, results, "wide fitted", _save_menu()),
    ]


def together_view(state: State) -> list[Component]:
    """The view that matches the observed speed, and gives c* an interval."""
    matching = [
        widgets.text_slot(OBSERVED),
        widgets.region("solve-for", "", together.parameter_chooser(state)),
        button("Match the observed speed", "ask", "match", primary=True),
        html.Div(id="match-progress", className="progress", role="status"),
        html.P(id="match-text", role="status"),
    ]
    interval = [
        html.Div(id="interval-sources", className="stack"),
        widgets.region("ranges", "", together.range_boxes(state)),
        button("Work out the interval", "ask", "interval", primary=True),
        html.Div(id="interval-progress", className="progress", role="status"),
        html.Div(id="interval-text", className="stack", role="status"),
    ]
    return [
        card("Match the observed speed", matching),
        cards.card(speed_along.GRAPH, state),
        card("An interval for c*", interval, tools=_save_menu()),
        graph_card(
            "interval-graph",
            "What contributes most",
            "Each bar is the 95% interval for c* when only that input varies. Its share is of the "
            "squared lengths, which add up roughly as variances do.",
        ),
    ]
