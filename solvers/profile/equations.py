"""The wave equations, c·u′ = d·D[u] + e·u″ + F(u, averages), on a mesh, and their Jacobian.

A compartment stored as ln u has its equation divided by u. Its tails are then straight lines,
which a coarse mesh follows exactly, and it cannot turn negative.
"""

import copy
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from solvers.local.coding import HIGHEST, LOWEST
from solvers.model.translation import Over
from solvers.numerics.arrays import Array, Indices
from solvers.numerics.band import Band, Rows
from solvers.numerics.uneven import Operator, Slopes
from solvers.profile.operators import averaging
from solvers.profile.wave import Wave
from solvers.results import Front

MAX_MATRIX = 30_000_000
# Below e^FLOOR the equations are linear in the leaders, so they are scaled up to there.
FLOOR = -120.0


class TimeStep(NamedTuple):
    """A backward Euler step of length 1/`rate` from the state `old`, in a frame at `speed`.

    The frame's speed is c where the pivot's log at the left end is `edge`, and less where higher.
    """

    old: Array
    rate: float
    edge: float
    speed: float


@dataclass
class Terms:
    """The equations at one state. `rows` are those of the program, starting with its inputs."""

    rows: Array
    residual: Array
    reaction: Array
    # Each average's source as stored; and, by input, its nodes' shares or its gradient.
    sources: dict[int, Array] = field(default_factory=dict)
    shares: dict[int, Array] = field(default_factory=dict)
    jumped: dict[int, Array] = field(default_factory=dict)
    gradients: dict[int, Array] = field(default_factory=dict)


