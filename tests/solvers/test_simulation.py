import math
from itertools import pairwise

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp
from scipy.ndimage import convolve1d

import solvers
from solvers.fronts.waves import solved_wave
from solvers.model.system import system_of
from solvers.presets import PRESETS
from solvers.simulation import fit, memory, scheme
from solvers.simulation.forecast import Request
from solvers.simulation.layout import MAX_COLUMNS, Resolution
from solvers.simulation.plan import RunPlan
from solvers.simulation.run import Runner
from solvers.simulation.tracking import crossings
from tests.solvers.helpers import MODEL_NAMES, scenario


@pytest.mark.parametrize("name", PRESETS)
def test_each_preset_reaches_its_speed_and_its_wave(name):
    case = PRESETS[name].scenario
    run, wave = solvers.simulate(case), solvers.wave_profile(case)
    assert run.status == "ok"
    assert run.front_speed == approx(wave.c, rel=1e-3)
    assert run.peak == approx(wave.peak, rel=1e-2)
    assert run.values["I"][-1].max() == approx(wave.peak, rel=1e-2)
    assert run.values["I"].shape == (len(run.t), len(run.x))


def test_a_delayed_lattice_matches_a_separate_integration():
    """An exponential delay is one more ODE, so a general solver can check every value."""
    case = scenario(
        "two-group", dispersal="lattice-nearest", delay="exponential", delay__tau=2, d1=4
    )
    run = solvers.simulate(case, duration=15, length=60)
    assert np.array_equal(run.x, np.arange(61))

    def rates(_t, y):
        S, P, I, m = y.reshape(4, -1)
        moved = convolve1d(y.reshape(4, -1), [0.5, -1, 0.5], mode="mirror")
        return np.concatenate(
            [
                4 * moved[0] + 1 - S - S * I + 0.3 * I,
                moved[1] + 1 - P - P * I,
                moved[2] + m - 0.8 * I + P * I,
                (S * I - m) / 2,
            ]
        )

    # Before t = 0 the outbreak grew at the root ω of ω = 0.2 + 1/(1 + 2ω).
    omega = max(np.roots([2, 0.6, -1.2]))
    first = [u[0] for u in run.values.values()]
    y0 = np.concatenate([*first, first[2] / (1 + 2 * omega)])
    exact = solve_ivp(rates, (0, 15), y0, t_eval=run.t, rtol=1e-9, atol=1e-14).y.reshape(4, 61, -1)
    for ours, theirs in zip(run.values.values(), exact[:3], strict=True):
        assert ours == approx(theirs.T, abs=2e-3 * np.ptp(theirs))


def last_infected(case, start, cell, step):
    wave = solved_wave(system_of(case), 1.5)[1] if start == "wave" else None
    plan = RunPlan(system_of(case), Request(start, wave=wave, length=64))
    runner = Runner(plan, 1e12)
    runner.grid = Resolution(cell, step)
    return runner.run(16, 64).fields[1, -1]


def order(*results):
    coarse, fine = (np.abs(a - b).max() for a, b in pairwise(results))
    return math.log2(coarse / fine)


@pytest.mark.parametrize("dispersal", ["diffusion", "gaussian"])
def test_time_converges_at_fourth_order(dispersal):
    case = scenario("vector", dispersal=dispersal, delay="sine", delay__tau=2)
    assert order(*(last_infected(case, "wave", 0.5, dt) for dt in (0.5, 0.25, 0.125))) > 3.6


def test_space_converges_at_eighth_order():
    case = scenario("saturated")
    fields = [last_infected(case, "spot", 1 / n, 0.02)[::n] for n in (1, 2, 4)]
    assert order(*fields) > 7


@pytest.mark.parametrize("shape", [0.5, 1, 4])
def test_a_long_memory_is_short_to_store_and_keeps_its_transform(shape):
    system = system_of(scenario("vector", delay__shape=shape, delay__tau=5))
    lags = memory.lags(system, 0, 0.02, 1.0, 1.0, 1e3)
    assert len(lags.ratios)
    for rate in (0.0, 0.1, 1.0):
        assert 1 + lags.on_exponential(rate * 0.02) == approx(
            (1 + 5 * rate / shape) ** -shape, abs=3e-5
        )


