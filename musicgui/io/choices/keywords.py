"""Options from what users write: keywords, flags, or a scenario's keys."""

import os
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np

from musicgui.base.errors import InputError, one_of, shorten, whole
from musicgui.base.errors import numbers as numbers_of
from musicgui.io.choices.options import ALL_FRAMES, FAR, ReadOptions
from musicgui.io.disk import paths
from musicgui.physics.apertures import Antennas
from musicgui.physics.directions import unit_vectors
from musicgui.units import symbols


def _distance(text: str) -> float | str:
    if text.strip().lower() in (FAR, "inf"):
        return FAR
    value, unit = symbols.length(text, "The distance")
    return f"{value:.15g} {unit}" if unit else value


def _option(name: str, value: Any, folder: Path) -> Any:
    if name in ("k", "frequency", "speed"):
        several = np.atleast_1d(np.asarray(value, object)).ravel()
        numbers = tuple(symbols.quantity(str(number), name, name) for number in several)
        if name == "speed" and len(numbers) != 1:
            raise InputError(f"speed must be one number; got {shorten(value)}.")
        return numbers[0] if name == "speed" else numbers
    if name == "distance":
        return tuple(_distance(str(distance)) for distance in np.atleast_1d(np.asarray(value, object)).ravel())
    if name == "members":
        return tuple(str(member).replace("\\", "/") for member in np.atleast_1d(np.asarray(value, object)).ravel())
    if name == "file_angles":
        return tuple(numbers_of(value, "The files' angles").ravel().tolist())
    if name == "delay":
        return symbols.duration(str(value), name)
    if name == "frame":
        if isinstance(value, str) and value.strip().lower() == ALL_FRAMES:
            return ALL_FRAMES
        return whole(int(value) if isinstance(value, str) and value.strip().isdecimal() else value, name, 1)
    if name == "dimensions":
        return whole(value, name, 2)
    if name in ("observation", "incidence") and isinstance(value, Antennas):
        return value
    if name == "columns":
        if not isinstance(value, Mapping):
            raise InputError(f"columns must map each column's name to its role; got {shorten(value)}.")
        return tuple((str(key), str(role)) for key, role in value.items())
    if name in ("observation", "incidence") and not isinstance(value, str | os.PathLike):
        return tuple(map(tuple, unit_vectors(value, name).tolist()))
    if not isinstance(value, str | os.PathLike) or "\0" in str(value):
        raise InputError(f"{name} must be text; got {shorten(value)}.")
    if name == "length_unit":
        if not (unit := symbols.length_unit(str(value)) or ""):
            one_of(value, symbols.offered(symbols.LENGTHS), "length unit")
        return unit
    if name == "time_convention":
        return symbols.time_convention(str(value))
    if name in ("observation", "incidence") and value in ("circle", "sphere"):
        return value
    return paths.found(value, folder) if name in ("observation", "incidence", "imaginary", "background") else value


def read_options(given: Mapping[str, Any], folder: Path = Path()) -> ReadOptions:
    """Options from keywords, flags or a scenario's keys. Paths are relative to `folder`."""
    for name in given:
        one_of(name, [option.name for option in fields(ReadOptions)], "key")
    return ReadOptions(**{name: _option(name, value, folder) for name, value in given.items() if value is not None})
