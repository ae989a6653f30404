"""A scenario as the solvers see it: arrays of numbers, kernels, and programs to run."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from solvers.kernels import DELAY
from solvers.model.constants import constants_of
from solvers.model.derived import derived
from solvers.model.scenario import Scenario
from solvers.numerics.arrays import Array, Mask
from solvers.numerics.interpreter import run
from solvers.numerics.memo import per_scenario
from solvers.parameter import ScenarioError, quoted


def checked_scenario(scenario: object) -> Scenario:
    if not isinstance(scenario, Scenario):
        raise ScenarioError(
            "scenario", f"must come from Scenario.from_dict, not be {quoted(scenario)}."
        )
    return scenario


def system_of(scenario: Scenario) -> "System":
    """The same object for the same scenario, so that the solvers share what they find about it."""
    return _remembered(checked_scenario(scenario))


@per_scenario
def _remembered(scenario: Scenario) -> "System":
    return System(scenario)


class System:
    """A state has a row for each compartment. Its inputs go on with a row for each average."""

    def __init__(self, scenario: Scenario, changes: Mapping[str, float] | None = None) -> None:
        """`changes` overrides numeric fields without the limits on them."""
        self.scenario, self.numbers = scenario, scenario._values() | dict(changes or {})
        self.equations = equations = scenario._model.equations
        self.model = derived(equations)
        self.count, self.averages = self.model.count, equations.averages
        self.values = scenario._constants(self.numbers)
        self.constants = constants = constants_of(equations, self.values[:, None])
        self.ahead, self.dispersal_rates, self.diffusivities, self.sizes = (
            rows[:, 0].copy() for rows in constants[:4]
        )
        self.dispersal, self.delay = scenario._dispersal, DELAY[scenario.delay]
        self.width = self.numbers.get("dispersal.width", 1.0)
        self.tau = self.numbers["delay.tau"]
        self.delay_shape = tuple(self.numbers[f"delay.{p.name}"] for p in self.delay.parameters[1:])
        if self.dispersal.diffuses:
            self.diffusivities += self.dispersal_rates
            self.dispersal_rates[:] = 0.0
        self.invaders: Mask = self.ahead == 0

    @cached_property
    def rates_column(self) -> Array:
        return self.model.rates.column(self.values)

    @cached_property
    def _balance_column(self) -> Array:
        return self.model.balance.column(self.values)

    @cached_property
    def _slopes_column(self) -> Array:
        return self.model.slopes_program.column(self.values)

    def balance(self, u: Array) -> tuple[Array, Array, Array]:
        """Gains, losses and averages, at states that are each the same everywhere and always."""
        table, n = self.model.balance.evaluate(self._balance_column, u), self.count
        return table[:n], table[n : 2 * n], table[2 * n :]

    def inputs(self, u: Array) -> Array:
        """Of such states."""
        return np.concatenate([u, self.balance(u)[2]]) if self.averages else u

    def reaction(self, u: Array) -> Array:
        """At such states."""
        table = self.model.rates.evaluate(self.rates_column, self.inputs(u))
        return table[len(self.averages) :]

    def run_stage(self, stage: int, rows: Array) -> None:
        """Of the program `rates`, on rows made by repeating `rates_column`."""
        program = self.model.rates
        run(program.code[program.marks[stage] : program.marks[stage + 1]], rows, 0, rows.shape[1])

    def slopes(self, inputs: Array) -> Array:
        """A row for each entry of `model.slopes`."""
        return self.model.slopes_program.evaluate(self._slopes_column, inputs)

    def jacobians(self, u: Array) -> Array:
        """At [state, formula, input]: the reactions' and the sources' derivatives."""
        size, entries = len(self.equations.inputs), self.model.slopes
        found = np.zeros((u.shape[1], size, size))
        found[:, entries.rows, entries.columns] = self.slopes(self.inputs(u)).T
        return found

    @cached_property
    def jacobian_ahead(self) -> Array:
        return self.jacobians(self.ahead[:, None])[0]

    def chained(self, jacobians: Array, factors: Array) -> Array:
        """∂F/∂u when each average is its source times a factor, at [..., average]."""
        n = self.count
        found = jacobians * np.ones((*factors.shape[:-1], 1, 1))
        for j in reversed(range(len(self.averages))):
            source = found[..., n + j, None, :] * factors[..., j, None, None]
            found[..., :n, :] += found[..., :n, n + j, None] * source
        return found[..., :n, :n]

    @cached_property
    def positive_sources(self) -> Mask:
        """A source is written without a minus, but a parameter or a logarithm may bring one."""
        if not self.may_go_negative:
            return np.ones(len(self.averages), dtype=bool)
        levels = np.outer(np.where(self.invaders, self.size, self.ahead), [1e-3, 0.1, 0.5, 1])
        return np.asarray((self.balance(levels)[2] >= 0).all(axis=1))

    @property
    def may_go_negative(self) -> bool:
        return self.model.may_go_negative or bool(self.values.min() < 0)

    @cached_property
    def size(self) -> float:
        """The largest population ahead, or 1 if there is none."""
        return float(self.ahead.max()) or 1.0

    def named(self, state: Array) -> dict[str, Array]:
        return dict(zip(self.equations.compartments, state, strict=True))

    def levels(self, state: Array) -> dict[str, float]:
        return dict(zip(self.equations.compartments, state.tolist(), strict=True))
