"""Telling when the times, the positions and the speed of traces are not in seconds and metres."""

import numpy as np

from musicgui.base.arrays import distances
from musicgui.base.errors import InputError
from musicgui.base.findings import Finding
from musicgui.base.messages import Option
from musicgui.data.traces import Traces

_STEP = 2  # rigs: a wave that goes further in one sample has a wavelength of four rigs at least, and gives no image
_LONG = 1.0  # seconds: only seismic records last longer, and their waves cross the rig far fewer than
_CROSSINGS = 100  # times
_WIDE = 3  # paths: a rig may be longer than the wave's path during the record, if it is a scan, but then
_SPARSE = 0.2  # of that path is far more than lies between its stops
_SLOW = 20.0  # m/s: below any speed of sound, and above any in mm/µs; only shear waves in tissue are as slow


def check_units(traces: Traces) -> list[Finding]:
    places = np.unique(np.vstack([side.positions for side in traces.sides]), axis=0)
    size, last = float(np.ptp(places, axis=0).max()), float(np.abs(traces.time).max())
    step, path = traces.speed * (traces.time[1] - traces.time[0]), traces.speed * last
    if size and (step > _STEP * size or (last > _LONG and path > _CROSSINGS * size)):
        raise InputError(
            f"The times run to {last:.4g}, which looks like microseconds or sample numbers: in as many seconds the "
            f"wave would travel {path:.3g} m, and the rig is {size:.3g} m wide. Save the times in seconds and the "
            "positions in metres, and check that the speed is in m/s."
        )
    if size > _WIDE * path:
        apart = distances(places[:: len(places) // 256 + 1], places)
        if np.median(apart.min(axis=1, where=apart > 1e-6 * size, initial=np.inf)) > _SPARSE * path:
            if traces.speed < _SLOW:
                raise InputError(f"The speed is {traces.speed:g}, which looks like mm/µs. Give it in m/s.")
            raise InputError(
                f"The positions span {size:.4g}, which looks like millimetres: at {traces.speed:g} m/s the wave "
                f"travels only {path:.3g} m during the record. Save the positions in metres, or for plain arrays ",
                Option("length_unit", "give", ("mm",)),
                ".",
            )
    if abs(traces.delay) > last:
        raise InputError(
            f"The delay is {traces.delay:g} s, and the record ends at {last:.4g} s. Give it in seconds, such as 7e-7."
        )
    return [Finding("slow_wave", speed=traces.speed)] if traces.speed < _SLOW and last > _LONG else []
