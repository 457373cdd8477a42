"""The editor's rows for one side of the rig. Only those that its layout reads are shown."""

from functools import partial

from musicgui.gui.state import edits, rig_edits
from musicgui.gui.widgets.fields import Field, Form
from musicgui.physics.layouts import LAYOUTS, Layout
from musicgui.project.scenario import Scenario
from musicgui.project.settings.schema import OF_A_SIDE, SETTINGS
from musicgui.units.numerals import show_real
from musicgui.units.quantities import Units
from musicgui.units.setting import Setting

_DISTANT = " at a distance"
_BACKSCATTER = "backscatter"
_SAME = {"": "Same as observation", _BACKSCATTER: "Backscatter (turntable)"}
_KINDS = {
    **{name: kind.title for name, kind in LAYOUTS.items() if not kind.placed},
    **{name + _DISTANT: f"Antennas: {kind.title.lower()}" for name, kind in LAYOUTS.items() if not kind.placed},
    **{name: f"Antennas: {kind.title.lower()}" for name, kind in LAYOUTS.items() if kind.placed},
} | {"list" + _DISTANT: "Antennas: listed directions"}

_ANGLE = SETTINGS["bistatic_angle_deg"]


def _angle_text(scenario: Scenario) -> str:
    return show_real(scenario.scene.bistatic_angle_deg, 10)


def _with_angle(scenario: Scenario, text: str) -> Scenario:
    if not scenario.scene.backscatter:  # text was left in a field that has gone since
        return scenario
    return edits.with_value(scenario, _ANGLE.path, _ANGLE.read(text.strip() or "0", Units()))


class SideRows:
    def __init__(self, form: Form[Scenario], side: str, first: Form[Scenario] | None = None) -> None:
        """Add the rows to `form`, and the count to the form `first` if there is one."""
        self._form, self._side, self._receiving = form, side, side == "observation"
        titles = _KINDS if self._receiving else _SAME | _KINDS
        tip = "The ways to far receivers" if self._receiving else "The ways in which the plane waves travel"
        tip += "; or antennas at a finite distance."
        self._choice = form.choice(side.capitalize(), tip, titles, self._kind, self._with_kind)
        self._fields: dict[str, tuple[Form[Scenario], Field]] = {}
        for setting in (SETTINGS[f"{side}.{name}"] for name, described in OF_A_SIDE.items() if described.row):
            home = first if first and setting.name == "count" else form
            show, put = partial(self._text, setting), partial(self._with_text, setting)
            field = home.field(setting.title, setting.help, show, put)
            field.setMaxLength(2**20)
            self._fields[setting.name] = home, field
        if not self._receiving:
            self._angle = form.field("   Angle [°]", _ANGLE.help, _angle_text, _with_angle, _ANGLE.title)

    def _layout(self, scenario: Scenario) -> Layout:
        return scenario.scene.layouts[not self._receiving]

    def _text(self, setting: Setting, scenario: Scenario) -> str:
        return setting.show(getattr(self._layout(scenario), setting.name), self._form.units())

    def _with_text(self, setting: Setting, scenario: Scenario, text: str) -> Scenario:
        if not self._shows(setting.name, scenario):  # text was left in a field that has gone since
            return scenario
        return edits.with_value(scenario, setting.path, setting.read(text, self._form.units()))

    def _shows(self, key: str, scenario: Scenario) -> bool:
        layout: Layout | None = getattr(scenario.scene, self._side)
        return layout is not None and key in layout.kind.settings and getattr(layout, key) is not None

    def _kind(self, scenario: Scenario) -> str:
        if scenario.scene.backscatter and not self._receiving:
            return _BACKSCATTER
        layout = getattr(scenario.scene, self._side)
        return layout.layout + _DISTANT * (layout.distance is not None) if layout else ""

    def _with_kind(self, scenario: Scenario, choice: str) -> Scenario:
        if choice == self._kind(scenario):
            return scenario
        if choice == _BACKSCATTER:
            return rig_edits.with_backscatter(scenario)
        kind = choice.removesuffix(_DISTANT)
        layout = rig_edits.layout_like(scenario, self._side, kind, kind != choice) if choice else None
        return rig_edits.with_layout(scenario, self._side, layout)

    def refresh(self, scenario: Scenario) -> None:
        antennas = "Receivers" if self._receiving else "Transmitters"
        self._form.set_label(self._choice, antennas if self._layout(scenario).placed else self._side.capitalize())
        if not self._receiving:
            other = scenario.scene.observation
            same = "The receivers themselves" if other.kind.placed else "Opposite the receivers"
            self._choice.setItemText(0, same if other.placed else _SAME[""])
            self._choice.setItemText(1, "Each its own echo only" if other.kind.placed else _SAME[_BACKSCATTER])
            self._form.set_visible(self._angle, scenario.scene.backscatter and not other.kind.placed)
        layout = self._layout(scenario)
        for key, (home, field) in self._fields.items():
            counted = "Antennas a row" if layout.rows > 1 else "Antennas" if layout.placed else "Directions"
            if scenario.scene.incidence and layout.rows == 1:
                counted = antennas if layout.placed else "Observations"
            home.set_visible(field, self._shows(key, scenario))
            label = "   " + OF_A_SIDE[key].title if home is self._form else counted
            home.set_label(field, label, OF_A_SIDE[key].dimension)
