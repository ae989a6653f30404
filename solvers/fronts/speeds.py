"""R₀ and the minimal wave speed, for one scenario or along a parameter."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from solvers.fronts.least import least_front
from solvers.fronts.verdict import LeastFront
from solvers.fronts.wording import describe, verdict_text
from solvers.kernels import INCIDENCE
from solvers.local.outbreak import Outbreak
from solvers.model.scenario import Scenario
from solvers.model.system import System, system_of
from solvers.model.unused import remark_on_unused
from solvers.numerics.arrays import Array, Mask
from solvers.parameter import SMALLEST, ScenarioError
from solvers.results import Front, Reason, Speed, SpeedCurve, Status
from solvers.speed.determinacy import is_linearly_determined
from solvers.speed.edge import edge_of
from solvers.speed.findings import RANK, VERDICTS, Findings, findings
from solvers.speed.terms import LinearTerms

# The longest curves. A point costs far more where the kernel's quadrature is built anew for each.
MAX_CURVE_POINTS = 100_000
MAX_RESHAPED_POINTS = 5_000

# A curve is solved in pieces of this many terms, so that a large model's fits in memory.
_TERMS_AT_A_TIME = 500_000
# Whether a model goes negative takes an outbreak to tell, so only this many values are tried.
_VALUES_TRIED = 9
# A value that is this share of the largest may be what rounding has left of 0.
_ROUNDING = 1e-12

_SIGMOIDAL = (
    "With sigmoidal incidence a few cases infect almost nobody, so R₀ = 0 and linear theory is "
    "silent: it gives no curve. A large outbreak may still spread, at the c* of minimal_speed."
)
_LINEAR_ONLY = (
    "These are linear speeds. The bulk of an outbreak may push this model's front faster, "
    "or move one where they give none; minimal_speed finds that for each value."
)


class _Summary(NamedTuple):
    """What is said of a curve as a whole."""

    status: Status
    reason: Reason | None
    message: str


def minimal_speed(scenario: Scenario) -> Speed:
    """Find c*, the least speed at which a wave can travel.

    An outbreak that starts in one place ends up spreading at this speed. For most models linear
    theory gives it at once. A front that may be pushed or bistable takes a few profiles and
    simulations.

    Parameters
    ----------
    scenario : Scenario
        The model and its numbers.

    Returns
    -------
    Speed
        c*, with R₀, the steepness λ* of the leading edge, and the kind of front.

    Examples
    --------
    >>> import epifront
    >>> speed = epifront.minimal_speed(epifront.load("fox-rabies"))
    >>> print(f"{speed.status}: R0 = {speed.r0:.0f}, c* = {speed.c_star:.1f} km a year")
    ok: R0 = 2, c* = 49.0 km a year
    """
    system = system_of(scenario)
    edge = edge_of(system)
    least = least_front(system)
    return Speed(
        status=least.status,
        reason=least.reason,
        message=f"{describe(system, least)} {remark_on_unused(scenario)}".strip(),
        r0=edge.r0,
        c_star=least.speed,
        lambda_star=least.decay,
        linear_speed=edge.speed,
        growth_rate=edge.growth_rate,
        front=least.front or (Front.BISTABLE if is_sigmoidal(scenario) else None),
    )


def is_sigmoidal(scenario: Scenario) -> bool:
    """Whether a built-in model's incidence has no linear part, so a few cases infect nobody."""
    return scenario.incidence is not None and not INCIDENCE[scenario.incidence].sublinear


def speed_curve(scenario: Scenario, parameter: str, values: ArrayLike) -> SpeedCurve:
    """Find the linear speed at many values of one field, far faster than one at a time.

    Parameters
    ----------
    scenario : Scenario
        The model and its numbers.
    parameter : str
        A numeric field, such as "delay.tau", "beta" or "dispersal.width".
    values : array_like
        Its values, in any order: up to 100,000, or 5,000 if the field reshapes a kernel.

    Returns
    -------
    SpeedCurve
        c*, λ* and R₀ at each value. Where the front may be faster than linear theory says, its
        `reason` is `linear-only`, and `minimal_speed` finds the true speed for each value.

    Examples
    --------
    >>> import epifront
    >>> curve = epifront.speed_curve(epifront.load("fox-rabies"), "d2", [10, 40, 90])
    >>> curve.c_star.round(6).tolist()
    [20.0, 40.0, 60.0]
    """
    system = system_of(scenario)
    field = scenario._field(parameter)
    swept = checked_values(scenario, parameter, values)
    limit = MAX_RESHAPED_POINTS if reshapes_kernel(scenario, field) else MAX_CURVE_POINTS
    r0, c_star, lambda_star = np.full((3, len(swept)), np.nan)
    if len(swept) > limit:
        message = f"A curve along {parameter} has at most {limit:,} points. Ask for fewer."
        summary = _Summary(Status.OVER_BUDGET, None, message)
    elif not len(swept):
        message = f"There are no values of {parameter} to find a wave at."
        summary = _Summary(Status.OK, None, message)
    else:
        found = linear_curve(system, field, swept)
        if system.may_go_negative or swept.min() < 0:
            found.rank[_goes_negative(scenario, field, swept)] = RANK[Reason.NEGATIVE_DENSITY]
        summary = _summary(system, found, field, swept)
        is_in_theory = np.array([reason is None for _, reason in VERDICTS])[found.rank]
        r0 = found.r0
        c_star = np.where(is_in_theory, found.speed, np.nan)
        lambda_star = np.where(is_in_theory, found.decay, np.nan)
    return SpeedCurve(
        status=summary.status,
        reason=summary.reason,
        message=summary.message,
        parameter=parameter,
        values=swept,
        r0=r0,
        c_star=c_star,
        lambda_star=lambda_star,
    )._of(scenario, field)


