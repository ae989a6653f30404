"""A scenario as the page holds it. Importing this loads Dash."""

from layouts.state import links, query
from layouts.state.state import State
from layouts.state.units import UNITS
from layouts.views import lessons  # this also declares every option that a link may hold
from solvers import Scenario, ScenarioError
from solvers.interface.maps import Wording


def scenario_at(link: str) -> Scenario:
    """The scenario that the page would show for this link."""
    if all(query.TRACKING.fullmatch(name) for name, _ in query.pairs(link)):
        # The page would show its default, which a script must not take for the user's own.
        raise ScenarioError("link", "holds no scenario. Copy the whole link, with its query.")
    return lessons.opened(link).scenario


def address_of(scenario: Scenario, page: str) -> str:
    """The address that opens the scenario on this page, with its units if they are known."""
    return links.address(State(scenario, None, known_units(scenario), page=page))


def known_units(scenario: Scenario) -> dict[str, str]:
    """The option that names the units, if this is exactly a preset or a library model."""
    length, time = Wording.of(scenario)
    return {UNITS.name: f"{length}-{time}"} if length else {}
