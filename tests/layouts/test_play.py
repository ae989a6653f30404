"""Play: the pinned run beside this one, at the same moments."""

import base64
import dataclasses

import numpy as np
import pytest
from pytest import approx

import solvers
from layouts.state import links
from layouts.views.waves import frames
from solvers import Simulation, Status, cache
from tests.layouts.test_parts import render, table, unpacked
from tests.layouts.test_typed_models import typed

FISHER = "model=fisher-kpp&pin.model=fisher-kpp"


def drawn(link):
    reply = render("snapshot", link)
    return reply, {trace["name"]: trace for trace in reply["figure"]["data"]}


def heights(curve):
    levels = np.frombuffer(base64.b64decode(curve["levels"]), "<u2")
    return curve["step"] * levels.reshape(-1, curve["points"])


def test_a_narrow_pulse_keeps_its_height_between_two_frames():
    def pulse(x, t):
        return np.exp(-((x - 10 - 3 * t) ** 2))

    x = np.linspace(0, 40, 4001)
    t = np.arange(6.0)
    values = {"I": pulse(x, t[:, None])}
    run = Simulation(x=x, t=t, values=values, front=10 + 3 * t, status=Status.OK, message="")
    assert frames.at_time(run, 2.5, x)["I"] == approx(pulse(x, 2.5), abs=1e-4)


@pytest.mark.parametrize("rate", [0.5, 0.02], ids=["longer", "fifty times as long"])
def test_the_pinned_wave_is_where_its_own_run_has_it_at_that_time(rate):
    link = f"{FISHER}&pin.r={rate}"
    reply, traces = drawn(link)
    film = reply["film"]
    time = film["t"][len(film["t"]) // 2]
    exact = solvers.simulate(links.read(link).pinned, duration=time)
    x, pinned = (unpacked(traces["pinned u"][axis]) for axis in "xy")
    top = exact.values["u"][-1].max()
    assert pinned == approx(np.interp(x, exact.x, exact.values["u"][-1]), abs=0.01 * top)
    assert heights(film["curves"][1])[len(film["t"]) // 2] == approx(pinned, abs=1e-3)
    assert "pinned" in traces
    assert reply["note"] == ""


def test_a_shorter_pinned_run_ends_and_is_not_held_still():
    link = f"{FISHER}&pin.r=4"
    end = solvers.simulate(links.read(link).pinned).t[-1]
    reply, traces = drawn(link)
    film = reply["film"]
    assert len(heights(film["curves"][1])) == np.sum(np.array(film["t"]) <= end * (1 + 1e-9))
    assert unpacked(traces["pinned u"]["y"]).size == 0
    assert f"pinned (until t = {end:.3g})" in traces
    assert f"ends at t = {end:.3g}" in reply["note"]
    assert "pinned_u" not in table("snapshot", link)[0]
    assert table("snapshot", f"{link}&time=1")[0] == ["t", "x", "u", "pinned_x", "pinned_u"]


def test_both_runs_share_an_axis_that_holds_the_taller():
    link = "model=seir&pin.model=seir&pin.S0=3&time=0"
    reply, traces = drawn(link)
    assert reply["figure"]["layout"]["yaxis"]["range"][1] > 3
    assert unpacked(traces["pinned S"]["y"]).max() == approx(3)
    assert traces["pinned S"]["yaxis"] == "y"


def test_a_pinned_scenario_without_a_wave_says_so():
    reply, traces = drawn("model=saturated&pin.model=saturated&pin.beta=0.2")
    assert "no wave: its outbreak dies out" in reply["note"]
    assert any(name.startswith("pinned (no wave") for name in traces)
    reply, traces = drawn("model=saturated&beta=3&pin.model=saturated&pin.beta=0.2&start=wave")
    assert "The pinned scenario has no wave to show" in reply["note"]
    assert "pinned I" not in traces


def test_a_doubtful_pinned_run_is_left_out(monkeypatch):
    link = f"{FISHER}&pin.r=0.5"
    simulate = cache.simulate

    def fails_when_pinned(scenario, **arguments):
        run = simulate(scenario, **arguments)
        is_pinned = scenario.value("r") == 0.5
        return dataclasses.replace(run, status=Status.NOT_CONVERGED) if is_pinned else run

    monkeypatch.setattr(cache, "simulate", fails_when_pinned)
    reply, traces = drawn(link)
    assert "pinned u" not in traces
    assert "not converged" in reply["note"]


def test_a_compartment_called_x_does_not_replace_the_places():
    header, _ = table("snapshot", typed("x' = D[x] + x*(1 - x)"))
    assert header == ["t", "x", "x_compartment"]
