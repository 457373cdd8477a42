"""The VTK actors of the solid peaks: lit shapes in a clear room, whose far walls carry the maximum projections."""

from typing import Any

import numpy as np
import pyvista as pv
from PySide6.QtGui import QColor
from vtkmodules.vtkFiltersCore import vtkFlyingEdges3D
from vtkmodules.vtkRenderingCore import vtkActor, vtkLight, vtkPolyDataMapper, vtkProperty, vtkTexture

from musicgui.base.arrays import Array
from musicgui.data.region import free_axes, spacing
from musicgui.gui.views.painting import colour_table
from musicgui.gui.views.scene3d import axes_3d
from musicgui.gui.views.scene3d.camera import Camera
from musicgui.gui.views.scene3d.peak_shapes import fine_levels, refined
from musicgui.gui.views.scene3d.placement import RELIEF, Placement
from musicgui.gui.widgets.theme import Theme

_TEXELS = 300  # along a wall or a relief, if the image has fewer
_WALL_TINTS = (0.035, 0.06, 0.085)  # shares of the text's colour; the walls differ so that the corner shows
_SHEEN = {"ambient": 0.42, "diffuse": 0.62, "specular_power": 40}
_SHADOW = 0.6  # the share that the top of the scale adds


def _rgb(colour: str) -> Array:
    return np.array(QColor(colour).getRgb(), float)[:3]


def _inked(colours: Theme, share: Array | float) -> Array:
    """The canvas with a share of a cool grey that stands out from it."""
    canvas = _rgb(colours.canvas)
    return canvas + np.multiply.outer(share, _rgb(colours.text) * [0.85, 0.95, 1] + [0, 8, 20] - canvas)


def mesh_actor(renderer: Any, **look: float) -> Any:
    """Add an actor to the scene, hidden as yet. `look` sets its surface's properties."""
    renderer.AddViewProp(actor := vtkActor(mapper=vtkPolyDataMapper(), property=vtkProperty(**look), visibility=False))
    return actor


def vtk_image(values: Array, origin: Any = (0, 0, 0), pitch: Any = (1, 1, 1)) -> Any:
    """Wrap `values` [ix, iy, iz] or [ix, iy, iz, colour] as a VTK image, in which x runs fastest."""
    image = pv.ImageData(dimensions=values.shape[:3], spacing=pitch, origin=origin)
    image.point_data["level"] = values.reshape(image.n_points, *values.shape[3:], order="F")
    return image


def isosurface(image: Any, level: float) -> Any:
    contour = vtkFlyingEdges3D()
    contour.SetInputData(image)
    contour.SetValue(0, level)
    contour.Update()
    return contour.GetOutput()


def sheet(points: Array, index: Array) -> Any:
    """Join points into a surface. `index` holds their numbers, in the rows and columns of a grid."""
    strips = np.stack([index[:-1], index[1:]], axis=-1).reshape(len(index) - 1, -1)
    return pv.PolyData(points.reshape(-1, 3), strips=pv.CellArray.from_regular_cells(strips))


def _dress(mesh: Any, normals: Array, colours: Array) -> Any:
    mesh.point_data["colour"] = np.clip(colours, 0, 255).astype(np.uint8)
    mesh.point_data.active_normals = (normals / np.linalg.norm(normals, axis=1, keepdims=True).clip(1e-12)).astype("f4")
    mesh.point_data.active_scalars_name = "colour"
    return mesh


