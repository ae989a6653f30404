"""The Proof view, and its lesson."""

import dataclasses
import math

import numpy as np
import pytest
from pytest import approx

import solvers
from layouts import lanes
from layouts.components.parts import Graph
from layouts.state import links
from layouts.state.state import State
from layouts.views.theory import proof
from layouts.views.theory.proof import shared
from solvers import Status, cache
from solvers.model.library import LIBRARY
from solvers.model.scenario import from_library
from solvers.theory import proofs
from tests.layouts.test_lessons import LESSONS, Numbers, press
from tests.layouts.test_parts import render, table, words
from tests.layouts.test_theory import traces
from tests.proofs.cases import MODELS

PAIRS = [*(f"model={model}&speed_ratio=1.5" for model in MODELS), "model=saturated"]


def note(graph, link):
    return repr(render(graph, link)["note"])


def test_the_line_of_speeds_gives_each_stretch_its_standing_and_source():
    assert words("speeds", "model=saturated") == (
        "c ≤ 0 No wave:  proved Cheng et al. 2019 0 < c < c* No wave:  proved Xu 2014 "
        "c = c* = 1.138 A wave:  proved Cheng et al. 2019 c > c* Waves:  proved Xu 2014"
    )
    assert "A wave?  left open" in words("speeds", "")
    assert "proved" not in words("speeds", "preset=fox-rabies")


@pytest.mark.parametrize(
    ("link", "verdict", "unmet"),
    [
        ("model=saturated", "Proved for c = c*", None),
        ("model=saturated&beta=0.2", "Proved for R₀ < 1 There is no wave.", None),
        ("speed_ratio=0.5", "Proved for 0 < c < c* No wave travels this slowly.", None),
        ("", "Left open for c = c*", "the source treats c = c*"),
        ("incidence=standard&beta=1&speed_ratio=2", "Partly proved", "for the wave to end at E*"),
        ("model=saturated&d1=0", "Not covered", "every parameter is positive"),
        ("model=saturated&dispersal=power-law", "No theorem", "dispersal is diffusion"),
    ],
)
def test_the_verdict_names_the_condition_that_fails(link, verdict, unmet):
    text = words("verdict", link)
    assert text.startswith(verdict)
    assert f"Not met {unmet}" in text if unmet else "Not met" not in text


def test_without_a_proof_or_a_computed_wave_none_is_claimed(monkeypatch):
    failed = solvers.Profile(status=Status.NOT_CONVERGED, message="It stopped early.")
    monkeypatch.setattr(cache, "wave_profile", lambda *_: failed)
    assert "Nor was a wave computed. It stopped early." in words("verdict", "")
    assert words("claims", "").endswith("It stopped early.")
    assert "wave" not in traces("bounds-infected", "speed_ratio=2")
    assert "no accurate wave" in note("bounds-infected", "speed_ratio=2")


@pytest.mark.parametrize(
    ("link", "said"),
    [
        ("model=saturated", "misses by 100% Cheng et al. 2019"),
        ("model=saturated&speed_ratio=2", "exceeded not proved here"),
    ],
)
def test_a_broken_bound_is_a_fault_only_where_it_is_promised(link, said, monkeypatch):
    state = links.read(link)
    wave = cache.wave_profile(state.scenario, float(state.options.get("speed_ratio", 1)))
    monkeypatch.setattr(cache, "wave_profile", lambda *_: dataclasses.replace(wave, peak=6.0))
    assert f"I < (R₀ − 1)/α 6 ≤ 3 {said}" in words("claims", link)


def test_a_lower_bound_that_fails_falls_short():
    text = words("claims", "model=two-group&sigma=1.5&delta=1.8&speed_ratio=1.5")
    assert "S > σ 1 ≥ 1.5 falls short" in text


@pytest.mark.parametrize("scale", ["linear", "log"])
@pytest.mark.parametrize("link", PAIRS)
def test_the_drawn_wave_lies_between_the_drawn_bounds(link, scale):
    drawn = traces("bounds-infected", f"{link}&proof_scale={scale}")
    xi, wave = (values[1:-1] for values in drawn["wave"])
    slack = 2e-3 * np.ptp(wave)
    assert np.all(wave < np.interp(xi, *drawn["I₊ upper"]) + slack)
    assert np.all(wave > np.interp(xi, *drawn["I₋ lower"]) - slack)
    if scale == "log":
        low, high = render("bounds-infected", f"{link}&proof_scale=log")["figure"]["layout"][
            "yaxis"
        ]["range"]
        assert low + 0.4 < drawn["I₋ lower"][1].max() < wave.max() < high


@pytest.mark.parametrize("link", PAIRS)
def test_the_table_has_every_bounded_compartment_between_its_bounds(link):
    header, values = table("bounds-others", link)
    columns = dict(zip(header, values.T, strict=True))
    names = [name for name in "SPIR" if name in columns]
    assert len(names) == (2 if "endemic" in link or "vector" in link else 3)
    assert set(names) - {"I"} <= traces("bounds-others", link).keys()
    for name in names:
        slack = 1e-4 * columns[name].max()
        assert np.all(columns[f"{name}_lower"] - slack <= columns[name])
        assert np.all(columns[name] <= columns[f"{name}_upper"] + slack)


def test_the_constants_and_their_standing_are_shown():
    text = words("constants", "model=saturated")
    for expected in ["T = 19.4888", "M = 9.51789", "constants ours", "check is not a proof"]:
        assert expected in text
    assert list(traces("margins", "model=saturated")) == ["S₋", "I₊", "I₋", "R₊"]


