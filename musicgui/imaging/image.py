"""The picture: I_z by each of the paper's variants, or the matched filter."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
import scipy

from musicgui.base.arrays import Array, energies
from musicgui.base.parallel import blocks
from musicgui.base.progress import Progress
from musicgui.data.measurements import Measurements
from musicgui.data.region import Region, middle
from musicgui.imaging.any_aperture import indicator as any_aperture
from musicgui.imaging.coherent import coherent_at, coherent_on
from musicgui.imaging.delay_and_sum.echoes import reciprocal
from musicgui.imaging.matched import matched_at, matched_power
from musicgui.imaging.peaks import image_peaks
from musicgui.imaging.plane_wave import indicator as plane_wave
from musicgui.imaging.projector import Projector, indicator_at
from musicgui.imaging.subspace import SIDES, Subspace
from musicgui.physics.apertures import Aperture, PlaneWaves
from musicgui.physics.directions import blind_axes


@dataclass(frozen=True, eq=False)
class Image(ABC):
    """A function of position that peaks at the scatterers. Several frequencies and sides enter with equal weight."""

    apertures: list[Aperture]
    k: float  # the largest

    @abstractmethod
    def at(self, positions: Array) -> Array: ...

    @abstractmethod
    def on(self, region: Region, progress: Progress) -> Array: ...

    def peaks(self, volume: Array, region: Region, count: int) -> Array:
        blind = blind_axes(*(aperture.headings(middle(region)) for aperture in self.apertures))
        return image_peaks(volume, self.at, region, self.k, count, blind)


@dataclass(frozen=True, eq=False)
class Music(Image):
    projectors: list[Projector]

    def at(self, positions: Array) -> Array:
        rows = blocks(len(positions), 2**20 // max(len(projector.vectors) for projector in self.projectors))
        return np.concatenate([np.empty(0), *(indicator_at(self.projectors, positions[part]) for part in rows)])

    def on(self, region: Region, progress: Progress) -> Array:
        """I_z as a float32 array [ix, iy, iz], by the quickest kernel that suits the apertures."""
        plane = all(isinstance(aperture, PlaneWaves) for aperture in self.apertures)
        return (plane_wave.indicator_on if plane else any_aperture.indicator_on)(self.projectors, region, progress)


@dataclass(frozen=True, eq=False)
class Matched(Image):
    data: Measurements  # scaled so that the filter is 1 at a lone scatterer

    def at(self, positions: Array) -> Array:
        return np.sqrt(energies(matched_at(self.data, positions.reshape(-1, 3)).T)) + 1e-30

    def on(self, region: Region, progress: Progress) -> Array:
        power = matched_power(self.data, region.axes, True, progress)
        return np.sqrt(power, out=power)


@dataclass(frozen=True, eq=False)
class Coherent(Image):
    data: Measurements  # scaled so that the sum is 1 if all values are alike and in phase

    def at(self, positions: Array) -> Array:
        return np.abs(coherent_at(self.data, positions.reshape(-1, 3))) + 1e-30

    def on(self, region: Region, progress: Progress) -> Array:
        return coherent_on(self.data, region.axes, progress=progress)


def _projector(subspace: Subspace, axis: int, rank: int, method: str) -> Projector:
    """Make Q for one side. F's columns span the receivers' steering vectors, and its rows the transmitters'."""
    snapshot = subspace.snapshot
    aperture, k = snapshot.sides[axis], snapshot.k
    basis = subspace.right.T if axis else subspace.left
    if method == "svd":
        return Projector(aperture, k, basis[:, :rank])
    values = subspace.singular_values
    tolerance = max(snapshot.values.shape) * np.finfo(float).eps  # MATLAB's, in rank and pinv
    if method == "svd-untruncated":
        basis = basis[:, values > tolerance * values[0]]
        onto_range = basis @ basis.conj().T
    else:
        matrix = subspace.matrix(rank if method == "pinv" else None)
        matrix = matrix.T if axis else matrix
        onto_range = matrix @ np.linalg.pinv(matrix, rtol=10 * tolerance if method == "pinv" else tolerance)
    if method == "pinv":
        return Projector(aperture, k, scipy.linalg.qr(onto_range, pivoting=True)[0][:, :rank])
    return Projector(aperture, k, (np.eye(len(basis)) - onto_range).conj().T, signal=False)


def music(subspaces: list[Subspace], ranks: list[int], method: str, side: str) -> Music:
    """The MUSIC image of these subspaces. `ranks` has one rank for each frequency."""
    pairs = zip(subspaces, ranks, strict=True)
    projectors = [_projector(subspace, axis, rank, method) for subspace, rank in pairs for axis in SIDES[side]]
    apertures = [projector.aperture for projector in projectors]
    return Music(apertures, max(projector.k for projector in projectors), projectors)


def matched(data: Measurements) -> Matched:
    unit = data.values / np.maximum(np.abs(data.filled).max(axis=1, keepdims=True), 1e-300)
    unit /= np.sqrt(np.maximum(len(data.k) * energies(np.nan_to_num(unit)), 1e-300))[:, None]
    return Matched(list(data.sides), float(data.k.max()), data.changed(values=unit))


def _times_counted(data: Measurements) -> Array:
    """Each pair's weight: 2 for an echo whose reverse was not recorded, so half a matrix images as the whole."""
    if not (data.timed and reciprocal(data)):
        return np.ones(len(data.pairs))
    recorded = data.pairs.spread(data.measured.max(axis=0))
    return 2.0 - data.pairs.pick(recorded.T)


def coherent(data: Measurements) -> Coherent:
    unit, times = data.values / max(np.abs(data.filled).max(), 1e-300), _times_counted(data)
    energy = (data.measured.sum(axis=0) @ times) * (np.nansum(np.abs(unit) ** 2, axis=0) @ times)
    unit *= times / max(np.sqrt(energy), 1e-300)
    return Coherent(list(data.sides), float(data.k.max()), data.changed(values=unit))
