"""The matched filter Σ F_jl e^{ik(θ_j − d_l)·z}: how much of F one weak scatterer at z would explain.

On a grid it is a non-uniform Fourier transform of the entries. Along x and y each entry is spread over a few uniform
frequencies, with the "exponential of a semicircle" kernel; z is summed directly.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import scipy

from musicgui.base.arrays import Array
from musicgui.base.parallel import blocks, run_all
from musicgui.base.progress import Progress, share, silent
from musicgui.imaging.grids import subgrid, tiling

_OVERSAMPLING = 1.5
_STEP = "Matched filter"
ROUGH, FINE = 3, 6
"""Widths of the kernel, for errors of about 3e-2 and 1e-4 of the highest peak."""


@dataclass(frozen=True, eq=False)
class Directions:
    k: float
    observation: Array
    incidence: Array


def _kernel(offsets: Array, width: int) -> Array:
    shape = 0.97 * np.pi * (1 - 0.5 / _OVERSAMPLING) * width
    return np.exp(shape * (np.sqrt(np.maximum(1 - (2 * offsets / width) ** 2, 0)) - 1))


@lru_cache(8)  # the fit scans the same grid again and again
def _transform(points: int, nodes: int, width: int) -> Array:
    """The matrix [point, node] that sums the uniform frequencies and undoes the kernel."""
    phases = np.linspace(-np.pi, np.pi, points) / _OVERSAMPLING
    offsets = (np.arange(64) + 0.5) / 64 * width - width / 2
    response = np.cos(np.outer(phases, offsets)) @ _kernel(offsets, width) * width / 64
    return (np.exp(1j * np.outer(phases, np.arange(nodes))) / response[:, None]).astype(np.complex64)


class _Gridding:
    """Writes e^{iqx}, for any of these frequencies q and points x about 0, as a short sum over uniform ones."""

    def __init__(self, frequencies: Array, points: Array, width: int) -> None:
        self.width = width if len(points) > 1 else 1
        if self.width == 1:
            self.scaled, self.transform = np.full(len(frequencies), 0.5), np.ones((1, 1), np.complex64)
            return
        pitch = np.pi / (_OVERSAMPLING * np.abs(points).max())
        self.scaled = (frequencies - frequencies.min()) / pitch + width / 2  # the shift changes only the phase
        self.transform = _transform(len(points), int(self.scaled.max() - width / 2) + width + 1, width)

    def spread(self, entries: slice) -> tuple[Array, Array]:
        """The nodes that each entry touches, and its weight on them."""
        scaled = self.scaled[entries, None]
        if self.width == 1:
            return np.zeros(scaled.shape, np.int32), np.ones(scaled.shape, np.float32)
        nodes = np.ceil(scaled - self.width / 2) + np.arange(self.width)
        return nodes.astype(np.int32), _kernel((nodes - scaled).astype(np.float32), self.width)


def _tables(directions: Directions, axis: int, points: Array) -> tuple[Array, Array]:
    """The two factors of e^{iq·z} along one axis, as [direction, point]."""
    outgoing = np.exp(1j * directions.k * np.outer(directions.observation[:, axis], points))
    incoming = np.exp(-1j * directions.k * np.outer(directions.incidence[:, axis], points))
    return outgoing.astype(np.complex64), incoming.astype(np.complex64)


def _gridded(directions: Directions, values: Array, axes: Sequence[Array], width: int, progress: Progress) -> Array:
    """Compute the filter's magnitude by spreading the entries over uniform frequencies, and transforming those."""
    changes = (np.subtract.outer(directions.observation[:, axis], directions.incidence[:, axis]) for axis in (0, 1))
    x, y = (_Gridding(directions.k * change.ravel(), axes[axis], width) for axis, change in enumerate(changes))
    x_nodes, y_nodes, columns = x.transform.shape[1], y.transform.shape[1], values.shape[1]
    result = np.empty([len(points) for points in axes], np.float32)
    layers = blocks(len(axes[2]), max(2**19 // max(x_nodes * y_nodes, result[..., 0].size), 1))
    spectra = [np.zeros((x_nodes * y_nodes, 2 * (layer.stop - layer.start)), np.float32) for layer in layers]
    outgoing, incoming = _tables(directions, 2, axes[2])

    def add(rows: slice, report: Progress) -> None:
        entries = slice(rows.start * columns, rows.stop * columns)
        (x_index, x_weight), (y_index, y_weight) = x.spread(entries), y.spread(entries)
        weights = (x_weight[:, :, None] * y_weight[:, None]).ravel()
        index = (x_index[:, :, None] * y_nodes + y_index[:, None]).ravel()
        starts = np.arange(0, len(index) + 1, x.width * y.width, dtype=np.int32)
        spreading = scipy.sparse.csc_array((weights, index, starts), shape=(x_nodes * y_nodes, len(x_index)))

        def add_layer(number: int) -> None:
            layer = layers[number]
            waves = values[rows, :, None] * outgoing[rows, None, layer] * incoming[:, layer]
            spectra[number] += spreading @ waves.reshape(len(x_index), -1).view(np.float32)

        run_all(add_layer, range(len(layers)), report, _STEP)

    def transform(number: int) -> None:
        field = x.transform @ spectra[number].view(np.complex64).reshape(x_nodes, -1)
        result[:, :, layers[number]] = np.abs(y.transform @ field.reshape(len(field), y_nodes, -1))

    chunks = blocks(len(values), 2**15 // columns)
    for number, rows in enumerate(chunks):
        add(rows, share(progress, number, len(chunks) + 1))
    run_all(transform, range(len(layers)), share(progress, len(chunks), len(chunks) + 1), _STEP)
    return result


def _direct(directions: Directions, values: Array, axes: Sequence[Array], progress: Progress) -> Array:
    """The filter's magnitude by direct sums, for grids too coarse for gridding to pay."""
    tables = [_tables(directions, axis, points) for axis, points in enumerate(axes)]
    result = np.empty([len(points) for points in axes], np.float32)

    def slab(index: int) -> None:
        weighted = values * np.outer(tables[0][0][:, index], tables[0][1][:, index])
        total = np.zeros(result.shape[1:], np.complex64)
        for rows in blocks(len(values), 2**12 // values.shape[1]):
            y, z = ((outgoing[rows, None] * incoming) for outgoing, incoming in tables[1:])
            total += (weighted[rows, :, None] * y).reshape(-1, y.shape[2]).T @ z.reshape(-1, z.shape[2])
        result[index] = np.abs(total)

    run_all(slab, range(len(result)), progress, _STEP)
    return result


def matched_on(
    directions: Directions, values: Array, axes: Sequence[Array], width: int, progress: Progress = silent
) -> Array:
    """The filter's magnitude on the grid with these evenly spaced axes, as float32."""
    shape = [len(points) for points in axes]
    result = np.empty(shape, np.float32)
    tiles = tiling(shape, 160 if min(shape) > 1 else 512)
    coarse = directions.k * max(np.ptp(points[:2]) for points in axes[:2]) > 0.6 * np.pi
    for number, tile in enumerate(tiles):
        local = subgrid(axes, tile)
        centre = np.array([(points[0] + points[-1]) / 2 for points in local])
        outgoing, incoming = (
            np.exp(1j * directions.k * (side @ centre)) for side in (directions.observation, -directions.incidence)
        )
        shifted = values * np.outer(outgoing, incoming)
        size = float(np.abs(shifted).max()) or 1.0
        shifted = (shifted / size).astype(np.complex64)
        local = [points - middle for points, middle in zip(local, centre, strict=True)]
        report = share(progress, number, len(tiles))
        if coarse or values.size * math.prod(shape) < 1e6:
            result[tile] = size * _direct(directions, shifted, local, report)
        else:
            result[tile] = size * _gridded(directions, shifted, local, width, report)
    return result
