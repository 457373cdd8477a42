"""One frequency's values as a matrix, which is what a subspace is made from."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from musicgui.base.arrays import Array
from musicgui.base.errors import InputError
from musicgui.base.progress import Progress, silent
from musicgui.data.measurements import Measurements
from musicgui.physics.apertures import Aperture


@dataclass(frozen=True, eq=False)
class Snapshot:
    """The matrix at one frequency, without the channels that measured nothing, scaled to a largest entry of 1."""

    k: float
    observation: Aperture
    incidence: Aperture
    channels: tuple[Array, Array]  # the index in the measurement of each row, and of each column
    values: Array  # zero where not measured
    measured: Array
    scale: float

    @cached_property
    def count(self) -> int:
        return int(np.count_nonzero(self.measured))

    @property
    def complete(self) -> bool:
        return self.count == self.values.size

    @property
    def sides(self) -> tuple[Aperture, Aperture]:
        return self.observation, self.incidence

    def only(self, measured: Array) -> "Snapshot":
        """The snapshot with just these entries."""
        values = np.where(measured, self.values, 0)
        scale = float(np.abs(values).max())
        if scale < 1e-300:
            cause = f"The data at k = {self.k:.6g} hold only zeros or unmeasured entries."
            raise InputError(f"{cause} Check that they are the scattered field, and that the right columns were saved.")
        rows, columns = (np.flatnonzero(measured.any(axis=axis)) for axis in (1, 0))
        if (len(rows), len(columns)) == values.shape:
            return replace(self, values=values / scale, measured=measured, scale=self.scale * scale)
        kept, channels = np.ix_(rows, columns), (self.channels[0][rows], self.channels[1][columns])
        sides = self.observation.take(rows), self.incidence.take(columns)
        return Snapshot(self.k, *sides, channels, values[kept] / scale, measured[kept], self.scale * scale)


def reciprocal_columns(data: Measurements) -> Array | None:
    """For each receiver, the transmitter that is the same antenna or direction; None unless all have one."""
    observation, incidence = data.sides
    if len(observation) != len(incidence) or observation.places.shape != incidence.places.shape:
        return None
    k = data.k.max()
    first, second = (side.places * k if len(side.places) else side.headings(np.zeros(3)) for side in data.sides)
    first, second = first - second[0], second - second[0]
    nearest = np.argmin(np.sum(second**2, axis=1) - 2 * first @ second.T, axis=1)
    same = np.abs(first - second[nearest]).max() < 1.5e-3  # radians, of direction or of phase
    return nearest if same and len(set(nearest.tolist())) == len(nearest) else None


def snapshots(data: Measurements, progress: Progress = silent) -> list[Snapshot]:
    """One snapshot for each frequency. In half a matrix, each pair stands for its reciprocal too."""
    mirror = None if data.pairs.full and data.measured.all() else reciprocal_columns(data)
    channels = np.arange(len(data.observation)), np.arange(len(data.incidence))
    matrices = []
    for wave, k in enumerate(data.k.tolist()):
        progress(wave / len(data.k), "Decomposing")
        values = data.matrix(wave)
        if mirror is not None:
            square = values[:, mirror]
            gaps = np.isnan(square)
            among_used = gaps & np.outer(~gaps.all(axis=1), ~gaps.all(axis=0)) & ~np.eye(len(gaps), dtype=bool)
            if np.count_nonzero(among_used & ~gaps.T) > 0.9 * np.count_nonzero(among_used):  # by design, not by chance
                values = np.where(gaps, square.T, square)[:, np.argsort(mirror)]
        measured = ~np.isnan(values)
        matrices.append(Snapshot(k, *data.sides, channels, values, measured, 1.0).only(measured))
    return matrices
