"""Sums of squared amplitudes on a grid, from their values on a few nodes."""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from musicgui.base.arrays import Array
from musicgui.base.parallel import blocks, run_all
from musicgui.base.progress import Progress, part
from musicgui.imaging.bandlimit import Sampling
from musicgui.imaging.grids import Tile, subgrid
from musicgui.physics.apertures import Aperture

STEP = "Imaging"
FIELD_COST = 2.0  # all costs are in nanoseconds, roughly. This one is of one channel's field at one point.
PRODUCT_COST = 0.02  # of one multiplication and addition in a matrix product
_THREAD_COST = 6e5
_CACHED = 2**17  # numbers in a block that should stay in the processor's cache


@dataclass(frozen=True, eq=False)
class Term:
    """Σ|amplitude|², added or taken away. Each amplitude is a sum of products of one field from each aperture."""

    k: float
    apertures: tuple[Aperture, ...]
    count: int  # of amplitudes
    amplitudes: Callable[[Sequence[Array]], Array]  # on a small grid: [real or imaginary part, amplitude, point]
    cost: float  # at one point
    sign: int = 1


def real_form(matrix: Array) -> Array:
    """The real matrix that does the same to real parts stacked on imaginary ones."""
    return np.block([[matrix.real, -matrix.imag], [matrix.imag, matrix.real]]).astype(np.float32)


def dots(first: Array, second: Array) -> Array:
    """The sum of first·second over all but the last axis."""
    return np.einsum("cp,cp->p", first.reshape(-1, first.shape[-1]), second.reshape(-1, first.shape[-1]))


def _by_blocks(term: Term, axes: Sequence[Array], keep: Callable[[Tile, Array], None], progress: Progress) -> None:
    """Evaluate a term's amplitudes in blocks that fit the cache, and hand each block to `keep`."""
    shape = [len(points) for points in axes]
    most = max(_CACHED // max(map(len, term.apertures)), 128)
    cuts = (blocks(shape[axis], most // math.prod(shape[axis + 1 :])) for axis in range(3))
    tasks = list(itertools.product(*cuts))

    def work(block: Tile) -> None:
        keep(block, term.amplitudes(subgrid(axes, block)))

    run_all(work, tasks, progress, STEP, alone=term.cost * math.prod(shape) < _THREAD_COST)


def add_directly(total: Array, term: Term, axes: Sequence[Array], progress: Progress) -> None:
    def keep(block: Tile, amplitudes: Array) -> None:
        total[block] += term.sign * dots(amplitudes, amplitudes).reshape(total[block].shape)

    _by_blocks(term, axes, keep, progress)


def add_from_nodes(total: Array, term: Term, samplings: Sequence[Sampling], carrier: Array, progress: Progress) -> None:
    """Add a term to `total`, interpolating its amplitudes without the carrier e^{i·carrier·z}."""
    nodes = [sampling.nodes for sampling in samplings]
    coarse = np.empty((2, term.count, *map(len, nodes)), np.float32)
    phases = (rate * (points - points[0]) for rate, points in zip(carrier, nodes, strict=True))
    x, y, z = (np.exp(-1j * phase).astype(np.complex64) for phase in phases)

    def keep(block: Tile, amplitudes: Array) -> None:
        turn = x[block[0], None, None] * y[block[1], None] * z[block[2]]
        values = np.empty((term.count, *turn.shape), np.complex64)
        values.real, values.imag = amplitudes.reshape(2, *values.shape)
        values *= turn
        target = coarse[:, :, block[0], block[1], block[2]]
        target[0], target[1] = values.real, values.imag

    def add(slabs: slice, fine: Array) -> None:
        total[slabs] += term.sign * dots(fine, fine).reshape(total[slabs].shape)

    _by_blocks(term, nodes, keep, part(progress, 0, 0.7))
    interpolate(coarse.reshape(-1, *coarse.shape[2:]), samplings, add, part(progress, 0.7, 1))


def interpolate(
    coarse: Array, samplings: Sequence[Sampling], keep: Callable[[slice, Array], None], progress: Progress
) -> None:
    """Interpolate [function, x, y, z] from the nodes. `keep` gets a range along x, and its [function, point]."""
    x, y, z = (sampling.matrix for sampling in samplings)
    shape = [len(sampling.nodes if sampling.matrix is None else sampling.matrix) for sampling in samplings]
    layer = shape[1] * shape[2]
    if shape[2] == 1:  # one product instead of many with a single column
        coarse, y, z = coarse.swapaxes(2, 3), None, y

    def work(slabs: slice) -> None:
        for few in blocks(len(coarse), 2 * _CACHED // (layer * (slabs.stop - slabs.start))):
            values = coarse[few]
            values = values[:, slabs] if x is None else x[slabs] @ values.reshape(*values.shape[:2], -1)
            values = values.reshape(-1, *coarse.shape[2:])
            values = values if y is None else y @ values
            values = values if z is None else values.reshape(-1, z.shape[1]) @ z.T
            keep(slabs, values.reshape(few.stop - few.start, -1))

    tasks = blocks(shape[0], max(2 * _CACHED // (len(coarse) * layer), 13))
    run_all(work, tasks, progress, STEP, alone=2 * len(coarse) * math.prod(shape) < _THREAD_COST)
