"""Compile, or load from disk, all the machine code, so that no later call waits for it."""

import solvers
from solvers._jit import mark_compiled
from solvers.models import MODELS


def warm_up() -> None:
    for name in MODELS:
        solvers.minimal_speed(solvers.Scenario.from_dict({"model": name}))
    mark_compiled()
