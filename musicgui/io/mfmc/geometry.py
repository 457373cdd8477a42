"""MFMC's probes, where their elements stood, and the focal laws that tell which element sent or received a trace."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from musicgui.base import limits
from musicgui.base.arrays import Array
from musicgui.base.errors import InputError
from musicgui.base.progress import Progress
from musicgui.io import recording
from musicgui.io.containers import hdf5
from musicgui.io.geometry import probes
from musicgui.io.mfmc.fields import optional, required, shaped, target
from musicgui.io.recording import counted_from_one
from musicgui.physics.apertures import Antennas

_RECTANGLE, _ELLIPSE = 1, 2  # values of ELEMENT_SHAPE
_SQUARE = 1e-2  # the largest cosine between a probe's x and y directions: enough for three digits
_IN_PHASE = 0.05  # of a period: delays that stray no further from a plane's do not focus
_NEAR = 0.1  # of the record's depth: a group's near field may be this long, so that most echoes come from beyond it
_CAPTURE = "Record a full or a half matrix, with one element and no delay in each law."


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


def _group(name: str, probe: Probe, elements: Array, delays: Array, speed: float | None, depth: float) -> Probe:
    """Elements that fire together, unfocused, act from afar as one wide element that faces along their beam."""
    centre, frequency = probe.positions[elements].mean(axis=0), probe.centre_frequency
    offsets = probe.positions[elements] - centre
    slowness = np.linalg.lstsq(offsets, delays, rcond=1e-6)[0]
    refusal = f"The focal law {name} uses {len(elements)} elements at once"
    if not (speed and frequency and frequency > 0):
        raise InputError(f"{refusal}, and the file lacks the speed or the centre frequency. {_CAPTURE}")
    sine = speed * np.linalg.norm(slowness)
    if np.abs(offsets @ slowness - delays).max() * frequency > _IN_PHASE or sine >= 1:
        raise InputError(f"{refusal}, with a DELAY that focuses them or holds them back. {_CAPTURE}")
    own = probe.half_axes[elements].reshape(-1, 3)
    moments, axes = np.linalg.eigh((3 * offsets.T @ offsets + own.T @ own) / len(elements))
    half_axes = (axes * np.sqrt(np.maximum(moments, 0))).T[1:]
    along = np.linalg.norm(offsets, axis=1).max() * len(elements) / (len(elements) - 1)
    if (near := float(along**2 * frequency / speed)) > _NEAR * depth:
        raise InputError(f"{refusal}, whose wave is still plane where the echoes come from. {_CAPTURE}")
    beam = speed * slowness + np.sqrt(1 - sine**2) * probes.normals(probe.positions, probe.half_axes)[elements[0]]
    half_axes = half_axes - np.outer(half_axes @ beam, beam)
    dead = np.array([probe.dead[elements].all()])
    return replace(probe, positions=centre[None], half_axes=half_axes[None], dead=dead, near_field=near)


@dataclass
class Laws:
    """Reads a sequence's laws. One of several elements is added to `held`, as a probe of one element."""

    root: Any
    listed: list[Any]  # the groups in PROBE_LIST
    held: list[Probe]
    speed: float | None
    depth: float  # from which the last echo can come

    def _law(self, law: Any) -> tuple[int, int, float]:
        elements = required(law, "ELEMENT").ravel()
        weights, delays = (
            np.full(len(elements), usual)
            if (found := optional(law, name)) is None or not found.size
            else shaped(law, name, len(elements))
            for name, usual in (("WEIGHTING", 1.0), ("DELAY", 0.0))
        )
        references = np.broadcast_to(required(law, "PROBE").ravel(), elements.shape)[weights != 0]
        owners = {target(self.root, reference, "PROBE") for reference in references}
        if len(owners) != 1 or (owner := owners.pop()) not in self.listed:
            raise InputError(f"The focal law {law.name} must use one probe, from PROBE_LIST. {_CAPTURE}")
        probe = self.held[index := self.listed.index(owner)]
        used = counted_from_one(elements[weights != 0], f"{law.name}/ELEMENT", len(probe.positions), "elements")
        weights, delays = weights[weights != 0], delays[weights != 0]
        if len(used) > 1:
            if np.ptp(np.sign(weights)):
                raise InputError(f"The focal law {law.name} codes its elements by the sign of WEIGHTING. {_CAPTURE}")
            self.held.append(_group(law.name, probe, used, delays, self.speed, self.depth))
            return len(self.held) - 1, 0, float(weights.sum())
        if delays[0]:
            raise InputError(f"The focal law {law.name} has a DELAY. {_CAPTURE}")
        return index, int(used[0]), float(weights[0])

    def of_traces(self, dataset: Any, progress: Progress) -> Array:
        """For each trace, a row of its probe, its element and its weight. Most traces share their law with others."""
        references = hdf5.values(dataset).ravel()
        _, first, which = np.unique(hdf5.addresses(dataset), return_index=True, return_inverse=True)
        rows = []
        for index in first:
            progress(0, "Reading")
            rows.append(self._law(target(self.root, references[index], "LAW")))
        return np.array(rows)[which]
