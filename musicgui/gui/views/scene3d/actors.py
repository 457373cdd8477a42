"""The VTK actors of the 3-D view: solid peaks, the volume, an isosurface, slice planes, or a flat region's surface."""

from typing import Any

import numpy as np
import vtkmodules.vtkRenderingOpenGL2
import vtkmodules.vtkRenderingVolumeOpenGL2  # noqa: F401  (it registers the volume's display helper)
from vtkmodules.vtkCommonDataModel import vtkPiecewiseFunction
from vtkmodules.vtkRenderingCore import vtkColorTransferFunction, vtkImageSlice, vtkImageSliceMapper, vtkVolume
from vtkmodules.vtkRenderingVolume import vtkFixedPointVolumeRayCastMapper

from musicgui.base.arrays import Array
from musicgui.data.region import grid_point, nearest_index, spacing
from musicgui.gui.views.painting import colour_table
from musicgui.gui.views.scene3d.camera import VIEW_ANGLE, Camera
from musicgui.gui.views.scene3d.peak_actors import PeakActors, isosurface, mesh_actor, sheet, vtk_image
from musicgui.gui.views.scene3d.placement import RELIEF, Placement
from musicgui.gui.widgets.theme import Theme
from musicgui.project.view import View


class Actors:
    def __init__(self, plotter: Any) -> None:
        self._plotter, self._renderer = plotter, plotter.renderer
        self._colours, self._opacity = vtkColorTransferFunction(), vtkPiecewiseFunction()
        self._colour_map = ""
        self._peaks = PeakActors(self._renderer)
        self._mapper = vtkFixedPointVolumeRayCastMapper(auto_adjust_sample_distances=False)
        self._volume = vtkVolume(mapper=self._mapper, visibility=False)
        self._renderer.AddViewProp(self._volume)
        self._volume.GetProperty().SetColor(self._colours)
        self._volume.GetProperty().SetScalarOpacity(self._opacity)
        self._surface, self._isosurface = (mesh_actor(self._renderer, ambient=0.6, diffuse=0.45) for _ in range(2))
        self._surface.GetMapper().SetLookupTable(self._colours)
        self._surface.GetMapper().SetColorModeToMapScalars()
        self._isosurface.GetMapper().ScalarVisibilityOff()
        self._planes = [vtkImageSlice(mapper=vtkImageSliceMapper(), visibility=False) for _ in range(3)]
        for axis, plane in enumerate(self._planes):
            plane.GetMapper().SetOrientation(axis)
            self._renderer.AddViewProp(plane)

    def show(self, placement: Placement, colours: Theme) -> None:
        view = placement.view
        self._peaks.show(placement, colours)
        if view.colour_map != self._colour_map:
            self._colour_map = view.colour_map
            self._colours.BuildFunctionFromTable(0, 255, 256, (colour_table(view.colour_map) / 255).ravel())
        rendering = "none" if placement.solid else "surface" if placement.flat else view.rendering
        self._surface.SetVisibility(rendering == "surface")
        self._volume.SetVisibility(rendering in ("maximum", "translucent"))
        self._isosurface.SetVisibility(rendering == "isosurface")
        for actor in (self._surface, self._isosurface):
            actor.GetProperty().SetOpacity(view.opacity)
        if rendering == "surface":
            self._show_surface(placement)
        elif rendering != "none":
            coloured, (origin, pitch) = placement.frame.coloured, placement.reduced_grid()
            image = vtk_image(coloured.reduced, origin, pitch)
            if rendering == "isosurface":
                level = 255 * view.level_share(coloured.low, coloured.high)
                self._isosurface.GetMapper().SetInputData(isosurface(image, level))
                self._isosurface.GetProperty().SetColor(self._colours.GetColor(level))
            else:
                self._show_volume(image, view, max(float(pitch.min()), 1e-3))

    def _show_volume(self, image: Any, view: View, pitch: float) -> None:
        self._mapper.SetInputData(image)
        self._mapper.SetSampleDistance(0.7 * pitch)  # the default of one unit would step over the whole box
        self._volume.GetProperty().SetScalarOpacityUnitDistance(0.02)
        if view.rendering == "maximum":
            self._mapper.SetBlendModeToMaximumIntensity()
            ramp = [(0, 0.35), (255, 1.0)] if view.planes else [(0, 0.9), (60, 1.0), (255, 1.0)]
        else:
            self._mapper.SetBlendModeToComposite()
            ramp = [(0, 0.0), (30, 0.004), (100, 0.15), (180, 0.8), (255, 1.0)]
        self._opacity.RemoveAllPoints()
        for level, opacity in ramp:
            self._opacity.AddPoint(level, opacity * view.opacity)

    def _show_surface(self, placement: Placement) -> None:
        levels = placement.frame.coloured.reduced
        origin, pitch = placement.reduced_grid()
        axes = [start + step * np.arange(count) for start, step, count in zip(origin, pitch, levels.shape, strict=True)]
        for axis in range(3):
            if axis != placement.upright and levels.shape[axis] == 1:
                axes[axis], levels = placement.half[axis] * np.array([-1, 1]), levels.repeat(2, axis)
        points = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1, dtype=np.float32)
        points[..., placement.upright] = RELIEF * (levels / 255 - 0.5)
        mesh = sheet(points, np.arange(levels.size).reshape(levels.shape).squeeze(placement.upright))
        mesh.point_data["level"] = levels.ravel()
        self._surface.GetMapper().SetInputData(mesh)

    def show_planes(self, placement: Placement, view: View, cursor: Array) -> None:
        region = placement.frame.region
        for axis, plane in enumerate(self._planes):
            plane.SetVisibility(view.planes and not placement.flat)
            if plane.GetVisibility():
                origin = placement.to_view(grid_point(region, np.eye(3)[axis] * nearest_index(region, cursor)))
                colours = colour_table(view.colour_map)[placement.frame.section(axis, cursor)]
                plane.GetMapper().SetInputData(vtk_image(colours, origin, spacing(region) / placement.length))

    def aim(self, camera: Camera, background: str, *, rough: bool = False, pixel_ratio: float = 1) -> None:
        """Point VTK's camera. `rough` casts fewer rays, for as long as something moves."""
        self._mapper.SetImageSampleDistance(pixel_ratio * (2.5 if rough else 1))
        self._volume.GetProperty().SetInterpolationType(0 if rough else 1)
        self._plotter.set_background(background)
        self._peaks.aim(camera)
        self._renderer.SetUseFXAA(self._peaks.shown and not rough)
        lens = self._renderer.GetActiveCamera()
        lens.SetViewAngle(VIEW_ANGLE)
        lens.SetWindowCenter(0, 2 * camera.centre[1] / camera.size[1] - 1)
        lens.SetPosition(*camera.eye)
        lens.SetFocalPoint(*camera.orbit.focus)
        lens.SetViewUp(*camera.frame[1])
        depth = camera.eye @ camera.frame[2]
        lens.SetClippingRange(max(depth - 2 * camera.radius, 0.01), max(depth + 2 * camera.radius, 0.02))
        self._renderer.camera_set = True
