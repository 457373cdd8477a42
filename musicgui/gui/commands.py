"""The menus and the toolbar."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu, QSlider, QToolBar, QToolButton

from musicgui.core.arrangements import ARRANGEMENTS
from musicgui.core.errors import InputError
from musicgui.core.scenario import Scenario
from musicgui.core.settings import COLOUR_MAPS, RENDERINGS
from musicgui.gui import edits
from musicgui.gui.panels.arrange_dialog import ArrangeDialog
from musicgui.gui.panels.fields import Choice, describe
from musicgui.gui.panels.manual import show_about, show_manual
from musicgui.gui.views.camera import PRESETS
from musicgui.io import examples
from musicgui.io.scenario_file import read_scenario

if TYPE_CHECKING:
    from musicgui.gui.window import Window

Key = QKeySequence.StandardKey
Shortcut = QKeySequence.StandardKey | str | None
_SCALES = {"db": "dB", "linear": "Linear"}
_COLOURS = {name: name.capitalize() for name in COLOUR_MAPS}


class Commands:
    """`actions` holds every action by its title, without the & and the dots."""

    def __init__(self, window: "Window") -> None:
        self._window, self._document = window, window.document
        self.actions: dict[str, QAction] = {}
        self._refreshers: list[Callable[[], object]] = []
        bar = window.menuBar()
        self._file_menu(bar.addMenu("&File"))
        self._edit_menu(bar.addMenu("&Edit"))
        self._view_menu(bar.addMenu("&View"))
        self._run_menu(bar.addMenu("&Run"))
        self._help_menu(bar.addMenu("&Help"))
        self._toolbar(window.addToolBar("Toolbar"))
        window.editor.add_buttons(
            "scatterers", [self.actions[name] for name in ("Add", "Duplicate", "Delete", "Arrange")]
        )
        window.editor.add_buttons("measurement", [self.actions["Import settings"], self.actions["Use as scenario"]])
        for signal in (
            self._document.changed,
            self._document.selection_changed,
            window.runner.state_changed,
            window.exporting.worker.busy_changed,
        ):
            signal.connect(self.refresh)
        self.refresh()

    def refresh(self, *unused: object) -> None:
        for refresher in self._refreshers:
            refresher()

    def _add(
        self,
        menu: QMenu,
        text: str,
        act: Callable[[], object],
        tip: str = "",
        key: Shortcut = None,
        when: Callable[[], object] | None = None,
    ) -> QAction:
        def run() -> None:
            self._window.finish_typing()
            try:
                act()
            except InputError as error:
                self._window.complain(error)

        action = menu.addAction(text)
        action.triggered.connect(run)
        action.setIconText(name := text.replace("&", "").rstrip("…"))
        action.setStatusTip(tip)
        action.setToolTip(tip or name)
        if isinstance(key, str):
            action.setShortcuts([QKeySequence(each) for each in key.split()])
        elif key:
            action.setShortcuts(key)
        if when:
            self._refreshers.append(lambda: action.setEnabled(bool(when())))
        self.actions[name] = action
        return action

    def _switch(
        self,
        menu: QMenu,
        text: str,
        get: Callable[[], bool],
        put: Callable[[bool], object],
        tip: str,
        key: Shortcut = None,
    ) -> QAction:
        action = self._add(menu, text, lambda: put(not get()), tip, key)
        action.setCheckable(True)
        self._refreshers.append(lambda: action.setChecked(get()))
        return action

    def _options(
        self, menu: QMenu, titles: dict[str, str], get: Callable[[], str], put: Callable[[str], object]
    ) -> None:
        group = QActionGroup(menu)
        for value, title in titles.items():
            action = self._add(menu, title, partial(put, value))
            action.setCheckable(True)
            group.addAction(action)
            self._refreshers.append(partial(lambda action, value: action.setChecked(get() == value), action, value))

    def _view(self, name: str) -> tuple[Callable[[], Any], Callable[[Any], None]]:
        """How to get and how to set one of the scenario's view settings."""
        document = self._document
        return (
            lambda: getattr(document.scenario.view, name),
            lambda value: document.edit(edits.with_value(document.scenario, f"view.{name}", value), "Change view"),
        )

    def _simulated(self) -> bool:
        return self._document.scenario.source is None

    def _file_menu(self, menu: QMenu) -> None:
        window, filing = self._window, self._window.filing
        self._add(
            menu,
            "&New",
            partial(filing.open, examples.NEW, example=True),
            "Start from one scatterer in a plane.",
            Key.New,
        )
        self._add(
            menu,
            "&Open…",
            filing.ask_open,
            "Open a scenario or a data file. Files can be dropped on the window too.",
            Key.Open,
        )
        recent = menu.addMenu("Open &recent")
        recent.aboutToShow.connect(lambda: self._fill_recent(recent))
        listed = menu.addMenu("E&xamples")
        listed.aboutToShow.connect(lambda: self._fill_examples(listed))
        self.recent_menu, self.examples_menu = recent, listed
        self._add(
            menu,
            "&Import data…",
            partial(filing.ask_open, review=True),
            "Open a data file, and review how it is read.",
            "Ctrl+I",
        )
        self._add(
            menu,
            "Import se&ttings…",
            filing.change_import,
            "Change how the file is read, and which frequencies are used.",
            when=lambda: not self._simulated(),
        )
        menu.addSeparator()
        self._add(menu, "&Save", filing.save, "Save the scenario.", Key.Save)
        self._add(
            menu,
            "Save &as…",
            partial(filing.save, rename=True),
            "Save the scenario under another name.",
            "Ctrl+Shift+S",
        )
        export, exporting = menu.addMenu("&Export"), window.exporting

        def ready() -> bool:
            return bool(window.runner.frame and not window.runner.frame.quick and not exporting.worker.busy)

        self._add(export, "&Picture…", exporting.ask_picture, "Any view as PNG, or a plot as SVG.", "Ctrl+E", ready)
        self._add(
            export, "P&eaks…", partial(exporting.ask, "peaks"), "The found scatterers, as CSV or JSON.", when=ready
        )
        self._add(export, "&Volume…", partial(exporting.ask, "volume"), "The image, as .vti or .npz.", when=ready)
        self._add(export, "&Matrix F…", partial(exporting.ask, "matrix"), "The far field, as CSV.", when=ready)
        self._add(
            export,
            "Python &script…",
            partial(exporting.ask, "script"),
            "A program that reproduces this result.",
            when=ready,
        )
        menu.addSeparator()
        self._add(menu, "&Quit", window.close, key="Ctrl+Q")

    def _fill_recent(self, menu: QMenu) -> None:
        menu.clear()
        for path in self._window.preferences.recent():
            menu.addAction(f"{path.name}   ({path.parent})".replace("&", "&&"), partial(self._window.filing.open, path))
        if menu.isEmpty():
            menu.addAction("Nothing yet").setEnabled(False)

    def _fill_examples(self, menu: QMenu) -> None:
        for index, path in enumerate([examples.START, *examples.paper()] if menu.isEmpty() else []):
            if index % 3 == 1:
                menu.addSection(f"The paper's figure {index // 3 + 1}")
            menu.addAction(read_scenario(path).title, partial(self._window.filing.open, path, example=True))

    def _on_selection(self, change: Callable[[Scenario, tuple[int, ...]], Scenario], name: str) -> None:
        document = self._document
        count = len(document.scenario.scene.scatterers)
        document.edit(change(document.scenario, document.selected), name)
        if (now := len(document.scenario.scene.scatterers)) != count:
            document.select(range(count, now))

    def _add_point(self, scenario: Scenario, selected: tuple[int, ...]) -> Scenario:
        return edits.added(scenario, [edits.new_point(scenario, edits.free_place(scenario, self._document.cursor))])

    def _use_as_scenario(self) -> None:
        if frame := self._window.runner.frame:
            self._document.edit(edits.found_as_scenario(frame.run), "Use as scenario")

    def _edit_menu(self, menu: QMenu) -> None:
        window, document = self._window, self._document
        for name, action, keys in (
            ("Undo", document.history.createUndoAction(window, "&Undo"), ["Ctrl+Z"]),
            ("Redo", document.history.createRedoAction(window, "&Redo"), ["Ctrl+Shift+Z", "Ctrl+Y"]),
        ):
            action.setShortcuts([QKeySequence(key) for key in keys])
            action.setIconText(name)
            menu.addAction(action)
            self.actions[name] = action
        menu.addSeparator()
        self._add(
            menu,
            "&Copy",
            window.editor.table.copy,
            "Copy the scatterers as rows for a spreadsheet.",
            Key.Copy,
            self._simulated,
        )
        self._add(
            menu,
            "&Paste",
            window.editor.table.paste,
            "Paste rows of x, y, z, strength and label.",
            Key.Paste,
            self._simulated,
        )
        menu.addSeparator()
        self._add(
            menu,
            "&Add",
            partial(self._on_selection, self._add_point, "Add scatterer"),
            "Add a scatterer at the crosshair, or beside it. A click in a slice adds one too.",
            "Ins",
            self._simulated,
        )
        for text, change, tip, key in (
            ("D&uplicate", edits.duplicated, "Add a copy beside each selected scatterer.", "Ctrl+D"),
            ("&Delete", edits.removed, "Delete the selected scatterers.", "Del Backspace"),
            ("Snap to &grid", edits.snapped, "Move the selected scatterers to the nearest grid points.", "Ctrl+G"),
        ):
            self._add(
                menu,
                text,
                partial(self._on_selection, change, text.replace("&", "")),
                tip,
                key,
                lambda: document.selected,
            )
        arrange = menu.addMenu("Arra&nge")
        self.actions["Arrange"] = arrange.menuAction()
        arrange.menuAction().setToolTip("Ready arrangements of scatterers.")
        for kind, title in ARRANGEMENTS.items():
            self._add(
                arrange,
                f"{title}…",
                partial(lambda kind: ArrangeDialog(window, document, kind).open(), kind),
                when=self._simulated,
            )
        self._switch(
            menu,
            "&Snap while dragging",
            lambda: document.snap,
            window.set_snap,
            "Added and dragged scatterers land on grid points.",
        )
        menu.addSeparator()
        tip = "Turn the confident scatterers into an editable scene with the same directions. Undo goes back."
        self._add(menu, "Use as sc&enario", self._use_as_scenario, tip, when=lambda: window.runner.current)

    def _view_menu(self, menu: QMenu) -> None:
        window, space = self._window, self._window.board.space
        self._options(menu.addMenu("&Volume"), RENDERINGS, *self._view("rendering"))
        self._switch(
            menu,
            "Slice &planes",
            *self._view("planes"),
            "Show the slices in the 3-D view, where they can be dragged.",
            "Ctrl+L",
        )
        self._switch(
            menu,
            "&Max projection",
            *self._view("projection"),
            "Each slice shows the maximum through the whole region.",
            "Ctrl+M",
        )
        self._options(menu.addMenu("Colour &scale"), _SCALES, *self._view("scale"))
        self._options(menu.addMenu("&Colour map"), _COLOURS, *self._view("colour_map"))
        menu.addSeparator()
        camera = menu.addMenu("C&amera")
        self.actions["Camera"] = camera.menuAction()
        for number, name in enumerate(PRESETS, 1):
            self._add(camera, name, partial(space.preset, name), key=f"Ctrl+{number}")
        self._add(
            menu,
            "&Reset view",
            window.board.reset,
            "Show the whole region again.",
            "Ctrl+0",
        )
        menu.addSeparator()
        self._options(menu.addMenu("&Theme"), {"light": "Light", "dark": "Dark"}, window.theme_name, window.set_theme)
        menu.addActions([dock.toggleViewAction() for dock in window.docks])

    def _run_menu(self, menu: QMenu) -> None:
        runner = self._window.runner
        self._switch(
            menu,
            "&Live update",
            lambda: runner.live,
            self._window.set_live,
            "Compute after every edit, and during a drag.",
        )
        self._add(
            menu, "&Update", runner.update, "Compute the result now. A data file that has changed is read again.", "F5"
        )
        self._add(
            menu,
            "&Cancel",
            runner.cancel,
            "Stop computing. The last result stays.",
            "Ctrl+.",
            lambda: runner.worker.busy,
        )
        menu.addSeparator()
        self._add(
            menu, "&Study…", self._window.show_studies, "Vary one or two settings over many noise draws.", "Ctrl+T"
        )

    def _help_menu(self, menu: QMenu) -> None:
        self._add(menu, "&Manual", partial(show_manual, self._window, "README.md"), key="F1")
        self._add(
            menu, "&Tutorial", partial(show_manual, self._window, "tutorial.md"), "Five minutes from here to a figure."
        )
        self._add(menu, "Mouse and &keys", partial(show_manual, self._window, "window.md"))
        self._add(menu, "&About", partial(show_about, self._window))

    def _choice(self, name: str, setting: str, titles: dict[str, str], tip: str) -> Choice:
        box, (get, put) = Choice(titles), self._view(setting)
        box.setMinimumContentsLength(max(map(len, titles.values())) - 2)
        describe(box, name, tip)
        box.activated.connect(lambda: put(box.currentData()))
        self._refreshers.append(lambda: box.choose(get()))
        return box

    def _level_slider(self) -> QSlider:
        slider, document = QSlider(Qt.Orientation.Horizontal), self._document
        slider.setRange(2, 98)
        slider.setFixedWidth(80)
        describe(slider, "Isosurface level", "Where on the colour scale the isosurface lies.")

        def move(percent: int) -> None:
            if percent != round(100 * document.scenario.view.level):
                document.drag(edits.with_value(document.scenario, "view.level", percent / 100))
                if not slider.isSliderDown():
                    document.end_drag("Change level")

        slider.actionTriggered.connect(lambda: move(slider.sliderPosition()))
        slider.sliderReleased.connect(lambda: document.end_drag("Change level"))
        self._refreshers.append(lambda: slider.setValue(round(100 * document.scenario.view.level)))
        return slider

    def _toolbar(self, bar: QToolBar) -> None:
        bar.setObjectName("Toolbar")
        bar.setMovable(False)
        bar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextOnly)
        for names in (("Open", "Save", "Picture"), ("Undo", "Redo"), ("Live update", "Update", "Study")):
            bar.addActions([self.actions[name] for name in names])
            bar.addSeparator()
        volume = bar.addWidget(self._choice("Volume", "rendering", RENDERINGS, "How the 3-D view draws the image."))
        level = bar.addWidget(self._level_slider())
        bar.addActions([self.actions[name] for name in ("Slice planes", "Max projection", "Camera", "Reset view")])
        bar.addSeparator()
        bar.addWidget(
            self._choice(
                "Colour scale", "scale", _SCALES, "One scale serves all views. It saturates above the peaks' flanks."
            )
        )
        bar.addWidget(self._choice("Colour map", "colour_map", _COLOURS, "All are perceptually uniform."))
        for tool in bar.findChildren(QToolButton):
            tool.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)

        def follow_shape() -> None:
            frame = self._window.runner.frame
            solid = frame is None or min(frame.region.shape) > 1
            for action in (volume, self.actions["Slice planes"], self.actions["Max projection"]):
                action.setEnabled(solid)
            level.setVisible(solid and self._document.scenario.view.rendering == "isosurface")

        self._refreshers.append(follow_shape)
