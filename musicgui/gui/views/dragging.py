"""What a click or a drag does to the scatterers, in whichever view it happens."""

import numpy as np
from PySide6.QtGui import QMouseEvent

from musicgui.base.arrays import Array
from musicgui.gui.state import edits
from musicgui.gui.state.document import Document
from musicgui.gui.views.painting import RING
from musicgui.physics.directions import Vector
from musicgui.project.scenario import region_of

SLACK = 4  # pixels that the mouse may move in a click


def pixel_of(event: QMouseEvent) -> Array:
    return np.array([event.position().x(), event.position().y()])


def hit(markers: Array, pixel: Array, penalty: Array | float = 0.0) -> int | None:
    """The marker under the mouse. Among several, `penalty` counts in pixels against each."""
    apart = np.linalg.norm(markers.reshape(-1, 2) - pixel, axis=1)
    near = apart <= RING + 2
    return int(np.argmin(np.where(near, apart + penalty, np.inf))) if near.any() else None


def dropped_at(document: Document, position: Array, resolution: float, kept: Array) -> Vector:
    """A position from the mouse, rounded or snapped. Coordinates that equal those of `kept` stay exactly."""
    region = region_of(document.scenario)
    rounded = edits.on_grid(region, position) if document.snap else edits.vector(position, resolution)
    return edits.vector(np.where(position == kept, kept, rounded))


def move_point(document: Document, index: int, position: Vector) -> None:
    """One step of a drag. A scatterer does not land on another."""
    points = document.scenario.scene.scatterers
    if index < len(points) and all(point.position != position for point in points):
        document.drag(edits.with_point(document.scenario, index, position=position))
        document.move_cursor(position)


def add_point(document: Document, position: Vector, edit_name: str = "Add scatterer") -> None:
    document.edit(edits.added(document.scenario, [edits.new_point(document.scenario, position)]), edit_name)
    select_point(document, len(document.scenario.scene.scatterers) - 1)


def select_point(document: Document, index: int) -> None:
    document.select([index])
    document.move_cursor(document.scenario.scene.scatterers[index].position)
