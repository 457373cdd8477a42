"""Small files of time traces, in each format, all of one known measurement."""

import h5py
import numpy as np
from scipy.io import savemat

SPEED, PIN = 5900.0, np.array([0.001, 0.0, 0.012])
TIME = 2e-6 + 4e-8 * np.arange(120)
PLACES = np.outer(np.arange(4) - 1.5, [0.001, 0, 0])
RX, TX = np.divmod(np.arange(16), 4)


def echoes(receivers=PLACES, transmitters=PLACES):
    """[rx, tx, time]. Receivers have different gains, so that the two sides cannot be swapped unseen."""
    back, out = (np.linalg.norm(each - PIN, axis=1) for each in (receivers, transmitters))
    late = TIME - (back[:, None, None] + out[:, None]) / SPEED
    return (1 + np.arange(len(back)))[:, None, None] * np.exp(-((late / 3e-7) ** 2)) * np.cos(2 * np.pi * 5e6 * late)


FULL = echoes().reshape(16, -1)


def without_none(fields):
    return {name: value for name, value in fields.items() if value is not None}


def named(**changes):
    return without_none(
        {"traces": echoes(), "time": TIME, "rx_pos": PLACES, "tx_pos": PLACES, "speed": SPEED} | changes
    )


def exp_data(**changes):
    array = {f"el_{axis}{end}": PLACES[:, i] for i, axis in enumerate("xyz") for end in "c12"}
    array |= {"el_x1": PLACES[:, 0] + 4e-4, "el_y2": PLACES[:, 1] + 5e-3, "centre_freq": 5e6} | changes.pop("array", {})
    fields = {"time_data": FULL.T, "time": TIME[:, None], "tx": TX + 1, "rx": RX + 1, "array": without_none(array)}
    return {"exp_data": without_none(fields | {"material": {"vel_spherical_harmonic_coeffs": SPEED}} | changes)}


def _fill(group, fields, matlab):
    for name, value in fields.items():
        if isinstance(value, dict):
            _fill(group.create_group(name), value, matlab)
        elif not matlab:
            group[name] = value
        elif isinstance(value, str):
            group[name] = np.array([[ord(letter)] for letter in value], "u2")
            group[name].attrs["MATLAB_class"] = np.bytes_("char")
        else:
            array = np.atleast_2d(value).T
            group[name] = (
                np.rec.fromarrays([array.real, array.imag], names="real,imag") if np.iscomplexobj(array) else array
            )
            group[name].attrs["MATLAB_class"] = np.bytes_("double")


def save(path, fields):
    """By the name: .npz, .h5, .mat, or v73.mat."""
    if path.suffix == ".npz":
        np.savez(path, **fields)
    elif path.suffix == ".h5":
        with h5py.File(path, "w") as root:
            _fill(root, fields, False)
    elif path.stem == "v73":
        with h5py.File(path, "w", userblock_size=512) as root:
            _fill(root, fields, True)
        with path.open("r+b") as stream:
            stream.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    else:
        savemat(path, fields, do_compression=True)
    return path


def _group(parent, name, kind, fields, attributes=()):
    group = parent.create_group(name)
    group.attrs["TYPE"] = np.bytes_(kind)
    for key, value in without_none(fields).items():
        (group.attrs if key in attributes else group)[key] = value
    return group


def _references(groups):
    return np.array([each.ref for each in groups], h5py.ref_dtype)


def mfmc(path, probe=None, law=None, *, probes=1, sequences=1, rx=RX, tx=TX, **changes):
    """`law` changes the first transmitting law. With two probes, the second one receives."""
    own = {
        "ELEMENT_POSITION": PLACES,
        "ELEMENT_MINOR": np.tile([4e-4, 0, 0], (4, 1)),
        "ELEMENT_MAJOR": np.tile([0, 5e-3, 0], (4, 1)),
        "ELEMENT_SHAPE": np.ones(4, int),
        "CENTRE_FREQUENCY": 5e6,
    } | (probe or {})
    fields = {
        "MFMC_DATA": FULL[None],
        "START_TIME": TIME[0],
        "TIME_STEP": 4e-8,
        "SPECIMEN_VELOCITY": [3200, SPEED],
        "PROBE_PLACEMENT_INDEX": np.ones((1, len(rx)), "i4"),
        "PROBE_POSITION": np.zeros((1, probes, 3)),
        "PROBE_X_DIRECTION": np.tile([1.0, 0, 0], (1, probes, 1)),
        "PROBE_Y_DIRECTION": np.tile([0, 1.0, 0], (1, probes, 1)),
    } | changes
    with h5py.File(path, "w") as root:
        root.attrs.update(TYPE="MFMC", VERSION="2.0.0")
        listed = [
            _group(root, f"probe {n}", "PROBE", own, ("CENTRE_FREQUENCY", "WEDGE_SURFACE_POINT")) for n in range(probes)
        ]
        for number in range(sequences):
            attributes = ("START_TIME", "TIME_STEP", "SPECIMEN_VELOCITY", "WEDGE_VELOCITY")
            sequence = _group(root, f"scan {number + 1}", "SEQUENCE", fields, attributes)
            sequence["PROBE_LIST"] = _references(listed)
            for name, owner, elements in (("TRANSMIT_LAW", listed[0], tx), ("RECEIVE_LAW", listed[-1], rx)):
                laws = [{"ELEMENT": [each + 1], "PROBE": _references([owner])} for each in range(4)]
                laws[0] |= (law or {}) if name == "TRANSMIT_LAW" else {}
                made = [_group(sequence, f"{name} {n}", "LAW", each) for n, each in enumerate(laws)]
                sequence[name] = _references(made[each] for each in elements)
    return path
