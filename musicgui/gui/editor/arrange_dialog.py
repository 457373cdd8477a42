"""Choosing a ready arrangement of scatterers."""

from dataclasses import dataclass, replace

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QWidget

from musicgui.base.arrays import Array
from musicgui.data.region import Region, round_up, sides
from musicgui.gui.state import edits
from musicgui.gui.state.document import Document
from musicgui.gui.widgets.fields import Field, Form
from musicgui.project.scenario import region_of
from musicgui.project.scenes.arrangements import ARRANGEMENTS, arrange
from musicgui.project.settings.measures import units_of
from musicgui.units.quantities import LENGTH
from musicgui.units.setting import setting, settings_of


@dataclass(frozen=True)
class _Plan:
    kind: str
    region: Region
    count: int = setting(6, "Count", "How many scatterers.", since=1)
    size: float = setting(1.0, "Width", "From end to end, about the region's middle.", since=1, dimension=LENGTH)
    seed: int = setting(1, "Seed", "Another whole number gives another cloud.", since=1)
    replacing: bool = setting(True, "Replace the present scatterers", "Off: these are added to them.", since=1)

    def __post_init__(self) -> None:
        self.positions()

    def positions(self) -> Array:
        return arrange(self.kind, self.count, self.size, self.region, self.seed)


class ArrangeDialog(QDialog):
    def __init__(self, parent: QWidget, document: Document, kind: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(ARRANGEMENTS[kind])
        self._document = document
        region = region_of(document.scenario)
        shortest = min(sides(region)[sides(region) > 0], default=10 * region.step)
        self._plan = _Plan(kind, region, 2 if kind == "lattice" else 6, round_up(0.75 * shortest))
        form = Form(self, lambda: self._plan, self._replan, lambda: units_of(document.scenario))
        count, size, seed, replacing = settings_of(_Plan)
        form.setting(replace(count, title="Count a side") if kind == "lattice" else count)
        form.setting(size)
        if kind == "cloud":
            form.setting(seed)
        form.setting(replacing)
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        form.layout.addRow(self.buttons)
        form.refresh()

    def _replan(self, plan: _Plan, name: str) -> None:
        self._plan = plan

    def accept(self) -> None:
        fields = self.findChildren(Field)
        for field in fields:
            field.finish()
        if any(field.invalid for field in fields):
            return
        scenario, plan = self._document.scenario, self._plan
        kept = () if plan.replacing else scenario.scene.scatterers
        places = [edits.vector(position, plan.size / 1e4) for position in plan.positions()]
        taken = {point.position for point in kept}
        points = [edits.new_point(scenario, place) for place in places if place not in taken]
        self._document.edit(edits.with_points(scenario, [*kept, *points]), f"Arrange as a {plan.kind}")
        super().accept()
