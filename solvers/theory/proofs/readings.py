"""A theorem belongs to equations, not to a menu entry: find every model that has the same ones."""

from solvers.model.scenario import Scenario

PUBLISHED = ("endemic", "contact", "two-group", "saturated", "vector")
TYPED = "A typed model gets no verdict from these papers: each is about its own equations."


def readings(scenario: Scenario) -> dict[str, Scenario]:
    """The scenario as each published model that can express it; none for a typed model."""
    if scenario.model not in PUBLISHED:
        return {}
    saturation = _saturation(scenario)
    # `saturated` averages I over the delay before it saturates, and `vector` after.
    if saturation is None or not (saturation == 0 or has_one_lag(scenario)):
        return {scenario.model: scenario}
    data = scenario.to_dict()
    shared = {name: data[name] for name in ("dispersal", "delay")}
    rates = {name: scenario.value(name) for name in ("S0", "beta", "gamma", "d1", "d2", "d3")}
    own: dict[str, dict[str, object]] = {
        "saturated": {"parameters": rates | {"alpha": saturation}},
        "vector": {"parameters": rates, "incidence": {"kind": "saturated", "k": saturation}},
    }
    return {name: Scenario.from_dict({"model": name, **shared, **own[name]}) for name in own}


def has_one_lag(scenario: Scenario) -> bool:
    return scenario.delay == "fixed" or scenario.value("delay.tau") == 0


def incidence_of(scenario: Scenario) -> tuple[str, float, float]:
    """The incidence's kind, k and kₛ. A kind that is bilinear for these values is called so."""
    given = scenario.to_dict().get("incidence") or {"kind": "bilinear"}
    kind, k, k_s = given["kind"], given.get("k", 0.0), given.get("k_s", 0.0)
    if kind == "doubly-saturated" and k_s == 0:
        kind = "saturated"
    if kind in ("saturated", "psychological") and k == 0:
        kind = "bilinear"
    return kind, k, k_s


def _saturation(scenario: Scenario) -> float | None:
    """α, where a closed population's infections are βSI/(1 + αI)."""
    if scenario.model == "saturated":
        return scenario.value("alpha")
    kind, k, _ = incidence_of(scenario)
    return k if scenario.model == "vector" and kind in ("bilinear", "saturated") else None
