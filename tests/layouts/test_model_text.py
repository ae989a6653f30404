"""What the page and its links make of a text's delay, and of the library's earlier texts."""

from pathlib import Path

import pytest
from pytest import approx

import solvers
from layouts.state import links, results, scenario_fields
from layouts.state.state import State
from layouts.views.model.editor import REMARKS

FIXTURES = Path(__file__).parents[1] / "fixtures" / "library"
LAGGED = "N_t = N_xx + N*(1 - N(t - tau))"


def remarks(scenario):
    return str(REMARKS.write(State(scenario)))


@pytest.mark.filterwarnings("error::solvers.model.scenario.ModelWarning")
def test_the_warning_of_no_lag_goes_once_tau_is_set():
    lagged = scenario_fields.read({"equations": LAGGED, "delay.tau": "0.5"})
    assert "no lag" not in remarks(lagged)
    assert scenario_fields.read(scenario_fields.written(lagged, short=True)) == lagged
    assert "no lag" in remarks(lagged.replace({"delay.tau": 0}))


def test_a_texts_own_tau_is_a_slider_and_the_delay_is_not():
    own = scenario_fields.read({"equations": f"{LAGGED}; tau = 1", "tau": "0.25"})
    assert (own.value("tau"), results.has_delay(own)) == (0.25, False)
    assert "no lag" not in remarks(own)
    assert scenario_fields.read(scenario_fields.written(own, short=True)) == own


@pytest.mark.parametrize("name", ["ross-macdonald", "west-nile"])
def test_a_saved_library_text_and_its_name_open_the_same_equations(name):
    saved = links.read((FIXTURES / f"{name}.link").read_text().strip()).scenario
    named = links.read(f"model={name}").scenario
    assert saved.equations != named.equations
    assert solvers.minimal_speed(saved).c_star == solvers.minimal_speed(named).c_star
    assert solvers.equilibria(saved).endemic == approx(solvers.equilibria(named).endemic)
