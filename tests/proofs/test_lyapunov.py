"""The reference values come from a separate implementation."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.interpolate import CubicSpline

import solvers
from solvers.theory import proofs
from tests.proofs.cases import DELAYS, THIN_TAILS, drawn, scenario


def along(case, ratio):
    return proofs.lyapunov(case, solvers.wave_profile(case, ratio))


@pytest.mark.parametrize(
    ("model", "ratio", "expected"),
    [
        ("endemic", 1.5, (0.8393, -0.3108)),
        ("endemic", 1, (0.5618, -0.3289)),
        ("two-group", 1.5, (1.3964, -0.4848)),
        ("two-group", 1, (1.0241, -0.5262)),
    ],
)
def test_the_value_and_slope_at_the_front(model, ratio, expected):
    found = along(scenario(model), ratio)
    assert CubicSpline(found.xi, np.c_[found.value, found.slope])(0) == approx(expected, abs=2e-4)
    assert abs(found.value[-1]) < 1e-9


@pytest.mark.parametrize(
    "link",
    [
        "endemic&incidence=standard&beta=1",
        "endemic&incidence=doubly-saturated",
        "endemic&d2=10",
        "endemic&dispersal=diffusion&delay.tau=0",
        "endemic&dispersal=laplace&delay=lognormal&delay.sigma=3",
        "endemic&Lambda=40&mu=4e-5&beta=3e-7",
        "two-group&dispersal=diffusion&delay=gamma",
        "two-group&gamma2=0&sigma=0",
    ],
)
def test_it_falls_at_the_rate_that_the_formula_gives(link):
    found = along(scenario(link), 1.05)
    assert found.rise < 1e-6
    assert found.mismatch < 3e-3
    assert found.slope.max() < 1e-9 * -found.slope.min()


@pytest.mark.parametrize("seed", range(8))
def test_the_same_on_random_scenarios(seed):
    incidences = ["bilinear", "saturated", "doubly-saturated", "standard"]
    case = drawn("endemic", seed, dispersal=THIN_TAILS, delay=DELAYS, incidence=incidences)
    found = along(case, 1.5)
    assert found.rise < 1e-6
    assert found.mismatch < 3e-3


def test_a_curve_that_is_no_wave_is_noticed():
    case = scenario("endemic")
    wave = solvers.wave_profile(case, 1.5)
    rippled = replace(wave, log_infected=wave.log_infected + 0.2 * np.sin(3 * wave.xi))
    found = proofs.lyapunov(case, rippled)
    assert found.rise > 1e-3
    assert found.mismatch > 0.03


@pytest.mark.parametrize(
    ("link", "ratio", "why"),
    [
        ("vector", 2, "burns out"),
        ("endemic", 0.5, "no accurate wave"),
        ("endemic&incidence=psychological", 2, "f rises with I"),
        ("two-group&sigma=1.5&delta=1.8", 2, "σ < K₁"),
    ],
)
def test_where_there_is_none_it_says_why(link, ratio, why):
    with pytest.raises(proofs.NotApplicableError, match=why):
        along(scenario(link), ratio)
