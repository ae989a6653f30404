"""The words in which a result says how far it can be trusted, and what sets its speed."""

from enum import StrEnum


class Status(StrEnum):
    """Whether a result's numbers can be used. Only `ok` ones are fit to cite.

    A member equals its text. docs/python.md explains each.

    Examples
    --------
    >>> import epifront
    >>> wave = epifront.wave_profile(epifront.load("seir"), speed_ratio=0.9)
    >>> wave.status is epifront.Status.TOO_SLOW, wave.status == "too-slow"
    (True, True)
    """

    OK = "ok"
    NO_OUTBREAK = "no-outbreak"
    NO_SPREAD = "no-spread"
    TOO_SLOW = "too-slow"
    ACCELERATING = "accelerating"
    NOT_CONVERGED = "not-converged"
    OVER_BUDGET = "over-budget"
    TOO_FAST = "too-fast"
    OUTSIDE_THEORY = "outside-theory"
    NO_BARRIER = "no-barrier"
    DOUBTFUL = "doubtful"


class Reason(StrEnum):
    """What lies behind a status, or qualifies an `ok`.

    A member equals its text. docs/python.md explains each.

    Examples
    --------
    >>> import epifront
    >>> curve = epifront.speed_curve(epifront.load("hadeler-rothe"), "nu", [1, 8])
    >>> curve.reason is epifront.Reason.LINEAR_ONLY
    True
    """

    UNBOUNDED = "unbounded"
    NEGATIVE_FEEDBACK = "negative-feedback"
    SEVERAL_BLOCKS = "several-growing-blocks"
    NEGATIVE_DENSITY = "negative-density"
    FED_BY_RESIDENTS = "fed-by-residents"
    NOT_SMOOTH = "not-smooth"
    UNSTABLE_AHEAD = "unstable-ahead"
    NO_LINEAR_GROWTH = "no-linear-growth"
    LINEAR_ONLY = "linear-only"
    RETREATS = "retreats"
    STALLED = "stalled"
    OUT_OF_RANGE = "out-of-range"
    NOT_FOUND = "not-found"
    INACCURATE = "inaccurate"
    UNSETTLED = "unsettled"
    DISAGREES = "disagrees"


class Front(StrEnum):
    """What sets a front's speed.

    A `pulled` front moves as fast as the few cases at its leading edge alone would spread. A
    `pushed` one is driven faster by the bulk of the outbreak behind that edge. A `carried` one is
    taken along by a faster compartment that the outbreak makes. In a `bistable` one a few cases
    die out, and only the bulk can advance.

    Examples
    --------
    >>> import epifront
    >>> epifront.minimal_speed(epifront.load("fisher-kpp")).front is epifront.Front.PULLED
    True
    """

    PULLED = "pulled"
    PUSHED = "pushed"
    BISTABLE = "bistable"
    CARRIED = "carried"
