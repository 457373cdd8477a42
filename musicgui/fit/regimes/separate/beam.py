"""A beam search for few values, where side lobes rival the peaks and a greedy search can take a set of ghosts.

It keeps several sets of points at each count, and extends each of them at several places.
"""

import numpy as np

from musicgui.fit.regimes.separate.scanner import Scanner, with_point
from musicgui.fit.residual import Residual
from musicgui.fit.results.uncertainty import snr
from musicgui.fit.search.regime import Candidate, Regime
from musicgui.fit.search.rivals import strangers
from musicgui.fit.search.score import log_evidence_ratio
from musicgui.fit.solve.solver import ROUGHLY, refined
from musicgui.fit.state import Fit

_WIDTH = 8  # sets kept at each count: about as many as the side lobes that outshine the strongest true peak
# Each of M equal scatterers stands counts/M above the side lobes of the others, which reach the detection threshold
# somewhere in the region. This is the margin under which a greedy search errs.
_MARGIN = 3.0


def needed(best: Candidate) -> bool:
    """Whether the values are few. No ghost reaches 30 times the threshold in a fit that leaves only noise."""
    fit, threshold = best.fit, best.regime.threshold
    if not (len(fit) and len(fit.problem.axes) and fit.problem.counts.sum() < _MARGIN * threshold * (len(fit) + 1)):
        return False
    return not (best.residual.is_noise and snr(fit, fit.variances).min() > 10 * np.log10(30 * threshold))


def _misfit(fit: Fit) -> float:
    return float(fit.counts @ np.log(fit.misfits))


def _extended(sets: list[Fit], scanner: Scanner) -> list[Fit]:
    """The best sets with one more point. No two of them are the same."""
    options = []
    for fit in sets:
        positions, powers = scanner.several(Residual(fit), _WIDTH if len(sets) > 1 else 2 * _WIDTH)
        misfits = _misfit(fit) + fit.counts.sum() * np.log(np.maximum(1 - powers / fit.freedom.sum(), 1e-9))
        options += [(misfit, fit, position) for misfit, position in zip(misfits, positions, strict=True)]
    kept: list[Fit] = []
    for _, fit, position in sorted(options, key=lambda option: option[0]):
        positions = np.vstack([fit.positions, position])
        if len(kept) < 1.5 * _WIDTH and all(len(strangers(positions, other)) for other in kept):
            kept.append(refined(with_point(fit, position), 3, ROUGHLY))
    return sorted(kept, key=_misfit)[:_WIDTH]


def sets_of_points(empty: Fit, regime: Regime) -> list[Candidate]:
    """The best sets of each size, until two more points in a row have not raised the score."""
    found: list[Candidate] = []
    sets, best, idle, scanner = [empty], Candidate(empty, regime), 0, Scanner(empty.problem, regime.region)
    while idle < 2 and sets[0].counts.min() > 8 and empty.problem.budget.allows_more():
        if not (sets := _extended(sets, scanner)):
            break
        regime.peaks = np.vstack([regime.peaks, scanner.pool])
        found += [Candidate(fit, regime) for fit in sets]
        leader = found[-len(sets)]
        best, idle = (leader, 0) if log_evidence_ratio(leader, best) > 0 else (best, idle + 1)
    return found
