"""Scatterers' numbers on a plot whose picture is not the image."""

from collections.abc import Mapping, Sequence
from typing import Any

import pyqtgraph as pg

from musicgui.base.arrays import Array
from musicgui.gui.widgets import theme


class NumberTags:
    def __init__(self, plot: pg.PlotItem) -> None:
        self._plot = plot
        self.items: dict[int, Any] = {}

    def show(self, places: Mapping[int, Array], selected: Sequence[int]) -> None:
        """Put each number up and to the right of its place, which is in the plot's coordinates."""
        for number in set(self.items) - set(places):
            self._plot.removeItem(self.items.pop(number))
        for number, place in places.items():
            if number not in self.items:
                self.items[number] = pg.TextItem(str(number), "white", anchor=(-0.3, 1.2))
                self._plot.addItem(self.items[number], ignoreBounds=True)
            self.items[number].setPos(*place)
        self.select(selected)

    def select(self, numbers: Sequence[int]) -> None:
        for number, tag in self.items.items():
            tag.fill = pg.mkBrush(theme.SELECTED if number in numbers else (0, 0, 0, 150))
            tag.update()
