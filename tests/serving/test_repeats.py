import time

import pytest

from epifront.serving import _repeats


def test_a_repeated_request_gets_the_same_answer_for_nothing(build_app, monkeypatch):
    monkeypatch.setattr(_repeats, "_SECONDS_KEPT", 600)
    app = build_app()
    first, other, again = map(app.order, ["ask-1", "ask-2", "ask-1"])
    assert app.orders == ["ask-1", "ask-2"]
    assert (again.data, again.headers) == (first.data, first.headers)
    assert other.data != first.data


def test_an_answer_is_soon_forgotten(build_app, monkeypatch):
    monkeypatch.setattr(_repeats, "_SECONDS_KEPT", 0.01)
    app = build_app()
    app.order("ask-1")
    time.sleep(0.05)
    app.order("ask-1")
    assert app.orders == ["ask-1", "ask-1"]


@pytest.mark.parametrize(("order", "cache"), [("busy", "64"), ("fail", "64"), ("ask-1", "0")])
def test_nothing_is_kept_of_an_error_or_with_the_cache_off(build_app, order, cache):
    app = build_app(EPIFRONT_CACHE_MB=cache)
    app.order(order)
    app.order(order)
    assert app.orders == [order, order]


def test_nothing_is_kept_of_a_tabs_own_callback(small_app):
    small_app.order("a row of a table")
    small_app.order("a row of a table")
    assert len(small_app.orders) == 2
