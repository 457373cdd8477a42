"""Recipes for an aperture, as a scenario states them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from musicgui.base import limits
from musicgui.base.arrays import Array
from musicgui.base.errors import InputError, one_of, points, positive, whole
from musicgui.physics.apertures import Antennas, Aperture, Elements, aperture_of
from musicgui.physics.directions import FLAT, Vector, from_angles, unit_vectors
from musicgui.physics.space import VOLUME, Space
from musicgui.units.quantities import ANGLE, LENGTH
from musicgui.units.setting import setting

_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))


def _cap(count: int, half_angle: float) -> Array:
    """A Fibonacci spiral about +z: equal areas in height, and the golden angle between neighbours."""
    index = np.arange(count)
    return from_angles(np.arccos(1 - (1 - np.cos(half_angle)) * (index + 0.5) / count), _GOLDEN_ANGLE * index)


def _turn_pole_to(axis: Vector) -> Array:
    """An orthonormal frame, as rows, whose last vector lies along `axis`."""
    pole = np.array(axis) / np.linalg.norm(axis)
    first = np.eye(3)[np.argmin(np.abs(pole))]
    first = first - (first @ pole) * pole
    first /= np.linalg.norm(first)
    return np.array([first, np.cross(pole, first), pole])


@dataclass(frozen=True)
class Layout:
    """A recipe for directions, or for antennas. Its entry in `LAYOUTS` says which settings it reads."""

    # fmt: off
    layout: str = setting("circle", "Layout", since=1, study=("circle", "sphere"), row=False)
    count: int = setting(20, "Count", "More of them lower the noise, and keep ghosts out of a larger region.",
        since=1, study=(4, 8, 12, 16, 24, 32, 48))
    start_deg: float = setting(-60.0, "Arc's start", "Its azimuth, from +x toward +y.",
        since=1, dimension=ANGLE, study=())
    stop_deg: float = setting(60.0, "Arc's end", "Its azimuth, from +x toward +y.",
        since=1, dimension=ANGLE, study=())
    axis: Vector = setting((0.0, 0.0, 1.0), "Axis", "The cap's middle, as x y z.", since=1, study=())
    half_angle_deg: float = setting(60.0, "Half angle", "From the cap's axis to its rim.",
        since=1, dimension=ANGLE, study=())
    directions: tuple[Vector, ...] = setting((), "Vectors", "Directions as x y z, with semicolons between them.",
        since=1)
    distance: float | None = setting(None, "Distance",
        "From the origin. Angles and axes say which way a transmitter's wave travels, so it stands opposite.",
        since=2, dimension=LENGTH, study=(5, 10, 20, 50, 100))
    rows: int = setting(1, "Rows", "How many rows the array has. Count is the antennas in each.", since=2, study=())
    pitch: float = setting(1.0, "Pitch", "From one antenna to the next. Past half a wavelength, ghosts can appear.",
        since=2, dimension=LENGTH, study=(0.25, 0.5, 1, 2))
    centre: Vector = setting((0.0, 0.0, 0.0), "Centre", "The array's middle, as x y z.",
        since=2, dimension=LENGTH, study=())
    along: Vector = setting((1.0, 0.0, 0.0), "Line's direction", "The way that the line runs, as x y z.",
        since=2, study=())
    normal: Vector = setting((0.0, 0.0, 1.0), "Normal", "The direction at right angles to the array, as x y z.",
        since=2, study=())
    positions: tuple[Vector, ...] = setting((), "Positions",
        "Paste rows of x, y, z from a spreadsheet, or type x y z with semicolons between antennas.",
        since=2, dimension=LENGTH)
    # fmt: on

    def __post_init__(self) -> None:
        one_of(self.layout, LAYOUTS, "layout")
        count = whole(self.count, f"The count of {'antennas' if self.placed else 'directions'}", 1)
        limits.check_directions(count * whole(self.rows, "The count of rows", 1), self.layout)
        if not 0 < abs(self.stop_deg - self.start_deg) < 360:
            raise InputError("An arc must span more than 0° and less than 360°. For a whole turn use a circle.")
        if not 0 < self.half_angle_deg <= 180:
            raise InputError(f"A cap's half angle must lie between 0° and 180°; got {self.half_angle_deg:g}°.")
        for vectors in ([self.axis, self.along, self.normal], self.directions):
            if not (np.linalg.norm(points(vectors, "A direction"), axis=1) > 0).all():
                raise InputError("A direction cannot be zero. Give x, y, z with at least one of them not 0.")
        positive(self.pitch, "The pitch")
        if self.distance is not None:
            positive(self.distance, "The distance")
        self.aperture("observation", VOLUME)

    @property
    def kind(self) -> "Kind":
        return LAYOUTS[self.layout]

    @property
    def placed(self) -> bool:
        """Whether it gives antennas by position."""
        return self.kind.placed or self.distance is not None

    def vectors(self) -> Array:
        """Its directions; or its positions, if its kind gives those."""
        return self.kind.vectors(self)

    def aperture(self, side: str, space: Space) -> Aperture:
        if not self.placed:
            return aperture_of(self.vectors(), side, space)
        places = self.vectors()
        if not self.kind.placed:  # an incidence direction is the way the wave travels, so its source stands opposite
            places = places * self.distance * (1 if side == "observation" else -1) + 0.0
        if space.dimensions == 2 and np.ptp(places[:, 2]) > FLAT * np.ptp(places, axis=0).max():
            cause = "In 2-D the antennas are lines along z, so they must all have the same z."
            raise InputError(f"{cause} Use a circle, an arc or a line array in z = 0, or 3 dimensions.")
        return aperture_of(Antennas(places), side, space)

    def partners(self, angle_deg: float, space: Space) -> Aperture:
        """A transmitter for each of these receivers: in the same place, or this far round from it, toward +azimuth."""
        if self.kind.placed:
            return self.aperture("observation", space)
        towards, angle = self.vectors(), np.radians(angle_deg)
        sideways = from_angles(np.pi / 2, np.arctan2(towards[:, 1], towards[:, 0]) + np.pi / 2)
        towards = np.cos(angle) * towards + np.sin(angle) * sideways
        return aperture_of(Antennas(towards * self.distance) if self.distance else -towards + 0.0, "incidence", space)

    def elements(self, width: float, space: Space) -> Elements:
        """An array's antennas with a width: strips across a line, and squares in a plane."""
        if "pitch" not in self.kind.settings:
            raise InputError(f"Only a line or a plane array has elements with a width; got the layout {self.layout}.")
        if not 0 < width <= self.pitch:
            raise InputError(f"The elements' width must lie between 0 and the pitch, {self.pitch:g}; got {width:g}.")
        flat = "normal" in self.kind.settings
        first, second, pole = _turn_pole_to(self.normal if flat else self.along)
        axes = np.array([first, second, pole] if flat else [pole, np.zeros(3), first])
        places = self.vectors()
        frames = np.broadcast_to(axes, (len(places), 3, 3))
        return Elements(places, frames[:, :2] * width / 2, frames[:, 2], space=space)


