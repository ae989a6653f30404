"""Guided lessons: their list, and the banner that leads through one. docs/lessons.md has more."""

from layouts.views.lessons.panels import BANNER, VIEW

__all__ = ["BANNER", "VIEW"]
