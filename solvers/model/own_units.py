"""Keeps numbers whose units epifront chose out of a scenario that names other units.

Dates and durations are read as days, and latitudes and longitudes give kilometres.
"""

from typing import Any

from solvers.parameter import ScenarioError

_SPELLINGS = {
    "day": {"d", "day", "days"},
    "km": {"km", "kilometre", "kilometres", "kilometer", "kilometers"},
}


class KernelInDays(dict[str, Any]):
    """A delay that was fitted to dates or durations. In all else it is an ordinary dict."""


def refuse_other_unit(field: str, own: str, scenarios: str, remedy: str) -> None:
    """Raise if a value is in its `own` unit and the scenario names another. Either may be empty."""
    if own and scenarios and scenarios.lower() not in _SPELLINGS[own]:
        problem = f"is measured in {own}, but the scenario's unit is {scenarios}."
        raise ScenarioError(field, f"{problem} {remedy}")
