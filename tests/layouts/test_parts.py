"""Every registered part, under every status."""

import base64
import csv
import dataclasses
import gzip
import io

import numpy as np
import pytest
from plotly.io.json import to_json_plotly

import solvers
from layouts.components import figures
from layouts.components.parts import Graph
from layouts.lanes import PARTS
from layouts.saving import export
from layouts.state import links, results
from layouts.views import VIEWS
from layouts.views.waves import heatmap
from solvers import Status, cache
from solvers.presets import PRESETS

GRAPHS = [part for part in PARTS.values() if isinstance(part, Graph)]
STATES = {
    "no outbreak": "model=saturated&beta=0.2",
    "threshold": "model=saturated&beta=0.5",
    "no spread": "model=saturated&d2=0",
    "too slow": "model=saturated&speed_ratio=0.7&start=wave",
    "fat tail": "model=saturated&dispersal=power-law",
    "sigmoidal": "model=vector&incidence=sigmoidal&beta=10",
    "tail": "model=saturated&start=tail&overlay=on",
    "tail, no outbreak": "model=saturated&beta=0.2&start=tail&overlay=on",
    "wave": "model=saturated&start=wave&speed_ratio=2&overlay=on",
    "lattice": "model=two-group&compartment=P&overlay=on",
    "pin of another model": "preset=fox-rabies&pin.model=two-group",
    "pin with no wave": "model=saturated&pin.beta=0",
}


def render(part_id, link):
    """A part's text, or its figure and note."""
    part, state = PARTS[part_id], dataclasses.replace(links.read(link), page="https://example.org/")
    if not isinstance(part, Graph):
        return {"children": part.write(state)}
    drawing = part.draw(state)
    return {
        "figure": drawing.figure,
        "note": drawing.note,
        "doubtful": drawing.doubtful,
        **drawing.extra,
    }


def download(graph, link):
    return export({"link": link, "graph": graph, "format": "csv"})[0]


def text_of(node):
    if isinstance(node, list):
        return " ".join(filter(None, map(text_of, node)))
    return (
        (node or "") if isinstance(node, str | None) else text_of(getattr(node, "children", None))
    )


def words(part_id, link):
    return text_of(render(part_id, link)["children"]).strip()


def readout(id, link):
    return f"{words(id, link)} {words(id + '-detail', link)}".strip()


def unpacked(packed):
    values = np.frombuffer(base64.b64decode(packed["bdata"]), packed["dtype"])
    return values.reshape([int(n) for n in packed.get("shape", "-1").split(",")])


def table(graph, link):
    header, *rows = csv.reader(io.StringIO(download(graph, link)["content"]))
    return header, np.array([[float(cell or "nan") for cell in row] for row in rows])


@pytest.mark.parametrize("link", STATES.values(), ids=STATES)
@pytest.mark.slow
def test_every_part_gives_a_picture_or_a_reason(link):
    state = links.read(link)
    for part in PARTS.values():
        reply = render(part.id, link)
        reply.pop("film", None)
        assert " nan" not in to_json_plotly(reply), part.id
        if isinstance(part, Graph):
            assert reply["figure"] or reply["note"], part.id
            if reply["figure"]:
                assert max(map(np.size, part.table(state).values())), part.id


@pytest.mark.parametrize("graph", GRAPHS, ids=lambda graph: graph.id)
def test_every_graph_says_how_to_read_it_in_two_sentences(graph):
    assert graph.how_to_read.count(". ") == 1


@pytest.mark.parametrize(
    ("case", "c_star", "simulated"),
    [
        ("no outbreak", "none no wave", "none no wave"),
        ("no spread", "0", "none no spread"),
        ("too slow", "1.13789", "none no wave"),
        ("fat tail", "none accelerating", "none accelerating"),
    ],
)
def test_the_headline_shows_no_speed_where_there_is_none(case, c_star, simulated):
    assert readout("c-star", STATES[case]) == c_star
    assert readout("front-speed", STATES[case]) == simulated


def test_r0_is_never_rounded_onto_the_threshold():
    assert words("r0", "model=saturated&beta=0.5000005") == "1.000001"
    assert words("r0", STATES["threshold"]) == "1"


