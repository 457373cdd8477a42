"""The one reader of measurements, shared by the window, the command line and Python."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import numpy as np

from musicgui.core.data import FarField
from musicgui.core.errors import InputError, one_of, shorten
from musicgui.core.progress import Progress, silent
from musicgui.core.settings import MINUS, PLUS, ReadOptions
from musicgui.io import files, units
from musicgui.io.long_table import read_long_table
from musicgui.io.reading import Contents, Waves
from musicgui.io.table import open_table, text_blocks

PathLike = str | os.PathLike[str]
Quantities = float | str | Sequence[float | str]


@dataclass(frozen=True, eq=False)
class Measurement:
    data: FarField
    waves: Waves  # all that the file holds, picked or not
    time_convention: str  # the file's; `data` is converted to ours
    assumed: dict[str, str]  # the options that convention settled, each with its note


def _contents(path: Path, options: ReadOptions, progress: Progress) -> Contents:
    return read_long_table(open_table(lambda: text_blocks(path)), options, progress)


def measure(path: Path, options: ReadOptions, progress: Progress = silent) -> Measurement:
    with files.named(path):
        contents = _contents(path, options, progress)
        if not options.time_convention:
            contents.metadata.check("time_convention")
        convention = options.time_convention or contents.metadata.time_convention or MINUS
        values, k = contents.values, contents.waves.k[contents.picked]
        if np.isnan(values).all():
            raise InputError("Every value is empty or NaN. Check that the right columns were saved.")
        if not np.nan_to_num(values).any():
            raise InputError("Every value is zero. Check that the scattered field was saved, with enough digits.")
        if convention == PLUS:
            np.conjugate(values, out=values)
        notes = (*contents.notes, *contents.assumed.values())
        data = FarField(values if len(k) > 1 else values[0], contents.observation, contents.incidence, k, notes=notes)
    return Measurement(data, contents.waves, convention, contents.assumed)


def _option(name: str, value: Any, folder: Path) -> Any:
    if name in ("k", "frequency", "speed"):
        several = np.atleast_1d(np.asarray(value, object)).ravel()
        numbers = tuple(units.quantity(str(each), {"k": "wavenumber"}.get(name, name), name) for each in several)
        if name == "speed" and len(numbers) != 1:
            raise InputError(f"speed must be one number; got {shorten(value)}.")
        return numbers[0] if name == "speed" else numbers
    if name == "columns":
        if not isinstance(value, Mapping):
            raise InputError(f"columns must map each column's name to its role; got {shorten(value)}.")
        return tuple((str(key), str(role)) for key, role in value.items())
    if not isinstance(value, str | os.PathLike) or "\0" in str(value):
        raise InputError(f"{name} must be text; got {shorten(value)}.")
    if name == "time_convention":
        return units.time_convention(str(value))
    if name in ("observation", "incidence") and value in ("circle", "sphere"):
        return value
    return folder / value if name in ("observation", "incidence", "imaginary", "background") else value


def read_options(given: Mapping[str, Any], folder: Path = Path()) -> ReadOptions:
    """Options from keywords, flags or a scenario's keys. Paths are relative to `folder`."""
    for name in given:
        one_of(name, [each.name for each in fields(ReadOptions)], "key")
    return ReadOptions(**{name: _option(name, value, folder) for name, value in given.items() if value is not None})


def read_far_field(
    path: PathLike,
    *,
    k: Quantities | None = None,
    frequency: Quantities | None = None,
    speed: float | None = None,
    time_convention: str | None = None,
    angle_unit: str | None = None,
    incidence_sense: str | None = None,
    columns: Mapping[str, str] | None = None,
    progress: Progress = silent,
) -> FarField:
    """Read measurements. The keywords mirror the data flags of the command line; `columns` mirrors `--column`."""
    given = dict(locals())
    options = read_options({each.name: given.get(each.name) for each in fields(ReadOptions)})
    return measure(Path(path), options, progress).data
