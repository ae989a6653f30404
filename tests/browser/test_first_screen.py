import numpy as np
import pytest
from playwright.sync_api import expect

import solvers
from solvers.model.library import MODELS
from solvers.presets import PRESETS


def assert_shows_its_scenario(visitor):
    """The headline and all three graphs agree with the solvers on the address bar's scenario."""
    scenario = visitor.scenario
    speed = solvers.minimal_speed(scenario)
    assert visitor.number("r0") == pytest.approx(speed.r0, rel=1e-3)
    assert visitor.number("c-star") == pytest.approx(speed.c_star, rel=1e-5)
    assert visitor.number("lambda-star") == pytest.approx(speed.lambda_star, rel=1e-4)
    assert visitor.number("front-speed") == pytest.approx(speed.c_star, rel=1e-2)
    curve = visitor.traces("speed-curve")
    tau = scenario.value("delay.tau")
    assert visitor.dot() == pytest.approx([tau, speed.c_star], rel=1e-6)
    assert np.interp(tau, *curve["c*(τ)"]) == pytest.approx(speed.c_star, rel=1e-3)
    wave = solvers.wave_profile(scenario, float(visitor.fields.get("speed_ratio", 1)))
    drawn = visitor.traces("wave-profile")
    infected = drawn.get("I infected") or drawn["I (right axis)"]
    assert infected[1].max() == pytest.approx(wave.peak, rel=2e-2)
    x, t = visitor.traces("heatmap")["speed c*"]
    assert x[-1] / t[-1] == pytest.approx(speed.c_star, rel=1e-6)


def test_it_opens_on_example_1_with_everything_in_view(visit, server):
    visitor = visit()
    assert visitor.text("c-star") == "0.112166"
    assert "0.112167" in visitor.text("aside")
    assert_shows_its_scenario(visitor)
    for selector in ("#speed-curve", "#wave-profile", "#heatmap", "#slider-d3", "#more"):
        box = visitor.page.locator(selector).bounding_box()
        assert box["y"] + box["height"] <= 768, selector
        assert box["x"] + box["width"] <= 1366, selector
    assert len(visitor.requests) <= 20
    assert all(request.url.startswith(server.url) for request in visitor.requests)
    assert sum(request.sizes()["responseBodySize"] for request in visitor.requests) < 2_200_000


@pytest.mark.parametrize("model", MODELS)
def test_each_kind_of_control_on_each_model(visit, model):
    visitor = visit("model=contact" if model == "endemic" else "")
    visitor.choose("model", model)
    expected = solvers.Scenario.from_dict({"model": model})
    assert visitor.scenario == expected
    assert_shows_its_scenario(visitor)

    visitor.nudge("d2")
    visitor.type("delay.tau", "0,7")
    visitor.choose("delay", "sine")
    visitor.choose("dispersal", "triangular")
    visitor.page.click("#more summary")
    folded = MODELS[model].parameters[0]
    visitor.type(folded.name, str(1.25 * folded.default))
    changes = {"d2": round(1.1 * expected.value("d2"), 6), "delay.tau": 0.7, "delay": "sine"}
    changes |= {"dispersal": "triangular", folded.name: 1.25 * folded.default}
    if MODELS[model].incidences:
        visitor.choose("incidence", "saturated")
        changes["incidence"] = "saturated"
    visitor.type("speed_ratio", "1.5")
    visitor.choose("compartment", "S")
    assert visitor.scenario == expected.replace(changes)
    assert "S" in visitor.traces("heatmap")
    assert_shows_its_scenario(visitor)


def test_every_preset(visit):
    visitor = visit("beta=1")
    for name, preset in PRESETS.items():
        visitor.choose("preset", name)
        assert visitor.scenario == preset.scenario
        assert visitor.page.input_value("select[name=preset]") == name
        assert preset.printed.get("c*", "") in visitor.text("aside")
        assert_shows_its_scenario(visitor)
    visitor.nudge("beta")
    assert visitor.page.input_value("select[name=preset]") == ""


def test_clicking_the_curve_sets_the_delay_and_hover_gives_true_values(visit):
    visitor = visit("delay=sine")
    visitor.page.mouse.click(*visitor.point_at("speed-curve", 5, 0.063))
    visitor.page.wait_for_url("**delay.tau=5&**")
    assert visitor.settle().text("c-star") == "0.0630161"

    run = solvers.simulate(visitor.scenario)
    row = len(run.t) // 2
    visitor.point_at("heatmap", run.front[row] / 2, run.t[row])
    lines = visitor.page.locator("#heatmap .hovertext tspan.line").all_text_contents()
    x, t, infected = (float(line.split(" = ")[1]) for line in lines)
    true = run.values["I"][np.abs(run.t - t).argmin(), np.abs(run.x - x).argmin()]
    assert infected == pytest.approx(true, rel=6e-3)


def test_escape_takes_back_what_was_typed_in_a_box(visit):
    visitor = visit("model=saturated&beta=3")
    visitor.box("beta").fill("30")
    visitor.box("beta").press("Escape")
    expect(visitor.box("beta")).to_have_value("3")
    visitor.box("beta").blur()
    assert visitor.settle().fields["beta"] == "3"


