"""Antennas with a width, such as an ultrasonic array's elements, which send less to the side than straight ahead."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from musicgui.base.arrays import Array
from musicgui.physics.apertures.antennas import Antennas
from musicgui.physics.phasors import phasors
from musicgui.physics.single_precision import cosines_on

_SMALL = 1e-7  # radians, under which a sinc is 1
_GRAZING = 1e-3  # the least cosine, which keeps the pattern's slope finite


@dataclass(frozen=True, eq=False)
class Elements(Antennas):
    """Rectangular pistons, seen from their far field: a sinc along each side, times a power of the cosine."""

    half_axes: Array  # [channel, 2, 3]: from the centre to the middle of two sides; either may be zero
    normals: Array  # [channel, 3], unit vectors
    cosine_power: float = 0.0

    @property
    def radius(self) -> float:
        return float(np.linalg.norm(self.half_axes, axis=(1, 2)).max())

    def _pattern(self, k: Array, points: Array, sloped: bool) -> tuple[Array, list[tuple[Array, Array]]]:
        """The directivity [k, point, channel]; if `sloped`, with its slope by each cosine and their gradients."""
        offsets = self.space.flattened(points[:, None] - self.positions)
        lengths = np.maximum(np.linalg.norm(offsets, axis=2, keepdims=True), 1e-30)
        slopes: list[tuple[Array, Array]] = []
        pattern = np.ones((len(k), *offsets.shape[:2]))
        axes = [(half_axis, True) for half_axis in self.half_axes.swapaxes(0, 1)]
        axes += [(self.normals, False)] * bool(self.cosine_power)
        for axis, is_side in axes:
            along = np.vecdot(offsets, axis) / lengths[..., 0]
            if not along.any():
                continue
            if is_side:
                along = np.where(np.abs(along) * k.max() < _SMALL, _SMALL / k.max(), along)
                turns = phasors(k, along)
                factor = turns.imag / np.multiply.outer(k, along)
                slope = (turns.real - factor) / along if sloped else factor
            else:
                factor = np.maximum(np.abs(along), _GRAZING) ** self.cosine_power
                slope = self.cosine_power * factor / np.where(np.abs(along) > _GRAZING, along, np.inf)
            if sloped:
                gradient = self.space.flattened(axis - along[..., None] * offsets / lengths) / lengths
                slopes = [(other * factor, its) for other, its in slopes] + [(slope * pattern, gradient)]
            pattern = pattern * factor
        return pattern, slopes

    def pattern(self, k: Array, points: Array) -> Array:
        return self._pattern(k, points, False)[0]

    def waves(self, k: Array, points: Array, order: int) -> Array:
        """A point source's waves times the directivity, whose slope counts in the gradient but no higher."""
        waves, (pattern, slopes) = super().waves(k, points, order), self._pattern(k, points, order > 0)
        over_ik = waves[:, :, 0] / (1j * k[:, None, None]) if slopes else 0
        waves = waves * pattern[:, :, None]
        for slope, gradient in slopes:
            first = self.space.harmonics(gradient, 1)[..., 1:].mT  # those of the first degree are linear
            waves[:, :, 1 : 1 + first.shape[1]] += (slope * over_ik)[:, :, None] * first
        return waves

    def _pattern_on(self, k: float, axes: Sequence[Array]) -> Array:
        """The directivity on a grid in single precision, as [channel, point]."""
        sides = [k * half_axis for half_axis in self.half_axes.swapaxes(0, 1) if half_axis.any()]
        cosines = cosines_on(self.space, k, self.positions, np.array([*sides, self.normals]), axes)
        pattern = np.ones((1, 1), np.float32)
        for _ in sides:
            across = next(cosines)
            across += np.float32(1e-20)
            pattern = pattern * np.divide(np.sin(across), across, out=across)
        if self.cosine_power:
            pattern = pattern * np.maximum(np.abs(next(cosines)), np.float32(1e-3)) ** float(self.cosine_power)
        return pattern

    def field_on(self, k: float, axes: Sequence[Array]) -> Array:
        field = super().field_on(k, axes)
        return np.multiply(field, self._pattern_on(k, axes), out=field)

    def power_on(self, k: float, axes: Sequence[Array]) -> Array:
        return super().power_on(k, axes) * np.square(self._pattern_on(k, axes))

    def take(self, channels: Array) -> Self:
        return replace(
            self, positions=self.positions[channels], half_axes=self.half_axes[channels], normals=self.normals[channels]
        )
