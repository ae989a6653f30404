"""The Map tab's server side: links, the stream, its limits, the barrier's view and the lesson."""

import base64
import gzip
import io
import json
import re

import numpy as np
import pytest
import xarray
from pytest import approx

import epifront
import solvers
from layouts.export import files
from layouts.state import edits, links
from layouts.views.map import barrier, drawing, stream
from layouts.views.map.messages import setting as setting_of
from solvers import Landscape, ScenarioError
from solvers.landscape.scheme import MapScheme
from solvers.model.library import LIBRARY, MODELS
from tests.landscape.helpers import land, strip
from tests.layouts.test_lessons import LESSONS
from tests.layouts.test_parts import text_of

SMALL = land(60, 30, strip(30, 35, scale={"beta": 0.2}), at=(10, 10), spread=4).to_dict()


def link_to(drawn, scenario="preset=fox-rabies"):
    return links.write(edits.apply(links.read(scenario), {"map": json.dumps(drawn)}))


def messages(client, link, **more):
    with client.post("/map/frames", json={"link": link, **more}) as response:
        return [json.loads(line) for line in response.data.splitlines()]


def test_the_frames_are_the_solvers(client):
    link = link_to(SMALL)
    with client.post(
        "/map/frames", json={"link": link}, headers={"Accept-Encoding": "gzip"}
    ) as sent:
        setting, grid, *rest, end = map(json.loads, gzip.decompress(sent.data).splitlines())
    result = solvers.simulate_map(epifront.load(link), Landscape.from_dict(SMALL))
    frames = [each for each in rest if each["kind"] == "frame"]
    assert (setting["drawn"], end["message"]) == (SMALL, result.message)
    assert [frame["t"] for frame in frames] == approx(result.t)
    levels = np.frombuffer(base64.b64decode(frames[30]["levels"]), np.uint8)
    infected = (levels.reshape(3, grid["ny"], grid["nx"])[1] / 255) ** 2 * frames[30]["highest"][1]
    assert infected == approx(result.values["I"][30], abs=0.005 * infected.max())
    assert frames[30]["totals"][1] == approx(result.values["I"][30].mean() * 60 * 30)
    assert "leaks" in end["message"]


def test_a_run_computes_only_what_is_read_and_gives_its_place_back(client, monkeypatch):
    steps = []
    monkeypatch.setattr(MapScheme, "advance", lambda _self, count: steps.append(count))
    ask = {"json": {"link": link_to(SMALL)}, "buffered": False}
    running = [client.post("/map/frames", **ask) for _ in range(stream.MAX_MAP_RUNS)]
    assert client.post("/map/frames", **ask).status_code == 503
    lines = running[0].iter_encoded()
    assert [json.loads(next(lines))["kind"] for _ in range(4)][2:] == ["frame", "frame"]
    for response in running:
        response.close()
    assert len(steps) == 1
    with client.post("/map/frames", **ask) as response:
        assert response.status_code == 200


@pytest.mark.parametrize(
    ("link", "image", "words"),
    [
        (link_to(SMALL | {"width": 1e5}), None, "too large"),
        (link_to(SMALL, "model=saturated&dispersal=power-law"), None, "fat tail"),
        (link_to(SMALL, "model=two-group"), None, "Shape 1: this model has no parameter 'beta'"),
        (link_to(SMALL), {"shape": "image", "pixels": "?", "columns": 1, "wall": True}, "Shape 2"),
    ],
)
def test_a_run_that_is_refused_keeps_the_drawing(client, link, image, words):
    setting, end = messages(client, link, image=image)
    assert setting["drawn"]["patches"] == SMALL["patches"]
    assert words in end["message"]


@pytest.mark.parametrize(
    ("scenario", "width", "remark"),
    [
        ("preset=fox-rabies", 60, ""),
        ("preset=fox-rabies&d2=6000", 76, "is 76 km wide.* to a width of 1500 km"),
        ("preset=fox-rabies&d2=600000", 760, "is 760 km wide.* to a width of 15000 km"),
        ("preset=fox-rabies&beta=1", 1, ""),
    ],
)
def test_a_map_is_called_too_small_only_for_a_front_and_with_units(scenario, width, remark):
    state = links.read(scenario)
    found = setting_of(state, {"width": width, "height": width / 2})["fit"]["remark"]
    assert re.search(remark, found) if remark else found == ""


@pytest.mark.parametrize(
    ("body", "status"), [([], 400), ({"link": "map=3"}, 400), ({"link": "x" * 700_000}, 413)]
)
def test_a_bad_request_is_refused(client, body, status):
    assert client.post("/map/frames", json=body).status_code == status


def saved(client, link):
    with client.post("/map/fields", json={"link": link}) as response:
        return xarray.open_dataset(io.BytesIO(response.data))


def test_xarray_opens_the_fields(client):
    link = link_to(SMALL)
    with saved(client, link) as data:
        scenario = solvers.Scenario.from_dict(json.loads(data.attrs["scenario"]))
        result = solvers.simulate_map(scenario, Landscape.from_dict(json.loads(data.landscape)))
        assert scenario == links.read(link).scenario
        assert (data["I"].dims, data["x"].units) == (("t", "y", "x"), "km")
        assert data["I"].to_numpy()[-1] == approx(result.values["I"][-1], rel=1e-6, abs=1e-30)
        assert data["arrival"].to_numpy() == approx(result.arrival, nan_ok=True)


