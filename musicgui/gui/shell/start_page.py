"""The start page offers to build a scene, open a measurement or see the paper's examples."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QFrame, QLabel, QMenu, QPushButton, QSizePolicy, QVBoxLayout, QWidget

from musicgui.gui.commands.file_commands import FileCommands
from musicgui.gui.shell.manual import show_manual
from musicgui.gui.state.preferences import Preferences
from musicgui.gui.widgets import theme
from musicgui.gui.widgets.fields import Note, button
from musicgui.gui.widgets.layouts import STRETCH, hbox, vbox
from musicgui.project import examples
from musicgui.project.files.scenario_file import read_scenario

_CARD = 340  # pixels across
_RECENT = 5  # as many as fit on a small screen
_FIGURES = ("Noise", "Number of scatterers", "Number of directions", "Wavenumber", "Strengths", "Heavy noise")
_STYLE = f"""
    #card {{ background: palette(base); border: 1px solid rgba(128, 136, 150, 70); border-radius: 10px; }}
    #main {{ background: {theme.ACCENT}; color: white; border: 1px solid {theme.ACCENT}; }}
    #main:hover {{ background: #3f80e2; }}
    #main, #other {{ border-radius: 5px; padding: 6px 14px; }}
    #other {{ border: 1px solid rgba(128, 136, 150, 170); }}
    #link {{ border: 1px solid transparent; border-radius: 4px; padding: 3px 0; }}
    #link {{ text-align: left; color: palette(link); }}
    #link::menu-indicator {{ image: none; }}
    #link:hover, #other:hover {{ background: rgba(128, 136, 150, 45); }}
    #link:focus, #main:focus, #other:focus {{ border-color: palette(text); }}
"""


def _heading(text: str, scale: float) -> QLabel:
    label = QLabel(text)
    font = label.font()
    font.setPointSizeF(scale * font.pointSizeF())
    font.setBold(True)
    label.setFont(font)
    return label


def _button(kind: str, text: str, tip: str, act: Callable[[], object]) -> QPushButton:
    push_button = button(text, tip, act)
    push_button.setObjectName(kind)
    push_button.setCursor(Qt.CursorShape.PointingHandCursor)
    return push_button


class _Drawing(QWidget):
    def __init__(self, name: str) -> None:
        super().__init__()
        self._svg = QSvgRenderer(str(examples.RESOURCES / "icons" / f"{name}.svg"), self)
        self.setFixedHeight(round((_CARD - 34) * self._svg.viewBoxF().height() / self._svg.viewBoxF().width()))

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            self._svg.render(painter, QRectF(self.rect()))


class _Card(QFrame):
    """One of the three choices, with a drawing, buttons and a list of links."""

    def __init__(self, drawing: str, title: str, text: str, buttons: list[QPushButton], more: str) -> None:
        super().__init__()
        self.setObjectName("card")
        self.setFixedWidth(_CARD)
        about = Note(text)
        about.setAlignment(Qt.AlignmentFlag.AlignTop)
        about.setFixedHeight(3 * self.fontMetrics().lineSpacing() + 4)
        top = _Drawing(drawing), 12, _heading(title, 1.35), 5, about, 4
        rest = hbox(*buttons, STRETCH, spacing=8), 14, Note(more), 3, STRETCH
        self._column = vbox(*top, *rest, on=self, margins=(16, 16, 16, 12), spacing=0)

    def link(self, text: str, tip: str, act: Callable[[], object]) -> QPushButton:
        short = self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideMiddle, _CARD - 44)
        self._column.insertWidget(self._column.count() - 1, link := _button("link", short.replace("&", "&&"), tip, act))
        return link


class StartPage(QWidget):
    def __init__(self, files: FileCommands, preferences: Preferences) -> None:
        super().__init__()
        self._files, self._preferences = files, preferences
        self.setAccessibleName("Start")
        self.setStyleSheet(_STYLE)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        cards = hbox(self._build(), self._measure(), self._paper(), spacing=18)
        tip = "Five minutes to a figure."
        tutorial = _button("link", "Tutorial", tip, lambda: show_manual(self.window(), "tutorial.md"))
        about = hbox((Note("Find small scatterers from the waves that they send back."), 1), tutorial)
        vbox(_heading("musicgui", 2.4), about, 14, cards, on=(middle := QWidget()), spacing=2)
        middle.setSizePolicy(QSizePolicy.Policy.Maximum, QSizePolicy.Policy.Maximum)
        QVBoxLayout(self).addWidget(middle, 0, Qt.AlignmentFlag.AlignCenter)

    def _example(self, path: Path) -> Callable[[], None]:
        return partial(self._files.open, path, example=True)

    def _link_example(self, card: _Card, path: Path) -> None:
        card.link(read_scenario(path).title, "Open this example.", self._example(path))

    def _build(self) -> _Card:
        buttons = [
            _button("main", "Start in 3-D", "Begin with four scatterers in a volume.", self._example(examples.START)),
            _button("other", "Start in a plane", "Begin with one scatterer in a plane.", self._example(examples.NEW)),
        ]
        text = "Place scatterers, choose the waves and the noise, and watch them being found as you drag."
        card = _Card("build", "Build a scene", text, buttons, "Or begin with a rig")
        for path in (examples.ANTENNAS, examples.ROUGH_RIG, examples.TURNTABLE):
            self._link_example(card, path)
        return card

    def _measure(self) -> _Card:
        files, recent = self._files, [path for path in self._preferences.recent() if os.path.exists(path)][:_RECENT]
        buttons = [
            _button("main", "Open a file…", "Open a data file or a saved scenario.", files.ask_open),
            _button("other", "Open a folder…", "Open a measurement that has many files.", files.ask_open_folder),
        ]
        text = "Far fields, analyser sweeps or echoes. You can also drop files anywhere on this window."
        card = _Card("measure", "Open a measurement", text, buttons, "Recent" if recent else "Or try a sample")
        for path in recent:
            card.link(path.name, str(path), partial(files.open, path, members=self._preferences.recent_members(path)))
        if not recent:
            self._link_example(card, examples.ECHOES)
        return card

    def _paper(self) -> _Card:
        paths = examples.paper()
        buttons = [_button("main", "Six scatterers", "Open the last setting of figure 2.", self._example(paths[5]))]
        text = "The 18 settings of the paper on the MUSIC method that this program follows, computed afresh."
        card = _Card("paper", "See the paper's examples", text, buttons, "Or choose by figure")
        for index, subject in enumerate(_FIGURES):
            link = card.link(f"Figure {index + 1}: {subject}", "Choose one of its three settings.", lambda: None)
            link.setMenu(menu := QMenu(link))
            for path in paths[3 * index : 3 * index + 3]:
                menu.addAction(read_scenario(path).title, self._example(path))
        return card
