"""`write_report` and `write_result`, as scripts call them. Their imports are late, to keep `import musicgui` quick."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

from musicgui.base.errors import InputError
from musicgui.base.progress import Progress, part, silent
from musicgui.data.result import Result
from musicgui.io.api import PathLike

if TYPE_CHECKING:
    from musicgui.export.subject import Subject


def _subject(source: Result | PathLike, output: Path, title: str, unit: str, progress: Progress) -> "Subject":
    from musicgui import workflow
    from musicgui.export.subject import Subject

    if isinstance(source, Result):
        return Subject(source, title or "Result", unit)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"Give a Result, or the path of a scenario or a data file; got {type(source).__name__}.")
    scenario = workflow.scenario_for(Path(source))
    workflow.protect_inputs(output, scenario, Path(source))
    run = workflow.run(scenario, progress)
    if unit and run.unit and unit != run.unit:
        raise InputError(f"The lengths of {Path(source).name} are in {run.unit}, not {unit}. Leave `unit` out.")
    return Subject(run.outcome.result, title or scenario.title or Path(source).name, unit or run.unit, run)


def write_report(
    path: PathLike, source: Result | PathLike, *, title: str = "", unit: str = "", progress: Progress = silent
) -> None:
    """Write one self-contained HTML page about a result.

    Parameters
    ----------
    path : path-like
    source : Result or path-like
        A scenario or a data file is analysed first, and the page then also tells of the data and the settings.
    title : str, optional
    unit : str, optional
        Names the unit that the lengths are already in, such as "mm". It converts nothing.
    progress : callable, optional
        As in `locate`.

    Examples
    --------
    >>> import musicgui
    >>> scenario = {"k": 6.28, "observation": {"layout": "circle", "count": 12}}
    >>> data = musicgui.simulate(scenario | {"scatterers": [{"position": [0.5, 0, 0], "alpha": 1}]})
    >>> result = musicgui.locate(data, musicgui.Region((0, 1, 0, 0, 0, 0), 0.05), fit=False)
    >>> musicgui.write_report("result.html", result, title="One point", unit="mm")
    """
    from musicgui.export.html import page

    subject = _subject(source, Path(path), title, unit, part(progress, 0, 0.8))
    page.save(Path(path), subject, part(progress, 0.8, 1))


def write_result(path: PathLike, source: Result | PathLike, *, unit: str = "", progress: Progress = silent) -> None:
    """Write a result for other programs.

    Parameters
    ----------
    path : path-like
        Its ending chooses the format: .json or .csv for the scatterers, .npz for the image, or .mat for both.
    source, unit, progress
        As in `write_report`.

    Examples
    --------
    >>> import musicgui
    >>> scenario = {"k": 6.28, "observation": {"layout": "circle", "count": 12}}
    >>> data = musicgui.simulate(scenario | {"scatterers": [{"position": [0.5, 0, 0], "alpha": 1}]})
    >>> result = musicgui.locate(data, musicgui.Region((0, 1, 0, 0, 0, 0), 0.05), fit=False)
    >>> musicgui.write_result("result.json", result)
    """
    from musicgui.export import result_files

    result_files.check_name(Path(path))
    result_files.save(Path(path), _subject(source, Path(path), "", unit, progress))
