"""Simulated point scatterers: the checks on them, their fields, and the paper's noise."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from musicgui.base import limits
from musicgui.base.arrays import Array, distances
from musicgui.base.errors import InputError, numbers, points, positive
from musicgui.base.findings import Finding
from musicgui.base.messages import Message, ScattererRow
from musicgui.base.parallel import blocks
from musicgui.physics.apertures import Aperture
from musicgui.physics.foldy_lax import Cluster
from musicgui.physics.space import NEAREST, VOLUME, Space

# Bounds on ‖P⁻¹‖ once P's rows are scaled to 1. Past the first, round-off is all that is left of the solution.
_SINGULAR = 1e13
_NEARLY_SINGULAR = 1e6
_LARGEST_G = 1e30  # times 1/radiation: stands for the infinite g of α = i·radiation, where P may still be invertible


def alpha_from_g(g: complex, k: float, space: Space = VOLUME) -> complex:
    return complex(1 / g + 1j * space.radiation(np.array(k)))


def _show(position: Array) -> str:
    return f"({', '.join(f'{x:g}' for x in position)})"


def _check_apart(positions: Array, k: float) -> None:
    """Refuse two scatterers in the same place. Such a pair are neighbours when sorted along a skew line."""
    along = positions @ [0.6, 0.48, 0.64]
    order = np.argsort(along)
    for lag in range(1, len(order)):
        near = np.flatnonzero(k * (along[order[lag:]] - along[order[:-lag]]) < NEAREST)
        if not len(near):
            return
        pairs = np.sort([order[near], order[near + lag]], axis=0)
        same = k * np.linalg.norm(positions[pairs[0]] - positions[pairs[1]], axis=1) < NEAREST
        if same.any():
            first, second = pairs[:, same.argmax()]
            raise InputError(
                Message("Scatterers ", ScattererRow(first), " and ", ScattererRow(second)),
                f" are in the same place, {_show(positions[first])}. Move or delete one of them.",
            )


def point_cluster(
    positions: ArrayLike, alpha: ArrayLike, k: float, multiple_scattering: bool = True, space: Space = VOLUME
) -> Cluster:
    """Point scatterers at one wavenumber, as a user gave them."""
    positions, wave = points(positions, "The positions"), np.array([positive(k, "k")])
    if not len(positions):
        raise InputError("There are no scatterers. Add at least one.")
    limits.check_scatterers(len(positions))
    alpha = numbers(alpha, "alpha", complex).ravel()
    if len(alpha) not in (1, len(positions)):
        raise InputError(f"There are {len(positions)} positions but {len(alpha)} values of alpha. Give one for each.")
    _check_apart(space.flattened(positions), wave[0])
    radiation = space.radiation(wave)
    inverse = np.broadcast_to(alpha, len(positions)) - 1j * radiation
    g = 1 / np.where(np.abs(inverse) * _LARGEST_G < radiation, radiation / _LARGEST_G, inverse)
    return Cluster(space, wave, positions, g.reshape(1, -1, 1, 1), np.array([1.0 * multiple_scattering]))


def _check_clear_of(aperture: Aperture, cluster: Cluster) -> None:
    flat = cluster.space.flattened
    for rows in blocks(len(aperture.places), 2**20 // len(cluster.positions)):
        touching = np.argwhere(cluster.k[0] * distances(flat(aperture.places[rows]), flat(cluster.positions)) < NEAREST)
        if len(touching):
            antenna, scatterer = touching[0]
            raise InputError(
                Message(f"Antenna {rows.start + antenna + 1} stands on scatterer ", ScattererRow(scatterer)),
                f", at {_show(cluster.positions[scatterer])}, where the field is infinite. Move one of them.",
            )


@dataclass(frozen=True, eq=False)
class Solution:
    """Point scatterers at one wavenumber, lit by each channel of an aperture."""

    cluster: Cluster
    incidence: Aperture
    sources: Array  # [scatterer, channel]
    findings: tuple[Finding, ...]

    def received(self, observation: Aperture) -> Array:
        """What each of these channels receives, as [scatterer, channel], from unit sources at the scatterers."""
        _check_clear_of(observation, self.cluster)
        return observation.field(self.cluster.k, self.cluster.positions)[0]

    def matrix(self, observation: Aperture) -> Array:
        """F, as [observation, incidence]."""
        return self.received(observation).T @ self.sources

    def paired(self, observation: Aperture) -> Array:
        """The diagonal of F: what each receiver gets from the transmitter of the same number."""
        return np.einsum("sc,sc->c", self.received(observation), self.sources)

    def field(self, places: Array, total: bool) -> Array:
        """The scattered wave, plus the incident one if `total`, as [point, incidence]. It is NaN on a scatterer."""
        space, k, positions = self.cluster.space, self.cluster.k, self.cluster.positions
        field = np.empty((len(places), self.sources.shape[1]), complex)
        for rows in blocks(len(places), 2**20 // len(positions)):
            apart = distances(space.flattened(places[rows]), space.flattened(positions))
            field[rows] = space.green(k, np.where(apart > 0, apart, 1)) @ self.sources
            field[rows][(apart == 0).any(axis=1)] = np.nan
        return field + self.incidence.field(k, places)[0] if total else field


def solve(cluster: Cluster, incidence: Aperture) -> Solution:
    """Solve the Foldy–Lax system. A resonance shows in how it amplifies one more wave, of patternless phases."""
    _check_clear_of(incidence, cluster)
    k, g = float(cluster.k[0]), cluster.t_matrices
    scales = 1 + np.abs(g) * cluster.space.radiation(cluster.k)
    probe = np.exp(1j * np.arange(len(cluster.positions)) ** 2.5).reshape(g.shape) * scales
    try:
        solved = cluster.solve(np.concatenate([g * cluster.incident(incidence), probe], axis=3))[0, :, 0]
        amplification = float(np.abs(solved[:, -1]).max())
    except np.linalg.LinAlgError:
        amplification = np.inf
    if not amplification < _SINGULAR:
        cause = f"The matrix P is singular at k = {k:.6g}: the scatterers resonate, and the model has no solution."
        raise InputError(f"{cause} Change k, a strength or a position slightly.")
    resonance = Finding("resonance", k=k, amplification=amplification)
    return Solution(cluster, incidence, solved[:, :-1], (resonance,) * (amplification > _NEARLY_SINGULAR))


def noise_for(values: Array, delta: float, generator: np.random.Generator) -> Array:
    """The paper's noise, to be added to F: δ·max|F|·(U(−1, 1) + iU(−1, 1))."""
    real, imaginary = generator.uniform(-1, 1, (2, *values.shape))
    return delta * np.abs(values).max() * (real + 1j * imaginary)
