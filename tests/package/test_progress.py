"""Long calls say how far they have got, and that changes no number."""

import math
import threading

import numpy as np
import pytest

import epifront
from solvers import progress

FOXES = epifront.load("fox-rabies")
CALLS = {
    "simulate": lambda _, **more: epifront.simulate(FOXES, **more).values["I"],
    "map": lambda land, **more: epifront.simulate_map(FOXES, land, 1, **more).values["I"],
    "barrier": lambda _, **more: epifront.barrier(FOXES, {"beta": 0.2}, **more).share,
    "calibrate": lambda _, **more: epifront.calibrate(FOXES, "d2", 40, **more).value("d2"),
    "interval": lambda _, **more: (
        epifront.speed_interval(FOXES, ranges={"d2": (40, 90)}, draws=40, **more).speeds
    ),
}


@pytest.mark.parametrize("name", CALLS)
def test_it_reports_in_the_callers_thread_and_gives_the_same_numbers(name, land, capsys):
    told = []

    def note(stage, share):
        told.append((stage, share, threading.current_thread()))

    assert np.array_equal(CALLS[name](land, progress=note), CALLS[name](land))
    assert capsys.readouterr() == ("", "")
    stages, shares, threads = zip(*told, strict=True)
    assert len(told) > 1
    assert (stages[-1], shares[-1]) == ("done", 1)
    assert set(threads) == {threading.current_thread()}
    for stage in set(stages):
        own = [share for each, share, _ in told if each == stage and not math.isnan(share)]
        assert own == sorted(own)
        assert all(0 <= share <= 1 for share in own)


def test_a_simulation_reports_from_within_its_compiled_loop(monkeypatch):
    monkeypatch.setattr(progress, "_SECONDS_BETWEEN_UPDATES", 0)
    shares = []
    epifront.simulate(FOXES, duration=100, progress=lambda _, share: shares.append(share))
    assert any(0 < share < 1 for share in shares)


def test_true_writes_one_line_to_standard_error(land, capsys):
    CALLS["map"](land, progress=True)
    printed, line = capsys.readouterr()
    assert (printed, line.count("\n")) == ("", 1)
    assert line.startswith("\rsimulating the map: 0%")
    assert line.rpartition("\r")[2].startswith("done")


@pytest.mark.parametrize("name", CALLS)
def test_an_error_in_the_function_ends_the_call(name, land):
    def stop(*_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        CALLS[name](land, progress=stop)
    with pytest.raises(epifront.ScenarioError, match="progress: must be"):
        CALLS[name](land, progress="yes")
