"""The wave equations on a mesh. Their residual is d·D[u] + e·u″ + F(u, averages) − c·u′.

A compartment stored as ln u has its equation divided by u. Its tails are then straight lines,
which a coarse mesh follows exactly, and it cannot turn negative.

Here and in the Jacobian, k numbers a compartment, p its place among the `unknowns` that are being
solved for, j an average, and i a mesh point.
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
from solvers.numerics.lagrange import CENTRAL, DERIVATIVES, SECOND, UPWIND
from solvers.numerics.uneven import Quadrature
from solvers.profile.operators import is_exact_on_lines, quadrature_for
from solvers.profile.wave import Wave
from solvers.results import Front

# Below e^_FLOOR the equations are linear in the leaders. So the leaders are scaled up to there,
# which changes no rate per head and saves them from underflow.
_FLOOR = -120.0
# Over thousands of e-foldings, interpolation error alone could make the tail at c* oscillate. So
# beyond this many the growth rate is lowered, by this share of λc.
_FAR_E_FOLDINGS = 200.0
_FAR_MARGIN = 2e-5
# In counting work, a mesh point's derivatives and reactions cost as much as this many nodes.
_NODES_A_POINT = 8
# The end slopes of a function that is level beyond both ends.
_LEVEL_ENDS = np.zeros((1, 2))


class TimeStep(NamedTuple):
    """A backward Euler step of length 1/`rate` from the state `old`, in a frame at `speed`.

    The frame's speed is c where the pivot's log at the left end is `edge`, and less where higher.
    """

    old: Array
    rate: float
    edge: float
    speed: float


@dataclass
class Evaluation:
    """The equations at one state, with what their Jacobian needs. The last axis is the mesh."""

    # The rows of the model's program for its rates: densities, averages, and its own working.
    rows: Array
    # How much each density changes with its stored value: u for a log, or else the coding's size.
    units: Array
    # For each unknown: F/units, the whole equation, and the slope of the stored value.
    reaction: Array = field(init=False)
    residual: Array = field(init=False)
    gradient: Array = field(init=False)
    # For each average that is taken in logs: ln of its source, and each node's share in it.
    log_sources: dict[int, Array] = field(default_factory=dict)
    average_shares: dict[int, Array] = field(default_factory=dict)
    # For each compartment that is stored as a log and jumps: ln(J∗u/u), and each node's share.
    log_jumps: dict[int, Array] = field(default_factory=dict)
    jump_shares: dict[int, Array] = field(default_factory=dict)


class WaveEquations:
    """The equations on one wave's mesh, with that wave's slopes beyond the ends.

    With a `step` they are instead the equations of one time step, for a front not yet steady.
    """

    def __init__(self, wave: Wave, step: TimeStep | None = None) -> None:
        self.problem = wave.problem
        self.system = wave.problem.system
        self.step = step
        self.xi = wave.xi
        self._mesh = wave.mesh
        self._end_slopes = wave.end_slopes
        self._blank_rows = self.system.rates_column.repeat(len(self.xi), axis=1)
        self._quadratures: dict[tuple[Over, float], Quadrature | None] = {}
        self._averages_in: dict[bytes, list[int]] = {}
        self.derivatives = self._mesh.derivatives(rightward=self.problem.c >= 0)
        has_jumps = self.system.dispersal_rates.any()
        self.jumps = self._quadrature(Over.KERNEL, 1.0) if has_jumps else None
        self._fit_to_speed()

    @property
    def speed(self) -> float:
        """The speed of the frame."""
        return self.step.speed if self.step else self.problem.c

    @property
    def parameter(self) -> float:
        """The number that may be unknown: the wave's parameter, or a time step's speed."""
        return self.step.speed if self.step else self.problem.parameter

    @property
    def speed_scale(self) -> float:
        """A typical speed, which is not 0 even for a front that stands still."""
        return (
            self.problem.parameter_scale if self.problem.front is Front.BISTABLE else self.problem.c
        )

    def with_parameter(self, parameter: float) -> "WaveEquations":
        """Return the equations on the same mesh, for another value of the `parameter`."""
        other = copy.copy(self)
        if self.step:
            other.step = self.step._replace(speed=parameter)
            return other
        other.problem = self.problem.with_parameter(parameter)
        # A delay reaches back by c·s, so only the quadratures over space still hold.
        other._quadratures = {
            (over, size): quadrature
            for (over, size), quadrature in self._quadratures.items()
            if not over.in_time
        }
        other._fit_to_speed()
        return other

    def evaluate(self, y: Array, unknowns: Indices) -> Evaluation:
        """Evaluate the equations of the compartments `unknowns`, at the coded states `y`."""
        evaluation = self._reactions(y, unknowns)
        z = y.take(unknowns, axis=0)
        end_slopes = self._end_slopes.take(unknowns, axis=0)
        derivatives = self.derivatives.changes(z, end_slopes)
        evaluation.gradient = derivatives[:, CENTRAL::DERIVATIVES]
        evaluation.residual = residual = evaluation.reaction.copy()

        diffusivities, logged = self.system.diffusivities, self.problem.coding.logged
        _add_transport(derivatives, float(self.speed), diffusivities, logged, unknowns, residual)
        if self.jumps:
            self._add_jumps(self.jumps, z, end_slopes, unknowns, evaluation)
        if self.step:
            residual -= (z - self.step.old[unknowns]) * self.step.rate
        if self._tail_error is not None:
            residual -= self._tail_error[unknowns]
        return evaluation

    def averages_in(self, unknowns: Indices) -> list[int]:
        """Return the averages that these compartments' reactions need, in order."""
        key = unknowns.tobytes()
        if key not in self._averages_in:
            self._averages_in[key] = self.system.model.averages_in(unknowns)
        return self._averages_in[key]

    def _quadrature(self, over: Over, size: float) -> Quadrature | None:
        if (over, size) not in self._quadratures:
            problem = self.problem
            decay = problem.decay if problem.has_leaders else 0.0
            found = quadrature_for(self.system, self._mesh, over, size, decay, problem.c)
            self._quadratures[over, size] = found
        return self._quadratures[over, size]

    def _fit_to_speed(self) -> None:
        """Work out all that depends on the problem's c and decay."""
        problem, system = self.problem, self.system
        self._end_slopes = self._end_slopes.copy()
        self._end_slopes[:, 0] = problem.decay * problem.leaders
        # The quadrature for each of the model's averages.
        self.averages = [
            self._quadrature(average.over, size)
            for average, size in zip(system.averages, system.sizes.tolist(), strict=True)
        ]
        nodes_by_kind = {
            over: len(quadrature.masses)
            for (over, _), quadrature in self._quadratures.items()
            if quadrature
        }
        # A measure of what one evaluation costs.
        self.nodes = _NODES_A_POINT * len(self.xi) + sum(nodes_by_kind.values())

        self._tail_error: Array | None = None
        self._old_log_sources: dict[int, Array] = {}
        if self.step:
            self._old_log_sources = self._reactions(self.step.old, problem.coupled).log_sources
        elif problem.has_leaders and not problem.creeps:
            is_exact = all(is_exact_on_lines(system, over) for over in nodes_by_kind)
            if not is_exact or self.xi[0] * problem.decay < -_FAR_E_FOLDINGS:
                self._tail_error = self._error_on_exact_tail()

    def _error_on_exact_tail(self) -> Array:
        """Return the residual of the pure exponential tail, which is the quadrature's error.

        At c* any excess of growth makes the tail oscillate, so this is subtracted for ξ < 0.
        """
        problem, xi = self.problem, self.xi
        leaders = problem.leaders.nonzero()[0]
        tail = problem.ahead[:, None].repeat(len(xi), axis=1)
        tail[leaders] = problem.log_mode()[:, None] + (problem.decay * (xi - xi[-1]) + _FLOOR)
        endless = copy.copy(self)
        endless._end_slopes = np.outer(problem.leaders, [problem.decay, problem.decay])

        is_far = xi * problem.decay < -_FAR_E_FOLDINGS
        margin = _FAR_MARGIN * problem.c * problem.decay * is_far
        error = np.zeros(tail.shape)
        error[leaders] = endless.evaluate(tail, leaders).residual * (xi < 0) + margin
        return error

    def _reactions(self, y: Array, unknowns: Indices) -> Evaluation:
        """Evaluate F. The averages come in order, since one's source may hold those before it."""
        problem, system = self.problem, self.system
        coding, outputs = problem.coding, system.model.rates.outputs
        rows = self._blank_rows.copy()
        evaluation = Evaluation(rows, units=np.empty(y.shape))
        lift = np.empty(len(self.xi))
        _decode(y, coding.logged, problem.leaders, coding.size, evaluation.units, rows, lift)

        needed = self.averages_in(unknowns)
        for j, quadrature in enumerate(self.averages):
            system.run_stage(j, rows)
            source = rows[outputs[j]]
            if quadrature is None or j not in needed:
                average = source
            elif problem.logged_averages[j]:
                average = self._average_in_logs(j, quadrature, source, lift, evaluation)
            else:
                changes = quadrature.changes(source[None], _LEVEL_ENDS)[0]
                average = source + quadrature.summed(changes * quadrature.masses)
            rows[system.count + j] = average

        system.run_stage(len(self.averages), rows)
        reactions = rows.take(outputs[-system.count :], axis=0)
        evaluation.reaction = (reactions / evaluation.units).take(unknowns, axis=0)
        return evaluation

    def _average_in_logs(
        self, j: int, quadrature: Quadrature, source: Array, lift: Array, evaluation: Evaluation
    ) -> Array:
        """Return average j of a positive source, whose log is what is interpolated."""
        lifted = np.log(np.maximum(source, 1e-300))
        if self.problem.leading_averages[j]:
            # This source was scaled up with the leaders, and by another factor at each point.
            log_source = lifted - lift
            end_slopes = self._end_slopes[self.problem.pivot, None]
        else:
            log_source = lifted
            end_slopes = _LEVEL_ENDS
        changes = quadrature.changes(log_source[None], end_slopes)[0]
        if j in self._old_log_sources and self.system.averages[j].over.in_time:
            slope = self._slope_from_time_step(j, log_source, end_slopes)
            changes += slope.repeat(np.diff(quadrature.starts)) * quadrature.offsets
        log_ratio, evaluation.average_shares[j] = quadrature.in_logs(changes)
        evaluation.log_sources[j] = log_source
        return np.exp(np.minimum(lifted + log_ratio, HIGHEST))

    def _slope_from_time_step(self, j: int, log_source: Array, end_slopes: Array) -> Array:
        """Return the slope in ξ that stands for a delayed source's change in time.

        A delay's quadrature assumes a steady wave at the speed c. In a time step the source's log
        also changes, steadily over one delay, and the frame's speed differs from c.
        """
        assert self.step
        c = self.problem.c
        change_in_time = (log_source - self._old_log_sources[j]) * self.step.rate
        slope = self.derivatives.changes(log_source[None], end_slopes)[0, UPWIND::DERIVATIVES]
        return (change_in_time + (self.step.speed - c) * slope) / c

    def _add_jumps(
        self,
        jumps: Quadrature,
        z: Array,
        end_slopes: Array,
        unknowns: Indices,
        evaluation: Evaluation,
    ) -> None:
        """Add d·(J∗u − u) to the residual. In logs that is d·(J∗u/u − 1)."""
        for p, k in enumerate(unknowns.tolist()):
            rate = self.system.dispersal_rates[k]
            if not rate:
                continue
            changes = jumps.changes(z[p, None], end_slopes[p, None])[0]
            if self.problem.coding.logged[k]:
                evaluation.log_jumps[k], evaluation.jump_shares[k] = jumps.in_logs(changes)
                evaluation.residual[p] += rate * np.expm1(evaluation.log_jumps[k])
            else:
                evaluation.residual[p] += rate * jumps.summed(changes * jumps.masses)


