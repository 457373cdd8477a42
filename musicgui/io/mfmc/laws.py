"""MFMC's focal laws, which tell the element that sent or received each trace."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from musicgui.base.arrays import Array
from musicgui.base.errors import InputError
from musicgui.base.progress import Progress
from musicgui.io.containers import hdf5
from musicgui.io.geometry import probes
from musicgui.io.mfmc.fields import optional, required, shaped, target
from musicgui.io.mfmc.geometry import Probe
from musicgui.io.recording import counted_from_one

_IN_PHASE = 0.05  # of a period: delays that stray no further from a plane's do not focus
_NEAR = 0.1  # of the record's depth: a group's near field may be this long, so that most echoes come from beyond it
_CAPTURE = "Record a full or a half matrix, with one element and no delay in each law."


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
