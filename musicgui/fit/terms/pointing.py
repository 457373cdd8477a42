"""Errors in each channel's direction."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from musicgui.base.arrays import Array
from musicgui.data.measurements import Measurements
from musicgui.fit.model import Model
from musicgui.fit.terms.radius import ring_radius
from musicgui.fit.terms.term import MOST_PHASE, MOST_TURN, ChannelTerm, RigTerm
from musicgui.physics.apertures import Antennas, Distant, PlaneWaves
from musicgui.physics.directions import tangents, turned

# From ten wavelengths on, a degree is so large a shift that one prior for all directions no longer suits it.
_FAR = 20 * np.pi


@dataclass(frozen=True, eq=False)
class Pointing(ChannelTerm):
    """`values` are angles, along each of the `tangents` [kind, channel, 3]."""

    tangents: Array
    stated: Array | None = None  # for antennas on a ring or a sphere, where they were stated to be

    @property
    def arms(self) -> Array | float:
        """How far each channel moves for one radian, in the unit of its direction or its position."""
        return 1.0 if self.stated is None else np.linalg.norm(self.stated, axis=1, keepdims=True)

    def plausible(self, model: Model) -> bool:
        """A large scene turns a small error into radians, but then several scatterers tell it from a shift."""
        positions = model.cluster.positions
        phase = self.spread * model.cluster.k.mean() * np.linalg.norm(positions) if len(positions) == 1 else 0
        return bool(self.spread < MOST_TURN and phase < MOST_PHASE)

    def applied(self, model: Model) -> Model:
        aperture = model.sides[self.side]
        if self.stated is None:
            assert isinstance(aperture, PlaneWaves | Distant)
            aperture = replace(aperture, directions=turned(aperture.directions, self.tangents, self.values))
        else:
            assert isinstance(aperture, Antennas)
            moves = self.arms * turned(self.stated / self.arms, self.tangents, self.values) - self.stated
            aperture = replace(aperture, positions=aperture.positions + moves)
        return replace(model, sides=self.on_side(model.sides, aperture))

    def facts(self, model: Model, data: Measurements) -> dict[str, Any]:
        return {"pointing_spread_deg": float(np.degrees(self.spread))}


def offers(model: Model) -> list[RigTerm]:
    found: list[RigTerm] = []
    size = max(np.abs(model.cluster.positions).max(initial=0) * model.cluster.k.max(), 1)
    for side, aperture in enumerate(model.sides):
        if isinstance(aperture, PlaneWaves | Distant):
            across = tangents(aperture.directions)[: aperture.space.dimensions - 1]
            found.append(Pointing(np.zeros(across.shape[:2]), side, across, unit=1 / size))
        elif type(aperture) is Antennas and ring_radius(aperture) * model.cluster.k.max() > _FAR:
            stated = aperture.space.flattened(aperture.positions)
            across = tangents(stated / np.linalg.norm(stated, axis=1, keepdims=True))[: aperture.space.dimensions - 1]
            found.append(Pointing(np.zeros(across.shape[:2]), side, across, stated, unit=1 / size))
    return found
