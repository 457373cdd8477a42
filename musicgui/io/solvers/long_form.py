"""A file in another layout, shown to the reader of long tables, which knows the units, questions and checks."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from musicgui.base.arrays import Array
from musicgui.base.errors import InputError
from musicgui.base.findings import Finding
from musicgui.base.progress import Progress
from musicgui.io.choices.origins import FORMAT
from musicgui.io.contents import Contents
from musicgui.io.format import Container, DataFile, FirstLook
from musicgui.io.formats import long_table
from musicgui.io.solvers import polarisation
from musicgui.io.tables import columns
from musicgui.io.tables.cells import Numbers
from musicgui.io.tables.columns import Column
from musicgui.io.tables.metadata import Metadata
from musicgui.units import symbols
from musicgui.units.symbols import PLUS

NO_INCIDENCE = (
    "The file does not say where the wave comes from. Save one file for each incidence in a folder, with the angle in "
    "its name, as in phi_030, and open the folder."
)


@dataclass(frozen=True)
class Rows:
    cells: dict[int, Array]  # by their column's index in the long form
    values: Array
    trace: str
    lines: Array
    findings: list[Finding] = field(default_factory=list)


@dataclass(frozen=True)
class LongForm:
    names: list[str]  # of the columns before the last, which is the complex value
    roles: dict[int, str]  # where a name does not tell; the user's choices go first
    sample: list[list[str]]
    metadata: Metadata
    traces: tuple[str, ...]
    rows: Callable[[Sequence[Column], Progress], Rows]
    polarised_incidence: bool = False  # the incident field is given along its own θ̂ and φ̂

    def choices(self, file: DataFile) -> tuple[tuple[str, str], ...]:
        asked = file.options.columns
        taken = {columns.guess(0, role).role for _, role in asked} - {"ignore"}
        own = [(str(at + 1), role) for at, role in self.roles.items() if columns.guess(0, role).role not in taken]
        return (*own, *asked)

    def look(self, file: DataFile) -> FirstLook:
        look = long_table.FORMAT.look(self._shown(file))
        if len(self.traces) < 2:
            return look
        return replace(look, traces=self.traces, open_options=look.open_options | {"trace"})

    def read(self, file: DataFile, progress: Progress) -> Contents:
        contents = long_table.FORMAT.read(self._shown(file), progress)
        assert isinstance(contents, Contents)
        return contents

    def _shown(self, file: DataFile) -> DataFile:
        numbers = partial(self._numbers, file=file)
        table = replace(
            file.table, names=[*self.names, "value"], sample=self.sample, metadata=self.metadata, numbers=numbers
        )
        own = Container(lambda other: other.path == file.path, lambda other: table)
        options = replace(file.options, columns=self.choices(file))
        return replace(file, options=options, containers=[own, *file.containers])

    def _numbers(self, used: Sequence[Column], progress: Progress, file: DataFile) -> Numbers:
        keys = [column for column in used if column.index < len(self.names)]
        if any(column.role in columns.VALUES for column in keys):
            raise InputError("This file's values are in the last column shown. Give the others another role.")
        rows = self.rows(keys, progress)
        sides = ["obs"] * polarisation.is_spherical(rows.trace) + [*columns.INCIDENT_SIDES] * self.polarised_incidence
        signs = np.ones(len(rows.values))
        for side in sides:
            angles = {column.role: column for column in keys if column.role in (f"{side}_theta", f"{side}_phi")}
            if len(angles) == 2:
                phi, theta = _radians([angles[role] for role in sorted(angles)], rows.cells, file)
                signs *= polarisation.signs(theta, phi)
        findings = list(rows.findings)
        if (signs != 1).any():
            findings.append(Finding("poles_crossed", turned=int((signs < 0).sum()), left=int(np.isnan(signs).sum())))
        kept = ~np.isnan(signs)
        cells = rows.cells | {len(self.names): rows.values * signs}
        if not kept.any():
            raise InputError("Only directions along the z axis are left. Export more angles.")
        return Numbers(np.column_stack([cells[column.index][kept] for column in used]), rows.lines[kept], findings)


def _radians(angles: list[Column], cells: Mapping[int, Array], file: DataFile) -> list[Array]:
    """Angles without a unit are later asked about, unless only degrees fit them."""
    factors = symbols.FACTORS["angle"]
    return [
        cells[column.index] * factors.get(column.unit, factors[file.options.angle_unit or "deg"]) for column in angles
    ]


def from_solver(metadata: Metadata, name: str) -> Metadata:
    """FEKO, CST, HFSS and COMSOL all write phasors for exp(+jωt). A line in the file that says otherwise goes first."""
    metadata.origins.note("format", FORMAT, name)
    metadata.format_convention = PLUS
    if metadata.time_convention is None and not metadata.mentioned:
        metadata.time_convention = PLUS
        metadata.origins.note("time_convention", FORMAT)
    return metadata
