"""The interface of an aperture: what simulation, imaging and the fit ask of one side of a rig."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from musicgui.base.arrays import Array, distances
from musicgui.physics.space import VOLUME, Space


@dataclass(frozen=True, eq=False)
class Aperture(ABC):
    space: Space = field(default=VOLUME, kw_only=True, repr=False)

    @abstractmethod
    def waves(self, k: Array, points: Array, order: int) -> Array:
        """Each channel's wave about each point, as [k, point, harmonic, channel].

        Harmonic 0 is the field, and order 1 holds its gradient: see `space`.
        """

    @abstractmethod
    def headings(self, point: Array) -> Array:
        """The unit vector along which each channel's wave travels at this point, as [channel, 3]."""

    @abstractmethod
    def take(self, channels: Array) -> Self:
        """The same with only these channels."""

    @property
    def places(self) -> Array:
        """Where the channels stand, as [channel, 3]. It has no rows for waves from far away."""
        return np.empty((0, 3))

    @property
    def radius(self) -> float:
        """How far a channel's face reaches from its place."""
        return 0.0

    def __len__(self) -> int:
        return len(self.headings(np.zeros(3)))

    def field(self, k: Array, points: Array) -> Array:
        """Each channel's field at each point, as [k, point, channel]."""
        return self.waves(k, points, 0)[:, :, 0]

    def paths(self, points: Array) -> Array:
        """The field's phase over k, up to a constant, as [point, channel]."""
        if len(self.places):
            return distances(self.space.flattened(points), self.space.flattened(self.places))
        return points @ self.headings(np.zeros(3)).T

    def field_on(self, k: float, axes: Sequence[Array]) -> Array:
        """The field on a grid for imaging, in single precision, as [real or imaginary part, channel, point].

        Each point may have a positive factor of its own. Override this only for speed.
        """
        points = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, 3)
        field = self.field(np.array([k]), points)[0].T
        field = field / np.maximum(np.abs(field).max(axis=0), 1e-300)
        return np.array([field.real, field.imag], np.float32, order="C")

    def power_on(self, k: float, axes: Sequence[Array]) -> Array:
        """The squared size of `field_on`, as [channel, point]. Override this only for speed."""
        return np.square(self.field_on(k, axes)).sum(axis=0)

    def paths_on(self, axes: Sequence[Array], k: float) -> tuple[Array, Array]:
        """Each channel's shortest path to a grid, and what each point adds, as [channel, point].

        They are good to 1e-3 of a radian at this k. Override this only for speed.
        """
        paths = self.paths(np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, 3)).T
        least = paths.min(axis=1)
        return least, np.subtract(paths, least[:, None], order="C")

    def in_space(self, space: Space) -> Self:
        return self if space is self.space else replace(self, space=space)
