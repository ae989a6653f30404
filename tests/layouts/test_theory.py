"""The theory views, against closed forms and against what their notes say."""

import dataclasses

import numpy as np
import pytest

import solvers
from layouts.state import links
from solvers import Status, cache
from tests.layouts.test_parts import render, table, unpacked

MODELS = ("endemic", "contact", "two-group", "saturated", "vector")
# Here Δ = 60λ² − cλ + 10, so c* = 2√600.
FOX = "preset=fox-rabies"
FOX_SPEED = 2 * np.sqrt(600)
LINEAR = ("characteristic", "elasticities", "delay-kernels")


def traces(graph, link):
    data = render(graph, link)["figure"]["data"]
    return {t["name"]: (unpacked(t["x"]), unpacked(t["y"])) for t in data if "mode" in t}


def note(graph, link):
    return render(graph, link)["note"]


def test_the_characteristic_curve_and_its_roots_are_the_parabola():
    drawn = traces("characteristic", f"{FOX}&speed_ratio=1.25")
    decay, delta = drawn["c = 61.24"]
    np.testing.assert_allclose(delta, 60 * decay**2 - 1.25 * FOX_SPEED * decay + 10, atol=1e-4)
    star = np.sqrt(1 / 6)
    assert drawn["λ*"][0] == pytest.approx([star])
    assert drawn["λ₁, λ₂"][0] == pytest.approx([star / 2, 2 * star])


@pytest.mark.parametrize("model", MODELS)
def test_the_curve_misses_touches_and_crosses_zero(model):
    def least(ratio):
        return table("characteristic", f"model={model}&speed_ratio={ratio}")[1][:, 1].min()

    assert least(0.9) > 1e-3
    assert least(1) == pytest.approx(0, abs=1e-9)
    assert least(1.1) < -1e-3
    assert "no wave is this slow" in note("characteristic", f"model={model}&speed_ratio=0.9")


@pytest.mark.parametrize("ratio", [1, 1.5])
@pytest.mark.parametrize("model", MODELS)
def test_the_predicted_edge_lies_on_the_wave(model, ratio):
    link = f"model={model}&speed_ratio={ratio}&direction=left"
    (xi, infected), (_, predicted) = traces("leading-edge", link).values()
    few = np.flatnonzero((infected < infected.max() - 3) & (xi < 0))
    assert np.ptp(infected[few]) > 2
    np.testing.assert_allclose(predicted[few], infected[few], atol=0.05)
    assert "comes from Δ" in note("leading-edge", link)


def test_a_wave_slow_to_take_its_form_is_drawn_far_enough_to_show_it():
    link = "model=saturated&d1=30&d2=0.3"
    (_, infected), (_, predicted) = traces("leading-edge", link).values()
    assert infected[0] < -50
    assert predicted[:3] == pytest.approx(infected[:3], rel=0.01)
    assert "only very far ahead" in note("leading-edge", link)


def test_the_phase_portrait_runs_from_the_state_ahead_to_the_one_behind():
    drawn = traces("phase-portrait", "")
    assert list(drawn)[2:] == ["ahead (10, 0)", "behind (1, 0.6)"]
    susceptible, infected = drawn["wave"]
    assert (susceptible[0], susceptible[-1]) == pytest.approx((10, 1), rel=1e-3)
    assert infected.max() == pytest.approx(6.3532, rel=1e-3)


