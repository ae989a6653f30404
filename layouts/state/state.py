"""Everything that a link holds, and the little else that a request says of the page."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from layouts.state.options import OPTIONS, Choice, Option
from solvers import Scenario
from solvers.interface.models import Model, model_in
from solvers.interface.waves import front_compartment

Value = TypeVar("Value")
# In pixels. No screen asks for a size beyond these, so such a request gets the usual one.
_SMALLEST_TYPE = 6
_LARGEST_TYPE = 60


@dataclass(frozen=True)
class Look:
    """How graphs are to be drawn on this screen. `theme` is "light", "dark" or "paper"."""

    theme: str = "light"
    type_size: float = 12
    narrow: bool = False
    touch: bool = False
    phone: bool = False

    @classmethod
    def of(cls, data: object) -> "Look":
        """The look that assets/js/theme.js reports for the screen."""
        data = data if isinstance(data, dict) else {}
        size = data.get("size")
        size = (
            size
            if isinstance(size, int | float) and _SMALLEST_TYPE <= size <= _LARGEST_TYPE
            else cls.type_size
        )
        theme = "dark" if data.get("dark") else "light"
        return cls(
            theme=theme,
            type_size=size,
            narrow=bool(data.get("narrow")),
            touch=bool(data.get("touch")),
            phone=bool(data.get("phone")),
        )


@dataclass(frozen=True)
class State:
    """A scenario, perhaps a pinned one, and the view options that are not at their defaults.

    `state[OPTION]` notes the option in `reads`. The browser is told which options a part read,
    and asks for it again only when one of those, or a scenario, changes.
    """

    scenario: Scenario
    pinned: Scenario | None = None
    _options: Mapping[str, str] = field(default_factory=dict)
    # The page's own address, without its query.
    page: str = field(default="", compare=False)
    look: Look = field(default=Look(), compare=False)
    # The scales that the browser shows now: see components/scales.py.
    held: Mapping[str, Any] = field(default_factory=dict, compare=False)
    reads: set[str] = field(default_factory=set, init=False, compare=False, repr=False)
    _results: dict[Hashable, Any] = field(
        default_factory=dict, init=False, compare=False, repr=False
    )

    def __getitem__(self, option: Option[Value]) -> Value:
        self.reads.add(option.name)
        return self.peek(option)

    def peek(self, option: Option[Value]) -> Value:
        """The value of an option that the browser follows by itself, with no new request."""
        return option.value(self._options.get(option.name, option.default))

    def named(self, option: Choice) -> str:
        """The name of what an option chooses, even where it is left at its default."""
        return option.named(self[option], self.scenario)

    @property
    def options(self) -> Mapping[str, str]:
        """The text of each option that is not at its default. This counts as reading them all."""
        self.reads.update(OPTIONS)
        return self._options

    @property
    def model(self) -> Model:
        return model_in(self.scenario)

    @property
    def shown(self) -> str:
        """The compartment that the peak and the front refer to."""
        return front_compartment(self.scenario) if self.scenario.equations else self.model.shown

    def without(self, *names: str) -> "State":
        """The state with these options at their defaults."""
        return replace(self, _options={k: v for k, v in self.options.items() if k not in names})

    def once(self, solver: Callable[..., Value], *args: Hashable, **kwargs: Hashable) -> Value:
        """Call a solver once for all the parts of one request, even with the cache off."""
        key = (solver, args, tuple(kwargs.items()))
        if key not in self._results:
            self._results[key] = solver(*args, **kwargs)
        return self._results[key]
