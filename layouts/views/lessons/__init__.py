"""Guided lessons: their list, and the banner that leads through one. docs/lessons.md has more.

`reader` turns a file into a lesson, and `library` finds the files. `navigation` gives the edits
that lead from step to step. `panels` and `staging` say what the page shows during a step, and
`listing` and `thumbnails` make the list.
"""

from layouts.views.lessons.listing import VIEW, start_here
from layouts.views.lessons.navigation import LESSON, opened
from layouts.views.lessons.panels import BANNER
from layouts.views.lessons.staging import step_controls

__all__ = ["BANNER", "LESSON", "VIEW", "opened", "start_here", "step_controls"]
