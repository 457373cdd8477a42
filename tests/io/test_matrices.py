"""Bare matrices, binary files and workbooks."""

import io
import struct
import zipfile
import zlib
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import scipy.io
from numpy.testing import assert_allclose
from scipy.io import savemat

from musicgui import InputError, read_far_field
from musicgui.io.choices.options import ReadOptions
from musicgui.io.registry import identify
from validation.scenes import circle, measured, sphere

DATA = measured(observation=sphere(6), incidence=circle(4))
F, OBS, INC = DATA.values, DATA.observation, DATA.incidence
LAYOUTS = {"k": 2, "observation": "sphere", "incidence": "circle"}


def assert_is_data(data):
    for name in ("values", "observation", "incidence"):
        assert_allclose(getattr(data, name), getattr(DATA, name), atol=1e-6)


@pytest.mark.parametrize("save", [lambda path, arrays: np.savez(path, **arrays), savemat], ids=["npz", "mat"])
@pytest.mark.parametrize(
    "arrays",
    [
        {"F": F, "obs": OBS.T, "inc": INC.T, "k": 2},
        {"S21": F.T, "observation_directions": OBS, "src": -INC, "k": 2},
        {"F_re": F.real, "F_im": F.imag, "obs": OBS, "inc_phi_deg": [0, 90, 180, 270], "freq_hz": 1, "c": np.pi},
        {"F": F.conj(), "reference": F * 0j, "obs": OBS, "inc": INC, "k": 2, "time_convention": "exp(+iwt)"},
    ],
)
def test_named_arrays(tmp_path, save, arrays):
    with (tmp_path / "data.bin").open("wb") as stream:
        save(stream, arrays)
    data = read_far_field(tmp_path / "data.bin")
    assert_is_data(data)
    assert data.k == pytest.approx(2)


def test_a_matlab_struct_with_frequencies_last(tmp_path):
    savemat(
        tmp_path / "a.mat",
        {"run": {"F": np.dstack([2 * F, F, 3 * F]), "obs": OBS, "inc": INC, "k": [1, 2, 3]}},
        do_compression=True,
    )
    assert_is_data(read_far_field(tmp_path / "a.mat", k=2))


def test_files_from_real_matlab_read_as_scipy_reads_them():
    folder = Path(scipy.io.matlab.__file__).parent / "tests" / "data"
    paths = [
        path
        for name in ("complex", "matrix", "3dmatrix", "minus", "multi", "struct")
        for path in folder.glob(f"test{name}_*.mat")
    ]
    if not paths:
        pytest.skip("scipy was installed without its test files")
    for path in paths:
        ours = identify(path, ReadOptions())[1].arrays
        assert ours
        for name, array in ours.items():
            variable, _, field = name.partition(".")
            theirs = scipy.io.loadmat(path)[variable]
            assert np.array_equal(array.ravel(), (theirs[field].item() if field else theirs).ravel())


def test_two_candidates_are_a_question(tmp_path):
    np.savez(tmp_path / "a.npz", first=2 * F, second=F)
    with pytest.raises(InputError, match=r"first, second.*--variable"):
        read_far_field(tmp_path / "a.npz", **LAYOUTS)
    assert_is_data(read_far_field(tmp_path / "a.npz", variable="second", **LAYOUTS))


def test_a_bare_matrix_lists_all_that_it_lacks(tmp_path):
    np.savetxt(tmp_path / "a.txt", F.real)
    with pytest.raises(InputError, match=r"(?s)--k.*\bim\b.*--observation.*--incidence"):
        read_far_field(tmp_path / "a.txt")


@pytest.mark.parametrize(
    "text",
    [
        "0\n90\n180\n270",
        "0,90,180,270",
        "src_phi_deg\n180\n270\n0\n90",
        "1 0\n0 1\n-1 0\n0 -1",
        "x;y;z\n1;0;0\n0;1;0\n-1;0;0\n0;-1;0",
        "Azimuth [deg],Elevation [deg]\n0,0\n90,0\n180,0\n270,0",
    ],
)
def test_direction_files_also_settle_the_orientation(tmp_path, text):
    np.save(tmp_path / "a.npy", F.T)
    (tmp_path / "inc.txt").write_text(text)
    assert_is_data(read_far_field(tmp_path / "a.npy", **LAYOUTS | {"incidence": tmp_path / "inc.txt"}))


def test_directions_can_be_given_as_arrays(tmp_path):
    np.save(tmp_path / "a.npy", F)
    assert_is_data(read_far_field(tmp_path / "a.npy", k=2, observation=OBS, incidence=INC.tolist()))


