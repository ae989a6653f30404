"""The map: a ring against py-pde, how its cost grows, and its users beside a class."""
