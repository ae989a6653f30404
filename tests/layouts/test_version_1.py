"""Links and files that were once released must open for ever."""

import tomllib
from pathlib import Path

import pytest

from layouts.export import files
from layouts.state import links
from solvers import minimal_speed

FOLDER = Path(__file__).parents[1] / "fixtures" / "v1"
EXPECTED = tomllib.loads((FOLDER / "expected.toml").read_text(encoding="utf-8"))


@pytest.mark.parametrize(("name", "c_star"), EXPECTED["files"].items())
def test_file(name, c_star):
    scenario = files.read_scenario((FOLDER / name).read_bytes())
    assert minimal_speed(scenario).c_star == pytest.approx(c_star, rel=2e-9)


@pytest.mark.parametrize("link", EXPECTED["links"], ids=lambda link: link["query"][:40])
def test_link(link):
    state = links.read(link["query"])
    assert minimal_speed(state.scenario).c_star == pytest.approx(link["c_star"], rel=2e-9)
    assert state.options == link.get("options", {})
    pinned = minimal_speed(state.pinned).c_star if state.pinned else 0
    assert pinned == pytest.approx(link.get("pinned_c_star", 0), rel=2e-9)