def _circle(layout: Layout) -> Array:
    return from_angles(np.pi / 2, 2 * np.pi * np.arange(layout.count) / layout.count)


def _arc(layout: Layout) -> Array:
    return from_angles(np.pi / 2, np.radians(np.linspace(layout.start_deg, layout.stop_deg, layout.count)))


def _turned_cap(layout: Layout) -> Array:
    return _cap(layout.count, np.radians(layout.half_angle_deg)) @ _turn_pole_to(layout.axis)


def _listed(layout: Layout) -> Array:
    listed = points(layout.directions, "The listed directions")
    return unit_vectors(listed / np.linalg.norm(listed, axis=1, keepdims=True), "listed")


def _row(count: int, pitch: float, along: Vector | Array) -> Array:
    return np.outer(pitch * (np.arange(count) - (count - 1) / 2), np.array(along) / np.linalg.norm(along))


def _line(layout: Layout) -> Array:
    return layout.centre + _row(layout.count, layout.pitch, layout.along)


def _plane(layout: Layout) -> Array:
    """A plane array's positions, row after row. Rows follow the axis that lies best in the plane, x first."""
    along, across, _ = _turn_pole_to(layout.normal)
    offsets = _row(layout.rows, layout.pitch, across)[:, None] + _row(layout.count, layout.pitch, along)
    return layout.centre + offsets.reshape(-1, 3)


@dataclass(frozen=True)
class Kind:
    title: str
    vectors: Callable[[Layout], Array]
    own: tuple[str, ...]  # the settings that `vectors` reads
    placed: bool = False  # its vectors are positions, not directions

    @property
    def settings(self) -> tuple[str, ...]:
        return self.own if self.placed else (*self.own, "distance")


LAYOUTS = {
    "circle": Kind("Circle in z = 0", _circle, ("count",)),
    "sphere": Kind("Whole sphere", lambda layout: _cap(layout.count, np.pi), ("count",)),
    "arc": Kind("Arc in z = 0", _arc, ("count", "start_deg", "stop_deg")),
    "cap": Kind("Cap", _turned_cap, ("count", "axis", "half_angle_deg")),
    "list": Kind("List", _listed, ("directions",)),
    "line": Kind("Line array", _line, ("count", "pitch", "centre", "along"), placed=True),
    "plane": Kind("Plane array", _plane, ("count", "rows", "pitch", "centre", "normal"), placed=True),
    "positions": Kind("Positions", lambda given: points(given.positions, "The positions"), ("positions",), placed=True),
}
