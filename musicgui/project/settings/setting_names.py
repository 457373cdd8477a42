"""What the window calls a scenario's settings, in place of their keys."""

import re

from musicgui.notices.window_terms import in_window
from musicgui.project.settings.schema import GROUPS, OF_A_SIDE, STUDY_KEYS, settings_at

FAULT_TITLES = {setting.name: setting.title for setting in settings_at("scene.rig")}
_OF_A_SIDE = {name: setting.title.lower() for name, setting in OF_A_SIDE.items() if setting.study is not None}
_TITLES = {key: setting.title for key, setting in STUDY_KEYS.items()}
_NUMBER = re.compile(r"(?<=^scatterers\.)\d+(?=\.)")
_KEY = r"[a-z][a-z_]*(?:\.\w+)*"
_FOR_FIELDS = {
    "The spread of the gains": "“Gain error”",
    "The spread of the phases": "“Phase error”",
    "The spread of the pointing": "“Pointing error”",
    "The spread of the positions": "“Position error”",
    "The spread of the cables": "“Cable error”",
    "The ripple of the response": "“Response ripple”",
    "The unstated distance": "“True distance”",
    "The delay": "“Cable delay”",
    "An unstated distance": "A true distance",
    "A spread of the cables": "A cable error",
    "A delay": "A cable delay",
    "The band's count": "“Frequencies”",
    "|alpha|": "|α|",
    "; “Frequency” picks from a file": "",
    "Remove incidence, or pairs": "Choose another “Incidence”",
    'Add pairs = "backscatter"': "Set “Incidence” to backscatter",
}
"""Words of the checks that suit a file or a script, each with those that suit the window."""


def _general(key: str) -> str:
    return _NUMBER.sub("1", key)


def title_of(key: str) -> str:
    title, number = _TITLES.get(_general(key), key), _NUMBER.search(key)
    return title.replace("1", number[0]) if number else title


def grouped(keys: list[str]) -> dict[str, list[str]]:
    """Sort a study's keys under the headings of the study form."""
    groups = {
        title: [key for setting in group for key in keys if _general(key) == setting.key]
        for title, group in GROUPS.items()
    }
    return {title: members for title, members in groups.items() if members}


def in_editor(message: object) -> str:
    """Word an error in a scenario or a study, naming each setting by its title in the window."""

    def named(match: re.Match[str]) -> str:
        return f"“{title_of(match[0])}”" if _general(match[0]) in _TITLES else match[0]

    text = in_window(message)
    for words, ours in _FOR_FIELDS.items():
        text = text.replace(words, ours)
    text = re.sub(r"that fault \(rig\.(\w+)\)", lambda match: f"“{FAULT_TITLES[match[1]]}” under Rig faults", text)
    text = re.sub(rf"(?<=: )(?:(?:{_KEY}|number \d+): )+", "", text)  # the way to a value within its table
    text = re.sub(rf"(?:^|(?<=, )|(?<=: )){_KEY}(?= = |: | needs | must )", named, text)
    for key, title in _OF_A_SIDE.items():
        text = re.sub(rf"(?<=: ){key}(?= is missing| means nothing)", f"The {title}", text)
    return text
