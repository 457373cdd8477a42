"""Workspaces, HDF5, Octave's text and SOFA, and what is doubted in a bare matrix."""

import contextlib
import gzip
import json
import re
import struct
import zipfile
import zlib

import h5py
import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose
from scipy.io import savemat
from scipy.sparse import csc_array

from musicgui import InputError, read_far_field
from musicgui.cli import main
from validation.scenes import circle, measured, sample

DATA = measured(observation=circle(12), incidence=circle(8))
F, OBS, INC = DATA.values, np.arange(12) * 30.0, np.arange(8) * 45.0
SIDES = {"obs_phi_deg": OBS, "inc_phi_deg": INC}
CIRCLES = {"observation": "circle", "incidence": "circle"}
GRIDS = dict(zip(SIDES, np.meshgrid(OBS, INC), strict=True))


def assert_is_data(data):
    for name in ("values", "observation", "incidence"):
        assert_allclose(getattr(data, name), getattr(DATA, name), atol=1e-6)
    assert data.k == pytest.approx(2)


def cell(*items):
    held = np.empty(len(items), object)
    for index, item in enumerate(items):
        held[index] = item
    return held


@pytest.mark.parametrize(
    ("arrays", "options"),
    [
        ({"run1": {"F": F, "k": 2}, "run2": {"F": 2 * F, "k": 3}, **SIDES}, {"variable": "run1.F"}),
        ({"F": cell(3 * F, F), "k": [1, 2], **SIDES}, {"k": 2}),
        ({"runs": np.array([(3 * F, 1), (F, 2)], [("F", object), ("k", object)]), **SIDES}, {"k": 2}),
        ({"F": csc_array(F), "k": 2, **SIDES}, {}),
        ({"F": F.conj(), "k": 2, "time_convention": cell("exp(+iwt)"), **SIDES}, {}),
        ({"F": F.T, "k": 2, **GRIDS}, {}),
        ({"F": F, "k": 7, "k0": 2, **SIDES}, {"k": 2}),
        ({"F": F, "k": 2, "theta_obs": OBS, "theta_inc": INC + 180, "incidence_sense": "source"}, {}),
    ],
)
def test_workspaces(tmp_path, arrays, options):
    savemat(tmp_path / "a.mat", arrays, do_compression=True)
    assert_is_data(read_far_field(tmp_path / "a.mat", **options))


@pytest.mark.parametrize(
    ("arrays", "message"),
    [
        ({"run1": {"F": F}, "run2": {"k": 3}}, "No wavenumber"),
        ({"F": F, "k": 7, "k0": 2}, "disagree"),
        ({"F": F, "k": 7, "freq": 343, "c": 343}, "disagree"),
    ],
)
def test_questions(tmp_path, arrays, message):
    savemat(tmp_path / "a.mat", arrays | SIDES)
    with pytest.raises(InputError, match=message):
        read_far_field(tmp_path / "a.mat")


