"""The Foldy–Lax model of point scatterers (Meng, section 2).

With Φ(x, y) = e^{ik|x−y|} / 4π|x−y|, P holds Φ(y_m, y_j) off its diagonal and ik/4π − α_j on it, and A = −P⁻¹.
"""

import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import lapack

from musicgui.core import limits
from musicgui.core.directions import unit_vectors
from musicgui.core.errors import Array, InputError, numbers, points, positive
from musicgui.core.parallel import blocks, run_all

# Bounds on ‖P⁻¹‖ once P's terms are scaled to 1. Past the first, round-off is all that is left of the solution.
_SINGULAR = 1e13
_NEARLY_SINGULAR = 1e6
_SAME_PLACE = 1e-9  # in units of 1/k


def alpha_from_g(g: complex, k: float) -> complex:
    """The inverse of g = 1/(α − ik/4π)."""
    return 1 / g + 1j * k / (4 * np.pi)


def alpha_from_radius(radius: float, k: float) -> complex:
    """The monopole of a sound-soft sphere: α = −k cot(ka)/4π."""
    return complex(-k / np.tan(k * radius) / (4 * np.pi))


def distances(first: Array, second: Array) -> Array:
    return np.sqrt(sum(np.subtract.outer(first[:, axis], second[:, axis]) ** 2 for axis in range(3)))


def green(distance: Array, k: float) -> Array:
    return np.exp(1j * k * distance) / (4 * np.pi * distance)


@dataclass(frozen=True, eq=False)
class Medium:
    """Scatterers at one wavenumber, with P factorised."""

    positions: Array
    k: float
    weights: Array  # W, which scales the terms of WPW to 1
    factors: tuple[Array, Array]  # the LU factors of WPW
    notes: tuple[str, ...]

    def sources(self, incidence: Array) -> Array:
        """A·H_inc: the strength of the point source that each scatterer becomes, for each incident wave."""
        incident = np.exp(1j * self.k * (self.positions @ incidence.T))
        weights = self.weights[:, None]
        return -weights * lapack.zgetrs(*self.factors, weights * incident)[0]

    def far_field(self, observation: Array, incidence: Array) -> Array:
        return np.exp(-1j * self.k * (observation @ self.positions.T)) @ self.sources(incidence)


def _green_matrix(positions: Array, k: float, weights: Array, coupled: bool) -> Array:
    """W·Φ(y_m, y_j)·W with a diagonal that is yet to be set. Only half of it is computed: it is symmetric."""
    matrix = np.zeros((len(positions),) * 2, complex)

    def fill(rows: slice) -> None:
        apart = distances(positions[rows], positions[: rows.stop])
        np.fill_diagonal(apart[:, rows], 1 / k)
        if k * apart.min() < _SAME_PLACE:
            row, column = np.unravel_index(apart.argmin(), apart.shape)
            first, second = sorted((rows.start + int(row), int(column)))
            raise InputError(
                f"Scatterers {first + 1} and {second + 1} are in the same place, "
                f"({', '.join(f'{x:g}' for x in positions[first])}). Move or delete one of them."
            )
        if coupled:
            block = green(apart, k) * np.outer(weights[rows], weights[: rows.stop])
            matrix[rows, : rows.stop] = block
            matrix[: rows.stop, rows] = block.T

    run_all(fill, blocks(len(positions), 2**16 // len(positions)))
    return matrix


def medium(positions: ArrayLike, alpha: ArrayLike, k: float, multiple_scattering: bool = True) -> Medium:
    """Factorise P. It is used rather than g, which is infinite at α = ik/4π even where P is invertible."""
    positions, k = points(positions, "The positions"), positive(k, "k")
    if not len(positions):
        raise InputError("There are no scatterers. Add at least one.")
    limits.check_scatterers(len(positions))
    alpha = numbers(alpha, "alpha", complex).ravel()
    if len(alpha) not in (1, len(positions)):
        raise InputError(f"There are {len(positions)} positions but {len(alpha)} values of alpha. Give one for each.")
    alpha = np.broadcast_to(alpha, len(positions))
    weights = 1 / np.sqrt(np.abs(alpha) + k / (4 * np.pi))
    matrix = _green_matrix(positions, k, weights, multiple_scattering)
    np.fill_diagonal(matrix, (1j * k / (4 * np.pi) - alpha) * weights**2)
    lu, pivots, failed = lapack.zgetrf(matrix.T, overwrite_a=True)  # the transpose is P too, and needs no copy
    smallest = 0.0 if failed else lapack.zgecon(lu, 1.0)[0]  # 1/‖(WPW)⁻¹‖
    if not smallest > 1 / _SINGULAR:
        raise InputError(
            f"The matrix P is singular at k = {k:.6g}: the scatterers resonate, and the model has no solution. "
            "Change k, a strength or a position slightly."
        )
    note = (
        f"The matrix P is nearly singular at k = {k:.6g}: a resonance amplifies the field about {1 / smallest:.0e} "
        "times, and it drowns the rest. Change k, a strength or a position slightly."
    )
    return Medium(positions, k, weights, (lu, pivots), (note,) if smallest < 1 / _NEARLY_SINGULAR else ())


def _warning_medium(positions: ArrayLike, alpha: ArrayLike, k: float, multiple_scattering: bool) -> Medium:
    scatterers = medium(positions, alpha, k, multiple_scattering)
    for note in scatterers.notes:
        warnings.warn(note, stacklevel=3)
    return scatterers


def far_field(
    positions: ArrayLike,
    alpha: ArrayLike,
    k: float,
    observation: ArrayLike,
    incidence: ArrayLike,
    *,
    multiple_scattering: bool = True,
) -> Array:
    """F = H_obs* A H_inc, as a complex array [observation, incidence]. A nearly singular P gives a warning."""
    observation, incidence = unit_vectors(observation, "observation"), unit_vectors(incidence, "incidence")
    return _warning_medium(positions, alpha, k, multiple_scattering).far_field(observation, incidence)


def field_of(scatterers: Medium, at: Array, incidence: Array, total: bool) -> Array:
    """u^s(x, d) = Σ A_mj e^{ik y_j·d} Φ(x, y_m), plus e^{ik x·d} if `total`. It is NaN on a scatterer."""
    sources = scatterers.sources(incidence)
    field = np.empty((len(at), len(incidence)), complex)
    for rows in blocks(len(at), 2**20 // len(sources)):
        apart = distances(at[rows], scatterers.positions)
        field[rows] = green(np.where(apart > 0, apart, 1), scatterers.k) @ sources
        field[rows][(apart == 0).any(axis=1)] = np.nan
    return field + np.exp(1j * scatterers.k * (at @ incidence.T)) if total else field


def near_field(
    positions: ArrayLike,
    alpha: ArrayLike,
    k: float,
    at: ArrayLike,
    incidence: ArrayLike,
    *,
    total: bool = False,
    multiple_scattering: bool = True,
) -> Array:
    """The scattered field, or the total one, as a complex array [point, incidence]. It is NaN on a scatterer."""
    scatterers = _warning_medium(positions, alpha, k, multiple_scattering)
    return field_of(scatterers, points(at, "The points"), unit_vectors(incidence, "incidence"), total)


def add_noise(values: Array, delta: float, generator: np.random.Generator) -> Array:
    """The paper's noise: F + δ·max|F|·(U(−1, 1) + iU(−1, 1))."""
    real, imaginary = generator.uniform(-1, 1, (2, *values.shape))
    return values + delta * np.abs(values).max() * (real + 1j * imaginary)
