"""Land on which a parameter is 0 or nearly so, as on the white of a density image.

Many models divide by a carrying capacity or a population. Where that is 0 their rates have no
value as soon as anyone steps in, so nobody can live there, and the land becomes a wall. Where it
is nearly 0 the rates have a value, but those who step in die very fast. The run then takes more
stages or shorter steps, and only land that would cost too much even so becomes a wall.

A model that divides by nothing is left alone: its empty land is simply crossed.
"""

from typing import NamedTuple

import numpy as np

from solvers.landscape.land import Changes
from solvers.landscape.places import Place, changed
from solvers.model.system import System
from solvers.numerics.arrays import Array, Mask
from solvers.parameter import ScenarioError
from solvers.speed.edge import edge_of

# As shares of the usual levels: a few arrivals, and a parameter that is all but 0.
_FEW = 0.01
_ALL_BUT_NONE = 1e-9
# The shares of its highest level elsewhere that a compartment is tried at, down to 10⁻¹².
_SHARES = 0.5 ** np.arange(41)
# Arrivals build up until they die as fast as they come. That inflow is taken this many times too
# high, since the stages within a step overshoot the balance.
_INFLOW_MARGIN = 4


class ArrivalRates(NamedTuple):
    """Among those who step onto some land: the `fastest` rate of change, and of `growth`."""

    fastest: float = 0.0
    growth: float = 0.0


def is_uninhabitable(base: System, changes: Changes) -> bool:
    """Say whether the rates have no value on this land, because they divide by a parameter at 0.

    Raises ScenarioError if the land is impossible for another reason, such as endless hosts.
    """
    zeros = [name for name, value in changes if value == 0 and base.numbers[name] != 0]
    if not zeros:
        return False
    try:
        system = changed(base, changes)
    except ScenarioError:
        # Written as r/K·S², a rate has no value even where S = 0. Its limit tells if that is all.
        nearly = dict(changes) | {name: _ALL_BUT_NONE * base.numbers[name] for name in zeros}
        if base.changed(nearly).ahead.max() * _FEW > base.size:
            raise
        return True
    arriving = [*np.flatnonzero(_moves(system)), *edge_of(base).leaders]
    state = (system.ahead + _FEW * base.size * system.reached_from(arriving))[:, None]
    has_value_elsewhere = np.isfinite(base.reaction(state)).all()
    return bool(has_value_elsewhere and not np.isfinite(system.reaction(state)).all())


def arrival_rates(system: System, main: Place, mixing: float, first_cases: float) -> ArrivalRates:
    """Find how fast things change on the land of `system`, beside an outbreak on the `main` land.

    `mixing` is the fastest rate of dispersal between cells. `first_cases` is the share of the main
    land's levels that an outbreak may put here at the start.
    """
    highest = main.states.max(axis=1)
    # Each compartment that can arrive is tried alone, and then all of them together.
    together = system.ahead.copy()
    states = [system.ahead, together]
    arrives = (_moves(system) | (first_cases > 0)) & (highest > system.ahead)
    for k in np.flatnonzero(arrives).tolist():
        alone = system.ahead.copy()
        alone[k] += highest[k] * max(_share_reached(system, k, highest[k], mixing), first_cases)
        together[k] = alone[k]
        states.append(alone)

    inputs = system.inputs(np.column_stack(states))
    # An average over space takes its value from the land around.
    in_time = np.array([average.over.in_time for average in system.averages], bool)
    from_afar = ~in_time & (system.sizes > 0)
    rows = system.count + np.flatnonzero(from_afar)
    inputs[rows] = main.system.inputs(main.states)[rows].max(axis=1, keepdims=True)

    eigenvalues = np.linalg.eigvals(system.chained(_jacobians(system, inputs), 1.0 - from_afar))
    return ArrivalRates(float(np.abs(eigenvalues).max()), float(eigenvalues.real.max()))


def _moves(system: System) -> Mask:
    return system.dispersal_rates + system.diffusivities > 0


def _share_reached(system: System, k: int, highest: float, mixing: float) -> float:
    """The share of `highest` at which compartment k dies here as fast as it can come in."""
    if not _moves(system)[k]:
        return 0.0
    if system.sizes.any():
        # Deaths that wait on a delay, or on the neighbours, may come too late to hold it down.
        return 1.0
    states = system.ahead[:, None].repeat(len(_SHARES), axis=1)
    states[k] += highest * _SHARES
    is_reached = -system.reaction(states)[k] <= _INFLOW_MARGIN * mixing * highest
    return float(_SHARES[is_reached].max(initial=_SHARES[-1]))


def _jacobians(system: System, inputs: Array) -> Array:
    """As `System.jacobians`, but with the averages given. A slope of 0/0, where nobody is, is 0."""
    entries = system.model.slopes
    found = np.zeros((inputs.shape[1], len(inputs), len(inputs)))
    found[:, entries.rows, entries.columns] = system.slopes(inputs).T
    return np.where(np.isfinite(found), found, 0.0)
