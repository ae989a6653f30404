"""Walls, patches, conservation, limits and bad input."""

import pickle
import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import ndimage

import solvers
from solvers import Landscape, Scenario, ScenarioError
from solvers.landscape.grid import Grid
from solvers.landscape.run import MapRun
from solvers.landscape.shapes import Picture, Polygon, Rectangle, Stroke
from tests.landscape.helpers import land, run, sir, strip, typed

LAKE = {"shape": "disc", "centre": [8, 5], "radius": 2.5, "wall": True}
THIN_WALLS = [
    strip(9, 9.01, wall=True),
    {"shape": "stroke", "points": [[4, -1], [9, 5], [16, 13]], "radius": 0.01, "wall": True},
    {"shape": "polygon", "points": [[4, -1], [4.02, -1], [16, 13]], "wall": True},
    {"shape": "image", "pixels": [[0] * 150 + [1] + [0] * 150], "wall": True},
]


@pytest.mark.parametrize("kind", ["diffusion", "uniform", "laplace", "lattice-gaussian"])
def test_a_closed_population_is_conserved(kind):
    scenario = sir(dispersal=kind, d1=0.7, d3=2, delay="gamma", delay__tau=1)
    patch = strip(5, 11.3, scale={"d1": 3, "d2": 0.5, "d3": 0, "S0": 2})
    result = run(scenario, land(16, 10, LAKE, patch), 20)
    people = sum(result.values.values()).sum(axis=(1, 2))
    assert people == approx(people[0], rel=1e-9)
    assert result.values["R"][-1].sum() > 0.05 * people[0]
    assert result.wall.any()
    assert not any(values[:, result.wall].any() for values in result.values.values())
    assert np.isnan(result.arrival[result.wall]).all()


@pytest.mark.parametrize("wall", THIN_WALLS)
def test_nothing_diffuses_through_the_thinnest_wall(wall):
    result = run(sir(), land(20, 12, wall, at=(2, 9)), 30)
    assert np.isfinite(result.arrival[-1, 0])
    assert not result.values["I"][:, :, result.x > 16].any()


@pytest.mark.parametrize(("thickness", "crosses"), [(0.5, True), (2.01, False)])
def test_a_jump_clears_a_wall_within_its_reach(thickness, crosses):
    scenario = sir(dispersal="uniform", dispersal__width=2)
    result = run(scenario, land(20, 4, strip(8, 8 + thickness, wall=True)), 40)
    assert result.values["I"][:, :, -1].any() == crosses


def test_an_outbreak_does_not_start_behind_a_wall_with_a_gap():
    wall = {"shape": "rectangle", "x": [6, 7], "y": [0, 16], "wall": True}
    result = run(sir(), land(14, 20, wall, at=(4, 2)), 1)
    start = result.values["I"][0]
    assert start.max() == approx(0.01, rel=0.05)
    assert not start[np.ix_(result.y < 16, result.x > 7)].any()


def test_each_place_starts_at_its_own_rest_and_patches_multiply():
    scenario = Scenario.from_dict({"model": "endemic", "dispersal": {"kind": "diffusion"}})
    patches = strip(1, 3, scale={"Lambda": 2}), strip(2, 4, scale={"Λ": 1.5, "mu": 2})
    result = run(scenario, land(5, 0.1, *patches, at=(2.5, 0), spread=0.5), 1)
    at = np.searchsorted(result.x, [0.5, 1.5, 2.5, 3.5])
    assert result.values["S"][0, 0, at] == approx([10, 20, 15, 7.5])
    assert result.values["I"][0, 0, at[2]] == approx(0.15, rel=0.03)


def test_values_are_set_before_factors_multiply():
    patches = (
        strip(1, 3, scale={"S0": 2}),
        strip(2, 5, values={"S0": 4}),
        strip(4, 5, values={"S0": 3}),
    )
    result = run(sir(), land(5, 0.1, *patches), 1)
    at = np.searchsorted(result.x, [0.5, 1.5, 2.5, 3.5, 4.5])
    assert result.values["S"][0, 0, at] == approx([1, 2, 8, 4, 3])


