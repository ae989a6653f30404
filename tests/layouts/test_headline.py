"""What the headline keeps when it is one line, and how it compares a scenario with the pin."""

import pytest

from tests.layouts.test_parts import render, words


@pytest.mark.parametrize(
    ("link", "mark"),
    [
        ("model=saturated", None),
        ("model=saturated&beta=0.2", "unusual"),
        ("model=hadeler-rothe&nu=8", "unusual"),
        ("model=two-group&sigma=1&gamma1=2", "warning"),
    ],
)
def test_a_sentence_that_qualifies_the_speed_is_marked(link, mark):
    assert getattr(render("sentence", link)["children"], "className", None) == mark


@pytest.mark.parametrize(
    ("old", "new", "change"),
    [
        ("0", "1/12", "τ 0 → 0.08333;"),
        ("1", "1.000001", "τ 1 → 1.000001;"),
        ("0.3", "0.30000000000000004", "→ 0.30000000000000004;"),
    ],
)
def test_the_pins_line_has_only_the_digits_that_tell_two_values_apart(old, new, change):
    link = f"model=saturated&delay.tau={new}&pin.model=saturated&pin.delay.tau={old}"
    assert change in words("aside", link)
