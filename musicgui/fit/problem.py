"""What is fitted: the measured values, scaled to a largest value of 1 at each frequency, or over a sweep."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from musicgui.base.arrays import Array, energies
from musicgui.data.measurements import Measurements, channels_in_use
from musicgui.data.region import Region, free_axes, reach_of
from musicgui.data.rig import SIDE_NAMES, FaultyChannel
from musicgui.data.snapshot import reciprocal_columns
from musicgui.regions.resolution import spatial_spread

_ROUND_OFF = 1e-19  # a misfit under this share of the data's energy counts as this much noise
_POOLED, _POOLS = 200, 6  # values, which give a variance to within 7 %; and parts of a band


@dataclass(frozen=True, eq=False)
class Problem:
    data: Measurements
    scales: Array  # what each frequency was divided by, which is also the κ of calibrated data
    region: Region
    most_variances: Array | float = np.inf  # of the noise, as the singular values show it
    poll: Callable[[], None] = lambda: None  # lets the caller cancel
    faulty: tuple[FaultyChannel, ...] = ()  # which `data` leaves out
    amplitudes: tuple[Array | float, Array | float] = (1.0, 1.0)  # of each side's channels, where they are known
    coherent: bool = False  # the band is fitted as a whole

    @property
    def k(self) -> Array:
        return self.data.k

    @property
    def wavelength(self) -> float:
        """The shortest."""
        return float(2 * np.pi / self.k.max())

    @cached_property
    def axes(self) -> Array:
        """Those along which positions are free."""
        return free_axes(self.region)

    @cached_property
    def reach(self) -> float:
        return reach_of(self.region, self.k)

    @cached_property
    def counts(self) -> Array:
        return np.count_nonzero(self.data.measured, axis=1)

    @cached_property
    def energies(self) -> Array:
        return energies(self.data.filled)

    @cached_property
    def sharpness(self) -> Array:
        """Along each axis, 1 over the distance within which an echo stays much the same."""
        return spatial_spread(self.data, self.region, True) if self.coherent else np.full(3, self.k.max())

    def pooled(self, misfits: Array) -> Array:
        """In a sweep, neighbouring frequencies share a noise level, and in traces all do.

        Weights that followed the ripple which two strong echoes give the spectrum would add a third.
        """
        if not self.coherent:
            return misfits
        count = 1 if self.data.timed else int(np.clip(self.counts.sum() // _POOLED, 1, min(_POOLS, len(misfits))))
        pools = np.argsort(np.argsort(self.k)) * count // len(misfits)
        shares = np.maximum(self.counts, 1e-9)
        return (np.bincount(pools, misfits) / np.bincount(pools, shares))[pools] * shares

    @cached_property
    def least_misfits(self) -> Array:
        return _ROUND_OFF * self.energies

    @cached_property
    def live(self) -> tuple[Array, Array]:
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
        return reciprocal_columns(self.data) if self.data.pairs.dense else None

    def without_channels(self, faulty: list[FaultyChannel]) -> "Problem":
        values = self.data.values.copy()
        for each in faulty:
            values[:, self.data.pairs.channels[SIDE_NAMES.index(each.side)] == each.number - 1] = np.nan
        known = sorted([*self.faulty, *faulty], key=lambda each: (SIDE_NAMES.index(each.side), each.number))
        return replace(self, data=self.data.changed(values=values), faulty=tuple(known))


def problem_of(data: Measurements, region: Region, coherent: bool = False) -> Problem:
    scales = np.maximum(np.abs(data.filled).max(axis=1), 1e-300)
    scales = np.full_like(scales, scales.max()) if coherent else scales
    return Problem(
        data.changed(values=data.values / scales[:, None]), scales.astype(complex), region, coherent=coherent
    )
