"""Published cases, and well-behaved defaults for the sources that print no numbers."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from solvers.model.scenario import Scenario


@dataclass(frozen=True, kw_only=True)
class Preset:
    """A scenario to start from.

    `printed` holds the source's figures as it prints them, by "c*", "λ*", "R₀" or "E*".
    `observed_speed` is the range of speeds seen in the field.
    """

    name: str
    label: str
    scenario: Scenario
    printed: Mapping[str, str] = field(default_factory=dict)
    note: str = ""
    length_unit: str = ""
    time_unit: str = ""
    observed_speed: tuple[float, float] | None = None


def _scenario(model: str, **changes: float | str) -> Scenario:
    """A built-in model with some changes. `delay__tau` stands for the field `delay.tau`."""
    named = {name.replace("__", "."): value for name, value in changes.items()}
    return Scenario.from_dict({"model": model}).replace(named)


PRESETS: dict[str, Preset] = {
    preset.name: preset
    for preset in (
        Preset(
            name="wu-teng-1",
            label="Wu & Teng, example 1",
            scenario=_scenario("endemic"),
            printed={"c*": "0.112167", "R₀": "10", "E*": "(1, 0.6, 6)"},
            note="The paper prints μ = 0.15, but all its results need μ = 0.01, used here. "
            "Its last digit of c* comes from rounding the kernel's constant to 4.5046.",
        ),
        Preset(
            name="wu-teng-2",
            label="Wu & Teng, example 2",
            scenario=_scenario("endemic", d2=0.01, incidence="saturated", incidence__k=1),
            printed={"c*": "0.065823", "R₀": "10", "E*": "(1.6667, 0.8333, 8.3333)"},
            note="No single incidence gives all three printed figures. This preset uses "
            "SI/(1+I), which gives the printed c* and R₀. The printed E* belongs to SI/(S+I) "
            "with a total removal rate of 0.1, and the printed SI/(S+1) has R₀ < 1.",
        ),
        Preset(
            name="wu-teng-figure-5",
            label="Wu & Teng, figure 5",
            scenario=_scenario("endemic", delay="sine"),
            printed={"c*": "falls with τ"},
            note="Example 1 with the sine delay. The paper only plots c* against τ.",
        ),
        Preset(
            name="wu-xia-yu",
            label="Wu, Xia & Yu",
            scenario=_scenario("two-group"),
            printed={"c*": "1.3630", "λ*": "1.0687", "E*": "(43/85, 5/17, 12/5)"},
            note="The paper does not give its kernel; a lattice Gaussian of width 1 gives both "
            "c* and λ*. It calls its wave at c = 40/π non-monotone, but recomputed, every "
            "compartment is monotone.",
        ),
        Preset(
            name="fox-rabies",
            label="Fox rabies (Källén et al.)",
            scenario=_scenario(
                "saturated", alpha=0, d1=0, d2=60, d3=0, beta=20, gamma=10, delay__tau=0
            ),
            printed={"c*": "about 50 km/yr"},
            note="Källén, Arcuri & Murray (1985), as quoted second-hand. Only rabid foxes wander. "
            "Fronts of 30–60 km a year were observed.",
            length_unit="km",
            time_unit="yr",
            observed_speed=(30, 60),
        ),
        Preset(
            name="hosono-ilyas",
            label="No delay (Hosono & Ilyas)",
            scenario=_scenario("saturated", alpha=0, delay__tau=0),
            printed={"c*": "2√(d₂(βS₀ − γ))"},
            note="Diffusion without delay has a closed form. The parameter values are ours.",
        ),
        Preset(
            name="wang-wang",
            label="No delay (Wang & Wang)",
            scenario=_scenario("contact", rho=0, dispersal="diffusion", delay__tau=0),
            printed={"c*": "2√(d₂(β − γ − δ))"},
            note="Diffusion without delay has a closed form. The parameter values are ours.",
        ),
        Preset(name="saturated", label="Saturated, default", scenario=_scenario("saturated")),
        Preset(name="contact", label="Nonlocal contact, default", scenario=_scenario("contact")),
        Preset(name="vector", label="Vector-borne, default", scenario=_scenario("vector")),
    )
}
