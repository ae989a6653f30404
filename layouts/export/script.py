"""A Python script that reproduces the numbers on screen."""

import json
from collections.abc import Mapping
from typing import Any

from solvers import Scenario


def python(scenario: Scenario, speed_ratio: float, simulation: Mapping[str, Any]) -> str:
    fields = scenario.to_dict().items()
    lines = "".join(f'    "{name}": {json.dumps(value)},\n' for name, value in fields)
    start = ", ".join(f"{name}={json.dumps(value)}" for name, value in simulation.items())
    return f"""import solvers  # installed with epifront

scenario = solvers.Scenario.from_dict({{
{lines}}})

speed = solvers.minimal_speed(scenario)
print("R0 =", speed.r0)
print("c* =", speed.c_star, f"({{speed.status}})")
print("lambda* =", speed.lambda_star)

wave = solvers.wave_profile(scenario, speed_ratio={speed_ratio})
print("peak of I =", wave.peak, f"({{wave.status}})")

run = solvers.simulate(scenario, {start})
print("simulated speed =", run.front_speed, "+/-", run.front_speed_error, f"({{run.status}})")
"""
