"""The plane's kernels against the line's, by adaptive quadrature."""

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad

from solvers.kernels import DISPERSAL
from solvers.kernels.radial import RADIAL_KINDS, radial


@pytest.mark.parametrize("kind", RADIAL_KINDS)
def test_the_marginal_is_the_kernel_on_the_line(kind):
    plane, log_line = radial(kind), DISPERSAL[kind].density.log
    mass = 2 * quad(lambda x: np.exp(log_line(np.array(x))), 0, plane.reach)[0]
    for x in (0.02, 0.4, 0.9) if plane.reach == 1 else (0.02, 1, 7):
        half, _ = quad(
            lambda y, x=x: np.exp(plane.log_density(np.hypot(x, y))),
            0,
            np.sqrt(plane.reach**2 - x**2),
            epsabs=0,
            epsrel=1e-7,
        )
        assert 2 * half == approx(np.exp(log_line(np.array(x))) / mass, rel=1e-6)


@pytest.mark.parametrize("kind", RADIAL_KINDS)
def test_the_share_beyond_is_the_integral_of_the_density(kind):
    plane = radial(kind)
    for r in (1e-3, 0.3, 0.95):
        within, _ = quad(lambda s: 2 * np.pi * s * np.exp(plane.log_density(s)), 0, r, epsabs=0)
        assert -np.expm1(plane.log_beyond(r)) == approx(within, rel=1e-6)
    shares = np.exp(plane.log_beyond([0, 1e-20, 0.5, 1 - 1e-12, 1, 1e3, 1e30]))
    assert shares[0] == approx(1)
    assert shares[-1] < 1e-80
    assert np.all(np.diff(shares) <= 1e-13)
