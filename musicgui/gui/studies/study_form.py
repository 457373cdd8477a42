"""The settings of a study."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QWidget

from musicgui.base.errors import InputError, whole
from musicgui.base.parallel import cores
from musicgui.gui.widgets.fields import Field, Form, Note, check_box, reason_note
from musicgui.project.files.study_file import Study, keys_for
from musicgui.project.scenario import WAVES, Scenario
from musicgui.project.settings.measures import dimension_of, units_of
from musicgui.project.settings.schema import STUDY_KEYS, grouped, in_editor, title_of
from musicgui.studies import wording
from musicgui.studies.wording import METHOD_TITLES
from musicgui.units.quantities import LENGTH, PATH
from musicgui.units.setting import setting, settings_of

_WHOLE_LAYOUTS = ("observation", "incidence")  # their values are tables, which only a study file gives


@dataclass(frozen=True)
class Draft:
    """A study while it is being set up, with how to run it."""

    scenario: Scenario
    keys: tuple[str, ...] = ("noise.delta", "")
    values: tuple[list[Any], ...] = (list(STUDY_KEYS["noise.delta"].study or ()), [])
    trials: int = setting(30, "Trials", "Draws of noise and faults, the same for all methods.", since=1)
    methods: tuple[str, ...] = Study.methods
    title: str = ""
    workers: int = setting(cores(), "Workers", "Processes on this machine.", since=1)
    scheduler: str = setting(
        "", "Scheduler", "A Dask scheduler that you trust, such as tcp://host:8786.", since=1, empty="this machine"
    )

    def study(self) -> Study:
        if self.keys[0] == self.keys[1]:
            raise InputError("The two settings are the same. Choose another, or none.")
        vary = {key: values for key, values in zip(self.keys, self.values, strict=True) if key}
        return Study(self.scenario, vary, self.trials, self.methods, self.title)

    def holding(self, study: Study) -> "Draft":
        keys, values = (*study.vary, "")[:2], (*study.vary.values(), [])[:2]
        shared = {name: getattr(study, name) for name in ("scenario", "trials", "methods", "title")}
        return replace(self, keys=keys, values=values, **shared)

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
    if not (described := STUDY_KEYS.get(key)) or not described.study:
        return []
    if described.dimension in (LENGTH, PATH):
        return [float(f"{share * wavelength:.2g}") for share in described.study]
    return list(described.study)


def _key(slot: int, draft: Draft) -> str:
    return draft.keys[slot]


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


def _check_count(count: int) -> None:
    whole(count, "The count", 1)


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
            key, with_key = partial(_key, slot), partial(_with_key, slot)
            self._keys.append(form.choice(label, "Two settings give a heat map.", {}, key, with_key, f"{name} setting"))
            tip = "Values, with semicolons between them. They may have units, as in 1; 2; 5 mm."
            text, with_text = partial(_values_text, slot), partial(_with_values, slot)
            self._values.append(form.field("   over", tip, text, with_text, f"{name} values"))
        trials, workers, scheduler = settings_of(Draft)
        form.setting(trials, _check_count)
        tip = "An image answers with as many peaks as the rank; a fit, with its confident scatterers."
        self._methods = {name: check_box(title, tip) for name, title in METHOD_TITLES.items()}
        form.layout.addRow(grid := QGridLayout())
        for number, box in enumerate(self._methods.values()):
            box.clicked.connect(self._pick_methods)
            grid.addWidget(box, number % 2, number // 2)
        form.setting(workers, _check_count)
        form.setting(scheduler)
        self.show_draft(self.draft)

    def _pick_methods(self) -> None:
        methods = tuple(name for name, box in self._methods.items() if box.isChecked())
        self.show_draft(replace(self.draft, methods=methods))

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
        """Build the study; or show why the settings make none, and give None."""
        fields = [field for field in self.findChildren(Field) if field.isVisible()]
        for field in fields:
            field.finish()
        try:
            return None if any(field.invalid for field in fields) else self.draft.study()
        except InputError as error:
            self.problem.say(in_editor(error))
            return None
