"""Channels that are dead, reversed, far too strong or noisy. They are set aside, since no prior would suit them."""

import numpy as np
from scipy.special import gammainccinv

from musicgui.base.arrays import Array, robust_deviation
from musicgui.data.rig import FaultyChannel
from musicgui.fit.residual import Residual
from musicgui.fit.state import Fit

_CHANCE = 1e-3  # that noise alone makes any channel look faulty
_FACTOR = 3.0  # a gain this far from the others' is six spreads out even on a rig whose gains are off by 20 %
_REVERSED = np.radians(125)  # four spreads out on a rig whose phases are off by 30°, and two from a true reversal
_APART = 3.5  # spreads of the other channels; on a rig that is wild throughout, no one channel is to blame
_NOISY = 2.0  # times the others' noise amplitude, at which a channel does more harm than good
_WILD = 6.0  # the same, at which it pulls the fit so far that the others share its residual
_QUIET = 0.25  # of the usual channel's power; a body twice as long as wide still gives more when seen end on
_MOST = 1 / 3  # of a side's channels; if more look faulty, the model is at fault


def channel_gains(fit: Fit, side: int) -> tuple[Array, Array]:
    """Each channel's own gain, with no prior on it, and the variance that noise gives it. NaN if it is unused."""
    problem, model = fit.problem, fit.model
    weighted = model.signals[-1].conj() * problem.data.measured / fit.variances[:, None]
    along, sizes = (
        problem.data.pairs.by_channel(np.sum(weighted * values, axis=0), side)
        for values in (problem.data.filled, model.signals[-1])
    )
    sizes = np.where(problem.live[side] & (sizes.real > 0), sizes.real, np.nan)
    learnt = model.gains[side][len(model.gains[side]) // 2]
    return along * learnt * (1 / sizes), np.abs(learnt) ** 2 / sizes


def _by_gain(fit: Fit, side: int) -> list[FaultyChannel]:
    """The channels of one side whose gain is far from the others', and certainly so."""
    gains, variances = channel_gains(fit, side)
    used = np.flatnonzero(np.isfinite(variances))
    gains, variances = gains[used], variances[used]
    usual = np.median(np.abs(gains)) * np.exp(1j * np.angle(np.sum(np.exp(1j * np.angle(gains))))) if len(used) else 0
    if not usual:
        return []
    levels, phases = np.log(np.maximum(np.abs(gains / usual), 1e-9)), np.angle(gains / usual)
    certain = np.abs(gains - usual) ** 2 > variances * np.log(2 * len(used) / _CHANCE)
    far = np.abs(levels) > max(np.log(_FACTOR), _APART * robust_deviation(levels))
    nothing = np.abs(gains) ** 2 < 5 * variances  # all that a dead channel shows, 99 times in 100
    kinds = np.select(
        [(far | nothing) & (levels < 0), np.abs(phases) > max(_REVERSED, _APART * robust_deviation(phases)), far],
        ["dead", "reversed", "strong"],
        "",
    )
    if (dead := certain & (kinds == "dead")).any() and not Residual(fit).is_noise:
        # A channel also shows no gain where its echo is one that the model still lacks, as a body's dipole.
        powers = _powers(fit, fit.problem.data.filled / np.sqrt(fit.variances)[:, None], side)[0][used]
        certain &= ~dead | (powers < _QUIET * np.median(powers))
    return [FaultyChannel.of(side, used[at], str(kinds[at])) for at in np.flatnonzero(certain & (kinds != ""))]


def _powers(fit: Fit, left: Array, side: int) -> tuple[Array, Array]:
    """The mean square in each channel, and its number of values."""
    data = fit.problem.data
    counts = data.pairs.by_channel(data.measured.sum(axis=0), side)
    return data.pairs.by_channel(np.sum(np.abs(left) ** 2, axis=0), side) / np.maximum(counts, 1), counts


def _by_noise(fit: Fit, side: int) -> list[FaultyChannel]:
    """The channels whose residual is loud and their own. What several channels share is something the model lacks."""
    problem, pairs = fit.problem, fit.problem.data.pairs
    left, used = fit.residual / np.sqrt(fit.variances)[:, None], np.flatnonzero(problem.live[side])
    opposite = _powers(fit, left, 1 - side)[0]
    left = (
        left
        / np.sqrt(np.maximum(opposite, np.median(opposite[problem.live[1 - side]]) + 1e-300))[pairs.channels[1 - side]]
    )
    levels, counts = (figure[used] for figure in _powers(fit, left, side))
    least = np.maximum(_NOISY**2, gammainccinv(counts, _CHANCE / 2 / len(used)) / counts)
    loud = np.flatnonzero(levels > least * np.median(levels))
    if not len(loud) or not pairs.dense or (fit.misfits < 100 * problem.least_misfits).all():
        return []
    rows = np.moveaxis(pairs.spread(left), side + 1, 0)[used].reshape(len(used), -1)
    rows /= np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-300)
    shared = np.abs(rows[loud].conj() @ rows.T) ** 2
    shared[np.arange(len(loud)), loud] = 0
    own = np.sort(shared, axis=1)[:, -min(3, len(used))] < np.log(len(used) / 0.1) / counts[loud]
    own |= levels[loud] > _WILD**2 * np.median(levels)
    return [FaultyChannel.of(side, used[at], "noisy") for at in loud[own]]


def _few(fit: Fit, side: int, found: list[FaultyChannel]) -> list[FaultyChannel]:
    """The faulty channels, unless they are so many that the model must be at fault."""
    gone = fit.problem.data.pairs.shape[side] - fit.problem.shape[side]
    return found if len(found) + min(gone, len(fit.problem.faulty)) <= _MOST * fit.problem.shape[side] else []


def wrong_gains(fit: Fit) -> list[FaultyChannel]:
    """The channels that are dead, reversed or far too strong."""
    return [channel for side in (0, 1) if len(fit) for channel in _few(fit, side, _by_gain(fit, side))]


def noisy_channels(fit: Fit) -> list[FaultyChannel]:
    return [channel for side in (0, 1) for channel in _few(fit, side, _by_noise(fit, side))]
