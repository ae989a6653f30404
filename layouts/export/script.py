"""A Python script that reproduces the numbers on screen."""

import json
from collections.abc import Mapping
from typing import Any

from solvers import Scenario
from solvers.interface.models import model_in


def python(scenario: Scenario, speed_ratio: float, simulation: Mapping[str, Any]) -> str:
    """The script that computes the speed, the wave and the run.

    `simulation` holds the arguments of `simulate`.
    """
    data = scenario.to_dict()
    literals = {name: json.dumps(value, ensure_ascii=False) for name, value in data.items()}
    if scenario.equations:
        rows = "".join(f"        {row!r}\n" for row in scenario.equations.splitlines(keepends=True))
        literals["equations"] = f"(\n{rows}    )"
    lines = "".join(f'    "{name}": {literal},\n' for name, literal in literals.items())
    start = ", ".join(f"{name}={json.dumps(value)}" for name, value in simulation.items())
    return f"""import epifront

scenario = epifront.Scenario.from_dict({{
{lines}}})

speed = epifront.minimal_speed(scenario)
print("R0 =", speed.r0)
print("c* =", speed.c_star, f"({{speed.status}})")
print("lambda* =", speed.lambda_star)

wave = epifront.wave_profile(scenario, speed_ratio={speed_ratio})
print("speed of the wave =", wave.c)
print("peak of {model_in(scenario).shown} =", wave.peak, f"({{wave.status}})")

run = epifront.simulate(scenario, {start})
print("simulated speed =", run.front_speed, "+/-", run.front_speed_error, f"({{run.status}})")
"""
