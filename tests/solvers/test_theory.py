import math

import numpy as np
import pytest
from pytest import approx

import solvers
from solvers import theory
from tests.solvers.helpers import MODEL_NAMES, scenario


def test_the_roots_of_a_quadratic_characteristic():
    found = theory.characteristic(scenario("saturated", delay__tau=0), 1.25)
    assert found.roots == approx((math.sqrt(1.5) / 2, 2 * math.sqrt(1.5)))
    assert found.delta == approx(found.decays**2 - found.c * found.decays + 1.5)
    assert theory.characteristic(scenario("saturated"), 0.9).roots == ()


@pytest.mark.parametrize("model", MODEL_NAMES)
def test_elasticities_match_solving_again(model):
    case = scenario(model)
    elasticities = theory.elasticities(case)
    assert elasticities.keys() == case.fields().keys()
    for field, elasticity in elasticities.items():
        values = case.value(field) * np.exp([-1e-4, 1e-4])
        low, high = np.log(solvers.speed_curve(case, field, values).c_star)
        assert elasticity == approx((high - low) / 2e-4, abs=1e-6)


def test_the_simulated_front_follows_the_predicted_lag():
    case = scenario("saturated")
    run = solvers.simulate(case, duration=400)
    t, speed = (
        (run.t[-1] + run.t[-21]) / 2,
        (run.front[-1] - run.front[-21]) / (run.t[-1] - run.t[-21]),
    )
    predicted = theory.predicted_front_speed(case, np.array([t]))[0]
    assert 1.1378915615 - speed == approx(1.1378915615 - predicted, rel=0.05)


def test_at_equal_mean_a_more_spread_delay_is_faster():
    curves = theory.delays_at_equal_mean(scenario("saturated"), np.array([1.0]))
    assert curves["fixed"][0] == approx(1.1378915615)
    assert np.all(np.diff([curves[k][0] for k in ("fixed", "bump", "uniform", "exponential")]) > 0)


def test_kernels_at_equal_variance_match_scenarios_built_by_hand():
    case = scenario("contact", dispersal="gaussian", dispersal__width=2)
    matched = theory.dispersals_at_equal_variance(case)
    by_hand = {
        "uniform": {"dispersal.width": 2 * math.sqrt(3)},
        "laplace": {"dispersal.width": math.sqrt(2)},
        "diffusion": {"d2": 2},
    }
    for kind, changes in by_hand.items():
        expected = solvers.minimal_speed(case.replace({"dispersal": kind, **changes})).c_star
        assert matched[kind].speed.c_star == approx(expected, rel=1e-10)
    assert matched["power-law"].speed.status == "accelerating"


def test_a_map_matches_the_closed_form():
    beta, d = np.array([0.25, 1, 2]), np.array([1.0, 4.0])
    found = theory.speed_map(scenario("saturated", delay__tau=0), "beta", beta, "d2", d)
    assert found.c_star[:, 1:] == approx(2 * np.sqrt(np.outer(d, beta[1:] - 0.5)))
    assert np.isnan(found.c_star[:, 0]).all()
