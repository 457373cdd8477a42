"""Locating the scatterers in many files, into one table from which it can resume."""

import csv
import hashlib
import io
import json
import os
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from musicgui import workflow
from musicgui._version import __version__
from musicgui.base.errors import InputError, first_few
from musicgui.base.parallel import one_core
from musicgui.base.progress import Progress, silent
from musicgui.export import report
from musicgui.io.disk import files
from musicgui.project.scenes.point_rows import as_csv, as_literal
from musicgui.project.settings.overrides import Overrides
from musicgui.studies.locked_file import LockedFile
from musicgui.studies.pools import ProgressMeter, open_pool, outcomes

_ATTEMPTS = 2  # one among the others, and one alone
_OTHER_FORMATS = (".mat", ".json", ".npz", ".npy", ".xlsx", ".xls", ".h5", ".html", ".toml")
Record = dict[str, Any]
"""A row, by the names of its columns. An empty number is None."""

_NUMBERS = ("x", "y", "z", "sigma_x", "sigma_y", "sigma_z", "alpha_re", "alpha_im", "snr_db", "height")
_COLUMNS: dict[str, Callable[[str], Any]] = {
    "file": str,
    "number": int,
    "scatterers": int,
    **dict.fromkeys(_NUMBERS, float),
    "confident": {"true": True, "false": False}.__getitem__,
    **dict.fromkeys(("unit", "warnings", "failure", "version", "fingerprint"), str),
}
_HEADER = as_csv([_COLUMNS])


def _record(**cells: Any) -> Record:
    return {name: cells.get(name, "" if kind is str else None) for name, kind in _COLUMNS.items()}


def _cell(value: object) -> object:
    if isinstance(value, str):
        return as_literal(" ".join(value.splitlines())).encode(errors="replace").decode()
    return str(value).lower() if isinstance(value, bool) else value


def _lines(records: Iterable[Record]) -> str:
    return as_csv(map(_cell, row.values()) for row in records)


def _held(file: LockedFile) -> list[Record]:
    """Read the file's rows, except those of failures."""
    refusal = InputError(
        f"{file.path} is not a series' table as musicgui wrote it, so it is not overwritten. "
        "Choose another output file, or delete this one."
    )
    if (content := file.lines_under(_HEADER.encode())) is None:
        raise refusal
    records = []
    try:
        for cells in csv.reader(io.StringIO(content.decode())):
            typed = zip(_COLUMNS.items(), cells, strict=True)
            records.append({name: kind(text) if text or kind is str else None for (name, kind), text in typed})
    except (ValueError, KeyError, csv.Error):
        raise refusal from None
    return [row for row in records if not row["failure"]]


def _is_complete(records: list[Record]) -> bool:
    """Tell whether these are all the rows of one file, with none lost to an interruption."""
    if not records or (count := records[0]["scatterers"]) is None:
        return False
    return len(records) == max(count, 1) and all((row["number"] or 1) == at for at, row in enumerate(records, 1))


def _content_hash(path: Path) -> str:
    """Hash a file's content. Its date would not do: copies keep it, and some disks count it in seconds."""
    with suppress(OSError):  # reading it will say why
        if os.path.isfile(path):
            with path.open("rb") as stream:
                return hashlib.file_digest(stream, "sha256").hexdigest()
    return ""


def _plain(value: Any) -> object:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return str(value) if isinstance(value, Path) else getattr(value, "__dict__", str(value))


