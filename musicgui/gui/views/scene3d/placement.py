"""Where things stand in the 3-D view.

The view's own coordinates put the region's centre at 0 and give its longest side length 1, so that VTK works alike at
any length scale. A flat region has no volume: its image is a surface, which rises along the flat axis.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from musicgui.base.arrays import Array
from musicgui.data.region import corners, free_axes, grid_point, middle, neighbourhood, sides, spacing
from musicgui.gui.state.frame import Frame
from musicgui.gui.views.scene3d.camera import Camera, Orbit
from musicgui.gui.views.scene3d.peak_shapes import Shapes, shapes_of
from musicgui.project.view import View

RELIEF = 0.3  # the height of the surface's peaks
_RIBBON = 0.04  # the width that a line is drawn with
_HILLTOP = 0.006  # what a leader line leaves free of a hill
_FEW = 12  # more solids than this without a scatterer are clutter
_CLUTTER = 4  # standard deviations above the median, which the background seldom reaches


@dataclass(frozen=True, eq=False)
class Placement:
    frame: Frame
    view: View

    @property
    def solid(self) -> bool:
        return self.view.rendering == "peaks"

    @cached_property
    def shapes(self) -> Shapes | None:
        return shapes_of(self.frame, self.view) if self.solid and not self.flat else None

    @cached_property
    def z_down(self) -> bool:
        """An array looks along +z into a part. The older renderings keep z upward, as they were saved."""
        return self.solid and self.frame.depth_axis == 2

    @cached_property
    def ground(self) -> float:
        """The level from which solid hills rise out of a flat region. What is lower stays a shade on the floor."""
        coloured = self.frame.coloured
        if not self.solid or len(free_axes(self.frame.region)) < 2:
            return 0
        if self.view.level_value is not None:
            return 255 * self.view.level_share(coloured.low, coloured.high)
        low, middle = np.quantile(coloured.reduced, [0.16, 0.5])
        return float(min(middle + _CLUTTER * (middle - low), 255 * self.view.level))

    def heights(self, levels: Array) -> Array:
        """Convert colour levels to heights of the surface over a flat region."""
        above = np.logaddexp(0, (levels - np.float32(self.ground)) / 6) * 6 if self.ground else levels
        return RELIEF * (above / (255 - self.ground) - 0.5)

    @cached_property
    def flat(self) -> bool:
        return min(self.frame.region.shape) == 1

    @cached_property
    def upright(self) -> int:
        return int(np.flatnonzero(sides(self.frame.region) == 0)[-1]) if self.flat else 2

    @cached_property
    def length(self) -> float:
        return float(sides(self.frame.region).max()) or self.frame.region.step

    @cached_property
    def half(self) -> Array:
        """Half the sides of the box that is drawn."""
        half = sides(self.frame.region) / self.length / 2
        if self.flat:
            half = np.where(half > 0, half, _RIBBON / 2)
            half[self.upright] = RELIEF / 2
        return half

    @cached_property
    def _origin(self) -> Array:
        return middle(self.frame.region) + np.eye(3)[self.upright] * self.flat * self.length * RELIEF / 2

    def to_view(self, positions: Array) -> Array:
        return (positions - self._origin) / self.length

    def to_region(self, points: Array) -> Array:
        return points * self.length + self._origin

    def place(self, positions: Array) -> Array:
        """Where markers go: on top of the surface, if there is one."""
        points = self.to_view(positions.reshape(-1, 3))
        if self.flat:
            for point, position in zip(points, positions.reshape(-1, 3), strict=True):
                around = neighbourhood(self.frame.region, position)
                point[self.upright] = self.heights(self.frame.coloured.levels[around].max())
        return points

    def from_cells(self, index: Array) -> Array:
        return self.to_view(grid_point(self.frame.region, index))

    @cached_property
    def found(self) -> Array:
        return self.place(np.array([row.position for row in self.frame.result.scatterers]))

    def _held(self, points: Array) -> Array:
        """Whether each solid's box holds each point, as [point, solid]."""
        assert self.shapes is not None
        boxes = self.from_cells(self.shapes.boxes)
        return np.asarray(((points[:, None] >= boxes[:, 0]) & (points[:, None] <= boxes[:, 1])).all(axis=2))

    def solid_radii(self, points: Array) -> Array:
        """Return the radius of the isosurface or hilltop at each point, or 0 where there is none."""
        if self.shapes is None:
            return _HILLTOP * (self.solid & (points[:, self.upright] > -0.4 * RELIEF))
        lengths = np.diff(self.from_cells(self.shapes.boxes), axis=1)[:, 0]
        return (self._held(points) * np.median(lengths, axis=1) / 2).max(axis=1, initial=0)

    @cached_property
    def standing(self) -> Array:
        """What gets a drop line: the found scatterers in the region, and the solids that hold none, if they are few."""
        assert self.shapes is not None
        others = self.from_cells(self.shapes.boxes.mean(axis=1))[~self._held(self.found).any(axis=0)]
        inside = self.found[(np.abs(self.found) <= self.half + 1e-9).all(axis=1)]
        return np.vstack([inside, others]) if len(others) <= _FEW else inside

    def undersides(self, points: Array) -> Array:
        """Where each point's drop line leaves the solid that holds it."""
        assert self.shapes is not None
        down = 1 if self.z_down else -1
        bottoms = down * self.from_cells(self.shapes.boxes)[:, int(self.z_down), 2]
        lowest = np.where(self._held(points), bottoms, -np.inf).max(axis=1, initial=-np.inf)
        return np.column_stack([points[:, :2], down * np.maximum(lowest, down * points[:, 2])])

    def on_floor(self, points: Array) -> Array:
        return np.where(np.arange(3) == 2, self.half * (1 if self.z_down else -1), points)

    def far_walls(self, camera: Camera) -> Array:
        """Where the wall across each axis stands."""
        return np.where(camera.eye > 0, -self.half, self.half)

    def on_wall(self, points: Array, axis: int, camera: Camera) -> Array:
        return np.where(np.arange(3) == axis, self.far_walls(camera), points)

    def reduced_grid(self) -> tuple[Array, Array]:
        """The first point and the spacing of the frame's reduced levels."""
        region, strides = self.frame.region, self.frame.coloured.strides
        return self.to_view(grid_point(region, (strides - 1) / 2)), spacing(region) * strides / self.length

    @cached_property
    def antennas(self) -> list[Array]:
        """The receivers and the transmitters that are drawn. Lines along z are drawn where they cross the region."""
        data, centre = self.frame.run.outcome.data, middle(self.frame.region)
        shown = slice(None if self.view.antennas else 0)
        return [self.to_view(centre + data.space.flattened(side.places[shown] - centre)) for side in data.sides]

    def camera(self, orbit: Orbit, width: float, height: float) -> Camera:
        reach = np.vstack([self.half, *self.antennas])
        around = np.linalg.norm(np.delete(reach, self.upright, axis=1), axis=1)
        drum = (float(around.max()), float(np.abs(reach[:, self.upright]).max())) if self.solid else None
        radius = float(np.linalg.norm(reach, axis=1).max())
        return Camera(orbit, self.upright, radius, (width, height), drum, self.z_down)

    def _along(self, camera: Camera, pixel: Array) -> Array:
        """Points on the pixel's ray that lie in the box."""
        ray = camera.ray(pixel)
        middle, reach = -camera.eye @ ray, float(np.linalg.norm(self.half))
        along = np.linspace(max(middle - reach, 0), middle + reach, min(6 * max(self.frame.region.shape) + 200, 20_000))
        points = camera.eye + along[:, None] * ray
        return points[(np.abs(points) <= self.half + 0.01).all(axis=1)]

    def free_spot(self, camera: Camera, pixel: Array, near: Array) -> Array | None:
        """Where a click puts a new scatterer: on a flat region's surface, or on the ray nearest to `near`."""
        if self.flat:
            return self.pick(camera, pixel)
        positions = np.clip(self.to_region(self._along(camera, pixel)), *corners(self.frame.region))
        return positions[np.linalg.norm(positions - near, axis=1).argmin()] if len(positions) else None

    def pick(self, camera: Camera, pixel: Array) -> Array | None:
        """The brightest grid point on the pixel's ray, or where the ray meets the surface."""
        region, points = self.frame.region, self._along(camera, pixel)
        index = np.rint((self.to_region(points) - corners(region)[0]) / spacing(region))
        index = np.clip(index, 0, np.array(region.shape) - 1).astype(int)
        if self.flat:
            under = points[:, self.upright] <= self.heights(self.frame.coloured.levels[tuple(index.T)])
            return grid_point(region, index[under][0]) if under.any() else None
        return grid_point(region, index[self.frame.volume[tuple(index.T)].argmax()]) if len(index) else None
