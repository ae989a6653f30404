"""Changing units: the same outbreak after converting, and data that stay true either way."""

import json
from urllib.parse import urlencode

import pytest
from pytest import approx

from layouts import editing
from layouts.components import comparisons
from layouts.components import observed as band
from layouts.export import files
from layouts.state import edits, links
from layouts.state.units import observed, units
from layouts.views.data import together
from layouts.views.data.conversion import (
    conversion,
    is_adopted,
    kernel_changes,
    kernels,
    speed_changes,
)
from solvers import Scenario, ScenarioError, equilibria, minimal_speed
from solvers.data.arrivals import TOO_FEW
from solvers.model.dimensions import powers
from solvers.model.equations import read_equations
from solvers.model.rescaling import Scale, rescaled

TO_M_AND_WEEK = Scale(1000, 1 / 7)
GAMMA = {"kind": "gamma", "tau": 4.53, "shape": 3.0}
PERIODS = {"units": {"length": "", "time": "day"}, "fits": [{"kernel": GAMMA}]}
ARRIVALS = {"units": {"length": "km", "time": "day"}, "steady": True, "notes": [""]}


def typed(text, **kernels):
    return Scenario.from_dict({"model": "custom", "equations": text, **kernels})


def changed(state, new, how):
    return links.read(links.write(edits.apply(state, {"units": new, "units.change": how})))


def asked(link, changes):
    state, problem = editing.edit({"link": link, "changes": changes})
    assert (state == links.read(link)) == bool(problem)
    return problem and {choice["label"]: choice for choice in problem["question"]["choices"]}


def with_data(link, periods=PERIODS, arrivals=ARRIVALS):
    state = links.read(link)
    (kernel,) = kernels(periods, conversion("periods", periods, state).factor)
    speed = conversion("arrivals", arrivals, state).factor
    changes = kernel_changes("periods", kernel, periods, state)
    changes |= speed_changes([1.9 * speed, 2.012 * speed, 2.1 * speed], arrivals, state)
    return edits.apply(state, changes)


@pytest.mark.parametrize(
    "link",
    [
        "model=endemic&incidence=saturated",
        "model=contact&dispersal=diffusion",
        "model=contact&dispersal=laplace&delay=gamma",
        "model=vector",
        "model=saturated&S0=1e6&beta=3e-7&gamma=0.1&delay=lognormal",
        "model=saturated&dispersal=measured&dispersal.distances=0,1,2.5,4",
        "preset=fox-rabies",
        "model=fox-rabies-latency&beta=90",
        "model=west-nile",
        "model=kendall",
        "model=seir",
    ],
)
def test_a_converted_scenario_is_the_same_outbreak_and_converts_back(link):
    before = links.read(link).scenario
    after = rescaled(before, TO_M_AND_WEEK).scenario
    old, new = minimal_speed(before), minimal_speed(after)
    assert [new.c_star, new.lambda_star, new.r0] == approx(
        [7000 * old.c_star, old.lambda_star / 1000, old.r0], rel=1e-6
    )
    assert equilibria(after).endemic == approx(equilibria(before).endemic, rel=1e-6, nan_ok=True)
    back = rescaled(after, Scale(1e-3, 7)).scenario
    assert {f: back.value(f) for f in back.fields()} == approx(
        {f: before.value(f) for f in before.fields()}, rel=1e-10
    )


def test_powers_follow_from_the_formulas():
    text = """
        S' = L - S/life - b*(1 - p)*S*nearby(I, sqrt(v))/(1 + k*I^q)
        I' = (s^2/2)*I_xx + d*D[I] + exp(-m*T)*b*S*I(t - T) - max(0, g - h)*I
        ahead: S = L*life
        L = 1\nlife = 50\nb = 2\np = 0.1\nv = 3\nk = 1\nq = 2\ns = 2\nd = 1\nm = 0.1\nT = 2
        g = 2\nh = 1\nunused = 4
    """
    equations = read_equations(text)

    def found(dimension, diffuses):
        result = powers(equations, dimension, diffuses=diffuses)
        assert result.tied == ()
        return {name: power for name, power in result.of.items() if power}

    rates = dict.fromkeys("Lbdmgh", -1)
    assert found("time", False) == rates | {"life": 1, "T": 1, "s": -0.5}
    assert found("length", False) == {"v": 2, "s": 1}
    assert found("length", True) == {"v": 2, "s": 1, "d": 2}


