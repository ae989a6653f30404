import pytest

from layouts.state import edits, links
from solvers import ScenarioError, minimal_speed
from solvers.presets import PRESETS


def test_a_new_model_starts_afresh_and_keeps_the_view():
    state = links.read("model=two-group&d1=3&compartment=P&theme=dark&units=km-yr")
    assert edits.apply(state, {"model": "vector"}) == links.read("model=vector&theme=dark")


def test_a_new_kernel_keeps_the_delay():
    state = edits.apply(links.read("delay.tau=4"), {"delay": "gamma", "delay.shape": "2"})
    assert state == links.read("delay=gamma&delay.tau=4&delay.shape=2")


def test_a_preset_brings_its_units_and_the_next_takes_them_away():
    fox = edits.apply(links.read(""), {"preset": "fox-rabies", "beta": "15"})
    assert fox.scenario == PRESETS["fox-rabies"].scenario.replace({"beta": 15})
    assert fox.options == {"units": "km-yr"}
    assert edits.apply(fox, {"preset": "contact"}).options == {}


@pytest.mark.parametrize("model", ["endemic", "contact", "saturated", "vector"])
def test_gamma_holds_beta_or_r0(model):
    before = links.read(f"model={model}").scenario
    plain = edits.apply(links.read(f"model={model}"), {"gamma": "0.3"}).scenario
    assert plain == before.replace({"gamma": 0.3})
    held = edits.apply(links.read(f"model={model}&hold=r0"), {"gamma": "0.3"}).scenario
    assert held.value("gamma") == 0.3
    assert minimal_speed(held).r0 == pytest.approx(minimal_speed(before).r0, rel=1e-13)


def test_there_is_no_r0_to_hold_with_sigmoidal_incidence():
    state = edits.apply(links.read("incidence=sigmoidal&hold=r0"), {"gamma": "0.3"})
    assert state.scenario.value("beta") == 0.15


def test_pinning():
    first = links.read("")
    moved = edits.apply(first, {"beta": "1", "pin": "before"})
    assert moved.pinned == first.scenario
    assert edits.apply(moved, {"model": "vector"}).pinned == first.scenario
    assert edits.apply(moved, {"pin": "on"}).pinned == moved.scenario
    assert edits.apply(moved, {"pin": "off"}).pinned is None
    with pytest.raises(ScenarioError, match="pin: must be"):
        edits.apply(first, {"pin": "yes"})
