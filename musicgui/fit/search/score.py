"""The one score, which decides the count, the shapes and the rig's terms. docs/method.md states it.

    score = −Σ_k count·log(misfit + charge) − Occam factor − penalty

The penalty of a part is the gain that noise alone would give it, but rarely. Its charge is what it must explain as well
where the fit leaves clutter, since more parts would go on explaining clutter for ever.
"""

import numpy as np

from musicgui.base.arrays import Array
from musicgui.fit.search.regime import Candidate, Found, Regime
from musicgui.fit.state import Fit
from musicgui.fit.terms.term import ChannelTerm, RigTerm

# The channels' errors have so many parameters that they can mimic a part of any clutter, or an extended target.
CHANNELS_CHARGE = 0.5  # of all the clutter that they leave, which they must therefore explain
_REFUSED = 1e30  # a cost that any other fit beats


def penalty(fit: Fit, regime: Regime) -> float:
    """What the fit's parts must gain, together, where it leaves only noise."""
    return regime.threshold * len(fit) + sum(term.penalty for term in fit.terms)


def charge(fit: Fit, judge: Candidate) -> Array:
    """The energy at each frequency that the fit's parts must explain because of the judge's clutter."""
    residual = judge.residual
    terms = residual.charged_clutter * sum(term.clutter_weight for term in fit.terms)
    return judge.regime.scatterer_charge(judge, fit) + terms


def channels_charge(fit: Fit, judge: Candidate) -> Array | float:
    """The same for the channels' errors."""
    return CHANNELS_CHARGE * judge.residual.clutter_share * judge.fit.misfits if fit.all(ChannelTerm) else 0.0


def log_evidence_ratio(
    first: Candidate, second: Candidate, caution: float = 1.0, judge: Candidate | None = None
) -> float:
    """The first's score less the second's.

    The `judge`, by default the one that fits better, shows what the noise and the clutter are. `caution` multiplies
    the charges but the channels', so 0 asks only whether noise could have given the difference.
    """
    judge = judge or (first if np.sum(np.log(first.fit.misfits / second.fit.misfits)) < 0 else second)
    counts = judge.fit.counts / judge.residual.repetition
    differ_in_channels = bool(first.fit.all(ChannelTerm)) != bool(second.fit.all(ChannelTerm))

    def cost(candidate: Candidate) -> float:
        fit = candidate.fit
        misfits = fit.misfits + (caution * charge(fit, judge) if caution else 0)
        misfits = misfits + (channels_charge(fit, judge) if differ_in_channels else 0)
        if not all(term.is_possible(fit.model, fit.problem.data) for term in fit.all(RigTerm)):
            return _REFUSED
        return float(counts @ np.log(misfits)) + candidate.occam_factor + penalty(fit, candidate.regime)

    ratio, more = cost(second) - cost(first), len(first.fit) - len(second.fit)
    return ratio + more * judge.discount if more and abs(ratio) < judge.regime.threshold else ratio


def better(found: Found, other: Found, margin: float = 0.0) -> Found:
    """The other outcome if it leads by the margin, and else the first.

    Fits that have set different channels aside cannot be compared. Of those, one that leaves only noise is taken.
    """
    if other.best.fit.problem.faulty != found.best.fit.problem.faulty:
        return other if other.best.residual.is_noise and not found.best.residual.is_noise else found
    return other if log_evidence_ratio(other.best, found.best) > margin else found
