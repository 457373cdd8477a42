"""Errors in where each antenna stands."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from musicgui.base.arrays import robust_deviation
from musicgui.data.measurements import Measurements
from musicgui.fit.model import Model
from musicgui.fit.solve.columns import Columns, PerChannel
from musicgui.fit.terms.term import MOST_PHASE, MOST_TURN, ChannelTerm, RigTerm, Varied
from musicgui.physics.apertures import Antennas
from musicgui.physics.foldy_lax import stacked


@dataclass(frozen=True, eq=False)
class Placement(ChannelTerm):
    """`values` are shifts along x, y and, in 3-D, z."""

    def _seen_from_the_scene(self, model: Model) -> tuple[float, float]:
        """The spread of the shifts along the lines of sight, and the antennas' distance."""
        aperture, positions = model.sides[self.side], model.cluster.positions
        centre = positions.mean(axis=0) if len(positions) else np.zeros(3)
        along = np.sum(aperture.headings(centre)[:, : len(self.values)] * self.values.T, axis=1)
        distance = np.median(np.linalg.norm(aperture.space.flattened(aperture.places - centre), axis=1))
        return robust_deviation(along), float(distance)

    def plausible(self, model: Model) -> bool:
        """Only a shift along the line of sight is a phase. One across it turns the antenna's direction a little.

        To move an echo, most antennas must shift against each other. What they share is only the echo's own phase.
        """
        if not len(model.cluster.positions):
            return super().plausible(model)
        along, distance = self._seen_from_the_scene(model)
        return bool(along * model.cluster.k.mean() < MOST_PHASE and self.spread < MOST_TURN * distance)

    def applied(self, model: Model) -> Model:
        aperture = model.sides[self.side]
        assert isinstance(aperture, Antennas)
        aperture = replace(aperture, positions=aperture.positions + self.values.T @ np.eye(3)[: len(self.values)])
        return replace(model, sides=self.on_side(model.sides, aperture))

    def columns(self, model: Model, varied: Varied) -> list[Columns]:
        """To shift an antenna is to shift the scatterers the other way, for its own wave alone."""
        if model.leakage is not None:  # the direct wave changes too
            return super().columns(model, varied)
        cluster, slopes = model.cluster, []
        for gradient in cluster.space.gradient(cluster.order)[: len(self.values)]:
            waves = stacked(gradient @ model.incident_with_gradient[self.side]) * (-1j * cluster.k[:, None, None])
            others = stacked(model.sources[1 - self.side])
            slopes.append(model.pairs.product(*self.on_side((others, others), waves)))
        return [PerChannel(self.side, np.stack(slopes, axis=1), self.values.shape[1])]

    def facts(self, model: Model, data: Measurements) -> dict[str, Any]:
        """Shifts that are nearly all across the line of sight show only as directions, and are reported as those."""
        along, distance = self._seen_from_the_scene(model)
        if 4 * along < self.spread:
            return {"pointing_spread_deg": float(np.degrees(self.spread / distance))}
        return {"position_spread": self.spread}


def offers(model: Model) -> list[RigTerm]:
    return [
        Placement(np.zeros((aperture.space.dimensions, len(aperture))), side, unit=1 / model.cluster.k.max())
        for side, aperture in enumerate(model.sides)
        if isinstance(aperture, Antennas)
    ]
