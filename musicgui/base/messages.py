"""Messages that refer to options and settings as data, so that the command line and the window each word them.

`str` of a part is the command line's wording, and `notices.window_terms` has the window's. Everything else in a
message, such as a file's name or a cell, is literal text that nothing rewrites.
"""

import shlex
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Self


class Message(str):
    """The command line's text, which keeps the parts that it was made of.

    A part is text, one of the classes below, another message, or an error. `+` keeps the parts; an f-string does not.
    """

    parts: tuple[object, ...]

    def __new__(cls, *parts: object) -> Self:
        message = super().__new__(cls, "".join(map(str, parts)))
        message.parts = tuple(leaf for part in parts for leaf in _leaves(part))
        return message

    def __add__(self, other: str) -> "Message":
        return Message(self, other)

    def __radd__(self, other: str) -> "Message":
        return Message(other, self)


def _leaves(part: object) -> tuple[object, ...]:
    if isinstance(part, BaseException):
        part = part.args[0] if part.args and isinstance(part.args[0], Message) else str(part)
    return part.parts if isinstance(part, Message) else (part,)


def joined(separator: str, parts: Iterable[object]) -> Message:
    """Join parts as `str.join` joins text."""
    return Message(*[piece for part in parts for piece in (separator, part)][1:])


@dataclass(frozen=True)
class Option:
    """An option, by its keyword, with the values that are suggested for it: "give --angle-unit deg or rad"."""

    name: str
    verb: str = ""  # "give", "add", "with" or "leave out"; capitalised at the start of a sentence
    values: tuple[str, ...] = ()
    placeholder: str = ""  # stands for a value on the command line, as NAME does
    separator: str = " or "

    def __str__(self) -> str:
        flag = "--column" if self.name == "columns" else "--" + self.name.replace("_", "-")
        values = self.separator.join(map(shlex.quote, self.values))
        return " ".join(filter(None, (self.verb, flag, values, self.placeholder)))


@dataclass(frozen=True)
class Assignment:
    """Roles to give to columns, by name or number: "give --column 2=re --column 3=im". None leaves either open."""

    roles: Mapping[Any, str | None]
    verb: str = ""

    def __str__(self) -> str:
        flags = [f"--column {column or 'NAME'}={shlex.quote(role or 'ROLE')}" for column, role in self.roles.items()]
        return " ".join([self.verb, *flags]).lstrip()


@dataclass(frozen=True)
class Role:
    """What a column holds, such as obs_phi."""

    name: str

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True)
class Phrase:
    """Words that suit a file or a script, with those that stand for them in the window."""

    text: str
    window: str

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class FormPhrase:
    """Like `Phrase`, but only a form of settings changes it. An error in a scenario's file keeps the file's words."""

    text: str
    form: str

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class Key:
    """A scenario's setting, by its dotted key. A form shows its title; all else shows `text`, or the key."""

    name: str
    text: str = ""

    def __str__(self) -> str:
        return self.text or self.name


@dataclass(frozen=True)
class Location:
    """Where in a scenario or a study an error arose. A form shows only the outermost location."""

    text: str

    def __str__(self) -> str:
        return f"{self.text}: "


@dataclass(frozen=True)
class ScattererRow:
    """A simulated scatterer, by its row from 0. The window shows the number that its table gives that row."""

    index: int

    def __str__(self) -> str:
        return str(self.index + 1)


class Pointer:
    """A sentence that only points to an option. The window leaves it out where it stands at that option's field."""

    def __init__(self, *parts: object) -> None:
        self.text = Message(" ", *parts, ".")

    def __str__(self) -> str:
        return self.text
