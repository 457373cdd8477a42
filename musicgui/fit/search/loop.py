"""The search for the fit with the best score: grow it by one proposal at a time, and then prune it."""

from collections.abc import Callable
from dataclasses import replace

from musicgui.data.region import beyond
from musicgui.data.rig import FaultyChannel
from musicgui.fit.detection import DOUBTFUL, GRID_LOSS
from musicgui.fit.search import faults
from musicgui.fit.search.pruning import pruned
from musicgui.fit.search.regime import Candidate, Found, Proposal, Regime
from musicgui.fit.search.score import log_evidence_ratio, penalty
from musicgui.fit.search.term_proposals import calibrates_channels, could_be_a_ghost, propose_terms
from musicgui.fit.solve.solver import CONVERGED
from musicgui.fit.state import Fit
from musicgui.fit.terms.term import ChannelTerm

_PATIENCE = 2  # steps in a row that neither raise the score nor look real, after which the search ends
_REAL = 0.5  # of the residual's strongest part, which a real scatterer explains even where the rig blurs it
_OPTIMISM = 2  # the factor by which a linear estimate can be off, as the other parameters give way

Show = Callable[[Fit], None]


def _faulty_channels(candidate: Candidate, noisy_too: bool) -> list[FaultyChannel]:
    fit, regime = candidate.fit, candidate.regime
    if not (regime.options.calibrate and calibrates_channels(fit)) or regime.trusts_channels(candidate):
        return []
    return faults.wrong_gains(fit) or (faults.noisy_channels(fit) if noisy_too else [])


def _best_trial(current: Candidate, proposals: list[Proposal], rejected: set[object]) -> Candidate | None:
    """Refine the proposals that could still win, and return the best, if noise alone would not give it."""
    fit, regime, best, lead = current.fit, current.regime, None, 0.0
    prices = [penalty(proposal.start, regime) - penalty(fit, regime) for proposal in proposals]
    for proposal, price in sorted(zip(proposals, prices, strict=True), key=lambda pair: pair[1] - pair[0].gain):
        # The estimates are in noise variances. The lead is a logarithm, which outgrows them as the misfit vanishes.
        gained = fit.in_variances(fit.misfits - best.fit.misfits) if best else 0.0
        key = proposal.start.structure
        if _OPTIMISM * proposal.gain < max(price, gained) or proposal.start.counts.min() < 1 or key in rejected:
            continue
        if not fit.problem.budget.allows_more():
            break
        # What an obvious point leaves unrefined, the next step takes along.
        tolerance = max(current.residual.tolerance, proposal.obvious * min(proposal.gain / 5, fit.freedom.sum() / 50))
        trial = Candidate(regime.refined(proposal.start, 12, tolerance), regime)
        if (ratio := log_evidence_ratio(trial, current, caution=0)) > lead:
            best, lead = trial, ratio
        if len(proposal.start) == len(fit) and (ratio <= 0 or trial.fit.structure == fit.structure):
            rejected.add(key)
    return best


def _looks_real(step: Candidate, before: Candidate) -> bool:
    """Whether a step looks real, though it may not raise the score while more like it are still missing."""
    removed = before.fit.in_variances(before.fit.misfits - step.fit.misfits)
    return step.regime.expects(step.fit) or removed > _REAL * before.fit.in_variances(before.residual.strongest)


def _grown(start: Candidate, show: Show | None) -> tuple[Found, list[FaultyChannel]]:
    """Add parts while they help. It ends early if it meets faulty channels, which must be set aside first."""
    best = current = start
    regime, budget, idle = start.regime, start.fit.problem.budget, 0
    rejected: set[object] = set()
    while idle < _PATIENCE and budget.allows_more():
        spent, point = budget.spent, regime.new_points(current)
        if point and point.obvious and could_be_a_ghost(current, point.gain):
            point = point._replace(obvious=False)
        if not (point and point.obvious and (step := _best_trial(current, [point], rejected))):
            if faulty := _faulty_channels(current, noisy_too=False):
                return Found(current, current), faulty
            others = [*regime.larger_shapes(current), *propose_terms(current)]
            step = _best_trial(current, [point, *others] if point and not point.obvious else others, rejected)
        if step is None:
            break
        if len(step.fit) > len(current.fit) and regime.expects(step.fit):
            budget.spent = spent  # however many scatterers the data plainly hold, each may be fitted
        if log_evidence_ratio(step, best) > 0:
            best, idle = step, 0
        else:
            idle += not _looks_real(step, current)
        current = step
        if show and not idle:
            show(current.fit)
    return Found(best, current), []


def polished(candidate: Candidate) -> Candidate:
    """Refine a fit until it moves by little of its error bars."""
    fit, regime = candidate.fit, candidate.regime
    exact = regime.refined(
        fit, 60, candidate.residual.tolerance / 10 if candidate.residual.clutter.any() else CONVERGED
    )
    return candidate if exact is fit else Candidate(exact, regime)


def search(regime: Regime, start: Fit, show: Show | None = None) -> Found:
    """Grow and prune from this start. Faulty channels are set aside as they show, and the search goes on without."""
    while True:
        found, faulty = _grown(Candidate(start, regime), show)
        if not faulty:
            found = replace(found, best=polished(pruned(found.best)))
            if not (faulty := _faulty_channels(found.best, noisy_too=True)):
                return found
        fit = found.best.fit.without_terms(*found.best.fit.all(ChannelTerm))
        start = replace(fit, problem=fit.problem.without_channels(faulty))
        start = regime.refined(start, 12, found.best.residual.tolerance)


def best_fit(regime: Regime, show: Show | None = None) -> Found:
    """The whole search. Second attempts are made once, on the coarsest data that allow them."""
    if coarser := regime.coarser():
        start = regime.adopted(best_fit(coarser, show).best)
        found = search(start.regime, start.fit, show)
    else:
        found = search(regime, regime.start(), show)
    for restart in () if coarser and coarser.restarts else regime.restarts:
        found = found if regime.problem.budget.stopped else restart(found)
    return found


def runner_up(best: Candidate) -> Candidate | None:
    """The fit with one more point, the last, if that point passes the lower threshold of a doubtful scatterer."""
    regime, fit, residual = best.regime, best.fit, best.residual
    threshold, (position, power) = regime.threshold_for(DOUBTFUL), residual.free_peak
    if GRID_LOSS * power < threshold * (residual.background if len(fit) else 1) or fit.problem.budget.stopped:
        return None
    trial = Candidate(regime.refined(residual.with_point(fit, position), 12, residual.tolerance), regime)
    ratio = log_evidence_ratio(trial, best, regime.doubtful_caution * bool(len(fit)))
    inside = beyond(regime.region, trial.fit.positions[-1]) <= 0
    return trial if inside and ratio - trial.discount + regime.threshold - threshold > 0 else None
