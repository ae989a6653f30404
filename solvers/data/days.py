"""Dates and durations are read as days. This keeps such results from a scenario in other units."""

from solvers.data.units import DAYS
from solvers.model.scenario import Scenario
from solvers.parameter import ScenarioError

# A row for the printout of such a result.
IN_DAYS = {"unit of time": "day"}


def refuse_unless_in_days(scenario: Scenario, field: str, remedy: str) -> None:
    """Raise if the scenario names another unit of time. `remedy` has a place for its days."""
    _, unit = scenario._units
    if unit in DAYS and DAYS[unit] != 1:
        problem = f"counts time in days, but the scenario's unit is {unit}."
        raise ScenarioError(field, f"{problem} Pass {remedy.format(f'{DAYS[unit]:.6g}')}.")
