"""The public solvers: they join linear theory, profile and simulation, and word the result."""
