"""How compartments are drawn: the same colour, name and axis in every graph."""

from collections.abc import Collection, Mapping
from typing import Any

from layouts.components import figures
from layouts.state.numbers import round_up
from layouts.state.state import State

# Okabe and Ito's colours, then Tol's. A ninth compartment starts again, dashed.
_PALETTE = ("I", "S", "R", "E", "P", "series-4", "series-6", "series-5")
# Below this share of the tallest curve, a compartment cannot be seen beside it.
_INVISIBLE = 0.08
_LONGEST_MEANING = 22
_LADDER = (1, 1.5, 2, 3, 4, 5, 6, 8)

_EXPLANATIONS = {
    "susceptible": "those who can still catch the disease",
    "exposed": "those who have caught the disease but cannot pass it on yet",
    "infected": "those who have the disease and can pass it on",
    "infectious": "those who have the disease and can pass it on",
    "removed": "those who have recovered or died, and no longer catch or spread the disease",
}


def _place(state: State, name: str) -> int:
    """In the palette. S, E, I, R and P keep their own colours, and the rest take what is left."""
    names = state.model.compartments
    places = {each: _PALETTE.index(each) for each in names if each in _PALETTE}
    if "I" not in places:
        places[state.shown] = 0
    free = (place for place in range(2 * len(_PALETTE)) if place not in places.values())
    return (places | dict(zip([n for n in names if n not in places], free, strict=False)))[name]


def colour(state: State, name: str) -> str:
    return f"var(--{_PALETTE[_place(state, name) % len(_PALETTE)]})"


def colour_scale(state: State, name: str) -> list[list[Any]]:
    """From the card, through the compartment's colour, to the strongest contrast."""
    own = colour(state, name)
    end = figures.INK if "series" in own else own.replace(")", "-end)")
    return [[0, figures.CARD], [0.55, own], [1, end]]


def meaning(state: State, name: str) -> str:
    """Empty where the model gives none."""
    text = state.model.compartment_names[state.model.compartments.index(name)]
    return "" if text == name else text


def label(state: State, name: str) -> str:
    # "first susceptible group" is too long for a legend of one row.
    words = meaning(state, name).replace(" susceptible ", " ")
    if len(words) > _LONGEST_MEANING:
        words = words[: _LONGEST_MEANING - 1] + "…"
    return f"{name} {words}".strip()


def explanation(state: State, name: str) -> str:
    words = meaning(state, name)
    if words in _EXPLANATIONS:
        return f"{name} is the density of the {words}: {_EXPLANATIONS[words]}."
    return f"{name} is one of the model's compartments" + (f": {words}." if words else ".")


def on_right_axis(state: State, peaks: Mapping[str, float]) -> list[str]:
    """The shown compartment, if it would be invisible, and others about as small."""
    top, own = max(peaks.values()), peaks[state.shown]
    if not 0 < own < _INVISIBLE * top:
        return []
    return [name for name, peak in peaks.items() if peak <= min(5 * own, 2 * _INVISIBLE * top)]


def right_axis(state: State, peaks: Mapping[str, float], span: tuple[float, float]) -> Any:
    """More layout, if it is needed. `span` is the left axis's range over its top."""
    small = on_right_axis(state, peaks)
    if not small:
        return {}
    # Half the height, so that it never looks like most of the population.
    top = round_up(1.7 * max(peaks[name] for name in small), _LADDER)
    own = colour(state, state.shown)
    axis = figures.axis(
        ", ".join(small) if small[1:] else figures.plain(label(state, small[0])),
        range=[end * top for end in span],
        overlaying="y",
    )
    axis |= {
        "side": "right",
        "showgrid": False,
        "color": own,
        "linecolor": own,
        "nticks": 4,
        "tickmode": "auto",
    }
    return {"yaxis2": axis | {"automargin": True}}


def line(state: State, name: str, x: Any, y: Any, small: Collection[str] = ()) -> dict[str, Any]:
    """`small` names the compartments on the right axis."""
    right = name in small
    side = " (right axis)" * right
    dash = "solid" if _place(state, name) < len(_PALETTE) else "dash"
    many = len(state.model.compartments) > 3 or small
    text = name if many else figures.plain(label(state, name))
    meta = {
        "short": name + " →" * right if state.look.phone else name + side,
        "explanation": explanation(state, name),
    }
    trace = figures.line(x, y, name + side if right else text, colour(state, name), dash, meta=meta)
    return trace | ({"yaxis": "y2"} if right else {})
