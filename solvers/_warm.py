"""Compile, or load from disk, all the machine code, so that no later call waits for it."""

from collections.abc import Callable

import solvers
from solvers._jit import mark_compiled
from solvers.models import MODELS


def warm_up(report: Callable[[str, float], None] | None = None) -> None:
    """`report` is told what is compiled next, and roughly what share of the time has passed."""
    tell = report or (lambda _what, _share: None)
    scenarios = [solvers.Scenario.from_dict({"model": name}) for name in MODELS]
    tell("the minimal speed", 0.0)
    solvers.minimal_speed(scenarios[0])
    tell("the wave profile", 0.15)
    solvers.wave_profile(scenarios[0])
    tell("the simulation", 0.75)
    solvers.simulate(scenarios[0])
    tell("the other models", 0.9)
    for scenario in scenarios[1:]:
        solvers.wave_profile(scenario)
        solvers.simulate(scenario)
    # No model's default has stiff jumps, which have a solver of their own.
    solvers.simulate(scenarios[-1].replace({"dispersal": "gaussian", "d1": 100}))
    mark_compiled()