def test_a_pasted_text_with_a_tau_of_its_own_converts():
    text = "eps*u_t - d*u_xx = u*(1 - u(t - tau)); eps = 2 in [1, 4]; d = 3; tau = 0.7"
    after = rescaled(typed(text), TO_M_AND_WEEK).scenario
    assert [after.value(name) for name in ("eps", "d", "tau")] == approx([2 / 7, 3e6, 0.1])
    assert (after.fields()["eps"].low, after.fields()["eps"].high) == (0.143, 0.571)


def test_of_a_product_the_rate_takes_the_unit_and_the_question_says_so():
    text = "u' = d*D[u] + p*c*u*(1 - u)\np = 0.1\nc = 5  # contacts per day\nd = 1"
    found = rescaled(typed(text), Scale(time=1 / 7))
    assert (found.scenario.value("c"), found.scenario.value("p")) == (35, 0.1)
    link = links.write(edits.apply(links.read(""), {"model": "custom", "equations": text}))
    choices = asked(f"{link}&units=km-day", {"units.time": "week"})
    assert "which of c and p has the unit" in choices["Convert"]["text"]


def test_a_text_gets_converted_values_and_ranges_and_keeps_its_sliders():
    text = "u' = d*D[u] + r*u*(1 - u)\nr = 1/2 in [0, 2]  # growth [net]\nd = 3 ∈ [1, 10]"
    after = rescaled(typed(text).replace({"r": 1}), TO_M_AND_WEEK).scenario
    assert after.equations.splitlines()[1:] == [
        "r = 3.5 in [0, 14]  # growth [net]",
        "d = 21000000 ∈ [7e+06, 7e+07]",
    ]
    assert after.value("r") == 7


@pytest.mark.parametrize(
    ("link", "new", "reason"),
    [
        ("model=bistable", "km-week", "the equation of u has a unit of time built in"),
        ("model=two-group", "km-week", "the equation of S has a unit of time built in"),
        ("model=saturated&dispersal=lattice-nearest", "m-day", "a lattice's sites"),
        ("equations=u'=u_xx%2Br*u*(1-u)%0Ar=1", "m-day", "a unit of length built in"),
        ("equations=u'=d*u_xx%2Br*u(t-2)-r*u^2%0Ar=1%0Ad=1", "km-week", "line 1 has a unit"),
        ("model=saturated", "km-generation", "how many “generation” make one “day”"),
        ("model=saturated&d2=1e6", "mm-day", "must be at most 1e+15"),
    ],
)
def test_what_cannot_be_converted_is_only_offered_renaming(link, new, reason):
    link += "&units=km-day"
    choices = asked(link, {"units": new})
    assert choices["Convert"]["changes"] is None
    assert reason in choices["Convert"]["text"]
    with pytest.raises(ScenarioError):
        changed(links.read(link), new, "convert")
    renamed = edits.apply(links.read(link), choices["Only rename"]["changes"])
    assert (renamed.scenario, renamed.options) == (links.read(link).scenario, {"units": new})


def test_a_number_is_not_converted_into_nothing():
    with pytest.raises(ScenarioError, match="d1: would be too small"):
        rescaled(links.read("model=saturated&d1=1e-4").scenario, Scale(length=1e-6))


def test_a_built_in_rate_does_not_stop_lengths_from_converting():
    state = changed(links.read("model=bistable&units=km-day"), "m-day", "convert")
    assert state.scenario.value("d") == 1e6


@pytest.mark.parametrize(
    ("old", "new"), [("", "km-day"), ("km-day", ""), ("km-day", "km-days"), ("m-", "metres-h")]
)
def test_nothing_is_asked_when_no_number_changes_its_meaning(old, new):
    assert asked(f"model=saturated&units={old}", {"units": new}) is None


