"""How strongly c* answers to each field, as ranked bars."""

from collections.abc import Mapping
from typing import Any

from layouts.components import figures
from layouts.components.parts import Drawing, Figure, Graph
from layouts.export.files import Table
from layouts.state import results
from layouts.state.numbers import rounded
from layouts.state.state import State
from layouts.views.theory.drawing import ZERO_LINE, without_speed
from solvers.interface.models import Parameter
from solvers.interface.theory import theory

# Below this an elasticity is the round-off of its difference quotient.
_NEGLIGIBLE = 1e-8
# Sizes that agree to this many decimals are a tie, and keep the model's order.
_DECIMALS_RANKED = 7
# A ranking of up to this many is drawn whole, as every built-in model's is.
_LONGEST_WHOLE_RANKING = 12
# Of a longer one, as many bars as leave their numbers at full size, and on a small graph.
_BARS = 8
_NARROW_BARS = 6
# The characters that fit along the axis, in names that all stand level.
_CHARACTERS_ALONG = 48
# The names that the note lists for each reason.
_MOST_LISTED = 10


def _ranked(state: State) -> dict[str, float]:
    found = theory.elasticities(state.scenario)
    return dict(sorted(found.items(), key=lambda item: -round(abs(item[1]), _DECIMALS_RANKED)))


def _draw(state: State) -> Drawing:
    fields = state.scenario.fields()
    if not results.has_delay(state.scenario):
        fields = {name: fields[name] for name in fields if not name.startswith("delay.")}
    ranked = {name: value for name, value in _ranked(state).items() if name in fields}
    acting = [name for name, value in ranked.items() if abs(value) > _NEGLIGIBLE]
    if not acting:
        return without_speed(state, "elasticity of c*")
    count = len(acting)
    if count > _LONGEST_WHOLE_RANKING:
        count = _NARROW_BARS if state.look.narrow else _BARS
    figure = _bars({fields[name]: ranked[name] for name in acting[:count]})
    notes = _why_no_bar(state, fields, ranked, acting)
    if count < len(acting):
        notes.insert(
            0,
            f"The {count} largest of {len(acting)}. The next has a size of "
            f"{rounded(abs(ranked[acting[count]]), 2)}, and the CSV has them all.",
        )
    return Drawing(figure, " ".join(notes))


def _bars(elasticities: dict[Parameter, float]) -> Figure:
    values = list(elasticities.values())
    symbols = [parameter.symbol for parameter in elasticities]
    bars = {
        "type": "bar",
        "name": "elasticity",
        "x": symbols,
        "y": figures.array(values),
        "text": [f"+{rounded(value, 2)}" if value > 0 else rounded(value, 2) for value in values],
        "textposition": "outside",
        "cliponaxis": False,
        "marker": {"color": [figures.SERIES[0 if value > 0 else 1] for value in values]},
        "hovertext": [figures.plain(parameter.meaning) for parameter in elasticities],
        "hovertemplate": "%{x}, %{hovertext}: %{y:.4~g}<extra></extra>",
    }
    names: dict[str, Any] = {
        "type": "category",
        "ticks": "",
        "tickfont": {"size": "1.2em"},
        "fixedrange": True,
    }
    if len(symbols) * max(map(len, symbols)) > _CHARACTERS_ALONG:
        # Plotly will slant them, and they then need more room than the fixed margin.
        names |= {"automargin": True, "tickfont": {"size": "1em"}, "dtick": 1}
    low = min(0, *values)
    high = max(0, *values)
    room = 0.2 * (high - low)
    heights = figures.axis("% of c* per 1%", range=[low - room, high + room], fixedrange=True)
    return figures.figure([bars], names, heights | ZERO_LINE, margin={"t": "0.5em", "b": "2em"})


def _why_no_bar(
    state: State, fields: Mapping[str, Parameter], ranked: dict[str, float], acting: list[str]
) -> list[str]:
    """A sentence for each reason why a field has no elasticity to show."""
    idle = [name for name in ranked if name not in acting]
    unranked = [name for name in fields if name not in ranked]
    groups = {
        "No effect": [name for name in idle if state.scenario.value(name)],
        "At 0, so not ranked": [name for name in idle if not state.scenario.value(name)],
        "Whole numbers only": [name for name in fields if fields[name].whole],
        "Cannot vary alone": [name for name in unranked if not fields[name].whole],
    }
    sentences = []
    for reason, names in groups.items():
        listed = ", ".join(fields[name].symbol for name in names[:_MOST_LISTED])
        if len(names) > _MOST_LISTED:
            listed += f" and {len(names) - _MOST_LISTED} more"
        if names:
            sentences.append(f"{reason}: {listed}.")
    return sentences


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
