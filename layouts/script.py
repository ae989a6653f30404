"""A Python script that reproduces the numbers on screen."""

import json

from layouts import results
from layouts.state import State


def python(state: State) -> str:
    fields = state.scenario.to_dict().items()
    scenario = "".join(f'    "{name}": {json.dumps(value)},\n' for name, value in fields)
    arguments = results.simulation_arguments(state).items()
    start = ", ".join(f"{name}={json.dumps(value)}" for name, value in arguments)
    return f"""import solvers  # installed with epifront

scenario = solvers.Scenario.from_dict({{
{scenario}}})

speed = solvers.minimal_speed(scenario)
print("R0 =", speed.r0)
print("c* =", speed.c_star, f"({{speed.status}})")
print("lambda* =", speed.lambda_star)

wave = solvers.wave_profile(scenario, speed_ratio={state[results.SPEED_RATIO]})
print("peak of I =", wave.peak, f"({{wave.status}})")

run = solvers.simulate(scenario, {start})
print("simulated speed =", run.front_speed, "+/-", run.front_speed_error, f"({{run.status}})")
"""
