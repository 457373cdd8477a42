"""Prefixes, and the units that stand beside time traces."""

import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose

from musicgui import InputError, read_far_field, read_measurements
from musicgui.notices import word
from musicgui.units import symbols
from tests.io.test_traces import assert_whole
from tests.support.echo_files import FULL, PLACES, SPEED, TIME


def table(tmp_path, first, second):
    (path := tmp_path / "a.csv").write_text(f"K,OBS_PHI_DEG,INC_PHI_DEG,{first},{second}\n2,0,0,3000,4\n")
    return path


@pytest.mark.parametrize("name", ["RE [MV]", "RE_MV", "RE (PV)"])
def test_capitals_hide_a_prefix(tmp_path, name):
    with pytest.raises(InputError, match=r"capitals.*--column 4=re_[mp]V or --column 4=re_[MP]V"):
        read_far_field(path := table(tmp_path, name, "IM [V]"))
    assert read_far_field(path, columns={"4": "re_mV"}).values == pytest.approx(3 + 4j)
    assert read_far_field(path, columns={"4": "re_MV"}).values == pytest.approx(3e9 + 4j)


def test_a_hidden_prefix_that_both_parts_share_is_only_a_gain(tmp_path):
    data = read_far_field(table(tmp_path, "RE [MV]", "IM [MV]"))
    assert data.values == 3000 + 4j
    assert "mV or MV" in " ".join(data.notes)
    assert read_far_field(table(tmp_path, "Re [MV]", "Im [V]")).values == 3e9 + 4j


def test_every_prefix_is_known_in_its_own_case():
    assert symbols.quantity("2 daHz", "frequency", "f") == 20
    assert symbols.quantity("2 EHz", "frequency", "f") == 2e18
    assert symbols.quantity("2 Mhz", "frequency", "f") == 2e6
    assert symbols.quantity("1.5 µm/ns", "speed", "c") == 1500
    assert symbols.quantity("34.3 dam/s", "speed", "c") == 343
    assert [symbols.LENGTHS[symbols.length_unit(each)] for each in ("dm", "pm", "Mm", "MM")] == [0.1, 1e-12, 1e-3, 1e-3]
    assert symbols.canonical("mHz") is None
    assert symbols.show_frequency(150) == "150 Hz"


def traces(tmp_path, extra=(), **changes):
    held = {
        "time": (TIME * 1e6, "microseconds"),
        "rx_pos": (PLACES * 1e3, "mm"),
        "tx_pos": (PLACES * 100, "cm"),
        "speed": (SPEED / 1e3, "mm/µs"),
    }
    with h5py.File(tmp_path / "a.h5", "w") as root:
        root["run/traces"] = FULL.reshape(len(PLACES), len(PLACES), -1)
        for name, (values, unit) in (held | changes).items():
            dataset = root.create_dataset(f"run/{name}", data=values)
            dataset.attrs.update({"units": unit} if unit else {})
        root.update(extra)
    return tmp_path / "a.h5"


def test_traces_are_read_in_their_stated_units(tmp_path):
    assert_whole(read := read_measurements(traces(tmp_path, delay=(20, "ns"))))
    assert (read.delay, read.findings) == (pytest.approx(2e-8), ())
    assert_whole(read_measurements(traces(tmp_path, {"time_unit": "ms"}, time=(TIME * 1e3, ""))))


@pytest.mark.parametrize(
    ("changes", "message", "cure"),
    [
        ({"tx_pos": (PLACES * 1e3, "")}, "tx_pos has no unit", {"length_unit": "mm"}),
        ({"tx_pos": (PLACES * 1e3, "steps")}, "says 'steps'", {"length_unit": "mm"}),
        ({"speed": (5, "mach")}, "--speed", {"speed": SPEED}),
        ({"time": (TIME, "ticks")}, "one of: s, ms", None),
    ],
)
def test_an_unclear_unit_of_traces_is_asked_about(tmp_path, changes, message, cure):
    with pytest.raises(InputError, match=message):
        read_measurements(path := traces(tmp_path, **changes))
    if cure:
        assert_whole(read_measurements(path, **cure))


def test_arrays_beside_traces_are_never_dropped_unmentioned(tmp_path):
    (note,) = map(word, read_measurements(traces(tmp_path, {"delay_us": 0.7, "serial": 12})).findings)
    assert "not used: delay_us." in note
    path = traces(tmp_path, {"delay": h5py.SoftLink("/nowhere")})
    with pytest.raises(InputError, match=r"delay cannot be decoded.*--delay"):
        read_measurements(path)
    assert_allclose(read_measurements(path, delay="20ns").delay, 2e-8)
    assert np.isclose(read_measurements(path, delay=0).delay, 0)


def test_a_last_line_that_looks_like_units_is_refused(tmp_path):
    (tmp_path / "a.csv").write_bytes(b"r1,3e9,-2.611,_hz,re,im\nbx_pnrt,s1,13-,,9e2.61e-0(,-5.18e-0r")
    with pytest.raises(InputError):
        read_measurements(tmp_path / "a.csv")
