"""The Jacobian of the wave equations, with the unknowns of each point side by side."""

from typing import NamedTuple

import numpy as np

from solvers.numerics.arrays import Array, Indices, Mask
from solvers.numerics.band import Band, Rows
from solvers.numerics.jit import compiled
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
    local, own_slopes = np.empty((size, size, count)), np.empty((size, count))
    logged, ageing = equations.problem.coding.logged, equations.step.rate if equations.step else 0.0
    boundary = equations.speed_scale / float(equations.xi[1] - equations.xi[0])
    _at_each_point(
        slopes, terms.units, terms.reaction, logged, unknowns, ageing, boundary, local, own_slopes
    )

    pieces = _through_space(equations, terms, unknowns)
    pieces += _through_averages(equations, terms, unknowns, slopes)
    lower, upper = max(p.matrix.lower for p in pieces), max(p.matrix.upper for p in pieces)
    if size**2 * count * (2 * min(lower, count) + min(upper, count) + 3) > MAX_MATRIX:
        return None
    band = Band(count, size, lower, upper)
    band.add_local(local)
    for piece in pieces:
        piece.factors[0] = 0.0
        band.add(*piece)
    return Jacobian(band, boundary, own_slopes)


@compiled
def _at_each_point(
    slopes: Array, units: Array, reaction: Array, logged: Mask, unknowns: Indices,
    ageing: float, boundary: float, local: Array, own_slopes: Array,
) -> None:  # fmt: skip
    """How each equation changes with the unknowns at its own point, but for transport."""
    for p, k in enumerate(unknowns):
        for q, j in enumerate(unknowns):
            for i in range(units.shape[1]):
                local[p, q, i] = slopes[k, j, i] * units[j, i] / units[k, i]
                if p == q:
                    own_slopes[p, i] = local[p, p, i] - reaction[p, i] * logged[k]
                    local[p, p, i] = own_slopes[p, i] - ageing
            local[p, q, 0] = boundary if p == q else 0.0


def _through_space(equations: Equations, terms: Terms, unknowns: Indices) -> list[_Piece]:
    system, jumps, ones, pieces = equations.system, equations.jumps, np.ones(len(equations.xi)), []
    for p, k in enumerate(unknowns.tolist()):
        shares, diffusivity = np.zeros(3 * len(ones)), system.diffusivities[k]
        shares[::3] = -equations.speed
        if diffusivity:
            shares[1::3] = 2 * diffusivity * equations.problem.coding.logged[k] * terms.gradient[p]
            shares[2::3] = diffusivity
        pieces.append(_Piece(p, p, ones, equations.derivatives.matrix(shares)))
        if jumps and k in terms.jumped:
            factors = system.dispersal_rates[k] * np.exp(terms.jumped[k])
            pieces.append(_Piece(p, p, factors, jumps.matrix(terms.shares[k])))
        elif jumps and system.dispersal_rates[k]:
            pieces.append(_Piece(p, p, system.dispersal_rates[k] * ones, jumps.plain))
    return pieces


def _through_averages(
    equations: Equations, terms: Terms, unknowns: Indices, slopes: Array
) -> list[_Piece]:
    """By the chain rule. An average's response to an unknown is diag(factors)·matrix."""
    system, n, pieces = equations.system, equations.system.count, []
    reads, listed = system.model.reads, unknowns.tolist()
    responses: dict[int, list[tuple[int, Array, Rows]]] = {}
    for j in system.model.averages_in(unknowns):
        found = [
            (q, Rows((slopes[n + j, k] * terms.units[k])[:, None], 0))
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
