"""The context menu of a marker, in whichever view it is."""

from collections.abc import Callable
from functools import partial

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QMenu, QWidget

from musicgui.base.arrays import Array
from musicgui.gui.state import edits
from musicgui.gui.state.document import Document
from musicgui.gui.state.frame import Frame
from musicgui.gui.views import dragging


def marker_menu(
    view: QWidget,
    document: Document,
    frame: Frame,
    *,
    true: int | None = None,
    found: int | None = None,
    centre: Callable[[Array], object] | None = None,
) -> QMenu:
    """Make the menu for the markers under the mouse: `true` indexes the scene's scatterers, `found` the result's.

    At least one is given. `centre` pans the view to a position. Show the menu with `popup`; it deletes itself.
    """
    menu = QMenu(view)
    menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    if true is not None:
        position = document.scenario.scene.positions[true]
        select = partial(dragging.select_point, document, true)
        copy = partial(_copy, position)
    else:
        assert found is not None
        position = np.array(edits.vector(frame.result.scatterers[found].position, frame.region.step / 1000))
        select = partial(document.go_to, frame.result.scatterers[found].position, frame.wavelength / 4)
        copy = partial(document.position_wanted.emit, frame.numbers[found])

    def centre_on() -> None:
        select()
        if centre:
            centre(position)

    menu.addAction("Select", select)
    menu.addAction("Centre on", centre_on)
    menu.addAction("Copy position", copy)
    menu.addSeparator()
    if true is not None:
        menu.addAction("Duplicate", partial(_duplicate, document, true))
        menu.addAction("Delete", partial(_delete, document, true))
    elif not document.scenario.source:
        menu.addAction("Take into the scene", partial(_take, document, position))
    return menu


def _copy(position: Array) -> None:
    """Copy a position as a row that a spreadsheet and the scatterer table take."""
    QGuiApplication.clipboard().setText("\t".join(f"{value:.12g}" for value in position))


def _duplicate(document: Document, index: int) -> None:
    document.edit(edits.duplicated(document.scenario, [index]), "Duplicate")
    dragging.select_point(document, len(document.scenario.scene.scatterers) - 1)


def _delete(document: Document, index: int) -> None:
    document.select([])
    document.edit(edits.removed(document.scenario, [index]), "Delete")


def _take(document: Document, position: Array) -> None:
    dragging.add_point(document, edits.free_place(document.scenario, position), "Take into the scene")
