"""What fitting kernels to a sample gives."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from solvers.data.likelihood import Likelihood
from solvers.data.uncertainty import Uncertainty, uncertainty
from solvers.kernels.base import Kind
from solvers.labelled import Labelled
from solvers.model.own_units import KernelInDays
from solvers.numerics.arrays import Array
from solvers.parameter import Parameter, refuse_times, sole_item
from solvers.printing import brief
from solvers.results import Reason, Result, Status

Kernel = dict[str, Any]
Intervals = dict[str, tuple[float, float]]

# So many draws put 25 beyond each end of a 95% interval.
DRAWS = 1000
# With fewer cases than this, a note warns that the ranking means little.
FEW_CASES = 20
# Each parameter's step in `even_shares`. They are unrelated irrational numbers, so that the
# parameters of a delay and of a dispersal vary independently.
STEPS = {"tau": (5**0.5 - 1) / 2, "shape": 3**0.5, "sigma": 3**0.5, "width": 2**0.5}
# The fields of a kernel that have a unit.
SIZES = {"tau", "width", "distances"}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Fit(Result):
    """One kind of kernel, fitted to a sample.

    Its status is `doubtful` if it has a `caution`. As a table it has `parameter`, `estimate`,
    `low` and `high` or, for a measured kernel, `distance` and `weight`.

    Attributes
    ----------
    kernel : dict
        A scenario's "delay" or "dispersal", in the units of the data.
    log_likelihood : float
        At the estimate. A measured kernel has none.
    aic : float
        Akaike's information criterion. A lower one is better.
    caution : str
        Any bias or doubt that no interval shows. It goes with any c* that rests on the fit.
    draws : callable
        `draws(count, seed)` gives kernels that the data would support as well.

    Examples
    --------
    >>> import epifront
    >>> days, cases = [2, 3, 4, 5, 6, 7, 9], [3, 9, 14, 11, 7, 4, 2]
    >>> periods = epifront.fit_delay(days, counts=cases)
    >>> fit = periods.fits["exponential"]
    >>> print(fit.status, round(fit.kernel["tau"], 2))
    ok 4.64
    """

    status: Status = field(init=False)
    message: str = field(init=False)
    kernel: Kernel
    log_likelihood: float = math.nan
    aic: float = math.nan
    caution: str = field(default="", repr=False)  # the message repeats it
    draws: Callable[[int, int], list[Kernel]] = field(repr=False)
    _intervals: Callable[[], Intervals] = field(default=dict, repr=False)

    def __post_init__(self) -> None:
        kind = self.kernel["kind"]
        if self.log_likelihood == -math.inf:
            message = f"No {kind} kernel was found under which all of these data could occur."
            vars(self).update(status=Status.NOT_CONVERGED, reason=Reason.NOT_FOUND, message=message)
        elif self.caution:
            vars(self).update(status=Status.DOUBTFUL, message=self.caution)
        else:
            vars(self).update(status=Status.OK, message=f"This is the likeliest {kind} kernel.")

    def rescaled(self, factor: float) -> "Fit":
        """Give the same fit in other units.

        Parameters
        ----------
        factor : float
            What multiplies each time or length: 1/7 from days to weeks.

        Returns
        -------
        Fit
            With its kernel, intervals and draws in the new units.

        Examples
        --------
        >>> import epifront
        >>> days = epifront.fit_delay([7, 14, 21]).fits["exponential"]
        >>> round(days.rescaled(1 / 7).kernel["tau"], 3)
        2.0
        """
        refuse_times(factor, "factor")
        factor = sole_item(factor)
        return replace(
            self,
            kernel=scaled_kernel(self.kernel, factor),
            draws=partial(_scaled_draws, self, factor),
            _intervals=partial(_scaled_intervals, self, factor),
        )

    def intervals(self, seed: int = 0) -> Intervals:
        """Give a 95% interval for each parameter, from the profile likelihood.

        Parameters
        ----------
        seed : int, optional
            It has no effect, as nothing is drawn.

        Returns
        -------
        dict
            (low, high) by parameter. It runs to infinity where the data set no limit.

        Examples
        --------
        >>> import epifront
        >>> fit = epifront.fit_delay([7, 14, 21]).fits["exponential"]
        >>> low, high = fit.intervals()["tau"]
        >>> low < 14 < high
        True
        """
        return self._intervals()

    @property
    def _unit(self) -> str:
        """The kernel's unit, if the data left no doubt of it."""
        return "day" if isinstance(self.kernel, KernelInDays) else ""

    def _known_units(self) -> tuple[str, str]:
        return "", self._unit

    def _rows(self) -> dict[str, str]:
        return super()._rows() | ({"unit": self._unit} if self._unit else {})

    def _labelled(self) -> Labelled:
        if "distances" in self.kernel:
            return Labelled(
                {"distance": self.kernel["distances"]}, {"weight": self.kernel["weights"]}
            )
        intervals = self.intervals()
        columns = {
            "estimate": [self.kernel[name] for name in intervals],
            "low": [low for low, _ in intervals.values()],
            "high": [high for _, high in intervals.values()],
        }
        return Labelled({"parameter": list(intervals)}, columns)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Fits(Result):
    """Every kind of kernel, fitted to one sample and ranked.

    Its status is that of the best fit, or `doubtful` if even that is known to fit badly. As a
    table it has a row for each `kind`, with its parameters, `log_likelihood`, `aic` and `status`.

    Attributes
    ----------
    fits : mapping of str to Fit
        By kind, the best first.
    count : int
        The number of cases.
    left_out : mapping of int to str
        By a row's index, why it was not used.
    notes : tuple of str
        What was assumed, and what to beware of. The message repeats them.
    shortest, longest, counts : array
        Each row that was used has `counts` cases, whose value lies from `shortest` to `longest`.
        That is infinite for an open end.

    Examples
    --------
    >>> import epifront
    >>> periods = epifront.fit_delay([2, 3, float("nan"), 4, 4, 7])
    >>> periods.count, list(periods.left_out)
    (5, [2])
    """

    status: Status = field(init=False)
    message: str = field(init=False)
    fits: Mapping[str, Fit]
    count: int
    left_out: Mapping[int, str] = field(repr=False)
    notes: tuple[str, ...]
    shortest: Array = field(repr=False)
    longest: Array = field(repr=False)
    counts: Array = field(repr=False)

    def __post_init__(self) -> None:
        best = self.best
        status = Status.DOUBTFUL if best.status is Status.OK and self._none_fits() else best.status
        sentences = [f"The {best.kernel['kind']} kernel fits best.", *self.notes]
        if best.status is not Status.OK:
            # A caution may open with a note, which need not be said twice.
            rest = best.message.removeprefix(self.notes[-1]) if self.notes else best.message
            sentences.append(rest.strip())
        message = " ".join(dict.fromkeys(sentences)).strip()
        vars(self).update(status=status, reason=best.reason, message=message)

    @property
    def best(self) -> Fit:
        """The fit with the lowest AIC."""
        return next(iter(self.fits.values()))

    def _none_fits(self) -> bool:
        """Whether even the best kind is known to describe the data badly."""
        return False

    def _known_units(self) -> tuple[str, str]:
        return self.best._known_units()

    def _rows(self) -> dict[str, str]:
        rows = {"count": f"{self.count:,}"} | ({"unit": self.best._unit} if self.best._unit else {})
        if self.left_out:
            rows["left_out"] = f"{len(self.left_out):,} of the rows"
        for kind, fit in self.fits.items():
            numbers = {name: value for name, value in fit.kernel.items() if name != "kind"}
            doubt = "" if fit.status is Status.OK else f" ({fit.status})"
            rows[kind] = f"AIC {fit.aic:.1f}, {brief(numbers)}{doubt}"
        return rows

    def _labelled(self) -> Labelled:
        fits = list(self.fits.values())
        names = dict.fromkeys(name for fit in fits for name in fit.kernel if name != "kind")
        columns: dict[str, Any] = {
            name: [fit.kernel.get(name, math.nan) for fit in fits] for name in names
        }
        columns["log_likelihood"] = [fit.log_likelihood for fit in fits]
        columns["aic"] = [fit.aic for fit in fits]
        columns["status"] = [str(fit.status) for fit in fits]
        return Labelled({"kind": list(self.fits)}, columns)


