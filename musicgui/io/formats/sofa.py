"""SOFA (AES69): transfer functions or impulse responses, for each measurement, receiver and emitter.

Receivers stand in the listener's frame and emitters in the source's. Both frames may move between measurements.
"""

from dataclasses import replace

import numpy as np

from musicgui.base import limits
from musicgui.base.arrays import Array
from musicgui.base.errors import InputError, numbers, positive, shorten
from musicgui.base.findings import Finding
from musicgui.base.progress import Progress
from musicgui.data.traces import checked_time
from musicgui.io import recording
from musicgui.io.arrays import bare_matrix
from musicgui.io.arrays.bare_matrix import Bare
from musicgui.io.arrays.side_files import Listed
from musicgui.io.choices.options import ROWS
from musicgui.io.choices.origins import FORMAT as BY_FORMAT
from musicgui.io.contents import Contents, Side
from musicgui.io.format import ALWAYS_OPEN, DataFile, FirstLook, Format, look_at_arrays
from musicgui.io.geometry.placement import asked_distance
from musicgui.io.recording import Recording
from musicgui.physics.apertures import Antennas
from musicgui.units import symbols
from musicgui.units.symbols import PLUS

Arrays = dict[str, Array]
_DEFAULTS = {"Position": [0.0, 0, 0], "View": [1.0, 0, 0], "Up": [0.0, 0, 1]}


def _text(arrays: Arrays, name: str) -> str:
    return str(arrays.get(name, "")).strip().lower()


def _claims(file: DataFile) -> bool:
    return _text(file.arrays, "Conventions") == "sofa" or "SOFAConventions" in file.arrays


def _look(file: DataFile) -> FirstLook:
    if "Data.IR" in file.arrays:
        return look_at_arrays(file.arrays, recording.OPEN, ())
    return replace(look_at_arrays(file.arrays, ALWAYS_OPEN - {"length_unit"} | {"speed"}, ()), time_convention=PLUS)


def _needed(arrays: Arrays, name: str, *, gaps: bool = False) -> Array:
    if name not in arrays:
        raise InputError(f"This SOFA file lacks {name}. Save it again with all that its convention requires.")
    return numbers(arrays[name], name, gaps=gaps)


def _cartesian(arrays: Arrays, name: str, table: Array) -> Array:
    """Convert coordinates along the last axis to Cartesian metres. An Up vector has its View's type."""
    typed = name if f"{name}.Type" in arrays else name.replace("Up", "View")
    kind, written = _text(arrays, f"{typed}.Type") or "cartesian", _text(arrays, f"{typed}.Units")
    each = written.replace(",", " ").split() or ["metre"]
    length = symbols.LENGTHS.get(symbols.length_unit(each[-1]) or "")
    angle = symbols.FACTORS["angle"].get(symbols.canonical(each[0]) or "") if len(each) > 1 else np.pi / 180
    if kind not in ("cartesian", "spherical") or not length or (kind == "spherical" and not angle):
        raise InputError(
            f"{name} is of type {shorten(kind)} in {shorten(written)}. Only cartesian or spherical positions can be "
            "used: save them in metres, or in degrees, degrees and metres."
        )
    if kind == "cartesian":
        return table * length
    azimuth, elevation, radius = np.moveaxis(table * [angle, angle, length], -1, 0)
    flat = radius * np.cos(elevation)
    return np.stack([flat * np.cos(azimuth), flat * np.sin(azimuth), radius * np.sin(elevation)], -1)


def _vectors(arrays: Arrays, name: str, default: str, shape: tuple[int, ...]) -> Array:
    """Read vectors as [measurement, 3] or [measurement, element, 3]."""
    table = _needed(arrays, name) if name in arrays else np.array(_DEFAULTS[default])
    table = np.moveaxis(table, -1, 0) if table.ndim == 3 else table
    if table.shape[-1:] != (3,) or any(
        n not in (1, wanted) for n, wanted in zip(table.shape[-2::-1], shape[::-1], strict=False)
    ):
        raise InputError(f"{name} has shape {arrays[name].shape}, which does not go with the data. Save it again.")
    if table.ndim > len(shape) + 1:
        raise InputError(f"{name} must have one row of three numbers for each measurement. Save it again.")
    return np.broadcast_to(_cartesian(arrays, name, table) if name in arrays else table, (*shape, 3))


def _places(arrays: Arrays, body: str, element: str, shape: tuple[int, int]) -> Array:
    """Compute the positions [measurement, element, 3] in the room's coordinates."""
    origin, view, up = (_vectors(arrays, body + part, part, shape[:1]) for part in _DEFAULTS)
    local = _vectors(arrays, element + "Position", "Position", shape)
    if not local.any():
        return origin[:, None] + local
    left = np.cross(up, view)
    if not np.linalg.norm(left, axis=1).all():
        raise InputError(f"{body}View and {body}Up do not span a frame. Save them as two perpendicular vectors.")
    frame = np.stack([view, left, np.cross(view, left)], axis=1)
    return np.asarray(origin[:, None] + local @ (frame / np.linalg.norm(frame, axis=2, keepdims=True)))


