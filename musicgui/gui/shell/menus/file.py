"""The File menu."""

from functools import partial

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QMenu

from musicgui.base.errors import first_few
from musicgui.gui.shell.menus.calibration import CalibrationCommands
from musicgui.gui.shell.menus.menu import Menu
from musicgui.project import examples
from musicgui.project.files.scenario_file import read_scenario

Key = QKeySequence.StandardKey


class FileMenu(Menu):
    def fill(self, menu: QMenu) -> None:
        files, add = self._parts.files, partial(self.actions.add, menu)
        add("&New", partial(files.open, examples.NEW, example=True), "Start from one scatterer in a plane.", Key.New)
        add("&Open…", files.ask_open, "Open a scenario or a data file, or drop it on the window.", Key.Open)
        tip = "Open a measurement with a file for each incidence or turntable stop."
        add("Open &folder…", files.ask_open_folder, tip)
        self.recent_menu, self.examples_menu = menu.addMenu("Open &recent"), menu.addMenu("E&xamples")
        self.recent_menu.aboutToShow.connect(lambda: self._fill_recent(self.recent_menu))
        self.examples_menu.aboutToShow.connect(lambda: self._fill_examples(self.examples_menu))
        tip = "Open a data file, and review how it is read."
        add("&Import data…", partial(files.ask_open, review=True), tip, "Ctrl+I")
        tip = "Change how the file is read, and which frequencies are used."
        add("Import se&ttings…", files.change_import, tip, when=lambda: not self._simulated())
        menu.addSeparator()
        add("&Save", files.save, "Save the scenario.", Key.Save)
        add("Save &as…", partial(files.save, rename=True), "Save the scenario under another name.", "Ctrl+Shift+S")
        CalibrationCommands(self._parts, self._window).add_to(menu, self.actions)
        self._fill_exports(menu.addMenu("&Export"))
        menu.addSeparator()
        add("&Quit", self._window.close, key="Ctrl+Q")

    def _fill_exports(self, menu: QMenu) -> None:
        exporting, runner = self._parts.exporting, self._parts.runner
        add = partial(self.actions.add, menu, when=lambda: runner.frame)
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

    def _fill_recent(self, menu: QMenu) -> None:
        menu.clear()
        for path in self._parts.preferences.recent():
            members = self._parts.preferences.recent_members(path)
            title = f"{first_few(members, 2)} in " * bool(members) + f"{path.name}   ({path.parent})"
            menu.addAction(title.replace("&", "&&"), partial(self._parts.files.open, path, members=members))
        if menu.isEmpty():
            menu.addAction("Nothing yet").setEnabled(False)

    def _fill_examples(self, menu: QMenu) -> None:
        own = [examples.START, examples.ANTENNAS, examples.ROUGH_RIG, examples.TURNTABLE, examples.ECHOES]
        for index, path in enumerate([*own, *examples.paper()] if menu.isEmpty() else [], -len(own)):
            if index >= 0 and index % 3 == 0:
                menu.addSection(f"The paper's figure {index // 3 + 1}")
            menu.addAction(read_scenario(path).title, partial(self._parts.files.open, path, example=True))
