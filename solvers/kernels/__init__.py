"""The choices that go with any model: how hosts disperse, the delay, and the incidence.

A dispersal or delay kernel is given by the logarithm of its density, and by the edges between which
that is smooth. Gauss's rule on those panels turns any integral over the kernel into a sum.

Read `base.py` first, and then the three tables of kinds: `dispersal.py`, `delay.py` and
`incidence.py`. `panels.py` finds cheaper panels for the profile and the simulation, `radial.py` has
the kernels in the plane, and `sample.py` condenses measured distances.
"""

from solvers.kernels.delay import DELAY
from solvers.kernels.dispersal import DISPERSAL
from solvers.kernels.incidence import INCIDENCE

__all__ = ["DELAY", "DISPERSAL", "INCIDENCE"]