@pytest.mark.parametrize("model", MODEL_NAMES)
def test_a_shallow_tail_sets_the_speed(model):
    case = scenario(model)
    wave = solvers.wave_profile(case, 1.6)
    run = solvers.simulate(case, start="tail", decay=wave.decay)
    assert run.status == "ok"
    assert run.values["I"][0] == approx(run.values["I"][0, 0] * np.exp(-wave.decay * run.x))
    assert run.front_speed == approx(wave.c, rel=1e-3)


def test_a_tail_without_delay_moves_at_the_closed_form_and_a_steep_one_at_the_minimum():
    case = scenario("saturated", delay__tau=0)
    assert solvers.simulate(case, "tail", 0.5).front_speed == approx(0.5 + 1.5 / 0.5, rel=1e-3)
    assert solvers.simulate(case, "tail", 4).front_speed == approx(2 * math.sqrt(1.5), rel=1e-3)


@pytest.mark.parametrize("ratio", [1, 2])
@pytest.mark.parametrize("model", MODEL_NAMES)
def test_a_wave_translates_rigidly(model, ratio):
    case = scenario(model)
    wave, run = solvers.wave_profile(case, ratio), solvers.simulate(case, "wave", speed_ratio=ratio)
    assert run.front_speed == approx(wave.c, rel=3e-4)
    behind_front = np.interp(
        math.log(run.front_level), np.maximum.accumulate(wave.log_infected), wave.xi
    )
    xi = behind_front + run.front[-1] - run.x
    travelled = run.x > run.front[0]
    assert travelled.sum() > 10
    assert wave.values.keys() == run.values.keys()
    for name, u in wave.values.items():
        expected = np.interp(xi[travelled], wave.xi, u)
        assert run.values[name][-1, travelled] == approx(expected, abs=5e-3 * np.ptp(u))


@pytest.mark.parametrize("kind", ["power-law", "stretched-exponential"])
@pytest.mark.parametrize("model", ["endemic", "saturated"])
def test_a_fat_tail_bends_the_front(model, kind):
    run = solvers.simulate(scenario(model, dispersal=kind))
    assert run.status == "accelerating"
    assert math.isnan(run.front_speed)
    _, first, middle, last = np.diff(run.front[np.linspace(0, len(run.t) - 1, 5).astype(int)])
    assert first * 1.5 < middle * 1.2 < last
    assert run.front[-1] > 0.9 * run.x[-1]


