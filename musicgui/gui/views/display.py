"""The Display panel: how the image is coloured, and what is drawn with it."""

from dataclasses import replace
from functools import partial
from operator import attrgetter

from PySide6.QtCore import QEvent, Qt
from PySide6.QtWidgets import QGridLayout, QLabel, QScrollArea, QSizePolicy, QSlider, QSpacerItem, QWidget

from musicgui.gui.state.document import Document
from musicgui.gui.state.frame import Frame, can_be_framed
from musicgui.gui.views.histogram import Histogram
from musicgui.gui.widgets.actions import COLOURS, SCALES
from musicgui.gui.widgets.fields import Form, button, check_box, describe, reason_note
from musicgui.gui.widgets.labels import FRAMED_TIP
from musicgui.gui.widgets.layouts import hbox
from musicgui.project.view import OVERLAYS, RENDERINGS, View
from musicgui.units import numerals

_END_TIPS = {
    "Lower limit": "Values below it get the first colour. Drag its line in the histogram, or type it.",
    "Upper limit": "Values above it get the last colour. Drag its line in the histogram, or type it.",
}


def _number(text: str) -> float | None:
    text = text.strip().lower().removesuffix("db").strip()
    return numerals.typed_real(text) if text else None


def _text(value: float | None) -> str:
    return "" if value is None else f"{value:.6g}"


class Display(QScrollArea):
    def __init__(self, document: Document) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QScrollArea.Shape.NoFrame)
        self.setAccessibleName("Display")
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._document = document
        self._frame: Frame | None = None
        self._form = Form(page := QWidget(), lambda: document.scenario.view, partial(document.change, "view"))
        self._colour_rows()
        self._volume_rows()
        self._overlay_rows()
        self._form.layout.addItem(QSpacerItem(0, 0, vData=QSizePolicy.Policy.Expanding))
        self.setWidget(page)
        self.setMinimumWidth(page.minimumSizeHint().width() + self.verticalScrollBar().sizeHint().width())
        self._drawn: object = None
        document.changed.connect(self._refresh)
        self.histogram.apply_theme()

    def _heading(self, text: str) -> None:
        self._form.layout.addRow(label := QLabel(f"<b>{text}</b>"))
        label.setContentsMargins(0, 6 * (self._form.layout.rowCount() > 1), 0, 0)

    def _choice(self, label: str, tip: str, titles: dict[str, str], name: str) -> QWidget:
        return self._form.choice(label, tip, titles, attrgetter(name), lambda view, to: view.with_setting(name, to))

    def _ends(self) -> tuple[float, float]:
        return (self._frame.coloured.low, self._frame.coloured.high) if self._frame else (0.0, 1.0)

    def _with_end(self, end: int, view: View, text: str) -> View:
        if (value := _number(text)) is None:
            return view.with_setting("limits", None)
        ends = list(view.limits or (float(_text(limit)) for limit in self._ends()))
        ends[end] = value
        return view.with_setting("limits", tuple(ends))

    def _end_text(self, end: int, view: View) -> str:
        return _text(view.limits[end]) if view.limits else ""

    def _colour_rows(self) -> None:
        form = self._form
        self._heading("Colours")
        tip = "How often each value occurs, on a logarithmic scale. Drag the lines."
        self.histogram = describe(Histogram(), "Histogram", tip)
        self.histogram.limits_dragged.connect(lambda *ends: self._document.change_view("limits", ends))
        self.histogram.level_dragged.connect(partial(self._document.change_view, "level_value"))
        reason, self._end_fields = reason_note(), []
        for end, (name, tip) in enumerate(_END_TIPS.items()):
            field = form.loose_field(name, partial(self._end_text, end), partial(self._with_end, end), reason)
            self._end_fields.append(describe(field, name, tip))
        self._automatic = button("Automatic", "Let the image set the colour limits and the level.", self._let_go)
        form.add_rows(self.histogram, hbox(*((field, 1) for field in self._end_fields), self._automatic), reason)
        form.field(
            "dB below peak",
            "Run the colours from the image's highest value down to this many dB below it.",
            lambda view: _text(view.below_peak),
            lambda view, text: view.with_setting("below_peak", (value := _number(text)) and abs(value)),
        ).setPlaceholderText("such as 20")
        self._choice("Colour scale", "Colour by 20 log₁₀ of the image, or by the image itself.", SCALES, "scale")
        self._choice("Colour map", "Each one rises evenly in lightness.", COLOURS, "colour_map")
        self._framed = form.check("Frame what was found", FRAMED_TIP, "framed")

    def _let_go(self) -> None:
        view = replace(self._document.scenario.view, limits=None, below_peak=None, level_value=None, level=View.level)
        self._document.change("view", view, "Change view")

    def _volume_rows(self) -> None:
        self._heading("3-D")
        self._rendering = self._choice("Rendering", "How the 3-D view draws a volume.", RENDERINGS, "rendering")
        self._level = self._form.field(
            "Level",
            "The image's value on the surfaces, in the units of the colour scale and within its limits.",
            lambda view: _text(view.level_value),
            lambda view, text: view.with_setting("level_value", _number(text)),
            "Isosurface level",
        )
        self._opacity = QSlider(Qt.Orientation.Horizontal)
        self._opacity.setRange(0, 100)
        self._opacity.valueChanged.connect(self._set_opacity)
        self._form.add("Opacity", self._opacity, "How much the image hides of what is behind it.")

    def _set_opacity(self, percent: int) -> None:
        if percent != round(100 * self._document.scenario.view.opacity):
            self._document.change_view("opacity", percent / 100)

    def _overlay_rows(self) -> None:
        self._heading("Overlays")
        tip = "Draw the {}, in the views and in exported pictures."
        self._switches = {name: check_box(title, tip.format(title.lower())) for name, title in OVERLAYS.items()}
        self._form.layout.addRow(grid := QGridLayout())
        grid.setSpacing(2)
        for index, (name, box) in enumerate(self._switches.items()):
            box.clicked.connect(lambda on, name=name: self._document.change_view(name, on))
            grid.addWidget(box, *divmod(index, 2))

    def show_frame(self, frame: Frame) -> None:
        self._frame = frame
        if not frame.quick:
            self._refresh()

    def showEvent(self, event: QEvent) -> None:
        self._refresh()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and self.widget():
            self.histogram.apply_theme()

    def _refresh(self) -> None:
        scenario, frame = self._document.scenario, self._frame
        view = scenario.view
        if not self.isVisible() or self._document.dragging or self._drawn == (view, frame):
            return
        self._drawn = view, frame
        self._form.refresh()
        self._opacity.setValue(round(100 * view.opacity))
        for name, box in self._switches.items():
            box.setChecked(getattr(view, name))
        self._automatic.setEnabled(bool(view.limits or view.below_peak) or view.level_value is not None)
        self._form.set_visible(self._framed, can_be_framed(scenario))
        if frame is None:
            return
        solid, (low, high) = min(frame.region.shape) > 1, self._ends()
        with_level = solid and view.rendering in ("peaks", "isosurface")
        self._rendering.setEnabled(solid)
        self._level.setEnabled(with_level)
        self._switches["true_markers"].setEnabled(scenario.source is None)
        self._switches["antennas"].setEnabled(frame.has_antennas)
        values = low, high, low + view.level * (high - low)
        for field, value in zip((*self._end_fields, self._level), values, strict=True):
            field.setPlaceholderText(f"{value:.3g}" + " dB" * (view.scale == "db"))
        self.histogram.show_image(frame.coloured, view, with_level)
