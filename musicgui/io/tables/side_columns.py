"""Which columns or arrays give one side, and the side that their numbers describe."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from musicgui.base.arrays import Array
from musicgui.base.errors import InputError, shorten
from musicgui.base.findings import Finding
from musicgui.base.messages import Message, Option, Role, joined
from musicgui.io.contents import UNSTATED, Side
from musicgui.io.format import DataFile
from musicgui.io.geometry import channels
from musicgui.io.geometry.placement import asked_distance
from musicgui.io.tables.columns import COMPONENTS, INCIDENT_SIDES, Column, guess
from musicgui.units import symbols

PREFIXES = {"observation": ("obs",), "incidence": INCIDENT_SIDES}
ANTENNAS = {"observation": "rx", "incidence": "tx"}


@dataclass(frozen=True)
class SideColumns:
    parts: dict[str, Column]  # x, y, z, or angles
    prefix: str  # as in `Side`; or pos, for columns that can only be positions
    range: Column | None = None
    number: Column | None = None
    findings: tuple[Finding, ...] = ()

    @property
    def used(self) -> list[Column]:
        return [*self.parts.values(), *filter(None, (self.range, self.number))]

    @property
    def title(self) -> str:
        return _names(self.parts)

    def with_units(self, settled: Mapping[int, str]) -> "SideColumns":
        parts = {name: replace(part, unit=settled.get(part.index, part.unit)) for name, part in self.parts.items()}
        return replace(self, parts=parts)

    def named_like(self, pattern: str) -> bool:
        return any(re.search(pattern, column.name, re.IGNORECASE) for column in self.parts.values())


def _names(parts: Mapping[str, Column]) -> str:
    return " and ".join(dict.fromkeys(shorten(column.name or column.index + 1) for column in parts.values()))


def _under(roles: Mapping[str, Column], prefix: str) -> dict[str, Column]:
    return {role.removeprefix(prefix): column for role, column in roles.items() if role.startswith(prefix)}


def _needed(parts: Mapping[str, Column], prefix: str) -> dict[str, Column]:
    """The columns that give one side's directions, out of those with its prefix: x, y, z, or angles."""
    if all(name in parts for name in COMPONENTS):
        return {name: parts[name] for name in COMPONENTS}
    around = next((name for name in ("phi", "azimuth") if name in parts), None)
    if around:
        return {name: parts[name] for name in ("theta" if "theta" in parts else "elevation", around) if name in parts}
    if set(parts) == {"x", "y"}:
        return {name: parts[name] for name in "xy"}
    missing = [name for name in COMPONENTS if name not in parts] if set(parts) & set(COMPONENTS) else ["phi"]
    x, y, z, theta, phi = (Role(prefix + name) for name in (*COMPONENTS, "theta", "phi"))
    raise InputError(
        Message("The column ", joined(" and ", (Role(prefix + name) for name in missing)), " is missing. "),
        Message("Directions need ", x, ", ", y, " and ", z, ", or ", theta, " and ", phi, ", or ", phi),
        " alone for z = 0. Antennas need their positions, as in ",
        Message(Role("rx_pos_x"), " and ", Role("tx_pos_x"), "."),
    )


def side_columns(roles: Mapping[str, Column], name: str, file: DataFile) -> SideColumns:
    """Choose the columns of one side. Positions win over directions, unless a distance is given."""
    short = ANTENNAS[name]
    prefix = next((side for side in PREFIXES[name] if _under(roles, side + "_")), PREFIXES[name][0])
    directions, places = _under(roles, prefix + "_"), _under(roles, f"{short}_pos_")
    number = None if file.far_field else roles.get(f"{short}_channel")
    asked = asked_distance(name, file)
    if file.numbered and not directions and not places and f"{short}_channel" in roles:
        return SideColumns({"x": (port := roles[f"{short}_channel"])}, "pos", number=port)
    if file.member and not directions and not places:
        return SideColumns({}, UNSTATED.prefix)
    if {"x", "y"} <= set(places) and not (directions and asked):
        places = {axis: places[axis] for axis in COMPONENTS if axis in places}
        unused = (Finding("columns_unused", names=_names(directions), used=_names(places)),) * bool(directions)
        return SideColumns(places, "pos", None, number, unused)
    if places and not directions:
        absent = joined(" and ", (Role(f"{short}_pos_{axis}") for axis in "xy" if axis not in places))
        raise InputError("The column ", absent, " is missing. Positions need x and y, and z unless it is 0.")
    ranges = None if asked else roles.get(f"{short}_range") or roles.get("range")
    found = SideColumns(_needed(directions, prefix + "_"), prefix, ranges, number)
    if places and not asked:
        found = replace(found, findings=(Finding("columns_unused", names=_names(places), used=found.title),))
    return replace(found, prefix="tx") if prefix == "wave" and found.named_like("tx|transmit|emitter") else found


