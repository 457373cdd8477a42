"""From traces to measurements: gate each to the times at which the region can echo, and transform over the band."""

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view

from musicgui.base import limits
from musicgui.base.arrays import Array
from musicgui.base.errors import InputError
from musicgui.base.findings import Finding
from musicgui.base.parallel import blocks, run_all
from musicgui.base.progress import Progress, part, silent
from musicgui.data.measurements import Measurements
from musicgui.data.region import Region
from musicgui.data.traces import Traces
from musicgui.traces.band import Span
from musicgui.traces.gates import Gates, gates_for
from musicgui.traces.walls import overview

_BLOCK = 2**17  # samples at a time, which stay in the cache
_FEWEST = 4  # frequencies, however narrow the band
_AT_RAIL, _NEAR_RAIL = 0.995, 0.9  # of the range; a smooth crest has a third as many samples at the rail as near it
_FEWEST_CLIPPED = 6  # samples; fewer may be the crests of one echo and its reciprocal


def _period(gates: Gates, step: float) -> int:
    """Choose the transform's length in samples, so long that no echo of the region wraps round into a gate."""
    held, (first, last) = gates.stops > gates.starts, gates.reach
    longest = np.maximum(np.maximum(last, gates.stops) - gates.starts, gates.stops - first)[held].max()
    width = (gates.band[1] - gates.band[0]) * step
    most = min(limits.FREQUENCIES, limits.ENTRIES // len(held))
    if longest * width > most:
        raise InputError(
            f"This region and band need {longest * width:,.0f} frequencies, past the limit of {most:,} for "
            f"{len(held):,} pairs. Shrink the region, which is in metres, or narrow the band."
        )
    if width * _BLOCK * 8 < _FEWEST:
        raise InputError(f"The band is only {width / step:.3g} Hz wide. Give it in Hz or with a unit, as in 2MHz 5MHz.")
    needed = int(np.ceil(max(longest, _FEWEST / width)))
    return fast if (fast := scipy.fft.next_fast_len(needed, real=True)) * width < most - 1 else needed


def _windows(samples: Array, starts: Array, length: int) -> Array:
    """Cut so many samples out of each row from its start, with zeros past the end."""
    if (short := starts.max() + length - samples.shape[1]) > 0:
        samples = np.pad(samples, ((0, 0), (0, short)))
    return sliding_window_view(samples, length, axis=1)[np.arange(len(samples)), starts]


def _weights(lengths: Array, edge: int, longest: int) -> Array:
    rise = np.sin(np.pi / 2 * np.clip((np.arange(-longest, longest) + 0.5) / edge, 0, 1), dtype=np.float32) ** 2
    return sliding_window_view(rise[::-1].copy(), longest)[longest - lengths] * rise[longest:]


def _without_drift(windows: Array, weights: Array) -> Array:
    """Taper each window, less its best parabola: the gate's edges would turn a drift into a false echo."""
    powers = np.linspace(0, 1, windows.shape[1], dtype=np.float32) ** np.arange(5, dtype=np.float32)[:, None]
    normal = (weights @ powers.T).astype(float)[:, np.add.outer(range(3), range(3))]
    normal += np.eye(3) * (1e-6 * normal[:, :1, :1] + 1e-30)
    terms = np.linalg.solve(normal, ((windows * weights) @ powers[:3].T)[..., None])[..., 0]
    windows -= terms.astype(np.float32) @ powers[:3]
    windows *= weights
    return windows


class _Rails:
    """Counts gated samples at the ends of the recorder's range, where clipping piles them up."""

    def __init__(self, samples: Array, progress: Progress) -> None:
        ends = np.empty((2, len(samples)))
        for rows in blocks(len(samples), 32 * _BLOCK // samples.shape[1]):
            progress(0, "Transforming")
            ends[:, rows] = samples[rows].min(axis=1), samples[rows].max(axis=1)
        self._middle, self._half = (ends.max() + ends.min()) / 2, np.ptp(ends) / 2
        self._loud = (np.abs(ends - self._middle) > _NEAR_RAIL * self._half).any(axis=0)
        self._counts = np.zeros((3, len(samples)), int)

    def count(self, rows: slice, windows: Array, weights: Array) -> None:
        if len(loud := np.flatnonzero(self._loud[rows])):
            sizes = np.abs(windows[loud] - np.float32(self._middle)) * (weights[loud] > 0.5)
            at, near = sizes >= _AT_RAIL * self._half, sizes >= _NEAR_RAIL * self._half
            self._counts[:, rows.start + loud] = at.sum(1), (near & ~at).sum(1), (at[:, 1:] & at[:, :-1]).sum(1)

    def findings(self) -> list[Finding]:
        at, near, in_a_row = self._counts.sum(axis=1).tolist()
        clipped = at >= _FEWEST_CLIPPED and at > near and in_a_row > 0
        return [Finding("clipped", samples=at, traces=int(np.count_nonzero(self._counts[0])))] * clipped


def transformed(gates: Gates, progress: Progress = silent) -> Measurements:
    """Transform the gated traces to spectra, scaled so that the coherent image is their delay-and-sum.

    An empty gate leaves NaN.
    """
    traces, lengths = gates.traces, gates.stops - gates.starts
    step = float(traces.time[1] - traces.time[0])
    period = _period(gates, step)
    low, high = max(int(np.ceil(gates.band[0] * step * period)), 1), int(gates.band[1] * step * period)
    numbers = np.arange(low, min(high, period // 2) + 1)
    frequencies, turns = numbers / (period * step), np.exp(2j * np.pi * np.arange(period) / period)
    common = 2 / period * np.exp(2j * np.pi * frequencies * (traces.time[0] - traces.delay))
    values, rails = np.empty((len(numbers), len(lengths)), complex), _Rails(traces.samples, progress)

    def transform(rows: slice) -> None:
        longest = max(int(lengths[rows].max()), 1)
        windows = _windows(traces.samples[rows], gates.starts[rows], longest)
        weights = _weights(lengths[rows], gates.edge, longest)
        rails.count(rows, windows, weights)
        waves = scipy.fft.rfft(_without_drift(windows, weights), period)[:, low : low + len(numbers)]
        values[:, rows] = (waves.conj() * common * turns[np.outer(gates.starts[rows], numbers) % period]).T

    run_all(transform, blocks(len(lengths), _BLOCK // period), progress, "Transforming")
    if not values.any():
        raise InputError("The traces are blank at the times when the region echoes. Move the region, or the gate.")
    values[:, lengths == 0] = np.nan
    k, pairs = 2 * np.pi * frequencies / traces.speed, np.column_stack(traces.pairs.channels)
    first = Measurements(values[0], *traces.sides, k[0], pairs=pairs, dimensions=3)  # the rest need no check or copy
    findings = (*traces.findings, *gates.findings, *rails.findings())
    return first.changed(values=values, k=k, timed=True, findings=findings)


def spectra(
    traces: Traces, region: Region, band: Span | None = None, gate: Span | None = None, progress: Progress = silent
) -> Measurements:
    gates = gates_for(traces, region, overview(traces), band, gate, part(progress, 0, 0.2))
    return transformed(gates, part(progress, 0.2, 1))
