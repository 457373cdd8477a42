"""Institut Fresnel's 2001 and 2005 files (Belkebir and Saillard 2001; Geffrin, Sabouroux and Eyraud 2005).

Each row is: view, receiver, GHz, the total field, and the incident field, with time dependence exp(+iωt). The indices
count from 1 and tell where the antennas stand. The targets are long cylinders.
"""

import re
from dataclasses import replace

import numpy as np

from musicgui.base import limits
from musicgui.base.errors import InputError
from musicgui.base.findings import Finding
from musicgui.base.progress import Progress
from musicgui.io.choices.options import ROWS
from musicgui.io.contents import Contents, Side, assemble
from musicgui.io.format import ALWAYS_OPEN, DataFile, FirstLook, Format, look_at_table, signature
from musicgui.io.geometry.channels import group_waves
from musicgui.io.tables.cells import read_numbers
from musicgui.io.tables.columns import Column
from musicgui.io.tables.metadata import Metadata
from musicgui.io.tables.table import Table, trimmed
from musicgui.io.values.waves import resolve_waves
from musicgui.physics.layouts import Layout
from musicgui.units import numerals
from musicgui.units.symbols import PLUS

NAMES = ["view", "receiver", "GHz", "Re total", "Im total", "Re incident", "Im incident"]
_SPEED_OF_LIGHT = 299_792_458.0
_PLACES = {49: 72, 241: 360}  # receivers for each view, and the places on the circle that they are numbered by
_DISTANCES = {49: (0.76, 0.72), 241: (1.67, 1.67)}  # of the receiver and of the source, in metres


def _stated(table: Table, what: str) -> int | None:
    match = re.search(rf"number\W+of\W+{what}\W*(\d{{1,9}})", "\n".join(table.preamble), re.IGNORECASE)
    return int(match[1]) if match else None


def _claims(file: DataFile) -> bool:
    """Recognise the header, or else the first row with which all these files start."""
    table = file.table
    if not table.sample or len(first := trimmed(table.sample[0])) != len(NAMES):
        return False
    if _stated(table, "views") and _stated(table, "receivers"):
        return True
    start = [numerals.parse(cell) for cell in first[:2]]
    return not any(table.names) and start in ([(1, ""), (13, "")], [(1, ""), (61, "")])


def _look(file: DataFile) -> FirstLook:
    look, header = look_at_table(file.table), signature(file.table.preamble)
    return replace(look, names=NAMES, signature=header, open_options=ALWAYS_OPEN, time_convention=PLUS)


def _read(file: DataFile, progress: Progress) -> Contents:
    table, options = file.table, file.options
    columns = [Column(index, name, "number") for index, name in enumerate(NAMES)]
    numbers = read_numbers(replace(table, names=NAMES), columns, progress)
    rows, lines = numbers.values, numbers.lines
    receivers = _stated(table, "receivers") or len(np.unique(rows[rows[:, 0] == 1, 1]))
    if receivers not in _PLACES:
        raise InputError(
            f"This looks like an Institut Fresnel file with {receivers} receivers a view, but only those with 49 "
            "(2001) and 241 (2005) are known. Convert it to a table with angles."
        )
    counts = _stated(table, "views") or max(int(rows[:, 0].max()), 1), _PLACES[receivers]
    limits.check_directions(counts[0], "incidence")
    for column, count in zip(columns, counts, strict=False):
        index = rows[:, column.index]
        if len(bad := np.flatnonzero((index < 1) | (index > count) | (index != np.round(index)))):
            raise InputError(
                f"Line {lines[bad[0]]}, {column.title}: {index[bad[0]]:g} is not a whole number from 1 to {count}."
            )
    first, wave = group_waves(rows[:, 2], lines, columns[2])
    distances = {side: (distance, "m") for side, distance in zip(ROWS, _DISTANCES[receivers], strict=True)}
    metadata = Metadata({"speed": _SPEED_OF_LIGHT}, PLUS, dimensions=2, distances=distances, rig_known=True)
    metadata.format_convention = PLUS
    waves, picked = resolve_waves(None, rows[first, 2] * 1e9, metadata, options)
    scattered = rows[:, 3] - rows[:, 5] + 1j * (rows[:, 4] - rows[:, 6])
    place = wave, rows[:, 1].astype(int) - 1, rows[:, 0].astype(int) - 1
    values, pairs, repeats = assemble(scattered, place, (len(first), counts[1], counts[0]), picked)
    observation = Side(Layout("circle", counts[1]).vectors())
    incidence = Side(Layout("circle", counts[0]).vectors(), prefix="src")
    findings = numbers.findings + repeats
    if (expected := counts[0] * receivers * len(first)) > len(rows):
        findings.append(Finding("rows_missing", count=len(rows), expected=expected))
    return Contents(values, pairs, observation, incidence, waves, picked, metadata, findings)


FORMAT = Format(_claims, _look, _read, name="Institut Fresnel")
