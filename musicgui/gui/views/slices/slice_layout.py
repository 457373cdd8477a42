"""Where the slices and their colour bar stand, so that all have the same length per pixel."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from PySide6.QtCore import QRectF

from musicgui.base.arrays import Array
from musicgui.gui.views.slices.pane import BARE

_THINNEST = 36  # pixels that a slice has along each axis, however thin the region
_KEY, _UPRIGHT_KEY = 50, 84  # the colour bar's height with its text, and its width where it stands upright
_GAP = 10
_CORNER = 1.15  # how much larger the slices must get to leave the arrangement in which they share axes


def _scale(lengths: Array, room: float) -> float:
    """The most pixels per length at which these fit in a row."""
    scale = room / lengths.sum()
    for _ in lengths:
        if not (thin := lengths * scale < _THINNEST).all():
            scale = max(room - _THINNEST * thin.sum(), 1) / lengths[~thin].sum()
    return float(scale)


@dataclass(frozen=True, eq=False)
class SliceLayout:
    """One arrangement of the slices. Three about a corner share axes, and the colour bar takes the empty cell."""

    lengths: Array  # of each slice
    cells: Array  # its column and its row
    whole: Array  # the pixels that there are
    margins: tuple[float, float, float]  # left of a slice, below it and above it
    keyed: bool
    upright: bool = False

    @property
    def corner(self) -> bool:
        return bool(self.cells.max(axis=0).all())

    def margins_of(self, index: int) -> tuple[float, float, float]:
        (left, below, above), (column, row) = self.margins, self.cells[index]
        return BARE if self.corner and column else left, BARE if self.corner and not column + row else below, above

    def _tracks(self, side: int) -> Array:
        """The longest of the slices in each column, or with `side` 1 in each row."""
        track = self.cells[:, side]
        return np.array([self.lengths[track == number, side].max() for number in range(track.max() + 1)])

    def _borders(self, side: int) -> tuple[float, float, float]:
        """Return the pixels before the first column or row, between two, and after the last."""
        left, below, above = self.margins
        if side:
            key = _KEY * (self.keyed and not self.corner and not self.upright)
            return above + 2, above + (BARE if self.corner else below), below + key + 2
        return left + 2, _GAP + (BARE if self.corner else left), _GAP + 4 + _UPRIGHT_KEY * self.upright

    def _room(self, side: int) -> float:
        return max(float(self.whole[side] - np.dot(self._borders(side), [1, self.cells[:, side].max(), 1])), 20)

    @cached_property
    def scale(self) -> float:
        """Pixels per length."""
        return min(_scale(self._tracks(side), self._room(side)) for side in (0, 1))

    def areas(self, zoom: float) -> tuple[list[QRectF], QRectF]:
        """Return the rectangles of the slices, which grow into the free room when zoomed, and of the colour bar."""
        starts, sizes, zoom = [], [], max(zoom, 1)
        for side in (0, 1):
            room, (before, between, _) = self._room(side), self._borders(side)
            size = np.maximum(self._tracks(side) * self.scale, min(_THINNEST, room / 3))
            sizes.append(np.floor(size * min(zoom, room / size.sum())))
            starts.append(np.rint(before + (room - sizes[-1].sum()) / 2 + np.cumsum([0, *(sizes[-1] + between)])))
        cells = {
            (column, row): QRectF(starts[0][column], starts[1][row], width, height)
            for column, width in enumerate(sizes[0].tolist())
            for row, height in enumerate(sizes[1].tolist())
        }
        areas = [cells.pop(tuple(cell)) for cell in self.cells.tolist()]
        for area, most in zip(areas, np.floor(np.maximum(self.lengths * self.scale * zoom, _THINNEST)), strict=True):
            area.setRect(area.x(), area.y(), min(area.width(), most[0]), min(area.height(), most[1]))
        return areas, self._key(areas, cells)

    def _key(self, areas: list[QRectF], empty: dict[tuple[int, int], QRectF]) -> QRectF:
        if self.upright:
            height = max(areas[0].height(), 120)
            return QRectF(areas[0].right() + _GAP + 4, areas[0].center().y() - height / 2, _UPRIGHT_KEY, height + 10)
        for (_, row), cell in empty.items():
            return cell.adjusted(-4, 0, _GAP, self.margins[1] * row)
        return QRectF(0, max(area.bottom() for area in areas) + self.margins[1], self.whole[0], _KEY)


def best_layout(
    lengths: Array, whole: Array, margins: tuple[float, float, float], keyed: bool, deep: bool
) -> SliceLayout:
    """The one with the largest scale. With `deep`, the last two slices share their upright axis; else the first two."""
    if len(lengths) == 1:
        cell = np.zeros((1, 2), int)
        ways = [SliceLayout(lengths, cell, whole, margins, keyed, upright) for upright in (False, keyed)]
    else:
        cells = [(0, 0), (1, int(deep)), (0, 1)], [(0, 0), (2, 0), (1, 0)], [(0, 0), (0, 2), (0, 1)]
        ways = [SliceLayout(lengths, np.array(places), whole, margins, keyed) for places in cells]
    return max(ways, key=lambda layout: layout.scale * (_CORNER if layout.corner else 1))
