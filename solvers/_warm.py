"""Compile, or load from disk, all the machine code, so that no later call waits for it."""

import solvers
from solvers._jit import mark_compiled
from solvers.models import MODELS


def warm_up() -> None:
    for name in MODELS:
        scenario = solvers.Scenario.from_dict({"model": name})
        solvers.wave_profile(scenario)
        solvers.simulate(scenario)
    # No model's default has stiff jumps, which have a solver of their own.
    solvers.simulate(scenario.replace({"dispersal": "gaussian", "d1": 100}))
    mark_compiled()
