import dataclasses
import pickle

import numpy as np
import pytest
from pytest import approx

import epifront
from epifront import ScenarioError, load, plot
from layouts.components import theme
from layouts.state import links
from layouts.views.waves import profile
from solvers.model.library import LIBRARY
from solvers.presets import PRESETS


def words_on(figure):
    return " ".join(each.text.replace("<br>", " ") for each in figure.layout.annotations)


def test_a_wave_is_drawn_as_on_the_page(results):
    state = links.read("preset=fox-rabies")
    on_page = theme.dress(profile.GRAPH.draw(state).figure, theme.PAPER)
    figure = plot(pickle.loads(pickle.dumps(results["wave"])))
    ours = [(trace.name, trace.line.color) for trace in figure.data[:3]]
    assert ours == [(trace["name"], trace["line"]["color"]) for trace in on_page["data"][:3]]
    assert figure.layout.xaxis.title.text == on_page["layout"]["xaxis"]["title"]["text"]
    assert figure.data[1].y.max() == approx(results["wave"].peak)


def test_it_draws_the_result_given_and_not_the_pages_own():
    foxes = load("fox-rabies")
    assert "c = 97.98 km/yr" in words_on(plot(epifront.wave_profile(foxes, 2)))
    run = epifront.simulate(foxes, duration=1.5)
    figure = plot(run, compartment="R")
    (heat,) = figure.select_traces({"name": "R"})
    assert figure.layout.yaxis.range == (0, 1.5)
    assert heat.z.shape == (len(heat.y), len(heat.x))
    assert heat.z.max() == approx(run.values["R"].max(), rel=0.01)


def test_a_map_shows_arrival_or_one_frame(results):
    run = results["map"]
    arrival, walls = plot(run).data
    assert np.array_equal(arrival.z, run.arrival, equal_nan=True)
    assert np.array_equal(np.isfinite(walls.z), run.wall)
    frame = plot(run, time=run.t[4] * 1.01, compartment="S").data[0]
    assert np.array_equal(frame.z[~run.wall], run.values["S"][4][~run.wall])


def test_a_curve_is_drawn_in_order_with_gaps_where_no_wave_exists(results):
    (line,) = plot(results["curve"]).data
    assert line.x.tolist() == [5, 20, 25]
    assert line.y == approx([np.nan, 2 * 600**0.5, 60], nan_ok=True)


@pytest.mark.parametrize("name", ["run", "strip", "periods", "jumps", "front", "interval"])
def test_a_sound_result_is_drawn_in_real_colours_with_no_warning(results, name):
    figure = plot(results[name])
    assert len(figure.data) > 1
    assert "var(--" not in figure.to_json()
    assert results[name].message not in words_on(figure)


def test_any_other_result_carries_its_message(empty_results, results):
    linear_only = epifront.speed_curve(load("hadeler-rothe"), "nu", [1, 8])
    accelerating = epifront.simulate(load("seir").replace({"dispersal": "power-law"}))
    for result in [*empty_results, linear_only, accelerating]:
        assert result.message[:40] in words_on(plot(result))
    assert plot(linear_only).layout.yaxis.title.text == "linear speed"
    marked = dataclasses.replace(empty_results[0], message="<b>$x$")
    assert words_on(plot(marked)) == "too-slow: &lt;b&gt;&#36;x&#36;"


def test_arrivals_keep_their_dates_and_their_direction():
    km = np.arange(0, 100, 10)
    dated = epifront.observed_speed(np.datetime64("2020-01-01") + km, distance=km)
    assert plot(dated).layout.xaxis.type == "date"
    ancient = epifront.observed_speed(9000 - km, distance=km, backwards=True)
    assert plot(ancient).layout.xaxis.autorange == "reversed"


@pytest.mark.parametrize(
    ("name", "options", "field"),
    [
        ("speed", {}, "result"),
        ("run", {"compartment": "Z"}, "compartment"),
        ("run", {"time": 1}, "time"),
        ("wave", {"compartment": "I"}, "compartment"),
        ("map", {"compartment": "I"}, "compartment"),
        ("map", {"time": 100}, "time"),
        ("map", {"time": -1}, "time"),
    ],
)
def test_what_cannot_be_drawn_is_refused(results, name, options, field):
    with pytest.raises(ScenarioError, match=f"^{field}: "):
        plot(results[name], **options)


@pytest.mark.slow
@pytest.mark.parametrize("name", [*PRESETS, *LIBRARY])
def test_every_named_scenario_can_be_drawn_and_converted(name):
    for result in (epifront.wave_profile(load(name)), epifront.simulate(load(name))):
        assert plot(result).data
        assert len(result.to_xarray().data_vars) == len(result.values) + 1
