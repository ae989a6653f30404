"""What a run says of walls, leaks and sizes, and when it stays silent."""

import re

import numpy as np
import pytest

import epifront
import solvers
from solvers.landscape.run import MapRun
from solvers.landscape.verdicts import Refusal
from solvers.landscape.wording import Wording, figure
from tests.landscape.helpers import land, run, sir, strip, typed

FOXES = epifront.load("fox-rabies")
VACCINATED = {"scale": {"beta": 0.1}}
JUMPING = sir(dispersal="uniform", dispersal__width=2)
CONTACT = typed("S' = -S*nearby(I, 1)\nI' = S*nearby(I, 1) - I/2\nahead: S = 1")


def block(x, y, **effect):
    return {"shape": "rectangle", "x": x, "y": y, **effect}


def disc(centre, radius, **effect):
    return {"shape": "disc", "centre": centre, "radius": radius, **effect}


def said(scenario, *patches, duration=60):
    message = run(scenario, land(30, 20, *patches, spread=1), duration, cell=0.6).message
    return {word for word in ("Jumps", "leaks") if word in message}


@pytest.mark.parametrize(
    ("patches", "leaks"),
    [
        ([strip(12, 16, **VACCINATED)], True),
        ([strip(12, 16, scale={"gamma": 4})], True),
        ([strip(12, 16, values={"beta": 0})], True),
        ([block([12, 16], [0, 9], **VACCINATED), block([12, 16], [9, 20], wall=True)], True),
        ([strip(12, 16, scale={"beta": 0.7})], False),
        ([strip(20, 31, **VACCINATED)], False),
        ([block([12, 16], [0, 15], **VACCINATED)], False),
        ([disc([29, 19], 2, **VACCINATED)], False),
        ([disc([27, 17], 3.3, **VACCINATED)], False),
        ([{"shape": "image", "pixels": [[1, 1, 0, 1, 1, 1]], "scale": {"S0": 1}}], False),
        ([strip(8, 9, wall=True), strip(12, 16, **VACCINATED)], False),
    ],
)
def test_a_leak_is_named_only_if_infection_crossed_and_took_off(patches, leaks):
    assert said(sir(), *patches) == ({"leaks"} if leaks else set())


def test_a_leak_is_not_named_before_it_has_taken_off():
    assert said(sir(), strip(12, 22, **VACCINATED), duration=15) == set()


def test_an_outbreak_that_starts_in_a_small_disc_has_crossed_nothing():
    corner = land(30, 20, disc([0, 0], 3, **VACCINATED), spread=0.3)
    assert "leaks" not in run(sir(), corner, 40, cell=0.6).message


def test_an_outbreak_on_each_side_of_a_strip_is_no_leak():
    both = land(30, 5, strip(12, 16, **VACCINATED)).to_dict()
    both["outbreaks"].append({"centre": [28, 2], "width": 1})
    assert "leaks" not in run(sir(), solvers.Landscape.from_dict(both), 30).message


@pytest.mark.parametrize(
    ("scenario", "patches", "jumped"),
    [
        (JUMPING, [strip(12, 12.6, wall=True)], True),
        (JUMPING, [block([6, 6.6], [0, 17], wall=True)], True),
        (CONTACT, [strip(12, 13.2, wall=True)], True),
        (JUMPING, [strip(12, 12.6, wall=True), disc([22, 10], 3, **VACCINATED)], True),
        (JUMPING, [strip(12, 15, wall=True)], False),
        (JUMPING, [block([6, 9], [0, 15], wall=True)], False),
        (JUMPING, [disc([15, 10], 5, wall=True)], False),
        (sir(), [block([6, 6.6], [0, 17], wall=True)], False),
    ],
)
def test_jumps_are_named_only_if_they_cleared_a_wall(scenario, patches, jumped):
    assert said(scenario, *patches) == ({"Jumps"} if jumped else set())


@pytest.mark.parametrize(
    ("number", "digits", "text"),
    [
        (757.3, 2, "760"),
        (123456.0, 4, "123500"),
        (0.000123, 2, "0.00012"),
        (3.21e-7, 2, "3.2×10⁻⁷"),
    ],
)
def test_a_figure_has_no_letter_e(number, digits, text):
    assert figure(number, digits) == text


def test_sizes_carry_the_scenarios_units():
    huge = land(1e6, 5e5)
    message = solvers.simulate_map(FOXES, huge).message
    assert re.search(r"about [\d.]+ km thick.*about \d+ by \d+ km,", message)
    assert run(FOXES, land(40, 20), 0.5).message.startswith("After 0.5 yr the")
    unnamed = solvers.Scenario.from_dict(FOXES.to_dict())
    assert run(unnamed, land(40, 20), 0.5).message.startswith("After 0.5 units of time the")
    assert "Cells of 0.001 km " in solvers.simulate_map(FOXES, huge, cell=1e-3).message
    with pytest.raises(Refusal, match=r"\d+ by \d+ paces,"):
        MapRun(FOXES, huge, wording=Wording("paces", "days"))
    assert re.search(r"about \d+ by \d+,", solvers.simulate_map(sir(), huge).message)
    assert re.search(r"depth of [\d.]+ km.* yr later", solvers.barrier(FOXES, {"beta": 0}).message)


@pytest.mark.parametrize("start", [6, 20])
def test_nothing_appears_beyond_land_in_which_nobody_moves(start):
    result = run(sir(), land(40, 4, strip(start, start + 2, scale={"d2": 0})), cell=0.5)
    assert not result.values["I"][:, :, result.x > start].any()
    assert np.isfinite(result.arrival[:, result.x < start]).all()


def test_an_outbreak_where_nobody_moves_keeps_within_six_widths():
    result = run(sir(), land(40, 30, strip(0, 30, scale={"d2": 0})), 150, cell=0.5)
    distance = np.hypot(result.x, result.y[:, None])
    assert (np.isfinite(result.arrival) == (distance <= 12)).all()


@pytest.mark.parametrize(
    ("patches", "duration"), [([], None), ([], 60), ([strip(12, 14, wall=True)], None)]
)
def test_the_time_given_is_that_of_the_last_arrival(patches, duration):
    result = run(sir(), land(20, 4, *patches), duration)
    time = float(re.search(r"\d[\d.]*", result.message)[0])
    assert time == pytest.approx(np.nanmax(result.arrival), rel=1e-3)
    assert time < 0.9 * result.t[-1]


def test_a_strip_in_which_nobody_moves_stops_diffusion_but_may_be_jumped():
    closed = solvers.barrier(sir(), {"d2": 0})
    assert (closed.width, closed.delay) == (0, np.inf)
    assert "any width stops" in closed.message
    assert solvers.barrier(JUMPING, {"d2": 0}).status == "outside-theory"


def test_an_outbreak_keeps_its_far_tail_on_open_land_but_not_behind_a_strip():
    open_land = run(sir(), land(40, 4), 1, cell=0.5)
    barred = run(sir(), land(40, 4, strip(14, 16, scale={"beta": 0.1})), 1, cell=0.5)
    behind = (open_land.x > 16) & (open_land.x < 20)
    assert open_land.values["I"][0][:, behind].all()
    assert not barred.values["I"][0][:, behind].any()
