"""Where a front began. The earliest place on record is often some way off, which biases speeds."""

import numpy as np
from scipy import special

from solvers.data.geography import centre_of, projected
from solvers.data.regression import Regression, regress
from solvers.numerics.arrays import Array
from solvers.parameter import LARGEST

# As a share of the even spacing. Fewer than 1% of places at random have a neighbour so near.
NEARLY_THE_SAME = 0.05
# Towns cluster too, so only a larger share of near repeats than this suggests later cases.
MOST_NEAR_REPEATS = 0.3
FEWEST_TO_JUDGE_CROWDING = 20


def flattened(places: Array, on_earth: bool) -> Array:
    """The places on a flat map. Degrees become km from their centre."""
    return projected(places, centre_of(places)) if on_earth else places


def near_repeats(places: Array, on_earth: bool) -> tuple[int, float]:
    """How many places lie almost at another, and a side for squares that would merge them.

    Both are 0 unless so many do that the rows may be later cases, and not first arrivals.
    """
    limits = (90, 360) if on_earth else LARGEST
    places = places[(np.abs(places) <= limits).all(axis=1)]
    if len(places) < FEWEST_TO_JUDGE_CROWDING:
        return 0, 0.0
    share, spacing = crowding(places, on_earth)
    return (round(share * len(places)), spacing / 2) if share > MOST_NEAR_REPEATS else (0, 0.0)


def crowding(places: Array, on_earth: bool) -> tuple[float, float]:
    """The share of places that nearly coincide with another, and their spacing if spread evenly."""
    from scipy.spatial import KDTree

    flat = np.unique(flattened(places, on_earth), axis=0)
    # The quartiles leave strays out, and span about half of each side.
    quartiles = np.quantile(flat, [0.25, 0.75], axis=0)
    side = 2 * float(np.sqrt(np.prod(np.ptp(quartiles, axis=0))))
    spacing = side / np.sqrt(len(flat))
    to_two_nearest, _ = KDTree(flat).query(flat, k=2)
    nearest = to_two_nearest[:, 1]  # the first is the place itself
    return float(np.mean(nearest < NEARLY_THE_SAME * spacing)), float(spacing)


def distances_from(origin: Array, places: Array, on_earth: bool) -> Array:
    """Each place's distance from the origin. On the Earth it is in km, along a great circle."""
    return np.linalg.norm(projected(places, origin) if on_earth else places - origin, axis=1)


def most_central(places: Array, on_earth: bool) -> Array:
    """The place nearest to the middle of those that tie as the earliest, whatever their order."""
    places = np.unique(places, axis=0)
    flat = flattened(places, on_earth)
    offsets = np.linalg.norm(flat - flat.mean(axis=0), axis=1)
    return places[np.argmax(offsets <= offsets.min() * (1 + 1e-9))]


def from_better_origin(
    times: Array, places: Array, start: Array, on_earth: bool
) -> Regression | None:
    """Time on distance with the origin fitted too, if that beats `start` by more than chance.

    The first slope is the slowness. The others stand for the origin, so that its error counts.
    """
    from scipy import optimize  # slow to import

    size = np.ptp(places, axis=0).max()  # the origin's shift is in units of this
    dimensions = len(start)
    scaled = (times - times.mean()) / times.std()

    def distances(shift: Array) -> Array:
        return distances_from(start + size * shift, places, on_earth)

    def residuals(shift: Array) -> Array:
        """What is left of the times by the best line that does not fall with distance."""
        centred = distances(shift)
        centred -= centred.mean()
        return scaled - centred * max(centred @ scaled, 0) / max(centred @ centred, 1e-300)

    freedom = len(times) - 2 - dimensions
    before = np.sum(residuals(np.zeros(dimensions)) ** 2)
    if freedom < 2 or before < 1e-12 * len(times):
        return None
    found = optimize.least_squares(
        residuals, np.zeros(dimensions), bounds=(-2, 2), ftol=1e-6, max_nfev=30
    )
    after = 2 * found.cost
    critical_f = special.fdtri(dimensions, freedom, 0.95)  # an F test at 5%
    if (before - after) / dimensions <= critical_f * after / freedom:
        return None

    # How the distances change with each coordinate of the origin gives the further predictors.
    best = distances(found.x)
    steps = 1e-4 * np.eye(dimensions)
    changes = [distances(found.x + step) - distances(found.x - step) for step in steps]
    varied = [each * best.std() / each.std() for each in changes if each.std() > 1e-10 * best.std()]
    return regress(times, best, *varied)
