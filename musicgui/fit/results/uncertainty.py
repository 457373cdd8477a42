"""From a fit to its scatterers, each with its error bars, its strength and how far it stands above the noise."""

import numpy as np

from musicgui.base.arrays import Array, energies
from musicgui.data.result import Scatterer
from musicgui.fit.residual import ScannedResidual
from musicgui.fit.state import Fit
from musicgui.fit.terms.response import Delay
from musicgui.fit.terms.strengths import Strengths
from musicgui.imaging.matched import echo_energies


def position_covariances(fit: Fit, variances: Array) -> Array:
    """The covariances [scatterer, 3, 3] for this noise, with all other terms integrated out. Flat axes get zeros."""
    whole = (fit.covariance if (variances == fit.variances).all() else fit.covariance_of(fit.equations_at(variances)))[
        0
    ]
    axes, span = fit.problem.axes, fit.spans["Positions"]
    found = np.zeros((len(fit), 3, 3))
    found[:, axes[:, None], axes] = np.einsum("mamb->mab", whole[span, span].reshape((len(fit), len(axes)) * 2))
    return found


def snr(fit: Fit, variances: Array) -> Array:
    """Each scatterer's energy in the data over the noise variance of one value, in dB."""
    data, received, sources = fit.problem.data, fit.model.incident[0], fit.model.sources[1]
    echoes = echo_energies(data, received[:, :, 0], sources[:, :, 0])
    for body in (index for index, shape in enumerate(fit.shapes) if shape.order):
        # Its waves are summed first: they may be huge, and cancel everywhere but where nothing was measured.
        echoes[:, body] = energies(data.pairs.product(received[:, body], sources[:, body]) * data.measured)
    return 10 * np.log10(np.maximum(1 / variances @ echoes, 1e-30))


def strength_evidence(fit: Fit) -> Array:
    """Each parameter of the free strengths, squared over its variance, and summed over the frequencies."""
    return np.sum(np.abs(fit.one(Strengths).values) ** 2 / fit.variances_of(fit.one(Strengths)), axis=0)


def widening(residual: ScannedResidual) -> float:
    """The factor by which clutter widens the error bars over those for noise alone."""
    return float(np.sqrt(np.median([residual.inflation(position) for position in residual.fit.positions] or [1])))


def delay_phases(fit: Fit, k: Array | float) -> Array:
    """What the rig's delay, if it has one, does to an echo at each k."""
    return np.exp(1j * k * sum(float(delay.values[0]) for delay in fit.all(Delay)))


def described(fit: Fit, covariances: Array, kappa: Array) -> list[Scatterer]:
    """The fit's scatterers, all confident so far. `kappa` is what α is derived with, and NaN where it is unknown."""
    problem, levels = fit.problem, snr(fit, fit.variances)
    gain = problem.scales * np.ravel(fit.model.response) / delay_phases(fit, problem.k)
    strengths, known = fit.model.cluster.t_matrices[:, :, 0, 0], ~np.isnan(kappa)
    inverses = 1 / (np.where(strengths == 0, 1e-100, strengths) * np.where(known, kappa, 1)[:, None])
    alphas = 1j * problem.data.space.radiation(problem.k)[:, None] + inverses
    return [
        Scatterer(
            position=fit.positions[index] + 0.0,
            sigma=np.sqrt(np.abs(covariances[index].diagonal())),
            confident=True,
            height=0.0,
            alphas=tuple(
                complex(alpha) if given else None for alpha, given in zip(alphas[:, index], known, strict=True)
            ),
            strengths=tuple((gain * strengths[:, index]).tolist()),
            snr=float(levels[index]),
            covariance=covariances[index],
            order=fit.shapes[index].order,
        )
        for index in range(len(fit))
    ]
