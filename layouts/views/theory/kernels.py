"""Every kernel on equal terms: delays at equal mean, and dispersal at equal variance."""

import math
from typing import Any

import numpy as np
from dash.development.base_component import Component

from layouts.components import figures, widgets
from layouts.components.parts import Drawing, Figure, Graph
from layouts.components.sentences import speed_text
from layouts.export.files import Table
from layouts.state import results
from layouts.state.numbers import round_up, rounded
from layouts.state.options import Number
from layouts.state.state import State
from layouts.state.units import units
from layouts.views.theory.drawing import only_linear, outruns_its_edge, without_speed
from layouts.views.waves import speed_along
from solvers import Status
from solvers.interface.common import Array
from solvers.interface.models import DELAY, DISPERSAL, Parameter
from solvers.interface.theory import Matched, theory

JUMP = Number(Parameter("jump", "ℓ", "length of a jump", 1, 0.01, 100), optional=True)

# The axis of mean delays spans at least this many generations of cases, in this many points.
_GENERATIONS = 6
_MEANS = 41
# Speeds that differ by less than this share are equal but for rounding.
_SAME_SPEED = 1e-9
_LEGEND = {
    "orientation": "v",
    "x": 1,
    "xanchor": "right",
    "y": 1,
    "yanchor": "top",
}
_DASHES = ("solid", "dash", "dot", "dashdot")


def _are_linear(state: State) -> bool:
    """A front that is pulled with one kernel may be pushed with another."""
    return not results.is_surely_pulled(state.scenario)


def _speed_axis(state: State, **more: Any) -> dict[str, Any]:
    name = "linear speed" if _are_linear(state) else "minimal speed c*"
    return figures.axis(name, units(state).speed, **more)


def _noted(state: State, figure: Figure, note: str) -> Drawing:
    return Drawing(figure, note + only_linear(state) if _are_linear(state) else note)


def _means(state: State) -> Array:
    """From 0 to a round end past the present mean, which is among them."""
    mean = theory.mean_delay(state.scenario)
    end = round_up(max(_GENERATIONS * results.generation(state), 1.2 * mean) or 1)
    return np.union1d(end * np.linspace(0, 1, _MEANS) ** 2, [mean])


def _draw_delays(state: State) -> Drawing:
    if not results.averages_over_delay(state.scenario):
        return Drawing(None, "This model has no delayed(…), so the delay's kernel plays no part.")
    if results.names_tau(state.scenario):
        reason = "Equal means need a different τ for each kernel, and this model also uses τ itself"
        return Drawing(None, f"{reason}, so the kernels cannot be compared on equal terms.")
    if results.speed(state).status is not Status.OK or not results.speed(state).linear_speed > 0:
        return without_speed(state, "speed to compare")
    means = _means(state)
    mean = theory.mean_delay(state.scenario)
    curves = theory.delays_at_equal_mean(state.scenario, means)
    here = {name: float(curve[means == mean][0]) for name, curve in curves.items()}
    # The legend lists the curves as they lie, from the top down.
    fastest_first = sorted(curves, key=lambda name: (-round(here[name], 12), -curves[name][-1]))
    traces = [_delay_line(state, name, means, curves[name]) for name in fastest_first]
    traces.append(speed_along.dot(mean, here[state.scenario.delay], "this scenario", figures.INK))
    unit = units(state)
    figure = figures.figure(
        traces,
        figures.axis("mean delay", unit.time, range=[0, means[-1]]),
        _speed_axis(state, rangemode="tozero"),
        legend=_LEGEND,
        margin={"t": "0.8em"},
        hovermode="x unified",
    )
    return _noted(state, figure, _about_delays(state, mean, here))


def _delay_line(state: State, name: str, means: Array, speeds: Array) -> dict[str, Any]:
    """Each kernel keeps its colour and dashes. The chosen one is thick and solid."""
    index = list(DELAY).index(name)
    colour = figures.SERIES[index % len(figures.SERIES)]
    if name == state.scenario.delay:
        trace = figures.line(means, speeds, f"{DELAY[name].label} (chosen)", colour)
        trace["line"]["width"] = "0.28em"
    else:
        dash = _DASHES[index % len(_DASHES)]
        trace = figures.line(means, speeds, DELAY[name].label, colour, dash)
        trace["line"]["width"] = "0.14em"
    return trace


def _about_delays(state: State, mean: float, speeds: dict[str, float]) -> str:
    """How far the kernels' `speeds` lie apart at the scenario's own mean delay."""
    if mean == 0:
        return "With no delay all kernels agree. Raise τ to part them."
    slowest, *_, fastest = sorted(speeds, key=speeds.__getitem__)
    name = "linear speed" if _are_linear(state) else "c*"
    if rounded(speeds[slowest]) == rounded(speeds[fastest]):
        return f"At this mean delay, all kernels give the same {name} to four digits."
    return (
        f"At this mean delay of {rounded(mean, 3)}, {name} runs from {rounded(speeds[slowest])} "
        f"({DELAY[slowest].label.lower()}) to {speed_text(state, speeds[fastest])} "
        f"({DELAY[fastest].label.lower()})."
    )