@pytest.mark.parametrize("how", ["convert", "rename"])
def test_what_came_from_data_stays_true_either_way(how):
    before = edits.apply(with_data("model=saturated&units=km-day"), {"pin": "on"})
    after = changed(before, "km-week", how)
    assert observed(after) == approx((13.3, 14.084, 14.7))
    (kernel,) = kernels(PERIODS, conversion("periods", PERIODS, after).factor)
    assert kernel["tau"] == approx(4.53 / 7)
    assert is_adopted(after.scenario, "delay", kernel)
    assert after.scenario.value("beta") == (14 if how == "convert" else 2)
    assert after.pinned == after.scenario
    assert changed(after, "km-day", how) == before


def test_data_adopted_before_the_units_are_named_are_converted_then():
    state = with_data("model=saturated")
    (choice,) = asked(links.write(state), {"units": "km-week"}).values()
    assert "4.53 day becomes 0.6471 week" in choice["text"]
    assert "2.012 km/day becomes 14.08 km/week" in choice["text"]
    assert asked(links.write(state), {"units": "km-day"}) is None


def test_data_remember_their_units_through_names_that_are_not_known():
    state = with_data("model=saturated&units=km-day")
    text = asked(links.write(state), {"units.time": "generation"})["Only rename"]["text"]
    assert "the delay is in day, and the observed speed is in km/day" in text
    for step in ("km-generation", "", "m-week"):
        saved = files.write_scenario(state.scenario, edits.saved_options(state)).encode()
        state = edits.apply(links.read(""), edits.opening(*files.read_file(saved)))
        state = changed(state, step, "rename")
    assert (state.scenario.value("delay.tau"), observed(state).speed) == approx((4.53 / 7, 14084))


def test_renaming_leaves_what_has_no_known_unit_or_is_no_longer_from_data():
    unnamed = {"units": {"length": "", "time": ""}}
    state = with_data("model=saturated&units=km-day", PERIODS | unnamed, ARRIVALS | unnamed)
    after = changed(state, "km-week", "rename")
    assert (after.scenario, observed(after)) == (state.scenario, observed(state))
    assert observed(changed(state, "km-week", "convert")).speed == approx(14.084)
    moved = edits.apply(with_data("model=saturated&units=km-day"), {"delay.tau": "5"})
    assert changed(moved, "km-week", "rename").scenario == moved.scenario


def test_an_older_link_has_its_speed_and_sample_in_its_own_units():
    link = (
        "model=saturated&units=km-day&observed=1,2,inf&dispersal=measured&dispersal.distances=1,3"
    )
    after = changed(links.read(link), "m-day", "rename")
    assert after.options["observed"] == "1000,2000,inf"
    assert after.scenario.to_dict()["dispersal"]["distances"] == [1000, 3000]
    assert observed(edits.apply(after, {"units": "km-day", "beta": "3"})).speed == 2


def test_the_map_the_moment_and_a_preset_s_band_follow_a_conversion():
    def drawing(k):
        patches = [
            {"shape": "polygon", "points": [[0, 0], [k, 0], [k, 2 * k]], "scale": {"x": 0.5}},
            {"shape": "rectangle", "x": [k, 2 * k], "y": [0, k], "wall": True},
            {"shape": "disc", "centre": [k, k], "radius": 3 * k, "wall": True},
        ]
        outbreak = {"centre": [9 * k, 5 * k], "width": k, "size": 0.01}
        return {"width": 9 * k, "height": 6 * k, "patches": patches, "outbreaks": [outbreak]}

    views = {"map": json.dumps(drawing(1)), "time": "2", "jump": "0.5"}
    state = edits.apply(links.read("preset=fox-rabies"), views)
    after = changed(state, "m-month", "convert")
    assert json.loads(after.options["map"]) == drawing(1000)
    assert [after.options[name] for name in ("time", "jump")] == ["24", "500"]
    assert after.options["observed"] == "2500,,5000"
    assert changed(state, "m-month", "rename").options == state.options | {"units": "m-month"}


