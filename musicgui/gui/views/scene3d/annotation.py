"""What is painted over the 3-D picture: axes, markers, drop lines, error ellipsoids, a legend and the colour bar.

Qt paints it, not VTK: text and lines stay sharp at any scale, and a marker moves without a new rendering.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPen

from musicgui.base.arrays import Array
from musicgui.data.region import grid_point, nearest_index, round_down
from musicgui.gui.views import painting
from musicgui.gui.views.scene3d import axes_3d, callouts
from musicgui.gui.views.scene3d.callouts import Tag
from musicgui.gui.views.scene3d.camera import Camera
from musicgui.gui.views.scene3d.placement import Placement
from musicgui.gui.widgets import theme
from musicgui.gui.widgets.labels import side_titles
from musicgui.project.scenario import Point
from musicgui.project.view import View

_MOST_MARKED = 100  # tags, drop lines and ellipsoids; more would bury the picture
_SMALL_RING = 4.5  # pixels; it marks a scatterer for which the image has no shape


@dataclass(frozen=True, eq=False)
class Annotation:
    placement: Placement
    camera: Camera
    truth: Sequence[Point]
    true_numbers: Sequence[int]
    cursor: Array | None = None
    selected: Sequence[int] = ()  # numbers

    @property
    def view(self) -> View:
        return self.placement.view

    @cached_property
    def _true_places(self) -> Array:
        return self.placement.place(np.array([point.position for point in self.truth], float))

    @cached_property
    def _scales(self) -> list[axes_3d.Scale]:
        return axes_3d.scales(self.placement, self.camera) if self.view.axes else []

    def true_pixels(self) -> Array:
        return self.camera.project(self._true_places)

    def found_pixels(self) -> Array:
        return self.camera.project(self.placement.found)

    def dismissed_pixels(self) -> Array:
        return self.camera.project(self.placement.place(self.placement.frame.dismissed_positions))

    def antenna_pixels(self) -> list[Array]:
        return [self.camera.project(side) for side in self.placement.antennas]

    def plane_corners(self, axis: int) -> Array:
        """The slice plane across `axis`, in view coordinates."""
        assert self.cursor is not None
        region = self.placement.frame.region
        square = np.insert([[-1.0, -1], [1, -1], [1, 1], [-1, 1]], axis, 0, axis=1) * self.placement.half
        square[:, axis] = self.placement.to_view(grid_point(region, nearest_index(region, self.cursor)))[axis]
        return square

    def _radii(self, places: Array) -> Array:
        """Return the radius in pixels of the isosurface around each point, or 0 where there is none."""
        return np.minimum(self.placement.solid_radii(places) * self.camera.magnification(places), 150)

    def _clearance(self, radius: float) -> float:
        return (radius + 2 if radius else _SMALL_RING + 1) if self.placement.solid else painting.RING

    @cached_property
    def tags(self) -> list[Tag]:
        """A found scatterer and its true one share a tag, unless they stand apart."""
        frame, view, tags = self.placement.frame, self.view, []
        spots, radii = self.found_pixels(), self._radii(self.placement.found)
        for index, found in enumerate(frame.result.scatterers if view.found_markers else ()):
            number = frame.numbers[index]
            text = frame.label(number) * (view.labels and not frame.quick)
            clear = self._clearance(radii[index])
            tags.append(Tag(spots[index], clear, text, index, None, found.confident, number in self.selected))
        spots, radii = self.true_pixels(), self._radii(self._true_places)
        rows = {number: row for row, number in enumerate(frame.numbers[: len(tags)])}
        for index, point in enumerate(self.truth if view.true_markers else ()):
            number = self.true_numbers[index]
            text = f"{frame.label(number)}  {point.label[:30]}".strip() * view.labels
            row, hidden = rows.get(number), bool(radii[index])
            if row is not None and np.linalg.norm(tags[row].spot - spots[index]) < tags[row].radius:
                tags[row] = replace(tags[row], text=text, true=index, diamond=hidden)
            else:
                clear = self._clearance(radii[index])
                tags.append(Tag(spots[index], clear, text, None, index, True, number in self.selected, hidden))
        return tags

    def arranged(self, metrics: QFontMetricsF) -> list[tuple[Tag, QRectF]]:
        """The tags that have something to show, each with its box."""
        (width, height), placement = self.camera.size, self.placement
        taken = [box for box, _ in axes_3d.labels(self._scales, metrics, (width, height))]
        taken += [QRectF(0, 0, 260, 26)] * self.view.legend + [QRectF(0, height - 72, 72, 72)] * self.view.triad
        taken += [self._bar.adjusted(-10, -20, 20, 20)] * self.view.colour_bar
        shadows = np.vstack([placement.on_wall(placement.found, axis, self.camera) for axis in range(3)])
        tags = [tag for tag in self.tags if tag.text or tag.diamond or (placement.solid and tag.found is not None)]
        if len(tags) > _MOST_MARKED:
            tags = sorted(tags, key=lambda tag: not tag.selected)[:_MOST_MARKED]
        return callouts.arrange(tags, taken, self.camera.project(shadows), metrics, (width, height))

    def markers_at(self, pixel: Array, metrics: QFontMetricsF) -> Tag | None:
        """The tag under the mouse, or that of the marker or the shape under it. A true scatterer goes first."""
        for tag, box in self.arranged(metrics):
            if box.contains(QPointF(*pixel)):
                return tag
        apart = {tag: float(np.linalg.norm(tag.spot - pixel)) for tag in self.tags}
        near = [tag for tag in self.tags if apart[tag] <= max(tag.radius, painting.RING + 2)]
        return min(near, key=lambda tag: apart[tag] + 3 * (tag.true is None), default=None)

    @property
    def _bar(self) -> QRectF:
        width, height = self.camera.size
        length = min(width / 4, 170)
        return QRectF(width - length - 26, height - 32, length, 9)

    def paint(self, painter: QPainter, colours: theme.Theme | None = None) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        colours, view, metrics = colours or theme.current(), self.view, painter.fontMetrics()
        exact = QFontMetricsF(metrics)
        if view.axes and not self.placement.solid:
            self._box(painter)
        if view.drop_lines and self.placement.shapes:
            self._drop_lines(painter, colours)
        self._cursor(painter, colours)
        magnified = self._ellipsoids(painter) if view.ellipsoids else 0
        texts = axes_3d.labels(self._scales, exact, self.camera.size)
        axes_3d.paint(painter, self._scales, texts, colours, backed=self.camera.orbit.zoom > 1)
        for side, pixels in enumerate(self.antenna_pixels()):
            for spot in pixels.tolist():
                painting.antenna_marker(painter, QPointF(*spot), side, colours)
        self._markers(painter)
        for tag, box in self.arranged(exact):
            callouts.paint(painter, tag, box)
        if view.legend:
            self._legend(painter, magnified, colours)
        if view.triad:
            axes_3d.paint_triad(painter, self.camera, np.array([36, self.camera.size[1] - 34]))
        if view.colour_bar:
            painter.setPen(QColor(colours.text))
            painting.colour_bar(painter, self._bar, self.placement.frame.coloured, view.colour_map)

    def _line(self, painter: QPainter, points: Array) -> None:
        painter.drawPolyline(painting.polygon(self.camera.project(points)))

    def _ray(self, painter: QPainter, start: Array, end: Array, gap: float) -> None:
        """A line that leaves out its first `gap` pixels."""
        first, last = self.camera.project(np.array([start, end]))
        if (length := np.linalg.norm(last - first)) > gap:
            painter.drawLine(QPointF(*first + (last - first) * gap / length), QPointF(*last))

    def _box(self, painter: QPainter) -> None:
        painter.setPen(QPen(QColor(150, 155, 165, 150), 0.8))
        points, upright = axes_3d.SIGNS * self.placement.half, self.placement.upright
        for edge in itertools.combinations(points[points[:, upright] < 0] if self.placement.flat else points, 2):
            if np.count_nonzero(edge[0] != edge[1]) == 1:
                self._line(painter, np.array(edge))

    def _drop_lines(self, painter: QPainter, colours: theme.Theme) -> None:
        tops = self.placement.standing[:_MOST_MARKED]
        starts, feet = self.placement.undersides(tops), self.placement.on_floor(tops)
        for top, start, foot, radius in zip(tops, starts, feet, self._radii(tops), strict=True):
            painter.setPen(QPen(theme.faded(colours.text, 150), 1))
            inside = np.linalg.norm(np.subtract(*self.camera.project(np.array([top, start]))))
            self._ray(painter, top, foot, max(float(inside), radius or _SMALL_RING))
            painter.drawEllipse(QPointF(*self.camera.project(foot)), 1, 0.6)

    def _cursor(self, painter: QPainter, colours: theme.Theme) -> None:
        if self.cursor is None or self.placement.flat:
            return
        solid, at = self.placement.solid, self.placement.to_view(self.cursor)
        painter.setPen(QPen(theme.faded(colours.faint if solid else "#c8c8d2", 150), 0.8, Qt.PenStyle.DashLine))
        gap = self._radii(at[None])[0] + 3 * solid
        for axis, unit in enumerate(np.eye(3)):
            ends = at * (1 - unit) + np.outer([-1, 1], unit) * self.placement.half
            if self.view.crosshair:  # among solids it only leads to the walls
                for end in self.placement.on_wall(at[None], axis, self.camera) if solid else ends:
                    self._ray(painter, at, end, gap)
            if self.view.planes:
                self._line(painter, self.plane_corners(axis)[[0, 1, 2, 3, 0]])

    def _ellipsoids(self, painter: QPainter) -> float:
        """Paint the error ellipsoids. Return the factor by which they are magnified, or 0 if there are none.

        They would hide an isosurface, so there it is their outlines on the walls that are drawn.
        """
        placement = self.placement
        known = [
            (place, found.covariance / placement.length**2)
            for place, found in zip(placement.found[:_MOST_MARKED], placement.frame.result.scatterers, strict=False)
            if found.confident and found.covariance is not None
        ]
        rings = [np.array(painting.error_rings(covariance)) for _, covariance in known]
        largest = max((np.abs(offsets).max() for offsets in rings), default=0)
        if largest < 1e-9:
            return 0
        factor = max(round_down((0.05 if placement.shapes else 0.025 if placement.solid else 0.075) / largest), 1)
        painter.setPen(QPen(QColor(255, 140, 100, 200), 0.8))
        for (place, _), offsets in zip(known, rings, strict=True):
            if placement.shapes:
                offsets = self._outlines(place, offsets[[0, 0, 1], [0, 8, 8]] * factor)
            else:
                offsets = place + factor * offsets
            for ring in offsets:
                self._line(painter, ring)
        return factor

    def _outlines(self, centre: Array, halves: Array) -> Array:
        """The shadows on the far walls of the ellipsoid with these half axes."""
        angles = np.linspace(0, 2 * np.pi, 33)
        circle, outlines = np.column_stack([np.cos(angles), np.sin(angles)]), []
        for axis, unit in enumerate(np.eye(3)):
            _, radii, ways = np.linalg.svd(halves * (1 - unit))
            outlines.append(self.placement.on_wall(centre + (circle * radii[:2]) @ ways[:2], axis, self.camera))
        return np.array(outlines)

    def _markers(self, painter: QPainter) -> None:
        """Paint the markers at the scatterers' own places, except where an isosurface already shows one."""
        solid, true_spots, radii = self.placement.solid, self.true_pixels(), self._radii(self.placement.found)
        for tag in self.tags:
            if tag.found is not None and not (solid and radii[tag.found]):
                radius = _SMALL_RING if solid else painting.RING
                painting.found_marker(painter, QPointF(*tag.spot), "", tag.confident, tag.selected, radius=radius)
            elif tag.selected and self.placement.shapes and tag.radius > _SMALL_RING + 1:
                painter.setPen(QPen(tag.colour, 1.5))
                painter.drawEllipse(QPointF(*tag.spot), tag.radius + 1, tag.radius + 1)
            if tag.true is not None and not tag.diamond:
                painting.true_marker(painter, QPointF(*true_spots[tag.true]), tag.selected)
        for spot in self.dismissed_pixels().tolist() if self.view.found_markers else ():
            painting.dismissed_marker(painter, QPointF(*spot))
        if self.view.found_markers and (rival := self.placement.frame.rival_at(self.cursor)):
            own, other = self.camera.project(self.placement.place(np.array(rival[1:])))
            painting.rival_marker(painter, QPointF(*own), QPointF(*other), rival[0])

    def _legend(self, painter: QPainter, magnified: float, colours: theme.Theme) -> None:
        frame, spot = self.placement.frame, QPointF(16, 15)

        def caption(title: str) -> None:
            painter.setPen(QColor(colours.text))
            painter.drawText(spot + QPointF(11, 4), title)
            spot.setX(spot.x() + painter.fontMetrics().horizontalAdvance(title) + 32)

        for confident in sorted({tag.confident for tag in self.tags if tag.found is not None}, reverse=True):
            painting.found_marker(painter, spot, "", confident, radius=5.5)
            caption("found" if confident else "provisional" if self.placement.frame.provisional else "doubtful")
        if frame.result.dismissed and self.view.found_markers:
            painting.dismissed_marker(painter, spot)
            caption("dismissed")
        if any(tag.true is not None for tag in self.tags):
            painting.true_marker(painter, spot)
            caption("true")
        notes = ["95 % error ellipsoids" + f" × {magnified:g}" * (magnified > 1)] * bool(magnified)
        shapes, ground = self.placement.shapes, self.placement.flat and self.placement.ground
        if share := (shapes.solid if shapes else ground) / 255:
            level = frame.coloured.low + (frame.coloured.high - frame.coloured.low) * share
            text = f"{level:.1f} dB" if frame.run.scenario.view.scale == "db" else f"{level:.3g}"
            notes.insert(0, f"{'Solid' if shapes else 'Raised'} above {text.replace('-', '−')}")
        widest = max(map(painter.fontMetrics().horizontalAdvance, notes), default=0)
        top = 6 if spot.x() + widest < self.camera.size[0] else 26
        painter.setPen(QColor(colours.faint))
        painter.drawText(QRectF(0, top, self.camera.size[0] - 10, 60), Qt.AlignmentFlag.AlignRight, "\n".join(notes))
        spot = QPointF(16, 35)
        for side, title in enumerate(side_titles(*frame.run.outcome.data.sides)):
            if len(self.placement.antennas[side]):
                painting.antenna_marker(painter, spot, side, colours)
                caption(title)
