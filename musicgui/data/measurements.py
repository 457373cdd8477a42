"""The one type that holds a measurement."""

import copy
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from musicgui.base import limits
from musicgui.base.arrays import Array
from musicgui.base.errors import InputError, numbers, positive
from musicgui.base.findings import Finding
from musicgui.data.pairs import Pairs
from musicgui.physics.apertures import Aperture, aperture_of
from musicgui.physics.space import Space, space_of


def checked_waves(k: ArrayLike) -> Array:
    wavenumbers = numbers(k, "k").ravel()
    if not len(wavenumbers):
        raise InputError("k is empty. Give at least one wavenumber.")
    for extreme in (wavenumbers.min(), wavenumbers.max()):
        positive(extreme, "k")
    return wavenumbers


def checked_values(values: ArrayLike, waves: int, shape: tuple[int, ...], layout: str) -> Array:
    """The values as a complex array of the given shape, with a first axis for k if they came with one."""
    if np.ma.isMaskedArray(values):
        values = np.ma.filled(np.ma.asarray(values, complex), np.nan)
    values = numbers(values, "values", complex, gaps=True)
    shape = (waves,) * (values.ndim > len(shape) or waves != 1) + shape
    if values.shape != shape:
        raise InputError(
            f"values has shape {values.shape}, but the directions and k call for {shape}. {layout}; "
            "several k come first."
        )
    return values


MATRIX_LAYOUT = "Rows are observation directions and columns are incidence directions"


def listed_pairs(pairs: ArrayLike, shape: tuple[int, int]) -> tuple[Pairs, Array]:
    """The pairs, and the order in which to take their values."""
    listed = numbers(pairs, "pairs")
    if listed.ndim != 2 or listed.shape[1] != 2 or not len(listed):
        raise InputError(f"pairs must have one row of receiver and transmitter for each; got shape {listed.shape}.")
    if len(wrong := np.flatnonzero(((listed < 0) | (listed >= shape) | (listed != np.rint(listed))).any(axis=1))):
        raise InputError(
            f"pairs[{wrong[0]}] is {listed[wrong[0]].tolist()}, but there are {shape[0]} receivers and {shape[1]} "
            "transmitters. Count each from 0."
        )
    index, order, counts = np.unique(listed.astype(int) @ [shape[1], 1], return_index=True, return_counts=True)
    if counts.max() > 1:
        raise InputError(f"The pair {divmod(int(index[counts.argmax()]), shape[1])} is listed twice. Average the two.")
    return Pairs(shape, None if len(index) == shape[0] * shape[1] else index), order


@dataclass(frozen=True, eq=False, init=False)
class Measurements:
    """Scattered fields by frequency and pair, for any arrangement of directions or antennas.

    Parameters
    ----------
    values : array_like of complex, shape (m, n), or (p,) with `pairs`
        With a sequence of k there is one more axis in front. NaN marks what was not measured.
    observation, incidence : Antennas or array_like, shapes (m, 3) and (n, 3)
        The receivers and the transmitters. An array holds unit vectors, as for `FarField`.
    k : float or sequence of float
        The wavenumber 2π/λ. Its length unit is that of all positions.
    pairs : array_like of int, shape (p, 2), optional
        Each value's receiver and transmitter, counted from 0.
    dimensions : {2, 3}, optional
        2 means long cylinders and line antennas along z. By default the fit decides.
    notes : tuple of str, optional
        Sentences about how the data came about, which `locate` repeats in its warnings.

    Examples
    --------
    >>> from musicgui import Antennas, Measurements
    >>> array = Antennas([[0, 0, 0], [1, 0, 0]])
    >>> Measurements([1j, 2], array, array, k=6.28, pairs=[[0, 0], [1, 1]]).matrix().diagonal()
    array([0.+1.j, 2.+0.j])
    """

    values: Array  # [k, pair]
    observation: Aperture
    incidence: Aperture
    k: Array
    pairs: Pairs
    dimensions: int | None
    findings: tuple[Finding, ...]
    timed: bool = False  # from traces: a pulse whose centre leaves at time zero, so delays give the range
    convention_is_fixed: bool = False  # the file's format says which sign of time the values have

    def __init__(
        self,
        values: ArrayLike,
        observation: Aperture | ArrayLike,
        incidence: Aperture | ArrayLike,
        k: ArrayLike,
        *,
        pairs: ArrayLike | None = None,
        dimensions: int | None = None,
        notes: tuple[str, ...] = (),
    ) -> None:
        space = space_of(3 if dimensions is None else dimensions)
        sides = aperture_of(observation, "observation", space), aperture_of(incidence, "incidence", space)
        waves, shape = checked_waves(k), (len(sides[0]), len(sides[1]))
        if pairs is None:
            limits.check_matrix(len(waves), *shape)
            held, flat = Pairs(shape), checked_values(values, len(waves), shape, MATRIX_LAYOUT).reshape(len(waves), -1)
        else:
            held, order = listed_pairs(pairs, shape)
            limits.check_pairs(len(waves), len(held))
            flat = checked_values(values, len(waves), (len(held),), "Each pair has one value")
            flat = flat.reshape(len(waves), -1)[:, order]
        self.__dict__.update(values=flat, observation=sides[0], incidence=sides[1], k=waves, pairs=held)
        self.__dict__.update(dimensions=dimensions, findings=tuple(Finding("note", text=str(note)) for note in notes))

    @property
    def sides(self) -> tuple[Aperture, Aperture]:
        return self.observation, self.incidence

    @property
    def space(self) -> Space:
        return self.observation.space

    @cached_property
    def measured(self) -> Array:
        return ~np.isnan(self.values)

    @cached_property
    def filled(self) -> Array:
        """The values, with zero where nothing was measured."""
        return self.values if self.measured.all() else np.where(self.measured, self.values, 0)

    def matrix(self, wave: int = 0) -> Array:
        """F at the k with this index, as [observation, incidence], with NaN where nothing was measured."""
        return self.pairs.spread(self.values[wave], np.nan)

    def changed(self, **fields: Any) -> "Measurements":
        """A copy with other fields, which are not checked."""
        other = copy.copy(self)
        for derived in ("measured", "filled"):
            other.__dict__.pop(derived, None)
        other.__dict__.update(fields)
        return other


def channels_in_use(data: Measurements) -> tuple[Array, Array]:
    """For each side, which channels have any value."""
    used = data.measured.any(axis=0).astype(int)
    return data.pairs.by_channel(used, 0) > 0, data.pairs.by_channel(used, 1) > 0


SWEEP = 12  # frequencies, from which the band is used coherently. With fewer, free strengths lose little.


def is_sweep(data: Measurements) -> bool:
    return data.timed or len(np.unique(data.k)) >= SWEEP
