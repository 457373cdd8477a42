"""The register of wordings, and the two voices that they speak in."""

import re
from collections.abc import Callable
from functools import partial
from typing import TypeVar

import numpy as np

from musicgui.base.arrays import Array
from musicgui.base.findings import Finding
from musicgui.base.messages import Message
from musicgui.notices.window_terms import in_window

Voice = Callable[[str, str], str]
"""Takes a cure as the command line has it and as the window has it, and picks its own. Python reads the first."""

COMMAND_LINE: Voice = lambda flags, fields: flags  # noqa: E731
WINDOW: Voice = lambda flags, fields: fields  # noqa: E731

WORDINGS: dict[str, Callable[..., str]] = {}
Wording = TypeVar("Wording", bound=Callable[..., str])


def wording(function: Wording) -> Wording:
    """Register a function as the wording of the code that is its name. It takes the voice and the facts."""
    assert function.__name__ not in WORDINGS, function.__name__
    WORDINGS[function.__name__] = function
    return function


def _filled(template: str, say: Voice, /, **facts: object) -> str:
    return re.sub(r"<(.*?)\|(.*?)>", lambda forms: say(forms[1], forms[2]), template).format(**facts)


def templates(**texts: str) -> None:
    """Register, by their codes, wordings that only fill in `{facts}`. `<a|b>` is a for flags, and b in the window."""
    assert not texts.keys() & WORDINGS.keys(), texts.keys() & WORDINGS.keys()
    WORDINGS.update({code: partial(_filled, text) for code, text in texts.items()})


def word(finding: Finding, voice: Voice = COMMAND_LINE) -> str:
    """Put a finding into words. A fact that is itself a message is worded in the same voice."""
    messages = {name: voice(fact, in_window(fact)) for name, fact in finding.facts.items() if isinstance(fact, Message)}
    return WORDINGS[finding.code](voice, **finding.facts | messages)


def place(position: Array) -> str:
    size = np.abs(position).max()
    return "(" + ", ".join(f"{value if abs(value) > 1e-3 * size else 0:.3g}" for value in position) + ")"
