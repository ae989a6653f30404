"""Everything on the page works for a model typed as text."""

import json
import random
import string
from urllib.parse import quote, urlencode

import pytest
from plotly.io.json import to_json_plotly

import solvers
from layouts import lanes
from layouts.components import compartments, headline, sentences, sidebar, theme
from layouts.components.parts import Graph
from layouts.editing import edit
from layouts.export import files, script
from layouts.state import edits, links
from layouts.state.state import State
from solvers.model.library import LIBRARY, MODELS
from solvers.presets import PRESETS
from tests.layouts.test_parts import readout, render, table, words

FISHER = "u' = d*D[u] + r*u*(1 - u)\nd = 1\nr = 1"
AWKWARD = """# <img src=x onerror=alert(1)> $x$
xi' = D[xi] + time*view*ref*v*delay*xi*(1 - xi)  # <b>bold</b> %{x} =1+1
time = 2  # <a href="//example.org">link</a>
view = 3
ref = 0.5
v = 1
delay = 1"""


def typed(text, **more):
    return urlencode({"v": 2, "model": "custom", "equations": text, **more}, quote_via=quote)


def stages(count):
    """An SEIR model with so many latent stages that it has `count` compartments."""
    latent = [f"E{k}" for k in range(1, count - 2)]
    flows = [f"{a} -> {b}: sigma*{a}" for a, b in zip(latent, [*latent[1:], "I"], strict=True)]
    rest = ["I' = D[I]", "I -> R: gamma*I", "ahead: S = 1", "beta = 2", "gamma = 0.5", "sigma = 9"]
    return "\n".join(["S -> E1: beta*S*I", *flows, *rest])


def longest_text():
    """8,000 characters that hardly compress."""
    chance, letters = random.Random(0), string.ascii_letters + "αβγ流行病"
    text = FISHER + "".join("\n# " + "".join(chance.choices(letters, k=70)) for _ in range(120))
    return text[:8000]


CASES = {
    **{name: f"model={name}" for name in LIBRARY},
    "sixteen": typed(stages(16)),
    "awkward": typed(AWKWARD),
    "no parameters": typed("u' = u_xx + u*(1 - u)"),
    "dying": typed("u' = D[u] - u"),
    "retreating": "model=bistable&a=0.7&overlay=on",
    "signed": typed("u' = D[u] + (1 + k)*u*(1 - u)\nk = -0.5"),
    "outside the theory": typed("u' = D[u] + u*(1 - u) - u(t - 1)/4"),
    "two strains": typed("u' = D[u] + u*(1 - u - v)\nv' = D[v] + v*(2 - u - v)"),
    "carried": typed("u' = D[u] + u*(1 - u) + v/100\nv' = 4*D[v] + u^2/1000 - v/9"),
    "a timed stage": typed("S' = -q\nI' = D[I] + q - q(t - 1)\nq = 2*S*I\nahead: S = 1"),
    "no linear growth": typed("u' = D[u] + u^2*(1 - u)"),
    "steady at one value": typed(
        "S' = a - b*S - 3*S*I\nI' = D[I] + 3*S*I - I\nahead: S = 1\na = 1\nb = 1"
    ),
    "pinned on another": "model=seir&pin.model=fisher-kpp",
    "measured": "model=saturated&dispersal=measured&dispersal.distances=0.5,1,3",
}


@pytest.mark.slow
@pytest.mark.parametrize("link", CASES.values(), ids=CASES)
def test_every_part_gives_a_picture_or_a_reason(link):
    state = links.read(link)
    assert sidebar.regions(state)["model-chooser"] is not None
    for part in lanes.PARTS.values():
        shown = lanes.render(part, state)
        text = to_json_plotly([shown.text, shown.note, shown.figure and shown.figure["layout"]])
        assert " nan" not in text, part.id
        if isinstance(part, Graph) and shown.figure["data"]:
            assert files.write_table(part.table(state)).count("\n") > 1, part.id
        elif isinstance(part, Graph):
            assert shown.note, part.id


@pytest.mark.parametrize("short", [False, True])
@pytest.mark.parametrize("link", [*CASES.values(), typed(longest_text())], ids=[*CASES, "longest"])
def test_it_survives_a_link_and_a_file(link, short):
    state = edits.apply(links.read(link), {"pin": "on", "time": "4", "view": "play"})
    assert links.read(links.write(state, short=short)) == state
    saved = files.write_scenario(state.scenario, edits.saved_options(state)).encode()
    assert (
        edits.apply(links.read(""), edits.opening(*files.read_file(saved))).scenario
        == state.scenario
    )


def test_a_parameter_may_have_the_name_of_a_field_of_the_link():
    state = links.read(typed(AWKWARD) + "&time=5&view=6&ref=7&v=8&delay=9&delay=gamma&view=play")
    assert [state.scenario.value(n) for n in ("time", "view", "ref", "v", "delay")] == [
        5,
        6,
        7,
        8,
        9,
    ]
    assert (state.scenario.delay, state.options) == ("gamma", {"view": "play"})
    moved = edits.apply(state, {"parameters.time": "1", "time": "3"})
    assert (moved.scenario.value("time"), moved.options["time"]) == (1, "3")