def test_an_image_is_a_density_with_its_top_row_north():
    image = {"shape": "image", "pixels": [[1, 0], [0.4, 0.4]], "scale": {"S0": 5}}
    result = run(sir(), land(10, 10, image), 1)
    assert result.values["S"][0][[-1, -1, 0], [0, -1, 0]] == approx([5, 0, 2])


def test_a_town_can_carry_a_disease_that_the_country_cannot():
    town = {"shape": "disc", "centre": [0, 0], "radius": 10, "scale": {"S0": 4}}
    result = run(sir(beta=0.3), land(30, 30, town))
    reached = np.hypot(result.x, result.y[:, None])[np.isfinite(result.arrival)]
    assert 10 < reached.max() < 22


def test_an_outbreak_narrower_than_a_cell_keeps_its_cases():
    result = run(sir(), land(30, 30, at=(15.1, 14.7), spread=0.01), 1)
    area = (result.x[1] - result.x[0]) * (result.y[1] - result.y[0])
    assert result.values["I"][0].sum() * area == approx(2 * np.pi * 1e-6, rel=0.01)


@pytest.mark.parametrize(
    ("shape", "area"),
    [
        (Rectangle((1.23, 7.7), (-3, 4.05)), 6.47 * 4.05),
        (Stroke(((5, 5),), 3), 9 * np.pi),
        (Stroke(((3, 3), (6, 7), (3, 3)), 1), 10 + np.pi),
        (Polygon(((1, 1), (9, 2), (4, 8))), 26.5),
        (Picture(bytes([255, 0, 0, 51, 0, 0]), 3), 20),
    ],
)
def test_shapes_cover_their_areas(shape, area):
    grid = Grid.covering(10, 10, 0.31)
    assert shape.cover(grid).sum() * grid.dx * grid.dy == approx(area, rel=0.005)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.lists(st.floats(2, 18), min_size=2, max_size=5), st.floats(0.3, 1.5))
def test_any_line_across_the_map_parts_it(xs, cell):
    path = tuple(zip(xs, np.linspace(-1, 13, len(xs)).tolist(), strict=True))
    sliver = Polygon((*path, *((x + 1e-3, y) for x, y in path[::-1])))
    for shape in (Stroke(path, 1e-3), sliver):
        pieces = ndimage.label(~shape.blocked(Grid.covering(20, 12, cell)))[0]
        assert not set(pieces[:, 0]) & set(pieces[:, -1]) - {0}


def test_a_polygon_that_would_take_too_long_is_refused():
    zigzag = [[k / 4000, 5000 * (k % 2)] for k in range(4000)]
    with pytest.raises(ScenarioError, match="zigzags"):
        run(sir(), land(1, 5000, {"shape": "polygon", "points": zigzag, "wall": True}), 1)


def test_a_map_that_is_too_large_says_what_would_fit():
    result = solvers.simulate_map(sir(), land(1e6, 5e5))
    assert result.status == "over-budget"
    assert not result.values
    width, height = map(float, result.message.split("about ")[2].split(",")[0].split(" by "))
    assert MapRun(sir(), land(width, height)).design.error < 0.01


@pytest.mark.slow
def test_a_patch_that_is_not_resolved_is_named():
    result = solvers.simulate_map(sir(), land(40, 40, strip(9, 12, scale={"d2": 1e-6})), 2)
    assert (result.status, result.reason) == ("not-converged", "inaccurate")
    assert "d2 × 1e-06" in result.message


@pytest.mark.parametrize("kind", ["power-law", "stretched-exponential"])
def test_a_fat_tail_is_refused(kind):
    result = solvers.simulate_map(sir(dispersal=kind), land(20, 20))
    assert result.status == "accelerating"
    assert "fat tail" in result.message


