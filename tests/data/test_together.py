"""Matching a speed, and the interval for c*, against closed forms."""

import math

import numpy as np
import pytest
from pytest import approx

from solvers import (
    Scenario,
    ScenarioError,
    calibrate,
    fit_delay,
    fit_dispersal,
    minimal_speed,
    observed_speed,
    simulate,
    speed_interval,
)
from solvers.data.fits import scaled_kernel

# c* = 2√(d₂(βS₀ − γ))
PLAIN = Scenario.from_dict({"model": "saturated", "delay": {"tau": 0}})
TOWN = PLAIN.replace({"S0": 1e6, "beta": 3e-7, "gamma": 0.1, "d2": 5})


@pytest.mark.parametrize(
    ("scenario", "parameter", "speed", "value"),
    [
        (PLAIN, "d2", 3e4, 1.5e8),
        (PLAIN.replace({"d2": 0}), "d2", 0.03, 1.5e-4),
        (PLAIN, "gamma", 0.01, 2 - 2.5e-5),
        (TOWN, "beta", 1, 1.5e-7),
        (TOWN.replace({"beta": 1e-9}), "beta", 4, 9e-7),
    ],
)
def test_one_parameter_is_solved_for(scenario, parameter, speed, value):
    found = calibrate(scenario, parameter, speed)
    assert found.value(parameter) == approx(value, rel=1e-8)
    assert found.replace({parameter: scenario.value(parameter)}) == scenario


def test_a_kernel_can_be_solved_for_too():
    assert minimal_speed(calibrate(PLAIN, "delay.tau", 0.5)).c_star == approx(0.5, rel=1e-8)


@pytest.mark.parametrize(
    ("changes", "parameter", "speed", "message"),
    [
        ({}, "gamma", 3, f"fastest that it gives is {math.sqrt(8):.4g}"),
        ({}, "d1", 3, "does not depend on it"),
        ({"beta": 0.1}, "d2", 3, "No wave advances"),
        ({"dispersal": "power-law"}, "beta", 3, "accelerates"),
        ({}, "d2", -1, "speed: must be positive"),
        ({}, "betta", 1, "Did you mean beta"),
    ],
)
def test_it_says_when_no_value_can(changes, parameter, speed, message):
    with pytest.raises(ScenarioError, match=message):
        calibrate(PLAIN.replace(changes), parameter, speed)


@pytest.mark.slow
def test_a_bistable_front_is_matched_at_the_speed_that_a_simulation_finds():
    scenario = Scenario.from_dict({"model": "endemic"}).replace({"incidence": "sigmoidal"})
    assert simulate(calibrate(scenario, "d2", 0.05)).front_speed == approx(0.05, rel=1e-3)


def typed(text):
    return Scenario.from_dict({"version": 2, "model": "custom", "equations": text})


@pytest.mark.parametrize(
    ("text", "speed", "value"),
    [
        ("u' = D[u] + (2 - a)*u - u^2\na = 1 in [-3, 3]", 4, -2),
        ("u' = D[u] + u*(1 - u)*(1 + a*u)\na = 1", 2.5, 8),  # pushed: (2 + a)/√(2a)
        ("u' = D[u] + u*(1 - u)*(u - a)\na = 0.3", 0.5 / math.sqrt(2), 0.25),  # (1 − 2a)/√2
    ],
)
@pytest.mark.slow
def test_typed_models_are_matched_at_their_true_speed(text, speed, value):
    assert calibrate(typed(text), "a", speed).value("a") == approx(value, rel=1e-3)


def test_a_peak_between_the_values_tried_is_found():
    scenario = typed("u' = D[u] + u*(4 - 40*log(a/1.13)^2 - u)\na = 1")
    found = calibrate(scenario, "a", 3.999).value("a")
    assert 2 * math.sqrt(4 - 40 * math.log(found / 1.13) ** 2) == approx(3.999)


def test_matching_a_front_that_is_not_steady_says_so_again():
    km = np.arange(1.0, 40)
    front = observed_speed(np.log(km), distance=km)
    with pytest.warns(UserWarning, match="not a steady front"):
        assert calibrate(PLAIN, "d2", front) == calibrate(PLAIN, "d2", front.speed)


def test_a_search_stops_when_its_time_is_up():
    with pytest.raises(TimeoutError):
        calibrate(PLAIN, "d2", 3, seconds=-1)


def test_a_range_passes_through_the_closed_form():
    found = speed_interval(PLAIN, ranges={"d2": (1, 5)}, draws=200)
    assert found.interval == approx(2 * np.sqrt(1.5 * np.array([1.09, 4.91])), rel=1e-6)
    assert "leaves out" in found.message


def test_inputs_are_ranked_by_what_they_contribute():
    ranges = {"d1": (0, 9), "gamma": (0.485, 0.515), "d2": (0.98, 1.02)}
    found = speed_interval(PLAIN, ranges=ranges, draws=40)
    shares = {name: part.share for name, part in found.contributions.items()}
    assert list(shares) == ["d2", "gamma", "d1"]
    assert shares == approx({"d2": 0.8, "gamma": 0.2, "d1": 0}, abs=1e-3)
    assert found.contributions["d2"].interval == approx(2 * np.sqrt(1.5 * np.array([0.981, 1.019])))


def test_draws_with_no_outbreak_count_as_no_speed():
    found = speed_interval(PLAIN, ranges={"beta": (0.25, 1.25)}, draws=100)
    assert found.interval[0] == 0
    assert "In 25.0% of the draws nothing spreads" in found.message


@pytest.mark.slow
def test_a_fit_passes_through_and_the_seed_decides():
    fit = fit_delay(np.random.default_rng(0).exponential(2, 200)).fits["exponential"]
    found, again, other = (speed_interval(PLAIN, delay=fit, draws=200, seed=s) for s in (1, 1, 2))
    assert found.interval == again.interval != other.interval
    taus = np.sort([kernel["tau"] for kernel in fit.draws(200, 1)])[[4, -5]]
    ends = [PLAIN.replace({"delay": "exponential", "delay.tau": t}) for t in taus]
    assert found.interval == approx([minimal_speed(end).c_star for end in ends[::-1]], rel=1e-9)
    with pytest.raises(ScenarioError, match="comes from a fit"):
        speed_interval(PLAIN, delay=fit, ranges={"delay.tau": (1, 2)})


def test_the_interval_holds_its_estimate_or_says_why_not():
    fit = fit_delay(np.random.default_rng(0).random(30)).fits["uniform"]
    found = speed_interval(PLAIN, delay=fit, draws=40)
    assert found.interval[0] < found.c_star == found.interval[1]
    assert not found.caution
    assert "outside the interval" in speed_interval(PLAIN, ranges={"d2": (4, 5)}, draws=40).caution


def test_a_known_bias_is_named_once_beside_the_interval():
    jumps = fit_dispersal([1, 2, 2, 3, 5]).measured
    delay = fit_delay(exposure=[0, 1, 2, 2], onset=[2, 2.9, 2.5, 3], until=3)
    found = speed_interval(PLAIN, delay=delay.fits["gamma"], dispersal=jumps, draws=40)
    assert found.caution.count("biased low") == found.caution.count("do not settle") == 1
    assert found.message.startswith(found.caution)


def test_only_sizes_change_with_the_unit():
    assert scaled_kernel({"kind": "gamma", "tau": 2.0, "shape": 3.0}, 7) == {
        "kind": "gamma",
        "tau": 14,
        "shape": 3,
    }
    sample = {"kind": "measured", "distances": [1, 2], "weights": [0.5, 0.5]}
    assert scaled_kernel(sample, 10) == sample | {"distances": [10, 20]}
