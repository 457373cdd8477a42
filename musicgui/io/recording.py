"""What every format of time traces gives, and the way from there to `Traces`."""

from dataclasses import dataclass, field

import numpy as np

from musicgui.base import limits
from musicgui.base.arrays import Array, distances
from musicgui.base.errors import InputError, numbers, positive
from musicgui.base.findings import Finding
from musicgui.base.messages import Option
from musicgui.base.progress import Progress, part
from musicgui.data.traces import BLOCK, Traces, checked_delay, checked_time
from musicgui.io.choices.options import ReadOptions
from musicgui.io.choices.origins import Origins
from musicgui.io.choices.questions import ask
from musicgui.physics.apertures import Antennas

OPEN = frozenset({"speed", "delay", "background"})  # the options that mean something for any traces

_SAME_PLACE = 1e-9  # metres: rounding, and far below any wavelength of sound
_ONE_SIDED = 0.02  # the share of an analytic signal's energy that cutting it short may put at the other sign
_STEP = 2  # rigs: a wave that goes further in one sample has a wavelength of four rigs at least, and gives no image
_LONG = 1.0  # seconds: only seismic records last longer, and their waves cross the rig far fewer than
_CROSSINGS = 100  # times
_WIDE = 3  # paths: a rig may be longer than the wave's path during the record, if it is a scan, but then
_SPARSE = 0.2  # of that path is far more than lies between its stops
_SLOW = 20.0  # m/s: below any speed of sound, and above any in mm/µs; only shear waves in tissue are as slow


def _check_units(traces: Traces) -> list[Finding]:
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


@dataclass
class Recording:
    """Traces as a file writes them. Channels may repeat, and so may pairs."""

    samples: Array  # [trace, time]
    time: Array
    sides: tuple[Antennas, Antennas]  # the receivers and the transmitters
    channels: tuple[Array, Array]  # each trace's on each side, counted from 0
    speed: float | None = None
    delay: float = 0.0
    centre_frequency: float | None = None
    findings: list[Finding] = field(default_factory=list)
    origins: Origins = field(default_factory=Origins)


def one_number(array: Array | None, name: str) -> float | None:
    """Read one real number. Return None if it is absent, empty or NaN."""
    if array is None or not array.size:
        return None
    if array.dtype.kind not in "iuf" or np.unique(array).size != 1:
        raise InputError(f"{name} must be one real number; the file has {array.size} of type {array.dtype.name}.")
    return None if np.isnan(value := float(array.flat[0])) else value


def hint(array: Array | None) -> float | None:
    """Read an advisory number. Return None instead of refusing an unusable one."""
    usable = array is not None and array.size and array.dtype.kind in "iuf" and np.isfinite(array).all()
    return float(np.median(array)) if array is not None and usable else None


def counted_from_one(array: Array, name: str, count: int, what: str) -> Array:
    """Convert numbers that count from 1 to indices, and check their range."""
    given = numbers(array, name).ravel()
    if len(wrong := given[(given < 1) | (given > count) | (given != np.rint(given))]):
        raise InputError(f"{name} holds {wrong[0]:g}, but must count the {count} {what} from 1. Correct the file.")
    return given.astype(int) - 1


def distinct(rows: Array) -> tuple[Array, Array]:
    """The first of each set of equal rows of lengths, in the order in which they come, and each row's set."""
    _, first, which = np.unique(np.rint(rows / _SAME_PLACE) + 0.0, axis=0, return_index=True, return_inverse=True)
    order = np.argsort(first)
    return first[order], np.argsort(order)[which.ravel()]


def layered(evidence: str) -> InputError:
    return InputError(
        f"The file's {evidence} tells of a wedge or an immersion bath. Layered media cannot be imaged: only one medium "
        "with one speed, such as a part in contact with the probe, or targets in water."
    )


