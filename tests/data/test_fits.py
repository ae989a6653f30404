"""Fitted kernels against closed forms, direct integration and known truths."""

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats

from benchmarks.fits import samples
from solvers import ScenarioError, fit_delay, fit_dispersal
from solvers.data.delay import KINDS, family
from solvers.data.fits import fitted
from solvers.data.likelihood import Likelihood, distinct
from solvers.data.periods import law, window_terms
from solvers.kernels import DELAY
from solvers.kernels.radial import RADIAL_KINDS

SHAPES = {"gamma": {"shape": 4.0}, "lognormal": {"sigma": 0.6}}


@pytest.fixture
def rng():
    return np.random.default_rng(7)


def assert_close(kernel, truth, tolerance):
    assert kernel["kind"] == truth["kind"]
    assert kernel | {"kind": 0} == approx(truth | {"kind": 0}, rel=tolerance)


@pytest.mark.parametrize("count", [80, 5000])
def test_exact_periods_give_the_textbook_estimates(count, rng):
    periods = rng.gamma(3, 2e-4, count)
    fits = fit_delay(periods).fits
    logs = np.log(periods)
    assert fits["lognormal"].kernel == approx(
        {"kind": "lognormal", "tau": np.exp(logs.mean() + logs.var() / 2), "sigma": logs.std()}
    )
    shape, _, scale = stats.gamma.fit(periods, floc=0)
    assert fits["gamma"].kernel == approx({"kind": "gamma", "tau": periods.mean(), "shape": shape})
    assert fits["gamma"].aic == approx(4 - 2 * stats.gamma.logpdf(periods, shape, 0, scale).sum())
    assert fits["exponential"].kernel["tau"] == approx(periods.mean())
    assert fits["uniform"].kernel["tau"] == approx(periods.max())
    assert [fit.aic for fit in fits.values()] == sorted(fit.aic for fit in fits.values())


@pytest.mark.parametrize("kind", KINDS)
def test_a_window_is_the_density_averaged_over_exposure_and_onset(kind):
    period, tau = law(kind, *SHAPES.get(kind, {}).values()), 6.0
    rows = np.array([[1, 2, 1], [-1, 3, 0.5], [4, 3, 2], [5, 2, 0], [0.5, 0.2, 0], [5.5, 4, 4]])
    if kind in SHAPES:
        rows = np.vstack([rows, [150, 3, 1]])
    for (low, wide, narrow), term in zip(rows, window_terms(period, rows, tau), strict=True):

        def weighted(s, low=low, wide=wide, narrow=narrow):
            overlap = min(s - low, narrow, low + wide + narrow - s) / narrow if narrow else 1
            return np.exp(period.log_density(np.array(s / tau))) / tau * overlap / wide

        ends, corners = (max(low, 0), low + wide + narrow), [low + narrow, low + wide, tau]
        direct, _ = integrate.quad(weighted, *ends, points=corners, epsabs=0)
        assert term == approx(np.log(direct), abs=1e-5)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("windowed", [False, True])
def test_a_delay_is_recovered(kind, windowed, rng):
    truth = {"kind": kind, "tau": 12.0} | SHAPES.get(kind, {})
    periods = samples.periods(truth, 6000, rng)
    found = fit_delay(**samples.windows(periods, rng)) if windowed else fit_delay(periods)
    assert_close(found.fits[kind].kernel, truth, 0.05)
    assert found.fits[kind].aic <= found.best.aic + 3


def test_wide_windows_do_not_inflate_the_spread(rng):
    truth = {"kind": "lognormal", "tau": 5.0, "sigma": 0.4}
    windows = samples.windows(samples.periods(truth, 5000, rng), rng, widest=30)
    assert_close(fit_delay(**windows).fits["lognormal"].kernel, truth, 0.06)


def test_dates_and_windows_of_no_width_are_durations():
    days = np.array([3, 5, 5, 9, 4])
    exposed = np.datetime64("2024-02-26") + np.arange(5)
    expected = fit_delay(days).best.kernel
    assert fit_delay(exposure=exposed, onset=(exposed + days,) * 2).best.kernel == approx(expected)
    with pytest.raises(ScenarioError, match="all dates, or all numbers"):
        fit_delay(exposure=exposed, onset=days)


def test_dates_that_stand_for_whole_days_do_not_inflate_the_spread(rng):
    truth = {"kind": "gamma", "tau": 2.0, "shape": 6.0}
    onset = np.floor(rng.random(5000) + samples.periods(truth, 5000, rng))
    found = fit_delay(exposure=0 * onset, onset=onset, inclusive=True)
    assert_close(found.fits["gamma"].kernel, truth, 0.06)


def test_a_fat_kernel_that_wins_by_its_peak_is_doubted(rng):
    assert "hardly fat" in " ".join(fit_dispersal(rng.exponential(2, 1500)).notes)


def test_zeros_are_censored_and_missing_values_are_listed():
    found = fit_delay([0, 2, 2, np.nan, 3, 7, 0, 4])
    assert (found.count, found.left_out) == (7, {3: "duration is missing"})
    data = stats.CensoredData(uncensored=[2, 2, 3, 7, 4], left=[1, 1])
    assert found.fits["gamma"].kernel["shape"] == approx(stats.gamma.fit(data, floc=0)[0], rel=1e-3)
    assert "shorter than 1," in " ".join(found.notes)


