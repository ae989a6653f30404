"""Typed models, against closed forms and a separate implementation."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq, minimize_scalar
from scipy.special import i0

import solvers
from solvers import theory
from solvers.kernels import DELAY, DISPERSAL
from solvers.model.library import LIBRARY
from solvers.model.scenario import from_library
from tests.solvers.helpers import scenario, typed

CASES = json.loads(Path(__file__).with_name("typed_cases.json").read_text())
HADELER_ROTHE = "u' = D[u] + u(1 - u)(1 + nu u);nu = 1"
BISTABLE = "u' = D[u] + u(1 - u)(u - a);a = 0.25"
HOLZER = "u' = d D[u] + αu(1 - u) + βv;v' = D[v] + v(1 - v);d = 1;α = 1;β = 1"
SIR = "S' = -2S I;I' = D[I] + 2S I - I;ahead: S = 1"


def assert_simulated(case, c):
    run = solvers.simulate(case)
    assert (run.status, run.agrees) == ("ok", True)
    assert run.front_speed == approx(c, rel=2e-3)
    return run


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_the_reference_speeds_and_their_simulations(case):
    loaded = solvers.Scenario.from_dict(case["scenario"])
    speed, wave = solvers.minimal_speed(loaded), solvers.wave_profile(loaded)
    assert speed.c_star == speed.linear_speed == approx(case["c_star"], rel=1e-9)
    assert (speed.front, speed.lambda_star) == ("pulled", approx(case["lambda_star"], rel=1e-6))
    assert assert_simulated(loaded, case["c_star"]).peak == approx(wave.peak, rel=0.01)


@pytest.mark.parametrize("name", LIBRARY)
def test_each_library_model_has_a_source_and_a_wave(name):
    case = from_library(name)
    assert LIBRARY[name].source
    wave = solvers.wave_profile(case)
    assert assert_simulated(case, wave.c).peak == approx(wave.peak, rel=0.01)


def test_the_recalled_foxes_and_birds():
    foxes = solvers.speed_curve(from_library("fox-rabies-latency"), "K", [2, 4.6])
    assert foxes.c_star == approx([49.08, 100.66], abs=0.005)
    assert solvers.minimal_speed(from_library("west-nile")).c_star == approx(2.73977, abs=5e-6)


def test_seir_has_its_r0_growth_rate_and_final_size():
    case = from_library("seir")
    speed = solvers.minimal_speed(case)
    assert speed.r0 == approx(4)
    assert speed.growth_rate == approx(max(np.roots([1, 1.5, -1.5])))
    assert speed.c_star == approx(2 * math.sqrt(speed.growth_rate))
    still = typed("S' = -2S I;E' = 2S I - E;I' = D[I] + E - I/2;ahead: S = 1")
    survivors = brentq(lambda s: math.log(s) + 4 * (1 - s), 1e-3, 0.5)
    assert solvers.wave_profile(still).behind["S"] == approx(survivors, rel=1e-3)


def test_r0_is_the_spectral_radius_or_nan_or_the_authors_own():
    vectors = "S' = -2S V;I' = 2S V - I;U' = 3 - U - U I;V' = U I - V/2;ahead: S = 1, U = 3"
    assert solvers.minimal_speed(typed(vectors)).r0 == approx(math.sqrt(2 / 0.5 * 3))
    assert solvers.minimal_speed(typed(vectors + ";R0 = 12")).r0 == 12
    logistic = solvers.minimal_speed(typed("u' = D[u] + 3u(1 - u)"))
    assert (math.isnan(logistic.r0), logistic.growth_rate) == (True, 3)
    dying = solvers.minimal_speed(typed(SIR.replace("S = 1", "S = 0.2") + ";R' = I"))
    assert (dying.status, dying.r0, dying.growth_rate) == ("no-outbreak", approx(0.4), approx(-0.6))


def test_the_wave_of_ablowitz_and_zeppetella():
    wave = solvers.wave_profile(typed("u' = D[u] + u(1 - u)"), 5 / math.sqrt(6) / 2)
    exact = (1 + (math.sqrt(2) - 1) * np.exp(-wave.xi / math.sqrt(6))) ** -2
    assert wave.values["u"] == approx(exact, abs=1e-4)


@pytest.mark.parametrize("nu", [0.5, 1.9, 2.1, 4, 30])
def test_hadeler_and_rothe(nu):
    case, c = typed(HADELER_ROTHE, nu=nu), 2 if nu < 2 else (2 + nu) / math.sqrt(2 * nu)
    speed, wave = solvers.minimal_speed(case), solvers.wave_profile(case)
    assert (speed.front, speed.linear_speed) == ("pulled" if nu < 2 else "pushed", approx(2))
    assert speed.c_star == wave.c == approx(c, rel=2e-5)
    assert_simulated(case, c)
    assert solvers.wave_profile(case, 1.2).status == "ok"
    if nu > 2:
        assert wave.values["u"] == approx(1 / (1 + np.exp(-wave.xi * math.sqrt(nu / 2))), abs=1e-4)
        assert theory.elasticities(case)["nu"] == approx(nu / (2 + nu) - 0.5, abs=1e-4)
        assert solvers.speed_curve(case, "nu", [1, nu]).reason == "linear-only"


@pytest.mark.parametrize("a", [0, 0.1, 0.45, 0.7])
def test_the_bistable_front(a):
    case, c = typed(BISTABLE, a=a), (1 - 2 * a) / math.sqrt(2)
    speed, wave = solvers.minimal_speed(case), solvers.wave_profile(case)
    assert speed.c_star == approx(c, rel=5e-5)
    assert (speed.front, speed.reason) == (
        "bistable" if a else "pushed",
        "retreats" if c < 0 else None,
    )
    assert wave.values["u"] == approx(1 / (1 + np.exp(-wave.xi / math.sqrt(2))), abs=1e-4)
    assert_simulated(case, c)
    assert solvers.simulate(case, "wave").front_speed == approx(c, rel=1e-3)
    assert solvers.wave_profile(case, 1.5).status == ("too-fast" if a else "ok")


def test_a_bistable_front_in_other_units_balanced_or_pinned():
    case = typed("u' = 50 D[u] + 0.01u(1 - u/K)(u/K - 0.2);K = 1e6")
    assert solvers.minimal_speed(case).c_star == approx(0.3, rel=5e-5)
    assert solvers.simulate(case, outbreak=0.1).status == "no-outbreak"
    pinned = typed("u' = 0.02D[u] + u(1 - u)(u - 0.4)", {"kind": "lattice-nearest"})
    for standing in (typed(BISTABLE, a=0.5), pinned):
        speed = solvers.minimal_speed(standing)
        assert (speed.status, speed.reason, speed.c_star) == ("no-spread", "stalled", 0)


def test_sigmoidal_incidence_has_the_speed_of_its_wave():
    """With almost no recovery and d1 = d2, I′ = I″ + βI²(1 − I), whose speed is √(β/2)."""
    case = scenario("vector", incidence="sigmoidal", incidence__k=0, gamma=1e-12, delay__tau=0)
    speed = solvers.minimal_speed(case)
    assert (speed.status, speed.r0, speed.c_star) == ("ok", 0, approx(1, rel=1e-4))
    assert solvers.wave_profile(
        typed("S' = D[S] - 2S I^2;I' = D[I] + 2S I^2;ahead: S = 1")
    ).c == approx(1, rel=5e-5)
    endemic = scenario("endemic", incidence="sigmoidal")
    wave = solvers.wave_profile(endemic)
    assert (wave.status, solvers.minimal_speed(endemic).c_star) == ("ok", wave.c)
    assert_simulated(endemic, wave.c)


def test_the_simulation_reveals_a_pushed_front_that_theory_has_missed(monkeypatch):
    monkeypatch.setattr("solvers.fronts.least.is_linearly_determined", lambda _: True)
    run = solvers.simulate(typed(HADELER_ROTHE, nu=8.001))
    assert run.front_speed == approx(2.5, rel=1e-3)
    assert (run.expected_speed, run.agrees, run.reason) == (approx(2), False, "disagrees")


@pytest.mark.parametrize(
    ("d", "alpha", "beta", "c"), [(0.5, 2, 1, 1.5 * math.sqrt(2)), (0.5, 2, 0, 2), (3, 1 / 3, 1, 2)]
)
def test_holzers_two_growing_blocks(d, alpha, beta, c):
    case = typed(HOLZER, d=d, alpha=alpha, beta=beta)
    speed = solvers.minimal_speed(case)
    assert (speed.linear_speed, speed.c_star) == (approx(2), approx(c, rel=1e-10))
    assert speed.front == ("carried" if c > 2 else "pulled")
    assert solvers.wave_profile(case).status == "ok"
    assert_simulated(case, c)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("S' = -2S I;I' = D[I] + 2S I - 3S(t - 1) I(t - 1);ahead: S = 1", "negative-feedback"),
        ("S' = D[S] - 2S I;I' = D[I] + 2S (1 - S) - I;ahead: S = 1", "fed-by-residents"),
        ("u' = D[u] + u(1 - u) - u(t - 1)/4", "negative-feedback"),
        ("S' = -2I;I' = D[I] + 2S I - I/2 + 0.6I/(1 + I);ahead: S = 1", "negative-density"),
        (SIR + ";R' = -I", "negative-density"),
        ("u' = D[u] + sqrt(u)(1 - u)", "not-smooth"),
        ("u' = D[u] + 2min(u, v) - u;v' = u - v", "not-smooth"),
        ("S' = S(S - 1) - 2S I;I' = D[I] + 2S I - I;ahead: S = 1", "unstable-ahead"),
    ],
)
def test_outside_the_theory_there_is_no_confident_number(text, reason):
    case = typed(text)
    speed = solvers.minimal_speed(case)
    assert math.isnan(speed.c_star)
    for result in (speed, solvers.wave_profile(case), solvers.simulate(case, duration=20)):
        assert (result.status, result.reason) == ("outside-theory", reason)
    curve = solvers.speed_curve(case, "delay.tau", [0, 1])
    assert np.isnan(curve.c_star).all()
    assert theory.elasticities(case) == {}


@pytest.mark.parametrize(
    ("text", "endemic"),
    [
        ("S' = D[S] - S I;I' = D[I] + S I;ahead: S = 1", {"S": 0, "I": 1}),
        ("S' = D[S] - 2S I + I;I' = D[I] + 2S I - I;ahead: S = 1", {"S": 0.5, "I": 0.5}),
        (
            "S' = D[S] - 2S I + I(t - 2);I' = D[I] + 2S I - I;R' = I - I(t - 2);ahead: S = 1",
            {"S": 1 / 2, "I": 1 / 6, "R": 1 / 3},
        ),
        ("u' = D[u] + u(1 - u - 0.8v);v' = D[v] + v(1 - v - 5u);ahead: v = 1", {"u": 1, "v": 0}),
    ],
)
def test_the_state_behind_keeps_what_is_conserved(text, endemic):
    case = typed(text)
    assert solvers.equilibria(case).endemic == approx(endemic)
    wave = solvers.wave_profile(case)
    assert {name: u[-1] for name, u in wave.values.items()} == approx(endemic, abs=5e-4)
    assert wave.behind == approx(endemic)


def test_sixteen_compartments_in_a_chain_are_one_gamma_delay():
    stages = ";".join(f"E{k} -> E{k + 1}: 7*E{k}" for k in range(1, 13))
    chain = typed(
        f"S -> E1: 2S I;{stages};E13 -> I: 7*E13;I -> R: I/2;I' = D[I];ahead: S = 1",
        {"kind": "gaussian"},
    )
    delayed = typed(
        "S' = -2S I;I' = D[I] + delayed(2S I) - I/2;ahead: S = 1",
        {"kind": "gaussian"},
        {"kind": "gamma", "tau": 13 / 7, "shape": 13},
    )
    long, short = solvers.wave_profile(chain), solvers.wave_profile(delayed)
    assert len(long.values) == 16
    assert (long.c, long.peak) == (approx(short.c, rel=1e-11), approx(short.peak, rel=5e-4))
    assert_simulated(chain, short.c)


MANY_TERMS = (
    "S' = D[S] - S force;I' = D[I]/2 + I_xx/10 + S force - I;ahead: S = 1;"
    "force = delayed(I) + I(t - 0.5) + nearby(delayed(nearby(I, 0.3)))/2"
)


@pytest.mark.parametrize(
    ("dispersal", "delay"),
    list(
        zip([k for k in DISPERSAL.values() if not (k.fat_tailed or k.diffuses)], DELAY, strict=True)
    ),
    ids=lambda kind: getattr(kind, "name", kind),
)
def test_delayed_lagged_and_nonlocal_terms_together_with_every_kernel(dispersal, delay):
    case = typed(MANY_TERMS, {"kind": dispersal.name}, {"kind": delay, "tau": 1})
    wave = solvers.wave_profile(case)
    assert assert_simulated(case, wave.c).peak == approx(wave.peak, rel=0.01)


def test_those_terms_against_their_transforms_written_out():
    def speed(lam):
        def excess(w):
            J, H = math.exp(lam**2 / 2), 1 / (1 + w)
            force = H + math.exp(-w / 2) + J * H * math.exp(0.09 * lam**2 / 2) / 2
            return (J - 1) / 2 + lam**2 / 10 + force - 1 - w

        return brentq(excess, 0, 1e3, xtol=1e-14) / lam

    case = typed(MANY_TERMS, {"kind": "gaussian"}, {"kind": "exponential", "tau": 1})
    exact = minimize_scalar(speed, bounds=(0.1, 3), options={"xatol": 1e-10}).fun
    assert solvers.minimal_speed(case).c_star == approx(exact, rel=1e-11)


def test_a_measured_kernel_works_in_every_solver():
    distances = np.random.default_rng(0).gamma(1, 1, 500)
    case = typed(SIR, {"kind": "measured", "distances": distances})
    exact = minimize_scalar(lambda lam: i0(lam * distances).mean() / lam, bounds=(0.1, 3)).fun
    assert solvers.wave_profile(case).c == approx(exact, rel=1e-6)
    assert_simulated(case, exact)
    assert solvers.Scenario.from_dict(json.loads(json.dumps(case.to_dict()))) == case


def test_a_compartment_that_stays_empty_does_no_harm():
    text = (
        "S' = D[S] + (1 - p - S)/50 - 3S I;V' = D[V] + (p - V)/50 - V I;"
        "I' = D[I] + (3S + V)I - I;ahead: S = 1 - p, V = p;p = 0"
    )
    nobody, few = (solvers.wave_profile(typed(text, p=p)) for p in (0, 1e-6))
    assert (nobody.status, nobody.values["V"].max()) == ("ok", 0)
    assert nobody.peak == approx(few.peak, rel=1e-3)


def test_without_an_ahead_line_the_hosts_own_front_is_named_as_that():
    case = typed("S' = D[S] + S(1 - S) - 2S I;I' = D[I] + 2S I - I/2")
    message = solvers.minimal_speed(case).message
    assert "about S alone" in message
    assert "To invade S = 1, write “ahead: S”" in message
    assert assert_simulated(case, 2).peak == approx(1, rel=1e-3)


def test_hosts_that_only_change_places_have_no_endemic_state():
    case = typed("S' = 25V - 50S - 3S I;V' = 50S - 25V;I' = 3S I - I/2;ahead: S = 1/3, V = 2/3")
    assert solvers.equilibria(case).endemic == {}


def test_show_names_the_compartment_that_is_measured():
    case = typed(SIR + ";R' = I;show: R")
    removed = brentq(lambda r: 1 - r - math.exp(-2 * r), 0.1, 1)
    wave = solvers.wave_profile(case)
    assert wave.peak == approx(removed, rel=1e-3)
    assert np.interp(0, wave.xi, wave.values["R"]) == approx(removed / 2, rel=1e-3)
    assert solvers.simulate(case).peak == approx(removed, rel=1e-2)


def test_flu_in_people_who_live_seventy_years():
    case = scenario("endemic", Lambda=40, mu=4e-5, beta=4e-7, gamma=0.3, alpha=0)
    wave = solvers.wave_profile(case)
    assert (wave.status, wave.reason, wave.behind) == ("ok", "unsettled", {})
    assert assert_simulated(case, wave.c).peak == approx(wave.peak, rel=2e-3)
    assert solvers.equilibria(case).endemic["S"] == approx(0.30004 / 4e-7, rel=1e-12)


def test_a_plateau_in_the_fronts_speed_is_not_taken_for_its_limit():
    case = scenario(
        "two-group", K1=7.09, K2=0.116, b1=9.25, b2=0.158, gamma1=1.69, gamma2=0.102, sigma=0.504,
        delta=7.28, d1=0.0651, d2=0.012, d3=0.402, dispersal="lattice-nearest", delay="lognormal",
        delay__tau=20.3,
    )  # fmt: skip
    assert_simulated(case, solvers.minimal_speed(case).c_star)


@pytest.mark.parametrize("seed", range(25))
def test_random_blocks_against_an_eigensolver(seed):
    """Rates over five decades, some acting after a delay or at a distance."""
    random = np.random.default_rng(seed)
    n = random.integers(2, 7)
    gains = 10 ** random.uniform(-2, 3, (n, n)) * (random.random((n, n)) < 0.3)
    gains[np.arange(n), np.arange(n) - 1] += 10 ** random.uniform(-1, 2, n)
    losses, moves = 10 ** random.uniform(-2, 2, n), 10 ** random.uniform(-3, 2, n)
    gains *= random.uniform(1.01, 9) / np.abs(np.linalg.eigvals(gains / losses)).max()
    routes, tau = random.integers(4, size=(n, n)), 10 ** random.uniform(-2, 1)
    forms = ["u{}", "delayed(u{})", "nearby(u{})", f"u{{}}(t - {tau})"]
    lines = [
        f"u{k}' = {moves[k]}*D[u{k}] - {losses[k]}*u{k}"
        + "".join(
            f" + {gains[k, j]}*{forms[routes[k, j]].format(j)}" for j in np.flatnonzero(gains[k])
        )
        for k in range(n)
    ]

    def speed(log_decay):
        J = math.exp(math.exp(2 * log_decay) / 2)

        def excess(w):
            factors = np.array([1, -math.expm1(-w * tau) / (w * tau), J, math.exp(-w * tau)])
            matrix = gains * factors[routes] + np.diag(moves * (J - 1) - losses)
            return np.linalg.eigvals(matrix).real.max() - w

        return brentq(excess, 1e-12, 1e12, xtol=1e-300, maxiter=500) / math.exp(log_decay)

    case = typed(";".join(lines), {"kind": "gaussian"}, {"kind": "uniform", "tau": tau})
    exact = minimize_scalar(speed, bounds=(-8, 1.7), options={"xatol": 1e-10}).fun
    assert solvers.minimal_speed(case).linear_speed == approx(exact, rel=1e-7)