def _scaled_draws(fit: Fit, factor: float, count: int, seed: int) -> list[Kernel]:
    return [scaled_kernel(each, factor) for each in fit.draws(count, seed)]


def _scaled_intervals(fit: Fit, factor: float) -> Intervals:
    return {
        name: (low * factor, high * factor) if name in SIZES else (low, high)
        for name, (low, high) in fit.intervals().items()
    }


@dataclass(frozen=True)
class _Estimate:
    """The maximum of a likelihood, with its spread. Unlike a closure, it can be pickled."""

    kind: str
    parameters: tuple[Parameter, ...]
    likelihood: Likelihood
    best: Array

    @cached_property
    def spread(self) -> Uncertainty:
        return uncertainty(self.likelihood, self.best)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "spread"}

    def kernel(self, point: Array) -> Kernel:
        pairs = zip(self.parameters, np.exp(point).tolist(), strict=True)
        return {"kind": self.kind} | {p.name: min(max(v, p.least), p.most) for p, v in pairs}

    def intervals(self) -> Intervals:
        ends = np.exp(self.spread.intervals())
        for place, limits in enumerate(self.likelihood.family.limits, start=1):
            ends[place] = ends[place].clip(*limits)
        estimate = self.kernel(self.best)
        return {
            p.name: (min(low, estimate[p.name]), max(high, estimate[p.name]))
            for p, (low, high) in zip(self.parameters, ends.tolist(), strict=True)
        }

    def draws(self, count: int, seed: int) -> list[Kernel]:
        shares = even_shares([p.name for p in self.parameters], count, seed)
        return [self.kernel(point) for point in self.spread.points(shares)]