@dataclass(frozen=True)
class Entry:
    name: str  # as the user gave it
    path: Path  # absolute
    overrides: Overrides
    fingerprint: str = ""

    def inputs(self) -> list[Path]:
        try:
            scenario = self.overrides.without_region(workflow.scenario_for(self.path))
        except (InputError, OSError):  # running it will say why
            return [self.path]
        named = [self.path, scenario.calibration]
        if source := scenario.source:
            named += [source.path, *workflow.files_of(source)]
        return [path for path in dict.fromkeys(named) if path]

    def fingerprinted(self) -> "Entry":
        """Add a hash of all that affects the rows. Its first letter keeps it text in a spreadsheet."""
        hashed = [__version__, self.overrides.identity(), [(path, _content_hash(path)) for path in self.inputs()]]
        digest = hashlib.sha256(json.dumps(hashed, default=_plain).encode()).hexdigest()
        return replace(self, fingerprint="f" + digest[:15])

    def _record(self, **cells: Any) -> Record:
        return _record(file=self.name, version=__version__, fingerprint=self.fingerprint, **cells)

    def failed(self, reason: str) -> list[Record]:
        return [self._record(failure=" ".join(reason.split()))]

    def run(self, progress: Progress) -> list[Record]:
        with one_core():
            run = workflow.run(self.overrides.applied(workflow.scenario_for(self.path)), progress)
        if self.fingerprinted().fingerprint != self.fingerprint:
            raise InputError("The file changed during the run, or the worker has another file of its name. Run again.")
        result = report.as_json(run.outcome.result)
        shared = {"scatterers": len(result["scatterers"]), "unit": run.unit, "warnings": " ".join(result["warnings"])}
        records = []
        for number, found in enumerate(result["scatterers"], 1):
            alpha = found["alpha"] or [None] * 2
            values = [*found["position"], *found["sigma"], *alpha, found["snr"], found["height"]]
            numbers = zip(_NUMBERS, values, strict=True)
            cells = {name: None if value is None else float(value) for name, value in numbers}
            records.append(self._record(number=number, confident=bool(found["confident"]), **cells, **shared))
        return records or [self._record(**shared)]


def _is_own_table(path: Path, output: Path | None) -> bool:
    """Recognise the series' own table, which a pattern such as *.csv matches when the series resumes."""
    with suppress(OSError):
        if output and os.path.isfile(path) and path.samefile(output):
            with path.open("rb") as stream:
                return stream.read(len(_HEADER)) == _HEADER.encode()
    return False


def _check_output(output: Path, entries: list[Entry]) -> None:
    if output.exists() and not output.is_file():
        raise InputError(f"{output} is a folder or a device. Give the table a file's name, such as found.csv.")
    if output.suffix.lower() in _OTHER_FORMATS:
        cause = f"The table is CSV, so name it {output.stem}.csv."
        raise InputError(f"{cause} For one file's result in another format, give --export.")
    target = output.resolve()
    for source in (path for entry in entries for path in entry.inputs()):
        if target.is_relative_to(source.resolve()):
            raise InputError(f"The table would change the input {source}. Save it elsewhere, or under another name.")


def _resumed(file: LockedFile, entries: list[Entry]) -> dict[str, list[Record]]:
    """Give the rows that are still valid, by fingerprint, and drop all others from the file."""
    held = defaultdict(list)
    for record in _held(file):
        held[record["fingerprint"]].append(record)
    known = {alias for entry in entries for alias in (entry.fingerprint, _cell(entry.name), entry.path.resolve())}
    names = {fingerprint: records[0]["file"] for fingerprint, records in held.items()}
    if others := [name for key, name in names.items() if not known & {key, name, Path(name).resolve()}]:
        cause = f"{file.path} holds results of other files ({first_few(others, 3)}), which would be lost."
        raise InputError(f"{cause} Name those too, choose another output file, or delete this one.")
    wanted = {entry.fingerprint: entry.name for entry in entries}
    done = {
        key: [record | {"file": wanted[key]} for record in records]
        for key, records in held.items()
        if key in wanted and _is_complete(records)
    }
    file.rewrite((_HEADER + "".join(map(_lines, done.values()))).encode())
    return done


def run(
    paths: Sequence[Path],
    overrides: Overrides,
    output: Path | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> list[Record]:
    """Locate in each file, and keep their order. Even one worker is another process, since a file may crash it."""
    overrides.check_steering()
    named = {path.absolute(): str(path) for path in paths if not _is_own_table(path, output)}
    if not named:
        raise InputError("There is no file to read. Name at least one, other than the table itself.")
    entries: list[Entry] = []
    for path, name in named.items():
        progress(0, f"Checking file {len(entries) + 1} of {len(named)}")
        entries.append(Entry(name, path, overrides).fingerprinted())
    if output:
        _check_output(output, entries)
    with ExitStack() as stack:
        pool = stack.enter_context(closing(open_pool(workers, scheduler)))
        file = stack.enter_context(closing(LockedFile(output))) if output else None
        done = _resumed(file, entries) if file else {}
        meter = ProgressMeter(len(done), len(entries), "files", progress)
        waiting = (entry for entry in entries if entry.fingerprint not in done)
        for records, _ in outcomes(pool, waiting, _ATTEMPTS, meter):
            if file:
                file.append(_lines(records).encode())
            done[records[0]["fingerprint"]] = records
    ordered = [record for entry in entries for record in done[entry.fingerprint]]
    if output:
        files.save_text(output, _HEADER + _lines(ordered))
    return ordered
