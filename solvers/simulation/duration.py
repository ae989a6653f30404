"""How long a run is planned to last: until its front should have settled on its speed.

Times here are in e-foldings of the leading edge, 1/rate. Each thing that holds a front up asks for
more of them, up to a limit that keeps the first run affordable. A run that proves too short is
doubled afterwards, so none of these numbers limits the accuracy.
"""

from solvers.simulation.forecast import Forecast, Outlook
from solvers.simulation.scales import NEARLY_ZERO

# An ordinary pulled front, from a spot. Its lag dies away only as a power of t, so it takes long.
_PULLED = 115.0
# A travelling wave has nothing to forget, and need only be seen to keep its shape.
_FROM_A_WAVE = 60
# The most that any one slow process may ask for.
_LONGEST_WAIT = 400

# An edge diffuses D·λ²/rate times as fast as it grows: ½ in Fisher's equation, and far more where
# rare long jumps carry it. Past this ratio the run grows in proportion, by at most so many times.
_USUAL_DIFFUSION = 8
_MOST_STRETCH = 4

# Susceptibles that roam are used up ahead of the front, and slow it until it has outrun that loss.
# This takes so many e-foldings for each time farther than infection that the loss reaches.
FOLDINGS_PER_PRECURSOR = 15
# A longer precursor is not waited for: `follow` takes such a front on after the run.
_LONGEST_PRECURSOR = 40

# On a lattice the front moves in jumps, which average out only over this many sites.
_FEWEST_SITES = 25

# A carrier's tail may start this many e-foldings below the edge, and must first catch up with it.
# The run lasts several times as long, so that most of it has the carried speed.
_FAINTEST_CARRIER = 15.0
_CATCH_UPS = 3
_LONGEST_CARRIED = 1000

# A front with a shallow tail has no lag to fit, so its run may be this many times shorter. But the
# trace of the minimal front in it must fade by so many e-foldings.
_SHALLOW_TAIL_SAVING = 1.5
_PARTING = 8

# A front with no edge of its own may be slow, and has to travel this many e-foldings of distance.
_LEAST_TRAVEL = 40

# The picture should show the wake too: so many times what an outbreak lasts at one spot.
_OUTBREAKS_SHOWN = 4
_LONGEST_FOR_THE_WAKE = 300

# With no front, a run shows the outbreak grow or fade by this many e-foldings, and then run its
# course for so many times what it lasts.
_FOLDINGS_IN_PLACE = 20
_OUTBREAKS_IN_PLACE = 2
# One that grows without limit is stopped this soon after it has plainly run away.
_AFTER_RUNAWAY = 4


def planned_duration(forecast: Forecast) -> float:
    """The duration of the first run, in the model's own unit of time."""
    rate = forecast.rate
    if forecast.outlook is Outlook.NO_FRONT:
        growing = _FOLDINGS_IN_PLACE / forecast.linear.growth_rate(0.0)
        return growing + min(_OUTBREAKS_IN_PLACE * forecast.lasts, _LONGEST_WAIT / rate)
    if forecast.outbreak.grows and forecast.outbreak.is_unbounded:
        return min(forecast.lasts + _AFTER_RUNAWAY / rate, _PULLED / rate)
    if forecast.starts_from_wave:
        return _FROM_A_WAVE / rate
    for_the_wake = min(_OUTBREAKS_SHOWN * forecast.lasts * rate, _LONGEST_FOR_THE_WAKE)
    return max(_foldings_to_settle(forecast), for_the_wake) / rate


def _foldings_to_settle(forecast: Forecast) -> float:
    pulled = _foldings_if_pulled(forecast)
    if forecast.is_carried:
        return min(max(pulled, _CATCH_UPS * _foldings_to_catch_up(forecast)), _LONGEST_CARRIED)
    if not forecast.has_edge:
        return max(pulled, min(_foldings_to_travel(forecast), _LONGEST_WAIT))
    if not forecast.may_lag:
        return max(pulled / _SHALLOW_TAIL_SAVING, min(_foldings_to_part(forecast), _LONGEST_WAIT))
    return pulled


def _foldings_if_pulled(forecast: Forecast) -> float:
    diffusion = forecast.diffusivity * forecast.decay**2 / forecast.rate
    stretch = min(max(1.0, diffusion / _USUAL_DIFFUSION), _MOST_STRETCH)
    precursor = min(forecast.precursor - 1, _LONGEST_PRECURSOR)
    foldings = _PULLED * stretch + FOLDINGS_PER_PRECURSOR * precursor
    if forecast.system.dispersal.sites:
        # In one e-folding the front moves 1/decay sites.
        return max(foldings, _FEWEST_SITES * forecast.decay)
    return foldings


def _foldings_to_catch_up(forecast: Forecast) -> float:
    """Until the faintest carrier's tail has overtaken the edge, which has the linear speed."""
    _, linear_speed = forecast.linear.tangency
    gain_rate = (forecast.speed - linear_speed) * forecast.linear.smaller_root(forecast.speed)
    return _FAINTEST_CARRIER * forecast.rate / gain_rate


def _foldings_to_travel(forecast: Forecast) -> float:
    return _LEAST_TRAVEL * forecast.rate / (forecast.decay * abs(forecast.speed) + NEARLY_ZERO)


def _foldings_to_part(forecast: Forecast) -> float:
    """The nearer a tail is to λ*, the longer its front takes to part from the minimal one."""
    parting_rate = forecast.diffusivity * (forecast.lambda_star - forecast.decay) ** 2
    return _PARTING * forecast.rate / parting_rate
