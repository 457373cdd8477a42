"""The self-test, and what happens when the installation is at fault."""

import ast
import ctypes
import importlib
import os
import subprocess
import sys
from contextlib import nullcontext
from types import SimpleNamespace

import pytest

from musicgui import workflow
from musicgui.cli import main
from musicgui.gui.shell import system
from tests.cli.test_cli import PAPER, program


def test_the_self_test_passes_and_names_the_renderer():
    done = program("self-test")
    assert done.returncode == 0, done.stdout
    assert all(words in done.stdout for words in ("numpy ", "OpenGL renderer: ", "ok      an isosurface"))
    assert all(f"ok      {part}" in done.stdout for part in ("a ring of antennas", "a sweep", "time traces"))


def test_the_self_test_fails_on_a_blank_volume_and_on_wrong_physics():
    broken = """
from musicgui.cli import main
from musicgui.physics import simulation
from musicgui.gui.views.scene3d.actors import Actors
Actors._show_volume = lambda self, *unused: self._volume.SetVisibility(False)
simulation.point_cluster = lambda at, *rest, real=simulation.point_cluster: real(0.98 * at, *rest)
raise SystemExit(main(["self-test"]))
"""
    done = subprocess.run([sys.executable, "-c", broken], capture_output=True, encoding="utf-8")
    assert done.returncode == 1
    assert "FAILED  locating: the scatterers are not found" in done.stdout
    assert "FAILED  the window: a peak is missing from the volume" in done.stdout


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has these libraries")
def test_a_missing_library_gets_the_command_that_installs_it(monkeypatch, capsys):
    def load(name):
        raise OSError("libxcb-icccm.so.4: cannot open shared object file")

    monkeypatch.setattr(ctypes, "CDLL", load)
    assert main([]) == 1
    assert "missing: libxcb-icccm.so.4. On Debian or Ubuntu, run\n  sudo apt-get install" in capsys.readouterr().err


@pytest.fixture
def environment(monkeypatch, pytestconfig):
    monkeypatch.syspath_prepend(pytestconfig.rootpath / "packaging")
    return importlib.import_module("environment")


def test_the_message_and_the_set_up_name_the_same_packages(environment):
    assert environment.LIBRARIES.split() == system.PACKAGES.split()


@pytest.mark.parametrize(
    ("user", "answer", "start"), [(0, "", "apt-get"), (1000, "y\n", "sudo"), (1000, "n\n", None), (1000, "", None)]
)
def test_system_packages_are_installed_by_root_and_offered_to_others(
    environment, monkeypatch, capsys, user, answer, start
):
    commands = []
    monkeypatch.setattr(environment, "missing_packages", lambda wanted: ["xvfb"])
    monkeypatch.setattr(environment, "run", lambda *words, **_: commands.append(words[-1]))
    monkeypatch.setattr(os, "geteuid", lambda: user, raising=False)
    monkeypatch.setattr(sys, "stdin", SimpleNamespace(isatty=lambda: True, readline=lambda: answer))
    environment.install_system_packages(["xvfb", "xauth"])
    assert [command.split()[0] for command in commands] == [start] * bool(start)
    assert ("sudo sh -c" in capsys.readouterr().err) == bool(user)


NO_WHEEL = "ERROR: No matching distribution found for numpy==2.3.5"
CONFLICT = "ERROR: ResolutionImpossible: for help visit"
OFFLINE = f"WARNING: Retrying (Retry(total=0)) after connection broken\n{NO_WHEEL}"


@pytest.mark.parametrize(
    ("complaints", "ending"),
    [
        ([""], None),
        ([NO_WHEEL, ""], None),
        ([CONFLICT, ""], None),
        ([CONFLICT, NO_WHEEL], "run this again with a 64-bit Python 3.11"),
        ([OFFLINE], "could not be installed"),
        (["ERROR: No space left on device"], "No space left"),
    ],
)
def test_pins_are_dropped_only_for_want_of_wheels(environment, monkeypatch, capsys, tmp_path, complaints, ending):
    commands = []

    def pip(command, **_):
        commands.append(command)
        said = complaints[len(commands) - 1]
        return SimpleNamespace(returncode=int(bool(said)), stdout=said)

    monkeypatch.setattr(subprocess, "run", pip)
    with pytest.raises(SystemExit, match=ending) if ending else nullcontext():
        environment.pip_install(tmp_path, ".")
    assert ["--constraint" in command for command in commands] == [True, False][: len(complaints)]
    assert all("--only-binary" in command for command in commands)
    assert ("the newest that do" in capsys.readouterr().err) == (len(complaints) == 2)


def test_no_import_needs_what_the_bundle_leaves_out(environment):
    """Those inside functions too, which the self-test may never reach."""
    trees = [ast.parse(path.read_bytes()) for path in (environment.ROOT / "musicgui").rglob("*.py")]
    imports = {
        ast.unparse(node) for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Import | ast.ImportFrom)
    }
    libraries = ("scipy", "PySide6", "pyqtgraph", "pyvista", "vtk", "matplotlib", "PIL", "h5py", "openpyxl", "tqdm")
    blocking = f"import sys; sys.modules.update(dict.fromkeys({importlib.import_module('left_out').MODULES}))"
    lines = sorted(line for line in imports if line.split()[1].startswith(libraries))
    assert "import scipy" in lines
    lines.append("scipy.fft, scipy.ndimage, scipy.sparse")  # scipy imports these at their first use
    subprocess.run([sys.executable, "-"], input="\n".join([blocking, *lines]), text=True, check=True)


def test_an_unexpected_error_on_the_command_line_is_logged(monkeypatch, capsys, private_home):
    monkeypatch.setattr(workflow, "run", lambda *_: 1 / 0)
    assert main(["locate", PAPER]) == 1
    assert str(private_home / "musicgui.log") in capsys.readouterr().err
    assert "Traceback" in (private_home / "musicgui.log").read_text()
