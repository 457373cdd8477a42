"""A gain and a phase that change steadily while the channels are recorded one after another."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.polynomial import legendre

from musicgui.base.arrays import Array
from musicgui.data.measurements import Measurements
from musicgui.fit.model import Model
from musicgui.fit.solve.columns import Columns, Dense
from musicgui.fit.terms.distortion import LEAST_PAIRS
from musicgui.fit.terms.term import RigTerm, Varied

# A drift along one side's channels can look like a shift of the scene, and then only this prior limits that error.
_SPREAD = 0.25  # nepers or radians, from the middle of the recording to its end


def _courses(channels: int) -> Array:
    """The logarithms of a slope and a bend, of the gain and of the phase, as [parameter, channel]."""
    shapes = legendre.legvander(np.linspace(-1, 1, channels), 2)[:, 1:].T * (channels > 3)
    return np.vstack([shapes, 1j * shapes])


@dataclass(frozen=True, eq=False)
class Drift(RigTerm):
    """`values` is [side, parameter]. Either side may be the one that is switched more slowly."""

    def applied(self, model: Model) -> Model:
        first, second = (
            gains * np.exp(values @ _courses(gains.shape[1]))
            for gains, values in zip(model.gains, self.values, strict=True)
        )
        return replace(model, gains=(first, second))

    def columns(self, model: Model, varied: Varied) -> list[Columns]:
        courses = [_courses(count)[:, at] for count, at in zip(model.pairs.shape, model.pairs.channels, strict=True)]
        return [Dense(np.vstack(courses) * model.values[:, None])]

    def precisions(self) -> Array:
        return np.tile(np.array([_SPREAD, _SPREAD / 3] * 2) ** -2, 2)

    def facts(self, model: Model, data: Measurements) -> dict[str, Any]:
        """The two sides' slopes add, from the first value that is recorded to the last."""
        gain, phase = 2 * np.abs(self.values[:, ::2]).sum(axis=0)
        return {"drift_gain": float(gain), "drift_phase_deg": float(np.degrees(phase))}


def offers(model: Model) -> list[RigTerm]:
    return [Drift(np.zeros((2, 4)))] if model.pairs.dense and len(model.pairs) >= LEAST_PAIRS else []
