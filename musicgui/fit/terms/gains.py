"""Each channel's gain, its phase, and how that phase grows over the band, as behind a longer cable."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from musicgui.base.arrays import Array
from musicgui.data.measurements import Measurements
from musicgui.fit.model import Model
from musicgui.fit.solve.columns import Columns, PerChannel
from musicgui.fit.terms.term import ChannelTerm, RigTerm, Varied


@dataclass(frozen=True, eq=False)
class Gain(ChannelTerm):
    """The channel's wave is multiplied by exp(rate·value)."""

    is_common = True

    def rate(self, k: Array) -> Array:
        """What a unit value does to the logarithm of the wave, at each k or at all."""
        return np.ones(1)

    def applied(self, model: Model) -> Model:
        gains = model.gains[self.side] * np.exp(self.rate(model.cluster.k)[:, None] * self.values)
        return replace(model, gains=self.on_side(model.gains, gains))

    def columns(self, model: Model, varied: Varied) -> list[Columns]:
        slopes = self.rate(model.cluster.k)[:, None] * model.values
        return [PerChannel(self.side, slopes[:, None], self.values.shape[1])]

    def facts(self, model: Model, data: Measurements) -> dict[str, Any]:
        return {"gain_spread": self.spread}


class Phase(Gain):
    def rate(self, k: Array) -> Array:
        return np.full(1, 1j)

    def facts(self, model: Model, data: Measurements) -> dict[str, Any]:
        return {"phase_spread_deg": float(np.degrees(self.spread))}


class Cable(Phase):
    is_common = False

    def rate(self, k: Array) -> Array:
        return 1j * (k - k.mean())

    def facts(self, model: Model, data: Measurements) -> dict[str, Any]:
        return {"cable_spread": self.spread}


def without_cables(model: Model) -> list[Gain]:
    return [kind(np.zeros((1, count)), side) for side, count in enumerate(model.pairs.shape) for kind in (Gain, Phase)]


def offers(model: Model) -> list[RigTerm]:
    k, counts = model.cluster.k, model.pairs.shape
    cables = [Cable(np.zeros((1, counts[side])), side, unit=1 / k.std()) for side in (0, 1) if np.ptp(k)]
    return [*without_cables(model), *cables]
