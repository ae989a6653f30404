"""The landscape that a link holds: the visitor's own, or an example sized to the scenario."""

import json
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from layouts.components import widgets
from layouts.state import numbers
from layouts.state.options import Choice, Field
from layouts.state.state import State
from solvers import Landscape, Scenario, ScenarioError
from solvers.interface.common import remembered
from solvers.interface.maps import on_sites, place_of, scalable, scaled
from solvers.interface.models import symbol, system_of
from solvers.interface.theory import Edge, edge_of

Drawn = dict[str, Any]

# An example is this many e-foldings of the front wide, rounded up.
FOLDINGS = 55
LADDER = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8)
FEWEST_SITES = 50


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
    return json.dumps(drawn, separators=(",", ":"), ensure_ascii=False)


@dataclass(frozen=True)
class JsonField(Field):
    def to_file(self, text: str) -> Any:
        return json.loads(text)


class Levers(NamedTuple):
    """What vaccination lowers and crowding raises, until the visitor picks something else."""

    vaccinated: str
    crowded: str


def scale_of(lever: str, factor: float) -> dict[str, float]:
    """A lever is a parameter, or several joined by plus signs."""
    return dict.fromkeys(lever.split("+"), factor)


def lever_symbol(lever: str) -> str:
    return " and ".join(map(symbol, lever.split("+")))


def lever_labels(scenario: Scenario) -> dict[str, str]:
    fields = scenario.fields()
    labels = {name: widgets.described(fields[name], " ") for name in scalable(system_of(scenario))}
    return labels | {each: lever_symbol(each) for each in levers(scenario) if "+" in each}


@remembered()
def levers(scenario: Scenario) -> Levers:
    """Each is empty if no parameter does its job."""
    system = system_of(scenario)
    growth, people, groups = {}, [], list[int]()
    for name in scalable(system):
        try:
            lowered = scaled(system, ((name, 0.01),))
        except ScenarioError:
            continue
        growth[name] = np.nan_to_num(Edge(lowered).growth_rate, nan=math.inf)
        thinned = np.flatnonzero(lowered.ahead < system.ahead).tolist()
        if not set(thinned) <= set(groups):
            people.append(name)
            groups += thinned
    slowing = [name for name in growth if growth[name] < edge_of(system).growth_rate]
    rates = [name for name in slowing if name not in people] or slowing
    vaccinated = "beta" if "beta" in growth else min(rates, key=growth.__getitem__, default="")
    everybody = "+".join(people)
    # Where the disease has several routes, no one rate can stop it.
    if everybody and vaccinated != "beta" and growth.get(vaccinated, 1) > 0:
        vaccinated = everybody
    return Levers(vaccinated, everybody or vaccinated)


def suitable_width(scenario: Scenario) -> float:
    system = system_of(scenario)
    width = math.nan
    with np.errstate(all="ignore"):
        if np.isfinite(system.jacobian_ahead).all():
            width = FOLDINGS / place_of(system).steepness
    width = max(width if 1e-12 < width < 1e12 else 100, FEWEST_SITES * on_sites(system))
    return numbers.round_up(width, LADDER)


def _times(lever: str, factor: float) -> Drawn:
    return {"scale": scale_of(lever, factor)} if lever else {"wall": True}


def _plain(_levers: Levers) -> tuple[list[Drawn], list[float]]:
    return [], [22, 30]


def _gap(own: Levers) -> tuple[list[Drawn], list[float]]:
    strip = {"shape": "rectangle", "x": [40, 62]}
    halves = [strip | {"y": y} | _times(own.vaccinated, 0.02) for y in ([0, 34], [46, 60])]
    return halves, [14, 22]


def _town(own: Levers) -> tuple[list[Drawn], list[float]]:
    places = [([58, 32], 14), ([24, 44], 5), ([86, 12], 5)]
    discs = [{"shape": "disc", "centre": centre, "radius": radius} for centre, radius in places]
    return [disc | _times(own.crowded, 1.5) for disc in discs], [12, 14]


def _peninsula(_levers: Levers) -> tuple[list[Drawn], list[float]]:
    coast = [
        [30, 0], [33, 12], [29, 22], [34, 33], [44, 40], [55, 41], [62, 35], [61, 25], [56, 16],
        [59, 7], [70, 4], [83, 9], [90, 21], [88, 36], [78, 47], [62, 52], [46, 50], [35, 53],
        [31, 60], [100, 60], [100, 0],
    ]  # fmt: skip
    sea = {"shape": "polygon", "points": coast, "wall": True}
    return [sea, {"shape": "disc", "centre": [75, 25], "radius": 5, "wall": True}], [10, 14]


# Each gives its patches and its outbreak's place, on a map of 100 by 60.
_EXAMPLES: dict[str, tuple[str, Callable[[Levers], tuple[list[Drawn], list[float]]]]] = {
    "plain": ("An open plain", _plain),
    "gap": ("A strip with a gap", _gap),
    "town": ("A town and its countryside", _town),
    "peninsula": ("A peninsula", _peninsula),
}


@dataclass(frozen=True)
class SavedChoice(Choice):
    saved = True


MAP = JsonField("map", _tidy, saved=True)
EXAMPLES = {name: label for name, (label, _) in _EXAMPLES.items()}
EXAMPLE = SavedChoice("example", "Map", EXAMPLES, "plain")


def example(name: str, scenario: Scenario) -> Drawn:
    unit = suitable_width(scenario) / 100
    patches, centre = _EXAMPLES[name][1](levers(scenario))

    def sized(value: Any) -> Any:
        return list(map(sized, value)) if isinstance(value, list) else float(f"{value * unit:.4g}")

    def placed(shape: Drawn) -> Drawn:
        lengths = shape.keys() - {"shape", "scale", "wall", "size"}
        return shape | {key: sized(shape[key]) for key in lengths}

    # Where a trace cannot grow, only a large outbreak may spread.
    is_small = bool(edge_of(system_of(scenario)).growing)
    spot = {"width": 2, "size": 0.01} if is_small else {"width": 8, "size": 1}
    return placed({"width": 100, "height": 60}) | {
        "patches": list(map(placed, patches)),
        "outbreaks": [placed({"centre": centre} | spot)],
    }


def drawn(state: State) -> Drawn:
    """Without the image, which no link holds."""
    own = json.loads(state[MAP]) if state[MAP] else example(state[EXAMPLE], state.scenario)
    return own | {name: own.get(name, []) for name in ("patches", "outbreaks")}