def test_the_file_follows_cf(client):
    walled = land(60, 30, strip(30, 35, wall=True), at=(10, 10), spread=4).to_dict()
    with saved(client, link_to(walled)) as data:
        assert set(data.variables) == {"t", "y", "x", "S", "I", "R", "arrival", "wall"}
        assert data.attrs["Conventions"] == "CF-1.8"
        assert [data[name].axis for name in "tyx"] == ["T", "Y", "X"]
        assert data["x"].standard_name == "projection_x_coordinate"
        fill = data["arrival"].encoding["_FillValue"]
        assert np.isnan(fill)
        assert fill.dtype == data["arrival"].dtype
        assert data["arrival"].sel(x=slice(36, 60)).count() == 0 < data["arrival"].count()
        meanings = dict(zip(data.wall.flag_values, data.wall.flag_meanings.split(), strict=True))
        assert meanings[data["wall"].sel(x=32, y=5, method="nearest").item()] == "wall"


@pytest.mark.parametrize(
    ("units", "length", "time", "time_named"),
    [
        ("km-yr", "km", "yr", "time"),
        ("Miles-Tage", "mi", "day", "time"),
        ("paces-générations", "1", "1", "time, in générations"),
        ("", "1", "1", "time"),
    ],
)
def test_the_file_has_only_units_that_cf_knows(client, units, length, time, time_named):
    with saved(client, link_to(SMALL, f"preset=fox-rabies&units={units}")) as data:
        assert (data["x"].units, data["t"].units, data["arrival"].units) == (length, time, time)
        assert data["t"].long_name == time_named


def test_a_refused_save_says_why_and_gives_its_place_back(client):
    for _ in range(stream.MAX_MAP_RUNS + 1):
        response = client.post("/map/fields", json={"link": link_to(SMALL | {"width": 1e5})})
        assert (response.status_code, "too large" in response.text) == (400, True)


def test_a_drawing_survives_links_files_and_a_change_of_model():
    state = links.read(link_to(SMALL))
    scenario, saved = files.read_file(
        files.write_scenario(state.scenario, edits.saved_options(state)).encode()
    )
    assert saved["map"] == SMALL
    opened = edits.apply(links.read(""), edits.opening(scenario, saved))
    assert drawing.drawn(edits.apply(opened, {"model": "two-group"})) == SMALL


@pytest.mark.parametrize(
    "text", ["{", "[" * 5000, '{"width":1}', json.dumps(SMALL | {"height": 0})]
)
def test_a_bad_drawing_names_the_field(text):
    with pytest.raises(ScenarioError) as caught:
        edits.apply(links.read(""), {"map": text})
    assert caught.value.field == "map"


@pytest.mark.slow
@pytest.mark.parametrize(("number", "model"), list(enumerate([*MODELS, *LIBRARY])))
def test_every_model_spreads_on_an_example(number, model):
    name = list(drawing.EXAMPLES)[number % 4]
    *_, end = stream.run_messages(links.read(f"model={model}&example={name}"), None)
    assert not end["doubtful"]
    assert (
        "has reached all" in end["message"] or float(end["message"].split("reached ")[1][:2]) > 30
    )


def test_the_barriers_curve_is_the_solvers():
    state = links.read("preset=fox-rabies&threshold=0.01&coverage=60")
    table, figure = barrier.table(state), barrier.draw(state).figure
    assert figure["layout"]["shapes"][0]["x1"] == approx(50, abs=0.01)
    assert (np.diff(table["width"]) < 0).all()
    alone = solvers.barrier(state.scenario, {"beta": 1 - table["coverage_percent"][4] / 100}, 0.01)
    assert table["width"][4] == approx(alone.width, rel=1e-3)
    # The separate code's 10.078, in units of √(d/β) = √3 km.
    assert "width of 17.5 km" in text_of(barrier.write(state))


def test_the_barrier_warns_of_refilling_only_when_the_thinned_move():
    texts = [
        text_of(barrier.write(links.read(f"preset=fox-rabies&{more}")))
        for more in ("lowered=S0&d1=10", "lowered=S0", "d1=10")
    ]
    assert ["refill" in text for text in texts] == [True, False, False]
    assert all("always leaks" in text for text in texts)


@pytest.mark.slow
def test_what_the_lesson_says_is_true():
    cover, threshold, gap, whole = LESSONS["stop-the-wave"].steps
    assert "no width is enough" in text_of(barrier.write(cover.revealed))
    scenario = cover.asked.scenario
    loose, strict = (solvers.barrier(scenario, {"beta": 0.2}, e).width for e in (1e-4, 1e-8))
    assert threshold.revealed[barrier.THRESHOLD] == 1e-8
    assert 1.8 < strict / loose < 2.3
    assert loose < 30

    def beyond(state, x):
        result = solvers.simulate_map(scenario, Landscape.from_dict(drawing.drawn(state)))
        return result.y, result.arrival[:, np.searchsorted(result.x, x)]

    assert drawing.drawn(gap.asked) == drawing.drawn(gap.revealed) | {"patches": []}
    south, north = drawing.drawn(gap.revealed)["patches"]
    y, arrival = beyond(gap.revealed, south["x"][1] + 5)
    assert south["y"][1] < y[np.nanargmin(arrival)] < north["y"][0]
    assert beyond(whole.revealed, 150)[1].min() > beyond(whole.asked, 150)[1].min() + 0.5
