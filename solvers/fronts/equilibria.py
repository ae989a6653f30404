"""The uniform steady states."""

import numpy as np

from solvers.fronts.wording import UNBOUNDED
from solvers.local.outbreak import outbreak_of
from solvers.model.scenario import Scenario
from solvers.model.system import system_of
from solvers.results import Equilibria, Reason, Status


def equilibria(scenario: Scenario) -> Equilibria:
    """Find the disease-free state and, if the disease can persist, the endemic state E*.

    Parameters
    ----------
    scenario : Scenario
        The model and its numbers.

    Returns
    -------
    Equilibria
        Each compartment's level in the two states.

    Examples
    --------
    >>> import epifront
    >>> states = epifront.equilibria(epifront.load("wu-teng-1"))
    >>> {name: round(level, 6) for name, level in states.endemic.items()}
    {'S': 1.0, 'I': 0.6, 'R': 6.0}
    """
    system = system_of(scenario)
    with np.errstate(all="ignore"):
        outbreak = outbreak_of(system)
        state = outbreak.lasting
        is_unbounded = outbreak.grows and outbreak.is_unbounded
    status, reason = Status.OK, None
    if state is not None:
        message = "The disease can persist at the endemic state."
    elif is_unbounded:
        reason = Reason.UNBOUNDED
        message = f"There is no steady level, as {UNBOUNDED}."
    elif not system.model.is_renewed:
        message = "Without births the epidemic burns out, so there is no endemic state."
    elif outbreak.grows or outbreak.edge.reason:
        reason = Reason.NOT_FOUND
        message = "No steady state with the disease in it was found."
    else:
        status = Status.NO_OUTBREAK
        message = "R₀ is not above 1, and there is no endemic state."
    return Equilibria(
        status=status,
        reason=reason,
        message=message,
        disease_free=system.levels(system.ahead),
        endemic={} if state is None else system.levels(state),
    )
