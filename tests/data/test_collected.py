"""Counts, bins, open ends, truncation and masks, against SciPy's likelihoods and known truths."""

import datetime
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, optimize, stats

from benchmarks.fits import samples
from solvers import Scenario, ScenarioError, fit_delay, fit_dispersal, observed_speed
from solvers.data.delay import KINDS
from solvers.data.periods import law, window_terms
from solvers.data.truncation import crowds_the_end
from solvers.data.windows import from_times

FIXTURES = Path(__file__).parents[1] / "fixtures" / "fits"
GAMMA = {"kind": "gamma", "tau": 8.0, "shape": 4.0}


@pytest.fixture
def rng():
    return np.random.default_rng(11)


def near(kernel, rel=1e-6):
    return {name: value if name == "kind" else approx(value, rel) for name, value in kernel.items()}


def gamma_law(tau, shape):
    return stats.gamma(shape, scale=tau / shape)


def moment(kernel, power):
    return np.array(kernel["weights"]) @ np.array(kernel["distances"]) ** power


def assert_same(one, other):
    assert (one.count, one.notes) == (other.count, other.notes)
    assert list(one.fits) == list(other.fits) != []
    for kind, fit in one.fits.items():
        assert fit.kernel == near(other.fits[kind].kernel)
        assert fit.aic == approx(other.fits[kind].aic)
    intervals = [list(each.best.intervals().values()) for each in (one, other)]
    np.testing.assert_allclose(*intervals)


COUNTS = np.array([2, 14, 0, 31, 9, 3, 0])
LOW, HIGH = np.array([0, 2, 3, 4, 6, 9, 50]), np.array([0, 3, 3, 6, 6, np.inf, 60])
START = np.array([9, 0, 3, 4, 1, 2, 0])


# Each fit passes its columns through `each`, which leaves them alone or repeats their rows.
@pytest.mark.parametrize(
    "fit",
    [
        lambda each, **more: fit_delay(each(LOW), **more),
        lambda each, **more: fit_delay(between=(each(LOW), each(HIGH)), **more),
        lambda each, **more: fit_delay(exposure=each(START), onset=each(START + LOW), **more),
        lambda each, **more: fit_delay(
            exposure=each(START), onset=each(START + LOW), until=each(START + LOW + 3), **more
        ),
        lambda each, **more: fit_dispersal(each(LOW), **more),
        lambda each, **more: fit_dispersal(between=(each(LOW), each(HIGH)), **more),
    ],
)
def test_a_count_is_so_many_rows(fit):
    counted = fit(lambda column: column, counts=COUNTS)
    repeated = fit(lambda column: np.repeat(column, COUNTS))
    assert_same(counted, repeated)
    assert (counted.count, counted.left_out) == (59, {})
    if "laplace" in counted.fits:  # a fit of dispersal
        assert moment(counted.measured.kernel, 4) == approx(moment(repeated.measured.kernel, 4))


def test_huge_counts_are_not_written_out():
    edges = np.arange(60.0)
    counts = np.round(9e8 * np.diff(gamma_law(8, 4).cdf(edges)))
    found = fit_delay(between=(edges[:-1], edges[1:]), counts=counts).best
    assert found.kernel == near(GAMMA, rel=1e-4)
    assert np.ptp(found.intervals()["tau"]) == approx(3.92 * 4 / 3e4, rel=0.02)


def test_intervals_and_open_ends_match_scipy(rng):
    periods = samples.periods(GAMMA, 120, rng)
    low, high = periods.copy(), periods.copy()
    low[:50], high[:50] = periods[:50] // 3 * 3, periods[:50] // 3 * 3 + 3
    low[periods > 11], high[periods > 11] = 11, np.inf
    fit = fit_delay(between=(low, high)).fits["gamma"]
    shape, _, scale = stats.gamma.fit(stats.CensoredData.interval_censored(low, high), floc=0)
    assert fit.kernel == near({"kind": "gamma", "tau": shape * scale, "shape": shape}, rel=1e-4)
    period = stats.gamma(shape, scale=scale)
    chances = np.where(low == high, period.pdf(low), period.sf(low) - period.sf(high))
    assert fit.log_likelihood == approx(np.log(chances).sum())


def test_bins_and_open_ends_of_distances_match_scipy():
    low, high = np.array([0, 1, 2, 2.5, 3.0, 4]), np.array([1, 2, 3, 2.5, 4, np.inf])
    counts = np.array([12, 25, 30, 2, 16, 14])
    found = fit_dispersal(between=(low, high), counts=counts)
    data = stats.CensoredData.interval_censored(np.repeat(low, counts), np.repeat(high, counts))
    assert found.best.kernel == near(
        {"kind": "gaussian", "width": stats.rayleigh.fit(data, floc=0)[1]}, rel=1e-4
    )
    assert found.weibull == approx(stats.weibull_min.fit(data, floc=0)[::2], rel=1e-4)


