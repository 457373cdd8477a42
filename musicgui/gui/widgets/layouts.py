"""Builds a row or a column from the list of its items."""

from functools import partial

from PySide6.QtWidgets import QBoxLayout, QHBoxLayout, QLayout, QVBoxLayout, QWidget

STRETCH, TIGHT = None, (0, 0, 0, 0)  # an item that takes the spare room, and no margins
Item = QWidget | QLayout | tuple[QWidget | QLayout, int] | int | None


def _box(
    kind: type, *items: Item, on: QWidget | None = None, margins: tuple[int, ...] = (), spacing: int = -1
) -> QBoxLayout:
    """Lay out widgets, layouts, pairs of one and its stretch factor, gaps in pixels, and `STRETCH`."""
    box = kind(on) if on else kind()
    box.setSpacing(spacing)
    if margins:
        box.setContentsMargins(*margins)
    for item in items:
        content, stretch = item if isinstance(item, tuple) else (item, 0)
        if content is STRETCH:
            box.addStretch()
        elif isinstance(content, int):
            box.addSpacing(content)
        else:
            (box.addWidget if isinstance(content, QWidget) else box.addLayout)(content, stretch)
    return box


hbox, vbox = partial(_box, QHBoxLayout), partial(_box, QVBoxLayout)
