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
# A compartment this many times as tall as the shown one may still share the right axis with it.
_ALIKE = 5
# The right axis is this much taller than its curves, so they never look like most of the people.
_RIGHT_AXIS_HEADROOM = 1.7
_ROUND_ENDS = (1, 1.5, 2, 3, 4, 5, 6, 8)
# A legend of one row has room for this many compartments in words, of this many characters each.
_MOST_SPELLED_OUT = 3
_LONGEST_MEANING = 22

_EXPLANATIONS = {
    "susceptible": "those who can still catch the disease",
    "exposed": "those who have caught the disease but cannot pass it on yet",
    "infected": "those who have the disease and can pass it on",
    "infectious": "those who have the disease and can pass it on",
    "removed": "those who have recovered or died, and no longer catch or spread the disease",
}


def _place(state: State, name: str) -> int:
    """The place in the palette. S, E, I, R and P keep their own, and others take what is left."""
    names = state.model.compartments
    places = {each: _PALETTE.index(each) for each in names if each in _PALETTE}
    if "I" not in places:
        places[state.shown] = 0
    if name in places:
        return places[name]
    others = [each for each in names if each not in places]
    free = [place for place in range(2 * len(_PALETTE)) if place not in places.values()]
    return free[others.index(name)]


def colour(state: State, name: str) -> str:
    """The compartment's colour in every graph."""
    return f"var(--{_PALETTE[_place(state, name) % len(_PALETTE)]})"


def colour_scale(state: State, name: str) -> list[list[Any]]:
    """A heatmap's colours: from the card's, through the compartment's, to the strongest."""
    own = colour(state, name)
    end = figures.INK if "series" in own else own.replace(")", "-end)")
    return [[0, figures.CARD], [0.55, own], [1, end]]


def meaning(state: State, name: str) -> str:
    """What the compartment stands for, or nothing where the model does not say."""
    text = state.model.compartment_names[state.model.compartments.index(name)]
    return "" if text == name else text


def label(state: State, name: str) -> str:
    """The compartment's name and meaning, short enough for a legend."""
    # "first susceptible group" is too long for a legend of one row.
    words = meaning(state, name).replace(" susceptible ", " ")
    if len(words) > _LONGEST_MEANING:
        words = words[: _LONGEST_MEANING - 1] + "…"
    return f"{name} {words}".strip()


def explanation(state: State, name: str) -> str:
    """The sentence that a click on the compartment's entry in a legend brings up."""
    words = meaning(state, name)
    if words in _EXPLANATIONS:
        return f"{name} is the density of the {words}: {_EXPLANATIONS[words]}."
    return f"{name} is one of the model's compartments" + (f": {words}." if words else ".")


def on_right_axis(state: State, peaks: Mapping[str, float]) -> list[str]:
    """Those that need a second axis: the shown one, if it would be invisible, and any as small."""
    tallest = max(peaks.values())
    shown = peaks[state.shown]
    if not 0 < shown < _INVISIBLE * tallest:
        return []
    limit = min(_ALIKE * shown, 2 * _INVISIBLE * tallest)
    return [name for name, peak in peaks.items() if peak <= limit]


def right_axis_top(peaks: Mapping[str, float], small: Collection[str]) -> float:
    """The value on the right axis that stands level with the tallest curve on the left one."""
    return round_up(_RIGHT_AXIS_HEADROOM * max(peaks[name] for name in small), _ROUND_ENDS)


def right_axis(state: State, peaks: Mapping[str, float], span: tuple[float, float]) -> Any:
    """The layout of the second axis, if any. `span` is the left one's range over its top."""
    small = on_right_axis(state, peaks)
    if not small:
        return {}
    top = right_axis_top(peaks, small)
    own = colour(state, state.shown)
    axis = figures.axis(
        ", ".join(small) if len(small) > 1 else figures.plain(label(state, small[0])),
        range=[end * top for end in span],
        overlaying="y",
        side="right",
        showgrid=False,
        color=own,
        linecolor=own,
        nticks=4,
        tickmode="auto",
        automargin=True,
    )
    return {"yaxis2": axis}


def line(state: State, name: str, x: Any, y: Any, small: Collection[str] = ()) -> dict[str, Any]:
    """The compartment's curve. `small` names the compartments that are on the right axis."""
    if name in small:
        legend = f"{name} (right axis)"
        short = f"{name} →" if state.look.phone else legend
    else:
        is_crowded = small or len(state.model.compartments) > _MOST_SPELLED_OUT
        legend = name if is_crowded else figures.plain(label(state, name))
        short = name
    dash = "solid" if _place(state, name) < len(_PALETTE) else "dash"
    meta = {"short": short, "explanation": explanation(state, name)}
    trace = figures.line(x, y, legend, colour(state, name), dash, meta=meta)
    if name in small:
        trace["yaxis"] = "y2"
    return trace


def pinned_line(state: State, name: str, x: Any, y: Any, small: Collection[str]) -> dict[str, Any]:
    """The pinned scenario's curve: faint and dotted, and grey if this model has no such name."""
    return figures.line(
        x,
        y,
        f"pinned {name}",
        colour(state, name) if name in state.model.compartments else figures.GHOST,
        "dot",
        opacity=0.55,
        hoverinfo="skip",
        showlegend=False,
        yaxis="y2" if name in small else "y",
    )