@pytest.mark.parametrize("kind", ["laplace", "uniform", "bump", "power-law"])
def test_a_kernel_is_recovered_from_bins_in_a_small_plot(kind, rng):
    lengths = samples.distances({"kind": kind, "width": 200}, 20_000, rng)
    edges = np.append(np.arange(0, 151, 25), np.inf)
    found = fit_dispersal(between=(edges[:-1], edges[1:]), counts=np.histogram(lengths, edges)[0])
    assert found.best.kernel == near({"kind": kind, "width": 200}, rel=0.03)


def test_the_sample_itself_spreads_each_bin_evenly():
    found = fit_dispersal(between=([100, 0], [300, 100]), counts=[10, 30])
    assert moment(found.measured.kernel, 2) == approx((30 * 100**2 / 3 + 10 * 130_000 / 3) / 40)
    assert moment(found.without_longest(10), 1) == approx(50)
    assert moment(found.without_longest(5), 1) == approx((30 * 50 + 5 * 200) / 35)


def test_the_sample_itself_is_kaplan_and_meiers_where_ends_are_open(rng):
    lengths, plots = rng.rayleigh(2, 30), rng.uniform(1, 4, 30)
    seen, is_open = np.minimum(lengths, plots), lengths > plots
    kernel = fit_dispersal(between=(seen, np.where(is_open, np.inf, seen))).measured.kernel
    expected = stats.ecdf(stats.CensoredData.right_censored(seen, is_open)).sf
    for r in seen[~is_open]:
        beyond = np.array(kernel["weights"])[np.array(kernel["distances"]) > r].sum()
        assert beyond == approx(expected.evaluate(r))


@pytest.mark.parametrize("kind", KINDS)
def test_open_and_truncated_windows_are_direct_integrals(kind):
    period, tau = law(kind, *{"gamma": [4.0], "lognormal": [0.6]}.get(kind, [])), 9.0

    def chance(first, last):
        """Of an onset between these times, after an exposure that is even on (0, 2)."""

        def weighted(s):
            overlap = np.clip(last - s, 0, 2) - np.clip(first - s, 0, 2)
            return np.exp(period.log_density(np.array(s / tau))) / tau * overlap / 2

        corners = np.clip([first - 2, first, last - 2, last, tau], 0, 300)
        return integrate.quad(weighted, 0, 300, points=corners, limit=200)[0]

    def term(*row):
        return window_terms(period, np.array([row]), tau)[0]

    assert term(3, np.inf, 2) == approx(np.log(chance(5, np.inf)), abs=1e-5)
    assert term(-1, np.inf, 2) == approx(np.log(chance(1, np.inf)), abs=1e-5)
    assert term(2, 2, 1, 4, 2) == approx(np.log(chance(4, 5) / chance(0, 6)), abs=1e-5)


def test_truncation_divides_by_the_chance_of_an_onset_in_time(rng):
    exposure, onset = samples.growing(GAMMA, 300, 0.15, 30, rng)
    until = np.where(np.arange(300) % 3, 30, np.inf)

    def loss(logs):
        period = gamma_law(*np.exp(logs))
        return -np.sum(period.logpdf(onset - exposure) - period.logcdf(until - exposure))

    expected = optimize.minimize(loss, [2, 1])
    fit = fit_delay(exposure=exposure, onset=onset, until=until).fits["gamma"]
    assert [fit.kernel["tau"], fit.kernel["shape"]] == approx(np.exp(expected.x), rel=1e-4)
    assert fit.log_likelihood == approx(-expected.fun)


@pytest.mark.parametrize("whole_days", [False, True])
def test_truncation_recovers_the_truth(whole_days, rng):
    times = np.array(samples.growing(GAMMA, 5000, 0.15, 30, rng))
    exposure, onset = np.floor(times) if whole_days else times
    given = {"exposure": exposure, "onset": onset, "inclusive": whole_days}
    naive, found = fit_delay(**given), fit_delay(**given, until=29 if whole_days else 30)
    assert naive.fits["gamma"].kernel["tau"] < 6.5
    assert found.best.kernel == near(GAMMA, rel=0.05)
    assert (naive.crowds_the_end, found.crowds_the_end) == (True, False)
    assert "until=" in " ".join(naive.notes)
    assert "too short" in naive.best.caution
    assert not found.best.caution


@pytest.mark.parametrize(
    "until",
    [
        "2024-03-30",
        datetime.date(2024, 3, 30),
        np.datetime64("2024-03-30"),
        [datetime.date(2024, 3, 30)] * 142,
    ],
)
def test_the_end_may_be_a_date(until):
    exposure, onset, _ = np.loadtxt(
        FIXTURES / "periods_truncated.csv", "datetime64[D]", delimiter=",", skiprows=1
    ).T
    found = fit_delay(exposure=exposure, onset=onset, until=until, inclusive=True)
    assert found.best.kernel["tau"] == approx(7.32, abs=0.005)


def test_a_short_table_of_a_fast_outbreak_says_what_it_cannot_settle(rng):
    exposure, onset = samples.growing(GAMMA, 60, 0.6, 6, rng)
    found = fit_delay(exposure=exposure, onset=onset, until=6)
    assert "do not settle" in found.best.caution
    assert "do not settle" in " ".join(found.notes)
    assert found.fits["exponential"].intervals()["tau"][1] == np.inf


