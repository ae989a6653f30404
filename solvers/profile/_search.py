"""Find a wave: guess, walk to it if need be, follow its wake, and refine until it holds still."""

import math
from dataclasses import dataclass

import numpy as np

from solvers._jit import kernel
from solvers._local import Path, local_epidemic
from solvers._system import System
from solvers.numerics.arrays import Array
from solvers.profile._checks import disagreement, is_settled
from solvers.profile._mesh import EDGE, GRADING, mesh, wanted_spacing
from solvers.profile._newton import Budget, solve
from solvers.profile._problem import Problem
from solvers.profile._wave import Wave

TOLERANCE = 5e-4
WORK = 1e9

_SMOOTHNESS = 4e-3
_FADES_AHEAD = 15.0
_WAKE_POINTS = 700
_STEPS_A_CELL = 1.8


@dataclass(frozen=True)
class Found:
    """`wave` is within `error` of the true wave, up to ξ = `end`."""

    wave: Wave
    end: float
    error: float
    settled: bool


class Search:
    def __init__(self, system: System, c: float, endemic: Array | None) -> None:
        self.system, self.c, self.endemic = system, c, endemic
        self.problem = Problem(system, c)
        self.budget = Budget(WORK)

    def run(self) -> Found | None:
        path = local_epidemic(self.system, self.endemic, 600)
        wave = self._solved(self.problem, self.guess(path, self.problem, later_peaks=2))
        wave = wave or self._walked(path)
        return self._verified(self._with_wake(wave)) if wave else None

    def guess(self, path: Path, problem: Problem, later_peaks: int) -> Wave:
        """The local epidemic with ξ = ct, cut short if its wake swings widely."""
        v = path.y[self.system.infected]
        count = _before_wide_swings(v, 2 * later_peaks)
        xi = self.c * path.t[:count]
        slope = float((v[1] - v[0]) / (xi[1] - xi[0]))
        y = path.y[:, :count].copy()
        if self.system.dispersal.name != "diffusion":
            # Jumps from ahead of the front keep the susceptibles from ever falling that low.
            for k in np.flatnonzero(
                (np.array(self.system.ahead) > 0) & (np.array(self.system.rates) > 0)
            ):
                y[k] = np.maximum(y[k], np.logaddexp(y[k], y[k, 0] - 12) - math.exp(-12))
        rough = Wave(xi, y, problem.coding, slope)
        rough = rough.on(xi - rough.front(), y)

        spacing = _STEPS_A_CELL * rough.spacing
        near, zero = rough.xi.searchsorted((-6 / slope, 0.0))
        spacing[:zero] = np.minimum(spacing[:zero], 0.55 / problem.decay)
        right = rough.xi[-1] * (
            1.3 if path.finished and count == len(v) and self.endemic is not None else 1
        )
        points = mesh(rough.xi[near:], spacing[near:], -_FADES_AHEAD / problem.slowest_decay, right)
        return rough.on(points, rough.roughly_at(points)).with_decay(problem.decay)

    def _solved(self, problem: Problem, guess: Wave, tolerance: float = _SMOOTHNESS) -> Wave | None:
        """Solve, and solve again on finer meshes while the mesh is plainly too coarse."""
        wave = solve(problem, guess, self.budget, 1e-4)
        for _ in range(4):
            if wave is None:
                break
            wanted = wanted_spacing(wave, tolerance)
            if (wanted / wave.spacing).min() > 0.62:
                break
            wave = solve(problem, self._remeshed(wave, problem, wanted), self.budget, 1e-4)
        return wave

    def _remeshed(self, wave: Wave, problem: Problem, spacing: Array, right: float = 0.0) -> Wave:
        """On a new mesh, with ξ = 0 moved to the rise of the first peak."""
        origin = wave.front()
        left = -_FADES_AHEAD / problem.slowest_decay
        points = mesh(wave.xi - origin, spacing, left, (right or wave.xi[-2]) - origin)
        return wave.on(points, wave.safely_at(points + origin))

    def _walked(self, path: Path) -> Wave | None:
        """Raise the dispersal from almost nothing to its full size."""
        theta = min(0.2, self.problem.slowest_decay / self.problem.decay / 2)
        wave = None
        for _ in range(4):
            problem = Problem(self.system, self.c, theta)
            if wave := self._solved(problem, self.guess(path, problem, later_peaks=0)):
                break
            theta /= 20
        stride = math.log(4)
        while wave and theta < 1:
            reach = min(1.0, theta * math.exp(stride))
            problem = self.problem if reach == 1 else Problem(self.system, self.c, reach)
            right = self._needed_length(wave) if self.endemic is None else 0.0
            guess = self._remeshed(wave, problem, wanted_spacing(wave, _SMOOTHNESS), right)
            if found := self._solved(problem, guess.with_decay(problem.decay)):
                wave, theta, stride = found, reach, min(1.5 * stride, math.log(8))
            else:
                stride = math.log(reach / theta) / 2.5
                if stride < 0.01 or self.budget.spent:
                    return None
        return wave

    def _needed_length(self, wave: Wave) -> float:
        """Where a passing pulse has fallen to e^−21 of its peak."""
        v = wave.log_infected
        if v[-EDGE] < v.max() - 21:
            return float(wave.xi[np.flatnonzero(v > v.max() - 21)[-1] + 2])
        more = (v[-1] - v.max() + 21) / max(-wave.last_slope, 1e-300)
        return float(wave.xi[-1] + np.clip(more, 0, 3 * wave.xi[-1]))

    def _with_wake(self, wave: Wave) -> Wave:
        """Lengthen the window behind until the wake settles, or until enough of it is known."""
        steps, failures = 200, 0
        while not is_settled(wave, self.endemic) and len(wave.xi) < _WAKE_POINTS and failures < 5:
            if self.budget.left < 0.55 * WORK:
                break
            if self.endemic is not None and failures % 2 == 0:
                guess = self._continued(wave, steps)
            else:
                right = wave.xi[-1] * (1 + 0.8 / 2**failures)
                guess = self._remeshed(wave, self.problem, wanted_spacing(wave, _SMOOTHNESS), right)
            if longer := self._solved(self.problem, guess):
                wave, steps, failures = longer, min(2 * steps, 800), 0
            else:
                steps, failures = max(steps // 2, 25), failures + 1
        return wave

    def _continued(self, wave: Wave, steps: int) -> Wave:
        """The wave, followed by the local epidemic that starts from its end."""
        keep = len(wave.xi) - 2
        past = Path(wave.xi[:keep] / self.c, wave.y[:, :keep], False)
        path = local_epidemic(self.system, self.endemic, steps, past)
        joined = wave.on(path.t * self.c, path.y)
        spacing = _STEPS_A_CELL * joined.spacing
        spacing[:keep] = wanted_spacing(wave, _SMOOTHNESS)[:keep]
        spacing[keep : keep + 4] = spacing[keep - 1]
        right = max(
            joined.xi[-1] * (1.3 if path.finished else 1), 1.3 * wave.xi[-1] * path.finished
        )
        points = mesh(joined.xi, spacing, wave.xi[1], right)
        y = joined.roughly_at(np.minimum(points, joined.xi[-1]))
        known = points < wave.xi[keep - 1]
        y[:, known] = wave.safely_at(points[known])
        return wave.on(points, y)

    def _verified(self, wave: Wave) -> Found:
        """Compare with a finer mesh on a wider window until the two agree."""
        settled = is_settled(wave, self.endemic)
        found = Found(wave, wave.xi[-EDGE], math.inf, settled)
        for level in range(1, 8):
            refinement = 1.35**level
            spacing = np.minimum(
                wanted_spacing(wave, _SMOOTHNESS / refinement**6), wave.spacing / 1.3
            )
            right = wave.xi[-1] * (1.15 if settled else 1)
            points = mesh(wave.xi, spacing, 1.2 * wave.xi[0], right, GRADING / refinement**0.5)
            finer = solve(self.problem, wave.on(points, wave.safely_at(points)), self.budget, 1e-5)
            if not settled:
                # Moving the right end shows how far its influence reaches.
                keep = len(wave.xi) - max(EDGE, int(np.sum(wave.xi > 0)) // 8)
                shorter = wave.on(wave.xi[:keep], wave.y[:, :keep].copy())
                wave = solve(self.problem, shorter, self.budget, 1e-5) or shorter
            if finer is None:
                break
            xi, gaps = disagreement(wave, finer)
            agreed = np.count_nonzero(gaps <= TOLERANCE)
            if settled and agreed == len(xi):
                return Found(finer, finer.xi[-EDGE], float(gaps[-1]), True)
            found = Found(finer, xi[-1], float(gaps[-1]), settled)
            if self.endemic is not None and agreed > _past_first_peak(wave, xi):
                found = Found(finer, xi[agreed - 1], float(gaps[agreed - 1]), False)
                if not settled and agreed - np.sum(xi < 0) > 0.6 * np.sum(xi > 0):
                    break
            wave = finer
        return found


def _past_first_peak(wave: Wave, xi: Array) -> int:
    peak = wave.first_reaching(wave.first_peak() - 1e-3)
    return int(np.searchsorted(xi, peak)) + EDGE


@kernel
def _before_wide_swings(v: Array, allowed: int) -> int:
    """How many points lead up to the wide swing after those allowed, if yet another follows it."""
    swings, last_turn, count = 0, math.nan, len(v)
    for i in range(1, len(v) - 1):
        if (v[i] > v[i - 1]) != (v[i + 1] > v[i]):
            if abs(v[i] - last_turn) > 0.3:
                if swings > allowed:
                    return count
                swings, count = swings + 1, i
            last_turn = v[i]
    return len(v)
