import math

import numpy as np
import pytest
from pytest import approx
from scipy.interpolate import CubicSpline

import solvers
from solvers.model.system import system_of
from solvers.profile import search
from solvers.profile.newton import Budget, solve
from solvers.profile.problem import Problem
from solvers.results import Front
from tests.solvers.helpers import REFERENCE, first_reaching, scenario


@pytest.mark.parametrize("case", REFERENCE["profiles"], ids=lambda case: case["scenario"]["model"])
def test_the_reference_profiles(case):
    wave = solvers.wave_profile(solvers.Scenario.from_dict(case["scenario"]), case["speed_ratio"])
    assert wave.status == "ok"
    assert wave.values["I"].max() == approx(case["peak_I"], rel=min(1e-3, wave.error + 3e-5))
    rise = first_reaching(wave, 0.9) - first_reaching(wave, 0.1)
    assert rise == approx(case["rise_10_90"], rel=1e-3)
    if "S_behind" in case:
        assert wave.values["S"][-1] == approx(case["S_behind"], rel=1e-3)
    assert wave.residual < 1e-5


def test_the_wave_solves_its_equations_when_they_are_written_out_again():
    wave = solvers.wave_profile(scenario("saturated", d1=0.5, d3=2, delay__tau=1.5), 1.3)
    S, I, R = (CubicSpline(wave.xi, u) for u in wave.values.values())
    xi, c = np.linspace(-10, 15, 300), wave.c
    m = I(xi - 1.5 * c)
    new = 2 * S(xi) * m / (1 + m)
    for u, d, rate in ((S, 0.5, -new), (I, 1, new - 0.5 * I(xi)), (R, 2, 0.5 * I(xi))):
        assert c * u(xi, 1) == approx(d * u(xi, 2) + rate, abs=3e-3 * new.max())


def test_the_mesh_converges_at_sixth_order():
    case = scenario("saturated", dispersal="gaussian")
    c = 1.5 * solvers.minimal_speed(case).c_star
    start = search.Search(Problem(system_of(case), Front.PULLED, c)).direct()
    waves = []
    for cell in (1.2, 0.6, 0.3):
        xi = cell * np.arange(round(-60 / cell), round(96 / cell) + 1)
        wave = solve(start.on(xi, start.safely_at(xi)), Budget(1e12), 1e-10)
        waves.append(wave.u[:, :: round(1.2 / cell)])
    coarse, fine = np.abs(np.diff(waves, axis=0)).max(axis=(1, 2))
    assert math.log2(coarse / fine) > 5.5


def test_the_leading_edge_has_the_smaller_root_or_the_double_one():
    case = scenario("saturated", delay__tau=0)
    lam = math.sqrt(1.5)
    fast = solvers.wave_profile(case, 1.25)
    assert np.diff(fast.log_infected[:2]) / np.diff(fast.xi[:2]) == approx(lam / 2, rel=1e-4)
    slowest = solvers.wave_profile(case)
    far = (slowest.xi > 0.8 * slowest.xi[0]) & (slowest.xi < -7)
    factor = np.exp(slowest.log_infected - lam * slowest.xi)[far]
    line = np.polynomial.Polynomial.fit(slowest.xi[far], factor, 1).convert()
    assert line.coef[1] < 0
    assert factor == approx(line(slowest.xi[far]), rel=5e-3)


def test_below_the_minimal_speed_there_is_no_wave():
    wave = solvers.wave_profile(scenario("vector"), 0.999)
    assert (wave.status, len(wave.xi)) == ("too-slow", 0)


def test_a_slow_spiral_is_followed_to_the_endemic_state():
    case = scenario("endemic", mu=0.005, Lambda=0.05, gamma=1, beta=0.5)
    wave = solvers.wave_profile(case)
    level = solvers.equilibria(case).endemic["I"]
    assert wave.status == "ok"
    assert np.count_nonzero(np.diff(np.sign(wave.values["I"] - level))) > 12
    assert wave.values["I"][-1] == approx(level, rel=1e-4)


def test_a_wake_that_swings_on_and_on_is_cut_short_and_says_so():
    case = scenario("endemic", mu=1e-4, Lambda=1e-3, gamma=1, beta=0.5)
    wave = solvers.wave_profile(case)
    assert wave.status == "ok"
    assert not wave.behind
    assert wave.reason == "unsettled"
    assert wave.peak == approx(solvers.simulate(case).peak, rel=1e-3)


def test_a_wave_that_could_not_be_checked_is_returned_and_marked(monkeypatch):
    monkeypatch.setattr(search, "TOLERANCE", 1e-13)
    monkeypatch.setattr(search, "WORK", 5e7)
    wave = solvers.wave_profile(scenario("saturated"))
    assert wave.status == "not-converged"
    assert wave.peak == approx(0.199179, rel=1e-3)
