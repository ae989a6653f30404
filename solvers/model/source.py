"""A stretch of a model's text that remembers where each of its characters was typed.

Pasted text is rewritten several times before it is parsed. A mistake must still be marked where the
user made it, and a slider's value written back in the right place.
"""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from solvers.parameter import ScenarioError


class TextPosition(NamedTuple):
    """A place in a model's text, counted from 1."""

    line: int
    column: int = 1

    def error(self, problem: str, hint: str) -> ScenarioError:
        """The error for a mistake here. The `hint` says how to mend it."""
        return ScenarioError(
            "equations",
            f"line {self.line}, column {self.column}: {problem} {hint}",
            line=self.line,
            column=self.column,
            hint=hint,
        )

    def warning(self, doubt: str) -> str:
        """A doubt, with the number of this line before it."""
        return f"line {self.line}: {doubt}"


# New text, or the number of a match's group that is kept.
Replacement = Sequence[str | int]


@dataclass(frozen=True)
class Source:
    """A stretch of text, perhaps rewritten, with its origin in what was `typed`.

    Character k of `text` stands for `typed[start:stop]`, where `start, stop = origins[k]`.

    `end` is where in `typed` the stretch ends, which an empty one needs too.
    """

    text: str
    origins: tuple[tuple[int, int], ...]
    end: int
    typed: str

    @classmethod
    def of(cls, typed: str) -> "Source":
        return cls(typed, tuple((k, k + 1) for k in range(len(typed))), len(typed), typed)

    def __len__(self) -> int:
        return len(self.text)

    def __getitem__(self, part: slice) -> "Source":
        origins = self.origins[part]
        end = origins[-1][1] if origins else self.offset(part.start or 0)
        return Source(self.text[part], origins, end, self.typed)

    def offset(self, index: int = 0) -> int:
        return self.origins[index][0] if index < len(self) else self.end

    def place(self, index: int = 0) -> TextPosition:
        """Where the character at `index` was typed."""
        offset = self.offset(index)
        line_start = self.typed.rfind("\n", 0, offset) + 1
        return TextPosition(self.typed.count("\n", 0, offset) + 1, offset - line_start + 1)

    def stripped(self, characters: str | None = None) -> "Source":
        start = len(self) - len(self.text.lstrip(characters))
        return self[start : start + len(self.text.strip(characters))]

    def written_as(self, text: str) -> "Source":
        """Other text, of which each character stands for this whole stretch."""
        return Source(text, ((self.offset(), self.end),) * len(text), self.end, self.typed)

    def joined(self, parts: Iterable["Source | str"]) -> "Source":
        """The parts in a row. Those that are new text stand for this whole stretch."""
        sources = [self.written_as(part) if isinstance(part, str) else part for part in parts]
        origins = tuple(origin for source in sources for origin in source.origins)
        text = "".join(source.text for source in sources)
        return Source(text, origins, origins[-1][1] if origins else self.end, self.typed)

    def replaced(
        self,
        pattern: re.Pattern[str],
        replacement: Replacement | Callable[[re.Match[str]], Replacement],
    ) -> "Source":
        """The text with each match replaced, as by `re.sub`, but with its origins kept."""
        parts, done = [], 0
        for found in pattern.finditer(self.text):
            parts.append(self[done : found.start()])
            whole, done = self[found.start() : found.end()], found.end()
            for part in replacement(found) if callable(replacement) else replacement:
                if isinstance(part, str):
                    parts.append(whole.written_as(part))
                elif found[part]:
                    parts.append(self[found.start(part) : found.end(part)])
        return self.joined([*parts, self[done:]]) if parts else self
