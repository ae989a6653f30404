"""Linear theory: what the equations do far ahead of the front, where the invaders are few.

There a solution e^{ωt − λx} must make a characteristic function Δ(λ, ω) vanish. It travels at
c = ω/λ, and the least such c is the linear speed. docs/methods.md has the outline.

Read `edge.py` first, which gathers all that is known for one scenario. The work goes in this order:

    terms.py, blocks.py                 linearise, and split into blocks that are solved alone
    transforms.py, characteristic.py    Δ for one block, with its derivatives (jets.py)
    roots.py, linearisation.py          the roots of Δ, and the least speed
    reproduction.py, findings.py        R₀, and whether there is a wave
    determinacy.py, carrying.py         whether the true front can be faster than linear theory says
"""
