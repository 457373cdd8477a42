"""Second attempts, for when the greedy search leaves more than noise or may have taken a wrong turn."""

import math
from dataclasses import replace

import numpy as np

from musicgui.data.region import Region, beyond, corners, middle, sides
from musicgui.fit.detection import scan_shape
from musicgui.fit.regimes.separate import beam, points
from musicgui.fit.regimes.separate.scanner import MODEL_ERROR, Scanner
from musicgui.fit.residual import Residual
from musicgui.fit.search.loop import search
from musicgui.fit.search.regime import Candidate, Found, Regime
from musicgui.fit.search.rivals import strangers
from musicgui.fit.search.score import better, log_evidence_ratio
from musicgui.fit.solve.solver import refined
from musicgui.fit.terms.strengths import POINT
from musicgui.fit.terms.term import ChannelTerm, RigTerm
from musicgui.physics.directions import FLAT
from musicgui.physics.space import PLANE
from musicgui.regions.default_region import default_bounds


def is_plain(best: Candidate) -> bool:
    """Whether points and noise explain all, so that nothing else could do better."""
    return best.residual.is_noise and not best.fit.all(RigTerm) and all(shape == POINT for shape in best.fit.shapes)


def as_cylinders(found: Found) -> Found:
    """Search in 2-D as well, if nothing says which it is and all waves travel in one plane across z."""
    problem, regime = found.best.fit.problem, found.best.regime
    data, centre = problem.data, middle(problem.region)
    level = all(np.abs(side.headings(centre)[:, 2]).max() < FLAT for side in data.sides)
    if data.dimensions is not None or 2 in problem.axes or not level or is_plain(found.best):
        return found
    observation, incidence = (side.in_space(PLANE) for side in data.sides)
    data = data.changed(observation=observation, incidence=incidence, dimensions=2)
    flat = type(regime)(replace(problem, data=data), regime.options)
    return better(found, search(flat, flat.start()), regime.threshold)


def _wider(regime: Regime, residual: Residual) -> Regime | None:
    """The regime for a region around this one, if a point out there explains a third of the strongest part left."""
    problem, region = residual.fit.problem, regime.region
    bounds, usual = np.column_stack(corners(region)), np.reshape(default_bounds(problem.k, *problem.data.sides), (3, 2))
    margins = np.maximum(np.abs(usual - bounds), max(sides(region).max(), 4 * problem.wavelength))
    most = points.MOST_CELLS / len(problem.k) / (10 if any(len(side.places) for side in residual.as_data.sides) else 1)
    for share in (1, 0.5, 0.25, 0.1):
        wider = bounds + share * margins * [-1, 1] * (sides(region) > 0)[:, None]
        if math.prod(scan_shape(problem.data, around := Region(wider, np.ptp(wider, axis=1).max() or 1))) <= most:
            peak = Scanner(problem, around).best(residual)
            strong = 3 * peak.power > residual.fit.in_variances(residual.strongest)
            return (
                type(regime)(problem, regime.options, around) if strong and beyond(region, peak.position) > 0 else None
            )
    return None


def beyond_the_region(found: Found) -> Found:
    """Look outside the region, for an echo that is left or that only an implausible rig has focused into it."""
    best, regime = found.best, found.best.regime
    if regime.problem.budget.is_spent:
        return found
    if not best.fit.plausible and (wider := _wider(regime, Residual(regime.start()))):
        again = search(wider, replace(wider.start(), problem=regime.problem))
        return again if again.best.fit.plausible and len(again.best.fit) else found
    if not best.residual.is_noise and (wider := _wider(regime, found.furthest.residual)):
        again = search(wider, found.furthest.fit)
        if any(beyond(regime.region, position) > 0 for position in again.best.fit.positions):
            return better(found, again)
    return found


def with_points_alone(found: Found) -> Found:
    """Search again without bodies, since an oblong one can mimic a close pair and keep it from being found."""
    best, regime = found.best, found.best.regime
    if not (any(shape.oblong for shape in best.fit.shapes) and (best.residual.is_noise or best.fit.all(ChannelTerm))):
        return found
    budget = regime.problem.budget
    cut_short = budget.renew()
    plain = type(regime)(best.fit.problem, replace(regime.options, bodies=False), regime.region)
    other = search(plain, plain.start())
    if other.best.residual.is_noise and len(other.best.fit) <= 2 * len(best.fit) and better(found, other) is other:
        return other
    budget.cut_short = cut_short
    return found


def from_music(found: Found) -> Found:
    """Start from MUSIC's peaks. They hold however strong the multiple scattering is, as beside a resonance."""
    best, regime = found.best, found.best.regime
    if best.residual.is_noise or best.fit.unexplained > MODEL_ERROR:
        return found
    start = points.at_music_peaks(replace(regime.start(), problem=best.fit.problem), regime.options.subspaces)
    if start and log_evidence_ratio(seeded := Candidate(refined(start), regime), best) > 0:
        return better(found, search(regime, seeded.fit))
    return found


def with_a_beam(found: Found) -> Found:
    """Follow several sets of points at once, where so few values make a greedy search err."""
    if not beam.needed(best := found.best):
        return found
    sets = beam.sets_of_points(replace(best.regime.start(), problem=best.fit.problem), best.regime)
    start = max(sets, key=lambda other: log_evidence_ratio(other, best), default=None)
    if start and len(strangers(start.fit.positions, best.fit)):
        again = search(best.regime, refined(start.fit))
        found, sets = better(found, again), [*sets, best, again.best]
    return replace(found, alternatives=sets)


RESTARTS = (as_cylinders, with_points_alone, from_music, beyond_the_region, with_a_beam)
