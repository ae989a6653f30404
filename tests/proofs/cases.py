"""Scenarios for the proofs' tests, written as links are."""

from urllib.parse import parse_qsl

import numpy as np

import solvers
from solvers.kernels import DELAY, DISPERSAL
from solvers.presets import PRESETS

MODELS = ("endemic", "contact", "two-group", "saturated", "vector")
DELAYS = list(DELAY)
THIN_TAILS = [k for k, kind in DISPERSAL.items() if not kind.fat_tailed]


def scenario(link):
    """A model or a preset, then changes: `vector&delay=fixed&beta=3`."""
    name, _, rest = link.partition("&")
    start = (
        PRESETS[name].scenario if name in PRESETS else solvers.Scenario.from_dict({"model": name})
    )
    kinds = ("dispersal", "delay", "incidence")
    return start.replace({k: v if k in kinds else float(v) for k, v in parse_qsl(rest)})


def drawn(model, seed, **choices):
    """Every slider dropped at random, and a kind from each of `choices`, until there is a c*."""
    random = np.random.default_rng([MODELS.index(model), seed])
    while True:
        case = scenario(model).replace({k: str(random.choice(v)) for k, v in choices.items()})
        case = case.replace({name: _on_slider(p, random) for name, p in case.fields().items()})
        speed = solvers.minimal_speed(case)
        if speed.status == "ok" and speed.r0 < 50:
            return case


def _on_slider(parameter, random):
    if parameter.zero_allowed and random.random() < 0.08:
        return 0.0
    value = parameter.low * (parameter.high / parameter.low) ** random.random()
    return float(round(value) if parameter.whole else value)
