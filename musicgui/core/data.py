"""Far-field measurements."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from musicgui.core import limits
from musicgui.core.directions import unit_vectors
from musicgui.core.errors import Array, InputError, numbers, positive


@dataclass(frozen=True, eq=False, init=False)
class FarField:
    """The matrix F with its directions and wavenumber.

    `values` is [observation, incidence], or [k, observation, incidence] with a sequence of k. NaN marks what was not
    measured. `notes` are sentences about how the data came about; `locate` repeats them in its warnings.
    """

    values: Array
    observation: Array
    incidence: Array
    k: float | Array
    notes: tuple[str, ...]

    def __init__(
        self,
        values: ArrayLike,
        observation: ArrayLike,
        incidence: ArrayLike,
        k: ArrayLike,
        *,
        notes: tuple[str, ...] = (),
    ) -> None:
        observation, incidence = unit_vectors(observation, "observation"), unit_vectors(incidence, "incidence")
        wavenumbers = numbers(k, "k").ravel()
        limits.check_matrix(len(wavenumbers), len(observation), len(incidence))
        for each in wavenumbers:
            positive(each, "k")
        if np.ma.isMaskedArray(values):
            values = np.ma.filled(np.ma.asarray(values, complex), np.nan)
        values = numbers(values, "values", complex, gaps=True)
        several = values.ndim == 3 or len(wavenumbers) != 1
        shape = (len(wavenumbers),) * several + (len(observation), len(incidence))
        if values.shape != shape:
            raise InputError(
                f"values has shape {values.shape}, but the directions and k call for {shape}. "
                "Rows are observation directions and columns are incidence directions; several k come first."
            )
        fields = {"values": values, "observation": observation, "incidence": incidence, "notes": tuple(notes)}
        self.__dict__.update(fields, k=wavenumbers if several else float(wavenumbers[0]))


@dataclass(frozen=True, eq=False)
class Channel:
    """One frequency, without the directions in which nothing was measured, and scaled to a largest entry of 1."""

    k: float
    observation: Array
    incidence: Array
    values: Array  # zero where not measured
    measured: Array
    scale: float

    @cached_property
    def count(self) -> int:
        return int(np.count_nonzero(self.measured))

    @property
    def complete(self) -> bool:
        return self.count == self.values.size

    @cached_property
    def reciprocal(self) -> Array | None:
        """For each observation direction, the column whose wave comes from there; None unless all have one."""
        if len(self.observation) != len(self.incidence):
            return None
        cosines = self.observation @ self.incidence.T
        return cosines.argmin(axis=1) if cosines.min(axis=1).max() < -1 + 1e-6 else None

    def steering(self, positions: Array) -> tuple[Array, Array]:
        """H_obs* [observation, point] and H_inc [point, incidence]."""
        return (
            np.exp(-1j * self.k * (self.observation @ positions.T)),
            np.exp(1j * self.k * (positions @ self.incidence.T)),
        )


def wavenumbers(data: FarField) -> Array:
    return np.atleast_1d(data.k)


def matrices(data: FarField) -> Array:
    """The values as [k, observation, incidence], also for a single k."""
    return data.values.reshape(-1, len(data.observation), len(data.incidence))


def measured_shape(data: FarField) -> tuple[int, ...]:
    """How many observation and incidence directions have any entry."""
    measured = ~np.isnan(matrices(data))
    return tuple(max(int(measured.any(axis=axes).sum()), 1) for axes in ((0, 2), (0, 1)))


def channel_of(k: float, observation: Array, incidence: Array, values: Array) -> Channel:
    measured = ~np.isnan(values)
    values = np.where(measured, values, 0)
    scale = float(np.abs(values).max())
    if scale < 1e-300:
        raise InputError(
            f"The data at k = {k:.6g} hold only zeros or unmeasured entries. "
            "Check that they are the scattered field, and that the right columns were saved."
        )
    rows, columns = measured.any(axis=1), measured.any(axis=0)
    kept = np.ix_(rows, columns)
    return Channel(k, observation[rows], incidence[columns], values[kept] / scale, measured[kept], scale)


def channels(data: FarField) -> list[Channel]:
    pairs = zip(wavenumbers(data).tolist(), matrices(data), strict=True)
    return [channel_of(k, data.observation, data.incidence, values) for k, values in pairs]
