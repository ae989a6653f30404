"""What the page works out from a lesson: moves, controls, covers, thumbnails and lengths."""

import base64
import io
import json
import re
from urllib.parse import unquote
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image
from scipy.optimize import brentq

from layouts.state import edits, links
from layouts.views import lessons
from layouts.views.lessons import listing, staging, thumbnails
from layouts.views.lessons.reader import read_lesson
from solvers import ScenarioError
from tests.layouts.test_lesson_files import EXAMPLE, edited, shown
from tests.layouts.test_lessons import LESSONS
from tests.layouts.test_parts import words


def facts(state):
    return json.loads(getattr(lessons.step_controls(state), "data-step"))


def step_with(link, reveal=None, more="", question="Why?"):
    reveal = "" if reveal is None else f"reveal = '{reveal}'"
    text = (
        f"version = 1\ntitle = 'T'\nsummary = 'S'\n[[step]]\nlink = '{link}'\n{reveal}\n{more}\n"
        f"question = '{question}'\nchoices = ['a', 'b']\ncorrect = 1\nanswer = 'So.'"
    )
    return read_lesson(text.encode()).steps[0]


@pytest.mark.parametrize("name", LESSONS)
def test_a_clicker_passes_every_question_and_answer_and_goes_back_the_same_way(name):
    passed = [lessons.opened(f"lesson={name}&mode=present")]
    for step in LESSONS[name].steps:
        assert passed[-1].scenario == step.asked.scenario
        passed.append(edits.apply(passed[-1], facts(passed[-1])["onwards"]))
        assert passed[-1].scenario == step.revealed.scenario
        passed.append(edits.apply(passed[-1], facts(passed[-1])["onwards"]))
    state = passed.pop()
    assert state.options["step"] == "recap"
    finished = edits.apply(state, facts(state)["onwards"]).options
    assert (finished["view"], finished["mode"]) == ("lessons", "present")
    assert "lesson" not in finished
    while passed:
        state = edits.apply(state, facts(state)["backwards"])
        assert state == passed.pop()
    assert facts(state)["backwards"] is None


def test_an_answer_without_a_prediction_neither_praises_nor_blames():
    text = words("lesson", "lesson=rabies&guess=none")
    assert "The answer: “Twice as fast”" in text
    assert "Yes" not in text
    assert "Not quite" not in text


@pytest.mark.parametrize(
    ("link", "reveal", "subjects"),
    [
        ("model=saturated", "gamma=1&view=sensitivity&along=gamma", ["gamma"]),
        ("model=saturated", "r0=2", ["beta"]),
        ("model=saturated", "dispersal=laplace", ["dispersal", "dispersal.width"]),
        ("view=front", "start=tail&decay_ratio=0.3&focus=heatmap", ["start", "decay_ratio"]),
        ("model=saturated", "view=edge&speed_ratio=2", ["speed_ratio"]),
        ("model=saturated&speed_ratio=2", None, ["d2", "speed_ratio"]),
    ],
)
def test_a_steps_controls_are_worked_out_from_what_it_changes(link, reveal, subjects):
    step = step_with(link, reveal, question="With {d2} and {c_star}?")
    assert staging.subjects_of(step) == subjects


@pytest.mark.parametrize(
    ("link", "reveal", "graph", "is_covered"),
    [
        ("model=saturated", "delay.tau=3", "speed-curve", True),
        ("model=saturated", "beta=3", "speed-curve", False),
        ("model=hadeler-rothe", "nu=8", "speed-curve", True),
        ("model=saturated&along=d2", "d2=3", "speed-along", True),
        ("model=saturated&along=d2", "beta=3", "speed-along", False),
        ("model=saturated", "gamma=1", "speed-map", True),
        ("model=saturated", "delay=exponential", "delay-kernels", True),
        ("view=barrier", "coverage=40", "barrier-width", True),
        ("view=barrier", "threshold=1e-8", "barrier-width", False),
    ],
)
def test_a_graph_that_ranges_over_the_change_is_covered(link, reveal, graph, is_covered):
    assert (graph in staging.hidden_while_asking(step_with(link, reveal))) == is_covered


