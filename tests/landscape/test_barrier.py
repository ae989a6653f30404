"""The strip's width, against a separate code's figures and against closed forms."""

import numpy as np
import pytest
from pytest import approx
from scipy import optimize

import solvers
from solvers import Scenario, ScenarioError
from solvers.model.scenario import from_library
from tests.landscape.helpers import land, run, sir, strip, typed

ENDEMIC = "u' = d*D[u] + b*u - u - u^2\nb = 2\nd = 1"


@pytest.mark.parametrize(("threshold", "width"), [(1e-2, 10.078), (1e-4, 23.226)])
def test_widths_match_a_separate_code(threshold, width):
    found = solvers.barrier(sir(), {"beta": 0.4}, threshold)
    assert found.width == approx(width, rel=2e-3)
    assert np.interp(found.width, found.depth, np.log(found.share)) == approx(np.log(threshold))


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
