"""Time traces among named arrays: `traces`, `time`, `rx_pos`, `tx_pos` and `speed`."""

import numpy as np

from musicgui.base import limits
from musicgui.base.arrays import Array
from musicgui.base.errors import InputError, numbers, points
from musicgui.base.progress import Progress
from musicgui.data.traces import checked_time
from musicgui.io import recording
from musicgui.io.arrays.array_names import fields_of, holders_of, meaning, the_holder
from musicgui.io.arrays.trace_arrays import TraceArrays
from musicgui.io.format import DataFile, FirstLook, Format, look_at_arrays
from musicgui.io.geometry import probes
from musicgui.io.recording import Recording, one_number
from musicgui.physics.apertures import Antennas

_NEEDED = {
    "time": "the seconds since the transmitter fired",
    "rx_pos": "the receivers' positions, N × 3, in metres",
    "tx_pos": "the transmitters' positions, N × 3, in metres",
}


def _claims(file: DataFile) -> bool:
    """Recognise `traces` with times or positions beside it, unless the file also holds a far field."""
    holders, wanted = holders_of(file.arrays, "traces"), file.options.variable
    if wanted and not any(wanted in (holder, holder.rpartition(".")[0]) for holder in holders):
        return False
    complex_names = (name for name, array in file.arrays.items() if array.dtype.kind == "c")
    if not wanted and any(meaning(name).role == "value" for name in complex_names):
        return False
    found = [fields_of(file.arrays, holder) for holder in holders]
    found = [fields for fields in found if "traces" in fields]
    return any("time" in fields or (fields["traces"].dtype.kind != "c" and "rx_pos" in fields) for fields in found)


def _look(file: DataFile) -> FirstLook:
    return look_at_arrays(file.arrays, recording.OPEN | {"length_unit"}, holders_of(file.arrays, "traces"))


def _positions(array: Array, name: str) -> Array:
    """Read positions as rows of x, y, z, or as columns where they cannot be rows."""
    if array.ndim == 2 and len(array) == 3 and array.shape[1] not in (2, 3):
        array = array.T
    if array.shape[-1:] != (3,) or array.ndim > 2 or not array.size:
        raise InputError(f"{name} has shape {array.shape}. Give a row of x, y, z for each, in metres.")
    return points(array, name)


def _sides(positions: list[Array], width: Array | None) -> tuple[Antennas, Antennas]:
    """Build both sides' elements. A side of one element takes the other side's orientation."""
    found = [np.zeros((2, 3))]
    if width is not None and width.size:
        several = [side for side in positions if len(side) > 1] or [positions[0]]
        found = [probes.half_axes_of(side, width) for side in several]
    first, second = (probes.elements(positions[i], np.tile(found[i], (len(positions[i]), 1, 1))) for i in (0, -1))
    return first, second


def _rows(samples: Array, counts: tuple[int, int], times: int) -> tuple[Array, list[Array]]:
    """Reshape the samples to [trace, time], and give each trace's row in `rx_pos` and `tx_pos`."""
    limits.check_samples(samples.size)
    if samples.shape == (*counts, times):
        return samples.reshape(-1, times), list(np.divmod(np.arange(counts[0] * counts[1]), counts[1]))
    if samples.shape in ((times,), (times, 1)):
        samples = samples.reshape(1, times)
    if samples.shape == (max(counts), times) and min(counts) in (1, max(counts)):
        return samples, [np.arange(len(samples)) % count for count in counts]
    raise InputError(
        f"traces has shape {samples.shape}, but rx_pos has {counts[0]} rows, tx_pos {counts[1]}, and time {times} "
        "samples. Save it as [rx, tx, time]; or as [pair, time], with a row of each position for each pair."
    )


def _read(file: DataFile, progress: Progress) -> Recording:
    holder = the_holder(file.arrays, "traces", file.options.variable)
    arrays = TraceArrays(file.arrays, holder, file.options)
    held = {name: array for name in _NEEDED if (array := arrays.get(name)) is not None}
    if missing := [f"{name} ({what})" for name, what in _NEEDED.items() if name not in held]:
        raise InputError(f"The traces lack {' and '.join(missing)}. Save the file again with these names.")
    time = checked_time(held["time"])
    if (width := arrays.get("element_width")) is not None:
        width = numbers(width, "element_width", gaps=True)
    listed = [_positions(held[name], name) for name in ("rx_pos", "tx_pos")]
    samples, rows = _rows(file.arrays[holder], (len(listed[0]), len(listed[1])), len(time))
    merged = [recording.distinct(positions) for positions in listed]
    return Recording(
        samples,
        time,
        _sides([positions[first] for positions, (first, _) in zip(listed, merged, strict=True)], width),
        (merged[0][1][rows[0]], merged[1][1][rows[1]]),
        one_number(arrays.get("speed"), "speed"),
        one_number(arrays.get("delay"), "delay") or 0.0,
        recording.hint(arrays.get("centre_frequency")),
        arrays.findings(),
        arrays.origins,
    )


FORMAT = Format(_claims, _look, _read, name="arrays of traces")
