"""The forward model, as scripts call it."""

import warnings

from numpy.typing import ArrayLike

from musicgui.base.arrays import Array
from musicgui.base.errors import points
from musicgui.notices import word
from musicgui.physics.apertures import Aperture, aperture_of
from musicgui.physics.directions import unit_vectors
from musicgui.physics.foldy_lax import Cluster
from musicgui.physics.simulation import Solution, point_cluster, solve
from musicgui.physics.space import space_of


def _solved(cluster: Cluster, incidence: Aperture | ArrayLike) -> Solution:
    solution = solve(cluster, aperture_of(incidence, "incidence", cluster.space))
    for finding in solution.findings:
        warnings.warn(word(finding), stacklevel=3)
    return solution


def far_field(
    positions: ArrayLike,
    alpha: ArrayLike,
    k: float,
    observation: ArrayLike,
    incidence: ArrayLike,
    *,
    multiple_scattering: bool = True,
) -> Array:
    """Compute the far-field matrix F = H_obs* A H_inc of point scatterers, by the Foldy–Lax model.

    A warning is given if the scatterers nearly resonate.

    Parameters
    ----------
    positions : array_like, shape (s, 3)
        In the length unit of 1/k.
    alpha : complex or array_like of complex, shape (s,)
        Each scatterer's α, in the unit of k. Its strength is g = 1/(α − ik/4π), so a real α is lossless.
    k : float
        The wavenumber 2π/λ.
    observation, incidence : array_like, shapes (m, 3) and (n, 3)
        Unit vectors toward the receivers, and along which the incident waves travel.
    multiple_scattering : bool, optional
        False leaves out the waves between the scatterers.

    Returns
    -------
    ndarray of complex, shape (m, n)
        In the length unit of 1/k, with the time convention exp(−iωt).

    Examples
    --------
    >>> import musicgui
    >>> musicgui.far_field([[0, 0, 0]], 1.0, 6.28, [[1, 0, 0]], [[0, 1, 0]]).round(2)
    array([[0.8+0.4j]])
    """
    receivers = aperture_of(unit_vectors(observation, "observation"), "observation")
    return _solved(point_cluster(positions, alpha, k, multiple_scattering), incidence).matrix(receivers)


def response_matrix(
    positions: ArrayLike,
    alpha: ArrayLike,
    k: float,
    observation: Aperture | ArrayLike,
    incidence: Aperture | ArrayLike,
    *,
    dimensions: int = 3,
    multiple_scattering: bool = True,
) -> Array:
    """Compute what each receiver gets from each transmitter, where either side may be antennas.

    Parameters
    ----------
    positions, alpha, k, multiple_scattering
        As in `far_field`.
    observation, incidence : Antennas or array_like, shapes (m, 3) and (n, 3)
        An array holds unit vectors, as in `far_field`.
    dimensions : {3, 2}, optional
        With 2, the scatterers and the antennas are lines along z, and α has no unit.

    Returns
    -------
    ndarray of complex, shape (m, n)
        The scattered field, for unit sources or unit plane waves.

    Examples
    --------
    >>> import musicgui
    >>> array = musicgui.Antennas([[-1, 0, 3], [0, 0, 3], [1, 0, 3]])
    >>> musicgui.response_matrix([[0, 0, 0]], 1.0, 6.28, array, array).shape
    (3, 3)
    """
    space = space_of(dimensions)
    receivers = aperture_of(observation, "observation", space)
    return _solved(point_cluster(positions, alpha, k, multiple_scattering, space), incidence).matrix(receivers)


def near_field(
    positions: ArrayLike,
    alpha: ArrayLike,
    k: float,
    at: ArrayLike,
    incidence: Aperture | ArrayLike,
    *,
    total: bool = False,
    dimensions: int = 3,
    multiple_scattering: bool = True,
) -> Array:
    """Compute the field at given points, for each incident wave.

    Parameters
    ----------
    positions, alpha, k, incidence, dimensions, multiple_scattering
        As in `response_matrix`.
    at : array_like, shape (p, 3)
        The points, in the length unit of 1/k.
    total : bool, optional
        True adds the incident wave to the scattered one.

    Returns
    -------
    ndarray of complex, shape (p, n)
        It is NaN on a scatterer.

    Examples
    --------
    >>> import musicgui
    >>> abs(musicgui.near_field([[0, 0, 0]], 1.0, 6.28, [[1, 0, 0]], [[0, 0, 1]])).round(3)
    array([[0.071]])
    """
    cluster = point_cluster(positions, alpha, k, multiple_scattering, space_of(dimensions))
    return _solved(cluster, incidence).field(points(at, "The points"), total)
