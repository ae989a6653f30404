"""`load` and `link`."""

import json
from pathlib import Path

import pytest

import epifront
from epifront import Scenario, ScenarioError, link, load
from layouts.state import links
from layouts.state.units import UNITS
from solvers.model.library import LIBRARY, MODELS
from solvers.presets import PRESETS, Preset

# Its parameters have the names of a link's own fields.
AWKWARD = "u' = view*D[u] + ref*u*(1 - u)  # 50% & more? <b>\nview = 2\nref = 3"


@pytest.mark.parametrize("name", dict.fromkeys([*PRESETS, *MODELS, *LIBRARY]))
def test_every_name_loads_what_the_page_opens_and_survives_a_link(name):
    scenario = load(name)
    assert load(link(scenario)) == scenario
    assert scenario == links.read(f"{'preset' if name in PRESETS else 'model'}={name}").scenario


def test_a_presets_name_wins(monkeypatch):
    preset = Preset(name="seir", label="", scenario=load("fox-rabies"))
    monkeypatch.setitem(PRESETS, "seir", preset)
    assert load("seir") == preset.scenario


@pytest.mark.parametrize(
    "data",
    [
        {"model": "saturated", "parameters": {"S0": 1e6, "beta": 3e-7, "gamma": 0.1 + 0.2}},
        {"model": "custom", "equations": AWKWARD, "parameters": {"ref": 5}},
        {"model": "endemic", "dispersal": {"kind": "measured", "distances": [0.5, 1, 7]}},
    ],
)
def test_a_link_and_a_file_keep_every_digit(data, tmp_path, monkeypatch):
    scenario = Scenario.from_dict(data)
    address = link(scenario, "https://example.org/waves/")
    assert address.startswith("https://example.org/waves/?v=")
    assert load(address) == load(address.partition("?")[2]) == load(f" {address}. ") == scenario

    monkeypatch.chdir(tmp_path)
    saved = json.dumps(scenario.to_dict() | {"page": {"units": "km-day"}})
    for name in ("epifront_scenario_endemic_beta=2.json", "model=endemic", "no ending"):
        Path(name).write_text(saved, "utf-16")
        assert load(name) == load(Path(name)) == scenario


def test_a_link_names_units_only_where_they_are_known():
    assert links.read(link(load("fox-rabies")))[UNITS] == "km-yr"
    assert links.read(link(load("west-nile")))[UNITS] == "km-day"
    assert links.read(link(load("west-nile").replace({"d": 5.94e6})))[UNITS] == "km-day"


def test_a_link_may_hold_a_view_or_a_lesson():
    assert load("?preset=vector&view=map&theme=dark") == load("vector")
    assert epifront.minimal_speed(load("?lesson=rabies")).c_star == pytest.approx(2 * 600**0.5)


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("sier", "source: .*Did you mean seir"),
        ("", "source: .*The names are .*fox-rabies"),
        ({"model": "endemic"}, "source: .*Scenario.from_dict"),
        ("http://127.0.0.1:8050/", "link: holds no scenario"),
        ("http://127.0.0.1:8050/?utm_source=mail", "link: holds no scenario"),
        ("http://127.0.0.1:8050/saved.json", "source: is a file on the web"),
        ("?model=saturated&beta=-1", "beta: must be"),
        pytest.param("?equations=" + "u" * 200_000, "link: is longer", id="too long"),
    ],
)
def test_what_cannot_be_loaded_is_explained(source, words):
    with pytest.raises(ScenarioError, match=words):
        load(source)


@pytest.mark.parametrize("source", ["missing.json", "missing_beta=2.json", Path("seir")])
def test_a_missing_file_is_not_taken_for_a_link_or_a_name(source):
    with pytest.raises(FileNotFoundError):
        load(source)


def test_link_refuses_what_would_not_open():
    with pytest.raises(ScenarioError, match="scenario: "):
        link("seir")
    for page in ("example.org", "http://example.org/?model=endemic", None):
        with pytest.raises(ScenarioError, match="page: "):
            link(load("seir"), page)


def test_a_scenario_prints_its_numbers_and_not_its_text():
    text = "# <b>Voles</b>\nu' = D[u] + r*u*(1 - u/K)\nr = 0.5; K = 3e6"
    measured = {"kind": "measured", "distances": [1, 2, 4]}
    delay = {"kind": "gamma", "tau": 2, "shape": 3}
    scenario = epifront.Scenario.from_dict(
        {"model": "custom", "equations": text, "dispersal": measured, "delay": delay}
    )
    assert repr(scenario).splitlines() == [
        "Scenario: <b>Voles</b>",
        "  compartments  u",
        "  parameters    r = 0.5, K = 3e+06",
        "  dispersal     measured, distances: 3 values, from 1 to 4",
        "  delay         gamma, tau = 2, shape = 3",
    ]
    assert "&lt;b&gt;Voles" in scenario._repr_html_()
    assert repr(epifront.load("wu-teng-2")).endswith("incidence     saturated, k = 1")


def test_a_scenario_in_the_wrong_place_is_named_in_one_line():
    with pytest.raises(epifront.ScenarioError, match=r"not a Scenario\. "):
        epifront.load(epifront.load("seir"))
