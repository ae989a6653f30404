"""Trial runs, which show what front an outbreak makes where linear theory cannot tell."""

from solvers.fronts.verdict import LeastFront
from solvers.model.system import System
from solvers.profile.search import Search
from solvers.profile.wave import Wave
from solvers.results import Reason
from solvers.simulation.experiment import Experiment, Outcome
from solvers.simulation.forecast import Request
from solvers.simulation.plan import RunPlan
from solvers.simulation.run import Run

# A run's error is an estimate and not a bound, so a speed is held against this many of them.
ERRORS_ALLOWED = 3


def trial_run(system: System, start: Request, *, rough: bool = True) -> Outcome:
    """Simulate this start at the planned size, and measure its front roughly or in full."""
    return Experiment(RunPlan(system, start), duration=None, length=None).outcome(rough=rough)


def wave_from(run: Run, search: Search) -> Wave | None:
    """Solve for the steady wave that a run's front was on its way to.

    The guess is the last frame or, where a lattice is too coarse for that, one site's history.
    """
    problem = search.problem
    # What has fallen behind is no part of this wave.
    present = problem.outbreak.reached[:, None]
    if wave := search.from_field(run.last * present, run.stepping.scheme.dx):
        return wave
    halfway = run.track.front[len(run.t) // 2]
    if not (problem.system.dispersal.sites and problem.c > 0 and halfway < run.x[-1]):
        return None
    # Read backwards, a site's history is the wave from its wake to its edge, as a frame is.
    history = run.fields[:, ::-1, run.x.searchsorted(halfway)]
    return search.from_field(history * present, problem.c * run.t[1])


def gone_negative(outcome: Outcome) -> LeastFront | None:
    """The verdict on a model whose run drove a compartment below 0, or None if it did not."""
    if outcome.reason is Reason.NEGATIVE_DENSITY and outcome.run:
        return LeastFront(outcome.status, outcome.reason, negative=outcome.run.negative)
    return None
