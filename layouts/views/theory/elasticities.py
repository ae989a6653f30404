"""How strongly c* answers to each field, as ranked bars."""

from layouts.components import figures
from layouts.components.parts import Drawing, Graph
from layouts.export.files import Table
from layouts.state import results
from layouts.state.numbers import rounded
from layouts.state.state import State
from layouts.views.theory.drawing import ZERO_LINE, without_speed
from solvers.interface.theory import theory

# Below this an elasticity is the round-off of its difference quotient.
_NEGLIGIBLE = 1e-8


def _ranked(state: State) -> dict[str, float]:
    found = theory.elasticities(state.scenario)
    return dict(sorted(found.items(), key=lambda item: -round(abs(item[1]), 7)))


def _draw(state: State) -> Drawing:
    ranked, fields = _ranked(state), state.scenario.fields()
    if not results.has_delay(state.scenario):
        fields = {name: fields[name] for name in fields if not name.startswith("delay.")}
        ranked = {name: ranked[name] for name in ranked if name in fields}
    acting = {name: value for name, value in ranked.items() if abs(value) > _NEGLIGIBLE}
    if not acting:
        return without_speed(state, "elasticity of c*")
    values = list(acting.values())
    bars = {
        "type": "bar",
        "name": "elasticity",
        "x": [fields[name].symbol for name in acting],
        "y": figures.array(values),
        "text": ["+" * (value > 0) + rounded(value, 2) for value in values],
        "textposition": "outside",
        "cliponaxis": False,
        "marker": {"color": [figures.SERIES[0 if value > 0 else 1] for value in values]},
        "hovertext": [figures.plain(fields[name].meaning) for name in acting],
        "hovertemplate": "%{x}, %{hovertext}: %{y:.4~g}<extra></extra>",
    }
    low, high = min(0, *values), max(0, *values)
    room = 0.2 * (high - low)
    figure = figures.figure(
        [bars],
        {"type": "category", "ticks": "", "tickfont": {"size": "1.2em"}, "fixedrange": True},
        figures.axis("% of c* per 1%", range=[low - room, high + room], fixedrange=True)
        | ZERO_LINE,
        margin={"t": "0.5em", "b": "2em"},
    )
    idle = [name for name in ranked if name not in acting]
    groups = {
        "No effect": [name for name in idle if state.scenario.value(name)],
        "At 0, so not ranked": [name for name in idle if not state.scenario.value(name)],
        "Whole numbers only": [name for name in fields if fields[name].whole],
        "Cannot vary alone": [n for n in fields if n not in ranked and not fields[n].whole],
    }
    notes = [
        f"{title}: {', '.join(fields[name].symbol for name in names)}."
        for title, names in groups.items()
        if names
    ]
    return Drawing(figure, " ".join(notes))


def _table(state: State) -> Table:
    ranked = _ranked(state)
    return {
        "field": list(ranked),
        "value": list(map(state.scenario.value, ranked)),
        "elasticity": list(ranked.values()),
    }


GRAPH = Graph(
    id="elasticities",
    lane="speed",
    title="What moves c* most",
    how_to_read="Each bar is an elasticity: the percentage by which c* changes for each 1% rise in "
    "that parameter, for small changes. Bars above 0 speed the wave up, and bars below slow it.",
    draw=_draw,
    table=_table,
)
