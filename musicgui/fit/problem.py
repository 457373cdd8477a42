"""What is fitted: the measured values, scaled to a largest value of 1 at each frequency, or over a sweep."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from musicgui.base.arrays import Array, energies
from musicgui.data.measurements import Measurements, channels_in_use
from musicgui.data.region import Region, free_axes, reach_of
from musicgui.data.rig import SIDE_NAMES, FaultyChannel
from musicgui.data.snapshot import reciprocal_columns
from musicgui.fit.budget import Budget
from musicgui.regions.resolution import spatial_spread

_ROUND_OFF = 1e-19  # a misfit under this share of the data's energy counts as this much noise
_POOLED = 200  # values that share a noise level in a sweep, which is enough to give it to within 7 %

Amplitudes = tuple[Array | float, Array | float]


@dataclass(frozen=True, eq=False)
class Problem:
    """The data and all that is known before the fit."""

    data: Measurements
    scales: Array  # what each frequency was divided by, which is also the κ of calibrated data
    region: Region
    coherent: bool = False  # the band is fitted as a whole
    noise_ceilings: Array | float = np.inf  # the largest noise variances that the singular values allow
    budget: Budget = field(default_factory=Budget)
    faulty: tuple[FaultyChannel, ...] = ()  # which `data` leaves out
    amplitudes: Amplitudes = (1.0, 1.0)  # of each side's channels, where they are known

    def poll(self) -> None:
        self.budget.poll()

    @property
    def k(self) -> Array:
        return self.data.k

    @property
    def wavelength(self) -> float:
        """The shortest wavelength."""
        return float(2 * np.pi / self.k.max())

    @cached_property
    def axes(self) -> Array:
        """The axes along which positions are free."""
        return free_axes(self.region)

    @cached_property
    def reach(self) -> float:
        return reach_of(self.region, self.k)

    @cached_property
    def counts(self) -> Array:
        """The number of measured values at each frequency."""
        return np.count_nonzero(self.data.measured, axis=1)

    @cached_property
    def energies(self) -> Array:
        return energies(self.data.filled)

    @cached_property
    def sharpness(self) -> Array:
        """Along each axis, 1 over the distance within which an echo stays much the same."""
        return spatial_spread(self.data, self.region, True) if self.coherent else np.full(3, self.k.max())

    def pooled(self, misfits: Array) -> Array:
        """Spread the misfits over the frequencies that share a noise level: a sixth of a sweep, or all of a pulse.

        Weights that followed the ripple which two strong echoes give the spectrum would add a third.
        """
        if not self.coherent:
            return misfits
        count = 1 if self.data.timed else int(np.clip(self.counts.sum() // _POOLED, 1, min(6, len(misfits))))
        pools = np.argsort(np.argsort(self.k)) * count // len(misfits)
        shares = np.maximum(self.counts, 1e-9)
        return (np.bincount(pools, misfits) / np.bincount(pools, shares))[pools] * shares

    @cached_property
    def least_misfits(self) -> Array:
        return _ROUND_OFF * self.energies

    @cached_property
    def live(self) -> tuple[Array, Array]:
        """For each side, which channels have values."""
        return channels_in_use(self.data)

    @cached_property
    def shape(self) -> tuple[int, int]:
        """The number of live channels on each side."""
        return int(self.live[0].sum()), int(self.live[1].sum())

    @cached_property
    def complete(self) -> bool:
        """All pairs of live channels were measured, at every frequency."""
        return bool(self.counts.min() == self.shape[0] * self.shape[1])

    @cached_property
    def mirror(self) -> Array | None:
        """For each receiver, the transmitter that reciprocity pairs it with. None if the sides differ."""
        return reciprocal_columns(self.data) if self.data.pairs.dense else None

    def without_channels(self, faulty: list[FaultyChannel]) -> "Problem":
        values = self.data.values.copy()
        for channel in faulty:
            values[:, self.data.pairs.channels[SIDE_NAMES.index(channel.side)] == channel.number - 1] = np.nan
        return replace(self, data=self.data.changed(values=values), faulty=in_order([*self.faulty, *faulty]))

    def at_frequencies(self, picked: Array) -> "Problem":
        """The problem at these frequencies alone, each with a noise level of its own."""
        return replace(
            self,
            data=self.data.changed(values=self.data.values[picked], k=self.k[picked]),
            scales=self.scales[picked],
            noise_ceilings=np.broadcast_to(self.noise_ceilings, self.k.shape)[picked],
            coherent=False,
        )

    def spread_over_band(self, count: int) -> Array:
        """The indices of up to this many frequencies, evenly spaced from the lowest to the highest."""
        return np.argsort(self.k)[np.unique(np.linspace(0, len(self.k) - 1, count).round().astype(int))]


def in_order(faulty: Iterable[FaultyChannel]) -> tuple[FaultyChannel, ...]:
    return tuple(sorted(faulty, key=lambda channel: (SIDE_NAMES.index(channel.side), channel.number)))


def problem_of(data: Measurements, region: Region, coherent: bool = False) -> Problem:
    """Scale the data for the fit."""
    scales = np.maximum(np.abs(data.filled).max(axis=1), 1e-300)
    scales = np.full_like(scales, scales.max()) if coherent else scales
    return Problem(data.changed(values=data.values / scales[:, None]), scales.astype(complex), region, coherent)
