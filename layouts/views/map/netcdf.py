"""A map's fields as a NetCDF file of the classic format, which every reader opens."""

import io
import json
from typing import Any

import numpy as np

from layouts.state.state import State
from layouts.state.units import units
from solvers import Landscape, MapSimulation

_TAKEN = ("t", "y", "x", "arrival", "wall")


def written(result: MapSimulation, state: State, land: Landscape) -> bytes:
    from scipy.io import netcdf_file  # slow to import

    buffer, names = io.BytesIO(), units(state)
    with netcdf_file(buffer, "w") as file:

        def add(name: str, axes: str, values: Any, meaning: str, unit: str = "") -> None:
            variable = file.createVariable(name, values.dtype, tuple(axes))
            variable[:], variable.long_name = values, meaning.encode()
            if unit:
                variable.units = unit.encode()

        for axis, meaning, unit in (
            ("t", "time", names.time),
            ("y", "north", names.length),
            ("x", "east", names.length),
        ):
            file.createDimension(axis, len(getattr(result, axis)))
            add(axis, axis, getattr(result, axis), meaning, unit)
        used = set(_TAKEN)
        for (name, values), meaning in zip(
            result.values.items(), state.model.compartment_names, strict=True
        ):
            # SciPy writes only ASCII names faithfully.
            label = "".join(c if c.isascii() else f"u{ord(c):04x}" for c in name)
            while label in used:
                label += "_"
            used.add(label)
            add(label, "tyx", values.astype(np.float32), meaning)
        meaning = f"time at which {state.shown} first reaches {result.level:.6g}"
        add("arrival", "yx", result.arrival, meaning, names.time)
        add("wall", "yx", result.wall.astype(np.int8), "1 where nothing lives")
        file.status, file.message = str(result.status), result.message.encode()
        file.scenario = json.dumps(state.scenario.to_dict())
        file.landscape = json.dumps(land.to_dict())
        file.flush()
        return buffer.getvalue()
