"""MFMC 2, an HDF5 layout for ultrasonic arrays: sequences of frames, whose traces name their elements through laws."""

from typing import Any

import numpy as np

from musicgui.base import limits
from musicgui.base.arrays import Array
from musicgui.base.errors import InputError, first_few, one_of
from musicgui.base.findings import Finding
from musicgui.base.progress import Progress, share
from musicgui.io import recording
from musicgui.io.choices.options import ALL_FRAMES
from musicgui.io.choices.questions import ask_variable
from musicgui.io.containers import hdf5
from musicgui.io.format import SHOWN_ROWS, DataFile, FirstLook, Format, signature
from musicgui.io.mfmc.fields import dataset_in, groups, kind_of, optional, required, shaped, target
from musicgui.io.mfmc.geometry import Laws, Probe, read_placements, read_probe, side_of
from musicgui.io.recording import Recording, counted_from_one, one_number

_CONTACT = 1e-6  # metres: a wedge that is thinner than this is none


def _claims(file: DataFile) -> bool:
    if not hdf5.claims(file):
        return False
    with hdf5.opened(file) as root:
        return kind_of(root) == "MFMC" or bool(groups(root, "MFMC", "SEQUENCE"))


def _longitudinal(sequence: Any, name: str) -> float | None:
    speeds = optional(sequence, name)
    if speeds is not None and speeds.size > 2:
        raise InputError(
            f"{name} has {speeds.size} numbers, as for an anisotropic material. Only a medium with one speed can be "
            "imaged: give the shear and the longitudinal speed alone."
        )
    return None if speeds is None else one_number(speeds.ravel()[-1:], name)


def _speed(sequence: Any, used: list[Probe]) -> float | None:
    speed, coupling = _longitudinal(sequence, "SPECIMEN_VELOCITY"), _longitudinal(sequence, "WEDGE_VELOCITY")
    if coupling and coupling == speed:
        return speed
    if any(probe.wedge is not None and probe.wedge > _CONTACT for probe in used):
        raise recording.layered("WEDGE_SURFACE_POINT")
    if coupling and any(probe.wedge is None for probe in used):
        raise recording.layered("WEDGE_VELOCITY")
    return speed


def _frames(wanted: int | str | None, count: int, traces: int, findings: list[Finding]) -> range:
    """Choose the frames to read. Frames of one trace are stops of a moving transducer, so all are read."""
    if wanted == ALL_FRAMES or (wanted is None and traces == 1):
        return range(count)
    if wanted is None and count > 1:
        findings.append(Finding("first_frame", count=count))
    if (number := int(wanted or 1)) > count:
        raise InputError(f"There is no frame {number}: the sequence has {count}. Pick one from 1 to {count}.")
    return range(number - 1, number)


def _samples(sequence: Any, name: str, frames: range, progress: Progress) -> Array:
    dataset = dataset_in(sequence, name)
    if dataset.ndim == 2:
        return hdf5.values(dataset, progress)
    return np.concatenate(
        [hdf5.values(dataset, share(progress, done, len(frames)), (frame,)) for done, frame in enumerate(frames)]
    )


def _sequence(root: Any, wanted: str | None) -> Any:
    sequences = groups(root, "SEQUENCE")
    if not sequences:
        version = hdf5.text(root.attrs.get("VERSION")) or "not stated"
        raise InputError(f"This MFMC file (version {version}) holds no SEQUENCE of traces. Export it as MFMC 2.")
    if wanted is not None:
        one_of(wanted, sequences, "variable")
    elif len(sequences) > 1:
        raise ask_variable(f"sequence: {first_few(sorted(sequences))}")
    return sequences[wanted or min(sequences)]


def _look(file: DataFile) -> FirstLook:
    with hdf5.opened(file) as root:
        found = groups(root, "SEQUENCE", "PROBE")
        rows = [
            [f"{name}/{key}", " × ".join(map(str, node.shape or ()))]
            for name, group in found.items()
            for key in ("MFMC_DATA", "ELEMENT_POSITION")
            if hdf5.is_dataset(node := hdf5.member(group, key))
        ]
        sequences = tuple(sorted(name for name, group in found.items() if kind_of(group) == "SEQUENCE"))
    options = recording.OPEN | {"frame"}
    return FirstLook(["Array", "Shape"], rows[:SHOWN_ROWS], signature(rows), options, variables=sequences)


def _read(file: DataFile, progress: Progress) -> Recording:
    findings: list[Finding] = []
    with hdf5.opened(file) as root:
        sequence = _sequence(root, file.options.variable)
        shape = dataset_in(sequence, "MFMC_DATA").shape or ()
        if len(shape) not in (2, 3) or not all(shape):
            raise InputError(f"MFMC_DATA has shape {shape}, and must be [frame, trace, sample]. Export it again.")
        count, traces, times = (1, *shape)[-3:]
        frames = _frames(file.options.frame, count, traces, findings)
        limits.check_samples(len(frames) * traces * times)
        listed = [target(root, reference, "PROBE") for reference in required(sequence, "PROBE_LIST").ravel()]
        held, laws = [read_probe(group, number) for number, group in enumerate(listed)], []
        speed, placements = _speed(sequence, held), read_placements(sequence, len(listed))
        start, step = (shaped(sequence, name, 1)[0] for name in ("START_TIME", "TIME_STEP"))
        taken = file.options.speed or speed
        reader = Laws(root, listed, held, taken, (taken or 0) * (start + step * times) / 2)
        for name in ("RECEIVE_LAW", "TRANSMIT_LAW"):
            if (dataset := dataset_in(sequence, name)).size != traces:
                raise InputError(f"{name} has {dataset.size} laws for {traces} traces. Export the file again.")
            laws.append(reader.of_traces(dataset, progress))
        used = [held[int(index)] for index in np.unique([law[:, 0] for law in laws])]
        indices = shaped(sequence, "PROBE_PLACEMENT_INDEX", count, traces)[frames.start : frames.stop]
        placed = counted_from_one(indices, "PROBE_PLACEMENT_INDEX", len(placements[0]), "placements")
        (receivers, rx), (transmitters, tx) = (side_of(held, placements, placed, law) for law in laws)
        samples = _samples(sequence, "MFMC_DATA", frames, progress)
        if hdf5.is_dataset(imaginary := hdf5.member(sequence, "MFMC_DATA_IM")) and imaginary.shape == shape:
            samples = samples + np.complex64(1j) * _samples(sequence, "MFMC_DATA_IM", frames, progress)
        if ((weights := laws[0][:, 2] * laws[1][:, 2]) != 1).any():
            samples = samples / np.tile(weights, len(frames)).astype(np.float32)[:, None]
    dead = np.any([[held[int(probe)].dead[int(element)] for probe, element, _ in law] for law in laws], axis=0)
    dead = np.tile(dead, len(frames))
    if dead.all():
        raise InputError("DEAD_ELEMENT marks an element of every trace as dead. Correct the file.")
    if dead.any():
        named = [int(index) + 1 for probe in used for index in np.flatnonzero(probe.dead)]
        findings.append(Finding("dead_elements", numbers=first_few(named), count=int(dead.sum())))
        samples, rx, tx = samples[~dead], rx[~dead], tx[~dead]
    if near := max(probe.near_field for probe in used):
        findings.append(Finding("elements_grouped", near=near))
    time, centre = start + step * np.arange(times), used[0].centre_frequency
    return Recording(samples, time, (receivers, transmitters), (rx, tx), speed, 0.0, centre, findings)


FORMAT = Format(_claims, _look, _read, framed=True, name="MFMC")
