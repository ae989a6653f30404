"""Every kernel on equal terms: delays at equal mean, and dispersal at equal variance."""

import math
from typing import Any

import numpy as np
from dash.development.base_component import Component

from layouts.components import figures, widgets
from layouts.components.parts import Drawing, Figure, Graph
from layouts.export.files import Table
from layouts.state import results
from layouts.state.numbers import round_up, rounded
from layouts.state.options import Number
from layouts.state.state import State
from layouts.state.units import units
from layouts.views.theory.drawing import only_linear, outruns_its_edge, speed_text, without_speed
from solvers import Status
from solvers.interface.common import Array
from solvers.interface.models import DELAY, DISPERSAL, Parameter
from solvers.interface.theory import Matched, theory

JUMP = Number(Parameter("jump", "ℓ", "length of a jump", 1, 0.01, 100), optional=True)

_GENERATIONS = 6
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
    return Drawing(figure, note + only_linear(state) * _are_linear(state))


def _means(state: State) -> Array:
    """From 0 to a round end past the present mean, which is among them."""
    mean = theory.mean_delay(state.scenario)
    end = round_up(max(_GENERATIONS * results.generation(state), 1.2 * mean) or 1)
    return np.union1d(end * np.linspace(0, 1, 41) ** 2, [mean])


def _draw_delays(state: State) -> Drawing:
    if not results.averages_over_delay(state.scenario):
        return Drawing(None, "This model has no delayed(…), so the delay's kernel plays no part.")
    if results.names_tau(state.scenario):
        reason = "Equal means need a different τ for each kernel, and this model also uses τ itself"
        return Drawing(None, f"{reason}, so the kernels cannot be compared on equal terms.")
    if results.speed(state).status is not Status.OK or not results.speed(state).linear_speed > 0:
        return without_speed(state, "speed to compare")
    means, mean = _means(state), theory.mean_delay(state.scenario)
    curves = theory.delays_at_equal_mean(state.scenario, means)
    here = {name: float(curve[means == mean][0]) for name, curve in curves.items()}
    traces = []
    for name in sorted(curves, key=lambda name: (-round(here[name], 12), -curves[name][-1])):
        index, chosen = list(DELAY).index(name), name == state.scenario.delay
        label = f"{DELAY[name].label}{' (chosen)' * chosen}"
        colour = figures.SERIES[index % len(figures.SERIES)]
        dash = "solid" if chosen else _DASHES[index % len(_DASHES)]
        traces.append(figures.line(means, curves[name], label, colour, dash))
        traces[-1]["line"]["width"] = "0.28em" if chosen else "0.14em"
    now = [mean], [here[state.scenario.delay]]
    traces.append(
        figures.dots(*now, "this scenario", figures.INK, hoverinfo="skip", meta={"on_paper": True})
    )
    unit = units(state)
    figure = figures.figure(
        traces,
        figures.axis("mean delay", unit.time, range=[0, means[-1]]),
        _speed_axis(state, rangemode="tozero"),
        legend=_LEGEND,
        margin={"t": "0.8em"},
        hovermode="x unified",
    )
    if mean == 0:
        return _noted(state, figure, "With no delay all kernels agree. Raise τ to part them.")
    slowest, *_, fastest = sorted(here, key=here.__getitem__)
    name = "linear speed" if _are_linear(state) else "c*"
    if rounded(here[slowest]) == rounded(here[fastest]):
        return _noted(
            state, figure, f"At this mean delay, all kernels give the same {name} to four digits."
        )
    return _noted(
        state,
        figure,
        f"At this mean delay of {rounded(mean, 3)}, {name} runs from {rounded(here[slowest])} "
        f"({DELAY[slowest].label.lower()}) to {speed_text(state, here[fastest])} "
        f"({DELAY[fastest].label.lower()}).",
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
    decay = results.edge(state.scenario).decay
    return state[JUMP] if state[JUMP] > 0 else 0.5 / decay if decay > 0 else 1.0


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
        "y": [
            DISPERSAL[name].label.removesuffix(" (fat tail)").removesuffix(" neighbours")
            + "<br>(chosen)" * (name == chosen)
            for name in speeds
        ],
        "text": [
            rounded(speed.c_star) if speed.c_star > 0 else words.get(speed.status, "out of range")
            for speed in speeds.values()
        ],
        "textposition": "outside",
        "constraintext": "none",
        "cliponaxis": False,
        "marker": {"color": [figures.ACCENT if n == chosen else figures.GHOST for n in speeds]},
        "hoverinfo": "skip",
    }
    figure = figures.figure(
        [bars],
        _speed_axis(state, range=[0, 1.25 * max(lengths)]),
        {"type": "category", "autorange": "reversed", "dtick": 1, "ticks": "", "fixedrange": True},
        margin={"l": "11.5em", "t": "0.8em"},
    )
    if max(lengths) - min(lengths) <= 1e-9 * max(lengths):
        return _noted(state, figure, "Here the kernel makes no difference to the speed.")
    if chosen == "diffusion":
        length = f"{rounded(_jump(state), 3)} {units(state).length}".strip()
        decay = "λ₀" if outruns_its_edge(state) else "λ*"
        whose = "" if state[JUMP] > 0 else f", half of 1/{decay}"
        note = (
            f"Diffusion has no jump length of its own. These jumps have a root mean square of "
            f"{length}{whose}, and are made often enough to spread as fast."
        )
    else:
        variance = rounded(theory.jump_variance(state.scenario), 3)
        note = f"Every kernel is stretched to variance {variance}, that of the chosen one."
    return _noted(state, figure, note)


def _dispersals_table(state: State) -> Table:
    matched, speed = _matched(state), results.speed_column(state.scenario, _are_linear(state))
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
