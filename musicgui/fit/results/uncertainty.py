"""From a fit to its scatterers, each with its error bars, its strength and how far it stands above the noise."""

import numpy as np

from musicgui.base.arrays import Array, energies
from musicgui.data.result import Scatterer
from musicgui.fit.residual import ScannedResidual
from musicgui.fit.state import Fit
from musicgui.fit.terms.coupling import Coupling
from musicgui.fit.terms.response import Delay
from musicgui.fit.terms.strengths import Strengths
from musicgui.imaging.matched import echo_energies

_DETERMINED = 0.4  # the relative error of a strength, beyond which its inverse is too skewed for an error bar


def position_covariances(fit: Fit, variances: Array) -> Array:
    """The covariances [scatterer, 3, 3] for this noise, with all other terms integrated out. Flat axes get zeros."""
    whole = (fit.covariance if (variances == fit.variances).all() else fit.posterior(variances).covariance())[0]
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


def _alphas(fit: Fit, variances: Array, kappa: Array) -> tuple[Array, Array]:
    """α and its standard errors as [k, scatterer]. Both are NaN where the data do not determine α.

    α is 1/κg plus the radiation term, so its error is that of log κg, times 1/κg.
    """
    strengths, known = fit.model.cluster.t_matrices[:, :, 0, 0], ~np.isnan(kappa)
    if not known.any():
        return np.full(strengths.shape, np.nan), np.full(strengths.shape, np.nan)
    inverses = 1 / (np.where(strengths == 0, 1e-100, strengths) * np.where(known, kappa, 1)[:, None])
    posterior = fit.posterior(variances)
    weights = {True: np.zeros((*strengths.shape, len(posterior.shared)), complex)}
    weights[False] = np.zeros((*strengths.shape, posterior.own.shape[1]), complex)
    for term in (fit.one(Strengths), fit.one(Coupling)):
        weights[term.shared][..., fit.spans[term.name]] = term.log_slopes() * inverses[..., None]
    with np.errstate(all="ignore"):
        errors = posterior.errors_of_sums(weights[True], weights[False])
    unknown = ~known[:, None] | ~(np.abs(errors) < _DETERMINED * np.abs(inverses))
    alphas = 1j * fit.problem.data.space.radiation(fit.problem.k)[:, None] + inverses
    return np.where(unknown, np.nan, alphas), np.where(unknown, np.nan, errors)


def described(fit: Fit, covariances: Array, variances: Array, kappa: Array) -> list[Scatterer]:
    """The fit's scatterers, all confident so far.

    `variances` is the noise that α's error bars assume. `kappa` is what α is derived with, and NaN where it is unknown.
    """
    problem, levels = fit.problem, snr(fit, fit.variances)
    gain = problem.scales * np.ravel(fit.model.response) / delay_phases(fit, problem.k)
    alphas, errors = (
        [tuple(None if np.isnan(value) else complex(value) for value in own) for own in np.transpose(figures)]
        for figures in _alphas(fit, variances, kappa)
    )
    return [
        Scatterer(
            position=fit.positions[index] + 0.0,
            sigma=np.sqrt(np.abs(covariances[index].diagonal())),
            confident=True,
            reason="significant",
            height=0.0,
            alphas=alphas[index],
            alpha_sigmas=errors[index],
            strengths=tuple((gain * fit.model.cluster.t_matrices[:, index, 0, 0]).tolist()),
            snr=float(levels[index]),
            covariance=covariances[index],
            order=fit.shapes[index].order,
        )
        for index in range(len(fit))
    ]
