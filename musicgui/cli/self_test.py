"""`musicgui self-test`: the installation, checked as a user has it."""

import importlib.metadata
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from musicgui import workflow
from musicgui.analysis.truth import match
from musicgui.base.arrays import Array
from musicgui.base.errors import InputError
from musicgui.data.far_field import FarField
from musicgui.gui.shell import system
from musicgui.gui.shell.system import expect
from musicgui.io.api import read_far_field
from musicgui.io.disk.home import about_system
from musicgui.io.writer import write_far_field
from musicgui.project import examples
from musicgui.project.files.scenario_file import read_scenario, write_scenario
from musicgui.project.files.study_file import Study, read_study, write_study
from musicgui.project.scenario import Scenario, Source, simulate
from musicgui.studies import running

LIBRARIES = (
    "numpy", "scipy", "PySide6_Essentials", "pyqtgraph", "pyvista", "pyvistaqt", "vtk", "matplotlib", "openpyxl", "h5py"
)  # fmt: skip
_PINS = np.array([(-0.004, 0, 0.017), (0.003, 0, 0.02), (-0.001, 0, 0.023)])  # of the example's echoes, in metres


def _expect_found(scenario: Scenario, truth: Array, within: float, what: str) -> None:
    found = np.array([row.position for row in workflow.run(scenario).outcome.result.scatterers if row.confident])
    matched = match(np.vstack([found, found]), truth, within)[0]  # matching each twice also tries the assignment solver
    expect(len(found) == len(truth) == len(matched), f"the {what} are not found where they are")


def _locating(folder: Path) -> Iterator[str]:
    scenario = read_scenario(examples.START)
    _expect_found(scenario, scenario.scene.positions, 0.01, "scatterers")
    yield "simulating and locating"
    for path, name in ((examples.ANTENNAS, "a ring of antennas"), (examples.TURNTABLE, "a sweep through a cable")):
        scenario = read_scenario(path)
        _expect_found(scenario, scenario.scene.positions, 0.3, f"scatterers of {name}")  # in mm: λ/100
        yield name


def _traces(folder: Path) -> Iterator[str]:
    import h5py

    with np.load(examples.ECHOES.with_suffix(".npz")) as arrays, h5py.File(folder / "pins.h5", "w") as root:
        for name, array in arrays.items():
            root.create_dataset(name, data=array, compression="gzip" if array.ndim else None)
    scenario = replace(read_scenario(examples.ECHOES), source=Source(folder / "pins.h5"))
    _expect_found(scenario, _PINS, 1e-4, "pins")  # the largest one's radius, and λ/7
    yield "time traces, from a compressed HDF5 file"


def _write_each_kind(data: FarField, folder: Path) -> None:
    import h5py
    import openpyxl
    from scipy.io import savemat

    write_far_field(folder / "table.csv", data)
    text = (folder / "table.csv").read_text("utf-8")
    (folder / "table.txt").write_text(text.replace(",", "\t").replace(".", ","), "utf-16")
    book = openpyxl.Workbook()
    for line in text.splitlines():
        book.active.append(line.split(","))
    book.save(folder / "table.xlsx")
    np.savez(folder / "arrays.npz", F=data.values, obs=data.observation, inc=data.incidence, k=data.k)
    savemat(folder / "arrays.mat", dict(np.load(folder / "arrays.npz")), do_compression=True)
    with h5py.File(folder / "arrays.h5", "w") as root:
        root.update(np.load(folder / "arrays.npz"))
    np.save(folder / "matrix.npy", data.values)
    np.savetxt(folder / "matrix.txt", data.values)


def _files(folder: Path) -> Iterator[str]:
    scenario = read_scenario(examples.START)
    scene = scenario.scene
    observation, incidence = (layout.vectors() for layout in scene.layouts)
    data = FarField(simulate(scene).matrix(), observation, incidence, scene.wave.k)
    _write_each_kind(data, folder)
    for path in sorted(folder.iterdir()):
        bare = path.stem == "matrix"
        back = read_far_field(path, k=1, observation="sphere", incidence="sphere") if bare else read_far_field(path)
        expect(np.allclose(back.values, data.values), f"{path.name} does not read back the same")
    (folder / "fresnel.txt").write_text("# Number of views : 36\n# Number of receivers : 49\n1 13 2 3 4 1 1\n")
    expect(read_far_field(folder / "fresnel.txt").values[12, 0] == 2 - 3j, "a Fresnel file is misread")
    write_scenario(folder / "scenario.toml", scenario)
    expect(read_scenario(folder / "scenario.toml") == scenario, "a scenario does not read back the same")
    own = [examples.ANTENNAS, examples.TURNTABLE, examples.ECHOES]
    shipped = [*map(read_scenario, [*own, *examples.paper()]), *map(read_study, examples.studies())]
    expect(len(shipped) == len(own) + 18 + 8, "examples are missing")
    yield "text, .xlsx, .mat, .npy, .npz, HDF5, Fresnel and scenario files, and the examples"


def _report(folder: Path) -> Iterator[str]:
    from scipy.io import loadmat

    from musicgui.export import result_files
    from musicgui.export.html import page
    from musicgui.gui.exporting import reporting
    from musicgui.gui.shell.headless import picture_without_window
    from musicgui.gui.state.frame import frame_of

    frame = frame_of(workflow.run(read_scenario(examples.START)))
    subject = reporting.subject_of(frame, "Self-test", picture_without_window(frame))
    expect(page.page(subject).count("data:image/svg+xml") == 2, "figures are missing")
    result_files.save(folder / "result.mat", subject)
    back = loadmat(folder / "result.mat", simplify_cells=True)["image"]["values"]
    expect(np.array_equal(back, frame.result.volume), "a .mat file does not read back the same")
    yield f"a report, with{'out' * (not subject.picture_3d)} its 3-D view; a result as .mat"


def _study(folder: Path) -> Iterator[str]:
    write_study(folder / "study.toml", Study(read_scenario(examples.NEW), {"noise.delta": [0.05, 0.1]}, 2))
    rows = running.run(read_study(folder / "study.toml"), folder / "study.csv", workers=2)
    expect([row.found for row in rows] == [1] * 12, f"its rows are wrong, such as {rows[0]}")
    yield "a study on two worker processes"


def _window(folder: Path) -> Iterator[str]:
    expect(system.has_display(), "there is no display. Run it on a desktop, or as: xvfb-run -a musicgui self-test")
    system.check_libraries()
    from musicgui.gui.shell.launch import start_qt

    start_qt()
    from musicgui.gui.shell.self_check import check_window

    yield from check_window(read_scenario(examples.START), folder)


_CHECKS: dict[str, Callable[[Path], Iterator[str]]] = {
    "locating": _locating,
    "traces": _traces,
    "files": _files,
    "the report": _report,
    "a study": _study,
    "the window": _window,
}


def _version(name: str) -> str:
    try:
        return f"{name} {importlib.metadata.version(name)}"
    except importlib.metadata.PackageNotFoundError:
        return f"{name} is missing"


def self_test() -> int:
    print(about_system(), ", ".join(map(_version, LIBRARIES)), sep="\n", flush=True)
    failed = []
    for name, check in _CHECKS.items():
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            try:
                for passed in check(Path(folder)):
                    print(f"ok      {passed}", flush=True)
            except Exception as error:
                cause = error if isinstance(error, system.Unavailable | InputError) else repr(error)
                print(f"FAILED  {name}: {cause}", flush=True)
                failed.append(name)
    print(f"The self-test failed in: {', '.join(failed)}." if failed else "The self-test passed.")
    return int(bool(failed))
