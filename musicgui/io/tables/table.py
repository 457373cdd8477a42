"""A table of cells, from a text file or a sheet: its header, and its rows in blocks."""

import itertools
import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from musicgui.base.errors import InputError
from musicgui.base.findings import Finding
from musicgui.io.disk import files
from musicgui.io.tables import columns, dialect
from musicgui.io.tables.dialect import Dialect, is_comment
from musicgui.io.tables.metadata import COMMENT_MARKS, Metadata
from musicgui.units import numerals, symbols

_BLOCK = 2**19  # characters
_LONGEST_LINE = 2**22
_HEAD = 300  # lines in which the header is looked for


@dataclass(frozen=True)
class Block:
    first: int  # the number of its first line, from 1
    lines: list[str]
    done: float  # the share of the file that lies before its end


Blocks = Callable[[], Iterator[Block]]


@dataclass
class Table:
    blocks: Blocks
    dialect: Dialect
    names: list[str]  # empty strings where there is no header
    start: int  # the line on which the rows begin
    sample: list[list[str]]  # the first rows
    preamble: list[str]
    metadata: Metadata
    header_rows: list[list[str]] = field(default_factory=list)  # as they would look if repeated
    sheets: tuple[str, ...] = ()
    traces: tuple[str, ...] = ()  # what the option `trace` may pick
    rivals: tuple[str, ...] = ()  # the sheets that could have been meant; this is the first
    numbers: Callable[..., Any] | None = None  # stands in for `cells.read_numbers`, where the rows are not text

    def sheet_findings(self) -> list[Finding]:
        return [Finding("other_sheet", read=self.rivals[0], other=self.rivals[1])] if len(self.rivals) > 1 else []


def text_blocks(path: Path) -> Iterator[Block]:
    with files.reading(path) as stream, files.as_text(stream) as text:
        size, first = files.size_of(path), 1
        while chunk := text.read(_BLOCK):
            rest = text.readline(_LONGEST_LINE)
            chunk += rest
            if "\0" in chunk:
                raise InputError(
                    "This is not a text table, nor a known binary format. "
                    "Save the data as CSV, .xlsx, .mat, .npy or .npz."
                )
            lines = chunk.removesuffix("\n").replace("\x1a", "").split("\n")
            if len(rest) == _LONGEST_LINE:
                raise InputError(
                    f"Line {first + len(lines) - 1} is longer than the limit of {_LONGEST_LINE:,} characters. "
                    "Put each row on a line of its own."
                )
            yield Block(first, lines, stream.tell() / size)
            first += len(lines)


def is_blank(line: str) -> bool:
    return not line.strip(' \t,;|"\u00a0\ufeff')


def uncommented(line: str) -> str:
    stripped = line.lstrip(" \ufeff")
    if stripped[1:].startswith(COMMENT_MARKS) and stripped[0] == '"':
        return '"' + stripped[1:].lstrip("#%!/ ")
    return stripped.lstrip("#%!/ ") if is_comment(line) else line


def trimmed(cells: list[str]) -> list[str]:
    """Drop the empty cells at the end of a row."""
    return cells[: max((index + 1 for index, cell in enumerate(cells) if cell), default=0)]


def _numeric(cells: list[str]) -> int:
    return sum(numerals.parse(cell) is not None for cell in cells[:100])


def _is_row(cells: list[str]) -> bool:
    """Tell a row of data from a header. The test is lenient, so that a damaged row is no header."""
    parsed = [numerals.parse(cell) for cell in cells[:100] if not numerals.is_gap(cell)]
    numbers = [number[0] for number in parsed if number]
    mostly = any(cells) and 2 * len(numbers) >= len(parsed) + bool(parsed)
    garbled = 2 * sum(bool(re.match(r"\(?[+-]?\.?\d", cell)) for cell in cells[:100]) > max(len(parsed), 2)
    return mostly or garbled or len(numbers) > 3 or any(number.real and number.imag for number in numbers)


