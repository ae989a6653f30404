import math

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq, minimize_scalar
from scipy.special import lambertw

import solvers
from solvers.fronts.speeds import MAX_CURVE_POINTS
from solvers.kernels import DELAY, DISPERSAL
from solvers.model.system import system_of
from solvers.speed.carrying import carried_front
from solvers.speed.edge import edge_of
from tests.solvers.helpers import MODEL_NAMES, REFERENCE, infected_rate, scenario, typed, with_r0


def least(speed, high):
    return minimize_scalar(speed, bounds=(1e-3, high), options={"xatol": 1e-13}).fun


def test_the_reference_speeds():
    for case in REFERENCE["speeds"]:
        speed = solvers.minimal_speed(solvers.Scenario.from_dict(case["scenario"]))
        assert speed.c_star == approx(case["c_star"], rel=1e-9)
        assert speed.lambda_star == approx(case["lambda_star"], rel=1e-6)


@pytest.mark.parametrize("tau", [1e-3, 1, 30])
def test_a_fixed_delay_matches_lambert_w(tau):
    def speed(lam):
        linear = lam**2 - 0.5
        return (linear + lambertw(2 * tau * math.exp(-linear * tau)).real / tau) / lam

    found = solvers.minimal_speed(scenario("saturated", delay__tau=tau)).c_star
    assert found == approx(least(speed, 2), rel=1e-10)


@pytest.mark.parametrize("d", [1, 1e-3, 1e-8])
def test_laplace_near_its_pole_matches_the_closed_form(d):
    # c = (d·λ²/(1 − λ²) + r)/λ is least where a quadratic in λ² vanishes.
    r = 1.5
    square = 2 * r / (d + 2 * r + math.sqrt(d * d + 8 * d * r))
    speed = solvers.minimal_speed(scenario("saturated", dispersal="laplace", d2=d, delay__tau=0))
    assert speed.lambda_star == approx(math.sqrt(square), rel=1e-10)
    assert speed.c_star == approx((d * square / (1 - square) + r) / math.sqrt(square), rel=1e-10)


@pytest.mark.parametrize("shape", [0.05, 0.5, 3, 1000])
@pytest.mark.parametrize("beta", [0.6, 2, 1e4])
def test_a_gamma_delay_of_any_shape_is_a_tangency_of_its_closed_form(shape, beta):
    case = scenario("saturated", beta=beta, delay="gamma", delay__shape=shape, delay__tau=5)
    speed = solvers.minimal_speed(case)
    lam, omega = speed.lambda_star, speed.lambda_star * speed.c_star
    base = 1 + 5 * omega / shape
    assert lam**2 + beta * base**-shape == approx(0.5 + omega, rel=1e-11)
    assert 2 * lam**2 == approx(omega * (1 + 5 * beta * base ** (-shape - 1)), rel=1e-9)


@pytest.mark.parametrize("d", np.geomspace(1e-3, 0.1, 25))
def test_rare_long_jumps_whose_first_guess_is_far_too_steep(d):
    def speed(lam):
        def excess(w):
            return (
                d * (math.sinh(3 * lam) / (3 * lam) - 1)
                + 33 * -math.expm1(-w / 20) / (w / 20)
                - 5
                - w
            )

        return brentq(excess, 1e-3, 1e9, xtol=1e-13) / lam

    case = scenario(
        "saturated", beta=33, gamma=5, d2=d, dispersal="uniform", dispersal__width=3,
        delay="uniform", delay__tau=0.05,
    )  # fmt: skip
    assert solvers.minimal_speed(case).c_star == approx(least(speed, 6), rel=1e-9)


@pytest.mark.parametrize("model", MODEL_NAMES)
def test_the_threshold(model):
    assert solvers.minimal_speed(with_r0(model, 1)).status == "no-outbreak"
    near, nearer = (solvers.minimal_speed(with_r0(model, 1 + gap)) for gap in (4e-6, 1e-6))
    assert near.c_star / nearer.c_star == approx(2, rel=1e-4)


