"""A turn of all transmitters against all receivers about the z axis, as when a turntable's zero is off."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from musicgui.base.arrays import Array
from musicgui.data.measurements import Measurements
from musicgui.fit.model import Model
from musicgui.fit.terms.radius import ring_radius
from musicgui.fit.terms.term import MOST_TURN, RigTerm, SideTerm, tied_sides
from musicgui.physics.apertures import Antennas, Aperture, Distant, PlaneWaves


def _turned(aperture: Aperture, stated: Array, angle: float) -> Aperture:
    rotation = np.array([[np.cos(angle), np.sin(angle), 0], [-np.sin(angle), np.cos(angle), 0], [0, 0, 1]])
    if isinstance(aperture, Antennas):
        return replace(aperture, positions=aperture.positions + stated @ rotation - stated)
    assert isinstance(aperture, PlaneWaves | Distant)
    return replace(aperture, directions=aperture.directions @ rotation)


@dataclass(frozen=True, eq=False)
class Turn(SideTerm):
    """The values are the angle between the sides, and a turn of both. That one only turns the scene.

    No data tell which side is off. So each is given half of the angle, and the other half is in the error bars.
    """

    places: tuple[Array, Array]  # where the antennas of each side were stated to be

    def applied(self, model: Model) -> Model:
        between, both = self.values
        first, second = map(_turned, model.sides, self.places, (both - between / 2, both + between / 2))
        return replace(model, sides=(first, second))

    def bounds(self) -> tuple[Array, Array]:
        return np.full(2, -MOST_TURN), np.full(2, MOST_TURN)

    def precisions(self) -> Array:
        return np.array([MOST_TURN, max(abs(self.values[0]) / 2, 1e-4 * MOST_TURN)]) ** -2

    def facts(self, model: Model, data: Measurements) -> dict[str, Any]:
        return {"turn_deg": float(np.degrees(self.values[0]))}


def offers(model: Model) -> list[RigTerm]:
    """It is offered where both sides are rings about the z axis, or directions across it."""
    for side in model.sides:
        ring = isinstance(side, PlaneWaves | Distant) or (type(side) is Antennas and ring_radius(side))
        if not ring or np.abs(side.headings(np.zeros(3))[:, 2]).max() > 0.01:
            return []
    size = max(np.abs(model.cluster.positions).max(initial=0) * model.cluster.k.max(), 1)
    return (
        []
        if tied_sides(model)
        else [Turn(np.zeros(2), 1, (model.sides[0].places, model.sides[1].places), unit=1 / size)]
    )
