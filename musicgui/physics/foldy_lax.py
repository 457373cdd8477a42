"""The one forward model, which simulation and the fit share: Foldy–Lax (Meng, section 2), with higher waves.

Each scatterer turns the wave E that excites it into the sources S = T·E, and E = incident + κ·G·S, where G carries
waves between the scatterers. For points T is the strength g, and S = A·incident with the paper's A = −P⁻¹.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from musicgui.base.arrays import Array
from musicgui.base.parallel import blocks, run_all
from musicgui.physics.apertures import Aperture
from musicgui.physics.space import Space


@dataclass(frozen=True, eq=False)
class Cluster:
    """Scatterers at several wavenumbers. Waves at them are arrays [k, scatterer, harmonic, channel]."""

    space: Space
    k: Array
    positions: Array
    t_matrices: Array  # [k, scatterer, harmonic, harmonic], symmetric, times the instrument's gain
    kappa: Array  # [k]: the inverse of that gain, or 0 without multiple scattering

    @cached_property
    def order(self) -> int:
        return int(self.space.degrees(self.t_matrices.shape[2])[self.t_matrices.shape[2] - 1])

    def incident(self, aperture: Aperture, beyond: int = 0) -> Array:
        """The aperture's waves at the scatterers, to `beyond` orders more than their own."""
        return aperture.waves(self.k, self.positions, self.order + beyond)

    def _between(self, rows: slice, columns: int, order: int) -> Array:
        """G, as [k, scatterer, harmonic, source, its harmonic], for these scatterers and the first few sources."""
        offsets = self.positions[rows, None] - self.positions[:columns]
        own = np.arange(len(offsets)), np.arange(rows.start, rows.stop)
        offsets[own] = 1 / self.k.max()
        block = self.space.translations(self.k, offsets, order, self.order)
        block[:, own[0], own[1]] = 0
        return block.transpose(0, 1, 3, 2, 4)

    def _coupling(self) -> Array:
        """G as [k, scatterer, harmonic, source and its harmonic]. Only half of a large one is computed."""
        waves, count, size = self.t_matrices.shape[:3]
        matrix = np.empty((waves, count, size, count, size), complex)

        def fill(rows: slice) -> None:
            block = matrix[:, rows, :, : rows.stop] = self._between(rows, rows.stop, self.order)
            matrix[:, : rows.start, :, rows] = block[:, :, :, : rows.start].transpose(0, 3, 4, 1, 2)

        parts = blocks(count, max(2**16 // count, 16))
        run_all(fill, parts) if len(parts) > 1 else fill(parts[0])
        return matrix.reshape(waves, count, size, -1)

    def solve(self, targets: Array) -> Array:
        """(I − κTG)⁻¹·targets. Rows are scaled to about 1 first, so T may be all but infinite at a resonance."""
        if len(self.positions) < 2 or not self.kappa.any():
            return targets
        waves, count, size = self.t_matrices.shape[:3]
        scaled = self.t_matrices * -(self.kappa[:, None, None] * self.row_scales)[..., None]
        matrix = self._coupling()
        matrix = np.multiply(scaled, matrix, out=matrix) if size == 1 else scaled @ matrix
        matrix = matrix.reshape(waves, count * size, -1)
        np.einsum("kii->ki", matrix)[:] += self.row_scales.reshape(waves, -1)
        right = (targets * self.row_scales[..., None]).reshape(waves, count * size, -1)
        used = np.flatnonzero(self.t_matrices.any(axis=(0, 3)))  # small scatterers beside large ones have few waves
        if len(used) == count * size:
            return np.linalg.solve(matrix, right).reshape(targets.shape)
        right[:, used] = np.linalg.solve(matrix[:, used[:, None], used], right[:, used])
        return right.reshape(targets.shape)

    @cached_property
    def row_scales(self) -> Array:
        own = np.abs(self.kappa) * self.space.radiation(self.k)
        return 1 / (1 + own[:, None, None] * np.abs(self.t_matrices).max(axis=3))

    @cached_property
    def amplitudes(self) -> Array:
        """A, as [k, scatterer and harmonic, the same]. It is symmetric."""
        count, size = self.t_matrices.shape[1:3]
        separate = self.t_matrices[:, :, :, None] * np.eye(count)[:, None, :, None]
        return stacked(self.solve(separate.reshape(len(self.k), count, size, count * size)))

    def sources(self, incident: Array) -> Array:
        """S: the outgoing waves of each scatterer, for each incident wave."""
        return (self.amplitudes @ stacked(incident)).reshape(incident.shape)

    def rescattered(self, sources: Array, beyond: int = 0) -> Array:
        """G·S: the waves that reach each scatterer from the others, to this many orders more than its own."""
        waves, count = sources.shape[:2]
        between = self._between(slice(0, count), count, self.order + beyond)
        arriving = between.reshape(waves, count * between.shape[2], -1) @ stacked(sources)
        return arriving.reshape(waves, count, -1, sources.shape[3])


def stacked(waves: Array) -> Array:
    """Reshape waves to [k, scatterer and harmonic, channel]. F is stacked(received).mT @ stacked(sources)."""
    return waves.reshape(len(waves), waves.shape[1] * waves.shape[2], waves.shape[3])