@pytest.mark.parametrize("status", [Status.NOT_CONVERGED, Status.OVER_BUDGET])
def test_a_doubtful_result_is_drawn_and_marked(status, monkeypatch):
    link = "model=saturated"
    for name in ("wave_profile", "simulate"):
        good = getattr(cache, name)(links.read(link).scenario)
        bad = dataclasses.replace(good, status=status, message="It stopped early.")
        monkeypatch.setattr(cache, name, lambda *_, bad=bad, **__: bad)
    mark = status.replace("-", " ")
    for graph in ("wave-profile", "heatmap", "snapshot"):
        reply = render(graph, link)
        assert reply["figure"]
        assert reply["doubtful"]
        assert reply["note"] == f"{mark.capitalize()}. It stopped early."
        assert "UNRELIABLE" in download(graph, link)["filename"]
    assert readout("front-speed", link) == f"≈ 1.1 {mark}"


def test_printed_figures_stand_only_beside_their_own_scenario():
    assert "Published c*: 0.112167. Ours: 0.1121658." in words("aside", "")
    assert "(1.6667, 0.8333, 8.3333) (1.5625, 0.5625, 5.625)" in words("source", "preset=wu-teng-2")
    assert "Published" not in words("aside", "beta=0.16")


def test_the_pin_says_what_differs_and_how_far_the_speed_moved():
    summary = words("aside", "delay=sine&delay.tau=2&pin.delay=sine")
    assert "τ 1 → 2; c* 0.1125 → 0.09043 (−19.6%)" in summary


def test_the_heatmap_holds_the_simulation_own_values():
    run = results.simulation(links.read(""))
    heat = render("heatmap", "")["figure"]["data"][0]
    rows = [np.abs(run.t - t).argmin() for t in unpacked(heat["y"])]
    columns = [np.abs(run.x - x).argmin() for x in unpacked(heat["x"])]
    true = run.values["I"][np.ix_(rows, columns)]
    np.testing.assert_allclose(unpacked(heat["z"]), true, rtol=1.3e-4, atol=1e-37)


def test_a_pulse_one_cell_wide_survives_thinning():
    shown, are_peaks = heatmap.narrowed(np.eye(100, 1000), 200)
    assert are_peaks
    assert shown.max(axis=1).tolist() == [1] * 100


def test_values_too_small_for_single_precision_are_sent_in_double():
    assert unpacked(figures.array([1e-60, 1])).tolist() == [1e-60, 1]


def test_tables_hold_the_solvers_results_to_the_last_digit():
    link = "model=saturated&compartment=S&time=0"
    scenario = links.read(link).scenario
    wave, run = solvers.wave_profile(scenario), solvers.simulate(scenario)
    header, values = table("wave-profile", link)
    assert header[:4] == ["xi", "S", "I", "R"]
    np.testing.assert_array_equal(values.T[:4], [wave.xi, *wave.values.values()])
    header, values = table("heatmap", link)
    assert header[:3] == ["t", "front", "S(x=0.0)"]
    np.testing.assert_array_equal(
        values[:, :-1], np.column_stack([run.t, run.front, run.values["S"]])
    )
    np.testing.assert_array_equal(table("snapshot", link)[1][:, 3], run.values["I"][0])
    tau, c_star, *_ = table("speed-curve", link)[1].T
    assert c_star[tau == 1] == pytest.approx([1.1378915615], rel=1e-9)


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("view", [VIEWS["waves"], VIEWS["play"]], ids=lambda view: view.name)
def test_an_update_is_under_150_kb(view, preset):
    replies = [render(part.id, f"preset={preset}&overlay=on") for part in view.parts[:3]]
    assert len(gzip.compress(to_json_plotly(replies).encode(), 1)) < 145_000


def test_a_measured_kernel_has_a_sketch():
    link = "model=saturated&dispersal=measured&dispersal.distances=1,2,5"
    sketch = PARTS["dispersal-sketch"].write(links.read(link))
    assert sketch.title == "Shape of the dispersal: Measured distances"
