"""The picture: I_z by each of the paper's variants, or the matched filter."""

from dataclasses import dataclass

import numpy as np
import scipy.linalg

from musicgui.core import matched
from musicgui.core.directions import blind_axes
from musicgui.core.errors import Array
from musicgui.core.parallel import blocks
from musicgui.core.peaks import image_peaks
from musicgui.core.progress import Progress, share
from musicgui.core.projection import Projector, indicator_at, indicator_on
from musicgui.core.region import Region
from musicgui.core.subspace import SIDES, Subspace


def _projector(subspace: Subspace, axis: int, rank: int, method: str) -> Projector:
    """Q for one side. F's columns span the observation side's φ_z, and its rows span e^{ikd·z}."""
    channel = subspace.channel
    wavevectors = channel.k * (-channel.incidence if axis else channel.observation)
    basis = subspace.right.T if axis else subspace.left
    if method == "svd":
        return Projector(wavevectors, basis[:, :rank])
    values = subspace.singular_values
    tolerance = max(channel.values.shape) * np.finfo(float).eps  # MATLAB's, in rank and pinv
    if method == "svd-untruncated":
        basis = basis[:, values > tolerance * values[0]]
        onto_range = basis @ basis.conj().T
    else:
        matrix = subspace.matrix(rank if method == "pinv" else None)
        matrix = matrix.T if axis else matrix
        onto_range = matrix @ np.linalg.pinv(matrix, rtol=10 * tolerance if method == "pinv" else tolerance)
    if method == "pinv":
        return Projector(wavevectors, scipy.linalg.qr(onto_range, pivoting=True)[0][:, :rank])
    return Projector(wavevectors, (np.eye(len(basis)) - onto_range).conj().T, signal=False)


@dataclass(frozen=True, eq=False)
class Image:
    """A function of position that peaks at the scatterers. Several frequencies and sides enter with equal weight."""

    subspaces: list[Subspace]
    projectors: list[Projector]  # none for the matched filter
    blind: Array  # the axes along which it is constant

    def at(self, positions: Array) -> Array:
        rows = blocks(len(positions), 2**20 // max(self.subspaces[0].channel.values.shape))
        return np.concatenate([np.empty(0), *(self._at(positions[part]) for part in rows)])

    def _at(self, positions: Array) -> Array:
        if self.projectors:
            return indicator_at(self.projectors, positions)
        shares = [abs(matched.matched_at(s.channel, _unit(s), positions)) ** 2 for s in self.subspaces]
        return np.sqrt(np.mean(shares, axis=0)) + 1e-30

    def on(self, region: Region, progress: Progress) -> Array:
        if self.projectors:
            return indicator_on(self.projectors, region, progress)
        total = np.zeros(region.shape, np.float32)
        for index, each in enumerate(self.subspaces):
            report = share(progress, index, len(self.subspaces))
            total += matched.matched_on(each.channel, _unit(each), region.axes, matched.FINE, report) ** 2
        return np.sqrt(total / len(self.subspaces), out=total)

    def peaks(self, volume: Array, region: Region, count: int) -> Array:
        return image_peaks(volume, self.at, region, max(s.channel.k for s in self.subspaces), count, self.blind)


def _unit(subspace: Subspace) -> Array:
    """The measured entries, scaled so that the matched filter is 1 at a lone scatterer."""
    channel = subspace.channel
    return channel.values / (np.linalg.norm(channel.values) * np.sqrt(channel.count))


def image(subspaces: list[Subspace], ranks: list[int], method: str, side: str) -> Image:
    """`ranks` has one rank for each frequency."""
    axes = (0, 1) if method == "matched" else SIDES[side]
    blind = blind_axes(*((s.channel.observation, s.channel.incidence)[axis] for s in subspaces for axis in axes))
    if method == "matched":
        return Image(subspaces, [], blind)
    pairs = zip(subspaces, ranks, strict=True)
    return Image(subspaces, [_projector(each, axis, rank, method) for each, rank in pairs for axis in axes], blind)
