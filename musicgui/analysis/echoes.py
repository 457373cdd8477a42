"""The steps from traces to the measurements that the rest of the analysis takes."""

from musicgui.analysis.settings import Analysis
from musicgui.base.errors import InputError
from musicgui.base.memo import Memo
from musicgui.base.parallel import serial_blas
from musicgui.base.progress import Progress, part
from musicgui.data.measurements import Measurements
from musicgui.data.region import Region
from musicgui.data.traces import Traces
from musicgui.traces.band import in_band
from musicgui.traces.echo_region import region_for
from musicgui.traces.gates import Gates, gates_for
from musicgui.traces.spectra import transformed
from musicgui.traces.walls import overview


def from_traces(
    traces: Traces,
    bounds: tuple[float, ...] | None,
    step: float | None,
    analysis: Analysis,
    progress: Progress,
    memo: Memo,
) -> tuple[Measurements, Region, Gates]:
    """What is None of the region follows from the traces."""
    with serial_blas:
        progress(0, "Looking at the traces")
        seen = memo.get("overview", traces, lambda: overview(traces))
        region, chosen = region_for(traces, seen, bounds, step), (analysis.band, analysis.gate)
        inputs = traces, region.bounds, chosen
        gates = memo.get("gates", inputs, lambda: gates_for(traces, region, seen, *chosen, part(progress, 0, 0.2)))
        return memo.get("spectra", gates, lambda: transformed(gates, part(progress, 0.2, 1))), region, gates


def from_sweep(data: Measurements, analysis: Analysis, speed: float | None, memo: Memo) -> Measurements:
    """The frequencies in the band."""
    if analysis.gate:
        raise InputError("A gate is for time traces, but these data are values by frequency. Leave the gate out.")
    return memo.get("band", (data, analysis.band, speed), lambda: in_band(data, analysis.band, speed))
