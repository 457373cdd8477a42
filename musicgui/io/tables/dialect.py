"""How a text file separates its cells and writes its decimals."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass

from musicgui.io.tables.metadata import COMMENT_MARKS
from musicgui.units import numerals, symbols

SPACES = " "
_DELIMITERS = ("\t", ";", ",", "|", SPACES)
_TOKEN = re.compile(r'"[^"]*"|\([^()]*\)(?!\S)|\[[^\[\]]*\](?!\S)|\S+')
_LOOSE_SIGN = re.compile(r"(?<=[\d.N]) +([+-]) +(?=[\d.N][^\s+]{0,40}(?:\+\d+)?\*?(?:im|[ijI])\b)")
_OUTSIDE_BRACKETS = re.compile(r",(?![^()\[\]]{0,100}[)\]])")
_TRAILING_COMMENT = re.compile(r"\s+#\s.*")


@dataclass(frozen=True)
class Dialect:
    delimiter: str = ","
    decimal: str = "."

    def split(self, line: str) -> list[str]:
        """The line's cells, tidied."""
        if "#" in line and '"' not in line:
            line = _TRAILING_COMMENT.sub("", line)
        return [numerals.tidy(cell) for cell in self.raw_cells(line)]

    def raw_cells(self, line: str) -> list[str]:
        line = line.rstrip("\n")
        if self.delimiter == SPACES:
            return _spaced(line)
        if '"' in line:
            try:
                return next(csv.reader([line], delimiter=self.delimiter, skipinitialspace=True))
            except csv.Error:
                pass
        if self.delimiter == "," and ("(" in line or "[" in line):
            return _OUTSIDE_BRACKETS.split(line)
        return line.split(self.delimiter)


def _is_unit(token: str) -> bool:
    """A bare "m" or "W" may be a column's name, so lengths, powers and rare units count only in brackets."""
    unit = symbols.canonical(token.strip("[]()"))
    if token[0] in "[(":
        return bool(unit or symbols.length_unit(token[1:-1]))
    return unit in symbols.FACTORS["speed"] or (unit in symbols.USUAL and unit not in symbols.FACTORS["power"])


def _spaced(line: str) -> list[str]:
    """Split at spaces, except inside a complex number or before a unit."""
    cells: list[str] = []
    for token in _TOKEN.findall(_LOOSE_SIGN.sub(r"\1", numerals.tidy(line))):
        if cells and token[-1] not in "0123456789" and _is_unit(token):
            cells[-1] += " " + token
        else:
            cells.append(token.strip('"'))
    return cells


def is_comment(line: str) -> bool:
    """A spreadsheet's error, such as #N/A, is a cell and not a comment."""
    start = line.lstrip('" \t\ufeff')
    return start.startswith(COMMENT_MARKS) and not re.match(r"#(?:N/A|NV|[A-Z/0]+[!?]|#+[,;\t][-\d])", start)


def of_sheet(lines: Sequence[str]) -> Dialect:
    """A sheet's true numbers come with a point and cannot be taken for thousands, so only its text can tell."""
    cells = (cell for line in lines if not is_comment(line) for cell in Dialect("\t").split(line[:2000]))
    commas = (cell for cell in cells if "," in cell and "." not in cell and "(" not in cell and numerals.parse(cell))
    return Dialect("\t", "," if any(not numerals.may_be_thousands(cell, "") for cell in commas) else ".")


def detect(lines: Sequence[str]) -> Dialect:
    """The delimiter is the one that leaves the most text in cells that are numbers, unless a `sep=` line names it."""
    declared = re.match(r'"?sep=(.)', lines[0], re.IGNORECASE) if lines else None
    rows = [line[:2000] for line in lines if not is_comment(line)]
    rows = rows[:10] + rows[10:][-30:]

    def numbers(delimiter: str) -> list[str]:
        cells = (cell for row in rows for cell in Dialect(delimiter).raw_cells(row))
        return [cell for cell in cells if numerals.parse(numerals.tidy(cell))]

    def covered(delimiter: str) -> float:
        handicap = 0.75 if delimiter == SPACES else 1  # spaces also split the numbers out of titles
        return handicap * sum(len(cell.replace(" ", "")) + 1 for cell in numbers(delimiter))

    present = [mark for mark in _DELIMITERS if mark == SPACES or any(mark in row for row in rows)]
    delimiter = declared[1] if declared and declared[1] not in '"\n' else max(present, key=covered)
    cells = [cell for cell in numbers(delimiter) if not numerals.may_be_thousands(numerals.tidy(cell), "")]
    cells = cells or numbers(delimiter)
    commas, points = sum("," in cell and "." not in cell for cell in cells), sum("." in cell for cell in cells)
    return Dialect(delimiter, "," if commas > points else ".")
