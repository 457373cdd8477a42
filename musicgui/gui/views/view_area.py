"""All the views side by side. Only the tab in front is drawn."""

from typing import cast

from PySide6.QtCore import QEventLoop, Qt
from PySide6.QtWidgets import QApplication, QLabel, QSizePolicy, QSpinBox, QTabWidget, QVBoxLayout, QWidget

from musicgui.gui.running.residual_view import ResidualView
from musicgui.gui.state.document import Document
from musicgui.gui.state.frame import Frame
from musicgui.gui.views.plots.channels import Channels
from musicgui.gui.views.plots.matrices import Matrices
from musicgui.gui.views.plots.plots import Plots
from musicgui.gui.views.plots.profile import Profiles
from musicgui.gui.views.plots.spectrum import Spectrum
from musicgui.gui.views.plots.strengths import Strengths
from musicgui.gui.views.plots.traces import TracesView
from musicgui.gui.views.plots.wave_picker import WavePicker
from musicgui.gui.views.plots.waves import Wanted, Waves
from musicgui.gui.views.scene3d.view_3d import View3D
from musicgui.gui.views.slices.slice_board import plane_axes
from musicgui.gui.views.slices.slices import Slices
from musicgui.gui.views.split import Split, TabStrip
from musicgui.gui.widgets.fields import Choice, Note, check_box, describe
from musicgui.gui.widgets.labels import CORRECTED_TIP
from musicgui.gui.widgets.layouts import STRETCH, hbox, vbox

_MEASURED_HINT = "Click to move the crosshair. Scroll to zoom."
_SCENE_HINT = "Double-click to add a scatterer; drag to move it."
_RESIDUAL_HINT = "Noise stays below 1 (0 dB). Right-click a peak to search there."


