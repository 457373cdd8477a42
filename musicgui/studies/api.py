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
    """Run or resume a Monte Carlo study, and summarise its trials.

    Workers are spawned, so a script must make this call under ``if __name__ == "__main__":``, or pass ``workers=1``.

    Parameters
    ----------
    study : path
        The study's TOML file.
    output : path
        The CSV file that gets a row for each trial and method. Trials that it already holds are not run again.
    workers : int, optional
        The number of processes on this machine. By default there is one for each core.
    scheduler : str, optional
        The address of a trusted Dask scheduler, to run the trials on its cluster.
    progress : callable, optional
        As in `locate`.

    Returns
    -------
    list of dict
        One for each combination of values and method, with the varied keys, `method`, `trials`, `failed` and `bound`;
        and `found`, `false` and `rms_error`, each with `_low` and `_high` for its 95 % interval. `rms_error` and its
        Cramér–Rao `bound` are in the scenario's length unit.

    Examples
    --------
    >>> import musicgui, pathlib
    >>> _ = pathlib.Path("study.toml").write_text('''trials = 2
    ... methods = ["music"]
    ... vary = { "noise.delta" = [0.1] }
    ... [scenario]
    ... k = 6.28
    ... observation = { layout = "circle", count = 12 }
    ... scatterers = [{ position = [0.5, 0, 0], alpha = 1 }]''')
    >>> musicgui.run_study("study.toml", "trials.csv", workers=1)[0]["found"]
    1.0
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
    """Find the scatterers in each of many files.

    Workers are spawned, so a script must make this call under ``if __name__ == "__main__":``.

    Parameters
    ----------
    files : iterable of paths
        Data files or scenarios.
    output : path, optional
        A CSV file to which the rows are written, or from which they are resumed.
    region, progress
        As in `locate`.
    workers, scheduler
        As in `run_study`.
    **keywords
        Those of `read_measurements` and `locate`, except `truth`. Here `calibration` names a file.

    Returns
    -------
    list of dict
        One for each file and scatterer, with `x`, `y` and `z` in the row's `unit`. A file that fails has one row, with
        its `failure`.

    Examples
    --------
    >>> import musicgui, pathlib
    >>> _ = pathlib.Path("one.toml").write_text('''k = 6.28
    ... observation = { layout = "circle", count = 12 }
    ... scatterers = [{ position = [0.5, 0, 0], alpha = 1 }]''')
    >>> [round(row["x"], 2) for row in musicgui.locate_series(["one.toml"], workers=1, fit=False)]
    [0.5]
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
