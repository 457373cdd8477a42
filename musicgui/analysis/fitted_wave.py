"""The wave of a fitted model: in the space that the fit chose, with its bodies, and from its antennas."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from musicgui.base.arrays import Array, distances
from musicgui.base.parallel import blocks

if TYPE_CHECKING:
    from musicgui.fit.estimate import Estimate


def fitted_wave(estimate: "Estimate", wave: int, channel: int, at: Array, total: bool) -> Array:
    """Compute the fitted model's field at these points, for one incident wave of unit gain.

    Where α is unknown, the echoes are on the data's scale. The field is NaN where kr is under half a body's order:
    there its outgoing waves grow without bound, and mean nothing.
    """
    model, one = estimate.fit.model, slice(wave, wave + 1)
    whole, incidence = model.cluster, model.sides[1].take(np.array([channel]))
    cluster = replace(whole, k=whole.k[one], t_matrices=whole.t_matrices[one], kappa=whole.kappa[one])
    known = cluster.kappa[0] and any(scatterer.alphas[wave] is not None for scatterer in estimate.scatterers)
    scale = cluster.kappa[0] if known else estimate.fit.problem.scales[wave]
    sources, space = scale * cluster.sources(cluster.incident(incidence))[0, :, :, 0], cluster.space
    orders = (cluster.t_matrices[0].any(axis=2) * space.degrees(cluster.order)).max(axis=1)
    field = np.empty(len(at), complex)
    for rows in blocks(len(at), 2**18 // sources.size):
        waves = space.translations(cluster.k, at[rows, None] - cluster.positions, 0, cluster.order)[0, :, :, 0]
        inside = cluster.k[0] * distances(space.flattened(at[rows]), space.flattened(cluster.positions)) <= orders / 2
        field[rows] = np.where(inside.any(axis=1), np.nan, np.tensordot(waves, sources, 2))
    return field + incidence.field(cluster.k, at)[0, :, 0] if total else field
