"""The strip that a link asks for, and the widths of other strips like it.

A strip either lowers a parameter by a coverage, or raises one to a value. Either number is its
strength: a stronger strip can be narrower, and below some strength no width is enough.
"""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from layouts.state.options import Choice, Number, ParameterValue
from layouts.state.state import State
from layouts.views.map import drawing
from solvers import Barrier, Scenario, ScenarioError, Status
from solvers.interface.common import remembered
from solvers.interface.maps import THRESHOLD as THRESHOLD_PARAMETER
from solvers.interface.maps import (
    Changes,
    allows,
    barrier_within,
    checked_changes,
    delay_within,
    least_coverage,
    least_value,
    scalable,
    stops_spread,
    width_at,
)
from solvers.interface.models import Parameter, system_of
from solvers.interface.theory import Edge, edge_of

# How far the curve's points lie from the least strength towards the greatest. They crowd where the
# width changes fastest.
_STATIONS = np.array([0.04, 0.08, 0.14, 0.22, 0.33, 0.47, 0.63, 0.8, 1])
# A raised parameter's curve reaches this many times the rise that first stops the wave.
_RISES_SHOWN = 8
# In per cent. If more coverage than this is needed, the parameter is of no use.
_MOST_COVERAGE = 99.99
# In the units of `Limits.work`, which are about nanoseconds.
_WORK_PER_POINT = 5e8
_WORK_FOR_THE_CHOSEN = 2e9
# One run gives the width for every threshold above its own, so two runs serve the whole slider.
_USUAL_THRESHOLD = 1e-4
_LEAST_THRESHOLD = 1e-8
# A parameter that starts outside its slider's range is raised by this factor at first.
_FIRST_RISE = 10
# Words in a parameter's meaning that mark it as something that people can do.
_MEASURES = ("vaccin", "cull", "treat", "quarantin", "isolat")


def _raised_at_first(parameter: Parameter, usual: float) -> float:
    return parameter.high if parameter.high > usual else _FIRST_RISE * abs(usual)


@remembered()
def _best_to_raise(scenario: Scenario) -> str:
    """A measure that slows the disease, or else the parameter that slows it most; or ""."""
    system, fields = system_of(scenario), scenario.fields()
    growth = {}
    for name in scalable(system):
        value = _raised_at_first(fields[name], system.numbers[name])
        if allows(system, name, value):
            growth[name] = Edge(system.changed({name: value})).growth_rate
    slowing = [name for name in growth if growth[name] < edge_of(system).growth_rate]
    named = [name for name in slowing if any(word in fields[name].meaning for word in _MEASURES)]
    unused = [name for name in slowing if system.numbers[name] == 0]
    return min(named or unused or slowing, key=growth.__getitem__, default="")


def _best_to_lower(scenario: Scenario) -> str:
    return drawing.levers(scenario).vaccinated


def _choices_to_lower(scenario: Scenario) -> dict[str, str]:
    labels = drawing.lever_labels(scenario)
    return {"": labels.pop(_best_to_lower(scenario), "none"), **labels}


def _choices_to_raise(scenario: Scenario) -> dict[str, str]:
    labels = {
        name: text for name, text in drawing.lever_labels(scenario).items() if "+" not in name
    }
    return {"": labels.pop(_best_to_raise(scenario), "none"), **labels}


THRESHOLD = Number(
    replace(THRESHOLD_PARAMETER, meaning="the threshold", least=_LEAST_THRESHOLD, most=0.5)
)
ACTION = Choice("strip.action", "The strip", {"lower": "lowers", "raise": "raises"}, "lower")
LOWERED = Choice("lowered", "parameter", _choices_to_lower, "", usual=_best_to_lower)
COVERAGE = Number(
    Parameter("coverage", "p", "coverage, %", 95, 0, 100, log=False, zero_allowed=True, most=100)
)
RAISED = Choice("strip.raised", "parameter", _choices_to_raise, "", usual=_best_to_raise)
VALUE = ParameterValue(
    Parameter("strip.value", "", "in the strip", 1, 1, 1, zero_allowed=True, signed=True),
    optional=True,
    chooser=RAISED,
)


class Measure(NamedTuple):
    """What a strip does: it `raises` the parameter `lever`, or else lowers it.

    A lowered lever may be several parameters, joined by plus signs. It is "" if none is chosen.
    """

    lever: str
    raises: bool

    def effect(self, strength: float) -> dict[str, Any]:
        """Give the fields of a patch that does this. A coverage's strength is in per cent."""
        if self.raises:
            return {"scale": {}, "values": {self.lever: strength}}
        # Rounded, so that a coverage of 60% is written 0.4 and not 0.40000000000000002.
        return {"scale": drawing.scale_of(self.lever, float(f"{1 - strength / 100:.10g}"))}


