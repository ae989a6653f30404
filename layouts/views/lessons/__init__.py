"""Guided lessons: their list, and the banner that leads through one. docs/lessons.md has more."""

from layouts.views.lessons.panels import BANNER, VIEW, opened, start_here

__all__ = ["BANNER", "VIEW", "opened", "start_here"]
