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
    return gathered([Path(member) for member in path], options)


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
    """Read any data file. The keywords mirror the command line's flags, and supply what the file does not state.

    Parameters
    ----------
    path
        A file. A folder, a zip archive or a list of files is one measurement, with a file for each incidence or stop.
    k, frequency, speed
        The wavenumber per unit length; or the frequency in Hz, or as "2 GHz", and the speed in m/s. Where the file
        holds several waves, `k` or `frequency` picks from them.
    time_convention
        "exp(-iwt)" or "exp(+iwt)", as the file's values have it.
    angle_unit, length_unit
        "deg" or "rad", and a unit such as "mm", for numbers that name none.
    incidence_sense
        "travel" if incidence directions are the way the wave travels, or "source" if they point to its source.
    columns
        Roles by column name or number, such as ``{"3": "magnitude_db"}``.
    observation, incidence
        For a bare matrix or numbered ports: "circle", "sphere", a file, unit vectors (N, 3), or `Antennas`.
    rows
        "observation" or "incidence": what a bare matrix's rows stand for.
    imaginary, background
        A file with a real matrix's imaginary part, and a measurement without the targets to subtract.
    sheet, variable, trace, frame
        The worksheet, array, polarisation or S-parameter, and MFMC frame (from 1, or "all") to read.
    distance
        The antennas' distance from the origin, in the unit of 1/k, as "760 mm", or "far". One, or one for each side.
    dimensions
        3 for points, or 2 for long cylinders along z.
    delay
        For time traces, the seconds from time zero to the centre of the pulse.
    reflections
        "keep" or "drop", for what a port receives of its own signal.
    members, each_file, file_angles
        For a set of files: the names or patterns to read; "incidence", "observation", "turntable-ccw" or
        "turntable-cw"; and the first file's azimuth and the step, in degrees.
    progress
        Called with the share that is done and a description. It cancels by raising.

    Returns
    -------
    Measurements or Traces
        Spectra in the convention exp(-iωt), or `Traces` for a file of echoes in time.

    Examples
    --------
    >>> import musicgui
    >>> from pathlib import Path
    >>> _ = Path("data.csv").write_text("obs_phi_deg,inc_phi_deg,re,im\\n0,0,1,2\\n90,0,3,4\\n0,90,5,6\\n90,90,7,8")
    >>> len(musicgui.read_measurements("data.csv", k="2pi").observation)
    2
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
    """Read a file's directions and its whole matrices. What it says of distances is ignored.

    Parameters
    ----------
    path
        A file, a folder, a zip archive or a list of files.
    k, frequency, speed, time_convention, angle_unit, incidence_sense, columns, observation, incidence, rows
        How to understand the data, as in `read_measurements`.
    imaginary, background, sheet, variable, trace, reflections, members, each_file, file_angles, progress
        What to read, and the progress callback, as in `read_measurements`.

    Returns
    -------
    FarField
        Values (N_obs, N_inc), or (N_k, N_obs, N_inc) for several waves, with NaN for what was not measured.

    Examples
    --------
    >>> import musicgui
    >>> from pathlib import Path
    >>> _ = Path("data.csv").write_text("obs_phi_deg,inc_phi_deg,re,im\\n0,0,1,2\\n90,0,3,4\\n0,90,5,6\\n90,90,7,8")
    >>> musicgui.read_far_field("data.csv", frequency="2 GHz", speed=3e8).values.shape
    (2, 2)
    """
    file, options = _source(locals())
    with files.named(file):
        contents = read_contents(file, options, progress, far_field=True)
        if isinstance(contents, Recording):
            raise InputError("The file holds time traces, which are no far field. Read it with read_measurements.")
        limits.check_matrix(len(contents.k), *contents.pairs.shape)
        values = contents.pairs.spread(contents.values, np.nan)
        sides, notes = (contents.observation.points, contents.incidence.points), tuple(map(word, contents.findings))
        data = FarField(values if len(values) > 1 else values[0], *sides, contents.k, notes=notes)
        data.__dict__.update(convention_is_fixed=contents.convention_is_fixed)
        return data
