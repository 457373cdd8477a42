"""A result for other programs, in the format that the name's ending chooses."""

import json
from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np

from musicgui._version import __version__
from musicgui.base.arrays import Array
from musicgui.base.errors import InputError
from musicgui.data.result import Scatterer
from musicgui.data.rig import Rig, RigSide
from musicgui.data.steering import Places, Steering
from musicgui.export import report
from musicgui.export.subject import Subject
from musicgui.io.choices import read_as
from musicgui.io.disk import files
from musicgui.notices import steering
from musicgui.project.scenes.point_rows import as_csv, as_literal

_CSV_TITLES = (  # a new column goes last, since programs may read them by place
    "x,y,z,sigma_x,sigma_y,sigma_z,alpha_re,alpha_im,snr_db,confident,error,label,unit,order,rival_x,rival_y,rival_z,"
    "number,parts,alpha_sigma_re,alpha_sigma_im,imposed,reason,steering"
)
LARGEST = 2**31 - 1024  # bytes in one variable of a version 5 file, less its header


def _cells(texts: Sequence[str]) -> Array:
    return np.array(list(texts), object).reshape(-1, 1)


def _known(value: Any, shape: tuple[int, ...] = ()) -> Any:
    return np.full(shape, np.nan) if value is None else value


def _scatterers(found: list[Scatterer]) -> dict[str, Array]:
    """Arrange the scatterers as a MATLAB struct whose arrays have a row for each."""
    waves = max((len(row.alphas) for row in found), default=1)

    def column(name: str, *shape: int) -> Array:
        return np.array([_known(getattr(row, name), shape) for row in found], float).reshape(-1, *shape or [1])

    def by_wave(name: str) -> Array:
        values = [list(map(_known, [*getattr(row, name), *[None] * waves][:waves])) for row in found]
        return np.array(values, complex).reshape(-1, waves)

    return {
        **{name: column(name, 3) for name in ("position", "sigma", "rival")},
        **{name: column(name) for name in ("height", "order", "parts", "error")},
        "covariance": np.moveaxis(column("covariance", 3, 3), 0, 2),
        "alpha": by_wave("alphas"),
        "strength": by_wave("strengths"),
        "snr_db": column("snr"),
        "confident": column("confident").astype(bool),
        "alpha_sigma": by_wave("alpha_sigmas"),
        **{name: _cells([getattr(row, name) for row in found]) for name in ("imposed", "reason")},
    }


def _steering(imposed: Steering) -> dict[str, Array]:
    widths = {field.name: 3 if field.type is Places else 1 for field in fields(imposed)}
    return {name: np.array(_known(getattr(imposed, name)), float).reshape(-1, width) for name, width in widths.items()}


def _plain(part: Rig | RigSide, *without: str) -> dict[str, Any]:
    return {field.name: _known(getattr(part, field.name)) for field in fields(part) if field.name not in without}


def _rig(rig: Rig) -> dict[str, Any]:
    faulty = np.array(
        [(channel.side, float(channel.number), channel.fault) for channel in rig.faulty],
        [("side", object), ("number", object), ("fault", object)],
    )
    return _plain(rig) | {"observation": _plain(rig.observation), "incidence": _plain(rig.incidence), "faulty": faulty}


def _write_mat(path: Path, subject: Subject) -> None:
    """Write the scatterers and the image for MATLAB. What is unknown is NaN, or empty."""
    from scipy.io import savemat

    result, run, name = subject.result, subject.run, subject.image_name
    if result.volume.nbytes > LARGEST:
        raise InputError("A .mat file holds no image of over 2 GB. Use a coarser step, or export the image as .npz.")
    x, y, z = result.region.axes
    shown = {"number": np.array(subject.numbers, float).reshape(-1, 1), "label": _cells(subject.labels)}
    variables = {
        "scatterers": shown | _scatterers(result.scatterers),
        "dismissed": _scatterers(result.dismissed),
        "steering": _steering(result.steering),
        "image": {"values": result.volume, "x": x, "y": y, "z": z, "name": name, "rank": float(result.rank)},
        "unit": subject.unit,
        "k": run.outcome.data.k if run else np.empty(0),
        "explained": _known(result.explained),
        "calibration": result.calibration,
        "warnings": _cells(result.warnings),
        "warning_codes": _cells([notice.code for notice in result.notices]),
        "rig": _rig(result.rig) if result.rig else np.empty(0),
        "read_as": _cells(read_as.lines(run.premises if run else [])),
        "musicgui_version": __version__,
    }
    with files.saving(path) as temporary, temporary.open("wb") as stream:
        savemat(stream, variables, oned_as="column")


def _write_csv(path: Path, subject: Subject) -> None:
    """Write a row for each scatterer, with its label and the number that it was shown with."""
    rows, scatterers = [], report.as_json(subject.result)["scatterers"]
    imposed = " ".join(" ".join(steering.sentences(subject.result, subject.unit)).splitlines())
    for found, label, number in zip(scatterers, subject.labels, subject.numbers, strict=True):
        fitted = [*found["position"], *found["sigma"], *(found["alpha"] or [None] * 2), found["snr"]]
        verdict = [str(found["confident"]).lower(), found["error"]]
        typed = [as_literal(" ".join(words.splitlines())) for words in (label, subject.unit)]
        rival = found["rival"] or [None] * 3
        judged = [*(found["alpha_sigma"] or [None] * 2), found["imposed"], found["reason"], imposed]
        rows.append([*fitted, *verdict, *typed, found["order"], *rival, number, found["parts"], *judged])
    files.save_text(path, as_csv([_CSV_TITLES.split(","), *rows]))


def _write_json(path: Path, subject: Subject) -> None:
    answer = report.as_json(subject.result, subject.run.premises if subject.run else [])
    answer["unit"] = subject.unit
    for found, label, number in zip(answer["scatterers"], subject.labels, subject.numbers, strict=True):
        found.update(label=label, number=number)
    files.save_text(path, json.dumps(answer, indent=2, allow_nan=False) + "\n")


def _write_npz(path: Path, subject: Subject) -> None:
    """Write the image and its axes. The array is called `indicator` whatever the image is, and `name` says which."""
    x, y, z = subject.result.region.axes
    with files.saving(path) as temporary, temporary.open("wb") as stream:
        np.savez(stream, indicator=subject.result.volume, x=x, y=y, z=z, name=subject.image_name)


_WRITERS = {".mat": _write_mat, ".json": _write_json, ".csv": _write_csv, ".npz": _write_npz}


def check_name(path: Path) -> None:
    if path.suffix.lower() not in _WRITERS:
        raise InputError(f"The name {path.name} does not tell the format. End it in one of {', '.join(_WRITERS)}.")


def save(path: Path, subject: Subject) -> None:
    _WRITERS[path.suffix.lower()](path, subject)
