"""‖V*φ_z‖² on a tensor grid, in single precision, by matrix products.

φ_z = e^{−iw·z} factors along x, y and z, so no exponential is taken per point. Costs are in floating-point operations
of a matrix product; they only have to rank the ways of doing it.
"""

import math
import threading
from collections.abc import Sequence

import numpy as np

from musicgui.base.arrays import Array
from musicgui.base.parallel import blocks, run_all
from musicgui.base.progress import Progress, share
from musicgui.imaging.bandlimit import Sampling, interpolation_cost, node_count, sampling
from musicgui.physics.single_precision import turns

STEP = "Imaging"
ELEMENT_COST = 40  # of an element-wise pass over one number
INTERPOLATION_COSTS = 2, ELEMENT_COST / 2  # of each node in an interpolated value, and of the value itself
SAMPLING_COST = 8e7  # of choosing one axis's nodes
_SMALL = 1e7  # complex multiplications that are done sooner than a thread is started
_CACHED = 2**18  # numbers in a block that should stay in the processor's cache
_OPERAND = 2**22  # numbers in the largest right-hand operand


def _phases(wavevectors: Array, axes: Sequence[Array]) -> list[Array]:
    """The factors of φ along each axis, as [point, direction]."""
    return [turns(-np.outer(points, wavevectors[:, axis])) for axis, points in enumerate(axes)]


def _separable_cost(directions: int, vectors: int, shape: Sequence[int]) -> float:
    return vectors * math.prod(shape) * (8 * directions + ELEMENT_COST)


def _amplitude_cost(wavevectors: Array, vectors: int, shape: Sequence[int], lengths: Array) -> float:
    bands = np.ptp(wavevectors, axis=0) / 2
    nodes = [min(node_count(*extent), count) for *extent, count in zip(lengths, bands, shape, strict=True)]
    if nodes[0] * nodes[1] * len(wavevectors) > 2 * _OPERAND or math.prod(shape) > _OPERAND:
        return math.inf  # too much memory
    per_vector = 2 * interpolation_cost(nodes, shape, *INTERPOLATION_COSTS) + 3 * ELEMENT_COST * math.prod(shape)
    return _separable_cost(len(wavevectors), vectors, nodes) + vectors * per_vector + 3 * SAMPLING_COST


def power_cost(wavevectors: Array, vectors: int, shape: Sequence[int], lengths: Array) -> float:
    return min(_separable_cost(len(wavevectors), vectors, shape), _amplitude_cost(wavevectors, vectors, shape, lengths))


def power(wavevectors: Array, vectors: Array, axes: Sequence[Array], progress: Progress) -> Array:
    """‖V*φ_z‖² at every point of the grid with these axes, by the cheaper of two ways."""
    shape, lengths = [len(points) for points in axes], np.array([np.ptp(points) for points in axes])
    count = vectors.shape[1]
    if _amplitude_cost(wavevectors, count, shape, lengths) < _separable_cost(len(wavevectors), count, shape):
        return _from_amplitudes(wavevectors, vectors, axes, progress)
    return separable(wavevectors, vectors, axes, progress)


def _products(vectors: Array, last: Array) -> Array:
    """Multiply V* by the steering vectors' factor along the last axis, as [direction, vector, point]."""
    return vectors.conj().astype(np.complex64)[:, :, None] * np.ascontiguousarray(last.T)[:, None]


def _real_operand(vectors: Array, last: Array) -> Array:
    """The real matrix that takes a row of (re, im) pairs, one for each direction, to [vector, re or im, point]."""
    product = _products(vectors, last)
    operand = np.empty((len(vectors), 2, vectors.shape[1], 2, len(last)), np.float32)
    operand[:, 0, :, 0] = operand[:, 1, :, 1] = product.real
    operand[:, 0, :, 1] = product.imag
    np.negative(product.imag, out=operand[:, 1, :, 0])
    return operand.reshape(2 * len(vectors), -1)


def _rows(first: Array, second: Array) -> Array:
    return (first[:, None] * second).reshape(-1, first.shape[1])


def separable(wavevectors: Array, vectors: Array, axes: Sequence[Array], progress: Progress) -> Array:
    """‖V*φ_z‖² directly, by one matrix product for each block of grid rows."""
    first, second, last = _phases(wavevectors, axes)
    directions, count = vectors.shape
    total = np.zeros((len(first), len(second), len(last)), np.float32)
    groups = blocks(count, _OPERAND // (2 * directions * len(last)))

    def add(group: slice, report: Progress) -> None:
        operand = _products(vectors[:, group], last).reshape(directions, -1)
        rows = max(_CACHED // 2 // max(operand.shape), 128)

        def add_block(block: tuple[slice, slice]) -> None:
            target = total[block]
            parts = (_rows(first[block[0]], second[block[1]]) @ operand).view(np.float32)
            parts = parts.reshape(*target.shape[:2], -1, 2 * len(last))
            squares = np.einsum("xymz,xymz->xyz", parts, parts)
            target += squares[..., ::2] + squares[..., 1::2]

        tasks = [(x, y) for x in blocks(len(first), rows // len(second)) for y in blocks(len(second), rows)]
        run_all(add_block, tasks, report, STEP, alone=total.size * operand.size / len(last) < _SMALL)

    for index, group in enumerate(groups):
        add(group, share(progress, index, len(groups)))
    return total


def along(samples: Sampling, values: Array) -> Array:
    """Interpolate along the next to last axis."""
    return values if samples.matrix is None else samples.matrix @ values


def along_last(samples: Sampling, values: Array) -> Array:
    flat = values.reshape(-1, values.shape[-1])
    return flat if samples.matrix is None else flat @ samples.matrix.T


def _from_amplitudes(wavevectors: Array, vectors: Array, axes: Sequence[Array], progress: Progress) -> Array:
    """‖V*φ_z‖² from each v*φ_z, which has half the bandwidth and needs an eighth of the nodes. It pays at large N."""
    centred = wavevectors - (wavevectors.max(axis=0) + wavevectors.min(axis=0)) / 2  # changes only the phase
    x, y, z = samplings = [sampling(*axis_and_band) for axis_and_band in zip(axes, centred.max(axis=0), strict=True)]
    first, second, last = _phases(centred, [samples.nodes for samples in samplings])
    rows = _rows(first, second).view(np.float32)
    shape = [len(points) for points in axes]
    total = np.zeros(shape, np.float32)
    lock = threading.Lock()

    def add(group: slice) -> None:
        parts = rows @ _real_operand(vectors[:, group], last)
        parts = along(x, parts.reshape(len(first), -1)).reshape(shape[0], len(second), -1)
        for slabs in blocks(shape[0], _CACHED * len(last) // (parts.shape[2] * shape[1] * shape[2])):
            fine = along_last(z, along(y, parts[slabs]).reshape(-1, len(last)))
            fine = fine.reshape(slabs.stop - slabs.start, shape[1], -1, shape[2])
            squares = np.einsum("xymz,xymz->xyz", fine, fine)
            with lock:
                total[slabs] += squares

    run_all(add, blocks(vectors.shape[1], 2), progress, STEP)
    return total
