"""Find a wave: guess, walk to it if need be, follow its wake, and refine until it holds still."""

import math
from dataclasses import dataclass

import numpy as np

from solvers.local.path import DEEP
from solvers.numerics.arrays import Array
from solvers.profile import guesses
from solvers.profile.checks import disagreement, has_burnt_out, is_settled
from solvers.profile.mesh import EDGE, GRADING, mesh, wanted_spacing
from solvers.profile.newton import Budget, solve
from solvers.profile.problem import FADES_AHEAD, Problem
from solvers.profile.wave import Wave

TOLERANCE = 5e-4
# For three compartments; it grows with more.
WORK = 1e9

_SMOOTHNESS = 4e-3
_WAKE_POINTS = 700
# Where a wake that fails its check is cut: as shares of it, or in e-foldings below a timed pulse.
_SHARES_OF_WAKE = (0.6, 0.35, 0.15)
_TIMED_DEPTHS = (9.0, 7.5, 6.0, 4.5)


@dataclass(frozen=True)
class Found:
    """`wave` is within `error` of the true wave, up to ξ = `end`."""

    wave: Wave
    end: float
    error: float
    settled: bool


class Search:
    """Each step returns a wave, or None if it fails. `finished` completes and checks one."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.endemic = problem, problem.outbreak.endemic
        self._work = WORK * max(1, problem.system.count / 4)
        self.budget = Budget(self._work)

    def direct(self) -> Wave | None:
        """From the outbreak without space."""
        guess = guesses.from_outbreak(self.problem, bold=True)
        if wave := self.solved(guess):
            return wave
        shorter = guesses.from_outbreak(self.problem, bold=False)
        return self.solved(shorter) if shorter.xi[-1] < guess.xi[-1] else None

    def from_field(self, field: Array, dx: float) -> Wave | None:
        """From a simulation's last state, leaving out the part that still feels its start."""
        wave, position = guesses.from_field(self.problem, field, dx, lowest=10)
        left = -FADES_AHEAD / self.problem.slowest_decay
        for share in (0.6, 0.25, 0.1):
            right = max(share * position, min(0.9 * position, 8 / self.problem.decay))
            ended = (wave.xi > 0) & (wave.height < wave.height.max() - 0.8 * DEEP)
            right = min(right, wave.xi[ended].min(initial=np.inf))
            if found := self.solved(guesses.smoothed(wave, _SMOOTHNESS, left, right)):
                return found
        return None

    def walked(self) -> Wave | None:
        """Slow down from a wave so fast that dispersal hardly shapes it."""
        target = self.problem
        excess = max(2.2, math.sqrt(2 * target.decay / target.slowest_decay))
        wave = None
        for _ in range(4):
            if wave := self.solved(
                guesses.from_outbreak(target.turned(excess * target.c), bold=False)
            ):
                break
            excess *= 4.5
        return self.brought(wave) if wave else None

    def brought(self, wave: Wave) -> Wave | None:
        """To the problem's speed, in steps that shrink where they fail."""
        goal, stride = self.problem.c, math.log(2)
        while wave.problem is not self.problem:
            gap = math.log(goal / wave.problem.c)
            move = math.copysign(min(stride, abs(gap)), gap)
            stretch = math.exp(move)
            problem = self.problem if move == gap else self.problem.turned(wave.problem.c * stretch)
            pulse = self.endemic is None or has_burnt_out(wave)
            right = stretch * self._pulse_length(wave) if pulse else 0.0
            stretched = Wave(wave.xi * stretch, wave.y, problem).tilted(
                wave.problem.decay / stretch
            )
            if found := self.solved(self._remeshed(stretched, right)):
                wave, stride = found, min(1.5 * stride, math.log(3))
            else:
                stride = abs(move) / 2.5
                if stride < 0.002 or self.budget.spent:
                    return None
        return wave

    def solved(self, guess: Wave) -> Wave | None:
        """Solve, and solve again on finer meshes while the mesh is plainly too coarse."""
        wave = solve(guess, self.budget, 3e-3)
        for _ in range(4):
            if wave is None or (wanted_spacing(wave, _SMOOTHNESS) / wave.spacing).min() > 0.62:
                break
            wave = solve(self._remeshed(wave), self.budget, 3e-3)
        return wave

    def finished(self, wave: Wave) -> Found:
        wave, system = self._with_wake(wave), self.problem.system
        found = self._verified(wave)
        if system.scenario.equations and system.model.wake_may_go_on:
            for right in self._nearer_ends(wave):
                if self._is_enough(found):
                    break
                # The far wake can be too faint or stiff for a finer mesh, while the front is not.
                self.budget.left = max(self.budget.left, self._work / 4)
                if shorter := self.solved(self._remeshed(wave, right)):
                    found = max(found, self._verified(shorter), key=_trusted_length)
        return found

    def _is_enough(self, found: Found) -> bool:
        v = found.wave.height
        has_ebbed = np.interp(found.end, found.wave.xi, v) < v.max() - _TIMED_DEPTHS[-1]
        return found.error <= TOLERANCE and bool(
            has_ebbed or not self.problem.outbreak.is_timed_pulse
        )

    def _nearer_ends(self, wave: Wave) -> list[float]:
        v, peak = wave.height, wave.first_reaching(wave.first_peak() - 1e-3)
        if self.problem.outbreak.is_timed_pulse:
            return [float(wave.xi[v > v.max() - depth][-1]) for depth in _TIMED_DEPTHS]
        return [peak + share * (wave.xi[-1] - peak) for share in _SHARES_OF_WAKE]

    def _remeshed(self, wave: Wave, right: float = 0.0) -> Wave:
        """On a new mesh, with ξ = 0 moved to the rise of the first peak."""
        origin, left = wave.front(), -FADES_AHEAD / wave.problem.slowest_decay
        spacing = wanted_spacing(wave, _SMOOTHNESS)
        points = mesh(wave.xi - origin, spacing, left, (right or wave.xi[-2]) - origin)
        return wave.on(points, wave.safely_at(points + origin))

    def _pulse_length(self, wave: Wave) -> float:
        """Where a passing pulse has burnt out."""
        v = wave.height
        if v[-EDGE] < v.max() - DEEP:
            return float(wave.xi[np.flatnonzero(v[:-EDGE] > v.max() - DEEP)[-1] + 2])
        more = (v[-1] - v.max() + DEEP) / max(-wave.last_slope, 1e-300)
        return float(wave.xi[-1] + np.clip(more, 0, 3 * wave.xi[-1]))

    def _with_wake(self, wave: Wave) -> Wave:
        """Lengthen the window behind until the wake settles, or until enough of it is known."""
        steps, failures, renewed = 200, 0, wave.problem.system.model.is_renewed
        while not is_settled(wave, self.endemic) and len(wave.xi) < _WAKE_POINTS and failures < 5:
            if self.budget.left < 0.55 * self._work or (renewed and has_burnt_out(wave)):
                break
            if self.endemic is not None and failures % 2 == 0 and wave.problem.c > 0:
                guess = guesses.continued(wave, wanted_spacing(wave, _SMOOTHNESS), steps)
            else:
                guess = self._remeshed(wave, wave.xi[-1] * (1 + 0.8 / 2**failures))
            longer = self.solved(guess)
            if longer and longer.xi[-1] > wave.xi[-1]:
                wave, steps, failures = longer, min(2 * steps, 800), 0
            else:
                steps, failures = max(steps // 2, 25), failures + 1
        return wave

    def _verified(self, wave: Wave) -> Found:
        """Compare with a finer mesh on a wider window until the two agree."""
        settled = is_settled(wave, self.endemic)
        found = Found(wave, wave.xi[-EDGE], math.inf, settled)
        may_go_on = self.endemic is not None or wave.problem.system.model.wake_may_go_on
        for level in range(1, 8):
            refinement = 1.35**level
            spacing = np.minimum(
                wanted_spacing(wave, _SMOOTHNESS / refinement**6), wave.spacing / 1.3
            )
            right = wave.xi[-1] * (1.15 if settled else 1)
            # A tail of thousands of e-foldings is touchy: it may fail on one window, not another.
            for wider in (1.2, 1.1, 1.05):
                points = mesh(
                    wave.xi, spacing, wider * wave.xi[0], right, GRADING / refinement**0.5
                )
                if finer := solve(wave.widened_to(points), self.budget, 1e-5):
                    break
            if not settled:
                # Moving the right end shows how far its influence reaches.
                keep = len(wave.xi) - max(EDGE, int(np.sum(wave.xi > 0)) // 8)
                shorter = wave.on(wave.xi[:keep], wave.y[:, :keep].copy())
                wave = solve(shorter, self.budget, 1e-5) or shorter
            if finer is None:
                break
            xi, gaps = disagreement(wave, finer)
            agreed = np.count_nonzero(gaps <= TOLERANCE)
            if settled and agreed == len(xi):
                return Found(finer, finer.xi[-EDGE], float(gaps[-1]), True)
            found = Found(finer, xi[-1], float(gaps[-1]), settled)
            if may_go_on and agreed > _past_first_peak(wave, xi):
                found = Found(finer, xi[agreed - 1], float(gaps[agreed - 1]), False)
                has_most = agreed - np.sum(xi < 0) > 0.6 * np.sum(xi > 0)
                if not settled and has_most and self._is_enough(found):
                    break
            wave = finer
        return found


def _trusted_length(found: Found) -> float:
    return found.end if found.error <= TOLERANCE else -math.inf


def _past_first_peak(wave: Wave, xi: Array) -> int:
    peak = wave.first_reaching(wave.first_peak() - 1e-3)
    return int(np.searchsorted(xi, peak)) + EDGE
