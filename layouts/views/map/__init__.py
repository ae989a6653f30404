"""The Map tab: an outbreak on painted land, and the strip that holds it back."""

from layouts.components.parts import Tab
from layouts.views.map import barrier, panels

TAB = Tab("Map", (panels.VIEW, barrier.VIEW))
