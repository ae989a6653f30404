import base64

import pytest
from werkzeug.exceptions import BadRequest

from layouts import links
from layouts.callbacks import answer

LINK = links.write(links.read("beta=0.3"))


@pytest.mark.parametrize(
    ("lane", "request_"),
    [
        ("speed", {"link": "beta=-1", "parts": ["speed-curve"]}),
        ("speed", {"link": 3, "parts": []}),
        ("speed", {"link": "", "parts": "speed-curve"}),
        ("edit", {"changes": ["beta"]}),
        ("edit", {"changes": {"beta": 2}}),
        ("edit", {"changes": {str(n): "1" for n in range(101)}}),
        ("edit", {"file": "né"}),
        ("download", {"graph": "summary"}),
    ],
)
def test_a_request_that_the_page_never_makes_is_refused(lane, request_):
    with pytest.raises(BadRequest):
        answer(lane, request_)


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        ({"changes": {"delay.tau": "soon"}}, "τ (delay.tau) must be a finite number"),
        ({"changes": {"speed_ratio": "-1"}}, "c/c* (speed_ratio) must be positive"),
        ({"changes": {"delay": "never"}}, "delay: 'never' is not available"),
        ({"open": "v=3"}, "The link was not opened. v: version 3 is newer"),
        ({"file": base64.b64encode(b"{}").decode()}, "The file was not opened. model: is missing"),
    ],
)
def test_a_refused_edit_leaves_the_state(edit, words):
    reply = answer("edit", {"link": LINK, **edit})
    assert reply["problem"]["text"].startswith(words)
    assert reply["link"] == LINK


def test_a_lane_computes_only_its_own_parts_that_are_asked_for():
    request = {"link": LINK, "parts": ["speed-curve", "heatmap", "nothing", ["x"]]}
    assert answer("speed", request).keys() == {"speed-curve"}


def test_a_part_reports_the_options_that_it_read():
    def reads(lane, part, link=""):
        return set(answer(lane, {"link": link, "parts": [part]})[part]["reads"])

    assert reads("profile", "wave-profile") == {"speed_ratio", "units"}
    assert reads("simulation", "heatmap") == {"compartment", "start", "units"}
    assert "speed_ratio" in reads("simulation", "heatmap", "model=saturated&start=wave")


def test_there_is_no_table_of_a_wave_that_does_not_exist():
    reply = answer("download", {"link": "speed_ratio=0.5", "graph": "wave-profile"})
    assert reply["problem"].startswith("There is nothing to save.")
