"""Tables made while cases were still falling ill: how to tell one, and what it cannot settle."""

import math
from dataclasses import replace

import numpy as np
from scipy import special

from solvers.data.fits import Fit
from solvers.data.periods import ABOVE, law
from solvers.data.windows import Windows
from solvers.numerics.arrays import Array

# How often a complete table may be taken for a truncated one.
FALSE_ALARMS = 0.01
# After one common exposure, the end of the table is this share of the span of onsets.
LAST_STRETCH = 0.2
# With fewer different times of onset, the last stretch cannot be told from the rest.
FEWEST_ONSET_TIMES = 5
# A fit is in doubt if its scale may be this many times larger, or this share of it is unseen.
LOOSE = 2.0
MUCH_UNSEEN = 0.1

CROWDED = (
    "The last onsets crowd against the end of the table. If it was made while people were still "
    "falling ill, long periods are missing: these fits are then too short, and c* too high. To "
    "allow for that truncation, say when the table was made (in Python, until=)."
)
TOO_SHORT = "The delay's table looks truncated. If it is, the delay is too short and c* too high."
UNSETTLED = (
    "The data do not settle how long the delay is, so its fit, and any c* from it, hang on the "
    "kind of kernel. Each interval takes its own kind as right."
)


def crowds_the_end(windows: Windows, inclusive: bool) -> bool:
    """Whether the onsets stop more abruptly than those of a complete table would.

    In a complete table, the chance that every case falls ill by the last onset is even on (0, 1).
    In a truncated one it is tiny. The chance is taken from the periods seen and from no kernel,
    and each window is read so as to make it large.
    """
    if np.isinf(windows.last_onset).any():  # those who were still well are in the table
        return False
    counts = windows.rows.kept_counts()
    if np.ptp(windows.first_exposure) == np.ptp(windows.last_exposure) == 0:
        return still_rising((windows.first_onset + windows.last_onset) / 2, counts)
    added_day = 1 if inclusive else 0  # what `from_times` has added to the end of each window
    periods = windows.first_onset - (windows.last_exposure - added_day)
    time_left = windows.last_onset.max() - added_day - windows.first_exposure
    order = np.argsort(periods)
    shares = np.cumsum(counts[order]) / counts.sum()
    within = np.searchsorted(periods[order], time_left, "right").clip(1)
    return bool(counts @ np.log(shares[within - 1]) < math.log(FALSE_ALARMS))


def still_rising(onsets: Array, counts: Array) -> bool:
    """Whether the last stretch holds more than its even share of the onsets, beyond chance."""
    times = np.unique(onsets)
    if len(times) < FEWEST_ONSET_TIMES:
        return False
    start = times[-1] - LAST_STRETCH * np.ptp(times)
    # Onsets on whole days can give the stretch more than its share of the days.
    even_share = LAST_STRETCH
    if len(times) < counts.sum() / 2:
        even_share = max(even_share, float(np.mean(times >= start)))
    late = int(counts[onsets >= start].sum())
    chance_of_so_many = special.bdtrc(late - 1, int(counts.sum()), even_share)  # binomial
    return bool(chance_of_so_many < FALSE_ALARMS)


def share_beyond(fit: Fit, period: float) -> float:
    kind, tau, *shape = fit.kernel.values()
    return float(law(kind, *shape).share(np.array(period / tau), ABOVE))


def with_doubts(fit: Fit, longest_seen: float) -> Fit:
    """The fit, with a caution if much of it lies beyond the longest period that can be seen."""
    _, largest_tau = fit.intervals()["tau"]
    is_loose = largest_tau > LOOSE * fit.kernel["tau"]
    if is_loose or share_beyond(fit, longest_seen) > MUCH_UNSEEN:
        return replace(fit, caution=UNSETTLED)
    return fit


def note_on_truncation(best: Fit, longest_seen: float) -> str:
    """The note on a table that was made while people were still falling ill."""
    note = (
        "The fits allow for onsets after the table's end, so they run longer than the periods "
        f"seen. The table can show no period over {longest_seen:.3g}, and few near that if the "
        "outbreak grew fast. The tail therefore comes from the kind of kernel: the best puts "
        f"{share_beyond(best, longest_seen):.1%} of periods beyond that."
    )
    return f"{note} {best.caution} A later table would help." if best.caution else note


def note_on_open_ends(best: Fit, counts: Array) -> str:
    """The note on a table with cases that were still well, which `counts` counts."""
    note = (
        f"Periods with no end ({counts.sum():,.0f} of them) count as at least that long. That "
        "takes each of these cases to fall ill in the end."
    )
    return f"{note} {best.caution}".strip()


def as_too_short(fit: Fit) -> Fit:
    """The fit, with the caution that its table looks truncated."""
    return replace(fit, caution=TOO_SHORT)