def fitted(kind: Kind, likelihood: Likelihood, constant: float = 0.0) -> Fit:
    """The likeliest kernel of this kind. Its intervals and draws are worked out when asked for.

    `constant` is a term of the log-likelihood that no parameter changes.
    """
    best = likelihood.maximum()
    total = likelihood.total(best) + constant
    estimate = _Estimate(kind.name, kind.parameters, likelihood, best)
    return Fit(
        kernel=estimate.kernel(best),
        log_likelihood=total,
        aic=2 * (len(best) - total),
        draws=estimate.draws,
        _intervals=estimate.intervals,
    )


def even_shares(names: list[str], count: int, seed: int) -> Array:
    """A column on (0, 1) for each parameter: even steps around a circle, from a random start.

    They fill the tails more evenly than random numbers do, and so does any first part of them.
    """
    starts = [np.random.default_rng([seed, *name.encode()]).random() for name in names]
    turns = np.arange(count, dtype=float)[:, None] * np.array([STEPS[name] for name in names])
    return np.mod(turns + starts, 1)


def ranked(fits: list[Fit]) -> dict[str, Fit]:
    """The fits by their kinds, with the lowest AIC first."""
    return {fit.kernel["kind"]: fit for fit in sorted(fits, key=lambda fit: fit.aic)}


def middle(values: Array) -> tuple[float, float]:
    """The middle 95%, of values that may be infinite."""
    ordered = np.sort(values)
    outside = max(int(0.025 * (len(values) + 1)), 1)
    return float(ordered[outside - 1]), float(ordered[-outside])


def scaled_kernel(kernel: Kernel, factor: float) -> Kernel:
    """The same kernel in other units."""
    sized = kernel.keys() & SIZES
    return kernel | {name: (np.array(kernel[name]) * factor).tolist() for name in sized}


def notes_on_size(count: int) -> list[str]:
    """A note if there are too few cases to tell the kinds apart."""
    if count >= FEW_CASES:
        return []
    return [f"With only {count} cases the ranking means little."]
