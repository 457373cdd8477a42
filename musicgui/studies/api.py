"""`run_study` and `locate_series`, as scripts call them."""

import logging
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from musicgui.base.errors import InputError, one_of
from musicgui.base.progress import Progress, silent
from musicgui.data.region import Region
from musicgui.io.api import PathLike


def run_study(
    study: PathLike,
    output: PathLike,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> list[dict[str, Any]]:
    """Run or resume the study in this file, and write its trials to `output` as CSV.

    Returns a dictionary for each setting and method: the varied keys, `method`, `trials`, `failed`, `bound`, and
    `found`, `false` and `rms_error`, each with `_low` and `_high` for its 95 % interval.

    Workers are spawned, so a script must make this call under `if __name__ == "__main__":`, or pass `workers=1`.
    """
    from musicgui.project.files.study_file import read_study  # these would slow every `import musicgui`
    from musicgui.studies import journal, running, summary

    plan = read_study(Path(study))
    rows = running.run(plan, Path(output), workers, scheduler, progress)
    if note := journal.about_version(Path(output), rows):
        logging.getLogger("musicgui").warning(note)
    return summary.as_records(plan, summary.summarise(plan, rows))


def locate_series(
    files: Iterable[PathLike],
    output: PathLike | None = None,
    *,
    region: Region | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
    **keywords: Any,
) -> list[dict[str, Any]]:
    """Find the scatterers in each file, and return a dictionary for each file and scatterer.

    With `output`, the same rows are written as CSV, or resumed from there. A file that fails has one row, with its
    `failure`. The keywords are those of `read_measurements` and `locate`, but `truth`; `calibration` is a file.

    Workers are spawned, so a script must make this call under `if __name__ == "__main__":`.
    """
    from musicgui.project.settings.overrides import KEYWORDS, Overrides
    from musicgui.studies import series

    for name in keywords:
        one_of(name, KEYWORDS, "keyword")
    if not isinstance(region, Region | None):
        raise InputError(f"region must be a Region(bounds, step); got {type(region).__name__}.")
    if not isinstance(keywords.get("calibration"), str | os.PathLike | None):
        raise InputError("For a series, calibration is a file's name. Save it with write_calibration.")
    overrides = Overrides.of(({"region": region.bounds, "step": region.step} if region else {}) | keywords)
    paths = [Path(files)] if isinstance(files, str | os.PathLike) else list(map(Path, files))
    return series.run(paths, overrides, Path(output) if output else None, workers, scheduler, progress)
