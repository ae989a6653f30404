"""Play's room and its animation, the editor's colours, and labels among curves."""

import io

import numpy as np
from PIL import Image, ImageSequence
from playwright.sync_api import expect

from tests.browser.test_access import PHONE
from tests.layouts.test_typed_models import typed

TOKENS = """() => [...document.querySelectorAll("#editor-lines span")].map(
    token => [token.textContent, token.className.replace("token-", "")]
)"""
COLOURS = """() => {
    const channels = colour => colour.match(/[\\d.]+/g).slice(0, 3).map(Number);
    const tokens = [...document.querySelectorAll("#editor-lines span")];
    return [
        channels(getComputedStyle(document.querySelector(".editing")).backgroundColor),
        ...tokens.map(token => channels(getComputedStyle(token).color)),
    ];
}"""
# The points of the graph's curves that lie under the label of the wave's speed.
UNDER_THE_LABEL = """plot => {
    const label = [...plot.querySelectorAll(".annotation-text")].find(
        each => each.textContent.includes("moves")
    );
    const box = label.getBoundingClientRect();
    return [...plot.querySelectorAll(".js-line")].flatMap(line =>
        Array.from({ length: 200 }, (_, k) =>
            line.getPointAtLength(k * line.getTotalLength() / 199)
                .matrixTransform(line.getScreenCTM())
        )
    ).filter(({ x, y }) => x > box.left && x < box.right && y > box.top && y < box.bottom).length;
}"""


def luminance(colours):
    """As WCAG defines it."""
    shares = np.array(colours) / 255
    linear = np.where(shares <= 0.04045, shares / 12.92, ((shares + 0.055) / 1.055) ** 2.4)
    return linear @ [0.2126, 0.7152, 0.0722]


def test_play_is_tall_and_saves_a_wave_that_moves_to_the_right(visit):
    visitor = visit("model=fisher-kpp&view=play")
    assert visitor.plot("snapshot").bounding_box()["height"] > 500
    expect(visitor.page.locator("[data-action=play]")).to_be_in_viewport(ratio=0.99)

    visitor.page.set_default_timeout(180_000)
    name, content = visitor.export("snapshot", "gif")
    assert name.endswith(".gif")
    frames = ImageSequence.all_frames(Image.open(io.BytesIO(content)), lambda f: f.convert("RGB"))
    assert len(frames) == 60

    def front(frame):
        middle = np.array(frame, int)[frame.height // 2]
        return np.flatnonzero(middle[:, 0] - middle[:, 2] > 100).max()

    assert np.all(np.diff([front(frame) for frame in frames[15::10]]) > 30)


def test_the_editor_colours_its_text_and_stays_a_text_box(visit):
    text = "# <b>Fisher</b>\n∂u/∂t = D[u] + β*u*(1 - u²)\nbeta = 2e-1 in [0.1, 3]\nahead: u = 0"
    visitor = visit(typed(text) + "&view=equations")
    page = visitor.page
    assert dict(page.evaluate(TOKENS)) == {
        "# <b>Fisher</b>": "comment",
        "u": "compartment",
        "D": "function",
        **dict.fromkeys(["β", "beta"], "parameter"),
        **dict.fromkeys(["in", "ahead:"], "keyword"),
        **dict.fromkeys(["1", "²", "2e-1", "0.1", "3", "0"], "number"),
    }
    for theme in ("light", "dark"):
        page.evaluate("theme => document.documentElement.dataset.theme = theme", theme)
        ground, *tokens = luminance(page.evaluate(COLOURS)) + 0.05
        assert np.abs(np.log(np.array(tokens) / ground)).min() > np.log(4.5)

    page.press("#editor", "Control+End")
    page.keyboard.insert_text("\n\n#\tψ₀ " + "long " * 200 + "\n" * 80)
    assert page.text_content("#editor-lines") == page.input_value("#editor") + "\n"
    assert page.text_content("#editor-numbers").split()[-1] == "86"
    hidden = "area => [area.scrollWidth - area.clientWidth, area.scrollHeight - area.clientHeight]"
    assert page.locator("#editor").evaluate(hidden) == [0, 0]
    page.keyboard.press("Control+z")
    expect(page.locator("#editor")).to_have_value(text)
    assert page.text_content("#editor-lines") == text + "\n"


def test_a_phone_shows_the_equations_first_and_keeps_pause_in_sight(visit):
    text = "# a comment\n" * 40 + "u' = D[u] + u*(1 - u)"
    visitor = visit(typed(text) + "&view=equations", **PHONE)
    page = visitor.page
    expect(page.locator("#typeset")).to_be_in_viewport(ratio=0.99)
    page.locator(".editor h2").scroll_into_view_if_needed()
    expect(page.locator("#editor-lines > :last-child")).to_be_in_viewport()
    visitor.show("play")
    expect(page.locator("[data-action=play]")).to_be_in_viewport(ratio=0.99)


def test_a_phone_cuts_off_no_number_and_names_its_sliders(visit):
    visitor = visit("view=equations", **PHONE)
    page = visitor.page
    expect(page.locator("#matrices svg").last).to_be_in_viewport(ratio=0.99)
    visitor.show("barrier")
    expect(visitor.card("barrier-width").get_by_text("coverage, %")).not_to_have_css(
        "font-size", "0px"
    )
    assert page.locator("#box-threshold-option").evaluate("e => e.scrollWidth <= e.clientWidth")
    visitor.show("proof")
    assert visitor.plot("bounds-infected").bounding_box()["height"] > 260


def test_in_a_presentation_no_curve_crosses_the_wave_s_speed(visit):
    visitor = visit("preset=fox-rabies&speed_ratio=2&mode=present&sidebar=open")
    assert visitor.plot("wave-profile").evaluate(UNDER_THE_LABEL) == 0
