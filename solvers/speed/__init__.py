"""Linear theory: what the equations do far ahead of the front, where the invaders are few."""
