"""I_z = 1/‖Qφ_z‖ on a grid, quickly.

‖Qφ_z‖² holds no spatial frequency above 2k. So it is computed on a few nodes along each axis, in single precision, and
interpolated. That loses accuracy only where it is nearly zero, and those few points are computed again exactly.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from musicgui.base.arrays import Array, energies
from musicgui.base.parallel import blocks, run_all, serial_blas
from musicgui.base.progress import Progress, part, share, silent
from musicgui.data.region import Region, corners
from musicgui.imaging.bandlimit import Sampling, interpolation_cost, node_count, sampling
from musicgui.imaging.grids import subgrid, tiling
from musicgui.imaging.plane_wave import squared_norms
from musicgui.imaging.projector import SMALLEST, Projector
from musicgui.physics.apertures import PlaneWaves

# The fast values are good to about 6e-6 of the largest term. Above this share of it, I_z is good to 3e-4.
_TRUSTED = 1e-2


def _wavevectors(projector: Projector) -> Array:
    """The w of the steering vectors φ_z = e^{−iw·z}."""
    return -projector.k * projector.aperture.headings(np.zeros(3))


def indicator_on(projectors: Sequence[Projector], region: Region, progress: Progress = silent) -> Array:
    """I_z as a float32 array [ix, iy, iz]. Tiles bound the working memory, whatever the grid's size."""
    volume = np.empty(region.shape, np.float32)
    flat, free = ([axis for axis in range(3) if (region.shape[axis] > 1) == wanted] for wanted in (False, True))
    order = [flat[0], free[0], flat[1]] if len(free) == 1 else flat + free  # which gives the largest products
    view, low = volume.transpose(order), corners(region)[0][order]
    steps = (corners(region)[1][order] - low) / np.maximum(np.array(view.shape) - 1, 1)
    tiles = tiling(view.shape, 256 if len(free) == 3 else 1024)
    with serial_blas:
        for index, tile in enumerate(tiles):
            origin = low + steps * [cut.start for cut in tile]
            axes = [step * np.arange(cut.stop - cut.start) for step, cut in zip(steps, tile, strict=True)]
            local = [_moved(projector, order, origin) for projector in projectors]
            _fill(view[tile], local, axes, share(progress, index, len(tiles)))
    return volume


def _moved(projector: Projector, order: list[int], origin: Array) -> Projector:
    """The same projector, for reordered axes that start at `origin`."""
    wavevectors = _wavevectors(projector)[:, order]
    vectors = projector.vectors * np.exp(1j * (wavevectors @ origin))[:, None]
    return replace(projector, aperture=PlaneWaves(-wavevectors / projector.k), vectors=vectors)


def _cheapest_sampling(projectors: Sequence[Projector], axes: Sequence[Array]) -> list[Sampling]:
    """Interpolate along those axes where it saves work: none on a coarse grid, all on a fine one."""
    direct_cost = math.prod(map(len, axes)) * sum(8 * projector.vectors.size for projector in projectors)
    if direct_cost < 2 * squared_norms.SAMPLING_COST:
        return [Sampling(points) for points in axes]
    bands = np.max([np.ptp(_wavevectors(projector), axis=0) for projector in projectors], axis=0)
    shape, lengths = [len(points) for points in axes], np.array([points[-1] for points in axes])
    fewest = [min(node_count(*extent), count) for *extent, count in zip(lengths, bands, shape, strict=True)]

    def cost(nodes: tuple[int, ...]) -> float:
        choosing = sum(max(count / 200, 0.5) ** 2 for count, used in zip(shape, nodes, strict=True) if used < count)
        evaluating = sum(
            squared_norms.power_cost(_wavevectors(projector), projector.vectors.shape[1], nodes, lengths)
            for projector in projectors
        )
        interpolating = interpolation_cost(nodes, shape, *squared_norms.INTERPOLATION_COSTS)
        return squared_norms.SAMPLING_COST * choosing + evaluating + interpolating

    best = min(itertools.product(*({count, few} for count, few in zip(shape, fewest, strict=True))), key=cost)
    return [
        sampling(points, band) if nodes < len(points) else Sampling(points)
        for points, band, nodes in zip(axes, bands, best, strict=True)
    ]


def _on_nodes(projectors: Sequence[Projector], nodes: list[Array], progress: Progress) -> tuple[Array, float]:
    """The mean of ‖Qφ‖² on the nodes, and the size of the largest term in it, which its error goes with."""
    total, size = np.empty(0), 0.0
    for index, projector in enumerate(projectors):
        vectors = projector.vectors / math.sqrt(len(projectors))
        squares = squared_norms.power(_wavevectors(projector), vectors, nodes, share(progress, index, len(projectors)))
        if projector.signal:
            whole = len(vectors) / len(projectors)
            np.subtract(np.float32(whole), squares, out=squares)
            size += whole
        else:
            size += max(float(squares.max()), float(np.vdot(vectors, vectors).real))
        total = np.add(total, squares, out=total) if index else squares
    return total, size


def _fill(tile: Array, projectors: Sequence[Projector], axes: Sequence[Array], progress: Progress) -> None:
    """Fill a tile with I_z: evaluate it on nodes, interpolate, and compute its highest points again exactly."""
    x, y, z = samplings = _cheapest_sampling(projectors, axes)
    coarse, size = _on_nodes(projectors, [samples.nodes for samples in samplings], part(progress, 0, 0.5))
    planes = coarse.reshape(len(coarse), -1)
    trusted = np.float32(max(_TRUSTED * size, SMALLEST))
    doubtful: list[Array] = []

    def interpolate(group: slice) -> None:
        slabs = (planes[group] if x.matrix is None else x.matrix[group] @ planes).reshape(-1, *coarse.shape[1:])
        for few in blocks(len(slabs), 2**17 // tile[0].size):
            start, stop = group.start + few.start, group.start + few.stop
            squares = squared_norms.along_last(z, squared_norms.along(y, slabs[few]))
            if squares.min() < trusted:
                doubtful.append(np.flatnonzero(squares < trusted).astype(np.int32) + start * tile[0].size)
                np.maximum(squares, trusted, out=squares)
            np.sqrt(squares, out=squares)
            np.divide(np.float32(1), squares.reshape(-1, *tile.shape[1:]), out=tile[start:stop])

    groups = blocks(len(tile), max(26, 2**18 // tile[0].size))
    run_all(interpolate, groups, part(progress, 0.5, 0.95), squared_norms.STEP)
    if doubtful:
        _recompute(tile, np.sort(np.concatenate(doubtful)), projectors, axes, part(progress, 0.95, 1))


def _recompute(
    tile: Array, flat: Array, projectors: Sequence[Projector], axes: Sequence[Array], progress: Progress
) -> None:
    """Put the exact I_z at these flat indices."""

    def exact(block: slice) -> None:
        index = np.unravel_index(flat[block], tile.shape)
        used, where = zip(*(np.unique(indices, return_inverse=True) for indices in index), strict=True)
        squares = np.zeros(len(index[0]))
        for projector in projectors:
            factors = zip(subgrid(axes, used), _wavevectors(projector).T, strict=True)
            first, second, last = (np.exp(-1j * np.outer(*pair)) for pair in factors)
            squares += energies(projector.apply(first[where[0]] * second[where[1]] * last[where[2]]))
        tile[index] = 1 / np.sqrt(np.maximum(squares / len(projectors), SMALLEST))

    run_all(exact, blocks(len(flat), 2**18 // len(_wavevectors(projectors[0]))), progress, squared_norms.STEP)
