"""Data remember whether their format prescribes the time convention."""

import pytest

import musicgui
from musicgui import read_measurements
from musicgui.data.far_field import as_measurements
from tests.support import solver_files
from validation.scenes import SAMPLES


def test_a_solver_fixes_the_convention_unless_the_user_says_otherwise(tmp_path):
    (path := tmp_path / "a.ffe").write_text(solver_files.feko())
    (empty := tmp_path / "b.ffe").write_text(solver_files.feko(0.1 * solver_files.FIELD))
    data = read_measurements(path, speed=3e8, background=empty)
    assert data.changed(values=2 * data.values).convention_is_fixed
    assert as_measurements(musicgui.read_far_field(path, speed=3e8)).convention_is_fixed
    assert read_measurements(path, speed=3e8, time_convention="exp(+iwt)").convention_is_fixed
    assert not read_measurements(path, speed=3e8, time_convention="exp(-iwt)").convention_is_fixed
    musicgui.write_far_field(tmp_path / "plain.csv", data)
    assert not read_measurements(tmp_path / "plain.csv").convention_is_fixed


def test_joined_files_keep_it(tmp_path):
    for angle in (0, 90, 180):
        (tmp_path / f"{angle}deg.s1p").write_text(f"# GHz S RI R 50\n1 0.1 0.{angle}\n2 0.3 0.4\n")
    assert read_measurements(tmp_path, speed=3e8, each_file="turntable-ccw").convention_is_fixed


@pytest.mark.skipif(not SAMPLES.is_dir(), reason="needs the measured samples")
def test_fresnel_fixes_it():
    assert read_measurements(SAMPLES / "fresnel" / "twodielTM_4f.txt").convention_is_fixed
