"""Coupling between channels that are neighbours in the order of the data, as in a switch or a cable harness."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from musicgui.base.arrays import Array
from musicgui.data.measurements import Measurements
from musicgui.data.pairs import Pairs
from musicgui.fit.model import Model
from musicgui.fit.terms.distortion import LEAST_PAIRS, Distortion, has_small_bodies
from musicgui.fit.terms.term import RigTerm


@dataclass(frozen=True, eq=False)
class Crosstalk(Distortion):
    """The values are the shares of the channel before and of the one after, and the same across the two ends."""

    stage = 0
    mimics_points = True  # on a regular layout, a neighbour's echo is that of the scene turned by one step
    side = 0

    def patterns(self, signal: Array, pairs: Pairs) -> Array:
        matrices = np.moveaxis(pairs.spread(signal), 1 + self.side, 0)
        leaks = np.zeros((4, *matrices.shape), complex)
        leaks[0, 1:], leaks[1, :-1], leaks[2, 0], leaks[3, -1] = matrices[:-1], matrices[1:], matrices[-1], matrices[0]
        return pairs.pick(np.moveaxis(leaks, (0, 1), (1, 2 + self.side)))

    def facts(self, model: Model, data: Measurements) -> dict[str, Any]:
        return {"crosstalk": float(np.median(np.abs(self.values[:, :2]).max(axis=1)))}

    @property
    def sides(self) -> tuple[int, ...]:
        return (self.side,)


class TransmitterCrosstalk(Crosstalk):
    stage, side = 1, 1


def offers(model: Model) -> list[RigTerm]:
    zeros, (receivers, transmitters) = np.zeros((len(model.cluster.k), 4), complex), model.pairs.shape
    kinds = [Crosstalk] * (receivers >= 8) + [TransmitterCrosstalk] * (transmitters >= 8)
    return [
        kind(zeros)
        for kind in kinds
        if model.pairs.dense and len(model.pairs) >= LEAST_PAIRS and has_small_bodies(model)
    ]