def _real(samples: Array, findings: list[Finding]) -> Array:
    """An analytic signal has frequencies of one sign, and its real part is the echo. Demodulated data have both."""
    if samples.dtype.kind != "c" or not samples.imag.any():
        return samples.real
    some = np.nan_to_num(samples[:: max(1, len(samples) // 64)], posinf=0, neginf=0)
    power = (np.abs(np.fft.fft((some - some.mean(axis=1, keepdims=True)) * np.hanning(some.shape[1]))) ** 2).sum(axis=0)
    signs = np.fft.fftfreq(len(power))
    if min(power[signs > 0].sum(), power[signs < 0].sum()) > _ONE_SIDED * power.sum():
        raise InputError(
            "The traces are complex, and no analytic signal: they may be demodulated (IQ) data, or spectra. "
            "Save the real samples, with the carrier."
        )
    findings.append(Finding("real_part_taken"))
    return samples.real


def _speed(stated: float | None, options: ReadOptions, findings: list[Finding]) -> float:
    if options.speed is None:
        if not stated:
            raise ask("speed", "The file states no wave speed for its traces: ", Option("speed", "give"), " in m/s.")
        return positive(stated, "The file's speed")
    if stated and not np.isclose(stated, options.speed, rtol=1e-9):
        findings.append(Finding("speed_replaced", stated=stated, used=options.speed))
    return options.speed


def _by_pair(samples: Array, flat: Array, findings: list[Finding], progress: Progress) -> tuple[Array, Array]:
    """One trace for each pair that recorded something, and the pairs' numbers."""
    rows, live = max(1, BLOCK // samples.shape[1]), np.empty(len(samples), bool)
    for start in range(0, len(samples), rows):
        progress(start / len(samples), "Reading")
        block = samples[start : start + rows]
        live[start : start + rows] = (block != block[:, :1]).any(axis=1) & ~np.isnan(block).all(axis=1)
    if live.any() and not live.all():
        findings.append(Finding("empty_traces", count=int((~live).sum()), total=len(live)))
        samples, flat = samples[live], flat[live]
    held, which, counts = np.unique(flat, return_inverse=True, return_counts=True)
    if len(held) == len(flat):
        return samples, flat
    findings.append(Finding("repeats_averaged", count=int((counts > 1).sum())))
    sums = np.zeros((len(held), samples.shape[1]))
    for index, (slot, trace) in enumerate(zip(which, samples, strict=True)):
        if not index % rows:
            progress(1, "Reading")
        sums[slot] += trace
    return sums / counts[:, None], held


def _refuse_unused(options: ReadOptions, recording: Recording) -> None:
    """Refuse an option that means nothing for traces, since it would seem to have worked."""
    used = {*OPEN, "variable", "frame", *["length_unit"] * ("position_unit" in recording.origins.places)}
    for name, value in vars(options).items():
        if value and name not in used:
            raise InputError("The file holds time traces, for which ", Option(name), " means nothing. Leave it out.")


def traces_of(recording: Recording, options: ReadOptions, progress: Progress) -> Traces:
    _refuse_unused(options, recording)
    findings, time = list(recording.findings), checked_time(recording.time)
    limits.check_samples(recording.samples.size)
    if recording.samples.dtype.kind not in "iufc" or not len(recording.samples):
        raise InputError("The file's traces hold no numbers. Save the samples as a numeric array.")
    speed = _speed(recording.speed, options, findings)
    columns = len(recording.sides[1])
    flat = recording.channels[0] * columns + recording.channels[1]
    samples, flat = _by_pair(_real(recording.samples, findings), flat, findings, part(progress, 0, 0.5))
    centre = recording.centre_frequency
    traces = Traces(
        samples,
        time,
        *recording.sides,
        speed,
        pairs=np.column_stack(np.divmod(flat, columns)),
        delay=checked_delay(recording.delay if options.delay is None else options.delay),
        centre_frequency=centre if centre and 0 < centre * (time[1] - time[0]) < 0.5 else None,
        progress=part(progress, 0.5, 1),
    )
    return traces.changed(findings=(*findings, *_check_units(traces)))
