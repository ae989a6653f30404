"""A theorem belongs to equations, not to a menu entry: find every model that has the same ones."""

from typing import NamedTuple

from solvers.model.scenario import Scenario

PUBLISHED = ("endemic", "contact", "two-group", "saturated", "vector")
TYPED = "A typed model gets no verdict from these papers: each is about its own equations."


class IncidenceReading(NamedTuple):
    """The kind of incidence that a scenario amounts to, and its constants k and kₛ."""

    kind: str
    k: float
    k_s: float


def readings(scenario: Scenario) -> dict[str, Scenario]:
    """The scenario as each published model that can express it; none for a typed model."""
    if scenario.model not in PUBLISHED:
        return {}
    saturation = _saturation(scenario)
    # `saturated` averages I over the delay before it saturates, and `vector` after.
    if saturation is None or not (saturation == 0 or has_one_lag(scenario)):
        return {scenario.model: scenario}
    data = scenario.to_dict()
    kernels = {name: data[name] for name in ("dispersal", "delay")}
    rates = {name: scenario.value(name) for name in ("S0", "beta", "gamma", "d1", "d2", "d3")}
    as_saturated = {"model": "saturated", "parameters": rates | {"alpha": saturation}}
    as_vector = {
        "model": "vector",
        "parameters": rates,
        "incidence": {"kind": "saturated", "k": saturation},
    }
    return {
        "saturated": Scenario.from_dict(as_saturated | kernels),
        "vector": Scenario.from_dict(as_vector | kernels),
    }


def has_one_lag(scenario: Scenario) -> bool:
    """Whether every delay has the same length, which may be 0."""
    return scenario.delay == "fixed" or scenario.value("delay.tau") == 0


def incidence_of(scenario: Scenario) -> IncidenceReading:
    """The scenario's incidence, under the simplest name that fits its constants."""
    given = scenario.to_dict().get("incidence") or {"kind": "bilinear"}
    kind = given["kind"]
    k, k_s = given.get("k", 0.0), given.get("k_s", 0.0)
    if kind == "doubly-saturated" and k_s == 0:
        kind = "saturated"
    if kind in ("saturated", "psychological") and k == 0:
        kind = "bilinear"
    return IncidenceReading(kind, k, k_s)


def _saturation(scenario: Scenario) -> float | None:
    """α, where a closed population's infections are βSI/(1 + αI)."""
    if scenario.model == "saturated":
        return scenario.value("alpha")
    kind, k, _ = incidence_of(scenario)
    return k if scenario.model == "vector" and kind in ("bilinear", "saturated") else None
