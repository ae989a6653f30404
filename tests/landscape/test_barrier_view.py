"""The Barrier view: raising a parameter, its words, its table, and the strip that it lays."""

import json
from urllib.parse import urlencode

import numpy as np
import pytest
from pytest import approx

import solvers
from layouts.state import edits, links
from layouts.views.map import barrier, drawing, strips
from solvers import Landscape
from solvers.landscape.run import MapRun
from tests.landscape.helpers import VACCINATION, run
from tests.layouts.test_parts import text_of


def typed_link(text, **more):
    return links.read(urlencode({"v": 2, "model": "custom", "equations": text, **more}))


def after_laying(state):
    """The state once "Lay this strip" has been pressed."""
    buttons = [getattr(each.children, "data-edit", None) for each in barrier.write(state)]
    (edit,) = filter(None, buttons)
    return edits.apply(state, json.loads(edit)["changes"])


@pytest.mark.parametrize("example", drawing.EXAMPLES)
def test_a_second_strip_replaces_the_first_and_keeps_off_the_visitors_land(example):
    state = links.read(f"preset=fox-rabies&example={example}&coverage=80")
    own = drawing.drawn(state)["patches"]
    twice = after_laying(edits.apply(after_laying(state), {"coverage": "95"}))
    *kept, strip = drawing.drawn(twice)["patches"]
    assert kept == own
    assert strip["scale"] == {"beta": 0.05}
    assert np.ptp(strip["x"]) == approx(strips.width(strips.chosen(twice), twice), rel=1e-4)
    assert 0 < strip["x"][0] < strip["x"][1] < drawing.drawn(twice)["width"]

    drawn = Landscape.from_dict(drawing.drawn(twice))
    terrain = MapRun(state.scenario, drawn).terrain
    x = terrain.grid.x
    inside = terrain.land & (x > strip["x"][0] + 2) & (x < strip["x"][1] - 2)
    for name, values in terrain.values.items():
        assert values[inside] == approx(state.scenario.value(name) * strip["scale"].get(name, 1))


def test_a_strip_far_along_a_long_map_keeps_its_width():
    far = {"width": 2e6, "height": 10, "outbreaks": [{"centre": [1234567, 5], "width": 2}]}
    state = edits.apply(links.read("preset=fox-rabies"), {"map": json.dumps(far)})
    (strip,) = drawing.drawn(after_laying(state))["patches"]
    assert np.ptp(strip["x"]) == approx(strips.width(strips.chosen(state), state), rel=1e-4)


def test_a_strip_that_must_overlap_painted_land_says_so():
    everywhere = {"shape": "rectangle", "x": [0, 1e4], "y": [0, 9], "scale": {"beta": 2}}
    painted = {"width": 100, "height": 9, "patches": [everywhere]}
    plain = links.read("preset=fox-rabies")
    states = (plain, edits.apply(plain, {"map": json.dumps(painted)}))
    assert ["overlap" in text_of(barrier.write(state)) for state in states] == [False, True]


@pytest.mark.parametrize(("map_width", "fits"), [(60, True), (40, False)])
def test_a_map_with_an_image_is_never_widened(map_width, fits):
    """The strip is 25 km wide, and starts at least 16 km beyond the outbreak's centre."""
    drawn = {"width": map_width, "height": 30, "outbreaks": [{"centre": [10, 15], "width": 4}]}
    plain = edits.apply(links.read("preset=fox-rabies&coverage=80"), {"map": json.dumps(drawn)})
    assert drawing.drawn(after_laying(plain))["width"] > map_width

    coast = {"id": "0" * 16, "columns": 8, "wall": True}
    state = edits.apply(plain, {"images": json.dumps([coast])})
    text = text_of(barrier.write(state))
    assert ("Lay this strip" in text, "would stretch its image" in text) == (fits, not fits)
    if fits:
        laid = drawing.drawn(after_laying(state))
        assert laid["patches"][0]["x"][1] < laid["width"] == map_width


def test_a_rate_that_is_0_outside_is_raised_and_laid():
    state = typed_link(VACCINATION, **{"strip.action": "raise", "strip.value": "0.3"})
    alone = solvers.barrier(state.scenario, values={"v": 0.3})
    text = text_of(barrier.write(state))
    assert f"With v = 0.3, the strip needs a width of {alone.width:.3g}." in text
    assert f"{alone.delay:.3g} units of time later" in text
    assert "1 part in 10,000 of the wave's peak" in text
    # R₀ = 2·mu/(mu + v) falls to 1 at v = mu.
    assert barrier.draw(state).figure["layout"]["shapes"][0]["x1"] == approx(0.1, rel=1e-3)
    table = barrier.table(state)
    assert len(table["value_in_strip"]) == 9
    assert (np.diff(table["width"]) < 0).all()

    laid = Landscape.from_dict(drawing.drawn(after_laying(state)))
    result = run(state.scenario, laid, 0.1)
    middle = np.searchsorted(result.x, np.mean(laid.patches[0].shape.x))
    assert result.values["V"][0, 0, [0, middle]] == approx([0, 0.75])


