"""The pinned scenario's outbreak, to be played beside this one, and what must be said about it."""

import math
from dataclasses import dataclass, replace

import numpy as np

from layouts.components.parts import DOUBTFUL
from layouts.state import results
from layouts.state.numbers import rounded
from layouts.state.state import State
from layouts.state.units import units
from layouts.views.waves import frames
from solvers import ScenarioError, Simulation, Status
from solvers.interface.common import cache

# A pinned run that lasts this many times as long as the film has too few of its times within it.
_TOO_LONG = 4
_WITHOUT_A_WAVE = {
    Status.NO_OUTBREAK: "its outbreak dies out",
    Status.NO_SPREAD: "its outbreak does not move",
    Status.ACCELERATING: "its front keeps speeding up",
}


@dataclass(frozen=True)
class PinnedRun:
    """The `run` if it can be drawn, a `caveat` for the legend, and a `note` for the card."""

    run: Simulation | None = None
    caveat: str = ""
    note: str = ""


def beside(state: State, run: Simulation, reach: float) -> PinnedRun:
    """The pinned scenario from the same start as `run`, in a picture that ends at x = `reach`."""
    if not state.pinned:
        return PinnedRun()
    pinned_state = replace(state, scenario=state.pinned, pinned=None)
    try:
        pinned = results.simulation(pinned_state)
    except ScenarioError as error:
        return PinnedRun(note=f"The pinned scenario cannot start in this way: {error.problem}")
    finally:
        # Its start may depend on an option that this scenario's does not.
        state.reads.update(pinned_state.reads)
    if pinned.t.size < 2:
        return PinnedRun(note=f"The pinned scenario has no wave to show. {pinned.message}")
    if pinned.status in (Status.NOT_CONVERGED, Status.OVER_BUDGET):
        verdict = DOUBTFUL[pinned.status].lower()
        return PinnedRun(note=f"The pinned run is {verdict}, so it is not drawn.")

    caveats = []
    notes = []
    if why := _WITHOUT_A_WAVE.get(pinned.status):
        caveats.append("no wave")
        notes.append(f"The pinned scenario has no wave: {why}.")
    if not frames.lasts_until(pinned, run.t[-1]):
        end = _moment(state, pinned.t[-1])
        caveats.append(f"until {end}")
        notes.append(f"The pinned run is shorter, and ends at {end}.")
    is_outside = (pinned.front > reach) & (pinned.t < run.t[-1])
    if is_outside.any():
        leaves = _moment(state, pinned.t[np.argmax(is_outside)])
        notes.append(f"The pinned front is out of the picture from {leaves}.")
    detailed = _in_detail(pinned_state, pinned, run.t[-1])
    return PinnedRun(detailed, caveat=", ".join(caveats), note=" ".join(notes))


def _moment(state: State, time: float) -> str:
    return f"t = {rounded(time, 3)} {units(state).time}".strip()


def _in_detail(pinned_state: State, pinned: Simulation, duration: float) -> Simulation:
    """The pinned run or, if it lasts far longer than `duration`, its beginning simulated anew."""
    # Shortened only by whole powers, so that a drag finds the same run in the cache.
    power = math.floor(math.log(pinned.t[-1] / duration, _TOO_LONG))
    if power < 1:
        return pinned
    shorter = float(pinned.t[-1]) / _TOO_LONG**power
    arguments = results.simulation_arguments(pinned_state)
    beginning = cache.simulate(pinned_state.scenario, duration=shorter, **arguments)
    is_whole = beginning.t.size > 1 and frames.lasts_until(beginning, duration)
    return beginning if is_whole else pinned
