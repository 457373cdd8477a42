import json
import os
import subprocess
import sys

import numpy as np
import pytest
from PySide6.QtGui import QImage

import musicgui
from musicgui.cli import main
from musicgui.gui.shell.self_check import pixels_of
from musicgui.project import examples
from validation.scenes import FOUR, FOUR_ALPHA, THREE, sample

PAPER = str(examples.paper()[2])


def program(*arguments, cwd=None, **variables):
    environment = {name: value for name, value in (os.environ | variables).items() if value is not None}
    command = [sys.executable, "-m", "musicgui", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", env=environment, cwd=cwd, timeout=240)


def peak_pixels(path):
    picture = pixels_of(QImage(path))
    return (picture[..., 1] > 200) & (picture[..., 0] > 150) & (picture[..., 2] < 80)


def test_importing_loads_neither_qt_nor_vtk():
    code = "import sys, musicgui.cli; print([m for m in sys.modules if m.startswith(('PySide', 'vtk', 'pyvista'))])"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


def test_simulate_then_locate(tmp_path, capsys):
    assert main(["simulate", PAPER, "-o", str(tmp_path / "a.csv")]) == 0
    assert "Wrote 20 × 20 entries" in capsys.readouterr().err
    assert (tmp_path / "a.csv").read_text().startswith("k,obs_x,obs_y,obs_z,inc_x,inc_y,inc_z,re,im\n")
    assert main(["locate", str(tmp_path / "a.csv"), "--json", "--region", "-1e1", "10", "-4pi", "10", "0", "0"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert np.abs([each["position"] for each in answer["scatterers"]] - THREE[[0, 2, 1]]).max() < 0.03
    assert {"position", "sigma", "alpha", "confident"} <= set(answer["scatterers"][0])
    assert answer["rank"] == 3


@pytest.mark.parametrize("search", ["", "--region -1.5 1.5 -1.5 1.5 -1.5 1.5 --step 0.1"])
def test_close_antennas_give_their_four_scatterers_and_alpha(search, capsys):
    assert main(["locate", str(sample("scenes/close_antennas.csv")), "--json", *search.split()]) == 0
    found = [each for each in json.loads(capsys.readouterr().out)["scatterers"] if each["confident"]]
    assert len(found) == 4
    assert np.linalg.norm([each["position"] for each in found] - FOUR, axis=1).max() < 0.01
    assert [complex(*each["alpha"]) for each in found] == pytest.approx(FOUR_ALPHA, rel=0.02)


def test_the_table_gives_errors_against_the_truth(capsys):
    assert main(["locate", PAPER]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert lines[0].startswith("3 confident scatterers; rank 3. The fit explains")
    assert lines[3].split() == ["#", "x", "y", "z", "α", "α", "±", "SNR", "[dB]", "Status", "Error", "Row"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["locate"], "FILE"),
        (["locat"], "does not exist"),
        ([str(examples.RESOURCES / "icon.png")], "is a picture"),
        (["locate", "absent.csv"], "does not exist"),
        (["locate", PAPER, "--rank", "20"], "largest allowed is 19"),
        (["locate", PAPER, "--rank", "0"], "rank"),
        (["locate", PAPER, "--step", "1e-4"], "limit"),
        (["locate", PAPER, "--step", "nan"], "not a number"),
        (["locate", PAPER, "--k", "3"], "--k is for data files"),
        (["simulate", PAPER, "-o", PAPER], "overwrite"),
        (["simulate", PAPER, "-o", "no/such/folder.csv"], "folder does not exist"),
    ],
)
def test_bad_input_gets_status_2_and_one_message(arguments, words, capsys):
    assert main(arguments) == 2
    printed = capsys.readouterr()
    assert (printed.out, printed.err.count("\n")) == ("", 1)
    assert words in printed.err


def test_version_and_help():
    assert program("--version").stdout == f"musicgui {musicgui.__version__}\n"
    assert all(word in program("--help").stdout for word in ("locate", "simulate", "--time-convention", "--screenshot"))


def test_a_terminal_without_greek_letters_is_no_error():
    assert program("locate", PAPER, PYTHONIOENCODING="ascii").returncode == 0


def test_long_work_shows_a_bar_on_a_terminal(monkeypatch, capsys):
    monkeypatch.setattr("musicgui.cli.terminal._DELAY", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert main(["locate", PAPER, "--json"]) == 0
    printed = capsys.readouterr()
    assert "%|" in printed.err
    assert json.loads(printed.out)["rank"] == 3


def test_the_window_opens_on_real_measurements(tmp_path):
    flags = "--region -0.1 0.1 -0.1 0.1 0 0 --step 0.002 --screenshot".split()  # noqa: SIM905
    done = program(sample("two_cylinders_measured.csv"), *flags, tmp_path / "a.png")
    assert (done.returncode, done.stderr) == (0, "")
    red, green, blue = np.moveaxis(pixels_of(QImage(tmp_path / "a.png"))[120:500, 400:730, :3].astype(int), 2, 0)
    assert np.count_nonzero((green > red + 30) & (green > blue + 10)) > 10  # the lit flanks of the 3-D view's peaks
    assert peak_pixels(tmp_path / "a.png")[100:500, 900:1250].sum() > 10  # their tops in the slice


def test_the_window_at_200_percent(tmp_path):
    assert program("--screenshot", tmp_path / "a.png", QT_SCALE_FACTOR="2").returncode == 0
    assert 2700 <= QImage(tmp_path / "a.png").width() <= 2800
    assert peak_pixels(tmp_path / "a.png")[200:1000, 800:1700].any()


def test_with_old_opengl_the_rest_still_works(tmp_path):
    done = program("--screenshot", tmp_path / "a.png", MESA_GL_VERSION_OVERRIDE="2.1", MESA_GLSL_VERSION_OVERRIDE="120")
    assert done.returncode == 0
    columns = peak_pixels(tmp_path / "a.png")[100:500].sum(axis=0)
    assert columns[400:880].sum() == 0 < columns[900:].sum()


def test_a_screenshot_of_bad_input_is_status_2(tmp_path):
    (tmp_path / "a.csv").touch()
    done = program(tmp_path / "a.csv", "--screenshot", tmp_path / "a.png")
    assert (done.returncode, done.stderr) == (2, "musicgui: a.csv: The file is empty. Save the data again.\n")


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere there is always a display")
def test_without_a_display_it_prints_and_saves_a_picture(tmp_path):
    done = program(cwd=tmp_path, DISPLAY=None, WAYLAND_DISPLAY=None)
    assert "4 confident scatterers" in done.stdout
    assert peak_pixels(tmp_path / "musicgui-example.png")[:1000].any()


def test_the_papers_figures_and_table(tmp_path, capsys):
    assert main(["paper", "-o", str(tmp_path), "--seeds", "1"]) == 0
    assert len(list(tmp_path.glob("figure-*.png"))) == 6
    rows = [line.strip("| ").split(" | ") for line in (tmp_path / "table.md").read_text("utf-8").splitlines()[4:]]
    assert len(rows) == 18
    assert rows[8][:2] + rows[8][-2:] == ["50 directions", "6", "6.00", "0.00"]
