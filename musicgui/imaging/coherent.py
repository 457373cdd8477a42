"""The coherent matched filter: the values summed over pairs and frequencies along each point's delays.

For time traces this is delay-and-sum, the total focusing method (TFM). On a grid it is interpolated from few nodes.
A pair adds a wave whose local wavevector is k times the slope of its path. Without the carrier's wave along the mean
path, which changes no magnitude, those wavevectors span a narrow band, above all in range.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from musicgui.base.arrays import Array
from musicgui.base.parallel import blocks, serial_blas
from musicgui.base.progress import Progress, part, silent
from musicgui.data.measurements import Measurements
from musicgui.imaging.bandlimit import Sampling, node_count, steady_sampling
from musicgui.imaging.delay_and_sum.echoes import STEP, Echoes, echoes_of
from musicgui.imaging.delay_and_sum.summing import sums_on
from musicgui.imaging.grids import Tile, halves, subgrid, whole_grid
from musicgui.physics.phasors import phasors

# The root mean square error from rounding the delays, and the mean square error of an interpolated wave. They keep
# the stated accuracy for pure noise, whose highest peak stands least above the errors.
_FINE, _ROUGH = (0.007, 5e-6), (0.035, 1e-4)
_BLOCK = 2**18  # complex numbers at a time
_SPARSE = 64  # with under one entry in this many measured, a sum over the values beats one over the table
_MOST_POINTS, _LONGEST = 2**21, 512  # in a tile. They bound the memory.
_WORTH = 2**21  # readings, from which it pays to choose nodes, or to halve a tile that is near an antenna
_LATTICE = 4  # points along each axis at which the slopes are taken
_MARGIN = 1.04  # for slopes that the lattice misses
_NEARNESS = 2.0  # the band that an antenna adds, times its distance; found by trial


def _over_values(data: Measurements, positions: Array) -> Array:
    """The same sum as `coherent_at`, over the measured values alone."""
    waves, pairs = np.divmod(np.flatnonzero(data.measured), len(data.pairs))
    receivers, transmitters = (channels[pairs] for channels in data.pairs.channels)
    sums, k, values = np.empty(len(positions), complex), data.k[waves], data.values[waves, pairs]
    for few in blocks(len(positions), _BLOCK // max(len(k), *data.pairs.shape)):
        back, forth = (side.paths(positions[few]) for side in data.sides)
        sums[few] = np.exp(-1j * k * (back[:, receivers] + forth[:, transmitters])) @ values
    return sums


def coherent_at(data: Measurements, positions: Array) -> Array:
    """Compute Σ values·exp(−ik·path) exactly at these positions."""
    if _SPARSE * np.count_nonzero(data.measured) < data.values.size:
        return _over_values(data, positions)
    sums, pairs = np.zeros(len(positions), complex), data.pairs
    for band in blocks(len(data.k), _BLOCK // len(pairs)):
        k, values = data.k[band], pairs.spread(data.filled[band]) if pairs.dense else data.filled[band]
        for few in blocks(len(positions), _BLOCK // (len(k) * (max(pairs.shape) if pairs.dense else len(pairs)))):
            back, forth = (side.paths(positions[few]) for side in data.sides)
            if pairs.dense:
                sums[few] += np.einsum("kpc,kpc->p", phasors(k, -back) @ values, phasors(k, -forth))
            else:
                paths = back[:, pairs.channels[0]] + forth[:, pairs.channels[1]]
                sums[few] += (phasors(k, -paths) @ values[..., None]).sum(axis=(0, 2))
    return sums


def _clearance(echoes: Echoes, axes: Sequence[Array]) -> float:
    """The distance to the nearest antenna."""
    places = np.vstack([side.places for side in echoes.data.sides])
    inside = np.clip(places, *np.array([points[[0, -1]] for points in axes]).T)
    return float(np.linalg.norm(echoes.data.space.flattened(places - inside), axis=1).min(initial=np.inf))


def _tiles(echoes: Echoes, axes: Sequence[Array], index: Tile) -> Iterator[Tile]:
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
        yield from _tiles(echoes, axes, half)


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


def _samplings(echoes: Echoes, axes: Sequence[Array], tolerance: float) -> list[Sampling]:
    """Choose rising nodes along each axis, with a complex matrix that allows for the middle of the band."""
    chosen, clearance = [Sampling(points) for points in axes], _clearance(echoes, axes)
    readings = math.prod(map(len, axes)) * (len(echoes.pairs) + 4 * sum(echoes.pairs.shape))
    if readings < _WORTH or clearance * echoes.carrier < _NEARNESS:
        return chosen
    for axis, (points, low, high) in enumerate(zip(axes, *_wavevectors(echoes, axes), strict=True)):
        band = math.hypot(_MARGIN * (high - low) / 2, _NEARNESS / clearance)
        if node_count(float(np.ptp(points)), band, tolerance) < 0.9 * len(points):
            few = steady_sampling(points, band, tolerance)
            turn = np.exp(-0.5j * (low + high) * (few.nodes - points[0]))
            chosen[axis] = Sampling(few.nodes, (few.matrix * turn).astype(np.complex64))
    return chosen


def coherent_on(
    data: Measurements, axes: Sequence[Array], weighted: bool = False, fine: bool = True, progress: Progress = silent
) -> Array:
    """Compute |coherent_at| on the grid with these evenly spaced axes, as float32.

    It is good to 1 % of the highest peak if `fine`, and else to 5 %. If `weighted`, each pair counts by the size of
    its two fields at the middle of the band, and the sum is divided by the root of the sum of those weights squared.
    """
    error, tolerance = _FINE if fine else _ROUGH
    volume, done = np.empty([len(points) for points in axes], np.float32), 0
    with serial_blas:
        echoes = echoes_of(data, error, progress)
        for tile in _tiles(echoes, axes, whole_grid(axes)):
            report = part(progress, done / volume.size, (done := done + volume[tile].size) / volume.size)
            chosen = _samplings(echoes, subgrid(axes, tile), tolerance)
            matrices = [sampling.matrix for sampling in chosen if sampling.matrix is not None]
            gain = math.prod(np.linalg.norm(matrix, axis=1).max() for matrix in matrices)
            nodes = [sampling.nodes for sampling in chosen]
            sums = sums_on(replace(echoes, error=echoes.error / gain), nodes, weighted, report)
            for axis, sampling in enumerate(chosen):
                report(1, STEP)
                if sampling.matrix is not None:
                    sums = np.moveaxis(np.tensordot(sampling.matrix, sums, (1, axis)), 0, axis)
            for slabs in blocks(len(sums), 8):  # the first touch of new memory can be slow
                report(1, STEP)
                np.multiply(np.abs(sums[slabs]), np.float32(echoes.scale), out=volume[tile][slabs])
    return volume
