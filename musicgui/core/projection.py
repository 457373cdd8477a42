"""I_z = 1/‖Qφ_z‖ on a grid, quickly.

‖Qφ_z‖² holds no spatial frequency above 2k. So it is computed on a few nodes along each axis, in single precision, and
interpolated. That loses accuracy only where it is nearly zero, and those few points are computed again exactly.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from musicgui.core import power
from musicgui.core.bandlimit import Sampling, node_count, sampling
from musicgui.core.errors import Array
from musicgui.core.parallel import blocks, run_all, serial_blas
from musicgui.core.progress import Progress, part, share, silent
from musicgui.core.region import Region, corners

# The fast values are good to about 6e-6 of the largest term. Above this share of it, I_z is good to 3e-4.
_TRUSTED = 1e-2
_SMALLEST = 1e-36  # keeps I_z finite


@dataclass(frozen=True, eq=False)
class Projector:
    """Q, for test vectors φ_z = e^{−iw·z}.

    If `signal`, then Q = I − VV* with orthonormal V. Otherwise ‖Qφ‖ = ‖V*φ‖.
    """

    wavevectors: Array
    vectors: Array
    signal: bool = True

    def apply(self, rows: Array) -> Array:
        """For test vectors as rows, rows whose lengths are ‖Qφ‖. Nothing cancels in their squares."""
        inside = rows @ self.vectors.conj()
        return rows - inside @ self.vectors.T if self.signal else inside


def _squared_lengths(rows: Array) -> Array:
    return np.einsum("ij,ij->i", rows.view(float), rows.view(float))


def indicator_at(projectors: Sequence[Projector], positions: Array) -> Array:
    """I_z by the direct formula. With several projectors, ‖Qφ‖² is their mean."""
    squares = [_squared_lengths(each.apply(np.exp(-1j * (positions @ each.wavevectors.T)))) for each in projectors]
    return 1 / np.sqrt(np.maximum(np.mean(squares, axis=0), _SMALLEST))


def indicator_on(projectors: Sequence[Projector], region: Region, progress: Progress = silent) -> Array:
    """I_z as a float32 array [ix, iy, iz]. Tiles bound the working memory, whatever the grid's size."""
    volume = np.empty(region.shape, np.float32)
    flat, free = ([axis for axis in range(3) if (region.shape[axis] > 1) == wanted] for wanted in (False, True))
    order = [flat[0], free[0], flat[1]] if len(free) == 1 else flat + free  # which gives the largest products
    view, low = volume.transpose(order), corners(region)[0][order]
    steps = (corners(region)[1][order] - low) / np.maximum(np.array(view.shape) - 1, 1)
    tiles = list(itertools.product(*(blocks(count, 256 if len(free) == 3 else 1024) for count in view.shape)))
    with serial_blas:
        for index, tile in enumerate(tiles):
            origin = low + steps * [each.start for each in tile]
            axes = [step * np.arange(each.stop - each.start) for step, each in zip(steps, tile, strict=True)]
            local = [_moved(projector, order, origin) for projector in projectors]
            _fill(view[tile], local, axes, share(progress, index, len(tiles)))
    return volume


def _moved(projector: Projector, order: list[int], origin: Array) -> Projector:
    """The same projector, for reordered axes that start at `origin`."""
    wavevectors = projector.wavevectors[:, order]
    vectors = projector.vectors * np.exp(1j * (wavevectors @ origin))[:, None]
    return replace(projector, wavevectors=wavevectors, vectors=vectors)


def _cheapest_sampling(projectors: Sequence[Projector], axes: Sequence[Array]) -> list[Sampling]:
    """Interpolate along those axes where it saves work: none on a coarse grid, all on a fine one."""
    if math.prod(map(len, axes)) * sum(8 * each.vectors.size for each in projectors) < 2 * power.SAMPLING_COST:
        return [Sampling(points) for points in axes]
    bands = np.max([np.ptp(each.wavevectors, axis=0) for each in projectors], axis=0)
    shape, lengths = [len(points) for points in axes], np.array([points[-1] for points in axes])
    fewest = [min(node_count(*each), count) for *each, count in zip(lengths, bands, shape, strict=True)]

    def cost(nodes: tuple[int, ...]) -> float:
        choosing = sum(max(n / 200, 0.5) ** 2 for n, used in zip(shape, nodes, strict=True) if used < n)
        evaluating = sum(power.power_cost(p.wavevectors, p.vectors.shape[1], nodes, lengths) for p in projectors)
        return power.SAMPLING_COST * choosing + evaluating + power.interpolation_cost(nodes, shape)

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
        squares = power.power(projector.wavevectors, vectors, nodes, share(progress, index, len(projectors)))
        if projector.signal:
            whole = len(vectors) / len(projectors)
            np.subtract(np.float32(whole), squares, out=squares)
            size += whole
        else:
            size += max(float(squares.max()), float(np.vdot(vectors, vectors).real))
        total = np.add(total, squares, out=total) if index else squares
    return total, size


def _fill(tile: Array, projectors: Sequence[Projector], axes: Sequence[Array], progress: Progress) -> None:
    x, y, z = samplings = _cheapest_sampling(projectors, axes)
    coarse, size = _on_nodes(projectors, [each.nodes for each in samplings], part(progress, 0, 0.5))
    planes = coarse.reshape(len(coarse), -1)
    trusted = np.float32(max(_TRUSTED * size, _SMALLEST))
    doubtful: list[Array] = []

    def interpolate(group: slice) -> None:
        slabs = (planes[group] if x.matrix is None else x.matrix[group] @ planes).reshape(-1, *coarse.shape[1:])
        for few in blocks(len(slabs), 2**17 // tile[0].size):
            start, stop = group.start + few.start, group.start + few.stop
            squares = power.along_last(z, power.along(y, slabs[few]))
            if squares.min() < trusted:
                doubtful.append(np.flatnonzero(squares < trusted).astype(np.int32) + start * tile[0].size)
                np.maximum(squares, trusted, out=squares)
            np.sqrt(squares, out=squares)
            np.divide(np.float32(1), squares.reshape(-1, *tile.shape[1:]), out=tile[start:stop])

    run_all(interpolate, blocks(len(tile), max(26, 2**18 // tile[0].size)), part(progress, 0.5, 0.95), power.STEP)
    if doubtful:
        _recompute(tile, np.sort(np.concatenate(doubtful)), projectors, axes, part(progress, 0.95, 1))


def _recompute(
    tile: Array, flat: Array, projectors: Sequence[Projector], axes: Sequence[Array], progress: Progress
) -> None:
    """Put the exact I_z at these flat indices."""

    def exact(block: slice) -> None:
        index = np.unravel_index(flat[block], tile.shape)
        used, where = zip(*(np.unique(each, return_inverse=True) for each in index), strict=True)
        squares = np.zeros(len(index[0]))
        for projector in projectors:
            first, second, last = power.phases(projector.wavevectors, [a[u] for a, u in zip(axes, used, strict=True)])
            squares += _squared_lengths(projector.apply(first[where[0]] * second[where[1]] * last[where[2]]))
        tile[index] = 1 / np.sqrt(np.maximum(squares / len(projectors), _SMALLEST))

    run_all(exact, blocks(len(flat), 2**18 // len(projectors[0].wavevectors)), progress, power.STEP)
