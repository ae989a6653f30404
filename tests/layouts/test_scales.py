"""A slower wave looks slower, and a lower one fainter."""

from dataclasses import replace
from itertools import pairwise

import pytest

from layouts.lanes import PARTS
from layouts.state import links, results
from layouts.views import lessons
from tests.layouts.test_parts import render, text_of, unpacked


def drawn(link, held=None, graph="heatmap"):
    """The share of the width that the front crosses, the peak's share of the colours, and more."""
    state = replace(lessons.opened(link), held=held or {})
    drawing, run = PARTS[graph].draw(state), results.simulation(state)
    crossed = run.front_speed * run.t[-1] / drawing.figure["layout"]["xaxis"]["range"][1]
    darkness = run.values["I"].max() / drawing.extra["held"]["top"]
    return crossed, darkness, text_of(drawing.notice), drawing.extra["held"]


@pytest.mark.parametrize("graph", ["heatmap", "play-heatmap", "snapshot"])
def test_with_nothing_held_a_longer_delay_never_looks_faster(graph):
    shares = [drawn(f"model=saturated&delay.tau={tau}", graph=graph)[0] for tau in (0, 1, 2, 3, 9)]
    assert all(slower < faster for faster, slower in pairwise(shares))
    assert shares[3] / shares[2] == pytest.approx(0.79, abs=0.03)


@pytest.mark.parametrize("graph", ["heatmap", "snapshot"])
def test_a_quarter_of_the_dispersal_crosses_half_the_width(graph):
    before, _, _, held = drawn("preset=hosono-ilyas", graph=graph)
    after, _, notice, _ = drawn("preset=hosono-ilyas&d2=0.25", held, graph)
    assert after / before == pytest.approx(0.5, rel=0.01)
    assert not notice


def test_a_change_of_scale_is_announced_until_fit_is_pressed():
    before, _, _, held = drawn("preset=hosono-ilyas")
    after, _, notice, held = drawn("preset=hosono-ilyas&d2=100", held)
    assert after == pytest.approx(before)
    assert "the same speed now looks 10× slower" in notice
    assert "10× slower" in drawn("preset=hosono-ilyas&d2=90", held)[2]
    assert not drawn("preset=hosono-ilyas&d2=90", {"fit": True})[2]


def test_a_higher_peak_moves_the_colours_and_says_so():
    *_, held = drawn("preset=saturated&beta=1")
    _, darkness, notice, _ = drawn("preset=saturated&beta=3", held)
    assert darkness <= 1
    assert "Colours rescaled" in notice


def test_in_a_lesson_the_answer_is_drawn_on_the_questions_scales():
    *before, _, held = drawn("lesson=threshold")
    *after, notice, kept = drawn("lesson=threshold&guess=1")
    assert kept == held
    assert after[0] < 0.3 * before[0]
    assert after[1] < 0.1 * before[1]
    assert "% of the colour scale" in notice


def test_the_ground_past_the_simulated_stretch_keeps_its_colour():
    beyond, heat, *_ = render("heatmap", "model=saturated&compartment=S")["figure"]["data"]
    assert beyond["x"][0] == pytest.approx(unpacked(heat["x"])[-1])
    assert unpacked(beyond["z"]) == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize("graph", ["wave-profile", "snapshot"])
def test_few_infected_get_an_axis_of_their_own(graph):
    def axis_of_i(link):
        figure = render(graph, link)["figure"]
        (trace,) = (t for t in figure["data"] if t["name"].startswith("I "))
        axis = figure["layout"][trace.get("yaxis", "y").replace("y", "yaxis")]
        return trace["name"], unpacked(trace["y"]).max() / axis["range"][1]

    assert axis_of_i("model=saturated")[0] == "I infected"
    name, height = axis_of_i("model=saturated&beta=0.55")
    assert name == "I (right axis)"
    assert height > 0.15


@pytest.mark.parametrize(("direction", "side"), [("", 1), ("&direction=left", -1)])
def test_the_wave_faces_the_way_that_the_simulation_runs(direction, side):
    trace = render("wave-profile", f"model=saturated{direction}")["figure"]["data"][0]
    x, susceptible = unpacked(trace["x"]), unpacked(trace["y"])
    assert side * x[susceptible.argmax()] > 0 > side * x[susceptible.argmin()]
    state = links.read(f"model=saturated{direction}")
    assert (PARTS["wave-profile"].table(state)["xi"] == results.profile(state).xi).all()
