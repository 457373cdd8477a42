"""The scenario editor: the few settings that matter most, and then folded groups of the rest."""

import re
from collections.abc import Callable
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QPalette
from PySide6.QtWidgets import QFormLayout, QLabel, QScrollArea, QSizePolicy, QToolButton, QWidget

from musicgui.base.errors import InputError, first_few
from musicgui.data.traces import Traces
from musicgui.gui.editor import summaries
from musicgui.gui.editor.analysis_rows import AnalysisRows, RegionRows
from musicgui.gui.editor.scatterer_table import ScattererTable
from musicgui.gui.editor.side_rows import SideRows
from musicgui.gui.editor.wave_rows import UnitRows, WaveRows
from musicgui.gui.running.runner import Runner
from musicgui.gui.state import edits
from musicgui.gui.state.document import Document
from musicgui.gui.state.preferences import Preferences
from musicgui.gui.state.rig_edits import has_cylinders, with_cylinders
from musicgui.gui.views.globe import Globe
from musicgui.gui.widgets.fields import Form, Note, describe, reason_note
from musicgui.gui.widgets.folds import Fold
from musicgui.gui.widgets.labels import ANTENNAS_TIP, CYLINDERS_TIP, channel_counts
from musicgui.gui.widgets.layouts import TIGHT, hbox, vbox
from musicgui.physics.rig_faults import applicable
from musicgui.project.scenario import Scenario
from musicgui.project.settings.measures import units_of
from musicgui.project.settings.schema import settings_at
from musicgui.units.quantities import Units
from musicgui.workflow import Run

_WIDTH, _LABELS = 46, 16  # of the panel and of its labels, in digits


class _Group(NamedTuple):
    tip: str
    summary: Callable[[Scenario, Units], summaries.Summary]
    error_words: str  # a pattern for the words by which a failed run points at it
    measured: bool = False  # it applies to measured data too


_GROUPS = {
    "Simulation": _Group("How the wave is given, the length unit and the seed.", summaries.of_simulation, "seed"),
    "Rig": _Group("Directions, antennas or a turntable.", summaries.of_rig, "antenna|receiver|transmitter"),
    "Rig faults": _Group("Simulate an imperfect rig. The analysis is not told.", summaries.of_faults, "leakage"),
    "Region": _Group("Where to search, and how finely.", summaries.of_region, "region|grid|step", measured=True),
    "Analysis": _Group("The image and the fit.", summaries.of_analysis, "rank", measured=True),
}


