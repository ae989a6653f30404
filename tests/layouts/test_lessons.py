"""What each built-in lesson asserts in words is true of its live numbers."""

import json
import math

import pytest

from layouts.state import edits, links, results
from layouts.views import VIEW, VIEWS, lessons
from layouts.views.lessons import library, quantities
from tests.layouts.test_parts import render, words

approx = pytest.approx

LESSONS = {name: library.load(library.find()[0][name]) for name in library.BUILT_IN}


class Numbers:
    """A state's quantities as attributes, with `tau` and `width` for the kernels' fields."""

    def __init__(self, state):
        self.numbers = {k.rpartition(".")[2]: v for k, v in quantities.available(state).items()}
        self.scenario = state.scenario
        self.status = results.speed(state).status
        self.decay_ratio = state[results.DECAY_RATIO] if state[results.START] == "tail" else None

    def __getattr__(self, name):
        return self.numbers[name]()


# By step: the right choice, and what must hold of the question (q) and the answer (a).
TRUTHS = {
    ("start", 1): ("The band stands steeper", lambda q, a: [a.d2 < q.d2, a.c_star < q.c_star]),
    ("start", 2): (
        "The wave is lower",
        lambda q, a: [a.r0 == approx(q.r0 / 2), a.peak < q.peak, a.S_behind > q.S_behind],
    ),
    ("start", 3): (
        "It slows the wave",
        lambda q, a: [(q.tau, a.tau) == (0, 2), 0 < a.c_star < q.c_star, a.r0 == q.r0],
    ),
    ("seir", 1): (
        "It stays",
        lambda q, a: [a.r0 == approx(q.r0), a.c_star < q.c_star == approx(2 * 1.5**0.5)],
    ),
    ("seir", 2): (
        "It comes close to SIR's",
        lambda q, a: [a.sigma == 100 * q.sigma, 0.98 < a.c_star / (2 * 1.5**0.5) < 1],
    ),
    ("seir", 3): ("It slows down", lambda q, a: [0 < a.c_star < q.c_star]),
    ("pushed", 1): ("It keeps its speed", lambda q, a: [a.c_star == approx(q.c_star) == 2]),
    ("pushed", 2): (
        "It speeds up",
        lambda q, a: [a.c_star == approx(2.5, rel=1e-4), a.linear_speed == approx(q.c_star)],
    ),
    ("pushed", 3): (
        "It retreats",
        lambda q, a: [q.c_star > 0, a.c_star == approx(-0.4 / 2**0.5, rel=1e-4)],
    ),
    ("threshold", 1): (
        "A slower, lower wave",
        lambda q, a: [a.r0 == approx(1.1), 0 < a.c_star < q.c_star, 0 < a.peak < q.peak],
    ),
    ("threshold", 2): (
        "There is no wave",
        lambda q, a: [a.beta == 0.3, q.r0 > 1 > a.r0, a.status == "no-outbreak"],
    ),
    ("threshold", 3): (
        "No",
        lambda q, a: [a.d2 == 100 * q.d2, a.r0 == q.r0 < 1, a.status == "no-outbreak"],
    ),
    ("delay", 1): (
        "Only the speed falls",
        lambda q, a: [
            a.tau == 3 * q.tau,
            a.r0 == q.r0,
            a.c_star < q.c_star,
            a.c_star * a.lambda_star < q.c_star * q.lambda_star,
        ],
    ),
    ("delay", 2): (
        "It speeds up",
        lambda q, a: [
            (q.scenario.delay, a.scenario.delay) == ("fixed", "exponential"),
            a.mean_delay == approx(q.mean_delay),
            a.c_star > q.c_star,
        ],
    ),
    ("delay", 3): (
        "It speeds up",
        lambda q, a: [a.tau == 2 * q.tau, a.mean_delay == approx(q.tau), a.c_star > q.c_star],
    ),
    ("minimal-speed", 1): (
        "No root",
        lambda q, a: [
            q.lambda_1 < q.lambda_star < q.lambda_2,
            a.c == approx(0.8 * a.c_star),
            math.isnan(a.lambda_1),
        ],
    ),
    ("minimal-speed", 2): (
        "It creeps up from below",
        lambda q, a: [
            a.halfway_speed < a.final_speed < a.c_star,
            a.front_speed == approx(a.c_star, rel=1e-3),
        ],
    ),
    ("minimal-speed", 3): (
        "Faster than c*",
        lambda q, a: [
            a.decay_ratio == 0.5,
            a.scenario == q.scenario,
            a.front_speed > 1.2 * a.c_star,
            a.front_speed == approx(a.expected_speed, rel=1e-3),
        ],
    ),
    ("minimal-speed", 4): (
        "It tends to c*",
        lambda q, a: [
            q.front_speed > 1.2 * q.c_star,
            a.decay_ratio == 2,
            a.front_speed == approx(a.c_star, rel=1e-3),
        ],
    ),
    ("tails", 1): (
        "It speeds up",
        lambda q, a: [a.jump_variance == approx(q.jump_variance, rel=1e-5), a.c_star > q.c_star],
    ),
    ("tails", 2): (
        "It never stops speeding up",
        lambda q, a: [
            q.front_speed == approx(q.c_star, rel=5e-3),
            a.jump_variance == approx(q.jump_variance, rel=1e-5),
            a.status == "accelerating",
            a.final_speed > 2 * a.halfway_speed > 0,
        ],
    ),
    ("tails", 3): (
        "No, it still accelerates",
        lambda q, a: [
            a.width == approx(q.width / 10),
            a.status == "accelerating",
            a.final_speed == approx(q.final_speed / 10, rel=1e-3),
            a.final_speed > 2 * a.halfway_speed,
        ],
    ),
    ("pulse-or-front", 1): (
        "Some susceptibles, and no disease",
        lambda q, a: [
            a.beta == 2 * q.beta,
            a.peak > q.peak,
            a.I_behind == q.I_behind == 0,
            0.01 < a.S_behind < a.S0 / a.r0,
        ],
    ),
    ("pulse-or-front", 2): (
        "At a steady I above 0",
        lambda q, a: [
            q.I_behind == 0,
            a.peak > a.I_behind > 0,
            a.Lambda - a.mu * a.S_behind == approx(a.beta * a.S_behind * a.I_behind),
        ],
    ),
    ("pulse-or-front", 3): (
        "It stays",
        lambda q, a: [
            a.tau == 5 * q.tau,
            a.c_star < q.c_star,
            a.peak < q.peak,
            a.I_behind == approx(q.I_behind),
        ],
    ),
    ("rabies", 1): (
        "Twice as fast",
        lambda q, a: [
            q.d1 == q.d3 == 0,
            30 < q.c_star < 60,
            a.d2 == 4 * q.d2,
            a.c_star == approx(2 * q.c_star),
            a.c_star == approx(2 * (a.d2 * (a.beta * a.S0 - a.gamma)) ** 0.5),
        ],
    ),
    ("rabies", 2): (
        "Half",
        lambda q, a: [
            1 - a.S0 / q.S0 == 0.5 == approx(1 - 1 / q.r0),
            a.r0 == approx(1),
            a.status == "no-outbreak",
        ],
    ),
    ("rabies", 3): (
        "About half",
        lambda q, a: [
            (q.tau, a.tau) == (0, 0.08),
            0.4 < a.c_star / q.c_star < 0.6,
            a.c_star < 30,
            1 / a.gamma == approx(a.tau, rel=0.3),
        ],
    ),
}


