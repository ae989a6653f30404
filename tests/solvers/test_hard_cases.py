"""Named corners of parameter space, where the profile and the simulation must both be right."""

import numpy as np
import pytest
from pytest import approx

import solvers
from benchmarks.sweep.check import check
from solvers import theory
from solvers.fronts import waves
from solvers.model.system import system_of
from solvers.theory.edge import linearised
from tests.solvers.helpers import MODEL_NAMES, infected_rate, scenario, with_r0


def assert_right(case, peak_within=0.02):
    wave, run = solvers.wave_profile(case), solvers.simulate(case)
    assert (wave.status, run.status) == ("ok", "ok")
    assert {claim.holds for claim in theory.claims(case, wave) if not claim.bound} == {True}
    assert run.front_speed == approx(wave.c, rel=2e-3)
    height = run.peak if run.settled else run.values["I"][-1].max()
    assert height == approx(wave.peak, rel=peak_within)
    return wave, run


@pytest.mark.parametrize("model", MODEL_NAMES)
def test_at_and_just_above_the_threshold(model):
    exactly = with_r0(model, 1)
    assert solvers.wave_profile(exactly).status == solvers.simulate(exactly).status == "no-outbreak"
    assert_right(with_r0(model, 1 + 1e-6))


@pytest.mark.parametrize("model", MODEL_NAMES)
def test_delays_from_none_to_the_longest(model):
    none, tiny, within_a_step, _ = (
        assert_right(scenario(model, delay__tau=tau))[0] for tau in (0, 1e-9, 0.01, 30)
    )
    assert tiny.peak == approx(none.peak, rel=1e-4)
    assert within_a_step.peak == approx(none.peak, rel=0.02)


@pytest.mark.parametrize("rate", ["d1", "d2", "d3"])
@pytest.mark.parametrize("model", MODEL_NAMES)
def test_one_compartment_stands_still_or_roams_a_hundred_times_as_far(model, rate):
    still = scenario(model, **{rate: 0})
    if rate == infected_rate(model) and model != "contact":
        assert solvers.wave_profile(still).status == solvers.simulate(still).status == "no-spread"
    else:
        assert_right(still)
    if rate != infected_rate(model):
        # The pulse is still growing to its full height when the picture ends.
        assert_right(scenario(model, **{rate: 100 * still.value(infected_rate(model))}), 0.07)


def test_a_front_too_slow_to_settle_in_the_picture_is_followed_on():
    run = solvers.simulate(scenario("saturated", d1=100, d2=0.1))
    c_star = 1.1378915615 * np.sqrt(0.1)
    assert run.front[-1] < 0.9 * c_star * run.t[-1]
    assert run.followed
    assert not run.settled
    assert np.isnan(run.peak)
    assert run.front_speed == approx(c_star, rel=2e-3)


@pytest.mark.parametrize(
    ("kind", "width", "variance"),
    [("gaussian", 1e-3, 1), ("gaussian", 1e-7, 1), ("uniform", 1e-7, 1 / 3), ("laplace", 1e-7, 2)],
)
def test_a_kernel_much_narrower_than_the_front_acts_as_diffusion(kind, width, variance):
    rates = dict.fromkeys(("d1", "d2", "d3"), 2 / variance / width**2)
    wave, _ = assert_right(scenario("saturated", dispersal=kind, dispersal__width=width, **rates))
    assert wave.peak == approx(0.199179, rel=1e-4)


@pytest.mark.parametrize(
    "case",
    [
        scenario("saturated", dispersal="uniform", dispersal__width=10, d1=1e-5, d2=1e-5, d3=1e-5),
        scenario("saturated", dispersal="laplace", d2=1e-3, delay__tau=0),
        scenario("vector", delay__shape=0.3),
        scenario("vector", delay="lognormal", delay__sigma=3),
        scenario("two-group", K1=0.5),
        scenario("endemic", incidence="standard", beta=7.5),
        scenario("contact", gamma=1e-9, delta=1, beta=50, d1=0, d3=0),
        scenario("contact", dispersal="lattice-nearest", d2=0.01, rho=0.02),
    ],
    ids=[
        "wide kernel",
        "laplace pole",
        "gamma shape below 1",
        "heavy delay",
        "K1 below δ/γ1",
        "standard incidence",
        "nobody left",
        "smoothing between sites",
    ],
)
def test_other_corners(case):
    assert_right(case)


@pytest.mark.parametrize("model", ["contact", "endemic"])
def test_an_empty_place_has_no_incidence(model):
    case = scenario(model, **({"incidence": "standard"} if model == "endemic" else {}))
    assert system_of(case).reaction(np.zeros((3, 1)))[1] == 0


@pytest.mark.parametrize("sigma", [0.8, 1.5])
def test_two_group_with_unbounded_growth_says_so(sigma):
    case = scenario("two-group", sigma=sigma)
    assert not solvers.equilibria(case).endemic
    assert solvers.minimal_speed(case).reason == solvers.equilibria(case).reason == "unbounded"
    for result in (solvers.wave_profile(case), solvers.simulate(case)):
        assert (result.status, result.reason) == ("not-converged", "unbounded")
        assert "without limit" in result.message


