"""A camera that orbits the origin, with one axis kept upright."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from musicgui.base.arrays import Array

VIEW_ANGLE = 20.0  # degrees, vertically
PRESETS = {
    "Oblique": (-62.0, 26.0),
    "From above": (-90.0, 90.0),
    "From the front": (-90.0, 0.0),
    "From the side": (0.0, 0.0),
}
# By the upright axis: where the orbit's own three axes point. All are rotations, so nothing is mirrored.
_Z_DOWN = np.array(
    [[[0, -1, 0], [0, 0, -1], [1, 0, 0]], [[1, 0, 0], [0, 0, -1], [0, 1, 0]], [[1, 0, 0], [0, -1, 0], [0, 0, -1]]]
)


@dataclass(frozen=True)
class Orbit:
    azimuth: float = PRESETS["Oblique"][0]
    elevation: float = PRESETS["Oblique"][1]
    zoom: float = 1.0
    focus: tuple[float, ...] = (0.0, 0.0, 0.0)

    def turned(self, right: float, down: float) -> "Orbit":
        """Turn the orbit by a drag of so many pixels."""
        elevation = min(max(self.elevation + 0.45 * down, -90), 90)
        return replace(self, azimuth=self.azimuth - 0.45 * right, elevation=elevation)

    def frame(self, upright: int) -> Array:
        """Return three unit vectors as rows: the screen's right, the screen's up, and toward the viewer."""
        azimuth, elevation = np.radians([self.azimuth, self.elevation])
        right = np.array([-np.sin(azimuth), np.cos(azimuth), 0])
        toward = np.array([np.cos(azimuth) * np.cos(elevation), np.sin(azimuth) * np.cos(elevation), np.sin(elevation)])
        return np.roll([right, np.cross(toward, right), toward], upright - 2, axis=1)


@dataclass(frozen=True, eq=False)
class Camera:
    """An orbit in a view of `size` pixels, far enough away to show a ball of `radius`.

    If there is a `drum`, the radius and half the height of an upright cylinder, it comes as near as shows that.
    `z_down` turns the world so that z grows down the screen.
    """

    orbit: Orbit
    upright: int
    radius: float
    size: tuple[float, float]
    drum: tuple[float, float] | None = None
    z_down: bool = False

    @cached_property
    def frame(self) -> Array:
        return self.orbit.frame(2) @ _Z_DOWN[self.upright] if self.z_down else self.orbit.frame(self.upright)

    @cached_property
    def centre(self) -> Array:
        """The pixel of the focus. A close camera lifts it, since the near corner and the labels are below."""
        return np.array(self.size) * [0.5, 0.5 - 0.04 * bool(self.drum) * min(max(self.orbit.elevation / 20, 0), 1)]

    @cached_property
    def focal_length(self) -> float:
        return self.size[1] / 2 / np.tan(np.radians(VIEW_ANGLE / 2))

    @cached_property
    def distance(self) -> float:
        if self.drum:
            (radius, half), tilt = self.drum, np.radians(abs(self.orbit.elevation))
            reach = np.array([radius, radius * np.sin(tilt) + half * np.cos(tilt)])
            away = 2 * reach * self.focal_length / np.maximum(np.array(self.size) - [100, 84], 40)
            return float((away + np.array([0.2, 0.25]) * radius).max()) / self.orbit.zoom  # near corners look larger
        room = max(min(self.size[0] - 70, self.size[1] - 90), 40)  # the rest is for labels
        return 2 * self.radius * self.focal_length / room / self.orbit.zoom

    @cached_property
    def eye(self) -> Array:
        return self.orbit.focus + self.distance * self.frame[2]

    def project(self, points: Array) -> Array:
        """Convert points to pixels from the top left. Those behind the eye land far outside the view."""
        local = (points - self.eye) @ self.frame.T
        depth = np.maximum(-local[..., 2:], 1e-3 * self.distance)
        return np.clip(self.centre + self.focal_length * local[..., :2] * [1, -1] / depth, -1e5, 1e5)

    def magnification(self, points: Array) -> Array:
        """Return the pixels per unit length at each point."""
        return self.focal_length / np.maximum((self.eye - points) @ self.frame[2], 1e-3 * self.distance)

    def ray(self, pixel: Array) -> Array:
        """The unit vector from the eye through this pixel."""
        direction = np.append((pixel - self.centre) * [1, -1], -self.focal_length) @ self.frame
        return direction / np.linalg.norm(direction)

    def on_plane(self, pixel: Array, point: Array, normal: Array) -> Array | None:
        """Where the pixel's ray meets a plane; None if it only grazes it."""
        ray = self.ray(pixel)
        if abs(ray @ normal) < 0.02:
            return None
        return self.eye + ray * ((point - self.eye) @ normal) / (ray @ normal)
