"""The landscape that a link holds: the visitor's own, or an example sized to the scenario."""

import json
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from layouts.components import widgets
from layouts.state import numbers
from layouts.state.map_images import JsonField
from layouts.state.options import Choice
from layouts.state.state import State
from solvers import Landscape, Scenario, ScenarioError
from solvers.interface.common import remembered
from solvers.interface.maps import on_sites, place_of, scalable, scaled
from solvers.interface.models import symbol, system_of
from solvers.interface.theory import Edge, edge_of

# A landscape, or one of its shapes, in its JSON form.
Drawn = dict[str, Any]

# An example is this many times as wide as its front is thick, rounded up to one of _ROUND_WIDTHS.
# With fewer the front would fill the map, and with more the run would be slow.
_FRONTS_ACROSS = 55
_ROUND_WIDTHS = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8)
# On a lattice an example has at least this many sites across, so that its shapes keep their form.
_FEWEST_SITES = 50
# The examples are laid out on a map of this size, and keep it if the front's thickness is unknown.
_EXAMPLE_WIDTH = 100
_EXAMPLE_HEIGHT = 60
# Each parameter is tried at this share of its value, to see what it does.
_TRIAL_FACTOR = 0.01


def _tidy(text: str, _scenario: Scenario) -> str:
    """Parameters are not checked here, so that a change of model never loses a drawing."""
    try:
        data = json.loads(text)
        patches = Landscape.from_dict(data).to_dict()["patches"]
    except ScenarioError as error:
        raise ScenarioError("map", str(error)) from None
    except (ValueError, RecursionError):
        raise ScenarioError("map", "must be a landscape in JSON.") from None
    if any(patch["shape"] == "image" for patch in patches):
        raise ScenarioError("map", "cannot hold an image. Load that on the Map tab.")
    return as_text(data)


def as_text(drawn: Drawn) -> str:
    """Write a drawing as a link holds it."""
    return json.dumps(drawn, separators=(",", ":"), ensure_ascii=False)


class Levers(NamedTuple):
    """What vaccination lowers and crowding raises, until the visitor picks something else.

    A lever is the name of a parameter, or several joined by plus signs that change together. It is
    empty if no parameter does the job.
    """

    vaccinated: str
    crowded: str


def scale_of(lever: str, factor: float) -> dict[str, float]:
    """Give the `scale` of a patch that multiplies each of a lever's parameters by `factor`."""
    return dict.fromkeys(lever.split("+"), factor)


def lever_symbol(lever: str) -> str:
    """Name a lever for a sentence, as in "β₁ and β₂"."""
    return " and ".join(map(symbol, lever.split("+")))


def lever_labels(scenario: Scenario) -> dict[str, str]:
    """Give a label for each lever that the visitor may pick."""
    fields = scenario.fields()
    labels = {name: widgets.described(fields[name], " ") for name in scalable(system_of(scenario))}
    return labels | {each: lever_symbol(each) for each in levers(scenario) if "+" in each}


@remembered()
def levers(scenario: Scenario) -> Levers:
    """Find the scenario's levers, by lowering each parameter in turn."""
    system = system_of(scenario)
    growth_when_lowered: dict[str, float] = {}
    populations: list[str] = []  # the parameters that set how many live ahead of the wave
    compartments_covered: set[int] = set()
    for name in scalable(system):
        try:
            lowered = scaled(system, ((name, _TRIAL_FACTOR),))
        except ScenarioError:
            continue
        growth_when_lowered[name] = np.nan_to_num(Edge(lowered).growth_rate, nan=math.inf)
        thinned = set(np.flatnonzero(lowered.ahead < system.ahead).tolist())
        if not thinned <= compartments_covered:
            populations.append(name)
            compartments_covered |= thinned
    vaccinated = _vaccinated(growth_when_lowered, edge_of(system).growth_rate, populations)
    return Levers(vaccinated, crowded="+".join(populations) or vaccinated)


def _vaccinated(
    growth_when_lowered: dict[str, float], growth: float, populations: list[str]
) -> str:
    """β if there is one, or else the rate that slows the outbreak most."""
    if "beta" in growth_when_lowered:
        return "beta"
    slowing = [name for name, lowered in growth_when_lowered.items() if lowered < growth]
    rates = [name for name in slowing if name not in populations] or slowing
    best = min(rates, key=lambda name: growth_when_lowered[name], default="")
    # Where the disease has several routes, no one rate can stop it.
    if populations and (not best or growth_when_lowered[best] > 0):
        return "+".join(populations)
    return best


class _OpenLand(NamedTuple):
    """Whether an outbreak spreads over unpainted land, and how steep its front is there."""

    spreads: bool
    steepness: float