class Equations:
    """On one wave's mesh, with its slopes beyond the ends. With `step`, those of a time step."""

    def __init__(self, wave: Wave, step: TimeStep | None = None) -> None:
        self.problem, self.system, self.step = wave.problem, wave.problem.system, step
        self.xi, self.mesh, system = wave.xi, wave.mesh, self.system
        self._last_slopes = wave.end_slopes[:, 1].tolist()
        self._gradient = self._curvature = self._jumps = None
        if system.diffusivities.any():
            self._gradient, self._curvature = self.mesh.derivative(1), self.mesh.derivative(2)
        self._advection = self.mesh.derivative(1, upwind=1 if self.problem.c >= 0 else -1)
        self._operators: dict[tuple[Over, float], Operator | None] = {}
        if system.dispersal_rates.any():
            self._jumps = self._operator(Over.KERNEL, 1.0)
        self._rows = system.rates_column.repeat(len(self.xi), axis=1)
        self._prepare()

    def turned(self, knob: float) -> "Equations":
        """With the problem's unknown number, or the frame's speed, changed."""
        other = copy.copy(self)
        if self.step:
            other.step = self.step._replace(speed=knob)
        else:
            other.problem = self.problem.turned(knob)
            other._operators = {k: v for k, v in self._operators.items() if not k[0].in_time}
            other._prepare()
        return other

    def _operator(self, over: Over, size: float) -> Operator | None:
        if (over, size) not in self._operators:
            decay, c = self.problem.decay * self.problem.leaders.any(), self.problem.c
            self._operators[over, size] = averaging(self.system, self.mesh, over, size, decay, c)
        return self._operators[over, size]

    def _prepare(self) -> None:
        problem, system = self.problem, self.system
        pairs = zip(system.averages, system.sizes, strict=True)
        self._averages = [self._operator(average.over, size) for average, size in pairs]
        self.nodes = 8 * len(self.xi) + sum(len(op.masses) for op in self._operators.values() if op)
        self._defect: Array | float = 0.0
        self._old_sources: dict[int, Array] = {}
        if self.step:
            self._old_sources = self._reacted(self.step.old, problem.coupled).sources
        elif problem.leaders.any():
            self._defect = self._tail_defect()

    def _tail_defect(self) -> Array:
        """What the quadrature makes of the exact tail. At c* any excess makes it oscillate."""
        problem, xi = self.problem, self.xi
        defect = np.zeros((self.system.count, len(xi)))
        if any(self._operators.values()):
            y = problem.ahead[:, None].repeat(len(xi), axis=1)
            y[problem.leaders] = problem.log_mode()[:, None] + problem.decay * (xi - xi[-1]) + FLOOR
            exact = copy.copy(self)
            exact._last_slopes = (problem.decay * problem.leaders).tolist()
            defect = exact.evaluate(y, np.flatnonzero(problem.leaders)).residual * (xi < 0)
        # Over thousands of e-foldings, interpolation error is excess enough: allow for it too.
        defect[problem.leaders] += 2e-5 * problem.c * problem.decay * (xi * problem.decay < -200)
        return defect

    def _slopes(self, k: int, leading: bool) -> Slopes:
        return self.problem.decay * leading, self._last_slopes[k]

    def _reacted(self, y: Array, unknowns: Indices) -> Terms:
        problem, system, n, rows = self.problem, self.system, self.system.count, self._rows.copy()
        outputs, shift = system.model.rates.outputs, 0.0
        if problem.leaders.any() and y[problem.pivot].min() < FLOOR:
            shift = np.maximum(FLOOR - y[problem.leaders].max(axis=0), 0)
            y = y + np.outer(problem.leaders, shift)
        rows[:n] = problem.coding.decode(y, LOWEST)
        terms = Terms(rows, np.zeros(y.shape), y)
        for j, operator in enumerate(self._averages):
            system.run_stage(j, rows)
            source, leading = rows[outputs[j]], problem.leading_averages[j]
            if operator is None:
                rows[n + j] = source
            elif problem.logged_averages[j]:
                terms.sources[j] = z = np.log(np.maximum(source, 1e-300)) - shift * leading
                slopes = self._slopes(problem.pivot, True) if leading else (0.0, 0.0)
                change, terms.shares[n + j] = operator.in_logs(
                    z, slopes, self._ageing(j, z, slopes)
                )
                rows[n + j] = np.exp(np.minimum(z + change + shift * leading, HIGHEST))
            else:
                rows[n + j] = source + operator(source, (0.0, 0.0))
        system.run_stage(len(self._averages), rows)
        terms.reaction = rows[outputs[-n:]] / self._units(rows)[:n]
        return terms

    def _ageing(self, j: int, z: Array, slopes: Slopes) -> Array | None:
        """In a time step, a source's log changes steadily over one delay: that acts as a slope."""
        if j not in self._old_sources or not self.system.averages[j].over.in_time:
            return None
        assert self.step
        c, change = self.problem.c, (z - self._old_sources[j]) * self.step.rate
        return (change + (self.step.speed - c) * self._advection(z, slopes)) / c

    def _units(self, rows: Array) -> Array:
        """How much each compartment changes with its stored value."""
        logged = self.problem.coding.logged[:, None]
        return np.where(logged, rows[: len(logged)], self.problem.coding.size)

    def evaluate(self, y: Array, unknowns: Indices) -> Terms:
        problem, system, step = self.problem, self.system, self.step
        terms, speed = self._reacted(y, unknowns), step.speed if step else problem.c
        for k in unknowns.tolist():
            z, logged, slopes = y[k], problem.coding.logged[k], self._slopes(k, problem.leaders[k])
            residual = terms.reaction[k] - speed * self._advection(z, slopes)
            if self._gradient and self._curvature and (rate := system.diffusivities[k]):
                bend = self._curvature(z, slopes)
                if logged:
                    terms.gradients[k] = gradient = self._gradient(z, slopes)
                    bend += gradient * gradient
                residual += rate * bend
            if self._jumps and (rate := system.dispersal_rates[k]):
                if logged:
                    terms.jumped[k], terms.shares[k] = self._jumps.in_logs(z, slopes)
                residual += rate * (np.expm1(terms.jumped[k]) if logged else self._jumps(z, slopes))
            if step:
                residual -= (z - step.old[k]) * step.rate
            terms.residual[k] = residual
        terms.residual -= self._defect
        return terms

    def jacobian(self, terms: Terms, unknowns: Indices) -> tuple[Band, Array] | None:
        """Also the reactions' own slopes. The first point's rows hold the boundary instead."""
        count, place = len(self.xi), {k: p for p, k in enumerate(unknowns.tolist())}
        ones = np.ones(count)
        identity = Rows(ones[:, None].copy(), 0)
        pieces = [
            *self._through_reactions(terms, place, identity),
            *self._through_space(terms, place),
        ]
        own_slopes = np.zeros((len(place), count))
        for p, q, factors, rows in pieces:
            if p == q and rows is identity:
                own_slopes[p] += factors
        lower, upper = (
            max(rows.lower for *_, rows in pieces),
            max(rows.upper for *_, rows in pieces),
        )
        if len(place) ** 2 * count * (2 * min(lower, count) + min(upper, count) + 3) > MAX_MATRIX:
            return None
        band, inner = Band(count, len(place), lower, upper), np.append(0.0, ones[1:])
        for p, q, factors, rows in pieces:
            band.add(p, q, factors * inner, rows)
        for p in place.values():
            band.add(p, p, (1 - inner) * self.boundary_scale, identity)
        return band, own_slopes

    @property
    def boundary_scale(self) -> float:
        speed = self.problem.knob_scale if self.problem.front is Front.BISTABLE else self.problem.c
        return speed / float(self.xi[1] - self.xi[0])

    def _through_space(self, terms: Terms, place: dict[int, int]) -> list["_Piece"]:
        system, ones, pieces = self.system, np.ones(len(self.xi)), list[_Piece]()
        speed = self.step.speed if self.step else self.problem.c
        for k, p in place.items():
            pieces.append((p, p, -speed * ones, self._advection.matrix))
            if self._gradient and self._curvature and (rate := system.diffusivities[k]):
                pieces.append((p, p, rate * ones, self._curvature.matrix))
                if k in terms.gradients:
                    pieces.append((p, p, 2 * rate * terms.gradients[k], self._gradient.matrix))
            if self._jumps and (rate := system.dispersal_rates[k]):
                if k in terms.jumped:
                    shared = self._jumps.weighted(terms.shares[k])
                    pieces.append((p, p, rate * np.exp(terms.jumped[k]), shared))
                else:
                    pieces.append((p, p, rate * ones, self._jumps.matrix))
        return pieces

    def _through_reactions(
        self, terms: Terms, place: dict[int, int], identity: Rows
    ) -> list["_Piece"]:
        """By the chain rule, through each average in turn."""
        system, n, rows = self.system, self.system.count, terms.rows
        entries, units = system.model.slopes, self._units(rows)
        values = system.slopes(rows[: len(system.equations.inputs)])
        by_formula: dict[int, list[tuple[int, Array]]] = {}
        for row, column, slope in zip(
            entries.rows.tolist(), entries.columns.tolist(), values, strict=True
        ):
            by_formula.setdefault(row, []).append((column, slope))

        # How each input changes with the unknowns: as diag(factors)·matrix, for each that it reads.
        responses = {k: [(p, units[k], identity)] for k, p in place.items()}

        def changes(formula: int) -> list[tuple[int, Array, Rows]]:
            return [
                (q, slope * factors, matrix)
                for column, slope in by_formula.get(formula, ())
                for q, factors, matrix in responses.get(column, ())
            ]

        for j, operator in enumerate(self._averages):
            responses[n + j] = found = changes(n + j)
            if operator is None or not found or not system.model.acts_on[list(place), n + j].any():
                continue
            before = after = np.ones(len(self.xi))
            if n + j in terms.shares:
                spread = operator.weighted(terms.shares[n + j])
                before, after = np.maximum(rows[system.model.rates.outputs[j]], 1e-300), rows[n + j]
                if self.step and system.averages[j].over.in_time:
                    mean_offset = operator.summed(terms.shares[n + j] * operator.offsets)
                    spread.values[:, spread.lower] += mean_offset * self.step.rate / self.problem.c
            else:
                spread = Rows(operator.matrix.values.copy(), operator.matrix.lower)
            spread.values[:, spread.lower] += 1
            responses[n + j] = [
                (q, after, spread.times(Rows(m.values * (factors / before)[:, None], m.lower)))
                for q, factors, m in found
            ]

        pieces = [(p, q, f / units[k], m) for k, p in place.items() for q, f, m in changes(k)]
        for k, p in place.items():
            own = terms.reaction[k] * self.problem.coding.logged[k]
            pieces.append((p, p, -own - (self.step.rate if self.step else 0.0), identity))
        return pieces


# A part of the Jacobian: diag(factors)·matrix, in the block of an equation and an unknown.
_Piece = tuple[int, int, Array, Rows]
