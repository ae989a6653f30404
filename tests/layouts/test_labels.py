"""Labels keep clear of the curves, and stay readable."""

import numpy as np
import pytest

from layouts.components import clearance, observed
from layouts.components.clearance import AxisSpan, Curve
from layouts.lanes import PARTS
from layouts.state import links
from tests.layouts.test_parts import render
from tests.layouts.test_typed_models import typed


def test_gaps_are_what_the_curves_leave_free_in_a_strip():
    rising = Curve(np.array([0.0, 1.0]), np.array([0.0, 1.0]))
    elsewhere = Curve(np.array([0.8, 1.0]), np.array([0.1, 0.1]))
    taken = clearance.heights_taken([rising, elsewhere], AxisSpan(0.25, 0.5))
    assert clearance.gaps(taken, AxisSpan(0, 1)) == [(0, 0.25), (0.5, 1)]


@pytest.mark.parametrize(
    ("heights", "place"),
    [
        ([0.9, 0.9], ("top right", "bottom")),
        ([0.9, 0.55], ("bottom right", "top")),
        ([0.57, 0.57], ("bottom right", "top")),
    ],
)
def test_the_observed_label_leaves_the_side_of_the_band_that_a_curve_is_on(heights, place):
    curve = Curve(np.array([0.0, 1.0]), np.array(heights))
    label = observed.shapes(links.read("observed=4,4.5,5"), 10, [curve])[0]["label"]
    assert (label["textposition"], label["yanchor"]) == place


def test_of_sixty_elasticities_the_largest_are_drawn_and_all_are_saved():
    rates = " + ".join(f"{k}*a{k}" for k in range(1, 61))
    values = "".join(f"\na{k} = 0.001" for k in range(1, 61))
    link = typed(f"u' = D[u] + ({rates})*u*(1 - u){values}")
    reply = render("elasticities", link)
    # c* = 2√(Σ k·aₖ), so the elasticity of aₖ is k/3660.
    assert reply["figure"]["data"][0]["text"][:2] == ["+0.016", "+0.016"]
    assert len(reply["figure"]["data"][0]["x"]) == 8
    assert "The 8 largest of 60. The next has a size of 0.014" in reply["note"]
    assert len(PARTS["elasticities"].table(links.read(link))["field"]) >= 60
