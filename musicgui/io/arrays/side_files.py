"""The sides that go with a bare matrix: from a layout's name, a file, or arrays beside the matrix."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from musicgui.base import limits
from musicgui.base.arrays import Array
from musicgui.base.errors import InputError
from musicgui.base.findings import Finding
from musicgui.base.progress import silent
from musicgui.io.arrays.array_names import meaning
from musicgui.io.choices.questions import Unanswered
from musicgui.io.contents import Side
from musicgui.io.disk import files
from musicgui.io.format import DataFile
from musicgui.io.geometry import channels
from musicgui.io.geometry.angles import settle_angles
from musicgui.io.geometry.placement import asked_distance
from musicgui.io.tables import columns
from musicgui.io.tables.cells import read_numbers
from musicgui.io.tables.columns import Column
from musicgui.io.tables.side_columns import ANTENNAS, PREFIXES, listed_side, side_columns
from musicgui.physics.apertures import Antennas
from musicgui.physics.layouts import Layout
from musicgui.units import numerals, symbols

_MOST = 2**20  # rows; a list may have one for each pair


@dataclass(frozen=True)
class Listed:
    """Either a `side`, or a `layout` that takes its count from the matrix."""

    side: Side | None = None
    layout: str = ""
    findings: list[Finding] = field(default_factory=list)
    prefix: str = ""  # of a layout, as in `Side`

    def fits(self, count: int) -> bool:
        return self.side is None or len(self.side) == count

    def of(self, count: int) -> Side:
        return Side(Layout(self.layout, count).vectors(), prefix=self.prefix) if self.side is None else self.side


def from_parts(given: Mapping[Column, Array], name: str, file: DataFile, lines: Array | None = None) -> Listed:
    """Build a side from arrays that have the roles of a long table's columns."""
    found = replace(side_columns({column.role: column for column in given}, name, file), number=None)
    count = given[next(iter(found.parts.values()))].size
    cells = {column.index: given[column].ravel() for column in found.used}
    if found.range and len(cells[found.range.index]) == 1:
        cells[found.range.index] = np.repeat(cells[found.range.index], count)
    if any(len(numbers) != count for numbers in cells.values()):
        raise InputError(f"{' and '.join(column.name for column in found.used)} differ in length.")
    if count > _MOST:
        limits.check_directions(count, "listed")
    for column in found.used:
        if not count or cells[column.index].dtype.kind not in "iuf" or not np.isfinite(cells[column.index]).all():
            raise InputError(f"The directions or positions in {column.name!r} must be finite real numbers.")
    cells = {index: numbers.astype(float) for index, numbers in cells.items()}
    largest = {index: np.abs(numbers).max() for index, numbers in cells.items()}
    settled, questions, findings = settle_angles(found.used, largest, file.options)
    if questions:
        raise Unanswered(questions)
    side = listed_side(found.with_units(settled), cells, np.arange(1, count + 1) if lines is None else lines, file)
    return Listed(side, findings=[*findings, *found.findings])


def parts_of(array: Array, whole: Column) -> dict[Column, Array]:
    """Split an unlabelled array into components of unit vectors or positions, or take it as azimuths."""
    array, placed = np.atleast_2d(array), whole.role.endswith("_pos_")

    def split(table: Array) -> dict[Column, Array]:
        parts = enumerate(zip(columns.COMPONENTS, table.T, strict=False))
        return {replace(whole, index=i, role=whole.role + axis): numbers for i, (axis, numbers) in parts}

    if array.ndim == 2 and array.size and array.dtype.kind in "iuf":
        tables = [table for table in (array, array.T) if table.shape[1] in (2, 3)]
        for table in () if placed else tables:
            if not channels.not_unit(table.astype(float)).any():
                return split(table)
        if min(array.shape) == 1 and not placed and not symbols.length_unit(whole.unit):
            return {replace(whole, index=0, role=whole.role + "phi"): array}
        tables.sort(key=lambda table: -table.shape[1])
        if tables and (placed or tables[0].shape[1] == 3):  # two unnamed columns may be angles
            return split(tables[0])
    if placed:
        raise InputError(f"{whole.name} has shape {array.shape}. Positions need a row of x, y, z for each antenna.")
    raise InputError(
        f"{whole.name} has shape {array.shape} and holds neither unit vectors nor positions x, y, z. "
        "For angles, name the columns or arrays, as in theta_deg and phi_deg."
    )