def test_bad_input_gets_a_message_and_the_page_goes_on(visit):
    visitor = visit("model=saturated")
    for text, cause in (("", "is empty"), ("−1", "positive"), ("<b>x</b>", "'<b>x</b>'")):
        visitor.type("beta", text)
        assert visitor.text("problem").startswith("β (beta) ")
        assert cause in visitor.text("problem")
        assert visitor.box("beta").input_value() == text
        assert visitor.box("beta").get_attribute("aria-invalid") == "true"
        assert visitor.text("c-star") == "1.13789"
    visitor.type("beta", "0.4")
    assert visitor.text("problem") == ""
    assert "R₀ = 0.8 is not above 1" in visitor.text("sentence")
    assert visitor.text("c-star") == "none"
    assert visitor.traces("wave-profile") == {}
    visitor.type("beta", "2")
    visitor.type("speed_ratio", "0.8")
    assert "c*" in visitor.note("wave-profile")
    assert visitor.traces("wave-profile") == {}
    visitor.type("speed_ratio", "1")
    visitor.type("d2", "250")
    assert visitor.fields["d2"] == visitor.box("d2").input_value() == "250"
    assert_shows_its_scenario(visitor)


def test_fat_tails_have_no_speed_and_a_front_that_bends(visit):
    visitor = visit("model=saturated&dispersal=power-law")
    assert visitor.text("c-star") == visitor.text("front-speed") == "none"
    assert "accelerate" in visitor.text("sentence")
    drawn = visitor.traces("heatmap")
    assert "speed c*" not in drawn
    x, t = drawn["front"]
    x, t = x[np.isfinite(x)], t[np.isfinite(x)]
    assert np.interp(t[-1] / 2, t, x) < 0.35 * x[-1]


def test_with_sigmoidal_incidence_the_size_of_the_outbreak_decides(visit):
    visitor = visit()
    visitor.choose("incidence", "sigmoidal")
    assert "bistable" in visitor.text("sentence")
    visitor.type("outbreak", "0.001")
    assert visitor.text("front-speed") == "none"
    visitor.type("outbreak", "1")
    assert visitor.number("front-speed") == pytest.approx(visitor.number("c-star"), rel=0.01)


def test_a_doubtful_picture_is_marked_on_the_page_and_in_its_export(visit):
    # More susceptibles return than are infected, so I grows without limit.
    visitor = visit("model=two-group&sigma=1&gamma1=2")
    assert visitor.note("heatmap").startswith("Not converged.")
    assert "I" in visitor.traces("heatmap")
    assert visitor.text("front-speed-detail") == "unbounded"
    assert b"do not rely on this picture" in visitor.export("heatmap", "svg")[1]


def test_the_start_selects_the_speed(visit):
    visitor = visit("preset=hosono-ilyas")
    c_star = visitor.number("c-star")
    visitor.choose("start", "tail")
    visitor.type("decay_ratio", "0.5")
    # With diffusion and no delay, c(λ)/c* = (λ/λ* + λ*/λ)/2.
    assert visitor.number("front-speed") == pytest.approx(1.25 * c_star, rel=5e-3)
    visitor.choose("start", "wave")
    visitor.type("speed_ratio", "2")
    assert visitor.number("front-speed") == pytest.approx(2 * c_star, rel=5e-3)


def test_every_slider_keeps_its_inputs_when_models_come_and_go(visit):
    visitor = visit()
    for model in ("two-group", "endemic", "two-group", "contact", "two-group"):
        visitor.choose("model", model)
        sliders = visitor.page.locator(".slider").count()
        assert visitor.page.locator("input[type=range][id^=slider-]").count() == sliders
        assert visitor.page.locator(".slider input").count() == 2 * sliders


# How far, in pixels, the painted dot's centre lies from the painted curve.
DOT_FROM_CURVE = """plot => {
    const dot = plot.querySelector(".layer-above .shapelayer path").getBoundingClientRect();
    const curve = plot.querySelector(".js-line");
    const distances = Array.from({length: 2001}, (_, k) => {
        const point = curve.getPointAtLength(curve.getTotalLength() * k / 2000);
        const {x, y} = point.matrixTransform(curve.getScreenCTM());
        return Math.hypot(x - dot.x - dot.width / 2, y - dot.y - dot.height / 2);
    });
    return [Math.min(...distances), dot.x];
}"""


def test_the_delay_moves_only_the_dot_and_any_other_slider_the_curve_too(visit):
    visitor = visit("")
    plot = visitor.plot("speed-curve")
    plot.evaluate(
        "plot => { plot.redraws = 0; plot.on('plotly_beforeplot', () => plot.redraws++) }"
    )
    _, before = plot.evaluate(DOT_FROM_CURVE)
    for slider, redraws in (("delay-tau", 0), ("beta", 1)):
        visitor.page.press(f"#slider-{slider}", "ArrowRight")
        assert_shows_its_scenario(visitor.settle())
        distance, place = plot.evaluate(DOT_FROM_CURVE)
        assert distance < 1
        assert place > before + 1
        assert plot.evaluate("plot => plot.redraws") == redraws
