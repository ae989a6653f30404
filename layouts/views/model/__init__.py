"""The Model tab."""

from layouts.views.model.equations import VIEW

__all__ = ["VIEW"]
