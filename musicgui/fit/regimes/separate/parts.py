"""Scatterers of the fit that are parts of one body, and so make one row of the result."""

from dataclasses import replace

import numpy as np

from musicgui.base.arrays import Array, distances
from musicgui.data.result import Scatterer
from musicgui.fit.regimes.separate.bodies import HIGHEST_ORDER, MOST_OBLONG
from musicgui.fit.regimes.separate.scanner import MODEL_ERROR
from musicgui.fit.residual import Residual
from musicgui.fit.results.uncertainty import described, position_covariances, snr, strength_evidence
from musicgui.fit.search.regime import Row
from musicgui.fit.state import Fit
from musicgui.fit.terms.strengths import Strengths

_STRONG = 0.2  # of a body's strongest wave; its waves fall steeply under this once their order passes ka + 1
_LEAST_RADIUS = 0.25  # in units of 1/k: a smaller body's dipole is under 2 % of a soft one's monopole
_FAINT = -10 * np.log10(MODEL_ERROR)  # dB under a body's echo, where its model's own error lies
_WIDEST = 2  # wavelengths between parts of one body, whose highest waves reach only about one from its centre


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


def _remainders(fit: Fit, apart: Array) -> Array:
    """[body, scatterer]: whether it is faint, and lies where the next wave of a very oblong body would stand for it."""
    reach = np.array([(shape.order + 1) * (shape.oblong > 1) for shape in fit.shapes]) / fit.problem.k.max()
    if not reach.any():
        return np.zeros(apart.shape, bool)
    levels = snr(fit, fit.variances)
    return (apart < reach[:, None]) & (levels < levels[:, None] - _FAINT)


def _under_missing_waves(fit: Fit) -> Array:
    """Whether each is weaker than the last wave of a body that needs more waves than the model has."""
    highest = np.flatnonzero([shape.order == HIGHEST_ORDER[fit.problem.data.space.dimensions] for shape in fit.shapes])
    if not len(highest):
        return np.zeros(len(fit), bool)
    last, levels = fit.one(Strengths).starts[highest + 1] - 1, snr(fit, fit.variances)
    waves = 10 * np.log10(np.maximum(strength_evidence(fit)[last], 1e-30))
    return levels < waves[waves > levels[highest] - _FAINT].max(initial=-np.inf)


def by_products(residual: Residual) -> Array:
    """Whether each may stand for what the model lacks of a body, and so is doubtful."""
    return _beside_oblong(residual) | _under_missing_waves(residual.fit)


def _beside_oblong(residual: Residual) -> Array:
    """Whether each is a point that may stand for what the model lacks of an oblong body.

    It is faint beside a very oblong one; or, amid clutter, weaker than one that lies within a wavelength.
    """
    fit = residual.fit
    oblong, points = np.array([(shape.oblong, not shape.order) for shape in fit.shapes]).T
    if not oblong.any():
        return np.zeros(len(fit), bool)
    under = np.subtract.outer(*[snr(fit, fit.variances)] * 2)
    beside = (distances(fit.positions, fit.positions) < fit.problem.wavelength) & (under > 0) & (not residual.is_noise)
    return (((under > _FAINT) & (oblong > 1)[:, None]) | (beside & (oblong > 0)[:, None])).any(axis=0) & (points > 0)


def groups(residual: Residual) -> list[list[int]]:
    """Group the parts that overlap or, amid clutter, are nearer than the λ/4 that only an exact model resolves.

    One that is as oblong as the model allows may be a piece of a larger body, and so counts as far as its waves reach.
    """
    fit, sizes = residual.fit, radii(residual.fit)
    apart = distances(fit.positions, fit.positions)
    joined = (apart < sizes + sizes[:, None]) | np.eye(len(fit), dtype=bool)
    if not residual.is_noise:
        # `radii` gives the least that a body with such waves can measure, and it may well be half an order larger.
        large = np.where(sizes * fit.problem.k.max() > 2 * _LEAST_RADIUS, sizes + 0.5 / fit.problem.k.max(), 0)
        orders, oblong = np.transpose(fit.shapes)
        large = np.maximum(large, (orders > 1) / fit.problem.k.max())  # a smaller body has no quadrupole to speak of
        joined |= apart < large + large[:, None] + fit.problem.wavelength / 4
        reach = (
            np.where(oblong == MOST_OBLONG[fit.problem.data.space.dimensions], orders, -np.inf) / fit.problem.k.max()
        )
        joined |= apart < reach + reach[:, None] + fit.problem.wavelength / 4
    joined &= apart < _WIDEST * fit.problem.wavelength
    remainders = _remainders(fit, apart)
    remainders &= remainders.cumsum(axis=0) == 1  # so that none joins two bodies
    joined |= remainders | remainders.T
    for _ in range(len(fit).bit_length()):
        joined = joined @ joined
    return [list(group) for group in dict.fromkeys(tuple(np.flatnonzero(row).tolist()) for row in joined)]


def joined(parts: list[Scatterer]) -> Scatterer:
    """One row at the centre of the parts' amplitudes. Their spread adds to its error, and α has no meaning."""
    if len(parts) == 1:
        return parts[0]
    levels = np.array([part.snr for part in parts], float)
    shares = 10 ** ((levels - levels.max()) / 20)
    shares[levels < levels.max() - _FAINT] **= 2  # or a faint part far out would pull the centre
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
    for index in np.flatnonzero(by_products(residual)):
        scatterers[index] = scatterers[index].doubted("beside_body")
    strengths = np.linalg.norm(fit.model.cluster.t_matrices, axis=(2, 3)).T
    found = []
    for group in sorted(groups(residual), key=lambda group: -float(np.linalg.norm(strengths[group]))):
        parts = sorted(group, key=lambda index: -(scatterers[index].snr or 0))
        found.append(Row(joined([scatterers[index] for index in parts]), parts))
    return found
