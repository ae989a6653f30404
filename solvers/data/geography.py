"""Places on a spherical Earth, in degrees and kilometres."""

import numpy as np

from solvers.numerics.arrays import Array

EARTH_RADIUS = 6371.0088


def projected(places: Array, centre: Array) -> Array:
    """Rows of (latitude, longitude) as km east and north of the centre.

    The projection is azimuthal equidistant: each distance and bearing from the centre is true.
    """
    latitude, longitude = np.radians(places).T
    middle, turn = np.radians(centre[0]), longitude - np.radians(centre[1])
    east = np.cos(latitude) * np.sin(turn)
    north = np.cos(middle) * np.sin(latitude) - np.sin(middle) * np.cos(latitude) * np.cos(turn)
    up = np.sin(middle) * np.sin(latitude) + np.cos(middle) * np.cos(latitude) * np.cos(turn)
    distance, bearing = np.arctan2(np.hypot(east, north), up), np.arctan2(east, north)
    return EARTH_RADIUS * np.column_stack([distance * np.sin(bearing), distance * np.cos(bearing)])


def centre_of(places: Array) -> Array:
    """The mean latitude and longitude, also of places on both sides of the date line."""
    latitude, longitude = np.radians(places).T
    around = np.mean(np.cos(latitude) * np.exp(1j * longitude))
    return np.degrees([np.arctan2(np.sin(latitude).mean(), abs(around)), np.angle(around)])
