"""Intervals against profile likelihoods worked out with SciPy, and against exact theory."""

import re
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

from benchmarks.fits import samples
from solvers import fit_delay, fit_dispersal

FIXTURES = Path(__file__).parents[1] / "fixtures" / "fits"
LOGNORMAL = {"kind": "lognormal", "tau": 8.0, "sigma": 0.5}


@pytest.fixture
def rng():
    return np.random.default_rng(5)


def columns(name):
    return np.loadtxt(FIXTURES / name, delimiter=",", skiprows=1).T


def lognormal(tau, sigma):
    return {"s": sigma, "scale": tau * np.exp(-(sigma**2) / 2)}


def assert_on_the_profile(fit, log_likelihood, within):
    """At each end of each interval, the best log-likelihood is 1.92 below the maximum."""
    tau, sigma = fit.kernel["tau"], fit.kernel["sigma"]
    top, intervals = log_likelihood(tau, sigma), fit.intervals()
    losses = [(lambda s, t=t: -log_likelihood(t, s), sigma) for t in intervals["tau"]]
    losses += [(lambda t, s=s: -log_likelihood(t, s), tau) for s in intervals["sigma"]]
    assert len(losses) == 4
    for loss, near in losses:
        least = optimize.minimize_scalar(loss, bounds=(near / 2, near * 2)).fun
        assert np.sqrt(2 * (top + least)) == approx(1.96, rel=within)


def test_wide_windows_get_the_interval_of_the_profile_likelihood():
    first, last, early, late = columns("periods_wide_windows.csv")
    exposures = first + (last - first) * (np.arange(200)[:, None] + 0.5) / 200

    def log_likelihood(*parameters):
        below = [stats.lognorm.cdf(s - exposures, **lognormal(*parameters)) for s in (early, late)]
        return np.log(np.mean(below[1] - below[0], axis=0)).sum()

    fit = fit_delay(exposure=(first, last), onset=(early, late)).fits["lognormal"]
    assert fit.intervals()["sigma"] == approx((0.12, 0.33), abs=0.006)
    assert_on_the_profile(fit, log_likelihood, within=0.03)


@pytest.mark.parametrize(("count", "within"), [(150, 0.01), (6000, 0.12)])
def test_a_truncated_table_gets_the_interval_of_the_profile_likelihood(count, within, rng):
    exposure, onset = samples.growing(LOGNORMAL, count, 0.2, 30, rng)

    def log_likelihood(*parameters):
        period = lognormal(*parameters)
        seen = stats.lognorm.logcdf(30 - exposure, **period)
        return np.sum(stats.lognorm.logpdf(onset - exposure, **period) - seen)

    fit = fit_delay(exposure=exposure, onset=onset, until=30).fits["lognormal"]
    assert_on_the_profile(fit, log_likelihood, within)


def test_draws_give_the_exact_interval_of_a_quantity_of_both_parameters(rng):
    logs = rng.normal(1, 0.8, 25)
    kernels = fit_delay(np.exp(logs)).fits["lognormal"].draws(20_000, 0)
    log_medians = [np.log(each["tau"]) - each["sigma"] ** 2 / 2 for each in kernels]
    exact = stats.t.interval(0.95, 24, logs.mean(), stats.sem(logs))
    assert np.quantile(log_medians, [0.025, 0.975]) == approx(exact, abs=0.2 * stats.sem(logs))


def test_a_uniform_delay_has_the_shortest_exact_interval(rng):
    periods = 4 * rng.random(25)
    found = fit_delay(periods).fits["uniform"].intervals()["tau"]
    assert found == approx(periods.max() * np.array([1, 20 ** (1 / 25)]), rel=2e-3)


def test_every_interval_holds_its_estimate_and_has_width(rng):
    capped, _ = columns("distances_censored.csv")
    exposure, onset = samples.growing(LOGNORMAL, 12, 0.5, 8, rng)
    for found in (
        fit_dispersal(capped),
        fit_dispersal([0, 0, 1, 2, 2]),
        fit_dispersal(between=([0, 5], [5, np.inf]), counts=[9, 3], resolution=0),
        fit_delay([1, 2, 2]),
        fit_delay(between=([1, 2, 2, 0], [4, 5, 3, np.inf])),
        fit_delay(exposure=exposure, onset=onset, until=8),
    ):
        assert found.best.intervals()
        for fit in found.fits.values():
            for name, (low, high) in fit.intervals().items():
                assert low <= fit.kernel[name] <= high
                assert high > 1.01 * low
                assert all(0 < kernel[name] < np.inf for kernel in fit.draws(40, 0))


def test_intervals_change_with_the_unit(rng):
    fit = fit_delay(rng.gamma(4, 2, 40)).fits["gamma"]
    days, weeks = fit.intervals(), fit.rescaled(1 / 7).intervals()
    assert weeks == {"tau": approx(np.array(days["tau"]) / 7), "shape": days["shape"]}


@pytest.mark.slow
def test_the_manual_prints_what_it_says(capsys):
    page = (Path(__file__).parents[2] / "docs" / "fits.md").read_text("utf-8")
    (example,) = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    exec(example, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"(?m)^print.*# (.*)", example)