def test_a_pin_that_cannot_be_converted_is_dropped_with_notice():
    link = "model=saturated&units=km-day&pin.model=two-group"
    convert = asked(link, {"units.time": "week"})["Convert"]
    assert "is unpinned" in convert["text"]
    after = edits.apply(links.read(link), convert["changes"])
    assert (after.pinned, units(after).time) == (None, "week")


@pytest.mark.parametrize(
    ("note", "words"), [("No.", "not a steady front"), (TOO_FEW, "perhaps not a steady front")]
)
def test_an_unsteady_front_is_named_wherever_its_speed_goes(note, words):
    unsteady = ARRIVALS | {"steady": False, "notes": [note]}
    state = with_data("model=saturated&units=km-day&along=d2", arrivals=unsteady)
    state = changed(state, "km-week", "convert")
    assert band.shapes(state, 20)[0]["label"]["text"] == f"observed: {words} "
    assert band.columns(state)["observed_note"] == words
    assert words in str(together.observed_text(state))
    assert words in together.match(state)[1]
    assert words in str(comparisons.aside(state))
    assert "observed.steady" in edits.saved_options(state)
    assert "observed_note" not in band.columns(edits.apply(state, {"observed": "1,2,3"}))


@pytest.mark.parametrize(
    "field",
    [
        "observed=,2,3",
        "observed=1,,inf",
        "observed.units=km",
        "observed.steady=maybe",
        "fitted.delay=4",
        "fitted.delay=x,day",
        "fitted.dispersal=4,<b>",
    ],
)
def test_a_bad_record_is_named(field):
    with pytest.raises(ScenarioError, match=f"^{field.partition('=')[0]}: "):
        links.read(field)


def test_a_value_on_the_map_is_converted_as_its_parameter_is():
    text = "u' = D*u_xx + u*(r - x0*u) - width*u\nD = 2\nr = 3\nx0 = 1\nwidth = 1"
    disc = {"shape": "disc", "centre": [1, 1], "radius": 1, "scale": {"r": 2}}
    drawn = {"width": 9, "height": 9, "patches": [disc | {"values": {"D": 7, "width": 14}}]}
    start = {"model": "custom", "equations": text, "units": "km-week", "map": json.dumps(drawn)}
    state = edits.apply(links.read(""), start)
    for new, metres in (("km-day", 1), ("m-day", 1000)):
        (patch,) = json.loads(changed(state, new, "convert").options["map"])["patches"]
        assert patch["values"] == approx({"D": metres**2, "width": 2})
        assert (patch["scale"], patch["radius"]) == ({"r": 2}, metres)
    assert changed(state, "m-day", "rename").options["map"] == state.options["map"]


def test_a_strip_keeps_its_proportion_when_a_preset_brings_other_units():
    strip = {"shape": "rectangle", "x": [60, 70], "y": [0, 90], "values": {"gamma": 40}}
    drawn = {"width": 150, "height": 90, "patches": [strip], "outbreaks": []}
    state = links.read("preset=fox-rabies&" + urlencode({"map": json.dumps(drawn)}))
    in_days = edits.apply(state, {"units.time": "day", "units.change": "convert"})

    def in_the_strip(state):
        return json.loads(state.options["map"])["patches"][0]["values"]["gamma"]

    assert in_the_strip(in_days) == pytest.approx(40 / 365.25)
    assert in_the_strip(edits.apply(in_days, {"preset": "fox-rabies"})) == pytest.approx(40)
    assert in_the_strip(edits.apply(in_days, {"preset": "wu-teng-1"})) == pytest.approx(0.4)


def test_a_drawing_keeps_its_true_size_when_a_model_brings_another_unit():
    drawn = json.dumps({"width": 150, "height": 90, "patches": [], "outbreaks": []})
    in_miles = links.read("preset=fox-rabies&units=mi-yr&" + urlencode({"map": drawn}))
    for model, width in (("fox-rabies-latency", 150 * 1.609344), ("seir", 150)):
        after = edits.apply(in_miles, {"model": model})
        assert json.loads(after.options["map"])["width"] == approx(width)
