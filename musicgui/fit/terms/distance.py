"""The distance of antennas that were given by their directions alone."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from musicgui.data.measurements import Measurements
from musicgui.fit.model import Model
from musicgui.fit.terms.term import RigTerm, SideTerm, tied_sides
from musicgui.physics.apertures import Distant, PlaneWaves


@dataclass(frozen=True, eq=False)
class Distance(SideTerm):
    """The one value is the curvature of the wave fronts: 1 over the distance."""

    def applied(self, model: Model) -> Model:
        apertures = list(model.sides)
        for side in self.sides:
            far = apertures[side]
            assert isinstance(far, PlaneWaves | Distant)
            apertures[side] = Distant(far.directions, far.receiving, float(self.values[0]), space=far.space)
        return replace(model, sides=(apertures[0], apertures[1]))

    def facts(self, model: Model, data: Measurements) -> dict[str, Any]:
        return {"distance": 1 / float(self.values[0])} if self.values[0] else {}


def curvature_unit(model: Model) -> float:
    """The curvature that changes the furthest scatterer's phase by about a radian."""
    k = model.cluster.k.max()
    return float(k / max(np.abs(model.cluster.positions).max(initial=0) * k, 1) ** 2)


def offers(model: Model) -> list[RigTerm]:
    unit = curvature_unit(model)
    far = [side for side, aperture in enumerate(model.sides) if isinstance(aperture, PlaneWaves)]
    if len(far) == 2 and tied_sides(model):
        return [Distance(np.zeros(1), 0, unit=unit, both=True)]
    return [Distance(np.zeros(1), side, unit=unit) for side in far]
