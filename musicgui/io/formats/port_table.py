"""Long tables that give the antennas of one side, or of both, by their numbers alone."""

import re
from dataclasses import replace

from musicgui.base.errors import InputError
from musicgui.base.progress import Progress
from musicgui.io.analysers.tables import AnalyserTable
from musicgui.io.choices.questions import Unanswered
from musicgui.io.contents import Contents
from musicgui.io.format import SHOWN_COLUMNS, Container, DataFile, FirstLook, Format
from musicgui.io.formats import long_table
from musicgui.io.geometry import ports
from musicgui.io.tables import columns
from musicgui.io.tables.columns import Column
from musicgui.io.tables.side_columns import ANTENNAS, PREFIXES
from musicgui.io.tables.spare_columns import not_set_aside

_BARE = {
    "observation": re.compile(r"(?:rx|receiver|rec|receive)[ _]?(?:ant|antenna|nr|num|#)?", re.IGNORECASE),
    "incidence": re.compile(
        r"(?:tx|transmitter|transmit|emitter|source|src)[ _]?(?:ant|antenna|nr|num|#)?", re.IGNORECASE
    ),
}


def _numbered(file: DataFile) -> dict[str, Column]:
    """For each side that has neither directions nor positions, the column with its numbers."""
    assigned, found = long_table.assigned_columns(file), {}
    free = [column for column in not_set_aside(assigned, file.options) if column.role == "ignore"]
    for name, short in ANTENNAS.items():
        placing = (*(f"{prefix}_" for prefix in PREFIXES[name]), f"{short}_pos_")
        if any(column.role.startswith(placing) for column in assigned):
            continue
        fitting = [column for column in assigned if column.role == f"{short}_channel"]
        fitting += [column for column in free if _BARE[name].fullmatch(column.name)]
        if fitting:
            found[name] = fitting[0]
    return found


def _is_lone_trace(file: DataFile) -> bool:
    return isinstance(file.table, AnalyserTable) and len(file.table.names) <= 3 and not file.member


def _claims(file: DataFile) -> bool:
    if not file.holds_table or not any(file.table.names):
        return False
    if _is_lone_trace(file):
        return True
    if len(file.table.names) > SHOWN_COLUMNS or not (numbered := _numbered(file)):
        return False
    values = [column.role for column in long_table.assigned_columns(file) if column.role in columns.VALUES]
    return len(numbered) == len(ANTENNAS) or 0 < len(values) == len(set(values))  # or else it labels a matrix's rows


def _as_long_table(file: DataFile, numbered: dict[str, Column]) -> DataFile:
    roles = tuple((str(column.index + 1), f"{ANTENNAS[name]}_channel") for name, column in numbered.items())
    options = replace(file.options, columns=file.options.columns + roles, **dict.fromkeys(numbered))  # type: ignore[arg-type]
    return replace(file, options=options, containers=[Container(lambda _: True, lambda _: file.table)], numbered=True)


def _look(file: DataFile) -> FirstLook:
    numbered = _numbered(file)
    look = long_table.FORMAT.look(_as_long_table(file, numbered))
    return replace(look, open_options=look.open_options | {*numbered, *["reflections"] * (len(numbered) == 2)})


def _read(file: DataFile, progress: Progress) -> Contents:
    if _is_lone_trace(file):
        raise InputError(
            "The file holds an analyser's sweep at one place, with no angles. Open the folder that has such a file for "
            "each stop, with the angle in its name."
        )
    numbered = _numbered(file)
    questions = {
        name: ports.question(name, column.name) for name, column in numbered.items() if not getattr(file.options, name)
    }
    try:
        contents = long_table.FORMAT.read(_as_long_table(file, numbered), progress)
    except Unanswered as error:
        raise Unanswered(error.questions | questions) from None
    if questions:
        raise Unanswered(questions)
    assert isinstance(contents, Contents)
    ports.place(contents, list(numbered), file, file.table.ports if isinstance(file.table, AnalyserTable) else None)
    return contents


FORMAT = Format(_claims, _look, _read, name="table")
