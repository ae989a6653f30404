"""When so much of a table is left out that the rest may not stand for it."""

import warnings
from collections.abc import Mapping

import numpy as np

from solvers.numerics.arrays import Array

# Rows are seldom lost at random. Past this share, the fit may be biased by more than its interval.
LARGE_SHARE = 0.2
FEWEST_LOST = 3


class ByChoice(str):
    """A reason for leaving a row out that makes it no loss: the user asked, or it is no case."""


def is_heavy(lost: float, whole: float) -> bool:
    return lost >= FEWEST_LOST and lost > LARGE_SHARE * whole


def heavy_loss(left_out: Mapping[int, str], counts: Array) -> str:
    """A sentence if a large share of the rows or of their cases is lost, and else ""."""
    is_lost, is_wanted = np.zeros(len(counts), bool), counts != 0
    for place, why in left_out.items():
        is_lost[place] = not isinstance(why, ByChoice)
    cases = np.where(np.isfinite(counts) & (counts > 0), counts, 0)
    lost_rows, lost_cases = int(np.sum(is_lost & is_wanted)), cases[is_lost].sum()
    if not is_heavy(lost_rows, is_wanted.sum()) and not is_heavy(lost_cases, cases.sum()):
        return ""
    sentence = f"{is_lost.sum():,} of {len(counts):,} rows cannot be used"
    if (counts != 1).any():
        sentence += f", with {lost_cases:,.0f} of the {cases.sum():,.0f} cases"
    return f"{sentence}."


def warn_of_losses(left_out: Mapping[int, str], counts: Array) -> None:
    """Warn of a heavy loss. A public call must make this call itself, so its caller is named."""
    if loss := heavy_loss(left_out, counts):
        advice = "The fit is biased unless they are like the rest. .left_out gives the reasons."
        warnings.warn(f"{loss} {advice}", stacklevel=3)
