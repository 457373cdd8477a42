"""The base of the views in which channels and frequencies are excluded, and included again."""

from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QPointF
from PySide6.QtGui import QContextMenuEvent

from musicgui.base.errors import first_few
from musicgui.gui.state.document import Document
from musicgui.gui.state.frame import Frame
from musicgui.gui.state.steering import EXCLUSIONS
from musicgui.gui.views.plots.plots import Plots
from musicgui.gui.views.steering_menus import SteeringMenu, popup_menu

CHANNELS = "receiver", "transmitter"


def excluded(frame: Frame, kind: str) -> tuple[int, ...]:
    """Give the numbers of the receivers, transmitters or frequencies that a frame leaves out."""
    return tuple(getattr(frame.run.scenario.analysis, EXCLUSIONS[kind]))


def about_excluded(frame: Frame) -> str:
    """Name all that a frame leaves out in a sentence, or else say how to exclude something."""
    named = [f"{kind} {first_few(numbers, 12)}" for kind in EXCLUSIONS if (numbers := excluded(frame, kind))]
    return f"Excluded: {'; '.join(named)}." if named else "Right-click to exclude a channel."


def numbers_at(plot: Any, point: QPointF) -> tuple[int, int] | None:
    """Round a point of the scene to a plot's whole coordinates, if it lies in that plot."""
    box: pg.ViewBox = plot.getViewBox()
    if not box.sceneBoundingRect().contains(point):
        return None
    at = box.mapSceneToView(point)
    return round(at.x()), round(at.y())


class ExcludingPlots(Plots):
    def __init__(self, name: str, document: Document) -> None:
        super().__init__(name)
        self._document = document
        self.frame: Frame | None = None

    def pointed_at(self, point: QPointF) -> dict[str, int]:
        """Give the numbers of the receiver, the transmitter and the frequency at a point, as far as there are any."""
        raise NotImplementedError

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if self.frame:
            pointed = self.pointed_at(self.mapToScene(event.pos()))
            for kind, side in zip(CHANNELS, self.frame.run.outcome.data.sides, strict=True):
                if kind in pointed:  # an axis reaches a little past the channels
                    pointed[kind] = min(max(pointed[kind], 1), len(side))
            items = SteeringMenu(menu := popup_menu(self), self._document, self.frame)
            items.add_channels(pointed)
            items.add_taking_back()
            menu.popup(event.globalPos())
