"""The numbers in a table's columns. No cell becomes a number, or a gap, that it does not spell out."""

import cmath
import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np

from musicgui.base import limits
from musicgui.base.arrays import Array
from musicgui.base.errors import InputError, shorten
from musicgui.base.findings import Finding
from musicgui.base.messages import Role
from musicgui.base.progress import Progress
from musicgui.io.tables.columns import VALUES, Column, unit_choices
from musicgui.io.tables.dialect import SPACES, is_comment
from musicgui.io.tables.table import Block, Table, is_blank, trimmed, uncommented
from musicgui.units import numerals, symbols


@dataclass(frozen=True)
class Numbers:
    values: Array  # [row, column], complex if a column's role is `value`; NaN in a gap
    lines: Array
    findings: list[Finding]


class _Reader:
    def __init__(self, table: Table, columns: Sequence[Column]) -> None:
        self.table, self.columns = table, columns
        self.indices = [column.index for column in columns]
        self.real = np.array([column.role != "value" for column in columns])
        self.dtype = float if self.real.all() else complex
        # Only columns of remarks may be left off a row's end. A lost number would shift the others.
        numeric = [
            i for row in table.sample[:20] for i, cell in enumerate(row[: len(table.names)]) if numerals.parse(cell)
        ]
        self.least = max(numeric + self.indices) + 1
        self.spelled_gaps = 0
        self.titles: list[tuple[int, str]] = []

    def read(self, block: Block) -> tuple[Array, Array]:
        lines, numbers = block.lines, np.arange(block.first, block.first + len(block.lines), dtype=np.int32)
        if block.first < self.table.start:
            lines, numbers = (listed[self.table.start - block.first :] for listed in (lines, numbers))  # type: ignore[assignment]
        values = self._all_at_once(lines)
        if values is None:
            kept = [index for index, line in enumerate(lines) if self._is_row(line, int(numbers[index]))]
            lines, numbers = [lines[index] for index in kept], numbers[kept]
            values = self._all_at_once(lines)
        if values is None:
            seen: list[dict[str, complex]] = [{} for _ in self.columns]
            values = np.array([self._row(line, int(n), seen) for line, n in zip(lines, numbers, strict=True)])
        values = values.reshape(len(lines), len(self.columns))
        return (values.real if self.dtype is float else values).astype(self.dtype, copy=False), numbers

    def _all_at_once(self, lines: list[str]) -> Array | None:
        """numpy's parser, for rows that hold plain finite numbers and nothing else; None for any others."""
        style, width = self.table.dialect, len(self.table.names)
        if not lines or any(column.unit_in_cells for column in self.columns):
            return None
        everything = self.indices == list(range(width))
        if not everything:
            counts = {
                len(line.split()) if style.delimiter == SPACES else line.count(style.delimiter) + 1 for line in lines
            }
            if counts != {width} or any('"' in line or is_comment(line) for line in lines):
                return None
        if style.decimal == "," or self.dtype is complex:
            text = "\n".join(lines)
            if style.decimal == ",":
                if "." in text or "(" in text or style.delimiter == ",":
                    return None
                text = text.replace(",", ".")
            lines = (re.sub(r"i\b", "j", text) if self.dtype is complex else text).split("\n")
        try:
            with warnings.catch_warnings(action="ignore", category=UserWarning):  # it warns of a block without rows
                values = np.loadtxt(
                    lines,
                    self.dtype,
                    comments=None,
                    delimiter=None if style.delimiter == SPACES else style.delimiter,
                    usecols=None if everything else self.indices,
                    ndmin=2,
                )
        except (ValueError, TypeError):
            return None
        whole = values.shape == (len(lines), len(self.columns)) and np.isfinite(values).all()
        return values if whole and (self.dtype is float or not values.imag[:, self.real].any()) else None

    def _is_row(self, line: str, number: int) -> bool:
        """False for an empty row, a comment, a repeated header or a title."""
        if line[:1].isdigit() or line[:1] == "-":
            return not set(line) <= set("-+=| \t")
        if is_blank(line):
            return False
        cells = trimmed(self.table.dialect.split(uncommented(line)))
        if cells in self.table.header_rows:
            return False
        if is_comment(line):
            self.table.metadata.note(line, number, self.table.dialect.decimal)
            return False
        spaced = self.table.dialect.delimiter == SPACES
        if (len(cells) > 1 and not spaced) or any(numerals.parse(cell) or numerals.is_gap(cell) for cell in cells):
            return not ("=" in line and self.table.metadata.note(line, number, self.table.dialect.decimal))
        if len(self.columns) == 1:
            return True
        if not self.table.metadata.note(line, number, self.table.dialect.decimal):
            self.titles.append((number, line.strip()))
        return False

    def _row(self, line: str, number: int, seen: list[dict[str, complex]]) -> list[complex]:
        cells, names = self.table.dialect.split(line), self.table.names
        if len(cells) < self.least:
            missing = Column(len(cells), names[len(cells)])
            raise InputError(
                f"Line {number} is cut short: it ends with {shorten(cells[-1] if cells else '')}, and nothing stands "
                f"in {missing.title}. Complete the row, or delete it."
            )
        if any(cells[len(names) :]):
            raise InputError(
                f"Line {number} has {len(trimmed(cells))} cells where {len(names)} belong: column {len(names) + 1} "
                f"holds {shorten(cells[len(names)])}. With commas between cells, a decimal comma needs quotes."
            )
        row = []
        for column, known in zip(self.columns, seen, strict=True):
            text = cells[column.index]
            if (value := known.get(text)) is None:
                try:
                    value = self._cell(text, column)
                except InputError as error:
                    raise InputError(f"Line {number}, {column.title}: ", error) from None
                if value == value:
                    known[text] = value
            row.append(value)
        return row

    def _cell(self, text: str, column: Column) -> complex:
        parsed = numerals.parse(text)
        if parsed is None:
            if numerals.is_gap(text) and column.role in VALUES:
                self.spelled_gaps += bool(text)
                return np.nan
            cure = " Leave it empty if it was not measured." if column.role in VALUES else ""
            raise InputError((f"{shorten(text)} is not a number." if text else "it is empty.") + " Correct it." + cure)
        value, written = parsed
        if not cmath.isfinite(value) or (not value and re.match(r"[^eEdD*]*[1-9]", text)):
            raise InputError(f"{shorten(text)} is too large or too small for a number. Correct it.")
        if value.imag and column.role != "value":
            raise InputError(f"{shorten(text)} is complex, but ", Role(column.role), " must be real. Correct it.")
        if numerals.may_be_thousands(text, self.table.dialect.decimal):
            raise InputError(
                f"{shorten(text)} could have a decimal mark or a thousands mark, since other cells use "
                f"'{self.table.dialect.decimal}' for decimals. Save the numbers without thousands marks."
            )
        if not written:
            if value and column.unit_in_cells:
                raise InputError(f"{shorten(text)} has no unit, but other cells have. Add it.")
            return value
        unit, factors = symbols.canonical(written) or symbols.length_unit(written), unit_choices(column.role)
        kinds = {(symbol == "dB", symbol in symbols.FACTORS["power"]) for symbol in (unit, column.unit)}
        if unit not in factors or column.unit not in factors or len(kinds) > 1:
            raise InputError(f"{shorten(text)} is not a number in this column's unit. Correct it.")
        return value if unit == column.unit else value * factors[unit] / factors[column.unit]


def read_numbers(table: Table, columns: Sequence[Column], progress: Progress, most: int = limits.ENTRIES) -> Numbers:
    """Read these columns, given in the table's order. Only those that hold values may have gaps."""
    if table.numbers:
        return cast(Numbers, table.numbers(columns, progress))
    reader = _Reader(table, columns)
    parts, count = [], 0
    for block in table.blocks():
        progress(block.done, "Reading")
        parts.append(reader.read(block))
        count += len(parts[-1][1])
        if count > most:
            raise InputError(f"The table has more rows than the limit of {most:,}. Keep at most that many.")
    if not count:
        raise InputError("The table is empty: no row of numbers follows its header.")
    findings = []
    if reader.spelled_gaps:
        findings.append(Finding("gaps_spelled", count=reader.spelled_gaps))
    if reader.titles:
        number, text = reader.titles[0]
        findings.append(Finding("text_skipped", count=len(reader.titles), line=number, text=text))
    return Numbers(np.concatenate([part[0] for part in parts]), np.concatenate([part[1] for part in parts]), findings)
