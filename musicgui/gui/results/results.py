"""The result panel: the table of found scatterers, with the summary and the warnings beside it."""

import csv
import html
import io
import re
from functools import partial

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QGuiApplication, QResizeEvent
from PySide6.QtWidgets import QSplitter, QTextBrowser

from musicgui.data.result import Scatterer
from musicgui.gui.results.found_table import FoundTable
from musicgui.gui.running.freshness import Freshness, with_result
from musicgui.gui.running.runner import Runner
from musicgui.gui.state import edits, listing, steering
from musicgui.gui.state.document import Document
from musicgui.gui.state.frame import Frame
from musicgui.gui.views.dragging import copy_position
from musicgui.gui.views.steering_menus import SteeringMenu, popup_menu
from musicgui.gui.widgets import theme
from musicgui.io.choices import read_as
from musicgui.notices import WINDOW, word
from musicgui.project.scenes.point_rows import as_literal

_MIN_NOTES_WIDTH = 280  # pixels, for some forty letters to a line
_WARNING_SHARE = 0.4  # of the panel, that warnings get at the cost of the columns that can be spared


def _warning(text: str, colour: str) -> str:
    """Format a warning as HTML, with the problem in colour and the remedy plain."""
    what, *remedy = re.split(r"(?<=[.:]) ", html.escape(text), maxsplit=1)
    return f'<span style="color:{colour}">⚠ {what}</span> {"".join(remedy)}'


def _copy_rows(numbers: tuple[int, ...], frame: Frame) -> None:
    rows = [row for row in listing.rows(frame) if row.number in numbers or not numbers]
    titles, text = listing.titles(rows), io.StringIO()
    lines = [["Number", *titles]]
    for row in rows:
        cells = {title: cell.replace("−", "-") for title, cell in row.cells.items()}
        cells["Label"] = as_literal(row.cells["Label"])
        lines.append([str(row.number), *(cells.get(title, "") for title in titles)])
    csv.writer(text, "excel-tab", lineterminator="\n").writerows(lines)
    QGuiApplication.clipboard().setText(text.getvalue())


def _copy_position(number: int, frame: Frame) -> None:
    if number in frame.numbers:
        found = frame.result.scatterers[frame.numbers.index(number)]
        copy_position(edits.vector(found.position, frame.region.step / 1000))


