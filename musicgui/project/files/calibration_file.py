"""Calibrations as JSON. docs/calibration.md lists the keys."""

import json
import os
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from musicgui.base.arrays import Array
from musicgui.base.errors import InputError, UnusableCalibration, one_of, positive, shorten
from musicgui.data.calibration import CABLE, GAIN, PHASE, QUANTITIES, SHIFT, Calibration, SideCalibration
from musicgui.data.rig import SIDE_NAMES
from musicgui.io.disk import files
from musicgui.project.files import typed_toml as toml
from musicgui.project.files.typed_toml import as_real, read_keys, within

FORMAT = 1
KIND = "musicgui calibration"
_FAULTS = ("dead", "reversed", "strong", "noisy")
_DAMAGED = "The file is damaged; save the calibration again."
_LARGEST = 1e100  # its square does not overflow
_WIDEST_GAIN = 1e6  # a fit sets a channel aside long before this


def _rounded(errors: Array) -> list[Any]:
    """Round standard errors to six digits, which keeps the file small."""
    return [_rounded(error) if errors.ndim > 1 else float(f"{error:.6g}") or 0 for error in errors]


def _side_table(side: SideCalibration) -> dict[str, Any]:
    channels = [
        {
            "position" if side.placed else "direction": place.tolist(),
            "gain": float(np.exp(values[GAIN])),
            "phase_deg": float(np.degrees(values[PHASE])),
            "cable": float(values[CABLE]),
            "shift": values[SHIFT].tolist(),
        }
        | ({"fault": fault} if fault else {})
        for place, values, fault in zip(side.stated, side.values, side.faults, strict=True)
    ]
    return ({"distance": 1 / side.curvature} if side.curvature else {}) | {"channels": channels}


def _error_table(side: SideCalibration) -> dict[str, Any]:
    errors = {"own": side.own_errors, "shared": side.modes.swapaxes(0, 1), "curvature": side.curvature_modes}
    return {name: _rounded(values) for name, values in errors.items()}


