"""The editor's rows for the faults of a simulated rig. Only those that it can have are shown."""

from functools import partial

from musicgui.base.errors import InputError
from musicgui.gui.state import edits
from musicgui.gui.widgets.fields import Form
from musicgui.physics.rig_faults import RigFaults, applicable
from musicgui.project.scenario import Scenario
from musicgui.project.settings.measures import dimension_of
from musicgui.project.settings.setting_names import FAULT_TITLES
from musicgui.units.numerals import show_real, typed_whole
from musicgui.units.quantities import SHARE, has_unit

_SPREAD = "as a standard deviation over the channels."
_AT_RANDOM = "They are drawn from both sides, by the seed."
_TIPS = {
    "gain_spread": f"Of each channel's gain, {_SPREAD}",
    "phase_spread_deg": f"Of each channel's phase, {_SPREAD}",
    "pointing_spread_deg": f"Of each direction about each axis, {_SPREAD}",
    "position_spread": f"Of each antenna along each axis, {_SPREAD}",
    "distance": "The antennas stand this far away, but the data give only directions.",
    "leakage": "The energy of the direct wave between the antennas, over that of the echoes.",
    "dead": f"How many give noise alone. {_AT_RANDOM}",
    "reversed": f"How many have the wrong sign. {_AT_RANDOM}",
    "noisy": f"How many have ten times the noise. {_AT_RANDOM}",
    "delay": "Of all channels, out and back, as a length. With a frequency it can be typed as a time, such as 3 ns.",
    "response_ripple": (
        "The rms size of a smooth change of gain over the band, and likewise of phase, which all channels share."
    ),
    "cable_spread": f"Of each channel's path length, {_SPREAD}",
}
_IN_PERCENT = ("gain_spread", "response_ripple")


class FaultRows:
    def __init__(self, form: Form[Scenario]) -> None:
        self._form = form
        self._fields = {
            key: form.field(FAULT_TITLES[key], tip, partial(self._text, key), partial(self._with_text, key))
            for key, tip in _TIPS.items()
        }
        for key, field in self._fields.items():
            field.setPlaceholderText("far away" if key == "distance" else "none")

    def _text(self, key: str, scenario: Scenario) -> str:
        if not (value := getattr(scenario.scene.rig, key)):
            return ""
        if key in _IN_PERCENT:
            return show_real(100 * value, 10)
        units = self._form.units()
        return units.show(value, dimension) if (dimension := dimension_of(f"rig.{key}", units)) else str(value)

    def _read(self, key: str, text: str) -> float:
        units = self._form.units()
        if key in _IN_PERCENT:
            if not 0 <= (share := units.real(text, SHARE) / (1 if has_unit(text) else 100)) <= 1:
                raise InputError(f"“{FAULT_TITLES[key]}” must lie between 0 and 100 %; got {100 * share:g} %.")
            return float(f"{share:.12g}")
        return units.real(text, dimension) if (dimension := dimension_of(f"rig.{key}", units)) else typed_whole(text)

    def _with_text(self, key: str, scenario: Scenario, text: str) -> Scenario:
        value = self._read(key, text) if text.strip() else getattr(RigFaults, key)
        return edits.with_value(scenario, f"scene.rig.{key}", value)

    def refresh(self, scenario: Scenario) -> None:
        form, possible = self._form, applicable(scenario.scene.apertures(), scenario.scene.wave.k)
        for key, field in self._fields.items():
            title = FAULT_TITLES[key] + " [%]" * (key in _IN_PERCENT)
            form.set_label(field, title, dimension_of(f"rig.{key}", form.units()))
            form.set_visible(field, key in possible)
