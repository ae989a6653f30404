"""The wave equations, c·u′ = d·D[u] + e·u″ + F(u, averages), on a mesh.

A compartment stored as ln u has its equation divided by u. Its tails are then straight lines,
which a coarse mesh follows exactly, and it cannot turn negative.
"""

import copy
import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from solvers.local.coding import HIGHEST, LOWEST
from solvers.model.translation import Over
from solvers.numerics.arrays import Array, Indices, Mask
from solvers.numerics.jit import compiled
from solvers.numerics.uneven import Average
from solvers.profile.operators import averaging, is_exact_on_lines
from solvers.profile.wave import Wave
from solvers.results import Front

# Below e^FLOOR the equations are linear in the leaders, so they are scaled up to there.
FLOOR = -120.0
# Over thousands of e-foldings, interpolation error alone could make the tail at c* oscillate. So
# beyond this many the growth rate is lowered, by this share of λc.
_FAR, _MARGIN = 200.0, 2e-5
_LEVEL = np.zeros((1, 2))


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
    """The unknowns' equations at one state, and what their Jacobian needs.

    `rows` are the program's, and `units` how much each compartment changes with its stored value.
    `shares` has the nodes' shares in each average taken in logs, by the number of its input, and
    in the jumps of each compartment stored so, whose logs are `jumped`.
    """

    rows: Array
    units: Array
    reaction: Array = field(init=False)
    residual: Array = field(init=False)
    gradient: Array = field(init=False)
    sources: dict[int, Array] = field(default_factory=dict)
    shares: dict[int, Array] = field(default_factory=dict)
    jumped: dict[int, Array] = field(default_factory=dict)