@pytest.mark.parametrize("name", ["fill", "sidebar", "headline", "images"])
def test_a_released_link_may_set_a_parameter_that_has_the_name_of_a_later_option(name):
    text = f"u' = u_xx + {name}*u*(1 - u)\n{name} = 1"
    pin = urlencode({"pin.model": "custom", "pin.equations": text, f"pin.{name}": 9})
    released = links.read(f"{typed(text)}&{name}=4&{pin}")
    for state in (released, links.read(links.write(released, short=True))):
        assert (state.scenario.value(name), state.pinned.value(name), state.options) == (4, 9, {})


def test_a_plus_survives_either_way_of_encoding_a_link():
    spellings = (urlencode({"equations": FISHER}), f"equations={quote(FISHER, safe='+()')}")
    assert {links.read(link).scenario.equations for link in spellings} == {FISHER}


def test_a_link_cut_short_is_refused():
    link = links.write(links.read(typed(AWKWARD)), short=True)
    with pytest.raises(solvers.ScenarioError, match="cut short"):
        links.read(link[:-20])


@pytest.mark.parametrize("model", MODELS)
def test_a_copy_has_the_same_speed_and_keeps_the_units(model):
    state = links.read(f"model={model}&d2=0.3&delay=gamma&units=km-day")
    copy = edits.apply(state, {"copy": "on"})
    assert "d2 = 0.3" in copy.scenario.equations
    assert copy.options == state.options
    speeds = [solvers.minimal_speed(each.scenario).c_star for each in (copy, state)]
    assert speeds[0] == pytest.approx(speeds[1], rel=1e-9)


def test_a_slider_keeps_its_value_until_the_text_changes_it():
    state = links.read(typed(FISHER, d=4, r=9))
    scenario = edits.apply(state, {"equations": FISHER.replace("r = 1", "r = 2")}).scenario
    assert (scenario.value("d"), scenario.value("r")) == (4, 2)
    assert "The sliders have d = 4, r = 9." in words("remarks", typed(FISHER, d=4, r=9))


def test_a_mistake_has_its_line_and_leaves_the_scenario():
    request = {"link": typed(FISHER), "changes": {"equations": f"# one\n{FISHER}\nv' = qq*v"}}
    state, problem = edit(request)
    assert state.scenario.equations == FISHER
    assert (problem["field"], problem["line"], problem["column"]) == ("equations", 5, 6)


@pytest.mark.parametrize("look", ["light", "dark"])
def test_sixteen_compartments_get_distinct_lines(look):
    state = links.read(CASES["sixteen"])
    lines = [compartments.line(state, name, [], [])["line"] for name in state.model.compartments]
    assert len({(theme.VARIABLES[look][line["color"]], line["dash"]) for line in lines}) == 16


def test_the_headline_gives_both_speeds_of_a_pushed_front():
    # (2 + ν)/√(2ν) at ν = 8, against 2.
    link = "model=hadeler-rothe&nu=8"
    assert readout("c-star", link) == "2.500 pushed"
    assert "c* = 2.5, faster than the linear speed of 2." in words("sentence", link)
    assert "The curve is the linear speed" in render("speed-curve", link)["note"]
    assert readout("r0", link) == "none growth rate 1"


def test_the_headline_names_a_bistable_front():
    # (1 − 2a)/√2.
    assert readout("c-star", "model=bistable") == "0.3536 bistable"
    assert "no linear speed; it retreats, at c* = −0.2828" in words("sentence", CASES["retreating"])


def test_the_matrices_of_seir():
    formula = words("reproduction", "model=seir")
    assert r"F &= \begin{pmatrix}0&2\\0&0\end{pmatrix}" in formula
    assert r"V &= \begin{pmatrix}1&0\\-1&0.5\end{pmatrix}" in formula
    assert r"\rho(FV^{-1}) = 4" in formula


def test_labels_stay_text_in_figures_formulas_and_tables():
    link = CASES["awkward"]
    for graph in ("wave-profile", "speed-along", "speed-map", "elasticities", "phase-portrait"):
        figure = render(graph, link)["figure"]
        assert figure["data"], graph
        shown = [figure["layout"], *({**trace, "meta": None} for trace in figure["data"])]
        assert not any(markup in json.dumps(shown) for markup in ("<b>", "<a ", "<img")), graph
    assert "bold" not in render("equations", link)["children"][0].children.children
    assert table("wave-profile", link)[0][:2] == ["xi", "xi_compartment"]


def test_the_script_repeats_the_speed(capsys):
    text = AWKWARD + '\n# """ \\ \' 🦊'
    exec(script.python(links.read(typed(text)).scenario, 1.0, {"start": "spot"}), {})
    assert float(capsys.readouterr().out.split("c* = ")[1].split()[0]) == pytest.approx(2 * 3**0.5)


