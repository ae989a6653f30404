"""Typing a model."""

import pytest
from playwright.sync_api import expect

from benchmarks.harness.services import nginx
from tests.browser.visitor import CALLBACKS
from tests.layouts.test_typed_models import AWKWARD, FISHER, longest_text, typed


def type_in(visitor, text):
    with visitor.page.expect_response(
        lambda response: "ask-edit" in (response.request.post_data or "")
    ):
        visitor.page.fill("#editor", text)
    visitor.settle()


def test_a_copy_is_edited_and_nothing_typed_is_lost(visit):
    visitor = visit("preset=hosono-ilyas&view=equations")
    page, editor = visitor.page, visitor.page.locator("#editor")
    expect(editor).not_to_be_editable()
    visitor.click("Edit a copy")
    assert "alpha = 0 in" in editor.input_value()
    assert visitor.text("c-star") == "2.44949"

    type_in(visitor, FISHER)
    assert visitor.text("c-star") == "2.00000"
    visitor.nudge("r")
    assert visitor.number("c-star") == pytest.approx(2 * 1.1**0.5, rel=1e-5)

    broken = FISHER.replace("r = 1", "r = 1 +* 2")
    type_in(visitor, broken)

    def shows_the_mistake():
        visitor.settle()
        expect(editor).to_have_value(broken)
        expect(page.locator("#editor-lines > :nth-child(3)")).to_have_class("mistake")
        assert visitor.text("editor-problem").startswith("Line 3, column")
        assert "u" in visitor.traces("wave-profile")

    shows_the_mistake()
    page.reload()
    shows_the_mistake()
    visitor.choose("preset", "contact")
    assert editor.input_value().startswith("# Nonlocal contact")
    page.go_back()
    shows_the_mistake()

    visitor.choose("model", "seir")
    page.select_option("#drafts", index=1)
    expect(editor).to_have_value(broken)
    visitor.settle()
    type_in(visitor, FISHER)
    assert (visitor.text("editor-problem"), visitor.scenario.equations) == ("", FISHER)


def test_labels_stay_text_and_any_name_gets_a_slider(visit):
    visitor = visit(typed(AWKWARD) + "&view=equations")
    expect(visitor.page.locator("#typeset mjx-container")).to_be_visible()
    assert '<a href="//example.org">link</a>' in visitor.page.inner_text(".controls")
    assert (
        visitor.page.locator("main img, main b, main a, .controls a, [data-mjx-error]").count() == 0
    )
    visitor.type("parameters.time", "8")
    visitor.show("play")
    visitor.page.press("#time", "End")
    assert visitor.open(visitor.page.url).number("c-star") == pytest.approx(2 * 12**0.5, rel=1e-5)


def test_the_longest_text_passes_nginx_and_gunicorn_in_a_link(visit, server, require):
    require("nginx")
    with nginx([server]) as proxy:
        visitor = visit(typed(longest_text(), r=4), url=proxy.url)
        assert visitor.text("c-star") == "4.00000"
        visitor.page.reload()
        assert visitor.settle().scenario.equations == longest_text()
        visitor.page.context.close()


@pytest.mark.parametrize("last_line", ["", "x = qq"], ids=["finished", "unfinished"])
def test_a_text_comes_back_with_its_own_settings_after_a_preset(visit, last_line):
    visitor = visit(typed(FISHER) + "&view=equations&units=m-day")
    text = "S -> I: beta*S*I\nI' = d*D[I] - gamma*I\nahead: S = 1\nbeta = 2\ngamma = 0.5\nd = 1\n"
    type_in(visitor, text)
    type_in(visitor, text + last_line + "\n")
    visitor.type("beta", "4.5")
    before = visitor.fields
    for preset in ("fox-rabies", "wu-teng-1"):
        visitor.choose("preset", preset)
        with visitor.page.expect_response(CALLBACKS):
            visitor.page.select_option("#drafts", index=1)
        expect(visitor.page.locator("#editor")).to_have_value(text + last_line + "\n")
        assert visitor.settle().text("c-star") == "4.00000"
        assert visitor.fields == before
        assert bool(visitor.text("editor-problem")) == bool(last_line)


def test_a_label_stays_text_in_a_picture_saved_once_mathjax_is_loaded(visit):
    visitor = visit(typed(FISHER.replace("\n", "  # in $x$\n", 1)) + "&view=equations")
    expect(visitor.page.locator("#typeset mjx-container")).to_be_visible()
    assert b"u in $x$</text>" in visitor.export("wave-profile", "svg")[1]


@pytest.mark.parametrize(
    ("value", "shown"),
    [("1000000", "1e6"), ("1234567", "1234567"), ("2.857142857e-07", "2.857e-7")],
)
def test_a_long_number_can_be_read_in_its_box(visit, value, shown):
    box = visit(typed(FISHER, d=value)).box("d")
    expect(box).to_have_value(shown)
    assert box.evaluate("box => box.scrollWidth <= box.clientWidth")


def test_one_click_works_out_the_state_ahead_and_the_new_slider_comes_into_view(visit):
    visitor = visit("model=fox-rabies-latency&view=equations")
    editor = visitor.page.locator("#editor")
    text = editor.input_value().replace("(a - death)*S", "a*(S + V) - (death + phi)*S")
    text = text.replace("N = S + E + I", "N = S + E + I + V\nV' = phi*S - death*V")
    type_in(visitor, text + "phi = 0.25")
    assert "S = 1.6, V = 0.4" in visitor.text("editor-problem")

    visitor.click("Write it in")
    assert "worked out: S = 1.6, V = 0.4" in visitor.text("remarks")
    assert "\nahead: S, V\n" in editor.input_value() == visitor.scenario.equations
    assert visitor.text("editor-problem") == ""
    expect(visitor.slider("phi")).to_be_in_viewport()


def test_a_partner_that_is_left_out_is_named_and_one_click_brings_it(visit):
    text = "u_t = u_xx + u*(0.1 + 5*v/(1 + v) - u)\nv_t = v_xx + v*(10*u - 0.1 - v)"
    visitor = visit(typed(text) + "&view=equations")
    assert "never reaches v" in visitor.text("sentence")
    visitor.click("seed: u, v")
    assert visitor.text("c-star") == "3.001"