def _delays_table(state: State) -> Table:
    means = _means(state)
    curves = theory.delays_at_equal_mean(state.scenario, means)
    speed = results.speed_column(state.scenario, _are_linear(state))
    return (
        {"mean_delay": means}
        | {f"{speed}_{name}": curve for name, curve in curves.items()}
        | {"scenario_mean_delay": theory.mean_delay(state.scenario)}
    )


def _jump(state: State) -> float:
    """Diffusion has no length of its own. Unless one is chosen, it is half the leading edge's."""
    if state[JUMP] > 0:
        return state[JUMP]
    decay = results.edge(state.scenario).decay
    return 0.5 / decay if decay > 0 else 1.0


def _jump_box(state: State) -> list[Component]:
    if state.scenario.dispersal != "diffusion":
        return []
    length = units(state).length
    label = f"Jump length ({length})" if length else "Jump length"
    return [widgets.box(JUMP.name, label, state.options.get(JUMP.name, ""), "auto")]


def _matched(state: State) -> dict[str, Matched]:
    """Slowest first, and those with no c* last."""
    found = theory.dispersals_at_equal_variance(state.scenario, _jump(state))
    order = sorted(found, key=lambda name: np.nan_to_num(found[name].speed.c_star, nan=math.inf))
    return {name: found[name] for name in order}


def _draw_dispersals(state: State) -> Drawing:
    speeds = {name: match.speed for name, match in _matched(state).items()}
    lengths = [speed.c_star if speed.c_star > 0 else 0 for speed in speeds.values()]
    if not any(lengths) or results.speed(state).status is Status.OUTSIDE_THEORY:
        return without_speed(state, "speed to compare")
    chosen = state.scenario.dispersal
    words = {Status.ACCELERATING: "accelerates: no c*"}
    bars = {
        "type": "bar",
        "name": "c*",
        "orientation": "h",
        "x": figures.array(lengths),
        "y": [_bar_label(name, chosen) for name in speeds],
        "text": [
            rounded(speed.c_star) if speed.c_star > 0 else words.get(speed.status, "out of range")
            for speed in speeds.values()
        ],
        "textposition": "outside",
        "constraintext": "none",
        "cliponaxis": False,
        "marker": {
            "color": [figures.ACCENT if name == chosen else figures.GHOST for name in speeds]
        },
        "hoverinfo": "skip",
    }
    figure = figures.figure(
        [bars],
        _speed_axis(state, range=[0, 1.25 * max(lengths)]),
        {"type": "category", "autorange": "reversed", "dtick": 1, "ticks": "", "fixedrange": True},
        margin={"l": "11.5em", "t": "0.8em"},
    )
    if max(lengths) - min(lengths) <= _SAME_SPEED * max(lengths):
        return _noted(state, figure, "Here the kernel makes no difference to the speed.")
    return _noted(state, figure, _about_equal_variance(state))


def _bar_label(name: str, chosen: str) -> str:
    label = DISPERSAL[name].label.removesuffix(" (fat tail)").removesuffix(" neighbours")
    return f"{label}<br>(chosen)" if name == chosen else label


def _about_equal_variance(state: State) -> str:
    if state.scenario.dispersal != "diffusion":
        variance = rounded(theory.jump_variance(state.scenario), 3)
        return f"Every kernel is stretched to variance {variance}, that of the chosen one."
    length = f"{rounded(_jump(state), 3)} {units(state).length}".strip()
    if not state[JUMP] > 0:
        length += ", half of 1/λ₀" if outruns_its_edge(state) else ", half of 1/λ*"
    return (
        "Diffusion has no jump length of its own. These jumps have a root mean square of "
        f"{length}, and are made often enough to spread as fast."
    )


def _dispersals_table(state: State) -> Table:
    matched = _matched(state)
    speed = results.speed_column(state.scenario, _are_linear(state))
    return {
        "dispersal": list(matched),
        "stretch": [match.stretch for match in matched.values()],
        speed: [match.speed.c_star for match in matched.values()],
        "status": [str(match.speed.status) for match in matched.values()],
    }


DELAYS = Graph(
    id="delay-kernels",
    lane="comparison",
    title="Delays at equal mean",
    size="tall",
    how_to_read="Each curve is c* for one shape of delay, drawn against the mean because τ is the "
    "mean of some kernels and the longest delay of others. A fixed delay is always the slowest, "
    "since any spread lets some cases infect early.",
    draw=_draw_delays,
    table=_delays_table,
)

DISPERSALS = Graph(
    id="dispersal-kernels",
    lane="comparison",
    title="Dispersal at equal variance",
    size="tall",
    how_to_read="Each bar is c* for one shape of jumps, stretched so that all scatter the infected "
    "equally far in mean square. What differs is the tail: rare long jumps speed the wave up, and "
    "a fat tail makes it accelerate.",
    draw=_draw_dispersals,
    table=_dispersals_table,
    controls=_jump_box,
)
