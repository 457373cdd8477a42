"""A rival is another place that explains a scatterer's echo nearly as well, as happens with few directions."""

import numpy as np

from musicgui.base.arrays import Array, distances
from musicgui.fit.detection import GRID_LOSS
from musicgui.fit.search.loop import search
from musicgui.fit.search.regime import Candidate, Found
from musicgui.fit.search.score import better, log_evidence_ratio
from musicgui.fit.solve.solver import ROUGHLY
from musicgui.fit.state import Fit
from musicgui.fit.terms.strengths import POINT

_ODDS = 20  # by which a confident scatterer's place beats any other: the 95 % of the error bars


def strangers(positions: Array, fit: Fit) -> Array:
    """The indices of the positions that have no scatterer of the fit within a quarter wavelength."""
    return np.flatnonzero(distances(positions, fit.positions).min(axis=1, initial=np.inf) > fit.problem.wavelength / 4)


def _log_odds(trial: Candidate, best: Candidate, position: Array) -> float:
    """The trial's lead. Clutter can favour either, so it counts as more noise."""
    return log_evidence_ratio(trial, best, caution=0) * best.residual.repetition / best.residual.inflation(position)


def _rival(best: Candidate, index: int, places: Array) -> tuple[Candidate, float] | None:
    """The best fit with this point somewhere else, as its last, and its lead. None if no place comes near."""
    fit, regime, residual = best.fit, best.regime, best.residual
    if fit.shapes[index] != POINT or not len(fit.problem.axes):
        return None
    rest, here = fit.without_scatterers(index), fit.positions[index]
    places = places[regime.is_elsewhere(fit, index, places)]
    if not len(places):
        return None
    powers, noise = residual.powers(rest, np.vstack([here, places])), float(np.mean(fit.variances / rest.variances))
    own, position, power = powers[0], places[powers[1:].argmax()], powers[1:].max()
    if GRID_LOSS * power < 0.8 * own - np.log(_ODDS) * residual.inflation(here) * noise:  # the others make up a fifth
        return None
    trial = Candidate(
        regime.refined(residual.with_point(rest, position), 12, ROUGHLY * residual.inflation(here)), regime
    )
    if not regime.is_elsewhere(fit, index, trial.fit.positions).all():
        return None
    # A peak that is still there beside the scatterer is another scatterer, and not another place for this one's echo.
    there = trial.fit.positions[-1:]
    if 2 * noise * residual.powers(fit, there)[0] > residual.powers(rest, there)[0]:
        return None
    return (trial, lead) if (lead := _log_odds(trial, best, here)) > -np.log(_ODDS) else None


def in_alternatives(best: Candidate, alternatives: list[Candidate]) -> dict[int, Array]:
    """The scatterers that another set of points can do without, nearly as well, and where it has one instead."""
    fit, found = best.fit, {}
    comparable = [other for other in alternatives if other.fit.problem.faulty == fit.problem.faulty]
    leads = [_log_odds(other, best, np.zeros(3)) for other in comparable]
    for other in (comparable[at].fit for at in np.argsort(leads) if leads[at] > -np.log(_ODDS)):
        instead = other.positions[strangers(other.positions, fit)]
        for index in strangers(fit.positions, other).tolist() if len(instead) else ():
            if best.regime.is_elsewhere(fit, index, instead).all():
                found[index] = instead[distances(instead, fit.positions[[index]]).argmin()]
    return found


def settled(found: Found) -> tuple[Found, dict[int, Array]]:
    """Move each point to the better of its place and its rival's. Return that fit, and the rivals that remain."""
    alternatives, budget = found.alternatives, found.best.fit.problem.budget
    while True:
        fit, places = found.best.fit, np.unique(found.best.regime.peaks, axis=0)
        places = places[strangers(places, fit)]
        rivals = {index: rival for index in range(len(fit)) if (rival := _rival(found.best, index, places))}
        trial, lead = max(rivals.values(), key=lambda rival: rival[1], default=(found.best, 0.0))
        if lead < ROUGHLY or not budget.allows_more():
            break
        if (moved := better(found, search(trial.regime, trial.fit))) is found:
            break
        found = moved
    remaining = {index: trial.fit.positions[-1] for index, (trial, _) in rivals.items()}
    return found, in_alternatives(found.best, alternatives) | remaining