def test_where_there_is_no_pair_nothing_is_drawn_and_a_button_leads_to_one():
    for graph in ("bounds-infected", "bounds-others", "margins"):
        assert render(graph, "speed_ratio=0.8")["figure"] is None
    assert render("margins", "")["figure"] is None
    assert "two roots meet" in note("margins", "")
    assert "Show it at 1.5 c*" in note("margins", "")
    assert "Show it" not in note("margins", "incidence=psychological")
    assert render("margins", press("verdict", "", "See the bounds at 1.5 c*"))["figure"]


def test_without_bounds_at_c_star_those_at_a_faster_speed_are_drawn_and_named():
    for graph in ("bounds-infected", "bounds-others"):
        figure = render(graph, "")["figure"]
        assert figure["data"] == render(graph, "speed_ratio=1.5")["figure"]["data"]
        assert figure["layout"]["xaxis"]["title"]["text"].endswith("c = 1.5 c*")
        assert table(graph, "")[0][-1] == "speed_ratio"
    assert "Drawn at 1.5 c*" in note("bounds-infected", "")
    assert "Drawn at" not in note("bounds-infected", "model=saturated")


@pytest.mark.parametrize(
    ("link", "chapter"),
    [
        ("", "bounds"),
        ("model=saturated", "bounds"),
        ("speed_ratio=0.8", "theorem"),
        ("model=seir", "theorem"),
        ("model=saturated&dispersal=power-law", "theorem"),
        ("model=saturated&beta=0.2", "theorem"),
        ("proof=theorem", "theorem"),
        ("focus=verdict", "theorem"),
        ("fill=margins", "inequalities"),
        ("proof=behind&focus=verdict", "behind"),
    ],
)
def test_the_view_opens_on_the_bounds_unless_none_apply_or_the_link_says_otherwise(link, chapter):
    buttons = lanes.PARTS["speeds"].controls(links.read(link))[0].children
    assert [each.value for each in buttons if getattr(each, "aria-pressed") == "true"] == [chapter]


def test_the_drawn_functional_has_the_reference_values():
    drawn = traces("lyapunov", "model=two-group&speed_ratio=1.5")
    assert [np.interp(0, *drawn[name]) for name in ("V", "V′")] == approx(
        [1.3964, -0.4848], abs=1e-3
    )
    assert "corrects Wu & Teng" in note("lyapunov", "")


@pytest.mark.parametrize(
    "link",
    [
        "model=saturated&S0=1e6&beta=3e-7&gamma=0.1&alpha=1e-5&d1=500&speed_ratio=1.1",
        "model=saturated&d1=1e4",
        "model=contact&d2=0&speed_ratio=1000",
        "Lambda=40&mu=4e-5&beta=3e-7&speed_ratio=1.000001",
    ],
)
@pytest.mark.parametrize("scale", ["linear", "log"])
def test_extreme_scales_have_finite_axes(link, scale):
    for part in proof.VIEW.parts:
        # The roots' own graph is the Leading edge view's.
        if isinstance(part, Graph) and part.id not in ("lyapunov", "proof-roots"):
            layout = render(part.id, f"{link}&proof_scale={scale}")["figure"]["layout"]
            for axis in ("xaxis", "yaxis"):
                assert 0 < np.diff(layout[axis]["range"])[0] < math.inf, part.id


def test_powers_of_ten_beyond_floating_point():
    shown = [shared.power_of_ten(x) for x in (-1, math.log10(9.99e-5), -1552.5)]
    assert shown == ["0.1", "1.0×10^{−4}", "3.2×10^{−1553}"]


def test_the_lessons_answers_are_true():
    steps = LESSONS["existence"].steps
    assert [step.choices[step.correct - 1].split()[:3] for step in steps] == [
        ["Two"],
        ["It", "stays", "below"],
        ["Between", "λ₁", "and"],
        ["There", "is", "at"],
        ["It", "sinks", "and"],
        ["Both:", "there", "is"],
    ]
    first, last = Numbers(steps[0].revealed), Numbers(steps[-1].revealed)
    assert first.lambda_1 < first.lambda_star < first.lambda_2
    assert math.isnan(last.lambda_1)

    pair, inequalities = shared.checked_pair(steps[3].asked)
    assert pair.rate < pair.rate + pair.constants["η"] < first.lambda_2
    assert {each.holds for each in inequalities} == {True}
    assert shared.trapped(steps[3].revealed, 1.5).escape < 1e-5

    slower, _ = shared.checked_pair(steps[4].revealed)
    assert np.all(np.less(shared.hump_top(slower), shared.hump_top(pair)))
    assert proofs.verdict(last.scenario, 0.8).here.source.short == "Xu 2014"
    for number in range(1, len(steps) + 1):
        for guess in ("", "1"):
            text = words("lesson", f"lesson=existence&step={number}&guess={guess}")
            assert not {"none", "unknown"} & set(text.split())


def test_a_typed_model_is_told_that_it_gets_no_verdict():
    state = State(from_library(next(iter(LIBRARY))))
    for part in proof.VIEW.parts:
        shown = lanes.render(part, state)
        if part.id not in ("proof-roots", "bounds-others", "citations", "constants"):
            assert "typed model gets no verdict" in repr([shown.text, shown.note]), part.id
