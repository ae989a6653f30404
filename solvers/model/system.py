"""A scenario as the solvers see it: arrays of numbers, kernels, and programs to run."""

import copy
from collections.abc import Collection, Iterable, Mapping
from functools import cached_property

import numpy as np

from solvers.kernels import DELAY
from solvers.memo import remembered
from solvers.model.constants import constants_of
from solvers.model.derived import derived
from solvers.model.equations import Equations
from solvers.model.infections import EquationTerm
from solvers.model.scenario import Scenario
from solvers.numerics.arrays import Array, Mask
from solvers.numerics.interpreter import run
from solvers.parameter import ScenarioError, quoted

# Several levels are tried, since a rate may be 0 at one, as u·(1 − u) is, or below a threshold.
_SHARES_TRIED = np.array([1e-3, 0.3, 1, 30])
# A share of the population at which smooth rates are linear to many digits.
_TRACE = 1e-12
# At such a trace, smooth rates miss their linear part by far less than this share, and a kink by
# far more.
_MOST_EXCESS = 1e-4
# Shares of the population, from a wave's edge to its top, at which a source's sign is looked at.
_SHARES_IN_A_WAVE = np.array([1e-3, 0.1, 0.5, 1])


def checked_scenario(scenario: object) -> Scenario:
    """A public call's argument, if it is a Scenario. Anything else raises ScenarioError."""
    if not isinstance(scenario, Scenario):
        problem = f"is {quoted(scenario)}. It must come from epifront.load or Scenario.from_dict."
        raise ScenarioError("scenario", problem)
    return scenario


def system_of(scenario: Scenario) -> "System":
    """The scenario's System. It is always the same object, so the solvers share what they find."""
    return _system_for(checked_scenario(scenario))


@remembered()
def _system_for(scenario: Scenario) -> "System":
    return System(scenario)


@remembered()
def _reseeded(system: "System", brought: tuple[int, ...], front: tuple[int, ...]) -> "System":
    other = copy.copy(system)
    other.brought, other.front = brought, front
    return other


