"""Remarks on what a user has set or varied, but the model's text never reads."""

from collections.abc import Collection

from solvers.model.doubts import first_use
from solvers.model.formula import ZERO
from solvers.model.scenario import Scenario, model_in
from solvers.model.translation import Over


def remark_on_unused(scenario: Scenario, varied: Collection[str] = ()) -> str:
    """Sentences on the inputs that have no effect, or nothing if there are none.

    `varied` names numeric fields. Incidence needs no remark, as a model that does not use it
    refuses it.
    """
    if not scenario.equations:  # a built-in model uses all its fields
        return ""
    equations = model_in(scenario).equations
    averaged = {average.over for average in equations.averages}
    remarks = []

    reads_tau = equations.warning_without_delay is not None
    sets_tau = scenario.value("delay.tau") != 0 or "delay.tau" in varied
    sets_kind = scenario.delay != "fixed"
    if Over.DELAY in averaged:
        if sets_tau and not reads_tau:
            remarks.append("The model's text has a tau of its own, so delay.tau has no effect.")
    elif reads_tau:
        if sets_kind:
            remarks.append("The model's text has no delayed(…), so of the delay only τ counts.")
    elif sets_tau or sets_kind:
        remarks.append("The model's text has no delayed(…), so the delay has no effect.")

    disperses = Over.KERNEL in averaged or any(rate != ZERO for rate in equations.dispersal_rates)
    if not disperses and scenario.dispersal != "diffusion":
        remarks.append("The model's text has no D[…] or nearby(…), so the kernel has no effect.")

    for parameter in equations.parameters:
        if parameter.name in varied and not first_use(equations.declarations, [parameter.name]):
            remarks.append(f"The model's text never uses {parameter.name}, so it has no effect.")
    return " ".join(remarks)