def test_below_the_threshold_two_group_has_no_outbreak_though_a_large_one_would_run_away():
    case = scenario("two-group", K1=0.5, K2=0.1, sigma=1)
    speed = solvers.minimal_speed(case)
    assert (speed.status, speed.reason, speed.r0) == ("no-outbreak", "unbounded", approx(0.75))
    assert solvers.simulate(case).status == "no-outbreak"


def test_two_group_can_outrun_its_leading_edge():
    case = scenario(
        "two-group", K1=0.5, gamma2=0.55, b1=0.3, b2=3, sigma=0.9, delta=1, delay__tau=0.1
    )
    speed, run = solvers.minimal_speed(case), solvers.simulate(case)
    assert (speed.front, run.status) == ("pushed", "ok")
    assert speed.c_star > 1.5 * speed.linear_speed
    assert run.front_speed == approx(speed.c_star, rel=1e-3)
    assert solvers.wave_profile(case, 1.01).status == "ok"
    assert solvers.wave_profile(case, 0.97).status == "too-slow"


@pytest.mark.parametrize(("length", "time", "people"), [(1e3, 1e-4, 1e7), (1e-3, 365, 1e-3)])
def test_other_units_give_the_same_answer(length, time, people):
    base = scenario("contact", dispersal="laplace", delay="gamma")
    factors = dict.fromkeys(("beta", "gamma", "delta", "d1", "d2", "d3"), 1 / time)
    factors |= {"S0": people, "rho": length**2, "dispersal.width": length, "delay.tau": time}
    other = base.replace({field: base.value(field) * factor for field, factor in factors.items()})
    (wave, run), (other_wave, other_run) = assert_right(base), assert_right(other)
    assert other_wave.c == approx(wave.c * length / time, rel=1e-11)
    assert other_wave.peak == approx(wave.peak * people, rel=1e-5)
    assert other_run.front_speed == approx(run.front_speed * length / time, rel=1e-5)


def test_fits_that_agree_by_chance_do_not_shrink_the_error():
    rates = {"S0": 2.30681, "beta": 4.71041, "gamma": 7.64137, "alpha": 1.64871}
    rates |= {"d1": 4.74402, "d2": 0.828783, "d3": 0, "dispersal__width": 2.06194}
    case = scenario("saturated", dispersal="gaussian", delay="cosine", delay__tau=2.80384, **rates)
    run = solvers.simulate(case)
    assert run.front_speed == approx(
        solvers.minimal_speed(case).c_star, abs=2 * run.front_speed_error
    )


@pytest.mark.slow
def test_a_sample_of_the_sweep():
    cases = [check(seed=7, index=index) for index in range(120)]
    assert [case.faults for case in cases if case.faults] == []
    waves = [case for case in cases if case.has_wave]
    assert len(waves) > 50
    assert np.mean([case.profile == "ok" for case in waves]) >= 0.99
    assert np.mean([case.simulation == "ok" for case in waves]) >= 0.97


@pytest.mark.parametrize(
    ("case", "start", "status"),
    [
        (
            scenario("two-group", b1=577, K1=9, delta=0.13, sigma=0.08, delay__tau=12),
            "wave",
            "over-budget",
        ),
        (scenario("saturated", beta=60, S0=7, delay="lognormal", delay__sigma=0.9), "wave", "ok"),
        (scenario("saturated", beta=1e15, delay="exponential"), "spot", "not-converged"),
        (scenario("vector", incidence="sigmoidal", beta=0), "spot", "no-outbreak"),
        (scenario("contact", d2=1e-15, rho=1e15, gamma=1e-15), "tail", "ok"),
    ],
)
def test_far_past_the_sliders_the_answer_is_right_or_marked(case, start, status):
    run, speed = solvers.simulate(case, start), solvers.minimal_speed(case)
    assert run.status == status
    assert all(np.isfinite(u).all() for u in run.values.values())
    if status == "ok":
        decay = speed.lambda_star / (2 if start == "tail" else 1)
        assert run.front_speed == approx(linearised(case).growth_rate(decay) / decay, rel=5e-3)


def test_a_wave_that_loses_people_is_not_ok(monkeypatch):
    def leaking(found, critical):
        wave = sampled(found, critical)
        return wave._replace(y=wave.y * [[1], [1], [1.01]])

    sampled = waves.sampled
    monkeypatch.setattr(waves, "sampled", leaking)
    wave = solvers.wave_profile(scenario("saturated"))
    assert (wave.status, wave.reason) == ("not-converged", "inaccurate")


def test_a_fast_front_from_a_shallow_tail_is_not_called_pushed():
    case = scenario("two-group", K1=0.5, sigma=0.55)
    wave = solvers.wave_profile(case, 2)
    run = solvers.simulate(case, "tail", wave.decay)
    assert run.front_speed == approx(wave.c, rel=1e-3)
    assert run.message.startswith("The front travels at")
