"""The choices that go with any model: dispersal, delay and incidence."""

from solvers.kernels.delay import DELAY
from solvers.kernels.dispersal import DISPERSAL
from solvers.kernels.incidence import INCIDENCE

__all__ = ["DELAY", "DISPERSAL", "INCIDENCE"]