class Equations:
    """On one wave's mesh, with its slopes beyond the ends. With `step`, those of a time step."""

    def __init__(self, wave: Wave, step: TimeStep | None = None) -> None:
        self.problem, self.system, self.step = wave.problem, wave.problem.system, step
        self.xi, self.mesh, self._slopes = wave.xi, wave.mesh, wave.end_slopes
        self.derivatives = self.mesh.derivatives(rightward=self.problem.c >= 0)
        self._operators: dict[tuple[Over, float], Average | None] = {}
        self.jumps = self._operator(Over.KERNEL, float(self.system.dispersal_rates.any()))
        self._rows = self.system.rates_column.repeat(len(self.xi), axis=1)
        self._prepare()

    @property
    def speed(self) -> float:
        return self.step.speed if self.step else self.problem.c

    @property
    def knob(self) -> float:
        """The number that may be unknown: the problem's, or in a time step the frame's speed."""
        return self.step.speed if self.step else self.problem.knob

    @property
    def speed_scale(self) -> float:
        return self.problem.knob_scale if self.problem.front is Front.BISTABLE else self.problem.c

    def turned(self, knob: float) -> "Equations":
        other = copy.copy(self)
        if self.step:
            other.step = self.step._replace(speed=knob)
        else:
            other.problem = self.problem.turned(knob)
            other._operators = {k: v for k, v in self._operators.items() if not k[0].in_time}
            other._prepare()
        return other

    def _operator(self, over: Over, size: float) -> Average | None:
        if (over, size) not in self._operators:
            decay, c = self.problem.decay * self.problem.has_leaders, self.problem.c
            self._operators[over, size] = averaging(self.system, self.mesh, over, size, decay, c)
        return self._operators[over, size]

    def _prepare(self) -> None:
        problem, system = self.problem, self.system
        self._slopes = self._slopes.copy()
        self._slopes[:, 0] = problem.decay * problem.leaders
        pairs = zip(system.averages, system.sizes.tolist(), strict=True)
        self.averages = [self._operator(average.over, size) for average, size in pairs]
        used = {over: len(op.masses) for (over, _), op in self._operators.items() if op}
        self.nodes = 8 * len(self.xi) + sum(used.values())
        self._defect: Array | None = None
        self._old_sources: dict[int, Array] = {}
        if self.step:
            self._old_sources = self._reacted(self.step.old, problem.coupled).sources
        elif problem.has_leaders and not problem.creeps:
            inexact = not all(is_exact_on_lines(system, over) for over in used)
            if inexact or self.xi[0] * problem.decay < -_FAR:
                self._defect = self._tail_defect()

    def _tail_defect(self) -> Array:
        """What the quadrature makes of the exact tail. At c* any excess makes it oscillate."""
        problem, xi, exact = self.problem, self.xi, copy.copy(self)
        y, leaders = problem.ahead[:, None].repeat(len(xi), axis=1), problem.leaders.nonzero()[0]
        y[leaders] = problem.log_mode()[:, None] + (problem.decay * (xi - xi[-1]) + FLOOR)
        exact._slopes = np.outer(problem.leaders, [problem.decay] * 2)
        margin = _MARGIN * problem.c * problem.decay * (xi * problem.decay < -_FAR)
        defect = np.zeros(y.shape)
        defect[leaders] = exact.evaluate(y, leaders).residual * (xi < 0) + margin
        return defect

    def _reacted(self, y: Array, unknowns: Indices) -> Terms:
        problem, system, n, rows = self.problem, self.system, self.system.count, self._rows.copy()
        outputs, terms = system.model.rates.outputs, Terms(rows, np.empty(y.shape))
        shift = np.empty(len(self.xi))
        _decode(
            y, problem.coding.logged, problem.leaders, problem.coding.size, terms.units, rows, shift
        )
        needed = system.model.averages_in(unknowns)
        for j, operator in enumerate(self.averages):
            system.run_stage(j, rows)
            source = rows[outputs[j]]
            if operator is None or j not in needed:
                rows[n + j] = source
            elif problem.logged_averages[j]:
                z, slopes = np.log(np.maximum(source, 1e-300)), _LEVEL
                unshifted = z
                if problem.leading_averages[j]:
                    unshifted, slopes = z - shift, self._slopes[problem.pivot, None]
                terms.sources[j], changes = unshifted, operator.changes(unshifted[None], slopes)[0]
                if j in self._old_sources and system.averages[j].over.in_time:
                    ageing = self._ageing(j, unshifted, slopes)
                    changes += ageing.repeat(np.diff(operator.starts)) * operator.offsets
                rows[n + j] = np.exp(np.minimum(z + operator.in_logs(changes), HIGHEST))
                terms.shares[n + j] = changes
            else:
                changes = operator.changes(source[None], _LEVEL)[0]
                rows[n + j] = source + operator.summed(changes * operator.masses)
        system.run_stage(len(self.averages), rows)
        terms.reaction = (rows.take(outputs[-n:], axis=0) / terms.units).take(unknowns, axis=0)
        return terms

    def _ageing(self, j: int, z: Array, slopes: Array) -> Array:
        """In a time step, a source's log changes steadily over one delay: that acts as a slope."""
        assert self.step
        c, change = self.problem.c, (z - self._old_sources[j]) * self.step.rate
        return (
            change + (self.step.speed - c) * self.derivatives.changes(z[None], slopes)[0, ::3]
        ) / c

    def evaluate(self, y: Array, unknowns: Indices) -> Terms:
        system, terms = self.system, self._reacted(y, unknowns)
        z, slopes = y.take(unknowns, axis=0), self._slopes.take(unknowns, axis=0)
        logged, found = self.problem.coding.logged, self.derivatives.changes(z, slopes)
        terms.residual = residual = terms.reaction.copy()
        terms.gradient = found[:, 1::3]
        _add_transport(found, float(self.speed), system.diffusivities, logged, unknowns, residual)
        for p, k in enumerate(unknowns.tolist() if self.jumps else ()):
            if self.jumps and (rate := system.dispersal_rates[k]):
                changes = self.jumps.changes(z[p, None], slopes[p, None])[0]
                if logged[k]:
                    terms.jumped[k], terms.shares[k] = self.jumps.in_logs(changes), changes
                    residual[p] += rate * np.expm1(terms.jumped[k])
                else:
                    residual[p] += rate * self.jumps.summed(changes * self.jumps.masses)
        if self.step:
            residual -= (z - self.step.old[unknowns]) * self.step.rate
        if self._defect is not None:
            residual -= self._defect[unknowns]
        return terms


@compiled
def _decode(
    y: Array, logged: Mask, leaders: Mask, size: float, units: Array, rows: Array, shift: Array
) -> None:
    """Write the densities, with the leaders' logs raised by `shift` to reach the floor."""
    for i in range(y.shape[1]):
        top = -math.inf
        for k in range(len(y)):
            top = max(top, y[k, i]) if leaders[k] else top
        shift[i] = FLOOR - top if -math.inf < top < FLOOR else 0.0
        for k in range(len(y)):
            if logged[k]:
                log = y[k, i] + shift[i] * leaders[k]
                rows[k, i] = units[k, i] = np.exp(min(max(log, LOWEST), HIGHEST))
            else:
                rows[k, i], units[k, i] = y[k, i] * size, size


@compiled
def _add_transport(
    derivatives: Array, speed: float, diffusivities: Array, logged: Mask, unknowns: Indices,
    residual: Array,
) -> None:  # fmt: skip
    """Add −c·u′ + e·u″. In logs, u″/u is z″ + z′²."""
    for p, k in enumerate(unknowns):
        for i in range(residual.shape[1]):
            upwind, slope = derivatives[p, 3 * i], derivatives[p, 3 * i + 1] * logged[k]
            bend = derivatives[p, 3 * i + 2] + slope * slope
            residual[p, i] += diffusivities[k] * bend - speed * upwind
