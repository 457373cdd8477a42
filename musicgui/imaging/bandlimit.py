"""Interpolation of band-limited functions from the fewest samples."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from musicgui.base.arrays import Array

TOLERANCE = 2e-13  # the mean square error of an interpolated wave of amplitude 1
_STEADY = 1.03  # a change of nodes that gains less than this is not worth its time


@dataclass(frozen=True, eq=False)
class Sampling:
    """The `nodes` at which to evaluate a function, and the matrix that takes those values to all points.

    Without a matrix, the nodes are the points.
    """

    nodes: Array
    matrix: Array | None = None


def node_count(length: float, band: float, tolerance: float = TOLERANCE) -> int:
    """About how many nodes `sampling` takes: Nyquist's number, plus a margin that grows with its logarithm."""
    nyquist = length * band / np.pi
    return int(nyquist + 1 + 2.1 * math.log(tolerance, TOLERANCE) * math.log1p(10 * nyquist))


def interpolation_cost(nodes: Sequence[int], points: Sequence[int], per_node: float, per_value: float) -> float:
    """The cost of interpolating one real function axis by axis; an axis whose nodes are its points is left alone."""
    return sum(
        (per_node * nodes[axis] + per_value) * math.prod(points[: axis + 1]) * math.prod(nodes[axis + 1 :])
        for axis in range(3)
        if nodes[axis] < points[axis]
    )


def sampling(points: Array, band: float, tolerance: float = TOLERANCE) -> Sampling:
    """Choose nodes among `points` that determine every sum of e^{iωx} with |ω| ≤ band.

    J₀(band·(x − x')) is the covariance of such waves, with more weight at the band's edge, where they are hardest to
    interpolate. Its pivoted Cholesky factor takes as the next node the point that the others predict worst, and stops
    when all are predicted. That takes under a millisecond, so nothing is cached.
    """
    gaps = np.diff(points)
    if len(gaps) and np.ptp(gaps) * band * len(gaps) < 1e-9:
        lags = np.arange(len(points))
        covariance = scipy.special.j0(band * gaps.mean() * lags)[np.abs(lags[:, None] - lags)]
    else:
        covariance = scipy.special.j0(band * np.subtract.outer(points, points))
    factor, order, count, _ = scipy.linalg.lapack.dpstrf(covariance.T, tol=tolerance, lower=1, overwrite_a=True)
    order = order - 1
    matrix = np.empty((len(points), count), np.float32)
    matrix[order[:count]] = np.eye(count)
    if count < len(points):
        triangle, below = factor[:count, :count], factor[count:, :count]
        matrix[order[count:]] = scipy.linalg.blas.dtrsm(1.0, triangle, below, side=1, lower=1)
    return Sampling(points[order[:count]], matrix)


def steady_sampling(points: Array, band: float, tolerance: float) -> Sampling:
    """Choose nodes as `sampling` does, but in rising order and so that they amplify the values' errors much less.

    While some point takes more than the whole of a node's value, the two change places (the maximum-volume rule).
    """
    first = sampling(points, band, tolerance)
    nodes, matrix = first.nodes.copy(), np.array(first.matrix)
    for _ in range(4 * len(nodes)):
        point, node = divmod(int(np.abs(matrix).argmax()), len(nodes))
        if abs(matrix[point, node]) < _STEADY:
            break
        change = matrix[point] - (np.arange(len(nodes)) == node)
        matrix -= np.outer(matrix[:, node] / matrix[point, node], change)
        nodes[node] = points[point]
    order = np.argsort(nodes)
    return Sampling(nodes[order], matrix[:, order])
