import dataclasses
import json
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import solvers
from solvers import Scenario, ScenarioError
from tests.solvers.helpers import MODEL_NAMES, REFERENCE, scenario

EXAMPLE = {
    "version": 1,
    "model": "endemic",
    "parameters": {"Lambda": 0.1, "mu": 0.01, "beta": 0.15, "gamma": 0.1, "alpha": 0.04}
    | {"d1": 0.01, "d2": 0.1, "d3": 0.01},
    "dispersal": {"kind": "bump", "width": 0.5},
    "delay": {"kind": "bump", "tau": 1},
    "incidence": {"kind": "bilinear"},
}


def test_what_is_left_out_takes_the_default():
    assert Scenario.from_dict({"model": "endemic"}).to_dict() == EXAMPLE


def test_the_json_form_survives_a_round_trip():
    for case in REFERENCE["speeds"]:
        loaded = Scenario.from_dict(case["scenario"])
        assert json.loads(json.dumps(loaded.to_dict())) == case["scenario"]
        assert hash(Scenario.from_dict(loaded.to_dict())) == hash(loaded)


def test_scenarios_and_results_cannot_be_changed():
    default = scenario("saturated")
    with pytest.raises(dataclasses.FrozenInstanceError):
        default.model = "vector"
    profile = solvers.wave_profile(default)
    with pytest.raises(ValueError, match="read-only"):
        profile.values["I"][0] = 1
    with pytest.raises(TypeError):
        profile.values["I"] = None


@pytest.mark.parametrize(
    ("change", "field", "words"),
    [
        ({"version": 3}, "version", "newer"),
        ({"version": True}, "version", "number"),
        ({"model": "endemik"}, "model", "Did you mean endemic"),
        ({"dealy": {}}, "dealy", "Did you mean delay"),
        ({"parameters": []}, "parameters", "group"),
        ({"parameters": {"Beta": 1}}, "Beta", "Did you mean beta"),
        ({"parameters": {"beta": "1"}}, "beta", "number"),
        ({"parameters": {"beta": None}}, "beta", "number"),
        ({"parameters": {"beta": True}}, "beta", "number"),
        ({"parameters": {"beta": -1}}, "beta", "positive"),
        ({"parameters": {"beta": math.nan}}, "beta", "finite"),
        ({"parameters": {"beta": 10**400}}, "beta", "at most"),
        ({"parameters": {"mu": 0}}, "mu", "positive"),
        ({"delay": {"kind": "sine", "tau": math.inf}}, "delay.tau", "finite"),
        ({"delay": {"kind": "sine", "shape": 2}}, "delay.shape", "not a field"),
        ({"dispersal": {"kind": ["bump"]}}, "dispersal.kind", "not available"),
        ({"dispersal": {"kind": "lattice-uniform", "width": 0.5}}, "dispersal.width", "at least 1"),
        ({"model": "saturated", "parameters": {}}, "incidence", "no choice"),
        (
            {"model": "vector", "parameters": {}, "incidence": {"kind": "standard"}},
            "incidence.kind",
            "not available",
        ),
    ],
)
def test_bad_input_names_the_field(change, field, words):
    with pytest.raises(ScenarioError, match=words) as caught:
        Scenario.from_dict(EXAMPLE | change)
    assert caught.value.field == field
    assert str(caught.value).startswith(field)


KEYS = st.sampled_from([*EXAMPLE, "kind", "tau", "beta", "width", "x"])
JSON = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.sampled_from(["bump", "", "é"]),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(KEYS, inner, max_size=3),
    max_leaves=6,
)


@settings(derandomize=True, max_examples=150, deadline=None, database=None)
@given(st.sampled_from(MODEL_NAMES), st.dictionaries(KEYS, JSON, max_size=2))
def test_any_json_is_either_read_whole_or_refused_by_name(model, fields):
    try:
        loaded = Scenario.from_dict({"model": model} | fields)
    except ScenarioError as error:
        field = error.field
    else:
        field = "model"
        assert Scenario.from_dict(loaded.to_dict()) == loaded
    assert field.partition(".")[0] in {
        *fields,
        "model",
        *EXAMPLE,
        "kind",
        "tau",
        "beta",
        "width",
        "x",
    }


def test_a_new_kind_keeps_the_numbers_that_fit_it():
    changed = scenario("endemic", delay__tau=7).replace({"delay": "gamma", "dispersal": "gaussian"})
    assert (changed.value("delay.tau"), changed.value("dispersal.width")) == (7, 0.5)
    assert changed.replace({"dispersal": "lattice-uniform"}).value("dispersal.width") == 1


@pytest.mark.parametrize(
    ("call", "field"),
    [
        (lambda s: solvers.minimal_speed(s.to_dict()), "scenario"),
        (lambda s: solvers.speed_curve(s, "tau", [1]), "tau"),
        (lambda s: solvers.speed_curve(s, "delay.tau", [1, -1]), "delay.tau"),
        (lambda s: solvers.speed_curve(s, "delay.tau", [1, math.nan]), "delay.tau"),
        (lambda s: solvers.speed_curve(s, "gamma", ["1"]), "gamma"),
        (lambda s: solvers.wave_profile(s, speed_ratio=math.nan), "speed_ratio"),
        (lambda s: solvers.simulate(s, start="dot"), "start"),
        (lambda s: solvers.simulate(s, decay=1), "decay"),
        (lambda s: solvers.simulate(s, start="tail", decay=0), "decay"),
        (lambda s: solvers.simulate(s, duration=-1), "duration"),
        (lambda s: solvers.simulate(s, length=math.inf), "length"),
    ],
)
def test_bad_arguments_name_themselves(call, field):
    with pytest.raises(ScenarioError) as caught:
        call(scenario("saturated"))
    assert caught.value.field == field
