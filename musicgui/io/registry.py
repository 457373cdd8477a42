"""The one place that decides what kind of file this is. In each list, the first that claims a file gets it.

They are listed, not discovered, so that a frozen bundle finds them as it finds any import.
"""

from pathlib import Path

from musicgui.base.progress import Progress, silent
from musicgui.io.analysers import fieldfox, labview, touchstone, trace_csv
from musicgui.io.choices.options import ReadOptions
from musicgui.io.containers import hdf5_arrays, matlab, numpy_files, octave, plain_text, refused, workbook
from musicgui.io.format import DataFile, Format
from musicgui.io.formats import (
    brain,
    cst_source,
    feko,
    file_set,
    fresnel,
    long_table,
    mfmc,
    named_arrays,
    named_traces,
    port_table,
    sofa,
    text_matrix,
    wide_table,
)

CONTAINERS = [
    each.CONTAINER
    for each in (
        refused,
        workbook,
        numpy_files,
        hdf5_arrays,
        octave,
        matlab,
        touchstone,
        labview,
        fieldfox,
        trace_csv,
        plain_text,
    )
]
FORMATS = [
    each.FORMAT
    for each in (
        mfmc,
        sofa,
        brain,
        named_traces,
        named_arrays,
        feko,
        cst_source,
        fresnel,
        port_table,
        wide_table,
        text_matrix,
        long_table,
    )
]


def identify(
    path: Path, options: ReadOptions, *, far_field: bool = False, progress: Progress = silent
) -> tuple[Format, DataFile]:
    file = DataFile(path, options, CONTAINERS, far_field, progress)
    return next(each for each in (file_set.of(FORMATS), *FORMATS) if each.claims(file)), file
