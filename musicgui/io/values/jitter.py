"""Frequency readings that jitter from row to row, as a counter's do while a turntable goes round."""

import numpy as np

from musicgui.base import limits
from musicgui.base.arrays import Array

# Relative widths of one frequency's readings. The widest turns the phase of a path of 100 wavelengths by ±18°.
_WIDTHS = 1e-3, 3e-4, 1e-4, 3e-5, 1e-5, 3e-6
_LAST_RESORT = 3e-2, 1e-2, 3e-3  # for a table that would otherwise be refused as too sparse
_FEWEST_READINGS = 4  # different ones for each frequency; fewer may be one number written with more or fewer digits
_REPEATS = 0.1  # the share of values that may then repeat a pair, as those at 0° and 360° do


def nominal_frequencies(readings: Array, pairs: Array) -> Array | None:
    """Label each row with the frequency that its reading scatters about. Return None if the readings do not jitter.

    They do if they form clusters that are narrower than the gaps between them, and a cluster holds each pair once.
    The steps of a fine sweep repeat every pair, so they are never merged.
    """
    distinct = np.unique(readings)
    if not distinct[0] > 0:
        return None
    logs, many = np.log(distinct), len(distinct) > limits.SPARSEST
    sparse = many and limits.is_too_sparse(len(readings), len(distinct), np.unique(pairs).size)
    for width in _LAST_RESORT * sparse + _WIDTHS:
        starts = np.flatnonzero(np.diff(logs, prepend=-np.inf) > width)
        if _FEWEST_READINGS * len(starts) > len(distinct):
            break
        if (np.maximum.reduceat(logs, starts) - logs[starts]).max() <= width:
            labels = np.searchsorted(distinct[starts], readings, side="right") - 1
            unmerged = np.unique(pairs * len(distinct) + np.searchsorted(distinct, readings)).size
            if np.unique(pairs * len(starts) + labels).size >= (1 - _REPEATS) * unmerged:
                return labels
    return None