def _from_table(file: DataFile, name: str) -> Listed:
    table = file.table
    if not any(table.names):
        written = (numerals.parse(table.sample[0][-1]) or (0, ""))[1]
        role = "obs_x" if symbols.length_unit(written) else "obs_phi"
        unit = symbols.length_unit(written) or columns.guess(0, f"phi {written}").unit
        cells = [Column(index, "", role, unit, bool(written)) for index in range(len(table.names))]
        array = read_numbers(table, cells, silent, _MOST).values
        return _as_side(parts_of(array, Column(0, "The table", "obs_", unit)), name, file)
    roles = {guessed.index: guessed.role for guessed in (columns.guess(*pair) for pair in enumerate(table.names))}
    wanted = columns.COMPONENTS + columns.ANGLES + ("range",) * (not asked_distance(name, file))
    parts = {index: role for index, role in roles.items() if role.rpartition("_")[2] in wanted}
    sideless = {"range": "range"} | {f"pos_{axis}": f"rx_pos_{axis}" for axis in columns.COMPONENTS}
    choices = [(str(i + 1), sideless.get(role, role if "_" in role else f"obs_{role}")) for i, role in parts.items()]
    used = [column for column in columns.assign(table.names, table.sample, choices) if column.index in parts]
    directions = [column for column in used if column.role not in columns.ANTENNA_ROLES]
    used = directions if directions and file.far_field else used
    placed = [column for column in used if "_pos_" in column.role]
    if any(len({column.role.partition("_")[0] for column in group}) > 1 for group in (directions, placed)):
        raise InputError("The file has both observation and incidence columns. Give each side a file of its own.")
    side_columns(columns.by_role(used), _own_side(used), file)
    numbers = read_numbers(table, used, silent, _MOST)
    return _as_side(dict(zip(used, numbers.values.T, strict=True)), name, file, numbers.lines)


def _own_side(given: list[Column]) -> str:
    """The side that a file's columns are named for. It may serve for the other too."""
    own = (*PREFIXES["incidence"], ANTENNAS["incidence"])
    sides = [column.role.partition("_")[0] for column in given if not column.role.endswith("range")]
    return "incidence" if any(side in own for side in sides) else "observation"


def _as_side(given: Mapping[Column, Array], name: str, file: DataFile, lines: Array | None = None) -> Listed:
    """Build a side from a file that holds only that side."""
    asked = asked_distance(name, file)
    given = {
        replace(column, role="range") if column.role.endswith("range") else column: x for column, x in given.items()
    }
    alone = replace(file, options=replace(file.options, distance=(asked,) if asked else ()))
    listed = from_parts(given, _own_side(list(given)), alone, lines)
    stated = file.table.metadata.distances if file.holds_table and not asked else {}
    side, distance = listed.of(0), stated.get(name) or stated.get("")
    if distance and side.directions is not None and side.ranges is None:
        return replace(listed, side=replace(side, ranges=np.full(len(side), distance[0]), unit=distance[1]))
    return listed


def from_option(name: str, file: DataFile) -> Listed:
    choice = getattr(file.options, name)
    if isinstance(choice, Antennas):
        return Listed(Side(positions=choice.positions))
    if isinstance(choice, tuple):
        return Listed(Side(np.array(choice)))
    if isinstance(choice, str):
        return Listed(layout=choice)
    with files.named(choice):
        other = file.companion(choice)
        if other.holds_table:
            return _from_table(other, name)
        held = {name: array for name, array in other.arrays.items() if array.dtype.kind in "iufc"}
        if len(held) != 1:
            raise InputError(f"A file of directions or positions must hold one array; this has {len(held)}.")
        ((title, array),) = held.items()
        whole = meaning(title)
        whole = whole if whole.role.endswith("_pos_") and not file.far_field else Column(0, "The array", "obs_")
        written = next((str(text) for key, text in other.arrays.items() if key.lower() == f"{title}.units".lower()), "")
        whole = replace(whole, unit=symbols.length_unit(written) or symbols.canonical(written) or whole.unit)
        return _as_side(parts_of(array, whole), name, other)
