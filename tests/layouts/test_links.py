import pytest

from layouts.state import links, query, scenario_fields
from layouts.state.options import OPTIONS
from layouts.state.state import State
from solvers import Scenario, ScenarioError
from solvers.kernels import DELAY, DISPERSAL
from solvers.model.library import MODELS
from solvers.presets import PRESETS

CLEAN = "v=1&model=saturated&beta=1.5&delay.tau=0.002"


def every_kind():
    for model in MODELS.values():
        base = Scenario.from_dict({"model": model.name})
        for group, names in (
            ("dispersal", DISPERSAL),
            ("delay", DELAY),
            ("incidence", model.incidences),
        ):
            yield from (base.replace({group: name, "d2": 1 / 3}) for name in names)


@pytest.mark.parametrize("short", [False, True])
def test_every_scenario_survives_its_link(short):
    for scenario in (*every_kind(), *(preset.scenario for preset in PRESETS.values())):
        state = State(scenario, scenario.replace({"delay.tau": 1e-7}), {"theme": "dark"})
        assert links.read(links.write(state, short=short)) == state


def test_a_link_is_readable():
    state = links.read("delay.tau=2&model=saturated&view=play")
    assert links.write(state) == (
        "v=1&model=saturated&S0=1&beta=2&gamma=0.5&alpha=1&d1=1&d2=1&d3=1"
        "&dispersal=diffusion&delay=fixed&delay.tau=2&view=play"
    )
    assert links.write(state, short=True) == "v=1&model=saturated&delay.tau=2&view=play"


@pytest.mark.parametrize(
    "link",
    [
        CLEAN + "&utm_source=mail&fbclid=a-b&gclid=1&_ga=2.1&mc_eid=3",
        CLEAN + "?utm_source=mail",
        CLEAN.replace("&", "&amp;"),
        CLEAN.replace("1.5", "1,5").replace("0.002", "2e%E2%88%923"),
        CLEAN.replace("1.5", "0.15e+1") + "%20&&",
        CLEAN + "&beta=1.5",
        *(CLEAN.replace("&", entity) for entity in ("&#038;", "&#38;", "&#x26;", "&amp;amp;")),
        *(CLEAN + end for end in (".", ").", "#top", "&view=waves.", "&units=,", "%22")),
        *(f"{start}{CLEAN}" for start in ("?", "#", "https://example.org/waves/?", "/?")),
        CLEAN.replace("1.5", "3/2").replace("0.002", "2×10⁻³"),
    ],
)
def test_links_as_they_arrive(link):
    assert links.read(link) == links.read(CLEAN)


@pytest.mark.parametrize(
    ("link", "message"),
    [
        ("v=3&model=next", "v: version 3 is newer"),
        ("v=one", "v: must be a finite number"),
        ("betta=2", "betta: is not a field of this scenario. Did you mean beta?"),
        ("veiw=play", "veiw: is not a field"),
        ("beta=NaN", "beta: must be a finite number"),
        ("beta=", "beta: is empty"),
        ("beta=-1", "beta: must be 0 or positive"),
        ("beta=1&beta=2", "beta: is given twice"),
        ("model=sirs", "model: 'sirs' is not available"),
        ("model=saturated&incidence=bilinear", "incidence: the saturated model has no choice"),
        ("compartment=P", "compartment: 'P' is not one of S, I, R"),
        ("speed_ratio=0", "speed_ratio: must be positive"),
        ("pin.beta=x", "pin.beta: must be a finite number"),
        ("preset=flu", "preset: 'flu' is not one of"),
        ("preset=fox-rabies&model=vector", "preset: cannot go with a model"),
        ("beta=" + "1" * 200_000, "link: is longer than 160,000"),
    ],
)
def test_a_bad_link_names_its_field(link, message):
    with pytest.raises(ScenarioError) as refusal:
        links.read(link)
    assert str(refusal.value).startswith(message)


def test_a_value_beyond_its_slider_is_kept():
    assert links.read("d2=5000").scenario.value("d2") == 5000


def test_every_field_has_one_meaning():
    fields = {name for scenario in every_kind() for name in scenario_fields.written(scenario)}
    assert not OPTIONS.keys() & (fields | {"v", "pin", "preset"})
    assert not [name for name in (*fields, *OPTIONS) if query.TRACKING.fullmatch(name)]