class Editor(QScrollArea):
    def __init__(self, document: Document, runner: Runner, preferences: Preferences) -> None:
        super().__init__(widgetResizable=True)
        self._document, self._runner = document, runner
        self.setFrameShape(QScrollArea.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setAccessibleName("Scenario editor")
        self._column = vbox(on=(page := QWidget()), margins=TIGHT, spacing=0)
        self._forms: dict[str, Form[Scenario]] = {}
        self._sections: dict[str, QWidget] = {}
        self._shown: Scenario | None = None
        self._rows = {name: hbox(spacing=3) for name in ("measurement", "scatterers", "region")}  # of buttons
        self._add_measurement()
        self._add_scatterers()
        first = self._section("First")
        self.folds = {title: Fold(title, group.tip, preferences) for title, group in _GROUPS.items()}
        for title, fold in self.folds.items():
            self._section(title, fold)
        self._add_simulation(first, self._forms["Simulation"])
        self._add_rig(first, self._forms["Rig"])
        self._faults = {fault.name: self._forms["Rig faults"].setting(fault) for fault in settings_at("scene.rig")}
        self._region = RegionRows(self._forms["Region"], document, runner)
        self._forms["Region"].add_rows(self._rows["region"])
        self._analysis = AnalysisRows(self._forms["Analysis"], document, runner)
        self._column.addStretch(1)
        self.setWidget(page)
        self._align()
        document.replaced.connect(lambda: self._refresh(force=True))
        document.changed.connect(self._refresh)
        runner.frame_ready.connect(self._refresh)
        runner.frame_ready.connect(self._show_error_bounds)
        runner.failed.connect(self._unfold_for_error)
        self._refresh(force=True)

    def add_buttons(self, section: str, actions: list[QAction]) -> None:
        for action in actions:
            self._rows[section].addWidget(tool := QToolButton())
            tool.setDefaultAction(action)
            tool.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextOnly)
            tool.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
            tool.setAccessibleName(action.iconText())
        self._rows[section].addStretch()

    def _section(self, name: str, fold: Fold | None = None) -> Form[Scenario]:
        section = self._sections[name] = fold or QWidget()
        self._column.addWidget(section)
        form = Form(fold.body if fold else section, lambda: self._document.scenario, self._document.edit, self._units)
        form.layout.setContentsMargins(8, 3, 8, 5)
        form.layout.setVerticalSpacing(3)
        form.layout.setHorizontalSpacing(6)
        self._forms[name] = form
        return form

    def _align(self) -> None:
        """Make the fields of all groups start at one edge."""
        digit = self.fontMetrics().horizontalAdvance("0")
        self.setMinimumWidth(_WIDTH * digit + 24)
        for form in self._forms.values():
            for row in range(form.layout.rowCount()):
                if (item := form.layout.itemAt(row, QFormLayout.ItemRole.LabelRole)) and (label := item.widget()):
                    label.setMinimumWidth(_LABELS * digit)

    def _measured(self) -> Run | None:
        """Give the run on the open data file, once there is one."""
        frame, source = self._runner.frame, self._document.scenario.source
        return frame.run if frame and source and frame.run.scenario.source == source else None

    def _units(self) -> Units:
        run = self._measured()
        return units_of(self._document.scenario, run.measurement if run else None)

    def _add_measurement(self) -> None:
        form = self._section("Measurement")
        self._file, self._measured_globe = Note(role=QPalette.ColorRole.WindowText), Globe()
        self._file.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)  # a name may be long
        form.add_rows(self._file, self._measured_globe, self._rows["measurement"])

    def _add_scatterers(self) -> None:
        form = self._section("Scatterers")
        self.table, reason = ScattererTable(self._document), reason_note()
        self.table.points.refused.connect(reason.say)
        self.hidden = QLabel(" ")  # it keeps its one line, so that the fields below stay put
        self.hidden.setForegroundRole(QPalette.ColorRole.BrightText)
        self.hidden.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        tip = "No method can tell these from the noise reliably. Lower δ, or measure more pairs."
        form.add_rows(self.table, reason, describe(self.hidden, "Too weak", tip), self._rows["scatterers"])

    def _add_simulation(self, first: Form[Scenario], form: Form[Scenario]) -> None:
        self._waves = WaveRows(first, form)
        self._unit = UnitRows(form, self._document)
        for setting in (*settings_at("scene.noise"), *settings_at("scene")):
            if setting.row:
                (first if setting.key == "noise.delta" else form).setting(setting)

    def _add_rig(self, first: Form[Scenario], form: Form[Scenario]) -> None:
        self._sides = [SideRows(form, "observation", first), SideRows(form, "incidence")]
        self._cylinders = form.switch("Long cylinders (2-D)", CYLINDERS_TIP, has_cylinders, with_cylinders)
        self._antennas = form.check("Show antennas in 3-D", ANTENNAS_TIP, "view.antennas")
        self.globe = Globe()
        form.add_rows(self.globe)

    def _show_rig(self, scenario: Scenario) -> None:
        scene, form = scenario.scene, self._forms["Rig"]
        for side in self._sides:
            side.refresh(scenario)
        form.set_visible(self._cylinders, scene.has_antennas or scene.dimensions == 2)
        form.set_visible(self._antennas, scene.has_antennas)
        self.globe.show_apertures(*(sides := scene.apertures()))
        possible = applicable(sides, scene.wave.k)
        for name, row in self._faults.items():
            self._forms["Rig faults"].set_visible(row, name in possible)
        self.table.setColumnHidden(2, scene.dimensions == 2)

    def _show_measurement(self, name: str) -> None:
        """Describe the open file. The sphere of directions is hidden for a probe that records traces."""
        run = self._measured()
        traces = bool(run and run.measurement and isinstance(run.measurement.data, Traces))
        self._measured_globe.setVisible(bool(run) and not traces)
        if run:
            data = run.outcome.data
            waves = f", {len(data.values)} frequencies" if len(data.k) > 1 else f", k = {data.k[0]:.5g}"
            name += f"\n{channel_counts(*data.sides)}{waves}"
            self._measured_globe.show_apertures(*data.sides)
        self._file.say(name)

    def _refresh(self, force: bool = False) -> None:
        scenario = self._document.scenario
        shown = edits.with_points(scenario, ())
        if self._document.dragging and shown == self._shown:  # only a scatterer has moved
            return
        self._shown, units = shown, self._units()
        for name, section in self._sections.items():
            if not (name in _GROUPS and _GROUPS[name].measured):
                section.setVisible((name == "Measurement") == bool(scenario.source))
            self._forms[name].refresh(force)
        self._show_rig(scenario)
        for rows in (self._waves, self._region, self._analysis):
            rows.refresh(scenario)
        self._unit.refresh(units.unit, force)
        for title, fold in self.folds.items():
            fold.refresh(*_GROUPS[title].summary(scenario, units), replaced=force)
        if scenario.source:
            self._show_measurement(scenario.source.path.name)
        if units.unit != self.table.points.unit:
            self.table.points.unit = units.unit
            self.table.points.redraw()

    def _unfold_for_error(self, error: InputError) -> None:
        for title, fold in self.folds.items():
            if re.search(rf"\b(?:{_GROUPS[title].error_words})s?\b", str(error), re.IGNORECASE):
                fold.unfold()

    def _show_error_bounds(self) -> None:
        frame = self._runner.frame
        if frame is None or frame.quick or frame.run.scenario.scene != self._document.scenario.scene:
            return
        self.table.points.error_bounds = frame.error_bounds
        self.table.points.redraw()
        hidden = frame.error_bounds.hidden if frame.error_bounds else ()
        rows = [str(frame.true_numbers[row]) for row, is_hidden in enumerate(hidden) if is_hidden]
        listed = first_few(rows, 6)
        self.hidden.setText(f"⚠ Too weak for any method: scatterer{'s' * (len(rows) > 1)} {listed}" if rows else " ")
