"""The editor's rows for the wave, which is one value, a list or a band, and for the unit that lengths are in."""

import re
from dataclasses import replace
from functools import partial

from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QWidget

from musicgui.base.errors import InputError
from musicgui.gui.state import edits
from musicgui.gui.state.document import Document
from musicgui.gui.widgets.fields import Field, Form, Note, button, reason_note
from musicgui.gui.widgets.layouts import hbox, vbox
from musicgui.physics.rig_faults import OF_A_BAND, RigFaults
from musicgui.project.scenario import WAVES, Scenario, Wave
from musicgui.project.settings.conversion import converted, factor_to
from musicgui.project.settings.measures import units_of
from musicgui.project.settings.schema import DESCRIBED, settings_at
from musicgui.units.numerals import typed_whole
from musicgui.units.quantities import FREQUENCY, LENGTH, PER_LENGTH, metres_in, sharing_unit

_BAND = " band"
_BANDS = {"k": "Band of k", "wavelength": "Band of wavelengths", "frequency": "Band of frequencies"}
_KINDS = {kind: DESCRIBED[kind].title for kind in WAVES} | {kind + _BAND: title for kind, title in _BANDS.items()}
_FIRST_BAND = 0.4, 41  # its width and count: about a waveguide's band, and few enough to answer at once
_SYMBOLS = {"k": ("k", PER_LENGTH), "wavelength": ("λ", LENGTH), "frequency": ("f", FREQUENCY)}
_LONGEST = 12  # characters, which still suit an axis


def _read(scenario: Scenario, text: str) -> float:
    """Read a typed wave, which cannot be given in wavelengths."""
    return replace(units_of(scenario), wavelength=None).real(text, _SYMBOLS[scenario.scene.wave.given_as][1])


def _shown(scenario: Scenario) -> list[str]:
    wave = scenario.scene.wave
    dimension, listed = _SYMBOLS[wave.given_as][1], len(wave.values) > 1 and not wave.count
    return [units_of(scenario).show(value, dimension, listed) for value in wave.values]


def _with_waves(scenario: Scenario, text: str) -> Scenario:
    if scenario.scene.wave.count:  # text was left in a field that has gone since
        return scenario
    parts = sharing_unit([part for part in re.split(r";|,\s", text) if part.strip()])
    values = tuple(_read(scenario, part) for part in parts)
    return edits.with_value(scenario, "scene.wave.values", values)


def _end(index: int, scenario: Scenario) -> str:
    return _shown(scenario)[index] if scenario.scene.wave.count else ""


def _with_end(index: int, scenario: Scenario, text: str) -> Scenario:
    if not (wave := scenario.scene.wave).count:
        return scenario
    ends = list(wave.values)
    ends[index] = _read(scenario, text)
    return edits.with_value(scenario, "scene.wave.values", tuple(ends))


def _with_count(scenario: Scenario, text: str) -> Scenario:
    return edits.with_value(scenario, "scene.wave.count", typed_whole(text)) if scenario.scene.wave.count else scenario


def _kind(scenario: Scenario) -> str:
    return scenario.scene.wave.given_as + _BAND * bool(scenario.scene.wave.count)


def _with_kind(scenario: Scenario, choice: str) -> Scenario:
    """Change how the wave is given. A band grows about the present wave, or shrinks to its middle."""
    wave, rig, kind = scenario.scene.wave, scenario.scene.rig, choice.removesuffix(_BAND)
    if kind == "frequency" != wave.given_as and wave.speed == Wave.speed:  # the default is in m/s
        wave = replace(wave, speed=wave.speed / (metres_in(scenario.unit) or 1))
    if kind != choice and not wave.count:
        low, high = wave.k.min(), wave.k.max()
        wave = wave.as_band(float(2 * (high - low) / (high + low)) or _FIRST_BAND[0], _FIRST_BAND[1])
    elif kind == choice and wave.count:
        wave, rig = wave.middle(), replace(rig, **{key: getattr(RigFaults, key) for key in OF_A_BAND})
    scene = replace(scenario.scene, wave=wave.expressed_as(kind), rig=rig)
    return replace(scenario, scene=scene, analysis=replace(scenario.analysis, band=None))  # its unit may have changed


