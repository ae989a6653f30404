"""A map's fields as a NetCDF file of the classic format, following the CF conventions."""

import io
import json
from collections.abc import Iterable
from typing import Any

import numpy as np

from layouts.state.state import State
from layouts.state.units import units
from solvers import Landscape, MapSimulation
from solvers.interface.tables import DAYS, METRES, recognised

CONVENTIONS = "CF-1.8"

_OTHER_VARIABLES = ("t", "y", "x", "arrival", "wall")
_DIMENSIONLESS = "1"


def written(result: MapSimulation, state: State, land: Landscape) -> bytes:
    """Give the file's bytes. docs/formats.md lists what it holds."""
    from scipy.io import netcdf_file  # slow to import

    buffer = io.BytesIO()
    with netcdf_file(buffer, "w") as file:
        _add_coordinates(file, result, state)
        _add_fields(file, result, state)
        _set_attributes(
            file,
            Conventions=CONVENTIONS,
            title="An outbreak on a map",
            source="epifront",
            history="Simulated by epifront from the attributes scenario and landscape.",
            status=str(result.status),
            message=result.message,
            scenario=json.dumps(state.scenario.to_dict()),
            landscape=json.dumps(land.to_dict()),
        )
        file.flush()
        return buffer.getvalue()


def _add_coordinates(file: Any, result: MapSimulation, state: State) -> None:
    names = units(state)
    # CF would have time counted from a date. A run has none, and readers would show a made-up one.
    descriptions = {"t": _described("time", names.time, DAYS)}
    for name, direction in (("y", "north"), ("x", "east")):
        descriptions[name] = _described(direction, names.length, METRES)
        if recognised(names.length, METRES):
            # Without this, some readers take the axes for latitude and longitude.
            descriptions[name]["standard_name"] = f"projection_{name}_coordinate"
    for name, description in descriptions.items():
        values = getattr(result, name)
        file.createDimension(name, len(values))
        _add_variable(file, name, (name,), values, axis=name.upper(), **description)


def _add_fields(file: Any, result: MapSimulation, state: State) -> None:
    for name, values, meaning in zip(
        _variable_names(result.values),
        result.values.values(),
        state.model.compartment_names,
        strict=True,
    ):
        _add_variable(file, name, ("t", "y", "x"), values.astype(np.float32), long_name=meaning)

    meaning = f"time at which {state.shown} first reaches {result.level:.6g}"
    description = _described(meaning, units(state).time, DAYS)
    never = np.float64(np.nan)  # CF wants the fill value in the variable's own type
    _add_variable(file, "arrival", ("y", "x"), result.arrival, _FillValue=never, **description)

    _add_variable(
        file,
        "wall",
        ("y", "x"),
        result.wall.astype(np.int8),
        long_name="1 where nothing lives",
        flag_values=np.array([0, 1], np.int8),
        flag_meanings="land wall",
    )


def _described(meaning: str, unit: str, known: dict[str, float]) -> dict[str, str]:
    """CF allows only the units of UDUNITS, so one that the user made up goes in the long name."""
    if standard := recognised(unit, known):
        return {"long_name": meaning, "units": standard}
    return {"long_name": f"{meaning}, in {unit}" if unit else meaning, "units": _DIMENSIONLESS}


def _variable_names(compartments: Iterable[str]) -> list[str]:
    """In ASCII, since SciPy writes no other names faithfully, and unlike any other in the file."""
    names: list[str] = []
    for compartment in compartments:
        name = "".join(c if c.isascii() else f"u{ord(c):04x}" for c in compartment)
        while name in (*_OTHER_VARIABLES, *names):
            name += "_"
        names.append(name)
    return names


def _add_variable(
    file: Any, name: str, dimensions: tuple[str, ...], values: Any, **attributes: Any
) -> None:
    variable = file.createVariable(name, values.dtype, dimensions)
    variable[:] = values
    _set_attributes(variable, **attributes)


def _set_attributes(owner: Any, **attributes: Any) -> None:
    for name, value in attributes.items():
        # SciPy refuses text that is not ASCII, but writes bytes as they are.
        setattr(owner, name, value.encode() if isinstance(value, str) else value)
