"""The columns of a long table that are not read. None that looks as if it matters goes unmentioned."""

import re
from collections.abc import Sequence

import numpy as np

from musicgui.base.arrays import Array
from musicgui.base.errors import first_few, one_of, shorten
from musicgui.base.findings import Finding
from musicgui.base.messages import Assignment
from musicgui.io.choices.options import ReadOptions
from musicgui.io.choices.questions import ask, trace_question
from musicgui.io.tables import columns
from musicgui.io.tables.columns import Column
from musicgui.io.tables.metadata import KEYS
from musicgui.io.tables.table import Table
from musicgui.units import numerals

_LABEL = re.compile(r"(?<![a-z])(?:pol|polari[sz]ation|component|mode|s?param(?:eter)?|trace)(?![a-z])", re.IGNORECASE)
_COMPARED = 2000  # rows, spread over the table, by which a column is judged


def not_set_aside(assigned: Sequence[Column], options: ReadOptions) -> list[Column]:
    """Leave out the columns that the user chose to ignore."""
    chosen = {key.strip().lower() for key, _ in options.columns}
    return [
        column
        for column in assigned
        if column.role != "ignore" or not {column.name.strip().lower(), str(column.index + 1)} & chosen
    ]


def _speed_columns(table: Table, assigned: Sequence[Column]) -> dict[Column, str]:
    """Those whose first rows hold one speed, with that cell."""
    ignored = [column for column in assigned if column.role == "ignore"]
    named = [column for column in ignored if KEYS.get(columns.plain_name(column.name)) == "speed"]
    held = {column: {column.cell(row) for row in table.sample} for column in named}
    return {column: min(cells) for column, cells in held.items() if len(cells) == 1 and numerals.parse(min(cells))}


def note_speeds(table: Table, assigned: Sequence[Column], options: ReadOptions) -> None:
    """A column that holds one speed counts as a header line."""
    for column, cell in _speed_columns(table, not_set_aside(assigned, options)).items():
        table.metadata.note(f"{column.name} = {cell}", 0, table.dialect.decimal)


class Spare:
    """The named columns that are not `used`, without those that the user set aside. `lines` numbers the rows."""

    def __init__(self, table: Table, assigned: list[Column], used: list[Column], lines: Array, options: ReadOptions):
        read = {column.index for column in used}
        unused = [column for column in assigned if column.index not in read and column.name]
        table.metadata.origins.unused += [f"column {shorten(column.name)}" for column in unused]
        self.table, self.columns, self.lines = table, not_set_aside(unused, options), lines

    def _cells(self, wanted: Sequence[Column], rows: Array) -> list[Array]:
        """For each column, a text for each of these rows, which are in rising order."""
        numbers, found = self.lines[rows], []
        for block in self.table.blocks():
            low, high = np.searchsorted(numbers, [block.first, block.first + len(block.lines)])
            for number in numbers[low:high]:
                cells = self.table.dialect.split(block.lines[number - block.first])
                found.append([column.cell(cells)[:60] for column in wanted])
        return list(np.array(found, object).reshape(len(rows), len(wanted)).T)

    def check_speeds(self) -> None:
        """A column that began with one speed must keep it."""
        named = list(_speed_columns(self.table, self.columns))
        rows = np.unique(np.linspace(0, len(self.lines) - 1, _COMPARED).astype(int))
        for column, cells in zip(named, self._cells(named, rows) if named else (), strict=True):
            for cell in filter(None, dict.fromkeys(cells)):
                self.table.metadata.note(f"{column.name} = {cell}", 0, self.table.dialect.decimal)
            self._is_used(column)

    def _is_used(self, column: Column) -> None:
        self.table.metadata.origins.unused.remove(f"column {shorten(column.name)}")
        self.columns.remove(column)

    def varying(self, entries: Array) -> list[Column]:
        """Those that tell apart rows which would be averaged. `entries` numbers the rows, alike where they repeat."""
        _, first, index = np.unique(entries, return_index=True, return_inverse=True)
        later = np.flatnonzero(first[index] != np.arange(len(entries)))
        if not (self.columns and len(later)):
            return []
        later = later[np.unique(np.linspace(0, len(later) - 1, _COMPARED).astype(int))]
        rows, places = np.unique([later, first[index[later]]], return_inverse=True)
        one, other = places.reshape(2, -1)
        cells = self._cells(self.columns, rows)
        return [column for column, texts in zip(self.columns, cells, strict=True) if (texts[one] != texts[other]).any()]

    def one_experiment(self, varying: Sequence[Column], values: Array, options: ReadOptions) -> Array:
        """The values, with NaN in the rows of other polarisations. Asks before it averages what may differ."""
        if label := next((column for column in varying if _LABEL.search(column.name)), None):
            (cells,) = self._cells([label], np.arange(len(values)))
            held = list(dict.fromkeys(cells[np.nan_to_num(values) != 0]))
            if options.trace:
                one_of(options.trace, list(dict.fromkeys(cells)), "trace")
            elif len(held) != 1:
                (question,) = trace_question(held[:100], f"kinds of row, by {label.title}").values()
                cure = Assignment({label.index + 1: "ignore"}, "give")
                raise ask("trace", question, " To average them, ", cure, ".", choices=held[:100])
            self.table.metadata.origins.note("trace", "the only one that holds anything", options.trace or held[0])
            self._is_used(label)
            return np.where(cells == (options.trace or held[0]), values, np.nan)
        for column in varying:
            if columns.may_place(column.name) and column.role == "ignore":
                cause = f"Rows that are otherwise the same differ in {column.title}, which is not understood."
                name, ignore = (Assignment({column.index + 1: role}, "with") for role in (None, "ignore"))
                raise ask("columns", f"{cause} Give its role ", name, ", or average those rows ", ignore, ".")
        return values

    def findings(self, varying: Sequence[Column], confirmed: Sequence[Column]) -> list[Finding]:
        """`confirmed` only say again what was read. Unused antennas' columns have a finding of their own."""
        names = [
            shorten(column.name)
            for column in self.columns
            if column not in confirmed
            and column.role not in columns.ANTENNA_ROLES
            and (column in varying or column.role != "ignore" or _matters(column.name))
        ]
        return [Finding("columns_passed_over", names=first_few(names, 8))] if names else []


def _matters(name: str) -> bool:
    return columns.may_place(name) or columns.may_measure(name) or bool(_LABEL.search(name))
