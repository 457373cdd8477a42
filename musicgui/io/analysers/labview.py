"""LabVIEW's measurement files (.lvm): a header, then segments, each of which may have a header of its own."""

import re
from collections.abc import Iterator

from musicgui.base.errors import InputError, shorten
from musicgui.io.analysers import tables
from musicgui.io.choices.origins import FORMAT
from musicgui.io.format import Container, DataFile
from musicgui.io.tables import columns, dialect
from musicgui.io.tables.dialect import Dialect
from musicgui.io.tables.table import Table, open_table, trimmed
from musicgui.units import numerals, symbols

_X = "X_Value"
_END = "***End_of_Header***"
_FREE_TEXT = ("Description", "Notes", "Project")
_DEFAULT_LABELS = ("", "volts", "v")  # LabVIEW labels any channel so, unless it is told otherwise
Tags = dict[str, list[str]]


def _unescaped(text: str) -> str:
    """In text, a separator or a line end is written as a backslash and two hexadecimal digits."""
    return re.sub(r"\\([0-9A-Fa-f]{2})", lambda match: chr(int(match[1], 16)), text)


def _tag(tags: Tags, name: str, index: int = 1) -> str:
    return " ".join(_unescaped("".join(tags.get(name, [])[index : index + 1])).split())


def _style(lines: list[str]) -> Dialect:
    """Find the separator, which follows any tag, and the decimal mark, which version 1 does not state."""
    separator = next((match[1] for line in lines if (match := re.match(r'"?\w+_Version"?([\t,;])', line))), "\t")
    stated = next((match[1] for line in lines if (match := re.match(r'"?Decimal_Separator"?."?([.,])', line))), None)
    rows = [line for line in lines if not line[:1].isalpha()][:100]
    found = dialect.detect([f"sep={separator}", *rows]).decimal
    return Dialect(separator, found if stated is None or (separator == ";" and found == ",") else stated)


def _names(heading: list[str], tags: Tags) -> dict[int, str]:
    """Name the columns to keep, with their units. Of several X columns, only the first is kept."""
    swept = _tag(tags, "X_Dimension").lower() == "frequency"
    names = {0: f"Frequency [{_tag(tags, 'X_Unit_Label') or 'Hz'}]" if swept else _X}
    for index, name in enumerate(heading[1:], 1):
        if name != _X and not (name == "Comment" and index == len(heading) - 1):
            name, label = " ".join(_unescaped(name).split()), _tag(tags, "Y_Unit_Label", index)
            column = columns.guess(index, name)
            labelled = label.lower() not in _DEFAULT_LABELS and not column.unit
            known = symbols.canonical(label) or symbols.length_unit(label) or column.role != "ignore"
            names[index] = f"{name} [{label}]" if labelled and known else name
    return names


def _stepped(tags: Tags, row: int, line: int, decimal: str) -> str:
    """Compute X for a row, where the file gives only its start and its step."""
    start, step = (numerals.parse(_tag(tags, name)) for name in ("X0", "Delta_X"))
    if not start or not step:
        if _tag(tags, "X_Dimension").lower() == "frequency":
            raise InputError(f"Line {line} has no frequency, and X0 and Delta_X give none. Save it with an X column.")
        return "0"
    return f"{(start[0] + row * step[0]).real:.15e}".replace(".", decimal)


def _rows(file: DataFile, style: Dialect) -> Iterator[tuple[int, str, float]]:
    tags: Tags = {}
    heading: list[str] = []
    names: dict[int, str] = {}
    written, in_header, special, fresh, row = None, True, False, True, 0
    for number, line, done in tables.lines_of(file):
        cells = [numerals.tidy(cell).strip('"') for cell in style.raw_cells(line)]
        tag = cells[0]
        if special or tag == "***Start_Special***":
            special = tag != "***End_Special***"
        elif tag == _END:
            in_header, fresh, row = False, True, 0
        elif tag == _X:
            heading, in_header, fresh, row = trimmed(cells), False, True, 0
        elif dialect.is_comment(line):
            yield number, line, done
        elif in_header or tag in ("Channels", "LabVIEW Measurement", *_FREE_TEXT) or re.match(r"(Test|UUT)_", tag):
            in_header, tags[tag] = True, cells
            if tag in _FREE_TEXT:
                for text in _unescaped(" ".join(cells[1:])).splitlines():
                    yield number, f"# {text}", done
        else:
            if fresh:
                heading = heading or [_X, *(f"Untitled {index}" for index in range(1, len(trimmed(cells))))]
                names, fresh = _names(heading, tags), False
                if written is None:
                    written = list(names.values())
                    yield number - 1, "\t".join(written), done
                elif written != list(names.values()):
                    raise InputError(
                        f"The segment at line {number} has other channels or units than the first, which has "
                        f"{shorten(', '.join(written))}. Save each kind in a file of its own."
                    )
            if len(cells) <= max(names) or any(cells[len(heading) + (heading[-1] != "Comment") :]):
                raise InputError(f"Line {number} does not have a cell for each channel. Correct it, or delete it.")
            if names[0] != _X and any(cells[i] != tag for i, name in enumerate(heading[: len(cells)]) if name == _X):
                raise InputError(f"In line {number} the channels' frequencies differ. Save them with one X column.")
            cells[0] = tag or _stepped(tags, row, number, style.decimal)
            row += 1
            yield number, "\t".join(cells[index] for index in names), done


def _unpack(file: DataFile) -> Table:
    style = _style(tables.head(file))
    table = open_table(lambda: tables.in_blocks(_rows(file, style)), Dialect("\t", style.decimal))
    table.metadata.origins.note("format", FORMAT, "LabVIEW measurement")
    return table


def _claims(file: DataFile) -> bool:
    return any(line.lstrip('"').startswith("LabVIEW Measurement") for line in tables.head(file)[:5])


CONTAINER = Container(_claims, _unpack)