class System:
    """One scenario's equations with its numbers filled in, ready to be evaluated.

    A state `u` has a row for each compartment, and a column for each point. Its inputs go on with a
    row for each average. A uniform state is the same everywhere and always, so that each average
    equals its source. `numbers` has the scenario's fields by name, and `values` those that the
    equations read, in their order. The `invaders` are the compartments that are empty ahead.

    The outbreak brings the compartments `brought` or, if that is empty, whatever grows. Where it
    parts into several fronts, the one that is followed is made by `front`, or else by the fastest.
    """

    def __init__(
        self,
        scenario: Scenario,
        changes: Mapping[str, float] | None = None,
        equations: Equations | None = None,
    ) -> None:
        """`changes` overrides numeric fields, with no limits, and `equations` the model's own."""
        self.scenario = scenario
        self.numbers = scenario._values() | dict(changes or {})
        self.equations = equations = equations or scenario._model.equations
        self.model = derived(equations)
        self.count = self.model.count
        self.averages = equations.averages

        self.values = scenario._constants(self.numbers)
        self.constants = constants = constants_of(equations, self.values[:, None])
        self.ahead = constants.ahead[:, 0].copy()
        self.dispersal_rates = constants.dispersal_rates[:, 0].copy()
        self.diffusivities = constants.diffusivities[:, 0].copy()
        self.sizes = constants.sizes[:, 0].copy()

        self.dispersal = scenario._dispersal
        self.width = self.numbers.get("dispersal.width", 1.0)
        self.delay = DELAY[scenario.delay]
        self.tau = self.numbers["delay.tau"]
        _tau, *shape = self.delay.parameters
        self.delay_shape = tuple(self.numbers[f"delay.{parameter.name}"] for parameter in shape)
        if self.dispersal.diffuses:
            self.diffusivities += self.dispersal_rates
            self.dispersal_rates[:] = 0.0

        self.invaders: Mask = self.ahead == 0
        self.brought = tuple(map(equations.compartments.index, equations.seeded))
        self.front: tuple[int, ...] = ()

    def seeded(self, brought: tuple[int, ...] = (), front: tuple[int, ...] = ()) -> "System":
        """The same equations and numbers, with another outbreak."""
        return _reseeded(self, brought or self.brought, front)

    def changed(self, changes: Mapping[str, float]) -> "System":
        """The same outbreak, with other numbers."""
        other = System(self.scenario, self.numbers | dict(changes))
        other.brought, other.front = self.brought, self.front
        return other

    def reached_from(self, seeds: Iterable[int]) -> Mask:
        """Which compartments are ever above 0, when the outbreak brings only these."""
        reached = ~self.invaders
        reached[list(seeds)] = True
        while not reached.all():
            filled = np.where(self.invaders, reached * self.size, self.ahead)
            with np.errstate(all="ignore"):
                gains, losses, _ = self.balance(np.outer(filled, _SHARES_TRIED))
            more = ((gains != 0) | (losses != 0)).any(axis=1) & ~reached
            if not more.any():
                break
            reached |= more
        return reached

    @cached_property
    def rates_column(self) -> Array:
        """One column of the working rows of `model.rates`, with these values filled in."""
        return self.model.rates.column(self.values)

    @cached_property
    def _balance_column(self) -> Array:
        return self.model.balance.column(self.values)

    @cached_property
    def _slopes_column(self) -> Array:
        return self.model.slopes_program.column(self.values)

    def balance(self, u: Array) -> tuple[Array, Array, Array]:
        """The gains, the losses and the averages at uniform states."""
        table = self.model.balance.evaluate(self._balance_column, u)
        n = self.count
        return table[:n], table[n : 2 * n], table[2 * n :]

    def inputs(self, u: Array) -> Array:
        """Uniform states, with a further row for each average."""
        if not self.averages:
            return u
        _, _, averages = self.balance(u)
        return np.concatenate([u, averages])

    def reaction(self, u: Array) -> Array:
        """Each compartment's rate of change at uniform states."""
        table = self.model.rates.evaluate(self.rates_column, self.inputs(u))
        return table[len(self.averages) :]

    def run_stage(self, stage: int, rows: Array) -> None:
        """Run one stage of `model.rates` in place, on rows made by repeating `rates_column`."""
        program = self.model.rates
        run(program.code[program.marks[stage] : program.marks[stage + 1]], rows, 0, rows.shape[1])

    def slopes(self, inputs: Array) -> Array:
        """The derivatives at these inputs, with a row for each entry of `model.slopes`."""
        return self.model.slopes_program.evaluate(self._slopes_column, inputs)

    def jacobians(self, u: Array) -> Array:
        """The reactions' and the sources' derivatives, indexed [state, formula, input]."""
        size, entries = len(self.equations.inputs), self.model.slopes
        found = np.zeros((u.shape[1], size, size))
        found[:, entries.rows, entries.columns] = self.slopes(self.inputs(u)).T
        return found

    @cached_property
    def jacobian_ahead(self) -> Array:
        """The Jacobian at the state ahead. A slope of 0·∞, as exp(−1/u) has there, counts as 0."""
        found = self.jacobians(self.ahead[:, None])[0]
        found[np.isnan(found)] = 0.0
        return found

    @cached_property
    def has_kink(self) -> bool:
        """Whether the rates have no one slope at the state ahead.

        Besides a min or max, a quotient 0/0 can do that: M·F/(M + F) is 0 along M and along F, yet
        of the first order between them.
        """
        if self.model.has_kink or not self.is_typed:
            return self.model.has_kink
        divisors = self.model.divisors
        if divisors.evaluate(divisors.column(self.values), self.ahead[:, None]).all():
            return False
        # The shares differ, so that terms in two invaders cannot cancel by symmetry.
        trace = self.invaders * self.size * _TRACE * np.linspace(1, 2, self.count)
        slopes = self.chained(self.jacobian_ahead, np.ones(len(self.averages)))
        excess = self.reaction((self.ahead + trace)[:, None])[:, 0] - slopes @ trace
        allowed = _MOST_EXCESS * np.abs(slopes).max() * trace.max()
        return bool((np.abs(excess[self.invaders]) > allowed).any())

    def chained(self, jacobians: Array, factors: Array) -> Array:
        """The reactions' derivatives in the compartments, with the averages chained through.

        Each average is taken to be its source times a factor. `factors` is indexed [..., average].
        """
        n = self.count
        found = jacobians * np.ones((*factors.shape[:-1], 1, 1))
        # From the outermost average inwards, since a source may read earlier averages.
        for j in reversed(range(len(self.averages))):
            source = found[..., n + j, None, :] * factors[..., j, None, None]
            found[..., :n, :] += found[..., :n, n + j, None] * source
        return found[..., :n, :n]

    @cached_property
    def positive_sources(self) -> Mask:
        """For each average, whether its source stays at 0 or above.

        A source is written without a minus, but a parameter or a logarithm may bring one.
        """
        if not self.may_go_negative:
            return np.ones(len(self.averages), dtype=bool)
        levels = np.outer(np.where(self.invaders, self.size, self.ahead), _SHARES_IN_A_WAVE)
        _, _, averages = self.balance(levels)
        return np.asarray((averages >= 0).all(axis=1))

    @property
    def is_typed(self) -> bool:
        """Whether the equations are a user's or the library's, and not a built-in model's.

        A built-in model is known to make a single front, with no rival, carrier or spurious wave.
        So the solvers spare it the checks and the second attempts that any other text needs.
        """
        return bool(self.scenario.equations)

    @property
    def may_go_negative(self) -> bool:
        """Whether the equations, or a negative parameter, could take a level below 0."""
        return self.model.may_go_negative or bool(self.values.min() < 0)

    @cached_property
    def size(self) -> float:
        """The largest population ahead, or 1 if there is none."""
        return float(self.ahead.max()) or 1.0

    def counted_terms(self, members: Collection[int]) -> list[EquationTerm]:
        """The terms that R₀ counts as new infections among these compartments."""
        given = np.concatenate([self.values, self.ahead[self.model.solved]])
        return self.model.counted_terms(given, members)

    def named(self, state: Array) -> dict[str, Array]:
        """A state's rows, by their compartments' names."""
        return dict(zip(self.equations.compartments, state, strict=True))

    def levels(self, state: Array) -> dict[str, float]:
        """The levels at one point, by their compartments' names."""
        return dict(zip(self.equations.compartments, state.tolist(), strict=True))
