"""What the window calls a scenario's settings, in place of their keys."""

import re

from musicgui.base.messages import FormPhrase, Key, Location, Message
from musicgui.notices.window_terms import in_window
from musicgui.project.settings.schema import GROUPS, STUDY_KEYS

_TITLES = {key: setting.title for key, setting in STUDY_KEYS.items()}
_NUMBER = re.compile(r"(?<=^scatterers\.)\d+(?=\.)")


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


def _titled(part: object, outermost: bool) -> object:
    match part:
        case Key() if _general(part.name) in _TITLES:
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