def test_a_period_of_zero_on_the_last_day_says_nothing():
    exposure, onset = [0, 1, 2, 3, 4, 20], [5, 3, 9, 7, 8, 20]
    fits = [fit_delay(exposure=exposure[:n], onset=onset[:n], until=20).fits for n in (5, 6)]
    assert fits[0]["gamma"].kernel == near(fits[1]["gamma"].kernel, rel=1e-5)


def test_complete_tables_seldom_look_truncated(rng):
    def looks_truncated(exposure, onset):
        windows = from_times(exposure, onset, None, None, inclusive=False, zeros=True, strict=True)
        return crowds_the_end(windows, inclusive=False)

    complete, cut = [], []
    for _ in range(100):
        periods, exposure = samples.periods(GAMMA, 150, rng), 30 - rng.exponential(6, 150)
        complete.append(looks_truncated(exposure, exposure + periods))
        complete.append(looks_truncated(0 * periods, np.round(periods)))
        complete.append(looks_truncated(*samples.windows(periods, rng).values()))
        cut.append(looks_truncated(*samples.growing(GAMMA, 100, 0.15, 30, rng)))
    assert np.mean(complete) <= 0.02
    assert np.mean(cut) >= 0.95
    periods = samples.periods(GAMMA, 1000, rng)
    assert looks_truncated(0 * periods[periods < 6], periods[periods < 6])


def test_a_mask_is_honoured_whatever_lies_under_it():
    mask = [False, True, False, False, False, False]
    clean = np.array([2.0, 3, 5, 4, 9])
    values = np.ma.array([2, -99, 3, 5, 4, 9], mask=mask)
    plain = np.insert(clean, 1, 7)
    for fit, name in ((fit_delay, "duration"), (fit_dispersal, "distance")):
        assert_same(fit(values), fit(clean))
        assert fit(values).left_out == {1: f"{name} is masked"}
        assert fit(between=(plain, values)).left_out == {1: "high is masked"}
        counts = np.ma.array(np.ones(6), mask=mask)
        assert fit(plain, counts=counts).left_out == {1: "the count is masked"}
    start = np.full(6, np.datetime64("2024-01-01"))
    onset = np.ma.array(start + plain.astype(int), mask=mask)
    assert fit_delay(exposure=start, onset=onset).best.kernel == fit_delay(clean).best.kernel
    front = observed_speed(onset, distance=np.insert(2 * clean, 1, 500))
    assert (front.speed, front.left_out) == (approx(2), {1: "time is masked"})
    kernel = {"kind": "measured", "distances": values}
    scenario = Scenario.from_dict({"model": "saturated", "dispersal": kernel})
    assert scenario.to_dict()["dispersal"]["distances"] == clean.tolist()


TIMES = {"exposure": [0, 1, 2, 3], "onset": [4, 3, 7, 9]}
DATES = {name: np.datetime64("2024-01-01") + np.array(days) for name, days in TIMES.items()}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"durations": [1, 2, 3], "counts": [0.2, 0.5, 0.3]}, "counts: is not a whole number"),
        ({"durations": [1, 2, 3], "counts": [2, -1, 3]}, "of cases at index 1"),
        ({"durations": [1, 2, 3], "counts": [2, np.inf, 3]}, "of cases at index 1"),
        ({"durations": [1, 2, 3], "counts": [2, 3]}, "counts: has 2 values"),
        ({"durations": [1, 2, 3], "counts": [1, 1, 0]}, "needs 3 cases"),
        ({"durations": [1, 2, 3], "counts": [1, 1, 1e12]}, "counts: must add up to less"),
        ({"durations": [1, 2, 3], "until": 9}, "until: needs exposure and onset"),
        ({"durations": [1, 2, 3], "between": ([1, 2, 3], [2, 3, 4])}, "give either"),
        ({"between": [1, 2, 3]}, "between: must be a pair"),
        ({"between": ([1, 2, 3], [2, 1, 4])}, "high: is less than low at index 1"),
        ({"between": ([1, 2, 3], [np.inf] * 3)}, "no period has an end"),
        ({"between": ([1, np.inf, 3], [2, np.inf, 4])}, "low: is infinite"),
        (TIMES | {"until": 8}, "onset: comes after the table's end at index 3"),
        (TIMES | {"until": np.nan}, "until: is missing"),
        (TIMES | {"until": [9, 9]}, "until: has 2 values"),
        (TIMES | {"until": np.datetime64("2024-02-01")}, "until: must be a number"),
        (TIMES | {"onset": (TIMES["onset"], [4, 3, 7, np.inf]), "until": 9}, "has not come yet"),
        (DATES | {"until": 30}, "until: must be a date"),
        (DATES | {"until": "01/02/2024"}, "until: must be a date such as"),
        (DATES | {"until": "2024-02"}, "until: must be a date such as"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(ScenarioError, match=message):
        fit_delay(**arguments)
