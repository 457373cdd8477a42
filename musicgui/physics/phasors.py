"""exp(ik·path) for many k. Evenly spaced ones take a product each in place of an exponential, a tenth of the time."""

import math

import numpy as np

from musicgui.base.arrays import Array

_MANY = 12
_SLIGHT = 1e-5  # radians, by which a k that was rounded in a file may miss the even ones. Its square is lost.


def phasors(k: Array, paths: Array) -> Array:
    """exp(ik·path), as [k, ...]."""
    if len(k) >= _MANY and paths.size:
        step, size = (k[-1] - k[0]) / (len(k) - 1), math.isqrt(len(k) - 1) + 1
        misses = k - k[0] - step * np.arange(len(k))
        if (worst := np.abs(misses).max() * np.abs(paths).max()) < _SLIGHT:
            coarse = np.exp(1j * np.multiply.outer(k[0] + step * np.arange(0, len(k), size), paths))
            fine = np.exp(1j * np.multiply.outer(step * np.arange(size), paths))
            product = (coarse[:, None] * fine).reshape(-1, *paths.shape)[: len(k)]
            return product * (1 + np.multiply.outer(1j * misses, paths)) if worst > 1e-11 else product
    return np.exp(1j * np.multiply.outer(k, paths))
