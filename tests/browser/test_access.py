"""The page for everyone: screen readers, keyboards, projectors and phones."""

from itertools import pairwise

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from benchmarks.harness.page import GRAPHS

PHONE = {"size": (390, 844), "has_touch": True, "is_mobile": True}


def serious_violations(visitor, within="html"):
    found = Axe().run(visitor.page, context=within).response["violations"]
    return [
        (violation["id"], node["html"])
        for violation in found
        if violation["impact"] in ("serious", "critical")
        for node in violation["nodes"]
    ]


@pytest.mark.parametrize("window", [{}, {"color_scheme": "dark", **PHONE}], ids=["light", "dark"])
def test_axe_finds_nothing_serious_in_any_view(visit, window):
    visitor = visit(reduced_motion="reduce", **window)
    visitor.page.click("#more summary")
    assert serious_violations(visitor) == []
    for view in visitor.views[1:]:
        visitor.show(view)
        assert serious_violations(visitor, ".view") == [], view
    visitor.click("Share")
    assert serious_violations(visitor, "#share") == []


def test_the_keyboard_reaches_and_works_every_control(visit):
    visitor = visit()
    page = visitor.page
    controls = page.locator(":is(button, select, input, summary):visible")
    page.evaluate("addEventListener('focusin', event => event.target.dataset.reached = 'yes')")
    for _ in range(controls.count() + 3):
        page.keyboard.press("Tab")
    assert (
        controls.evaluate_all("a => a.filter(e => !e.dataset.reached).map(e => e.outerHTML)") == []
    )

    slider = page.get_by_role("slider", name="β, transmission rate")
    slider.press("ArrowRight")
    assert slider.get_attribute("aria-valuetext") == visitor.fields["beta"] == "0.16"
    # These choosers bring other controls with them, and must keep the focus meanwhile.
    for field, value in (("delay", "sine"), ("start", "tail"), ("hold", "r0")):
        chooser = page.locator(f"select[name={field}]:visible")
        chooser.press("ArrowDown")
        assert visitor.settle().fields[field] == value
        expect(chooser).to_be_focused()
    visitor.card("heatmap").get_by_text("How to read", exact=True).press("Enter")
    expect(page.get_by_text("Each row is the whole line").first).to_be_visible()
    page.keyboard.press("Escape")
    expect(page.get_by_text("Each row is the whole line").first).to_be_hidden()


def test_an_arrow_key_moves_to_the_next_stop_from_a_typed_value(visit):
    visitor = visit("delay.tau=1.07")
    visitor.nudge("delay.tau")
    assert visitor.fields["delay.tau"] == "1.1"


def test_presentation_and_dark_reach_the_graphs(visit):
    visitor = visit(size=(1920, 1080))
    look = "plot => [plot._fullLayout.font.size, plot._fullLayout.paper_bgcolor]"
    size, paper = visitor.plot("heatmap").evaluate(look)
    visitor.page.get_by_text("Display").click()
    visitor.click("Presentation")
    visitor.click("Dark")
    larger, darker = visitor.plot("heatmap").evaluate(look)
    assert larger >= 1.4 * size
    assert (paper, darker) == ("#ffffff", "#1a2029")
    expect(visitor.card("wave-profile")).to_be_in_viewport(ratio=0.99)


def test_presentation_fits_a_small_projector_and_a_phone(visit):
    visitor = visit("mode=present&preset=hosono-ilyas")
    for graph in ("speed-curve", "wave-profile"):
        assert visitor.plot(graph).evaluate("plot => plot._fullLayout.yaxis._length") > 145
    visitor.click("Sliders")
    cut = """select => {
        const canvas = document.createElement("canvas").getContext("2d");
        const { fontSize, fontFamily } = getComputedStyle(select);
        canvas.font = `${fontSize} ${fontFamily}`;
        const names = [...select.options].map(option => option.text);
        return names.filter(name => canvas.measureText(name).width > select.clientWidth - 30);
    }"""
    for field in ("preset", "model"):
        assert visitor.page.locator(f"select[name={field}]").evaluate(cut) == []
    visitor.page.set_viewport_size({"width": 390, "height": 844})
    assert visitor.page.locator("main").bounding_box()["width"] == 390


