"""Local maxima of an image, on the grid and refined off it."""

import itertools
from collections.abc import Callable

import numpy as np

from musicgui.base.arrays import Array
from musicgui.data.region import Region, corners, free_axes, grid_point, spacing

_NEIGHBOURS = sorted(itertools.product((-1, 0, 1), repeat=3), key=lambda offset: np.abs(offset).sum())[1:]


def _maxima_among(volume: Array, flat: Array) -> Array:
    """Those flat indices with no higher neighbour. Of equal neighbours, the first counts."""
    index, values = np.array(np.unravel_index(flat, volume.shape)), volume.ravel()
    for offset in _NEIGHBOURS:
        if any(step and count == 1 for step, count in zip(offset, volume.shape, strict=True)):
            continue
        other = np.ravel_multi_index(tuple(index + np.array(offset)[:, None]), volume.shape, mode="clip")
        stays = (values[flat] > values[other]) | ((values[flat] == values[other]) & (flat <= other))
        flat, index = flat[stays], index[:, stays]
    return flat


def grid_maxima(volume: Array, count: int) -> Array:
    """The indices [peak, axis] of the `count` highest local maxima, highest first. The border counts too.

    Only the brightest points are examined, and more of them if those hold too few peaks.
    """
    values = volume.ravel()
    sample = np.sort(values[:: max(len(values) // 50_000, 1) | 1])
    looked_at = 25 * count
    while True:
        threshold = sample[-min(max(looked_at * len(sample) // len(values), 1), len(sample))]
        everything = looked_at >= len(values)
        maxima = _maxima_among(volume, np.arange(len(values)) if everything else np.flatnonzero(values > threshold))
        if len(maxima) >= count or everything or looked_at > 400_000:
            break
        looked_at *= 8
    maxima = maxima[np.argsort(-values[maxima], kind="stable")[:count]]
    return np.column_stack(np.unravel_index(maxima, volume.shape))


def climb(cost: Callable[[Array], Array], starts: Array, region: Region, reach: float, rounds: int = 12) -> Array:
    """Move each start downhill to a minimum of `cost`, staying in the region.

    Each round is a Newton step from central differences, taken for all starts at once, at the best of a few lengths.
    `reach` is a length over which the cost is about quadratic.
    """
    axes = np.eye(3)[free_axes(region)]
    size = len(axes)
    if not size or not len(starts):
        return starts
    probe = 1e-4 * reach
    pairs = (axes[:, None] + axes).reshape(-1, 3)
    stencil = probe * np.vstack([np.zeros(3), axes, -axes, pairs])
    lengths = np.array([0, 1, 0.5, 0.1])[:, None]

    def costs(trials: Array) -> Array:
        return cost(trials.reshape(-1, 3)).reshape(trials.shape[:2])

    positions, moving = starts.copy(), np.arange(len(starts))
    for _ in range(rounds):
        here = positions[moving]
        centre, ahead, behind, both = np.split(costs(here[:, None] + stencil), [1, 1 + size, 1 + 2 * size], axis=1)
        curvature = both.reshape(-1, size, size) - ahead[:, :, None] - ahead[:, None, :] + centre[:, :, None]
        strengths, frames = np.linalg.eigh(curvature)
        strengths = np.maximum(np.abs(strengths), 1e-4 * np.abs(strengths).max(axis=1, keepdims=True) + 1e-300)
        slopes = np.einsum("pab,pa->pb", frames, (ahead - behind) / 2)
        steps = -np.einsum("pab,pb->pa", frames, np.clip(slopes / strengths * probe, -reach, reach)) @ axes
        trials = np.clip(here[:, None] + lengths * steps[:, None], *corners(region))
        positions[moving] = trials[np.arange(len(here)), costs(trials).argmin(axis=1)]
        moving = moving[np.abs(positions[moving] - here).max(axis=1) > 1e-7 * reach]
        if not len(moving):
            break
    return positions


def distinct(positions: Array, apart: float, ignoring: Array) -> list[int]:
    """Which positions are not within `apart` of an earlier one. Distance along rows of `ignoring` does not count."""
    positions = positions - positions @ ignoring.T @ ignoring
    kept: list[int] = []
    for index, position in enumerate(positions):
        if (np.linalg.norm(positions[kept] - position, axis=1) > apart).all():
            kept.append(index)
    return kept


def image_peaks(
    volume: Array, height: Callable[[Array], Array], region: Region, k: float, count: int, blind: Array
) -> Array:
    """The positions of the `count` highest peaks of `height`, which `volume` samples.

    The grid can miss the top of a narrow peak, so more are refined than are kept. A ridge along one of the `blind`
    axes counts once.
    """
    if not count:
        return np.empty((0, 3))
    starts = grid_point(region, grid_maxima(volume, 3 * count + 10 + 100 * (len(blind) > 0 and min(volume.shape) > 1)))
    starts = starts[distinct(starts, spacing(region).min() / 2, blind)][: 3 * count + 10]
    positions = climb(lambda points: height(points) ** -2.0, starts, region, reach=0.5 / k)
    positions = positions[np.argsort(-height(positions), kind="stable")]
    return positions[distinct(positions, 0.01 / k, blind)][:count]
