import copy
import dataclasses
import json
import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas
import pytest
from pytest import approx

import solvers
from tests.solvers.helpers import scenario


def test_a_results_mappings_work_with_pandas_json_and_pickle():
    wave = solvers.wave_profile(scenario("saturated"))
    frame = pandas.DataFrame(wave.values, index=wave.xi)
    assert (list(frame), frame["I"].max()) == (["S", "I", "R"], approx(wave.peak))
    assert pandas.Series(wave.behind)["S"] == wave.behind["S"]
    assert json.loads(json.dumps(wave.ahead)) == {"S": 1, "I": 0, "R": 0}
    assert json.loads(json.dumps(wave.values, default=list))["I"] == wave.values["I"].tolist()
    assert pickle.loads(pickle.dumps(wave.behind)) == wave.behind
    assert dataclasses.asdict(wave)["behind"] == wave.behind
    for again in (pickle.loads(pickle.dumps(wave)), copy.deepcopy(wave)):
        assert np.array_equal(again.values["I"], wave.values["I"])
        assert not again.values["I"].flags.writeable
    with pytest.raises(TypeError):
        wave.behind.update(S=1)


@pytest.mark.parametrize("two", [np.array(2.0), np.float32(2), np.int8(2), Fraction(2), Decimal(2)])
def test_any_real_scalar_will_do(two):
    case = scenario("saturated", beta=two)
    assert case == scenario("saturated")
    assert solvers.wave_profile(case, two).c == approx(2 * 1.1378915615)
    assert solvers.speed_curve(case, "beta", [two]).c_star == approx([1.1378915615])


@pytest.mark.parametrize("values", [np.arange(1, -0.05, -0.1), np.arange(0.3, -0.01, -0.1)])
def test_counting_down_to_zero_reaches_it(values):
    case = scenario("saturated")
    assert values[-1] != 0
    assert solvers.speed_curve(case, "delay.tau", values).c_star[-1] == approx(np.sqrt(6))
    assert case.replace({"delay.tau": values[-1]}).value("delay.tau") == 0


def test_an_argument_that_has_no_effect_warns():
    case = scenario("saturated")
    with pytest.warns(UserWarning, match="speed_ratio"):
        run = solvers.simulate(case, speed_ratio=2)
    assert run.front_speed == solvers.simulate(case).front_speed
    with pytest.warns(UserWarning, match="outbreak"):
        solvers.simulate(case, "wave", outbreak=0.1)
