"""Compile, or load from disk, all the machine code, so that no later call waits for it."""

from collections.abc import Callable

import solvers
from solvers.model.scenario import from_library
from solvers.model.system import system_of
from solvers.numerics.jit import mark_compiled
from solvers.progress import silent
from solvers.speed.edge import edge_of


def warm_up(report: Callable[[str, float], None] | None = None) -> None:
    """Run each solver once on a small case, and so compile it.

    `report` is told what is compiled next, and roughly what share of the time has passed.
    """
    tell = report or silent
    scenario = solvers.Scenario.from_dict({"model": "contact"})
    tell("the minimal speed", 0.0)
    edge_of(system_of(scenario))
    tell("the outbreak without space", 0.35)
    solvers.minimal_speed(scenario)
    tell("the wave profile", 0.5)
    solvers.wave_profile(scenario)
    tell("the simulation", 0.75)
    solvers.simulate(scenario)
    # Only a model with several infected compartments needs its edge's matrix.
    solvers.wave_profile(from_library("seir"))
    tell("the map", 0.85)
    solvers.simulate_map(scenario, solvers.Landscape.from_dict({"width": 1, "height": 1}), 1)
    mark_compiled()