def _header_cells(line: str, style: Dialect, width: int) -> list[str]:
    """A header may be separated otherwise than its rows, above all behind a comment mark."""
    line = uncommented(line)
    ways = [style.raw_cells(line), re.split(r"\s{2,}|\t", line.strip())]
    ways += [Dialect(mark).raw_cells(line) for mark in (",", ";", dialect.SPACES)] if len(ways[0]) != width else []
    tidied = [[numerals.tidy(cell) for cell in cells] for cells in ways]
    return max(tidied, key=lambda cells: columns.recognised(cells) + 2.5 * (len(cells) == width) * (cells is tidied[0]))


def _head(blocks: Blocks) -> list[tuple[int, str]]:
    """The first lines that are not blank, with their numbers. Comments do not count toward how many."""
    head: list[tuple[int, str]] = []
    rows = size = 0
    for block in blocks():
        for number, line in enumerate(block.lines, block.first):
            if not is_blank(line):
                head.append((number, line))
                rows, size = rows + (not is_comment(line)), size + len(line)
                if rows >= _HEAD or size > _LONGEST_LINE or len(head) > 20 * _HEAD:
                    return head
        if block.first > 100_000 * _HEAD:
            break
    return head


def open_table(blocks: Blocks, style: Dialect | None = None, *, sheet: bool = False) -> Table:
    """Find the header and the first row. What stands above them is searched for settings."""
    head = _head(blocks)
    style = style or (dialect.of_sheet if sheet else dialect.detect)([line for _, line in head])
    cells = [[] if is_comment(line) else style.split(line) for _, line in head]
    rows = [index for index, row in enumerate(cells) if _is_row(row)]
    if not rows:
        raise InputError("The file is empty of measurements: it has no row of numbers. Check that it is the right one.")
    width = Counter(len(cells[index]) for index in rows).most_common(1)[0][0]
    # A title may hold numbers too, so the header is looked for down to the first row of full width.
    first_full = next(index for index in rows if len(trimmed(cells[index])) > width / 2 or index == rows[-1])
    above = range(first_full)[-_HEAD:]
    candidates = {index: _header_cells(head[index][1][:20_000], style, width) for index in above if index not in rows}
    scores = {index: columns.recognised(names) for index, names in candidates.items()}
    at = max(scores, key=lambda index: (scores[index], index), default=None)
    if at is None or (scores[at] < 3 and not (scores[at] and len(trimmed(candidates[at])) in (width, width - 1))):
        fitting = [i for i in candidates if max(width - 1, 2) <= len(trimmed(cells[i])) <= width]
        at = fitting[-1] if fitting and not _numeric(cells[fitting[-1]]) else None
        if at is not None:
            candidates[at] = cells[at]
        elif fitting and style.delimiter != dialect.SPACES and len(cells[fitting[-1]]) == width:
            rows = sorted([fitting[-1], *rows])  # a row with words in it, which must be reported
    names, header_rows, first = [""] * width, [], rows[0]
    if at is not None:
        names, header_rows, first = trimmed(candidates[at]), [trimmed(style.split(uncommented(head[at][1])))], at + 1
        below = trimmed(style.split(uncommented(head[first][1])))  # it may give the units
        units = (symbols.canonical(cell) or symbols.length_unit(cell) or cell[:1] in ("-", "[", "(") for cell in below)
        if first < rows[-1] and not _numeric(below) and any(units):
            pairs = itertools.zip_longest(names, below[: len(names)], fillvalue="")
            names = [f"{name} [{unit.strip('[]()')}]" if unit.strip("-") else name for name, unit in pairs]
            header_rows.append(below)
            first += 1
    metadata = Metadata()
    for index, (number, line) in enumerate(head):
        if index != at and (index < first_full or is_comment(line)) and not columns.recognised(line.split(",")[1:]) > 1:
            metadata.note(line, number, style.decimal)
    sample = [cells[index] for index in rows if index >= first]
    metadata.overhear(" ".join([*names, *(sample[0] if sample else ())]))
    preamble = [line for _, line in head[:first]]
    return Table(blocks, style, names, head[first][0], sample, preamble, metadata, header_rows)
