"""The public solvers, which join linear theory, the profile and the simulation.

`speeds`, `waves`, `outbreaks` and `equilibria` hold the public calls. `least` decides which kind of
front a model has, with `pushed`, `bistable` and `trials`, and `verdict` holds what it finds.
`wording`, `remarks` and `outbreak_wording` put the results into sentences.
"""
