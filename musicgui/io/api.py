"""Reading files, as scripts do it."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from musicgui.base import limits
from musicgui.base.errors import InputError
from musicgui.base.progress import Progress, silent
from musicgui.data.far_field import FarField
from musicgui.data.measurements import Measurements
from musicgui.data.traces import Traces
from musicgui.io.choices.keywords import read_options
from musicgui.io.choices.options import ReadOptions
from musicgui.io.disk import files
from musicgui.io.importing import import_file, read_contents
from musicgui.io.recording import Recording
from musicgui.io.sets.listing import gathered
from musicgui.notices import word
from musicgui.physics.apertures import Antennas

PathLike = str | os.PathLike[str]
Quantities = float | str | Sequence[float | str]


def _source(given: Mapping[str, Any]) -> tuple[Path, ReadOptions]:
    options = read_options({name: value for name, value in given.items() if name not in ("path", "progress")})
    if isinstance(path := given["path"], str | os.PathLike):
        return Path(path), options
    return gathered([Path(each) for each in path], options)


def read_measurements(
    path: PathLike | Sequence[PathLike],
    *,
    k: Quantities | None = None,
    frequency: Quantities | None = None,
    speed: float | None = None,
    time_convention: str | None = None,
    angle_unit: str | None = None,
    incidence_sense: str | None = None,
    columns: Mapping[str, str] | None = None,
    observation: PathLike | ArrayLike | Antennas | None = None,
    incidence: PathLike | ArrayLike | Antennas | None = None,
    rows: str | None = None,
    imaginary: PathLike | None = None,
    background: PathLike | None = None,
    sheet: str | None = None,
    variable: str | None = None,
    distance: Quantities | None = None,
    dimensions: int | None = None,
    delay: float | str | None = None,
    frame: int | str | None = None,
    trace: str | None = None,
    reflections: str | None = None,
    length_unit: str | None = None,
    members: str | Sequence[str] | None = None,
    each_file: str | None = None,
    file_angles: Sequence[float] | None = None,
    progress: Progress = silent,
) -> Measurements | Traces:
    """Read any data file; one of echoes gives `Traces`. The keywords mirror the command line's data flags.

    A folder, a zip archive or a list of files is one measurement, with a file for each incidence or turntable stop.
    """
    return import_file(*_source(locals()), progress).data


def read_far_field(
    path: PathLike | Sequence[PathLike],
    *,
    k: Quantities | None = None,
    frequency: Quantities | None = None,
    speed: float | None = None,
    time_convention: str | None = None,
    angle_unit: str | None = None,
    incidence_sense: str | None = None,
    columns: Mapping[str, str] | None = None,
    observation: PathLike | ArrayLike | None = None,
    incidence: PathLike | ArrayLike | None = None,
    rows: str | None = None,
    imaginary: PathLike | None = None,
    background: PathLike | None = None,
    sheet: str | None = None,
    variable: str | None = None,
    trace: str | None = None,
    reflections: str | None = None,
    members: str | Sequence[str] | None = None,
    each_file: str | None = None,
    file_angles: Sequence[float] | None = None,
    progress: Progress = silent,
) -> FarField:
    """Read a file's directions and its whole matrices. What it says of distances is passed over."""
    file, options = _source(locals())
    with files.named(file):
        contents = read_contents(file, options, progress, far_field=True)
        if isinstance(contents, Recording):
            raise InputError("The file holds time traces, which are no far field. Read it with read_measurements.")
        limits.check_matrix(len(contents.k), *contents.pairs.shape)
        values = contents.pairs.spread(contents.values, np.nan)
        sides, notes = (contents.observation.points, contents.incidence.points), tuple(map(word, contents.findings))
        return FarField(values if len(values) > 1 else values[0], *sides, contents.k, notes=notes)
