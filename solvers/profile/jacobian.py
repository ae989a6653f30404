"""The Jacobian of the wave equations, with the unknowns of each point side by side."""

from typing import NamedTuple

import numpy as np

from solvers.numerics.arrays import Array, Indices
from solvers.numerics.band import Band, Rows
from solvers.profile.equations import Equations, Terms

MAX_MATRIX = 30_000_000


class Jacobian(NamedTuple):
    """The first point's rows hold the boundary: its unknowns times `boundary`.

    `own_slopes` is how each reaction changes with its own unknown.
    """

    band: Band
    boundary: float
    own_slopes: Array


class _Piece(NamedTuple):
    """diag(factors)·matrix, in the block of one equation and one unknown."""

    row: int
    column: int
    factors: Array
    matrix: Rows


def jacobian(equations: Equations, terms: Terms, unknowns: Indices) -> Jacobian | None:
    """None if it would be too large."""
    system, count, size = equations.system, len(equations.xi), len(unknowns)
    entries, inputs = system.model.slopes, len(system.equations.inputs)
    slopes = np.zeros((inputs, inputs, count))
    slopes[entries.rows, entries.columns] = system.slopes(terms.rows[:inputs])
    units = terms.units[unknowns]
    by_unknown = slopes[:, unknowns] * units
    local, own = by_unknown[unknowns] / units[:, None], np.arange(size)
    local[own, own] -= terms.reaction * equations.problem.coding.logged[unknowns, None]
    own_slopes = local[own, own]
    if equations.step:
        local[own, own] -= equations.step.rate
    boundary = equations.speed_scale / float(equations.xi[1] - equations.xi[0])
    local[..., 0] = boundary * np.eye(size)

    pieces = _through_space(equations, terms, unknowns)
    pieces += _through_averages(equations, terms, unknowns, slopes, by_unknown)
    lower, upper = max(p.matrix.lower for p in pieces), max(p.matrix.upper for p in pieces)
    if size**2 * count * (2 * min(lower, count) + min(upper, count) + 3) > MAX_MATRIX:
        return None
    band = Band(count, size, lower, upper)
    band.add_local(local)
    for piece in pieces:
        piece.factors[0] = 0.0
        band.add(*piece)
    return Jacobian(band, boundary, own_slopes)


def _through_space(equations: Equations, terms: Terms, unknowns: Indices) -> list[_Piece]:
    system, jumps, ones, pieces = equations.system, equations.jumps, np.ones(len(equations.xi)), []
    shares = np.empty((len(unknowns), len(ones), 3))
    shares[..., 0], shares[..., 2] = -equations.speed, system.diffusivities[unknowns, None]
    shares[..., 1] = 2 * shares[..., 2] * terms.gradient
    for p, k in enumerate(unknowns.tolist()):
        pieces.append(_Piece(p, p, ones, equations.derivatives.matrix(shares[p].ravel())))
        if jumps and k in terms.jumped:
            factors = system.dispersal_rates[k] * np.exp(terms.jumped[k])
            pieces.append(_Piece(p, p, factors, jumps.matrix(terms.shares[k])))
        elif jumps and system.dispersal_rates[k]:
            pieces.append(_Piece(p, p, system.dispersal_rates[k] * ones, jumps.plain))
    return pieces


def _through_averages(
    equations: Equations, terms: Terms, unknowns: Indices, slopes: Array, by_unknown: Array
) -> list[_Piece]:
    """By the chain rule. An average's response to an unknown is diag(factors)·matrix."""
    system, n, pieces = equations.system, equations.system.count, []
    reads, listed = system.model.reads, unknowns.tolist()
    responses: dict[int, list[tuple[int, Array, Rows]]] = {}
    for j in system.model.averages_in(unknowns):
        found = [
            (q, Rows(by_unknown[n + j, q, :, None], 0))
            for q, k in enumerate(listed)
            if k in reads[n + j]
        ]
        for inner in reads[n + j] & responses.keys():
            for q, factors, (values, lower) in responses[inner]:
                found.append((q, Rows(values * (factors * slopes[n + j, inner])[:, None], lower)))
        if not found:
            continue
        spread, before, after = _spread(equations, terms, j)
        responses[n + j] = []
        for q, (values, lower) in found:
            change = Rows(values / before, lower)
            responses[n + j].append((q, after, spread.times(change) if spread else change))
        for p, k in enumerate(listed):
            if n + j in reads[k]:
                slope = slopes[k, n + j] / terms.units[k]
                pieces += [_Piece(p, q, slope * f, matrix) for q, f, matrix in responses[n + j]]
    return pieces


def _spread(equations: Equations, terms: Terms, j: int) -> tuple[Rows | None, Array, Array]:
    """Average j changes by after·matrix·(its source's change / before), with `before` a column."""
    system, operator, ones = equations.system, equations.averages[j], np.ones(len(equations.xi))
    if operator is None:
        return None, ones[:, None], ones
    shares = terms.shares.get(system.count + j)
    spread = operator.matrix(operator.masses if shares is None else shares)
    spread.values[:, spread.lower] += 1
    if shares is None:
        return spread, ones[:, None], ones
    if equations.step and system.averages[j].over.in_time:
        mean_offset = operator.summed(shares * operator.offsets)
        spread.values[:, spread.lower] += mean_offset * equations.step.rate / equations.problem.c
    source = np.maximum(terms.rows[system.model.rates.outputs[j], :, None], 1e-300)
    return spread, source, terms.rows[system.count + j]