def are_positions(columns: SideColumns, table: Array, file: DataFile) -> bool:
    """Tell positions from directions by their names, a length unit, or mostly not being unit vectors."""
    if columns.prefix == "pos":
        return True
    if file.far_field or "x" not in columns.parts or columns.prefix in ("inc", "wave") or columns.named_like("dir"):
        return False
    in_lengths = any(symbols.length_unit(column.unit) for column in columns.parts.values())
    return in_lengths or 2 * int(channels.not_unit(table).sum()) > len(table)


def _length_unit(column: Column) -> str:
    unit = symbols.length_unit(column.unit)
    if not unit and column.unit.strip("-"):
        raise InputError(
            f"{column.title.capitalize()} has the unit {shorten(column.unit)}, which is no length that is known. "
            f"Use one of: {', '.join(symbols.offered(symbols.LENGTHS))}."
        )
    return unit or ""


def _positions(columns: SideColumns, table: Array) -> Side:
    each = [_length_unit(column) for column in columns.parts.values()]
    unit = max(each, key=bool)
    if unit and any(not own and numbers.any() for own, numbers in zip(each, table.T, strict=True)):
        raise InputError(f"Only some of {columns.title} have a unit. Give each its own.")
    factors = [symbols.LENGTHS[own] / symbols.LENGTHS[unit] if own else 1 for own in each]
    positions = np.pad(table * factors, ((0, 0), (0, 3 - len(each))))
    if np.abs(positions).max() > 1e30:
        raise InputError(f"{columns.title} are past the limit of 1e30. Use another unit.")
    by_unit = any("pos_" in guess(0, column.name).role for column in columns.parts.values())  # and not by choice
    either = not columns.named_like("pos|loc|coord") and (columns.prefix != "pos" or by_unit)
    return Side(positions=positions, unit=unit, title=columns.title, either=either)


def _directions(columns: SideColumns, vectors: Array, ranges: Array | None) -> Side:
    either = "x" in columns.parts and columns.named_like("rx|tx|src") and not columns.named_like("dir")
    unit = _length_unit(columns.range) if columns.range else ""
    return Side(vectors, None, ranges, unit, columns.prefix, columns.title, either)


def _ranges(columns: SideColumns, cells: Mapping[int, Array], lines: Array) -> Array | None:
    if columns.range is None:
        return None
    ranges = cells[columns.range.index]
    if len(bad := np.flatnonzero((ranges <= 0) | (ranges > 1e30))):
        cause = f"Line {lines[bad[0]]}, {columns.range.title}: {ranges[bad[0]]:g} is no distance."
        raise InputError(f"{cause} Correct it, or ", Option("distance", "give", ("far",)), " for the far field.")
    return ranges


def _table(columns: SideColumns, cells: Mapping[int, Array]) -> Array:
    return np.array([cells[column.index] for column in columns.parts.values()]).T


def listed_side(columns: SideColumns, cells: Mapping[int, Array], lines: Array, file: DataFile) -> Side:
    """Build a side with a channel for each row. `cells` holds each column's numbers by its index."""
    table = _table(columns, cells)
    if are_positions(columns, table, file):
        return _positions(columns, table)
    vectors = channels.vectors_of(table, columns.parts, lines, file.far_field)[0]
    return _directions(columns, vectors, _ranges(columns, cells, lines))


def grouped_side(
    columns: SideColumns, cells: Mapping[int, Array], lines: Array, name: str, file: DataFile
) -> tuple[Side, Array]:
    """Build a side with a channel for each distinct place, and give each row's channel."""
    if not columns.parts:
        return UNSTATED, np.zeros(len(lines), np.int32)
    table = _table(columns, cells)
    first, labels = channels.first_appearances(table)
    if are_positions(columns, table[first], file):
        side = _positions(columns, table[first])
        kept, index = channels.group_positions(side.points, name)
        side, labels = channels.take(side, kept), index[labels]
    else:
        vectors, radius = channels.vectors_of(table[first], columns.parts, lines[first], file.far_field)
        kept, index = channels.group(vectors, radius, name)
        vectors, labels = vectors[kept], index[labels]
        if (ranges := _ranges(columns, cells, lines)) is not None:
            first, each = channels.first_appearances(np.column_stack([labels, ranges]))
            kept, index = channels.group_positions(vectors[labels[first]] * ranges[first, None], name)
            vectors, ranges, labels = vectors[labels[first[kept]]], ranges[first[kept]], index[each]
        side = _directions(columns, vectors, ranges)
    return channels.renumbered(side, labels, cells[columns.number.index]) if columns.number else (side, labels)
