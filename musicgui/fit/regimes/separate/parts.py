"""Scatterers of the fit that are parts of one body, and so make one row of the result."""

from dataclasses import replace

import numpy as np

from musicgui.base.arrays import Array, distances
from musicgui.data.result import Scatterer
from musicgui.fit.regimes.separate.bodies import HIGHEST_ORDER
from musicgui.fit.regimes.separate.scanner import MODEL_ERROR
from musicgui.fit.residual import Residual
from musicgui.fit.results.uncertainty import described, position_covariances, snr
from musicgui.fit.search.regime import Row
from musicgui.fit.state import Fit

_STRONG = 0.2  # of a body's strongest wave; its waves fall steeply under this once their order passes ka + 1
_LEAST_RADIUS = 0.25  # in units of 1/k: a smaller body's dipole is under 2 % of a soft one's monopole


def _strong(fit: Fit) -> Array:
    """[scatterer, harmonic]: which of its waves are strong, at the highest frequency."""
    sizes = np.abs(fit.model.cluster.t_matrices[fit.problem.k.argmax()]).max(axis=2, initial=0)
    return sizes >= _STRONG * sizes.max(axis=1, keepdims=True)


def strong_waves(fit: Fit) -> int:
    """The rank for the image: one for each point or small body, and more for a large one."""
    return int(_strong(fit).sum())


def radii(fit: Fit) -> Array:
    """About how large each scatterer is, by the highest of its strong waves. A point has no size."""
    cluster, top = fit.model.cluster, fit.problem.k.argmax()
    highest = (_strong(fit) * cluster.space.degrees(cluster.order)).max(axis=1)
    return np.array([shape.order > 0 for shape in fit.shapes]) * np.maximum(highest - 1, _LEAST_RADIUS) / cluster.k[top]


def is_by_product(residual: Residual) -> Array:
    """Whether each scatterer may only stand for what the model lacks of a large body, and so is doubtful.

    It explains less than the fit leaves. And it is either far weaker than a body that is oblong or has all the model's
    waves, or itself a body amid clutter, whose many parameters could as well be a piece of something larger.
    """
    fit, (orders, oblong) = residual.fit, np.transpose(residual.fit.shapes)
    powers, left = 10 ** (snr(fit, fit.variances) / 10), fit.freedom.sum()
    incomplete = (orders == HIGHEST_ORDER[fit.problem.data.space.dimensions]) | (oblong > 0)
    outshone = powers < np.minimum(powers[incomplete].max(initial=0) / 4, left)
    return outshone | ((orders > 0) & (powers < left / 2) & (not residual.is_noise))


def groups(residual: Residual) -> list[list[int]]:
    """Group the parts that overlap or, amid clutter, are nearer than the λ/4 that only an exact model resolves."""
    fit, sizes, k = residual.fit, radii(residual.fit), residual.fit.problem.k.max()
    apart = distances(fit.positions, fit.positions)
    if not residual.is_noise:
        # `radii` is the least that a body can measure. It may be half an order larger, and 1/k with any quadrupole.
        # A very oblong one counts as far as its waves reach. So does a large one whose last wave is still strong, and
        # a little further, since the series that would show its size has not ended.
        orders, oblong = np.transpose(fit.shapes)
        unended = (orders > 3) & (sizes * k > orders - 1.5)
        least = np.select([unended, oblong > 1], [orders + 1, orders], orders > 1) / k
        sizes = np.maximum(np.where(sizes * k > 2 * _LEAST_RADIUS, sizes + 0.5 / k, 0), least)
        apart = apart - fit.problem.wavelength / 4
    joined = (apart < sizes + sizes[:, None]) | np.eye(len(fit), dtype=bool)
    for _ in range(len(fit).bit_length()):
        joined = joined @ joined
    return [list(group) for group in dict.fromkeys(tuple(np.flatnonzero(row).tolist()) for row in joined)]


def joined(parts: list[Scatterer]) -> Scatterer:
    """One row at the centre of the parts' amplitudes. Their spread adds to its error, and α has no meaning."""
    if len(parts) == 1:
        return parts[0]
    levels = np.array([part.snr for part in parts], float)
    shares = 10 ** ((levels - levels.max()) / 20)
    shares[shares**2 < MODEL_ERROR] **= 2  # or a faint part far out would pull the centre
    shares /= shares.sum()
    positions = np.array([part.position for part in parts])
    offsets = positions - shares @ positions
    covariance = (
        np.tensordot(shares, np.array([part.covariance for part in parts]), 1) + (offsets.T * shares) @ offsets / 4
    )
    return replace(
        parts[levels.argmax()],
        position=shares @ positions,
        sigma=np.sqrt(np.abs(covariance.diagonal())),
        covariance=covariance,
        alphas=(None,) * len(parts[0].alphas),
        alpha_sigmas=(None,) * len(parts[0].alphas),
        strengths=tuple(np.sum([part.strengths for part in parts], axis=0).tolist()),
        order=max(part.order for part in parts),
        parts=len(parts),
    )


def rows(residual: Residual, kappa: Array) -> list[Row]:
    """One row for each group of parts, the strongest first."""
    fit = residual.fit
    scatterers = described(fit, position_covariances(fit, residual.error_variances), residual.error_variances, kappa)
    for index in np.flatnonzero(is_by_product(residual)):
        scatterers[index] = scatterers[index].doubted("beside_body")
    strengths = np.linalg.norm(fit.model.cluster.t_matrices, axis=(2, 3)).T
    found = []
    for group in sorted(groups(residual), key=lambda group: -float(np.linalg.norm(strengths[group]))):
        parts = sorted(group, key=lambda index: -(scatterers[index].snr or 0))
        found.append(Row(joined([scatterers[index] for index in parts]), parts))
    return found
