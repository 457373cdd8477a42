"""The editor's rows for the analysis. Those that the data have no use for are left out."""

from PySide6.QtWidgets import QLineEdit

from musicgui.gui.running.runner import Runner
from musicgui.gui.state.document import Document
from musicgui.gui.widgets.fields import Form
from musicgui.imaging.subspace import check_rank, shapes_of
from musicgui.project.scenario import Scenario
from musicgui.project.settings.schema import settings_at


class AnalysisRows:
    def __init__(self, form: Form[Scenario], document: Document, runner: Runner) -> None:
        self._form, self._document, self._runner = form, document, runner
        self._rows = {
            setting.name: form.setting(setting, self._check_rank) if setting.name == "rank" else form.setting(setting)
            for setting in settings_at("analysis")
            if setting.row
        }

    def _check_rank(self, rank: int | None) -> None:
        frame = self._runner.frame
        if rank is not None and frame and self._runner.current and (subspaces := frame.run.outcome.subspaces):
            check_rank(rank, shapes_of(subspaces), self._document.scenario.analysis.side)

    def refresh(self, scenario: Scenario) -> None:
        form, frame, analysis = self._form, self._runner.frame, scenario.analysis
        rank, side, outliers = (self._rows[name] for name in ("rank", "side", "keep_outliers"))
        if frame and not frame.quick and isinstance(rank, QLineEdit):
            rank.setPlaceholderText("automatic" + f" ({frame.result.rank})" * (not analysis.rank))
        subspace = not frame or bool(frame.run.outcome.subspaces)
        form.set_visible(rank, subspace or not analysis.fit or bool(analysis.rank))  # it also counts peaks
        form.set_visible(side, (subspace and analysis.method != "tfm") or analysis.side != "observation")
        echoes = bool(frame and frame.run.outcome.data.timed)  # which are not searched for outliers
        form.set_visible(outliers, (subspace and not echoes) or analysis.keep_outliers)
