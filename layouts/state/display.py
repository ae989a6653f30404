"""How the page looks."""

from layouts.state.options import Choice

THEMES = {"auto": "Automatic", "light": "Light", "dark": "Dark"}
MODES = {"full": "Normal", "present": "Presentation", "embed": "Compact"}

THEME = Choice("theme", "Theme", THEMES, "auto")
MODE = Choice("mode", "Size", MODES, "full")
