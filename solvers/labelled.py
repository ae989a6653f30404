"""A result's arrays with their axes named, as pandas and xarray want them.

Neither library is needed until a conversion is asked for.
"""

import importlib
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike


@dataclass(frozen=True)
class Labelled:
    """A result's arrays with their axes.

    Each of `columns` spans all the `axes`, in their order. Each of `others` spans only the axes
    that it names, so a table has no place for it.
    """

    axes: Mapping[str, ArrayLike]
    columns: Mapping[str, ArrayLike]
    others: Mapping[str, tuple[tuple[str, ...], ArrayLike]] = field(default_factory=dict)

    def dataframe(self, attributes: Mapping[str, Any]) -> Any:
        """A pandas table with a row for each point of the grid, which begins with its place."""
        pandas = _optional("pandas")
        places = np.meshgrid(*map(np.asarray, self.axes.values()), indexing="ij")
        columns = {**dict(zip(self.axes, places, strict=True)), **self.columns}
        frame = pandas.DataFrame({name: np.ravel(column) for name, column in columns.items()})
        frame.attrs.update(attributes)
        return frame

    def dataset(self, attributes: Mapping[str, Any]) -> Any:
        """An xarray dataset with all the arrays."""
        xarray = _optional("xarray")
        spans = {name: (tuple(self.axes), column) for name, column in self.columns.items()}
        dataset = xarray.Dataset({**spans, **self.others}, self.axes, attributes)
        # A result's own arrays are read-only.
        return dataset.copy(deep=True)


def renamed(named: Mapping[str, Any], taken: Collection[str], suffix: str) -> dict[str, Any]:
    """The mapping with `suffix` after each name that is `taken`: a compartment may be called x."""
    found = {}
    for name, value in named.items():
        label = name
        while label in taken or (label != name and label in named):
            label += suffix
        found[label] = value
    return found


def _optional(library: str) -> Any:
    try:
        return importlib.import_module(library)
    except ModuleNotFoundError as error:
        if error.name != library:
            raise
        advice = f"This conversion needs {library}. Install it with `pip install {library}`."
        raise ModuleNotFoundError(advice, name=library) from None
