"""The settings of a study."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QGridLayout, QWidget

from musicgui.base.errors import InputError, whole
from musicgui.base.parallel import cores
from musicgui.gui.widgets.fields import Field, Form, Note, describe, reason_note
from musicgui.physics.rig_faults import BROKEN
from musicgui.project.files.study_file import Study, keys_for
from musicgui.project.scenario import WAVES, Scenario
from musicgui.project.settings.measures import dimension_of, units_of
from musicgui.project.settings.setting_names import grouped, in_editor, title_of
from musicgui.studies import wording
from musicgui.studies.wording import METHOD_TITLES
from musicgui.units import numerals

_SUGGESTED: dict[str, list[Any]] = {
    "noise.delta": [0.05, 0.1, 0.2, 0.5, 1, 2],
    "observation.count": [8, 12, 16, 24, 32, 48],
    "incidence.count": [2, 4, 8, 16, 32],
    "multiple_scattering": [True, False],
    "analysis.side": ["observation", "incidence", "both"],
    "dimensions": [2, 3],
    "analysis.method": ["svd", "pinv", "tfm"],
    "analysis.coupling": ["auto", "calibrated", "free"],
    **{f"{side}.layout": ["circle", "sphere"] for side in ("observation", "incidence")},
    "analysis.self_calibration": [False, True],
    "rig.gain_spread": [0, 0.02, 0.05, 0.1, 0.2, 0.4],
    "rig.phase_spread_deg": [0, 2, 5, 10, 20, 40],
    "rig.pointing_spread_deg": [0, 0.5, 1, 2, 4, 8],
    "rig.leakage": [0, 0.1, 0.3, 1, 3, 10],
    "rig.response_ripple": [0, 0.05, 0.1, 0.2, 0.4],
    "band.count": [12, 25, 50, 100],
    "band.width": [0.05, 0.1, 0.2, 0.4, 0.8],
    "bistatic_angle_deg": [0, 30, 60, 90, 120],
    **{f"rig.{kind}": [0, 1, 2, 4] for kind in BROKEN},
}
_WHOLE_LAYOUTS = ("observation", "incidence")  # their values are tables, which only a study file gives
_IN_WAVELENGTHS = {
    "step": (0.05, 0.1, 0.2, 0.4),
    "separation": (0.05, 0.1, 0.2, 0.5, 1),
    "distance": (5, 10, 20, 50, 100),
    "pitch": (0.25, 0.5, 1, 2),
    "position_spread": (0, 0.01, 0.02, 0.05, 0.1),
    "delay": (0, 1, 2, 5, 10),
    "cable_spread": (0, 0.05, 0.1, 0.2, 0.5),
}


@dataclass(frozen=True)
class Draft:
    """A study while it is being set up, with how to run it."""

    scenario: Scenario
    keys: tuple[str, ...] = ("noise.delta", "")
    values: tuple[list[Any], ...] = (_SUGGESTED["noise.delta"], [])
    trials: int = 30
    methods: tuple[str, ...] = Study.methods
    title: str = ""
    workers: int = cores()
    scheduler: str = ""

    def study(self) -> Study:
        if self.keys[0] == self.keys[1]:
            raise InputError("The two settings are the same. Choose another, or none.")
        vary = {key: values for key, values in zip(self.keys, self.values, strict=True) if key}
        return Study(self.scenario, vary, self.trials, self.methods, self.title)

    def holding(self, study: Study) -> "Draft":
        keys, values = (*study.vary, "")[:2], (*study.vary.values(), [])[:2]
        return Draft(
            study.scenario, keys, values, study.trials, study.methods, study.title, self.workers, self.scheduler
        )

    def varying(self, slot: int, key: str, values: list[Any]) -> "Draft":
        keys, lists = list(self.keys), list(self.values)
        keys[slot], lists[slot] = key, values
        return replace(self, keys=tuple(keys), values=tuple(lists), title="")


def _suggested(scenario: Scenario, key: str) -> list[Any]:
    scene = scenario.scene
    wavelength = math.tau / float(scene.wave.k.max())
    if key in WAVES:
        middle = scene.wave.middle().expressed_as(key).values[0]
        return [float(f"{share * middle:.3g}") for share in (0.5, 1, 1.5, 2)]
    if key == "scatterers.count":
        return list(range(1, len(scene.scatterers) + 1))[-6:]
    lengths = [float(f"{share * wavelength:.2g}") for share in _IN_WAVELENGTHS.get(key.rpartition(".")[2], ())]
    return lengths or _SUGGESTED.get(key, [])


def _with_key(slot: int, draft: Draft, key: str) -> Draft:
    return draft if key == draft.keys[slot] else draft.varying(slot, key, _suggested(draft.scenario, key))


def _values_text(slot: int, draft: Draft) -> str:
    return wording.show_values(draft.keys[slot], draft.values[slot], units_of(draft.scenario))


def _with_values(slot: int, draft: Draft, text: str) -> Draft:
    key, other = draft.keys[slot], draft.keys[1 - slot]
    vary = {key: wording.typed_values(key, text)}
    if other in (*WAVES, "speed") and other != key and draft.values[1 - slot]:  # λ is then no unit
        vary[other] = draft.values[1 - slot][:1]
    return draft.varying(slot, key, Study(draft.scenario, vary).vary[key])


class StudyForm(QWidget):
    changed = Signal()

    def __init__(self, scenario: Scenario) -> None:
        super().__init__()
        self.draft = Draft(scenario)
        self.form = form = Form(
            self, lambda: self.draft, lambda draft, name: self.show_draft(draft), lambda: units_of(self.draft.scenario)
        )
        self._scene, self.problem = Note(), reason_note()  # the window places the latter
        form.layout.addRow(self._scene)
        self._keys, self._values = [], []
        for slot, (label, name) in enumerate((("Vary", "First"), ("And", "Second"))):
            tip = "Two settings give a heat map."
            self._keys.append(
                form.choice(
                    label,
                    tip,
                    {},
                    partial(lambda slot, d: d.keys[slot], slot),
                    partial(_with_key, slot),
                    f"{name} setting",
                )
            )
            self._values.append(
                form.field(
                    "   over",
                    "Values, with semicolons between them. They may have units, as in 1; 2; 5 mm.",
                    partial(_values_text, slot),
                    partial(_with_values, slot),
                    f"{name} values",
                )
            )

        def count(text: str) -> int:
            return whole(numerals.typed_whole(text), "The count", 1)

        form.value_field(
            "Trials",
            "Draws of noise and faults for each setting. All methods get the same.",
            "trials",
            count,
            str,
        )
        self._methods = {name: QCheckBox(title) for name, title in METHOD_TITLES.items()}
        form.layout.addRow(grid := QGridLayout())
        for number, box in enumerate(self._methods.values()):
            describe(
                box,
                box.text(),
                "An image answers with as many peaks as the rank; a fit, with its confident scatterers.",
            )
            box.clicked.connect(self._pick_methods)
            grid.addWidget(box, number % 2, number // 2)
        form.value_field("Workers", "Processes on this machine.", "workers", count, str)
        tip = "The address of a Dask scheduler that you trust, such as tcp://host:8786. Empty: this machine."
        form.value_field("Scheduler", tip, "scheduler", str.strip, str).setPlaceholderText("this machine")
        self.show_draft(self.draft)

    def _pick_methods(self) -> None:
        self.show_draft(
            replace(self.draft, methods=tuple(name for name, box in self._methods.items() if box.isChecked()))
        )

    def show_draft(self, draft: Draft) -> None:
        self.draft, count = draft, len(draft.scenario.scene.scatterers)
        self._scene.say(f"Scene: {draft.scenario.title or 'untitled'}, with {count} scatterer{'s' * (count != 1)}.")
        keys = [key for key in keys_for(draft.scenario.scene) if key not in _WHOLE_LAYOUTS]
        for slot, box in enumerate(self._keys):
            groups = grouped([*keys, draft.keys[slot]])
            titled = {group: {key: title_of(key) for key in members} for group, members in groups.items()}
            box.offer_groups({"": {"": "nothing else"} if slot else {}} | titled)
            self.form.set_label(self._values[slot], "   over", dimension_of(draft.keys[slot], self.form.units()))
        self.form.refresh()
        self.form.set_visible(self._values[1], bool(draft.keys[1]))
        for name, check in self._methods.items():
            check.setChecked(name in draft.methods)
        self.problem.say("")
        self.changed.emit()

    def study(self) -> Study | None:
        """None, with the reason shown, if the settings make no study."""
        fields = [field for field in self.findChildren(Field) if field.isVisible()]
        for field in fields:
            field.finish()
        try:
            return None if any(field.invalid for field in fields) else self.draft.study()
        except InputError as error:
            self.problem.say(in_editor(error))
            return None
