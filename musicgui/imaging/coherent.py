"""The coherent matched filter: the values summed over pairs and frequencies along each point's delays.

For time traces this is delay-and-sum, the total focusing method (TFM).
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from musicgui.base.arrays import Array
from musicgui.base.parallel import blocks, serial_blas
from musicgui.base.progress import Progress, part, silent
from musicgui.data.measurements import Measurements
from musicgui.imaging.delay_and_sum.echoes import STEP, echoes_of
from musicgui.imaging.delay_and_sum.summing import sums_on
from musicgui.imaging.delay_and_sum.tiles import samplings, tiles
from musicgui.imaging.grids import subgrid, whole_grid
from musicgui.physics.phasors import phasors

# The root mean square error from rounding the delays, and the mean square error of an interpolated wave. They keep
# the stated accuracy for pure noise, whose highest peak stands least above the errors.
_FINE, _ROUGH = (0.007, 5e-6), (0.035, 1e-4)
_BLOCK = 2**18  # complex numbers at a time
_SPARSE = 64  # with under one entry in this many measured, a sum over the values beats one over the table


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
        for tile in tiles(echoes, axes, whole_grid(axes)):
            report = part(progress, done / volume.size, (done := done + volume[tile].size) / volume.size)
            chosen = samplings(echoes, subgrid(axes, tile), tolerance)
            gain = math.prod(
                np.linalg.norm(sampling.matrix, axis=1).max() for sampling in chosen if sampling.matrix is not None
            )
            sums = sums_on(
                replace(echoes, error=echoes.error / gain), [sampling.nodes for sampling in chosen], weighted, report
            )
            for axis, sampling in enumerate(chosen):
                report(1, STEP)
                if sampling.matrix is not None:
                    sums = np.moveaxis(np.tensordot(sampling.matrix, sums, (1, axis)), 0, axis)
            for slabs in blocks(len(sums), 8):  # the first touch of new memory can be slow
                report(1, STEP)
                np.multiply(np.abs(sums[slabs]), np.float32(echoes.scale), out=volume[tile][slabs])
    return volume
