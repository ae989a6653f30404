"""Links and files that were once released must open for ever."""

import tomllib
from pathlib import Path

import pytest

from layouts.export import files
from layouts.state import links
from solvers import minimal_speed

FOLDERS = sorted((Path(__file__).parents[1] / "fixtures").glob("v[0-9]"))
EXPECTED = {each: tomllib.loads((each / "expected.toml").read_text("utf-8")) for each in FOLDERS}
FILES = {each / name: c for each in FOLDERS for name, c in EXPECTED[each]["files"].items()}
LINKS = [link for expected in EXPECTED.values() for link in expected["links"]]


@pytest.mark.parametrize("file", FILES, ids=lambda file: file.name)
def test_file(file):
    scenario, c_star = files.read_file(file.read_bytes())[0], FILES[file]
    assert minimal_speed(scenario).c_star == pytest.approx(c_star, rel=2e-9)


@pytest.mark.parametrize("link", LINKS, ids=lambda link: link["query"][:40])
def test_link(link):
    state = links.read(link["query"])
    assert minimal_speed(state.scenario).c_star == pytest.approx(link["c_star"], rel=2e-9)
    assert state.options == link.get("options", {})
    pinned = minimal_speed(state.pinned).c_star if state.pinned else 0
    assert pinned == pytest.approx(link.get("pinned_c_star", 0), rel=2e-9)
