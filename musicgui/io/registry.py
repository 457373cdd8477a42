"""The one place that decides what kind of file this is. In each list, the first that claims a file gets it.

They are listed, not discovered, so that a frozen bundle finds them as it finds any import.
"""

from pathlib import Path

from musicgui.base.progress import Progress, silent
from musicgui.io.analysers import fieldfox, labview, touchstone, trace_csv
from musicgui.io.choices.options import ReadOptions
from musicgui.io.containers import hdf5_arrays, matlab, numpy_files, octave, refused, workbook
from musicgui.io.format import Container, DataFile, Format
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
from musicgui.io.tables.table import open_table, text_blocks

_BINARY = refused, workbook, numpy_files, hdf5_arrays, octave, matlab
_TEXT = touchstone, labview, fieldfox, trace_csv
_PLAIN_TEXT = Container(lambda file: True, lambda file: open_table(lambda: text_blocks(file.path)))
CONTAINERS = [*(module.CONTAINER for module in (*_BINARY, *_TEXT)), _PLAIN_TEXT]

_OF_ARRAYS = mfmc, sofa, brain, named_traces, named_arrays
_OF_TABLES = feko, cst_source, fresnel, port_table, wide_table, text_matrix, long_table
FORMATS = [module.FORMAT for module in (*_OF_ARRAYS, *_OF_TABLES)]


def identify(
    path: Path, options: ReadOptions, *, far_field: bool = False, progress: Progress = silent
) -> tuple[Format, DataFile]:
    file = DataFile(path, options, CONTAINERS, far_field, progress)
    return next(kind for kind in (file_set.of(FORMATS), *FORMATS) if kind.claims(file)), file
