"""The struct `exp_data` of BRAIN, the University of Bristol's program for ultrasonic arrays."""

import numpy as np

from musicgui.base.arrays import Array
from musicgui.base.errors import InputError, numbers
from musicgui.base.progress import Progress
from musicgui.data.traces import checked_time
from musicgui.io import recording
from musicgui.io.arrays.array_names import fields_of, holders_of, the_holder
from musicgui.io.format import DataFile, FirstLook, Format, look_at_arrays
from musicgui.io.geometry import probes
from musicgui.io.recording import Recording, counted_from_one, one_number
from musicgui.physics.apertures import Antennas

_NEEDED = ("time", "tx", "rx", "array.el_xc")
_ISOTROPIC = 1e-6  # of the speed: what rounding leaves where BRAIN has fitted its harmonics to a sphere


def _claims(file: DataFile) -> bool:
    """Recognise BRAIN's struct, unless the option `variable` names another array in the workspace."""
    holders, wanted = holders_of(file.arrays, "time_data"), file.options.variable
    return any(
        {"tx", "rx", "array.el_xc"} & fields_of(file.arrays, holder).keys()
        and wanted in (None, holder, holder.rpartition(".")[0])
        for holder in holders
    )


def _look(file: DataFile) -> FirstLook:
    return look_at_arrays(file.arrays, recording.OPEN, holders_of(file.arrays, "time_data"))


def _corner(fields: dict[str, Array], ending: str, default: Array) -> Array:
    """The points el_x…, el_y… and el_z…, as [element, 3]."""
    found = default.copy()
    for axis, name in enumerate(f"array.el_{letter}{ending}" for letter in "xyz"):
        if name in fields and fields[name].size:
            if fields[name].size != len(found):
                raise InputError(f"{name} has {fields[name].size} numbers for {len(found)} elements. Correct the file.")
            found[:, axis] = numbers(fields[name], name).ravel()
    return found


def _array(fields: dict[str, Array]) -> Antennas:
    centres = _corner(fields, "c", np.zeros((fields["array.el_xc"].size, 3)))
    half_axes = np.stack([_corner(fields, end, centres) - centres for end in "12"], axis=1)
    elliptical = str(fields.get("array.el_type", "")).lower().startswith(("ellip", "circ"))
    return probes.elements(centres, half_axes * (probes.ELLIPSE if elliptical else 1))


def _isotropic(name: str, mean: float, changes: Array) -> float:
    if np.abs(changes).max(initial=0) > _ISOTROPIC * abs(mean):
        raise InputError(
            f"The material is anisotropic: by {name}, its speed depends on the direction. "
            "Only a medium with one speed can be imaged."
        )
    return float(mean)


def _speed(fields: dict[str, Array]) -> float | None:
    """Read the speed from the newest of the forms in which BRAIN describes a material."""
    given = {name.removeprefix("material."): array for name, array in fields.items() if array.size}
    if (name := "vel_spherical_harmonic_coeffs") in given:
        terms = np.atleast_2d(numbers(given[name], name, complex))  # [degree, order], with order 0 in the middle
        middle = terms.shape[1] // 2 if terms[0, terms.shape[1] // 2] else 0
        return _isotropic(name, terms[0, middle].real, np.delete(terms, middle))
    if (name := "vel_elipse") in given:
        speeds = numbers(given[name], name).ravel()
        return _isotropic(name, speeds[0], speeds - speeds[0])
    if (name := "vel_poly.p") in given:
        terms = numbers(given[name], name).ravel()  # the highest power comes first
        return _isotropic("vel_poly", terms[-1], terms[:-1])
    name = next((key for key in ("ph_velocity", "material_l_velocity", "velocity") if key in given), "")
    return one_number(given.get(name), name)


def _refuse_layers(fields: dict[str, Array], speed: float | None) -> None:
    standoff, water = (recording.hint(fields.get(name)) for name in ("location.standoff", "water_velocity"))
    if water and water == speed:
        return
    if standoff or (water and standoff is None):
        raise recording.layered("location.standoff" if standoff else "water_velocity")


def _read(file: DataFile, progress: Progress) -> Recording:
    fields = fields_of(file.arrays, the_holder(file.arrays, "time_data", file.options.variable))
    if missing := [name for name in _NEEDED if name not in fields or not fields[name].size]:
        raise InputError(f"This BRAIN file lacks {', '.join(missing)}. Save the whole of exp_data.")
    speed, time, array = _speed(fields), checked_time(fields["time"]), _array(fields)
    _refuse_layers(fields, speed)
    rx, tx = (counted_from_one(fields[name], name, len(array), "elements") for name in ("rx", "tx"))
    samples = fields["time_data"]
    if samples.shape == (len(tx), len(time)) and len(tx) != len(time):
        samples = samples.T
    if samples.shape != (len(time), len(tx)) or len(rx) != len(tx):
        raise InputError(
            f"time_data has shape {samples.shape}, but time has {len(time)} samples, tx {len(tx)} traces and rx "
            f"{len(rx)}. Save it as [sample, trace]."
        )
    centre = recording.hint(fields.get("array.centre_freq"))
    return Recording(samples.T, time, (array, array), (rx, tx), speed, centre_frequency=centre)


FORMAT = Format(_claims, _look, _read, name="BRAIN")
