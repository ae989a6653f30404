"""Find a wave, follow its wake, and refine its mesh until the wave no longer changes.

1. A first wave comes `direct` from the outbreak without space. Failing that, a much faster wave is
   `walked` down to the speed wanted, or the guess is taken `from_field` of a simulation.
2. `finished` lengthens the window until the wake settles. It then solves again on finer meshes and
   wider windows, and the change from one to the next is the wave's error.

That comparison is what vouches for a wave. The numbers that steer the search only decide how soon
a wave is found, or whether.
"""

import math
from dataclasses import dataclass

import numpy as np

from solvers.local.path import DEEP
from solvers.numerics.arrays import Array
from solvers.profile import guesses
from solvers.profile.checks import disagreement, has_burnt_out, is_settled
from solvers.profile.mesh import END_POINTS, GRADING, ORDER, mesh, wanted_spacing
from solvers.profile.newton import Budget, solve
from solvers.profile.problem import Problem
from solvers.profile.wave import Wave

# A wave is trusted if a finer mesh changes no compartment by more than this share of its range.
TOLERANCE = 5e-4
# The budget of a search, for up to this many compartments. With more it grows in proportion.
WORK = 1e9
_COMPARTMENTS_FOR_WORK = 4

# While searching, meshes aim at this sixth difference, and Newton's method stops at this step.
_SMOOTHNESS = 4e-3
_ROUGH_STEP = 3e-3
# A wave is remeshed, up to this many times, while it wants a cell this share of its length or less.
_MOST_REMESHINGS = 4
_TOO_COARSE = 0.62

# Of a simulated tail, this many e-foldings are used.
_SIMULATED_TAIL = 10
# These shares of a simulated wake are tried in turn. Yet this many of the tail's e-folding lengths
# are kept, if that is within this share of the wake. It ends where the pivot is this far down.
_SIMULATED_WAKE_SHARES = (0.6, 0.25, 0.1)
_LEAST_SIMULATED_WAKE = 8
_MOST_SIMULATED_WAKE = 0.9
_SIMULATED_WAKE_DEPTH = 0.8 * DEEP

# A walk starts at least this many times too fast. If no wave is found there, it starts faster by
# this factor, and it tries this many starts.
_LEAST_EXCESS = 2.2
_EXCESS_GROWTH = 4.5
_STARTS = 4
# A walk's strides in ln c. They grow after a success, and shrink after a failure.
_FIRST_STRIDE = math.log(2)
_LONGEST_STRIDE = math.log(3)
_SHORTEST_STRIDE = 0.002
_STRIDE_GROWTH = 1.5
_STRIDE_SHRINKING = 2.5
# To reach the end of a pulse, a window grows by at most this many times its length.
_MOST_PULSE_GROWTH = 3

# A wake is lengthened until the mesh has this many points, or this many tries in a row have failed,
# or only this share of the budget is left for the check.
_WAKE_POINTS = 700
_WAKE_FAILURES = 5
_WORK_KEPT_FOR_CHECK = 0.55
# It grows by this many steps of the outbreak without space, or else by this share of its length.
_FIRST_WAKE_STEPS = 200
_FEWEST_WAKE_STEPS = 25
_MOST_WAKE_STEPS = 800
_WAKE_GROWTH = 0.8

# The check tries up to this many finer meshes. Each aims at cells shorter by this factor, and has
# them shorter by at least the next. Newton's method stops at a step far below the TOLERANCE.
_REFINEMENTS = 7
_REFINEMENT = 1.35
_LEAST_REFINEMENT = 1.3
_FINE_STEP = 1e-5
# It widens the window by one of these factors ahead, and by this behind a wake that has settled.
_WIDER_AHEAD = (1.2, 1.1, 1.05)
_WIDER_BEHIND = 1.15
# Of a wake that has not settled, it drops one point in this many from the end, and it is content
# once the two waves agree on this share of the points.
_DROPPED_ONE_IN = 8
_MOST_OF_WAKE = 0.6

# Where a wake that fails its check is cut: as shares of it, or in e-foldings below a timed pulse.
# Each such try may use this share of the budget, even if that was spent.
_SHARES_OF_WAKE = (0.6, 0.35, 0.15)
_TIMED_DEPTHS = (9.0, 7.5, 6.0, 4.5)
_WORK_FOR_A_CUT = 0.25
# A peak counts as reached within this many e-foldings, as a plateau is never quite reached.
_NEAR_PEAK = 1e-3


@dataclass(frozen=True)
class Found:
    """`wave` is within `error` of the true wave, up to ξ = `end`.

    It has `settled` if it reaches the state behind by then.
    """

    wave: Wave
    end: float
    error: float
    settled: bool


