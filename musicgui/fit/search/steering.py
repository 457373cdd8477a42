"""Going on from the best fit, with the scatterers that the user holds in place or asks to be sought."""

import itertools
from dataclasses import replace

import numpy as np

from musicgui.base.arrays import Array, distances
from musicgui.data.steering import Steering
from musicgui.fit.budget import Budget
from musicgui.fit.search.loop import search
from musicgui.fit.search.regime import Candidate, Found
from musicgui.fit.state import Fit
from musicgui.fit.terms.positions import Positions


def nearest_at(candidate: Candidate, place: Array) -> int | None:
    """The free scatterer whose own peak this place belongs to, if there is one."""
    fit = candidate.fit
    apart = np.where(fit.one(Positions).is_held, np.inf, distances(fit.positions, place[None])[:, 0])
    if not np.isfinite(apart).any() or candidate.regime.is_elsewhere(fit, int(apart.argmin()), place[None])[0]:
        return None
    return int(apart.argmin())


def with_point_near(candidate: Candidate, place: Array) -> Fit:
    """The fit with one more point, at the highest place of the residual's image within half a wavelength."""
    fit, axes = candidate.fit, candidate.fit.problem.axes
    steps = np.array(list(itertools.product(np.linspace(-0.5, 0.5, 7), repeat=len(axes)))).reshape(7 ** len(axes), -1)
    places = place + steps[np.linalg.norm(steps, axis=1) <= 0.5] @ np.eye(3)[axes] * fit.problem.wavelength
    return candidate.residual.with_point(fit, places[candidate.residual.powers(fit, places).argmax()])


def _holding(candidate: Candidate, place: Array) -> Fit:
    """The fit with a scatterer held at this place. One that stood at the same peak is moved there."""
    index = nearest_at(candidate, place)
    fit = candidate.fit if index is not None else candidate.residual.with_point(candidate.fit, place)
    positions = fit.one(Positions)
    values = positions.values.copy()
    values[-1 if index is None else index] = place
    return fit.with_terms(replace(positions, values=values, held=np.vstack([positions.held, place])))


def steered(found: Found, steering: Steering, budget: Budget) -> Found:
    """The same outcome for a new budget, searched on if the user holds or seeks a scatterer."""
    old = found.best.regime
    problem = replace(found.best.fit.problem, budget=budget)
    regime = type(old)(problem, old.options, old.region)
    regime.peaks = old.peaks
    best = Candidate(replace(found.best.fit, problem=problem), regime)
    for place in np.reshape(steering.known, (-1, 3)):
        best = Candidate(_holding(best, place), regime)
    for place in np.reshape(steering.search_from, (-1, 3)):
        if nearest_at(best, place) is None:
            best = Candidate(with_point_near(best, place), regime)
    start = regime.refined(best.fit, 12, found.best.residual.tolerance)
    return replace(search(regime, start), alternatives=[] if steering.known else found.alternatives)
