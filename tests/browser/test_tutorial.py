"""The steps of docs/tutorial.md work, and show the numbers that it quotes."""

import re

from pytest import approx

from benchmarks.harness.processes import ROOT


def test_the_tutorial_leads_from_the_first_screen_to_its_figure(visit):
    tutorial = (ROOT / "docs" / "tutorial.md").read_text("utf-8")
    r0, c_star, decay, simulated, tau, delayed, half, quarter, vaccinated = re.findall(
        r"`([\d.]+)`", tutorial
    )
    visitor = visit()
    visitor.page.select_option("select[name=preset]", label="Fox rabies (Källén et al.)")
    visitor.settle()
    headline = [visitor.text(id) for id in ("r0", "c-star", "lambda-star")]
    assert headline == [r0, c_star, decay]
    assert visitor.number("front-speed") == approx(float(simulated), abs=0.1)

    visitor.click("Pin")
    visitor.type("delay.tau", tau)
    assert (visitor.text("r0"), visitor.text("c-star")) == (r0, delayed)
    assert "−39%" in visitor.text("aside")

    visitor.show("sensitivity")
    visitor.choose("along", "S0")
    visitor.page.get_by_text("More, and units").click()
    visitor.type("S0", half)
    assert "no wave forms" in visitor.text("sentence")
    visitor.type("S0", quarter)
    assert visitor.text("c-star") == vaccinated

    _, figure = visitor.export("speed-along", "svg")
    assert "S₀, susceptible density" in figure.decode()
    assert "pinned" in figure.decode()
