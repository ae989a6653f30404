"""Fronts in the plane, against the line's theory, the radial equation and the speed in stripes."""

import itertools

import numpy as np
import pytest
from pytest import approx
from scipy import optimize

import solvers
from solvers import Scenario
from solvers.kernels import DELAY, DISPERSAL
from solvers.model.scenario import from_library
from tests.landscape.helpers import front_speed, land, radius, run, sir, strip, typed

THIN_TAILED = [name for name, kind in DISPERSAL.items() if not kind.fat_tailed]
MEASURED = {
    "kind": "measured",
    "distances": np.random.default_rng(1).lognormal(0, 0.6, 99).tolist(),
}


def with_kernel(kind, rate):
    if kind == "measured":
        return Scenario.from_dict(sir(d2=rate).to_dict() | {"dispersal": MEASURED})
    return sir(dispersal=kind, d2=rate)


def speed_on_a_line(scenario, rows=1):
    theory = solvers.minimal_speed(scenario)
    scale, pulled = 1 / theory.lambda_star, theory.front == "pulled"
    start = {"spread": 2 * scale} if pulled else {"spread": 8 * scale, "size": 1}
    result = run(scenario, land(260 * scale, 0.5 * rows * scale, **start))
    found = front_speed(result.x, result.arrival[0], theory.lambda_star if pulled else np.inf)
    return found / theory.c_star


@pytest.mark.parametrize("rate", [1, 8, 100])
@pytest.mark.parametrize("kind", [*THIN_TAILED, "measured"])
@pytest.mark.slow
def test_a_straight_front_has_the_lines_speed_with_every_kernel(kind, rate):
    if kind.startswith("lattice"):
        rate = rate**0.3
    assert speed_on_a_line(with_kernel(kind, rate), rows=3) == approx(1, abs=0.01)


@pytest.mark.parametrize("tau", [0.05, 10])
@pytest.mark.parametrize("kind", DELAY)
def test_a_straight_front_has_the_lines_speed_with_every_delay(kind, tau):
    assert speed_on_a_line(sir(delay=kind, delay__tau=tau)) == approx(1, abs=0.01)


@pytest.mark.parametrize("model", ["endemic", "contact", "two-group", "vector"])
def test_a_straight_front_has_the_lines_speed_in_every_model(model):
    assert speed_on_a_line(Scenario.from_dict({"model": model})) == approx(1, abs=0.01)


@pytest.mark.parametrize("name", ["fox-rabies-latency", "kendall", "hadeler-rothe", "bistable"])
def test_a_straight_front_has_the_lines_speed_in_typed_models(name):
    assert speed_on_a_line(from_library(name)) == approx(1, abs=0.01)


def radial_arrival(tau, level, length=50, dr=0.1, dt=0.002):
    """Finite volumes and Euler's steps, both so small that they err by about 0.1%."""
    r, faces = np.arange(dr / 2, length, dr), np.arange(dr, length - dr / 2, dr)
    S, I = np.ones(len(r)), 0.01 * np.exp(-(r**2) / 8)
    past, arrival = [I] * round(tau / dt), np.full(len(r), np.inf)
    for step in range(round(55 / dt)):
        past.append(I)
        new = S * past.pop(0)
        spread = np.diff(faces * np.diff(I), prepend=0, append=0) / (r * dr**2)
        S, I = S - dt * new, I + dt * (spread + new - I / 2)
        arrival[(level < I) & (arrival == np.inf)] = (step + 1) * dt
    return r, arrival


