"""A strip above the views, for errors. It never takes the focus from someone who is typing."""

from collections.abc import Mapping

from PySide6.QtCore import Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QFrame, QPushButton

from musicgui.gui.widgets.actions import Call
from musicgui.gui.widgets.fields import Note, button
from musicgui.gui.widgets.layouts import hbox
from musicgui.notices.window_terms import in_window


class Banner(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("banner")
        self.setStyleSheet("#banner { background: rgba(230, 70, 60, 45); border: 1px solid rgb(200, 80, 70); }")
        self.message = Note(" ", QPalette.ColorRole.WindowText, "Message")
        self.buttons: list[QPushButton] = []
        self._row = hbox((self.message, 1), on=self, margins=(10, 4, 6, 4))
        self._lasting = False
        self.hide()

    def say(self, message: object, offers: Mapping[str, Call] | None = None, *, lasting: bool = False) -> None:
        """Show a message or an error, with a button for each offer. A lasting one outlives the next good result."""
        self.message.setText(in_window(message))
        self._lasting = lasting
        for old in self.buttons:
            old.hide()
            old.deleteLater()
        acts = dict(offers or {})
        acts.setdefault("Dismiss", self.hide)
        self.buttons = [button(title, title, act) for title, act in acts.items()]
        for made in self.buttons:
            self._row.addWidget(made, alignment=Qt.AlignmentFlag.AlignVCenter)
        self.show()

    def settle(self) -> None:
        if not self._lasting:
            self.hide()
