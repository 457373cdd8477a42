"""The band of frequencies: found from traces, or picked from a sweep."""

from dataclasses import dataclass

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view

from musicgui.base.arrays import Array
from musicgui.base.errors import InputError
from musicgui.data.measurements import Measurements
from musicgui.data.traces import Traces

Span = tuple[float, float]

_TRACES = 128  # whose spectra are averaged
_FRAMES = 7  # each a third of the gate long, so that an echo misses some of them
_SHORTEST_FRAME = 64  # samples
_WEAKEST = 2e-3  # of the highest power; what lies below changes a delay-and-sum image by about 1 %
_SHELF = 0.03  # of the highest power; dips within a probe's band are shallower
_FALLING = 0.7  # a pulse's flank falls to less than this within an eighth of its centre frequency
_HIGHEST = 2.5  # times the strongest frequency, which leaves out the third harmonic that clipping makes
_CHANCE = 5  # standard deviations, by which a frame of noise may differ from another
_SLOWEST = 2.5  # cycles in a frame; what is slower is drift
_LINE = 5  # width of a steady tone under a Hann window, in cycles in a frame


@dataclass(frozen=True, eq=False)
class PowerSpectrum:
    frequencies: Array  # in Hz
    power: Array
    band: Span  # where the echoes are
    evident: bool  # False if nothing stands out, and the band is a guess


def spread(count: int, most: int) -> Array:
    """Pick at most so many indices below `count` by the golden ratio, since a stride could keep to one channel."""
    if count <= most:
        return np.arange(count)
    return np.unique((np.arange(most) * (np.sqrt(5) - 1) / 2 % 1 * count).astype(int))


def _frame_powers(traces: Traces, starts: Array, stops: Array) -> tuple[Array, int, int]:
    """The mean power as [frame, frequency], the frames' length, and the number of traces."""
    rows = np.flatnonzero(stops > starts)
    rows, count = rows[spread(len(rows), _TRACES)], len(traces.time)
    length = min(max(int(np.median((stops - starts)[rows])) // 3, _SHORTEST_FRAME), count)
    first, last = starts[rows] - length // 4, stops[rows] - 3 * length // 4
    places = np.clip(np.linspace(first, np.maximum(first, last), _FRAMES).astype(int), 0, count - length)
    frames = sliding_window_view(traces.samples, length, axis=1)[rows, places]
    frames /= np.abs(frames).max() or 1
    window, slope = np.hanning(length + 2)[1:-1].astype(np.float32), np.linspace(-1, 1, length, dtype=np.float32)
    for shape in (slope**0, slope):
        frames -= (frames @ (window * shape) / (window @ shape**2))[..., None] * shape
    waves = scipy.fft.rfft(frames * window, 2 * scipy.fft.next_fast_len(length, real=True))
    return np.mean(waves.real**2 + waves.imag**2, axis=1, dtype=float), length, len(rows)


def _flank(power: Array, bridge: int, stride: int) -> int:
    """How far the band reaches along `power`, which starts at its peak. Gaps narrower than `bridge` do not end it.

    It ends where the power is negligible, or is low and falls no further: harmonics and drift form such shelves.
    """
    ahead = scipy.ndimage.maximum_filter1d(power, bridge, origin=-(bridge // 2), mode="nearest")
    further = ahead[np.minimum(np.arange(len(power)) + stride, len(power) - 1)]
    shelf = (ahead < _SHELF * power[0]) & (further > _FALLING * ahead)
    return int(np.argmax(np.append((ahead < _WEAKEST * power[0]) | shelf, True)))


def power_spectrum(traces: Traces, starts: Array, stops: Array) -> PowerSpectrum:
    """Estimate the mean power spectrum, and the echoes' band, of each pair's samples from `starts` to `stops`.

    Echoes come and go, while noise and interference stay. So the band is where the power changes from frame to frame.
    """
    powers, length, count = _frame_powers(traces, starts, stops)
    limit = 0.5 / (traces.time[1] - traces.time[0])
    frequencies, cycles = np.linspace(0, limit, powers.shape[1]), np.linspace(0, length / 2, powers.shape[1])
    smooth = scipy.ndimage.uniform_filter1d(powers, 1 + 2 * (len(cycles) // 200), axis=1)
    mean, steady = smooth.mean(axis=0), smooth.min(axis=0)
    passing = np.maximum(mean - steady * (1 + _CHANCE / np.sqrt(count)), 0)
    hint = traces.centre_frequency if 0 < (traces.centre_frequency or 0) < limit else None
    weights = cycles * (cycles >= _SLOWEST)  # power in an octave, by which drift counts for little
    if hint:
        weights = weights / (1 + np.log2(np.maximum(frequencies / hint, 1e-9)) ** 4)
    bridge = int(np.ceil(_LINE / cycles[1]))
    if not (passing * weights).any():  # speckle that fills the gates, or nothing at all
        level = scipy.ndimage.median_filter(mean, 2 * bridge + 1)
        passing = np.maximum(level - np.quantile(level, 0.2) * (2 + _CHANCE / np.sqrt(count)), 0)
    if not (passing * weights).any():
        centre = hint or limit / 3
        return PowerSpectrum(frequencies, mean, (float(centre / 2), float(min(1.5 * centre, limit))), False)
    top = int(np.argmax(passing * weights))
    low = max(top - _flank(passing[top::-1], bridge, top // 8 + 1), top // 6, 1)
    high = min(top + _flank(passing[top:], bridge, top // 8 + 1), int(_HIGHEST * top), len(cycles) - 1)
    return PowerSpectrum(frequencies, mean, (float(frequencies[low]), float(frequencies[high])), True)


def within_band(values: Array, band: Span) -> Array:
    """Mark the values in the band. An end that was typed with seven digits still holds its frequency."""
    return (values >= band[0] * (1 - 1e-6)) & (values <= band[1] * (1 + 1e-6))


def in_band(data: Measurements, band: Span | None, speed: float | None) -> Measurements:
    """The part of a sweep within the band, which is in Hz if the speed is known, and else in wavenumbers."""
    if band is None:
        return data
    held = data.k * speed / (2 * np.pi) if speed else data.k
    inside = within_band(held, band)
    if not inside.any():
        unit, kind = (" Hz", "frequencies") if speed else ("", "wavenumbers")
        raise InputError(
            f"The band from {band[0]:.6g} to {band[1]:.6g}{unit} holds none of the data's {kind}, which run from "
            f"{held.min():.6g} to {held.max():.6g}{unit}. "
            + ("Widen the band, or leave it out." if speed else "No speed is known, so give the band as wavenumbers.")
        )
    return data if inside.all() else data.changed(values=data.values[inside], k=data.k[inside])
