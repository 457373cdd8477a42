"""What reaches the receivers without a distinct scatterer.

Between antennas that is the direct wave, and each antenna's own reflection. Between directions it is a forward lobe: a
narrow one from what is left of the incident wave, or a wider one from a cloud of weak scatterers, whose echoes add in
phase there.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from musicgui.base.arrays import Array, distances, energies
from musicgui.data.measurements import Measurements
from musicgui.fit.model import Model
from musicgui.fit.solve.columns import Columns, Dense
from musicgui.fit.terms.term import RigTerm, Varied
from musicgui.physics.leakage import same_antennas

_LOBE_WIDTHS = np.array([0.03, 0.13])  # radians; a cloud that is four wavelengths across has the wider one


@dataclass(frozen=True, eq=False)
class Leakage(RigTerm):
    shared = False
    needs_echoes = False
    same: Array | None = None  # the pairs that are one antenna
    lobes: Array | None = None

    def applied(self, model: Model) -> Model:
        return replace(model, leakage=self.values, shared_antennas=self.same, forward_lobes=self.lobes)

    def columns(self, model: Model, varied: Varied) -> list[Columns]:
        return [Dense(model.leaks if model.leakage is not None else self.applied(model).leaks)]

    def facts(self, model: Model, data: Measurements) -> dict[str, Any]:
        leaked = model.leaked * data.measured
        whole = energies(leaked).sum()
        return {"leakage": float(whole / max(energies(data.filled - leaked).sum(), 1e-12 * whole))}


def offers(model: Model) -> list[RigTerm]:
    """Data by direction get the forward lobes, if any pair looks forward."""
    if not model.pairs.dense:
        return []
    zeros = np.zeros((len(model.cluster.k), 2), complex)
    if any(len(side.places) for side in model.sides):
        same = same_antennas(model.cluster.k, *model.sides)
        return [Leakage(zeros, same if same.any() else None)]
    back, forth = (side.headings(np.zeros(3)) for side in model.sides)
    lobes = np.exp(-((model.pairs.pick(distances(-back, forth)) / _LOBE_WIDTHS[:, None]) ** 2) / 2)
    return [Leakage(zeros, lobes=lobes)] if lobes.max() > 0.1 else []
