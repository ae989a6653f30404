"""What a newcomer to the Python package expects of units, conversions and messages."""

import inspect
import json
import pickle
import re
import runpy

import numpy as np
import pytest
from pytest import approx

import epifront
from epifront import Scenario, ScenarioError, link, load
from solvers.model.library import LIBRARY

FOXES = load("fox-rabies")
DURATION = np.timedelta64(3, "ns")


def typed(text, **kernels):
    return Scenario.from_dict({"model": "custom", "equations": text, **kernels})


def copied(value):
    return pickle.loads(pickle.dumps(value))


def test_units_travel_with_the_scenario_and_are_never_guessed(tmp_path):
    metres = load("?preset=fox-rabies&units=m-day")
    bare = Scenario.from_dict(FOXES.to_dict())
    assert len({metres, FOXES, bare}) == 1
    assert "units=m-day" in link(copied(metres.replace({"beta": 21})))
    assert "km" not in link(load(link(bare)))
    waves = [copied(epifront.wave_profile(each)) for each in (metres, FOXES, bare)]
    assert [wave.to_xarray()["xi"].attrs.get("units") for wave in waves] == ["m", "km", None]
    assert "0.001 m " in epifront.simulate_map(metres, huge_land(), cell=1e-3).message
    file = tmp_path / "foxes.json"
    file.write_text(json.dumps(FOXES.to_dict() | {"page": {"units": "mi-week"}}))
    curve = epifront.speed_curve(load(file), "delay.tau", [0, 1]).to_xarray()
    assert curve["delay.tau"].attrs["units"] == "week"


def huge_land():
    return epifront.Landscape.from_dict({"width": 1000, "height": 1000})


def test_an_input_that_the_model_does_not_use_is_remarked_on():
    seir = load("seir")
    late = seir.replace({"delay.tau": 2})
    spare = typed("u' = u_xx + β*u*(1 - u); β = 1; k = 2")
    ranged = epifront.speed_interval(seir, ranges={"delay.tau": (1, 2)}, draws=40)
    fitted = epifront.speed_interval(seir, delay=epifront.fit_delay([2, 3, 4, 7]), draws=40)
    assert ranged.status == fitted.status == "doubtful"
    for result in (
        epifront.speed_curve(seir, "delay.tau", [0, 1, 5]),
        epifront.speed_curve(spare, "k", [1, 2]),
        epifront.minimal_speed(spare.replace({"dispersal": "laplace"})),
        epifront.minimal_speed(late),
        epifront.wave_profile(late),
        ranged,
        fitted,
    ):
        assert result.message.count("no effect") == 1
    assert "no effect" not in epifront.speed_curve(spare, "β", [1]).message
    for name in LIBRARY:
        for field in load(name).fields():
            message = epifront.speed_curve(load(name), field, []).message
            assert field == "delay.tau" or "no effect" not in message
    assert "no effect" not in epifront.speed_curve(load("macdonald"), "delay.tau", []).message


@pytest.mark.parametrize("time", [DURATION, np.timedelta64(3, "D"), np.datetime64("2020-01-01")])
def test_dates_and_durations_are_not_numbers(time):
    several = time + np.arange(4)
    for call in (
        lambda: FOXES.replace({"delay.tau": time}),
        lambda: epifront.speed_curve(FOXES, "delay.tau", [1.5, time]),
        lambda: epifront.wave_profile(FOXES, time),
        lambda: epifront.fit_dispersal(several),
        lambda: epifront.fit_dispersal(between=(several, several + 1)),
        lambda: epifront.fit_delay([1, 2, 3, 4], counts=several),
        lambda: epifront.observed_speed([1, 2, 3, 4], distance=several),
    ):
        with pytest.raises(ScenarioError):
            call()


def test_conversions_keep_their_columns_and_headline_numbers():
    curve = epifront.speed_curve(load("hadeler-rothe"), "nu", [8]).to_dataframe()
    assert "c_star" not in curve
    assert curve["linear_speed"][0] == approx(2)
    assert list(epifront.wave_profile(FOXES, 0.5).to_dataframe())[:3] == ["xi", "S", "I"]
    assert "I" in epifront.simulate(FOXES, duration=1e9).to_xarray()
    assert "I" in epifront.simulate_map(FOXES, huge_land(), cell=1e-3).to_xarray()
    found = epifront.speed_interval(FOXES, ranges={"d2": (40, 90)}, draws=40)
    assert found.to_dataframe().attrs["interval"] == found.interval
    assert list(found.to_dataframe()) == ["input", "c_star_low", "c_star_high", "share"]