def test_a_strip_that_is_too_weak_is_marked_and_does_not_squeeze_the_curve():
    weak, weaker, strong = (
        barrier.draw(links.read(f"preset=fox-rabies&coverage={coverage}")).figure["layout"]
        for coverage in (40, 5, 80)
    )
    assert [shape["x1"] for shape in weak["shapes"]] == approx([50, 40], rel=1e-3)
    assert len(strong["shapes"]) == 1
    assert weaker["xaxis"]["range"] == strong["xaxis"]["range"]


def test_a_strip_that_the_equations_do_not_allow_says_why():
    text = "S' = -S*I - v*S\nI' = D[I] + S*I - I/2\nahead: S = 1\nv = 0"
    state = typed_link(text, **{"strip.action": "raise", "strip.raised": "v"})
    assert "not steady" in barrier.draw(state).note


def test_a_model_with_nothing_to_lower_has_an_empty_table():
    assert barrier.table(links.read("model=fisher-kpp&strip.action=raise"))["width"] == []
    assert barrier.table(typed_link("u' = u_xx + u - u^2"))["width"] == []


@pytest.mark.slow
def test_the_table_has_a_width_where_infection_fades_slowly():
    state = typed_link("N' = D[N] + p*N(t - T)*exp(-N(t - T)) - N\np = 2.4\nT = 10")
    table = barrier.table(state)
    assert table["coverage_percent"][0] == approx(60, abs=0.01)
    assert (np.diff(table["width"]) < 0).all()
    # Deep inside, infection fades at √(1 − p), whatever the lag.
    strict = barrier.table(edits.apply(state, {"threshold": "1e-6"}))
    assert strict["width"][-7] - table["width"][-7] == approx(
        np.log(100) / np.sqrt(1 - 2.4 * (1 - table["coverage_percent"][-7] / 100)), rel=0.01
    )


@pytest.mark.slow
def test_a_curve_that_lacks_its_weakest_points_says_why():
    for link, is_whole in [("preset=fox-rabies", True), ("model=west-nile", False)]:
        state = links.read(link)
        assert (len(barrier.table(state)["width"]) == 9) == is_whole
        assert ("take too long to compute" in barrier.draw(state).note) != is_whole


RAISING = "preset=fox-rabies&strip.action=raise&strip.value="


def test_a_raised_strip_is_the_same_strip_in_other_units():
    years = after_laying(links.read(f"{RAISING}50"))
    days = edits.apply(years, {"units": "km-day", "units.change": "convert"})
    assert strips.measure(days) == ("gamma", True)
    assert strips.strength(days) == approx(50 / 365.25)
    assert drawing.drawn(days)["patches"][-1]["values"] == approx({"gamma": 50 / 365.25})


@pytest.mark.parametrize(
    ("changes", "value"),
    [
        ({"model": "fisher-kpp"}, None),
        ({"strip.raised": "alpha"}, None),
        ({"strip.raised": "alpha", "strip.value": "3"}, "3"),
        ({"strip.raised": "gamma", "beta": "25"}, "50"),
    ],
)
def test_a_raised_value_stays_only_with_its_own_parameter(changes, value):
    assert edits.apply(links.read(f"{RAISING}50"), changes).options.get("strip.value") == value


@pytest.mark.parametrize("field", ["lowered=beta", "strip.raised=gamma", "layer=I"])
def test_a_link_may_name_the_default(field):
    assert links.read(f"preset=fox-rabies&{field}") == links.read("preset=fox-rabies")


def test_odd_strips_are_called_what_they_are():
    high = text_of(barrier.write(links.read("preset=fox-rabies&threshold=0.5")))
    assert "too high to give a width" in high
    assert "fades" not in high
    assert "lowers it, from 10 outside" in text_of(barrier.write(links.read(f"{RAISING}5")))
    closed, slowed, useless = (
        barrier.draw(links.read(f"preset=fox-rabies&lowered={rest}")).note
        for rest in ("d2&coverage=100", "d2", "gamma&coverage=100")
    )
    assert "any width stops the wave" in closed
    assert "only at a coverage of 100%" in slowed
    assert "cannot stop" in useless
    shut = links.read("preset=fox-rabies&lowered=d2&coverage=100")
    assert "always leaks" not in text_of(barrier.write(shut))


def test_a_strip_in_which_nothing_grows_or_dies_stops_nothing():
    fisher = links.read("model=fisher-kpp")
    assert "cannot stop this wave" in barrier.draw(fisher).note
    assert "always leaks" not in text_of(barrier.write(fisher))
