"""The type of every array, and two measures of them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def distances(first: Array, second: Array) -> Array:
    """Return the distances between all rows of two lists of points, as [first, second]."""
    return np.sqrt(sum(np.subtract.outer(first[:, axis], second[:, axis]) ** 2 for axis in range(first.shape[1])))


def energies(values: Array) -> Array:
    """The sum of |value|² along the last axis."""
    return np.vecdot(values, values).real


def robust_deviation(values: Array) -> float:
    """The standard deviation of normal values, from their median absolute deviation, which outliers hardly change."""
    return 1.483 * float(np.median(np.abs(values - np.median(values))))