def _open_land(scenario: Scenario) -> _OpenLand:
    system = system_of(scenario)
    with np.errstate(all="ignore"):
        if not np.isfinite(system.jacobian_ahead).all():
            return _OpenLand(False, math.nan)
        place = place_of(system)
    return _OpenLand(place.spreads, place.steepness)


def has_front(scenario: Scenario) -> bool:
    """Say whether an outbreak spreads over unpainted land."""
    return _open_land(scenario).spreads


def suitable_width(scenario: Scenario) -> float:
    """Give a round width of map on which the scenario's front can be seen, and is quick to run."""
    steepness = _open_land(scenario).steepness
    width = _FRONTS_ACROSS / steepness if steepness else math.nan
    if not 1e-12 < width < 1e12:  # which no sensible units give
        width = _EXAMPLE_WIDTH
    if on_sites(system_of(scenario)):
        width = max(width, _FEWEST_SITES)
    return numbers.round_up(width, _ROUND_WIDTHS)


def _effect(lever: str, factor: float) -> Drawn:
    return {"scale": scale_of(lever, factor)} if lever else {"wall": True}


def _strip_with_a_gap(own: Levers) -> list[Drawn]:
    strip = {"shape": "rectangle", "x": [40, 62]}
    return [strip | {"y": y} | _effect(own.vaccinated, 0.02) for y in ([0, 34], [46, 60])]


def _town_and_villages(own: Levers) -> list[Drawn]:
    places = [([58, 32], 14), ([24, 44], 5), ([86, 12], 5)]
    discs = [{"shape": "disc", "centre": centre, "radius": radius} for centre, radius in places]
    return [disc | _effect(own.crowded, 1.5) for disc in discs]


def _sea_and_lake(_own: Levers) -> list[Drawn]:
    coast = [
        [30, 0], [33, 12], [29, 22], [34, 33], [44, 40], [55, 41], [62, 35], [61, 25], [56, 16],
        [59, 7], [70, 4], [83, 9], [90, 21], [88, 36], [78, 47], [62, 52], [46, 50], [35, 53],
        [31, 60], [100, 60], [100, 0],
    ]  # fmt: skip
    sea = {"shape": "polygon", "points": coast, "wall": True}
    lake = {"shape": "disc", "centre": [75, 25], "radius": 5, "wall": True}
    return [sea, lake]


class _Example(NamedTuple):
    """A map that the page offers, before it is sized to a scenario."""

    label: str
    patches: Callable[[Levers], list[Drawn]]
    outbreak_at: list[float]


_EXAMPLES = {
    "plain": _Example("An open plain", lambda _own: [], [22, 30]),
    "gap": _Example("A strip with a gap", _strip_with_a_gap, [14, 22]),
    "town": _Example("A town and its countryside", _town_and_villages, [12, 14]),
    "peninsula": _Example("A peninsula", _sea_and_lake, [10, 14]),
}


@dataclass(frozen=True)
class SavedChoice(Choice):
    """A choice that goes into scenario files too."""

    saved = True


MAP = JsonField("map", _tidy, saved=True)
EXAMPLES = {name: each.label for name, each in _EXAMPLES.items()}
EXAMPLE = SavedChoice("example", "Map", EXAMPLES, "plain")


def example(name: str, scenario: Scenario) -> Drawn:
    """Give the drawing of one of the examples, sized to the scenario's front."""
    chosen = _EXAMPLES[name]
    unit = suitable_width(scenario) / _EXAMPLE_WIDTH

    def stretched(value: Any) -> Any:
        if isinstance(value, list):
            return [stretched(each) for each in value]
        return float(f"{value * unit:.4g}")

    def sized(shape: Drawn) -> Drawn:
        lengths = shape.keys() - {"shape", "scale", "wall", "size"}
        return shape | {key: stretched(shape[key]) for key in lengths}

    # Where a trace cannot grow, only a large outbreak may spread.
    a_trace_grows = edge_of(system_of(scenario)).growing
    outbreak = {"width": 2, "size": 0.01} if a_trace_grows else {"width": 8, "size": 1}
    return sized({"width": _EXAMPLE_WIDTH, "height": _EXAMPLE_HEIGHT}) | {
        "patches": [sized(patch) for patch in chosen.patches(levers(scenario))],
        "outbreaks": [sized({"centre": chosen.outbreak_at} | outbreak)],
    }


def drawn(state: State) -> Drawn:
    """Give the drawing that the state shows, without its images, which no link holds."""
    own = json.loads(state[MAP]) if state[MAP] else example(state[EXAMPLE], state.scenario)
    return own | {name: own.get(name, []) for name in ("patches", "outbreaks")}
