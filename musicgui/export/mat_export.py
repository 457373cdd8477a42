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
    """A row for each."""
    found = result.scatterers
    waves = max((len(each.alphas) for each in found), default=1)

    def rows(values: list[Any], width: int = 1, kind: type = float) -> Array:
        return np.array([_known(value, (width,)) if width > 1 else _known(value) for value in values], kind).reshape(
            len(found), width
        )

    def by_wave(values: list[Sequence[complex | None]]) -> Array:
        return np.array([list(map(_known, each or [None] * waves)) for each in values], complex).reshape(-1, waves)

    covariance = np.array([_known(each.covariance, (3, 3)) for each in found]).reshape(-1, 3, 3)
    return {
        "number": rows(list(numbers)),
        "label": _cells(labels),
        "position": rows([each.position for each in found], 3),
        "sigma": rows([each.sigma for each in found], 3),
        "covariance": np.moveaxis(covariance, 0, 2),
        "alpha": by_wave([each.alphas for each in found]),
        "strength": by_wave([each.strengths for each in found]),
        "snr_db": rows([each.snr for each in found]),
        "height": rows([each.height for each in found]),
        "confident": rows([each.confident for each in found], kind=bool),
        "order": rows([each.order for each in found]),
        "parts": rows([each.parts for each in found]),
        "rival": rows([each.rival for each in found], 3),
        "error": rows([each.error for each in found]),
    }


def _plain(part: Rig | RigSide, *without: str) -> dict[str, Any]:
    return {each.name: _known(getattr(part, each.name)) for each in fields(part) if each.name not in without}


def _rig(rig: Rig) -> dict[str, Any]:
    faulty = np.array(
        [(each.side, float(each.number), each.fault) for each in rig.faulty],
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
    """`labels` and `numbers` have one for each found scatterer. What is unknown is NaN, or empty."""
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
        "warning_codes": _cells([each.code for each in result.notices]),
        "rig": _rig(result.rig) if result.rig else np.empty(0),
        "read_as": _cells(read_as.lines(premises)),
        "musicgui_version": __version__,
    }
    with files.saving(path) as temporary, temporary.open("wb") as stream:
        savemat(stream, variables, oned_as="column")
