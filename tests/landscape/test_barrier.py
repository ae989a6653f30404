"""The strip's width, against a separate code's figures and against closed forms."""

from collections import deque
from unittest.mock import Mock

import numpy as np
import pytest
from pytest import approx
from scipy import optimize

import solvers
from solvers import Scenario, ScenarioError
from solvers.landscape import barrier
from solvers.memo import forget_all
from solvers.model.scenario import from_library
from tests.landscape.helpers import VACCINATION, land, run, sir, strip, typed

ENDEMIC = "u' = d*D[u] + b*u - u - u^2\nb = 2\nd = 1"


@pytest.mark.parametrize(("threshold", "width"), [(1e-2, 10.078), (1e-4, 23.226)])
def test_widths_match_a_separate_code(threshold, width):
    found = solvers.barrier(sir(), {"beta": 0.4}, threshold)
    assert found.width == approx(width, rel=2e-3)
    assert np.interp(found.width, found.depth, np.log(found.share)) == approx(np.log(threshold))


def test_one_wave_serves_the_width_and_the_delay(monkeypatch):
    solve = Mock(wraps=barrier.solved_wave)
    monkeypatch.setattr(barrier, "solved_wave", solve)
    forget_all()
    assert solvers.barrier(sir(), {"beta": 0.4}).delay > 0
    assert solve.call_count == 1


@pytest.mark.parametrize(("share", "d"), [(0, 1), (0.3, 1), (0.48, 1), (0.2, 5)])
def test_an_endemic_front_settles_to_the_closed_form(share, d):
    """With k = 1 − b inside, u = (3k/2)/sinh²(√(k/d)·(x + x₀)/2), and the fluxes match at x = 0."""
    k = 1 - 2 * share
    edge = optimize.brentq(
        lambda u: d * (k + 2 * u / 3) * u**2 - (1 - u) ** 2 * (1 + 2 * u) / 3, 0, 1
    )
    far, near = (2 * np.sqrt(d / k) * np.arcsinh(np.sqrt(1.5 * k / u)) for u in (1e-5, edge))
    found = solvers.barrier(typed(ENDEMIC), {"b": share, "d": d}, 1e-5)
    assert found.width == approx(far - near, rel=0.005)


@pytest.mark.parametrize(
    ("kind", "transform"),
    [("laplace", lambda m: 1 / (1 - m * m)), ("uniform", lambda m: np.sinh(m) / m)],
)
def test_jumps_fade_at_the_root_of_their_transform(kind, transform):
    scenario = typed(ENDEMIC, dispersal={"kind": kind})
    near, far = (solvers.barrier(scenario, {"b": 0.25}, level).width for level in (1e-4, 1e-8))
    rate = optimize.brentq(lambda m: transform(m) - 1.5, 0.01, 0.99 if kind == "laplace" else 9)
    assert far - near == approx(np.log(1e4) / rate, rel=0.005)


@pytest.mark.parametrize(
    "scenario",
    [
        Scenario.from_dict({"model": "vector"}),
        Scenario.from_dict({"model": "contact"}),
        sir(delay__tau=3),
    ],
)
@pytest.mark.slow
def test_the_map_agrees_with_the_barrier(scenario):
    scale = 1 / solvers.minimal_speed(scenario).lambda_star
    found = solvers.barrier(scenario, {"beta": 0.1}, 0.01)
    half_line = land(130 * scale, 0.01, strip(100 * scale, 1e6, scale={"beta": 0.1}))
    result = run(scenario, half_line, cell=0.1 * scale)
    deepest = result.x[np.isfinite(result.arrival[0])][-1] - 100 * scale
    assert (np.diff(found.share) < 0).all()
    assert deepest + 0.05 * scale == approx(found.width, abs=0.08 * scale)


def test_a_low_threshold_is_not_disturbed_by_long_steps():
    """With p = 0 infection fades exactly as e^−x. The long lag makes the steps long."""
    scenario = typed("N' = D[N] + p*N(t - T)*exp(-N(t - T)) - N\np = 2.4\nT = 10")
    near, *far = (solvers.barrier(scenario, {"p": 0}, e).width for e in (1e-4, 1e-8, 1e-12))
    assert np.array(far) - near == approx(np.log([1e4, 1e8]), rel=0.005)


def test_no_width_is_enough_where_the_disease_spreads():
    found = solvers.barrier(sir(), {"beta": 0.6})
    assert found.status == "no-barrier"
    assert np.isnan(found.width)


def test_a_bistable_front_is_stopped_only_by_land_on_which_it_would_retreat():
    bistable = from_library("bistable")
    assert np.isnan(solvers.barrier(bistable, {"a": 1.6}).width)
    assert 5 < solvers.barrier(bistable, {"a": 3}).width < 20


def test_moving_susceptibles_refill_the_strip():
    still, moving = (solvers.barrier(sir(d1=d1), {"S0": 0.2}) for d1 in (0, 1))
    assert (still.refills, moving.refills) == (False, True)
    assert "refills" in moving.message
    assert still.width == approx(solvers.barrier(sir(), {"S0": 0.2, "d3": 2}).width)


