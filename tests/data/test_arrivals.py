"""Observed speeds, on fronts whose speed is known."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from benchmarks.fits import samples
from solvers import ScenarioError, observed_speed

KM_A_DEGREE = 111.195


@pytest.fixture
def rng():
    return np.random.default_rng(2)


def test_both_regressions_are_least_squares_from_the_earliest_place(rng):
    times, x, y = samples.ring(3, 200, rng)
    found, first = observed_speed(times, x=x, y=y), times.argmin()
    distances = np.hypot(x - x[first], y - y[first])
    assert found.origin == (x[first], y[first])
    assert found.speed == approx(1 / stats.linregress(distances, times).slope)
    assert found.reverse_speed == approx(stats.linregress(times, distances).slope)
    assert found.r2 == approx(found.reverse_speed / found.speed)
    assert found.steady
    assert observed_speed(times, distance=distances).speed == approx(found.speed)
    assert observed_speed(5000 - times, x=x, y=y, backwards=True).speed == approx(found.speed)


def test_the_interval_covers_the_truth_and_steady_fronts_pass_as_steady(rng):
    fronts = (samples.ring(3, 50, rng) for _ in range(500))
    found = [observed_speed(t, x=x, y=y, origin=(0, 0)) for t, x, y in fronts]
    assert np.mean([each.interval[0] < 3 < each.interval[1] for each in found]) == approx(
        0.95, abs=0.025
    )
    assert np.mean([each.steady for each in found]) > 0.97


@pytest.mark.slow
def test_the_interval_allows_for_an_origin_that_is_only_the_earliest_place(rng):
    fronts = (samples.ring(3, 60, rng) for _ in range(200))
    intervals = [observed_speed(t, x=x, y=y).interval for t, x, y in fronts]
    assert np.mean([low < 3 < high for low, high in intervals]) == approx(0.95, abs=0.04)


@pytest.mark.parametrize(
    ("bearing", "heading"), [(81, "9° north of east"), (350, "10° west of north"), (180, "south")]
)
def test_a_straight_front_has_a_speed_and_a_heading(bearing, heading, rng):
    x, y = rng.random((2, 30))
    times = (x * np.sin(np.radians(bearing)) + y * np.cos(np.radians(bearing))) / 4
    plane = observed_speed(times, x=x, y=y).plane
    assert (plane.speed, plane.bearing, plane.heading) == (approx(4), approx(bearing), heading)


def test_degrees_become_km_and_dates_days_even_across_the_date_line():
    dates = np.datetime64("2020-02-27") + 10 * np.arange(5)
    found = observed_speed(dates, latitude=[0] * 5, longitude=[178, 179, -180, -179, -178])
    assert found.speed == approx(KM_A_DEGREE / 10, rel=1e-5)
    assert found.plane is None
    over_the_pole = observed_speed([0, 1, 2], latitude=[80, 90, 80], longitude=[10, 0, -170])
    assert over_the_pole.speed == approx(10 * KM_A_DEGREE, rel=1e-5)


@pytest.mark.parametrize(
    ("times", "words"),
    [
        (lambda r, noise: 50 * noise + r / 5, "explains only"),
        (lambda r, noise: 10 * np.sqrt(r) + noise, "speeds up"),
        (lambda r, noise: r**2 / 100 + noise, "slows down"),
        (lambda r, noise: noise - r, "run backwards"),
    ],
)
def test_data_that_are_no_steady_front_are_called_so(times, words, rng):
    r = rng.uniform(0, 100, 100)
    found = observed_speed(times(r, rng.normal(size=100)), distance=r)
    assert not found.steady
    assert "not a steady front" in found.message
    assert words in found.message


def test_later_cases_are_dropped_on_request(rng):
    x = np.repeat(np.arange(20.0), 6)
    times = x / 2 + np.tile(np.arange(6), 20) * rng.exponential(20, 120)
    order = rng.permutation(120)
    found = observed_speed(times[order], x=x[order], cell=0)
    assert (found.count, found.speed, len(found.left_out)) == (20, approx(2), 100)
    assert observed_speed(-times, x=x, cell=5, backwards=True).distances.tolist() == [0, 5, 10, 15]
    assert not observed_speed(times, x=x).steady


def test_the_order_of_rows_does_not_choose_among_earliest_places():
    times, x = np.array([0, 0, 0, 3, 5, 9]), np.array([-1, 1, 0, 6, -9, 20])
    assert (
        observed_speed(times, x=x).origin == observed_speed(times[::-1], x=x[::-1]).origin == (0,)
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"y": [1, 2, 3]}, "places: give"),
        ({"x": [1, 1, 1]}, "all as far"),
        ({"x": [1, 2, 3], "times": [5, 5, 5]}, "time: is the same"),
        ({"latitude": [1, 2, 300], "longitude": [1, 2, 3]}, "latitude: is not within"),
        ({"x": [1, 2, 3], "y": [1, 2, 3], "origin": 4}, "origin: must be a place"),
        ({"x": [1, 2, 3], "cell": -1}, "cell: must be"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(ScenarioError, match=message):
        observed_speed(**{"times": [1, 2, 3]} | arguments)


def test_a_bend_that_few_places_cannot_prove_is_still_mentioned(rng):
    km = rng.uniform(10, 100, (100, 30))
    found = [observed_speed(40 * r**0.3 + rng.normal(0, 5, 30), distance=r) for r in km]
    assert np.mean([each.steady for each in found]) > 0.15
    assert np.mean(["speeds up" in each.message for each in found]) > 0.85
