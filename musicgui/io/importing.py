"""The one way from a file to measurements, shared by the window, the command line and Python."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from musicgui.base import limits
from musicgui.base.abandoning import abandonable
from musicgui.base.arrays import Array
from musicgui.base.errors import InputError
from musicgui.base.findings import Finding
from musicgui.base.messages import Option
from musicgui.base.progress import Progress, part, silent
from musicgui.data.measurements import Measurements
from musicgui.data.traces import Traces
from musicgui.io.choices import read_as
from musicgui.io.choices.options import ReadOptions, needless
from musicgui.io.choices.read_as import Premise
from musicgui.io.contents import Contents, Side
from musicgui.io.disk import files, packed
from musicgui.io.format import DataFile, FirstLook
from musicgui.io.geometry import placement
from musicgui.io.recording import Recording, traces_of
from musicgui.io.values import background
from musicgui.io.values.waves import Waves
from musicgui.physics.apertures import Antennas
from musicgui.units.symbols import MINUS, PLUS

_FULL = 1 / 4  # from this share of the pairs, whole matrices are kept: they have the fast path, at four times the room
_UNPACKING = 0.3  # its share of the progress


@dataclass(frozen=True, eq=False)
class Imported:
    data: Measurements | Traces
    waves: Waves  # all that the file holds, picked or not
    time_convention: str  # the file's; `data` is converted to ours
    convention_stated: bool  # by the file or the user
    assumed: dict[str, Finding]  # for each option that convention settled
    incidence_sense: str | None = None  # as it was read; None where no option can change it
    read_as: Sequence[Premise] = ()


def first_look(path: Path, options: ReadOptions, progress: Progress = silent) -> FirstLook:
    from musicgui.io.registry import identify  # the formats take a while to load, and a simulation needs none

    with files.named(path):
        kind, file = identify(path, options, progress=progress)
        return kind.look(file)


def _as_written(
    path: Path, options: ReadOptions, far_field: bool, progress: Progress
) -> tuple[Contents | Recording, DataFile]:
    """Read a file without converting it. A large one is read on a thread that Cancel can abandon."""
    size = os.path.getsize(whole) if os.path.isfile(whole := packed.holder(path)) else 0
    return abandonable(partial(_read, path, options, far_field), size, progress, "Reading")


def _read(
    path: Path, options: ReadOptions, far_field: bool, progress: Progress
) -> tuple[Contents | Recording, DataFile]:
    from musicgui.io.registry import identify

    kind, file = identify(path, options, far_field=far_field, progress=part(progress, 0, _UNPACKING))
    contents = kind.contents(file, part(progress, _UNPACKING, 1))
    origins = contents.origins
    if (options.members or options.each_file or options.file_angles) and not (kind.packs or path == options.background):
        flag = "members" if options.members else "each_file" if options.each_file else "file_angles"
        raise needless(flag, "is for a folder or a zip archive of files, and this is one file")
    if options.frame and not kind.framed:
        raise needless("frame", "picks from an MFMC file, and this is none")
    if options.reflections and "reflections" not in origins.places:
        raise needless("reflections", "is for ports or numbered antennas, and this file has none")
    if isinstance(contents, Recording):
        return contents, file
    if options.trace and "trace" not in origins.places:
        raise needless("trace", "picks among polarisations or traces, and this file has none")
    if options.delay is not None:
        raise needless("delay", "is for time traces, and this file holds spectra")
    contents.findings += contents.metadata.weigh(options)
    if options.time_convention:
        contents.metadata.time_convention = options.time_convention
    else:
        contents.findings += contents.metadata.settle_convention()
    return contents, file


def _subtract_background(contents: Contents, options: ReadOptions, far_field: bool, progress: Progress) -> None:
    assert options.background is not None
    if options.imaginary:
        raise InputError(
            "A background cannot go ", Option("imaginary", "with"), ". Save each measurement as one complex matrix."
        )
    speed = options.speed or contents.metadata.numbers.get("speed")
    with files.named(options.background):
        other, file = _as_written(options.background, replace(options, speed=speed), far_field, progress)
        if isinstance(other, Recording):
            raise InputError("The background holds time traces, and the measurement does not. Save both alike.")
        findings = [finding for finding in other.findings if finding.code != "reflections_left_out"]
        other.metadata.distances = other.metadata.distances or contents.metadata.distances
        other.metadata.unit_of_k = other.metadata.unit_of_k or contents.waves.unit
        placement.settle(other, file)
        background.subtract(contents, other)
    contents.findings += [Finding("in_background", finding=finding) for finding in findings]


def read_contents(
    path: Path, options: ReadOptions, progress: Progress, *, far_field: bool = False
) -> Contents | Recording:
    """Read a file, convert it to our conventions and subtract the background. Traces stay as written."""
    with np.errstate(over="ignore", invalid="ignore"):  # the core's types refuse what has overflowed
        contents, file = _as_written(path, options, far_field, part(progress, 0, 0.5 if options.background else 1))
        if isinstance(contents, Recording):
            return contents
        placement.settle(contents, file)
        if options.background and not contents.subtracted:
            _subtract_background(contents, options, far_field, part(progress, 0.5, 1))
    if np.isnan(contents.values).all():
        raise InputError("Every value is empty or NaN. Check that the right columns were saved.")
    if not np.nan_to_num(contents.values).any():
        raise InputError("Every value is zero. Check that the scattered field was saved, with enough digits.")
    if contents.convention == PLUS:
        np.conjugate(contents.values, out=contents.values)
    contents.findings += contents.assumed.values()
    return contents


def _aperture(side: Side) -> Antennas | Array:
    return side.points if side.positions is None else Antennas(side.positions)


def _measurements(contents: Contents, dimensions: int | None) -> Measurements:
    """Build `Measurements`, as whole matrices or as a list of pairs if few were measured."""
    values, pairs, listed = contents.values, contents.pairs, None
    used, entries = ~np.isnan(values).all(axis=0), pairs.shape[0] * pairs.shape[1]
    if used.sum() >= _FULL * entries and len(values) * entries <= limits.ENTRIES:
        values = pairs.spread(values, np.nan)
    else:
        values, listed = values[:, used], np.column_stack(pairs.channels)[used]
    sides = _aperture(contents.observation), _aperture(contents.incidence)
    data = Measurements(values, *sides, contents.k, pairs=listed, dimensions=dimensions)
    return data.changed(findings=tuple(contents.findings), convention_is_fixed=contents.convention_is_fixed)


def _traces(recording: Recording, options: ReadOptions, progress: Progress) -> Traces:
    """Build `Traces` and subtract the background, whose own speed and delay are ignored."""
    done = 0.5 if options.background else 1
    traces = traces_of(recording, options, part(progress, done, done))
    if options.background is None:
        return traces
    with files.named(options.background):
        other = _as_written(options.background, options, False, part(progress, done, 1))[0]
        if not isinstance(other, Recording):
            raise InputError("The measurement holds time traces, and the background does not. Save both alike.")
        other = replace(other, speed=traces.speed, delay=traces.delay)
        return background.subtracted(traces, traces_of(other, ReadOptions(), part(progress, 1, 1)))


def import_file(path: Path, options: ReadOptions, progress: Progress = silent) -> Imported:
    with files.named(path), np.errstate(over="ignore", invalid="ignore"):  # the core's types refuse what has overflowed
        contents = read_contents(path, options, progress)
        if isinstance(contents, Recording):
            traces = _traces(contents, options, progress)
            premises = read_as.of_traces(traces, contents, options)
            return Imported(traces, Waves(np.empty(0), unit="m"), MINUS, True, {}, None, premises)
        data = _measurements(contents, options.dimensions or contents.metadata.dimensions)
    stated = bool(contents.metadata.time_convention)
    sense, premises = contents.incidence_sense, read_as.of_contents(contents, options)
    return Imported(data, contents.waves, contents.convention, stated, contents.assumed, sense, premises)
