"""Each script in examples/ runs, shows one picture, and reaches a sound answer."""

import runpy

import numpy as np
import pytest
from plotly.graph_objects import Figure
from pytest import approx

from benchmarks.harness.processes import ROOT

pytestmark = pytest.mark.slow


def passing_wave(wave, time_high, escaped, **_):
    # All who fall ill recover, at the rate 0.5, so the time spent infected fixes who escapes.
    time_infected = np.trapezoid(wave.values["I"], wave.xi) / wave.c
    assert 1 - escaped == approx(0.5 * time_infected, rel=1e-3)
    assert time_high == approx(time_infected / wave.peak, rel=0.2)


def latent_period(speeds, **_):
    fixed, gamma, exponential = speeds.values()
    assert fixed[0] == gamma[0] == exponential[0] == approx(6**0.5)
    # By Jensen's inequality, a more variable period with the same mean is faster.
    assert ((fixed < gamma) & (gamma < exponential))[1:].all()


def long_jumps(runs, **_):
    assert [(run.status, run.agrees) for run in runs.values()] == [
        ("ok", True),
        ("ok", True),
        ("accelerating", None),
    ]


def vaccinated_strip(widths, herd_immunity, **_):
    assert herd_immunity == approx(50)
    assert min(widths) == 55
    assert list(widths.values()) == sorted(widths.values(), reverse=True)


def behind_a_lake(years, **_):
    # 110 km in a straight line, and about 145 km round the lake, at a little under 49 km a year.
    assert list(years.values()) == approx([110 / 46, 145 / 46], rel=0.05)


def speed_from_data(periods, jumps, found, **_):
    assert (periods.best.kernel["kind"], jumps.best.kernel["kind"]) == ("gamma", "gaussian")
    assert found.status == "ok"
    assert found.interval[0] < found.c_star < found.interval[1]


@pytest.mark.parametrize("script", sorted(ROOT.glob("examples/*.py")), ids=lambda path: path.stem)
def test_the_example(script, monkeypatch):
    shown = []
    monkeypatch.setattr(Figure, "show", lambda figure: shown.append(figure))
    names = runpy.run_path(str(script))
    (figure,) = shown
    assert figure.data
    assert figure.layout.xaxis.title.text
    assert figure.layout.yaxis.title.text
    assert script.name in (ROOT / "docs/examples.rst").read_text("utf-8")
    globals()[script.stem](**names)
