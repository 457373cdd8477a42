"""The File menu."""

from functools import partial

from PySide6.QtWidgets import QMenu

from musicgui.base.errors import first_few
from musicgui.gui.shell.menus import calibration
from musicgui.gui.shell.parts import Parts
from musicgui.gui.widgets.actions import Actions, Key
from musicgui.project import examples
from musicgui.project.files.scenario_file import read_scenario


def fill(menu: QMenu, parts: Parts, actions: Actions) -> tuple[QMenu, QMenu]:
    """Fill the menu, and return its submenus of recent files and of examples."""
    files, add = parts.files, partial(actions.add, menu)
    add("&New", partial(files.open, examples.NEW, example=True), "Start from one scatterer in a plane.", Key.New)
    add("&Open…", files.ask_open, "Open a scenario or a data file, or drop it on the window.", Key.Open)
    tip = "Open a measurement with a file for each incidence or turntable stop."
    add("Open &folder…", files.ask_open_folder, tip)
    recent_menu, examples_menu = menu.addMenu("Open &recent"), menu.addMenu("E&xamples")
    recent_menu.aboutToShow.connect(lambda: _fill_recent(recent_menu, parts))
    examples_menu.aboutToShow.connect(lambda: _fill_examples(examples_menu, parts))
    tip = "Open a data file, and review how it is read."
    add("&Import data…", partial(files.ask_open, review=True), tip, "Ctrl+I")
    tip = "Change how the file is read, and which frequencies are used."
    add("Import se&ttings…", files.change_import, tip, when=lambda: parts.document.scenario.source)
    menu.addSeparator()
    add("&Save", files.save, "Save the scenario.", Key.Save)
    add("Save &as…", partial(files.save, rename=True), "Save the scenario under another name.", "Ctrl+Shift+S")
    calibration.add_commands(menu, parts, actions)
    _fill_exports(menu.addMenu("&Export"), parts, actions)
    menu.addSeparator()
    add("&Quit", parts.close, key="Ctrl+Q")
    return recent_menu, examples_menu


def _fill_exports(menu: QMenu, parts: Parts, actions: Actions) -> None:
    exporting, runner = parts.exporting, parts.runner
    add = partial(actions.add, menu, when=lambda: runner.frame)
    add("&Picture…", exporting.ask_picture, "Any view as PNG, SVG or PDF, or to the clipboard.", "Ctrl+E")
    add("&Report…", partial(exporting.ask, "report"), "The whole result as one HTML page.", "Ctrl+Shift+E")
    menu.addSeparator()
    for text, kind, tip in (
        ("P&eaks…", "peaks", "The found scatterers, as CSV or JSON."),
        ("&Volume…", "volume", "The image, as .vti or .npz."),
        ("Result for M&ATLAB…", "result", "The scatterers, the image, the warnings and the rig, as .mat."),
        ("&Matrix F…", "matrix", "The measurements, as CSV."),
        ("Python &script…", "script", "A program that reproduces this result."),
    ):
        add(text, partial(exporting.ask, kind), tip)


def _fill_recent(menu: QMenu, parts: Parts) -> None:
    menu.clear()
    for path in parts.preferences.recent():
        members = parts.preferences.recent_members(path)
        title = f"{first_few(members, 2)} in " * bool(members) + f"{path.name}   ({path.parent})"
        menu.addAction(title.replace("&", "&&"), partial(parts.files.open, path, members=members))
    if menu.isEmpty():
        menu.addAction("Nothing yet").setEnabled(False)


def _fill_examples(menu: QMenu, parts: Parts) -> None:
    own = [examples.START, examples.ANTENNAS, examples.ROUGH_RIG, examples.TURNTABLE, examples.ECHOES]
    for index, path in enumerate([*own, *examples.paper()] if menu.isEmpty() else [], -len(own)):
        if index >= 0 and index % 3 == 0:
            menu.addSection(f"The paper's figure {index // 3 + 1}")
        menu.addAction(read_scenario(path).title, partial(parts.files.open, path, example=True))
