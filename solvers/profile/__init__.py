"""The travelling wave, as the solution of the boundary value problem in ξ = x + ct.

The wave moves to the left: the state ahead is at ξ → −∞, and the wake is on the right. Its
equations are solved by damped Newton's method on an uneven mesh, and a wave is trusted only once a
finer mesh on a wider window agrees with it. docs/methods.md has the outline.

Read `search.py` first. It takes a `Problem` (`problem.py`) to a `Wave` (`wave.py`) with these:

    guesses.py, mesh.py           a first guess, and a mesh that suits it
    equations.py, operators.py    the equations on that mesh, and their kernels' quadrature
    newton.py, steps.py           the iteration, and one step of it, which uses jacobian.py
    checks.py, sampling.py        whether the wave is finished, and its values for drawing
"""