@pytest.mark.parametrize(
    ("scenario", "status"),
    [(sir(beta=0.3), "no-outbreak"), (sir(dispersal="power-law"), "accelerating")],
)
def test_without_a_wave_there_is_no_width(scenario, status):
    found = solvers.barrier(scenario, {"beta": 0.1})
    assert (found.status, np.isnan(found.width)) == (status, True)


@pytest.mark.parametrize(
    ("scale", "threshold", "field"),
    [({"rho": 0.1}, 1e-4, "scale"), ([], 1e-4, "scale"), ({"beta": 0.1}, 0, "threshold")],
)
def test_bad_input_names_its_field(scale, threshold, field):
    with pytest.raises(ScenarioError) as caught:
        solvers.barrier(sir(), scale, threshold)
    assert caught.value.field == field


def plain_run(inside, width, level, *, births=0.0, lag=0.0, dx=0.2, dt=0.01):
    """Finite differences and Euler's steps for S' = births·(1 − S) − v·S − β·S·I(t − lag).

    A step of infection runs up for 150 before the strip, so that it has nearly become the wave.
    Gives each cell's place, and when infection reached `level` there.
    """
    x = np.arange(-150 + dx / 2, min(width, 30) + 45, dx)
    cover = np.clip((width - x) / dx + 0.5, 0, 1) * (x > 0)
    beta, v = 1 + cover * (inside.get("beta", 1) - 1), cover * inside.get("v", 0)
    S, I = births / (births + v) if births else np.ones(len(x)), 0.1 * (x < -145)
    past, arrival = deque([I] * round(lag / dt)), np.full(len(x), np.inf)
    for step in range(round(330 / dt)):
        past.append(I)
        new = beta * S * past.popleft()
        spread = np.diff(np.diff(I), prepend=0, append=0) / dx**2
        S, I = S + dt * (births * (1 - S) - v * S - new), I + dt * (spread + new - I / 2)
        if step % 10 == 0:
            arrival[(level < I) & (arrival == np.inf)] = step * dt
            if arrival[-60] < np.inf:
                break
    return x, arrival


@pytest.mark.slow
@pytest.mark.parametrize(
    ("scenario", "inside", "options"),
    [
        (sir(), {"beta": 0.2}, {}),
        (sir(delay__tau=1), {"beta": 0.1}, {"lag": 1}),
        (typed(VACCINATION), {"v": 0.4}, {"births": 0.1}),
    ],
)
def test_the_delay_agrees_with_plain_finite_differences(scenario, inside, options):
    found = solvers.barrier(scenario, values=inside)
    arrivals = []
    for width in (0, found.width):
        x, arrival = plain_run(inside, width, 0.01 * found.peak, **options)
        arrivals.append(np.interp(found.width + found.delay_distance, x, arrival))
    assert found.delay == approx(arrivals[1] - arrivals[0], rel=0.04)


@pytest.mark.parametrize("scenario", [sir(), sir(dispersal="laplace")])
def test_the_map_with_the_strip_laid_is_as_late_as_the_barrier_says(scenario):
    found = solvers.barrier(scenario, {"beta": 0.2}, 1e-5)
    scale = 1 / solvers.minimal_speed(scenario).lambda_star
    start = 300 * scale
    place = start + found.width + found.delay_distance
    arrivals = []
    for patches in ([], [strip(start, start + found.width, scale={"beta": 0.2})]):
        result = run(scenario, land(place + 20 * scale, 0.01, *patches), cell=0.3 * scale)
        arrivals.append(np.interp(place, result.x, result.arrival[0]))
    assert found.delay_distance == approx(10 * scale)
    assert found.delay == approx(arrivals[1] - arrivals[0], rel=0.02)


def test_a_bistable_front_is_held_for_good():
    found = solvers.barrier(from_library("bistable"), {"a": 3})
    assert found.delay == np.inf
    assert "for good" in found.message


def test_a_factor_and_a_value_raise_a_parameter_alike():
    by_factor = solvers.barrier(sir(), {"gamma": 4})
    by_value = solvers.barrier(sir(), values={"gamma": 2})
    assert (by_value.width, by_value.delay) == (by_factor.width, by_factor.delay)
    # Deep inside, infection fades at √((γ − β)/d) = 1.
    deeper = solvers.barrier(sir(), {"gamma": 4}, 1e-8)
    assert deeper.width - by_factor.width == approx(np.log(1e4), rel=0.06)


def test_a_rate_that_is_0_outside_needs_a_value():
    scenario = typed(VACCINATION)
    assert solvers.barrier(scenario, {"v": 100}).status == "no-barrier"
    found = solvers.barrier(scenario, values={"v": 0.4}, threshold=0.01)
    result = run(scenario, land(130, 0.01, strip(100, 200, values={"v": 0.4})), cell=0.1)
    deepest = result.x[np.isfinite(result.arrival[0])][-1] - 100
    assert deepest + 0.05 == approx(found.width, abs=0.1)


@pytest.mark.parametrize(
    ("arguments", "field"),
    [
        ({}, "scale"),
        ({"values": {"gama": 1}}, "values"),
        ({"values": {"gamma": -1}}, "values.gamma"),
        ({"values": {"gamma": "high"}}, "values.gamma"),
        ({"values": 3}, "values"),
    ],
)
def test_bad_values_name_their_field(arguments, field):
    with pytest.raises(ScenarioError) as caught:
        solvers.barrier(sir(), **arguments)
    assert caught.value.field == field
