"""From the fit of a band to its rows: which points are one target, which are confident, and their error bars."""

from dataclasses import replace

import numpy as np

from musicgui.base.arrays import Array
from musicgui.fit.regimes.band.image import SURROUNDINGS, UNRESOLVED, CoherentResidual, resolution_distance
from musicgui.fit.residual import LEAST_NOISE
from musicgui.fit.results.uncertainty import described, position_covariances, snr
from musicgui.fit.search.regime import Row
from musicgui.fit.state import Fit
from musicgui.fit.terms.smooth import SmoothStrengths
from musicgui.fit.terms.term import Term

SKIRT = 0.25  # of a target's power: a fainter peak in its surroundings may be its ringing, its edge or its side lobe
CLEAN = 10  # times the highest peak that is left: a point in a skirt that stands this high is a target of its own
_SIDE_LOBES = 0.003  # of the strongest echo: a row under this, and under all that is left, may be that echo's own error
_HEAVY_TAILS = 2  # times the threshold, since clutter has more high peaks than noise with the same median


def _hosts(fit: Fit, powers: Array, highest: Array) -> Array:
    """For each point, the stronger one that it is a part of, or itself. `highest` is the peak left around each."""
    hosts = np.arange(len(fit))
    for host in np.argsort(-powers):
        apart = resolution_distance(fit, fit.positions[host], fit.positions)
        faint = powers < np.minimum(SKIRT * powers[host], CLEAN * highest)
        mine = (apart < UNRESOLVED) | ((apart < SURROUNDINGS) & faint & (hosts[host] == host))
        hosts[mine & (powers < powers[host]) & (hosts == np.arange(len(fit)))] = hosts[host]
    return hosts


def _covariances(fit: Fit, inflations: Array, unseen: list[Term]) -> Array:
    """Each scatterer's covariance, with the noise times its own inflation. The lags and `unseen` are left free."""
    fit = fit.with_terms(replace(fit.one(SmoothStrengths), lags=True), *unseen)
    least = LEAST_NOISE * fit.problem.energies / fit.counts
    ladder = 2.0 ** np.ceil(np.log2(inflations / inflations.min()) - 0.1) * inflations.min()
    found = np.empty((len(fit), 3, 3))
    for rung in np.unique(ladder):
        found[ladder == rung] = position_covariances(fit, np.maximum(rung * fit.variances, least))[ladder == rung]
    return found


def rows_of(residual: CoherentResidual, kappa: Array, unseen: list[Term], model_shift: float) -> list[Row]:
    """One row for each target, the strongest first.

    `unseen` are terms that the rig may have without the data showing it. `model_shift` is how far a target may move
    with the choice of the model, where that leaves clutter.
    """
    fit, count = residual.fit, len(residual.fit)
    powers, inflations = 10 ** (snr(fit, fit.variances) / 10), np.array([*map(residual.inflation, fit.positions)])
    hosts, confident = np.arange(count), np.ones(count, bool)
    if not residual.is_noise:
        backgrounds, highest = np.array([residual.surroundings(position) for position in fit.positions]).T
        hosts = _hosts(fit, powers, highest)
        guests = [powers[(hosts == at) & (np.arange(count) != at)].max(initial=0) for at in range(count)]
        inflations = np.maximum(inflations, np.divide(guests, 2))
        confident = powers > _HEAVY_TAILS * np.maximum(residual.threshold * backgrounds, highest)
        confident &= powers > min(_SIDE_LOBES * powers.max(), fit.freedom.sum())
    targets = np.flatnonzero(hosts == np.arange(count))
    alone = fit.without_scatterers(*np.flatnonzero(hosts != np.arange(count)))
    covariances = np.zeros((count, 3, 3))
    covariances[targets] = _covariances(alone, inflations[targets] * np.mean(fit.variances / alone.variances), unseen)
    covariances += np.diag(np.isin(range(3), fit.problem.axes)) * (model_shift * (not residual.is_noise)) ** 2
    scatterers, rows = described(fit, covariances, fit.variances * float(np.median(inflations)), kappa), []
    for target in sorted(targets, key=lambda at: -powers[at]):
        parts = sorted(np.flatnonzero(hosts == target).tolist(), key=lambda at: -powers[at])
        row = replace(scatterers[target], parts=len(parts))
        rows.append(Row(row if confident[target] else row.doubted("in_clutter"), parts))
    return rows
