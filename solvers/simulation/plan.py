"""How a run's cell, step, duration and length are chosen.

All four are counted in e-foldings of the leading edge e^{rate·t − decay·x}, which `forecast` gives.
So a run costs the same, and is as accurate, in any units.

- The cell is 0.6 e-foldings of the steepest edge that grows.
- The step is 0.14 e-foldings of the fastest edge, and less if the reactions behind it are stiff.
- The duration is 115 e-foldings, or what `duration` finds that this kind of front needs.
- The length is the way that the front should travel in that time, and 25 e-foldings more. At each
  moment only the part is computed that the outbreak can affect.

A front with a fat tail has no such edge, and `fat_tails` sizes its run. `seeding` makes the start.

The plan is only a first guess, and decides nothing about what is measured. A run that is too rough
is repeated on a finer grid, one whose front outgrows the line on a longer line, and one whose speed
has not settled for twice as long. So a constant that is too small or too large here costs time.
"""

import math

import numpy as np

from solvers.model.system import System
from solvers.numerics.arrays import Array
from solvers.simulation import fat_tails, seeding
from solvers.simulation.duration import planned_duration
from solvers.simulation.forecast import Forecast, Outlook, Request
from solvers.simulation.scales import CELL, CLEARANCE, STEP

# What the outbreak adds to a compartment's own rate is stepped explicitly, and would be unstable
# on a long step. A step is at most this share of the time scale of the fastest such rate.
_STIFF_STEP = 0.5

# The front is pulled by the part of the edge that lies within a few √(D·t) of it, and by jumps from
# beyond, whose length is of the order of D/c. Cutting either short would slow it down.
_EDGE_DIFFUSION_LENGTHS = 4.5
_EDGE_JUMP_LENGTHS = 8
# The other compartments that move feel the outbreak this many standard deviations away: of all
# their movement so far, and of a single jump.
_WANDERING_DEVIATIONS = 4
_JUMP_DEVIATIONS = 6
# But they are not followed past this many e-foldings of their own tail ahead of a front. Where they
# have no such tail, the limit is in e-foldings of the edge, and only keeps the line finite.
_TAIL_FOLDINGS = 9
_FARTHEST_FOLDINGS = 1e3


class RunPlan(Forecast):
    """A forecast, with the grid, the duration and the start that suit it.

    `dx` and `dt` are the cell and the step to try first. The front starts at x = `origin`.
    """

    def __init__(self, system: System, request: Request) -> None:
        super().__init__(system, request)
        self.dx = CELL / self.decay
        self.dt = min(STEP / self.rate, _STIFF_STEP / self.stiffness)
        if len(self.edge.growing) > 1:
            self._allow_for_rivals()
        self.duration = planned_duration(self)
        self._fixed_length: float | None = None
        if self.outlook is Outlook.ACCELERATING:
            self._allow_for_fat_tails()
        self.start, self.origin = seeding.planned_start(self, self.dx, self.duration)

    def _allow_for_rivals(self) -> None:
        """The grid must resolve every edge that grows, and the line must hold the fastest."""
        for decay, rate in self.edge.edges:
            self.dx = min(self.dx, CELL / decay)
            self.dt = min(self.dt, STEP / rate)
            self.speed = max(self.speed, rate / decay)

    def _allow_for_fat_tails(self) -> None:
        size = fat_tails.run_size(self)
        self._fixed_length = size.length
        self.duration = size.duration
        self.dx = size.dx
        self.dt = min(size.dt, _STIFF_STEP / self.stiffness)
        self.decay = size.decay

    def make_room(self, duration: float) -> None:
        """Start a front that retreats from farther out, so that it lasts a longer run."""
        if self.speed < 0 and duration > self.duration:
            self.duration = duration
            self.start, self.origin = seeding.planned_start(self, self.dx, duration)

    @property
    def _advance_speed(self) -> float:
        """How fast the outbreak takes up more of the line."""
        return 0.0 if self.outlook is Outlook.NO_FRONT else max(self.speed, 0.0)

    def shown_length(self, duration: float) -> float:
        """The length of the line in the picture of a run that lasts so long."""
        if self._fixed_length is not None:
            return self._fixed_length
        return self.origin + self._advance_speed * duration + CLEARANCE / self.decay

    def needed_length(self, t: Array, duration: float) -> Array:
        """How far out anything happens, at each time, that could reach back to the shown part."""
        if self.outlook is Outlook.ACCELERATING:
            return np.full(len(t), fat_tails.COMPUTED_OVER_SHOWN * self.shown_length(duration))
        past_front = self.origin + self._advance_speed * t + CLEARANCE / self.decay
        needed = self._needed_by_edge(t, past_front)
        for reach in self._reaches_of_others(t):
            needed = np.maximum(needed, past_front + reach)
        return needed

    def _needed_by_edge(self, t: Array, past_front: Array) -> Array:
        jumps = _EDGE_JUMP_LENGTHS * self.diffusivity * self.decay / self.rate
        # What lies farther out than this comes too late to matter to the front.
        end = past_front[-1] + jumps
        if self.outlook is Outlook.OPEN or self.is_carried:
            # Nobody can say where such a front will be when, so the whole line is computed.
            return np.full(len(t), end)
        diffusion = _EDGE_DIFFUSION_LENGTHS * np.sqrt(self.diffusivity * t)
        needed = np.minimum(past_front + jumps + diffusion, end)
        return np.maximum(needed, min(self.start.extent, end))

    def _reaches_of_others(self, t: Array) -> list[Array | float]:
        """How far past the front each compartment is disturbed that moves, but is not seeded."""
        system, dispersal = self.system, self.system.dispersal
        jump_variance = 0.0 if dispersal.diffuses else dispersal.variance(system.width)
        variance_rates = system.dispersal_rates * jump_variance + 2 * system.diffusivities
        has_tails = self.outlook is not Outlook.NO_FRONT and not dispersal.fat_tailed
        reaches: list[Array | float] = []
        for k in np.flatnonzero((variance_rates > 0) & (self.outbreak.seeds == 0)):
            limit = (
                _TAIL_FOLDINGS / self.decays_ahead[k]
                if has_tails
                else _FARTHEST_FOLDINGS / self.decay
            )
            if self.start.age:
                # A travelling wave has its whole tail from the start.
                reaches.append(limit)
            else:
                wandering = _WANDERING_DEVIATIONS * np.sqrt(variance_rates[k] * t)
                one_jump = _JUMP_DEVIATIONS * math.sqrt(jump_variance)
                reaches.append(np.minimum(wandering + one_jump, limit))
        return reaches
