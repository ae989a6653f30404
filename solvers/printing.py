"""How a result shows itself: a few lines in a terminal, and a table in a notebook."""

import dataclasses
import html
import math
import textwrap
from collections.abc import Mapping
from typing import Any

import numpy as np

_DIGITS = 6
_LINE_WIDTH = 88
_INDENT = "  "
# A longer list is shown by its length.
_MOST_ITEMS = 16


class Printable:
    """An object that prints as a heading, some named rows and a remark.

    A dataclass that inherits this needs `repr=False`, or it would write a repr of its own.
    """

    def _heading(self) -> str:
        return type(self).__name__

    def _rows(self) -> dict[str, str]:
        """What to show, by name. Numbers that do not exist and empty arrays are left out."""
        texts = {name: brief(value) for name, value in self._shown_fields().items()}
        return {name: text for name, text in texts.items() if text}

    def _shown_fields(self) -> dict[str, Any]:
        members = dataclasses.fields(self)  # type: ignore[arg-type]
        return {member.name: getattr(self, member.name) for member in members if member.repr}

    def _remark(self) -> str:
        return ""

    def __repr__(self) -> str:
        rows = self._rows()
        width = max(map(len, rows), default=0)
        lines = [f"{name:<{width}}  {text}" for name, text in rows.items()]
        lines += textwrap.wrap(self._remark(), _LINE_WIDTH - len(_INDENT))
        return "\n".join([self._heading(), *(_INDENT + line for line in lines)])

    def _repr_html_(self) -> str:
        left = 'style="text-align: left"'
        rows = [f'<tr><th colspan="2" {left}>{html.escape(self._heading())}</th></tr>']
        for name, text in self._rows().items():
            rows.append(
                f"<tr><th {left}>{html.escape(name)}</th><td {left}>{html.escape(text)}</td></tr>"
            )
        if remark := self._remark():
            rows.append(f'<tr><td colspan="2" {left}>{html.escape(remark)}</td></tr>')
        # These classes keep MathJax, in its versions 2 and 3, from typesetting a user's text.
        return f'<table class="tex2jax_ignore mathjax_ignore">{"".join(rows)}</table>'


def brief(value: Any) -> str:
    """A value in a few words, or nothing if it is missing."""
    if value is None:
        return ""
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.{_DIGITS}g}"
    if isinstance(value, np.ndarray):
        return _of_array(value)
    if isinstance(value, Mapping):
        return _of_mapping(value)
    if isinstance(value, tuple | list):
        if len(value) > _MOST_ITEMS:
            return f"{len(value):,} values"
        return f"({', '.join(brief(item) or 'nan' for item in value)})" if value else ""
    return str(value)


def _size(values: np.ndarray[Any, Any]) -> str:
    count = " × ".join(f"{length:,}" for length in values.shape)
    return f"{count} value{'' if values.size == 1 else 's'}"


def _of_array(values: np.ndarray[Any, Any]) -> str:
    if not values.size:
        return ""
    known = values[~np.isnan(values)] if values.dtype.kind == "f" else np.empty(0)
    if not known.size:
        return _size(values)
    return f"{_size(values)}, from {brief(float(known.min()))} to {brief(float(known.max()))}"


def _of_mapping(mapping: Mapping[str, Any]) -> str:
    first = next(iter(mapping.values()), None)
    if isinstance(first, np.ndarray):
        return f"{', '.join(mapping)}: {_size(first)} each"
    return ", ".join(f"{name} = {brief(value) or 'nan'}" for name, value in mapping.items())
