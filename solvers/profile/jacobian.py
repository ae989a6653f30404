"""The Jacobian of the wave equations, as a band with the unknowns of each point side by side.

It has three parts: the reactions at each point, movement, and the averages that reactions read.
p and q are places among the `unknowns`: p of an equation, and q of what it is differentiated by.
"""

from typing import NamedTuple

import numpy as np

from solvers.numerics.arrays import Array, Indices, Mask
from solvers.numerics.band import Band, BandRows
from solvers.numerics.jit import compiled
from solvers.numerics.lagrange import CENTRAL, DERIVATIVES, SECOND, UPWIND
from solvers.profile.equations import Evaluation, WaveEquations

# A band of this many entries takes 240 MB. A larger one is not built.
_MOST_ENTRIES = 30_000_000


class Jacobian(NamedTuple):
    """The matrix, and two things about it that Newton's method needs."""

    band: Band
    # The first point's equations are replaced by the boundary condition: its unknowns times this.
    boundary: float
    # At [p, point]: how each reaction changes with its own unknown.
    own_slopes: Array


class _Piece(NamedTuple):
    """diag(factors)·matrix, to be added to the block of one equation and one unknown."""

    row: int
    column: int
    factors: Array
    matrix: BandRows


class _Response(NamedTuple):
    """How an average changes with one unknown: by diag(factors)·matrix."""

    column: int
    factors: Array | float
    matrix: BandRows


def jacobian(
    equations: WaveEquations, evaluation: Evaluation, unknowns: Indices
) -> Jacobian | None:
    """Return the Jacobian at the state that was evaluated, or None if it would be too large."""
    points, blocks = len(equations.xi), len(unknowns)
    slopes = _formula_slopes(equations, evaluation)
    # This makes the boundary's rows about as large as their neighbours'.
    boundary = equations.speed_scale / float(equations.xi[1] - equations.xi[0])
    step_rate = equations.step.rate if equations.step else 0.0
    local = np.empty((blocks, blocks, points))
    own_slopes = np.empty((blocks, points))
    _through_reactions(
        slopes,
        evaluation.units,
        evaluation.reaction,
        equations.problem.coding.logged,
        unknowns,
        step_rate,
        boundary,
        local,
        own_slopes,
    )

    pieces = _through_movement(equations, evaluation, unknowns)
    pieces += _through_averages(equations, evaluation, unknowns, slopes)
    lower = max(piece.matrix.lower for piece in pieces)
    upper = max(piece.matrix.upper for piece in pieces)
    if blocks**2 * points * (2 * min(lower, points) + min(upper, points) + 3) > _MOST_ENTRIES:
        return None
    band = Band(points, blocks, lower, upper)
    band.add_local(local)
    for piece in pieces:
        piece.factors[0] = 0.0  # the boundary's row
        band.add(*piece)
    return Jacobian(band, boundary, own_slopes)


def _formula_slopes(equations: WaveEquations, evaluation: Evaluation) -> Array:
    """Return the model's derivatives, at [formula, input, point].

    The inputs are the compartments and then the averages. The formulas are their reactions and
    their sources, in the same order.
    """
    system = equations.system
    inputs = len(system.equations.inputs)
    nonzero = system.model.slopes
    slopes = np.zeros((inputs, inputs, len(equations.xi)))
    slopes[nonzero.rows, nonzero.columns] = system.slopes(evaluation.rows[:inputs])
    return slopes


@compiled
def _through_reactions(
    slopes: Array,
    units: Array,
    reaction: Array,
    logged: Mask,
    unknowns: Indices,
    step_rate: float,
    boundary: float,
    local: Array,
    own_slopes: Array,
) -> None:
    """Write how each equation changes with the unknowns at its own point, but for movement."""
    for p, row in enumerate(unknowns):
        for q, column in enumerate(unknowns):
            for i in range(units.shape[1]):
                local[p, q, i] = slopes[row, column, i] * units[column, i] / units[row, i]
                if p == q:
                    # In logs the equation holds F/u, whose slope in ln u is ∂F/∂u − F/u.
                    own_slopes[p, i] = local[p, p, i] - reaction[p, i] * logged[row]
                    local[p, p, i] = own_slopes[p, i] - step_rate
            local[p, q, 0] = boundary if p == q else 0.0


