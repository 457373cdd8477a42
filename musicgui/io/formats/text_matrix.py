"""A bare matrix as text or on a sheet: a row of cells for each receiver."""

from dataclasses import replace

from musicgui.base.progress import Progress, part
from musicgui.io.arrays import bare_matrix
from musicgui.io.contents import Contents
from musicgui.io.format import DataFile, FirstLook, Format, look_at_table
from musicgui.io.tables import columns
from musicgui.units import numerals


def _claims(file: DataFile) -> bool:
    table, options = file.table, file.options
    if options.columns or columns.recognised(table.names) > 1:
        return False
    cells = [numerals.parse(cell) for row in table.sample[:5] for cell in row[:20]]
    mostly_complex = 2 * sum(isinstance(cell[0], complex) for cell in cells if cell) > len(cells)
    return mostly_complex or not any(table.names) or bool(options.imaginary or options.observation)


def _look(file: DataFile) -> FirstLook:
    return replace(look_at_table(file.table), open_options=bare_matrix.OPEN)


def _read(file: DataFile, progress: Progress) -> Contents:
    bare = bare_matrix.from_table(file.table, part(progress, 0, 0.5 if file.options.imaginary else 1))
    return bare_matrix.completed(bare, file, part(progress, 0.5, 1))


FORMAT = Format(_claims, _look, _read, name="bare matrix")
