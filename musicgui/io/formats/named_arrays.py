"""A matrix among named arrays, which may also give its sides and its waves."""

from musicgui.base.errors import first_few
from musicgui.base.findings import Finding
from musicgui.base.progress import Progress
from musicgui.io.arrays import array_settings, array_sides, bare_matrix
from musicgui.io.arrays.array_names import imaginary_of, matrix_in, matrix_names
from musicgui.io.arrays.bare_matrix import Bare
from musicgui.io.arrays.companions import companions_of
from musicgui.io.contents import Contents
from musicgui.io.format import DataFile, FirstLook, Format, look_at_arrays


def _look(file: DataFile) -> FirstLook:
    return look_at_arrays(file.arrays, bare_matrix.OPEN, matrix_names(file.arrays))


def _read(file: DataFile, progress: Progress) -> Contents:
    chosen, values = matrix_in(file.arrays, file.options.variable)
    bare, beside = Bare(values), companions_of(file.arrays, chosen, file.options)
    array_sides.name_plain_angles(beside)
    array_sides.collapse_grids(bare, beside)
    array_settings.add_waves(bare, beside, file.options)
    array_settings.add_settings(bare, beside, file.options)
    array_sides.add_sides(bare, beside, file)
    contents = bare_matrix.completed(bare, file, progress)
    unused, matter = array_settings.left_over(beside, contents.waves)
    origins = contents.metadata.origins
    origins.unused += [f"array {name!r}" for name in unused if name != imaginary_of(file.arrays, chosen)]
    if len(file.arrays) > 1:
        origins.note("variable", "the file", chosen)
    contents.findings += [Finding("arrays_unused", names=first_few(matter))] * bool(matter)
    return contents


FORMAT = Format(lambda file: not file.holds_table, _look, _read, name="arrays")