def test_attributes_and_units(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as root:
        root["run/F"] = F.conj().copy().view([("re", float), ("im", float)])
        root["run/F"].attrs["time_convention"], root.attrs["speed"] = "exp(+jwt)", 1000 * np.pi
        for name, values, unit in (("freq", 1, "kHz"), ("obs_phi", np.radians(OBS), "rad"), ("inc_phi", INC, "deg")):
            root.create_dataset(f"run/{name}", data=values).attrs["units"] = unit
    assert_is_data(read_far_field(tmp_path / "a.h5"))


@pytest.mark.parametrize("shape", [(10**5, 10**5), (8000, 8000), (4000, 4000)])
def test_what_is_only_declared_is_refused(tmp_path, shape):
    with h5py.File(tmp_path / "a.h5", "w") as root:
        root.create_dataset("F", shape, complex, chunks=True)
    with pytest.raises(InputError, match=r"limit|never written"):
        read_far_field(tmp_path / "a.h5")


def test_a_repeated_turn_is_left_out(tmp_path):
    np.save(tmp_path / "a.npy", np.pad(F, (0, 1), "wrap"))
    assert_is_data(read_far_field(tmp_path / "a.npy", k=2, **CIRCLES))


def test_octave_text_whole_packed_and_damaged(tmp_path):
    rows = "".join("".join(f" ({x.real},{x.imag})" for x in row) + "\n" for row in F)
    text = (
        "# name: s\n# type: scalar struct\n# ndims: 2\n 1 1\n# length: 2\n# name: k\n# type: scalar\n2\n"
        "# name: inc_phi_deg\n# type: double_range\n# base, limit, increment\n0 359 45\n"
        f"# name: F\n# type: complex matrix\n# rows: 12\n# columns: 8\n{rows}"
    ).encode()
    for content in (text, gzip.compress(text)):
        (tmp_path / "a.mat").write_bytes(content)
        assert_is_data(read_far_field(tmp_path / "a.mat", observation="circle"))
    random = np.random.default_rng(0)
    for _ in range(100):
        damaged = bytearray(text)
        damaged[random.integers(250)] = random.choice(list(b"019-# \n(e"))
        (tmp_path / "a.mat").write_bytes(damaged)
        with contextlib.suppress(InputError):
            read_far_field(tmp_path / "a.mat", observation="circle")


def test_sofa_with_spherical_positions_and_a_turned_listener(tmp_path):
    with h5py.File(tmp_path / "a.sofa", "w") as root:
        root.attrs["Conventions"], root["N"], root["ListenerView"] = "SOFA", [1.0], [[0.0, 1, 0]]
        root["Data.Real"], root["Data.Imag"] = F.T.real[..., None], -F.T.imag[..., None]
        for name, angles in (("ReceiverPosition", OBS - 90), ("SourcePosition", INC + 180)):
            root[name] = np.column_stack([angles, 0 * angles, 0 * angles + 9])
            root[name].attrs.update(Type="spherical", Units="degree, degree, metre")
    assert_is_data(read_far_field(tmp_path / "a.sofa", speed=np.pi))


K = {"k": 62.87535}
SAMPLES = {
    "workspace_loop_k.mat": {"speed": 299792458},
    "both_0_and_360.csv": K | CIRCLES,
    "zeros_for_gaps.npy": K | CIRCLES,
    "octave_two_matrices.mat": K | CIRCLES | {"variable": "F"},
    "octave_with_k.mat": CIRCLES,
    "h5py.h5": {},
    "general_tf.sofa": {"speed": 343},
    "theta_2d.mat": {},
    "meshgrid.mat": {},
    "frequencies.mat": CIRCLES | {"speed": 299792458},
}


@pytest.mark.parametrize("name", SAMPLES)
def test_samples_give_their_answer(name, capsys):
    flags = [word for key, value in SAMPLES[name].items() for word in (f"--{key}", str(value))]
    region = ["--region", "-0.15", "0.15", "-0.15", "0.15", "0", "0", "--step", "0.005"]
    assert main(["locate", str(sample(f"user_files/{name}")), *flags, *region, "--json"]) == 0
    found = [each["position"] for each in json.loads(capsys.readouterr().out)["scatterers"] if each["confident"]]
    assert_allclose(sorted(found), [[-0.04, 0.06, 0], [0.05, -0.02, 0], [0.07, 0.08, 0]], atol=0.002)


def test_a_packed_variable_without_its_end(tmp_path):
    savemat(path := tmp_path / "a.mat", {"run": {"F": F, "k": 2, **SIDES}})
    whole, packer = path.read_bytes(), zlib.compressobj()
    packed = packer.compress(whole[128:]) + packer.flush(zlib.Z_SYNC_FLUSH)
    path.write_bytes(whole[:128] + struct.pack("<II", 15, len(packed)) + packed)
    assert_is_data(read_far_field(path))


def test_a_strict_workbook_with_an_array_formula_behind_a_hidden_sheet(tmp_path):
    book = openpyxl.Workbook()
    for sheet, value in ((book.active, 5), (book.create_sheet("new"), 7)):
        sheet.append(["k", "obs_phi_deg", "inc_phi_deg", "re", "im"])
        sheet.append([2, 0, 0, value, 1])
    book.active, book.worksheets[0].sheet_state = 1, "hidden"
    book.save(tmp_path / "usual.xlsx")
    with zipfile.ZipFile(tmp_path / "usual.xlsx") as usual, zipfile.ZipFile(tmp_path / "a.xlsx", "w") as strict:
        for name in usual.namelist():
            text = usual.read(name).replace(b"<v>7", b'<f t="array" ref="D2">3+4</f><v>7')
            pattern = rb"schemas.openxmlformats.org/(spreadsheetml|officeDocument)/2006"
            strict.writestr(name, re.sub(pattern, rb"purl.oclc.org/ooxml/\1", text))
    assert read_far_field(tmp_path / "a.xlsx").values == 7 + 1j


@pytest.mark.parametrize(
    "other",
    [
        {"obs": circle(12)},
        {"obs": np.radians(OBS), "src_phi_deg": INC + 180},
        {"obs_x": circle(12)[:, 0], "obs_y": circle(12)[:, 1], "obs_z": 0},
    ],
)
def test_two_forms_of_one_side_must_agree(tmp_path, other):
    np.savez(path := tmp_path / "a.npz", F=F, k=2, **SIDES, **other)
    assert_is_data(data := read_far_field(path))
    assert not [note for note in data.notes if "not used" in note]
    np.savez(path, F=F, k=2, **SIDES | {"obs_phi_deg": -OBS}, **other)
    with pytest.raises(InputError, match=r"'obs_phi_deg' .*disagree.*--observation"):
        read_far_field(path)
    assert_is_data(read_far_field(path, observation="circle"))


def test_a_source_stands_opposite_and_a_loop_s_last_direction_gives_way(tmp_path):
    np.savez(path := tmp_path / "a.npz", F=F, k=2, **SIDES, src_phi_deg=INC)
    with pytest.raises(InputError, match="disagree"):
        read_far_field(path)
    assert_is_data(read_far_field(path, columns={"src_phi_deg": "ignore"}))
    np.savez(path, F=F, k=2, **SIDES, d=circle(8)[-1])
    assert_is_data(data := read_far_field(path))
    assert "not used: d" in " ".join(data.notes)


def test_an_unused_array_is_named_and_can_be_given_a_role(tmp_path):
    savemat(path := tmp_path / "a.mat", {"F": F, "q": 2, "look_angles": OBS, "inc_phi_deg": INC, "count": 3})
    assert "not used: look_angles." in " ".join(read_far_field(path, k=2, observation="circle").notes)
    assert_is_data(read_far_field(path, columns={"q": "k", "look_angles": "obs_phi_deg"}))
