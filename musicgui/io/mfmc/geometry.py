"""MFMC's probes, and where their elements stood."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from musicgui.base import limits
from musicgui.base.arrays import Array
from musicgui.base.errors import InputError
from musicgui.io import recording
from musicgui.io.geometry import probes
from musicgui.io.mfmc.fields import optional, shaped
from musicgui.physics.apertures import Antennas

_RECTANGLE, _ELLIPSE = 1, 2  # values of ELEMENT_SHAPE
_SQUARE = 1e-2  # the largest cosine between a probe's x and y directions: enough for three digits


@dataclass(frozen=True, eq=False)
class Probe:
    """In its own coordinates."""

    positions: Array
    half_axes: Array
    dead: Array
    centre_frequency: float | None
    wedge: float | None  # its greatest thickness, where the file places its surface
    number: int  # its place in PROBE_LIST
    near_field: float = 0.0  # of elements that fire together: how far they are from acting as one


def read_probe(group: Any, number: int) -> Probe:
    positions = shaped(group, "ELEMENT_POSITION", -1, 3)
    count = len(positions)
    limits.check_channels(count)
    half_axes, dead = np.zeros((count, 2, 3)), np.zeros(count, bool)
    if all(optional(group, name) is not None for name in ("ELEMENT_MINOR", "ELEMENT_MAJOR")):
        half_axes = np.stack([shaped(group, name, count, 3) for name in ("ELEMENT_MINOR", "ELEMENT_MAJOR")], axis=1)
        half_axes = probes.halved_if_whole(positions, half_axes)
    if optional(group, "ELEMENT_SHAPE") is not None:
        shapes = shaped(group, "ELEMENT_SHAPE", count)
        half_axes *= np.select([shapes == _RECTANGLE, shapes == _ELLIPSE], [1, probes.ELLIPSE], 0)[:, None, None]
    if (listed := optional(group, "DEAD_ELEMENT")) is not None and listed.size:
        dead = shaped(group, "DEAD_ELEMENT", count) != 0
    point, normal, wedge = optional(group, "WEDGE_SURFACE_POINT"), optional(group, "WEDGE_SURFACE_NORMAL"), None
    if point is not None and point.size == 3 and np.isfinite(point).all():
        normal = normal.ravel() if normal is not None and normal.size == 3 and np.nan_to_num(normal).any() else None
        wedge = float(np.abs((positions - point.ravel()) @ ([0, 0, 1] if normal is None else normal)).max())
    return Probe(positions, half_axes, dead, recording.hint(optional(group, "CENTRE_FREQUENCY")), wedge, number)


def read_placements(sequence: Any, count: int) -> tuple[Array, Array]:
    """Each probe's origin, [placement, probe, 3], and its axes as rows, [placement, probe, 3, 3]."""
    origins = shaped(sequence, "PROBE_POSITION", -1, count, 3)
    x, y = (shaped(sequence, f"PROBE_{axis}_DIRECTION", *origins.shape) for axis in "XY")
    x, y = (axis / np.maximum(np.linalg.norm(axis, axis=2, keepdims=True), 1e-300) for axis in (x, y))
    return origins, np.stack([x, y, np.cross(x, y)], axis=2)


def side_of(held: list[Probe], placements: tuple[Array, Array], placed: Array, laws: Array) -> tuple[Antennas, Array]:
    """The elements of each probe at each of its places, and each trace's channel among them."""
    probe, element = (np.tile(laws[:, column].astype(int), len(placed) // len(laws)) for column in (0, 1))
    stops, which = np.unique(placed * len(held) + probe, return_inverse=True)
    starts = np.cumsum([0, *(len(held[stop % len(held)].positions) for stop in stops)])
    limits.check_samples(int(starts[-1]) * 12)
    rows = []
    for place, index in zip(*np.divmod(stops, len(held)), strict=True):
        own = held[index]
        origin, axes = (array[place, own.number] for array in placements)
        if abs(axes[0] @ axes[1]) > _SQUARE or not axes[2].any():
            raise InputError("PROBE_X_DIRECTION and PROBE_Y_DIRECTION must be at right angles. Export the file again.")
        vectors = np.concatenate([own.half_axes, probes.normals(own.positions, own.half_axes)[:, None]], axis=1)
        rows.append(np.concatenate([(origin + own.positions @ axes)[:, None], vectors @ axes], axis=1))
    every = np.concatenate(rows)
    first, channel = recording.distinct(every[:, :3].reshape(len(every), -1))
    return probes.elements(every[first, 0], every[first, 1:3], every[first, 3]), channel[starts[which] + element]