@pytest.mark.parametrize(("name", "number"), TRUTHS)
def test_the_answer_is_true(name, number):
    assert (name, len(LESSONS[name].steps)) in TRUTHS
    step = LESSONS[name].steps[number - 1]
    choice, facts = TRUTHS[name, number]
    assert step.choices[step.correct - 1] == choice
    found = facts(Numbers(step.asked), Numbers(step.revealed))
    assert found == [True] * len(found)
    for guess in ("", "1"):
        text = words("lesson", f"lesson={name}&step={number}&guess={guess}")
        assert not {"none", "unknown"} & set(text.split())


def buttons(part, link):
    def inside(node):
        if isinstance(node, list):
            return [button for child in node for button in inside(child)]
        if edit := getattr(node, "data-edit", None):
            return [(node.children, json.loads(edit)["changes"])]
        return inside(node.children) if hasattr(node, "children") else []

    return dict(inside(render(part, link)["children"]))


def press(part, link, label):
    return links.write(edits.apply(links.read(link), buttons(part, link)[label]))


def test_a_lesson_starts_the_same_from_any_page_and_keeps_the_display():
    busy = "model=two-group&start=wave&speed_ratio=3&compartment=P&hold=r0&pin.beta=1&theme=dark"
    clean = press("lesson-list", "theme=dark", "Fox rabies")
    started = links.read(press("lesson-list", busy, "Fox rabies")).without("back")
    assert started == links.read(clean).without("back")
    wanted = {"lesson": "rabies", "theme": "dark", "units": "km-yr", "focus": "speed-curve"}
    assert started.options == wanted


@pytest.mark.parametrize("way_out", [["Leave the lesson"], ["Recap", "Finish"]])
def test_a_lesson_gives_the_visitors_own_page_back(way_out):
    own = "model=two-group&K1=2&units=m-day&pin.beta=1&view=lessons"
    link = press("lesson-list", own, "Fox rabies")
    for label in ["Twice as fast", "Next question", "Half", "Next question", "About half"]:
        link = press("lesson", link, label)
    for label in way_out:
        link = press("lesson", link, label)
    assert links.read(link) == links.read(own)


def test_a_link_with_only_a_place_in_a_lesson_opens_that_step():
    step = LESSONS["threshold"].steps[1]
    state = lessons.opened("?lesson=threshold&step=2&guess=1&theme=dark")
    assert (state.scenario, state.pinned) == (step.revealed.scenario, step.asked.scenario)
    assert (state.options["view"], state.options["theme"]) == ("sensitivity", "dark")
    assert lessons.opened("lesson=threshold&beta=1").scenario.model == "endemic"


@pytest.mark.parametrize("name", dict.fromkeys(name for name, _ in TRUTHS))
def test_each_step_outlines_a_graph_of_its_view(name):
    assert LESSONS[name].recap
    for state in (each for step in LESSONS[name].steps for each in (step.asked, step.revealed)):
        assert state.options["focus"] in [part.id for part in VIEWS[state[VIEW]].parts]


@pytest.mark.parametrize("stray", [{"beta": "3"}, {"speed_ratio": "2"}, {"start": "tail"}])
def test_the_text_keeps_to_its_own_numbers_when_the_page_strays(stray):
    answered = press("lesson", press("lesson-list", "", "Fox rabies"), "Twice as fast")
    assert "not the ones on the page" not in words("lesson", answered)
    strayed = links.write(edits.apply(links.read(answered), stray))
    assert "48.99  to  97.98" in words("lesson", strayed)
    assert "not the ones on the page" in words("lesson", strayed)
    assert "not the ones on the page" not in words("lesson", press("lesson", strayed, "Show them"))


@pytest.mark.parametrize("place", ["step=9", "guess=5"])
def test_a_link_to_a_missing_step_or_choice_offers_the_start(place):
    link = f"lesson=rabies&{place}"
    assert "no such step or choice" in words("lesson", link)
    assert "question 1 of 3" in words("lesson", press("lesson", link, "Start again"))
