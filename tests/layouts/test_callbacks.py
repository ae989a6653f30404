import pytest
from werkzeug.exceptions import BadRequest

from layouts import lanes
from layouts.editing import edit
from layouts.lanes import render_asked as draw
from layouts.saving import export
from layouts.state import links

LINK = links.write(links.read("beta=0.3"))


@pytest.mark.parametrize(
    ("callback", "request_"),
    [
        (draw, None),
        (draw, {"link": "beta=-1", "parts": {"speed-curve": {}}}),
        (draw, {"link": 3}),
        (draw, {"link": "", "parts": "speed-curve"}),
        (edit, {"changes": ["beta"]}),
        (edit, {"changes": {"beta": 2}}),
        (edit, {"changes": {str(n): "1" for n in range(201)}}),
        (export, {"graph": "sentence", "format": "csv"}),
    ],
)
def test_a_request_that_the_page_never_makes_is_refused(callback, request_):
    with pytest.raises(BadRequest):
        callback(request_)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"changes": {"delay.tau": "soon"}}, "τ (delay.tau) must be a finite number"),
        ({"changes": {"speed_ratio": "-1"}}, "c/c* (speed_ratio) must be positive"),
        ({"changes": {"delay": "never"}}, "delay: 'never' is not available"),
        ({"open": "v=3"}, "The link was not opened. v: version 3 is newer"),
    ],
)
def test_a_refused_edit_leaves_the_state(change, words):
    state, problem = edit({"link": LINK, **change})
    assert problem["text"].startswith(words)
    assert links.write(state) == LINK


def test_only_the_parts_that_are_asked_for_are_drawn():
    assert draw({"link": LINK, "parts": {"speed-curve": {}, "none": {}}}).keys() == {"speed-curve"}


def test_a_lane_is_quick_only_if_all_its_parts_together_are():
    seconds = {"c-star": 0.01, "speed-curve": 0.02, "front-speed": 0.07, "heatmap": 0.06}
    drawn = {id: lanes.Rendering({}, seconds=own) for id, own in seconds.items()}
    assert lanes.quick_lanes(drawn) == ["speed"]


def test_a_part_reports_the_options_that_it_read():
    def reads(part, link=""):
        return set(draw({"link": link, "parts": {part: {}}})[part].facts["reads"])

    assert "speed_ratio" in reads("wave-profile")
    assert "speed_ratio" not in reads("heatmap")
    assert "speed_ratio" in reads("heatmap", "model=saturated&start=wave")
    assert "time" not in reads("snapshot")


def test_there_is_no_table_of_a_wave_that_does_not_exist():
    *_, notice = export({"link": "speed_ratio=0.5", "graph": "wave-profile", "format": "csv"})
    assert notice.startswith("There is nothing to save.")
