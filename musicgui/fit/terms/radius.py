"""An error in the stated distance of antennas on a ring or a sphere, whose phase centres are seldom known exactly."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from musicgui.base.arrays import Array
from musicgui.data.measurements import Measurements
from musicgui.fit.model import Model
from musicgui.fit.terms.distance import curvature_unit
from musicgui.fit.terms.term import RigTerm, SideTerm, tied_sides
from musicgui.physics.apertures import Antennas, Aperture

_ROUND = 0.01  # of their distance, by which antennas on one ring may differ in a file of rounded positions
# Of the logarithm. A ring is not three times smaller than stated, but a far field is often given at a nominal distance.
_BOUNDS = np.array([-1.0]), np.array([5.0])


@dataclass(frozen=True, eq=False)
class Radius(SideTerm):
    """The one value is the logarithm of the true distance over the stated one.

    The wave at the origin is kept as it was, since a change of that is the strengths' or the delay's to explain.
    """

    stated: tuple[float, float]  # the radius of each side
    places: tuple[Array, Array]  # where its antennas were stated to be

    def bounds(self) -> tuple[Array, Array]:
        return _BOUNDS

    def applied(self, model: Model) -> Model:
        apertures, gains, k = list(model.sides), list(model.gains), model.cluster.k[:, None]
        for side in self.sides:
            old = apertures[side]
            assert isinstance(old, Antennas)
            moves = old.space.flattened(self.places[side]) * np.expm1(self.values[0])
            apertures[side] = replace(old, positions=old.positions + moves)
            before, after = old.space.green(k, self.stated[side] * np.exp([0, self.values[0]])).T[..., None]
            gains[side] = gains[side] * (before / after)
        return replace(model, sides=(apertures[0], apertures[1]), gains=(gains[0], gains[1]))

    def facts(self, model: Model, data: Measurements) -> dict[str, Any]:
        return {"distance_error": self.stated[self.side] * float(np.expm1(self.values[0]))}


def ring_radius(aperture: Aperture) -> float:
    """The radius, or 0 if the antennas form no ring or sphere about the origin."""
    if not isinstance(aperture, Antennas) or len(aperture) < 3:
        return 0.0
    distances = np.linalg.norm(aperture.space.flattened(aperture.positions), axis=1)
    return float(distances.mean()) if np.ptp(distances) < _ROUND * distances.mean() else 0.0


def offers(model: Model) -> list[RigTerm]:
    """Nothing is offered beside bodies, whose higher waves it would only stand in for."""
    if model.cluster.order:
        return []
    unit, radii = curvature_unit(model), (ring_radius(model.sides[0]), ring_radius(model.sides[1]))
    places = model.sides[0].places, model.sides[1].places
    terms = [Radius(np.zeros(1), at, radii, places, unit=min(unit * radii[at], 1)) for at in (0, 1) if radii[at]]
    if all(radii) and (abs(radii[0] / radii[1] - 1) < _ROUND or tied_sides(model)):
        return [replace(terms[0], both=True)]
    return [*terms]
