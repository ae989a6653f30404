"""From the line of speeds, through each chapter of a proof."""

import numpy as np
from pytest import approx

from tests.browser.test_access import serious_violations
from tests.browser.test_lesson_walks import walk
from tests.layouts.test_lessons import LESSONS


def test_the_proof_follows_its_buttons_and_the_sliders(visit):
    visitor = visit("view=proof")
    assert {"I₊ upper", "wave", "I₋ lower"} <= visitor.traces("bounds-infected").keys()
    visitor.click("Theorem")
    assert visitor.text("verdict-title") == "Left open for c = c*"
    visitor.click("Copy BibTeX")
    assert "doi = {10.1186/s13662-020-03073-2}" in visitor.clipboard()
    visitor.page.click(".speeds > :last-child")
    assert visitor.settle().text("verdict-title") == "Proved for c > c*"

    def corner():
        xi, lower = visitor.traces("bounds-infected")["I₋ lower"]
        return xi[np.argmax(lower == 0)]

    visitor.click("See the bounds")
    assert corner() == approx(0.291472, abs=1e-5)
    visitor.type("speed_ratio", "1.01")
    assert corner() < 0
    visitor.click("Inequalities")
    margins = [margin for _, margin in visitor.traces("margins").values()]
    assert len(margins) >= 3
    assert all(margin.min() > -1e-5 for margin in margins)
    assert serious_violations(visitor, ".view") == []
    visitor.click("Far behind")
    assert np.all(np.diff(visitor.traces("lyapunov")["V"][1]) <= 0)
    assert visitor.page.locator("[data-text=claims] .met").count() == 5
    visitor.choose("dispersal", "laplace")
    assert "not proved here" in visitor.text("claims")


def test_the_lesson(visit):
    walk(visit("view=lessons"), LESSONS["existence"])