@compiled
def _decode(
    y: Array, logged: Mask, leaders: Mask, size: float, units: Array, rows: Array, lift: Array
) -> None:
    """Write the densities to `rows`, with the leaders' logs raised by `lift` to reach the floor."""
    for i in range(y.shape[1]):
        highest_leader = -math.inf
        for k in range(len(y)):
            if leaders[k]:
                highest_leader = max(highest_leader, y[k, i])
        lift[i] = _FLOOR - highest_leader if -math.inf < highest_leader < _FLOOR else 0.0
        for k in range(len(y)):
            if logged[k]:
                log = y[k, i] + lift[i] if leaders[k] else y[k, i]
                rows[k, i] = units[k, i] = np.exp(min(max(log, LOWEST), HIGHEST))
            else:
                rows[k, i] = y[k, i] * size
                units[k, i] = size


@compiled
def _add_transport(
    derivatives: Array,
    speed: float,
    diffusivities: Array,
    logged: Mask,
    unknowns: Indices,
    residual: Array,
) -> None:
    """Add e·u″ − c·u′. For z = ln u, u′/u is z′ and u″/u is z″ + z′²."""
    for p, k in enumerate(unknowns):
        for i in range(residual.shape[1]):
            upwind = derivatives[p, DERIVATIVES * i + UPWIND]
            log_slope = derivatives[p, DERIVATIVES * i + CENTRAL] * logged[k]
            second = derivatives[p, DERIVATIVES * i + SECOND] + log_slope * log_slope
            residual[p, i] += diffusivities[k] * second - speed * upwind
