"""Gross outliers: entries that the low-rank model of the others does not predict."""

from dataclasses import replace

import numpy as np

from musicgui.base.arrays import Array
from musicgui.base.errors import InputError
from musicgui.base.progress import Progress, share
from musicgui.data.snapshot import Snapshot
from musicgui.imaging.subspace import Subspace, decompose

_ROUNDS = 4
_LARGE = 5  # times the typical magnitude: set aside until a model without it has been made
_LEAST = 3  # times the typical magnitude: what an outlier, and its distance from the model, must pass
_GROSS = 10  # times the typical distance from the model


def by_angle(snapshot: Snapshot) -> Array:
    """The order of the measured entries, from forward scattering to backscatter."""
    places = np.vstack([side.places for side in snapshot.sides])
    back, forth = (side.headings(places.sum(axis=0) / max(len(places), 1)) for side in snapshot.sides)
    return np.argsort((back @ forth.T)[snapshot.measured])


def _median(values: Array) -> Array:
    """The median along the last axis. On a small matrix, numpy's own spends most of its time on checks."""
    ranked = np.sort(values)
    return (ranked[..., (values.shape[-1] - 1) // 2] + ranked[..., values.shape[-1] // 2]) / 2


def _typical(snapshot: Snapshot, sizes: Array, order: Array) -> Array:
    """For each entry, the median of `sizes`: over all entries, or within a forward peak over those at its angle.

    A forward peak falls off with the scattering angle, and sets its own standard. A ring at another angle does not.
    """
    ranked, width = sizes[snapshot.measured][order], min(max(min(sizes.shape), 8), snapshot.count)
    medians = _median(ranked[: len(ranked) // width * width].reshape(-1, width))
    medians = np.minimum.accumulate(medians)
    local = np.empty(len(ranked))
    local[order] = medians[np.minimum(np.arange(len(ranked)) // width, len(medians) - 1)]
    typical = np.full(sizes.shape, np.inf)
    typical[snapshot.measured] = np.maximum(local, _median(ranked))
    return typical


def _smooth_model(subspace: Subspace) -> Array:
    """The signal, less any component that sits in one row or column: that is an outlier explaining itself."""
    left, right = subspace.left[:, : subspace.rank], subspace.right[: subspace.rank]
    spiky = np.maximum(np.abs(left).max(axis=0), np.abs(right).max(axis=1)) ** 2 > 0.4
    spiky &= min(subspace.snapshot.values.shape) >= max(10, 2 * subspace.rank)
    return (left * subspace.singular_values[: subspace.rank] * ~spiky) @ right


def screened(snapshot: Snapshot, progress: Progress, order: Array | None = None) -> tuple[Subspace, Array]:
    """The decomposition without the outliers, and where they are. Clean data are decomposed just once.

    `order` is `by_angle` of a snapshot with the same entries, to save time.
    """
    sizes, order = np.abs(snapshot.values), by_angle(snapshot) if order is None else order
    typical, none = _typical(snapshot, sizes, order), np.zeros(sizes.shape, bool)
    if min(sizes.shape) < 4 or not typical.min() > 0:
        return decompose(snapshot, progress), none
    suspect = sizes > _LARGE * typical.min()
    for attempt in range(_ROUNDS):
        trusted = replace(snapshot, values=snapshot.values * ~suspect, measured=snapshot.measured & ~suspect)
        try:
            subspace = decompose(trusted, share(progress, attempt, _ROUNDS + 1))
        except InputError:  # too sparse to judge
            return decompose(snapshot, progress), none
        misses = np.abs(snapshot.values - _smooth_model(subspace))
        gross = (misses > _GROSS * _typical(snapshot, misses, order)) & (np.minimum(misses, sizes) > _LEAST * typical)
        if not gross.any() and not suspect.any():
            return subspace, none
        if np.array_equal(gross, suspect):
            break
        suspect = gross
    cleaned = snapshot.only(snapshot.measured & ~suspect)
    return decompose(cleaned, share(progress, _ROUNDS, _ROUNDS + 1)), suspect
