"""The matched filter: how much of the values one weak point scatterer at z would explain."""

import itertools
from collections.abc import Sequence

import numpy as np

from musicgui.base.arrays import Array, energies
from musicgui.base.parallel import blocks, serial_blas
from musicgui.base.progress import Progress, share, silent
from musicgui.data.measurements import Measurements
from musicgui.imaging.any_aperture import matched_filter as any_aperture
from musicgui.imaging.grids import tiling
from musicgui.imaging.plane_wave import matched_filter, squared_norms
from musicgui.physics.apertures import PlaneWaves

_FEW_PAIRS = 2**13  # whose tables of phases along a tile's side take 16 MB each


def echo_energies(data: Measurements, received: Array, incident: Array) -> Array:
    """Σ|received·incident|² over the measured pairs, from fields [k, point, channel], as [k, point]."""
    if data.pairs.full and data.measured.all():
        return energies(received) * energies(incident)
    return data.pairs.weighted(data.measured.astype(float), np.abs(received) ** 2, np.abs(incident) ** 2)


def matched_at(data: Measurements, positions: Array) -> Array:
    """The values' component along the unit vector of each position's echo, as [k, position]."""
    components = np.empty((len(data.k), len(positions)), complex)
    widest = max(data.pairs.shape) if data.pairs.dense else len(data.pairs)
    for part in blocks(len(positions), 2**19 // (len(data.k) * widest)):
        received, incident = (side.field(data.k, positions[part]) for side in data.sides)
        lengths = np.sqrt(np.maximum(echo_energies(data, received, incident), 1e-300))
        components[:, part] = data.pairs.weighted(data.filled.conj(), received, incident).conj() / lengths
    return components


def matched_power(data: Measurements, axes: Sequence[Array], fine: bool, progress: Progress = silent) -> Array:
    """Σ_k |matched_at|² on the grid with these evenly spaced axes, as float32.

    It is good to about 1e-4 of the highest peak if `fine`, and else to about 5e-2.
    """
    observation, incidence = data.sides
    if isinstance(observation, PlaneWaves) and isinstance(incidence, PlaneWaves):
        if data.pairs.dense:
            return _gridded(data, observation.travel, incidence.travel, axes, fine, progress)
        if len(data.pairs) <= _FEW_PAIRS:
            return _pair_by_pair(data, observation, incidence, axes, progress)
    return any_aperture.matched_power(data, axes, fine, progress)


def _gridded(
    data: Measurements, back: Array, forth: Array, axes: Sequence[Array], fine: bool, progress: Progress
) -> Array:
    """The power by a non-uniform Fourier transform. The two sides' plane waves travel along `back` and `forth`."""
    total = np.zeros([len(points) for points in axes], np.float32)
    width = matched_filter.FINE if fine else matched_filter.ROUGH
    for wave, k in enumerate(data.k):
        values = data.pairs.spread(data.filled[wave]) / np.sqrt(max(data.measured[wave].sum(), 1))
        directions = matched_filter.Directions(k, -back, forth)
        magnitude = matched_filter.matched_on(directions, values, axes, width, share(progress, wave, len(data.k)))
        total += np.square(magnitude, out=magnitude)
    return total


def _pair_by_pair(
    data: Measurements, observation: PlaneWaves, incidence: PlaneWaves, axes: Sequence[Array], progress: Progress
) -> Array:
    """The power summed over few pairs. Each echo is one plane wave, so the sum factors along x, y and z."""
    total = np.zeros([len(points) for points in axes], np.float32)
    order = np.argsort(total.shape, kind="stable").tolist()  # the longest axis last gives the largest products
    turns = (observation.travel[data.pairs.channels[0]] + incidence.travel[data.pairs.channels[1]])[:, order]
    values = data.filled / np.sqrt(np.maximum(data.measured.sum(axis=1, keepdims=True), 1))
    view = total.transpose(order)
    tasks = list(itertools.product(range(len(data.k)), tiling(view.shape, 256)))
    with serial_blas:
        for number, (wave, tile) in enumerate(tasks):
            local = [axes[axis][part] for axis, part in zip(order, tile, strict=True)]
            report = share(progress, number, len(tasks))
            view[tile] += squared_norms.separable(-data.k[wave] * turns, values[wave, :, None], local, report)
    return total