@pytest.mark.parametrize("delay", DELAY)
def test_a_vanishing_delay_is_no_delay(delay):
    curve = solvers.speed_curve(scenario("saturated", delay=delay), "delay.tau", [0, 1e-9])
    assert curve.c_star[0] == approx(2 * math.sqrt(1.5), rel=1e-13)
    assert 0 < 1 - curve.c_star[1] / curve.c_star[0] < 1e-8


@pytest.mark.parametrize(
    "kind", [k for k in DISPERSAL.values() if k.density and not k.fat_tailed], ids=lambda k: k.name
)
def test_a_narrow_kernel_is_diffusion(kind):
    variances = {
        "uniform": 1 / 3,
        "triangular": 1 / 6,
        "gaussian": 1,
        "laplace": 2,
        "bump": 0.158113636,
    }
    d = 2e10 / variances[kind.name]
    narrow = scenario("saturated", dispersal=kind.name, dispersal__width=1e-5, d2=d)
    assert solvers.minimal_speed(narrow).c_star == approx(1.1378915615, rel=1e-8)


@pytest.mark.parametrize("model", MODEL_NAMES)
def test_a_curve_up_or_down_any_field_equals_fresh_solves(model):
    base = scenario(model)
    for field, parameter in base.fields().items():
        values = np.geomspace(parameter.low, parameter.high, 12)
        values = np.concatenate([[0] * parameter.zero_allowed, values, values[::-1]])
        fresh = [edge_of(system_of(base.replace({field: value}))).speed for value in values]
        assert solvers.speed_curve(base, field, values).c_star == approx(
            fresh, rel=1e-11, nan_ok=True
        )


@pytest.mark.parametrize("model", MODEL_NAMES)
def test_without_a_carrier_the_speed_is_zero(model):
    still = scenario(model, **{infected_rate(model): 0})
    if model == "contact":
        assert solvers.minimal_speed(still).c_star > 0.3
        still = still.replace({"rho": 0})
    speed = solvers.minimal_speed(still)
    assert (speed.status, speed.c_star) == ("no-spread", 0)


@pytest.mark.parametrize("kind", ["power-law", "stretched-exponential"])
def test_a_fat_tail_has_no_speed(kind):
    speed = solvers.minimal_speed(scenario("endemic", dispersal=kind))
    assert speed.status == "accelerating"
    assert math.isnan(speed.c_star)


def test_linear_theory_is_silent_on_sigmoidal_incidence():
    case = scenario("endemic", incidence="sigmoidal")
    speed = solvers.minimal_speed(case)
    assert (speed.r0, speed.front) == (0, "bistable")
    assert math.isnan(speed.linear_speed)
    assert "silent" in solvers.speed_curve(case, "beta", [0.1, 0.2]).message


def test_a_curve_may_start_where_infection_reaches_no_distance():
    case = typed("S' = -3*S*nearby(I, w);I' = 3*S*nearby(I, w) - I;ahead: S = 1;w = 1 in [0, 3]")
    curve = solvers.speed_curve(case, "w", [0, 1])
    least = minimize_scalar(lambda lam: (3 * math.exp(lam**2 / 2) - 1) / lam, bounds=(0.1, 3))
    assert (curve.status, curve.reason) == ("ok", None)
    assert curve.c_star == approx([0, least.fun])


@pytest.mark.filterwarnings("error")
def test_a_carrier_that_nothing_feeds_raises_no_warning():
    case = typed("u' = u_xx + u*(1 - u) + 0.1*v;v' = 9*v_xx + 0.1*v*(1 - v)")
    # The two relations, ω = λ² + 1 and ω = 9λ² + 0.1, cross at this λ.
    lam = math.sqrt(0.9 / 8)
    carried = carried_front(edge_of(system_of(case)))
    assert (carried.speed, carried.decay, carried.carrier) == approx((lam + 1 / lam, lam, 1))


def test_too_long_a_curve_is_over_budget():
    curve = solvers.speed_curve(scenario("endemic"), "beta", np.ones(MAX_CURVE_POINTS + 1))
    assert curve.status == "over-budget"


@pytest.mark.parametrize("model", ["vector", "two-group"])
def test_a_curve_of_no_values_is_empty_along_every_field(model):
    case = scenario(model)
    for field in case.fields():
        curve = solvers.speed_curve(case, field, [])
        assert (curve.status, len(curve.c_star)) == ("ok", 0)
