"""Three linked slices, or one for a flat region. Here the scene is edited with the mouse."""

from contextlib import suppress

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QMouseEvent, QWheelEvent

from musicgui.base.arrays import Array
from musicgui.base.errors import InputError
from musicgui.data.region import AXES, corners, grid_point, nearest_index
from musicgui.gui.state import edits
from musicgui.gui.state.document import Document
from musicgui.gui.state.frame import Frame
from musicgui.gui.views import dragging
from musicgui.gui.views.dragging import Motion, marker_menu
from musicgui.gui.views.slices.pane import Pane
from musicgui.gui.views.slices.slice_board import SliceBoard

_EDGE = 5  # pixels within which the region's edge is grabbed
_NOTCH = 1.25  # the zoom for one notch of the wheel


def read_out(frame: Frame, position: Array) -> str:
    index, unit = nearest_index(frame.region, position), frame.unit
    where = edits.vector(grid_point(frame.region, index) * unit.factor, frame.region.step * unit.factor / 100)
    value = float(frame.volume[index])
    coordinates = "   ".join(f"{name} = {number:.9g}" for name, number in zip(AXES, where, strict=True))
    return f"{coordinates} {unit.name}   value {value:.4g} ({20 * np.log10(max(value, 1e-30)):.1f} dB)"


