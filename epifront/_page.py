"""A scenario as the page holds it. Importing this loads Dash."""

from layouts.export import files
from layouts.state import links, query
from layouts.state.state import State
from layouts.state.units import UNITS, matching_preset
from layouts.views import lessons  # this also declares every option that a link may hold
from solvers import Scenario, ScenarioError
from solvers.model.scenario import with_units


def scenario_at(link: str) -> Scenario:
    """The scenario that the page would show for this link."""
    if all(query.TRACKING.fullmatch(name) for name, _ in query.pairs(link)):
        # The page would show its default, which a script must not take for the user's own.
        raise ScenarioError("link", "holds no scenario. Copy the whole link, with its query.")
    state = lessons.opened(link)
    return with_units(state.scenario, *state[UNITS].split("-"))


def scenario_in(content: bytes) -> Scenario:
    """The scenario in a saved file, with the units in which the page would open it."""
    scenario, page = files.read_file(content)
    names = UNITS.tidy(str(page.get(UNITS.name) or ""), scenario)
    if UNITS.name not in page and (preset := matching_preset(scenario)):
        return with_units(scenario, preset.length_unit, preset.time_unit)
    return with_units(scenario, *names.split("-"))


def address_of(scenario: Scenario, page: str) -> str:
    """The address that opens the scenario on this page, with its units if they are known."""
    return links.address(State(scenario, None, known_units(scenario), page=page))


def known_units(scenario: Scenario) -> dict[str, str]:
    """The option that names the units, if the scenario was loaded with any."""
    length, time = scenario._units
    return {UNITS.name: f"{length}-{time}"} if length or time else {}