@pytest.mark.slow
def test_a_fat_tailed_front_is_within_its_error_of_one_on_a_finer_grid():
    case = scenario("saturated", dispersal="power-law")
    run, plan = solvers.simulate(case), RunPlan(system_of(case), Request())
    runner = Runner(plan, 1e12)
    runner.grid = Resolution(plan.dx / 2, plan.dt / 2)
    finer = runner.run(plan.duration, None)
    front = np.interp(run.t, finer.t, crossings(finer.fields[1], run.front_level) * finer.x[1])
    late = slice(len(run.t) // 3, -2)
    assert 0 < run.error < 0.02
    assert run.front[late] == approx(front[late], rel=run.error)


def test_sigmoidal_incidence_spreads_only_from_a_large_outbreak():
    case = scenario("endemic", incidence="sigmoidal")
    small, large, larger = (solvers.simulate(case, outbreak=size) for size in (0.003, 0.2, 1))
    assert small.status == "no-outbreak"
    assert small.values["I"][-1].max() < 1e-3 * small.values["I"][0].max()
    assert large.status == "ok"
    assert large.front_speed == approx(larger.front_speed, rel=1e-3)


def test_a_pushed_front_matches_the_cubic_closed_form():
    """With d1 = d2 and almost no recovery, I′ = I″ + βI²(1 − I), whose speed is √(β/2)."""
    case = scenario("vector", incidence="sigmoidal", incidence__k=0, gamma=1e-9, delay__tau=0)
    run = solvers.simulate(case, outbreak=0.5)
    assert run.status == "ok"
    assert run.front_speed == approx(1, abs=min(3 * run.front_speed_error + 1e-4, 5e-3))


def test_below_the_threshold_the_outbreak_is_shown_dying():
    run = solvers.simulate(scenario("saturated", beta=0.25, delay__tau=0))
    total = np.trapezoid(run.values["I"], run.x)
    assert run.status == "no-outbreak"
    assert total == approx(total[0] * np.exp(-0.25 * run.t), rel=2e-2)


def test_without_a_carrier_the_outbreak_stays_put():
    run = solvers.simulate(scenario("endemic", d2=0))
    assert run.status == "no-spread"
    assert not run.values["I"][:, run.values["I"][0] == 0].any()


def test_far_ahead_nothing_grows_in_a_run_ten_times_as_long():
    case = scenario("endemic")
    usual = solvers.simulate(case)
    run = solvers.simulate(case, duration=10 * usual.t[-1], length=14 * usual.x[-1])
    assert run.front_speed == approx(0.11216582146, rel=1e-4)
    ahead = run.x > np.nan_to_num(run.front)[:, None] + 6
    assert run.values["I"][ahead].max() < 1e-20
    assert len(run.x) <= MAX_COLUMNS + 1


def test_work_grows_only_as_the_job_does():
    case = scenario("saturated")
    plan = RunPlan(system_of(case), Request())
    T, L = plan.duration, plan.shown_length(plan.duration)

    def cost(duration, length):
        return Runner(plan, 1e12).prepare(duration, length)[2]

    assert cost(T, 10 * L) < 1.1 * cost(T, L)
    assert cost(10 * T, L) < 15 * cost(T, L)
    assert cost(10 * T, 10 * L) < 100 * cost(T, L)


@pytest.mark.parametrize(
    "size", [{"duration": 1e9}, {"length": 1e12}, {"duration": 1, "length": 1e12}]
)
def test_past_the_limits_nothing_is_run(size, monkeypatch):
    monkeypatch.delattr(scheme, "advance")
    assert solvers.simulate(scenario("saturated"), **size).status == "over-budget"


@pytest.mark.parametrize("duration", [1e-9, 10])
def test_a_run_shorter_than_the_delay_is_returned_but_not_trusted(duration):
    run = solvers.simulate(scenario("saturated", delay__tau=30), duration=duration)
    assert run.status == "not-converged"
    assert run.t[-1] == approx(duration)
    assert run.values["I"][-1, 0] == approx(run.values["I"][0, 0], rel=0.5)


def test_a_measurement_that_disagrees_with_theory_is_kept_and_says_so(monkeypatch):
    monkeypatch.setattr(fit, "pulled_speed", lambda *_: fit.Measured(1.15, 1e-6))
    run = solvers.simulate(scenario("saturated"))
    assert (run.front_speed, run.agrees, run.reason) == (1.15, False, "disagrees")
    assert run.expected_speed == approx(1.1378915615)
    assert "disagrees" in run.message


def test_the_fit_recovers_a_known_speed_through_the_lag():
    t = np.linspace(1, 100, 200)
    position = 2 * t - 1.5 * np.log(t) + 3 - 5 / np.sqrt(t) + 0.02 * np.sin(2 * t)
    assert fit.pulled_speed(t, position, 1.0).speed == approx(2, rel=1e-5)


@pytest.mark.parametrize("width", [0.1, 0.3, 7])
def test_a_fat_tailed_run_is_the_same_in_any_unit_of_length(width):
    base = scenario("saturated", dispersal="power-law")
    run, other = solvers.simulate(base), solvers.simulate(base.replace({"dispersal.width": width}))
    assert other.front == approx(width * run.front, rel=1e-6, nan_ok=True)
