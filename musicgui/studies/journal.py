"""A study's CSV file. Rows are appended as they arrive, so the file itself is what a study resumes from."""

import csv
import io
from collections.abc import Iterable
from pathlib import Path

from musicgui._version import __version__
from musicgui.base.errors import InputError
from musicgui.io.disk import files
from musicgui.project.files.study_file import GridPoint, Study, value_text
from musicgui.project.scenes.point_rows import as_csv, as_literal
from musicgui.studies.locked_file import LockedFile
from musicgui.studies.trials import Row

_COLUMNS = ("trial", "method", "found", "false", "rms_error", "bound", "seed", "failure", "study", "version")


def _lines(study: Study, rows: Iterable[Row]) -> str:
    def cells(row: Row) -> list[object]:
        numbers = [None] * 4 if row.failure else [row.found, row.false, row.rms_error, row.bound]
        values = map(value_text, study.values_at(row.setting).values())
        provenance = [study.seed(row.setting, row.trial), as_literal(row.failure), study.fingerprint, row.version]
        return [*values, row.trial, row.method, *numbers, *provenance]

    return as_csv(map(cells, rows))


def write_rows(path: Path, study: Study, rows: Iterable[Row]) -> None:
    """Write the rows in the study's own order, however they arrived."""
    ordered = sorted(rows, key=lambda row: (row.setting, row.trial, study.methods.index(row.method)))
    files.save_text(path, as_csv([[*study.vary, *_COLUMNS]]) + _lines(study, ordered))


def _maker(version: str) -> str:
    return f"musicgui {version}" if version else "the earlier method of musicgui 1.0"


def about_version(path: Path, rows: list[Row]) -> str:
    """Warn that the rows were made by another version; empty if they were not."""
    if not rows or rows[0].version == __version__:
        return ""
    return (
        f"These trials were made by {_maker(rows[0].version)}, and are kept as they are. This version, {__version__}, "
        f"may answer differently. To run them anew, move or delete {path}."
    )


class Journal:
    """Holds the rows of each finished trial in `trials`. One that failed or was cut short is run again.

    A file of another version is never added to: it is taken as it is if it is finished, and refused if not.
    """

    def __init__(self, file: LockedFile, study: Study) -> None:
        self._file, self._study = file, study
        header, unversioned = (as_csv([[*study.vary, *names]]).encode() for names in (_COLUMNS, _COLUMNS[:-1]))
        if (content := file.lines_under(header)) is not None:
            rows = self._parsed(content, [])
        else:
            rows = self._parsed(file.lines_under(unversioned), [""])
        done = [row for row in rows if not row.failure]
        others = sorted({row.version for row in done} - {__version__})
        self.of_another_version = bool(others)
        held: dict[tuple[GridPoint, int], dict[str, Row]] = {}
        for row in rows if others else done:
            held.setdefault((row.setting, row.trial), {})[row.method] = row
        self.trials = {key: list(ran.values()) for key, ran in held.items() if len(ran) == len(study.methods)}
        if others:
            if len(self.trials) < study.size * study.trials or len({row.version for row in done}) > 1:
                raise InputError(
                    f"{file.path} holds an unfinished study by {_maker(others[0])}, whose trials must not be mixed "
                    f"with those of this version, {__version__}. Finish it with that version, or move or delete the "
                    "file to start again."
                )
        elif content and done:
            file.cut(len(header) + len(content))
        else:
            file.rewrite(header)

    def _parsed(self, content: bytes | None, lacking: list[str]) -> list[Row]:
        study, trials, rows = self._study, range(self._study.trials), []
        refusal = InputError(
            f"{self._file.path} holds the results of a different or changed study, which must not be mixed in. "
            "Choose another output file, or delete this one to start again."
        )
        if content is None:
            raise refusal
        places = [{value_text(value): index for index, value in enumerate(values)} for values in study.vary.values()]
        try:
            for cells in csv.reader(io.StringIO(content.decode())):
                *values, trial, method, found, false, rms, bound, _, failure, fingerprint, version = cells + lacking
                if fingerprint != study.fingerprint or method not in study.methods or int(trial) not in trials:
                    raise refusal
                setting = tuple(place[value] for place, value in zip(places, values, strict=True))
                counts = (0, 0) if failure else (int(found), int(false))
                errors = (float(rms) if rms else None, float(bound) if bound else None)
                rows.append(Row(setting, int(trial), method, *counts, *errors, failure, version))
        except (ValueError, KeyError, csv.Error):
            raise refusal from None
        return rows

    def add(self, rows: list[Row]) -> None:
        self._file.append(_lines(self._study, rows).encode())
        self.trials[rows[0].setting, rows[0].trial] = rows

    def rows(self) -> list[Row]:
        return [row for rows in self.trials.values() for row in rows]