def test_on_a_phone_any_slider_is_in_view_with_any_graph(visit):
    visitor = visit(reduced_motion="reduce", **PHONE)
    assert visitor.page.evaluate("document.documentElement.scrollWidth") == 390
    for field, graph in (("delay.tau", "speed-curve"), ("d3", "heatmap"), ("beta", "wave-profile")):
        visitor.card(graph).scroll_into_view_if_needed()
        before = visitor.fields[field]
        visitor.slider(field).tap(position={"x": 150, "y": 12})
        assert visitor.settle().fields[field] != before
        expect(visitor.slider(field)).to_be_in_viewport(ratio=0.99)
        expect(visitor.plot(graph)).to_be_in_viewport(ratio=0.99)


def test_a_phone_opens_on_a_moving_epidemic_and_a_swipe_on_a_slider_only_scrolls(visit):
    visitor = visit("preset=saturated", **PHONE)
    page = visitor.page
    for first in (visitor.plot("snapshot"), page.locator("[name=preset]"), page.locator("#pager")):
        expect(first).to_be_in_viewport(ratio=0.99)
    # From within the page, since on a busy machine the film could end between two commands.
    page.reload(wait_until="commit")
    page.wait_for_function(
        """() => {
            const button = document.querySelector("[data-action=play]");
            const frame = document.getElementById("time")?.value;
            const moves = button?.textContent === "Pause" && frame > 3;
            if (moves) button.click();
            return moves;
        }"""
    )
    page.locator(".readout.r0 .number").tap(force=True)
    assert visitor.text("explanation").startswith("R₀ is how many people")

    def swipe(across, down):
        visitor.slider("gamma").evaluate("slider => slider.scrollIntoView({ block: 'center' })")
        visitor.settle()
        box, screen = visitor.slider("gamma").bounding_box(), page.context.new_cdp_session(page)
        x, y = box["x"] + 0.8 * box["width"], box["y"] + box["height"] / 2
        for step, kind in enumerate(["touchStart", *["touchMove"] * 6, "touchEnd"]):
            points = [{"x": x + across * step, "y": y + down * step}] * (kind != "touchEnd")
            screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
            page.wait_for_timeout(30)
        return visitor.settle().fields["gamma"], box["y"] - visitor.slider("gamma").bounding_box()[
            "y"
        ]

    gamma, scrolled = swipe(1, -12)
    assert gamma == "0.5"
    assert scrolled > 20
    assert float(swipe(-20, 0)[0]) < 0.5


def test_an_embed_shows_all_three_graphs_from_720_px(visit):
    visitor = visit("mode=embed", size=(720, 680))
    for graph in GRAPHS:
        expect(visitor.plot(graph)).to_be_in_viewport(ratio=0.99)
        assert visitor.plot(graph).bounding_box()["height"] > 120
    expect(visitor.slider("beta")).to_be_in_viewport(ratio=0.99)


@pytest.mark.parametrize("window", [{}, PHONE], ids=["laptop", "phone"])
def test_long_numbers_in_the_headline_stay_apart(visit, window):
    visitor = visit("model=saturated&beta=0.50001&view=lessons&headline=full", **window)
    boxes = visitor.page.locator(".readout .number").evaluate_all(
        """numbers => numbers.map(number => {
            const text = new Range();
            text.selectNodeContents(number);
            return text.getBoundingClientRect().toJSON();
        })"""
    )
    assert len(boxes) >= 3
    assert all(b["left"] - a["right"] > 6 or b["top"] > a["bottom"] for a, b in pairwise(boxes))
