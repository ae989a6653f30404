"""Land on which a parameter is 0 or nearly so, in models that divide by it."""

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

import solvers
from solvers import ScenarioError
from solvers.model.scenario import from_library
from tests.landscape.helpers import land, run, sir, strip, typed

LOGISTIC = "u' = u_xx + u*(1 - u/K)\nK = 1"
HOSTS = "I' = D[I] + 2*S*I - I\nahead: S = K\nK = 1\nS' = -2*S*I + "
MIXING = "S' = d*D[S] - {0}\nI' = D[I] + {0} - I/2\nahead: S = K\nK = 1\nd = {1}"
# From black in the west, through every pale grey, to white in the east.
FADING = [[1.0] * 12 + [0.5, 0.2, 0.05, 0.02, 0.004] + [0.0] * 7]


def density(pixels, name="K"):
    return {"shape": "image", "pixels": pixels, "scale": {name: 1.5}}


def test_no_fox_lives_on_white_and_the_rest_runs():
    result = run(from_library("fox-rabies-latency"), land(120, 20, density(FADING), spread=6), 2)
    white = result.x > 120 * 17.5 / 24
    assert result.wall[:, white].all()
    assert not any(values[:, :, white].any() for values in result.values.values())
    assert np.isfinite(result.arrival[:, result.x < 60]).all()
    assert not result.wall[:, result.x < 120 * 16.5 / 24].any()
    assert "Nobody lives where K is 0" in result.message
    assert "leaks" not in result.message


@pytest.mark.parametrize(
    "text",
    [
        LOGISTIC,
        "u' = u_xx + u - 1/K*u^2\nK = 1",
        "u' = u_xx + u*(1 - u(t - 0.3)/K)\nK = 1",
        "u' = u_xx + u*(1 - nearby(u, 0.5)/K)\nK = 1",
        HOSTS + "0.1*S*(1 - (S + I)/K) + D[S]",
        HOSTS + "0.1*S - 0.1/K*S^2",
        MIXING.format("S*I/K", 0),
        MIXING.format("S*I/K", 0.3),
        MIXING.format("S*I/(S + I)", 0.3),
        MIXING.format("S*nearby(I, 1)/(S + I)", 0),
    ],
)
def test_a_density_that_fades_to_white_runs_in_any_model(text):
    result = run(typed(text), land(24, 0.1, density(FADING)), 25)
    assert result.t[-1] == approx(25)
    assert np.isfinite(result.arrival[:, result.x < 12]).all()
    assert all(np.isfinite(values).all() for values in result.values.values())


def test_empty_land_is_crossed_in_a_model_that_divides_by_nothing():
    result = run(sir(), land(24, 0.1, density(FADING, "S0")), 25)
    assert not result.wall.any()
    assert result.values["I"][-1, 0, -1] > 0


@pytest.mark.parametrize("factor", [1e-2, 1e-4])
def test_nearly_empty_land_agrees_with_an_implicit_solver(factor):
    result = run(typed(LOGISTIC), land(20, 0.1, strip(10, 30, scale={"K": factor})), 12, cell=0.05)
    x = result.x
    capacity = np.where(x < 10, 1, factor)

    def rate(_, u):
        return np.diff(np.diff(u), prepend=0, append=0) / 0.05**2 + u * (1 - u / capacity)

    start = result.values["u"][0, 0]
    exact = solve_ivp(rate, (0, 12), start, "LSODA", lband=1, uband=1, rtol=1e-6, atol=1e-12)
    clear_of_the_edge = np.abs(x - 10) > 1
    found = result.values["u"][-1, 0]
    assert not result.wall.any()
    assert found[clear_of_the_edge] == approx(exact.y[clear_of_the_edge, -1], rel=0.02)


def test_land_too_sparse_to_follow_becomes_a_wall_and_the_message_says_so():
    result = run(typed(LOGISTIC), land(20, 10, strip(10, 30, scale={"K": 1e-14})), 12)
    assert result.wall[:, result.x > 11].all()
    assert "K has 1×10⁻¹⁴ of its usual value or less" in result.message


def test_a_coast_and_a_density_go_together():
    sea = {"shape": "image", "pixels": [[1, 1, 1], [0, 0, 1]], "wall": True}
    people = density([[0, 0, 0], [1, 0.6, 0]])
    result = run(typed(HOSTS + "0.1*S - 0.1/K*S^2"), land(18, 12, sea, people), 15)
    is_land = (result.y[:, None] < 6) & (result.x < 12)
    assert np.array_equal(~result.wall, is_land)
    assert result.values["S"][0, 0, np.searchsorted(result.x, [3, 9])] == approx([1.5, 0.9])
    assert np.isfinite(result.arrival[is_land]).all()


def test_endless_hosts_are_a_mistake_and_not_a_wall():
    endemic = solvers.Scenario.from_dict({"model": "endemic"})
    with pytest.raises(ScenarioError, match="S would be inf"):
        solvers.simulate_map(endemic, land(5, 5, strip(2, 3, scale={"mu": 0})))


def test_a_strip_in_which_nobody_can_live_gets_no_width():
    foxes = from_library("fox-rabies-latency")
    empty, sparse = (solvers.barrier(foxes, {"K": factor}) for factor in (0, 1e-4))
    assert (empty.status, sparse.status) == ("outside-theory", "ok")
    assert sparse.width < solvers.barrier(foxes, {"beta": 1e-4}).width
