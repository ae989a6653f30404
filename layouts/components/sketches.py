"""The small picture of a kernel's shape that stands beside its chooser in the sidebar."""

import json
from collections.abc import Mapping
from functools import partial
from urllib.parse import quote

import numpy as np
from dash import html
from dash.development.base_component import Component

from layouts.components import widgets
from layouts.components.parts import Children, Text
from layouts.state.state import State
from solvers.interface.common import Array, remembered
from solvers.interface.models import (
    DELAY,
    DISPERSAL,
    INCIDENCE,
    Delay,
    Dispersal,
    Incidence,
    kinds_of,
)

Kind = Dispersal | Delay | Incidence

KINDS: dict[str, Mapping[str, Kind]] = {
    "dispersal": DISPERSAL,
    "delay": DELAY,
    "incidence": INCIDENCE,
}

# The picture's size, and the margin within it, in the SVG's own units.
_WIDTH = 60
_HEIGHT = 32
_MARGIN = 3
_BASELINE = _HEIGHT - _MARGIN
# The axis runs on past a delay's last spike, which would otherwise look like the picture's edge.
_ROOM_AFTER_SPIKES = 1.25
# More could not be told apart at this size.
_MOST_SPIKES = 200


def _write(group: str, state: State) -> Children:
    kind = kinds_of(state.scenario).get(group)
    if not isinstance(kind, Kind):
        return None
    values = state.scenario.to_dict()[group]
    if values.get("tau"):
        # τ only stretches a delay, which the sketch does not show.
        values["tau"] = 1
    return _picture(group, kind, json.dumps(values))


@remembered(last=256)
def _picture(group: str, kind: Kind, values: str) -> Component:
    """The kernel's shape as a mask, so that it takes the theme's colour."""
    sketch = kind.sketch(json.loads(values))
    x = _across(sketch.x, group, has_spikes=sketch.spikes)
    y = _BASELINE - (_HEIGHT - 2 * _MARGIN) * sketch.y / sketch.y.max()
    path = _spikes(x, y) if sketch.spikes else _area(x, y)
    svg = (
        f"<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {_WIDTH} {_HEIGHT}' stroke='#000'>"
        f"<path d='{path}' fill-opacity='.25' stroke-width='1.6'/>"
        f"<path d='M0 {_BASELINE}H{_WIDTH}'/></svg>"
    )
    name = f"Shape of the {group}: {kind.label}"
    return html.Div(
        className="sketch",
        role="img",
        title=name,
        style={"maskImage": f'url("data:image/svg+xml,{quote(svg, safe=" /=:")}")'},
        **widgets.attributes("aria", label=name),
    )


def _across(values: Array, group: str, *, has_spikes: bool) -> Array:
    """Where the values lie in the picture."""
    left = min(values.min(), 0)
    right = values.max()
    if has_spikes and group == "delay":
        right *= _ROOM_AFTER_SPIKES
    if right == left:
        # One spike at 0: a delay's axis starts there, and a jump's has it in the middle.
        return np.full(1, _MARGIN if group == "delay" else _WIDTH / 2)
    return np.asarray(_MARGIN + (_WIDTH - 2 * _MARGIN) * (values - left) / (right - left))


def _spikes(x: Array, y: Array) -> str:
    tips = zip(x[:_MOST_SPIKES], y[:_MOST_SPIKES], strict=True)
    return "".join(f"M{across:.0f} {_BASELINE}V{down:.0f}" for across, down in tips)


def _area(x: Array, y: Array) -> str:
    points = " ".join(f"{across:.1f} {down:.1f}" for across, down in zip(x, y, strict=True))
    return f"M{_MARGIN} {_BASELINE}L{points}V{_BASELINE}"


PARTS = {
    group: Text(id=f"{group}-sketch", lane="speed", write=partial(_write, group)) for group in KINDS
}
