"""The frame gives the pictures its room: folding, filling the screen, and presenting."""

from playwright.sync_api import expect

from layouts.views import VIEWS
from tests.browser.test_access import PHONE
from tests.layouts.test_lessons import LESSONS

# The area of each picture on show, as it is and then in a presentation.
AREAS = """() => {
    const all = [...document.querySelectorAll(".view .picture")];
    const pictures = all.filter(each => each.offsetWidth);
    const areas = () => pictures.map(each => each.offsetWidth * each.offsetHeight);
    const normal = areas();
    epifront.state.set({ mode: "present" });
    const presented = areas();
    epifront.state.set({ mode: "full" });
    return normal.map((area, index) => [area, presented[index]]);
}"""


def go_to(visitor, link):
    """As Back and Forward do, which costs far less than loading the page."""
    visitor.page.evaluate("link => history.pushState(null, '', '?' + link)", link)
    visitor.page.evaluate("dispatchEvent(new Event('popstate'))")
    visitor.settle()


def place(visitor):
    fields = visitor.settle().fields
    return fields.get("step", "1"), fields.get("guess")


def test_a_presentation_never_makes_a_picture_smaller(visit):
    # Of the lessons' questions, the last in each view stands for the others.
    steps = {
        step.asked.options.get("view"): f"lesson={name}&step={number}"
        for name, lesson in LESSONS.items()
        for number, step in enumerate(lesson.steps, 1)
    }
    visitor = visit(reduced_motion="reduce")
    measured = 0
    for link in [*(f"model=saturated&view={name}" for name in VIEWS), *steps.values()]:
        go_to(visitor, link)
        for normal, presented in visitor.page.evaluate(AREAS):
            assert presented >= normal, link
            measured += 1
    assert measured > len(VIEWS) + len(steps)


def test_the_sidebar_starts_as_the_view_says_and_the_visitors_choice_wins(visit):
    visitor = visit("view=lessons")
    sidebar = visitor.page.locator("#sidebar")
    expect(sidebar).to_be_hidden()
    visitor.show("kernels")
    expect(sidebar).to_be_visible()
    visitor.click("Sliders")
    visitor.show("edge")
    expect(sidebar).to_be_hidden()
    visitor.show("lessons")
    visitor.click("Sliders")
    visitor.show("arrivals")
    expect(sidebar).to_be_visible()


def test_in_one_line_the_headline_still_warns(visit):
    visitor = visit("model=two-group&view=kernels&headline=line")
    headline = visitor.page.locator(".headline")
    assert headline.bounding_box()["height"] < 32
    expect(visitor.card("sentence")).to_be_hidden()
    go_to(visitor, "model=two-group&sigma=1&gamma1=2&view=kernels&headline=line")
    expect(headline.get_by_text("No wave forms")).to_be_in_viewport(ratio=0.99)
    visitor.click("Headline in full")
    expect(visitor.card("lambda-star")).to_be_visible()


def test_a_graph_fills_the_screen_by_link_key_or_button(visit):
    visitor = visit("view=arrivals&fill=arrivals-graph-2")
    page = visitor.page
    whole = {"x": 0, "y": 0, "width": 1366, "height": 768}
    assert page.locator(".card:has(#arrivals-graph-2)").bounding_box() == whole
    expect(page.get_by_role("button", name="Share")).to_have_count(0)
    page.keyboard.press("Escape")
    visitor.show("edge")
    visitor.card("phase-portrait").hover()
    page.keyboard.press("f")
    assert visitor.settle().fields["fill"] == "phase-portrait"
    page.wait_for_function("() => epifront.parts.plot('phase-portrait')._fullLayout.width > 1300")
    visitor.click("Fill the screen: Phase portrait")
    assert "fill" not in visitor.fields
    visitor.click("Fill the screen: Why there is a least speed")
    visitor.box("speed_ratio").press("Escape")
    assert "fill" not in visitor.settle().fields
    visitor.box("beta").press("f")
    assert "fill" not in visitor.fields
    go_to(visitor, "view=edge&fill=heatmap")
    assert "no graph named “heatmap”" in visitor.text("problem")


def test_a_clicker_runs_a_presentation_even_after_a_slider_was_dragged(visit):
    visitor = visit("lesson=delay&mode=present")
    page = visitor.page
    expect(page.locator(".slider:visible")).to_have_count(1)
    expect(visitor.plot("speed-curve")).to_be_hidden()
    expect(visitor.card("heatmap").get_by_text("Save", exact=True)).to_be_visible()

    visitor.drag("delay.tau", 0.5, 0.6, steps=2)
    page.keyboard.press("ArrowRight")
    assert place(visitor) == ("1", "none")
    expect(visitor.plot("speed-curve")).to_be_visible()

    # Reached with the keyboard, a slider and its box keep their arrows.
    page.get_by_role("button", name="Leave the lesson").press("Tab")
    page.keyboard.press("ArrowRight")
    page.keyboard.press("Tab")
    page.keyboard.press("ArrowLeft")
    assert place(visitor) == ("1", "none")
    assert float(visitor.fields["delay.tau"]) > 3

    # No press is lost while the page is busy.
    for key in ("PageDown", "PageDown", "PageDown", "PageUp"):
        page.keyboard.press(key)
    assert place(visitor) == ("2", "none")


def test_on_a_short_phone_nothing_is_needed_from_under_the_sliders(visit):
    # The height that a browser's own bars leave.
    visitor = visit(reduced_motion="reduce", **PHONE | {"size": (390, 664)})
    for link in ("view=waves", "view=play", "preset=fox-rabies&view=play"):
        go_to(visitor, link)
        expect(visitor.page.locator("[data-action=play]")).to_be_in_viewport(ratio=0.99)
        expect(visitor.plot("snapshot")).to_be_in_viewport(ratio=0.99)