def test_an_open_orientation_is_told_and_can_be_given(tmp_path):
    np.savetxt(tmp_path / "a.csv", F.T, delimiter=",")
    assert "--rows incidence" in read_far_field(tmp_path / "a.csv", **LAYOUTS).notes[0]
    assert_is_data(read_far_field(tmp_path / "a.csv", rows="incidence", **LAYOUTS))


def test_an_index_is_dropped_but_angles_are_not_taken_for_values(tmp_path):
    def labelled(step):
        rows = [["", *(step * np.arange(4))]] + [[step * index, *row] for index, row in enumerate(F)]
        (tmp_path / "a.csv").write_text("\n".join(",".join(map(str, row)) for row in rows))
        return read_far_field(tmp_path / "a.csv", **LAYOUTS)

    assert_is_data(labelled(1))
    with pytest.raises(InputError, match="labels"):
        labelled(30)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1+1i,what,2i\n1i,2i,3i\n1i,2i,3i", "Line 1, column 2: 'what'"),
        ("1 + 2x,3 + 4x,5 + 6x\n1i,2i,3i\n1i,2i,3i", "Line 1, column 1"),
        ("1i,2i,3i\n1i,2i\n1i,2i,3i", "Line 2 is cut short"),
        ("1i\n1i,2i,3i\n1i,2i,3i", "Line 1 is cut short"),
        ("1i,what\n1i,2i\n1i,2i", "Line 1, column 2"),
    ],
)
def test_no_row_of_a_matrix_is_lost_silently(tmp_path, text, message):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read_far_field(tmp_path / "a.csv", **LAYOUTS)


class Trap:
    def __reduce__(self):
        return pytest.fail, ("the file was unpickled",)


@pytest.mark.parametrize("save", [np.save, np.savez])
def test_nothing_is_unpickled(tmp_path, save):
    with (tmp_path / "a").open("wb") as stream:
        save(stream, np.array([[Trap()] * 2] * 2))
    with pytest.raises(InputError, match="pickled"):
        read_far_field(tmp_path / "a", **LAYOUTS)


def test_a_matlab_v73_file_that_is_cut_short_is_named(tmp_path):
    (tmp_path / "a.mat").write_bytes(
        b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM".ljust(388, b"\0") + b"\x89HDF\r\n\x1a\n"
    )
    with pytest.raises(InputError, match="not a readable MATLAB v7"):
        read_far_field(tmp_path / "a.mat")


def test_announced_sizes_are_checked_before_allocating(tmp_path):
    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(header, {"descr": "<c16", "fortran_order": False, "shape": (10**5, 10**5)})
    (tmp_path / "a.npy").write_bytes(header.getvalue())
    packed = zlib.compress(struct.pack("<II", 14, 4 * 10**9))
    (tmp_path / "a.mat").write_bytes(
        b"MATLAB 5.0".ljust(124) + b"\0\1IM" + struct.pack("<II", 15, len(packed)) + packed
    )
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w") as archive:
        archive.writestr("xl/workbook.xml", "x")
        archive.filelist[0].file_size = 3 * 10**9
    for name in ("a.npy", "a.mat", "a.xlsx"):
        with pytest.raises(InputError, match="limit of 2 GB"):
            read_far_field(tmp_path / name, **LAYOUTS)


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.active.append(["Notes about the run"])
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in [["Title"], [], ["k", "obs_phi_deg", "inc_phi_deg", "re", "im"], *rows]:
            sheet.append(row)
    book.save(path)
    return path


def test_the_sheet_with_data_is_found_and_a_rival_is_told(tmp_path):
    path = workbook(tmp_path / "a.xlsx", one=[[2, 0, 0, 1, "2,5"], [2, 5, 0]], two=[[2, 0, 0, 3, 4]])
    data = read_far_field(path)
    assert np.array_equal(data.values, [[1 + 2.5j], [np.nan]], equal_nan=True)
    assert "'two' holds data too" in data.notes[0]
    assert read_far_field(path, sheet="two").values == 3 + 4j


@pytest.mark.parametrize("cell", ["=1+1", True, "#DIV/0!"])
def test_a_cell_without_a_number_is_no_gap(tmp_path, cell):
    with pytest.raises(InputError, match="Line 5, column 4"):
        read_far_field(workbook(tmp_path / "a.xlsx", one=[[2, 0, 0, 1, 2], [2, 5, 0, cell, cell]]))