class ViewArea(Split):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._frame: Frame | None = None
        self.three_d, self.slices = View3D(document), Slices(document)
        self.residual = ResidualView(document, self._draw_image, document.refused.emit)
        self.spectrum, self.matrices, self.waves = Spectrum(document), Matrices(document), Waves()
        self.channels, self.strengths = Channels(document), Strengths()
        self.traces, self.profiles = TracesView(document), Profiles(document)
        self.plots: dict[str, Plots] = {
            "Slices": self.slices,
            "Profile": self.profiles,
            "Traces": self.traces,
            "Singular values": self.spectrum,
            "Matrix F": self.matrices,
            "Wave": self.waves,
            "Rig": self.channels,
            "Strength": self.strengths,
        }
        self.tabs = QTabWidget(documentMode=True)
        self.tabs.setAccessibleName("Views")
        self.wave = WavePicker()
        self.wave.setParent(self.tabs)
        self.wave.hide()
        self.read_out, self._hint = QLabel(textFormat=Qt.TextFormat.PlainText), Note(" ")
        self.read_out.setAccessibleName("Position and value")
        self.read_out.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.slices.pointed.connect(self.read_out.setText)
        self.corrected = check_box("Corrected", CORRECTED_TIP)
        self.corrected.hide()
        self.corrected.clicked.connect(self.correct_image)
        document.changed.connect(lambda: self.corrected.setChecked(document.scenario.analysis.corrected_image))
        self._page("Slices", [self.read_out], [self._hint, self.corrected])
        self._page("Profile", [self.profiles.caption, self.profiles.drop])
        self._page("Traces", *self.traces.rows)
        self._page("Singular values", *self.spectrum.rows)
        self._page("Matrix F", [self.matrices.caption])
        tip = "The number of the incidence direction or the transmitter, which is a column of F."
        self.incidence = describe(QSpinBox(minimum=1), "Incident wave", tip)
        tip = "The plane through the crosshair in which the field is shown."
        self.plane = describe(Choice({2: "x–y", 1: "x–z", 0: "y–z"}), "Slice", tip)
        tip = "The total wave is the incident one plus the scattered one."
        self.total = describe(Choice({True: "Total", False: "Scattered"}), "Field", tip)
        choices = self.total, QLabel("for wave"), self.incidence, QLabel("in"), self.plane
        self._page("Wave", list(choices), [self.waves.caption])
        self._page("Rig", [self.channels.caption])
        self._page("Strength", [self.strengths.caption, self.strengths.quantity])
        for title in ("Strength", "Traces"):
            self.tabs.setTabVisible(list(self.plots).index(title), False)
        self.strip = TabStrip(self.tabs)
        self.add_view(self.three_d, QLabel("3-D view", indent=6), "the 3-D view")
        self.add_view(self.tabs, self.strip, "this view")
        for box in (self.plane, self.total, self.profiles.drop, self.strengths.quantity):
            box.activated.connect(self._draw_front)
        for signal in (self.tabs.currentChanged, self.wave.picked, self.incidence.valueChanged):
            signal.connect(self._draw_front)
        document.cursor_moved.connect(self._follow_cursor)
        document.selection_changed.connect(self._follow_cursor)

    @property
    def front(self) -> Plots:
        return list(self.plots.values())[self.tabs.currentIndex()]

    @property
    def offered(self) -> list[str]:
        """The titles of the tabs that these data have."""
        return [title for index, title in enumerate(self.plots) if self.tabs.isTabVisible(index)]

    def _page(self, title: str, *rows: list[QWidget]) -> None:
        column = vbox((self.plots[title], 1), on=(page := QWidget()), margins=(4, 0, 4, 2), spacing=2)
        for widgets in rows:
            items = ((widget, int(isinstance(widget, Note) or widget is self.read_out)) for widget in widgets)
            column.addLayout(hbox(*items, STRETCH))
        self.tabs.addTab(page, title)

    def correct_image(self, on: bool) -> None:
        self._document.change("analysis.corrected_image", on, "Change the image's correction")

    def show_frame(self, frame: Frame) -> None:
        before, self._frame = self._frame, frame
        self.wave.offer(frame.run)
        self.residual.show_frame(frame)
        if not frame.quick:
            self.corrected.setVisible(frame.correctable)
            self.tabs.setTabVisible(list(self.plots).index("Strength"), len(frame.run.outcome.data.k) > 1)
            self.tabs.setTabVisible(list(self.plots).index("Traces"), frame.run.gates is not None)
            self.strip.follow()
            self.set_flat(plane_axes(frame) is not None)
        if (flat := plane_axes(frame)) and (before is None or flat != plane_axes(before)):
            self.plane.choose(3 - sum(flat))
        self.incidence.setMaximum(len(frame.run.outcome.data.incidence))
        self._draw_front()

    def _draw_image(self, frame: Frame) -> None:
        self.three_d.show_frame(frame)
        self.slices.show_frame(frame)
        self._hint.say(
            _RESIDUAL_HINT if frame.of_residual else _MEASURED_HINT if frame.run.measurement else _SCENE_HINT
        )

    def reset(self) -> None:
        self.three_d.reset_camera()
        self.slices.fit()

    def bring_forward(self, title: str) -> None:
        """Show the tab with this title, and return once it is drawn."""
        if self.filling == 0:
            self.fill(None)
        self.tabs.setCurrentIndex(list(self.plots).index(title))
        flag = QEventLoop.ProcessEventsFlag
        while self.waves.worker.busy or self.profiles.worker.busy or self.residual.worker.busy:
            QApplication.processEvents(flag.WaitForMoreEvents | flag.ExcludeUserInputEvents)
        QApplication.processEvents(flag.ExcludeUserInputEvents)  # a new caption moves the plots

    def _follow_cursor(self) -> None:
        if self.front in (self.waves, self.strengths, self.profiles):
            self._draw_front()

    def _draw_front(self) -> None:
        frame, wave = self._frame, self.wave.index
        has_values = bool(frame and frame.run.outcome.subspaces)
        by_wave = self.front in (self.matrices, self.waves) or (self.front is self.spectrum and has_values)
        if by_wave and (page := self.tabs.currentWidget()) is not self.wave.parent():
            cast(QVBoxLayout, page.layout()).insertWidget(0, self.wave)
        self.wave.setVisible(by_wave and self.wave.several)
        if frame and self.front is self.waves:
            wanted = Wanted(wave, self.incidence.value() - 1, self.plane.currentData(), self.total.currentData())
            self.waves.show_frame(frame, wanted, self._document.cursor, self._document.selected_numbers)
        elif frame and self.front is self.strengths:
            self.strengths.show_frame(frame, self._document.cursor, self._document.selected_numbers)
        elif frame and isinstance(self.front, Channels | TracesView | Profiles):
            self.front.show_frame(frame)
        elif frame and isinstance(self.front, Spectrum | Matrices):
            self.front.show_frame(frame, wave)

    def apply_theme(self) -> None:
        for view in self.plots.values():
            view.apply_theme()
        if self.slices.frame:
            self._draw_image(self.slices.frame)
        self._draw_front()

    def shut_down(self) -> None:
        self.waves.worker.stop()
        self.profiles.worker.stop()
        self.residual.worker.stop()
        self.three_d.shut_down()
