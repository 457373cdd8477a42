"""Files that other programs wrote: Octave 7.3, and the packages hdf5storage, mat-io and sofar.

written.zip holds them, with the two scripts that made them.
"""

import zipfile
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from musicgui import InputError, read_far_field, read_measurements
from validation.scenes import circle

ARCHIVE = Path(__file__).with_name("written.zip")
with zipfile.ZipFile(ARCHIVE) as archive:
    NAMES = archive.namelist()
STRINGS = [name for name in NAMES if name.partition(".")[0] in ("string", "stringin", "stringcell")]
F = np.arange(1, 13)[:, None] + 1j * np.arange(1, 9) ** 2


def assert_is_data(data):
    assert_allclose(data.values, F)
    assert_allclose(data.observation, circle(12), atol=1e-9)
    assert_allclose(data.incidence, circle(8), atol=1e-9)


@pytest.mark.parametrize("name", [x for x in NAMES if x.endswith(".mat") and x not in STRINGS and "note" not in x])
def test_cells_structs_grids_text_and_sparse_arrays(name):
    assert_is_data(read_far_field(ARCHIVE / name, k=2))


@pytest.mark.parametrize("name", STRINGS)
def test_a_convention_in_a_string_object_is_asked_about(name):
    with pytest.raises(InputError, match=r"time_convention cannot be decoded.*--time-convention"):
        read_far_field(ARCHIVE / name)
    assert_is_data(read_far_field(ARCHIVE / name, time_convention="exp(+iwt)"))


@pytest.mark.parametrize("version", ["m7", "m73"])
def test_remarks_in_a_string_object_are_named(version):
    assert "not used: notes" in " ".join(read_far_field(ARCHIVE / f"stringnote.{version}.mat").notes)


@pytest.mark.parametrize("name", [name for name in NAMES if name.endswith(".sofa")])
def test_sofa_with_several_measurements_or_several_emitters(name):
    data = read_measurements(ARCHIVE / name, speed=343)
    assert_allclose(data.sides[0].positions, np.outer(range(4), [0.1, 0, 0]), atol=1e-9)
    assert_allclose(data.sides[1].positions, np.outer(range(3), [0, 0.1, 0]) + np.array([0, 0, 0.2]), atol=1e-9)
    held = data.values.reshape(64, 12).T.real if "TF" in name else data.samples
    place = data.pairs.channels
    written = {"GeneralFIR": 0, "GeneralFIR-E": 1, "GeneralTF-E": 2, "GeneralTF": 3, "SimpleFreeFieldHRIR": 4}
    expected = np.random.default_rng(0).normal(size=(5, 4, 3, 64))[written[name.removesuffix(".sofa")]]
    assert_allclose(held, expected[place[0], place[1]], atol=1e-5)
