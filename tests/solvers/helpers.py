import json
from pathlib import Path

import numpy as np

import solvers
from solvers.model.library import MODELS

# Random scenarios solved by a separate implementation: c* to 5e-12, profiles to 2e-5.
REFERENCE = json.loads(Path(__file__).with_name("reference_cases.json").read_text())
MODEL_NAMES = list(MODELS)


def scenario(model, **changes):
    """`delay__tau=2` sets the field `delay.tau`."""
    fields = {name.replace("__", "."): value for name, value in changes.items()}
    return solvers.Scenario.from_dict({"model": model}).replace(fields)


def with_r0(model, r0):
    base = scenario(model)
    factor = r0 / solvers.minimal_speed(base).r0
    if model == "two-group":
        return base.replace({"delta": base.value("delta") / factor})
    return base.replace({"beta": base.value("beta") * factor})


def infected_rate(model):
    return f"d{MODELS[model].compartments.index('I') + 1}"


def first_reaching(profile, share):
    infected = profile.values["I"]
    i = np.argmax(infected >= share * infected.max())
    return np.interp(share * infected.max(), infected[i - 1 : i + 1], profile.xi[i - 1 : i + 1])


def typed(text, dispersal=None, delay=None, **parameters):
    """A semicolon stands for a new line."""
    data = {"model": "custom", "equations": text.replace(";", "\n"), "parameters": parameters}
    return solvers.Scenario.from_dict(data | {"dispersal": dispersal or {}, "delay": delay or {}})
