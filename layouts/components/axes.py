"""A field of the scenario as an axis: choosing it, and the values along it."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from layouts.components import figures, widgets
from layouts.state import reproduction, results
from layouts.state.numbers import around, rounded
from layouts.state.options import Choice
from layouts.state.state import State
from solvers import Scenario, Status
from solvers.interface.common import Array
from solvers.interface.models import Parameter, model_in
from solvers.interface.waves import Front, reshapes_kernel

# Each value of a field that reshapes a kernel needs a quadrature rule of its own.
_MOST_RESHAPED = 20
# A log axis has room for this many labels. From 10^4 they are written as powers, and twice as wide.
_MOST_TICKS = 8
_FIRST_WIDE_POWER = 4
_ROOM_FOR_WIDE_TICKS = 0.55
# A parameter's label is the user's own text, and may be far longer than an axis.
_LONGEST_TITLE = 50
# The built-in models' diffusion coefficients, which are never an axis unless they are chosen.
_DIFFUSIONS = ("d1", "d2", "d3")


def log_ticks(low: float, high: float) -> list[float]:
    """Round values that mark a log scale from 10^low to 10^high, and a little beyond."""
    decades = high - low
    room = 1 if max(-low, high) < _FIRST_WIDE_POWER else _ROOM_FOR_WIDE_TICKS
    in_each_decade: tuple[float, ...]
    if decades < room:
        in_each_decade = (1, 1.2, 1.5, 2, 3, 4, 5, 6, 8)
    elif decades < 2.5 * room:
        in_each_decade = (1, 2, 5)
    else:
        in_each_decade = (1,)
    step = math.ceil(decades / (_MOST_TICKS * room)) or 1
    powers = range(math.floor(low), math.ceil(high) + 1, step)
    return [digits * 10.0**power for power in powers for digits in in_each_decade]


@dataclass(frozen=True)
class Axis:
    """The `values` that a graph gives to one field, which is at `now` in the scenario."""

    field: str
    parameter: Parameter
    now: float
    values: Array

    @property
    def shows_now(self) -> bool:
        """Whether the scenario is on the axis. A log scale has no 0."""
        return self.now > 0 or not self.parameter.log

    def place(self, values: Any) -> Any:
        """Where values lie along the axis, as Plotly's ranges and labels count."""
        return np.log10(values) if self.parameter.log else values

    def value_at(self, places: Array) -> Array:
        """The inverse of `place`."""
        return 10**places if self.parameter.log else places

    def layout(self) -> dict[str, Any]:
        """The axis as Plotly takes it."""
        ends = self.place(self.values[[0, -1]]).tolist()
        scale: dict[str, Any] = {"type": "log" if self.parameter.log else "linear"}
        if self.parameter.log:
            ticks = log_ticks(*ends)
            scale |= {"tickvals": ticks, "ticktext": list(map(rounded, ticks)), "tickangle": 0}
        title = figures.plain(widgets.described(self.parameter)[:_LONGEST_TITLE].rstrip(", "))
        return figures.axis(title, range=ends, fixedrange=True, **scale)


class FieldChooser:
    """A view option that names the field along an axis.

    Left empty, it is the parameter `usual` or, in a model without that, the one at `fallback`.
    """

    def __init__(self, name: str, label: str, usual: str, fallback: int) -> None:
        self._default = partial(_default_field, usual, fallback)
        self.option = Choice(name, label, self._labels, "")

    def _labels(self, scenario: Scenario) -> dict[str, str]:
        fields = scenario.fields()
        labels = {
            name: widgets.described(parameter, " ")[:_LONGEST_TITLE]
            for name, parameter in fields.items()
        }
        return {"": f"{fields[self._default(scenario)].symbol} (default)"} | labels

    def field(self, state: State) -> str:
        """The name of the field that is chosen, or else of the default one."""
        return state[self.option] or self._default(state.scenario)

    def axis(self, state: State, count: int) -> Axis:
        """Round values over the slider's range, which follows the scenario, and to R₀ = 1."""
        scenario = state.scenario
        field = self.field(state)
        parameter = scenario.fields()[field]
        now = scenario.value(field)
        if reshapes_kernel(scenario, field):
            count = min(count, _MOST_RESHAPED)
        parameter = around(parameter, now or results.natural_size(state, field))
        low, high = parameter.low, parameter.high
        if parameter.log and now > 0 and "." not in field:
            threshold = reproduction.value_for(scenario, field, 1)
            if threshold < low:
                low = max(threshold / 2, parameter.least)
            elif threshold > high:
                high = min(threshold * 2, parameter.most)
        spaced = (np.geomspace if parameter.log else np.linspace)(low, high, count)[1:-1]
        inner = spaced.round() if parameter.whole else [float(f"{v:.3g}") for v in spaced]
        return Axis(field, parameter, now, np.unique(np.clip([low, *inner, high], low, high)))


def _default_field(usual: str, fallback: int, scenario: Scenario) -> str:
    own = [parameter.name for parameter in model_in(scenario).parameters]
    if not scenario.equations:
        own = [name for name in own if name not in _DIFFUSIONS]
    if usual in own:
        return usual
    # The two axes of the map are to differ.
    rest = [name for name in own if name not in ("beta", "gamma")]
    has_one_to_spare = len(rest) > -fallback or (rest and "beta" in own)
    return rest[fallback] if has_one_to_spare else "delay.tau"


def off_the_axes(*axes: Axis) -> str:
    """A sentence to say that the scenario cannot be marked on these axes, or else nothing."""
    zeros = " and ".join(
        f"{axis.parameter.symbol} = {rounded(axis.now)}" for axis in axes if not axis.shows_now
    )
    return f"This scenario, with {zeros}, is off the log scale." if zeros else ""


def thresholds(axis: Axis, r0: Array) -> Array:
    """The values at which R₀ crosses 1, with ln R₀ taken as straight between neighbours."""
    excess = np.log(np.clip(r0, 1e-300, 1e300))
    before = np.flatnonzero(((excess[:-1] > 0) != (excess[1:] > 0)) & np.isfinite(np.diff(excess)))
    share = excess[before] / (excess[before] - excess[before + 1])
    places = axis.place(axis.values)
    return axis.value_at(places[before] + share * np.diff(places)[before])


def why_no_speed(state: State, r0: Array, symbols: str) -> str:
    """Why c* is positive nowhere on axes over which R₀ takes these values."""
    speed = results.speed(state)
    if speed.front is Front.BISTABLE:
        return f"Linear theory gives no c* for a bistable front, at any {symbols}."
    if speed.status is Status.ACCELERATING:
        return "A fat tail makes the front accelerate wherever it grows, so there is no c*."
    if np.all(r0 <= 1):
        return f"R₀ is not above 1 at any {symbols} in range, so there is no linear speed."
    if speed.status is Status.OUTSIDE_THEORY:
        return speed.message
    return f"No {symbols} in range gives a finite, positive linear speed."
