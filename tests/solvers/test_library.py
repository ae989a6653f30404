import math

import pytest
from pytest import approx

import solvers
from solvers.model.library import LIBRARY, MODELS
from solvers.model.scenario import from_library


@pytest.mark.parametrize("changes", [{}, {"a": 2, "mu": 0.5, "m": 40, "delay.tau": 3}])
def test_macdonalds_sporozoite_rate(changes):
    case = from_library("macdonald").replace(changes)
    a, m, r, mu, tau = map(case.value, ("a", "m", "r", "mu", "delay.tau"))
    survival = math.exp(-mu * tau)
    r0 = m * a**2 * survival / (r * mu)
    people = (r0 - 1) / (r0 + a / mu)
    endemic = solvers.equilibria(case).endemic
    assert endemic["H"] == approx(people)
    assert endemic["M"] == approx(survival * a * people / (a * people + mu))
    assert solvers.wave_profile(case).values["M"].max() < survival


def test_the_simplified_malaria_differs_only_behind_the_front():
    own, simplified = from_library("macdonald"), from_library("ross-macdonald")
    speeds = [solvers.minimal_speed(case) for case in (own, simplified)]
    assert (speeds[0].c_star, speeds[0].r0) == approx((speeds[1].c_star, speeds[1].r0))
    survival = math.exp(-own.value("mu") * own.value("delay.tau"))
    infectious = [
        solvers.equilibria(case.replace({"a": 2})).endemic["M"] for case in (own, simplified)
    ]
    assert infectious[0] < survival < infectious[1]


@pytest.mark.parametrize("name", ["ross-macdonald", "west-nile"])
def test_a_simplified_model_says_so(name):
    assert "simplified" in LIBRARY[name].title
    assert "simplified" in LIBRARY[name].source


def test_no_text_of_ours_gets_a_warning():
    assert not any(model.equations.warnings for model in (LIBRARY | MODELS).values())