@pytest.mark.slow
@pytest.mark.parametrize("tau", [0, 1])
def test_a_ring_follows_the_radial_equation(tau):
    result = run(sir(delay__tau=tau), land(90, 90, at=(45, 45)), 45)
    r, arrival = radial_arrival(tau, result.level)
    distance = np.hypot(result.x - 45, result.y[:, None] - 45)
    ring = (distance > 12) & (distance < 38) & np.isfinite(result.arrival)
    assert ring.sum() > 2000
    assert np.interp(result.arrival[ring], arrival, r) == approx(distance[ring], rel=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("rate", [1, 8])
@pytest.mark.parametrize("kind", [*(k for k in THIN_TAILED if "lattice" not in k), "measured"])
def test_a_ring_is_round(kind, rate):
    scenario = with_kernel(kind, rate)
    scale = 1 / solvers.minimal_speed(scenario).lambda_star
    result = run(scenario, land(40 * scale, 40 * scale, spread=2 * scale))
    time = np.interp(30 * scale, result.x, result.arrival[0])
    assert [radius(result, time, rise) for rise in (0.5, 1)] == approx([30 * scale] * 2, rel=0.01)


def speed_in_stripes(stripes):
    """Shigesada, Kawasaki & Teramoto (1986), for stripes of (length, diffusivity, growth rate)."""
    (l1, d1, r1), (l2, d2, r2) = stripes

    def speed(omega):
        q1, q2 = np.sqrt((omega - r1) / d1 + 0j), np.sqrt((omega - r2) / d2 + 0j)
        mixed = (d1 * q1 / (d2 * q2) + d2 * q2 / (d1 * q1)) / 2
        trace = np.cosh(q1 * l1) * np.cosh(q2 * l2) + mixed * np.sinh(q1 * l1) * np.sinh(q2 * l2)
        return omega * (l1 + l2) / np.arccosh(trace.real) if trace.real > 1 else 1e9

    # Lower rates than the first gap belong to solutions that change sign.
    rates = itertools.takewhile(lambda omega: speed(omega) < 1e9, np.linspace(6, 0.0513, 600))
    omega = min(rates, key=speed)
    found = optimize.minimize_scalar(speed, bounds=(omega - 0.01, omega + 0.01))
    return found.fun, found.x / found.fun


@pytest.mark.parametrize(
    ("good", "bad", "d", "beta"),
    [(5, 5, 1, 0.2), (3, 1.3, 0.25, 0.3), (2, 2, 4, 1), (0.4, 0.3, 0.2, 0.5), (10, 4, 2, 0)],
)
def test_a_front_crosses_stripes_at_the_known_speed(good, bad, d, beta):
    starts = np.arange(good, 135 if good < 1 else 400, good + bad)
    stripes = [strip(x, x + bad, scale={"d2": d, "beta": beta}) for x in starts]
    result = run(sir(), land(starts[-1], 0.2, *stripes))
    speed, decay = speed_in_stripes([(good, 1, 0.5), (bad, d, beta - 0.5)])
    places = starts - good / 2
    arrival = np.interp(places, result.x, result.arrival[0])
    assert front_speed(places, arrival, decay) == approx(speed, rel=0.02)


def test_finer_cells_converge():
    line = land(60, 0.1)
    times = [
        np.interp(50, (result := run(sir(), line, 45, cell=cell)).x, result.arrival[0])
        for cell in (1, 0.5, 0.25)
    ]
    assert abs(times[1] - times[2]) < abs(times[0] - times[1]) / 3


def test_real_units_change_nothing():
    plain = run(sir(), land(30, 20), 20)
    real = run(sir(S0=1e6, beta=1e-7, gamma=0.05, d2=10), land(300, 200, spread=20), 200)
    assert real.arrival == approx(10 * plain.arrival, rel=1e-3, abs=0.05, nan_ok=True)


def test_a_lag_and_nested_averages_keep_the_lines_speed():
    text = "u' = D[u] + nearby(u(t - 0.5), 0.8)*(1 - u) + delayed(nearby(u, 0.1))*(1 - u) - u"
    scenario = typed(text, delay={"kind": "gamma", "tau": 1})
    assert speed_on_a_line(scenario, rows=3) == approx(1, abs=0.01)


def test_an_outbreak_starts_among_the_infected_when_the_removed_are_shown():
    text = "S -> I: 2*S*I\nI' = D[I]\nI -> R: I/2\nahead: S = 1"
    infected, removed = (run(typed(text + more), land(30, 8), 10) for more in ("", "\nshow: R"))
    assert removed.values["R"][-1] == pytest.approx(infected.values["R"][-1], abs=1e-3)
    assert np.isfinite(removed.arrival).mean() > 0.5