@pytest.mark.parametrize("model", MODELS)
def test_the_front_creeps_up_along_the_predicted_lag(model):
    header, values = table("front-speed-in-time", f"model={model}")
    assert header[:4] == ["t", "front", "speed", "predicted_speed"]
    _, _, speed, predicted = values[len(values) // 2 : -1, :4].T
    c_star = solvers.minimal_speed(links.read(f"model={model}").scenario).c_star
    np.testing.assert_allclose(c_star - speed, c_star - predicted, rtol=0.2)


@pytest.mark.parametrize(
    ("start", "line", "speed", "said"),
    [
        ("start=tail&decay_ratio=0.5", "c(λ) = 61.24", 1.25 * FOX_SPEED, "its own speed c(λ)"),
        ("start=tail&decay_ratio=1", "c* = 48.99", FOX_SPEED, "lags less"),
        ("start=wave&speed_ratio=2", "c = 97.98", 2 * FOX_SPEED, "with no lag"),
    ],
)
def test_other_starts_have_their_own_speed_and_no_predicted_lag(start, line, speed, said):
    drawn = traces("front-speed-in-time", f"{FOX}&{start}")
    assert "predicted lag" not in drawn
    assert drawn[line][1] == pytest.approx([speed, speed])
    assert drawn["simulated"][1][-2] == pytest.approx(speed, rel=0.01)
    assert said in note("front-speed-in-time", f"{FOX}&{start}")


@pytest.mark.parametrize(
    ("link", "said"),
    [
        ("model=saturated&dispersal=power-law", "no speed to settle at"),
    ],
)
def test_a_front_without_c_star_is_drawn_alone(link, said):
    assert list(traces("front-speed-in-time", link)) == ["simulated"]
    assert said in note("front-speed-in-time", link)


def test_a_bistable_front_is_drawn_beside_its_one_speed():
    (_, speeds), (_, level) = traces("front-speed-in-time", "incidence=sigmoidal").values()
    assert speeds[-2] == pytest.approx(level[0], rel=0.02)


def test_kernels_are_compared_alike_in_any_unit_of_length():
    def ratio(more):
        bars = render("dispersal-kernels", f"{FOX}&{more}")["figure"]["data"][0]
        speeds = dict(zip(bars["y"], unpacked(bars["x"]), strict=True))
        return speeds["Laplace"] / speeds["Diffusion<br>(chosen)"]

    assert ratio("d2=0.006") == pytest.approx(ratio("d2=60"), rel=1e-5)
    assert ratio("d2=0.006&jump=0.05") == pytest.approx(ratio("jump=5"), rel=1e-5)
    assert ratio("jump=0.01") == pytest.approx(1, abs=1e-4)
    assert "root mean square of 5 km" in note("dispersal-kernels", f"{FOX}&jump=5")


def test_a_front_that_moves_in_surges_is_not_said_to_lag():
    link = "delay=fixed&delay.tau=100"
    assert "moves in surges" in note("front-speed-in-time", link)
    assert "predicted lag" not in traces("front-speed-in-time", link)


def test_a_pushed_front_has_no_predicted_lag(monkeypatch):
    run = cache.simulate(links.read(FOX).scenario)
    pushed = dataclasses.replace(run, front=1.1 * run.front, front_speed=1.1 * run.front_speed)
    monkeypatch.setattr(cache, "simulate", lambda *_, **__: pushed)
    assert "predicted lag" not in traces("front-speed-in-time", FOX)
    assert "lag does not apply" in note("front-speed-in-time", FOX)

    unsettled = dataclasses.replace(run, status=Status.NOT_CONVERGED)
    monkeypatch.setattr(cache, "simulate", lambda *_, **__: unsettled)
    assert "predicted lag" in traces("front-speed-in-time", FOX)
    assert "predicted lag" not in traces("front-speed-in-time", "model=two-group&sigma=1&K1=0.5")


def test_speed_along_a_field_is_the_closed_form_from_the_threshold_on():
    header, values = table("speed-along", f"{FOX}&along=S0")
    assert header[0] == "S0"
    density, _, c_star, *_ = values.T
    alive = density > 0.5
    np.testing.assert_allclose(c_star[alive], 2 * np.sqrt(60 * (20 * density[alive] - 10)))
    assert np.isnan(c_star[~alive]).all()
    assert note("speed-along", f"{FOX}&along=S0") == "Shaded: R₀ ≤ 1, for S₀ ≤ 0.5."
    assert note("speed-along", "along=gamma") == "Shaded: R₀ ≤ 1, for γ ≥ 1.45."


def test_an_axis_reaches_a_value_beyond_its_slider_and_owns_up_to_zero():
    assert table("speed-along", f"{FOX}&d2=5000&along=d2")[1][-1, 0] > 5000
    assert "this scenario" not in traces("speed-along", f"{FOX}&along=delay.tau")
    assert "with τ = 0, is off the log scale" in note("speed-along", f"{FOX}&along=delay.tau")


@pytest.mark.parametrize("model", MODELS)
def test_every_field_can_be_an_axis(model):
    scenario = links.read(f"model={model}").scenario
    c_star = solvers.minimal_speed(scenario).c_star
    for field in scenario.fields():
        along, speeds = table("speed-along", f"model={model}&along={field}")[1].T[[0, 2]]
        assert speeds[along == scenario.value(field)] == pytest.approx([c_star], rel=1e-9)


def test_the_map_colours_and_labels_each_cell_with_its_own_speed():
    heat = render("speed-map", FOX)["figure"]["data"][0]
    beta, gamma = np.meshgrid(heat["x"], heat["y"])
    alive = beta > gamma
    true = 2 * np.sqrt(60 * (beta - gamma)[alive])
    np.testing.assert_allclose(10 ** unpacked(heat["z"])[alive], true, rtol=2e-3)
    # Next to the line, cells are coloured and then trimmed by a smooth mask.
    assert np.isnan(unpacked(heat["z"])[beta < 0.6 * gamma]).all()
    assert set(np.array(heat["text"])[~alive]) == {"none"}
    np.testing.assert_allclose(np.array(heat["text"])[alive].astype(float), true, rtol=1e-3)
    bar = heat["colorbar"]
    assert 10 ** np.array(bar["tickvals"]) == pytest.approx(list(map(float, bar["ticktext"])))


def test_the_line_on_the_map_is_where_r0_is_one():
    mask = render("speed-map", "")["figure"]["data"][1]
    beta, gamma = np.meshgrid(mask["x"], mask["y"])
    assert mask["contours"] == {"type": "constraint", "operation": ">", "value": 0}
    np.testing.assert_allclose(unpacked(mask["z"]), np.log(10 * beta / (gamma + 0.05)), rtol=2e-3)
    assert render("speed-map", "model=two-group")["figure"]["layout"]["meta"]["click"] == {
        "x": "K1",
        "y": "delta",
    }
    assert "Choose two different" in note("speed-map", "map_x=gamma")


def test_elasticities_are_ranked_and_match_the_closed_form():
    reply = render("elasticities", FOX)
    bars = reply["figure"]["data"][0]
    assert bars["x"] == ["S₀", "β", "γ", "d₂"]
    assert unpacked(bars["y"]) == pytest.approx([1, 1, -0.5, 0.5])
    assert reply["note"] == "At 0, so not ranked: α, d₁, d₃, τ."
    assert note("elasticities", "") == "No effect: d₁, d₃."


@pytest.mark.parametrize("model", MODELS)
def test_at_equal_mean_a_fixed_delay_is_the_slowest(model):
    header, values = table("delay-kernels", f"model={model}")
    assert header[1] == "c_star_fixed"
    assert (values[1:, 1:2] < values[1:, 2:-1]).all()
    c_star = solvers.minimal_speed(links.read(f"model={model}").scenario).c_star
    assert traces("delay-kernels", f"model={model}")["this scenario"][1] == pytest.approx([c_star])
    assert "(fixed) to" in note("delay-kernels", f"model={model}")
    assert "the same c*" in note("delay-kernels", f"model={model}&delay.tau=1e-9")


def test_dispersal_bars_are_the_speeds_of_kernels_of_equal_variance():
    link = "model=saturated&dispersal=gaussian&dispersal.width=2"
    bars = render("dispersal-kernels", link)["figure"]["data"][0]
    drawn = dict(zip(bars["y"], unpacked(bars["x"]), strict=True))
    for label, equal in {
        "Gaussian<br>(chosen)": "dispersal=gaussian&dispersal.width=2",
        "Uniform": f"dispersal=uniform&dispersal.width={np.sqrt(12)}",
        "Laplace": f"dispersal=laplace&dispersal.width={np.sqrt(2)}",
        "Diffusion": "d2=2",
    }.items():
        speed = solvers.minimal_speed(links.read(f"model=saturated&{equal}").scenario)
        assert drawn[label] == pytest.approx(speed.c_star)
    assert bars["text"][-2:] == ["accelerates: no c*"] * 2


@pytest.mark.parametrize(
    ("link", "reason"),
    [
        ("model=saturated&beta=0.2", "R₀ = 0.4 is not above 1"),
        ("model=saturated&d2=0", "Nothing carries"),
        ("model=saturated&dispersal=power-law", "fat tail"),
        ("model=vector&incidence=sigmoidal", "Linear theory gives no c*"),
    ],
)
def test_with_no_c_star_each_graph_gives_the_reason(link, reason):
    for graph in LINEAR:
        assert render(graph, link)["figure"] is None
        assert reason in note(graph, link)
