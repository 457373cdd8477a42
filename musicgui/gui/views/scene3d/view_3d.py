"""The 3-D view: PyVista's picture, under a clear sheet that takes the mouse and carries the annotation."""

import time
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QFontMetricsF, QMouseEvent, QPainter, QPaintEvent, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QGridLayout, QLabel, QMenu, QWidget

from musicgui.base.arrays import Array
from musicgui.data.region import corners
from musicgui.gui.state import edits
from musicgui.gui.state.document import Document
from musicgui.gui.state.frame import Frame
from musicgui.gui.views import dragging
from musicgui.gui.views.dragging import Motion, marker_menu
from musicgui.gui.views.scene3d.annotation import Annotation
from musicgui.gui.views.scene3d.callouts import Tag
from musicgui.gui.views.scene3d.camera import PRESETS, Orbit
from musicgui.gui.views.scene3d.placement import Placement
from musicgui.gui.views.scene3d.still import Still
from musicgui.gui.widgets import theme
from musicgui.gui.widgets.fields import describe

HINT = "Drag to turn, right-drag to pan, scroll to zoom. Click to select; right-click for more."
_PAUSE = 5  # times the last rendering's time, between two during a drag; the slices need the rest to keep up


class View3D(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self.orbit = Orbit()
        self.placement: Placement | None = None
        self.plotter: Any = None
        self._actors: Any = None
        self._view = document.scenario.view
        self._took = 0.0  # seconds, for the last rendering
        self._stale: set[str] = set()
        self._steps: Iterator[bool] | None = None  # of the rendering under way
        self._drawn: Placement | None = None
        self._redraw = QTimer(self, singleShot=True, interval=0)  # many changes in one turn give one rendering
        self._redraw.timeout.connect(self._advance)
        self._sharpen = QTimer(self, singleShot=True, interval=200)
        self._sharpen.timeout.connect(lambda: self._changed("camera"))
        self.notice = QLabel("Loading the 3-D view…", alignment=Qt.AlignmentFlag.AlignCenter, wordWrap=True, margin=24)
        self.sheet = _Sheet(self)
        self.sheet.hide()
        self._cells = QGridLayout(self)
        self._cells.setContentsMargins(0, 0, 0, 0)
        self._cells.addWidget(self.notice, 0, 0)
        self.setMinimumSize(260, 240)
        document.changed.connect(self._follow)
        document.selection_changed.connect(self.sheet.update)
        document.cursor_moved.connect(self._follow_cursor)
        document.drag_ended.connect(self.sheet.update)
        document.replaced.connect(self.reset_camera)

    def start(self) -> None:
        """Load VTK, which takes a second; the window is on screen by now."""
        from pyvistaqt import QtInteractor

        from musicgui.gui.views.scene3d.actors import Actors

        self.plotter = QtInteractor(self, auto_update=False, multi_samples=0)
        self.plotter.setAcceptDrops(False)  # it would load dropped files as meshes
        self.plotter.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._actors = Actors(self.plotter)
        self.plotter.set_background(theme.current().canvas)
        self.notice.hide()
        for layer in (self.plotter, self.sheet):
            self._cells.addWidget(layer, 0, 0)
            layer.show()
            layer.raise_()
        self._changed("image")

    def turn_off(self, reason: str) -> None:
        self.notice.setText(f"3-D is off. {reason}\n\nThe slices, the results and the exports still work.")

    def shut_down(self) -> None:
        self._redraw.stop()
        self._sharpen.stop()
        if self.plotter is not None:
            self.plotter.close()
        self.plotter = self._actors = self._steps = self._drawn = None

    def show_frame(self, frame: Frame) -> None:
        self.placement = Placement(frame, replace(self._view, level_value=None) if frame.of_residual else self._view)
        self._changed("image")

    def look(self, orbit: Orbit, moving: bool = False) -> None:
        self.orbit = orbit
        if moving:
            self._sharpen.start()
        self._changed("camera")

    def preset(self, name: str) -> None:
        self.look(Orbit(*PRESETS[name]))

    def centre_on(self, position: Array) -> None:
        if self.placement:
            self.look(replace(self.orbit, focus=tuple(self.placement.place(position)[0])))

    def reset_camera(self) -> None:
        self.look(Orbit())

    def annotation(self) -> Annotation | None:
        """Annotate the picture that is on screen, which a newer frame may be about to replace."""
        if (placement := self._drawn or self.placement) is None:
            return None
        document, camera = self.document, placement.camera(self.orbit, self.width(), self.height())
        truth = document.scenario.scene.scatterers if placement.frame.shows_truth else ()
        return Annotation(placement, camera, truth, document.numbers, document.cursor, document.selected_numbers)

    def still(self, marked: bool = False) -> Still | None:
        """What is on screen, for a picture. If `marked`, it keeps the cursor and the selection."""
        if self.placement is None:
            return None
        document, frame, view = self.document, self.placement.frame, self.placement.view
        return Still(frame, view, self.orbit, document.cursor, marked, document.selected_numbers)

    def _annotate(self) -> None:
        """A drag in a slice shows here with the next rendering, so that the slices keep up with the mouse."""
        if self.sheet.motion or not self.document.dragging:
            self.sheet.update()

    def _follow(self) -> None:
        self._annotate()
        if self._view != self.document.scenario.view:
            self._view = self.document.scenario.view
            if self.placement:
                self.show_frame(self.placement.frame)

    def _follow_cursor(self) -> None:
        self._annotate()
        if self._view.planes:
            self._sharpen.start()
            self._changed("planes")

    def _changed(self, *what: str) -> None:
        self._stale.update(what)
        if self._actors and self.placement and self._stale and not self._redraw.isActive():
            self._redraw.start(round(1000 * _PAUSE * self._took) if self.document.dragging else 0)

    def _rendering(self) -> Iterator[bool]:
        """Render what is out of date, yielding between the long steps so that the window answers meanwhile."""
        if not (self._actors and (placement := self.placement) and self._stale):
            return
        stale, self._stale, self._took = self._stale, set(), 0.0
        if "image" in stale:
            if placement.shapes:
                yield True
            self._actors.show(placement, theme.current())
            if placement.shapes:
                yield True
        if stale & {"image", "planes"}:
            self._actors.show_planes(placement, self._view, self.document.cursor)
        camera = placement.camera(self.orbit, self.width(), self.height())
        rough = self._sharpen.isActive() or placement.frame.quick
        self._actors.aim(camera, theme.current().canvas, rough=rough, pixel_ratio=self.devicePixelRatioF())
        self.plotter.render()
        self._drawn = placement
        self.sheet.update()

    def _advance(self) -> None:
        started, self._steps = time.monotonic(), self._steps or self._rendering()
        more = next(self._steps, False)
        self._took = min(self._took + time.monotonic() - started, 0.1)
        if more:
            self._redraw.start(0)
        else:
            self._steps = None
            self._changed()

    def draw(self) -> None:
        """Bring the rendering up to date, at once."""
        while self._steps or (self._actors and self.placement and self._stale):
            self._advance()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._changed("camera")


class _Sheet(QWidget):
    def __init__(self, owner: View3D) -> None:
        super().__init__(owner)
        self._owner, self._document = owner, owner.document
        self._pressed = np.zeros(2)
        self.motion: Motion | None = None  # what the mouse does while it is held
        self._moved = False
        self._tag: Tag | None = None  # under the press
        owner.document.tool.changed.connect(self._show_tool)
        describe(self, "3-D view", HINT)
        self.setToolTip("")
        self.setStatusTip(HINT)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)

    def paintEvent(self, event: QPaintEvent) -> None:
        if annotation := self._owner.annotation():
            with QPainter(self) as painter:
                annotation.paint(painter)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self.motion or not (seen := self._owner.annotation()):
            return
        self._pressed, self._moved = dragging.pixel_of(event), False
        self._tag = seen.markers_at(self._pressed, QFontMetricsF(self.font()))
        if event.button() != Qt.MouseButton.LeftButton or event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self.motion = self._pan(seen)
        else:
            self.motion = self._drag_point(seen) or self._drag_plane(seen) or self._turn(seen)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        pixel = dragging.pixel_of(event)
        self._moved |= bool(np.abs(pixel - self._pressed).max() > dragging.SLACK)
        if self.motion and self._moved:
            self.motion(pixel)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        seen, clicked = self._owner.annotation(), self.motion and not self._moved
        self.motion = None
        self._document.end_drag("Move scatterer")
        if clicked and seen and event.button() == Qt.MouseButton.LeftButton:
            self._click(seen, self._document.tool.adding and not event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
        elif clicked and seen and event.button() == Qt.MouseButton.RightButton:
            self._menu(seen).popup(event.globalPosition().toPoint())

    def _menu(self, seen: Annotation) -> QMenu:
        frame, pixel = seen.placement.frame, self._pressed
        if tag := self._tag:
            return marker_menu(self, self._document, frame, self._owner.centre_on, tag.true, tag.found)
        position, dismissed = seen.placement.pick(seen.camera, pixel), dragging.hit(seen.dismissed_pixels(), pixel)
        return dragging.place_menu(self, self._document, frame, position, dismissed)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        """Add a scatterer, unless the Add tool is on and the first click has done so."""
        self.mousePressEvent(event)
        seen = self._owner.annotation()
        if seen and event.button() == Qt.MouseButton.LeftButton:
            self.motion = None
            self._click(seen, adding=not self._document.tool.adding)

    def _show_tool(self) -> None:
        self.setCursor(Qt.CursorShape.CrossCursor if self._document.tool.adding else Qt.CursorShape.ArrowCursor)

    def wheelEvent(self, event: QWheelEvent) -> None:
        zoom = self._owner.orbit.zoom * 1.15 ** (event.angleDelta().y() / 120)
        self._owner.look(replace(self._owner.orbit, zoom=min(max(zoom, 0.3), 50)), moving=True)

    def _click(self, seen: Annotation, adding: bool) -> None:
        document, placement, tag = self._document, seen.placement, self._tag
        frame = placement.frame
        if tag and tag.found is not None:
            document.go_to(frame.result.scatterers[tag.found].position, frame.wavelength / 4)
        elif tag and tag.true is not None:
            dragging.select_point(document, tag.true)
        elif adding and not document.scenario.source:
            self._add(seen)
        elif (position := placement.pick(seen.camera, self._pressed)) is not None:
            document.go_to(position, frame.region.step)
        else:
            document.select([])

    def _add(self, seen: Annotation) -> None:
        document, placement, scenario = self._document, seen.placement, self._document.scenario
        if (position := placement.free_spot(seen.camera, self._pressed, document.cursor)) is not None:
            kept = np.where(np.array(placement.frame.region.shape) == 1, position, np.nan)
            resolution = placement.length * seen.camera.distance / seen.camera.focal_length
            place = edits.free_place(scenario, np.array(dragging.dropped_at(document, position, resolution, kept)))
            dragging.add_point(document, place)

    def _turn(self, seen: Annotation) -> Motion:
        return lambda pixel: self._owner.look(seen.camera.orbit.turned(*(pixel - self._pressed)), moving=True)

    def _pan(self, seen: Annotation) -> Motion:
        camera = seen.camera

        def move(pixel: Array) -> None:
            shift = ((self._pressed - pixel) * [1, -1] * camera.distance / camera.focal_length) @ camera.frame[:2]
            self._owner.look(replace(camera.orbit, focus=tuple(camera.orbit.focus + shift)), moving=True)

        return move

    def _drag_point(self, seen: Annotation) -> Motion | None:
        """Start to drag a true scatterer across the line of sight, or within a flat region's plane."""
        if self._tag is None or (index := self._tag.true) is None:
            return None
        placement, camera = seen.placement, seen.camera
        start = np.array(seen.truth[index].position, float)
        anchor = placement.place(start)[0]
        normal = np.eye(3)[placement.upright] if placement.flat else camera.frame[2]
        grabbed = camera.on_plane(self._pressed, anchor, normal)
        self._document.select([index])

        def move(pixel: Array) -> None:
            if grabbed is not None and (point := camera.on_plane(pixel, anchor, normal)) is not None:
                position = start + (point - grabbed) * placement.length * (np.array(placement.frame.region.shape) > 1)
                resolution = placement.length * camera.distance / camera.focal_length
                place = dragging.dropped_at(self._document, position, resolution, start)
                dragging.move_point(self._document, index, place)

        return move

    def _drag_plane(self, seen: Annotation) -> Motion | None:
        """The nearest slice plane under the mouse follows it along its normal."""
        placement, camera = seen.placement, seen.camera
        if placement.flat or not seen.view.planes:
            return None
        hits = {axis: camera.on_plane(self._pressed, seen.plane_corners(axis)[0], np.eye(3)[axis]) for axis in range(3)}
        reach = placement.half + 1e-9
        inside = {axis: at for axis, at in hits.items() if at is not None and (np.abs(at) <= reach).all()}
        if not inside:
            return None
        axis = min(inside, key=lambda normal: float(np.linalg.norm(inside[normal] - camera.eye)))
        unit, start = np.eye(3)[axis], self._document.cursor
        on_screen = (camera.project(inside[axis] + 0.01 * unit) - camera.project(inside[axis])) / 0.01
        if np.linalg.norm(on_screen) < 40:  # seen face on, it cannot be pulled
            return None

        def move(pixel: Array) -> None:
            shift = (pixel - self._pressed) @ on_screen / (on_screen @ on_screen) * placement.length
            self._document.move_cursor(np.clip(start + shift * unit, *corners(placement.frame.region)))

        return move
