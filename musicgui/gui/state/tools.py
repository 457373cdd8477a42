"""What a plain click in a view does."""

from PySide6.QtCore import QObject, Signal


class Tool(QObject):
    """While `adding`, a click adds a scatterer. Otherwise it selects or moves the crosshair."""

    changed = Signal()
    adding = False

    def set_adding(self, adding: bool) -> None:
        if adding != self.adding:
            self.adding = adding
            self.changed.emit()
