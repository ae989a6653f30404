"""The characteristic function Δ(λ, ω) of a block of compartments, for the edge e^{ωt − λx}.

With every operator replaced by its transform, the linearised equations are a matrix M(λ, ω). Each
term adds its `factor` times one of these to an entry of M:

    jumps         D̂(λ·width)
    diffusion     λ²
    a reaction    e^{spread·λ² − lag·ω} · (1 + D̂(λ·width))^kernels · H(ω·tau)^delays

Eliminating all but one compartment from M − ω leaves one number, Δ. It is 0 just where ω is M's top
eigenvalue, positive below and negative above. For one compartment it is M − ω itself.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.numerics.arrays import Array, Records
from solvers.numerics.jit import compiled
from solvers.speed.jets import ENTRY, Jet, difference, product, read, reciprocal, write
from solvers.speed.transforms import (
    Transformed,
    Transforms,
    dispersal_transform,
    log_delay_transform,
)

# What the model's text fixes about a term.
FORM = np.dtype(
    [
        ("row", np.int64),  # the compartment that it changes
        ("column", np.int64),  # the compartment that it reads
        ("movement", np.int64),  # STILL for a reaction, or else JUMPING or DIFFUSING
        ("delays", np.int64),  # how many times it goes through the delay kernel
        ("kernels", np.int64),  # how many times it goes through the dispersal kernel
    ],
    align=True,
)
STILL, JUMPING, DIFFUSING = range(3)

# What the parameters fix about a term.
NUMBERS = np.dtype(
    [
        ("factor", np.float64),
        ("lag", np.float64),  # the sum of its fixed delays
        ("spread", np.float64),  # half the variance of the Gaussians that it goes through
        ("width", np.float64),  # the dispersal kernel's, the same for every term
        ("tau", np.float64),  # the delay kernel's, the same for every term
    ],
    align=True,
)

# A transform whose log is smaller than this is taken as 1 plus a small change.
_SMALL_LOG = 0.5


class Block(NamedTuple):
    """The linearised equations of `size` compartments, with a FORM and NUMBERS for each term.

    It `has_exit` if a stage is left after a delay. Δ then has a second, lower root, at which the
    stage merely keeps those who are in it, and is negative again below that.
    """

    size: int
    forms: Records
    numbers: Records
    transforms: Transforms
    has_exit: bool = False


@compiled
def characteristic(block: Block, lam: float, omega: float) -> Jet:
    """Return Δ and its derivatives. It is infinite where a part of the block alone outgrows ω."""
    outgrown = Jet(math.inf, math.inf, -math.inf, math.inf, 0.0, 0.0)
    entries = _matrix_of_jets(block, lam, omega)
    for k in range(block.size):
        entries[k, k]["value"] -= omega
        entries[k, k]["by_omega"] -= 1

    for last in range(block.size - 1, 0, -1):
        # The compartment that fades fastest goes first, which keeps the rest well conditioned.
        pivot = last
        for k in range(last):
            if entries[k, k]["value"] < entries[pivot, pivot]["value"]:
                pivot = k
        if not entries[pivot, pivot]["value"] < 0:
            return outgrown
        # Move it to the last column and the last row.
        for k in range(last + 1):
            _swap(entries[k, pivot], entries[k, last])
        for k in range(last + 1):
            _swap(entries[pivot, k], entries[last, k])
        # Then eliminate it: whatever acted through it now acts directly.
        inverse = reciprocal(read(entries[last, last]))
        for k in range(last):
            if entries[k, last]["value"] != 0:
                multiplier = product(read(entries[k, last]), inverse)
                for j in range(last):
                    through = product(multiplier, read(entries[last, j]))
                    write(entries[k, j], difference(read(entries[k, j]), through))

    delta = read(entries[0, 0])
    return outgrown if math.isnan(delta.value) else delta


@compiled
def matrix(block: Block, lam: float, omega: float) -> Array:
    """Return M(λ, ω)."""
    entries = _matrix_of_jets(block, lam, omega)
    values = np.empty((block.size, block.size))
    for k in range(block.size):
        for j in range(block.size):
            values[k, j] = entries[k, j]["value"]
    return values


@compiled
def _matrix_of_jets(block: Block, lam: float, omega: float) -> Records:
    entries = np.zeros((block.size, block.size), dtype=ENTRY)
    # The kernels' transforms cost most, so each is found once, when a term first needs it.
    dispersal = log_delay = Transformed(0.0, 0.0, 0.0)
    has_dispersal = has_delay = False
    for term in range(len(block.forms)):
        form, numbers = block.forms[term], block.numbers[term]
        factor = numbers["factor"]
        if factor == 0:
            continue
        if (form["movement"] == JUMPING or form["kernels"]) and not has_dispersal:
            dispersal = dispersal_transform(block.transforms, lam * numbers["width"])
            has_dispersal = True
        if form["delays"] and not has_delay:
            log_delay = log_delay_transform(block.transforms, omega * numbers["tau"])
            has_delay = True

        entry = entries[form["row"], form["column"]]
        if form["movement"] == JUMPING:
            _add_movement(entry, factor, dispersal, numbers["width"])
        elif form["movement"] == DIFFUSING:
            _add_movement(entry, factor, Transformed(lam * lam, 2 * lam, 2.0), 1.0)
        else:
            log = _log_of_averages(form, numbers, lam, omega, dispersal, log_delay)
            _add_reaction(entry, factor, log)

    for k in range(block.size):
        for j in range(block.size):
            entries[k, j]["value"] += entries[k, j]["small_part"]
    return entries


@compiled
def _add_movement(entry: np.void, rate: float, transform: Transformed, width: float) -> None:
    entry["small_part"] += rate * transform.value
    entry["by_lam"] += rate * transform.slope * width
    entry["by_lam_lam"] += rate * transform.second * width * width


@compiled
def _log_of_averages(
    form: np.void,
    numbers: np.void,
    lam: float,
    omega: float,
    dispersal: Transformed,
    log_delay: Transformed,
) -> Jet:
    """Return ln of the factor by which a reaction's averages multiply the edge."""
    spread, lag = numbers["spread"], numbers["lag"]
    log = spread * lam * lam - lag * omega
    by_lam = 2 * spread * lam
    by_lam_lam = 2 * spread
    by_omega = -lag
    by_omega_omega = 0.0
    if form["kernels"]:
        kernels, width = form["kernels"], numbers["width"]
        kernel = 1 + dispersal.value
        slope = dispersal.slope * width / kernel
        log += kernels * math.log1p(dispersal.value)
        by_lam += kernels * slope
        by_lam_lam += kernels * (dispersal.second * width * width / kernel - slope * slope)
    if form["delays"]:
        delays, tau = form["delays"], numbers["tau"]
        log += delays * log_delay.value
        by_omega += delays * log_delay.slope * tau
        by_omega_omega += delays * log_delay.second * tau * tau
    return Jet(log, by_lam, by_omega, by_lam_lam, 0.0, by_omega_omega)


@compiled
def _add_reaction(entry: np.void, factor: float, log: Jet) -> None:
    """Add factor·e^log. The log is a function of λ plus one of ω, with no mixed derivative."""
    # Near R₀ = 1 gains and losses almost cancel, so they meet before any small change is added.
    if abs(log.value) < _SMALL_LOG:
        change = factor * math.expm1(log.value)
        value = factor + change
        entry["value"] += factor
        entry["small_part"] += change
    else:
        value = factor * np.exp(log.value)
        entry["value"] += value
    entry["by_lam"] += value * log.by_lam
    entry["by_omega"] += value * log.by_omega
    entry["by_lam_lam"] += value * (log.by_lam_lam + log.by_lam * log.by_lam)
    entry["by_lam_omega"] += value * log.by_lam * log.by_omega
    entry["by_omega_omega"] += value * (log.by_omega_omega + log.by_omega * log.by_omega)


@compiled
def _swap(one: np.void, other: np.void) -> None:
    held = read(one)
    write(one, read(other))
    write(other, held)
