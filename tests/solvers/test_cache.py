import inspect
import logging

import numpy as np
import pytest

import solvers
from solvers import Scenario, ScenarioError, cache
from solvers.cache._codec import encode
from solvers.model.scenario import from_library
from solvers.presets import PRESETS

SATURATED = Scenario.from_dict({"model": "saturated"})
TAUS = np.linspace(0, 5, 7)
SOLVERS = {
    "minimal_speed": (),
    "speed_curve": ("delay.tau", TAUS),
    "wave_profile": (),
    "simulate": (),
}


@pytest.fixture(autouse=True)
def computed(caplog):
    """An empty cache, and a function that counts the computations so far."""
    cache.configure()
    caplog.set_level(logging.DEBUG, "solvers.cache")
    yield lambda: sum(message.startswith("computing") for message in caplog.messages)
    cache.configure()


@pytest.mark.parametrize("name", SOLVERS)
def test_it_gives_the_solvers_own_answer_and_computes_it_once(name, computed):
    solver, cached = getattr(solvers, name), getattr(cache, name)
    assert inspect.signature(cached) == inspect.signature(solver)
    direct = solver(SATURATED, *SOLVERS[name])
    for _ in range(2):
        answer = cached(Scenario.from_dict(SATURATED.to_dict()), *SOLVERS[name])
        assert type(answer) is type(direct)
        assert encode(answer) == encode(direct)
    assert computed() == 1


@pytest.mark.parametrize("field", ["delay.tau", "beta", "d2"])
def test_a_curve_ignores_the_present_value_of_its_field(field, computed):
    cache.speed_curve(SATURATED, field, TAUS)
    cache.speed_curve(SATURATED.replace({field: 3.3}), field, list(TAUS))
    assert computed() == 1


@pytest.mark.parametrize("preset", ["wu-teng-2", "wu-xia-yu", "saturated", "contact", "vector"])
@pytest.mark.slow
def test_no_change_of_a_field_is_answered_with_another_scenarios_speeds(preset):
    base = PRESETS[preset].scenario
    changes = [{}, {"delay": "exponential"}, {"dispersal": "laplace"}]
    changes += [{field: 1.25 * base.value(field)} for field in base.fields()]
    for scenario in map(base.replace, changes):
        assert encode(cache.minimal_speed(scenario)) == encode(solvers.minimal_speed(scenario))
        for field, about in base.fields().items():
            if field in scenario.fields():
                sweep = (scenario, field, [0 if about.zero_allowed else 1, 2])
                assert encode(cache.speed_curve(*sweep)) == encode(solvers.speed_curve(*sweep))


def test_curves_that_meet_at_their_first_point_are_kept_apart():
    vector = Scenario.from_dict({"model": "vector"})
    one, other = (
        cache.speed_curve(vector.replace({"beta": beta, "incidence.k_s": k_s}), "S0", [1, 3])
        for beta, k_s in ((2, 1), (4, 3))
    )
    assert one.c_star[0] == pytest.approx(other.c_star[0])
    assert one.c_star[1] > 1.1 * other.c_star[1]


def test_the_spelling_of_a_call_does_not_matter_but_its_values_do(computed):
    cache.wave_profile(SATURATED)
    cache.wave_profile(SATURATED, 1)
    slowest = cache.wave_profile(speed_ratio=np.float64(1), scenario=SATURATED)
    assert computed() == 1
    assert cache.wave_profile(SATURATED, 2).c == pytest.approx(2 * slowest.c)
    cache.wave_profile(SATURATED.replace({"d3": 2}))
    assert computed() == 3


@pytest.mark.parametrize(
    "bad", [True, "1", [1], None, float("nan"), 10**400], ids=lambda bad: type(bad).__name__
)
def test_bad_input_is_refused_even_beside_a_cached_result(bad):
    cache.wave_profile(SATURATED, 1)
    with pytest.raises(ScenarioError, match="speed_ratio"):
        cache.wave_profile(SATURATED, bad)


@pytest.mark.parametrize("name", SOLVERS)
def test_a_dict_in_place_of_a_scenario_is_named(name):
    with pytest.raises(ScenarioError, match="scenario"):
        getattr(cache, name)(SATURATED.to_dict(), *SOLVERS[name])


@pytest.mark.parametrize(("name", "value"), [("max_bytes", -1), ("max_computations", 0)])
def test_a_bad_limit_is_named(name, value):
    with pytest.raises(ValueError, match=name):
        cache.configure(**{name: value})


def test_a_speed_that_needs_the_front_solved_counts_against_the_limit():
    cache.configure(max_computations=1)
    with cache._store._places.taken():
        assert cache.minimal_speed(SATURATED).front == "pulled"
        assert cache.minimal_speed(from_library("seir")).front == "pulled"
        with pytest.raises(cache.Busy):
            cache.minimal_speed(from_library("hadeler-rothe"))
    assert cache.minimal_speed(from_library("hadeler-rothe")).front == "pushed"
