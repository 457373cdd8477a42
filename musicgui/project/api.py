"""`simulate` and `simulate_traces`, as scripts call them. Their imports are late, to keep `import musicgui` quick."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from musicgui.base.errors import InputError
from musicgui.base.progress import Progress, silent
from musicgui.data.measurements import Measurements
from musicgui.data.traces import Traces
from musicgui.io.api import PathLike

if TYPE_CHECKING:
    from musicgui.project.scenario import Scene


def _scene(scenario: PathLike | dict[str, Any]) -> "Scene":
    from musicgui.project.files.scenario_file import from_table, read_scenario

    read = from_table(scenario, Path()) if isinstance(scenario, dict) else read_scenario(Path(scenario))
    if read.source:
        raise InputError("This scenario names a data file, so there is nothing to simulate. Use read_measurements.")
    return read.scene


def simulate(scenario: PathLike | dict[str, Any], *, progress: Progress = silent) -> Measurements:
    """The data of a scenario, with its noise and its rig's faults. Give its file, or a dictionary with its keys."""
    from musicgui.project import scenario as scenes

    return scenes.simulate(_scene(scenario), progress)


def simulate_traces(
    scenario: PathLike | dict[str, Any], time: ArrayLike, *, width: float | None = None, progress: Progress = silent
) -> Traces:
    """The echoes of a scenario at these instants, in seconds. It needs antennas, and a band of frequencies.

    The pulse leaves at time zero, and its spectrum has half its height at the band's ends. `width` is that of an
    array's elements. The noise is up to δ times the largest sample.
    """
    from musicgui.project.scenes.pulses import traces_of

    return traces_of(_scene(scenario), time, width, progress)
