"""What every kernel has, and the quadrature that turns a density into nodes and weights."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from solvers.memo import remembered
from solvers.numerics.arrays import Array
from solvers.parameter import Parameter

# Gauss points on each panel of a density's own rule. The kernels' edges are chosen to suit it.
FINE_POINTS = 16


@dataclass(frozen=True, kw_only=True)
class Kind:
    """One entry in a menu of kernels. Links use its `name`, and the page shows the rest."""

    name: str
    label: str
    latex: str
    parameters: tuple[Parameter, ...] = ()

    def _own_values(self, values: Mapping[str, float]) -> dict[str, float]:
        """This kind's values, from a mapping keyed as `width` or as `dispersal.width`."""
        given = {name.rpartition(".")[2]: value for name, value in values.items()}
        return {p.name: given.get(p.name, p.default) for p in self.parameters}


@dataclass(frozen=True)
class Sketch:
    """A small picture of a kernel: a curve, or spikes where its mass sits at points."""

    x: Array
    y: Array
    spikes: bool = False


@dataclass(frozen=True, eq=False)
class Density:
    """A density on s ≥ 0, up to a factor, given by its `log`.

    It is smooth on each panel, which is the stretch between two neighbouring `edges`.
    """

    log: Callable[[Array], Array]
    edges: Array
    # Mass below the first edge, in the units of `log`, for a density that is infinite at 0.
    mass_at_zero: float = 0.0

    def rule(self, edges: Array | None = None, points: int = FINE_POINTS) -> tuple[Array, Array]:
        """Return a quadrature rule: increasing nodes, and the logs of weights that sum to 1."""
        edges = self.edges if edges is None else edges
        nodes, weights = gauss_panels(edges[:-1], edges[1:], points)
        nodes = nodes.ravel()
        log_weights = self.log(nodes) + np.log(weights.ravel())
        if self.mass_at_zero > 0:
            nodes = np.append(0.0, nodes)
            log_weights = np.append(np.log(self.mass_at_zero), log_weights)
        return nodes, log_weights - log_sum(log_weights)


def log_sum(logs: Array) -> float:
    """Return ln Σ e^logs without overflow, at less cost for a short array than SciPy's."""
    top = logs.max()
    return float(top + np.log(np.exp(logs - top).sum()))


@remembered()
def _legendre(points: int) -> tuple[Array, Array]:
    """Return Gauss-Legendre nodes and weights on the interval from 0 to 1."""
    nodes, weights = np.polynomial.legendre.leggauss(points)
    return (nodes + 1) / 2, weights / 2


def gauss_panels(starts: Array, ends: Array, points: int) -> tuple[Array, Array]:
    """Return Gauss-Legendre nodes and weights, with one row for each panel."""
    nodes, weights = _legendre(points)
    lengths = (ends - starts)[:, None]
    return starts[:, None] + lengths * nodes, lengths * weights


def log_bump(y: Array) -> Array:
    """Return ln of the bump exp(1/(y² − 1)). For |y| ≥ 1 it is hugely negative, yet finite."""
    return 1 / np.minimum((y - 1) * (y + 1), -1e-300)
