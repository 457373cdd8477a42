"""The CSV of Keysight's FieldFox, which names its columns in a comment and has its rows between BEGIN and END."""

import re
from collections.abc import Iterator

from musicgui.base.errors import InputError, first_few
from musicgui.io.analysers import tables
from musicgui.io.format import Container, DataFile
from musicgui.io.tables.dialect import Dialect
from musicgui.io.tables.table import Table, trimmed

_NAMES = re.compile(r"!\s*DATA\s+(Freq\w*\s*,.*)", re.IGNORECASE)
_UNIT = re.compile(r"!\s*FREQ UNIT\s+(\w+)", re.IGNORECASE)
_STYLE = Dialect(",")


def _claims(file: DataFile) -> bool:
    return b"FILETYPE CSV" in file.start and any(map(_NAMES.fullmatch, tables.head(file)))


def _rows(file: DataFile, header: str) -> Iterator[tuple[int, str, float]]:
    """Yield the header, the rows and the # comments. Other comments are instrument settings, and are skipped."""
    marks = []
    for number, line, done in tables.lines_of(file):
        if (mark := line.strip().rstrip(",")) in ("BEGIN", "END"):
            marks.append(mark)
            if marks == ["BEGIN"]:
                yield number, header, done
        elif marks == ["BEGIN"] or line.startswith("#"):
            yield number, line, done
    if marks != ["BEGIN", "END"]:
        raise InputError("The rows must stand between one BEGIN and one END. The file may be cut short: save it again.")


def _unpack(file: DataFile) -> Table:
    lines = tables.head(file)
    written = next(trimmed(_STYLE.split(match[1]))[1:] for line in lines if (match := _NAMES.fullmatch(line)))
    unit = next((match[1] for line in lines if (match := _UNIT.match(line))), "Hz")
    first = next((line for line in lines if line[:1].isdigit()), "")
    if (count := len(trimmed(_STYLE.split(first))) - 1) < 2:
        raise InputError(
            f"The FieldFox saved only what its screen showed of {first_few(written) or 'the trace'}, one number at "
            "each frequency. Save it as S1P or S2P, which hold both the size and the phase."
        )
    parts = [re.search(r"(?i)\b(real|imag)", name) for name in written]
    questions: dict[str, str]
    if count == 2 and [part and part[1].lower() for part in parts] == ["real", "imag"]:
        names, questions = ["re", "im"], {}
    else:
        names = [f"Trace {number}" for number in range(1, count + 1)]
        cause = f"The FieldFox does not say in which form it saved {first_few(written)}."
        questions = tables.form_question(file, f"{cause} For real and imaginary parts", "for dB and degrees")
    header = ",".join([f"Frequency [{unit}]", *names])
    return tables.analyser_table(lambda: tables.in_blocks(_rows(file, header)), _STYLE, "FieldFox CSV", questions)


CONTAINER = Container(_claims, _unpack)
