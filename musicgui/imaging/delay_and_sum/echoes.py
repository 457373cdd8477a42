"""Each pair's echo against the length of its path, as a table that is fine enough to read without interpolating.

The table leaves out the wave at the middle of the band, so it varies only as fast as the pulse's envelope. One matrix
product gives it at twice Nyquist's rate, whatever the frequencies are, and a short filter fills in the rest.
"""

import math
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.lib.stride_tricks import as_strided

from musicgui.base.arrays import Array
from musicgui.base.parallel import blocks
from musicgui.base.progress import Progress
from musicgui.data.measurements import Measurements
from musicgui.data.pairs import Pairs
from musicgui.physics.single_precision import turns

STEP = "Focusing"
TAPS = 8  # of the filter. At twice Nyquist's rate they leave an error of 1e-3.
_ALONE = 0.35  # of the error allowed to many pairs: a single one has no others to average its worst rounding with


def reciprocal(data: Measurements) -> bool:
    """Whether each channel receives as it transmits, so that a pair and its reverse have the same path."""
    if len(data.observation) != len(data.incidence):
        return False
    k = data.k.max(keepdims=True)
    probes = np.array([[0.3, 1.1, 2.3], [-17.0, 7.0, 29.0], [130.0, -190.0, 110.0]]) / k
    back, forth = (side.field(k, probes) for side in data.sides)
    return bool(np.abs(back - forth).max() <= 1e-9 * np.abs(back).max())


@dataclass(frozen=True, eq=False)
class Echoes:
    data: Measurements
    same_sides: bool
    pairs: Pairs  # with the same sides, a pair stands for its reverse too
    values: Array  # [pair, k] in single precision, over `scale`
    scale: float
    carrier: float  # the wavenumber that the tables leave out
    band: Array  # the least and the greatest k, but for ends too weak to matter
    coarse_step: float  # of path, before the filter
    spread: float  # the root mean square of k about the carrier, by power
    error: float  # the root mean square that rounding the delays may leave, as a share of the echoes

    @cached_property
    def filling(self) -> int:
        """Table entries for each coarse one. A reading has two roundings, each of variance 1/12."""
        return 4 * max(math.ceil(self.coarse_step * self.spread / (math.sqrt(6) * self.error) / 4), 1)

    @property
    def step(self) -> float:
        return self.coarse_step / self.filling

    def waves(self, entries: int) -> Array:
        """The baseband waves [k, coarse entry], for tables with at least this many entries."""
        paths = self.coarse_step * (np.arange(-(-entries // self.filling) + TAPS - 1) - (TAPS // 2 - 1))
        return turns(np.outer(self.carrier - self.data.k, paths))

    def coarse(self, which: slice, starts: Array, waves: Array) -> Array:
        """These pairs' tables before the filter, each from its own length of path."""
        return (self.values[which] * turns(np.outer(starts, self.carrier - self.data.k))) @ waves

    def filled(self, coarse: Array) -> Array:
        """The tables, one after another in a flat array."""
        parts = coarse.view(np.float32)
        shape = len(coarse), coarse.shape[1] - TAPS + 1, 2 * TAPS
        windows = as_strided(parts, shape, (parts.strides[0], 8, 4)).reshape(-1, 2 * TAPS)
        return (np.ascontiguousarray(windows) @ _filter(self.filling)).view(np.complex64).ravel()


@cache
def _filter(filling: int) -> Array:
    """The least-squares interpolator for half of Nyquist's band, acting on real and imaginary parts in turn."""
    taps = np.arange(TAPS) - (TAPS // 2 - 1)
    among, between = (np.sinc(np.subtract.outer(taps, places) / 2) for places in (taps, np.arange(filling) / filling))
    return np.kron(np.linalg.solve(among, between), np.eye(2)).astype(np.float32)


def echoes_of(data: Measurements, error: float, progress: Progress) -> Echoes:
    """Prepare the values for tabulation, adding each pair to its reverse where both have the same path."""
    pairs, same, (rows, columns) = data.pairs, reciprocal(data), data.pairs.channels
    slots, batches = np.arange(len(pairs)), [slice(None)]
    if same and (rows > columns).any():
        upper = np.minimum(rows, columns) * pairs.shape[1] + np.maximum(rows, columns)
        index, slots = np.unique(upper, return_inverse=True)
        pairs, batches = Pairs(pairs.shape, index), [rows <= columns, rows > columns]  # type: ignore[list-item]
    parts = blocks(len(data.k), 2**19 // len(data.pairs))
    sizes = (np.abs(np.ascontiguousarray(data.filled[band], complex).view(float)).max() for band in parts)
    scale = float(max(sizes)) or 1.0
    values, power = np.zeros((len(pairs), len(data.k)), np.complex64), np.zeros(len(data.k))
    for band in parts:
        progress(0, STEP)
        unit = (data.filled[band] * (1 / scale)).astype(np.complex64)
        power[band] = np.vecdot(unit, unit).real + 1e-30
        for batch in batches:
            values[slots[batch], band] += unit.T[batch]
    carrier = float(np.average(data.k, weights=power))
    half_band = max(np.abs(data.k - carrier).max(), 1e-6 * carrier)
    spread = math.sqrt(np.average((data.k - carrier) ** 2, weights=power))
    rising = np.argsort(data.k)
    ends = np.searchsorted(np.cumsum(power[rising]) / power.sum(), [2 * error**2, 1 - 2 * error**2])
    error *= min(_ALONE * len(pairs) ** 0.25, 1)
    coarse_step = float(np.pi / 2 / half_band)
    return Echoes(data, same, pairs, values, scale, carrier, data.k[rising[ends]], coarse_step, spread, error)
