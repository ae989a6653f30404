"""Every recomputed figure in docs/validation.md."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad
from scipy.optimize import brentq, minimize_scalar

import solvers
from solvers.presets import PRESETS
from tests.solvers.helpers import scenario


def endemic_state(case):
    return tuple(solvers.equilibria(case).endemic.values())


def test_wu_and_teng_example_1():
    case = PRESETS["wu-teng-1"].scenario
    speed = solvers.minimal_speed(case)
    assert speed.r0 == approx(10, rel=1e-14)
    assert speed.c_star == approx(0.11216582146, abs=1e-11)
    assert speed.lambda_star == approx(10.4308333, abs=1e-7)
    assert endemic_state(case) == approx((1, 0.6, 6), rel=1e-10)
    assert solvers.wave_profile(case).peak == approx(6.3532, abs=2e-4)
    assert solvers.wave_profile(case, 1 / speed.c_star).peak == approx(6.3571, abs=2e-4)


def test_the_printed_death_rate_gives_no_outbreak():
    assert solvers.minimal_speed(scenario("endemic", mu=0.15)).status == "no-outbreak"


def test_the_rounded_kernel_constant_explains_the_last_printed_digit():
    def transform(z):
        return 4.5046 * quad(lambda y: math.exp(1 / (4 * y * y - 1) - z * y), -0.5, 0.5)[0]

    def speed(lam):
        def delta(c):
            delayed = 1.5 * math.exp(-lam * c / 2) * transform(lam * c)
            return 0.1 * (transform(lam) - 1) - c * lam - 0.15 + delayed

        return brentq(delta, 0.01, 1, xtol=1e-13)

    assert minimize_scalar(speed, bounds=(8, 12)).fun == approx(0.1121665, abs=1e-7)


def test_wu_and_teng_example_2_in_each_reading():
    case = PRESETS["wu-teng-2"].scenario
    speed = solvers.minimal_speed(case)
    assert (speed.r0, speed.c_star) == approx((10, 0.06582270278), abs=1e-11)
    assert endemic_state(case) == approx((1.5625, 0.5625, 5.625), rel=1e-10)
    standard = scenario("endemic", incidence="standard", gamma=0.09, alpha=0)
    assert endemic_state(standard)[:2] == approx((1.6667, 0.8333), abs=1e-4)
    as_printed = scenario("endemic", incidence="doubly-saturated", incidence__k=0, incidence__k_s=1)
    assert solvers.minimal_speed(as_printed).r0 < 1


def test_wu_and_teng_figure_5():
    curve = solvers.speed_curve(
        PRESETS["wu-teng-figure-5"].scenario, "delay.tau", [0, 0.5, 1, 2, 5, 10]
    )
    expected = [0.1733868018, 0.1326747643, 0.1124833432, 0.0904260538, 0.0630160773, 0.0457339219]
    assert curve.c_star == approx(expected, abs=1e-10)


def test_wu_xia_and_yu():
    case = PRESETS["wu-xia-yu"].scenario
    speed = solvers.minimal_speed(case)
    assert (speed.c_star, speed.lambda_star) == approx((1.3630165465, 1.0686536693), abs=1e-10)
    assert endemic_state(case) == approx((43 / 85, 5 / 17, 12 / 5), rel=1e-10)
    nearest = solvers.minimal_speed(case.replace({"dispersal": "lattice-nearest"}))
    assert nearest.c_star == approx(1.2509, abs=5e-5)
    wave = solvers.wave_profile(case, 40 / math.pi / speed.c_star)
    for name, sign in (("S", -1), ("P", -1), ("I", 1)):
        rising = sign * wave.values[name]
        assert (np.maximum.accumulate(rising) - rising).max() < 1e-5


def test_fox_rabies():
    case = PRESETS["fox-rabies"].scenario
    assert solvers.minimal_speed(case).c_star == approx(48.98979486, abs=1e-8)
    survivors = brentq(lambda s: s - math.log(s) / 2 - 1, 0.1, 0.5)
    assert survivors == approx(0.2031879, abs=1e-7)
    assert solvers.wave_profile(case).behind["S"] == approx(survivors, rel=1e-4)


@pytest.mark.parametrize(("name", "growth"), [("hosono-ilyas", 1.5), ("wang-wang", 1.4)])
def test_diffusion_without_delay_has_a_closed_form(name, growth):
    speed = solvers.minimal_speed(PRESETS[name].scenario.replace({"d2": 3}))
    assert speed.c_star == approx(2 * math.sqrt(3 * growth), rel=1e-13)
    assert speed.lambda_star == approx(math.sqrt(growth / 3), rel=1e-10)


@pytest.mark.parametrize(
    ("name", "c_star", "peak", "survivors"),
    [
        ("saturated", 1.1378915615, 0.199179, 0.053272),
        ("contact", 0.4609809119, 0.212541, 0.039237),
        ("vector", 0.9955506441, 0.150372, 0.076775),
    ],
)
def test_the_defaults(name, c_star, peak, survivors):
    case = PRESETS[name].scenario
    wave = solvers.wave_profile(case)
    assert wave.c == approx(c_star, abs=1e-10)
    assert wave.peak == approx(peak, rel=2e-5)
    assert wave.behind["S"] == approx(survivors, rel=2e-4)
