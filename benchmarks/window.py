"""How the window feels. It needs a display; `xvfb-run -s "-screen 0 1600x1000x24"` gives one."""

import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.timing import seconds
from benchmarks.whole import compared

OURS = """
import sys, tempfile, pathlib
from musicgui import cli, workflow
from musicgui.gui.shell import launch
from musicgui.project import examples
window, probe = launch.open_window(pathlib.Path(tempfile.mkdtemp(dir=sys.argv[1])))
window.files.load(workflow.scenario_for(examples.START), None)
launch.wait_until_shown(window)
assert not any(name.startswith("vtk") for name in sys.modules)
print(flush=True)
launch.start_3d(window, probe)
launch.settle(window)
window.repaint()
print(flush=True)
window.close()
"""
BARE = """
from PySide6.QtWidgets import QApplication
import pyvista, pyvistaqt
application = QApplication([])
view = pyvistaqt.QtInteractor(auto_update=False)
view.add_mesh(pyvista.Sphere())
view.resize(1440, 860)
view.show()
for _ in range(3):
    application.processEvents()
view.repaint()
print(flush=True)
view.close()
"""


def times_of_lines(code):
    with tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        with subprocess.Popen([sys.executable, "-c", code, folder], stdout=subprocess.PIPE) as child:
            times = [time.perf_counter() - started for _ in child.stdout]
    assert child.returncode == 0
    return times


def drag(window, scenario, duration):
    """Circles the first scatterer with the mouse, lets go, and waits for the fit.

    Returns frames a second, the longest turn of the event loop, and the longest without VTK's rendering.
    """
    from PySide6.QtCore import QEventLoop, QPoint, Qt, QTimer
    from PySide6.QtTest import QTest

    from musicgui.gui.shell import launch

    def pixel(at):
        return QPoint(*np.rint(at).astype(int).tolist())

    window.document.history.setClean()
    window.files.load(scenario, None)
    launch.settle(window)
    viewport, frames, ticks, rendering = window.views.slices.viewport(), [], [], [0.0]
    start = window.views.slices.panes[0].to_pixels(scenario.scene.positions[0])[0]
    vtk = window.views.three_d.plotter.render_window
    observers = [
        vtk.AddObserver(event, lambda *_, sign=sign: rendering.append(rendering[-1] + sign * time.perf_counter()))
        for event, sign in (("StartEvent", -1), ("EndEvent", 1))
    ]
    window.runner.frame_ready.connect(count := lambda: frames.append(time.perf_counter()))
    loop, timer, began = QEventLoop(), QTimer(interval=10, timerType=Qt.TimerType.PreciseTimer), time.perf_counter()

    def tick():
        ticks.append((now := time.perf_counter(), rendering[-1]))
        if now < began + duration:
            QTest.mouseMove(viewport, pixel(start + 30 * np.array([np.cos(6 * now), np.sin(6 * now)])))
        elif window.document.dragging:
            QTest.mouseRelease(viewport, Qt.MouseButton.LeftButton, pos=pixel(start))
        elif window.runner.settled and now > frames[-1] + 0.5:
            loop.quit()

    QTest.mousePress(viewport, Qt.MouseButton.LeftButton, pos=pixel(start))
    timer.timeout.connect(tick)
    timer.start()
    loop.exec()
    timer.stop()
    window.runner.frame_ready.disconnect(count)
    for observer in observers:
        vtk.RemoveObserver(observer)
    turns, drawing = np.diff(ticks, axis=0).T
    return np.count_nonzero(np.array(frames) < began + duration) / duration, turns.max(), (turns - drawing).max()


def steering_times(window, scenario):
    """The seconds from each kind of steering edit to its table, each starting from the unsteered result."""
    from PySide6.QtCore import QEventLoop
    from PySide6.QtWidgets import QApplication

    from musicgui.gui.shell import launch
    from musicgui.gui.state import steering

    window.document.history.setClean()
    window.files.load(scenario, None)
    launch.settle(window)
    region, found = window.runner.frame.result.region, window.runner.frame.result.scatterers
    empty = tuple((np.reshape(region.bounds, (3, 2)) @ [0.8, 0.2]).tolist())
    for edit in (
        partial(steering.dismissed, rows=found[-1:]),
        partial(steering.held, row=found[0]),
        partial(replace, search_from=(empty,)),
        partial(replace, count=len(found) + 1),
        partial(replace, exclude_receivers=(2,)),
    ):
        began = time.perf_counter()
        window.document.steer("Steer", edit)
        while not window.runner.settled:
            QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
        yield time.perf_counter() - began
        assert window.runner.current
        window.document.history.undo()
        launch.settle(window)


def steering_rows(window):
    from musicgui import workflow
    from musicgui.project import examples

    own = [examples.START, examples.ANTENNAS, examples.ROUGH_RIG, examples.TURNTABLE, examples.ECHOES]
    for path in (*own, examples.paper()[5]):
        times = ", ".join(map(seconds, steering_times(window, workflow.scenario_for(path))))
        yield f"To the new table in {path.name}: dismiss, hold, search, count, exclude", times


def rows():
    from musicgui import workflow
    from musicgui.gui.shell import launch
    from musicgui.project import examples
    from musicgui.project.scenario import SearchRegion

    yield "Case", "Measured"
    runs = [(*times_of_lines(OURS), *times_of_lines(BARE)) for _ in range(5)]
    shown, mine, bare = np.min(runs, axis=0)
    yield compared("From launch to the first image, against a bare PyVista window", mine, bare)
    yield "From launch to the window on screen", f"{seconds(shown)}, without VTK"
    with tempfile.TemporaryDirectory() as home:
        window, probe = launch.open_window(Path(home))
        launch.start_3d(window, probe)
        rate = drag(window, workflow.scenario_for(examples.paper()[5]), 4)[0]
        yield "Dragging on the paper's plane", f"{rate:.0f}"
        large = replace(workflow.scenario_for(examples.START), search=SearchRegion((-10, 10) * 3, 0.1))
        rate, turn, stall = drag(window, large, 4)
        text = f"{seconds(stall)} ({seconds(turn)} with it); {rate:.0f} updates a second"
        yield "The longest stall at 201³, beyond VTK's rendering", text
        yield from steering_rows(window)
        window.document.history.setClean()
        window.close()
