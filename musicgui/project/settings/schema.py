"""Every setting of a scenario by its dotted key, and the further keys that a study can vary.

A setting is described at its dataclass field, with `setting`. A new dataclass of settings is named in `GROUPS`.
"""

import re
from dataclasses import replace
from functools import partial, reduce
from typing import Any, TypeVar

from musicgui.analysis.settings import Analysis
from musicgui.base.messages import FormPhrase, Key, Location, Message
from musicgui.notices.window_terms import in_window
from musicgui.physics.layouts import LAYOUTS, Layout
from musicgui.physics.rig_faults import RigFaults
from musicgui.project.scenario import Noise, Scene, SearchRegion, Wave
from musicgui.project.view import View
from musicgui.units.quantities import FREQUENCY, LENGTH, PER_LENGTH, SHARE
from musicgui.units.setting import Setting, settings_of

T = TypeVar("T")

_LAYOUT_TITLES = {name: kind.title for name, kind in LAYOUTS.items()}
OF_A_SIDE = {
    setting.name: replace(setting, choices=_LAYOUT_TITLES) if setting.name == "layout" else setting
    for setting in settings_of(Layout)
}
"""The settings of a `Layout`, which the observation side and the incidence side both have."""
_NUMBER = re.compile(r"(?<=^scatterers\.)[0-9]{1,6}(?=\.)")


def _side(side: str) -> list[Setting]:
    return [
        replace(setting, title=f"{side} {setting.title}".capitalize(), choices=OF_A_SIDE[setting.name].choices)
        for setting in settings_of(Layout, side, f"scene.{side}")
    ]


_study_key = partial(Setting, since=1, study=())  # of no single field: `study_file` knows how to set each
GROUPS = {
    "Wave and noise": [
        *settings_of(Noise, "noise", "scene.noise"),
        _study_key("Wavenumber k", key="k", dimension=PER_LENGTH),
        _study_key("Wavelength", key="wavelength", dimension=LENGTH),
        _study_key("Frequency", key="frequency", dimension=FREQUENCY),
        *settings_of(Wave, "", "scene.wave"),
        _study_key("Number of frequencies", key="band.count", study=(12, 25, 50, 100)),
        _study_key(
            "Width of the band", key="band.width", dimension=SHARE, percent=True, study=(0.05, 0.1, 0.2, 0.4, 0.8)
        ),
    ],
    "Scatterers": [
        _study_key("Separation of the first two", key="separation", dimension=LENGTH, study=(0.05, 0.1, 0.2, 0.5, 1)),
        _study_key("Number of scatterers", key="scatterers.count"),
        _study_key("α of all scatterers", key="scatterers.alpha"),
        _study_key("g of all scatterers", key="scatterers.g"),
        _study_key("Radius of all scatterers", key="scatterers.radius"),
    ],
    "Scene": settings_of(Scene, "", "scene"),
    "Directions and antennas": [
        *_side("observation"),
        *_side("incidence"),
        _study_key("Observation", key="observation"),
        _study_key("Incidence", key="incidence"),
        replace(OF_A_SIDE["distance"], title="Distance of the antennas", key="distance"),
        replace(OF_A_SIDE["pitch"], title="Pitch of the antennas", key="pitch"),
    ],
    "Rig faults": settings_of(RigFaults, "rig", "scene.rig"),
    "Region and analysis": [
        *settings_of(SearchRegion, "region", "search"),
        *settings_of(Analysis, "analysis", "analysis"),
    ],
    "One scatterer": [  # any scatterer's number can stand in place of 1
        _study_key(f"Scatterer 1: {name.replace('alpha', 'α')}", key=f"scatterers.1.{name}")
        for name in ("alpha", "g", "radius", "position", "x", "y", "z")
    ],
    "View": settings_of(View, "view", "view"),
}
"""All descriptions, under the headings by which the study form offers them."""

DESCRIBED = {setting.key: setting for group in GROUPS.values() for setting in group}
SETTINGS = {key: setting for key, setting in DESCRIBED.items() if setting.path}
STUDY_KEYS = {key: setting for key, setting in DESCRIBED.items() if setting.study is not None}


def settings_at(path: str) -> list[Setting]:
    """List the settings of one part of a scenario, such as `scene.noise`."""
    return [setting for setting in SETTINGS.values() if setting.path.rpartition(".")[0] == path]


def value_at(holder: object, path: str) -> Any:
    return reduce(getattr, path.split("."), holder)


def with_value(holder: T, path: str, value: object) -> T:
    """Copy nested dataclasses, with a new value at a dotted path such as `scene.noise.delta`."""
    name, _, rest = path.partition(".")
    return replace(holder, **{name: with_value(getattr(holder, name), rest, value) if rest else value})  # type: ignore[type-var]


def non_defaults(scenario: object, path: str) -> dict[str, Any]:
    """Give those settings of one part of a scenario that are not at their defaults, by name."""
    values = ((setting, value_at(scenario, setting.path)) for setting in settings_at(path))
    return {setting.name: value for setting, value in values if value != setting.default}


def general_key(key: str) -> str:
    """Put 1 for a scatterer's number, as the key stands in `STUDY_KEYS`."""
    return _NUMBER.sub("1", key)


def title_of(key: str) -> str:
    setting, number = STUDY_KEYS.get(general_key(key)), _NUMBER.search(key)
    title = setting.title if setting else key
    return title.replace("1", number[0]) if number else title


def grouped(keys: list[str]) -> dict[str, list[str]]:
    """Sort a study's keys under the headings of the study form."""
    groups = {
        title: [key for setting in group for key in keys if general_key(key) == setting.key]
        for title, group in GROUPS.items()
    }
    return {title: members for title, members in groups.items() if members}


def _titled(part: object, outermost: bool) -> object:
    match part:
        case Key() if general_key(part.name) in STUDY_KEYS:
            return f"“{title_of(part.name)}”"
        case FormPhrase():
            return part.form
        case Location() if outermost:
            return in_editor(part.text if isinstance(part.text, Message) else Key(part.text)) + ": "
        case Location():  # the path to a value within its table, which a form does not have
            return ""
    return part


def in_editor(message: object) -> str:
    """Word an error in a scenario or a study, naming each setting by its title in the window."""
    return in_window(Message(*(_titled(part, index == 0) for index, part in enumerate(Message(message).parts))))
