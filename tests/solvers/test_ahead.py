"""Levels ahead of the wave that are solved for, against their closed forms."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

import solvers
from solvers.model.library import LIBRARY
from tests.solvers.helpers import typed

VACCINATED = (
    "S' = S_xx + mu*N - beta*S*I - (mu + phi)*S + theta*V + gamma*I;"
    "V' = V_xx + phi*S - sigma*beta*V*I - (mu + theta)*V;"
    "I' = I_xx + beta*(S + sigma*V)*I - (mu + gamma)*I;"
    "mu = 0.01;phi = 0.2;theta = 0.01;sigma = 0.1;gamma = 1;beta = 10;N = 1"
)
FOXES = (
    LIBRARY["fox-rabies-latency"]
    .text.replace(";", ",")
    .replace("S' = (a - death)*S", "S' = a*(S + V) - (death + phi)*S")
    .replace("N = S + E + I", "N = S + E + I + V\nV' = phi*S - death*V\nphi = 0.3")
)
GROWING = "I' = I_xx + S*I - 0.01*I"


def ahead(case):
    return solvers.equilibria(case).disease_free


@pytest.mark.parametrize("line", ["", ";ahead: S, V", ";ahead: V, S = N - V"])
def test_a_vaccinated_class_needs_no_algebra(line):
    case = typed(VACCINATED + line)
    assert ahead(case) == approx({"S": 1 / 11, "V": 10 / 11, "I": 0}, rel=1e-12)
    assert solvers.minimal_speed(case).c_star == approx(2 * math.sqrt(20 / 11 - 1.01), rel=1e-11)


def test_the_levels_follow_a_curve_down_to_no_vaccination_in_real_units():
    case = typed(VACCINATED, N=1e6, mu=4e-5, beta=3e-7, gamma=0.01, theta=1e-3)
    phi = np.linspace(0, 0.5, 30)
    unvaccinated = (4e-5 + 1e-3) / (4e-5 + 1e-3 + phi)
    r0 = 0.3 * (unvaccinated + 0.1 * (1 - unvaccinated)) / (0.01 + 4e-5)
    assert solvers.speed_curve(case, "phi", phi).r0 == approx(r0, rel=1e-10)


def test_vaccinated_foxes():
    case = typed(FOXES.replace("ahead: S = K", "ahead: S, V"))
    assert ahead(case) == approx({"S": 2 / 1.3, "E": 0, "I": 0, "V": 0.6 / 1.3}, rel=1e-12)
    wave = solvers.wave_profile(case)
    assert (wave.status, wave.c) == ("ok", approx(solvers.simulate(case).front_speed, rel=2e-3))


@pytest.mark.parametrize(
    ("hosts", "level"),
    [
        ("S' = S*(1 - S/1e9) - S*I", 1e9),
        ("S' = S*(1 - S)*(S - 0.7) - S*I", 1),
        ("S' = 5*S(t - 1)*exp(-S(t - 1)) - S - S*I", math.log(5)),
        ("S' = S/2 - S*(1 + S) - S*I", 0),
        ("S' = S*(1 - S/20) - 2*S^2/(1 + S^2) - S*I",
         brentq(lambda s: 1 - s / 20 - 2 * s / (1 + s * s), 10, 20)),
    ],
)  # fmt: skip
def test_the_stable_level_is_the_one_that_a_large_population_falls_to(hosts, level):
    assert ahead(typed(f"{hosts};{GROWING};ahead: S"))["S"] == approx(level, rel=1e-10)


def test_empty_land_fills_up_to_the_lower_of_two_stable_levels():
    case = typed(f"S' = 0.05 - S + 3*S^2/(1 + S^2) - S*I;{GROWING}")
    lower = brentq(lambda s: 0.05 - s + 3 * s * s / (1 + s * s), 0, 0.1)
    assert ahead(case)["S"] == approx(lower, rel=1e-10)


def test_a_total_that_nothing_fixes_must_be_given():
    exchange = f"S' = V - 3*S - S*I;V' = 3*S - V;{GROWING};ahead: "
    assert ahead(typed(exchange + "S = 2, V"))["V"] == approx(6)
    with pytest.raises(solvers.ScenarioError, match=r"do not fix S, V.*ahead: S = 1, V"):
        typed(exchange + "S, V")
    with pytest.raises(solvers.ScenarioError, match="do not fix S"):
        typed(f"S' = -S*I;{GROWING};ahead: S")
