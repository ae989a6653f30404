"""The Data tab, from tables to a matched speed with an interval."""

from pytest import approx

from solvers import minimal_speed
from solvers.data.cells import MAX_BYTES

ARRIVALS = (
    "Foxes\n\nDATUM;km;<b>Ort</b>\n01.01.2024;0;a\n01.02.2024;15,5;b\n01.03.2024;30;c\nNA;4;d\n"
)


def wait_for(visitor, id, text):
    visitor.page.locator(f"#{id}").get_by_text(text).first.wait_for()
    visitor.settle()


def test_a_table_is_asked_about_and_outlives_bad_files_and_other_tabs(visit):
    visitor = visit("view=arrivals&model=saturated&units=km-week")
    page = visitor.page
    visitor.upload("arrivals-upload", "foxes.csv", ARRIVALS.encode("utf-16"))
    wait_for(visitor, "arrivals-table", "Choose the order of dates")
    assert "<b>Ort</b>" in visitor.text("arrivals-table")

    visitor.upload("arrivals-upload", "notes.csv", b"nothing\nto see\n")
    wait_for(visitor, "problem", "no column of numbers")
    large = {"name": "large.csv", "mimeType": "text/csv", "buffer": bytes(MAX_BYTES + 1)}
    page.locator("#arrivals-upload input").set_input_files(large)
    wait_for(visitor, "problem", "larger than 15 MB")
    visitor.show("waves")
    visitor.show("arrivals")

    page.get_by_label("Order of dates").select_option("day-first")
    wait_for(visitor, "arrivals-results", "3.500")
    assert "Row 7: DATUM is missing" in visitor.text("arrivals-table")
    visitor.click("Use Date on distance")
    assert visitor.fields["observed"] == "3.5,3.5,3.5"


def test_nothing_is_fitted_until_asked_and_a_stray_goes_with_one_click(visit):
    visitor = visit("view=periods")
    page = visitor.page
    wait_for(visitor, "periods-results", "Simulated example")
    rows = ["60,3,A", "41,4,A", "35,99,A", "52,5,A", "47,4,A", "58,30,B"]
    visitor.upload("periods-upload", "list.csv", "\n".join(["age,wait,germ", *rows]).encode())
    wait_for(visitor, "periods-table", "Which column holds the periods?")
    assert not page.locator("#periods-graph-1").is_visible()

    visitor.choose("duration", "wait")
    wait_for(visitor, "periods-results", "for 6 cases")
    page.get_by_text("More choices").click()
    visitor.choose("'filter 1'", "germ")
    visitor.choose("'filter 1 value'", "A")
    wait_for(visitor, "periods-results", "Row 4: wait is 99")
    visitor.click("Leave it out")
    wait_for(visitor, "periods-results", "for 4 cases")
    visitor.click("Use Exponential")
    assert visitor.scenario.to_dict()["delay"] == {"kind": "exponential", "tau": 4}
    visitor.click("Put back the rows that I left out")
    wait_for(visitor, "periods-results", "for 5 cases")


def test_from_tables_to_a_matched_speed_with_an_interval(visit):
    visitor = visit("view=data&model=saturated&units=km-week")
    page = visitor.page
    wait_for(visitor, "periods-results", "Onset minus exposure, in days, for 80 cases.")
    page.evaluate("navigator.clipboard.writeText('days\\n3,5\\n7\\n10,5\\n7\\n')")
    page.get_by_label("Paste a table").press("Control+V")
    wait_for(visitor, "periods-results", "Pasted table")
    visitor.click("Use Exponential")
    assert visitor.scenario.to_dict()["delay"] == {"kind": "exponential", "tau": 1}
    for view, use in (("distances", "Use The sample itself"), ("arrivals", "Use Date on distance")):
        visitor.show(view)
        visitor.click(use)
    assert visitor.scenario.dispersal == "measured"

    visitor.show("together")
    page.get_by_label("Solve for").select_option("d2")
    visitor.settle().click("Match the observed speed")
    wait_for(visitor, "match-text", "changed from 1.000")
    observed = float(visitor.fields["observed"].split(",")[1])
    assert minimal_speed(visitor.scenario).c_star == approx(observed, rel=1e-6)

    page.get_by_label("gamma, low").fill("0.49")
    page.get_by_label("gamma, high").fill("0.51")
    visitor.click("Work out the interval")
    wait_for(visitor, "interval-text", "Most comes from the delay fit")
    page.get_by_label("Save: the fits").click()
    _, saved = visitor.download(page.get_by_role("button", name="Fits as CSV"))
    assert {line.split(b",")[0] for line in saved.splitlines()[1:]} == {
        *(b"periods", b"distances", b"arrivals", b"together")
    }
    visitor.click("Sliders")
    visitor.nudge("beta")
    wait_for(visitor, "interval-graph-note", "has changed")
    assert visitor.text("interval-text") == visitor.text("match-text") == ""


def test_a_range_does_not_outlive_its_units(visit):
    visitor = visit("view=together&model=saturated&units=km-day&sidebar=open")
    low = visitor.page.get_by_label("beta, low")
    low.fill("1.8")
    low.blur()
    visitor.nudge("gamma")
    assert low.input_value() == "1.8"
    visitor.page.get_by_text("More, and units").click()
    unit = visitor.page.get_by_label("Unit of time")
    unit.fill("week")
    unit.press("Enter")
    visitor.settle().click("Convert")
    assert (visitor.fields["units"], low.input_value()) == ("km-week", "")
