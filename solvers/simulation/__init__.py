"""The full delayed, nonlocal equations, run from an outbreak, with the front's speed measured."""

import numpy as np

from solvers._system import System
from solvers.parameter import Parameter, ScenarioError, quoted
from solvers.profile import SPEED_RATIO, wave_profile
from solvers.results import Simulation, Status
from solvers.scenario import Scenario
from solvers.simulation._measure import Experiment
from solvers.simulation._plan import Plan, Request
from solvers.speed import speed_of

STARTS = ("spot", "tail", "wave")
DECAY = Parameter("decay", "λ", "steepness of the starting tail", 1, 0.01, 100)
OUTBREAK = Parameter(
    "outbreak", "I₀", "first cases, as a share of the susceptibles", 0.5, 0.001, 2, most=100
)
_DURATION = Parameter("duration", "T", "length of the run in time", 1, 1, 1, most=1e300)
_LENGTH = Parameter("length", "L", "length of the line", 1, 1, 1, most=1e300)

# Work for a run that chooses its own size, and for one whose size is asked for.
DEFAULT_WORK = 8e8
MAX_WORK = 6e10


def simulate(
    scenario: Scenario,
    start: str = "spot",
    decay: float | None = None,
    duration: float | None = None,
    length: float | None = None,
    *,
    outbreak: float | None = None,
    speed_ratio: float = 1.0,
) -> Simulation:
    """Run the model on 0 ≤ x ≤ `length`, mirrored at x = 0, up to t = `duration`.

    `start` is `spot` (an outbreak at x = 0), `tail` (I ∝ e^{−decay·|x|}; λ*/2 by default) or `wave`
    (the profile at `speed_ratio`·c*). `outbreak` is I at x = 0 at the start, as a share of the
    susceptibles. What is left out is chosen from the problem's own scales.
    """
    system = System(scenario)
    if not isinstance(start, str) or start not in STARTS:
        raise ScenarioError("start", f"must be one of {', '.join(STARTS)}, not {quoted(start)}.")
    decay, outbreak, duration, length = (
        None if value is None else parameter.checked(value)
        for parameter, value in (
            (DECAY, decay), (OUTBREAK, outbreak), (_DURATION, duration), (_LENGTH, length)
        )
    )  # fmt: skip
    speed_ratio = SPEED_RATIO.checked(speed_ratio)
    if decay is not None and start != "tail":
        raise ScenarioError("decay", f"belongs to the tail start, and the start is {start}.")

    wave = wave_profile(scenario, speed_ratio) if start == "wave" else None
    if wave is not None and wave.status is not Status.OK:
        return Simulation(
            status=wave.status, message=f"There is no wave to start from. {wave.message}"
        )
    speed = speed_of(system)
    if speed.status is Status.NOT_CONVERGED:
        return Simulation(status=speed.status, message=speed.message)

    work = DEFAULT_WORK if duration is None and length is None else MAX_WORK
    with np.errstate(all="ignore"):
        plan = Plan(system, speed, Request(start, decay, outbreak, wave, length))
        outcome = Experiment(plan, speed, work, duration, length).outcome()
    run = outcome.run
    if run is None:
        return Simulation(status=outcome.status, message=outcome.message)
    return Simulation(
        status=outcome.status,
        message=outcome.message,
        x=run.x,
        t=run.t,
        values=system.named(np.ascontiguousarray(run.fields)),
        front=np.where(run.front <= run.x[-1], run.front, np.nan),
        front_level=run.level,
        front_speed=outcome.measured.speed,
        front_speed_error=outcome.measured.error,
        peak=run.peak,
    )