@pytest.mark.parametrize("kind", RADIAL_KINDS)
def test_a_dispersal_kernel_is_recovered(kind, rng):
    truth = {"kind": kind, "width": 3e4}
    found = fit_dispersal(samples.distances(truth, 5000, rng))
    assert_close(found.best.kernel, truth, 0.05)
    assert ("no finite speed" in " ".join(found.notes)) == (kind in RADIAL_KINDS[-2:])


def test_distances_are_fitted_in_the_plane(rng):
    lengths = rng.rayleigh(2, 50)
    width = np.sqrt(np.mean(lengths**2) / 2)
    fit = fit_dispersal(lengths).fits["gaussian"]
    assert fit.kernel["width"] == approx(width)
    assert fit.log_likelihood == approx(stats.rayleigh.logpdf(lengths, scale=width).sum())


def test_short_distances_may_be_recorded_as_anything_up_to_the_resolution(rng):
    lengths = samples.distances({"kind": "laplace", "width": 80}, 4000, rng)
    found = fit_dispersal(np.where(lengths <= 100, 0, lengths), resolution=100)
    assert_close(found.best.kernel, {"kind": "laplace", "width": 80}, 0.04)
    assert found.best.aic == fit_dispersal(lengths, resolution=100).best.aic
    data = stats.CensoredData.left_censored(np.maximum(lengths, 100), lengths <= 100)
    assert found.weibull == approx(stats.weibull_min.fit(data, floc=0)[::2], rel=1e-4)


@pytest.mark.parametrize("count", [300, 8000])
def test_intervals_give_the_known_standard_errors(count, rng):
    fit = fit_delay(rng.lognormal(1, 0.5, count)).fits["lognormal"]
    assert fit.intervals(seed=3) == fit.intervals(seed=4)
    assert fit.draws(50, 3) == fit.draws(50, 3) != fit.draws(50, 4)
    errors = {name: np.log(high / low) / 3.92 for name, (low, high) in fit.intervals().items()}
    known = {"tau": np.sqrt((0.5**2 + 0.5**4 / 2) / count), "sigma": np.sqrt(0.5 / count)}
    assert errors == approx(known, rel=0.1)


@pytest.mark.parametrize("count", [25, 10_000])
def test_the_end_of_a_uniform_delay_has_its_exact_interval(count, rng):
    periods = 4 * rng.random(count)
    drawn = [kernel["tau"] for kernel in fit_delay(periods).fits["uniform"].draws(20_000, 0)]
    beyond = np.array([0.975, 0.5, 0.025])
    assert np.quantile(drawn, 1 - beyond) == approx(
        periods.max() / beyond ** (1 / count), rel=0.1 / count
    )


def test_a_few_rows_get_the_exact_interval_of_normal_theory(rng):
    logs = rng.normal(1, 0.4, 8)
    found = fit_delay(np.exp(logs)).fits["lognormal"].intervals()["sigma"]
    exact = np.sqrt(8 * logs.var() / stats.chi2.ppf([0.975, 0.025], 7))
    assert found == approx(exact, rel=0.12)


def test_windows_that_one_fixed_delay_would_suit_give_a_narrow_kernel(rng):
    found = fit_delay(**samples.windows(np.full(60, 5.0), rng))
    intervals = found.fits["lognormal"].intervals()
    assert 4.5 < intervals["tau"][0] < 5 < intervals["tau"][1] < 5.5
    assert intervals["sigma"][1] < 0.2
    assert "One fixed delay" in " ".join(found.notes)


@pytest.mark.slow
def test_intervals_cover_the_truth_about_95_times_in_100(rng):
    truth, covered = {"kind": "gamma", "tau": 5.0, "shape": 3.0}, []
    for seed in range(60):
        rows = distinct([samples.periods(truth, 60, rng), np.zeros(60), np.zeros(60)])
        found = fitted(DELAY["gamma"], Likelihood(family("gamma"), *rows)).intervals(seed)
        covered += [low <= truth[name] <= high for name, (low, high) in found.items()]
    assert 0.9 <= np.mean(covered) <= 0.99


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fit_delay(), "durations: give either"),
        (lambda: fit_delay([]), "duration: needs 3 usable rows"),
        (lambda: fit_delay([4, 4, 4]), "Use a fixed delay"),
        (lambda: fit_delay([4, -1, 3, 5]), "duration: is negative at index 1"),
        (lambda: fit_delay([4, np.inf, 3, 5]), "duration: is infinite"),
        (lambda: fit_delay(["4", "5", "6"]), "duration: is text"),
        (lambda: fit_delay([[4, 5], [6, 7]]), "one column"),
        (lambda: fit_delay(exposure=[0, 0, 5], onset=[1, 2, 3]), "onset: comes before exposure"),
        (lambda: fit_delay(exposure=[0, 0, 0], onset=[1, 2]), "has 2 values"),
        (lambda: fit_dispersal([0, 0, 0, 1]), "two different values"),
        (lambda: fit_dispersal([1, 2, 3], resolution=-1), "resolution: must be"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ScenarioError, match=message):
        call()


def test_impossible_rows_are_left_out_on_request():
    found = fit_dispersal([4, -1, 3, 5], strict=False)
    assert found.left_out == {1: "distance is negative"}
    assert found.best.kernel == fit_dispersal([4, 3, 5]).best.kernel
