"""How many singular values stand above the noise. Only ratios are used, so the data's scale does not matter."""

import numpy as np
import scipy
from numpy.typing import ArrayLike

from musicgui.base.arrays import Array

ROUND_OFF = 1e-13
"""Singular values under this share of the largest are round-off."""


def noise_edge(rows: ArrayLike, columns: ArrayLike, margin: float = 0.0) -> Array:
    """The largest squared singular value of a noise matrix whose entries have variance 1.

    `margin` is in units of its Tracy–Widom spread: 0 is passed by 3 % of matrices, 1 by 0.2 %.
    """
    row_root, column_root = np.sqrt(rows), np.sqrt(columns)
    reach = row_root + column_root
    return reach**2 + margin * reach * np.cbrt(1 / row_root + 1 / column_root)


def freedom(measured: int, shape: tuple[int, ...], rank: ArrayLike) -> Array:
    """How many complex numbers are left to judge the noise by, once a matrix of this rank is fitted."""
    rank = np.asarray(rank)
    return measured - rank * (sum(shape) - rank)


def doubt(freedom: ArrayLike) -> Array:
    """How far the true noise variance may lie above an estimate from this few numbers."""
    return np.maximum(freedom / scipy.special.gammaincinv(freedom, 1e-4) / 1.2, 1)


def significant_rank(misfits: Array, removed: Array, measured: int, shape: tuple[int, ...]) -> int:
    """The last rank that removes more misfit than noise could.

    Rank r leaves `misfits[r]`, and `removed[r - 1]` is its squared singular value. Each is judged by the noise that
    remains after it, so many scatterers of equal strength do not hide each other.
    """
    ranks = np.arange(1, len(misfits))
    ranks = ranks[freedom(measured, shape, ranks) > 0]
    left = freedom(measured, shape, ranks)
    floor = ROUND_OFF**2 * misfits[0]
    variance = np.maximum(misfits[ranks], floor) / left
    edge = noise_edge(shape[0] - ranks + 1, shape[1] - ranks + 1, margin=1.5)
    edge = edge * (1.5 - measured / np.prod(shape) / 2)  # rows with fewer gaps hold more of the noise
    significant = removed[ranks - 1] > np.maximum(variance * doubt(left) * edge, floor)
    return _above_uneven_noise(removed, int(ranks[significant].max(initial=0)))


def _above_uneven_noise(removed: Array, rank: int) -> int:
    """Lower a rank that lies in a slope of coloured noise, with four or more values just above it.

    Measured noise is stronger in some directions than in others, and then tapers off rather than ending.
    """
    if rank >= len(removed) or np.count_nonzero(removed[:rank] < 2 * removed[rank]) < 4:
        return rank
    above = int(np.count_nonzero(removed[:rank] >= 2 * removed[rank]))
    while above > 1 and removed[above - 1] < min(1.5 * removed[above], 5 * removed[rank]):
        above -= 1
    return max(above, 1)
