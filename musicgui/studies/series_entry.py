"""One file of a series. It is the task that workers run."""

import hashlib
import json
import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from musicgui import workflow
from musicgui._version import __version__
from musicgui.base.errors import InputError
from musicgui.base.parallel import one_core
from musicgui.base.progress import Progress
from musicgui.export import report
from musicgui.project.settings.overrides import Overrides
from musicgui.studies.series_table import NUMBERS, Record, record


def _content_hash(path: Path) -> str:
    """Hash a file's content. Its date would not do: copies keep it, and some disks count it in seconds."""
    try:
        if os.path.isfile(path):
            with path.open("rb") as stream:
                return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError:  # reading it will say why
        pass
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
        return record(file=self.name, version=__version__, fingerprint=self.fingerprint, **cells)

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
            cells = {name: None if value is None else float(value) for name, value in zip(NUMBERS, values, strict=True)}
            records.append(self._record(number=number, confident=bool(found["confident"]), **cells, **shared))
        return records or [self._record(**shared)]
