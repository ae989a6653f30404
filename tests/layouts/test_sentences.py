"""Every sentence of the headline is true of the scenario shown."""

import random
import re

import pytest

import solvers
from layouts.state import links
from solvers.model.library import MODELS
from tests.layouts.test_parts import words


def scenarios():
    """Each model with a few values moved, some to 0."""
    chance = random.Random(11)
    for model in list(MODELS.values()) * 6:
        moved = chance.sample(model.parameters, 3)
        values = [
            p.default * chance.choice([0.1, 0.4, 3, 0 if p.zero_allowed else 8]) for p in moved
        ]
        yield f"model={model.name}" + "".join(
            f"&{p.name}={v:g}" for p, v in zip(moved, values, strict=True)
        )


@pytest.mark.slow
@pytest.mark.parametrize("link", list(scenarios()))
def test_the_words_agree_with_the_simulation(link):
    said = f"{words('sentence', link)} {words('aside', link)}"
    scenario = links.read(link).scenario
    run = solvers.simulate(scenario)
    infected = run.values["I"]
    if "wave travels at" in said or "It travels at" in said:
        assert float(re.search(r"c\* = (\d[\d.]*\d|\d)", said)[1]) == pytest.approx(
            run.front_speed, rel=0.01
        )
    elif "dies out and no wave" in said:
        assert infected[-1].max() < infected[0].max()
    elif "without limit" in said:
        assert run.reason == "unbounded"
    else:
        assert "stays where it starts" in said
        assert run.status == "no-spread"
    endemic = solvers.equilibria(scenario).endemic
    if level := re.search(r"I settles at ([\d.]*\d)", said):
        assert float(level[1]) == pytest.approx(endemic["I"], rel=0.01)
    if "pulse" in said:
        assert not endemic
        assert infected[-1, 0] < 0.1 * infected[-1].max()


@pytest.mark.parametrize(
    ("link", "untrue"),
    [
        ("model=two-group&sigma=2", "endemic|settles at|behind the front, I"),
        ("model=saturated&alpha=0", "saturat"),
        ("model=contact&delay.tau=0&rho=0", "distance|delay"),
        ("incidence=sigmoidal", "simulate one|silent"),
    ],
)
def test_no_words_are_left_over_from_other_values(link, untrue):
    said = " ".join(words(part, link) for part in ("sentence", "aside", "equations"))
    assert not re.search(untrue, said)
