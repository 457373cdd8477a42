"""Antennas that are given by direction, but stand at a finite distance, so that their wave fronts are curved."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from musicgui.base.arrays import Array
from musicgui.physics.apertures.aperture import Aperture
from musicgui.physics.phasors import phasors
from musicgui.physics.single_precision import sources_on


@dataclass(frozen=True, eq=False)
class Distant(Aperture):
    """Antennas at a distance of 1/`curvature`, with `directions` as for plane waves. Each wave is 1 at the origin.

    A curvature of 0 gives plane waves. A negative one gives converging waves, which is how the other time convention
    makes real antennas look.
    """

    directions: Array
    receiving: bool
    curvature: float

    def _rays(self, points: Array) -> tuple[Array, Array]:
        """The vector from each antenna to each point, over its distance from the origin, and its length."""
        rays = self.space.flattened((-1 if self.receiving else 1) * self.directions + self.curvature * points[:, None])
        return rays, np.maximum(np.sqrt(np.einsum("pca,pca->pc", rays, rays)), 1e-9)

    def paths(self, points: Array) -> Array:
        flat = self.space.flattened(points)
        along = 2 * flat @ self.headings(np.zeros(3)).T + self.curvature * np.sum(flat**2, axis=1)[:, None]
        return along / (self._rays(points)[1] + 1)

    def waves(self, k: Array, points: Array, order: int) -> Array:
        space, k = self.space, k[:, None, None]
        rays, lengths = self._rays(points)
        field = phasors(k.ravel(), self.paths(points)) * lengths ** ((1 - space.dimensions) / 2)
        if space.dimensions == 3 and not order:
            return field[:, :, None]
        waves = field[..., None] * space.radial(self.curvature / (k * lengths), order)
        waves /= space.radial(self.curvature / k, 0)
        return (waves * space.harmonics(rays / lengths[..., None], order) if order else waves).mT

    def field_on(self, k: float, axes: Sequence[Array]) -> Array:
        if not len(self.places):
            return super().field_on(k, axes)
        phase = np.angle(self.space.green(np.array(k), np.array(1 / self.curvature)))
        turn = np.array([[np.cos(phase), np.sin(phase)], [-np.sin(phase), np.cos(phase)]], np.float32)
        return np.tensordot(turn, sources_on(self.space, k, self.places, axes), 1)

    def headings(self, point: Array) -> Array:
        rays, lengths = self._rays(point[None])
        return rays[0] / lengths[0, :, None]

    def take(self, channels: Array) -> Self:
        return replace(self, directions=self.directions[channels])

    @property
    def places(self) -> Array:
        return -self.headings(np.zeros(3)) / self.curvature if self.curvature > 1e-25 else np.empty((0, 3))
