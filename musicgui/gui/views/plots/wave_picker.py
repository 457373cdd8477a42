"""Picks the wave that a view shows: from a list where there are few, and with a slider along a sweep."""

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QLabel, QSlider, QWidget

from musicgui.data.measurements import SWEEP
from musicgui.gui.views.plots.spans import frequency_scale
from musicgui.gui.widgets.fields import Choice, describe
from musicgui.gui.widgets.layouts import STRETCH, hbox
from musicgui.workflow import Run

_TIP = "Which of the waves the singular values, F and the field are shown for."


class WavePicker(QWidget):
    picked = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.list = describe(Choice({}), "Wavenumber shown", _TIP)
        self.slider = describe(QSlider(Qt.Orientation.Horizontal), "Frequency shown", _TIP)
        self._label, self._k = QLabel(), np.empty(0)
        self._titles: list[str] = []
        hbox(QLabel("Shown for"), self.list, (self.slider, 1), self._label, STRETCH, on=self, margins=(4, 2, 4, 0))
        self.list.activated.connect(self.slider.setValue)
        self.slider.valueChanged.connect(self._follow)

    @property
    def several(self) -> bool:
        return len(self._k) > 1

    @property
    def index(self) -> int:
        return self.slider.value()

    def offer(self, run: Run) -> None:
        """Offer the run's frequencies. The one shown stays if the band still holds it; a sweep starts in its middle."""
        k, many = run.outcome.data.k, len(run.outcome.data.k) >= SWEEP
        if np.array_equal(k, self._k):
            return
        before = self._k[self.index] if len(self._k) > 1 else np.nan
        index = int(np.abs(k - before).argmin()) if k.min() <= before <= k.max() else len(k) // 2 * many
        if run.speed and many:
            hertz = k * run.speed / (2 * np.pi)
            self._titles = list(map(frequency_scale(run, hertz.max()).show, hertz))
        else:
            self._titles = [f"k = {wavenumber:.4g}" for wavenumber in k]
        self._k = k
        gone = run.sweep.k[np.array(run.scenario.analysis.exclude_frequencies, int) - 1] if run.sweep else ()
        headings: dict[str, dict[int, str]] = {f"k = {wavenumber:.4g}, excluded": {} for wavenumber in gone}
        self.list.offer_groups({} if many else {"": dict(enumerate(self._titles))} | headings)
        self.list.setVisible(not many)
        for widget in (self.slider, self._label):
            widget.setVisible(many)
        self.blockSignals(True)
        self.slider.setMaximum(len(k) - 1)
        self.slider.setValue(index)
        self._follow()
        self.blockSignals(False)

    def _follow(self) -> None:
        self._label.setText(self._titles[self.index])
        self.list.setCurrentIndex(self.index)
        self.picked.emit()
