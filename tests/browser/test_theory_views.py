"""The theory views as Chromium draws them. For fox rabies, Δ = 60λ² − cλ + 10."""

import numpy as np
import pytest

FOX_SPEED = 2 * np.sqrt(600)


def test_the_roots_part_and_vanish_with_the_speed(visit):
    visitor = visit("preset=fox-rabies&view=edge&direction=left")
    star = np.sqrt(1 / 6)
    assert visitor.traces("characteristic")["λ*"][0] == pytest.approx([star])
    visitor.type("speed_ratio", "1.25")
    assert visitor.traces("characteristic")["λ₁, λ₂"][0] == pytest.approx([star / 2, 2 * star])
    xi, decades = visitor.traces("leading-edge")["I infected"]
    assert np.log(10) * np.polyfit(xi[:5], decades[:5], 1)[0] == pytest.approx(star / 2, rel=1e-2)
    assert visitor.traces("phase-portrait")["wave"][0][-1] == pytest.approx(0.2031879, rel=1e-3)
    visitor.type("speed_ratio", "0.8")
    assert "λ₁, λ₂" not in visitor.traces("characteristic")
    assert "No wave travels slower than c* = 48.99" in visitor.note("leading-edge")


def test_the_front_lags_from_a_spot_and_not_from_a_shallow_tail(visit):
    visitor = visit("preset=fox-rabies&view=front")
    t, speed = visitor.traces("front-speed-in-time")["simulated"]
    assert FOX_SPEED - speed[-2] == pytest.approx(1.5 * np.sqrt(6) / t[-2], rel=0.25)
    visitor.choose("start", "tail")
    drawn = visitor.traces("front-speed-in-time")
    assert "predicted lag" not in drawn
    assert drawn["simulated"][1][-2] == pytest.approx(1.25 * FOX_SPEED, rel=5e-3)


def test_a_click_on_the_map_moves_to_the_speed_that_its_hover_shows(visit):
    visitor = visit("preset=fox-rabies&view=sensitivity")
    visitor.choose("along", "d2")
    rate, c_star = visitor.traces("speed-along")["c*"]
    np.testing.assert_allclose(c_star, 2 * np.sqrt(10 * rate), rtol=1e-6)
    bars = visitor.plot("elasticities").locator(".bartext")
    assert bars.all_text_contents() == ["+1", "+1", "−0.5", "+0.5"]

    pixel = visitor.point_at("speed-map", np.log10(5), np.log10(0.5))
    hover = visitor.page.text_content("#speed-map .hovertext")
    with visitor.page.expect_response("**/_dash-update-component*"):
        visitor.page.mouse.click(*pixel)
    moved = visitor.settle().scenario
    assert (moved.value("beta"), moved.value("gamma")) == pytest.approx((5, 0.5), rel=0.12)
    assert float(hover.rpartition("= ")[2]) == pytest.approx(visitor.number("c-star"), rel=1e-3)

    visitor.choose("model", "two-group")
    assert visitor.traces("speed-along")["this scenario"][1] == pytest.approx([1.3630165465])


def test_kernels_follow_the_scenario(visit):
    visitor = visit("delay=sine&view=kernels")
    assert np.ravel(visitor.traces("delay-kernels")["this scenario"]) == pytest.approx(
        [0.5, 0.1124833432]
    )
    assert "0.1125" in visitor.plot("dispersal-kernels").locator(".bartext").all_text_contents()
