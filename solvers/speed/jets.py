"""Arithmetic on jets. A jet is a function's value at one (λ, ω), with its derivatives to order two.

Carrying these through each step gives the derivatives of Δ exactly, with no finite differences.
"""

from typing import NamedTuple

import numpy as np

from solvers.numerics.jit import compiled


class Jet(NamedTuple):
    """A value and its partial derivatives: `by_lam_omega` is ∂²/∂λ∂ω."""

    value: float
    by_lam: float
    by_omega: float
    by_lam_lam: float
    by_lam_omega: float
    by_omega_omega: float


# A jet as an entry of an array. `small_part` gathers small changes, to be added to the value last.
ENTRY = np.dtype([(name, np.float64) for name in (*Jet._fields, "small_part")], align=True)


@compiled
def read(entry: np.void) -> Jet:
    """Return the jet that an array's entry holds."""
    return Jet(
        entry["value"],
        entry["by_lam"],
        entry["by_omega"],
        entry["by_lam_lam"],
        entry["by_lam_omega"],
        entry["by_omega_omega"],
    )


@compiled
def write(entry: np.void, jet: Jet) -> None:
    """Store a jet in an array's entry."""
    entry["value"] = jet.value
    entry["by_lam"] = jet.by_lam
    entry["by_omega"] = jet.by_omega
    entry["by_lam_lam"] = jet.by_lam_lam
    entry["by_lam_omega"] = jet.by_lam_omega
    entry["by_omega_omega"] = jet.by_omega_omega


@compiled
def difference(f: Jet, g: Jet) -> Jet:
    """Return the jet of f − g."""
    return Jet(
        f.value - g.value,
        f.by_lam - g.by_lam,
        f.by_omega - g.by_omega,
        f.by_lam_lam - g.by_lam_lam,
        f.by_lam_omega - g.by_lam_omega,
        f.by_omega_omega - g.by_omega_omega,
    )


@compiled
def product(f: Jet, g: Jet) -> Jet:
    """Return the jet of f·g, by the product rule."""
    return Jet(
        f.value * g.value,
        f.by_lam * g.value + f.value * g.by_lam,
        f.by_omega * g.value + f.value * g.by_omega,
        f.by_lam_lam * g.value + 2 * f.by_lam * g.by_lam + f.value * g.by_lam_lam,
        f.by_lam_omega * g.value
        + f.by_lam * g.by_omega
        + f.by_omega * g.by_lam
        + f.value * g.by_lam_omega,
        f.by_omega_omega * g.value + 2 * f.by_omega * g.by_omega + f.value * g.by_omega_omega,
    )


@compiled
def reciprocal(f: Jet) -> Jet:
    """Return the jet of 1/f."""
    inverse = 1 / f.value
    log_by_lam = f.by_lam * inverse
    log_by_omega = f.by_omega * inverse
    return Jet(
        inverse,
        -inverse * log_by_lam,
        -inverse * log_by_omega,
        inverse * (2 * log_by_lam * log_by_lam - f.by_lam_lam * inverse),
        inverse * (2 * log_by_lam * log_by_omega - f.by_lam_omega * inverse),
        inverse * (2 * log_by_omega * log_by_omega - f.by_omega_omega * inverse),
    )