class WidthCurve(NamedTuple):
    """Strips of rising strength. No width is enough up to `least`, which is NaN if none ever is.

    The curve `is_cut_short` if it leaves out strips near `least` whose width was not found.
    """

    least: float
    strengths: list[float]
    strips: list[Barrier]
    is_cut_short: bool


def measure(state: State) -> Measure:
    """Give what the link's strip does."""
    if state[ACTION] == "raise":
        return Measure(state.named(RAISED), raises=True)
    return Measure(state.named(LOWERED), raises=False)


def strength(state: State) -> float:
    """Give the link's coverage in per cent or, if its strip raises a parameter, that value."""
    lever, raises = measure(state)
    if not raises:
        return state[COVERAGE]
    if math.isnan(state[VALUE]):
        return _raised_at_first(state.scenario.fields()[lever], state.scenario.value(lever))
    return state[VALUE]


def chosen(state: State) -> Barrier:
    """Run the link's strip. Read its width with `width`, as its own threshold may be lower."""
    threshold = _threshold_run(state)
    return _strip(state.scenario, measure(state), strength(state), threshold, _WORK_FOR_THE_CHOSEN)


def curve(state: State) -> WidthCurve:
    """Run strips that do the same as the link's, from the weakest that works."""
    return _curve(state.scenario, measure(state), _threshold_run(state))


def full_coverage_stops(state: State) -> bool:
    """Say whether the link's strip lowers a parameter, and would stop the spread at 100%."""
    does = measure(state)
    if does.raises:
        return False
    try:
        return stops_spread(system_of(state.scenario), _changes(state.scenario, does, 100))
    except ScenarioError:
        return False


def width(strip: Barrier, state: State) -> float:
    """Give a strip's width at the link's threshold, or NaN if it has none."""
    if strip.status is not Status.OK:
        return math.nan
    return width_at(strip.depth, strip.share, state[THRESHOLD])


def delay(state: State) -> float:
    """Find how long the link's strip delays the wave. It must have a width."""
    found = width(chosen(state), state)
    return _delay(state.scenario, measure(state), strength(state), found, state[THRESHOLD])


def _threshold_run(state: State) -> float:
    return _USUAL_THRESHOLD if state[THRESHOLD] >= _USUAL_THRESHOLD else _LEAST_THRESHOLD


def _changes(scenario: Scenario, does: Measure, strength: float) -> Changes:
    """From the very fields that are laid on the map, so that the two cannot differ."""
    effect = does.effect(strength)
    return checked_changes(system_of(scenario), effect["scale"], effect.get("values"))


@remembered(last=128)
def _strip(
    scenario: Scenario, does: Measure, strength: float, threshold: float, work: float
) -> Barrier:
    try:
        changes = _changes(scenario, does, strength)
        return barrier_within(work, system_of(scenario), changes, threshold)
    except ScenarioError as error:
        where = "In" if error.line else drawing.lever_symbol(does.lever)
        message = f"The equations do not allow this strip. {where} {error.problem}"
        return Barrier(status=Status.OUTSIDE_THEORY, message=message, threshold=threshold)


@remembered(last=128)
def _delay(
    scenario: Scenario, does: Measure, strength: float, width: float, threshold: float
) -> float:
    changes = _changes(scenario, does, strength)
    return delay_within(_WORK_FOR_THE_CHOSEN, system_of(scenario), changes, width, threshold)


@remembered(last=16)
def _curve(scenario: Scenario, does: Measure, threshold: float) -> WidthCurve:
    least, greatest = _range_of_strengths(scenario, does)
    if math.isnan(least):
        return WidthCurve(least, [], [], is_cut_short=False)
    strengths: list[float] = []
    strips: list[Barrier] = []
    # A weaker strip takes more work, so once one is not found the rest need not be tried.
    for each in (least + (greatest - least) * _STATIONS[::-1]).tolist():
        strip = _strip(scenario, does, each, threshold, _WORK_PER_POINT)
        if strip.status is Status.OK:
            strengths.insert(0, each)
            strips.insert(0, strip)
        elif strip.status is Status.NOT_CONVERGED and each < greatest:
            return WidthCurve(least, strengths, strips, is_cut_short=True)
    return WidthCurve(least, strengths, strips, is_cut_short=False)


def _range_of_strengths(scenario: Scenario, does: Measure) -> tuple[float, float]:
    """The least strength that stops the wave, or NaN, and the greatest that is worth showing."""
    system, name = system_of(scenario), does.lever
    if not name:
        return math.nan, math.nan
    if not does.raises:
        try:
            least = 100 * least_coverage(system, name.split("+"))
        except ScenarioError:
            return math.nan, math.nan
        return least if least < _MOST_COVERAGE else math.nan, 100.0

    usual = system.numbers[name]
    slider_end = _raised_at_first(scenario.fields()[name], usual)
    least = least_value(system, name, slider_end)
    greatest = usual + _RISES_SHOWN * (least - usual)
    # A share, such as of those vaccinated, means nothing beyond its slider's end.
    return least, min(greatest, slider_end) if least < slider_end else greatest
