"""Gross outliers: entries that the low-rank model of the others does not predict."""

from dataclasses import replace

import numpy as np

from musicgui.core.data import Channel, channel_of
from musicgui.core.errors import Array, InputError
from musicgui.core.progress import Progress, share
from musicgui.core.subspace import Subspace, check_density, decompose

_ROUNDS = 4
_LARGE = 5  # times the usual magnitude: set aside until a model without it has been made
_LEAST = 3  # times the usual magnitude: what an outlier, and its distance from the model, must pass
_GROSS = 10  # times the usual distance from the model


def _usual(channel: Channel, sizes: Array) -> Array:
    """For each entry, the median of `sizes`: over all entries, or within a forward peak over those at its angle.

    A forward peak falls off with the scattering angle, and sets its own standard. A ring at another angle does not.
    """
    order = np.argsort(-(channel.observation @ channel.incidence.T)[channel.measured])
    ranked, width = sizes[channel.measured][order], min(max(min(sizes.shape), 8), channel.count)
    medians = np.median(ranked[: len(ranked) // width * width].reshape(-1, width), axis=1)
    medians = np.minimum.accumulate(medians)
    local = np.empty(len(ranked))
    local[order] = medians[np.minimum(np.arange(len(ranked)) // width, len(medians) - 1)]
    usual = np.full(sizes.shape, np.inf)
    usual[channel.measured] = np.maximum(local, np.median(ranked))
    return usual


def _smooth_model(subspace: Subspace) -> Array:
    """The signal, less any component that sits in one row or column: that is an outlier explaining itself."""
    left, right = subspace.left[:, : subspace.rank], subspace.right[: subspace.rank]
    spiky = np.maximum(np.abs(left).max(axis=0), np.abs(right).max(axis=1)) ** 2 > 0.4
    spiky &= min(subspace.channel.values.shape) >= max(10, 2 * subspace.rank)
    return (left * subspace.singular_values[: subspace.rank] * ~spiky) @ right


def screened(channel: Channel, progress: Progress) -> tuple[Subspace, int]:
    """The decomposition without the outliers, and their number. Clean data are decomposed just once."""
    check_density(channel)
    sizes = np.abs(channel.values)
    usual = _usual(channel, sizes)
    if min(sizes.shape) < 4 or not usual.min() > 0:
        return decompose(channel, progress), 0
    suspect = sizes > _LARGE * usual.min()
    for attempt in range(_ROUNDS):
        trusted = replace(channel, values=channel.values * ~suspect, measured=channel.measured & ~suspect)
        try:
            subspace = decompose(trusted, share(progress, attempt, _ROUNDS + 1))
        except InputError:  # too sparse to judge
            return decompose(channel, progress), 0
        misses = np.abs(channel.values - _smooth_model(subspace))
        gross = (misses > _GROSS * _usual(channel, misses)) & (np.minimum(misses, sizes) > _LEAST * usual)
        if not gross.any() and not suspect.any():
            return subspace, 0
        if np.array_equal(gross, suspect):
            break
        suspect = gross
    kept = np.where(channel.measured & ~suspect, channel.values * channel.scale, np.nan)
    cleaned = channel_of(channel.k, channel.observation, channel.incidence, kept)
    return decompose(cleaned, share(progress, _ROUNDS, _ROUNDS + 1)), int(suspect.sum())
