"""Finds lettering in a picture, and paints it over.

Lettering is ink that is thin and drawn in strokes. So a round town or island is kept, however small
it is. This is only a guess, and the page lets one take the picture as it is instead.
"""

import numpy as np

from solvers.interface.common import Array, Mask

# In levels of 255: how far ink stands out at the least, so that noise does not count.
CONTRAST = 40
# In pixels: a mark narrower than this is thin.
STROKE = 7
# In pixels: how far a letter's blurred edge reaches, and how far its dots and accents lie from it.
_EDGE = 3
_DOTS = 4
# A stroke's area is at least this many times the square of its thickness. A disc's is 0.8 times.
_ELONGATION = 2
_NEIGHBOURS = np.ones((3, 3))


def among(is_ink: Mask) -> Mask:
    """Find the ink that looks like lettering, with its blurred edges."""
    from scipy import ndimage  # slow to import

    is_broad = ndimage.binary_opening(is_ink, np.ones((STROKE, STROKE)))
    is_thin = is_ink & ~ndimage.binary_propagation(is_broad, mask=is_ink)
    if not is_thin.any():
        return is_thin
    marks, count = ndimage.label(is_thin, _NEIGHBOURS)
    numbers = np.arange(1, count + 1)
    thickness = 2 * ndimage.maximum(ndimage.distance_transform_edt(is_thin), marks, numbers)
    area = ndimage.sum_labels(is_thin, marks, numbers)
    strokes = np.isin(marks, numbers[area >= _ELONGATION * thickness**2])
    beside = is_thin & ndimage.binary_dilation(strokes, _NEIGHBOURS, iterations=_DOTS)
    letters = ndimage.binary_propagation(beside, _NEIGHBOURS, mask=is_thin)
    return ndimage.binary_dilation(letters, _NEIGHBOURS, iterations=_EDGE)


def painted_over(levels: Array, marks: Mask) -> Array:
    """Give each marked pixel the level of the nearest that is not."""
    from scipy import ndimage

    if marks.all() or not marks.any():
        return levels
    nearest = ndimage.distance_transform_edt(marks, return_distances=False, return_indices=True)
    return levels[tuple(nearest)]
