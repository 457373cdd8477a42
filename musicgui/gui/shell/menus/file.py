"""The File menu."""

from collections.abc import Callable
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
        window, parts, files = self._window, self._parts, self._parts.files
        self.actions.add(
            menu,
            "&New",
            partial(files.open, examples.NEW, example=True),
            "Start from one scatterer in a plane.",
            Key.New,
        )
        self.actions.add(
            menu,
            "&Open…",
            files.ask_open,
            "Open a scenario or a data file. Files can be dropped on the window too.",
            Key.Open,
        )
        self.actions.add(
            menu,
            "Open &folder…",
            files.ask_open_folder,
            "Open a measurement with a file for each incidence or turntable stop.",
        )
        recent = menu.addMenu("Open &recent")
        recent.aboutToShow.connect(lambda: self._fill_recent(recent))
        listed = menu.addMenu("E&xamples")
        listed.aboutToShow.connect(lambda: self._fill_examples(listed))
        self.recent_menu, self.examples_menu = recent, listed
        self.actions.add(
            menu,
            "&Import data…",
            partial(files.ask_open, review=True),
            "Open a data file, and review how it is read.",
            "Ctrl+I",
        )
        self.actions.add(
            menu,
            "Import se&ttings…",
            files.change_import,
            "Change how the file is read, and which frequencies are used.",
            when=lambda: not self._simulated(),
        )
        menu.addSeparator()
        self.actions.add(menu, "&Save", files.save, "Save the scenario.", Key.Save)
        self.actions.add(
            menu,
            "Save &as…",
            partial(files.save, rename=True),
            "Save the scenario under another name.",
            "Ctrl+Shift+S",
        )
        CalibrationCommands(parts, window).add_to(menu, self.actions)
        self._fill_exports(menu.addMenu("&Export"))
        menu.addSeparator()
        self.actions.add(menu, "&Quit", window.close, key="Ctrl+Q")

    def _fill_exports(self, menu: QMenu) -> None:
        exporting, runner = self._parts.exporting, self._parts.runner

        def add(text: str, act: Callable[[], object], tip: str, key: str | None = None) -> None:
            self.actions.add(menu, text, act, tip, key, lambda: runner.frame)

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
