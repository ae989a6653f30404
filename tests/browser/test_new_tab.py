"""docs/developing.md is right about adding a tab."""

from functools import partial

import pytest

from benchmarks.harness.processes import gunicorn
from tests.browser.extended_app import TEST


def test_the_tab_in_the_docs_works(visit):
    with gunicorn("tests.browser.extended_app:create()", EPIFRONT_WORKERS="1") as server:
        visitor = visit("preset=saturated&view=growth&span=20", url=server.url)
        assert visitor.traces("reach")["front"][1][-1] == pytest.approx(20 * 1.1378916)
        visitor.nudge("delay.tau")
        assert visitor.traces("delay-bar")["trace 0"][1] == pytest.approx([1.1])
        example = {}
        exec(TEST, example)
        example["test_the_button_removes_the_delay"](partial(visit, url=server.url))
