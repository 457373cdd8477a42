"""The editor's rows for one side of the rig. Only those that its layout reads are shown."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from musicgui.gui.state import edits, rig_edits
from musicgui.gui.widgets.fields import Form
from musicgui.physics.directions import Vector
from musicgui.physics.layouts import LAYOUTS, Layout
from musicgui.project.scenario import Scenario
from musicgui.project.settings.measures import dimension_of
from musicgui.units.numerals import show_real, typed_whole
from musicgui.units.quantities import ANGLE, NUMBER, Dimension, Units

_DISTANT = " at a distance"
_BACKSCATTER = "backscatter"
_SAME = {"": "Same as observation", _BACKSCATTER: "Backscatter (turntable)"}
_KINDS = {
    **{name: kind.title for name, kind in LAYOUTS.items() if not kind.placed},
    **{name + _DISTANT: f"Antennas: {kind.title.lower()}" for name, kind in LAYOUTS.items() if not kind.placed},
    **{name: f"Antennas: {kind.title.lower()}" for name, kind in LAYOUTS.items() if kind.placed},
} | {"list" + _DISTANT: "Antennas: listed directions"}


def _write_vector(units: Units, vector: Vector, dimension: Dimension) -> str:
    """In the one unit that suits the largest."""
    name, size = units.best(max(map(abs, vector)), dimension)
    return " ".join(show_real(each / size, 10) for each in vector) + f" {name}" * (size != 1)


def _read_vectors(units: Units, text: str, dimension: Dimension) -> tuple[Vector, ...]:
    """Typed, with semicolons between them; or pasted from a table, which may have a header."""
    rows = [row for row in re.split(r"[;\r\n]", text) if row.strip()]
    if rows and re.fullmatch(r"\W*x\W+y(\W+z)?\W*", rows[0].lower()):
        rows = rows[1:]
    return tuple(units.vector(row, dimension) for row in rows)


def _write_vectors(units: Units, vectors: tuple[Vector, ...], dimension: Dimension) -> str:
    return "; ".join(_write_vector(units, each, dimension) for each in vectors)


@dataclass(frozen=True)
class _Row:
    label: str
    tip: str
    read: Callable[[Units, str, Dimension], Any] = Units.real
    write: Callable[[Units, Any, Dimension], str] = Units.show


def _read_whole(units: Units, text: str, dimension: Dimension) -> int:
    return typed_whole(text)


_ROWS = {
    "count": _Row("Count", "More of them lower the noise, and keep ghosts out of a larger region.", _read_whole),
    "rows": _Row("Rows", "How many rows the array has. Count is the antennas in each.", _read_whole),
    "start_deg": _Row("From", "The arc's first azimuth, from +x toward +y."),
    "stop_deg": _Row("To", "The arc's last azimuth."),
    "axis": _Row("Axis", "The cap's middle, as x y z.", Units.vector, _write_vector),
    "half_angle_deg": _Row("Half angle", "From the cap's axis to its rim."),
    "directions": _Row("Vectors", "Directions as x y z, with semicolons between them.", _read_vectors, _write_vectors),
    "distance": _Row(
        "Distance",
        "From the origin. Angles and axes say which way a transmitter's wave travels, so it stands opposite.",
    ),
    "pitch": _Row("Pitch", "From one antenna to the next. Past half a wavelength, ghosts can appear."),
    "centre": _Row("Centre", "The array's middle, as x y z.", Units.vector, _write_vector),
    "along": _Row("Along", "The way that the line runs, as x y z.", Units.vector, _write_vector),
    "normal": _Row("Normal", "The direction at right angles to the array, as x y z.", Units.vector, _write_vector),
    "positions": _Row(
        "Positions",
        "Paste rows of x, y, z from a spreadsheet, or type x y z with semicolons between antennas.",
        _read_vectors,
        _write_vectors,
    ),
}


def _with_angle(scenario: Scenario, text: str) -> Scenario:
    if not scenario.scene.backscatter:  # text was left in a field that has gone since
        return scenario
    return edits.with_value(scenario, "scene.bistatic_angle_deg", Units().real(text.strip() or "0", ANGLE))


class SideRows:
    def __init__(self, form: Form[Scenario], side: str, first: Form[Scenario] | None = None) -> None:
        """The count goes into the form `first`, if there is one."""
        self._homes = {key: first if first and key == "count" else form for key in _ROWS}
        self._form, self._side, self._receiving = form, side, side == "observation"
        titles = _KINDS if self._receiving else _SAME | _KINDS
        tip = "The ways to far receivers" if self._receiving else "The ways in which the plane waves travel"
        self._choice = form.choice(
            side.capitalize(), f"{tip}; or antennas at a finite distance.", titles, self._kind, self._with_kind
        )
        self._fields = {
            key: self._homes[key].field(
                row.label,
                row.tip,
                partial(self._text, key),
                partial(self._with_text, key),
                f"{side.capitalize()} {row.label.lower()}",
            )
            for key, row in _ROWS.items()
        }
        for field in self._fields.values():
            field.setMaxLength(2**20)
        if not self._receiving:
            tip = "Between the source and the receiver, as seen from the turntable's axis. 0 is backscatter."
            self._angle = form.field(
                "   Angle [°]", tip, lambda s: show_real(s.scene.bistatic_angle_deg, 10), _with_angle, "Bistatic angle"
            )

    def _layout(self, scenario: Scenario) -> Layout:
        return scenario.scene.layouts[not self._receiving]

    def _dimension(self, key: str) -> Dimension:
        return dimension_of(f"{self._side}.{key}", Units()) or NUMBER

    def _text(self, key: str, scenario: Scenario) -> str:
        value = getattr(self._layout(scenario), key)
        return "" if value is None else _ROWS[key].write(self._form.units(), value, self._dimension(key))

    def _with_text(self, key: str, scenario: Scenario, text: str) -> Scenario:
        if not self._shows(key, scenario):  # text was left in a field that has gone since
            return scenario
        value = _ROWS[key].read(self._form.units(), text, self._dimension(key))
        return edits.with_value(scenario, f"scene.{self._side}.{key}", value)

    def _shows(self, key: str, scenario: Scenario) -> bool:
        layout: Layout | None = getattr(scenario.scene, self._side)
        return layout is not None and key in layout.kind.settings and getattr(layout, key) is not None

    def _kind(self, scenario: Scenario) -> str:
        if scenario.scene.backscatter and not self._receiving:
            return _BACKSCATTER
        layout = getattr(scenario.scene, self._side)
        return layout.layout + _DISTANT * (layout.distance is not None) if layout else ""

    def _with_kind(self, scenario: Scenario, choice: str) -> Scenario:
        if choice == self._kind(scenario):
            return scenario
        if choice == _BACKSCATTER:
            return rig_edits.with_backscatter(scenario)
        kind = choice.removesuffix(_DISTANT)
        layout = rig_edits.layout_like(scenario, self._side, kind, kind != choice) if choice else None
        return rig_edits.with_layout(scenario, self._side, layout)

    def refresh(self, scenario: Scenario) -> None:
        antennas = "Receivers" if self._receiving else "Transmitters"
        self._form.set_label(self._choice, antennas if self._layout(scenario).placed else self._side.capitalize())
        if not self._receiving:
            other = scenario.scene.observation
            same = "The receivers themselves" if other.kind.placed else "Opposite the receivers"
            self._choice.setItemText(0, same if other.placed else _SAME[""])
            self._choice.setItemText(1, "Each its own echo only" if other.kind.placed else _SAME[_BACKSCATTER])
            self._form.set_visible(self._angle, scenario.scene.backscatter and not other.kind.placed)
        for key, field in self._fields.items():
            home, layout = self._homes[key], self._layout(scenario)
            counted = "Antennas a row" if layout.rows > 1 else "Antennas" if layout.placed else "Directions"
            if scenario.scene.incidence and layout.rows == 1:
                counted = antennas if layout.placed else "Observations"
            home.set_visible(field, self._shows(key, scenario))
            home.set_label(field, "   " + _ROWS[key].label if home is self._form else counted, self._dimension(key))