@pytest.mark.parametrize("backwards", [False, True])
def test_an_observed_speed_keeps_its_dates_and_intervals(backwards):
    dates = np.datetime64("2020-01-01") + np.array([0, 11, 19, 32, 39, 50, 61, 69])
    dates = dates[::-1] if backwards else dates
    front = epifront.observed_speed(dates, distance=40 * np.arange(8), backwards=backwards)
    table = front.to_dataframe()
    assert (table["time"] == dates).all()
    assert table.attrs["reverse_interval"] == front.reverse_interval


def test_an_interval_that_misses_c_star_is_doubtful_even_with_no_outbreak():
    dead = FOXES.replace({"beta": 5})
    assert epifront.speed_interval(dead, ranges={"beta": (20, 30)}, draws=40).status == "doubtful"
    assert epifront.speed_interval(dead, ranges={"beta": (4, 6)}, draws=40).status == "no-outbreak"


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: epifront.minimal_speed("seir"), "epifront.load"),
        (lambda: Scenario.from_dict({"model": "seir"}), "epifront.load"),
        (lambda: load("sir"), r"Did you mean [^?]*two-group"),
        (lambda: load("http://127.0.0.1:9/data/f.json?raw=true"), "Download it"),
        (lambda: epifront.plot(epifront.equilibria(FOXES)), "an Equilibria"),
    ],
)
def test_a_message_says_what_to_do(call, words):
    with pytest.raises(ScenarioError, match=words):
        call()


def test_the_package_runs_as_a_module(monkeypatch, capsys):
    monkeypatch.setattr("sys.argv", ["epifront", "--version"])
    with pytest.raises(SystemExit):
        runpy.run_module("epifront", run_name="__main__")
    assert epifront.__version__ in capsys.readouterr().out


@pytest.mark.parametrize("group", ["delay", "dispersal"])
def test_a_fit_can_be_pickled_and_put_in_a_scenario(group):
    call = getattr(epifront, f"fit_{group}")
    fits = call([2, 3, 4, 4, 5, 7])
    weeks = fits.best.rescaled(1 / 7)
    intervals = weeks.intervals()
    assert copied(weeks).intervals() == intervals
    assert copied(fits).best.draws(3, 0) == fits.best.draws(3, 0)
    assert FOXES.replace({group: weeks.kernel}).to_dict()[group] == weeks.kernel
    assert len(str(inspect.signature(call))) < 500


@pytest.mark.parametrize("call", [epifront.fit_delay, epifront.fit_dispersal])
def test_a_kernel_that_plainly_does_not_fit_is_doubtful(call):
    rng = np.random.default_rng(0)
    humps = np.r_[rng.normal(3, 0.2, 99), rng.normal(12, 0.3, 99)]
    for sample in (humps, humps.round()):
        fits = call(sample)
        assert fits.status == fits.best.status == "doubtful"
        assert fits.message.count("the data put") == 1
    days, cases = np.unique(np.ceil(rng.rayleigh(4, 200_000)), return_counts=True)
    assert call(days, counts=cases).best.status == "ok"


