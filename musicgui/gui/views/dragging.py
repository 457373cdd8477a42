"""What a click, a drag or a marker's context menu does to the scatterers, in whichever view it happens."""

from collections.abc import Callable, Iterable
from functools import partial

import numpy as np
from PySide6.QtGui import QGuiApplication, QMouseEvent
from PySide6.QtWidgets import QMenu, QWidget

from musicgui.base.arrays import Array
from musicgui.gui.state import edits
from musicgui.gui.state.document import Document
from musicgui.gui.state.frame import Frame
from musicgui.gui.views.painting import RING
from musicgui.gui.views.steering_menus import SteeringMenu, popup_menu
from musicgui.physics.directions import Vector
from musicgui.project.scenario import region_of

SLACK = 4  # pixels that the mouse may move in a click
Motion = Callable[[Array], None]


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


def marker_menu(
    view: QWidget, document: Document, frame: Frame, centre: Motion, true: int | None = None, found: int | None = None
) -> QMenu:
    """Make the menu for the markers under the mouse: `true` indexes the scene's scatterers, `found` the result's.

    At least one is given. `centre` pans the view to a position. Show the menu with `popup`; it deletes itself.
    """
    items = SteeringMenu(menu := popup_menu(view), document, frame)
    if true is not None:
        position = document.scenario.scene.positions[true]
        select = partial(select_point, document, true)
        copy = partial(copy_position, position)
    else:
        assert found is not None
        position = np.array(edits.vector(frame.result.scatterers[found].position, frame.region.step / 1000))
        select = partial(document.go_to, frame.result.scatterers[found].position, frame.wavelength / 4)
        copy = partial(document.position_wanted.emit, frame.numbers[found])

    def centre_on() -> None:
        select()
        centre(position)

    menu.addAction("Select", select)
    menu.addAction("Centre on", centre_on)
    menu.addAction("Copy position", copy)
    menu.addSeparator()
    if true is not None:
        menu.addAction("Duplicate", partial(_duplicate, document, true))
        menu.addAction("Delete", partial(_delete, document, true))
    elif not document.scenario.source:
        place = edits.free_place(document.scenario, position)
        menu.addAction("Take into the scene", partial(add_point, document, place, "Take into the scene"))
    menu.addSeparator()
    if found is not None:
        items.add_rows([frame.numbers[found]])
    elif true is not None and document.numbers[true] in frame.numbers + frame.dismissed_numbers:
        items.add_rows([document.numbers[true]])
    else:
        items.add_place(position)
    items.add_general()
    return menu


def place_menu(view: QWidget, document: Document, frame: Frame, position: Array | None, dismissed: int | None) -> QMenu:
    """Make the menu for a point of the image, if the mouse is on one, or for the dismissed row with this index."""
    items = SteeringMenu(menu := popup_menu(view), document, frame)
    if dismissed is not None:
        items.add_rows([frame.dismissed_numbers[dismissed]])
    elif position is not None:
        items.add_place(position)
    items.add_general()
    return menu


def copy_position(position: Iterable[float]) -> None:
    """Copy a position as a row that a spreadsheet and the scatterer table take."""
    QGuiApplication.clipboard().setText("\t".join(f"{value:.12g}" for value in position))


def _duplicate(document: Document, index: int) -> None:
    document.edit(edits.duplicated(document.scenario, [index]), "Duplicate")
    select_point(document, len(document.scenario.scene.scatterers) - 1)


def _delete(document: Document, index: int) -> None:
    document.select([])
    document.edit(edits.removed(document.scenario, [index]), "Delete")
