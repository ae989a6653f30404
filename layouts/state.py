"""Everything that a link holds."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

from layouts.options import OPTIONS, Option
from solvers import Scenario
from solvers.models import MODELS, Model

Value = TypeVar("Value")


@dataclass(frozen=True)
class State:
    """A scenario, perhaps a pinned one, and the view options that are not at their defaults.

    `state[OPTION]` notes the option in `reads`. The browser is told which options a part read,
    and asks for it again only when one of those, or a scenario, changes.
    """

    scenario: Scenario
    pinned: Scenario | None = None
    _options: Mapping[str, str] = field(default_factory=dict)
    # The page's own address, without its query. Only the browser knows it.
    page: str = field(default="", compare=False)
    reads: set[str] = field(default_factory=set, init=False, compare=False, repr=False)
    _results: dict[Hashable, Any] = field(
        default_factory=dict, init=False, compare=False, repr=False
    )

    def __getitem__(self, option: Option[Value]) -> Value:
        self.reads.add(option.name)
        return option.value(self._options.get(option.name, option.default))

    @property
    def options(self) -> Mapping[str, str]:
        self.reads.update(OPTIONS)
        return self._options

    @property
    def model(self) -> Model:
        return MODELS[self.scenario.model]

    def once(self, solver: Callable[..., Value], *args: Hashable, **kwargs: Hashable) -> Value:
        """Shares a result among the parts of one request, even with the cache off."""
        key = (solver, args, tuple(kwargs.items()))
        if key not in self._results:
            self._results[key] = solver(*args, **kwargs)
        return self._results[key]
