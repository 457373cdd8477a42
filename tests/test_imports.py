"""What is imported, and when."""

import graphlib
import subprocess
import sys

import grimp
import pytest

from musicgui import simulate, write_far_field
from musicgui.project import examples

LATE = "scipy.fft scipy.ndimage scipy.optimize scipy.spatial scipy.io h5py openpyxl matplotlib vtk pyvista"
NUMERICS = "scipy.linalg scipy.special scipy.sparse musicgui.fit.terms musicgui.io.formats"
WINDOW = """
from pathlib import Path
from musicgui.gui.shell import launch
from musicgui.gui.views.plots.plots import Plots
made, new_plot = [], Plots.new_plot
Plots.new_plot = lambda view, *args, **named: made.append(view) or new_plot(view, *args, **named)
launch.open_window(Path(sys.argv[1]))[0].close()
assert len(made) <= 7, made  # each takes some 20 ms
"""


def test_no_modules_import_each_other_in_a_circle():
    """Imports inside functions and under TYPE_CHECKING count too."""
    graph = grimp.build_graph("musicgui", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert len(list(graphlib.TopologicalSorter(imports).static_order())) == len(imports)


def loaded(unwanted, code, *arguments):
    """The modules with these prefixes that a new process has after running this code."""
    code = f"import sys\n{code}\nprint('', *sys.modules)"
    printed = subprocess.check_output([sys.executable, "-c", code, *map(str, arguments)], encoding="utf-8")
    return [name for name in printed.splitlines()[-1].split() if name.startswith(tuple(unwanted.split()))]


def test_importing_leaves_the_slow_modules_for_later_and_the_garbage_collector_as_it_was():
    code = "import gc, musicgui; assert gc.isenabled() and not gc.get_freeze_count()"
    assert loaded(f"{LATE} {NUMERICS} PySide", code) == []


def test_a_small_table_is_imaged_without_what_it_does_not_need(tmp_path):
    write_far_field(tmp_path / "a.csv", simulate(examples.paper()[2]))
    code = "from musicgui.cli import main; assert main(['locate', '--no-fit', sys.argv[1]]) == 0"
    assert loaded(f"{LATE} musicgui.fit.terms PySide", code, tmp_path / "a.csv") == []


@pytest.mark.usefixtures("qapp")
def test_the_window_opens_without_the_numerics_and_the_hidden_plots(tmp_path, monkeypatch):
    monkeypatch.setenv("MUSICGUI_NO_3D", "1")
    assert loaded(f"{LATE} {NUMERICS}", WINDOW, tmp_path) == []
