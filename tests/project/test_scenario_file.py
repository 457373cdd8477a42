import re
import shutil
import tomllib
from pathlib import Path

import numpy as np
import pytest

from musicgui import InputError, run_study
from musicgui.analysis.settings import Analysis
from musicgui.io.choices.options import ReadOptions
from musicgui.physics.layouts import Layout
from musicgui.project import examples
from musicgui.project.files.scenario_file import read_scenario, to_table, write_scenario
from musicgui.project.scenario import Noise, Point, Scenario, Scene, SearchRegion, Source, Wave
from musicgui.project.view import View
from musicgui.units.symbols import PLUS

SAVED = Path(__file__).parent.parent / "saved"
TYPED = """format = 1
k = "2pi"
observation = { layout = "circle", count = 20 }
noise = { delta = 0.2, seed = 1 }
region = { bounds = [-10, 10, -10, 10, 0, 0], step = 0.1 }

[[scatterers]]
position = [5, 0, 0]
alpha = "1+1i"
"""
RICH = Scenario(
    Scene(
        Wave("frequency", (1000.0, 1234.5678), 1480.0),
        Layout("cap", 30, axis=(1.0, 0.0, 1.0), half_angle_deg=70.0),
        Layout("list", directions=((0.0, 0.0, 1.0), (0.6, 0.8, 0.0))),
        (Point((0.1, 1 / 3, -2e-9), 1e-5 - 2j / 3, "g", '=SUM(A1) "é"\n'), Point((1.0, 2.0, 3.0), 0.05, "radius")),
        Noise(0.25, 7),
        multiple_scattering=False,
    ),
    search=SearchRegion((-1.0, 2.0, -3.0, 4.0, 0.0, 0.0), None),
    analysis=Analysis(1, "pinv", "both", False, "free", True),
    view=View("linear", "magma", "isosurface", 0.3, True, True, drop_lines=False, walls=False, framed=False),
    title="Rich",
    unit="µm",
)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_typed_file_opens_however_it_was_saved(tmp_path, encoding):
    (tmp_path / "a.toml").write_text(TYPED.replace("k =", "k\u00a0="), encoding, newline="\r\n")
    scene = Scene(Wave("k", (2 * np.pi,)), Layout("circle", 20), None, (Point((5, 0, 0), 1 + 1j),), Noise(0.2, 1))
    assert read_scenario(tmp_path / "a.toml") == Scenario(scene, search=SearchRegion((-10, 10, -10, 10, 0, 0), 0.1))


def test_every_setting_survives_saving(tmp_path):
    write_scenario(tmp_path / "a.toml", RICH)
    assert read_scenario(tmp_path / "a.toml") == RICH


def with_data(folder):
    options = ReadOptions(
        (2.0,),
        (1e9,),
        343.0,
        PLUS,
        "deg",
        "source",
        (("A b", "re"),),
        "circle",
        folder / "circle",
        "incidence",
        folder / "im.csv",
        folder / "b.csv",
        "s",
        "v",
    )
    return Scenario(source=Source(folder / "data" / "a.csv", options))


def test_files_of_format_1_open_whole(tmp_path):
    assert read_scenario(SAVED / "scene-1.toml") == RICH
    assert read_scenario(SAVED / "data-1.toml") == with_data(SAVED)
    shutil.copy(SAVED / "study-1.csv", tmp_path)
    rates = run_study(SAVED / "study-1.toml", tmp_path / "study-1.csv", workers=1)
    assert [each["scatterers.1.alpha"] for each in rates] == ["1+2i"] * 3 + [2] * 3
    assert (tmp_path / "study-1.csv").read_text() == (SAVED / "study-1.csv").read_text()


def test_data_files_and_their_choices_move_with_the_scenario(tmp_path):
    (tmp_path / "old").mkdir()
    write_scenario(tmp_path / "old" / "a.toml", with_data(tmp_path / "old"))
    (tmp_path / "old").rename(tmp_path / "new")
    assert read_scenario(tmp_path / "new" / "a.toml") == with_data(tmp_path / "new")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("noise =", "nosie =", "Unknown key 'nosie'. Did you mean 'noise'?"),
        ("seed", "sead", "noise: Unknown key 'sead'. Did you mean 'seed'?"),
        ("circle", "circel", "Did you mean 'circle'?"),
        ("format = 1", "format = 4\nnovelty = 1", "format 4, but this musicgui reads up to format 3"),
        ('"1+1i"', "1+1i", "not valid TOML"),
        ('"1+1i"', '"big"', "scatterers: number 1: alpha: 'big' is not a number"),
        ('alpha = "1+1i"', "alpha = 1\ng = 1", "exactly one of alpha, g, radius"),
        ("count = 20", "count = 20.5", "count: a whole number"),
        ("count = 20", "count = 5000", "limit of 4096"),
        (", count = 20", "", "count is missing"),
        ("0.2", "nan", "delta: 'nan' is not a number"),
        ("0.2", "true", "delta: a number is needed"),
        ('k = "2pi"', "", "exactly one of k, wavelength, frequency"),
        ('k = "2pi"', "frequency = 100", "needs a speed"),
        ("step = 0.1", "step = 1e-6", "limit"),
        ("[5, 0, 0]", "[5]", "[x, y, z] is needed"),
    ],
)
def test_each_slip_is_named(tmp_path, old, new, message):
    (tmp_path / "a.toml").write_text(TYPED.replace(old, new))
    with pytest.raises(InputError, match=re.escape(message)):
        read_scenario(tmp_path / "a.toml")


def test_the_papers_18_settings_ship():
    assert len({read_scenario(path).scene for path in examples.paper()}) == 18


def test_a_failed_save_leaves_the_old_file_and_no_litter(tmp_path, monkeypatch):
    def fill_the_disk(path, *arguments, **keywords):
        path.write_bytes(b"half")
        raise OSError(28, "No space left on device")

    write_scenario(tmp_path / "a.toml", RICH)
    monkeypatch.setattr(Path, "write_text", fill_the_disk)
    with pytest.raises(InputError, match="the disk is full"):
        write_scenario(tmp_path / "a.toml", Scenario())
    assert read_scenario(tmp_path / "a.toml") == RICH
    assert [path.name for path in tmp_path.iterdir()] == ["a.toml"]


RING = {"speed": 299792458, "observation": "circle", "incidence": "circle", "distance": ("760 mm", "far")}


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("data-2.toml", RING | {"dimensions": 2, "trace": "S21", "reflections": "keep", "length_unit": "mm"}),
        ("traces-2.toml", {"delay": 7e-7, "frame": "all"}),
    ],
)
def test_the_data_keys_of_format_2_open_and_are_written_again(name, options):
    path = SAVED / name
    scenario = read_scenario(path)
    assert scenario.source.options == ReadOptions(**options)
    written = to_table(scenario, path.parent)
    assert (written["format"], written["data"]) == (2, tomllib.loads(path.read_text())["data"])