class Results(QSplitter):
    def __init__(self, document: Document, runner: Runner, freshness: Freshness) -> None:
        super().__init__(childrenCollapsible=False)
        self._document, self._runner, self._freshness = document, runner, freshness
        self._frame: Frame | None = None
        self._unfolded = self._preview = False
        self.table, self.notes = FoundTable(document), QTextBrowser(openLinks=False)
        self.notes.setAccessibleName("Summary and warnings")
        self.notes.setMinimumWidth(_MIN_NOTES_WIDTH)
        self.notes.anchorClicked.connect(self._fold)
        self.addWidget(self.table)
        self.addWidget(self.notes)
        self.table.copy_wanted.connect(self.copy)
        self.table.dismissal_wanted.connect(self.dismiss)
        self.table.menu_wanted.connect(self._offer_menu)
        document.selection_changed.connect(self._show_notes)
        document.replaced.connect(self._forget)
        document.position_wanted.connect(lambda row: with_result(self, runner, partial(_copy_position, row), "Copy"))
        freshness.changed.connect(self._show)
        runner.provisional_changed.connect(self._show)

    def copy(self) -> None:
        """Copy the selected rows, or all if none is selected."""
        with_result(self, self._runner, partial(_copy_rows, self._document.selected_numbers), "Copy")

    @property
    def _shown(self) -> Frame | None:
        status = self._freshness.status
        return self._runner.provisional or (None if status and status.hides else self._frame)

    @property
    def dismissible(self) -> list[Scatterer]:
        """The selected rows, unless they are provisional."""
        frame = self._shown
        return frame.rows_numbered(self._document.selected_numbers) if frame and not frame.provisional else []

    def dismiss(self) -> None:
        if rows := self.dismissible:
            self._document.select(())  # or a second Delete, in a view, would take a true scatterer
            self._document.steer("Dismiss", partial(steering.dismissed, rows=rows))

    def _offer_menu(self, at: QPoint) -> None:
        if frame := self._shown:
            items = SteeringMenu(menu := popup_menu(self), self._document, frame)
            items.add_rows(self._document.selected_numbers)
            items.add_general()
            menu.popup(at)

    def show_frame(self, frame: Frame) -> None:
        was_preview, self._preview = self._preview, frame.quick
        if not frame.quick:  # a drag's rough peaks are not worth reading
            self._frame = frame
        if not (was_preview and frame.quick):
            self._show()

    def _forget(self) -> None:
        self._frame = None
        self._show()

    def _show(self) -> None:
        frame, outdated = self._shown, bool(self._freshness.status) or self._preview
        self.table.show_rows(listing.rows(frame) if frame else [], dimmed=outdated and not self._runner.provisional)
        self.table.setVisible(bool(self.table.rows))
        self._share_width()
        self._show_notes()

    def _show_notes(self) -> None:
        frame, status = self._shown, self._freshness.status
        outdated = bool(status) or self._preview
        colours, paragraphs = theme.current(), self._paragraphs(frame, outdated) if frame else []
        if outdated:
            state = html.escape(status.text if status else "These numbers follow once the scatterers rest.")
            colour = colours.warning if status and frame else colours.faint
            paragraphs.insert(0, f'<b style="color:{colour}">{state}</b>')
        colour, flag = colours.faint if outdated else colours.text, Qt.TextInteractionFlag
        self.notes.setTextInteractionFlags(flag.LinksAccessibleByMouse if outdated else flag.TextBrowserInteraction)
        self.notes.setHtml("".join(f'<p style="margin:0 0 4px 0; color:{colour}">{text}</p>' for text in paragraphs))

    def _share_width(self) -> None:
        """Divide the panel between the table and the notes, which get more if there are warnings."""
        warned = bool(self._frame and self._frame.run.outcome.findings)
        room = max(int(self.width() * (1 - _WARNING_SHARE * warned)), self.table.least_width)
        width = min(self.table.wanted_width, room, self.width() - _MIN_NOTES_WIDTH)
        self.setSizes([width, self.width() - width])

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._share_width()

    def _fold(self) -> None:
        self._unfolded = not self._unfolded
        self._show()

    def _read_as(self, frame: Frame) -> str:
        premises, mark = frame.run.premises, "▾" if self._unfolded else "▸"
        link = f'<a href="#read-as" style="text-decoration:none">{mark} Read as</a>'
        if not self._unfolded:
            return f"{link} {html.escape(read_as.brief(premises, WINDOW))}"
        return "<br>".join([link, *(html.escape(line) for line in read_as.lines(premises, WINDOW))])

    def _paragraphs(self, frame: Frame, outdated: bool) -> list[str]:
        """Return the verdict on a selected row, the summary, the warnings and how the file was read, as HTML."""
        colours, outcome, warnings = theme.current(), frame.run.outcome, listing.warnings(frame)
        counted = f" {len(warnings)} warnings:" * (len(warnings) > 1)  # since some may lie below the panel's edge
        count, _, rest = html.escape(listing.summary(frame)).partition(". ")
        chosen = [row for row in self.table.rows if (row.number,) == self._document.selected_numbers]
        paragraphs = [f"<b>Scatterer {row.number}.</b> {html.escape(row.verdict)}" for row in chosen]
        paragraphs.append(f"<b>{count}{'.' * bool(rest)}</b> {rest}{counted}")
        paragraphs += [_warning(warning, colours.faint if outdated else colours.warning) for warning in warnings]
        if frame.run.measurement:
            paragraphs.append(self._read_as(frame))
        if outcome.scale and not any(finding is outcome.scale for finding in outcome.findings):
            paragraphs.append(f'<span style="color:{colours.faint}">{html.escape(word(outcome.scale, WINDOW))}</span>')
        return paragraphs
