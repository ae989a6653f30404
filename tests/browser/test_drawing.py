"""What is redrawn and when, and the graphs' size and zoom."""

import pytest

from benchmarks.harness.page import GRAPHS

FILLS_ITS_PLACE = """id => {
    const place = document.getElementById(id), svg = place.querySelector(".main-svg");
    return svg.clientWidth === place.clientWidth && svg.clientHeight === place.clientHeight;
}"""


def test_a_step_does_no_needless_work(visit):
    visitor = visit()
    page = visitor.page
    assert page.get_attribute("link[rel=icon]", "href").startswith("data:image/svg+xml,%3Csvg")
    page.wait_for_timeout(500)  # dcc.Graph draws once more, to fit its card
    page.evaluate(
        """() => {
            window.work = new Set();
            for (const plot of document.querySelectorAll(".js-plotly-plot")) {
                plot.on("plotly_afterplot", () => work.add(plot.closest(".picture").id));
            }
            const note = (changes) => changes.forEach(({ target }) => work.add(target.id));
            for (const range of document.querySelectorAll(".slider [type=range]")) {
                new MutationObserver(note).observe(range, { attributes: true });
            }
        }"""
    )
    # c* does not depend on how the susceptible move.
    visitor.nudge("d1")
    assert set(page.evaluate("[...work]")) == {"slider-d1", "wave-profile", "heatmap"}


def test_a_graph_fills_its_card_and_zooms_out_to_its_latest_axes(visit):
    visitor = visit()
    page = visitor.page
    visitor.nudge("delay.tau", "End")
    for graph in GRAPHS:
        page.wait_for_function(FILLS_ITS_PLACE, arg=graph)

    def times():
        return visitor.plot("heatmap").evaluate("plot => plot._fullLayout.yaxis.range")

    whole = times()
    box = visitor.plot("heatmap").bounding_box()
    page.mouse.move(box["x"] + 100, box["y"] + 100)
    page.mouse.down()
    page.mouse.move(box["x"] + 300, box["y"] + 300, steps=3)
    page.mouse.up()
    zoomed = times()
    assert whole[0] < zoomed[0] < zoomed[1] < whole[1]
    page.set_viewport_size({"width": 1366, "height": 700})
    page.wait_for_function(FILLS_ITS_PLACE, arg="heatmap")
    assert times() == zoomed
    page.mouse.dblclick(box["x"] + 200, box["y"] + 200)
    visitor.settle()
    assert times() == pytest.approx(whole)


def test_the_scales_are_held_while_a_slider_moves_until_fit_is_pressed(visit):
    visitor = visit("preset=hosono-ilyas")

    def pace():
        ends = "({ layout }) => layout.xaxis.range[1] / layout.yaxis.range[1]"
        return visitor.plot("heatmap").evaluate(ends)

    first = pace()
    visitor.drag("d2", 0.5, 0.35, steps=4)
    assert pace() == pytest.approx(first)
    visitor.nudge("d2", "End")
    assert "Axes rescaled" in visitor.note("heatmap")
    visitor.page.locator(".rescaled button").click()
    assert visitor.settle().note("heatmap") == ""
    assert pace() == pytest.approx(10 * first, rel=0.01)