class Slices(SliceBoard):
    pointed = Signal(str)  # the read-out

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._gesture: tuple[Pane, Motion, str] | None = None  # with the name of its edit
        self._panned: Pane | None = None
        self._pressed, self._moved, self._twice = np.zeros(2), False, False

    def draw(self) -> None:
        super().draw()
        if self.frame:
            self.pointed.emit(read_out(self.frame, self.document.cursor))

    def _pane_at(self, pixel: Array) -> Pane | None:
        return next((pane for pane in self.shown if pane.holds(pixel, _EDGE)), None)

    def _edge_at(self, pane: Pane, pixel: Array) -> int | None:
        """The index in the region's bounds of the edge under the mouse."""
        outline = pane.outline()
        if (pixel < outline.min(axis=0) - _EDGE).any() or (pixel > outline.max(axis=0) + _EDGE).any():
            return None
        apart = np.where(np.array(pane.frame.region.shape)[pane.axes] > 1, np.abs(outline - pixel), np.inf)
        end, side = np.unravel_index(apart.argmin(), apart.shape)
        return 2 * pane.axes[side] + int(end) if apart.min() <= _EDGE else None

    def _true_at(self, pane: Pane, pixel: Array) -> int | None:
        scenario = self.document.scenario
        return self._marker_at(pane, pixel, scenario.scene.positions) if scenario.view.true_markers else None

    def _found_at(self, pane: Pane, pixel: Array) -> int | None:
        return self._marker_at(pane, pixel, pane.found()) if self.document.scenario.view.found_markers else None

    def _marker_at(self, pane: Pane, pixel: Array, positions: Array) -> int | None:
        return dragging.hit(pane.to_pixels(positions), pixel, 100.0 * pane.off_plane(positions))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        pixel = dragging.pixel_of(event)
        if (pane := self._pane_at(pixel)) is None or self._gesture:
            return
        self._pressed, self._moved, self._twice = pixel, False, False
        if event.button() == Qt.MouseButton.MiddleButton:
            self._panned = pane
        elif event.button() != Qt.MouseButton.LeftButton:
            return
        elif (index := self._true_at(pane, pixel)) is not None:
            self._gesture = pane, self._drag_point(pane, index), "Move scatterer"
        elif (edge := self._edge_at(pane, pixel)) is not None:
            self._gesture = pane, self._drag_edge(pane, edge), "Resize region"
        else:
            self._gesture = pane, lambda at: self._move_crosshair(pane, at), ""
        self.held = self._gesture is not None

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)
        self._twice = True

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        pixel = dragging.pixel_of(event)
        if self._panned:
            self.pan(self._panned, self._pressed, pixel)
            self._pressed = pixel
        elif self._gesture:
            self._moved |= bool(np.abs(pixel - self._pressed).max() > dragging.SLACK)
            if self._moved:
                self._gesture[1](pixel)
        elif pane := self._pane_at(pixel):
            self.pointed.emit(read_out(pane.frame, pane.to_position(pixel, self.document.cursor)))
            self.viewport().setCursor(self._pointer(pane, pixel))
        else:
            self.viewport().unsetCursor()

    def _pointer(self, pane: Pane, pixel: Array) -> Qt.CursorShape:
        if self._true_at(pane, pixel) is not None:
            return Qt.CursorShape.OpenHandCursor
        if (edge := self._edge_at(pane, pixel)) is not None:
            return Qt.CursorShape.SizeHorCursor if edge // 2 == pane.axes[0] else Qt.CursorShape.SizeVerCursor
        return Qt.CursorShape.CrossCursor if self.document.tool.adding else Qt.CursorShape.ArrowCursor

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._panned = None
        if not self._gesture or event.button() != Qt.MouseButton.LeftButton:
            return
        (pane, _, name), self._gesture, self.held = self._gesture, None, False
        if self._moved:
            self.document.end_drag(name)
        else:
            self._click(pane, adding=(self._twice or self.document.tool.adding) and not event.modifiers())

    def wheelEvent(self, event: QWheelEvent) -> None:
        pixel = np.array(event.position().toTuple())
        if (pane := self._pane_at(pixel)) and not self._gesture:
            self.zoom(pane, pixel, _NOTCH ** (event.angleDelta().y() / 120))

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        pixel = np.array(event.pos().toTuple(), float)
        if self.frame and (pane := self._pane_at(pixel)) and not self._gesture:
            true, found = self._true_at(pane, pixel), self._found_at(pane, pixel)
            if true is not None or found is not None:
                menu = marker_menu(self, self.document, self.frame, true=true, found=found, centre=self.centre_on)
            else:
                dismissed = self._marker_at(pane, pixel, self.frame.dismissed_positions)
                menu = dragging.place_menu(self, self.document, self.frame, self._point_at(pane, pixel), dismissed)
            menu.popup(event.globalPos())

    def _point_at(self, pane: Pane, pixel: Array) -> Array:
        """The point of the region that a pixel shows. In a projection it is the brightest one behind the pixel."""
        region = pane.frame.region
        position = np.clip(pane.to_position(pixel, self.document.cursor), *corners(region))
        if self.document.scenario.view.projection:
            index = tuple(np.delete(nearest_index(region, position), pane.normal))
            column = np.moveaxis(pane.frame.volume, pane.normal, -1)[index]
            position[pane.normal] = region.axes[pane.normal][column.argmax()]
        return position

    def _click(self, pane: Pane, adding: bool) -> None:
        document, pixel, region = self.document, self._pressed, pane.frame.region
        position = pane.to_position(pixel, document.cursor)
        inside = np.clip(position, *corners(region))
        if (found := self._found_at(pane, pixel)) is not None:
            document.go_to(pane.found()[found], pane.frame.wavelength / 4)
        elif (index := self._true_at(pane, pixel)) is not None:
            dragging.select_point(document, index)
        elif np.abs(position - inside)[pane.axes].max() > region.step / 2:
            document.select([])
        elif adding and not document.scenario.source:
            inside[pane.normal] = grid_point(region, nearest_index(region, inside))[pane.normal]
            place = dragging.dropped_at(document, inside, min(pane.resolution, region.step), np.full(3, np.nan))
            if all(point.position != place for point in document.scenario.scene.scatterers):
                dragging.add_point(document, place)
        else:
            document.select([])
            document.move_cursor(inside)

    def _move_crosshair(self, pane: Pane, pixel: Array) -> None:
        self.document.move_cursor(np.clip(pane.to_position(pixel, self.document.cursor), *corners(pane.frame.region)))

    def _drag_point(self, pane: Pane, index: int) -> Motion:
        start = self.document.scenario.scene.positions[index]
        grip = pane.to_pixels(start)[0] - self._pressed
        self.document.select([index])

        def move(pixel: Array) -> None:
            place = dragging.dropped_at(self.document, pane.to_position(pixel + grip, start), pane.resolution, start)
            dragging.move_point(self.document, index, place)

        return move

    def _drag_edge(self, pane: Pane, edge: int) -> Motion:
        region, axis = pane.frame.result.region, edge // 2
        other = region.bounds[edge ^ 1]

        def move(pixel: Array) -> None:
            value = edits.on_grid(region, pane.to_position(pixel, self.document.cursor))[axis]
            if (value - other) * (1 if edge % 2 else -1) > region.step / 2:
                with suppress(InputError):  # the edge stops at the grid's limit
                    self.document.drag(edits.with_bound(self.document.scenario, region, edge, value))

        return move
