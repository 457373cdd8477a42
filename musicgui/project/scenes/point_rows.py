"""Scatterers as rows of text: x, y, z, strength and label. The table and the clipboard both use them."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from musicgui.base import limits
from musicgui.base.errors import InputError, one_of
from musicgui.io.tables import dialect
from musicgui.io.tables.table import is_blank, trimmed
from musicgui.project.files.typed_toml import within
from musicgui.project.scenario import Point
from musicgui.units import numerals
from musicgui.units.quantities import LENGTH, Units, has_unit, is_unit

_SYMBOLS = {"alpha": "α", "g": "g", "radius": "r"}
_KINDS = {"α": "alpha", "alpha": "alpha", "g": "g", "r": "radius", "radius": "radius"}
_COLUMNS = {"x": 0, "y": 1, "z": 2, "strength": 3, **dict.fromkeys(_KINDS, 3), "label": 4, "name": 4}
_FORMULA = ("=", "+", "-", "@", "'")
_NO_UNITS = Units()


def as_literal(label: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return "'" + label if label.lstrip().startswith(_FORMULA) or label.startswith(("\t", "\r")) else label


def cells(point: Point, digits: int | None = None) -> list[str]:
    strength = f"{_SYMBOLS[point.given_as]} = {numerals.show_complex(point.strength, digits)}"
    return [*(numerals.show_real(value, digits) for value in point.position), strength, point.label]


def with_cell(point: Point, column: int, text: str, units: Units = _NO_UNITS) -> Point:
    """Set one cell of a scatterer's row. A strength without `α =`, `g =` or `r =` keeps its kind."""
    if column < 3:
        x, y, z = (units.real(text, LENGTH) if axis == column else old for axis, old in enumerate(point.position))
        return replace(point, position=(x, y, z))
    if column == 4:
        return replace(point, label=text.replace("\0", ""))
    name, equals, number = text.rpartition("=")
    if equals:
        one_of(name.strip().lower(), _KINDS, "kind of strength")
    given_as = _KINDS.get(name.strip().lower(), point.given_as)
    return replace(point, strength=units.number(number, units.of_strength(given_as)), given_as=given_as)


def as_csv(rows: Iterable[Iterable[object]], delimiter: str = ",") -> str:
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator="\n").writerows(rows)
    return text.getvalue()


def as_text(points: Sequence[Point]) -> str:
    return as_csv(([*cells(point)[:4], as_literal(point.label)] for point in points), "\t")


def _unit_in(title: str) -> str:
    match = re.search(r"[\[(](.*)[\])]", title)
    return match[1].strip() if match and is_unit(match[1].strip()) else ""


def pasted(text: str, existing: Sequence[Point], template: Point, column: int, units: Units = _NO_UNITS) -> list[Point]:
    """Lay the rows of `text` over `existing`, and then over copies of `template`.

    A header says which column is which. Without one, whole rows start at x, and narrower ones at `column`.
    """
    lines = [line for line in text.splitlines() if not is_blank(line)]
    if not lines:
        raise InputError("The clipboard holds no text. Copy rows of x, y, z and strength.")
    limits.check_scatterers(len(lines) - 1)
    # A spreadsheet puts tabs between cells, so a lone 0,5 is one number.
    body = lines[1:] or lines
    one_column = all(numerals.parse(numerals.tidy(line)) or "=" in line or has_unit(line) for line in body)
    style = dialect.Dialect("\t") if "\t" in text or one_column else dialect.detect(lines)
    rows = [trimmed([numerals.tidy(cell) for cell in style.raw_cells(line)]) for line in lines]
    names = [re.sub(r"\s*[\[(].*", "", name).lower() for name in rows[0]]
    width = max(map(len, rows))
    stated: dict[str, str] = {}  # the units in the header
    if set(names) & {"x", "y", "z", "strength", "alpha", "α", "radius", "g"} and not any(map(numerals.parse, names)):
        for name in names:
            one_of(name, _COLUMNS, "column")
        if units.unit:
            stated = {name: _unit_in(title) for name, title in zip(names, rows[0], strict=True) if _COLUMNS[name] < 4}
        rows = rows[1:]
    else:
        names = ["x", "y", "z", "strength", "label"][column if width < 3 else 0 :]
    if width > len(names):
        raise InputError(f"The rows have {width} cells, but there is room for {len(names)}: {', '.join(names)}.")
    points = []
    for number, row in enumerate(rows):
        point = existing[number] if number < len(existing) else template
        for name, cell in zip(names[:width], row + [""] * width, strict=False):
            if _COLUMNS[name] == 4 and cell.startswith("'") and as_literal(cell[1:]) == cell:
                cell = cell[1:]
            if cell and stated.get(name) and not has_unit(cell.rpartition("=")[2]):
                cell += f" {stated[name]}"
            if name in _KINDS and "=" not in cell:
                cell = f"{name}={cell}"
            with within(f"Row {number + 1}, {name}"):
                point = with_cell(point, _COLUMNS[name], cell, units)
        points.append(point)
    return points