class WaveRows:
    def __init__(self, form: Form[Scenario], folded: Form[Scenario]) -> None:
        self._form = form
        tip = "As k = 2π/λ, as a wavelength, or as a frequency with a speed. A band is a sweep between two of them."
        folded.choice("Wave given as", tip, _KINDS, _kind, _with_kind, "Given as")
        tip = "Such as 2pi, 3 mm or 40 kHz, as chosen under Simulation. Several, with semicolons, give one image."
        self._wave = form.field("Wave", tip, lambda scenario: "; ".join(_shown(scenario)), _with_waves)
        tip = "One end of the band, such as 2pi, or 8 GHz. A wider band tells the range better."
        self._ends = {
            end: form.field(f"Band {end}", tip, partial(_end, index), partial(_with_end, index))
            for index, end in enumerate(("from", "to"))
        }
        tip = "How many, evenly spaced in frequency. With too few, each echo repeats along the range."
        self._count = form.field("Frequencies", tip, lambda scenario: str(scenario.scene.wave.count or ""), _with_count)
        self._rows = {setting.name: form.setting(setting) for setting in settings_at("scene.wave") if setting.row}

    def refresh(self, scenario: Scenario) -> None:
        form, wave = self._form, scenario.scene.wave
        name, dimension = _SYMBOLS[wave.given_as]
        form.set_label(self._wave, _KINDS[wave.given_as], dimension)
        form.set_visible(self._wave, not wave.count)
        for end, field in self._ends.items():
            form.set_label(field, f"{name} {end}", dimension)
        for field in (*self._ends.values(), self._count):
            form.set_visible(field, bool(wave.count))
        form.set_visible(self._rows["speed"], wave.given_as == "frequency")


class UnitRows:
    def __init__(self, form: Form[Scenario], document: Document) -> None:
        self._document, self._wanted, self._present = document, "", ""
        self._field = Field(lambda: document.scenario.unit, str, self._typed, reason_note())
        tip = "Such as mm or m. A number without a unit is in this one. Changing it offers to convert the scene."
        form.place("Length unit", self._field, tip)
        self._offer, self._question = QWidget(), Note(" ", QPalette.ColorRole.WindowText)
        self._convert = button("Convert", "All numbers change, so that the scene stays the same.", self._converted)
        relabel = button("Only relabel", "All numbers stay, and now mean the new unit.", self._relabelled)
        keep = button("Keep", "Leave the unit as it is.", self._offer.hide)
        vbox(self._question, hbox(self._convert, relabel, keep), on=self._offer, margins=(0, 0, 0, 4))
        form.layout.addRow(self._offer)
        self._offer.hide()

    def _typed(self, text: str) -> None:
        scenario, self._wanted = self._document.scenario, text.strip()[:_LONGEST]
        if (factor := factor_to(scenario, self._wanted)) == 1:
            self._relabelled()
            return
        old, new = self._present, units_of(replace(scenario, unit=self._wanted)).unit
        self._question.say(f"Convert, so that 1 {old} becomes {factor:.6g} {new}? Or only relabel it as 1 {new}?")
        self._offer.show()
        self._convert.setFocus()

    def _relabelled(self) -> None:
        self._offer.hide()
        self._document.change("unit", self._wanted, "Relabel the length unit")

    def _converted(self) -> None:
        document = self._document
        cursor = document.cursor * factor_to(document.scenario, self._wanted)
        try:
            document.edit(converted(document.scenario, self._wanted), "Convert the length unit")
        except InputError as error:
            self._question.say(str(error))
        else:
            document.move_cursor(cursor)

    def refresh(self, unit: str, replaced: bool) -> None:
        self._field.refresh(replaced)
        if replaced or unit != self._present:
            self._offer.hide()
        self._present = unit
        self._field.setPlaceholderText(unit or "none")