def _through_movement(
    equations: WaveEquations, evaluation: Evaluation, unknowns: Indices
) -> list[_Piece]:
    """Differentiate −c·u′, diffusion and jumps, each of which involves one compartment only."""
    system, jumps = equations.system, equations.jumps
    ones = np.ones(len(equations.xi))
    pieces = []
    for p, k in enumerate(unknowns.tolist()):
        coefficients = np.zeros(DERIVATIVES * len(ones))
        coefficients[UPWIND::DERIVATIVES] = -equations.speed
        if diffusivity := system.diffusivities[k]:
            coefficients[SECOND::DERIVATIVES] = diffusivity
            if equations.problem.coding.logged[k]:
                coefficients[CENTRAL::DERIVATIVES] = 2 * diffusivity * evaluation.gradient[p]
        pieces.append(_Piece(p, p, ones, equations.derivatives.matrix(coefficients)))

        rate = system.dispersal_rates[k]
        if jumps and k in evaluation.log_jumps:
            factors = rate * np.exp(evaluation.log_jumps[k])
            pieces.append(_Piece(p, p, factors, jumps.matrix(evaluation.jump_shares[k])))
        elif jumps and rate:
            pieces.append(_Piece(p, p, rate * ones, jumps.less_identity))
    return pieces


def _through_averages(
    equations: WaveEquations, evaluation: Evaluation, unknowns: Indices, slopes: Array
) -> list[_Piece]:
    """Follow the chain rule from each unknown to a source, to its average, and to a reaction."""
    system = equations.system
    reads, compartments = system.model.reads, unknowns.tolist()
    pieces = []
    # Of the averages so far, each by its number among the model's inputs.
    responses: dict[int, list[_Response]] = {}
    for j in equations.averages_in(unknowns):
        average = system.count + j
        # How its source changes with an unknown q: directly, or through an inner average.
        source_changes = [
            (q, BandRows((slopes[average, k] * evaluation.units[k])[:, None], lower=0))
            for q, k in enumerate(compartments)
            if k in reads[average]
        ]
        for inner in reads[average] & responses.keys():
            for q, factors, matrix in responses[inner]:
                scaled = matrix.values * (factors * slopes[average, inner])[:, None]
                source_changes.append((q, BandRows(scaled, matrix.lower)))
        if not source_changes:
            continue
        responses[average] = _averaged(equations, evaluation, j, source_changes)

        for p, k in enumerate(compartments):
            if average in reads[k]:
                slope = slopes[k, average] / evaluation.units[k]
                for q, factors, matrix in responses[average]:
                    pieces.append(_Piece(p, q, slope * factors, matrix))
    return pieces


def _averaged(
    equations: WaveEquations,
    evaluation: Evaluation,
    j: int,
    source_changes: list[tuple[int, BandRows]],
) -> list[_Response]:
    """Turn the changes of average j's source into changes of the average."""
    system, quadrature = equations.system, equations.averages[j]
    if quadrature is None:
        return [_Response(q, 1.0, change) for q, change in source_changes]

    shares = evaluation.average_shares.get(j)
    mean = quadrature.matrix(quadrature.masses if shares is None else shares)
    mean.values[:, mean.lower] += 1  # `matrix` leaves out the identity
    if shares is None:
        return [_Response(q, 1.0, mean.times(change)) for q, change in source_changes]

    # In logs, the average's relative change is the shares' mean of the source's relative changes.
    if equations.step and system.averages[j].over.in_time:
        mean_offset = quadrature.summed(shares * quadrature.offsets)
        mean.values[:, mean.lower] += mean_offset * equations.step.rate / equations.problem.c
    source = np.maximum(evaluation.rows[system.model.rates.outputs[j], :, None], 1e-300)
    average = evaluation.rows[system.count + j]
    return [
        _Response(q, average, mean.times(BandRows(change.values / source, change.lower)))
        for q, change in source_changes
    ]
