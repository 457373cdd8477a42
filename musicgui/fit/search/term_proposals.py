"""Which further terms the residual shows. Each term says where it applies, and its derivatives say what it gains."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from musicgui.fit.detection import chance_gain
from musicgui.fit.search.regime import Candidate, Proposal
from musicgui.fit.search.score import CHANNELS_CHARGE
from musicgui.fit.solve.columns import Dense, PerChannel
from musicgui.fit.solve.solver import linear_fit, predicted_gain
from musicgui.fit.state import Fit
from musicgui.fit.terms.term import ChannelTerm, RigTerm, Term

_MOST_CHANNELS = 600  # on both sides together; the time grows with the cube of their number
_LEAST_VALUES = 6  # for each channel, which may get five parameters; with fewer they cannot be told from noise


def calibrates_channels(fit: Fit) -> bool:
    """Whether the errors of single channels can be learnt from these data.

    With hardly more pairs than channels, they could give each pair any gain.
    """
    counts, channels = fit.problem.counts, max(fit.problem.shape)
    enough = counts.max() >= 1.5 * sum(fit.problem.shape) and counts.sum() >= _LEAST_VALUES * channels
    return bool(enough) and sum(fit.problem.data.pairs.shape) <= _MOST_CHANNELS


def _by_channel(fit: Fit, term: ChannelTerm) -> tuple[ChannelTerm, float]:
    """The term with its best spread, and its gain less its Occam factor, taking each parameter by itself."""
    pairs, weights = fit.problem.data.pairs, 2 / fit.variances
    (columns,) = term.columns(fit.model, fit.varied)
    assert isinstance(columns, PerChannel)
    images = columns.values * fit.problem.data.measured[:, None]
    slopes = pairs.by_channel(np.tensordot(weights, (images.conj() * fit.residual[:, None]).real, 1), term.side).ravel()
    stiffness = pairs.by_channel(np.tensordot(weights, images.real**2 + images.imag**2, 1), term.side).ravel()
    if not stiffness.max() > 0:
        return term, 0.0
    variances = np.minimum(np.geomspace(0.1, 1e4, 16)[:, None] / stiffness.mean(), term.unit**2)
    gains = np.sum(variances * slopes**2 / (1 + variances * stiffness) - np.log1p(variances * stiffness), axis=1) / 2
    return replace(term, spread=float(np.sqrt(variances[gains.argmax(), 0]))), float(gains.max())


def _beside_the_others(fit: Fit, terms: list[Term]) -> Iterator[tuple[Term, float]]:
    """What each term gains while the fit's parameters give way, which can be far more or less than it gains alone.

    New terms that leave the model as it is share one linearisation.
    """
    if not terms:
        return
    added = [term for term in terms if term.starts_neutral and term.name not in fit.spans]
    whole = fit.with_terms(*added).with_model_of(fit) if added else fit
    anyway = predicted_gain(whole, added)
    for term in terms:
        if term in added:
            yield term, predicted_gain(whole, [other for other in added if other is not term]) - anyway
        else:
            larger = fit.with_terms(term).with_model_of(fit) if term.starts_neutral else fit.with_terms(term)
            yield term, predicted_gain(larger) - anyway + fit.in_variances(fit.misfits - larger.misfits)


def _hurdle(current: Candidate, term: Term, heaviest: float = 1.5) -> float:
    """A little less than the score would ask of a term, judging by the clutter that is left without it.

    That clutter may be the term's own effect, so its weight counts only up to `heaviest`.
    """
    fit, residual = current.fit, current.residual
    old = [other for other in fit.terms if other.name == term.name]
    penalty = term.penalty - sum(other.penalty for other in old)
    weight = term.clutter_weight - sum(other.clutter_weight for other in old)
    return 0.8 * penalty * residual.background + min(weight, heaviest) * fit.in_variances(residual.clutter) / 2


def _may_be_distorted(current: Candidate) -> bool:
    """Whether what is left is more than noise, and yet weak beside the echoes, as the products of a distortion are."""
    fit, residual = current.fit, current.residual
    power, echo = residual.free_peak[1], fit.in_variances(fit.problem.energies - fit.misfits) / max(len(fit), 1)
    return power < echo / 5 and (power > current.regime.threshold or not residual.is_noise)


def _offered(current: Candidate) -> list[Term]:
    """The terms that the regime offers and the fit lacks, and those that extend the fit's own.

    Those with many columns of ghosts are slow to try, and so wait for a sign of distortion.
    """
    fit = current.fit
    offered = [term for offers in current.regime.offers for term in offers(fit.model) if term.name not in fit.spans]
    offered += [larger for term in fit.terms if len(fit) for larger in term.extensions(fit.model)]
    suspect = _may_be_distorted(current)
    offered = [term for term in offered if suspect or not term.mimics_points or term.size == 1]
    return [term for term in offered if len(fit) or not term.needs_echoes]


def could_be_a_ghost(current: Candidate, gain: float) -> bool:
    """Whether a term that mimics points could explain as much as a new point with this gain does."""
    fit = current.fit
    if not _may_be_distorted(current):
        return False
    for term in (term for term in _offered(current) if term.mimics_points and term.penalty < gain):
        columns = [group for group in term.columns(fit.model, fit.varied) if isinstance(group, Dense)]
        explained = linear_fit([Dense(fit.model.values[:, None]), *columns], fit, fit.residual)[1]
        if explained > gain / 2 + chance_gain(term.values.size):
            return True
    return False


def propose_channels(current: Candidate, terms: list[ChannelTerm]) -> Proposal | None:
    """Propose all of the channels' errors that show, if one may pay for itself. Else it would stand in for the rest."""
    fit = current.fit
    estimates = [_by_channel(fit, term) for term in terms] if len(fit) and calibrates_channels(fit) else []
    chosen = [(term, gain) for term, gain in estimates if term.is_common or gain > term.penalty / 2]
    gain = sum(gain for _, gain in chosen)
    clutter = current.residual.clutter_share * fit.freedom.sum() * (not fit.all(ChannelTerm))
    if not any(gain > _hurdle(current, term) for term, gain in chosen) or gain < CHANNELS_CHARGE / 2 * clutter:
        return None
    return Proposal(fit.with_terms(*(term for term, _ in chosen)), gain)


def propose_terms(current: Candidate) -> Iterator[Proposal]:
    """Propose the terms that the regime offers, and those that extend the fit's own, if they may pay for themselves.

    Of the rig's faults only the likeliest is proposed, since several may be different ways to explain the same.
    """
    fit, offered = current.fit, _offered(current)
    few = [term for term in offered if not isinstance(term, ChannelTerm) and _hurdle(current, term) < fit.freedom.sum()]
    paying = [(term, gain) for term, gain in _beside_the_others(fit, few) if gain > _hurdle(current, term)]
    faults = [(term, gain) for term, gain in paying if isinstance(term, RigTerm)]
    best = max(faults, key=lambda fault: fault[1] - 2 * _hurdle(current, fault[0], np.inf), default=(None, 0))[0]
    faults = [(term, gain) for term, gain in faults if type(term) is type(best)]  # it may be there on both sides
    yield from (Proposal(fit.with_terms(term), gain) for term, gain in paying if not isinstance(term, RigTerm))
    simple = Proposal(fit.with_terms(*(term for term, _ in faults)), sum(gain for _, gain in faults))
    channels = propose_channels(current, [term for term in offered if isinstance(term, ChannelTerm)])
    if channels and channels.gain > 2 * simple.gain:  # else they may only be standing in for the simpler faults
        yield channels
    elif faults:
        yield simple
