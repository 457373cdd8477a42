"""How wide the elements of an array act, and how their waves fall off to the side."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from musicgui.base.arrays import Array
from musicgui.data.measurements import Measurements
from musicgui.fit.model import Model
from musicgui.fit.solve.columns import Columns, Outer
from musicgui.fit.terms.term import PROBE, RigTerm, Varied
from musicgui.physics.apertures import Antennas, Aperture, Elements
from musicgui.physics.foldy_lax import stacked

# Beyond these, a pattern would turn the fit toward echoes from outside the region, such as a wall's.
_BOUNDS = np.array([-np.log(3), 0]), np.array([np.log(3), 20])
_LEVEL = 0.01  # of an array's size: antennas that leave a line or a plane by less than this stand on it


@dataclass(frozen=True, eq=False)
class Directivity(RigTerm):
    """`values` are the logarithm of a factor on the size of these `elements`, and the power of the cosine."""

    starts_neutral = False
    elements: tuple[Elements, Elements]

    def applied(self, model: Model) -> Model:
        size, power = np.exp(self.values[0]), float(self.values[1])
        first, second = (
            replace(stated, positions=side.places, half_axes=size * stated.half_axes, cosine_power=power)
            for stated, side in zip(self.elements, model.sides, strict=True)
        )
        same = self.elements[0] is self.elements[1] and model.sides[0] is model.sides[1]
        return replace(model, sides=(first, first if same else second))

    def columns(self, model: Model, varied: Varied) -> list[Columns]:
        sides = []
        others = [varied(replace(self, values=self.values + probe)) for probe in PROBE * np.eye(2)]
        for side in (0, 1):
            slopes = np.stack([stacked(other.incident[side] - model.incident[side]) for other in others], 1) / PROBE
            factors = slopes, np.broadcast_to(stacked(model.sources[side])[:, None], slopes.shape)
            sides.append(np.concatenate(factors[::-1] if side else factors, axis=2))
        return [Outer(*sides)]

    def bounds(self) -> tuple[Array, Array]:
        return _BOUNDS

    def precisions(self) -> Array:
        return np.array([1.0, 0.25])  # they are nearly alike where the angles are small

    def facts(self, model: Model, data: Measurements) -> dict[str, Any]:
        widths = 2 * np.exp(self.values[0]) * np.linalg.norm(self.elements[0].half_axes, axis=2).mean(axis=0)
        return {"element_width": float(widths[widths > 0].min(initial=np.inf))} if widths.any() else {}


def as_elements(sides: tuple[Aperture, Aperture], toward: Array, width: float) -> tuple[Elements, Elements] | None:
    """Antennas on one line or plane, as elements this wide that face the point. None if they stand otherwise."""
    if not all(type(side) is Antennas for side in sides):
        return None
    places = np.vstack([side.places for side in sides])
    _, sizes, frame = np.linalg.svd(places - places.mean(axis=0), full_matrices=False)
    along = frame[sizes > _LEVEL * sizes[0]]
    normal = (offset := toward - places.mean(axis=0)) - offset @ along.T @ along
    if not 0 < len(along) < sides[0].space.dimensions or not np.linalg.norm(normal) > _LEVEL * np.linalg.norm(offset):
        return None
    half_axes, normal = np.pad(along * width / 2, ((0, 2 - len(along)), (0, 0))), normal / np.linalg.norm(normal)
    first, second = (
        Elements(side.places, np.tile(half_axes, (len(side), 1, 1)), np.tile(normal, (len(side), 1)), space=side.space)
        for side in sides
    )
    return first, first if sides[0] is sides[1] else second


def offers(model: Model) -> list[RigTerm]:
    first, second = model.sides
    if isinstance(first, Elements) and isinstance(second, Elements):
        return [Directivity(np.array([0, first.cosine_power]), (first, second))]
    if not len(model.cluster.positions):
        return []
    elements = as_elements(model.sides, model.cluster.positions[0], 2 * np.pi / model.cluster.k.max() / 3)
    return [Directivity(np.zeros(2), elements)] if elements else []