@pytest.mark.slow
@pytest.mark.parametrize(
    ("scenario", "landscape", "status"),
    [
        (sir(beta=0.3), land(20, 10), "no-outbreak"),
        (sir(d2=0), land(20, 10), "no-spread"),
        (sir(), land(20, 10, LAKE, at=(8, 5)), "no-outbreak"),
        (sir(), land(20, 10, strip(-1, 30, wall=True)), "no-outbreak"),
        (typed("u' = D[u] + u + u^2"), land(20, 10), "not-converged"),
    ],
)
def test_a_run_without_a_wave_says_why_and_keeps_its_picture(scenario, landscape, status):
    result = solvers.simulate_map(scenario, landscape)
    assert result.status == status
    assert result.values
    assert all(np.isfinite(values).all() and len(values) > 1 for values in result.values.values())


def test_frames_are_thinned_to_fit_and_end_at_the_duration():
    whole = run(sir(), land(20, 10), 7.3)
    thinned = MapRun(sir(), land(20, 10), 7.3).result(most_bytes=12 * 24 * whole.arrival.size)
    assert 6 <= len(thinned.t) <= 12
    assert thinned.t[[0, -1]] == approx([0, 7.3])
    assert np.array_equal(thinned.values["I"], whole.values["I"][np.isin(whole.t, thinned.t)])
    ends = run(sir(), land(20, 10), 7.3, frames=1)
    assert ends.t == approx([0, 7.3])
    assert ends.values["I"] == approx(whole.values["I"][[0, -1]], abs=1e-3)
    assert not pickle.loads(pickle.dumps(thinned)).arrival.flags.writeable


def test_a_landscape_survives_its_json_form():
    named = strip(3, 4, values={"gamma": 2}, name="culled")
    first = land(20, 12, LAKE, *THIN_WALLS, strip(1, 2, scale={"beta": 0.2}), named)
    assert Landscape.from_dict(first.to_dict()) == first


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"width": -1}, "width"),
        ({"height": "tall"}, "height"),
        ({"depth": 1}, "landscape"),
        ({"patches": {}}, "patches"),
        ({"patches": [LAKE] * 201}, "patches"),
        ({"patches": [{"shape": "star"}]}, "patches[0].shape"),
        ({"patches": [LAKE | {"radius": np.nan}]}, "patches[0].radius"),
        ({"patches": [LAKE | {"centre": [1]}]}, "patches[0].centre"),
        ({"patches": [LAKE | {"scale": {"beta": 1}}]}, "patches[0].scale"),
        ({"patches": [strip(2, 1, wall=True)]}, "patches[0].x"),
        ({"patches": [strip(1, 2)]}, "patches[0].scale"),
        ({"patches": [strip(1, 2, scale={"beta": -1})]}, "patches[0].scale.beta"),
        ({"patches": [strip(1, 2, scale={"betta": 1})]}, "patches[0].scale"),
        ({"patches": [strip(1, 2, scale={"delay.tau": 2})]}, "patches[0].scale"),
        ({"patches": [strip(1, 2, values={"gamma": -1})]}, "patches[0].values.gamma"),
        ({"patches": [strip(1, 2, values={"delay.tau": 2})]}, "patches[0].values"),
        ({"patches": [LAKE | {"values": {"beta": 1}}]}, "patches[0].values"),
        ({"patches": [LAKE | {"name": 3}]}, "patches[0].name"),
        ({"patches": [{"shape": "image", "pixels": [[2]], "wall": True}]}, "patches[0].pixels"),
        ({"outbreaks": [{"centre": [11, 1], "width": 1}]}, "outbreaks[0].centre"),
        ({"outbreaks": [{"centre": [1, 1]}]}, "outbreaks[0].width"),
    ],
)
def test_bad_input_names_its_field(changes, field):
    with pytest.raises(ScenarioError) as caught:
        solvers.simulate_map(sir(), Landscape.from_dict({"width": 10, "height": 10} | changes))
    assert caught.value.field == field


@pytest.mark.parametrize("name", ["map.md", "barrier.md"])
def test_the_manuals_example_prints_what_it_says(name, capsys):
    page = (Path(__file__).parents[2] / "docs" / name).read_text("utf-8")
    (example,) = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    exec(example, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"(?m)^print.*# (.*)", example)
