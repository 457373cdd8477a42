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
    """Simulate a scenario's measurements by the Foldy–Lax model, with its noise and its rig's faults.

    Parameters
    ----------
    scenario : path or dict
        A scenario file, or a dictionary with the same keys.
    progress : callable, optional
        As in `locate`.

    Returns
    -------
    Measurements
        A complex value for each wavenumber and each pair of receiver and transmitter.

    Examples
    --------
    >>> import musicgui
    >>> scenario = {"k": [6, 7], "observation": {"layout": "circle", "count": 12}}
    >>> musicgui.simulate(scenario | {"scatterers": [{"position": [0.5, 0, 0], "alpha": 1}]}).k
    array([6., 7.])
    """
    from musicgui.project import scenario as scenes

    return scenes.simulate(_scene(scenario), progress)


def simulate_traces(
    scenario: PathLike | dict[str, Any], time: ArrayLike, *, width: float | None = None, progress: Progress = silent
) -> Traces:
    """Simulate a scenario's echoes of a pulse that leaves at time zero.

    Parameters
    ----------
    scenario : path or dict
        As in `simulate`. It needs antennas and a band of frequencies. The pulse's spectrum has half its height at the
        band's ends, and the noise is up to δ times the largest sample.
    time : array_like, shape (samples,)
        The sampling instants, in seconds.
    width : float, optional
        The width of an array's elements, in the scenario's length unit. By default they are points.
    progress : callable, optional
        As in `locate`.

    Returns
    -------
    Traces
        A time series for each pair of receiver and transmitter.

    Examples
    --------
    >>> import musicgui, numpy as np
    >>> scenario = {"frequency": {"from": 1e6, "to": 3e6, "count": 8}, "speed": 1480}
    >>> scenario["observation"] = {"layout": "line", "count": 4, "pitch": "0.4 mm", "centre": [0, 0, 0]}
    >>> scenario["scatterers"] = [{"position": [0, 0, 0.01], "radius": "20 um"}]
    >>> len(musicgui.simulate_traces(scenario, np.arange(400) / 20e6).time)
    400
    """
    from musicgui.project.scenes.pulses import traces_of

    return traces_of(_scene(scenario), time, width, progress)
