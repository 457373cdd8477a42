"""What a plain click in a view does."""

from typing import Literal

from PySide6.QtCore import QObject, Signal

Name = Literal["navigate", "add"]


class Tool(QObject):
    """With `navigate` a click selects or moves the crosshair, and a double click adds. With `add` a click adds."""

    changed = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.name: Name = "navigate"

    @property
    def adding(self) -> bool:
        return self.name == "add"

    def choose(self, name: Name) -> None:
        if name != self.name:
            self.name = name
            self.changed.emit()
