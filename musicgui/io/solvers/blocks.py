"""Far fields that come in blocks of rows, one for each frequency and incidence, with Eθ and Eφ in each row."""

import itertools
import math
import re
from array import array
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from musicgui.base import limits
from musicgui.base.arrays import Array
from musicgui.base.errors import InputError, shorten
from musicgui.base.progress import Progress, silent
from musicgui.io.choices.origins import FORMAT
from musicgui.io.contents import Contents
from musicgui.io.format import SHOWN_ROWS, DataFile, FirstLook, Format
from musicgui.io.solvers import polarisation
from musicgui.io.solvers.long_form import NO_INCIDENCE, LongForm, Rows, from_solver
from musicgui.io.tables.columns import Column
from musicgui.io.tables.metadata import Metadata
from musicgui.units import numerals

_NAMES = ["Frequency [Hz]", "Theta [deg]", "Phi [deg]", "Source theta [deg]", "Source phi [deg]"]
_COMPONENTS = ("Etheta", "Ephi")
_LOST_E = re.compile(r"(?<=\d)(?=[+-]\d{3}$)")  # Fortran leaves it out before three digits

Lines = Iterator[tuple[int, str]]


@dataclass
class FieldBlock:
    line: int
    frequency: float
    source: tuple[float, ...]  # θ and φ of where the wave comes from, in degrees; or nothing
    expected: int | None  # rows
    cells: "array[float]" = field(default_factory=lambda: array("d"))  # θ, φ, Eθ, Eφ and the line, for each row

    def add(self, numbers: Sequence[float], line: int) -> None:
        self.cells.extend((*numbers, line))

    @property
    def rows(self) -> Array:
        return np.frombuffer(self.cells).reshape(-1, 7)

    def checked(self) -> "FieldBlock":
        if not self.cells or self.expected not in (None, len(self.rows)):
            raise InputError(
                f"The block at line {self.line} has {len(self.rows)} rows, where its header announces "
                f"{self.expected or 'some'}. The file is cut short or was edited. Export it again."
            )
        return self


def numbers_in(text: str, line: int, count: int | None = None) -> list[float]:
    cells = text.split()
    try:
        numbers = [float(cell) for cell in cells]
    except ValueError:
        parsed = [numerals.parse(_LOST_E.sub("e", numerals.tidy(cell))) for cell in cells]
        numbers = [number[0].real if number and not number[1] and not number[0].imag else math.nan for number in parsed]
    if not math.isfinite(sum(numbers)):
        bad = next((cell for cell, number in zip(cells, numbers, strict=True) if not math.isfinite(number)), text)
        raise InputError(f"Line {line}: {shorten(bad)} is not a number. Correct it, or export the file again.")
    if count not in (None, len(numbers)):
        raise InputError(f"Line {line} has {len(numbers)} numbers where {count} belong. Export the file again.")
    return numbers


def _lines(file: DataFile, progress: Progress) -> Lines:
    for block in file.table.blocks():
        progress(block.done, "Reading")
        for number, line in enumerate(block.lines, block.first):
            if text := numerals.tidy(line):
                yield number, text


def _rows(blocks: Iterator[FieldBlock], file: DataFile, metadata: Metadata) -> Rows:
    """Blocks that repeat a frequency, a source and the angles are another run, such as the other polarisation."""
    seen: Counter[object] = Counter()
    parts, sides, count = [], set(), 0
    for block in blocks:
        rows = block.rows
        seen[key := (block.frequency, block.source, hash(rows[:, :2].tobytes()))] += 1
        fixed = [block.frequency, *(block.source or (0, 0)), seen[key]]
        parts.append(np.column_stack([rows, np.broadcast_to(fixed, (len(rows), 4))]))
        sides.add(len(block.source))
        if (count := count + len(rows)) > limits.ENTRIES:
            raise InputError(f"The file has more rows than the limit of {limits.ENTRIES:,}. Export fewer angles.")
        if len(sides) > 1:
            raise InputError(
                f"Only some blocks have an incident wave; the one at line {block.line} differs from the first. "
                "Export only the far fields of the plane waves."
            )
    table, runs = np.concatenate(parts), max(seen.values())
    ordered = np.split(table[np.argsort(table[:, 10], kind="stable")], np.cumsum(np.bincount(table[:, 10].astype(int))))
    traces = {
        name + f" {run}" * (runs > 1): (rows, rows[:, at] + 1j * rows[:, at + 1])
        for run, rows in enumerate(ordered[1:-1], 1)
        for name, at in zip(_COMPONENTS, (2, 4), strict=True)
    }
    trace = polarisation.pick({name: trace[1] for name, trace in traces.items()}, file.options.trace, metadata.origins)
    rows, values = traces[trace]
    return Rows(dict(enumerate(rows[:, [7, 0, 1, 8, 9]].T)), values, trace, rows[:, 6].astype(int))


def block_format(name: str, mark: str, parse: Callable[[Lines], Iterator[FieldBlock]]) -> Format:
    """`mark` is a pattern for one of the file's first lines. `parse` gives at least one block, or raises."""

    def claims(file: DataFile) -> bool:
        lines = itertools.islice(_lines(file, silent), 20) if file.holds_table else ()
        return any(re.match(mark, text, re.IGNORECASE) for _, text in lines)

    def form(file: DataFile) -> LongForm:
        first, metadata = next(parse(_lines(file, silent))), from_solver(Metadata(), name)
        if first.source:
            metadata.origins.note("incidence_sense", FORMAT)
        rows = [
            (first.frequency, theta, phi, *first.source, complex(*e[:2])) for theta, phi, *e in first.rows[:SHOWN_ROWS]
        ]
        sample = [[numerals.show_complex(number, 7) for number in row] for row in rows]

        def read_rows(used: Sequence[Column], progress: Progress) -> Rows:
            return _rows(parse(_lines(file, progress)), file, metadata)

        return LongForm(_NAMES[: 3 + len(first.source)], {}, sample, metadata, _COMPONENTS, read_rows, True)

    def look(file: DataFile) -> FirstLook:
        return form(file).look(file)

    def read(file: DataFile, progress: Progress) -> Contents:
        long = form(file)
        if long.names != _NAMES and not file.member:
            raise InputError(NO_INCIDENCE)
        return long.read(file, progress)

    return Format(claims, look, read)