def _as_json(value: Any, indent: str = "") -> str:
    """Write JSON with one line for each channel."""
    inner = indent + "  "
    if isinstance(value, dict):
        lines = [f'{inner}"{key}": {_as_json(item, inner)}' for key, item in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and value and isinstance(value[0], dict | list):
        return "[\n" + ",\n".join(inner + json.dumps(item) for item in value) + f"\n{indent}]"
    return json.dumps(value)


def write_calibration(path: str | os.PathLike[str], calibration: Calibration | None) -> None:
    """Save a rig's calibration as JSON.

    Parameters
    ----------
    path : path
    calibration : Calibration
        A result's `rig_calibration`. It is None, and refused, if the fit found no fault of the channels.

    Examples
    --------
    >>> import musicgui
    >>> scenario = {"k": 6.28, "observation": {"layout": "circle", "count": 16}, "rig": {"gain_spread": 0.2}}
    >>> scenario["scatterers"] = [{"position": [x, x * x, 0], "alpha": 1} for x in (-0.6, 0.1, 0.8)]
    >>> result = musicgui.locate(musicgui.simulate(scenario | {"noise": {"delta": 0.01}}))
    >>> musicgui.write_calibration("rig.json", result.rig_calibration)
    >>> musicgui.read_calibration("rig.json").band
    (6.28, 6.28)
    """
    if calibration is None:
        cause = "There is no calibration to save: the fit found no fault of the channels, or no confident scatterer."
        raise InputError(f"{cause} Measure a few strong scatterers, and keep the fit and its self-calibration on.")
    if not isinstance(calibration, Calibration):
        raise InputError(f"calibration must be a result's rig_calibration; got {type(calibration).__name__}.")
    sides = dict(zip(SIDE_NAMES, calibration.sides, strict=True))
    table = {"kind": KIND, "format": FORMAT, "k": list(calibration.band)}
    table |= {name: _side_table(side) for name, side in sides.items()}
    table["errors"] = {name: _error_table(side) for name, side in sides.items()}
    files.save_text(Path(path), _as_json(table) + "\n")


def _needed(keys: dict[str, Any], *names: str) -> dict[str, Any]:
    return toml.require(keys, names, _DAMAGED)


def _array(value: Any, shape: tuple[int, ...]) -> Array:
    """Read an array of this shape, in which -1 allows any length."""
    try:
        array = np.array(value, float)
        if array.ndim == len(shape) - 1 and not array.size:  # JSON cannot show the axes after an empty one
            array = array.reshape(*array.shape, shape[-1])
        fits = all(wanted in (-1, length) for wanted, length in zip(shape, array.shape, strict=True))
    except (TypeError, ValueError, OverflowError):
        fits = False
    if not fits or not (np.abs(array) < _LARGEST).all():
        raise InputError(f"numbers are missing or wrong. {_DAMAGED}")
    return array


def _channel(value: Any) -> dict[str, Any]:
    vectors = dict.fromkeys(("direction", "position", "shift"), toml.as_vector)
    keys = read_keys(value, fault=toml.as_text, **vectors, **dict.fromkeys(("gain", "phase_deg", "cable"), as_real))
    _needed(keys, "position" if "position" in keys else "direction", "gain", "phase_deg", "cable", "shift")
    if not 1 / _WIDEST_GAIN < keys["gain"] < _WIDEST_GAIN:
        raise InputError(f'gain must be a positive factor near 1; got {keys["gain"]:g}. Or set "fault": "dead".')
    if "direction" in keys and not np.linalg.norm(np.add(keys["direction"], keys["shift"])[:3]) > 0:
        raise InputError(f"shift cancels the direction. {_DAMAGED}")
    one_of(keys.get("fault", _FAULTS[0]), _FAULTS, "fault")
    return keys


def _channels(rows: Any) -> tuple[dict[str, Any], ...]:
    found = toml.as_rows(_channel, rows)
    if all("fault" in channel for channel in found):
        raise InputError("none is left that is not faulty. Calibrate again.")
    return found


def _side(table: Any, errors: Any) -> SideCalibration:
    keys = _needed(read_keys(table, distance=as_real, channels=_channels), "channels")
    channels, placed = keys["channels"], "position" in keys["channels"][0]
    if "distance" in keys and (placed or abs(keys["distance"]) < 1 / _LARGEST):
        raise InputError("distance is for channels that are given by direction, and cannot be 0. Remove it.")
    with within("errors"):
        by_channel = partial(_array, shape=(len(channels), -1, QUANTITIES))
        errors = read_keys(errors, own=by_channel, shared=by_channel, curvature=partial(_array, shape=(-1,)))
        _array(_needed(errors, "own", "shared", "curvature")["curvature"], errors["shared"].shape[1:2])
    name = "position" if placed else "direction"
    values = [[np.log(row["gain"]), np.radians(row["phase_deg"]), row["cable"], *row["shift"]] for row in channels]
    return SideCalibration(
        placed=placed,
        stated=_array([_needed(channel, name)[name] for channel in channels], (-1, 3)),
        values=_array(values, (-1, QUANTITIES)),
        curvature=1 / keys["distance"] if "distance" in keys else 0.0,
        faults=tuple(channel.get("fault", "") for channel in channels),
        own_errors=errors["own"],
        modes=errors["shared"].swapaxes(0, 1),
        curvature_modes=errors["curvature"],
    )


def _from_table(table: Any) -> Calibration:
    if not isinstance(table, dict) or table.get("kind") != KIND:
        raise InputError("This is not a calibration. Choose a file that musicgui saved as one.")
    toml.check_format(_needed(table, "format"), FORMAT)
    as_is = dict.fromkeys(("kind", "format", *SIDE_NAMES), lambda value: value)
    readers = {"k": toml.as_reals, "errors": lambda value: _needed(read_keys(value, **as_is), *SIDE_NAMES)}
    keys = read_keys(table, **readers, **as_is)
    band = _needed(keys, "k", "errors", *SIDE_NAMES)["k"]
    if len(band) != 2 or band[0] > band[1]:
        raise InputError(f"k must be [lowest, highest]; got {shorten(list(band))}.")
    positive(band[0], "k")
    sides = []
    for name in SIDE_NAMES:
        with within(name):
            sides.append(_side(keys[name], keys["errors"][name]))
    with within("errors"):
        _array(sides[1].curvature_modes, sides[0].modes.shape[:1])
    return Calibration(band, (sides[0], sides[1]))


def read_calibration(path: str | os.PathLike[str]) -> Calibration:
    """Read a saved calibration, for ``locate(calibration=)``.

    Parameters
    ----------
    path : path-like
        A file that `write_calibration` saved.

    Returns
    -------
    Calibration
        Each channel's gain, phase, cable length and shift, with their errors. Lengths are in the unit of 1/k.

    Examples
    --------
    >>> import musicgui
    >>> rig = {"k": 6.28, "observation": {"layout": "circle", "count": 16}, "rig": {"gain_spread": 0.2}}
    >>> rig["scatterers"] = [{"position": [x, x * x, 0], "alpha": 1} for x in (-0.6, 0.1, 0.8)]
    >>> data = musicgui.simulate(rig | {"noise": {"delta": 0.01}})
    >>> musicgui.write_calibration("rig.json", musicgui.locate(data).rig_calibration)
    >>> len(musicgui.locate(data, calibration=musicgui.read_calibration("rig.json")).scatterers)
    3
    """
    try:
        with files.named(Path(path)), files.reading(Path(path)) as stream, files.as_text(stream) as text:
            with files.damage_reported("calibration"):
                table = json.load(text)
            return _from_table(table)
    except InputError as error:
        raise UnusableCalibration(error) from None