def test_days_from_dates_are_not_taken_for_a_scenarios_years():
    foxes = epifront.load("fox-rabies")
    days = [10, 12, 14, 15, 16, 18, 21, 13, 14, 17]
    fits = epifront.fit_delay(np.array(days, "timedelta64[D]"))
    assert re.search(r"unit +day", repr(fits))
    with pytest.raises(epifront.ScenarioError, match="delay: is measured in day"):
        epifront.speed_interval(foxes, delay=fits, draws=50)
    in_years = epifront.speed_interval(foxes, delay=fits.best.rescaled(1 / 365.25), draws=50)
    plain = epifront.speed_interval(
        foxes, delay=epifront.fit_delay(np.divide(days, 365.25)), draws=50
    )
    assert in_years.c_star == pytest.approx(plain.c_star, rel=1e-3)
    assert "(km/yr)" in epifront.plot(in_years).layout.xaxis.title.text

    years = np.arange("1970", "1978", dtype="datetime64[Y]")
    seen = epifront.observed_speed(years, distance=[0, 41, 79, 122, 160, 199, 241, 280])
    with pytest.raises(epifront.ScenarioError, match="speed: is measured in day"):
        epifront.calibrate(foxes, "d2", seen)
    in_days = epifront.load(epifront.link(epifront.load("saturated")) + "&units=km-day")
    assert re.search(r"units +km and day", repr(in_days))
    matched = epifront.calibrate(in_days, "d2", seen)
    assert epifront.minimal_speed(matched).c_star == pytest.approx(seen.speed)


def test_a_map_that_is_refused_for_its_duration_says_so():
    land = epifront.Landscape.from_dict(
        {"width": 120, "height": 60, "outbreaks": [{"centre": [9, 9], "width": 3}]}
    )
    refused = epifront.simulate_map(epifront.load("fox-rabies"), land, 1e7)
    assert (refused.status, refused.message[:13]) == ("over-budget", "A duration of")


def test_no_number_stands_for_a_masked_value_or_an_outbreak_that_dies():
    foxes = epifront.load("fox-rabies")
    with pytest.raises(epifront.ScenarioError, match="masked"):
        epifront.speed_curve(foxes, "d2", np.ma.array([10, 40, 90], mask=[0, 1, 0]))
    assert np.isnan(epifront.simulate(foxes.replace({"beta": 5})).peak)


@pytest.mark.parametrize("time", ["yr", "year", "Weeks", "generation"])
def test_a_kernel_in_days_is_refused_however_the_other_unit_is_spelt(time):
    fit = epifront.fit_delay(np.array([4, 5, 6, 6, 7, 9], "timedelta64[D]")).best
    kernel = pickle.loads(pickle.dumps(fit)).kernel
    with pytest.raises(epifront.ScenarioError, match=f"delay: .* unit is {time}"):
        epifront.load(f"model=saturated&units=km-{time}").replace({"delay": kernel})
    in_days = epifront.load("model=saturated&units=km-days").replace({"delay": kernel})
    assert in_days.value("delay.tau") == kernel["tau"]


def test_a_speed_from_latitudes_is_not_taken_for_metres():
    latitude = [50, 50.1, 50.2, 50.3, 50.4, 50.5]
    seen = epifront.observed_speed([0, 11, 22, 33, 45, 56], latitude=latitude, longitude=[20] * 6)
    with pytest.raises(epifront.ScenarioError, match="speed: is measured in km"):
        epifront.calibrate(epifront.load("model=fisher-kpp&units=m-day"), "d", seen)
    assert "(km)" in epifront.plot(seen).layout.yaxis.title.text


def test_a_file_that_equals_a_preset_has_its_units_as_on_the_page(tmp_path):
    foxes = epifront.load("fox-rabies")
    (tmp_path / "foxes.json").write_text(json.dumps(foxes.to_dict()))
    assert "units=km-yr" in epifront.link(epifront.load(tmp_path / "foxes.json"))


def test_an_interval_says_how_it_read_plain_numbers():
    foxes = epifront.load("fox-rabies")
    delay = epifront.fit_delay([18, 22, 26]).fits["exponential"]
    jumps = epifront.fit_dispersal([1, 2, 2, 3, 5]).fits["gaussian"]
    found = epifront.speed_interval(foxes, delay=delay, dispersal=jumps, draws=50)
    assert "tau = 22 yr" in found.message
    assert "counts jumps per unit of time" in found.message
    assert found.to_dataframe().attrs["time_unit"] == "yr"
    curve = epifront.speed_curve(foxes, "delay.tau", [0, 1])
    assert epifront.plot(curve).layout.xaxis.title.text.endswith("(yr)")


def test_dates_are_no_periods():
    with pytest.raises(epifront.ScenarioError, match="exposure and onset"):
        epifront.fit_delay(np.arange("2023-04-01", "2023-04-20", dtype="datetime64[D]"))