def linear_curve(system: System, field: str, values: Array) -> Findings:
    """Linear theory at each of these values of a field, which must already have been checked."""
    # They are solved in rising order, since each point starts from its neighbour.
    order = values.argsort()
    rising = values[order]
    if reshapes_kernel(system.scenario, field):
        systems = (System(system.scenario, {field: value}) for value in rising.tolist())
        pieces = [findings(LinearTerms(each)) for each in systems]
    else:
        terms_per_point = len(system.model.couplings) + 2 * system.count
        step = _TERMS_AT_A_TIME // terms_per_point
        chunks = (rising[first : first + step] for first in range(0, len(values), step))
        pieces = [findings(LinearTerms(system, field, chunk)) for chunk in chunks]
    as_given = order.argsort()
    return Findings(*(np.concatenate(column)[as_given] for column in zip(*pieces, strict=True)))


def reshapes_kernel(scenario: Scenario, field: str) -> bool:
    """Whether each value of the field needs a quadrature rule of its own."""
    if field == "dispersal.width":
        return scenario._dispersal.sites is not None
    return field.startswith("delay.") and field != "delay.tau"


def checked_values(scenario: Scenario, parameter: str, values: ArrayLike) -> Array:
    """The values to sweep, as floats. Raises ScenarioError if the field cannot take them all."""
    about = scenario.fields()[scenario._field(parameter)]
    not_a_list = ScenarioError(parameter, "the values to sweep must be a flat list of numbers.")
    if np.ma.is_masked(values):
        raise ScenarioError(parameter, "some of the values to sweep are masked. Leave them out.")
    try:
        given = np.atleast_1d(np.asarray(values))
    except ValueError:
        raise not_a_list from None
    if given.ndim == 1 and given.dtype == object:
        given = np.array([about.checked(value, parameter) for value in given])
    is_real = given.dtype.kind in "iuf"  # integers, unsigned integers or floats
    if given.ndim != 1 or not is_real:
        raise not_a_list
    swept = given.astype(float)
    if not len(swept):
        return swept

    sizes = np.abs(swept)
    if about.zero_allowed and sizes.max() < np.inf:
        # Counting down to 0 in steps leaves a rounding error of either sign.
        may_be_zero = sizes <= _ROUNDING * sizes.max()
        would_be_refused = (sizes < SMALLEST) | ((swept < 0) & (not about.signed))
        swept[may_be_zero & would_be_refused] = 0.0
    nearest_zero = swept[np.where(swept == 0, np.inf, sizes).argmin()]
    for extreme in (swept.min(), swept.max(), nearest_zero):
        about.checked(extreme, parameter)
    return swept


def _summary(system: System, found: Findings, field: str, swept: Array) -> _Summary:
    """A curve is described by the first of the `VERDICTS` that any of its points has."""
    first_rank = found.rank.min()
    status, reason = VERDICTS[first_rank]
    if is_sigmoidal(system.scenario):
        return _Summary(status, Reason.NO_LINEAR_GROWTH, _SIGMOIDAL)
    has_linear_speeds = reason is None and status is not Status.ACCELERATING
    if has_linear_speeds and _may_be_faster(system, field, swept):
        return _Summary(status, Reason.LINEAR_ONLY, _LINEAR_ONLY)
    if status is Status.OK:
        count = np.count_nonzero(found.rank == first_rank)
        message = f"A wave exists at {count} of the {len(swept)} values of {field}."
    elif status is Status.NO_OUTBREAK:
        message = f"R₀ is not above 1 at any of these values of {field}, so no wave forms."
    else:
        message = verdict_text(system, LeastFront(status, reason))
    return _Summary(status, reason, message)


def _goes_negative(scenario: Scenario, field: str, swept: Array) -> Mask:
    """Tried at a few of the values. Those next to one that does are taken to do so too."""
    tried = np.unique(np.quantile(swept, np.linspace(0, 1, _VALUES_TRIED), method="nearest"))
    with np.errstate(all="ignore"):
        outbreaks = [Outbreak(System(scenario, {field: value})) for value in tried.tolist()]
        negative = [outbreak.grows and outbreak.negative is not None for outbreak in outbreaks]
    return np.asarray(np.interp(swept, tried, np.array(negative, dtype=float)) > 0)


def _may_be_faster(system: System, field: str, swept: Array) -> bool:
    """Tried at the two ends and the middle, unless the reactions do not read the field."""
    scenario, model = system.scenario, system.model
    names = dict(zip(scenario._constant_fields(), system.equations.constants, strict=True))
    if names.get(field) not in model.read_by_reactions:
        return not is_linearly_determined(system)
    tried = np.sort(swept)[[-1, len(swept) // 2, 0]].tolist()
    return not all(is_linearly_determined(System(scenario, {field: value})) for value in tried)
