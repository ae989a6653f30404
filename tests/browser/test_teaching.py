import numpy as np
import pytest
from playwright.sync_api import expect

import solvers

CURSOR = "picture => parseFloat(getComputedStyle(picture, '::after').top)"


def test_playing_moves_the_picture_and_the_cursor_with_no_request(visit):
    visitor = visit("model=saturated&view=play&time=0")
    page = visitor.page
    run = solvers.simulate(visitor.scenario)
    start = page.locator("#play-heatmap").evaluate(CURSOR)
    entries = page.evaluate("history.length")
    visitor.asked()

    visitor.click("Play the outbreak")
    page.wait_for_function("() => document.getElementById('time').value > 15")
    visitor.click("Pause")
    # Zooming draws the graph again, which must not bring back the first frame.
    plot = visitor.plot("snapshot").bounding_box()
    page.mouse.move(plot["x"] + 100, plot["y"] + 100)
    page.mouse.down()
    page.mouse.move(plot["x"] + 400, plot["y"] + 100, steps=3)
    page.mouse.up()
    row = np.abs(run.t - float(visitor.fields["time"])).argmin()
    x, infected = visitor.traces("snapshot")["I infected"]
    assert infected == pytest.approx(np.interp(x, run.x, run.values["I"][row]), abs=1e-3)
    assert page.locator("#play-heatmap").evaluate(CURSOR) < start
    assert visitor.asked() == {}
    assert page.evaluate("history.length") == entries + 1


def test_the_outbreak_converges_to_the_wave_laid_over_it(visit):
    visitor = visit("model=saturated&view=play&time=11")
    visitor.choose("overlay", "on")

    def gap():
        drawn = visitor.traces("snapshot")
        x, infected = drawn["I infected"]
        wave_x, wave = drawn["wave of I"]
        return np.abs(np.interp(x, wave_x[::-1], wave[::-1]) - infected).max() / wave.max()

    early = gap()
    visitor.page.press("#time", "End")
    assert gap() < 0.04 < early


def test_a_pinned_scenario_stays_as_a_ghost(visit):
    visitor = visit("delay=sine")
    before = visitor.traces("wave-profile")["I infected"][1].max()
    visitor.click("Pin")
    visitor.type("delay.tau", "2")
    assert "τ 1 → 2; c* 0.1125 → 0.09043 (−19.6%)" in visitor.text("aside")
    assert np.ravel(visitor.traces("speed-curve")["pinned τ"]) == pytest.approx([1, 0.1124833])
    assert visitor.traces("wave-profile")["pinned I"][1].max() == before
    visitor.click("Unpin")
    assert "pinned I" not in visitor.traces("wave-profile")


def test_the_user_chooses_what_gamma_holds(visit):
    visitor = visit("model=saturated")
    visitor.type("gamma", "1")
    assert (visitor.text("r0"), visitor.fields["beta"]) == ("2", "2")
    visitor.choose("hold", "r0")
    entries = visitor.page.evaluate("history.length")
    visitor.drag("gamma", 0.66, 0.5, steps=8)
    gamma = float(visitor.fields["gamma"])
    assert gamma < 0.5
    assert visitor.text("r0") == "2"
    assert float(visitor.box("beta").input_value()) == pytest.approx(2 * gamma)
    assert visitor.page.evaluate("history.length") == entries + 1


def test_fox_rabies_is_in_km_a_year_beside_the_observed_range(visit):
    visitor = visit("preset=fox-rabies")
    assert (visitor.text("c-star"), visitor.text("c-star-detail")) == ("48.9898", "km/yr")
    visitor.nudge("beta")
    assert "30–60 km/yr" in visitor.text("aside")
    expect(visitor.plot("heatmap")).to_contain_text("distance x (km)")
