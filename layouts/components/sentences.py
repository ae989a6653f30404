"""What the headline says in words. Each sentence is made from this scenario's results."""

import math

from layouts.components.parts import DOUBTFUL
from layouts.state import results
from layouts.state.numbers import rounded
from layouts.state.state import State
from layouts.state.units import units
from solvers import Status
from solvers.interface.models import system_of
from solvers.interface.waves import Front, Reason, doubt_about_r0, has_rivals, remarks

# Below this share of the peak, what a wave leaves behind counts as nothing.
_GONE = 1e-4


def speed_text(state: State, speed: float) -> str:
    """A speed for reading, with the scenario's unit if it has one."""
    return f"{rounded(speed)} {units(state).speed}".strip()


def about_speed(state: State) -> str:
    """The headline's sentence: how fast the front is and what drives it, or why there is none."""
    speed = results.speed(state)
    if run := results.measured_speed(state):
        measured = speed_text(state, run.front_speed)
        return f"Measured in a simulation, the front travels at {measured}. {speed.message}"
    if speed.status is not Status.OK:
        return speed.message
    system = system_of(state.scenario)
    return _about_the_front(state) + remarks(system, speed.status) + doubt_about_r0(system)


def has_warning(state: State) -> bool:
    """Whether `about_speed` gives a reason not to take c* at its face value."""
    speed = results.speed(state)
    if speed.status in DOUBTFUL or speed.reason is Reason.UNBOUNDED:
        return True
    if speed.status is not Status.OK:
        return False
    system = system_of(state.scenario)
    return bool(remarks(system, speed.status) or doubt_about_r0(system))


def _about_the_front(state: State) -> str:
    speed = results.speed(state)
    c_star = f"c* = {speed_text(state, speed.c_star)}"
    linear = speed_text(state, speed.linear_speed) if speed.linear_speed > 0 else ""
    if speed.reason is Reason.UNBOUNDED:
        behind = "behind it infection grows without limit"
        return f"The leading edge spreads at {c_star}, but {behind}. No wave forms."
    if speed.front is Front.BISTABLE:
        fate = "it retreats, at" if speed.c_star < 0 else "a large one can travel, at"
        small = "A small outbreak dies, so there is no linear speed"
        return f"The front is bistable. {small}; {fate} {c_star}."
    edge = f"faster than the linear speed of {linear}" if linear else "with no linear speed"
    if speed.front is Front.PUSHED:
        return f"The front is pushed by the bulk of the outbreak. It travels at {c_star}, {edge}."
    if speed.front is Front.CARRIED:
        return f"The few who roam far ahead carry the front along at {c_star}, {edge}."
    if state[results.START] == "spot":
        return (
            f"The slowest wave travels at {c_star}. In simulations, a small outbreak settles on it."
        )
    start = "a wave" if state[results.START] == "wave" else "a tail"
    return (
        f"No wave is slower than {c_star}. The simulation starts from {start}, which can be faster."
    )


def about_wake(state: State) -> str:
    """What the wave leaves behind. Empty unless there is a wave, and it is known how it ends."""
    wave = results.profile(state)
    if wave.status is not Status.OK or not wave.behind or not wave.c > 0:
        return ""
    # What a leading front leaves is not what is found far behind it, once its rivals have passed.
    if has_rivals(system_of(state.scenario)):
        return ""
    left = wave.behind[state.shown]
    if left > _GONE * wave.peak:
        return f"Far behind the front, {state.shown} settles at {rounded(left, 3)}."
    words = f"A pulse passes, and {state.shown} dies out behind it"
    hosts = max(wave.ahead, key=lambda name: wave.ahead[name])
    share = wave.behind[hosts] / wave.ahead[hosts] if wave.ahead[hosts] > 0 else math.nan
    if not _GONE < share < 1 - _GONE:
        return f"{words}."
    return f"{words}, with {hosts} down to {rounded(100 * share, 3)}% of what it was."
