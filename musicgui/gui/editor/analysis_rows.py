"""The editor's rows for the searched region and the analysis. Those that the data have no use for are left out."""

from functools import lru_cache, partial

from PySide6.QtWidgets import QLineEdit, QWidget

from musicgui.data.region import AXES, Region
from musicgui.gui.running.runner import Runner
from musicgui.gui.state import edits
from musicgui.gui.state.document import Document
from musicgui.gui.widgets.fields import Form, describe, reason_note
from musicgui.gui.widgets.layouts import TIGHT, hbox
from musicgui.imaging.subspace import check_rank, shapes_of
from musicgui.project.scenario import Scenario, region_of
from musicgui.project.settings.schema import settings_at
from musicgui.units.quantities import LENGTH

_region_of = lru_cache(1)(region_of)  # six fields ask for it, and with many antennas it takes a while


class RegionRows:
    def __init__(self, form: Form[Scenario], document: Document, runner: Runner) -> None:
        self._form, self._document, self._runner = form, document, runner
        self._ends: list[QWidget] = []
        for axis, name in enumerate(AXES):
            reason, tip = reason_note(), f"The region's ends along {name}. Equal ends make it flat."
            row = hbox(on=(pair := QWidget()), margins=TIGHT)
            for index, end in enumerate(("from", "to"), 2 * axis):
                show, put = partial(self._bound, index), partial(self._with_bound, index)
                row.addWidget(describe(form.loose_field("region", show, put, reason), f"{name} {end}", tip))
            form.add(name, pair, tip)
            form.layout.addRow(reason)
            self._ends.append(pair)
        self._rows = {setting.name: form.setting(setting) for setting in settings_at("search") if setting.row}

    def _region(self) -> Region:
        scenario, frame = self._document.scenario, self._runner.frame
        return frame.region if scenario.source and frame else _region_of(scenario)

    def _bound(self, index: int, scenario: Scenario) -> str:
        return self._form.units().show((scenario.search.bounds or self._region().bounds)[index], LENGTH)

    def _with_bound(self, index: int, scenario: Scenario, text: str) -> Scenario:
        return edits.with_bound(scenario, self._region(), index, self._form.units().real(text, LENGTH))

    def refresh(self, scenario: Scenario) -> None:
        form, frame = self._form, self._runner.frame
        for name, pair in zip(AXES, self._ends, strict=True):
            form.set_label(pair, name, LENGTH)
        if frame and not frame.quick and isinstance(field := self._rows["step"], QLineEdit):
            step = form.units().show(frame.region.step, LENGTH)
            field.setPlaceholderText("automatic" if scenario.search.step else f"automatic ({step})")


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
        for name, imposed in vars(analysis.steering).items():  # the mouse sets these, but two are worth typing
            typed = scenario.source is not None and name in ("count", "known")
            form.set_visible(self._rows[name], typed or imposed not in (None, ()))
