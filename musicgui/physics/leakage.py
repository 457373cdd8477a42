"""The direct wave, which reaches a receiver without any scatterer."""

import numpy as np

from musicgui.base.arrays import Array, distances
from musicgui.physics.apertures import Antennas, Aperture

_TOUCHING = 1e-2  # in units of 1/k: antennas this near are one, as far as coordinates rounded in a file can tell


def same_antennas(k: Array, observation: Aperture, incidence: Aperture) -> Array:
    """Which pairs [receiver, transmitter] are one antenna."""
    if not (len(observation.places) and len(incidence.places)):
        return np.zeros((len(observation), len(incidence)), bool)
    flat = observation.space.flattened
    return k.max() * distances(flat(observation.places), flat(incidence.places)) < _TOUCHING


def direct_wave(k: Array, observation: Aperture, incidence: Aperture, same: Array | None = None) -> tuple[Array, Array]:
    """Compute the direct wave [k, observation, incidence], and mark the pairs that are one antenna, where it is 0.

    At least one side must have places: plane waves reach a far receiver in the one forward direction alone. Where
    one side is `Antennas`, the other's wave is taken there, so that it keeps its own scale, as it does in the echoes.
    """
    same = same_antennas(k, observation, incidence) if same is None else same
    if isinstance(incidence, Antennas) or not len(observation.places):
        wave = observation.field(k, incidence.places).mT
    else:
        wave = incidence.field(k, observation.places)
    return np.where(same, 0, wave), same