class PeakActors:
    def __init__(self, renderer: Any) -> None:
        self._walls = [mesh_actor(renderer, lighting=False) for _ in range(3)]
        self._grid = mesh_actor(renderer, lighting=False)
        self._solids = mesh_actor(renderer, **_SHEEN)
        # Only a halo's far side is drawn, which leaves the solid its colour.
        self._haloes = mesh_actor(renderer, lighting=False, frontface_culling=True, **_SHEEN)
        self._renderer, self._studio, self._sun = renderer, list(renderer.lights), vtkLight()
        self._sun.SetLightTypeToCameraLight()
        self._sun.SetPosition(-0.5, 0.7, 1)
        for wall in self._walls:
            wall.SetTexture(vtkTexture(interpolate=True, edge_clamp=True))
        self._all = (*self._walls, self._grid, self._solids, self._haloes)
        self._placement: Placement | None = None
        for actor in self._all:
            actor.GetMapper().SetColorModeToDirectScalars()

    @property
    def shown(self) -> bool:
        return self._placement is not None

    def show(self, placement: Placement, colours: Theme) -> None:
        self._placement = placement if placement.solid else None
        for actor in self._all:
            actor.SetVisibility(placement.solid)
        self._renderer.RemoveAllLights()
        for light in [self._sun] if placement.solid else self._studio:
            self._renderer.AddLight(light)
        if not placement.solid:
            return
        opacity = placement.view.opacity
        self._solids.GetProperty().SetSpecular(0.1 if placement.flat else 0.4)
        self._solids.GetProperty().SetOpacity(opacity)
        self._haloes.GetProperty().SetOpacity(0.26 * opacity)
        self._grid.GetProperty().SetColor(*_inked(colours, 0.15) / 255)
        if shapes := placement.shapes:
            self._solids.GetMapper().SetInputData(self._surfaces(placement, shapes.solid))
            self._haloes.GetMapper().SetInputData(self._surfaces(placement, shapes.halo))
        else:
            self._solids.GetMapper().SetInputData(self._relief(placement, colours))
        self._haloes.SetVisibility(bool(shapes and shapes.halo < shapes.solid))
        for axis, wall in enumerate(self._walls):
            texels = _inked(colours, _WALL_TINTS[axis] + _SHADOW * self._shadow(placement, axis))
            wall.GetTexture().SetInputData(vtk_image(texels.astype(np.uint8)[:, :, None]))
            square = np.array([[0.0, 0], [1, 0], [1, 1], [0, 1]])
            mesh = pv.PolyData(np.insert(2 * square - 1, axis, 0, axis=1) * placement.half, faces=[4, 0, 1, 2, 3])
            mesh.active_texture_coordinates = (0.5 + square * (np.array(texels.shape[:2]) - 1)) / texels.shape[:2]
            wall.GetMapper().SetInputData(mesh)

    def _surfaces(self, placement: Placement, level: float) -> Any:
        """A solid has the colour of its highest point, and a halo that of its own level."""
        shapes, cell = placement.shapes, spacing(placement.frame.region)
        assert shapes is not None
        parts, count = [], 0
        for patch in shapes.patches:
            if not (mesh := pv.wrap(isosurface(vtk_image(patch.levels), level))).n_points:
                continue
            points, normals, triangles = map(np.array, (mesh.points, mesh.point_data["Normals"], mesh.regular_faces))
            tops = np.maximum(*(patch.tops[tuple(end(points).astype(int).T)] for end in (np.floor, np.ceil)))
            tops = np.maximum(tops * (level == shapes.solid), int(level))
            places = placement.from_cells(patch.start + patch.pitch * points)
            parts.append((places, normals * cell.min() / (patch.pitch * cell), triangles + count, tops))
            count += len(points)
        if not count:
            return pv.PolyData()
        points, normals, triangles, tops = map(np.concatenate, zip(*parts, strict=True))
        mesh = pv.PolyData.from_regular_faces(points, triangles, deep=True)
        return _dress(mesh, normals, colour_table(placement.view.colour_map)[tops])

    def _relief(self, placement: Placement, colours: Theme) -> Any:
        """A flat region's image as hills, whose colour fades into the floor's toward their feet."""
        frame, upright, half = placement.frame, placement.upright, placement.half
        factor = 1 if frame.quick else min(_TEXELS // max(frame.region.shape), 4)
        levels = fine_levels(frame, (slice(None),) * 3, factor) if factor > 1 else frame.coloured.reduced
        for axis in range(3):
            levels = levels.repeat(2 if axis != upright and levels.shape[axis] == 1 else 1, axis)
        axes = [np.linspace(-end, end, count) for end, count in zip(half, levels.shape, strict=True)]
        points = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1, dtype=np.float32)
        points[..., upright] = heights = placement.heights(levels)
        normals = np.ones_like(points)
        for axis in {0, 1, 2} - {upright}:
            normals[..., axis] = -np.gradient(heights, axes[axis][1] - axes[axis][0], axis=axis)
        index = np.arange(levels.size).reshape(levels.shape).squeeze(upright)
        mesh = sheet(points, index.T if upright == 1 else index)  # so that the triangles face upward
        every, ground = np.arange(256), placement.ground
        shares = np.clip((every - ground + 8) / 40, 0, 1)[:, None] if len(free_axes(frame.region)) == 2 else 1
        floor = _inked(colours, 0.03 + 0.25 * (every / max(ground, 128)) ** 2)
        table = shares * colour_table(placement.view.colour_map) + (1 - shares) * floor
        return _dress(mesh, normals.reshape(-1, 3), table[levels.astype(np.uint8).ravel()])

    def _shadow(self, placement: Placement, axis: int) -> Array:
        """Return the shade, from 0 to 1, of the wall across `axis`: a maximum projection, or a relief's skyline."""
        frame, upright = placement.frame, placement.upright
        if not placement.view.walls or (placement.flat and axis == upright):
            return np.zeros((2, 2))
        levels = frame.coloured.reduced.max(axis) if placement.flat else frame.coloured.projections[axis].squeeze(axis)
        if max(levels.shape) > 2 * _TEXELS:
            levels = frame.coloured.reduced.max(axis)
        factor = min(_TEXELS // max(levels.shape), 2 if frame.quick else 4)
        shares = np.clip(refined(levels, factor) / 255, 0, 1)
        if placement.flat:
            heights = np.expand_dims(np.arange(128), int(upright < 3 - axis - upright))
            skyline = np.clip(128 * (placement.heights(255 * shares) / RELIEF + 0.5) - heights, 0, 1)
            return 0.22 * skyline * (frame.region.shape[3 - axis - upright] > 1)
        ground = min(float(np.median(shares)), 0.6)
        return np.clip((shares - ground) / (1 - ground), 0, 1) ** 1.3

    def aim(self, camera: Camera) -> None:
        """The walls go to the far sides, with lines at the ticks."""
        if (placement := self._placement) is None:
            return
        far, lines = placement.far_walls(camera), []
        marks = [[at for at, _ in scale.ticks] for scale in axes_3d.scales(placement, camera)]
        for axis, (wall, unit) in enumerate(zip(self._walls, np.eye(3), strict=True)):
            under = placement.flat and axis == placement.upright
            wall.SetPosition(*unit * (far[axis] + 0.002 * np.sign(far[axis])))
            wall.SetVisibility(not (under and far[axis] > 0))
            for along in {0, 1, 2} - {axis} if wall.GetVisibility() and not under else ():
                reach = np.eye(3)[3 - axis - along] * placement.half
                lines += [unit * far[axis] + np.eye(3)[along] * at + [-reach, reach] for at in marks[along]]
        self._grid.SetVisibility(placement.view.axes and bool(lines))
        if lines:
            self._grid.GetMapper().SetInputData(pv.line_segments_from_points(np.concatenate(lines)))
