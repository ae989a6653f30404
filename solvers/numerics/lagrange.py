"""Weights that give a function's value or derivative anywhere on an uneven mesh.

Each comes from Lagrange's polynomial through a window of seven neighbouring mesh points. A place
where a value or a derivative is wanted is called a node.

Beyond each end of the mesh a function goes on as a straight line of a given slope. So that windows
there need no formulas of their own, the mesh is padded with ghost points. A ghost's value is the
end's value plus slope × distance, so its weight is afterwards moved onto those two.
"""

from typing import NamedTuple

import numpy as np

from solvers.numerics.arrays import Array, Indices, Records
from solvers.numerics.jit import compiled, unsigned

# The points in a window. Seven make the derivatives accurate to sixth order.
POINTS = 7
# An upwind window reaches this far to one side of its point, so each end needs as many ghosts.
_GHOSTS = POINTS // 2 + 1

# The derivatives at each mesh point are three nodes in this order: z′ taken upwind, z′ and z″.
UPWIND, CENTRAL, SECOND = range(3)
DERIVATIVES = 3

# A node's value is Σₖ weights[k]·z[first + k] + left·(left slope) + right·(right slope), where the
# slopes are z's beyond the mesh's ends.
NODE = np.dtype(
    [("first", np.int64), ("weights", float, POINTS), ("left", float), ("right", float)], align=True
)


class MeshWindows(NamedTuple):
    """What all the polynomials on one mesh share."""

    # The mesh, with its ghosts.
    padded: Array
    # At [start, k]: 1/Πⱼ(xₖ − xⱼ), over the other points j of the window from padded[start].
    barycentric: Array


def windows_on(xi: Array) -> MeshWindows:
    """Prepare to interpolate on these increasing points."""
    padded = np.empty(len(xi) + 2 * _GHOSTS)
    padded[_GHOSTS:-_GHOSTS] = xi
    barycentric = np.empty((len(padded) - POINTS + 1, POINTS))
    _fill_windows(padded, barycentric)
    return MeshWindows(padded, barycentric)


def value_nodes(windows: MeshWindows, origins: Array, starts: Indices, offsets: Array) -> Records:
    """Return a NODE for each place origins[i] + offsets[starts[i] : starts[i + 1]]."""
    nodes = np.zeros(len(offsets), dtype=NODE)
    _interpolate(*windows, origins, starts, offsets, nodes)
    return nodes


def derivative_nodes(windows: MeshWindows, rightward: bool) -> Records:
    """Return a NODE for each derivative at each mesh point, in a flow to the right or left."""
    nodes = np.zeros(DERIVATIVES * (len(windows.padded) - 2 * _GHOSTS), dtype=NODE)
    _differentiate(*windows, bool(rightward), nodes)
    return nodes


@compiled
def _fill_windows(padded: Array, barycentric: Array) -> None:
    """Place the ghosts, as far apart as the points at each end. Then find the weights."""
    low, high = _GHOSTS, len(padded) - _GHOSTS - 1
    for k in range(1, _GHOSTS + 1):
        padded[low - k] = padded[low] - k * (padded[low + 1] - padded[low])
        padded[high + k] = padded[high] + k * (padded[high] - padded[high - 1])
    for start in range(len(barycentric)):
        for k in range(POINTS):
            product = 1.0
            for j in range(POINTS):
                if j != k:
                    product *= padded[start + k] - padded[start + j]
            barycentric[start, k] = 1 / product


