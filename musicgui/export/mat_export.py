"""A result as a MATLAB file."""

from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np

from musicgui._version import __version__
from musicgui.base.arrays import Array
from musicgui.base.errors import InputError
from musicgui.data.result import Result
from musicgui.data.rig import Rig, RigSide
from musicgui.io.choices import read_as
from musicgui.io.disk import files

LARGEST = 2**31 - 1024  # bytes in one variable of a version 5 file, less its header


def _cells(texts: Sequence[str]) -> Array:
    return np.array(list(texts), object).reshape(-1, 1)


def _known(value: Any, shape: tuple[int, ...] = ()) -> Any:
    return np.full(shape, np.nan) if value is None else value


def _scatterers(result: Result, labels: Sequence[str], numbers: Sequence[int]) -> dict[str, Array]:
    """Arrange the scatterers as a MATLAB struct whose arrays have a row for each."""
    found = result.scatterers
    waves = max((len(row.alphas) for row in found), default=1)

    def column(name: str, *shape: int) -> Array:
        return np.array([_known(getattr(row, name), shape) for row in found], float).reshape(-1, *shape or [1])

    def by_wave(name: str) -> Array:
        values = [list(map(_known, getattr(row, name) or [None] * waves)) for row in found]
        return np.array(values, complex).reshape(-1, waves)

    return {
        "number": np.array(numbers, float).reshape(-1, 1),
        "label": _cells(labels),
        **{name: column(name, 3) for name in ("position", "sigma", "rival")},
        **{name: column(name) for name in ("height", "order", "parts", "error")},
        "covariance": np.moveaxis(column("covariance", 3, 3), 0, 2),
        "alpha": by_wave("alphas"),
        "strength": by_wave("strengths"),
        "snr_db": column("snr"),
        "confident": column("confident").astype(bool),
    }


def _plain(part: Rig | RigSide, *without: str) -> dict[str, Any]:
    return {field.name: _known(getattr(part, field.name)) for field in fields(part) if field.name not in without}


def _rig(rig: Rig) -> dict[str, Any]:
    faulty = np.array(
        [(channel.side, float(channel.number), channel.fault) for channel in rig.faulty],
        [("side", object), ("number", object), ("fault", object)],
    )
    return _plain(rig) | {"observation": _plain(rig.observation), "incidence": _plain(rig.incidence), "faulty": faulty}


def result_mat(
    path: Path,
    result: Result,
    labels: Sequence[str],
    numbers: Sequence[int],
    unit: str = "",
    image_name: str = "",
    k: Array | None = None,
    premises: Sequence[read_as.Premise] = (),
) -> None:
    """Write a .mat file. `labels` and `numbers` have one entry for each scatterer. What is unknown is NaN, or empty."""
    from scipy.io import savemat

    if result.volume.nbytes > LARGEST:
        raise InputError("A .mat file holds no image of over 2 GB. Use a coarser step, or export the image as .npz.")
    x, y, z = result.region.axes
    variables = {
        "scatterers": _scatterers(result, labels, numbers),
        "image": {"values": result.volume, "x": x, "y": y, "z": z, "name": image_name, "rank": float(result.rank)},
        "unit": unit,
        "k": np.empty(0) if k is None else k,
        "explained": _known(result.explained),
        "calibration": result.calibration,
        "warnings": _cells(result.warnings),
        "warning_codes": _cells([notice.code for notice in result.notices]),
        "rig": _rig(result.rig) if result.rig else np.empty(0),
        "read_as": _cells(read_as.lines(premises)),
        "musicgui_version": __version__,
    }
    with files.saving(path) as temporary, temporary.open("wb") as stream:
        savemat(stream, variables, oned_as="column")
