"""What the page does while the server is slow, busy, failing or away."""

from playwright.sync_api import expect

from benchmarks.harness.processes import gunicorn
from tests.browser.visitor import CALLBACKS


def test_only_what_is_shown_and_changed_is_asked_for(visit):
    visitor = visit()
    visitor.callbacks()
    visitor.nudge("delay.tau")
    assert visitor.callbacks() == ["simulation", "speed"]
    visitor.nudge("speed_ratio")
    assert visitor.callbacks() == ["simulation"]
    visitor.page.get_by_text("Display").click()
    visitor.click("Dark")
    assert visitor.callbacks() == ["edit", "simulation", "speed"]
    visitor.show("equations")
    visitor.callbacks()
    visitor.nudge("delay.tau")
    assert visitor.callbacks() == ["simulation", "speed"]


def test_a_slow_server_gets_one_request_a_lane_and_then_the_latest_value(visit):
    visitor = visit("delay=sine")
    held = []
    visitor.page.route(CALLBACKS, lambda route: held.append(route))
    for _ in range(10):
        visitor.slider("delay.tau").press("ArrowRight")
    expect(visitor.card("heatmap")).to_contain_class("late")
    assert visitor.card("heatmap").get_attribute("aria-busy") == "true"
    assert len(held) == 2

    for route in held[:2]:
        route.continue_()
    # The first value's result is drawn while the drag goes on, and is still marked as old.
    expect(visitor.page.locator("[data-text=c-star]")).not_to_have_text("0.112483")
    while len(held) < 4:
        visitor.page.wait_for_timeout(20)
    assert visitor.card("speed-curve").get_attribute("data-state") == "stale"
    for route in held[2:]:
        route.continue_()
    assert visitor.settle().text("c-star") == "0.0904261"
    assert len(held) == 4


def test_a_slider_moved_while_an_edit_is_checked_keeps_its_value(visit):
    visitor = visit()
    held = []
    visitor.page.route(CALLBACKS, lambda route: held.append(route), times=1)
    visitor.page.select_option("select[name=delay]", "sine")
    while not held:
        visitor.page.wait_for_timeout(20)
    visitor.slider("delay.tau").press("Home")
    held[0].continue_()
    visitor.settle()
    assert (visitor.fields["delay"], visitor.fields["delay.tau"]) == ("sine", "0")
    assert visitor.text("c-star") == "0.173387"


def test_a_busy_server_is_named_and_retried(visit):
    visitor = visit("delay=sine")
    busy = {"status": 503, "headers": {"Retry-After": "1"}}
    visitor.page.route(CALLBACKS, lambda route: route.fulfill(**busy))
    visitor.box("delay.tau").fill("2")
    visitor.box("delay.tau").press("Enter")
    expect(visitor.page.locator("#connection")).to_contain_text("busy")
    visitor.page.unroute(CALLBACKS)
    assert visitor.settle().text("c-star") == "0.0904261"
    assert visitor.text("connection") == ""
    visitor.errors.clear()


def test_a_request_that_hangs_is_asked_for_again(visit):
    visitor = visit()
    page = visitor.page
    page.clock.install()
    page.route(CALLBACKS, lambda route: None, times=1)
    with page.expect_request(CALLBACKS):
        page.reload()
    page.clock.fast_forward(30_000)
    expect(page.locator("#connection")).to_contain_text("cannot be reached")
    assert "I" in visitor.settle().traces("heatmap")
    assert visitor.text("connection") == ""
    visitor.errors.clear()


def test_a_failure_leaves_no_old_number_standing(visit):
    visitor = visit()
    visitor.page.route(CALLBACKS, lambda route: route.fulfill(status=500))
    visitor.nudge("delay.tau")
    assert "failed" in visitor.text("problem")
    expect(visitor.plot("heatmap")).to_be_hidden()
    expect(visitor.page.locator("[data-text=c-star]")).to_be_hidden()
    visitor.page.unroute(CALLBACKS)
    visitor.nudge("delay.tau", "ArrowLeft")
    assert visitor.text("c-star") == "0.112166"
    visitor.errors.clear()


def test_under_a_path_prefix_the_page_outlives_its_server(visit):
    settings = {"EPIFRONT_WORKERS": "1", "EPIFRONT_PATH_PREFIX": "/waves/"}
    with gunicorn(**settings) as first:
        visitor = visit("delay=sine", url=f"{first.url}/waves")
        assert all(request.url.startswith(f"{first.url}/waves/") for request in visitor.requests)
        assert visitor.errors == []
        first.kill()
    visitor.slider("delay.tau").press("Home")
    expect(visitor.page.locator("#connection")).to_contain_text("cannot be reached")
    assert visitor.fields["delay.tau"] == "0"
    with gunicorn(PORT=str(first.port), **settings):
        assert visitor.settle().text("c-star") == "0.173387"
        assert visitor.text("connection") == ""
    assert visitor.page.url.startswith(f"{first.url}/waves/?v=1&")
    visitor.errors.clear()
