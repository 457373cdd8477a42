"""Taking out what later additions have made needless, such as a ghost that was taken first."""

from collections.abc import Iterator

import numpy as np

from musicgui.fit.search.regime import Candidate, Proposal
from musicgui.fit.search.score import channels_charge, charge, log_evidence_ratio, penalty
from musicgui.fit.state import Fit
from musicgui.fit.terms.term import ChannelTerm, RigTerm

_MARGIN = 2  # the fit is tried without a part whose estimated worth is under this many times its cost


def worth(fit: Fit, term: RigTerm) -> float:
    """What the fit would lose without a term: the ratio of its prior to its posterior at zero (Savage–Dickey)."""
    if not term.shared:
        return float(np.sum(np.abs(term.values) ** 2 / fit.variances_of(term)))
    span, values = fit.spans[term.name], term.values.ravel()
    total = float(values @ np.linalg.solve(fit.covariance[0][span, span], values)) / 2
    if isinstance(term, ChannelTerm):
        total -= fit.occam_factor([term]) - float(values @ values) / term.spread**2 / 2
    return total


def _reductions(candidate: Candidate) -> Iterator[tuple[object, Proposal]]:
    """The fit without each of its parts, with a key by which that part is known again."""
    fit, regime = candidate.fit, candidate.regime
    for index, loss in enumerate(regime.significance(fit)):
        yield fit.landmark(index), Proposal(fit.without_scatterers(index), -loss)
    yield from regime.smaller_shapes(fit)
    for term in fit.all(RigTerm):
        yield term.name, Proposal(fit.without_terms(term), -worth(fit, term))
    if channels := fit.all(ChannelTerm):
        yield "channels", Proposal(fit.without_terms(*channels), -sum(worth(fit, term) for term in channels))


def pruned(judge: Candidate) -> Candidate:
    """Remove parts while that raises the score.

    The whole fit stays the judge of the clutter, or the echo of each part that is removed would count against the next.
    """
    candidate, regime, needed = judge, judge.regime, set[object]()

    def cost(fit: Fit) -> float:
        charges = candidate.fit.in_variances(charge(fit, judge) + channels_charge(fit, judge))
        return penalty(fit, regime) * judge.residual.repetition + charges

    while (len(candidate.fit) or candidate.fit.all(RigTerm)) and not judge.fit.problem.budget.stopped:
        whole = cost(candidate.fit)
        options = [
            (-proposal.gain / max(whole - cost(proposal.start), 1e-9), key, proposal.start)
            for key, proposal in _reductions(candidate)
            if key not in needed
        ]
        for _, key, smaller in sorted((option for option in options if option[0] < _MARGIN), key=lambda its: its[0]):
            trial = Candidate(regime.refined(smaller, 12, judge.residual.tolerance), regime)
            if log_evidence_ratio(trial, candidate, judge=judge) > 0:
                candidate = trial
                break
            needed.add(key)
        else:
            break
    return candidate