def test_a_text_too_long_for_a_qr_code_says_so():
    assert "too long for a QR code" in words("ways-to-share", typed(longest_text()))
    assert "too long" not in words("ways-to-share", "model=fox-rabies-latency")
    state = State(links.read(typed(longest_text())).scenario, page="http://example.org/")
    assert links.address(state).startswith("http://example.org/#v=2&")


PUSHED_ABOVE_TWO = "u' = d*D[u] + u*(1 - u)*(1 + a*u)\na = 1 in [0.5, 20]\nd = 1"


@pytest.mark.parametrize("graph", ["speed-map", "speed-along", "speed-curve"])
def test_linear_speeds_are_not_called_c_star_if_a_front_in_range_is_pushed(graph):
    link = typed(PUSHED_ABOVE_TWO)
    assert readout("c-star", link).strip() == "2.00000"
    shown, header = render(graph, link), table(graph, link)[0]
    assert shown["figure"]["data"][0]["name"] == "linear speed"
    assert "linear speed" in shown["note"]
    assert "linear_speed" in header
    assert "c_star" not in header


def test_the_kernels_of_a_pushed_front_are_compared_by_linear_speed():
    state = links.read(typed(PUSHED_ABOVE_TWO, a=8))
    graph = lanes.PARTS["dispersal-kernels"]
    assert graph.draw(state).figure["layout"]["xaxis"]["title"]["text"] == "linear speed"
    assert min(graph.table(state)["linear_speed"]) == pytest.approx(2)


@pytest.mark.parametrize("graph", ["speed-along", "speed-curve"])
def test_a_pinned_pushed_front_is_named_as_a_linear_speed(graph):
    text = "u' = D[u] + r*delayed(u)*(1 - u)*(1 + a*u)\nr = 1\na = 8"
    pinned = edits.apply(links.read(typed(text)), {"pin": "on"})
    link = links.write(edits.apply(pinned, {"a": "0"}))
    assert render(graph, link)["note"].startswith("The pinned curve is the linear speed")
    assert {"c_star", "pinned_linear_speed"} < set(table(graph, link)[0])


@pytest.mark.parametrize("link", [*(f"preset={name}" for name in PRESETS), "model=seir"])
def test_a_map_of_fronts_that_are_all_pulled_is_one_of_c_star(link):
    assert render("speed-map", link)["figure"]["data"][0]["name"] == "c*"


def test_one_parameter_gives_no_map_and_is_named_once():
    link = typed("u' = D[u] + r*u*(1 - u)\nr = 1")
    assert render("speed-map", link)["note"].startswith("A map needs two parameters")
    assert render("speed-along", link)["figure"]["layout"]["xaxis"]["title"]["text"] == "r"


SIR = "S -> I: beta*S*I\nI' = d*D[I]\nI -> R: gamma*I\nahead: S = 1\nbeta = 2\ngamma = 0.5\nd = 1"


@pytest.mark.parametrize(
    ("infection", "reason"),
    [
        ("beta*S*I(t - tau)", "plays no part"),
        ("beta*exp(-tau)*S*delayed(I)", "also uses τ itself"),
    ],
)
def test_kernels_are_not_compared_by_rescaling_a_tau_that_the_text_uses(infection, reason):
    shown = render("delay-kernels", typed(SIR.replace("beta*S*I", infection)) + "&delay.tau=1")
    assert shown["figure"] is None
    assert reason in shown["note"]


def test_kernels_give_no_speed_outside_the_theory():
    assert render("dispersal-kernels", CASES["outside the theory"])["figure"] is None


def test_an_own_r0_is_dropped_where_it_disagrees_with_growth():
    scenario = links.read(typed(SIR + "\nR0 = beta/gamma - 1")).scenario
    curve = solvers.speed_curve(scenario, "beta", [0.25, 0.75, 2])
    assert curve.r0 == pytest.approx([-0.5, float("nan"), 3], nan_ok=True)
    assert curve.c_star[1] == pytest.approx(1)


def test_tables_name_the_linear_decay_and_the_compartment_shown():
    pushed = table("characteristic", typed(PUSHED_ABOVE_TWO, a=8))[0]
    assert {"delta_at_linear_speed", "linear_decay"} < set(pushed)
    assert table("leading-edge", typed(SIR + "\nshow: R"))[0][1] == "ln_R"


def test_where_theory_is_silent_the_headline_has_the_measured_speed():
    state = links.read(CASES["outside the theory"])
    number, detail = headline.READOUTS[1].read(state)
    assert (number, detail) == ("≈ 1.96", "measured")
    assert sentences.about_speed(state).startswith("Measured in a simulation")


def test_the_page_follows_the_strain_that_leads():
    state = links.read(CASES["two strains"])
    assert state.shown == "v"
    assert "This is the front of v, which leads; u falls behind it." in sentences.about_speed(state)