@compiled
def _interpolate(
    padded: Array,
    barycentric: Array,
    origins: Array,
    starts: Indices,
    offsets: Array,
    nodes: Records,
) -> None:
    """Each node's window is centred on its nearest mesh point.

    That makes a kernel much narrower than a cell act as a central difference.
    """
    low, high = _GHOSTS, len(padded) - _GHOSTS - 1
    nearest = low
    for i in range(len(origins)):
        origin = origins[i]
        for n in range(starts[i], starts[i + 1]):
            node, offset = nodes[n], offsets[n]
            weights = node["weights"]
            x = origin + offset
            # Nodes come nearly in order, so the search starts from the last one's point.
            while nearest > low and x < (padded[nearest - 1] + padded[nearest]) / 2:
                nearest -= 1
            while nearest < high and x > (padded[nearest] + padded[nearest + 1]) / 2:
                nearest += 1

            # More than a cell beyond an end, only the straight line counts.
            if x < padded[low - 1]:
                node["first"] = 0
                weights[0] = 1.0
                node["left"] = x - padded[low]
                continue
            if x > padded[high + 1]:
                node["first"] = high - low - (POINTS - 1)
                weights[POINTS - 1] = 1.0
                node["right"] = x - padded[high]
                continue

            # Weight k is barycentric[k]·Π(x − xⱼ) over j ≠ k: first the j before k, then those
            # after. The offset is added last, so that a tiny one keeps its digits.
            start = nearest - POINTS // 2
            node["first"] = start - low
            product = 1.0
            for k in range(POINTS):
                weights[k] = product * barycentric[start, k]
                product *= (origin - padded[unsigned(start + k)]) + offset
            product = 1.0
            for k in range(POINTS - 1, -1, -1):
                weights[k] *= product
                product *= (origin - padded[unsigned(start + k)]) + offset
    _remove_ghosts(padded, nodes)


@compiled
def _differentiate(padded: Array, barycentric: Array, rightward: bool, nodes: Records) -> None:
    """Differentiate Lagrange's polynomial at a point i of its own window.

    With b the barycentric weights, point k ≠ i has the weight (bₖ/bᵢ)/(xᵢ − xₖ) in z′. In z″ that
    is multiplied by 2·Σ 1/(xᵢ − xⱼ), over j ≠ i, k. Point i's own weight makes them sum to 0.
    """
    points = len(padded) - 2 * _GHOSTS
    for n in range(len(nodes)):
        node = nodes[n]
        weights = node["weights"]
        point, derivative = n // DERIVATIVES, n % DERIVATIVES
        first = point - POINTS // 2
        if derivative == UPWIND:
            # A flow to the right leaves the mesh freely, so it reads nothing beyond that end.
            first = min(first - 1, points - POINTS) if rightward else first + 1
        node["first"] = first
        start = first + _GHOSTS
        own = point - first

        inverse_sum = 0.0
        for k in range(POINTS):
            if k != own:
                weights[k] = 1 / (padded[start + own] - padded[start + k])
                inverse_sum += weights[k]
        total = 0.0
        for k in range(POINTS):
            factor = 2 * (inverse_sum - weights[k]) if derivative == SECOND else 1.0
            weights[k] *= barycentric[start, k] / barycentric[start, own] * factor
            total += weights[k]
        weights[own] = -total
    _remove_ghosts(padded, nodes)


@compiled
def _remove_ghosts(padded: Array, nodes: Records) -> None:
    """Slide each window into the mesh, and move its ghosts' weights onto the end and its slope."""
    points = len(padded) - 2 * _GHOSTS
    for n in range(len(nodes)):
        node = nodes[n]
        weights = node["weights"]
        old_first = node["first"]
        new_first = min(max(old_first, 0), points - POINTS)
        if new_first == old_first:
            continue
        node["first"] = new_first
        for turn in range(POINTS):
            # In this order a weight only moves to a place that has been emptied.
            k = turn if old_first < 0 else POINTS - 1 - turn
            point = min(max(old_first + k, 0), points - 1)
            weight = weights[k]
            weights[k] = 0.0
            weights[point - new_first] += weight
            beyond = padded[old_first + k + _GHOSTS] - padded[point + _GHOSTS]
            if point == 0:
                node["left"] += weight * beyond
            else:
                node["right"] += weight * beyond
