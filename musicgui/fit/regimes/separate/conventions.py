"""Whether the other time convention, or the other sense of incidence, fits clearly better.

Seen from far away, the other time convention mirrors the scene in the origin. Only multiple scattering and the
curvature of the wave fronts can then tell the two apart.
"""

from dataclasses import replace

import numpy as np

from musicgui.base.findings import Finding
from musicgui.fit.regimes.readings import caution_about, other_readings, read_otherwise
from musicgui.fit.regimes.separate import parts, points
from musicgui.fit.regimes.separate.restarts import is_plain
from musicgui.fit.regimes.separate.scanner import Scanner
from musicgui.fit.residual import Residual
from musicgui.fit.search.loop import search
from musicgui.fit.search.pruning import pruned, worth
from musicgui.fit.search.regime import Candidate, Found, Regime
from musicgui.fit.search.score import better
from musicgui.fit.solve.solver import refined
from musicgui.fit.terms.coupling import Coupling
from musicgui.fit.terms.distance import Distance
from musicgui.fit.terms.positions import Positions
from musicgui.fit.terms.strengths import POINT
from musicgui.fit.terms.term import RigTerm
from musicgui.physics.apertures import PlaneWaves

_WELL = 0.05  # of the energy, which a right reading of good measurements leaves at most
_CLEARLY = 0.4  # of the misfit, which the other reading may leave where it is not exact
_MIRROR_IMAGE = 0.1  # antennas are as good as far away if the two conventions give peaks this alike in power


def _read_otherwise(best: Candidate, time: bool, incidence: bool) -> Regime:
    """The regime of another reading. The subspaces keep their ranks."""
    return type(best.regime)(read_otherwise(best.fit.problem, time, incidence), best.regime.options)


def _is_far(best: Candidate) -> bool:
    return all(isinstance(side, PlaneWaves) for side in best.fit.problem.data.sides)


def _wins(other: Candidate, best: Candidate, caution: float) -> bool:
    """Whether another reading explains the data well, and better by more than two searches can differ by chance.

    An oblong body, or one made of several parts, can also stand in for the curvature that a reading gets wrong.
    """
    margin = caution * best.regime.threshold
    if not len(other.fit) or better(found := Found(best, best), Found(other, other), margin) is found:
        return False
    if other.residual.is_noise and all(shape == POINT for shape in other.fit.shapes):
        return True
    if len(parts.groups(other.residual)) < len(other.fit) or any(shape.oblong for shape in other.fit.shapes):
        return False
    well = other.residual.is_noise or other.fit.unexplained < _WELL
    return well and other.fit.unexplained < _CLEARLY / np.sqrt(caution) * best.fit.unexplained


def _mirrored(best: Candidate) -> Candidate:
    """The mirror image of the fit, refined in the other time convention."""
    fit, regime = best.fit, _read_otherwise(best, True, False)
    afresh = [replace(term, values=0 * term.values) for term in fit.all(RigTerm)]
    image = fit.with_terms(replace(fit.one(Positions), values=-fit.positions), *afresh)
    tolerance = max(best.residual.tolerance, regime.threshold / 3)
    return Candidate(refined(points.rebuilt(image, regime.start()), 6, tolerance), regime)


def _beats(mirrored: Candidate, best: Candidate) -> bool:
    caution = caution_about(best.fit.problem, time=True)
    if not best.fit.counts @ np.log(best.fit.misfits / mirrored.fit.misfits) > best.regime.threshold / 3:
        return False
    return _wins(pruned(Candidate(refined(mirrored.fit, 20, best.residual.tolerance), mirrored.regime)), best, caution)


def _far_scene_is_mirrored(best: Candidate) -> bool:
    """The test for data by direction. Two points couple by one number, which κ can match either way."""
    fit, threshold = best.fit, best.regime.threshold * caution_about(best.fit.problem, time=True)
    if curvatures := [float(term.values[0]) for term in fit.all(Distance) if worth(fit, term) > threshold]:
        return max(curvatures) < 0  # no antenna sends converging waves
    if len(fit) < 3 - any(shape.order for shape in fit.shapes):
        return False
    # Read wrongly, strong multiple scattering would have left more than noise.
    coupling = fit.one(Coupling)
    told = is_plain(best) and np.sum(np.abs(coupling.values) ** 2 / fit.variances_of(coupling)) > 20 * threshold
    return not told and _beats(_mirrored(best), best)


def _peak(regime: Regime) -> float:
    return Scanner(regime.problem, regime.problem.region).best(Residual(regime.start())).power


def _better_reading(best: Candidate) -> tuple[bool, bool] | None:
    """Search the reading whose image has the highest peak, unless the mirrored fit has already stood for it."""
    regimes = {reading: _read_otherwise(best, *reading) for reading in other_readings(best.fit.problem)}
    peaks, own = (
        {reading: _peak(regime) for reading, regime in regimes.items()},
        _peak(_read_otherwise(best, False, False)),
    )
    if not _is_far(best) and len(best.fit) and abs(np.log(peaks[True, False] / own)) < _MIRROR_IMAGE:
        if _beats(_mirrored(best), best):
            return True, False
        peaks[True, False] = 0
    if peaks[reading := max(peaks, key=peaks.__getitem__)] < own:
        return None
    other = search(regimes[reading], regimes[reading].start()).best
    if not _wins(other, best, caution_about(best.fit.problem, reading[0] and not _is_far(best))):
        return None
    return reading[0] != (_is_far(best) and _far_scene_is_mirrored(other)), reading[1]


def other_convention(found: Found) -> Finding | None:
    """The finding that names the reading which fits clearly better, if there is one."""
    best = found.best
    if not len(best.fit.problem.axes):
        return None
    if not is_plain(best) and (reading := _better_reading(best)):
        return Finding("other_convention", time=reading[0], incidence=reading[1])
    if _is_far(best) and _far_scene_is_mirrored(best):
        return Finding("other_convention", time=True, incidence=False)
    return None
