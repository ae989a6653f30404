"""Dresses a figure in the page's colours and type.

"var(--name)" becomes that colour of assets/css/00-theme.css, and a size such as "2em" that
multiple of the graphs' type.
"""

import re
from pathlib import Path
from typing import Any

from layouts.components.figures import NO_OVERFLOW_CHECK
from layouts.components.parts import Figure
from layouts.state.state import Look
from solvers.interface.common import remembered

ASSETS = Path(__file__).resolve().parents[2] / "assets"
# How a saved picture looks, whatever the screen does.
PAPER = Look("paper", 16)

_SIZE = re.compile(r"-?\d*\.?\d+em")
_FURTHER_AXIS = re.compile(r"([xy]axis)\d+")


def _variables(selector: str) -> dict[str, str]:
    """The values that the style sheet gives under one selector, by their "var(--name)"."""
    style = (ASSETS / "css" / "00-theme.css").read_text(encoding="utf-8")
    block = style.partition(f"\n{selector} {{")[2].partition("}")[0]
    return {f"var({name})": value for name, value in re.findall(r"(--[\w-]+): (.+);", block)}


_LIGHT = _variables(":root")
VARIABLES = {
    "light": _LIGHT,
    "dark": _LIGHT | _variables(':root[data-theme="dark"]'),
    # In type that every drawing program has.
    "paper": _LIGHT
    | {"var(--ink-soft)": _LIGHT["var(--ink)"], "var(--sans)": "Helvetica, Arial, sans-serif"},
}

_AXIS = {
    "gridcolor": "var(--grid)",
    "linecolor": "var(--axis)",
    "tickcolor": "var(--axis)",
    "ticks": "outside",
    "ticklen": 4,
    "showline": True,
    "zeroline": False,
    "exponentformat": "power",
    "title": {"standoff": 6, "font": {"size": "1.08em"}},
}
# Fixed margins keep the axes still while the tick labels change.
MARGIN = {"l": "5em", "r": "1.4em", "t": "2.6em", "b": "3.5em"}
_LAYOUT = {
    "font": {"family": "var(--sans)", "size": "1em", "color": "var(--ink-soft)"},
    "paper_bgcolor": "var(--card)",
    "plot_bgcolor": "var(--card)",
    "margin": MARGIN,
    "xaxis": _AXIS,
    "yaxis": _AXIS | NO_OVERFLOW_CHECK,
    "legend": {"bgcolor": "rgba(0,0,0,0)"},
    "hoverlabel": {
        "bgcolor": "var(--card)",
        "bordercolor": "var(--axis)",
        "font": {"color": "var(--ink)"},
    },
}
_TRACES = {
    "scatter": [{"line": {"width": "0.19em"}}],
    "heatmap": [{"colorbar": NO_OVERFLOW_CHECK | {"exponentformat": "power"}}],
}
# Hung from the top edge: a legend that stands on the plot is misplaced after a resize.
_LEGEND = {"orientation": "h", "x": 0, "yref": "container", "y": 1, "yanchor": "top"}


def dress(figure: Figure, look: Look) -> Figure:
    """A copy of `figure` that `dcc.Graph` can show."""
    dressed = _resolved({"data": figure["data"], "layout": figure["layout"]}, look)
    dressed["layout"] = {"legend": _LEGEND, **dressed["layout"], "template": _template(look)}
    if look.narrow:
        # A legend that wraps would take most of a small graph, so a trace may offer a short name.
        for trace in dressed["data"]:
            if short := trace.get("meta", {}).get("short"):
                trace["name"] = short
    return dressed


def without_template(dressed: Figure) -> Figure:
    """The same picture, with its template's values written into the layout and the traces.

    Plotly takes any template for a new one, and would redraw a graph that has hardly changed.
    """
    layout = dict(dressed["layout"])
    template = layout.pop("template")
    for name, own in layout.items():
        if further_axis := _FURTHER_AXIS.fullmatch(name):
            layout[name] = _merged(template["layout"][further_axis[1]], own)
    traces = [
        _merged(template["data"][trace["type"]][0], trace)
        if trace["type"] in template["data"]
        else trace
        for trace in dressed["data"]
    ]
    return {"data": traces, "layout": _merged(template["layout"], layout)}


def _merged(defaults: dict[str, Any], own: dict[str, Any]) -> dict[str, Any]:
    merged = defaults | own
    for name in defaults.keys() & own.keys():
        if isinstance(defaults[name], dict) and isinstance(own[name], dict):
            merged[name] = _merged(defaults[name], own[name])
    return merged


@remembered(last=64)
def _template(look: Look) -> Figure:
    # On a touch screen a drag scrolls the page.
    layout = _LAYOUT | {"dragmode": False if look.touch else "zoom"}
    return _resolved({"layout": layout, "data": _TRACES}, look)


def _resolved(value: Any, look: Look) -> Any:
    """A copy of any piece of a figure, with its colours and sizes filled in."""
    if isinstance(value, str):
        if value.startswith("var("):
            return VARIABLES[look.theme].get(value, value)
        is_size = value.endswith("em") and _SIZE.fullmatch(value)
        return float(value[:-2]) * look.type_size if is_size else value
    if isinstance(value, dict):
        return {key: _resolved(item, look) for key, item in value.items()}
    if isinstance(value, list):
        return [_resolved(item, look) for item in value]
    return value