def test_a_file_may_say_what_to_hide_and_the_answer_hides_nothing():
    assert staging.hidden_while_asking(step_with("beta=1", "delay.tau=3", "hide = []")) == ()
    assert facts(lessons.opened("lesson=tails&step=3"))["hidden"] == ["notes"]
    assert facts(lessons.opened("lesson=tails&step=3&guess=1"))["hidden"] == []
    for wrong in ("hide = 'notes'", "hide = ['heat']", "hide = [[]]"):
        with pytest.raises(ScenarioError, match=r"^step 1, hide: "):
            step_with("beta=1", more=wrong)


def test_no_built_in_question_outlines_a_graph_that_it_covers():
    for step in (step for lesson in LESSONS.values() for step in lesson.steps):
        assert step.asked.options.get("focus") not in staging.hidden_while_asking(step)


def test_a_typed_parameter_keeps_a_name_that_the_frame_now_uses_too():
    text = "u' = D[u] + fill*u*(1 - u)\nfill = 1"
    step = step_with("fill=2", "fill=3", f'equations = """{text}"""')
    assert (step.asked.scenario.value("fill"), step.revealed.scenario.value("fill")) == (2, 3)
    typed = "model=custom&equations=" + text.replace("+", "%2B").replace("\n", "%0A")
    pinned = typed.replace("model", "pin.model").replace("equations", "pin.equations")
    state = links.read(f"{typed}&fill=2&{pinned}&pin.fill=3")
    assert (state.scenario.value("fill"), state.pinned.value("fill")) == (2, 3)


def test_a_share_is_a_percentage():
    # Where only the infected move, the final size is Kermack and McKendrick's.
    left = brentq(lambda share: np.log(share) + 2 * (1 - share), 0.01, 0.9)
    assert shown("{S_left} {I_left}", "preset=fox-rabies&S0=4&beta=5") == f"{left:.1%} none"


def test_each_built_in_lesson_has_a_thumbnail_of_its_own():
    pictures = [thumbnails.of(lesson.thumbnail) for lesson in LESSONS.values()]
    assert None not in pictures
    assert len(set(pictures)) == len(pictures)
    assert sum(map(len, pictures)) < 100_000


def test_a_heatmaps_thumbnail_has_the_wave_going_up_and_to_the_right():
    address = thumbnails.of(read_lesson(EXAMPLE.encode()).thumbnail)
    image = Image.open(io.BytesIO(base64.b64decode(address.partition(",")[2])))
    darkest = np.asarray(image.convert("L")).argmin(axis=1)
    top, middle, low = darkest[[0, len(darkest) // 2, -len(darkest) // 8]]
    assert top > middle > low


def test_a_curves_thumbnail_is_that_curve():
    # For Fisher's equation at c*, Δ is the parabola (λ - 1)².
    address = thumbnails.of(links.read("model=fisher-kpp&focus=characteristic"))
    (path,) = ElementTree.fromstring(unquote(address.partition(",")[2])).findall(".//{*}path")
    x, y = np.array(re.findall(r"[\d.]+", path.get("d")), float).reshape(-1, 2).T
    parabola = np.polynomial.Polynomial.fit(x, y, 2)
    assert np.ptp(y) > 40
    assert parabola(x) == pytest.approx(y, abs=0.2)


def test_a_faulty_thumbnail_is_named():
    with pytest.raises(ScenarioError, match=r"^thumbnail: gama"):
        read_lesson(edited("summary", 'thumbnail = "gama=1"\nsummary'))


def test_the_list_gives_lengths_and_goes_out_when_thumbnails_take_too_long(monkeypatch):
    monkeypatch.setattr(listing, "_SECONDS_FOR_THUMBNAILS", 0)
    monkeypatch.setattr(thumbnails, "of", lambda _: pytest.fail("drawn past the deadline"))
    lengths = re.findall(r"(\d+) questions, about (\d+) minutes", words("lesson-list", ""))
    assert [int(count) for count, _ in lengths] == [len(each.steps) for each in LESSONS.values()]
    assert all(int(count) < int(minutes) <= 2 * int(count) for count, minutes in lengths)
