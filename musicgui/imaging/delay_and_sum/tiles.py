"""Cuts a grid into tiles, and chooses the nodes from which the coherent sum can be interpolated on each.

A pair adds a wave whose local wavevector is k times the slope of its path. Without the carrier's wave along the mean
path, which changes no magnitude, those wavevectors span a narrow band, above all in range.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from musicgui.base.arrays import Array
from musicgui.imaging.bandlimit import Sampling, node_count, steady_sampling
from musicgui.imaging.delay_and_sum.echoes import Echoes
from musicgui.imaging.grids import Tile, halves, subgrid

_MOST_POINTS, _LONGEST = 2**21, 512  # in a tile. They bound the memory.
_WORTH = 2**21  # readings, from which it pays to choose nodes, or to halve a tile that is near an antenna
_LATTICE = 4  # points along each axis at which the slopes are taken
_MARGIN = 1.04  # for slopes that the lattice misses
_NEARNESS = 2.0  # the band that an antenna adds, times its distance; found by trial


def _clearance(echoes: Echoes, axes: Sequence[Array]) -> float:
    """The distance to the nearest antenna."""
    places = np.vstack([side.places for side in echoes.data.sides])
    inside = np.clip(places, *np.array([points[[0, -1]] for points in axes]).T)
    return float(np.linalg.norm(echoes.data.space.flattened(places - inside), axis=1).min(initial=np.inf))


def tiles(echoes: Echoes, axes: Sequence[Array], index: Tile) -> Iterator[Tile]:
    """Cut a grid into tiles. Nothing interpolates near an antenna, so a tile there is halved if that frees a half."""
    shape = [cut.stop - cut.start for cut in index]

    def clearance(tile: Tile) -> float:
        return _clearance(echoes, subgrid(axes, tile)) * echoes.carrier / _NEARNESS

    parts = []
    if math.prod(shape) > _MOST_POINTS or max(shape) > _LONGEST:
        parts = halves(index, int(np.argmax(shape)))
    elif math.prod(shape) * len(echoes.pairs) > 4 * _WORTH and clearance(index) < 2:
        choices = [halves(index, axis) for axis in range(3) if shape[axis] >= 16]
        parts = max(choices, key=lambda two: max(map(clearance, two)), default=[])
        parts = parts if max(map(clearance, parts), default=0) >= 2 else []
    if not parts:
        yield index
    for half in parts:
        yield from tiles(echoes, axes, half)


def _wavevectors(echoes: Echoes, axes: Sequence[Array]) -> tuple[Array, Array]:
    """The least and the greatest local wavevector along each axis."""
    marks = [np.linspace(points[0], points[-1], min(len(points), _LATTICE)) for points in axes]
    points, nudge = np.stack(np.meshgrid(*marks), axis=-1).reshape(-1, 3), 1e-2 / echoes.carrier
    nudged = (points + nudge * np.eye(4, 3, -1)[:, None]).reshape(-1, 3)
    ends, mean = np.zeros((2, 3, len(points))), np.zeros((3, len(points)))
    for side in echoes.data.sides:
        paths = side.paths(nudged).reshape(4, len(points), -1)
        slopes = (paths[1:] - paths[0]) / nudge
        ends += slopes.min(axis=2), slopes.max(axis=2)
        mean += slopes.mean(axis=2)
    wavevectors = echoes.carrier * mean - np.vstack([k * ends for k in echoes.band])
    return wavevectors.min(axis=(0, 2)), wavevectors.max(axis=(0, 2))


def samplings(echoes: Echoes, axes: Sequence[Array], tolerance: float) -> list[Sampling]:
    """Choose rising nodes along each axis, with a complex matrix that allows for the middle of the band."""
    chosen, clearance = [Sampling(points) for points in axes], _clearance(echoes, axes)
    if math.prod(map(len, axes)) * (len(echoes.pairs) + 4 * sum(echoes.pairs.shape)) < _WORTH:
        return chosen
    if clearance * echoes.carrier < _NEARNESS:
        return chosen
    for axis, (points, low, high) in enumerate(zip(axes, *_wavevectors(echoes, axes), strict=True)):
        band = math.hypot(_MARGIN * (high - low) / 2, _NEARNESS / clearance)
        if node_count(float(np.ptp(points)), band, tolerance) < 0.9 * len(points):
            few = steady_sampling(points, band, tolerance)
            turn = np.exp(-0.5j * (low + high) * (few.nodes - points[0]))
            chosen[axis] = Sampling(few.nodes, (few.matrix * turn).astype(np.complex64))
    return chosen
