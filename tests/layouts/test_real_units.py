"""Sliders, axes and comparisons follow the scenario's own scale."""

from itertools import pairwise

import numpy as np
import pytest

from layouts.components import sidebar
from layouts.export import files
from layouts.state import edits, links
from layouts.state.units import units
from solvers import ScenarioError, minimal_speed
from tests.layouts.test_parts import render, table, words

FLU = "model=saturated&S0=1e6&beta=3e-7&gamma=0.1&d2=50&delay.tau=28&alpha=0"


def stops(link, field):
    sliders = [
        each for region in sidebar.regions(links.read(link)).values() for each in region or ()
    ]
    (slider,) = (each for each in sliders if getattr(each, "id", "") == f"field-{field}")
    return [float(stop) for stop in getattr(slider, "data-stops").split()]


@pytest.mark.parametrize(("field", "value"), [("beta", 3e-7), ("S0", 1e6), ("d2", 50)])
def test_a_sliders_next_stop_is_near_its_value(field, value):
    around = [stop for stop in stops(FLU, field) if value / 1.5 < stop < value * 1.5]
    assert around[0] < value < around[-1]
    assert max(b / a for a, b in pairwise(around)) < 1.15


def test_the_first_step_from_no_saturation_is_a_small_one():
    assert 0 < stops(FLU, "alpha")[1] * 1e6 < 0.1


@pytest.mark.parametrize("link", [FLU, "model=saturated&S0=1e6&beta=0.02"])
def test_sensitivity_reaches_the_threshold(link):
    r0 = table("speed-along", link)[1][:, 1]
    assert r0.min() < 1 < r0.max()
    assert "In the blank part" in render("speed-map", link)["note"]


def test_the_axis_of_delays_does_not_depend_on_the_unit_of_time():
    def delays(unit):
        link = f"model=saturated&beta={2 / unit}&gamma={0.5 / unit}&delay.tau={unit}"
        return table("speed-curve", link)[1][:, 0] / unit

    np.testing.assert_allclose(delays(1), delays(1000))


@pytest.mark.parametrize("link", [FLU, "", "model=contact", "model=two-group", "beta=0"])
def test_r0_can_be_set(link):
    state = edits.apply(links.read(link), {"r0": "2,5"})
    assert minimal_speed(state.scenario).r0 == pytest.approx(2.5, rel=1e-12)
    assert links.read(f"{link}&r0=2.5") == state


def test_an_r0_out_of_reach_is_refused():
    with pytest.raises(ScenarioError, match=r"r0: is 2 at no value of β"):
        links.read("incidence=sigmoidal&r0=2")


def test_named_units_reach_links_files_and_axes():
    state = edits.apply(links.read(FLU), {"units.length": "100 km", "units.time": "day"})
    link = links.write(state)
    assert units(links.read(link)).speed == "100 km/day"
    layout = render("heatmap", link)["figure"]["layout"]
    titles = [layout[axis]["title"]["text"] for axis in ("xaxis", "yaxis")]
    assert titles == ["distance x (100 km)", "time t (day)"]
    saved = files.write_scenario(state.scenario, edits.saved_options(state)).encode()
    assert edits.apply(links.read(""), edits.opening(*files.read_file(saved))) == state
    with pytest.raises(ScenarioError, match="units: must name"):
        links.read("units=<b>-day")


def test_an_observed_speed_is_a_labelled_band_until_the_preset_changes():
    link = "model=saturated&observed=1,1.5,2"
    for graph in ("speed-curve", "speed-along"):
        band = render(graph, link)["figure"]["layout"]["shapes"][0]
        assert (band["y0"], band["y1"], band["label"]["text"].strip()) == (1, 2, "observed")
        assert table(graph, link)[1][0, -3:].tolist() == [1, 1.5, 2]
    assert "Observed: 1–2." in words("aside", link)
    assert edits.apply(links.read(link), {"preset": "contact"}).options == {}
    assert "Observed" not in words("aside", "model=contact&units=km-yr")
