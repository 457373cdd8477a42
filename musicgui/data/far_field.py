"""Far-field measurements as one plain matrix for each frequency."""

from dataclasses import dataclass

from numpy.typing import ArrayLike

from musicgui.base import limits
from musicgui.base.arrays import Array
from musicgui.base.errors import InputError
from musicgui.data.measurements import MATRIX_LAYOUT, Measurements, checked_values, checked_waves
from musicgui.physics.directions import unit_vectors


@dataclass(frozen=True, eq=False, init=False)
class FarField:
    """The far-field matrix F, with its directions and wavenumbers.

    Parameters
    ----------
    values : array_like of complex, shape (m, n) or (len(k), m, n)
        Rows are observation directions and columns are incidence directions. NaN marks what was not measured.
    observation, incidence : array_like, shapes (m, 3) and (n, 3)
        Unit vectors toward the receivers, and along which the incident waves travel.
    k : float or sequence of float
        The wavenumber 2π/λ. Its length unit is that of all positions.
    notes : tuple of str, optional
        Sentences about how the data came about, which `locate` repeats in its warnings.

    Examples
    --------
    >>> import numpy as np
    >>> from musicgui import FarField
    >>> FarField(np.ones((3, 2)), np.eye(3), np.eye(3)[:2], k=6.28).values.shape
    (3, 2)
    """

    values: Array
    observation: Array
    incidence: Array
    k: float | Array
    notes: tuple[str, ...]
    convention_is_fixed: bool = False  # as for `Measurements`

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
        waves, shape = checked_waves(k), (len(observation), len(incidence))
        limits.check_matrix(len(waves), *shape)
        values = checked_values(values, len(waves), shape, MATRIX_LAYOUT)
        fields = {"values": values, "observation": observation, "incidence": incidence, "notes": tuple(notes)}
        self.__dict__.update(fields, k=waves if values.ndim == 3 else float(waves[0]))


def as_measurements(data: FarField | Measurements) -> Measurements:
    if isinstance(data, FarField):
        whole = Measurements(data.values, data.observation, data.incidence, data.k, notes=data.notes)
        return whole.changed(convention_is_fixed=data.convention_is_fixed)
    if not isinstance(data, Measurements):
        raise InputError(
            f"data must be a FarField(values, observation, incidence, k), or Measurements; got {type(data).__name__}."
        )
    return data
