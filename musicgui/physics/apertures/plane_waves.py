"""The far field: plane waves come in, and receivers stand far away."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from musicgui.base.arrays import Array
from musicgui.base.errors import InputError
from musicgui.physics.apertures.aperture import Aperture
from musicgui.physics.directions import FLAT
from musicgui.physics.phasors import phasors
from musicgui.physics.single_precision import plane_waves_on, projections_on


@dataclass(frozen=True, eq=False)
class PlaneWaves(Aperture):
    """Plane waves that travel along `directions` or, if `receiving`, far receivers that lie along them."""

    directions: Array
    receiving: bool = False

    def __post_init__(self) -> None:
        if self.space.dimensions == 2 and np.abs(self.directions[:, 2]).max() > FLAT:
            cause = "In 2-D the cylinders run along z, so all directions must lie in the plane z = 0."
            raise InputError(f"{cause} Use a circle or an arc, or 3 dimensions.")

    @cached_property
    def travel(self) -> Array:
        return self.space.flattened(-self.directions if self.receiving else self.directions)

    def waves(self, k: Array, points: Array, order: int) -> Array:
        field = phasors(k, points @ self.travel.T)[:, :, None]
        return field * self.space.harmonics(self.travel, order).T if order else field

    def field_on(self, k: float, axes: Sequence[Array]) -> Array:
        return plane_waves_on(k * self.travel, axes)

    def power_on(self, k: float, axes: Sequence[Array]) -> Array:
        return np.ones((len(self.directions), math.prod(map(len, axes))), np.float32)

    def paths_on(self, axes: Sequence[Array], k: float) -> tuple[Array, Array]:
        return projections_on(self.travel, axes, k)

    def headings(self, point: Array) -> Array:
        return self.travel

    def take(self, channels: Array) -> Self:
        return replace(self, directions=self.directions[channels])