class Search:
    """The ways to find one problem's wave, which share a budget. Each returns None if it fails."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.endemic = problem.outbreak.endemic
        self._work = WORK * max(1, problem.system.count / _COMPARTMENTS_FOR_WORK)
        self.budget = Budget(self._work)

    def direct(self) -> Wave | None:
        """Solve from the outbreak without space: with a long wake, or else with a shorter one."""
        guess = guesses.from_outbreak(self.problem, bold=True)
        if wave := self.solved(guess):
            return wave
        shorter = guesses.from_outbreak(self.problem, bold=False)
        return self.solved(shorter) if shorter.xi[-1] < guess.xi[-1] else None

    def from_field(self, field: Array, dx: float) -> Wave | None:
        """Solve from a simulation's last state, leaving out the part that still feels its start."""
        problem = self.problem
        wave, position = guesses.from_field(problem, field, dx, lowest=_SIMULATED_TAIL)
        shortest = min(_MOST_SIMULATED_WAKE * position, _LEAST_SIMULATED_WAKE / problem.decay)
        has_ended = (wave.xi > 0) & (wave.height < wave.height.max() - _SIMULATED_WAKE_DEPTH)
        longest = wave.xi[has_ended].min(initial=np.inf)
        for share in _SIMULATED_WAKE_SHARES:
            right = min(max(share * position, shortest), longest)
            if found := self.solved(guesses.smoothed(wave, _SMOOTHNESS, problem.left_end, right)):
                return found
        return None

    def walked(self) -> Wave | None:
        """Slow down from a wave so fast that dispersal hardly shapes it."""
        target = self.problem
        # The farther some compartment reaches ahead of the leaders, the faster that must be.
        excess = max(_LEAST_EXCESS, math.sqrt(2 * target.decay / target.slowest_decay))
        for _ in range(_STARTS):
            guess = guesses.from_outbreak(target.with_parameter(excess * target.c), bold=False)
            if wave := self.solved(guess):
                return self.continued_from(wave)
            excess *= _EXCESS_GROWTH
        return None

    def continued_from(self, wave: Wave) -> Wave | None:
        """Bring a wave of another speed to the problem's, in steps that shrink where they fail."""
        target = self.problem
        stride = _FIRST_STRIDE
        while wave.problem is not target:
            gap = math.log(target.c / wave.problem.c)
            move = math.copysign(min(stride, abs(gap)), gap)
            stretch = math.exp(move)
            problem = target if move == gap else target.with_parameter(wave.problem.c * stretch)
            if found := self.solved(self._stretched(wave, problem, stretch)):
                wave = found
                stride = min(_STRIDE_GROWTH * stride, _LONGEST_STRIDE)
            else:
                stride = abs(move) / _STRIDE_SHRINKING
                if stride < _SHORTEST_STRIDE or self.budget.spent:
                    return None
        return wave

    def solved(self, guess: Wave) -> Wave | None:
        """Solve, and solve again on finer meshes while the mesh is plainly too coarse."""
        wave = solve(guess, self.budget, _ROUGH_STEP)
        for _ in range(_MOST_REMESHINGS):
            if wave is None:
                break
            if (wanted_spacing(wave, _SMOOTHNESS) / wave.spacing).min() > _TOO_COARSE:
                break
            wave = solve(_remeshed(wave), self.budget, _ROUGH_STEP)
        return wave

    def finished(self, wave: Wave) -> Found:
        """Complete a wave's wake, and find its error."""
        system = self.problem.system
        wave = self._with_wake(wave)
        found = self._verified(wave)
        if system.is_typed and system.model.wake_may_go_on:
            # The far wake can be too faint or stiff for a finer mesh, while the front is not.
            for right in self._nearer_ends(wave):
                if self._is_enough(found):
                    break
                self.budget.left = max(self.budget.left, _WORK_FOR_A_CUT * self._work)
                if shorter := self.solved(_remeshed(wave, right)):
                    found = max(found, self._verified(shorter), key=_trusted_length)
        return found

    def _stretched(self, wave: Wave, problem: Problem, stretch: float) -> Wave:
        """Guess the wave that is `stretch` times as fast: the same outbreak in time."""
        is_pulse = self.endemic is None or has_burnt_out(wave)
        right = stretch * _end_of_pulse(wave) if is_pulse else None
        stretched = Wave(wave.xi * stretch, wave.y, problem)
        return _remeshed(stretched.tilted(wave.problem.decay / stretch), right)

    def _with_wake(self, wave: Wave) -> Wave:
        """Lengthen the window behind until the wake settles, or until enough of it is known."""
        steps = _FIRST_WAKE_STEPS
        failures = 0
        while self._needs_more_wake(wave) and failures < _WAKE_FAILURES:
            # After a failure the other kind of guess is tried, and a shorter one.
            if self.endemic is not None and failures % 2 == 0 and wave.problem.c > 0:
                guess = guesses.continued(wave, wanted_spacing(wave, _SMOOTHNESS), steps)
            else:
                guess = _remeshed(wave, wave.xi[-1] * (1 + _WAKE_GROWTH / 2**failures))
            longer = self.solved(guess)
            if longer and longer.xi[-1] > wave.xi[-1]:
                wave = longer
                steps = min(2 * steps, _MOST_WAKE_STEPS)
                failures = 0
            else:
                steps = max(steps // 2, _FEWEST_WAKE_STEPS)
                failures += 1
        return wave

    def _needs_more_wake(self, wave: Wave) -> bool:
        if is_settled(wave, self.endemic) or len(wave.xi) >= _WAKE_POINTS:
            return False
        if self.budget.left < _WORK_KEPT_FOR_CHECK * self._work:
            return False
        return not (wave.problem.system.model.is_renewed and has_burnt_out(wave))

    def _verified(self, wave: Wave) -> Found:
        """Compare with a finer mesh on a wider window until the two agree."""
        settled = is_settled(wave, self.endemic)
        may_go_on = self.endemic is not None or wave.problem.system.model.wake_may_go_on
        found = Found(wave, wave.xi[-END_POINTS], math.inf, settled)
        for level in range(1, _REFINEMENTS + 1):
            finer = self._refined(wave, _REFINEMENT**level, settled)
            if not settled:
                # Moving the right end shows how far its influence reaches.
                wave = self._shortened(wave)
            if finer is None:
                break
            xi, gaps = disagreement(wave, finer)
            agreed = np.count_nonzero(gaps <= TOLERANCE)
            if settled and agreed == len(xi):
                return Found(finer, finer.xi[-END_POINTS], float(gaps[-1]), settled=True)

            found = Found(finer, xi[-1], float(gaps[-1]), settled)
            is_past_peak = may_go_on and agreed > xi.searchsorted(_first_peak_at(wave)) + END_POINTS
            if is_past_peak:
                # The front can be trusted, with the wake as far as the two agree.
                found = Found(finer, xi[agreed - 1], float(gaps[agreed - 1]), settled=False)
                has_most_of_wake = agreed - np.sum(xi < 0) > _MOST_OF_WAKE * np.sum(xi > 0)
                if not settled and has_most_of_wake and self._is_enough(found):
                    break
            wave = finer
        return found

    def _refined(self, wave: Wave, refinement: float, settled: bool) -> Wave | None:
        """Solve on a wider window, with cells `refinement` times shorter than the search's."""
        wanted = wanted_spacing(wave, _SMOOTHNESS / refinement**ORDER)
        spacing = np.minimum(wanted, wave.spacing / _LEAST_REFINEMENT)
        right = wave.xi[-1] * (_WIDER_BEHIND if settled else 1)
        # A tail of thousands of e-foldings is touchy: it may fail on one window, not another.
        for wider in _WIDER_AHEAD:
            points = mesh(wave.xi, spacing, wider * wave.xi[0], right, GRADING / refinement**0.5)
            if finer := solve(wave.widened_to(points), self.budget, _FINE_STEP):
                return finer
        return None

    def _shortened(self, wave: Wave) -> Wave:
        kept = len(wave.xi) - max(END_POINTS, int(np.sum(wave.xi > 0)) // _DROPPED_ONE_IN)
        shorter = wave.on(wave.xi[:kept], wave.y[:, :kept].copy())
        return solve(shorter, self.budget, _FINE_STEP) or shorter

    def _is_enough(self, found: Found) -> bool:
        """Whether it is accurate and, if it is a timed pulse, trusted until that has passed."""
        if not found.error <= TOLERANCE:
            return False
        if not self.problem.outbreak.is_timed_pulse:
            return True
        height = found.wave.height
        return bool(np.interp(found.end, found.wave.xi, height) < height.max() - _TIMED_DEPTHS[-1])

    def _nearer_ends(self, wave: Wave) -> list[float]:
        """Return places at which to cut the wake, from the farthest to the nearest."""
        if self.problem.outbreak.is_timed_pulse:
            height = wave.height
            return [float(wave.xi[height > height.max() - depth][-1]) for depth in _TIMED_DEPTHS]
        peak = _first_peak_at(wave)
        return [peak + share * (wave.xi[-1] - peak) for share in _SHARES_OF_WAKE]


def _remeshed(wave: Wave, right: float | None = None) -> Wave:
    """Move to a new mesh that ends at `right`, with ξ = 0 moved to the rise of the first peak."""
    origin = wave.front()
    spacing = wanted_spacing(wave, _SMOOTHNESS)
    points = mesh(wave.xi - origin, spacing, wave.problem.left_end, (right or wave.xi[-2]) - origin)
    return wave.on(points, wave.safely_at(points + origin))


def _end_of_pulse(wave: Wave) -> float:
    """Return the ξ at which a passing pulse has burnt out, which may lie beyond the window."""
    height = wave.height
    burnt_out = height.max() - DEEP
    if height[-END_POINTS] < burnt_out:
        last_above = np.flatnonzero(height[:-END_POINTS] > burnt_out)[-1]
        return float(wave.xi[last_above + 2])
    further = (height[-1] - height.max() + DEEP) / max(-wave.last_slope, 1e-300)
    return float(wave.xi[-1] + np.clip(further, 0, _MOST_PULSE_GROWTH * wave.xi[-1]))


def _first_peak_at(wave: Wave) -> float:
    return wave.first_reaching(wave.first_peak() - _NEAR_PEAK)


def _trusted_length(found: Found) -> float:
    return found.end if found.error <= TOLERANCE else -math.inf
