"""What the page does while the server is slow, busy, failing or away."""

import pytest
from playwright.sync_api import expect

from benchmarks.harness.processes import gunicorn
from tests.browser.visitor import CALLBACKS


def parts_asked(visitor):
    asked = visitor.asked()
    return {part for request in asked.values() for part in request.get("parts", ())}


def with_quick_lanes(visitor, lanes):
    """From now on the server's answers name these lanes as quick, whatever they took."""

    def answer(route):
        body = route.fetch().json()
        body["response"]["answer"]["data"]["quick"] = lanes
        route.fulfill(json=body)

    visitor.page.route(CALLBACKS, answer)
    visitor.nudge("delay.tau")
    visitor.nudge("delay.tau", "ArrowLeft")
    visitor.asked()
    return visitor


def test_only_what_is_shown_and_changed_is_asked_for(visit):
    visitor, graphs = visit(), {"speed-curve", "heatmap", "wave-profile"}
    visitor.asked()
    visitor.nudge("delay.tau")
    assert parts_asked(visitor) > graphs | {"c-star", "front-speed"}
    visitor.nudge("speed_ratio")
    assert parts_asked(visitor) == {"wave-profile", "aside"}
    visitor.page.get_by_text("Display").click()
    visitor.click("Dark")
    assert parts_asked(visitor) == graphs
    visitor.show("equations")
    visitor.asked()
    visitor.nudge("delay.tau")
    assert parts_asked(visitor) & (graphs | {"c-star"}) == {"c-star", "wave-profile"}


def test_quick_lanes_share_a_request_until_the_next_edit(visit):
    visitor = with_quick_lanes(visit("delay=sine"), ["speed", "simulation"])
    visitor.type("delay.tau", "2")
    assert list(visitor.asked()) == ["edit", "simulation", "speed"]
    assert visitor.text("c-star") == "0.0904261"
    visitor.nudge("delay.tau", "Home")
    assert list(visitor.asked()) == ["shared"]
    assert visitor.text("c-star") == "0.173387"
    assert visitor.number("front-speed") == pytest.approx(0.173387, rel=2e-3)


def test_c_star_does_not_wait_for_a_slow_simulation(visit):
    visitor, held = with_quick_lanes(visit("delay=sine"), ["speed"]), []

    def hold_simulation(route):
        held.append(route) if '"ask-simulation"' in route.request.post_data else route.fallback()

    visitor.page.route(CALLBACKS, hold_simulation)
    visitor.slider("delay.tau").press("Home")
    expect(visitor.page.locator("[data-text=c-star]")).to_have_text("0.173387")
    assert visitor.card("heatmap").get_attribute("data-state") == "stale"
    held[0].continue_()
    assert visitor.settle().number("front-speed") == pytest.approx(0.173387, rel=2e-3)


def test_a_fault_in_a_shared_request_fails_only_its_own_lane(visit):
    visitor = with_quick_lanes(visit("delay=sine"), ["speed", "simulation"])

    def fail_heatmap(route):
        is_faulty = "heatmap" in route.request.post_data_json["inputs"][0]["value"]["parts"]
        route.fulfill(status=500) if is_faulty else route.fallback()

    visitor.page.route(CALLBACKS, fail_heatmap)
    visitor.nudge("delay.tau", "Home")
    expect(visitor.plot("heatmap")).to_be_hidden()
    expect(visitor.page.locator("[data-text=c-star]")).to_be_visible()
    assert visitor.text("c-star") == "0.173387"
    visitor.errors.clear()


@pytest.mark.parametrize(("quick", "lanes"), [([], 2), (["speed", "simulation"], 1)])
def test_a_slow_server_gets_one_request_a_lane_and_then_the_latest_value(visit, quick, lanes):
    visitor, held = with_quick_lanes(visit("delay=sine"), quick), []
    visitor.page.route(CALLBACKS, lambda route: held.append(route))
    for _ in range(10):
        visitor.slider("delay.tau").press("ArrowRight")
    expect(visitor.card("heatmap")).to_contain_class("late")
    assert visitor.card("heatmap").get_attribute("aria-busy") == "true"
    assert len(held) == lanes

    for route in held[:lanes]:
        route.fallback()
    # The first value's result is drawn while the drag goes on, and is still marked as old.
    expect(visitor.page.locator("[data-text=c-star]")).not_to_have_text("0.112483")
    while len(held) < 2 * lanes:
        visitor.page.wait_for_timeout(20)
    assert visitor.card("speed-curve").get_attribute("data-state") == "stale"
    for route in held[lanes:]:
        route.fallback()
    assert visitor.settle().text("c-star") == "0.0904261"
    assert len(held) == 2 * lanes


def hold_a_step(visitor):
    held = []
    visitor.page.route(CALLBACKS, lambda route: held.append(route), times=1)
    visitor.slider("beta").press("ArrowRight")
    while not held:
        visitor.page.wait_for_timeout(20)
    return held[0]


def test_a_late_answer_does_not_outlive_a_newer_one_in_a_tab_opened_anew(visit):
    visitor = with_quick_lanes(visit("preset=saturated"), ["speed", "simulation"])
    page, late = visitor.page, hold_a_step(visitor)
    page.select_option("select[name=preset]", "fox-rabies")
    for view in ("play", "waves"):
        page.click(f".tabs [value={view}]")
        page.wait_for_selector(f"#view-{view}")
    page.wait_for_timeout(1000)  # for any newer request to be answered first
    with page.expect_response(lambda response: "ask-shared" in (response.request.post_data or "")):
        late.continue_()
    assert visitor.settle().dot()[1] == pytest.approx(2 * 600**0.5)


def test_an_answer_that_was_given_up_on_does_not_stay_on_the_page(visit):
    visitor = with_quick_lanes(visit("preset=saturated"), ["speed", "simulation"])
    page = visitor.page
    page.clock.install()
    late = hold_a_step(visitor)
    page.select_option("select[name=preset]", "fox-rabies")
    page.wait_for_url("**units=km**")
    page.clock.fast_forward(30_000)
    expect(page.locator("[data-text=c-star]")).to_have_text("48.9898")
    page.wait_for_selector("body[data-settled=true]")
    with page.expect_response(lambda response: "ask-shared" in (response.request.post_data or "")):
        late.continue_()
    page.wait_for_timeout(300)
    assert visitor.settle().text("c-star") == "48.9898"
    assert visitor.dot()[1] == pytest.approx(2 * 600**0.5)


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


@pytest.mark.parametrize("script", ["plotly.min.js", "dash_html_components"])
def test_a_script_that_fails_to_arrive_is_fetched_again_by_one_reload(visit, script):
    visitor = visit("delay=sine&delay.tau=2")
    page, address = visitor.page, visitor.page.url
    page.route(f"**/{script}*", lambda route: route.abort(), times=1)
    page.goto("about:blank")
    page.goto(address)
    expect(page.locator("#incomplete")).to_be_visible()
    expect(visitor.plot("heatmap")).to_be_visible(timeout=60_000)
    assert visitor.settle().text("c-star") == "0.0904261"
    assert page.locator("#incomplete").count() == 0
    visitor.errors.clear()
