"""The travelling wave, as the solution of the boundary value problem in ξ = x + ct."""
