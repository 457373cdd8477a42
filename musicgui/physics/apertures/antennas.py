"""Antennas by position: unit point sources in 3-D, and line sources in 2-D."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from musicgui.base import limits
from musicgui.base.arrays import Array
from musicgui.base.errors import InputError, points
from musicgui.physics.apertures.aperture import Aperture
from musicgui.physics.single_precision import distances_on, source_powers_on, sources_on


@dataclass(frozen=True, eq=False)
class Antennas(Aperture):
    """Antennas given by position, to pass in place of an array of directions.

    Parameters
    ----------
    positions : array_like, shape (n, 3)
        In the length unit of 1/k. Each antenna is a point source in 3-D, and a line source along z in 2-D.
    space : Space, optional
        Leave it out: `Measurements` sets it from its `dimensions`.

    Examples
    --------
    >>> from musicgui import Antennas
    >>> len(Antennas([[-0.5, 0, 2], [0.5, 0, 2]]))
    2
    """

    positions: Array

    def __post_init__(self) -> None:
        self.__dict__["positions"] = points(self.positions, "The antennas' positions")
        if not len(self.positions):
            raise InputError("There are no antennas. Give at least one position.")
        limits.check_directions(len(self.positions), "antennas'")

    @property
    def places(self) -> Array:
        return self.positions

    def __len__(self) -> int:
        return len(self.positions)

    def waves(self, k: Array, points: Array, order: int) -> Array:
        return self.space.outgoing(k, points[:, None] - self.positions, order).mT

    def field_on(self, k: float, axes: Sequence[Array]) -> Array:
        return sources_on(self.space, k, self.positions, axes)

    def power_on(self, k: float, axes: Sequence[Array]) -> Array:
        return source_powers_on(self.space, k, self.positions, axes)

    def paths_on(self, axes: Sequence[Array], k: float) -> tuple[Array, Array]:
        return distances_on(self.space, k, self.positions, axes)

    def headings(self, point: Array) -> Array:
        offsets = self.space.flattened(point - self.positions)
        return offsets / np.maximum(np.linalg.norm(offsets, axis=1, keepdims=True), 1e-300)

    def take(self, channels: Array) -> Self:
        return replace(self, positions=self.positions[channels])
