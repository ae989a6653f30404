"""What all results share: a status, printing, conversion to tables, and being read-only."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, is_dataclass, replace
from typing import TYPE_CHECKING, Any, NoReturn, Self

import numpy as np

from solvers.labelled import Labelled, renamed
from solvers.model.scenario import Scenario, model_in
from solvers.model.unused import remark_on_unused
from solvers.numerics.arrays import Array
from solvers.parameter import ScenarioError
from solvers.printing import Printable
from solvers.results.verdicts import Reason, Status

if TYPE_CHECKING:
    import pandas
    import xarray

# These fields are printed in the heading and below the rows, and not as rows of their own.
_VERDICT = ("status", "reason", "message")


class FrozenDict(dict[Any, Any]):
    """A real dict, as pandas and json need, that cannot be changed."""

    def _refuse(self, *_arguments: Any, **_keywords: Any) -> NoReturn:
        raise TypeError("A result cannot be changed. Make a copy with dict(…).")

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenDict, (dict(self),)


def _frozen(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        value.flags.writeable = False
    elif isinstance(value, Mapping):
        return FrozenDict({key: _frozen(item) for key, item in value.items()})
    elif isinstance(value, np.floating | np.bool_):
        return value.item()
    return value


def empty_array() -> Array:
    """The empty array that a result holds where its solver found none."""
    return np.empty(0)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result(Printable):
    """What every result has. It prints briefly, and shows as a table in a notebook.

    Attributes
    ----------
    status : Status
        Whether its numbers can be used. A number that does not exist is NaN.
    reason : Reason or None
        What lies behind the status, or qualifies an `ok`.
    message : str
        The same in words, for people. Its wording may change.

    Examples
    --------
    >>> import epifront
    >>> wave = epifront.wave_profile(epifront.load("seir"), speed_ratio=0.9)
    >>> print(wave.status, wave.peak)
    too-slow nan
    """

    # Not a field: it is neither cached, printed nor converted, and gives names and units.
    __slots__ = ("_scenario",)

    status: Status
    message: str
    reason: Reason | None = None

    def to_dataframe(self) -> "pandas.DataFrame":
        """Convert to a table. This needs pandas.

        Returns
        -------
        pandas.DataFrame
            A copy. Each result's own description names its columns. `attrs` holds the status,
            the message, the single numbers and the intervals.

        Examples
        --------
        >>> import epifront
        >>> table = epifront.wave_profile(epifront.load("seir")).to_dataframe()
        >>> list(table), table.attrs["status"]
        (['xi', 'S', 'E', 'I', 'R'], 'ok')
        """
        return self._labelled().dataframe(self._attributes())

    def to_xarray(self) -> "xarray.Dataset":
        """Convert to arrays with named axes. This needs xarray.

        Returns
        -------
        xarray.Dataset
            A copy, with the columns of `to_dataframe` and any arrays that lack one of the axes.
            `attrs` is the same. Coordinates have a `long_name` and `units`, where these are known.

        Examples
        --------
        >>> import epifront
        >>> run = epifront.simulate(epifront.load("seir")).to_xarray()
        >>> run["I"].dims, run["front"].dims
        (('t', 'x'), ('t',))
        """
        dataset = self._labelled().dataset(self._attributes())
        for axis in dataset.coords:
            meaning, unit = self._about_axis(axis)
            about = {"long_name": meaning, "units": unit}
            dataset[axis].attrs.update({key: text for key, text in about.items() if text})
        return dataset

    def _about_axis(self, axis: str) -> tuple[str, str]:
        """What an axis means, and its unit. Each is empty if it is not known."""
        length, time = self._known_units()
        known = {
            "t": ("time", time),
            "x": ("position x", length),
            "y": ("position y", length),
            "xi": ("position in the wave, x + ct", length),
            "depth": ("depth into the strip", length),
        }
        return known.get(axis, ("", ""))

    def _or_blank(self, values: Mapping[str, Array], *axes: Array) -> Mapping[str, Array]:
        """The compartments' arrays, or blank ones if the call failed, so that no column is lost."""
        if values or not hasattr(self, "_scenario"):
            return values
        blank = np.full([len(axis) for axis in axes], np.nan)
        return dict.fromkeys(model_in(scenario_of(self)).compartments, blank)

    def _labelled(self) -> Labelled:
        raise NotImplementedError

    def _attributes(self) -> dict[str, Any]:
        """The fields that are a word or a few numbers, as types that a NetCDF file can hold."""
        found: dict[str, Any] = {}
        for member in fields(self):
            if not member.name.startswith("_"):
                found |= _as_attributes(member.name, getattr(self, member.name))
        units = dict(zip(("length_unit", "time_unit"), self._known_units(), strict=True))
        return found | {name: unit for name, unit in units.items() if unit}

    def _known_units(self) -> tuple[str, str]:
        """The units of length and time. Each is empty if it is not known."""
        return scenario_of(self)._units if hasattr(self, "_scenario") else ("", "")

    def _heading(self) -> str:
        reason = f" ({self.reason})" if self.reason else ""
        return f"{super()._heading()}: {self.status}{reason}"

    def _shown_fields(self) -> dict[str, Any]:
        shown = super()._shown_fields()
        return {name: value for name, value in shown.items() if name not in _VERDICT}

    def _remark(self) -> str:
        return self.message

    def _of(self, scenario: Scenario, *varied: str) -> Self:
        """A copy that knows its scenario, and remarks on any input that the model does not use.

        It is a copy because equal scenarios, in different units, may share one remembered result.
        """
        remark = remark_on_unused(scenario, varied)
        result = replace(self, message=f"{self.message} {remark}".strip())
        object.__setattr__(result, "_scenario", scenario)
        return result


def _as_attributes(name: str, value: Any) -> dict[str, Any]:
    """A field as attributes. Each part of a record or a mapping gets one, as in `plane_speed`."""
    if isinstance(value, str):
        return {name: str(value)}  # not an enum
    if isinstance(value, int | float):
        return {name: int(value) if isinstance(value, bool) else value}
    if isinstance(value, tuple) and value and all(isinstance(end, int | float) for end in value):
        return {name: tuple(map(float, value))}
    parts = vars(value) if is_dataclass(value) else value
    found: dict[str, Any] = {}
    if isinstance(parts, Mapping):
        for key, part in parts.items():
            if isinstance(key, str) and not is_dataclass(part):  # those are the table's rows
                found |= _as_attributes(f"{name}_{key}", part)
    return found


def scenario_of(result: Result) -> Scenario:
    """The scenario that a result was computed from, so that it can be drawn."""
    if (scenario := getattr(result, "_scenario", None)) is None:
        raise ScenarioError("result", "must be as its call returned it, and not rebuilt.")
    return scenario


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class SolverResult(Result):
    """A solver's result, whose arrays and mappings are read-only too."""

    def __post_init__(self) -> None:
        for member in fields(self):
            object.__setattr__(self, member.name, _frozen(getattr(self, member.name)))

    # Arrays come out of a pickle writeable.
    def __setstate__(self, state: dict[str, Any] | tuple[dict[str, Any], dict[str, Any]]) -> None:
        members, slots = state if isinstance(state, tuple) else (state, {})
        for name, value in (members | slots).items():
            object.__setattr__(self, name, _frozen(value))


def compartment_columns(values: Mapping[str, Array], *taken: str) -> dict[str, Array]:
    """The compartments' arrays, under names that differ from those `taken` by other arrays."""
    return renamed(values, taken, "_compartment")