def _by_pair(arrays: Arrays, data: Array) -> tuple[Array, list[Array]]:
    """Reshape the data to [pair, sample], with each pair's receiver and emitter positions."""
    if data.ndim not in (3, 4) or not data.size:
        raise InputError(f"The SOFA data have shape {data.shape}, not measurements × receivers × samples. Save again.")
    if data.ndim == 3 or _text(arrays, "DataType") != "fire":  # that older type has its emitters before its samples
        data = np.swapaxes(data.reshape(*data.shape[:3], -1), 2, 3)
    count, receivers, emitters = shape = data.shape[:3]
    limits.check_pairs(1, 8 * count * receivers * emitters)  # each has six coordinates
    if emitters == 1 and np.ndim(several := arrays.get("EmitterPosition", 0)) > 1 and len(np.asarray(several)) > 1:
        raise InputError("Several emitters sounded at once in each measurement. Save a response for each emitter.")
    places = [
        _places(arrays, "Listener", "Receiver", (count, receivers))[:, :, None],
        _places(arrays, "Source", "Emitter", (count, emitters))[:, None],
    ]
    listed = [np.broadcast_to(positions, (*shape, 3)).reshape(-1, 3) for positions in places]
    return data.reshape(-1, data.shape[3]), listed


def _side(places: Array, name: str, file: DataFile) -> Listed:
    first, which = recording.distinct(places)
    places = places[first][which]
    reach = np.linalg.norm(places, axis=1, keepdims=True)
    if asked_distance(name, file) and reach.all():
        return Listed(Side(places / reach, prefix="obs" if name == ROWS[0] else "src"))
    return Listed(Side(positions=places, unit="m"))


def _spectra(file: DataFile, progress: Progress) -> Contents:
    arrays = file.arrays
    real, imaginary = (_needed(arrays, name, gaps=True) for name in ("Data.Real", "Data.Imag"))
    if real.shape != imaginary.shape:
        raise InputError("Data.Real and Data.Imag differ in shape. Save the file again.")
    values, places = _by_pair(arrays, real + 1j * imaginary)
    unit = symbols.canonical(_text(arrays, "N.Units") or "Hz")
    hertz = _needed(arrays, "N").ravel() * symbols.FACTORS["frequency"].get(unit or "", np.nan)
    if len(hertz) != values.shape[1] or not (kept := hertz > 0).any():  # a spectrum often starts at 0 Hz
        raise InputError("N must hold the frequency of each sample, in hertz. Save the file again.")
    bare = Bare(values.T[kept], waves={"frequency": hertz[kept]}, by_pair=True)
    bare.sides = {name: _side(positions, name, file) for name, positions in zip(ROWS, places, strict=True)}
    metadata = bare.metadata
    metadata.time_convention, metadata.format_convention, metadata.rig_known = PLUS, PLUS, True
    metadata.origins.note("time_convention", "SOFA's usual Fourier transform")
    metadata.origins.note("frequency", "array 'N'")
    metadata.origins.note("format", BY_FORMAT, f"SOFA {arrays.get('SOFAConventions', '')}".strip())
    bare.findings += [Finding("sofa_convention")] * (not file.options.time_convention)
    return bare_matrix.completed(bare, file, progress)


def _traces(arrays: Arrays) -> Recording:
    samples, places = _by_pair(arrays, _needed(arrays, "Data.IR", gaps=True))
    rate = positive(np.unique(_needed(arrays, "Data.SamplingRate")), "Data.SamplingRate")
    delays = np.unique(_needed(arrays, "Data.Delay")) if "Data.Delay" in arrays else np.zeros(1)
    if len(delays) != 1:
        raise InputError("The impulse responses each have their own Data.Delay. Shift each by it, and save again.")
    merged = [recording.distinct(positions) for positions in places]
    for first, _ in merged:
        limits.check_channels(len(first))
    sides = Antennas(places[0][merged[0][0]]), Antennas(places[1][merged[1][0]])
    time = checked_time((np.arange(samples.shape[1]) + delays[0]) / rate)
    return Recording(samples, time, sides, (merged[0][1], merged[1][1]))


def _read(file: DataFile, progress: Progress) -> Contents | Recording:
    if "Data.SOS" in file.arrays:
        raise InputError("This SOFA file holds filter coefficients (SOS). Convert it to GeneralTF or GeneralFIR.")
    return _traces(file.arrays) if "Data.IR" in file.arrays else _spectra(file, progress)


FORMAT = Format(_claims, _look, _read, name="SOFA")
