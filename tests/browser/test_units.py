"""Changing units on the page."""

from pytest import approx


def test_a_change_of_units_asks_and_may_be_cancelled_or_undone(visit):
    visitor = visit("model=saturated&units=km-day&observed=1.9,2.012,2.1")
    page, speed = visitor.page, visitor.number("c-star")
    page.get_by_text("More, and units").click()
    box = page.get_by_label("Unit of time")

    def name_the_week():
        box.fill("week")
        box.press("Enter")
        page.get_by_role("dialog", name="Change day to week").wait_for()
        visitor.settle()

    name_the_week()
    visitor.click("Cancel")
    assert (box.input_value(), visitor.fields["units"]) == ("day", "km-day")

    name_the_week()
    visitor.click("Convert")
    assert (box.input_value(), visitor.fields["observed"]) == ("week", "13.3,14.084,14.7")
    assert visitor.number("c-star") == approx(7 * speed, rel=1e-3)
    assert visitor.box("beta").input_value() == "14"

    page.go_back()
    visitor.settle()
    name_the_week()
    visitor.click("Only rename")
    assert (visitor.number("c-star"), visitor.fields["observed"]) == (speed, "13.3,14.084,14.7")
